// RUN: nkf-opt %s --split-input-file --verify-diagnostics -p nkf-simplify | filecheck %s

// CHECK: func.func @identities([[X:%\w+]]: f64)
// CHECK-NEXT: func.return [[X]] :
func.func @identities(%x: f64) -> f64 {
  %c0 = arith.constant 0.0 : f64
  %c1 = arith.constant 1.0 : f64
  %a = arith.mulf %x, %c1 : f64
  %b = arith.addf %c0, %a : f64
  %c = arith.negf %b : f64
  %d = arith.negf %c : f64
  %e = arith.divf %d, %c1 : f64
  %f = arith.mulf %x, %c0 : f64
  %g = arith.subf %e, %f : f64
  %dead = math.sin %x : f64
  func.return %g : f64
}

// CHECK: func.func @constants
// CHECK-NEXT: [[FIVE:%\w+]] = arith.constant 5.000000e+00
// CHECK-NEXT: func.return [[FIVE]]
func.func @constants() -> f64 {
  %c3 = arith.constant 3.0 : f64
  %c4 = arith.constant 4.0 : f64
  %c16 = arith.constant 16.0 : f64
  %a = arith.mulf %c3, %c3 : f64
  %b = arith.addf %a, %c16 : f64
  %c = math.sqrt %b : f64
  %more = arith.cmpf ogt, %c, %c4 : f64
  %d = arith.select %more, %c, %c4 : f64
  func.return %d : f64
}

// CHECK: func.func @commuted([[X:%\w+]]: f64, [[Y:%\w+]]: f64)
// CHECK-NEXT: [[P:%\w+]] = arith.mulf [[X]], [[Y]]
// CHECK-NEXT: func.return [[P]], [[P]]
func.func @commuted(%x: f64, %y: f64) -> (f64, f64) {
  %a = arith.mulf %x, %y : f64
  %b = arith.mulf %y, %x : f64
  func.return %a, %b : f64, f64
}

// (x + 1) + 2 is not x + 3, and x / 3 is not x times a third, but x / 4 is x times a quarter.
// CHECK: func.func @rounding([[X:%\w+]]: f64)
// CHECK: [[A:%\w+]] = arith.addf [[X]],
// CHECK-NEXT: arith.addf [[A]],
// CHECK-NEXT: arith.divf [[X]],
// CHECK-NEXT: [[QUARTER:%\w+]] = arith.constant 2.500000e-01
// CHECK-NEXT: arith.mulf [[X]], [[QUARTER]]
func.func @rounding(%x: f64) -> (f64, f64, f64) {
  %c1 = arith.constant 1.0 : f64
  %c2 = arith.constant 2.0 : f64
  %c3 = arith.constant 3.0 : f64
  %c4 = arith.constant 4.0 : f64
  %a = arith.addf %x, %c1 : f64
  %b = arith.addf %a, %c2 : f64
  %c = arith.divf %x, %c3 : f64
  %d = arith.divf %x, %c4 : f64
  func.return %b, %c, %d : f64, f64, f64
}

// What has no finite value is left for the guards to find.
// CHECK: func.func @undefined
// CHECK: math.log
func.func @undefined() -> f64 {
  %c0 = arith.constant 0.0 : f64
  %a = math.log %c0 : f64
  func.return %a : f64
}

// CHECK: func.func @memory
// CHECK: memref.load
// CHECK-NEXT: memref.store
// CHECK-NEXT: memref.load
func.func @memory(%m: memref<1xf64>, %x: f64) -> (f64, f64) {
  %i = arith.constant 0 : index
  %a = memref.load %m[%i] : memref<1xf64>
  memref.store %x, %m[%i] : memref<1xf64>
  %b = memref.load %m[%i] : memref<1xf64>
  func.return %a, %b : f64, f64
}

// A value from inside a branch is not there after it.
// CHECK: func.func @scopes
// CHECK: scf.if
// CHECK-NEXT: math.sin
// CHECK: }
// CHECK-NEXT: math.sin
func.func @scopes(%c: i1, %m: memref<f64>, %x: f64) -> f64 {
  scf.if %c {
    %a = math.sin %x : f64
    memref.store %a, %m[] : memref<f64>
  }
  %b = math.sin %x : f64
  func.return %b : f64
}

