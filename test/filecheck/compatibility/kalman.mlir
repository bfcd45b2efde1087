// Stored IR must open in every later release, so this file is never regenerated.
// RUN: nkf-opt %s -p nkf-expand-ad,nkf-simplify,nkf-kalman-to-matrix,nkf-matrix-to-arith,nkf-thin-guards,nkf-double-buffer,nkf-pair-sincos,nkf-share-reciprocals,nkf-fuse-multiply-add,nkf-form-branches,nkf-schedule,nkf-filter-to-scf,nkf-real-to-calls -t nkf-c -o %t.c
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
  func.func private @model.cart_process(%x: f64, %v: f64, %dt: f64, %noise_v: f64, %noise_v_1: f64) -> (f64, f64) attributes {nkf.results = ["x", "v"]} {
    %0 = arith.constant 1.000000e+00 : f64
    %1 = arith.constant -1.7320508075688772 : f64
    %2 = arith.constant 1.7320508075688772 : f64
    %3 = arith.mulf %noise_v_1, %2 : f64
    %4 = arith.negf %3 : f64
    %5 = arith.subf %noise_v, %3 : f64
    %6 = arith.constant 5.000000e-01 : f64
    %7 = arith.mulf %dt, %6 : f64
    %8 = arith.mulf %5, %7 : f64
    %9 = arith.addf %v, %8 : f64
    %10 = arith.constant 2.000000e+00 : f64
    %11 = arith.mulf %9, %10 : f64
    %12 = arith.addf %v, %11 : f64
    %13 = arith.mulf %noise_v, %7 : f64
    %14 = arith.addf %v, %13 : f64
    %15 = arith.mulf %14, %10 : f64
    %16 = arith.addf %12, %15 : f64
    %17 = arith.mulf %noise_v, %dt : f64
    %18 = arith.addf %v, %17 : f64
    %19 = arith.addf %16, %18 : f64
    %20 = arith.constant 6.000000e+00 : f64
    %21 = arith.divf %dt, %20 : f64
    %22 = arith.mulf %19, %21 : f64
    %23 = arith.addf %x, %22 : f64
    %24 = arith.mulf %noise_v, %10 : f64
    %25 = arith.addf %5, %24 : f64
    %26 = arith.addf %25, %24 : f64
    %27 = arith.addf %noise_v, %3 : f64
    %28 = arith.addf %26, %27 : f64
    %29 = arith.mulf %28, %21 : f64
    %30 = arith.addf %v, %29 : f64
    func.return %23, %30 : f64, f64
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
    %x_next, %v_next = func.call @model.cart_process(%x, %v, %dt, %1, %1) : (f64, f64, f64, f64, f64) -> (f64, f64)
    %F = kalman.jacobian @model.cart_process(%x, %v, %dt, %1, %1) {wrt = array<i32: 0, 1>, exact} : !matrix.fixed<2x2xf64>
    %6 = arith.cmpf ogt, %dt, %1 : f64
    %7 = arith.constant 1.000000e+00 : f64
    %8 = arith.divf %7, %dt : f64
    %9 = arith.select %6, %8, %1 : f64
    %10 = arith.mulf %variance_v, %9 : f64
    %11 = matrix.from_entries(%10, %10) {at = array<i32: 0, 0, 1, 1>} : !matrix.fixed<2x2xf64, symmetric>
    %G = kalman.jacobian @model.cart_process(%x, %v, %dt, %1, %1) {wrt = array<i32: 3, 4>, exact} : !matrix.fixed<2x2xf64>
    %Q = matrix.congruence(%G, %11) {nkf.state_axes = ["rows", "columns"]} : !matrix.fixed<2x2xf64, symmetric>
    %P_1 = kalman.load(%P) : !kalman.uncertainty<2, standard>
    %12, %13 = kalman.predict(%P_1, %F, %Q) {linear} : !kalman.uncertainty<2, standard>, i1
    %14 = real.tally(%x_next, %v_next) : f64
    %15 = real.is_finite(%14) : i1
    %16 = arith.andi %15, %13 : i1
    %17 = arith.constant 4 : i32
    %18 = real.is_finite(%dt) : i1
    %19 = arith.select %18, %17, %3 : i32
    filter.require(%16, %19)
    filter.section "Keep the prediction"
    memref.store %x_next, %S[%4] : memref<2xf64>
    memref.store %v_next, %S[%5] : memref<2xf64>
    kalman.store(%12, %P)
    func.return %0 : i32
  }
  func.func private @model.ruler_measure(%x: f64, %v: f64, %noise_z: f64) -> f64 attributes {nkf.results = ["z"]} {
    %0 = arith.mulf %x, %x : f64
    %1 = arith.constant 6.000000e+00 : f64
    %2 = arith.divf %0, %1 : f64
    %3 = arith.constant 1.500000e+00 : f64
    %4 = arith.constant 2.000000e+00 : f64
    %5 = arith.constant 5.000000e-01 : f64
    %6 = arith.constant 1.000000e+00 : f64
    %7 = arith.mulf %v, %5 : f64
    %8 = arith.subf %7, %6 : f64
    %9 = math.cos %8 : f64
    %10 = arith.mulf %3, %9 : f64
    %11 = arith.addf %2, %10 : f64
    %12 = arith.addf %11, %noise_z : f64
    func.return %12 : f64
  }
  func.func @filterUpdate(%S: memref<2xf64>, %P: memref<3xf64>, %noise: memref<2xf64>, %residual: memref<1xf64>, %precision: memref<1xf64>, %Z: memref<1xf64>) -> i32 attributes {nkf.signature = {doc = "Corrects the estimate with the readings of ruler_measure.", parameters = [{name = "Z", doc = "The readings. NaN marks one that was not measured.", extents = ["MEASURE_DIMENSION"]}], rate = "every step"}} {
    %0 = arith.constant 0 : i32
    %1 = arith.constant 0 : index
    %z = memref.load %Z[%1] : memref<1xf64>
    %has_z = arith.cmpf oeq, %z, %z : f64
    %2 = arith.constant true
    filter.readings(%Z)
    %3 = arith.constant 2 : i32
    %4 = arith.select %has_z, %3, %0 : i32
    %5 = real.is_finite(%z) : i1
    filter.require(%5, %4)
    %x = memref.load %S[%1] : memref<2xf64>
    %6 = arith.constant 1 : index
    %v = memref.load %S[%6] : memref<2xf64>
    %variance_z = memref.load %noise[%6] : memref<2xf64>
    %7 = arith.constant 0.000000e+00 : f64
    %8 = func.call @model.ruler_measure(%x, %v, %7) : (f64, f64, f64) -> f64
    %H = kalman.jacobian @model.ruler_measure(%x, %v, %7) {wrt = array<i32: 0, 1>} : !matrix.fixed<1x2xf64>
    %9 = matrix.from_entries(%variance_z) {at = array<i32: 0, 0>} : !matrix.fixed<1x1xf64, symmetric>
    %G = kalman.jacobian @model.ruler_measure(%x, %v, %7) {wrt = array<i32: 2>, exact} : !matrix.fixed<1x1xf64>
    %R = matrix.congruence(%G, %9) : !matrix.fixed<1x1xf64, symmetric>
    %z_error = arith.subf %z, %8 : f64
    %10 = matrix.from_entries(%z_error) {at = array<i32: 0, 0>} : !matrix.fixed<1x1xf64>
    %P_1 = kalman.load(%P) : !kalman.uncertainty<2, standard>
    %11 = kalman.gain(%P_1, %H, %R, %2) {readings = ["z"]} : !kalman.gain_for<1>
    %12, %13, %14, %15 = kalman.update(%11, %10) : !kalman.uncertainty<2, standard>, !matrix.fixed<1x2xf64>, !matrix.fixed<1x1xf64>, !matrix.fixed<1x1xf64>
    %16 = matrix.entry(%13) {row = 0 : i64, column = 0 : i64} : f64
    %17 = matrix.entry(%13) {row = 0 : i64, column = 1 : i64} : f64
    %18 = matrix.entry(%14) {row = 0 : i64, column = 0 : i64} : f64
    %19 = matrix.entry(%15) {row = 0 : i64, column = 0 : i64} : f64
    %x_new = arith.addf %x, %16 : f64
    %v_new = arith.addf %v, %17 : f64
    filter.section "Correct the state"
    %20 = real.tally(%x_new, %v_new) : f64
    %21 = real.is_finite(%20) : i1
    %22 = arith.constant 4 : i32
    filter.require(%21, %22)
    memref.store %18, %residual[%1] : memref<1xf64>
    memref.store %19, %precision[%1] : memref<1xf64>
    memref.store %x_new, %S[%1] : memref<2xf64>
    memref.store %v_new, %S[%6] : memref<2xf64>
    filter.section "Shrink the covariance: P = (I - K H) P"
    kalman.store(%12, %P)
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
