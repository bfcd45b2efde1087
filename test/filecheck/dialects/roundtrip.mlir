// Custom syntax, generic syntax and locations each pass through the parser. The ops are the
// examples of their docstrings.
// RUN: nkf-opt %s --split-input-file --print-op-generic --print-debuginfo > %t.generic
// RUN: filecheck %s --check-prefixes=GENERIC < %t.generic
// RUN: nkf-opt %t.generic --split-input-file --print-debuginfo > %t.custom
// RUN: filecheck %s --check-prefixes=PLACE < %t.custom
// RUN: nkf-opt %t.custom --split-input-file | filecheck %s

// GENERIC: "physics.invariant"() <{sym_name = "located"}> ({
// GENERIC-NEXT: "physics.parameter"() <{{{.*}}variable = "x"{{.*}}}> : () -> !physics.quantity<"kg*m^(1/2)/s^2"> loc("model.nt":3:7)
// PLACE: physics.invariant @located {
// PLACE-NEXT: physics.parameter "x" "u" : !physics.quantity<"kg*m^(1/2)/s^2"> loc("model.nt":3:7)
// PLACE-NEXT: } loc("{{.*}}roundtrip.mlir":18:1)
// Dimensions are printed in their customary order.
// CHECK: physics.invariant @located {
// CHECK-NEXT: %x = physics.parameter "x" "u" : !physics.quantity<"kg*m^(1/2)/s^2">

physics.invariant @located {
  %x = physics.parameter "x" "u" : !physics.quantity<"m^(1/2)/s*kg/s"> loc("model.nt":3:7)
}

physics.invariant @parameter {
  %theta = physics.parameter "theta" "rad" {kind = "angle"} : !physics.quantity<"1">
  // CHECK: %theta = physics.parameter "theta" "rad" {kind = "angle"} : !physics.quantity<"1">
}

physics.invariant @constant {
  %g = physics.constant {value = 9.81 : f64} : !physics.quantity<"m/s^2">
  // CHECK: %g = physics.constant {value = 9.810000e+00 : f64} : !physics.quantity<"m/s^2">
}

physics.invariant @add {
  %a = physics.parameter "a" "m" : !physics.quantity<"m">
  %b = physics.parameter "b" "m" : !physics.quantity<"m">
  %c = physics.add(%a, %b) : !physics.quantity<"m">
  // CHECK: %c = physics.add(%a, %b) : !physics.quantity<"m">
}

physics.invariant @sub {
  %a = physics.parameter "a" "m" : !physics.quantity<"m">
  %b = physics.parameter "b" "m" : !physics.quantity<"m">
  %c = physics.sub(%a, %b) : !physics.quantity<"m">
  // CHECK: %c = physics.sub(%a, %b) : !physics.quantity<"m">
}

physics.invariant @mul {
  %v = physics.parameter "v" "m/s" : !physics.quantity<"m/s">
  %dt = physics.parameter "dt" "s" : !physics.quantity<"s">
  %x = physics.mul(%v, %dt) : !physics.quantity<"m">
  // CHECK: %x = physics.mul(%v, %dt) : !physics.quantity<"m">
}

physics.invariant @div {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  %dt = physics.parameter "dt" "s" : !physics.quantity<"s">
  %v = physics.div(%x, %dt) : !physics.quantity<"m/s">
  // CHECK: %v = physics.div(%x, %dt) : !physics.quantity<"m/s">
}

physics.invariant @pow {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  %two = physics.constant {value = 2.0 : f64} : !physics.quantity<"1">
  %area = physics.pow(%x, %two) : !physics.quantity<"m^2">
  // CHECK: %area = physics.pow(%x, %two) : !physics.quantity<"m^2">
}

physics.invariant @derivative {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  %dt = physics.parameter "dt" "s" : !physics.quantity<"s">
  %rate = physics.derivative(%x, %dt) : !physics.quantity<"m/s">
  // CHECK: %rate = physics.derivative(%x, %dt) : !physics.quantity<"m/s">
}

physics.invariant @neg {
  %a = physics.parameter "a" "m" : !physics.quantity<"m">
  %b = physics.neg(%a) : !physics.quantity<"m">
  // CHECK: %b = physics.neg(%a) : !physics.quantity<"m">
}

