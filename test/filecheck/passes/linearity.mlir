// RUN: nkf-opt %s -p nkf-linearity | filecheck %s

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

physics.system {
  %x = physics.state "x" "1" : !physics.quantity<"1">
  %y = physics.state "y" "1" : !physics.quantity<"1">
  %cos, %sin = physics.state "p" "1" {manifold = @circle} : !physics.quantity<"1">, !physics.quantity<"1">

  // CHECK: @curved attributes {linear = false}
  physics.process @curved {
    physics.next(%x, %x)
    physics.next(%y, %y)
    physics.next(%cos, %cos)
    physics.next(%sin, %sin)
  }

  // CHECK: @sum attributes {linear = true}
  physics.measurement @sum {
    %z = physics.reading "z" "1" : !physics.quantity<"1">
    %u = physics.input "u" "1" : !physics.quantity<"1">
    %a = physics.add(%x, %u) : !physics.quantity<"1">
    %b = physics.neg(%y) : !physics.quantity<"1">
    %c = physics.cast(%b) : !physics.quantity<"1">
    %h = physics.sub(%a, %c) : !physics.quantity<"1">
    physics.observe(%z, %h)
  }

  // CHECK: @scaled_by_input attributes {linear = true}
  physics.measurement @scaled_by_input {
    %z = physics.reading "z" "1" : !physics.quantity<"1">
    %u = physics.input "u" "1" : !physics.quantity<"1">
    %a = physics.apply "sin"(%u) : !physics.quantity<"1">
    %b = physics.mul(%a, %x) : !physics.quantity<"1">
    %h = physics.div(%b, %u) : !physics.quantity<"1">
    physics.observe(%z, %h)
  }

  // CHECK: @product attributes {linear = false}
  physics.measurement @product {
    %z = physics.reading "z" "1" : !physics.quantity<"1">
    %h = physics.mul(%x, %y) : !physics.quantity<"1">
    physics.observe(%z, %h)
  }

  // CHECK: @reciprocal attributes {linear = false}
  physics.measurement @reciprocal {
    %z = physics.reading "z" "1" : !physics.quantity<"1">
    %u = physics.input "u" "1" : !physics.quantity<"1">
    %h = physics.div(%u, %x) : !physics.quantity<"1">
    physics.observe(%z, %h)
  }

  // CHECK: @sine attributes {linear = false}
  physics.measurement @sine {
    %z = physics.reading "z" "1" : !physics.quantity<"1">
    %h = physics.apply "sin"(%x) : !physics.quantity<"1">
    physics.observe(%z, %h)
  }

  // CHECK: @wrapped attributes {linear = true}
  physics.measurement @wrapped {
    %z = physics.reading "z" "1" : !physics.quantity<"1">
    %h = physics.apply "wrap"(%x) : !physics.quantity<"1">
    physics.observe(%z, %h)
  }

  // CHECK: @first_power attributes {linear = true}
  physics.measurement @first_power {
    %z = physics.reading "z" "1" : !physics.quantity<"1">
    %n = physics.constant {value = 1.0 : f64} : !physics.quantity<"1">
    %h = physics.pow(%x, %n) : !physics.quantity<"1">
    physics.observe(%z, %h)
  }

  // CHECK: @zeroth_power attributes {linear = true}
  physics.measurement @zeroth_power {
    %z = physics.reading "z" "1" : !physics.quantity<"1">
    %n = physics.constant {value = 0.0 : f64} : !physics.quantity<"1">
    %a = physics.pow(%x, %n) : !physics.quantity<"1">
    %h = physics.mul(%a, %y) : !physics.quantity<"1">
    physics.observe(%z, %h)
  }

  // CHECK: @square attributes {linear = false}
  physics.measurement @square {
    %z = physics.reading "z" "1" : !physics.quantity<"1">
    %n = physics.constant {value = 2.0 : f64} : !physics.quantity<"1">
    %h = physics.pow(%x, %n) : !physics.quantity<"1">
    physics.observe(%z, %h)
  }

  // CHECK: @case_of_input attributes {linear = true}
  physics.measurement @case_of_input {
    %z = physics.reading "z" "1" : !physics.quantity<"1">
    %u = physics.input "u" "1" : !physics.quantity<"1">
    %n = physics.constant {value = 0.0 : f64} : !physics.quantity<"1">
    %c = physics.compare "<"(%u, %n) : i1
    %h = physics.select(%c, %x, %y) : !physics.quantity<"1">
    physics.observe(%z, %h)
  }

  // CHECK: @case_of_state attributes {linear = false}
  physics.measurement @case_of_state {
    %z = physics.reading "z" "1" : !physics.quantity<"1">
    %u = physics.input "u" "1" : !physics.quantity<"1">
    %c = physics.compare "<"(%u, %x) : i1
    %h = physics.select(%c, %x, %y) : !physics.quantity<"1">
    physics.observe(%z, %h)
  }

  // CHECK: @variance_of_state attributes {linear = true}
  physics.measurement @variance_of_state {
    %z = physics.reading "z" "1" : !physics.quantity<"1">
    %r = physics.mul(%x, %x) : !physics.quantity<"1">
    %w = physics.noise "w" "Gaussian"(%r) : !physics.quantity<"1">
    %h = physics.add(%x, %w) : !physics.quantity<"1">
    physics.observe(%z, %h)
  }

  // CHECK: @unused_product attributes {linear = true}
  physics.measurement @unused_product {
    %z = physics.reading "z" "1" : !physics.quantity<"1">
    %a = physics.mul(%x, %y) : !physics.quantity<"1">
    %h = physics.neg(%x) : !physics.quantity<"1">
    physics.observe(%z, %h)
  }

  // CHECK: @on_manifold attributes {linear = false}
  physics.measurement @on_manifold {
    %z = physics.reading "z" "1" : !physics.quantity<"1">
    %h = physics.neg(%sin) : !physics.quantity<"1">
    physics.observe(%z, %h)
  }
}

// A stale mark is replaced.
physics.system {
  %x = physics.state "x" "m" : !physics.quantity<"m">
  // CHECK: @still attributes {linear = true}
  physics.process @still attributes {linear = false} {
    physics.next(%x, %x)
  }
  physics.measurement @ruler {
    %z = physics.reading "z" "m" : !physics.quantity<"m">
    physics.observe(%z, %x)
  }
}
