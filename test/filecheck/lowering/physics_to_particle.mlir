// RUN: nkf-opt %s --split-input-file --verify-diagnostics -p nkf-physics-to-particle | filecheck %s --check-prefixes=CHECK,DEFAULT
// RUN: nkf-opt %s --split-input-file --verify-diagnostics -p 'nkf-physics-to-particle{count=8 seed=77 jitter=0.0}' | filecheck %s --check-prefixes=CHECK,SMALL

// DEFAULT: {name = "particles", shape = [1000 : i64, 3 : i64]
// SMALL: {name = "particles", shape = [8 : i64, 3 : i64]
// CHECK: func.func @filterInit
// SMALL: [[SEED:%\w+]] = arith.constant 77 : index
// SMALL: func.call @nkf_seed({{%\w+}}, [[SEED]])

// A step works in the spare cloud, and copies it back only after its guard.
// CHECK: func.func @filterPredict
// CHECK: particle.map([[CLOUD:%\w+]], [[SPARE:%\w+]])
// CHECK: particle.draw "Gaussian"
// CHECK: func.call @model.swing
// CHECK: particle.normalize([[SPARE]])
// CHECK: filter.require
// CHECK: particle.map([[SPARE]], [[CLOUD]])

// Laplace's log likelihood has a square root where Gauss's has none.
// CHECK: func.func @filterUpdate(
// CHECK: particle.map([[CLOUD:%\w+]], [[SPARE:%\w+]])
// CHECK: math.sqrt
// CHECK: particle.yield
// CHECK: particle.resample([[SPARE]], [[CLOUD]],
// DEFAULT: particle.map([[CLOUD]], [[CLOUD]])
// SMALL-NOT: particle.map
// CHECK: func.return
physics.system {
  %x = physics.state "x" "1" : !physics.quantity<"1">
  physics.process @swing {
    %q = physics.constant {value = 2.0 : f64} : !physics.quantity<"1">
    %w = physics.noise "w" "Gaussian"(%q) : !physics.quantity<"1">
    %sin = physics.apply "sin"(%x) : !physics.quantity<"1">
    %next = physics.add(%sin, %w) : !physics.quantity<"1">
    physics.next(%x, %next)
  }
  physics.measurement @ruler attributes {linear = true} {
    %z = physics.reading "z" "1" : !physics.quantity<"1">
    %r = physics.constant {value = 3.0 : f64} : !physics.quantity<"1">
    %v = physics.noise "v" "Laplacian"(%r) : !physics.quantity<"1">
    %h = physics.add(%x, %v) : !physics.quantity<"1">
    physics.observe(%z, %h)
  }
}

// -----

// CHECK: error: the particle filter has no likelihood for 'ruler', whose noise is not added or scaled
physics.system {
  %x = physics.state "x" "1" : !physics.quantity<"1">
  physics.process @swing {
    %q = physics.constant {value = 2.0 : f64} : !physics.quantity<"1">
    %w = physics.noise "w" "Gaussian"(%q) : !physics.quantity<"1">
    %sin = physics.apply "sin"(%x) : !physics.quantity<"1">
    %next = physics.add(%sin, %w) : !physics.quantity<"1">
    physics.next(%x, %next)
  }
  physics.measurement @ruler {
    %z = physics.reading "z" "1" : !physics.quantity<"1">
    %r = physics.constant {value = 3.0 : f64} : !physics.quantity<"1">
    %v = physics.noise "v" "Gaussian"(%r) : !physics.quantity<"1">
    %square = physics.mul(%v, %v) : !physics.quantity<"1">
    %h = physics.add(%x, %square) : !physics.quantity<"1">
    physics.observe(%z, %h)
  }
}

// -----

// CHECK: error: the particle filter needs noise in 'z'
physics.system {
  %x = physics.state "x" "1" : !physics.quantity<"1">
  physics.process @swing {
    %q = physics.constant {value = 2.0 : f64} : !physics.quantity<"1">
    %w = physics.noise "w" "Gaussian"(%q) : !physics.quantity<"1">
    %sin = physics.apply "sin"(%x) : !physics.quantity<"1">
    %next = physics.add(%sin, %w) : !physics.quantity<"1">
    physics.next(%x, %next)
  }
  physics.measurement @ruler attributes {linear = true} {
    %z = physics.reading "z" "1" : !physics.quantity<"1">
    %r = physics.constant {value = 3.0 : f64} : !physics.quantity<"1">
    %v = physics.noise "v" "Gaussian"(%r) : !physics.quantity<"1">
    %h = physics.neg(%x) : !physics.quantity<"1">
    physics.observe(%z, %h)
  }
}

// -----

// CHECK: error: the particle filter has no likelihood for a Cauchy that is mixed or shared
physics.system {
  %x = physics.state "x" "1" : !physics.quantity<"1">
  physics.process @swing {
    %q = physics.constant {value = 2.0 : f64} : !physics.quantity<"1">
    %w = physics.noise "w" "Gaussian"(%q) : !physics.quantity<"1">
    %sin = physics.apply "sin"(%x) : !physics.quantity<"1">
    %next = physics.add(%sin, %w) : !physics.quantity<"1">
    physics.next(%x, %next)
  }
  physics.measurement @ruler attributes {linear = true} {
    %z = physics.reading "z" "1" : !physics.quantity<"1">
    %r = physics.constant {value = 3.0 : f64} : !physics.quantity<"1">
    %v = physics.noise "v" "Cauchy"(%r) : !physics.quantity<"1">
    %e = physics.noise "e" "Gaussian"(%r) : !physics.quantity<"1">
    %both = physics.add(%v, %e) : !physics.quantity<"1">
    %h = physics.add(%x, %both) : !physics.quantity<"1">
    physics.observe(%z, %h)
  }
}

// -----

// CHECK: error: the particle filter does not work from a matrix P
physics.system attributes {settings = {dense = true}} {
  %x = physics.state "x" "1" : !physics.quantity<"1">
  physics.process @swing {
    %q = physics.constant {value = 2.0 : f64} : !physics.quantity<"1">
    %w = physics.noise "w" "Gaussian"(%q) : !physics.quantity<"1">
    %sin = physics.apply "sin"(%x) : !physics.quantity<"1">
    %next = physics.add(%sin, %w) : !physics.quantity<"1">
    physics.next(%x, %next)
  }
  physics.measurement @ruler attributes {linear = true} {
    %z = physics.reading "z" "1" : !physics.quantity<"1">
    %r = physics.constant {value = 3.0 : f64} : !physics.quantity<"1">
    %v = physics.noise "v" "Gaussian"(%r) : !physics.quantity<"1">
    %h = physics.add(%x, %v) : !physics.quantity<"1">
    physics.observe(%z, %h)
  }
}
