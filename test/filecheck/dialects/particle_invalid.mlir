// RUN: nkf-opt %s --split-input-file --verify-diagnostics | filecheck %s

// CHECK: error: 'particle.draw' is malformed: it draws from
func.func @f(%g: memref<4xi32>) {
  %w = particle.draw "Uniform"(%g) : f64
  func.return
}

// -----

// CHECK: error: 'particle.draw' is malformed: just Student's t has a 'freedom'
func.func @f(%g: memref<4xi32>) {
  %w = particle.draw "StudentT"(%g) : f64
  func.return
}

// -----

// CHECK: error: 'particle.draw' is malformed: just Student's t has a 'freedom'
func.func @f(%g: memref<4xi32>) {
  %w = particle.draw "Gaussian"(%g) {freedom = -1.0 : f64} : f64
  func.return
}

// -----

// CHECK: error: 'particle.draw' is malformed: 'freedom' must be positive and finite
func.func @f(%g: memref<4xi32>) {
  %w = particle.draw "StudentT"(%g) {freedom = 0.0 : f64} : f64
  func.return
}

// -----

// CHECK: error: 'particle.normalize' is malformed: a cloud has two sides and 3 or more columns
func.func @f(%c: memref<8x2xf64>) {
  %a:2 = particle.normalize(%c) : i1, f64
  func.return
}

// -----

// CHECK: error: 'particle.normalize' is malformed: the memory must hold f32 or f64
func.func @f(%c: memref<8x3xi32>) {
  %a:3 = particle.normalize(%c) : i1, f64, f64
  func.return
}

// -----

// CHECK: error: 'particle.normalize' is malformed: the heaviest particle has 2 numbers
func.func @f(%c: memref<8x4xf64>) {
  %a:3 = particle.normalize(%c) : i1, f64, f64
  func.return
}

// -----

// CHECK: error: 'particle.normalize' is malformed: all of its numbers must have one precision
func.func @f(%c: memref<8x3xf32>) {
  %a:3 = particle.normalize(%c) : i1, f64, f64
  func.return
}

// -----

// CHECK: error: 'particle.map' is malformed: the clouds must be alike
func.func @f(%c: memref<8x3xf64>, %d: memref<9x3xf64>) {
  particle.map(%c, %d) {
  ^bb0(%x: f64, %w: f64):
    particle.yield(%x, %w)
  }
  func.return
}

// -----

// CHECK: error: 'particle.map' is malformed: its region must take 2 numbers
func.func @f(%c: memref<8x3xf64>) {
  particle.map(%c, %c) {
  ^bb0(%x: f64):
    particle.yield(%x, %x)
  }
  func.return
}

// -----

// CHECK: error: 'particle.map' is malformed: its region must yield numbers
func.func @f(%c: memref<8x3xf64>) {
  particle.map(%c, %c) {
  ^bb0(%x: f64, %w: f64):
    particle.yield
  }
  func.return
}

// -----

// CHECK: error: 'particle.map' is malformed: its region must yield 2 numbers
func.func @f(%c: memref<8x3xf64>) {
  particle.map(%c, %c) {
  ^bb0(%x: f64, %w: f64):
    particle.yield(%x)
  }
  func.return
}

// -----

// CHECK: error: 'particle.moments' is malformed: the first moment must be 1x1
func.func @f(%c: memref<8x3xf64>) {
  %a:2 = particle.moments(%c) {
  ^bb0(%x: f64):
    particle.yield(%x)
  } : !matrix.fixed<1x2xf64>, !matrix.fixed<1x1xf64, symmetric>
  func.return
}

// -----

// CHECK: error: 'particle.moments' is malformed: the second moment must be symmetric
func.func @f(%c: memref<8x3xf64>) {
  %a:2 = particle.moments(%c) {
  ^bb0(%x: f64):
    particle.yield(%x)
  } : !matrix.fixed<1x1xf64>, !matrix.fixed<1x1xf64>
  func.return
}

// -----

// CHECK: error: 'particle.moments' is malformed: all of its numbers must have one precision
func.func @f(%c: memref<8x3xf64>) {
  %a:2 = particle.moments(%c) {
  ^bb0(%x: f64):
    particle.yield(%x)
  } : !matrix.fixed<1x1xf32>, !matrix.fixed<1x1xf64, symmetric>
  func.return
}

// -----

// CHECK: error: 'particle.resample' is malformed: it needs two distinct clouds that are alike
func.func @f(%c: memref<8x3xf64>, %g: memref<4xi32>) {
  particle.resample(%c, %c, %g)
  func.return
}