physics.invariant @cast {
  %a = physics.parameter "a" "m" : !physics.quantity<"m">
  %b = physics.cast(%a) : !physics.quantity<"s">
  // CHECK: %b = physics.cast(%a) : !physics.quantity<"s">
}

physics.invariant @apply {
  %theta = physics.parameter "theta" "1" : !physics.quantity<"1">
  %s = physics.apply "sin"(%theta) : !physics.quantity<"1">
  // CHECK: %s = physics.apply "sin"(%theta) : !physics.quantity<"1">
}

physics.invariant @compare {
  %v = physics.parameter "v" "m/s" : !physics.quantity<"m/s">
  %zero = physics.parameter "zero" "m/s" : !physics.quantity<"m/s">
  %forward = physics.compare ">"(%v, %zero) : i1
  // CHECK: %forward = physics.compare ">"(%v, %zero) : i1
}

physics.invariant @select {
  %a = physics.parameter "a" "m" : !physics.quantity<"m">
  %b = physics.parameter "b" "m" : !physics.quantity<"m">
  %forward = physics.compare "<"(%a, %a) : i1
  %c = physics.select(%forward, %a, %b) : !physics.quantity<"m">
  // CHECK: %c = physics.select(%forward, %a, %b) : !physics.quantity<"m">
}

physics.invariant @opaque {
  %x = physics.opaque "a filter cannot evaluate an integral" : !physics.quantity<"m">
  // CHECK: %x = physics.opaque "a filter cannot evaluate an integral" : !physics.quantity<"m">
}

physics.invariant @noise {
  %variance = physics.parameter "variance" "m^2" : !physics.quantity<"m^2">
  %w = physics.noise "z" "Gaussian"(%variance) : !physics.quantity<"m">
  // CHECK: %w = physics.noise "z" "Gaussian"(%variance) : !physics.quantity<"m">
}

physics.invariant @relation {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  %next = physics.parameter "next" "m" : !physics.quantity<"m">
  physics.relation "~"(%x, %next)
  // CHECK: physics.relation "~"(%x, %next)
}

physics.invariant @piecewise {
  %a = physics.parameter "a" "m" : !physics.quantity<"m">
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  %moved = physics.parameter "moved" "m" : !physics.quantity<"m">
  %forward = physics.compare "<"(%a, %a) : i1
  physics.piecewise(%forward) {
    physics.relation "~"(%x, %moved)
  } {
  }
  // CHECK: physics.piecewise(%forward) {
  // CHECK-NEXT: physics.relation "~"(%x, %moved)
  // CHECK-NEXT: } {
  // CHECK-NEXT: }
}

physics.invariant @uncertainty {
  %z = physics.parameter "z" "m" : !physics.quantity<"m">
  %w = physics.parameter "w" "m" : !physics.quantity<"m">
  physics.uncertainty(%z, %w)
  // CHECK: physics.uncertainty(%z, %w)
}

physics.invariant @valid {
  %z = physics.parameter "z" "m" : !physics.quantity<"m">
  physics.valid(%z) {low = 0.0 : f64, high = 4.0 : f64}
  // CHECK: physics.valid(%z) {low = 0.000000e+00 : f64, high = 4.000000e+00 : f64}
}

physics.invariant @still {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  physics.relation "~"(%x, %x)
}
// CHECK: physics.invariant @still {
// CHECK-NEXT: %x = physics.parameter "x" "m" : !physics.quantity<"m">
// CHECK-NEXT: physics.relation "~"(%x, %x)
// CHECK-NEXT: }

