// RUN: nkf-opt %s --split-input-file --verify-diagnostics -p 'nkf-select{process=still measurements=c,a}' | filecheck %s

// Options beat both the recorded choice and the default names. Sensors keep their declared order.
// CHECK: builtin.module {
// CHECK: physics.process @still
// CHECK: physics.measurement @a
// CHECK-NOT: @measure
// CHECK: physics.measurement @c
builtin.module attributes {physics.selection = {process = "process", measurements = ["measure"]}} {
physics.invariant @process {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  physics.relation "~"(%x, %x)
}
physics.invariant @still {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  physics.relation "~"(%x, %x)
}
physics.invariant @a {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  %z = physics.parameter "z" "m" : !physics.quantity<"m">
  physics.relation "~"(%z, %x)
}
physics.invariant @measure {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  %z = physics.parameter "z" "m" : !physics.quantity<"m">
  physics.relation "~"(%z, %x)
}
physics.invariant @c {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  %z = physics.parameter "z" "m" : !physics.quantity<"m">
  physics.relation "~"(%z, %x)
}
}

// -----

// CHECK: error: there is no invariant 'still'
physics.invariant @process {
  %x = physics.parameter "x" "m" : !physics.quantity<"m">
  physics.relation "~"(%x, %x)
}
