// RUN: nkf-opt %s --split-input-file --verify-diagnostics -p nkf-select 2> %t | filecheck %s
// RUN: filecheck %s --check-prefixes=WARN < %t

// States come in the order of the left sides, and the other parameters are inputs, used or not.
// CHECK-NOT: physics.invariant
// CHECK: physics.system {
// CHECK-NEXT: [[V:%\w+]] = physics.state "v"
// CHECK-NEXT: [[X:%\w+]] = physics.state "x"
// CHECK-NEXT: physics.process @cart_process {
// CHECK-NEXT: physics.input "unused"
// CHECK-NEXT: [[DT:%\w+]] = physics.input "dt" "s" {kind = "step"}
// CHECK: [[W:%\w+]] = physics.noise "w"
// CHECK: [[PUSHED:%\w+]] = physics.add([[V]], [[W]])
// CHECK: [[WAY:%\w+]] = physics.mul([[V]], [[DT]])
// CHECK: [[MOVED:%\w+]] = physics.add([[X]], [[WAY]])
// CHECK-NEXT: physics.next([[V]], [[PUSHED]])
// CHECK-NEXT: physics.next([[X]], [[MOVED]])
physics.invariant @cart_process {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  %unused = physics.parameter "unused" "kg" : !physics.quantity<"kg">
  %dt = physics.parameter "dt" "s" : !physics.quantity<"s">
  %v = physics.parameter "v" "m/s" : !physics.quantity<"m/s">
  %q = physics.constant {value = 2.0 : f64} : !physics.quantity<"m^2/s^2">
  %w = physics.noise "w" "Gaussian"(%q) : !physics.quantity<"m/s">
  %pushed = physics.add(%v, %w) : !physics.quantity<"m/s">
  %way = physics.mul(%v, %dt) : !physics.quantity<"m">
  %moved = physics.add(%x, %way) : !physics.quantity<"m">
  physics.relation "~"(%v, %pushed)
  physics.relation "=="(%x, %moved)
}

// The signal's error is added, its range is kept, and its noise does not share the process's name.
// CHECK: physics.measurement @ruler_measure {
// CHECK-NEXT: [[Z:%\w+]] = physics.reading "z"
// CHECK: [[E:%\w+]] = physics.noise "w{{[^"]+}}"
// CHECK-NEXT: [[NOISY:%\w+]] = physics.add([[X]], [[E]])
// CHECK-NEXT: physics.observe([[Z]], [[NOISY]])
// CHECK-NEXT: physics.valid([[Z]]) {low = 0.000000e+00 : f64}
// CHECK-NOT: physics.invariant
// CHECK-NOT: @unrelated
physics.invariant @ruler_measure {
  %z = physics.parameter "z" "m" : !physics.quantity<"m">
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  %r = physics.constant {value = 3.0 : f64} : !physics.quantity<"m^2">
  %e = physics.noise "w" "Gaussian"(%r) : !physics.quantity<"m">
  physics.uncertainty(%z, %e)
  physics.valid(%z) {low = 0.0 : f64}
  physics.relation "~"(%z, %x)
}
physics.invariant @unrelated {
}

// -----

