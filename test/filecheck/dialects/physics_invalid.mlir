// RUN: nkf-opt %s --split-input-file --verify-diagnostics | filecheck %s

// CHECK: error: 'm^' is not a dimension such as kg*m/s^2
physics.invariant @i {
  %a = physics.parameter "a" "m" : !physics.quantity<"m^">
}

// -----

// CHECK: error: '' is not a dimension
physics.invariant @i {
  %a = physics.parameter "a" "m" : !physics.quantity<"">
}

// -----

// CHECK: error: 'physics.parameter' is malformed: it needs components, all of one dimension
physics.invariant @i {
  %a, %b = physics.parameter "a" "m" : !physics.quantity<"m">, !physics.quantity<"s">
}

// -----

// CHECK: error: 'physics.parameter' is malformed: kind must be one of
physics.invariant @i {
  %a = physics.parameter "a" "m" {kind = "speed"} : !physics.quantity<"m">
}

// -----

// CHECK: error: 'physics.parameter' is malformed: there is no manifold @absent with 1 components
physics.invariant @i {
  %a = physics.parameter "a" "1" {manifold = @absent} : !physics.quantity<"1">
}

// -----

// CHECK: error: 'physics.parameter' is malformed: a point on a manifold has dimension m, but must have 1
physics.manifold @c attributes {origin = [1.0 : f64]} {
^bb0(%a: !physics.quantity<"1">, %b: !physics.quantity<"1">):
  physics.yield(%a)
} {
^bb0(%a: !physics.quantity<"1">, %b: !physics.quantity<"1">):
  physics.yield(%a)
} {
^bb0(%a: !physics.quantity<"1">):
  physics.yield(%a)
}
physics.invariant @i {
  %a = physics.parameter "a" "m" {manifold = @c} : !physics.quantity<"m">
}

// -----

// CHECK: error: 'physics.input' is malformed: a step is one number
physics.system {
  %x = physics.state "x" "m" : !physics.quantity<"m">
  physics.process @p {
    %a, %b = physics.input "dt" "s" {kind = "step"} : !physics.quantity<"s">, !physics.quantity<"s">
  }
  physics.measurement @m {
    %z = physics.reading "z" "m" : !physics.quantity<"m">
    physics.observe(%z, %x)
  }
}

// -----

// CHECK: error: 'physics.parameter' is malformed: {{.*}}expects parent op 'physics.invariant'
%a = physics.parameter "a" "m" : !physics.quantity<"m">

// -----

// CHECK: error: 'physics.state' is malformed: {{.*}}expects parent op 'physics.system'
physics.invariant @i {
  %a = physics.state "a" "m" : !physics.quantity<"m">
}

// -----

// CHECK: error: 'physics.reading' is malformed: {{.*}}expects parent op 'physics.measurement'
physics.system {
  %x = physics.state "x" "m" : !physics.quantity<"m">
  physics.process @p {
    %z = physics.reading "z" "m" : !physics.quantity<"m">
  }
  physics.measurement @m {
    %z = physics.reading "z" "m" : !physics.quantity<"m">
    physics.observe(%z, %x)
  }
}

// -----

// CHECK: error: 'physics.constant' is malformed: the value must be finite
physics.invariant @i {
  %a = physics.constant {value = 0x7ff8000000000000 : f64} : !physics.quantity<"m">
}

// -----

// CHECK: error: 'physics.add' is malformed: the right operand has dimension s, but must have m
physics.invariant @i {
  %a = physics.parameter "a" "m" : !physics.quantity<"m">
  %b = physics.parameter "b" "s" : !physics.quantity<"s">
  %c = physics.add(%a, %b) : !physics.quantity<"m">
}

// -----

// CHECK: error: 'physics.sub' is malformed: the result has dimension s, but must have m
physics.invariant @i {
  %a = physics.parameter "a" "m" : !physics.quantity<"m">
  %c = physics.sub(%a, %a) : !physics.quantity<"s">
}

// -----

// CHECK: error: 'physics.mul' is malformed: the result has dimension m, but must have m*s
physics.invariant @i {
  %a = physics.parameter "a" "m" : !physics.quantity<"m">
  %b = physics.parameter "b" "s" : !physics.quantity<"s">
  %c = physics.mul(%a, %b) : !physics.quantity<"m">
}

