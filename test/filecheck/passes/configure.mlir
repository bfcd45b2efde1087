// RUN: nkf-opt %s -p nkf-configure | filecheck %s --check-prefixes=DEFAULT
// RUN: nkf-opt %s -p 'nkf-configure{precision=f32 gate=0.5 wrap=false dense=true main=true prefix=imu}' | filecheck %s
// RUN: not nkf-opt %s -p 'nkf-configure{gate=1.0}' 2>&1 | filecheck %s --check-prefixes=GATE

// DEFAULT: physics.system attributes {settings = {}} {
// CHECK: {settings = {precision = "f32", gate = 5.000000e-01 : f64, wrap = false, dense = true, main = true, prefix = "imu"}}
// GATE: error: the gate is a probability between 0 and 1
physics.system attributes {settings = {prefix = "stale"}} {
  %x = physics.state "x" "m" : !physics.quantity<"m">
  physics.process @still {
    physics.next(%x, %x)
  }
  physics.measurement @ruler {
    %z = physics.reading "z" "m" : !physics.quantity<"m">
    physics.observe(%z, %x)
  }
}
