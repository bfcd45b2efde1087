// RUN: nkf-opt %s -p nkf-double-buffer | filecheck %s
// RUN: sed 's/every step/often/' %s | nkf-opt -p nkf-double-buffer | filecheck %s --check-prefixes=ALONE

// The guard needs 26 of the 36 numbers, which is just over the 70% that make a second copy pay.
// CHECK: {name = "P", shape = [2 : i64, 36 : i64]
// CHECK-SAME: {name = "current_P", shape = [1 : i64]
// ALONE-NOT: current_P
// ALONE: func.func @step({{%\w+}}: memref<36xf64>,
builtin.module attributes {nkf.interface = {
  estimator = "test filter", states = [{name = "x", unit = "m", dimension = "m"}], process = {name = "p"},
  sensors = [{name = "s", readings = [{name = "z", unit = "m", dimension = "m"}]}],
  fields = [{name = "P", shape = [36], doc = ""}]
}} {
  // Every entry goes to the spare copy before the guard, changed or not. After it comes one store.
  // CHECK: func.func @step([[BOTH:%\w+]]: memref<2x36xf64>, [[WHICH:%\w+]]: memref<1xindex>,
  // CHECK: [[CURRENT:%\w+]] = memref.load [[WHICH]]
  // CHECK-NEXT: [[OLD:%\w+]] = memref.subview [[BOTH]][[[CURRENT]], 0]
  // CHECK: memref.load [[OLD]]
  // CHECK: [[SPARE:%\w+]] = arith.subi {{%\w+}}, [[CURRENT]]
  // CHECK-NEXT: [[NEW:%\w+]] = memref.subview [[BOTH]][[[SPARE]], 0]
  // CHECK-COUNT-36: memref.store {{%\w+}}, [[NEW]]
  // CHECK-NEXT: filter.require
  // CHECK-NEXT: memref.store [[SPARE]], [[WHICH]]
  // CHECK-NEXT: func.return
  func.func @step(%P: memref<36xf64>, %bad: i32) -> i32 attributes {nkf.signature = {doc = "", parameters = [{name = "bad"}], rate = "every step"}} {
    %i0 = arith.constant 0 : index
    %p0 = memref.load %P[%i0] : memref<36xf64>
    %s0 = arith.negf %p0 : f64
    %i1 = arith.constant 1 : index
    %p1 = memref.load %P[%i1] : memref<36xf64>
    %s1 = arith.addf %s0, %p1 : f64
    %i2 = arith.constant 2 : index
    %p2 = memref.load %P[%i2] : memref<36xf64>
    %s2 = arith.addf %s1, %p2 : f64
    %i3 = arith.constant 3 : index
    %p3 = memref.load %P[%i3] : memref<36xf64>
    %s3 = arith.addf %s2, %p3 : f64
    %i4 = arith.constant 4 : index
    %p4 = memref.load %P[%i4] : memref<36xf64>
    %s4 = arith.addf %s3, %p4 : f64
    %i5 = arith.constant 5 : index
    %p5 = memref.load %P[%i5] : memref<36xf64>
    %s5 = arith.addf %s4, %p5 : f64
    %i6 = arith.constant 6 : index
    %p6 = memref.load %P[%i6] : memref<36xf64>
    %s6 = arith.addf %s5, %p6 : f64
    %i7 = arith.constant 7 : index
    %p7 = memref.load %P[%i7] : memref<36xf64>
    %s7 = arith.addf %s6, %p7 : f64
    %i8 = arith.constant 8 : index
    %p8 = memref.load %P[%i8] : memref<36xf64>
    %s8 = arith.addf %s7, %p8 : f64
    %i9 = arith.constant 9 : index
    %p9 = memref.load %P[%i9] : memref<36xf64>
    %s9 = arith.addf %s8, %p9 : f64
    %i10 = arith.constant 10 : index
    %p10 = memref.load %P[%i10] : memref<36xf64>
    %s10 = arith.addf %s9, %p10 : f64
    %i11 = arith.constant 11 : index
    %p11 = memref.load %P[%i11] : memref<36xf64>
    %s11 = arith.addf %s10, %p11 : f64
    %i12 = arith.constant 12 : index
    %p12 = memref.load %P[%i12] : memref<36xf64>
    %s12 = arith.addf %s11, %p12 : f64
    %i13 = arith.constant 13 : index
    %p13 = memref.load %P[%i13] : memref<36xf64>
    %s13 = arith.addf %s12, %p13 : f64
    %i14 = arith.constant 14 : index
    %p14 = memref.load %P[%i14] : memref<36xf64>
    %s14 = arith.addf %s13, %p14 : f64
    %i15 = arith.constant 15 : index
    %p15 = memref.load %P[%i15] : memref<36xf64>
    %s15 = arith.addf %s14, %p15 : f64
    %i16 = arith.constant 16 : index
    %p16 = memref.load %P[%i16] : memref<36xf64>
    %s16 = arith.addf %s15, %p16 : f64
    %i17 = arith.constant 17 : index
    %p17 = memref.load %P[%i17] : memref<36xf64>
    %s17 = arith.addf %s16, %p17 : f64
    %i18 = arith.constant 18 : index
    %p18 = memref.load %P[%i18] : memref<36xf64>
    %s18 = arith.addf %s17, %p18 : f64
    %i19 = arith.constant 19 : index
    %p19 = memref.load %P[%i19] : memref<36xf64>
    %s19 = arith.addf %s18, %p19 : f64
    %i20 = arith.constant 20 : index
    %p20 = memref.load %P[%i20] : memref<36xf64>
    %s20 = arith.addf %s19, %p20 : f64
    %i21 = arith.constant 21 : index
    %p21 = memref.load %P[%i21] : memref<36xf64>
    %s21 = arith.addf %s20, %p21 : f64
    %i22 = arith.constant 22 : index
    %p22 = memref.load %P[%i22] : memref<36xf64>
    %s22 = arith.addf %s21, %p22 : f64
    %i23 = arith.constant 23 : index
    %p23 = memref.load %P[%i23] : memref<36xf64>
    %s23 = arith.addf %s22, %p23 : f64
    %i24 = arith.constant 24 : index
    %p24 = memref.load %P[%i24] : memref<36xf64>
    %s24 = arith.addf %s23, %p24 : f64
    %i25 = arith.constant 25 : index
    %p25 = memref.load %P[%i25] : memref<36xf64>
    %s25 = arith.addf %s24, %p25 : f64
    %finite = real.is_finite(%s25) : i1
    filter.require(%finite, %bad)
    memref.store %s0, %P[%i0] : memref<36xf64>
    memref.store %s1, %P[%i1] : memref<36xf64>
    memref.store %s2, %P[%i2] : memref<36xf64>
    memref.store %s3, %P[%i3] : memref<36xf64>
    memref.store %s4, %P[%i4] : memref<36xf64>
    memref.store %s5, %P[%i5] : memref<36xf64>
    memref.store %s6, %P[%i6] : memref<36xf64>
    memref.store %s7, %P[%i7] : memref<36xf64>
    memref.store %s8, %P[%i8] : memref<36xf64>
    memref.store %s9, %P[%i9] : memref<36xf64>
    memref.store %s10, %P[%i10] : memref<36xf64>
    memref.store %s11, %P[%i11] : memref<36xf64>
    memref.store %s12, %P[%i12] : memref<36xf64>
    memref.store %s13, %P[%i13] : memref<36xf64>
    memref.store %s14, %P[%i14] : memref<36xf64>
    memref.store %s15, %P[%i15] : memref<36xf64>
    memref.store %s16, %P[%i16] : memref<36xf64>
    memref.store %s17, %P[%i17] : memref<36xf64>
    memref.store %s18, %P[%i18] : memref<36xf64>
    memref.store %s19, %P[%i19] : memref<36xf64>
    memref.store %s20, %P[%i20] : memref<36xf64>
    memref.store %s21, %P[%i21] : memref<36xf64>
    memref.store %s22, %P[%i22] : memref<36xf64>
    memref.store %s23, %P[%i23] : memref<36xf64>
    memref.store %s24, %P[%i24] : memref<36xf64>
    memref.store %s25, %P[%i25] : memref<36xf64>
    func.return %bad : i32
  }

  // The first copy is current at the start, and calls pass the choice on.
  // CHECK: func.func @filterInit([[BOTH:%\w+]]: memref<2x36xf64>, [[WHICH:%\w+]]: memref<1xindex>, [[BAD:%\w+]]: i32)
  // CHECK-NEXT: [[ZERO:%\w+]] = arith.constant 0 : index
  // CHECK-NEXT: memref.store [[ZERO]], [[WHICH]]
  // CHECK-NEXT: func.call @step([[BOTH]], [[WHICH]], [[BAD]])
  func.func @filterInit(%P: memref<36xf64>, %bad: i32) -> i32 attributes {nkf.signature = {doc = "", parameters = [{name = "bad"}]}} {
    %status = func.call @step(%P, %bad) : (memref<36xf64>, i32) -> i32
    func.return %status : i32
  }
}