// The first true case wins. What a case leaves out keeps its value, or has no rate.
// CHECK: [[X:%\w+]] = physics.state "x"
// CHECK: [[Y:%\w+]] = physics.state "y"
// CHECK: [[A:%\w+]] = physics.input "a"
// CHECK: [[B:%\w+]] = physics.input "b"
// CHECK: [[V:%\w+]] = physics.input "v"
// CHECK: physics.input "h" "s" {kind = "step"}
// CHECK: [[LESS:%\w+]] = physics.compare "<"([[A]], [[B]])
// CHECK: [[MORE:%\w+]] = physics.compare ">"([[A]], [[B]])
// CHECK: [[REST:%\w+]] = physics.select([[MORE]], [[B]], [[X]])
// CHECK: [[NEXT:%\w+]] = physics.select([[LESS]], [[A]], [[REST]])
// CHECK: [[ZERO:%\w+]] = physics.constant {value = 0.0
// CHECK: [[LATE:%\w+]] = physics.select([[MORE]], [[V]], [[ZERO]])
// CHECK: [[RATE:%\w+]] = physics.select([[LESS]], [[ZERO]], [[LATE]])
// CHECK: physics.constant {value = 1.000000e-06 : f64} : !physics.quantity<"m^2">
// CHECK-NEXT: [[W:%\w+]] = physics.noise "x" "Gaussian"
// CHECK-NEXT: [[NOISY:%\w+]] = physics.add([[NEXT]], [[W]])
// CHECK-NEXT: physics.next([[X]], [[NOISY]])
// CHECK: physics.rate([[Y]], [[RATE]])
// WARN: warning: no variance is given for 'x', 'y'; assuming 1e-6
physics.invariant @process {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  %y = physics.parameter "y" "m" : !physics.quantity<"m">
  %a = physics.parameter "a" "m" : !physics.quantity<"m">
  %b = physics.parameter "b" "m" : !physics.quantity<"m">
  %v = physics.parameter "v" "m/s" : !physics.quantity<"m/s">
  %h = physics.parameter "h" "s" : !physics.quantity<"s">
  %less = physics.compare "<"(%a, %b) : i1
  %more = physics.compare ">"(%a, %b) : i1
  %dy = physics.derivative(%y, %h) : !physics.quantity<"m/s">
  physics.piecewise(%less, %more) {
    physics.relation "~"(%x, %a)
  } {
    physics.relation "~"(%x, %b)
    physics.relation "~"(%dy, %v)
  } {
  }
}
// WARN: warning: 'u' is an extra, so its uncertainty and range do not apply
// WARN: warning: 'measure' depends on no state
physics.invariant @measure {
  %u = physics.parameter "u" "m" : !physics.quantity<"m">
  %z = physics.parameter "z" "m" : !physics.quantity<"m">
  physics.valid(%u) {low = 0.0 : f64}
  physics.relation "~"(%z, %u)
}

// -----

// A point on a manifold takes one noise for each degree of freedom, through its own plus.
// CHECK: [[C:%\w+]], [[S:%\w+]] = physics.state "p"
// CHECK: [[W:%\w+]] = physics.noise "p"
// CHECK-NOT: physics.noise
// CHECK: [[CW:%\w+]] = physics.mul([[C]], [[W]])
// CHECK-NEXT: [[MOVED:%\w+]] = physics.add([[S]], [[CW]])
// CHECK-NEXT: physics.next([[C]], [[C]])
// CHECK-NEXT: physics.next([[S]], [[MOVED]])
physics.manifold @circle attributes {origin = [1.0 : f64, 0.0 : f64]} {
^bb0(%c: !physics.quantity<"1">, %s: !physics.quantity<"1">, %turn: !physics.quantity<"1">):
  %ct = physics.mul(%c, %turn) : !physics.quantity<"1">
  %moved = physics.add(%s, %ct) : !physics.quantity<"1">
  physics.yield(%c, %moved)
} {
^bb0(%c: !physics.quantity<"1">, %s: !physics.quantity<"1">, %c0: !physics.quantity<"1">, %s0: !physics.quantity<"1">):
  %turn = physics.sub(%s, %s0) : !physics.quantity<"1">
  physics.yield(%turn)
} {
^bb0(%c: !physics.quantity<"1">, %s: !physics.quantity<"1">):
  physics.yield(%c, %s)
}
physics.invariant @process {
  %c, %s = physics.parameter "p" "1" {manifold = @circle} : !physics.quantity<"1">, !physics.quantity<"1">
  physics.relation "~"(%c, %c)
  physics.relation "~"(%s, %s)
}
physics.invariant @measure {
  %c, %s = physics.parameter "p" "1" {manifold = @circle} : !physics.quantity<"1">, !physics.quantity<"1">
  %z = physics.parameter "z" "1" : !physics.quantity<"1">
  physics.relation "~"(%z, %s)
}

// -----