physics.invariant @optional {
  %dt = physics.parameter "dt" "s" : !physics.quantity<"s">
  %q = physics.parameter "q" "m^2*s" : !physics.quantity<"m^2*s">
  %v, %w = physics.parameter "v" "1" {manifold = @circle} : !physics.quantity<"1">, !physics.quantity<"1">
  // CHECK: %v, %w = physics.parameter "v" "1" {manifold = @circle} : !physics.quantity<"1">, !physics.quantity<"1">
  %n = physics.noise "n" "StudentT"(%q, %dt) {white, freedom = 4.0 : f64, text = "{}", unit = "u"} : !physics.quantity<"m">
  // CHECK-NEXT: %n = physics.noise "n" "StudentT"(%q, %dt) {white, freedom = 4.000000e+00 : f64, text = "{}", unit = "u"} : !physics.quantity<"m">
  // Only these two relations may join different dimensions.
  physics.relation "o<"(%q, %dt)
  physics.relation "<->"(%q, %dt) {note = 1 : i32}
  // CHECK-NEXT: physics.relation "o<"(%q, %dt)
  // CHECK-NEXT: physics.relation "<->"(%q, %dt) {note = 1 : i32}
  %c = physics.constant {value = 299792458.125 : f64} : !physics.quantity<"m/s">
  // CHECK-NEXT: {value = 299792458.125 : f64}
}

// CHECK: physics.manifold @circle attributes {origin = [1.000000e+00 : f64, 0.000000e+00 : f64]} {
// CHECK-NEXT: ^bb0(%a: !physics.quantity<"1">, %b: !physics.quantity<"1">, %turn: !physics.quantity<"1">):
// CHECK-NEXT: physics.yield(%a, %b)
// CHECK-NEXT: } {
// CHECK: physics.yield(%s)
// CHECK-NEXT: } {
// CHECK: physics.yield(%u, %v)
physics.manifold @circle attributes {origin = [1.0 : f64, 0.0 : f64]} {
^bb0(%a: !physics.quantity<"1">, %b: !physics.quantity<"1">, %turn: !physics.quantity<"1">):
  physics.yield(%a, %b)
} {
^bb0(%c: !physics.quantity<"1">, %s: !physics.quantity<"1">, %c0: !physics.quantity<"1">, %s0: !physics.quantity<"1">):
  physics.yield(%s)
} {
^bb0(%u: !physics.quantity<"1">, %v: !physics.quantity<"1">):
  physics.yield(%u, %v)
}

// -----

// CHECK: physics.system {
// CHECK-NEXT: %x = physics.state "x" "m" : !physics.quantity<"m">
// CHECK-NEXT: physics.process @still {
// CHECK-NEXT: physics.next(%x, %x)
// CHECK-NEXT: }
// CHECK-NEXT: physics.measurement @ruler {
// CHECK-NEXT: %z = physics.reading "z" "m" : !physics.quantity<"m">
// CHECK-NEXT: physics.observe(%z, %x)
physics.system {
  %x = physics.state "x" "m" : !physics.quantity<"m">
  physics.process @still {
    physics.next(%x, %x)
  }
  physics.measurement @ruler {
    %z = physics.reading "z" "m" : !physics.quantity<"m">
    physics.observe(%z, %x)
  }
}

// CHECK: physics.system attributes {settings = {precision = "f32"}} {
// CHECK: physics.process @move attributes {linear = true} {
physics.system attributes {settings = {precision = "f32"}} {
  %x = physics.state "x" "m" : !physics.quantity<"m">
  physics.process @move attributes {linear = true} {
    %v = physics.input "v" "m/s" : !physics.quantity<"m/s">
    %moved = physics.input "moved" "m" : !physics.quantity<"m">
    %dt = physics.input "dt" "s" {kind = "step"} : !physics.quantity<"s">
    // CHECK: %dt = physics.input "dt" "s" {kind = "step"} : !physics.quantity<"s">
    physics.next(%x, %moved)
    // CHECK: physics.next(%x, %moved)
    physics.rate(%x, %v)
    // CHECK: physics.rate(%x, %v)
  }
  physics.measurement @ruler {
    %z = physics.reading "z" "m" : !physics.quantity<"m">
    %noisy = physics.input "noisy" "m" : !physics.quantity<"m">
    physics.observe(%z, %noisy)
    // CHECK: physics.observe(%z, %noisy)
  }
}

// -----

func.func private @process(%x: f64, %v: f64, %dt: f64) -> (f64, f64) {
  func.return %x, %v : f64, f64
}

func.func @kalman.jacobian(%x: f64, %v: f64, %dt: f64) {
  %F = kalman.jacobian @process(%x, %v, %dt) {wrt = array<i32: 0, 1>} : !matrix.fixed<2x2xf64>
  // CHECK: %F = kalman.jacobian @process(%x, %v, %dt) {wrt = array<i32: 0, 1>} : !matrix.fixed<2x2xf64>
  func.return
}