// -----

// CHECK: error: 'physics.div' is malformed: the result has dimension m, but must have m/s
physics.invariant @i {
  %a = physics.parameter "a" "m" : !physics.quantity<"m">
  %b = physics.parameter "b" "s" : !physics.quantity<"s">
  %c = physics.div(%a, %b) : !physics.quantity<"m">
}

// -----

// CHECK: error: 'physics.derivative' is malformed: the result has dimension m, but must have m/s
physics.invariant @i {
  %a = physics.parameter "a" "m" : !physics.quantity<"m">
  %b = physics.parameter "b" "s" : !physics.quantity<"s">
  %c = physics.derivative(%a, %b) : !physics.quantity<"m">
}

// -----

// CHECK: error: 'physics.pow' is malformed: the exponent has dimension s, but must have 1
physics.invariant @i {
  %a = physics.parameter "a" "1" : !physics.quantity<"1">
  %b = physics.parameter "b" "s" : !physics.quantity<"s">
  %c = physics.pow(%a, %b) : !physics.quantity<"1">
}

// -----

// CHECK: error: 'physics.pow' is malformed: a power of m must be constant
physics.invariant @i {
  %a = physics.parameter "a" "m" : !physics.quantity<"m">
  %b = physics.parameter "b" "1" : !physics.quantity<"1">
  %c = physics.pow(%a, %b) : !physics.quantity<"m">
}

// -----

// CHECK: error: 'physics.pow' is malformed: the result has dimension m^3, not (m)^2.0
physics.invariant @i {
  %a = physics.parameter "a" "m" : !physics.quantity<"m">
  %b = physics.constant {value = 2.0 : f64} : !physics.quantity<"1">
  %c = physics.pow(%a, %b) : !physics.quantity<"m^3">
}

// -----

// CHECK: error: 'physics.neg' is malformed: the result has dimension s, but must have m
physics.invariant @i {
  %a = physics.parameter "a" "m" : !physics.quantity<"m">
  %c = physics.neg(%a) : !physics.quantity<"s">
}

// -----

// CHECK: error: 'physics.apply' is malformed: there is no function 'erf'
physics.invariant @i {
  %a = physics.parameter "a" "1" : !physics.quantity<"1">
  %c = physics.apply "erf"(%a) : !physics.quantity<"1">
}

// -----

// CHECK: error: 'physics.apply' is malformed: 'min' takes 2
physics.invariant @i {
  %a = physics.parameter "a" "1" : !physics.quantity<"1">
  %c = physics.apply "min"(%a) : !physics.quantity<"1">
}

// -----

// CHECK: error: 'physics.apply' is malformed: the second argument has dimension s, but must have m
physics.invariant @i {
  %a = physics.parameter "a" "m" : !physics.quantity<"m">
  %b = physics.parameter "b" "s" : !physics.quantity<"s">
  %c = physics.apply "arctan2"(%a, %b) : !physics.quantity<"1">
}

// -----

// CHECK: error: 'physics.apply' is malformed: 'sin' needs a dimensionless argument, not m
physics.invariant @i {
  %a = physics.parameter "a" "m" : !physics.quantity<"m">
  %c = physics.apply "sin"(%a) : !physics.quantity<"1">
}

// -----

// CHECK: error: 'physics.apply' is malformed: the result has dimension m, but must have m^(1/2)
physics.invariant @i {
  %a = physics.parameter "a" "m" : !physics.quantity<"m">
  %c = physics.apply "sqrt"(%a) : !physics.quantity<"m">
}

// -----

// CHECK: error: 'physics.compare' is malformed: the predicate must be one of
physics.invariant @i {
  %a = physics.parameter "a" "m" : !physics.quantity<"m">
  %c = physics.compare "~"(%a, %a) : i1
}

// -----

// CHECK: error: 'physics.compare' is malformed: the right operand has dimension s, but must have m
physics.invariant @i {
  %a = physics.parameter "a" "m" : !physics.quantity<"m">
  %b = physics.parameter "b" "s" : !physics.quantity<"s">
  %c = physics.compare "<"(%a, %b) : i1
}

// -----

