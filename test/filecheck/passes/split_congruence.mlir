// RUN: nkf-opt %s -p nkf-split-congruence | filecheck %s

// Row 0 reads row 1, so it is changed first. Row 2 is the identity's, and takes no step.
// CHECK: func.func @chain([[P:%\w+]]: !matrix.fixed<3x3xf64, symmetric>, [[A:%\w+]]: f64, [[B:%\w+]]: f64)
// CHECK-NEXT: [[ONE:%\w+]] = arith.constant 1.0
// CHECK-NEXT: [[FIRST:%\w+]] = matrix.from_entries([[ONE]], [[A]], [[ONE]], [[ONE]]) {at = array<i32: 0, 0, 0, 1, 1, 1, 2, 2>}
// CHECK-NEXT: [[P1:%\w+]] = matrix.congruence([[FIRST]], [[P]])
// CHECK-NEXT: [[SECOND:%\w+]] = matrix.from_entries([[ONE]], [[ONE]], [[B]], [[ONE]]) {at = array<i32: 0, 0, 1, 1, 1, 2, 2, 2>}
// CHECK-NEXT: [[P2:%\w+]] = matrix.congruence([[SECOND]], [[P1]])
// CHECK-NEXT: func.return [[P2]]
func.func @chain(%P: !matrix.fixed<3x3xf64, symmetric>, %a: f64, %b: f64) -> !matrix.fixed<3x3xf64, symmetric> {
  %c1 = arith.constant 1.0 : f64
  %F = matrix.from_entries(%c1, %a, %c1, %b, %c1) {at = array<i32: 0, 0, 0, 1, 1, 1, 1, 2, 2, 2>} : !matrix.fixed<3x3xf64>
  %Q = matrix.congruence(%F, %P) : !matrix.fixed<3x3xf64, symmetric>
  func.return %Q : !matrix.fixed<3x3xf64, symmetric>
}

// Rows that read each other are changed together.
// CHECK: func.func @cycle([[P:%\w+]]: !matrix.fixed<2x2xf64, symmetric>, [[A:%\w+]]: f64, [[B:%\w+]]: f64)
// CHECK-NEXT: [[F:%\w+]] = matrix.from_entries([[A]], [[B]]) {at = array<i32: 0, 1, 1, 0>}
// CHECK-NEXT: [[Q:%\w+]] = matrix.congruence([[F]], [[P]])
// CHECK-NEXT: func.return [[Q]]
func.func @cycle(%P: !matrix.fixed<2x2xf64, symmetric>, %a: f64, %b: f64) -> !matrix.fixed<2x2xf64, symmetric> {
  %F = matrix.from_entries(%a, %b) {at = array<i32: 0, 1, 1, 0>} : !matrix.fixed<2x2xf64>
  %Q = matrix.congruence(%F, %P) : !matrix.fixed<2x2xf64, symmetric>
  func.return %Q : !matrix.fixed<2x2xf64, symmetric>
}

// CHECK: func.func @identity([[P:%\w+]]: !matrix.fixed<2x2xf64, symmetric>)
// CHECK-NEXT: func.return [[P]]
func.func @identity(%P: !matrix.fixed<2x2xf64, symmetric>) -> !matrix.fixed<2x2xf64, symmetric> {
  %c1 = arith.constant 1.0 : f64
  %F = matrix.from_entries(%c1, %c1) {at = array<i32: 0, 0, 1, 1>} : !matrix.fixed<2x2xf64>
  %Q = matrix.congruence(%F, %P) : !matrix.fixed<2x2xf64, symmetric>
  func.return %Q : !matrix.fixed<2x2xf64, symmetric>
}

// A transform that is unknown, or not square, is left alone.
// CHECK: func.func @others
// CHECK-NEXT: matrix.from_entries
// CHECK-NEXT: matrix.congruence(%F, %P)
// CHECK-NEXT: matrix.congruence(%H, %Q)
// CHECK-NEXT: func.return
func.func @others(%F: !matrix.fixed<2x2xf64>, %P: !matrix.fixed<2x2xf64, symmetric>, %a: f64) -> !matrix.fixed<1x1xf64, symmetric> {
  %H = matrix.from_entries(%a, %a) {at = array<i32: 0, 0, 0, 1>} : !matrix.fixed<1x2xf64>
  %Q = matrix.congruence(%F, %P) : !matrix.fixed<2x2xf64, symmetric>
  %S = matrix.congruence(%H, %Q) : !matrix.fixed<1x1xf64, symmetric>
  func.return %S : !matrix.fixed<1x1xf64, symmetric>
}
