// RUN: nkf-opt %s -p nkf-share-reciprocals | filecheck %s

// CHECK: func.func @three([[A:%\w+]]: f64, [[B:%\w+]]: f64, [[C:%\w+]]: f64, [[D:%\w+]]: f64)
// CHECK-NEXT: [[ONE:%\w+]] = arith.constant 1.0
// CHECK-NEXT: [[R:%\w+]] = arith.divf [[ONE]], [[D]]
// CHECK-NEXT: arith.mulf [[A]], [[R]]
// CHECK-NEXT: arith.mulf [[B]], [[R]]
// CHECK-NEXT: arith.mulf [[C]], [[R]]
// CHECK-NEXT: func.return
func.func @three(%a: f64, %b: f64, %c: f64, %d: f64) -> (f64, f64, f64) {
  %x = arith.divf %a, %d : f64
  %y = arith.divf %b, %d : f64
  %z = arith.divf %c, %d : f64
  func.return %x, %y, %z : f64, f64, f64
}

// The reciprocal is needed anyway, though only after the other division.
// CHECK: func.func @needed([[A:%\w+]]: f64, [[D:%\w+]]: f64)
// CHECK: [[R:%\w+]] = arith.divf {{%\w+}}, [[D]]
// CHECK-NEXT: [[X:%\w+]] = arith.mulf [[A]], [[R]]
// CHECK-NOT: arith.divf
// CHECK: func.return [[X]], [[R]]
func.func @needed(%a: f64, %d: f64) -> (f64, f64) {
  %x = arith.divf %a, %d : f64
  %c1 = arith.constant 1.0 : f64
  %r = arith.divf %c1, %d : f64
  func.return %x, %r : f64, f64
}

// Two divisions are not worth a rounding, and a constant divisor is left alone.
// CHECK: func.func @kept
// CHECK-NOT: arith.mulf
// CHECK: func.return
func.func @kept(%a: f64, %b: f64, %d: f64) {
  %c3 = arith.constant 3.0 : f64
  %0 = arith.divf %a, %d : f64
  %1 = arith.divf %b, %d : f64
  %2 = arith.divf %a, %c3 : f64
  %3 = arith.divf %b, %c3 : f64
  %4 = arith.divf %d, %c3 : f64
  func.return
}