// CHECK: error: 'physics.select' is malformed: the first choice has dimension s
physics.invariant @i {
  %a = physics.parameter "a" "m" : !physics.quantity<"m">
  %b = physics.parameter "b" "s" : !physics.quantity<"s">
  %c = physics.compare "<"(%a, %a) : i1
  %d = physics.select(%c, %b, %a) : !physics.quantity<"m">
}

// -----

// CHECK: error: 'physics.select' is malformed: the second choice has dimension s
physics.invariant @i {
  %a = physics.parameter "a" "m" : !physics.quantity<"m">
  %b = physics.parameter "b" "s" : !physics.quantity<"s">
  %c = physics.compare "<"(%a, %a) : i1
  %d = physics.select(%c, %a, %b) : !physics.quantity<"m">
}

// -----

// CHECK: error: 'physics.noise' is malformed: the variance has dimension m, but must have m^2
physics.invariant @i {
  %a = physics.parameter "a" "m" : !physics.quantity<"m">
  %w = physics.noise "w" "Gaussian"(%a) : !physics.quantity<"m">
}

// -----

// CHECK: error: 'physics.noise' is malformed: the variance has dimension m^2, but must have m^2*s
physics.invariant @i {
  %a = physics.parameter "a" "m^2" : !physics.quantity<"m^2">
  %w = physics.noise "w" "Gaussian"(%a) {white} : !physics.quantity<"m">
}

// -----

// CHECK: error: 'physics.noise' is malformed: the variance must not be negative
physics.invariant @i {
  %a = physics.constant {value = -1.0 : f64} : !physics.quantity<"1">
  %w = physics.noise "w" "Gaussian"(%a) : !physics.quantity<"1">
}

// -----

// CHECK: error: 'physics.noise' is malformed: only white noise has a duration
physics.invariant @i {
  %a = physics.parameter "a" "1" : !physics.quantity<"1">
  %t = physics.parameter "t" "s" : !physics.quantity<"s">
  %w = physics.noise "w" "Gaussian"(%a, %t) : !physics.quantity<"1">
}

// -----

// CHECK: error: 'physics.noise' is malformed: the duration has dimension m, but must have s
physics.invariant @i {
  %a = physics.parameter "a" "s" : !physics.quantity<"s">
  %t = physics.parameter "t" "m" : !physics.quantity<"m">
  %w = physics.noise "w" "Gaussian"(%a, %t) {white} : !physics.quantity<"1">
}

// -----

// CHECK: error: 'physics.noise' is malformed: Student's t needs a positive 'freedom'
physics.invariant @i {
  %a = physics.parameter "a" "1" : !physics.quantity<"1">
  %w = physics.noise "w" "StudentT"(%a) : !physics.quantity<"1">
}

// -----

// CHECK: error: 'physics.relation' is malformed: the relation must be one of
physics.invariant @i {
  %a = physics.parameter "a" "m" : !physics.quantity<"m">
  physics.relation "!="(%a, %a)
}

// -----

// CHECK: error: 'physics.relation' is malformed: the right side has dimension s, but must have m
physics.invariant @i {
  %a = physics.parameter "a" "m" : !physics.quantity<"m">
  %b = physics.parameter "b" "s" : !physics.quantity<"s">
  physics.relation "~"(%a, %b)
}

// -----

// CHECK: error: 'physics.piecewise' is malformed: it needs one region more than cases
physics.invariant @i {
  %a = physics.parameter "a" "m" : !physics.quantity<"m">
  %c = physics.compare "<"(%a, %a) : i1
  physics.piecewise(%c) {
  }
}

// -----

// CHECK: error: 'physics.piecewise' is malformed: a case holds only relations and further cases
physics.invariant @i {
  physics.piecewise {
    %a = physics.constant {value = 1.0 : f64} : !physics.quantity<"m">
  }
}

// -----

// CHECK: error: 'physics.piecewise' is malformed: its regions take no arguments
physics.invariant @i {
  physics.piecewise {
  ^bb0(%a: !physics.quantity<"m">):
    physics.relation "~"(%a, %a)
  }
}

// -----

// CHECK: error: 'physics.uncertainty' is malformed: the first operand must come from 'physics.parameter'
physics.invariant @i {
  %a = physics.constant {value = 1.0 : f64} : !physics.quantity<"m">
  physics.uncertainty(%a, %a)
}

// -----

