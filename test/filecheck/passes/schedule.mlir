// RUN: nkf-opt %s -p nkf-schedule | filecheck %s --check-prefixes=CHECK,ROOMY
// RUN: nkf-opt %s -p 'nkf-schedule{registers=4}' | filecheck %s --check-prefixes=CHECK,TIGHT

// Each value is computed when it is first needed, so a guard that fails costs little.
// CHECK: func.func @on_demand
// CHECK-NEXT: math.exp
// CHECK-NEXT: real.is_finite
// CHECK-NEXT: filter.require
// CHECK-NEXT: math.log
// CHECK-NEXT: memref.store
// CHECK-NEXT: func.return
func.func @on_demand(%x: f64, %m: memref<f64>, %bad: i32) -> i32 {
  %late = math.log %x : f64
  %early = math.exp %x : f64
  %finite = real.is_finite(%early) : i1
  filter.require(%finite, %bad)
  memref.store %late, %m[] : memref<f64>
  func.return %bad : i32
}

// A load stays on its side of a store to its address.
// CHECK: func.func @swap
// CHECK: [[OLD:%\w+]] = memref.load
// CHECK-NEXT: memref.store
// CHECK-NEXT: [[NEW:%\w+]] = memref.load
// CHECK-NEXT: func.return [[NEW]], [[OLD]]
func.func @swap(%x: f64, %m: memref<1xf64>) -> (f64, f64) {
  %i = arith.constant 0 : index
  %old = memref.load %m[%i] : memref<1xf64>
  memref.store %x, %m[%i] : memref<1xf64>
  %new = memref.load %m[%i] : memref<1xf64>
  func.return %new, %old : f64, f64
}

// A call may write anywhere.
// CHECK: func.func @around_call
// CHECK-NEXT: memref.load
// CHECK-NEXT: func.call
// CHECK-NEXT: memref.load
func.func @around_call(%m: memref<f64>) -> (f64, f64) {
  %old = memref.load %m[] : memref<f64>
  func.call @write(%m) : (memref<f64>) -> ()
  %new = memref.load %m[] : memref<f64>
  func.return %new, %old : f64, f64
}
func.func private @write(memref<f64>)

// Five values are alive at once. With four registers the one that is needed last goes to the stack.
// CHECK: func.func @spill
// ROOMY-NOT: memref
// TIGHT: [[STACK:%\w+]] = memref.alloca() {nkf.pinned} : memref<1xf64>
// CHECK: [[A:%\w+]] = math.exp
// CHECK: math.sinh
// TIGHT-NOT: math.cosh
// TIGHT: memref.store [[A]], [[STACK]]
// CHECK: math.cosh
// ROOMY-NOT: memref
// TIGHT: [[A:%\w+]] = memref.load [[STACK]]
// CHECK: arith.divf {{%\w+}}, [[A]]
func.func @spill(%x: f64) -> f64 {
  %a = math.exp %x : f64
  %b = math.log %a : f64
  %c = math.sqrt %b : f64
  %d = math.sinh %c : f64
  %e = math.cosh %d : f64
  %0 = arith.addf %e, %d : f64
  %1 = arith.subf %0, %c : f64
  %2 = arith.mulf %1, %b : f64
  %3 = arith.divf %2, %a : f64
  func.return %3 : f64
}

// A sum and then a product of twelve numbers would load most of them twice. Streaming loads each once.
// CHECK: func.func @streaming
// TIGHT-NOT: {{nkf.pinned}}
// ROOMY-COUNT-11: arith.addf
// ROOMY-COUNT-11: arith.mulf
// CHECK: func.return
func.func @streaming(%m: memref<12xf64>) -> (f64, f64) {
  %i0 = arith.constant 0 : index
  %x0 = memref.load %m[%i0] : memref<12xf64>
  %i1 = arith.constant 1 : index
  %x1 = memref.load %m[%i1] : memref<12xf64>
  %s1 = arith.addf %x0, %x1 : f64
  %p1 = arith.mulf %x0, %x1 : f64
  %i2 = arith.constant 2 : index
  %x2 = memref.load %m[%i2] : memref<12xf64>
  %s2 = arith.addf %s1, %x2 : f64
  %p2 = arith.mulf %p1, %x2 : f64
  %i3 = arith.constant 3 : index
  %x3 = memref.load %m[%i3] : memref<12xf64>
  %s3 = arith.addf %s2, %x3 : f64
  %p3 = arith.mulf %p2, %x3 : f64
  %i4 = arith.constant 4 : index
  %x4 = memref.load %m[%i4] : memref<12xf64>
  %s4 = arith.addf %s3, %x4 : f64
  %p4 = arith.mulf %p3, %x4 : f64
  %i5 = arith.constant 5 : index
  %x5 = memref.load %m[%i5] : memref<12xf64>
  %s5 = arith.addf %s4, %x5 : f64
  %p5 = arith.mulf %p4, %x5 : f64
  %i6 = arith.constant 6 : index
  %x6 = memref.load %m[%i6] : memref<12xf64>
  %s6 = arith.addf %s5, %x6 : f64
  %p6 = arith.mulf %p5, %x6 : f64
  %i7 = arith.constant 7 : index
  %x7 = memref.load %m[%i7] : memref<12xf64>
  %s7 = arith.addf %s6, %x7 : f64
  %p7 = arith.mulf %p6, %x7 : f64
  %i8 = arith.constant 8 : index
  %x8 = memref.load %m[%i8] : memref<12xf64>
  %s8 = arith.addf %s7, %x8 : f64
  %p8 = arith.mulf %p7, %x8 : f64
  %i9 = arith.constant 9 : index
  %x9 = memref.load %m[%i9] : memref<12xf64>
  %s9 = arith.addf %s8, %x9 : f64
  %p9 = arith.mulf %p8, %x9 : f64
  %i10 = arith.constant 10 : index
  %x10 = memref.load %m[%i10] : memref<12xf64>
  %s10 = arith.addf %s9, %x10 : f64
  %p10 = arith.mulf %p9, %x10 : f64
  %i11 = arith.constant 11 : index
  %x11 = memref.load %m[%i11] : memref<12xf64>
  %s11 = arith.addf %s10, %x11 : f64
  %p11 = arith.mulf %p10, %x11 : f64
  func.return %s11, %p11 : f64, f64
}

// A value that is still in its array is read again instead.
// CHECK: func.func @reload([[M:%\w+]]: memref<1xf64>)
// CHECK-NOT: memref.alloca
// CHECK: [[A:%\w+]] = memref.load [[M]]
// CHECK: math.cosh
// TIGHT: [[A:%\w+]] = memref.load [[M]][{{%\w+}}] {nkf.pinned}
// CHECK: arith.divf {{%\w+}}, [[A]]
func.func @reload(%m: memref<1xf64>) -> f64 {
  %i = arith.constant 0 : index
  %a = memref.load %m[%i] : memref<1xf64>
  %b = math.log %a : f64
  %c = math.sqrt %b : f64
  %d = math.sinh %c : f64
  %e = math.cosh %d : f64
  %0 = arith.addf %e, %d : f64
  %1 = arith.subf %0, %c : f64
  %2 = arith.mulf %1, %b : f64
  %3 = arith.divf %2, %a : f64
  func.return %3 : f64
}
