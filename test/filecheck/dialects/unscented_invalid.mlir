// RUN: nkf-opt %s --split-input-file --verify-diagnostics | filecheck %s

// CHECK: error: 'unscented.sigma_points' is malformed: the covariance must be symmetric
func.func @f(%P: !matrix.fixed<2x2xf64>) {
  %a:3 = unscented.sigma_points(%P) {reach = 1.0 : f64} : !matrix.fixed<4x2xf64>, !matrix.fixed<2x2xf64, symmetric>, i1
  func.return
}

// -----

// CHECK: error: 'unscented.sigma_points' is malformed: the offsets must be 4x2
func.func @f(%P: !matrix.fixed<2x2xf64, symmetric>) {
  %a:3 = unscented.sigma_points(%P) {reach = 1.0 : f64} : !matrix.fixed<5x2xf64>, !matrix.fixed<2x2xf64, symmetric>, i1
  func.return
}

// -----

// CHECK: error: 'unscented.sigma_points' is malformed: all of its numbers must have one precision
func.func @f(%P: !matrix.fixed<2x2xf64, symmetric>) {
  %a:3 = unscented.sigma_points(%P) {reach = 1.0 : f64} : !matrix.fixed<4x2xf32>, !matrix.fixed<2x2xf64, symmetric>, i1
  func.return
}

// -----

// CHECK: error: 'unscented.sigma_points' is malformed: 'reach' must be positive
func.func @f(%P: !matrix.fixed<2x2xf64, symmetric>) {
  %a:3 = unscented.sigma_points(%P) {reach = 0.0 : f64} : !matrix.fixed<4x2xf64>, !matrix.fixed<2x2xf64, symmetric>, i1
  func.return
}

// -----

// CHECK: error: 'unscented.moments' is malformed: each covariance must be symmetric
func.func @f(%Q: !matrix.fixed<2x2xf64, symmetric>, %d: !matrix.fixed<4x2xf64>) {
  %a:3 = unscented.moments(%Q, %d) {weight = 1.0 : f64, excess = 0.0 : f64} : !matrix.fixed<1x2xf64>, !matrix.fixed<2x2xf64>, i1
  func.return
}

// -----

// CHECK: error: 'unscented.moments' is malformed: the mean must be 1x2
func.func @f(%Q: !matrix.fixed<2x2xf64, symmetric>, %d: !matrix.fixed<4x2xf64>) {
  %a:3 = unscented.moments(%Q, %d) {weight = 1.0 : f64, excess = 0.0 : f64} : !matrix.fixed<2x1xf64>, !matrix.fixed<2x2xf64, symmetric>, i1
  func.return
}

// -----

// CHECK: error: 'unscented.moments' is malformed: all of its numbers must have one precision
func.func @f(%Q: !matrix.fixed<2x2xf64, symmetric>, %d: !matrix.fixed<4x2xf32>) {
  %a:3 = unscented.moments(%Q, %d) {weight = 1.0 : f64, excess = 0.0 : f64} : !matrix.fixed<1x2xf64>, !matrix.fixed<2x2xf64, symmetric>, i1
  func.return
}

// -----

// CHECK: error: 'unscented.moments' is malformed: it needs images with 2 columns
func.func @f(%Q: !matrix.fixed<2x2xf64, symmetric>) {
  %a:3 = unscented.moments(%Q) {weight = 1.0 : f64, excess = 0.0 : f64} : !matrix.fixed<1x2xf64>, !matrix.fixed<2x2xf64, symmetric>, i1
  func.return
}

// -----

// CHECK: error: 'unscented.cross' is malformed: it needs one image for each point
func.func @f(%d: !matrix.fixed<3x1xf64>, %o: !matrix.fixed<4x2xf64>) {
  %C = unscented.cross(%d, %o) {weight = 1.0 : f64} : !matrix.fixed<1x2xf64>
  func.return
}

// -----

// CHECK: error: 'unscented.cross' is malformed: the result must be general
func.func @f(%d: !matrix.fixed<4x2xf64>) {
  %C = unscented.cross(%d, %d) {weight = 1.0 : f64} : !matrix.fixed<2x2xf64, symmetric>
  func.return
}

// -----

// CHECK: error: 'unscented.cross' is malformed: 'weight' must be finite
func.func @f(%d: !matrix.fixed<4x2xf64>) {
  %C = unscented.cross(%d, %d) {weight = 0x7ff8000000000000 : f64} : !matrix.fixed<2x2xf64>
  func.return
}