func.func @kalman.load(%memory: memref<3xf64>) {
  %P = kalman.load(%memory) : !kalman.uncertainty<2, standard>
  // CHECK: %P = kalman.load(%memory) : !kalman.uncertainty<2, standard>
  func.return
}

func.func @kalman.store(%P: !kalman.uncertainty<2, joseph>, %memory: memref<2x2xf64>) {
  kalman.store(%P, %memory)
  // CHECK: kalman.store(%P, %memory)
  func.return
}

func.func @kalman.from_covariance(%P: !matrix.fixed<2x2xf64, symmetric>) {
  %U, %ok = kalman.from_covariance(%P) : !kalman.uncertainty<2, ud>, i1
  // CHECK: %U, %ok = kalman.from_covariance(%P) : !kalman.uncertainty<2, ud>, i1
  func.return
}

func.func @kalman.covariance(%U: !kalman.uncertainty<2, information>) {
  %P = kalman.covariance(%U) : !matrix.fixed<2x2xf64, symmetric>
  // CHECK: %P = kalman.covariance(%U) : !matrix.fixed<2x2xf64, symmetric>
  func.return
}

func.func @kalman.predict(%P: !kalman.uncertainty<2, standard>, %F: !matrix.fixed<2x2xf64>, %Q: !matrix.fixed<2x2xf64, symmetric>) {
  %P2, %ok = kalman.predict(%P, %F, %Q) {linear} : !kalman.uncertainty<2, standard>, i1
  // CHECK: %P2, %ok = kalman.predict(%P, %F, %Q) {linear} : !kalman.uncertainty<2, standard>, i1
  func.return
}

func.func @kalman.gain(%P: !kalman.uncertainty<2, standard>, %H: !matrix.fixed<1x2xf64>, %R: !matrix.fixed<1x1xf64, symmetric>, %measured: i1) {
  %K = kalman.gain(%P, %H, %R, %measured) {readings = ["z"]} : !kalman.gain_for<1>
  // CHECK: %K = kalman.gain(%P, %H, %R, %measured) {readings = ["z"]} : !kalman.gain_for<1>
  func.return
}

func.func @kalman.update(%P: !kalman.uncertainty<2, standard>, %H: !matrix.fixed<1x2xf64>, %R: !matrix.fixed<1x1xf64, symmetric>, %measured: i1, %y: !matrix.fixed<1x1xf64>, %ok: i32) -> i32 {
  %K = kalman.gain(%P, %H, %R, %measured) {readings = ["z"], linear} : !kalman.gain_for<1>
  %P2, %dx, %residuals, %precisions = kalman.update(%K, %y)
      : !kalman.uncertainty<2, standard>,
      !matrix.fixed<1x2xf64>, !matrix.fixed<1x1xf64>, !matrix.fixed<1x1xf64>
  // CHECK: %P2, %dx, %residuals, %precisions = kalman.update(%K, %y) : !kalman.uncertainty<2, standard>, !matrix.fixed<1x2xf64>, !matrix.fixed<1x1xf64>, !matrix.fixed<1x1xf64>
  func.return %ok : i32
}

func.func @unscented.sigma_points(%P: !matrix.fixed<2x2xf64, symmetric>) {
  %offsets, %P2, %repaired = unscented.sigma_points(%P) {reach = 1.7 : f64}
      : !matrix.fixed<4x2xf64>, !matrix.fixed<2x2xf64, symmetric>, i1
  // CHECK: %offsets, %P2, %repaired = unscented.sigma_points(%P) {reach = 1.700000e+00 : f64} : !matrix.fixed<4x2xf64>, !matrix.fixed<2x2xf64, symmetric>, i1
  func.return
}

