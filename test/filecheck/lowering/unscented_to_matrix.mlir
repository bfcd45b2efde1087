// RUN: nkf-opt %s -p 'nkf-unscented-to-matrix,nkf-matrix-to-arith' -t nkf-c | %evaluate | filecheck %s

// The Cholesky factor is [2 0; 1 3].
// CHECK: sigma_points: [4 2 0 6 -4 -2 0 -6] [4 2 10] [0]
func.func @sigma_points(%a: memref<8xf64>, %b: memref<3xf64>, %c: memref<1xf64>) {
  %c0 = arith.constant 0.0 : f64
  %c1 = arith.constant 1.0 : f64
  %c2 = arith.constant 2.0 : f64
  %c4 = arith.constant 4.0 : f64
  %c10 = arith.constant 10.0 : f64
  %P = matrix.from_entries(%c4, %c2, %c10) {at = array<i32: 0, 0, 1, 0, 1, 1>} : !matrix.fixed<2x2xf64, symmetric>
  %points, %kept, %repaired = unscented.sigma_points(%P) {reach = 2.0 : f64}
      : !matrix.fixed<4x2xf64>, !matrix.fixed<2x2xf64, symmetric>, i1
  %flag = arith.select %repaired, %c1, %c0 : f64
  %row = matrix.from_entries(%flag) {at = array<i32: 0, 0>} : !matrix.fixed<1x1xf64>
  matrix.store(%points, %a)
  matrix.store(%kept, %b)
  matrix.store(%row, %c)
  func.return
}

// The repaired covariance is semidefinite: its last entry is at least 4.
// CHECK: indefinite: [1 2 {{[4-9]}}] [1]
func.func @indefinite(%a: memref<3xf64>, %b: memref<1xf64>) {
  %c0 = arith.constant 0.0 : f64
  %c1 = arith.constant 1.0 : f64
  %c2 = arith.constant 2.0 : f64
  %P = matrix.from_entries(%c1, %c2, %c1) {at = array<i32: 0, 0, 1, 0, 1, 1>} : !matrix.fixed<2x2xf64, symmetric>
  %points, %kept, %repaired = unscented.sigma_points(%P) {reach = 2.0 : f64}
      : !matrix.fixed<4x2xf64>, !matrix.fixed<2x2xf64, symmetric>, i1
  %flag = arith.select %repaired, %c1, %c0 : f64
  %row = matrix.from_entries(%flag) {at = array<i32: 0, 0>} : !matrix.fixed<1x1xf64>
  matrix.store(%kept, %a)
  matrix.store(%row, %b)
  func.return
}

// The mean is (1 + 3) / 2, and the covariance (1 + 9) / 2 + 1 + 4 excess.
// CHECK: moments: [2] [10] [0]
func.func @moments(%a: memref<1xf64>, %b: memref<1xf64>, %c: memref<1xf64>) {
  %c0 = arith.constant 0.0 : f64
  %c1 = arith.constant 1.0 : f64
  %c3 = arith.constant 3.0 : f64
  %Q = matrix.from_entries(%c1) {at = array<i32: 0, 0>} : !matrix.fixed<1x1xf64, symmetric>
  %first = matrix.from_entries(%c1) {at = array<i32: 0, 0>} : !matrix.fixed<1x1xf64>
  %second = matrix.from_entries(%c3) {at = array<i32: 0, 0>} : !matrix.fixed<1x1xf64>
  %mean, %P, %repaired = unscented.moments(%Q, %first, %second)
      {weight = 0.5 : f64, excess = 1.0 : f64} : !matrix.fixed<1x1xf64>, !matrix.fixed<1x1xf64, symmetric>, i1
  %flag = arith.select %repaired, %c1, %c0 : f64
  %row = matrix.from_entries(%flag) {at = array<i32: 0, 0>} : !matrix.fixed<1x1xf64>
  matrix.store(%mean, %a)
  matrix.store(%P, %b)
  matrix.store(%row, %c)
  func.return
}

// CHECK: negative_excess: [2] [2] [0]
func.func @negative_excess(%a: memref<1xf64>, %b: memref<1xf64>, %c: memref<1xf64>) {
  %c0 = arith.constant 0.0 : f64
  %c1 = arith.constant 1.0 : f64
  %c3 = arith.constant 3.0 : f64
  %Q = matrix.from_entries(%c1) {at = array<i32: 0, 0>} : !matrix.fixed<1x1xf64, symmetric>
  %first = matrix.from_entries(%c1) {at = array<i32: 0, 0>} : !matrix.fixed<1x1xf64>
  %second = matrix.from_entries(%c3) {at = array<i32: 0, 0>} : !matrix.fixed<1x1xf64>
  %mean, %P, %repaired = unscented.moments(%Q, %first, %second)
      {weight = 0.5 : f64, excess = -1.0 : f64} : !matrix.fixed<1x1xf64>, !matrix.fixed<1x1xf64, symmetric>, i1
  %flag = arith.select %repaired, %c1, %c0 : f64
  %row = matrix.from_entries(%flag) {at = array<i32: 0, 0>} : !matrix.fixed<1x1xf64>
  matrix.store(%mean, %a)
  matrix.store(%P, %b)
  matrix.store(%row, %c)
  func.return
}

// CHECK: too_negative: [2] [6] [1]
func.func @too_negative(%a: memref<1xf64>, %b: memref<1xf64>, %c: memref<1xf64>) {
  %c0 = arith.constant 0.0 : f64
  %c1 = arith.constant 1.0 : f64
  %c3 = arith.constant 3.0 : f64
  %Q = matrix.from_entries(%c1) {at = array<i32: 0, 0>} : !matrix.fixed<1x1xf64, symmetric>
  %first = matrix.from_entries(%c1) {at = array<i32: 0, 0>} : !matrix.fixed<1x1xf64>
  %second = matrix.from_entries(%c3) {at = array<i32: 0, 0>} : !matrix.fixed<1x1xf64>
  %mean, %P, %repaired = unscented.moments(%Q, %first, %second)
      {weight = 0.5 : f64, excess = -2.0 : f64} : !matrix.fixed<1x1xf64>, !matrix.fixed<1x1xf64, symmetric>, i1
  %flag = arith.select %repaired, %c1, %c0 : f64
  %row = matrix.from_entries(%flag) {at = array<i32: 0, 0>} : !matrix.fixed<1x1xf64>
  matrix.store(%mean, %a)
  matrix.store(%P, %b)
  matrix.store(%row, %c)
  func.return
}

// CHECK: cross: [5 7]
func.func @cross(%a: memref<2xf64>) {
  %c1 = arith.constant 1.0 : f64
  %c2 = arith.constant 2.0 : f64
  %c3 = arith.constant 3.0 : f64
  %c4 = arith.constant 4.0 : f64
  %A = matrix.from_entries(%c1, %c2, %c3, %c4) {at = array<i32: 0, 0, 0, 1, 1, 0, 1, 1>} : !matrix.fixed<2x2xf64>
  %images = matrix.from_entries(%c1, %c3) {at = array<i32: 0, 0, 1, 0>} : !matrix.fixed<2x1xf64>
  %C = unscented.cross(%images, %A) {weight = 0.5 : f64} : !matrix.fixed<1x2xf64>
  matrix.store(%C, %a)
  func.return
}
