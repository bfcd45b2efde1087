// Stored IR must open in every later release, so this file is never regenerated.
// RUN: nkf-opt %s -p nkf-matrix-to-arith,nkf-thin-guards,nkf-double-buffer,nkf-pair-sincos,nkf-share-reciprocals,nkf-fuse-multiply-add,nkf-form-branches,nkf-schedule,nkf-filter-to-scf,nkf-real-to-calls -t nkf-c -o %t.c
// RUN: %cc -include %t.c %S/../Inputs/step.c -o %t -lm && %t | filecheck %s

// The cart of lowering/pipeline.nt, with a curved sensor that has the same value and slope there.
// CHECK: predict: status 0, S = [3 2], P = [3 2.5 4]
// CHECK-NEXT: update: status 0, S = [6 4.5], P = [0.75 0.625 2.43{{[78]}}]

builtin.module attributes {nkf.interface = {estimator = "Kalman filter", states = [{name = "x", unit = "m", dimension = "m"}, {name = "v", unit = "m/s", dimension = "m/s"}], process = {name = "cart_process", extras = [{name = "dt", unit = "s", dimension = "s", kind = "step"}], linear = true}, sensors = [{name = "ruler_measure", readings = [{name = "z", unit = "m", dimension = "m"}]}], noises = [{name = "v", invariant = "cart_process", value = 3.000000e+00 : f64, unit = "m^2/s^3", role = "density", text = "Gaussian(mean: 0, var: {} * m**2 / s**3)"}, {name = "z", invariant = "ruler_measure", value = 1.000000e+00 : f64, unit = "m^2", text = "Gaussian(mean: 0, var: {} * m**2)"}], fields = [{name = "S", shape = [2 : i64], doc = "The state."}, {name = "P", shape = [3 : i64], doc = "The covariance's lower triangle, by rows."}, {name = "noise", shape = [2 : i64], doc = "The number of each noise source."}, {name = "residual", shape = [1 : i64], doc = "The last innovations, made independent of each other."}, {name = "precision", shape = [1 : i64], doc = "Their inverse variances; zero where nothing was measured."}]}} {
  func.func @filterInit(%S: memref<2xf64>, %P: memref<3xf64>, %noise: memref<2xf64>, %residual: memref<1xf64>, %precision: memref<1xf64>, %S0: memref<2xf64>, %P0: memref<2x2xf64>) -> i32 attributes {nkf.signature = {doc = "Starts the filter. If the arguments are not valid, it starts from zero with variance 1.", parameters = [{name = "S0", doc = "The state.", extents = ["STATE_DIMENSION"]}, {name = "P0", doc = "Its covariance.", extents = ["COVARIANCE_DIMENSION", "COVARIANCE_DIMENSION"], writable = true}], rate = "seldom"}} {
    %0 = arith.constant 3.000000e+00 : f64
    %1 = arith.constant 1.000000e+00 : f64
    %2 = matrix.from_entries(%0, %1) {at = array<i32: 0, 0, 0, 1>} : !matrix.fixed<1x2xf64>
    matrix.store(%2, %noise)
    %3 = matrix.from_entries {at = array<i32>} : !matrix.fixed<1x1xf64>
    matrix.store(%3, %residual)
    matrix.store(%3, %precision)
    %status = func.call @filterReset(%S, %P, %noise, %residual, %precision, %S0, %P0) : (memref<2xf64>, memref<3xf64>, memref<2xf64>, memref<1xf64>, memref<1xf64>, memref<2xf64>, memref<2x2xf64>) -> i32
    %4 = arith.constant 0 : i32
    %5 = arith.cmpi eq, %status, %4 : i32
    %6 = arith.constant true
    %7 = arith.xori %5, %6 : i1
    scf.if %7 {
      %8 = arith.constant 0.000000e+00 : f64
      %9 = matrix.from_entries {at = array<i32>} : !matrix.fixed<1x2xf64>
      matrix.store(%9, %S)
      %identity = memref.alloca() : memref<2x2xf64>
      %10 = arith.constant 0 : index
      %11 = arith.constant 2 : index
      %12 = arith.constant 1 : index
      scf.for %13 = %10 to %11 step %12 {
        scf.for %14 = %10 to %11 step %12 {
          %15 = arith.cmpi eq, %13, %14 : index
          %16 = arith.select %15, %1, %8 : f64
          memref.store %16, %identity[%13, %14] : memref<2x2xf64>
        }
      }
      %17 = func.call @filterReset(%S, %P, %noise, %residual, %precision, %S, %identity) : (memref<2xf64>, memref<3xf64>, memref<2xf64>, memref<1xf64>, memref<1xf64>, memref<2xf64>, memref<2x2xf64>) -> i32
    }
    func.return %status : i32
  }
  func.func @filterPredict(%S: memref<2xf64>, %P: memref<3xf64>, %noise: memref<2xf64>, %residual: memref<1xf64>, %precision: memref<1xf64>, %dt: f64) -> i32 attributes {nkf.signature = {doc = "Moves the estimate one step on, by cart_process.", parameters = [{name = "dt", doc = "The time step, in s."}], rate = "every step"}} {
    %0 = arith.constant 0 : i32
    %1 = arith.constant 0.000000e+00 : f64
    %2 = arith.cmpf oge, %dt, %1 : f64
    %3 = arith.constant 1 : i32
    filter.require(%2, %3)
    %4 = arith.constant 0 : index
    %x = memref.load %S[%4] : memref<2xf64>
    %5 = arith.constant 1 : index
    %v = memref.load %S[%5] : memref<2xf64>
    %variance_v = memref.load %noise[%4] : memref<2xf64>
    filter.section "Linear prediction: x = F x + B u, and P = F P F' + Q"
    %6 = arith.constant 1.000000e+00 : f64
    %7 = arith.constant 1.7320508075688772 : f64
    %8 = arith.constant 5.000000e-01 : f64
    %9 = arith.mulf %dt, %8 : f64
    %10 = arith.constant 2.000000e+00 : f64
    %11 = arith.mulf %v, %10 : f64
    %12 = arith.addf %v, %11 : f64
    %13 = arith.addf %12, %11 : f64
    %14 = arith.addf %13, %v : f64
    %15 = arith.constant 6.000000e+00 : f64
    %16 = arith.divf %dt, %15 : f64
    %17 = arith.mulf %14, %16 : f64
    %x_next = arith.addf %x, %17 : f64
    %F_x_v = arith.mulf %16, %15 : f64
    %F = matrix.from_entries(%6, %F_x_v, %6) {at = array<i32: 0, 0, 0, 1, 1, 1>} : !matrix.fixed<2x2xf64>
    %18 = arith.cmpf ogt, %dt, %1 : f64
    %19 = arith.divf %6, %dt : f64
    %20 = arith.select %18, %19, %1 : f64
    %21 = arith.mulf %variance_v, %20 : f64
    %22 = arith.mulf %9, %7 : f64
    %23 = arith.mulf %10, %22 : f64
    %24 = arith.addf %dt, %dt : f64
    %25 = arith.addf %24, %dt : f64
    %G_x_noise_v = arith.mulf %16, %25 : f64
    %minus_G_x_noise_v = arith.mulf %16, %23 : f64
    %26 = arith.mulf %F_x_v, %21 : f64
    %27 = arith.mulf %F_x_v, %26 : f64
    %28 = arith.mulf %G_x_noise_v, %21 : f64
    %29 = arith.mulf %F_x_v, %28 : f64
    %30 = arith.mulf %G_x_noise_v, %28 : f64
    %31 = arith.mulf %minus_G_x_noise_v, %21 : f64
    %32 = arith.mulf %minus_G_x_noise_v, %31 : f64
    %33 = arith.addf %30, %32 : f64
    %Q = matrix.from_entries(%33, %29, %27) {at = array<i32: 0, 0, 1, 0, 1, 1>} : !matrix.fixed<2x2xf64, symmetric>
    %P_1 = matrix.load(%P) {nkf.state_axes = ["rows", "columns"]} : !matrix.fixed<2x2xf64, symmetric>
    %FP = matrix.congruence(%F, %P_1) {nkf.state_axes = ["rows", "columns"]} : !matrix.fixed<2x2xf64, symmetric>
    %P_2 = matrix.add(%FP, %Q) {nkf.state_axes = ["rows", "columns"]} : !matrix.fixed<2x2xf64, symmetric>
    %34 = matrix.entry(%P_2) {row = 0 : i64, column = 0 : i64} : f64
    %35 = matrix.entry(%P_2) {row = 1 : i64, column = 1 : i64} : f64
    %36 = real.tally(%34, %35) : f64
    %37 = real.tally(%x_next, %v) : f64
    %38 = real.tally(%37, %36) : f64
    %39 = real.is_finite(%38) : i1
    %40 = arith.constant 4 : i32
    %41 = real.is_finite(%dt) : i1
    %42 = arith.select %41, %40, %3 : i32
    filter.require(%39, %42)
    filter.section "Keep the prediction"
    memref.store %x_next, %S[%4] : memref<2xf64>
    memref.store %v, %S[%5] : memref<2xf64>
    matrix.store(%P_2, %P)
    func.return %0 : i32
  }
  func.func @filterUpdate(%S: memref<2xf64>, %P: memref<3xf64>, %noise: memref<2xf64>, %residual: memref<1xf64>, %precision: memref<1xf64>, %Z: memref<1xf64>) -> i32 attributes {nkf.signature = {doc = "Corrects the estimate with the readings of ruler_measure.", parameters = [{name = "Z", doc = "The readings. NaN marks one that was not measured.", extents = ["MEASURE_DIMENSION"]}], rate = "every step"}} {
    %0 = arith.constant 0 : i32
    %1 = arith.constant 0 : index
    %z = memref.load %Z[%1] : memref<1xf64>
    %has_z = arith.cmpf oeq, %z, %z : f64
    filter.readings(%Z)
    %2 = arith.constant 2 : i32
    %3 = arith.select %has_z, %2, %0 : i32
    %4 = real.is_finite(%z) : i1
    filter.require(%4, %3)
    %x = memref.load %S[%1] : memref<2xf64>
    %5 = arith.constant 1 : index
    %v = memref.load %S[%5] : memref<2xf64>
    %variance_z = memref.load %noise[%5] : memref<2xf64>
    %6 = arith.mulf %x, %x : f64
    %7 = arith.constant 6.000000e+00 : f64
    %8 = arith.divf %6, %7 : f64
    %9 = arith.constant 1.500000e+00 : f64
    %10 = arith.constant 5.000000e-01 : f64
    %11 = arith.constant 1.000000e+00 : f64
    %12 = arith.mulf %v, %10 : f64
    %13 = arith.subf %12, %11 : f64
    %14 = math.cos %13 : f64
    %15 = arith.mulf %9, %14 : f64
    %16 = arith.addf %8, %15 : f64
    %17 = arith.addf %x, %x : f64
    %18 = arith.constant 0.16666666666666666 : f64
    %H_z_x = arith.mulf %18, %17 : f64
    %19 = math.sin %13 : f64
    %20 = arith.mulf %19, %10 : f64
    %minus_H_z_v = arith.mulf %9, %20 : f64
    %H_z_v = arith.negf %minus_H_z_v : f64
    %H = matrix.from_entries(%H_z_x, %H_z_v) {at = array<i32: 0, 0, 0, 1>} : !matrix.fixed<1x2xf64>
    %z_error = arith.subf %z, %16 : f64
    %21 = matrix.from_entries(%z_error) {at = array<i32: 0, 0>} : !matrix.fixed<1x1xf64>
    %P_1 = matrix.load(%P) {nkf.state_axes = ["rows", "columns"]} : !matrix.fixed<2x2xf64, symmetric>
    %22 = matrix.from_entries {at = array<i32>} : !matrix.fixed<1x2xf64>
    %PH = matrix.mul(%H, %P_1) {nkf.state_axes = ["columns"]} : !matrix.fixed<1x2xf64>
    %23 = matrix.entry(%PH) {row = 0 : i64, column = 0 : i64} : f64
    %24 = arith.mulf %H_z_x, %23 : f64
    %25 = arith.addf %variance_z, %24 : f64
    %26 = matrix.entry(%PH) {row = 0 : i64, column = 1 : i64} : f64
    %27 = arith.mulf %minus_H_z_v, %26 : f64
    %s_z = arith.subf %25, %27 : f64
    %28 = arith.constant 0.000000e+00 : f64
    %29 = arith.cmpf ogt, %s_z, %28 : f64
    %30 = real.tally(%z_error, %variance_z) : f64
    %31 = real.residue(%30) : f64
    %use_z = arith.cmpf ogt, %s_z, %31 : f64
    %32 = arith.constant 4 : i32
    %33 = arith.constant 5 : i32
    %34 = arith.select %29, %32, %33 : i32
    filter.section "Innovation and gain for z"
    filter.require(%use_z, %34)
    %35 = arith.constant 0.99999999999999911 : f64
    %precision_z = arith.divf %35, %s_z : f64
    %K = matrix.scale(%PH, %precision_z) {nkf.state_axes = ["columns"]} : !matrix.fixed<1x2xf64>
    %36 = matrix.scale(%K, %z_error) : !matrix.fixed<1x2xf64>
    %d = matrix.add(%22, %36) {nkf.state_axes = ["columns"]} : !matrix.fixed<1x2xf64>
    %37 = matrix.transpose(%K) : !matrix.fixed<2x1xf64>
    %P_2 = matrix.mul(%37, %PH, %P_1) {subtract, nkf.state_axes = ["rows", "columns"]} : !matrix.fixed<2x2xf64, symmetric>
    %38 = matrix.from_entries(%precision_z) {at = array<i32: 0, 0>} : !matrix.fixed<1x1xf64>
    %39 = matrix.entry(%d) {row = 0 : i64, column = 0 : i64} : f64
    %40 = matrix.entry(%d) {row = 0 : i64, column = 1 : i64} : f64
    %41 = matrix.entry(%21) {row = 0 : i64, column = 0 : i64} : f64
    %42 = matrix.entry(%38) {row = 0 : i64, column = 0 : i64} : f64
    %x_new = arith.addf %x, %39 : f64
    %v_new = arith.addf %v, %40 : f64
    filter.section "Correct the state"
    %43 = real.tally(%x_new, %v_new) : f64
    %44 = real.is_finite(%43) : i1
    filter.require(%44, %32)
    memref.store %41, %residual[%1] : memref<1xf64>
    memref.store %42, %precision[%1] : memref<1xf64>
    memref.store %x_new, %S[%1] : memref<2xf64>
    memref.store %v_new, %S[%5] : memref<2xf64>
    filter.section "Shrink the covariance: P = (I - K H) P"
    matrix.store(%P_2, %P)
    func.return %0 : i32
  }
  func.func @filterUpdate_ruler_measure(%S: memref<2xf64>, %P: memref<3xf64>, %noise: memref<2xf64>, %residual: memref<1xf64>, %precision: memref<1xf64>, %Z: memref<1xf64>) -> i32 attributes {nkf.signature = {doc = "The same, under the name that it has when there are several sensors.", parameters = [{name = "Z", doc = "The readings. NaN marks one that was not measured.", extents = ["MEASURE_DIMENSION"]}]}} {
    %0 = func.call @filterUpdate(%S, %P, %noise, %residual, %precision, %Z) : (memref<2xf64>, memref<3xf64>, memref<2xf64>, memref<1xf64>, memref<1xf64>, memref<1xf64>) -> i32
    func.return %0 : i32
  }
  func.func @filterCovariance(%S: memref<2xf64>, %P: memref<3xf64>, %noise: memref<2xf64>, %residual: memref<1xf64>, %precision: memref<1xf64>, %P_1: memref<2x2xf64>) attributes {nkf.signature = {doc = "Writes out the covariance of the state.", parameters = [{name = "P", doc = "Receives it.", extents = ["COVARIANCE_DIMENSION", "COVARIANCE_DIMENSION"], writable = true}], reads_only = true}} {
    %P_2 = matrix.load(%P) {nkf.state_axes = ["rows", "columns"]} : !matrix.fixed<2x2xf64, symmetric>
    matrix.store(%P_2, %P_1)
    func.return
  }
  func.func @filterVariance(%S: memref<2xf64>, %P: memref<3xf64>, %noise: memref<2xf64>, %residual: memref<1xf64>, %precision: memref<1xf64>, %row: index) -> f64 attributes {nkf.signature = {doc = "One variance, or NaN if there is no such row.", parameters = [{name = "row", doc = "A COVARIANCE_ enumerator."}], reads_only = true}} {
    %0 = arith.constant 0 : index
    %1 = arith.cmpi sge, %row, %0 : index
    %2 = arith.constant 2 : index
    %3 = arith.cmpi slt, %row, %2 : index
    %4 = arith.andi %1, %3 : i1
    %5 = arith.select %4, %row, %0 : index
    %6 = arith.constant 3 : index
    %7 = arith.addi %5, %6 : index
    %8 = arith.muli %5, %7 : index
    %9 = arith.divsi %8, %2 : index
    %10 = memref.load %P[%9] : memref<3xf64>
    %11 = arith.constant 0x7ff8000000000000 : f64
    %12 = arith.select %4, %10, %11 : f64
    func.return %12 : f64
  }
  func.func @filterInnovation(%S: memref<2xf64>, %P: memref<3xf64>, %noise: memref<2xf64>, %residual: memref<1xf64>, %precision: memref<1xf64>) -> f64 attributes {nkf.signature = {doc = "The normalised innovation squared of the last reading that was used or rejected.", reads_only = true}} {
    %0 = arith.constant 0.000000e+00 : f64
    %1 = arith.constant 0 : index
    %2 = arith.constant 1 : index
    %statistic = scf.for %3 = %1 to %2 step %2 iter_args(%4 = %0) -> (f64) {
      %residual_1 = memref.load %residual[%3] : memref<1xf64>
      %5 = memref.load %precision[%3] : memref<1xf64>
      %6 = arith.mulf %residual_1, %5 : f64
      %7 = arith.mulf %residual_1, %6 : f64
      %8 = arith.addf %4, %7 : f64
      scf.yield %8 : f64
    }
    func.return %statistic : f64
  }
  func.func @filterSetState(%S: memref<2xf64>, %P: memref<3xf64>, %noise: memref<2xf64>, %residual: memref<1xf64>, %precision: memref<1xf64>, %S0: memref<2xf64>) -> i32 attributes {nkf.signature = {doc = "Replaces the state, and keeps its covariance.", parameters = [{name = "S0", doc = "The state.", extents = ["STATE_DIMENSION"]}]}} {
    %0 = arith.constant 0 : i32
    %1 = arith.constant 0 : index
    %x = memref.load %S0[%1] : memref<2xf64>
    %2 = arith.constant 1 : index
    %v = memref.load %S0[%2] : memref<2xf64>
    %3 = real.tally(%x, %v) : f64
    %4 = real.is_finite(%3) : i1
    %5 = arith.constant 3 : i32
    filter.require(%4, %5)
    memref.store %x, %S[%1] : memref<2xf64>
    memref.store %v, %S[%2] : memref<2xf64>
    func.return %0 : i32
  }
  func.func private @nkf_is_covariance(memref<*xf64>, index) -> i1 attributes {nkf.header = "nkf_guard.h"}
  func.func @filterReset(%S: memref<2xf64>, %P: memref<3xf64>, %noise: memref<2xf64>, %residual: memref<1xf64>, %precision: memref<1xf64>, %S0: memref<2xf64>, %P0: memref<2x2xf64>) -> i32 attributes {nkf.signature = {doc = "Replaces the state and its covariance, and keeps the noise settings.", parameters = [{name = "S0", doc = "The state.", extents = ["STATE_DIMENSION"]}, {name = "P0", doc = "Its covariance.", extents = ["COVARIANCE_DIMENSION", "COVARIANCE_DIMENSION"], writable = true}], rate = "seldom"}} {
    %0 = arith.constant 0 : i32
    %1 = arith.constant 2 : index
    %2 = "memref.cast"(%P0) : (memref<2x2xf64>) -> memref<*xf64>
    %3 = func.call @nkf_is_covariance(%2, %1) : (memref<*xf64>, index) -> i1
    %4 = arith.constant 3 : i32
    filter.require(%3, %4)
    %5 = arith.constant 0 : index
    %x = memref.load %S0[%5] : memref<2xf64>
    %6 = arith.constant 1 : index
    %v = memref.load %S0[%6] : memref<2xf64>
    %7 = real.tally(%x, %v) : f64
    %8 = real.is_finite(%7) : i1
    filter.require(%8, %4)
    %9 = matrix.load(%P0) : !matrix.fixed<2x2xf64, symmetric>
    memref.store %x, %S[%5] : memref<2xf64>
    memref.store %v, %S[%6] : memref<2xf64>
    matrix.store(%9, %P)
    func.return %0 : i32
  }
  func.func @filterSetNoise(%S: memref<2xf64>, %P: memref<3xf64>, %noise: memref<2xf64>, %residual: memref<1xf64>, %precision: memref<1xf64>, %source: index, %value: f64) -> i32 attributes {nkf.signature = {doc = "Changes the number of a noise source.", parameters = [{name = "source", doc = "A NOISE_ enumerator."}, {name = "value", doc = "Not negative."}]}} {
    %0 = arith.constant 0 : i32
    %1 = arith.constant 0 : index
    %2 = arith.cmpi sge, %source, %1 : index
    %3 = arith.constant 2 : index
    %4 = arith.cmpi slt, %source, %3 : index
    %5 = arith.andi %2, %4 : i1
    %6 = arith.constant 0.000000e+00 : f64
    %7 = arith.cmpf oge, %value, %6 : f64
    %8 = arith.andi %5, %7 : i1
    %9 = arith.constant 1.000000e+290 : f64
    %10 = arith.cmpf ole, %value, %9 : f64
    %11 = arith.andi %8, %10 : i1
    %12 = arith.constant 3 : i32
    filter.require(%11, %12)
    memref.store %value, %noise[%source] : memref<2xf64>
    func.return %0 : i32
  }
}