func.func @unscented.moments(%Q: !matrix.fixed<2x2xf64, symmetric>, %images: !matrix.fixed<4x2xf64>) {
  %mean, %P, %repaired = unscented.moments(%Q, %images)
      {weight = 0.16 : f64, excess = -1.0 : f64}
      : !matrix.fixed<1x2xf64>, !matrix.fixed<2x2xf64, symmetric>, i1
  // CHECK: %mean, %P, %repaired = unscented.moments(%Q, %images) {weight = 1.600000e-01 : f64, excess = -1.000000e+00 : f64} : !matrix.fixed<1x2xf64>, !matrix.fixed<2x2xf64, symmetric>, i1
  func.return
}

func.func @unscented.cross(%images: !matrix.fixed<4x1xf64>, %offsets: !matrix.fixed<4x2xf64>) {
  %C = unscented.cross(%images, %offsets) {weight = 0.16 : f64} : !matrix.fixed<1x2xf64>
  // CHECK: %C = unscented.cross(%images, %offsets) {weight = 1.600000e-01 : f64} : !matrix.fixed<1x2xf64>
  func.return
}

func.func @particle.draw(%generator: memref<4xi32>) {
  %w = particle.draw "StudentT"(%generator) {freedom = 4.0 : f64} : f64
  // CHECK: %w = particle.draw "StudentT"(%generator) {freedom = 4.000000e+00 : f64} : f64
  func.return
}

func.func @particle.map(%cloud: memref<8x3xf64>, %spare: memref<8x3xf64>) {
  particle.map(%cloud, %spare) {
  ^bb0(%x: f64, %log_weight: f64):
    particle.yield(%x, %log_weight)
  }
  // CHECK: particle.map(%cloud, %spare) {
  // CHECK-NEXT: ^bb0(%x: f64, %log_weight: f64):
  // CHECK-NEXT: particle.yield(%x, %log_weight)
  // CHECK-NEXT: }
  func.return
}

func.func @particle.normalize(%cloud: memref<8x3xf64>) {
  %alive, %effective, %x = particle.normalize(%cloud) : i1, f64, f64
  // CHECK: %alive, %effective, %x = particle.normalize(%cloud) : i1, f64, f64
  func.return
}

func.func @particle.moments(%cloud: memref<8x3xf64>) {
  %mean, %square = particle.moments(%cloud) {
  ^bb0(%x: f64):
    particle.yield(%x)
  } : !matrix.fixed<1x1xf64>, !matrix.fixed<1x1xf64, symmetric>
  // CHECK: %mean, %square = particle.moments(%cloud) {
  // CHECK-NEXT: ^bb0(%x: f64):
  // CHECK-NEXT: particle.yield(%x)
  // CHECK-NEXT: } : !matrix.fixed<1x1xf64>, !matrix.fixed<1x1xf64, symmetric>
  func.return
}

func.func @particle.resample(%spare: memref<8x3xf64>, %cloud: memref<8x3xf64>, %generator: memref<4xi32>) {
  particle.resample(%spare, %cloud, %generator)
  // CHECK: particle.resample(%spare, %cloud, %generator)
  func.return
}

func.func @matrix.from_entries(%one: f64, %dt: f64) {
  %F = matrix.from_entries(%one, %dt, %one) {at = array<i32: 0, 0, 0, 1, 1, 1>}
      : !matrix.fixed<2x2xf64>
  // CHECK: %F = matrix.from_entries(%one, %dt, %one) {at = array<i32: 0, 0, 0, 1, 1, 1>} : !matrix.fixed<2x2xf64>
  func.return
}

func.func @matrix.entry(%P: !matrix.fixed<2x2xf64, symmetric>) {
  %p = matrix.entry(%P) {row = 0, column = 1} : f64
  // CHECK: %p = matrix.entry(%P) {row = 0 : i64, column = 1 : i64} : f64
  func.return
}

func.func @matrix.load(%memory: memref<3xf64>) {
  %P = matrix.load(%memory) : !matrix.fixed<2x2xf64, symmetric>
  // CHECK: %P = matrix.load(%memory) : !matrix.fixed<2x2xf64, symmetric>
  func.return
}

func.func @matrix.store(%P: !matrix.fixed<2x2xf32, symmetric>, %memory: memref<3xf32>) {
  matrix.store(%P, %memory)
  // CHECK: matrix.store(%P, %memory)
  func.return
}