// CHECK: error: 'physics.uncertainty' is malformed: it must name the first component
physics.invariant @i {
  %a, %b = physics.parameter "a" "m" : !physics.quantity<"m">, !physics.quantity<"m">
  physics.uncertainty(%b, %a, %a)
}

// -----

// CHECK: error: 'physics.uncertainty' is malformed: it needs 1 errors
physics.invariant @i {
  %a = physics.parameter "a" "m" : !physics.quantity<"m">
  physics.uncertainty(%a)
}

// -----

// CHECK: error: 'physics.uncertainty' is malformed: an error has dimension s, but must have m
physics.invariant @i {
  %a = physics.parameter "a" "m" : !physics.quantity<"m">
  %b = physics.parameter "b" "s" : !physics.quantity<"s">
  physics.uncertainty(%a, %b)
}

// -----

// CHECK: error: 'physics.valid' is malformed: the first operand must come from 'physics.reading'
physics.system {
  %x = physics.state "x" "m" : !physics.quantity<"m">
  physics.process @p {
    physics.next(%x, %x)
  }
  physics.measurement @m {
    physics.valid(%x)
  }
}

// -----

// CHECK: error: 'physics.valid' is malformed: the range is empty
physics.invariant @i {
  %a = physics.parameter "a" "m" : !physics.quantity<"m">
  physics.valid(%a) {low = 2.0 : f64, high = 1.0 : f64}
}

// -----

// CHECK: error: 'physics.valid' is malformed: the range is empty
physics.invariant @i {
  %a = physics.parameter "a" "m" : !physics.quantity<"m">
  physics.valid(%a) {low = 0x7ff8000000000000 : f64}
}

// -----

// CHECK: error: 'physics.invariant' is malformed: it cannot hold 'arith.constant'
physics.invariant @i {
  %a = arith.constant true
}

// -----

// CHECK: error: 'physics.invariant' is malformed: two of its variables are named 'a'
physics.invariant @i {
  %a = physics.parameter "a" "m" : !physics.quantity<"m">
  %b = physics.parameter "a" "m" : !physics.quantity<"m">
}

// -----

// CHECK: error: 'physics.invariant' is malformed: a parameter has two uncertainties
physics.invariant @i {
  %a = physics.parameter "a" "m" : !physics.quantity<"m">
  physics.uncertainty(%a, %a)
  physics.uncertainty(%a, %a)
}

// -----

// CHECK: error: 'physics.invariant' is malformed: a reading has two 'physics.valid'
physics.invariant @i {
  %a = physics.parameter "a" "m" : !physics.quantity<"m">
  physics.valid(%a)
  physics.valid(%a)
}

// -----

// CHECK: error: 'physics.invariant' is malformed: its regions take no arguments
physics.invariant @i {
^bb0(%a: !physics.quantity<"m">):
  physics.relation "~"(%a, %a)
}

// -----

// CHECK: error: 'builtin.module' is malformed: Redefinition of symbol "i"
physics.invariant @i {
}
physics.invariant @i {
}

// -----

// CHECK: error: 'physics.manifold' is malformed: 'plus' must take a point and a shorter offset
physics.manifold @c attributes {origin = [1.0 : f64]} {
^bb0(%a: !physics.quantity<"1">):
  physics.yield(%a)
} {
^bb0(%a: !physics.quantity<"1">, %b: !physics.quantity<"1">):
  physics.yield(%a)
} {
^bb0(%a: !physics.quantity<"1">):
  physics.yield(%a)
}

// -----

// CHECK: error: 'physics.manifold' is malformed: the origin must be finite
physics.manifold @c attributes {origin = [0x7ff8000000000000 : f64]} {
^bb0(%a: !physics.quantity<"1">, %b: !physics.quantity<"1">):
  physics.yield(%a)
} {
^bb0(%a: !physics.quantity<"1">, %b: !physics.quantity<"1">):
  physics.yield(%a)
} {
^bb0(%a: !physics.quantity<"1">):
  physics.yield(%a)
}

// -----

// CHECK: error: 'physics.manifold' is malformed: 'minus' must take 2 numbers and yield 1
physics.manifold @c attributes {origin = [1.0 : f64]} {
^bb0(%a: !physics.quantity<"1">, %b: !physics.quantity<"1">):
  physics.yield(%a)
} {
^bb0(%a: !physics.quantity<"1">):
  physics.yield(%a)
} {
^bb0(%a: !physics.quantity<"1">):
  physics.yield(%a)
}

