// RUN: nkf-opt %s -p 'nkf-particle-to-matrix,nkf-matrix-to-arith,nkf-real-to-calls' -t nkf-c | %evaluate | filecheck %s

func.func private @nkf_seed(memref<*xi32>, index) attributes {nkf.header = "nkf_random.h"}

// Particles at 1 and 5 with odds of 1 to 3. The effective count is 1 / (1/16 + 9/16).
// CHECK: weights: [1 -1.38629 0.25 5 -0.287682 0.75] [1 1.6 5] [4] [19]
func.func @weights(%a: memref<2x3xf64>, %b: memref<3xf64>, %c: memref<1xf64>, %d: memref<1xf64>) {
  %c0 = arith.constant 0.0 : f64
  %c1 = arith.constant 1.0 : f64
  %c3 = arith.constant 3.0 : f64
  %c5 = arith.constant 5.0 : f64
  %ln3 = math.log %c3 : f64
  %cloud = matrix.from_entries(%c1, %c5, %ln3) {at = array<i32: 0, 0, 1, 0, 1, 1>} : !matrix.fixed<2x3xf64>
  matrix.store(%cloud, %a)
  %alive, %effective, %x = particle.normalize(%a) : i1, f64, f64
  %mean, %square = particle.moments(%a) {
  ^bb0(%point: f64):
    particle.yield(%point)
  } : !matrix.fixed<1x1xf64>, !matrix.fixed<1x1xf64, symmetric>
  %flag = arith.select %alive, %c1, %c0 : f64
  %row = matrix.from_entries(%flag, %effective, %x) {at = array<i32: 0, 0, 0, 1, 0, 2>} : !matrix.fixed<1x3xf64>
  matrix.store(%row, %b)
  matrix.store(%mean, %c)
  matrix.store(%square, %d)
  func.return
}

// The particle at 0 has no reciprocal, so it stays and loses its weight.
// CHECK: mapped: [4 1 2 0 1 3] [0.25 1 2 0 -1e+30 3]
func.func @mapped(%a: memref<2x3xf64>, %b: memref<2x3xf64>) {
  %c1 = arith.constant 1.0 : f64
  %c2 = arith.constant 2.0 : f64
  %c3 = arith.constant 3.0 : f64
  %c4 = arith.constant 4.0 : f64
  %cloud = matrix.from_entries(%c4, %c1, %c2, %c1, %c3) {at = array<i32: 0, 0, 0, 1, 0, 2, 1, 1, 1, 2>} : !matrix.fixed<2x3xf64>
  matrix.store(%cloud, %a)
  particle.map(%a, %b) {
  ^bb0(%x: f64, %log_weight: f64):
    %y = arith.divf %c1, %x : f64
    particle.yield(%y, %log_weight)
  }
  func.return
}

// CHECK: resampled: [4 0 0 5 0 1] [5 -0.693147 0.5 5 -0.693147 0.5]
func.func @resampled(%a: memref<2x3xf64>, %b: memref<2x3xf64>) {
  %c1 = arith.constant 1.0 : f64
  %c4 = arith.constant 4.0 : f64
  %c5 = arith.constant 5.0 : f64
  %g = memref.alloca() : memref<4xi32>
  %flat = "memref.cast"(%g) : (memref<4xi32>) -> memref<*xi32>
  %one = arith.constant 1 : index
  func.call @nkf_seed(%flat, %one) : (memref<*xi32>, index) -> ()
  %cloud = matrix.from_entries(%c4, %c5, %c1) {at = array<i32: 0, 0, 1, 0, 1, 2>} : !matrix.fixed<2x3xf64>
  matrix.store(%cloud, %a)
  particle.resample(%a, %b, %g)
  func.return
}

// Each of these is the share of a million draws within 1 of zero. Here it is erf(1 / sqrt 2).
// CHECK: gaussian: [0.68
func.func @gaussian(%a: memref<1xf64>) {
  %c0 = arith.constant 0.0 : f64
  %c1 = arith.constant 1.0 : f64
  %g = memref.alloca() : memref<4xi32>
  %flat = "memref.cast"(%g) : (memref<4xi32>) -> memref<*xi32>
  %one = arith.constant 1 : index
  func.call @nkf_seed(%flat, %one) : (memref<*xi32>, index) -> ()
  %i = arith.constant 0 : index
  %count = arith.constant 1000000 : index
  %step = arith.constant 1.0e-6 : f64
  %share = scf.for %k = %i to %count step %one iter_args(%sum = %c0) -> (f64) {
    %w = particle.draw "Gaussian"(%g) : f64
    %size = math.absf %w : f64
    %near = arith.cmpf olt, %size, %c1 : f64
    %more = arith.select %near, %step, %c0 : f64
    %next = arith.addf %sum, %more : f64
    scf.yield %next : f64
  }
  memref.store %share, %a[%i] : memref<1xf64>
  func.return
}