// The choice that the importer recorded beats the default names.
// CHECK: physics.process @process
// CHECK-NOT: @measure
// CHECK: physics.measurement @ruler
builtin.module attributes {physics.selection = {measurements = ["ruler"]}} {
physics.invariant @process {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  physics.relation "~"(%x, %x)
}
physics.invariant @measure {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  %z = physics.parameter "z" "m" : !physics.quantity<"m">
  physics.relation "~"(%z, %x)
}
physics.invariant @ruler {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  %z = physics.parameter "z" "m" : !physics.quantity<"m">
  physics.relation "~"(%z, %x)
}
}

// -----

// CHECK: error: the model has no invariants
builtin.module {
}

// -----

// CHECK: error: no invariant is named 'process' or '*_process'
physics.invariant @measure {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  %z = physics.parameter "z" "m" : !physics.quantity<"m">
  physics.relation "~"(%z, %x)
}

// -----

// CHECK: error: no invariant is named 'measure' or '*_measure'
physics.invariant @process {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  physics.relation "~"(%x, %x)
}

// -----

// CHECK: error: the process could be any of 'process', 'other_process'
physics.invariant @process {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  physics.relation "~"(%x, %x)
}
physics.invariant @other_process {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  %z = physics.parameter "z" "m" : !physics.quantity<"m">
  physics.relation "~"(%z, %x)
}

// -----

// CHECK: error: 'process' defines no state
physics.invariant @process {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  %u = physics.parameter "u" "m" : !physics.quantity<"m">
}
physics.invariant @measure {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  %z = physics.parameter "z" "m" : !physics.quantity<"m">
  physics.relation "~"(%z, %x)
}

// -----

// CHECK: error: component 1 of 'v' is never defined
physics.invariant @process {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  %a, %b = physics.parameter "v" "m" : !physics.quantity<"m">, !physics.quantity<"m">
  physics.relation "~"(%a, %b)
}
physics.invariant @measure {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  %z = physics.parameter "z" "m" : !physics.quantity<"m">
  physics.relation "~"(%z, %x)
}

// -----

// CHECK: error: 'x' is defined twice
physics.invariant @process {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  physics.relation "~"(%x, %x)
  physics.relation "=="(%x, %x)
}
physics.invariant @measure {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  %z = physics.parameter "z" "m" : !physics.quantity<"m">
  physics.relation "~"(%z, %x)
}

// -----

// CHECK: error: a filter cannot use the relation '<'
physics.invariant @process {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  physics.relation "<"(%x, %x)
}
physics.invariant @measure {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  %z = physics.parameter "z" "m" : !physics.quantity<"m">
  physics.relation "~"(%z, %x)
}

// -----

// CHECK: error: the left side must be a parameter, which becomes a state
physics.invariant @process {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  %y = physics.neg(%x) : !physics.quantity<"m">
  physics.relation "~"(%y, %x)
}
physics.invariant @measure {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  %z = physics.parameter "z" "m" : !physics.quantity<"m">
  physics.relation "~"(%z, %x)
}

// -----

// CHECK: error: 'x' is defined both by a step and by a derivative
physics.invariant @process {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  %dt = physics.parameter "dt" "s" : !physics.quantity<"s">
  %v = physics.parameter "v" "m/s" : !physics.quantity<"m/s">
  %d = physics.derivative(%x, %dt) : !physics.quantity<"m/s">
  physics.relation "~"(%x, %x)
  physics.relation "~"(%d, %v)
}
physics.invariant @measure {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  %z = physics.parameter "z" "m" : !physics.quantity<"m">
  physics.relation "~"(%z, %x)
}

// -----

// CHECK: error: a filter cannot use a second derivative
physics.invariant @process {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  %dt = physics.parameter "dt" "s" : !physics.quantity<"s">
  %v = physics.parameter "v" "m/s" : !physics.quantity<"m/s">
  %d = physics.derivative(%x, %dt) : !physics.quantity<"m/s">
  %dd = physics.derivative(%d, %dt) : !physics.quantity<"m/s^2">
  physics.relation "~"(%dd, %dd)
}
physics.invariant @measure {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  %z = physics.parameter "z" "m" : !physics.quantity<"m">
  physics.relation "~"(%z, %x)
}