// -----

// CHECK: error: 'physics.manifold' is malformed: 'plus' must take and yield dimensionless quantities
physics.manifold @c attributes {origin = [1.0 : f64]} {
^bb0(%a: !physics.quantity<"1">, %b: f64):
  physics.yield(%a)
} {
^bb0(%a: !physics.quantity<"1">, %b: !physics.quantity<"1">):
  physics.yield(%a)
} {
^bb0(%a: !physics.quantity<"1">):
  physics.yield(%a)
}

// -----

// CHECK: error: 'physics.manifold' is malformed: it cannot hold 'physics.noise'
physics.manifold @c attributes {origin = [1.0 : f64]} {
^bb0(%a: !physics.quantity<"1">, %b: !physics.quantity<"1">):
  %w = physics.noise "w" "Gaussian"(%a) : !physics.quantity<"1">
  physics.yield(%a)
} {
^bb0(%a: !physics.quantity<"1">, %b: !physics.quantity<"1">):
  physics.yield(%a)
} {
^bb0(%a: !physics.quantity<"1">):
  physics.yield(%a)
}

// -----

// CHECK: error: 'physics.next' is malformed: the first operand must come from 'physics.state'
physics.system {
  %x = physics.state "x" "m" : !physics.quantity<"m">
  physics.process @p {
    %u = physics.input "u" "m" : !physics.quantity<"m">
    physics.next(%u, %x)
  }
  physics.measurement @m {
    %z = physics.reading "z" "m" : !physics.quantity<"m">
    physics.observe(%z, %x)
  }
}

// -----

// CHECK: error: 'physics.next' is malformed: the value has dimension s, but must have m
physics.system {
  %x = physics.state "x" "m" : !physics.quantity<"m">
  physics.process @p {
    %u = physics.input "u" "s" : !physics.quantity<"s">
    physics.next(%x, %u)
  }
  physics.measurement @m {
    %z = physics.reading "z" "m" : !physics.quantity<"m">
    physics.observe(%z, %x)
  }
}

// -----

// CHECK: error: 'physics.rate' is malformed: the value has dimension m, but must have m/s
physics.system {
  %x = physics.state "x" "m" : !physics.quantity<"m">
  physics.process @p {
    physics.rate(%x, %x)
  }
  physics.measurement @m {
    %z = physics.reading "z" "m" : !physics.quantity<"m">
    physics.observe(%z, %x)
  }
}

// -----

// CHECK: error: 'physics.rate' is malformed: a point on a manifold has no rate
physics.manifold @c attributes {origin = [1.0 : f64]} {
^bb0(%a: !physics.quantity<"1">, %b: !physics.quantity<"1">):
  physics.yield(%a)
} {
^bb0(%a: !physics.quantity<"1">, %b: !physics.quantity<"1">):
  physics.yield(%a)
} {
^bb0(%a: !physics.quantity<"1">):
  physics.yield(%a)
}
physics.system {
  %x = physics.state "x" "1" {manifold = @c} : !physics.quantity<"1">
  physics.process @p {
    %v = physics.input "v" "1/s" : !physics.quantity<"1/s">
    physics.rate(%x, %v)
  }
}

// -----

// CHECK: error: 'physics.observe' is malformed: the first operand must come from 'physics.reading'
physics.system {
  %x = physics.state "x" "m" : !physics.quantity<"m">
  physics.process @p {
    physics.next(%x, %x)
  }
  physics.measurement @m {
    physics.observe(%x, %x)
  }
}

// -----

// CHECK: error: 'physics.process' is malformed: it needs one 'physics.next' for each component of each 'physics.state'
physics.system {
  %x = physics.state "x" "m" : !physics.quantity<"m">
  physics.process @p {
    %u = physics.input "u" "m" : !physics.quantity<"m">
  }
  physics.measurement @m {
    %z = physics.reading "z" "m" : !physics.quantity<"m">
    physics.observe(%z, %x)
  }
}

// -----

// CHECK: error: 'physics.process' is malformed: it needs one 'physics.next' for each
physics.system {
  %x = physics.state "x" "m" : !physics.quantity<"m">
  physics.process @p {
    physics.next(%x, %x)
    physics.next(%x, %x)
  }
  physics.measurement @m {
    %z = physics.reading "z" "m" : !physics.quantity<"m">
    physics.observe(%z, %x)
  }
}

