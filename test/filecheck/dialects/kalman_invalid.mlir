// RUN: nkf-opt %s --split-input-file --verify-diagnostics | filecheck %s

// CHECK: error: the size must be from 1 to 65536
func.func @f(%P: !kalman.uncertainty<0, standard>) {
  
  func.return
}

// -----

// CHECK: error: the size must be from 1 to 65536
func.func @f(%K: !kalman.gain_for<0>) {
  
  func.return
}

// -----

// CHECK: error: {{.*}}information
func.func @f(%P: !kalman.uncertainty<2, cholesky>) {
  
  func.return
}

// -----

// CHECK: error: 'kalman.jacobian' is malformed: there is no function @g with a body
func.func @f(%x: f64) {
  %J = kalman.jacobian @g(%x) {wrt = array<i32: 0>} : !matrix.fixed<1x1xf64>
  func.return
}

// -----

// CHECK: error: 'kalman.jacobian' is malformed: the arguments do not fit the function
func.func @g(%x: f64) -> f64 {
  %y = arith.constant 1.0 : f64
  func.return %y : f64
}
func.func @f(%x: f64) {
  %J = kalman.jacobian @g(%x, %x) {wrt = array<i32: 0>} : !matrix.fixed<1x1xf64>
  func.return
}

// -----

// CHECK: error: 'kalman.jacobian' is malformed: 'wrt' must list distinct arguments
func.func @g(%x: f64) -> f64 {
  %y = arith.constant 1.0 : f64
  func.return %y : f64
}
func.func @f(%x: f64) {
  %J = kalman.jacobian @g(%x) {wrt = array<i32: 0, 0>} : !matrix.fixed<1x2xf64>
  func.return
}

// -----

// CHECK: error: 'kalman.jacobian' is malformed: 'wrt' must list distinct arguments
func.func @g(%x: f64) -> f64 {
  %y = arith.constant 1.0 : f64
  func.return %y : f64
}
func.func @f(%x: f64) {
  %J = kalman.jacobian @g(%x) {wrt = array<i32: 1>} : !matrix.fixed<1x1xf64>
  func.return
}

// -----

// CHECK: error: 'kalman.jacobian' is malformed: the result must be 1x1
func.func @g(%x: f64) -> f64 {
  %y = arith.constant 1.0 : f64
  func.return %y : f64
}
func.func @f(%x: f64) {
  %J = kalman.jacobian @g(%x) {wrt = array<i32: 0>} : !matrix.fixed<2x1xf64>
  func.return
}

// -----

// CHECK: error: 'kalman.jacobian' is malformed: all of its numbers must have one precision
func.func @g(%x: f64) -> f64 {
  %y = arith.constant 1.0 : f64
  func.return %y : f64
}
func.func @f(%x: f64) {
  %J = kalman.jacobian @g(%x) {wrt = array<i32: 0>} : !matrix.fixed<1x1xf32>
  func.return
}

// -----

// CHECK: error: 'kalman.load' is malformed: the memory must hold 2x2 numbers, or their lower triangle
func.func @f(%m: memref<4xf64>) {
  %P = kalman.load(%m) : !kalman.uncertainty<2, standard>
  func.return
}

// -----

// CHECK: error: 'kalman.load' is malformed: the memory must hold f32 or f64
func.func @f(%m: memref<3xi32>) {
  %P = kalman.load(%m) : !kalman.uncertainty<2, standard>
  func.return
}

// -----

// CHECK: error: 'kalman.store' is malformed: the memory must hold 2x2 numbers
func.func @f(%P: !kalman.uncertainty<2, standard>, %m: memref<3x3xf64>) {
  kalman.store(%P, %m)
  func.return
}

// -----

// CHECK: error: 'func.func' is malformed: all of its numbers must have one precision
func.func @f(%m: memref<3xf64>, %n: memref<3xf32>) {
  %P = kalman.load(%m) : !kalman.uncertainty<2, standard>
  kalman.store(%P, %n)
  func.return
}

// -----

// CHECK: error: 'kalman.store' is malformed: an uncertainty crosses a loop or a branch only through memory
func.func @f(%P: !kalman.uncertainty<2, standard>, %m: memref<3xf64>, %c: i1) {
  %Q = scf.if %c -> (!kalman.uncertainty<2, standard>) {
    scf.yield %P : !kalman.uncertainty<2, standard>
  } else {
    scf.yield %P : !kalman.uncertainty<2, standard>
  }
  kalman.store(%Q, %m)
  func.return
}

// -----

