// RUN: nkf-opt %s --split-input-file --verify-diagnostics -p nkf-physics-to-kalman 2> %t | filecheck %s --check-prefixes=CHECK,P,KALMAN -DFORM=standard
// RUN: filecheck %s --check-prefixes=WARN < %t
// RUN: nkf-opt %s --split-input-file --verify-diagnostics -p nkf-physics-to-joseph | filecheck %s --check-prefixes=CHECK,P -DFORM=joseph
// RUN: nkf-opt %s --split-input-file --verify-diagnostics -p nkf-physics-to-ud | filecheck %s --check-prefixes=CHECK,OTHER -DFORM=ud
// RUN: nkf-opt %s --split-input-file --verify-diagnostics -p nkf-physics-to-information | filecheck %s --check-prefixes=CHECK,OTHER -DFORM=information

// The process is extended and the measurement linear, each on its own.
// CHECK: nkf.interface = {
// CHECK-SAME: noises = [{name = "w", invariant = "swing", value = 2.0{{.*}}{name = "v", invariant = "ruler", value = 3.0
// CHECK-NOT: physics.
// CHECK: func.func @filterInit
// CHECK: func.func private @model.swing([[X:%\w+]]: f64, [[W:%\w+]]: f64)
// CHECK-NEXT: [[SIN:%\w+]] = math.sin [[X]]
// CHECK-NEXT: arith.addf [[SIN]], [[W]]
// CHECK: func.func @filterPredict
// CHECK: filter.section "Extended prediction
// CHECK: [[NEXT:%\w+]] = func.call @model.swing([[X:%\w+]], [[ZERO:%\w+]])
// CHECK: [[F:%\w+]] = kalman.jacobian @model.swing([[X]], [[ZERO]]) {wrt = array<i32: 0>} :
// CHECK: [[G:%\w+]] = kalman.jacobian @model.swing([[X]], [[ZERO]]) {wrt = array<i32: 1>
// CHECK: [[Q:%\w+]] = matrix.congruence([[G]],
// CHECK: [[P:%\w+]] = kalman.load({{%\w+}}) : !kalman.uncertainty<1, [[FORM]]>
// CHECK: [[P2:%\w+]], {{%\w+}} = kalman.predict([[P]], [[F]], [[Q]]) :
// CHECK-NOT: store
// CHECK: filter.require
// CHECK: memref.store [[NEXT]]
// CHECK: kalman.store([[P2]],
// CHECK: func.func @filterUpdate(
// CHECK: [[H:%\w+]] = func.call @model.ruler
// CHECK: [[HH:%\w+]] = kalman.jacobian @model.ruler({{.*}}) {wrt = array<i32: 0>, exact}
// CHECK: arith.subf {{%\w+}}, [[H]]
// CHECK: [[K:%\w+]] = kalman.gain({{%\w+}}, [[HH]], {{.*}}) {readings = ["z"], linear}
// CHECK-NEXT: [[AFTER:%\w+]], {{%\w+}}, {{%\w+}}, {{%\w+}} = kalman.update([[K]],
// CHECK: kalman.store([[AFTER]],
// CHECK: func.func @filterCovariance
// P: matrix.load
// OTHER: kalman.covariance
// CHECK: func.func @filterReset
// OTHER: kalman.from_covariance
// CHECK-NOT: physics.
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
    %h = physics.add(%x, %v) : !physics.quantity<"1">
    physics.observe(%z, %h)
  }
}

// -----

// The settings reach the filter. Only the forms that store P can offer it to firmware.
// P: {name = "P", shape = [1 : i64, 1 : i64]
// P-SAME: {name = "Q", shape = [1 : i64, 1 : i64]
// P-SAME: {name = "R", shape = [1 : i64, 1 : i64]
// P: func.func @filterPredict({{%\w+}}: memref<1xf32>,
// KALMAN: func.func @filterUpdate(
// KALMAN: arith.cmpf {{.*}} : f32
// KALMAN: arith.constant 6 : i32
// OTHER: error: the {{.*}} does not work from a matrix P
// WARN: warning: the Kalman filter takes this Cauchy as a Gaussian with its mean and squared scale
physics.system attributes {settings = {precision = "f32", dense = true, gate = 0.9 : f64}} {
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
    %h = physics.add(%x, %v) : !physics.quantity<"1">
    physics.observe(%z, %h)
  }
}

// -----

// CHECK: error: 'nkf-physics-to-{{.*}}' needs one physics.system
physics.invariant @i {
}

// -----

// CHECK: error: the process still has rates
physics.system {
  %x = physics.state "x" "1" : !physics.quantity<"1">
  physics.process @swing {
    %q = physics.constant {value = 2.0 : f64} : !physics.quantity<"1">
    %w = physics.noise "w" "Gaussian"(%q) : !physics.quantity<"1">
    %sin = physics.apply "sin"(%x) : !physics.quantity<"1">
    %next = physics.add(%sin, %w) : !physics.quantity<"1">
    physics.next(%x, %next)
    %dt = physics.input "dt" "s" {kind = "step"} : !physics.quantity<"s">
    %u = physics.input "u" "1/s" : !physics.quantity<"1/s">
    physics.rate(%x, %u)
  }
  physics.measurement @ruler attributes {linear = true} {
    %z = physics.reading "z" "1" : !physics.quantity<"1">
    %r = physics.constant {value = 3.0 : f64} : !physics.quantity<"1">
    %v = physics.noise "v" "Gaussian"(%r) : !physics.quantity<"1">
    %h = physics.add(%x, %v) : !physics.quantity<"1">
    physics.observe(%z, %h)
  }
}

// -----

// CHECK: error: two noise sources named 'w' differ in variance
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
    %v = physics.noise "w" "Gaussian"(%r) : !physics.quantity<"1">
    %h = physics.add(%x, %v) : !physics.quantity<"1">
    physics.observe(%z, %h)
  }
}

// -----

// CHECK: error: the prefix 'a-b' is not a C identifier
physics.system attributes {settings = {prefix = "a-b"}} {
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

// -----

// CHECK: error: the prefix 'math' would hide a header
physics.system attributes {settings = {prefix = "math"}} {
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

// -----

// CHECK: error: malformed settings: unknown key 'colour'
physics.system attributes {settings = {colour = "red"}} {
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