// -----

// CHECK: error: 'physics.process' is malformed: rates need an input of kind 'step' in seconds
physics.system {
  %x = physics.state "x" "m" : !physics.quantity<"m">
  physics.process @p {
    %v = physics.input "v" "m/s" : !physics.quantity<"m/s">
    physics.next(%x, %x)
    physics.rate(%x, %v)
  }
  physics.measurement @m {
    %z = physics.reading "z" "m" : !physics.quantity<"m">
    physics.observe(%z, %x)
  }
}

// -----

// CHECK: error: 'physics.process' is malformed: a state has two rates
physics.system {
  %x = physics.state "x" "m" : !physics.quantity<"m">
  physics.process @p {
    %v = physics.input "v" "m/s" : !physics.quantity<"m/s">
    physics.next(%x, %x)
    physics.rate(%x, %v)
    physics.rate(%x, %v)
  }
  physics.measurement @m {
    %z = physics.reading "z" "m" : !physics.quantity<"m">
    physics.observe(%z, %x)
  }
}

// -----

// CHECK: error: 'physics.process' is malformed: it has more than one step
physics.system {
  %x = physics.state "x" "m" : !physics.quantity<"m">
  physics.process @p {
    %dt = physics.input "dt" "s" {kind = "step"} : !physics.quantity<"s">
    %h = physics.input "h" "s" {kind = "step"} : !physics.quantity<"s">
  }
  physics.measurement @m {
    %z = physics.reading "z" "m" : !physics.quantity<"m">
    physics.observe(%z, %x)
  }
}

// -----

// CHECK: error: 'physics.process' is malformed: white noise outside a rate needs a duration
physics.system {
  %x = physics.state "x" "m" : !physics.quantity<"m">
  physics.process @p {
    %q = physics.input "q" "m^2*s" : !physics.quantity<"m^2*s">
    %w = physics.noise "w" "Gaussian"(%q) {white} : !physics.quantity<"m">
    %y = physics.add(%x, %w) : !physics.quantity<"m">
    physics.next(%x, %y)
  }
  physics.measurement @m {
    %z = physics.reading "z" "m" : !physics.quantity<"m">
    physics.observe(%z, %x)
  }
}

// -----

// CHECK: error: 'physics.process' is malformed: noise in a rate must be white, with no duration
physics.system {
  %x = physics.state "x" "m" : !physics.quantity<"m">
  physics.process @p {
    %q = physics.input "q" "m^2/s^2" : !physics.quantity<"m^2/s^2">
    %w = physics.noise "w" "Gaussian"(%q) : !physics.quantity<"m/s">
    physics.rate(%x, %w)
  }
  physics.measurement @m {
    %z = physics.reading "z" "m" : !physics.quantity<"m">
    physics.observe(%z, %x)
  }
}

// -----

// CHECK: error: 'physics.process' is malformed: it cannot hold 'physics.opaque'
physics.system {
  %x = physics.state "x" "m" : !physics.quantity<"m">
  physics.process @p {
    %a = physics.opaque "why" : !physics.quantity<"m">
    physics.next(%x, %a)
  }
  physics.measurement @m {
    %z = physics.reading "z" "m" : !physics.quantity<"m">
    physics.observe(%z, %x)
  }
}

// -----

// CHECK: error: 'physics.measurement' is malformed: it cannot hold 'physics.derivative'
physics.system {
  %x = physics.state "x" "m" : !physics.quantity<"m">
  physics.process @p {
    physics.next(%x, %x)
  }
  physics.measurement @m {
    %a = physics.derivative(%x, %x) : !physics.quantity<"1">
  }
}

// -----

// CHECK: error: 'physics.measurement' is malformed: it needs one 'physics.observe' for each component of each 'physics.reading'
physics.system {
  %x = physics.state "x" "m" : !physics.quantity<"m">
  physics.process @p {
    physics.next(%x, %x)
  }
  physics.measurement @m {
    %z = physics.reading "z" "m" : !physics.quantity<"m">
  }
}

// -----