func.func @matrix.transpose(%A: !matrix.fixed<2x3xf64>) {
  %B = matrix.transpose(%A) : !matrix.fixed<3x2xf64>
  // CHECK: %B = matrix.transpose(%A) : !matrix.fixed<3x2xf64>
  func.return
}

func.func @matrix.slice(%H: !matrix.fixed<2x4xf64>) {
  %h = matrix.slice(%H) {row = 1, column = 0} : !matrix.fixed<1x4xf64>
  // CHECK: %h = matrix.slice(%H) {row = 1 : i64, column = 0 : i64} : !matrix.fixed<1x4xf64>
  func.return
}

func.func @matrix.join(%A: !matrix.fixed<2x2xf64>, %B: !matrix.fixed<2x3xf64>) {
  %AB = matrix.join(%A, %B) : !matrix.fixed<2x5xf64>
  // CHECK: %AB = matrix.join(%A, %B) : !matrix.fixed<2x5xf64>
  func.return
}

func.func @matrix.with_row(%P: !matrix.fixed<2x2xf64, symmetric>, %row: !matrix.fixed<1x2xf64>) {
  %Q = matrix.with_row(%P, %row) {row = 1} : !matrix.fixed<2x2xf64, symmetric>
  // CHECK: %Q = matrix.with_row(%P, %row) {row = 1 : i64} : !matrix.fixed<2x2xf64, symmetric>
  func.return
}

func.func @matrix.triangle(%A: !matrix.fixed<2x2xf64>) {
  %L = matrix.triangle(%A) : !matrix.fixed<2x2xf64, unit_lower>
  // CHECK: %L = matrix.triangle(%A) : !matrix.fixed<2x2xf64, unit_lower>
  func.return
}

func.func @matrix.abs_diagonal(%P: !matrix.fixed<2x2xf64, symmetric>) {
  %Q = matrix.abs_diagonal(%P) : !matrix.fixed<2x2xf64, symmetric>
  // CHECK: %Q = matrix.abs_diagonal(%P) : !matrix.fixed<2x2xf64, symmetric>
  func.return
}

func.func @matrix.add(%A: !matrix.fixed<2x2xf64>, %B: !matrix.fixed<2x2xf64, symmetric>) {
  %C = matrix.add(%A, %B) : !matrix.fixed<2x2xf64>
  // CHECK: %C = matrix.add(%A, %B) : !matrix.fixed<2x2xf64>
  func.return
}

func.func @matrix.scale(%A: !matrix.fixed<2x2xf64>, %factor: f64) {
  %B = matrix.scale(%A, %factor) : !matrix.fixed<2x2xf64>
  // CHECK: %B = matrix.scale(%A, %factor) : !matrix.fixed<2x2xf64>
  func.return
}

func.func @matrix.select(%condition: i1, %A: !matrix.fixed<2x2xf64>, %B: !matrix.fixed<2x2xf64>) {
  %C = matrix.select(%condition, %A, %B) : !matrix.fixed<2x2xf64>
  // CHECK: %C = matrix.select(%condition, %A, %B) : !matrix.fixed<2x2xf64>
  func.return
}

func.func @matrix.mul(%A: !matrix.fixed<2x1xf64>, %B: !matrix.fixed<1x2xf64>, %C: !matrix.fixed<2x2xf64, symmetric>) {
  %D = matrix.mul(%A, %B, %C) {subtract} : !matrix.fixed<2x2xf64, symmetric>
  // CHECK: %D = matrix.mul(%A, %B, %C) {subtract} : !matrix.fixed<2x2xf64, symmetric>
  func.return
}

func.func @matrix.congruence(%F: !matrix.fixed<2x3xf64>, %P: !matrix.fixed<3x3xf64, symmetric>) {
  %Q = matrix.congruence(%F, %P) : !matrix.fixed<2x2xf64, symmetric>
  // CHECK: %Q = matrix.congruence(%F, %P) : !matrix.fixed<2x2xf64, symmetric>
  func.return
}

func.func @matrix.ldl(%P: !matrix.fixed<2x2xf64, symmetric>) {
  %L, %d = matrix.ldl(%P) : !matrix.fixed<2x2xf64, unit_lower>, !matrix.fixed<1x2xf64>
  // CHECK: %L, %d = matrix.ldl(%P) : !matrix.fixed<2x2xf64, unit_lower>, !matrix.fixed<1x2xf64>
  func.return
}