// -----

// CHECK: error: a derivative must be taken by a parameter of type time
physics.invariant @process {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  %d = physics.derivative(%x, %x) : !physics.quantity<"1">
  physics.relation "~"(%d, %d)
}
physics.invariant @measure {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  %z = physics.parameter "z" "m" : !physics.quantity<"m">
  physics.relation "~"(%z, %x)
}

// -----

// CHECK: error: derivatives are taken by both 'dt' and 'h'
physics.invariant @process {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  %dt = physics.parameter "dt" "s" : !physics.quantity<"s">
  %v = physics.parameter "v" "m/s" : !physics.quantity<"m/s">
  %d = physics.derivative(%x, %dt) : !physics.quantity<"m/s">
  %y = physics.parameter "y" "m" : !physics.quantity<"m">
  %h = physics.parameter "h" "s" : !physics.quantity<"s">
  %e = physics.derivative(%y, %h) : !physics.quantity<"m/s">
  physics.relation "~"(%d, %v)
  physics.relation "~"(%e, %v)
}
physics.invariant @measure {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  %z = physics.parameter "z" "m" : !physics.quantity<"m">
  physics.relation "~"(%z, %x)
}

// -----

// CHECK: error: a filter cannot use a derivative on a right side
physics.invariant @process {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  %dt = physics.parameter "dt" "s" : !physics.quantity<"s">
  %v = physics.parameter "v" "m/s" : !physics.quantity<"m/s">
  %d = physics.derivative(%x, %dt) : !physics.quantity<"m/s">
  physics.relation "~"(%v, %d)
}
physics.invariant @measure {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  %z = physics.parameter "z" "m" : !physics.quantity<"m">
  physics.relation "~"(%z, %x)
}

// -----

// CHECK: error: a state cannot also be the step
physics.invariant @process {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  %dt = physics.parameter "dt" "s" : !physics.quantity<"s">
  %v = physics.parameter "v" "m/s" : !physics.quantity<"m/s">
  %d = physics.derivative(%x, %dt) : !physics.quantity<"m/s">
  physics.relation "~"(%d, %v)
  physics.relation "~"(%dt, %dt)
}
physics.invariant @measure {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  %z = physics.parameter "z" "m" : !physics.quantity<"m">
  physics.relation "~"(%z, %x)
}

// -----

// CHECK: error: the reason
physics.invariant @process {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  %y = physics.opaque "the reason" : !physics.quantity<"m">
  physics.relation "~"(%x, %y)
}
physics.invariant @measure {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  %z = physics.parameter "z" "m" : !physics.quantity<"m">
  physics.relation "~"(%z, %x)
}

// -----

// CHECK: error: a condition cannot depend on noise
physics.invariant @process {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  %q = physics.parameter "q" "m^2" : !physics.quantity<"m^2">
  %w = physics.noise "w" "Gaussian"(%q) : !physics.quantity<"m">
  %c = physics.compare "<"(%x, %w) : i1
  physics.piecewise(%c) {
  physics.relation "~"(%x, %x)
  } {
  }
}
physics.invariant @measure {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  %z = physics.parameter "z" "m" : !physics.quantity<"m">
  physics.relation "~"(%z, %x)
}

// -----

// CHECK: error: a variance cannot depend on noise
physics.invariant @process {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  %q = physics.parameter "q" "m^2" : !physics.quantity<"m^2">
  %w = physics.noise "w" "Gaussian"(%q) : !physics.quantity<"m">
  %r = physics.mul(%w, %w) : !physics.quantity<"m^2">
  %e = physics.noise "e" "Gaussian"(%r) : !physics.quantity<"m">
  physics.relation "~"(%x, %e)
}
physics.invariant @measure {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  %z = physics.parameter "z" "m" : !physics.quantity<"m">
  physics.relation "~"(%z, %x)
}

// -----

