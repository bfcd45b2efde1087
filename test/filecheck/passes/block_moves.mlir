// RUN: nkf-opt %s -p nkf-block-moves | filecheck %s
// RUN: sed 's/every step/often/' %s | nkf-opt -p nkf-block-moves | filecheck %s --check-prefix=ALONE
// RUN: sed 's/f32/f64/g' %s | nkf-opt -p nkf-block-moves | filecheck %s --check-prefix=ALONE
// RUN: sed 's/3xf32/4xf32/g' %s | nkf-opt -p nkf-block-moves | filecheck %s --check-prefix=ALONE
// RUN: sed 's|^ *// LATE GUARD||' %s | nkf-opt -p nkf-block-moves | filecheck %s --check-prefix=ALONE
// RUN: sed 's|^ *// RELOAD||' %s | nkf-opt -p nkf-block-moves | filecheck %s --check-prefix=ALONE
// RUN: sed 's|^ *// ANYWHERE||' %s | nkf-opt -p nkf-block-moves | filecheck %s --check-prefix=ALONE

// The variants above are left alone: a function that is not a step, doubles, a length that the
// runtime lacks, a guard between stores, a reload by the scheduler, and an index that is not known.
// ALONE-NOT: memref.alloca
// ALONE: func.return

// The copy is made at the first load, and written back after the last store. S is shorter, and stays.
// CHECK: func.func @step([[S:%\w+]]: memref<2xf32>, [[P:%\w+]]: memref<3xf32>,
// CHECK: memref.load [[S]]
// CHECK-NEXT: [[COPY:%\w+]] = memref.alloca() : memref<3xf32>
// CHECK-NEXT: [[LOCAL:%\w+]] = "memref.cast"([[COPY]])
// CHECK-NEXT: [[STORED:%\w+]] = "memref.cast"([[P]])
// CHECK-NEXT: func.call @nkf_load_3([[LOCAL]], [[STORED]])
// CHECK-COUNT-3: memref.load [[COPY]]
// CHECK-NEXT: filter.require
// CHECK-COUNT-2: memref.store {{%\w+}}, [[COPY]]
// CHECK-NEXT: func.call @nkf_store_3([[STORED]], [[LOCAL]])
// CHECK-NEXT: memref.store {{%\w+}}, [[S]]
func.func @step(%S: memref<2xf32>, %P: memref<3xf32>, %k: index, %ok: i1, %bad: i32) -> i32
    attributes {nkf.signature = {doc = "", parameters = [{name = "k"}, {name = "ok"}, {name = "bad"}], rate = "every step"}} {
  %i0 = arith.constant 0 : index
  %i1 = arith.constant 1 : index
  %i2 = arith.constant 2 : index
  %s = memref.load %S[%i0] : memref<2xf32>
  %p0 = memref.load %P[%i0] : memref<3xf32>
  %p1 = memref.load %P[%i1] : memref<3xf32>
  %p2 = memref.load %P[%i2] : memref<3xf32>
  // RELOAD %again = memref.load %P[%i2] {nkf.pinned} : memref<3xf32>
  // ANYWHERE %any = memref.load %P[%k] : memref<3xf32>
  filter.require(%ok, %bad)
  memref.store %p1, %P[%i0] : memref<3xf32>
  // LATE GUARD filter.require(%ok, %bad)
  memref.store %s, %P[%i1] : memref<3xf32>
  memref.store %p2, %S[%i0] : memref<2xf32>
  func.return %bad : i32
}