// 1 - exp(-sqrt 2) = 0.757
// CHECK: laplacian: [0.75
func.func @laplacian(%a: memref<1xf64>) {
  %c0 = arith.constant 0.0 : f64
  %c1 = arith.constant 1.0 : f64
  %g = memref.alloca() : memref<4xi32>
  %flat = "memref.cast"(%g) : (memref<4xi32>) -> memref<*xi32>
  %one = arith.constant 1 : index
  func.call @nkf_seed(%flat, %one) : (memref<*xi32>, index) -> ()
  %i = arith.constant 0 : index
  %count = arith.constant 1000000 : index
  %step = arith.constant 1.0e-6 : f64
  %share = scf.for %k = %i to %count step %one iter_args(%sum = %c0) -> (f64) {
    %w = particle.draw "Laplacian"(%g) : f64
    %size = math.absf %w : f64
    %near = arith.cmpf olt, %size, %c1 : f64
    %more = arith.select %near, %step, %c0 : f64
    %next = arith.addf %sum, %more : f64
    scf.yield %next : f64
  }
  memref.store %share, %a[%i] : memref<1xf64>
  func.return
}

// CHECK: cauchy: [0.{{(49|50)}}
func.func @cauchy(%a: memref<1xf64>) {
  %c0 = arith.constant 0.0 : f64
  %c1 = arith.constant 1.0 : f64
  %g = memref.alloca() : memref<4xi32>
  %flat = "memref.cast"(%g) : (memref<4xi32>) -> memref<*xi32>
  %one = arith.constant 1 : index
  func.call @nkf_seed(%flat, %one) : (memref<*xi32>, index) -> ()
  %i = arith.constant 0 : index
  %count = arith.constant 1000000 : index
  %step = arith.constant 1.0e-6 : f64
  %share = scf.for %k = %i to %count step %one iter_args(%sum = %c0) -> (f64) {
    %w = particle.draw "Cauchy"(%g) : f64
    %size = math.absf %w : f64
    %near = arith.cmpf olt, %size, %c1 : f64
    %more = arith.select %near, %step, %c0 : f64
    %next = arith.addf %sum, %more : f64
    scf.yield %next : f64
  }
  memref.store %share, %a[%i] : memref<1xf64>
  func.return
}

// With variance 1 it is 1/2 + 1/pi = 0.818.
// CHECK: student: [0.81
func.func @student(%a: memref<1xf64>) {
  %c0 = arith.constant 0.0 : f64
  %c1 = arith.constant 1.0 : f64
  %g = memref.alloca() : memref<4xi32>
  %flat = "memref.cast"(%g) : (memref<4xi32>) -> memref<*xi32>
  %one = arith.constant 1 : index
  func.call @nkf_seed(%flat, %one) : (memref<*xi32>, index) -> ()
  %i = arith.constant 0 : index
  %count = arith.constant 1000000 : index
  %step = arith.constant 1.0e-6 : f64
  %share = scf.for %k = %i to %count step %one iter_args(%sum = %c0) -> (f64) {
    %w = particle.draw "StudentT"(%g) {freedom = 3.0 : f64} : f64
    %size = math.absf %w : f64
    %near = arith.cmpf olt, %size, %c1 : f64
    %more = arith.select %near, %step, %c0 : f64
    %next = arith.addf %sum, %more : f64
    scf.yield %next : f64
  }
  memref.store %share, %a[%i] : memref<1xf64>
  func.return
}

// With scale 1 it is 1 / sqrt 3 = 0.577.
// CHECK: heavy_student: [0.57
func.func @heavy_student(%a: memref<1xf64>) {
  %c0 = arith.constant 0.0 : f64
  %c1 = arith.constant 1.0 : f64
  %g = memref.alloca() : memref<4xi32>
  %flat = "memref.cast"(%g) : (memref<4xi32>) -> memref<*xi32>
  %one = arith.constant 1 : index
  func.call @nkf_seed(%flat, %one) : (memref<*xi32>, index) -> ()
  %i = arith.constant 0 : index
  %count = arith.constant 1000000 : index
  %step = arith.constant 1.0e-6 : f64
  %share = scf.for %k = %i to %count step %one iter_args(%sum = %c0) -> (f64) {
    %w = particle.draw "StudentT"(%g) {freedom = 2.0 : f64} : f64
    %size = math.absf %w : f64
    %near = arith.cmpf olt, %size, %c1 : f64
    %more = arith.select %near, %step, %c0 : f64
    %next = arith.addf %sum, %more : f64
    scf.yield %next : f64
  }
  memref.store %share, %a[%i] : memref<1xf64>
  func.return
}
