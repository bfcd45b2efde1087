// Stored IR must open in every later release, so this file is never regenerated.
// RUN: nkf-translate --emit-c %s -o %t.c
// RUN: %cc -include %t.c %S/../Inputs/step.c -o %t -lm && %t | filecheck %s

// The cart of lowering/pipeline.nt, with a curved sensor that has the same value and slope there.
// CHECK: predict: status 0, S = [3 2], P = [3 2.5 4]
// CHECK-NEXT: update: status 0, S = [6 4.5], P = [0.75 0.625 2.43{{[78]}}]

builtin.module attributes {nkf.interface = {estimator = "Kalman filter", states = [{name = "x", unit = "m", dimension = "m"}, {name = "v", unit = "m/s", dimension = "m/s"}], process = {name = "cart_process", extras = [{name = "dt", unit = "s", dimension = "s", kind = "step"}], linear = true}, sensors = [{name = "ruler_measure", readings = [{name = "z", unit = "m", dimension = "m"}]}], noises = [{name = "v", invariant = "cart_process", value = 3.000000e+00 : f64, unit = "m^2/s^3", role = "density", text = "Gaussian(mean: 0, var: {} * m**2 / s**3)"}, {name = "z", invariant = "ruler_measure", value = 1.000000e+00 : f64, unit = "m^2", text = "Gaussian(mean: 0, var: {} * m**2)"}], fields = [{name = "S", shape = [2 : i64], doc = "The state."}, {name = "P", shape = [3 : i64], doc = "The covariance's lower triangle, by rows."}, {name = "noise", shape = [2 : i64], doc = "The number of each noise source."}, {name = "residual", shape = [1 : i64], doc = "The last innovations, made independent of each other."}, {name = "precision", shape = [1 : i64], doc = "Their inverse variances; zero where nothing was measured."}]}} {
  func.func @filterInit(%S: memref<2xf64>, %P: memref<3xf64>, %noise: memref<2xf64>, %residual: memref<1xf64>, %precision: memref<1xf64>, %S0: memref<2xf64>, %P0: memref<2x2xf64>) -> i32 attributes {nkf.signature = {doc = "Starts the filter. If the arguments are not valid, it starts from zero with variance 1.", parameters = [{name = "S0", doc = "The state.", extents = ["STATE_DIMENSION"]}, {name = "P0", doc = "Its covariance.", extents = ["COVARIANCE_DIMENSION", "COVARIANCE_DIMENSION"], writable = true}], rate = "seldom"}} {
    %work = memref.alloca() : memref<2xf64>
    %0 = arith.constant 3.000000e+00 : f64
    %1 = arith.constant 0 : index
    memref.store %0, %work[%1] : memref<2xf64>
    %2 = arith.constant 1.000000e+00 : f64
    %3 = arith.constant 1 : index
    memref.store %2, %work[%3] : memref<2xf64>
    %4 = arith.constant 2 : index
    scf.for %5 = %1 to %4 step %3 {
      %6 = arith.addi %1, %5 : index
      %7 = memref.load %work[%6] : memref<2xf64>
      memref.store %7, %noise[%6] : memref<2xf64>
    }
    %8 = "memref.cast"(%work) : (memref<2xf64>) -> memref<*xf64>
    %9 = arith.constant 0.000000e+00 : f64
    func.call @nkf_fill(%8, %9, %3) : (memref<*xf64>, f64, index) -> ()
    %10 = memref.load %work[%1] : memref<2xf64>
    memref.store %10, %residual[%1] : memref<1xf64>
    func.call @nkf_fill(%8, %9, %3) : (memref<*xf64>, f64, index) -> ()
    %11 = memref.load %work[%1] : memref<2xf64>
    memref.store %11, %precision[%1] : memref<1xf64>
    %status = func.call @filterReset(%S, %P, %noise, %residual, %precision, %S0, %P0) : (memref<2xf64>, memref<3xf64>, memref<2xf64>, memref<1xf64>, memref<1xf64>, memref<2xf64>, memref<2x2xf64>) -> i32
    %12 = arith.constant 0 : i32
    %13 = arith.cmpi eq, %status, %12 : i32
    %14 = arith.constant true
    %15 = arith.xori %13, %14 : i1
    scf.if %15 {
      func.call @nkf_fill(%8, %9, %4) : (memref<*xf64>, f64, index) -> ()
      scf.for %16 = %1 to %4 step %3 {
        %17 = arith.addi %1, %16 : index
        %18 = memref.load %work[%17] : memref<2xf64>
        memref.store %18, %S[%17] : memref<2xf64>
      }
      %identity = memref.alloca() : memref<2x2xf64>
      scf.for %19 = %1 to %4 step %3 {
        scf.for %20 = %1 to %4 step %3 {
          %21 = arith.cmpi eq, %19, %20 : index
          %22 = arith.select %21, %2, %9 : f64
          memref.store %22, %identity[%19, %20] : memref<2x2xf64>
        }
      }
      %23 = func.call @filterReset(%S, %P, %noise, %residual, %precision, %S, %identity) : (memref<2xf64>, memref<3xf64>, memref<2xf64>, memref<1xf64>, memref<1xf64>, memref<2xf64>, memref<2x2xf64>) -> i32
    }
    func.return %status : i32
  }
  func.func @filterPredict(%S: memref<2xf64>, %P: memref<3xf64>, %noise: memref<2xf64>, %residual: memref<1xf64>, %precision: memref<1xf64>, %dt: f64) -> i32 attributes {nkf.signature = {doc = "Moves the estimate one step on, by cart_process.", parameters = [{name = "dt", doc = "The time step, in s."}], rate = "every step"}} {
    %0 = arith.constant 1 : index
    %v = memref.load %S[%0] {nkf.comment = "Linear prediction: x = F x + B u, and P = F P F' + Q"} : memref<2xf64>
    %1 = arith.constant 2.000000e+00 : f64
    %2 = arith.mulf %v, %1 : f64
    %3 = arith.addf %v, %2 : f64
    %4 = arith.addf %3, %2 : f64
    %5 = arith.addf %4, %v : f64
    %6 = arith.constant 6.000000e+00 : f64
    %7 = arith.divf %dt, %6 : f64
    %8 = arith.constant 0 : index
    %x = memref.load %S[%8] : memref<2xf64>
    %x_next = math.fma %5, %7, %x : f64
    %F_x_v = arith.mulf %7, %6 : f64
    %9 = arith.constant 2 : index
    %P_v_v = memref.load %P[%9] : memref<3xf64>
    %P_v_x = memref.load %P[%0] : memref<3xf64>
    %FP_v_x = math.fma %F_x_v, %P_v_v, %P_v_x : f64
    %P_x_x = memref.load %P[%8] : memref<3xf64>
    %10 = math.fma %F_x_v, %P_v_x, %P_x_x : f64
    %FP_x_x = math.fma %F_x_v, %FP_v_x, %10 : f64
    %11 = arith.constant 5.000000e-01 : f64
    %12 = arith.mulf %dt, %11 : f64
    %13 = arith.constant 1.7320508075688772 : f64
    %14 = arith.mulf %12, %13 : f64
    %15 = arith.mulf %1, %14 : f64
    %minus_G_x_noise_v = arith.mulf %7, %15 : f64
    %16 = arith.constant 0.000000e+00 : f64
    %17 = arith.cmpf ogt, %dt, %16 : f64
    %18 = arith.constant 1.000000e+00 : f64
    %19 = scf.if %17 -> (f64) {
      %20 = arith.divf %18, %dt : f64
      scf.yield %20 : f64
    } else {
      scf.yield %16 : f64
    }
    %variance_v = memref.load %noise[%8] : memref<2xf64>
    %21 = arith.mulf %variance_v, %19 : f64
    %22 = arith.mulf %minus_G_x_noise_v, %21 : f64
    %23 = arith.addf %dt, %dt : f64
    %24 = arith.addf %23, %dt : f64
    %G_x_noise_v = arith.mulf %7, %24 : f64
    %25 = arith.mulf %G_x_noise_v, %21 : f64
    %26 = arith.mulf %G_x_noise_v, %25 : f64
    %Q_r0_c0 = math.fma %minus_G_x_noise_v, %22, %26 : f64
    %P_x_x_1 = arith.addf %FP_x_x, %Q_r0_c0 : f64
    %27 = arith.mulf %F_x_v, %21 : f64
    %P_v_v_1 = math.fma %F_x_v, %27, %P_v_v : f64
    %28 = func.call @nkf_tally(%P_x_x_1, %P_v_v_1) : (f64, f64) -> f64
    %29 = func.call @nkf_tally(%x_next, %28) : (f64, f64) -> f64
    %30 = func.call @nkf_residue(%29) : (f64) -> f64
    %31 = arith.cmpf oge, %dt, %30 : f64
    %32 = scf.if %31 -> (i32) {
      memref.store %x_next, %S[%8] {nkf.comment = "Keep the prediction"} : memref<2xf64>
      memref.store %P_v_v_1, %P[%9] : memref<3xf64>
      %P_v_x_1 = math.fma %F_x_v, %25, %FP_v_x : f64
      memref.store %P_v_x_1, %P[%0] : memref<3xf64>
      memref.store %P_x_x_1, %P[%8] : memref<3xf64>
      %33 = arith.constant 0 : i32
      scf.yield %33 : i32
    } else {
      %34 = arith.cmpf oge, %dt, %16 : f64
      %35 = func.call @nkf_is_finite(%dt) : (f64) -> i1
      %36 = arith.constant 4 : i32
      %37 = arith.constant 1 : i32
      %38 = arith.select %35, %36, %37 : i32
      %39 = arith.select %34, %38, %37 : i32
      scf.yield %39 : i32
    }
    func.return %32 : i32
  }
  func.func @filterUpdate(%S: memref<2xf64>, %P: memref<3xf64>, %noise: memref<2xf64>, %residual: memref<1xf64>, %precision: memref<1xf64>, %Z: memref<1xf64>) -> i32 attributes {nkf.signature = {doc = "Corrects the estimate with the readings of ruler_measure.", parameters = [{name = "Z", doc = "The readings. NaN marks one that was not measured.", extents = ["MEASURE_DIMENSION"]}], rate = "every step"}} {
    %0 = arith.constant 1 : index
    %v = memref.load %S[%0] : memref<2xf64>
    %1 = arith.constant 5.000000e-01 : f64
    %2 = arith.constant 1.000000e+00 : f64
    %3 = arith.negf %2 : f64
    %4 = math.fma %v, %1, %3 : f64
    %5, %6 = func.call @nkf_sincos(%4) : (f64) -> (f64, f64)
    %7 = arith.constant 0 : index
    %x = memref.load %S[%7] {nkf.comment = "Innovation and gain for z. Correct the state"} : memref<2xf64>
    %8 = arith.addf %x, %x : f64
    %9 = arith.constant 0.16666666666666666 : f64
    %H_z_x = arith.mulf %9, %8 : f64
    %P_v_x = memref.load %P[%0] : memref<3xf64>
    %10 = arith.mulf %H_z_x, %P_v_x : f64
    %11 = arith.mulf %5, %1 : f64
    %12 = arith.constant 1.500000e+00 : f64
    %minus_H_z_v = arith.mulf %12, %11 : f64
    %13 = arith.negf %minus_H_z_v : f64
    %14 = arith.constant 2 : index
    %P_v_v = memref.load %P[%14] : memref<3xf64>
    %PH_v = math.fma %13, %P_v_v, %10 : f64
    %P_x_x = memref.load %P[%7] : memref<3xf64>
    %15 = arith.mulf %H_z_x, %P_x_x : f64
    %16 = arith.negf %minus_H_z_v : f64
    %PH_x = math.fma %16, %P_v_x, %15 : f64
    %variance_z = memref.load %noise[%0] : memref<2xf64>
    %17 = math.fma %H_z_x, %PH_x, %variance_z : f64
    %18 = arith.negf %minus_H_z_v : f64
    %s_z = math.fma %18, %PH_v, %17 : f64
    %19 = arith.mulf %x, %x : f64
    %20 = arith.constant 6.000000e+00 : f64
    %21 = arith.divf %19, %20 : f64
    %22 = math.fma %12, %6, %21 : f64
    %z = memref.load %Z[%7] : memref<1xf64>
    %z_error = arith.subf %z, %22 : f64
    %23 = func.call @nkf_tally(%z, %z_error) : (f64, f64) -> f64
    %24 = arith.constant 0.99999999999999911 : f64
    %precision_z = arith.divf %24, %s_z : f64
    %K_x = arith.mulf %PH_x, %precision_z : f64
    %x_new = math.fma %K_x, %z_error, %x : f64
    %K_v = arith.mulf %PH_v, %precision_z : f64
    %v_new = math.fma %K_v, %z_error, %v : f64
    %25 = func.call @nkf_tally(%x_new, %v_new) : (f64, f64) -> f64
    %26 = func.call @nkf_tally(%23, %25) : (f64, f64) -> f64
    %27 = func.call @nkf_residue(%26) : (f64) -> f64
    %28 = arith.cmpf ogt, %s_z, %27 : f64
    %29 = arith.constant 0 : i32
    %30 = scf.if %28 -> (i32) {
      memref.store %z_error, %residual[%7] : memref<1xf64>
      memref.store %precision_z, %precision[%7] : memref<1xf64>
      memref.store %x_new, %S[%7] : memref<2xf64>
      memref.store %v_new, %S[%0] : memref<2xf64>
      %31 = arith.negf %K_v {nkf.comment = "Shrink the covariance: P = (I - K H) P"} : f64
      %P_v_v_1 = math.fma %31, %PH_v, %P_v_v : f64
      memref.store %P_v_v_1, %P[%14] : memref<3xf64>
      %32 = arith.negf %K_v : f64
      %P_v_x_1 = math.fma %32, %PH_x, %P_v_x : f64
      memref.store %P_v_x_1, %P[%0] : memref<3xf64>
      %33 = arith.negf %K_x : f64
      %P_x_x_1 = math.fma %33, %PH_x, %P_x_x : f64
      memref.store %P_x_x_1, %P[%7] : memref<3xf64>
      scf.yield %29 : i32
    } else {
      %34 = func.call @nkf_residue(%23) : (f64) -> f64
      %35 = arith.cmpf ogt, %s_z, %34 : f64
      %36 = func.call @nkf_is_finite(%z) : (f64) -> i1
      %37 = arith.constant 0.000000e+00 : f64
      %38 = arith.cmpf ogt, %s_z, %37 : f64
      %39 = arith.constant 4 : i32
      %40 = arith.constant 5 : i32
      %41 = arith.select %38, %39, %40 : i32
      %has_z = arith.cmpf oeq, %z, %z : f64
      %42 = arith.constant 2 : i32
      %43 = arith.select %has_z, %42, %29 : i32
      %44 = arith.select %36, %41, %43 : i32
      %45 = arith.select %35, %39, %44 : i32
      scf.yield %45 : i32
    }
    func.return %30 : i32
  }
  func.func @filterUpdate_ruler_measure(%S: memref<2xf64>, %P: memref<3xf64>, %noise: memref<2xf64>, %residual: memref<1xf64>, %precision: memref<1xf64>, %Z: memref<1xf64>) -> i32 attributes {nkf.signature = {doc = "The same, under the name that it has when there are several sensors.", parameters = [{name = "Z", doc = "The readings. NaN marks one that was not measured.", extents = ["MEASURE_DIMENSION"]}]}} {
    %0 = func.call @filterUpdate(%S, %P, %noise, %residual, %precision, %Z) : (memref<2xf64>, memref<3xf64>, memref<2xf64>, memref<1xf64>, memref<1xf64>, memref<1xf64>) -> i32
    func.return %0 : i32
  }
  func.func @filterCovariance(%S: memref<2xf64>, %P: memref<3xf64>, %noise: memref<2xf64>, %residual: memref<1xf64>, %precision: memref<1xf64>, %P_1: memref<2x2xf64>) attributes {nkf.signature = {doc = "Writes out the covariance of the state.", parameters = [{name = "P", doc = "Receives it.", extents = ["COVARIANCE_DIMENSION", "COVARIANCE_DIMENSION"], writable = true}], reads_only = true}} {
    %0 = arith.constant 2 : index
    %P_v_v = memref.load %P[%0] : memref<3xf64>
    %1 = arith.constant 1 : index
    memref.store %P_v_v, %P_1[%1, %1] : memref<2x2xf64>
    %P_v_x = memref.load %P[%1] : memref<3xf64>
    %2 = arith.constant 0 : index
    memref.store %P_v_x, %P_1[%2, %1] : memref<2x2xf64>
    memref.store %P_v_x, %P_1[%1, %2] : memref<2x2xf64>
    %P_x_x = memref.load %P[%2] : memref<3xf64>
    memref.store %P_x_x, %P_1[%2, %2] : memref<2x2xf64>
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
    %0 = arith.constant 0 : index
    %1 = arith.constant 1 : index
    %2 = arith.constant 0.000000e+00 : f64
    %statistic = scf.for %3 = %0 to %1 step %1 iter_args(%4 = %2) -> (f64) {
      %residual_1 = memref.load %residual[%3] : memref<1xf64>
      %5 = memref.load %precision[%3] : memref<1xf64>
      %6 = arith.mulf %residual_1, %5 : f64
      %7 = math.fma %residual_1, %6, %4 : f64
      scf.yield %7 : f64
    }
    func.return %statistic : f64
  }
  func.func @filterSetState(%S: memref<2xf64>, %P: memref<3xf64>, %noise: memref<2xf64>, %residual: memref<1xf64>, %precision: memref<1xf64>, %S0: memref<2xf64>) -> i32 attributes {nkf.signature = {doc = "Replaces the state, and keeps its covariance.", parameters = [{name = "S0", doc = "The state.", extents = ["STATE_DIMENSION"]}]}} {
    %0 = arith.constant 0 : index
    %x = memref.load %S0[%0] : memref<2xf64>
    %1 = arith.constant 1 : index
    %v = memref.load %S0[%1] : memref<2xf64>
    %2 = func.call @nkf_tally(%x, %v) : (f64, f64) -> f64
    %3 = func.call @nkf_is_finite(%2) : (f64) -> i1
    %4 = scf.if %3 -> (i32) {
      memref.store %x, %S[%0] : memref<2xf64>
      memref.store %v, %S[%1] : memref<2xf64>
      %5 = arith.constant 0 : i32
      scf.yield %5 : i32
    } else {
      %6 = arith.constant 3 : i32
      scf.yield %6 : i32
    }
    func.return %4 : i32
  }
  func.func private @nkf_is_covariance(memref<*xf64>, index) -> i1 attributes {nkf.header = "nkf_guard.h"}
  func.func @filterReset(%S: memref<2xf64>, %P: memref<3xf64>, %noise: memref<2xf64>, %residual: memref<1xf64>, %precision: memref<1xf64>, %S0: memref<2xf64>, %P0: memref<2x2xf64>) -> i32 attributes {nkf.signature = {doc = "Replaces the state and its covariance, and keeps the noise settings.", parameters = [{name = "S0", doc = "The state.", extents = ["STATE_DIMENSION"]}, {name = "P0", doc = "Its covariance.", extents = ["COVARIANCE_DIMENSION", "COVARIANCE_DIMENSION"], writable = true}], rate = "seldom"}} {
    %0 = "memref.cast"(%P0) : (memref<2x2xf64>) -> memref<*xf64>
    %1 = arith.constant 2 : index
    %2 = func.call @nkf_is_covariance(%0, %1) : (memref<*xf64>, index) -> i1
    %3 = arith.constant 3 : i32
    %4 = scf.if %2 -> (i32) {
      %5 = arith.constant 0 : index
      %x = memref.load %S0[%5] : memref<2xf64>
      %6 = arith.constant 1 : index
      %v = memref.load %S0[%6] : memref<2xf64>
      %7 = func.call @nkf_tally(%x, %v) : (f64, f64) -> f64
      %8 = func.call @nkf_is_finite(%7) : (f64) -> i1
      %9 = scf.if %8 -> (i32) {
        memref.store %x, %S[%5] : memref<2xf64>
        memref.store %v, %S[%6] : memref<2xf64>
        %10 = memref.load %P0[%6, %6] : memref<2x2xf64>
        memref.store %10, %P[%1] : memref<3xf64>
        %11 = memref.load %P0[%6, %5] : memref<2x2xf64>
        memref.store %11, %P[%6] : memref<3xf64>
        %12 = memref.load %P0[%5, %5] : memref<2x2xf64>
        memref.store %12, %P[%5] : memref<3xf64>
        %13 = arith.constant 0 : i32
        scf.yield %13 : i32
      } else {
        scf.yield %3 : i32
      }
      scf.yield %9 : i32
    } else {
      scf.yield %3 : i32
    }
    func.return %4 : i32
  }
  func.func @filterSetNoise(%S: memref<2xf64>, %P: memref<3xf64>, %noise: memref<2xf64>, %residual: memref<1xf64>, %precision: memref<1xf64>, %source: index, %value: f64) -> i32 attributes {nkf.signature = {doc = "Changes the number of a noise source.", parameters = [{name = "source", doc = "A NOISE_ enumerator."}, {name = "value", doc = "Not negative."}]}} {
    %0 = arith.constant 0 : index
    %1 = arith.cmpi sge, %source, %0 : index
    %2 = arith.constant 2 : index
    %3 = arith.cmpi slt, %source, %2 : index
    %4 = arith.andi %1, %3 : i1
    %5 = arith.constant 0.000000e+00 : f64
    %6 = arith.cmpf oge, %value, %5 : f64
    %7 = arith.andi %4, %6 : i1
    %8 = arith.constant 1.000000e+290 : f64
    %9 = arith.cmpf ole, %value, %8 : f64
    %10 = arith.andi %7, %9 : i1
    %11 = scf.if %10 -> (i32) {
      memref.store %value, %noise[%source] : memref<2xf64>
      %12 = arith.constant 0 : i32
      scf.yield %12 : i32
    } else {
      %13 = arith.constant 3 : i32
      scf.yield %13 : i32
    }
    func.return %11 : i32
  }
  func.func private @nkf_fill(memref<*xf64>, f64, index) -> () attributes {nkf.header = "nkf_kernels.h"}
  func.func private @nkf_tally(f64, f64) -> f64 attributes {nkf.header = "nkf_guard.h"}
  func.func private @nkf_residue(f64) -> f64 attributes {nkf.header = "nkf_guard.h"}
  func.func private @nkf_is_finite(f64) -> i1 attributes {nkf.header = "nkf_guard.h"}
  func.func private @nkf_sincos(f64) -> (f64, f64) attributes {nkf.header = "nkf_trig.h"}
}
