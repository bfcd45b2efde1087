// Stored IR must open in every later release, so this file is never regenerated.
// RUN: nkf-opt %s -p nkf-pipeline -t nkf-c -o %t.c
// RUN: %cc -include %t.c %S/../Inputs/step.c -o %t -lm && %t | filecheck %s

// The cart of lowering/pipeline.nt, with a curved sensor that has the same value and slope there.
// CHECK: predict: status 0, S = [3 2], P = [3 2.5 4]
// CHECK-NEXT: update: status 0, S = [6 4.5], P = [0.75 0.625 2.43{{[78]}}]

builtin.module attributes {physics.selection = {process = "cart_process", measurements = ["ruler_measure"]}} {
  physics.invariant @cart_process {
    %x = physics.parameter "x" "m" : !physics.quantity<"m">
    %v = physics.parameter "v" "m/s" : !physics.quantity<"m/s">
    %dt = physics.parameter "dt" "s" {kind = "time"} : !physics.quantity<"s">
    %0 = physics.derivative(%x, %dt) : !physics.quantity<"m/s">
    physics.relation "~"(%0, %v)
    %1 = physics.derivative(%v, %dt) : !physics.quantity<"m/s^2">
    %2 = physics.constant {value = 3.000000e+00 : f64} : !physics.quantity<"m^2/s^3">
    %3 = physics.noise "v" "Gaussian"(%2) {white, unit = "m^2/s^3", text = "Gaussian(mean: 0, var: {} * m**2 / s**3)"} : !physics.quantity<"m/s^2">
    physics.relation "~"(%1, %3)
  }
  physics.invariant @ruler_measure {
    %x = physics.parameter "x" "m" : !physics.quantity<"m">
    %v = physics.parameter "v" "m/s" : !physics.quantity<"m/s">
    %z = physics.parameter "z" "m" : !physics.quantity<"m">
    %0 = physics.mul(%x, %x) : !physics.quantity<"m^2">
    %1 = physics.constant {value = 6.000000e+00 : f64} : !physics.quantity<"m">
    %2 = physics.div(%0, %1) : !physics.quantity<"m">
    %3 = physics.constant {value = 2.000000e+00 : f64} : !physics.quantity<"m/s">
    %4 = physics.div(%v, %3) : !physics.quantity<"1">
    %5 = physics.constant {value = 1.000000e+00 : f64} : !physics.quantity<"1">
    %6 = physics.sub(%4, %5) : !physics.quantity<"1">
    %7 = physics.apply "cos"(%6) : !physics.quantity<"1">
    %8 = physics.constant {value = 1.500000e+00 : f64} : !physics.quantity<"m">
    %9 = physics.mul(%8, %7) : !physics.quantity<"m">
    %10 = physics.constant {value = 1.000000e+00 : f64} : !physics.quantity<"m^2">
    %11 = physics.noise "z" "Gaussian"(%10) {unit = "m^2", text = "Gaussian(mean: 0, var: {} * m**2)"} : !physics.quantity<"m">
    %12 = physics.add(%2, %9) : !physics.quantity<"m">
    %13 = physics.add(%12, %11) : !physics.quantity<"m">
    physics.relation "~"(%z, %13)
  }
}