func.func @matrix.orthogonalize(%W: !matrix.fixed<2x4xf64>, %w: !matrix.fixed<1x4xf64>) {
  %L, %d = matrix.orthogonalize(%W, %w)
      : !matrix.fixed<2x2xf64, unit_lower>, !matrix.fixed<1x2xf64>
  // CHECK: %L, %d = matrix.orthogonalize(%W, %w) : !matrix.fixed<2x2xf64, unit_lower>, !matrix.fixed<1x2xf64>
  func.return
}

func.func @matrix.downdate(%L: !matrix.fixed<2x2xf64, unit_lower>, %d: !matrix.fixed<1x2xf64>, %h: !matrix.fixed<1x2xf64>, %r: f64) {
  %L2, %d2, %us = matrix.downdate(%L, %d, %h, %r)
      : !matrix.fixed<2x2xf64, unit_lower>, !matrix.fixed<1x2xf64>, !matrix.fixed<1x3xf64>
  // CHECK: %L2, %d2, %us = matrix.downdate(%L, %d, %h, %r) : !matrix.fixed<2x2xf64, unit_lower>, !matrix.fixed<1x2xf64>, !matrix.fixed<1x3xf64>
  func.return
}

func.func @matrix.solve(%L: !matrix.fixed<2x2xf64, unit_lower>, %B: !matrix.fixed<2x3xf64>) {
  %X = matrix.solve(%L, %B) : !matrix.fixed<2x3xf64>
  // CHECK: %X = matrix.solve(%L, %B) : !matrix.fixed<2x3xf64>
  func.return
}

func.func @matrix.map_rows(%A: !matrix.fixed<5x2xf64>) {
  %B = matrix.map_rows(%A) {
  ^bb0(%x: f64, %y: f64):
    %sum = arith.addf %x, %y : f64
    matrix.yield(%sum)
  } : !matrix.fixed<5x1xf64>
  // CHECK: %B = matrix.map_rows(%A) {
  // CHECK-NEXT: ^bb0(%x: f64, %y: f64):
  // CHECK-NEXT: %sum = arith.addf %x, %y : f64
  // CHECK-NEXT: matrix.yield(%sum)
  // CHECK-NEXT: } : !matrix.fixed<5x1xf64>
  func.return
}

func.func @filter.require(%finite: i1, %not_finite: i32, %ok: i32) -> i32 {
  filter.require(%finite, %not_finite)
  // CHECK: filter.require(%finite, %not_finite)
  func.return %ok : i32
}

func.func @filter.section() {
  filter.section "Propagate the covariance"
  // CHECK: filter.section "Propagate the covariance"
  func.return
}

func.func @filter.readings(%Z: memref<2xf64>) {
  filter.readings(%Z)
  // CHECK: filter.readings(%Z)
  func.return
}

func.func @real.wrap(%a: f64) {
  %b = real.wrap(%a) : f64
  // CHECK: %b = real.wrap(%a) : f64
  func.return
}

func.func @real.sincos(%a: f64) {
  %sin, %cos = real.sincos(%a) : f64, f64
  // CHECK: %sin, %cos = real.sincos(%a) : f64, f64
  func.return
}

func.func @real.tally(%a: f64, %b: f64) {
  %both = real.tally(%a, %b) : f64
  // CHECK: %both = real.tally(%a, %b) : f64
  func.return
}

func.func @real.residue(%a: f64) {
  %zero = real.residue(%a) : f64
  // CHECK: %zero = real.residue(%a) : f64
  func.return
}

func.func @real.is_finite(%a: f32) {
  %ok = real.is_finite(%a) : i1
  // CHECK: %ok = real.is_finite(%a) : i1
  func.return
}

func.func @matrix.yield(%A: !matrix.fixed<5x2xf64>) {
  %B = matrix.map_rows(%A) {
  ^bb0(%b: f64, %a: f64):
    matrix.yield(%a, %b)
    // CHECK: matrix.yield(%a, %b)
  } : !matrix.fixed<5x2xf64>
  func.return
}
