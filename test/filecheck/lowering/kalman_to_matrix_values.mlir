// Every form is the same filter.
// RUN: nkf-opt %s -p 'nkf-kalman-to-matrix,nkf-matrix-to-arith,nkf-filter-to-scf,nkf-real-to-calls' -t nkf-c | %evaluate | filecheck %s
// RUN: sed s/standard/joseph/ %s | nkf-opt -p 'nkf-kalman-to-matrix,nkf-matrix-to-arith,nkf-filter-to-scf,nkf-real-to-calls' -t nkf-c | %evaluate | filecheck %s
// RUN: sed s/standard/ud/ %s | nkf-opt -p 'nkf-kalman-to-matrix,nkf-matrix-to-arith,nkf-filter-to-scf,nkf-real-to-calls' -t nkf-c | %evaluate | filecheck %s
// RUN: sed s/standard/ud/ %s | nkf-opt -p 'nkf-kalman-to-matrix,nkf-matrix-to-arith{optimize=size},nkf-filter-to-scf,nkf-real-to-calls' -t nkf-c | %evaluate | filecheck %s
// RUN: sed s/standard/information/ %s | nkf-opt -p 'nkf-kalman-to-matrix,nkf-matrix-to-arith,nkf-filter-to-scf,nkf-real-to-calls' -t nkf-c | %evaluate | filecheck %s

// A P A' = [18 40; 40 90].
// CHECK: predict: [19 40 92]
func.func @predict(%a: memref<3xf64>, %b: memref<3xf64>) {
  %c1 = arith.constant 1.0 : f64
  %c2 = arith.constant 2.0 : f64
  %c3 = arith.constant 3.0 : f64
  %c4 = arith.constant 4.0 : f64
  %P = matrix.from_entries(%c2, %c1, %c3) {at = array<i32: 0, 0, 1, 0, 1, 1>} : !matrix.fixed<2x2xf64, symmetric>
  %A = matrix.from_entries(%c1, %c2, %c3, %c4) {at = array<i32: 0, 0, 0, 1, 1, 0, 1, 1>} : !matrix.fixed<2x2xf64>
  %Q = matrix.from_entries(%c1, %c2) {at = array<i32: 0, 0, 1, 1>} : !matrix.fixed<2x2xf64, symmetric>
  %U, %fits = kalman.from_covariance(%P) : !kalman.uncertainty<2, standard>, i1
  kalman.store(%U, %b)
  %loaded = kalman.load(%b) : !kalman.uncertainty<2, standard>
  %V, %finite = kalman.predict(%loaded, %A, %Q) : !kalman.uncertainty<2, standard>, i1
  %after = kalman.covariance(%V) : !matrix.fixed<2x2xf64, symmetric>
  matrix.store(%after, %a)
  func.return
}

// H P = [6 5] and s = 12.
// CHECK: one_reading: [1 -0.5 0.916667] [6 5] [12] [0.0833333] -> 0
func.func @one_reading(%a: memref<3xf64>, %b: memref<2xf64>, %c: memref<1xf64>, %d: memref<1xf64>) -> i32 {
  %c1 = arith.constant 1.0 : f64
  %c2 = arith.constant 2.0 : f64
  %c3 = arith.constant 3.0 : f64
  %c4 = arith.constant 4.0 : f64
  %c12 = arith.constant 12.0 : f64
  %P = matrix.from_entries(%c4, %c2, %c3) {at = array<i32: 0, 0, 1, 0, 1, 1>} : !matrix.fixed<2x2xf64, symmetric>
  %H = matrix.from_entries(%c1, %c1) {at = array<i32: 0, 0, 0, 1>} : !matrix.fixed<1x2xf64>
  %R = matrix.from_entries(%c1) {at = array<i32: 0, 0>} : !matrix.fixed<1x1xf64, symmetric>
  %y = matrix.from_entries(%c12) {at = array<i32: 0, 0>} : !matrix.fixed<1x1xf64>
  %yes = arith.constant true
  %U, %fits = kalman.from_covariance(%P) : !kalman.uncertainty<2, standard>, i1
  %K = kalman.gain(%U, %H, %R, %yes) {readings = ["y"]} : !kalman.gain_for<1>
  %V, %dx, %residuals, %precisions = kalman.update(%K, %y)
      : !kalman.uncertainty<2, standard>, !matrix.fixed<1x2xf64>, !matrix.fixed<1x1xf64>, !matrix.fixed<1x1xf64>
  %after = kalman.covariance(%V) : !matrix.fixed<2x2xf64, symmetric>
  matrix.store(%after, %a)
  matrix.store(%dx, %b)
  matrix.store(%residuals, %c)
  matrix.store(%precisions, %d)
  %ok = arith.constant 0 : i32
  func.return %ok : i32
}