// Private functions are inlined and dropped, unless a Jacobian still names them.
// CHECK-NOT: @inlined
// CHECK: func.func private @differentiated
// CHECK: func.func @calls([[X:%\w+]]: f64)
// CHECK-NEXT: [[A:%\w+]] = math.sin [[X]]
// CHECK-NEXT: [[B:%\w+]] = func.call @identities([[A]])
// CHECK-NEXT: kalman.jacobian @differentiated([[B]])
func.func private @inlined(%x: f64) -> f64 {
  %y = math.sin %x : f64
  func.return %y : f64
}
func.func private @differentiated(%x: f64) -> f64 {
  func.return %x : f64
}
func.func @calls(%x: f64) -> !matrix.fixed<1x1xf64> {
  %a = func.call @inlined(%x) : (f64) -> f64
  %b = func.call @identities(%a) : (f64) -> f64
  %F = kalman.jacobian @differentiated(%b) {wrt = array<i32: 0>} : !matrix.fixed<1x1xf64>
  func.return %F : !matrix.fixed<1x1xf64>
}

// G = [[0, 1], [g, 0]] and W = diag(p, q) give G W G' = diag(q, g p g), to which W is added.
// CHECK: func.func @sparse([[G:%\w+]]: f64, [[P:%\w+]]: f64, [[Q:%\w+]]: f64)
// CHECK-NEXT: [[GP:%\w+]] = arith.mulf [[G]], [[P]]
// CHECK-NEXT: [[GPG:%\w+]] = arith.mulf [[G]], [[GP]]
// CHECK-NEXT: [[FIRST:%\w+]] = arith.addf [[Q]], [[P]]
// CHECK-NEXT: [[SECOND:%\w+]] = arith.addf [[GPG]], [[Q]]
// CHECK-NEXT: [[SUM:%\w+]] = matrix.from_entries([[FIRST]], [[SECOND]]) {at = array<i32: 0, 0, 1, 1>} : !matrix.fixed<2x2xf64, symmetric>
// CHECK-NEXT: func.return [[SUM]], [[SECOND]]
func.func @sparse(%g: f64, %p: f64, %q: f64) -> (!matrix.fixed<2x2xf64, symmetric>, f64) {
  %c1 = arith.constant 1.0 : f64
  %G = matrix.from_entries(%c1, %g) {at = array<i32: 0, 1, 1, 0>} : !matrix.fixed<2x2xf64>
  %W = matrix.from_entries(%p, %q) {at = array<i32: 0, 0, 1, 1>} : !matrix.fixed<2x2xf64, symmetric>
  %Q = matrix.congruence(%G, %W) : !matrix.fixed<2x2xf64, symmetric>
  %S = matrix.add(%Q, %W) : !matrix.fixed<2x2xf64, symmetric>
  %s = matrix.entry(%S) {row = 1, column = 1} : f64
  func.return %S, %s : !matrix.fixed<2x2xf64, symmetric>, f64
}

// A dense product is left for a loop, and so is anything with a matrix that is not known.
// CHECK: func.func @dense
// CHECK: matrix.congruence
// CHECK-NEXT: matrix.congruence
// CHECK-NEXT: matrix.add
func.func @dense(%a: f64, %P: !matrix.fixed<3x3xf64, symmetric>) -> !matrix.fixed<3x3xf64, symmetric> {
  %G = matrix.from_entries(%a, %a, %a, %a, %a, %a, %a, %a, %a) {at = array<i32: 0, 0, 0, 1, 0, 2, 1, 0, 1, 1, 1, 2, 2, 0, 2, 1, 2, 2>} : !matrix.fixed<3x3xf64>
  %W = matrix.from_entries(%a, %a, %a, %a, %a, %a) {at = array<i32: 0, 0, 1, 0, 1, 1, 2, 0, 2, 1, 2, 2>} : !matrix.fixed<3x3xf64, symmetric>
  %Q = matrix.congruence(%G, %W) : !matrix.fixed<3x3xf64, symmetric>
  %R = matrix.congruence(%G, %P) : !matrix.fixed<3x3xf64, symmetric>
  %S = matrix.add(%Q, %R) : !matrix.fixed<3x3xf64, symmetric>
  func.return %S : !matrix.fixed<3x3xf64, symmetric>
}

// -----

// CHECK: error: @forever is recursive
func.func private @forever() {
  func.call @forever() : () -> ()
  func.return
}
func.func @start() {
  func.call @forever() : () -> ()
  func.return
}
