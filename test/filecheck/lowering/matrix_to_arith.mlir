// RUN: nkf-opt %s --split-input-file --verify-diagnostics -p nkf-matrix-to-arith | filecheck %s --check-prefixes=CHECK,FAST,AUTO
// RUN: nkf-opt %s --split-input-file --verify-diagnostics -p 'nkf-matrix-to-arith{optimize=speed}' | filecheck %s --check-prefixes=CHECK,FAST,SPEED
// RUN: nkf-opt %s --split-input-file --verify-diagnostics -p 'nkf-matrix-to-arith{optimize=size}' | filecheck %s --check-prefixes=CHECK,SIZE

// SIZE: attributes {nkf.favours_size}
// FAST-NOT: nkf.favours_size

// F = [1 dt; 0 1] and P = [a b; b c] give [(a + dt b) + dt (b + dt c), b + dt c; ..., c]. That is
// three products, and c is not even stored again.
// CHECK: func.func @cart([[M:%\w+]]: memref<3xf64>, [[DT:%\w+]]: f64)
// FAST: [[A:%\w+]] = memref.load
// FAST: [[B:%\w+]] = memref.load
// FAST: [[C:%\w+]] = memref.load
// FAST-DAG: [[DB:%\w+]] = arith.mulf [[DT]], [[B]]
// FAST-DAG: [[DC:%\w+]] = arith.mulf [[DT]], [[C]]
// FAST-DAG: [[FA:%\w+]] = arith.addf [[A]], [[DB]]
// FAST-DAG: [[FB:%\w+]] = arith.addf [[B]], [[DC]]
// FAST-DAG: [[DFB:%\w+]] = arith.mulf [[DT]], [[FB]]
// FAST-DAG: [[FFA:%\w+]] = arith.addf [[FA]], [[DFB]]
// FAST: memref.store [[FB]], [[M]]
// FAST-NEXT: memref.store [[FFA]], [[M]]
// FAST-NEXT: func.return
// SIZE-COUNT-2: func.call @nkf_multiply
func.func @cart(%m: memref<3xf64>, %dt: f64) {
  %c1 = arith.constant 1.0 : f64
  %F = matrix.from_entries(%c1, %dt, %c1) {at = array<i32: 0, 0, 0, 1, 1, 1>} : !matrix.fixed<2x2xf64>
  %P = matrix.load(%m) : !matrix.fixed<2x2xf64, symmetric>
  %Q = matrix.congruence(%F, %P) : !matrix.fixed<2x2xf64, symmetric>
  matrix.store(%Q, %m)
  func.return
}

// A symmetric 2x2 product has three entries.
// CHECK: func.func @outer
// FAST-COUNT-3: arith.mulf
// FAST-NOT: arith.mulf
// CHECK: func.return
func.func @outer(%m: memref<2xf64>, %n: memref<2xf64>, %out: memref<3xf64>) {
  %u = matrix.load(%m) : !matrix.fixed<2x1xf64>
  %v = matrix.load(%n) : !matrix.fixed<1x2xf64>
  %P = matrix.mul(%u, %v) : !matrix.fixed<2x2xf64, symmetric>
  matrix.store(%P, %out)
  func.return
}

// Only `speed` unrolls a function that seldom runs.
// CHECK: func.func @seldom
// AUTO: scf.for
// SIZE: scf.for
// SPEED-NOT: scf.for
// CHECK: func.return
func.func @seldom(%from: memref<16xf64>, %to: memref<16xf64>) attributes {nkf.signature = {doc = "", rate = "seldom"}} {
  %A = matrix.load(%from) : !matrix.fixed<4x4xf64>
  matrix.store(%A, %to)
  func.return
}

// CHECK: func.func @no_matrices
// CHECK-NEXT: %dead = math.sin
func.func @no_matrices(%x: f64) {
  %dead = math.sin %x : f64
  func.return
}
// SIZE: func.func private @nkf_multiply({{.*}}) attributes {nkf.header = "nkf_kernels.h"}

// -----

// AUTO: func.func @huge
// AUTO: scf.for
// SIZE: func.func @huge
// SIZE: scf.for
// SPEED: error: straight-line code would take more than 400,000 operations
func.func @huge(%from: memref<1000x1000xf64>, %to: memref<1000x1000xf64>) {
  %A = matrix.load(%from) : !matrix.fixed<1000x1000xf64>
  matrix.store(%A, %to)
  func.return
}

// -----

// CHECK: error: 'func.func' takes or gives a matrix
func.func @argument(%A: !matrix.fixed<2x2xf64>) {
  func.return
}

// -----

// CHECK: error: 'func.return' takes or gives a matrix
func.func @result() -> !matrix.fixed<2x2xf64> {
  %A = matrix.from_entries {at = array<i32>} : !matrix.fixed<2x2xf64>
  func.return %A : !matrix.fixed<2x2xf64>
}