// CHECK: error: 'w' is used both in a derivative and outside one
physics.invariant @process {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  %dt = physics.parameter "dt" "s" : !physics.quantity<"s">
  %v = physics.parameter "v" "m/s" : !physics.quantity<"m/s">
  %d = physics.derivative(%x, %dt) : !physics.quantity<"m/s">
  %q = physics.parameter "q" "m^2/s" : !physics.quantity<"m^2/s">
  %w = physics.noise "w" "Gaussian"(%q) {white} : !physics.quantity<"m/s">
  physics.relation "~"(%d, %w)
  physics.relation "~"(%v, %w)
}
physics.invariant @measure {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  %z = physics.parameter "z" "m" : !physics.quantity<"m">
  physics.relation "~"(%z, %x)
}

// -----

physics.manifold @circle attributes {origin = [1.0 : f64, 0.0 : f64]} {
^bb0(%c: !physics.quantity<"1">, %s: !physics.quantity<"1">, %turn: !physics.quantity<"1">):
  %ct = physics.mul(%c, %turn) : !physics.quantity<"1">
  %moved = physics.add(%s, %ct) : !physics.quantity<"1">
  physics.yield(%c, %moved)
} {
^bb0(%c: !physics.quantity<"1">, %s: !physics.quantity<"1">, %c0: !physics.quantity<"1">, %s0: !physics.quantity<"1">):
  %turn = physics.sub(%s, %s0) : !physics.quantity<"1">
  physics.yield(%turn)
} {
^bb0(%c: !physics.quantity<"1">, %s: !physics.quantity<"1">):
  physics.yield(%c, %s)
}
// CHECK: error: 'p' has no derivative in its components
physics.invariant @process {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  %c, %s = physics.parameter "p" "1" {manifold = @circle} : !physics.quantity<"1">, !physics.quantity<"1">
  %dt = physics.parameter "dt" "s" : !physics.quantity<"s">
  %v = physics.parameter "v" "1/s" : !physics.quantity<"1/s">
  %d = physics.derivative(%c, %dt) : !physics.quantity<"1/s">
  physics.relation "~"(%d, %v)
}
physics.invariant @measure {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  %z = physics.parameter "z" "m" : !physics.quantity<"m">
  physics.relation "~"(%z, %x)
}

// -----

// CHECK: error: a measurement cannot be defined by a derivative
physics.invariant @process {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  physics.relation "~"(%x, %x)
}
physics.invariant @measure {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  %z = physics.parameter "z" "m" : !physics.quantity<"m">
  %dt = physics.parameter "dt" "s" : !physics.quantity<"s">
  %v = physics.parameter "v" "m/s" : !physics.quantity<"m/s">
  %d = physics.derivative(%x, %dt) : !physics.quantity<"m/s">
  physics.relation "~"(%d, %v)
}

// -----

// CHECK: error: 'z' is a measurement, so no right side can use it
physics.invariant @process {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  physics.relation "~"(%x, %x)
}
physics.invariant @measure {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  %z = physics.parameter "z" "m" : !physics.quantity<"m">
  physics.relation "~"(%z, %z)
}

// -----

// CHECK: error: 'x' is a state, so it cannot be a measurement too
physics.invariant @process {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  physics.relation "~"(%x, %x)
}
physics.invariant @measure {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  %z = physics.parameter "z" "m" : !physics.quantity<"m">
  physics.relation "~"(%x, %z)
}

// -----

// CHECK: error: not every case defines the measurement 'z'
physics.invariant @process {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  physics.relation "~"(%x, %x)
}
physics.invariant @measure {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  %z = physics.parameter "z" "m" : !physics.quantity<"m">
  %c = physics.compare "<"(%x, %x) : i1
  physics.piecewise(%c) {
  physics.relation "~"(%z, %x)
  } {
  }
}

// -----

// CHECK: error: dimensions or shapes differ: 'x' is in s here
physics.invariant @process {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  physics.relation "~"(%x, %x)
}
physics.invariant @measure {
  %x = physics.parameter "x" "s" : !physics.quantity<"s">
  %z = physics.parameter "z" "s" : !physics.quantity<"s">
  physics.relation "~"(%z, %x)
}