// CHECK: error: 'kalman.covariance' is malformed: an uncertainty crosses
func.func @f(%P: !kalman.uncertainty<2, standard>, %c: i1) {
  %Q = scf.if %c -> (!kalman.uncertainty<2, standard>) {
    scf.yield %P : !kalman.uncertainty<2, standard>
  } else {
    scf.yield %P : !kalman.uncertainty<2, standard>
  }
  %C = kalman.covariance(%Q) : !matrix.fixed<2x2xf64, symmetric>
  func.return
}

// -----

// CHECK: error: 'kalman.predict' is malformed: an uncertainty crosses
func.func @f(%P: !kalman.uncertainty<2, standard>, %F: !matrix.fixed<2x2xf64, symmetric>, %i: index) {
  scf.for %k = %i to %i step %i iter_args(%Q = %P) -> (!kalman.uncertainty<2, standard>) {
    %R, %c = kalman.predict(%Q, %F, %F) : !kalman.uncertainty<2, standard>, i1
    scf.yield %R : !kalman.uncertainty<2, standard>
  }
  func.return
}

// -----

// CHECK: error: 'kalman.gain' is malformed: an uncertainty crosses
func.func @f(%P: !kalman.uncertainty<2, standard>, %H: !matrix.fixed<1x2xf64>, %R: !matrix.fixed<1x1xf64, symmetric>, %c: i1) {
  %Q = scf.if %c -> (!kalman.uncertainty<2, standard>) {
    scf.yield %P : !kalman.uncertainty<2, standard>
  } else {
    scf.yield %P : !kalman.uncertainty<2, standard>
  }
  %K = kalman.gain(%Q, %H, %R, %c) {readings = ["z"]} : !kalman.gain_for<1>
  func.return
}

// -----

// CHECK: error: 'kalman.gain' is malformed: all of its numbers must have one precision
func.func @f(%P: !kalman.uncertainty<2, standard>, %H: !matrix.fixed<1x2xf32>, %R: !matrix.fixed<1x1xf64, symmetric>, %c: i1) {
  %K = kalman.gain(%P, %H, %R, %c) {readings = ["z"]} : !kalman.gain_for<1>
  func.return
}

// -----

// CHECK: error: 'kalman.from_covariance' is malformed: the covariance must be symmetric
func.func @f(%P: !matrix.fixed<2x2xf64>) {
  %U, %c = kalman.from_covariance(%P) : !kalman.uncertainty<2, ud>, i1
  func.return
}

// -----

// CHECK: error: 'kalman.covariance' is malformed: the covariance must be 2x2
func.func @f(%U: !kalman.uncertainty<2, ud>) {
  %P = kalman.covariance(%U) : !matrix.fixed<3x3xf64, symmetric>
  func.return
}

// -----

// CHECK: error: 'kalman.predict' is malformed: all of its numbers must have one precision
func.func @f(%P: !kalman.uncertainty<2, standard>, %F: !matrix.fixed<2x2xf32>, %Q: !matrix.fixed<2x2xf64, symmetric>) {
  %a:2 = kalman.predict(%P, %F, %Q) : !kalman.uncertainty<2, standard>, i1
  func.return
}

// -----

// CHECK: error: 'kalman.predict' is malformed: F must be 2x2
func.func @f(%P: !kalman.uncertainty<2, standard>, %F: !matrix.fixed<2x3xf64>, %Q: !matrix.fixed<2x2xf64, symmetric>) {
  %a:2 = kalman.predict(%P, %F, %Q) : !kalman.uncertainty<2, standard>, i1
  func.return
}

// -----

// CHECK: error: 'kalman.predict' is malformed: Q must be symmetric
func.func @f(%P: !kalman.uncertainty<2, standard>, %F: !matrix.fixed<2x2xf64>) {
  %a:2 = kalman.predict(%P, %F, %F) : !kalman.uncertainty<2, standard>, i1
  func.return
}

// -----

// CHECK: error: 'kalman.predict' is malformed: the result must have the prior's type
func.func @f(%P: !kalman.uncertainty<2, standard>, %Q: !matrix.fixed<2x2xf64, symmetric>) {
  %a:2 = kalman.predict(%P, %Q, %Q) : !kalman.uncertainty<2, ud>, i1
  func.return
}

// -----

// CHECK: error: 'kalman.gain' is malformed: it needs one flag and one name for each reading
func.func @f(%P: !kalman.uncertainty<2, standard>, %H: !matrix.fixed<1x2xf64>, %R: !matrix.fixed<1x1xf64, symmetric>, %c: i1) {
  %K = kalman.gain(%P, %H, %R, %c) {readings = []} : !kalman.gain_for<1>
  func.return
}

// -----

