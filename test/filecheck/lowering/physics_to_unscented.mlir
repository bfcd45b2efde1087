// RUN: nkf-opt %s --split-input-file --verify-diagnostics -p nkf-physics-to-unscented | filecheck %s
// RUN: nkf-opt %s --split-input-file --verify-diagnostics -p 'nkf-physics-to-unscented{alpha=0.5 beta=2.0 kappa=-1.5}' | filecheck %s --check-prefixes=SCALED

// By default n + kappa is 3, the weight is 1 / 6 and the excess is beta - alpha^2 = -1.
// CHECK: func.func @filterPredict
// CHECK-NOT: kalman.predict
// CHECK: [[POINTS:%\w+]], {{.*}} = unscented.sigma_points({{%\w+}}) {reach = 1.732050{{.*}} : !matrix.fixed<2x1xf64>,
// CHECK: [[IMAGES:%\w+]] = matrix.map_rows([[POINTS]])
// CHECK: func.call @model.swing
// CHECK: unscented.moments({{%\w+}}, [[IMAGES]]) {weight = 0.166666{{.*}}, excess = -1.000000e+00 : f64
// CHECK: func.func @filterUpdate(
// CHECK: unscented.cross
// SCALED: error: kappa must be above -1 for 'swing'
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

// Noise that is squared gets sigma points of its own, and counts in n. With two states, the process
// has alpha^2 (n + kappa) = 1 / 8 and the sensor 3 / 8.
// CHECK: func.func @filterUpdate(
// CHECK: unscented.sigma_points{{.*}} : !matrix.fixed<4x2xf64>,
// CHECK: [[FIRST:%\w+]] = matrix.map_rows
// CHECK: unscented.sigma_points{{.*}} : !matrix.fixed<2x1xf64>,
// CHECK: [[SECOND:%\w+]] = matrix.map_rows
// CHECK: unscented.moments({{%\w+}}, [[FIRST]], [[SECOND]])
// SCALED: reach = 0.353553
// SCALED: weight = 4.000000e+00 : f64, excess = 1.750000e+00 : f64
// SCALED: reach = 0.612372
// SCALED: weight = 1.333333
physics.system {
  %x = physics.state "x" "1" : !physics.quantity<"1">
  %y = physics.state "y" "1" : !physics.quantity<"1">
  physics.process @swing {
    %q = physics.constant {value = 2.0 : f64} : !physics.quantity<"1">
    %w = physics.noise "w" "Gaussian"(%q) : !physics.quantity<"1">
    %sin = physics.apply "sin"(%x) : !physics.quantity<"1">
    %next = physics.add(%sin, %w) : !physics.quantity<"1">
    physics.next(%x, %next)
    physics.next(%y, %x)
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