// H P = [4 6] and s = 16.
// CHECK: direct_reading: [3 0.5 0.75] [2 3] [8] [0.0625] -> 0
func.func @direct_reading(%a: memref<3xf64>, %b: memref<2xf64>, %c: memref<1xf64>, %d: memref<1xf64>) -> i32 {
  %c2 = arith.constant 2.0 : f64
  %c3 = arith.constant 3.0 : f64
  %c4 = arith.constant 4.0 : f64
  %c8 = arith.constant 8.0 : f64
  %P = matrix.from_entries(%c4, %c2, %c3) {at = array<i32: 0, 0, 1, 0, 1, 1>} : !matrix.fixed<2x2xf64, symmetric>
  %H = matrix.from_entries(%c2) {at = array<i32: 0, 1>} : !matrix.fixed<1x2xf64>
  %R = matrix.from_entries(%c4) {at = array<i32: 0, 0>} : !matrix.fixed<1x1xf64, symmetric>
  %y = matrix.from_entries(%c8) {at = array<i32: 0, 0>} : !matrix.fixed<1x1xf64>
  %yes = arith.constant true
  %U, %fits = kalman.from_covariance(%P) : !kalman.uncertainty<2, standard>, i1
  %K = kalman.gain(%U, %H, %R, %yes) {readings = ["y"]} : !kalman.gain_for<1>
  %V, %dx, %residuals, %precisions = kalman.update(%K, %y)
      : !kalman.uncertainty<2, standard>, !matrix.fixed<1x2xf64>, !matrix.fixed<1x1xf64>, !matrix.fixed<1x1xf64>
  %after = kalman.covariance(%V) : !matrix.fixed<2x2xf64, symmetric>
  matrix.store(%after, %a)
  matrix.store(%dx, %b)
  matrix.store(%residuals, %c)
  matrix.store(%precisions, %d)
  %ok = arith.constant 0 : i32
  func.return %ok : i32
}

// K is the inverse of S = [3 1; 1 3], which is [3 -1; -1 3] / 8. The first reading explains 8 / 3 of
// the second, and leaves it the variance 8 / 3.
// CHECK: correlated: [0.625 0.125 0.625] [1 5] [8 13.3333] [0.333333 0.375] -> 0
func.func @correlated(%a: memref<3xf64>, %b: memref<2xf64>, %c: memref<2xf64>, %d: memref<2xf64>) -> i32 {
  %c1 = arith.constant 1.0 : f64
  %c2 = arith.constant 2.0 : f64
  %c8 = arith.constant 8.0 : f64
  %c16 = arith.constant 16.0 : f64
  %P = matrix.from_entries(%c1, %c1) {at = array<i32: 0, 0, 1, 1>} : !matrix.fixed<2x2xf64, symmetric>
  %H = matrix.from_entries(%c1, %c1) {at = array<i32: 0, 0, 1, 1>} : !matrix.fixed<2x2xf64>
  %R = matrix.from_entries(%c2, %c1, %c2) {at = array<i32: 0, 0, 1, 0, 1, 1>} : !matrix.fixed<2x2xf64, symmetric>
  %y = matrix.from_entries(%c8, %c16) {at = array<i32: 0, 0, 0, 1>} : !matrix.fixed<1x2xf64>
  %yes = arith.constant true
  %U, %fits = kalman.from_covariance(%P) : !kalman.uncertainty<2, standard>, i1
  %K = kalman.gain(%U, %H, %R, %yes, %yes) {readings = ["y", "z"]} : !kalman.gain_for<2>
  %V, %dx, %residuals, %precisions = kalman.update(%K, %y)
      : !kalman.uncertainty<2, standard>, !matrix.fixed<1x2xf64>, !matrix.fixed<1x2xf64>, !matrix.fixed<1x2xf64>
  %after = kalman.covariance(%V) : !matrix.fixed<2x2xf64, symmetric>
  matrix.store(%after, %a)
  matrix.store(%dx, %b)
  matrix.store(%residuals, %c)
  matrix.store(%precisions, %d)
  %ok = arith.constant 0 : i32
  func.return %ok : i32
}