// CHECK: error: 'kalman.gain' is malformed: H must be 1x2
func.func @f(%P: !kalman.uncertainty<2, standard>, %H: !matrix.fixed<1x2xf64>, %R: !matrix.fixed<1x1xf64, symmetric>, %c: i1) {
  %K = kalman.gain(%P, %R, %R, %c) {readings = ["z"]} : !kalman.gain_for<1>
  func.return
}

// -----

// CHECK: error: 'kalman.gain' is malformed: R must be 1x1
func.func @f(%P: !kalman.uncertainty<2, standard>, %H: !matrix.fixed<1x2xf64>, %R: !matrix.fixed<1x1xf64, symmetric>, %c: i1) {
  %K = kalman.gain(%P, %H, %H, %c) {readings = ["z"]} : !kalman.gain_for<1>
  func.return
}

// -----

// CHECK: error: 'kalman.update' is malformed: the gain must come from 'kalman.gain'
func.func @f(%K: !kalman.gain_for<1>, %y: !matrix.fixed<1x1xf64>, %ok: i32) -> i32 {
  %a:4 = kalman.update(%K, %y) : !kalman.uncertainty<2, standard>, !matrix.fixed<1x2xf64>, !matrix.fixed<1x1xf64>, !matrix.fixed<1x1xf64>
  func.return %ok : i32
}

// -----

// CHECK: error: 'kalman.update' is malformed: the result must have the prior's type
func.func @f(%P: !kalman.uncertainty<2, standard>, %H: !matrix.fixed<1x2xf64>, %R: !matrix.fixed<1x1xf64, symmetric>, %c: i1, %ok: i32) -> i32 {
  %K = kalman.gain(%P, %H, %R, %c) {readings = ["z"]} : !kalman.gain_for<1>
  %a:4 = kalman.update(%K, %R) : !kalman.uncertainty<2, ud>, !matrix.fixed<1x2xf64>, !matrix.fixed<1x1xf64>, !matrix.fixed<1x1xf64>
  func.return %ok : i32
}

// -----

// CHECK: error: 'kalman.update' is malformed: the innovation must be 1x1
func.func @f(%P: !kalman.uncertainty<2, standard>, %H: !matrix.fixed<1x2xf64>, %R: !matrix.fixed<1x1xf64, symmetric>, %c: i1, %ok: i32) -> i32 {
  %K = kalman.gain(%P, %H, %R, %c) {readings = ["z"]} : !kalman.gain_for<1>
  %a:4 = kalman.update(%K, %H) : !kalman.uncertainty<2, standard>, !matrix.fixed<1x2xf64>, !matrix.fixed<1x1xf64>, !matrix.fixed<1x1xf64>
  func.return %ok : i32
}

// -----

// CHECK: error: 'kalman.update' is malformed: the correction must be 1x2
func.func @f(%P: !kalman.uncertainty<2, standard>, %H: !matrix.fixed<1x2xf64>, %R: !matrix.fixed<1x1xf64, symmetric>, %c: i1, %ok: i32) -> i32 {
  %K = kalman.gain(%P, %H, %R, %c) {readings = ["z"]} : !kalman.gain_for<1>
  %a:4 = kalman.update(%K, %R) : !kalman.uncertainty<2, standard>, !matrix.fixed<2x1xf64>, !matrix.fixed<1x1xf64>, !matrix.fixed<1x1xf64>
  func.return %ok : i32
}

// -----

// CHECK: error: 'kalman.update' is malformed: each row of readings must be general
func.func @f(%P: !kalman.uncertainty<2, standard>, %H: !matrix.fixed<1x2xf64>, %R: !matrix.fixed<1x1xf64, symmetric>, %c: i1, %ok: i32) -> i32 {
  %K = kalman.gain(%P, %H, %R, %c) {readings = ["z"]} : !kalman.gain_for<1>
  %a:4 = kalman.update(%K, %R) : !kalman.uncertainty<2, standard>, !matrix.fixed<1x2xf64>, !matrix.fixed<1x1xf64>, !matrix.fixed<1x1xf64, symmetric>
  func.return %ok : i32
}

// -----

// CHECK: error: 'kalman.update' is malformed: it must stand directly in a function that returns a status
func.func @f(%P: !kalman.uncertainty<2, standard>, %H: !matrix.fixed<1x2xf64>, %R: !matrix.fixed<1x1xf64, symmetric>, %c: i1) {
  %K = kalman.gain(%P, %H, %R, %c) {readings = ["z"]} : !kalman.gain_for<1>
  %a:4 = kalman.update(%K, %R) : !kalman.uncertainty<2, standard>, !matrix.fixed<1x2xf64>, !matrix.fixed<1x1xf64>, !matrix.fixed<1x1xf64>
  func.return
}
