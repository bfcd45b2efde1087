// RUN: nkf-opt %s --split-input-file --verify-diagnostics -p 'nkf-integrate{method=euler}' | filecheck %s --check-prefixes=CHECK,EULER
// RUN: nkf-opt %s --split-input-file --verify-diagnostics -p 'nkf-integrate{method=midpoint}' | filecheck %s --check-prefixes=CHECK,MID
// RUN: nkf-opt %s --split-input-file --verify-diagnostics -p nkf-integrate | filecheck %s --check-prefixes=CHECK,RK4

// x' = x k. What is weighted by 1 is matched loosely. The discrete state k keeps its old value.
// CHECK: [[X:%\w+]] = physics.state "x"
// CHECK: [[K:%\w+]] = physics.state "k"
// CHECK: [[DT:%\w+]] = physics.input "dt"
// CHECK: [[K1:%\w+]] = physics.mul([[X]], [[K]])

// EULER-NOT: physics.add
// EULER: [[D:%\w+]] = physics.mul({{%\w+}}, {{%\w+}}) : !physics.quantity<"m">

// MID: [[HALF:%\w+]] = physics.constant {value = 5.000000e-01
// MID-NEXT: [[H:%\w+]] = physics.mul([[DT]], [[HALF]])
// MID-NEXT: [[D1:%\w+]] = physics.mul([[K1]], [[H]])
// MID-NEXT: [[X2:%\w+]] = physics.add([[X]], [[D1]])
// MID-NEXT: [[K2:%\w+]] = physics.mul([[X2]], [[K]])
// MID-NOT: physics.add
// MID: [[D:%\w+]] = physics.mul({{%\w+}}, {{%\w+}}) : !physics.quantity<"m">

// RK4: [[HALF:%\w+]] = physics.constant {value = 5.000000e-01
// RK4-NEXT: [[H:%\w+]] = physics.mul([[DT]], [[HALF]])
// RK4-NEXT: [[D1:%\w+]] = physics.mul([[K1]], [[H]])
// RK4-NEXT: [[X2:%\w+]] = physics.add([[X]], [[D1]])
// RK4-NEXT: [[K2:%\w+]] = physics.mul([[X2]], [[K]])
// RK4-NEXT: [[TWO:%\w+]] = physics.constant {value = 2.000000e+00
// RK4-NEXT: [[T2:%\w+]] = physics.mul([[K2]], [[TWO]])
// RK4-NEXT: [[S2:%\w+]] = physics.add({{%\w+}}, [[T2]])
// RK4-NEXT: [[D2:%\w+]] = physics.mul([[K2]], [[H]])
// RK4-NEXT: [[X3:%\w+]] = physics.add([[X]], [[D2]])
// RK4-NEXT: [[K3:%\w+]] = physics.mul([[X3]], [[K]])
// RK4-NEXT: [[T3:%\w+]] = physics.mul([[K3]], [[TWO]])
// RK4-NEXT: [[S3:%\w+]] = physics.add([[S2]], [[T3]])
// RK4: [[D3:%\w+]] = physics.mul([[K3]], {{%\w+}}) : !physics.quantity<"m">
// RK4-NEXT: [[X4:%\w+]] = physics.add([[X]], [[D3]])
// RK4-NEXT: [[K4:%\w+]] = physics.mul([[X4]], [[K]])
// RK4: [[S4:%\w+]] = physics.add([[S3]], {{%\w+}})
// RK4-NEXT: [[SIX:%\w+]] = physics.constant {value = 6.000000e+00
// RK4-NEXT: [[SHARE:%\w+]] = physics.div([[DT]], [[SIX]])
// RK4-NEXT: [[D:%\w+]] = physics.mul([[S4]], [[SHARE]])

// CHECK-NEXT: [[NEXT:%\w+]] = physics.add([[X]], [[D]])
// CHECK-NEXT: physics.next([[X]], [[NEXT]])
// CHECK-NEXT: [[FLIPPED:%\w+]] = physics.neg([[K]])
// CHECK-NEXT: physics.next([[K]], [[FLIPPED]])
// CHECK-NEXT: }
physics.system {
  %x = physics.state "x" "m" : !physics.quantity<"m">
  %k = physics.state "k" "1/s" : !physics.quantity<"1/s">
  physics.process @grow {
    %dt = physics.input "dt" "s" {kind = "step"} : !physics.quantity<"s">
    %rate = physics.mul(%x, %k) : !physics.quantity<"m/s">
    %flipped = physics.neg(%k) : !physics.quantity<"1/s">
    physics.next(%x, %x)
    physics.rate(%x, %rate)
    physics.next(%k, %flipped)
  }
  physics.measurement @ruler {
    %z = physics.reading "z" "m" : !physics.quantity<"m">
    physics.observe(%z, %x)
  }
}

// -----

// White noise becomes its average over the step. Only rk4 adds its slope, which at the start of the
// step contributes -sqrt(3) times a second source.
// CHECK: physics.process @drift
// CHECK: [[DT:%\w+]] = physics.input "dt"
// CHECK: physics.noise "w" "Gaussian"({{%\w+}}, [[DT]]) {white}
// RK4: physics.noise "w" "Gaussian"({{%\w+}}, [[DT]]) {white}
// RK4: value = -1.732050
// CHECK-NOT: physics.noise
// CHECK-NOT: physics.rate
// CHECK: physics.measurement
physics.system {
  %x = physics.state "x" "m" : !physics.quantity<"m">
  physics.process @drift {
    %dt = physics.input "dt" "s" {kind = "step"} : !physics.quantity<"s">
    %q = physics.constant {value = 2.0 : f64} : !physics.quantity<"m^2/s">
    %w = physics.noise "w" "Gaussian"(%q) {white} : !physics.quantity<"m/s">
    physics.next(%x, %x)
    physics.rate(%x, %w)
  }
  physics.measurement @ruler {
    %z = physics.reading "z" "m" : !physics.quantity<"m">
    physics.observe(%z, %x)
  }
}

// -----

// RK4: error: a constant rate is too large to integrate
physics.system {
  %x = physics.state "x" "m" : !physics.quantity<"m">
  physics.process @fast {
    %dt = physics.input "dt" "s" {kind = "step"} : !physics.quantity<"s">
    %v = physics.constant {value = 1.0e308 : f64} : !physics.quantity<"m/s">
    physics.next(%x, %x)
    physics.rate(%x, %v)
  }
  physics.measurement @ruler {
    %z = physics.reading "z" "m" : !physics.quantity<"m">
    physics.observe(%z, %x)
  }
}

// -----

// A process with no rates needs no step, and is left alone.
// CHECK: physics.process @still {
// CHECK-NEXT: %dead = physics.neg(%x)
// CHECK-NEXT: physics.next(%x, %x)
physics.system {
  %x = physics.state "x" "m" : !physics.quantity<"m">
  physics.process @still {
    %dead = physics.neg(%x) : !physics.quantity<"m">
    physics.next(%x, %x)
  }
  physics.measurement @ruler {
    %z = physics.reading "z" "m" : !physics.quantity<"m">
    physics.observe(%z, %x)
  }
}