// Nothing of a reading that is missing has an effect: not its row of H, nor its correlation.
// CHECK: one_missing: [1 0 0.666667] [0 2] [0 6] [0 0.333333] -> 0
func.func @one_missing(%a: memref<3xf64>, %b: memref<2xf64>, %c: memref<2xf64>, %d: memref<2xf64>) -> i32 {
  %c1 = arith.constant 1.0 : f64
  %c2 = arith.constant 2.0 : f64
  %c6 = arith.constant 6.0 : f64
  %i = arith.constant 0 : index
  %zero = memref.load %a[%i] : memref<3xf64>
  %nan = arith.divf %zero, %zero : f64
  %no = arith.cmpf oeq, %nan, %nan : f64
  %P = matrix.from_entries(%c1, %c1) {at = array<i32: 0, 0, 1, 1>} : !matrix.fixed<2x2xf64, symmetric>
  %H = matrix.from_entries(%nan, %c1) {at = array<i32: 0, 0, 1, 1>} : !matrix.fixed<2x2xf64>
  %R = matrix.from_entries(%c2, %c1, %c2) {at = array<i32: 0, 0, 1, 0, 1, 1>} : !matrix.fixed<2x2xf64, symmetric>
  %y = matrix.from_entries(%nan, %c6) {at = array<i32: 0, 0, 0, 1>} : !matrix.fixed<1x2xf64>
  %yes = arith.constant true
  %U, %fits = kalman.from_covariance(%P) : !kalman.uncertainty<2, standard>, i1
  %K = kalman.gain(%U, %H, %R, %no, %yes) {readings = ["y", "z"]} : !kalman.gain_for<2>
  %V, %dx, %residuals, %precisions = kalman.update(%K, %y)
      : !kalman.uncertainty<2, standard>, !matrix.fixed<1x2xf64>, !matrix.fixed<1x2xf64>, !matrix.fixed<1x2xf64>
  %after = kalman.covariance(%V) : !matrix.fixed<2x2xf64, symmetric>
  matrix.store(%after, %a)
  matrix.store(%dx, %b)
  matrix.store(%residuals, %c)
  matrix.store(%precisions, %d)
  %ok = arith.constant 0 : i32
  func.return %ok : i32
}

// It leaves with FILTER_SINGULAR before any store.
// CHECK: singular: [0 0 0] [0 0] [0] [0] -> 5
func.func @singular(%a: memref<3xf64>, %b: memref<2xf64>, %c: memref<1xf64>, %d: memref<1xf64>) -> i32 {
  %c1 = arith.constant 1.0 : f64
  %i = arith.constant 0 : index
  %zero = memref.load %a[%i] : memref<3xf64>
  %P = matrix.from_entries(%c1, %c1) {at = array<i32: 0, 0, 1, 1>} : !matrix.fixed<2x2xf64, symmetric>
  %H = matrix.from_entries(%zero) {at = array<i32: 0, 0>} : !matrix.fixed<1x2xf64>
  %R = matrix.from_entries(%zero) {at = array<i32: 0, 0>} : !matrix.fixed<1x1xf64, symmetric>
  %y = matrix.from_entries(%c1) {at = array<i32: 0, 0>} : !matrix.fixed<1x1xf64>
  %yes = arith.constant true
  %U, %fits = kalman.from_covariance(%P) : !kalman.uncertainty<2, standard>, i1
  %K = kalman.gain(%U, %H, %R, %yes) {readings = ["y"]} : !kalman.gain_for<1>
  %V, %dx, %residuals, %precisions = kalman.update(%K, %y)
      : !kalman.uncertainty<2, standard>, !matrix.fixed<1x2xf64>, !matrix.fixed<1x1xf64>, !matrix.fixed<1x1xf64>
  %after = kalman.covariance(%V) : !matrix.fixed<2x2xf64, symmetric>
  matrix.store(%after, %a)
  matrix.store(%dx, %b)
  matrix.store(%residuals, %c)
  matrix.store(%precisions, %d)
  %ok = arith.constant 0 : i32
  func.return %ok : i32
}
