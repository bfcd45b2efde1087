// RUN: nkf-opt %s --split-input-file --verify-diagnostics -p nkf-kalman-to-matrix | filecheck %s

// The Jacobian is left for nkf-expand-ad.
// CHECK: func.func @predict([[M:%\w+]]: memref<3xf64>, [[X:%\w+]]: f64, [[Q:%\w+]]: !matrix.fixed<2x2xf64, symmetric>)
// CHECK-NEXT: [[F:%\w+]] = kalman.jacobian @f([[X]], [[X]])
// CHECK-NEXT: [[P:%\w+]] = matrix.load([[M]]){{.*}} : !matrix.fixed<2x2xf64, symmetric>
// CHECK-NEXT: [[FP:%\w+]] = matrix.congruence([[F]], [[P]])
// CHECK-NEXT: [[SUM:%\w+]] = matrix.add([[FP]], [[Q]])
// CHECK: matrix.store([[SUM]], [[M]])
func.func @predict(%m: memref<3xf64>, %x: f64, %Q: !matrix.fixed<2x2xf64, symmetric>) {
  %F = kalman.jacobian @f(%x, %x) {wrt = array<i32: 0, 1>} : !matrix.fixed<2x2xf64>
  %P = kalman.load(%m) : !kalman.uncertainty<2, standard>
  %next, %finite = kalman.predict(%P, %F, %Q) : !kalman.uncertainty<2, standard>, i1
  kalman.store(%next, %m)
  func.return
}
func.func private @f(%x: f64, %y: f64) -> (f64, f64) {
  func.return %y, %x : f64, f64
}

// -----

// With a diagonal R the readings are fused in turn, for one scalar division each.
// CHECK: func.func @diagonal
// CHECK-NOT: matrix.ldl
// CHECK: filter.section "Innovation and gain for a"
// CHECK: filter.require
// CHECK: arith.divf
// CHECK-NOT: arith.divf
// CHECK: filter.section "Innovation and gain for b"
// CHECK: filter.require
// CHECK: arith.divf
// CHECK-NOT: arith.divf
// CHECK: func.return
func.func @diagonal(%m: memref<3xf64>, %H: !matrix.fixed<2x2xf64>, %r: f64, %yes: i1, %y: !matrix.fixed<1x2xf64>, %ok: i32) -> i32 {
  %R = matrix.from_entries(%r, %r) {at = array<i32: 0, 0, 1, 1>} : !matrix.fixed<2x2xf64, symmetric>
  %P = kalman.load(%m) : !kalman.uncertainty<2, standard>
  %K = kalman.gain(%P, %H, %R, %yes, %yes) {readings = ["a", "b"]} : !kalman.gain_for<2>
  %after:4 = kalman.update(%K, %y) : !kalman.uncertainty<2, standard>, !matrix.fixed<1x2xf64>, !matrix.fixed<1x2xf64>, !matrix.fixed<1x2xf64>
  kalman.store(%after#0, %m)
  func.return %ok : i32
}

// -----

// Otherwise the factors of R first make them independent.
// CHECK: func.func @correlated
// CHECK: [[L:%\w+]], {{%\w+}} = matrix.ldl
// CHECK-COUNT-2: matrix.solve([[L]],
func.func @correlated(%m: memref<3xf64>, %H: !matrix.fixed<2x2xf64>, %r: f64, %yes: i1, %y: !matrix.fixed<1x2xf64>, %ok: i32) -> i32 {
  %R = matrix.from_entries(%r, %r, %r) {at = array<i32: 0, 0, 1, 0, 1, 1>} : !matrix.fixed<2x2xf64, symmetric>
  %P = kalman.load(%m) : !kalman.uncertainty<2, standard>
  %K = kalman.gain(%P, %H, %R, %yes, %yes) {readings = ["a", "b"]} : !kalman.gain_for<2>
  %after:4 = kalman.update(%K, %y) : !kalman.uncertainty<2, standard>, !matrix.fixed<1x2xf64>, !matrix.fixed<1x2xf64>, !matrix.fixed<1x2xf64>
  kalman.store(%after#0, %m)
  func.return %ok : i32
}

// -----

// CHECK: error: a function cannot take or return an uncertainty or a gain
func.func @argument(%P: !kalman.uncertainty<2, standard>, %m: memref<3xf64>) {
  kalman.store(%P, %m)
  func.return
}