// CHECK: error: 'physics.measurement' is malformed: no formula can use a reading
physics.system {
  %x = physics.state "x" "m" : !physics.quantity<"m">
  physics.process @p {
    physics.next(%x, %x)
  }
  physics.measurement @m {
    %z = physics.reading "z" "m" : !physics.quantity<"m">
    physics.observe(%z, %z)
  }
}

// -----

// CHECK: error: 'physics.measurement' is malformed: two of its variables are named 'z'
physics.system {
  %x = physics.state "x" "m" : !physics.quantity<"m">
  physics.process @p {
    physics.next(%x, %x)
  }
  physics.measurement @m {
    %z = physics.reading "z" "m" : !physics.quantity<"m">
    %u = physics.input "z" "m" : !physics.quantity<"m">
  }
}

// -----

// CHECK: error: 'physics.measurement' is malformed: a reading has two 'physics.valid'
physics.system {
  %x = physics.state "x" "m" : !physics.quantity<"m">
  physics.process @p {
    physics.next(%x, %x)
  }
  physics.measurement @m {
    %z = physics.reading "z" "m" : !physics.quantity<"m">
    physics.observe(%z, %x)
    physics.valid(%z)
    physics.valid(%z)
  }
}

// -----

// CHECK: error: 'physics.process' is malformed: its regions take no arguments
physics.system {
  %x = physics.state "x" "m" : !physics.quantity<"m">
  physics.process @p {
  ^bb0(%a: !physics.quantity<"m">):
    physics.next(%x, %a)
  }
  physics.measurement @m {
    %z = physics.reading "z" "m" : !physics.quantity<"m">
    physics.observe(%z, %x)
  }
}

// -----

// CHECK: error: 'physics.system' is malformed: its regions take no arguments
physics.system {
^bb0(%a: !physics.quantity<"m">):
  %x = physics.state "x" "m" : !physics.quantity<"m">
  physics.process @p {
    physics.next(%x, %x)
  }
  physics.measurement @m {
    %z = physics.reading "z" "m" : !physics.quantity<"m">
    physics.observe(%z, %x)
  }
}

// -----

// CHECK: error: 'physics.system' is malformed: it holds only states, a process and measurements
physics.system {
  %x = physics.state "x" "m" : !physics.quantity<"m">
  %c = physics.constant {value = 1.0 : f64} : !physics.quantity<"m">
  physics.process @p {
    physics.next(%x, %x)
  }
  physics.measurement @m {
    %z = physics.reading "z" "m" : !physics.quantity<"m">
    physics.observe(%z, %x)
  }
}

// -----

// CHECK: error: 'physics.system' is malformed: it needs exactly one process
physics.system {
  %x = physics.state "x" "m" : !physics.quantity<"m">
  physics.measurement @m {
    %z = physics.reading "z" "m" : !physics.quantity<"m">
    physics.observe(%z, %x)
  }
}

// -----

// CHECK: error: 'physics.system' is malformed: it needs a measurement
physics.system {
  %x = physics.state "x" "m" : !physics.quantity<"m">
  physics.process @p {
    physics.next(%x, %x)
  }
}

// -----

// CHECK: error: 'physics.system' is malformed: two of its models have one name
physics.system {
  %x = physics.state "x" "m" : !physics.quantity<"m">
  physics.measurement @m {
    %z = physics.reading "z" "m" : !physics.quantity<"m">
    physics.observe(%z, %x)
  }
  physics.process @p {
    physics.next(%x, %x)
  }
  physics.measurement @m {
    %z = physics.reading "z" "m" : !physics.quantity<"m">
    physics.observe(%z, %x)
  }
}

// -----

// CHECK: error: 'physics.system' is malformed: two of its variables are named 'x'
physics.system {
  %x = physics.state "x" "m" : !physics.quantity<"m">
  %y = physics.state "x" "m" : !physics.quantity<"m">
  physics.process @p {
    physics.next(%x, %x)
    physics.next(%y, %y)
  }
  physics.measurement @m {
    %z = physics.reading "z" "m" : !physics.quantity<"m">
    physics.observe(%z, %x)
  }
}

// -----

// CHECK: error: 'physics.neg' uses a value that is not defined before it
%a = physics.constant {value = 1.0 : f64} : !physics.quantity<"m">
physics.invariant @i {
  %b = physics.neg(%a) : !physics.quantity<"m">
}
