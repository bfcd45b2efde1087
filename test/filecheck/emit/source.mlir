// RUN: nkf-opt %s -t nkf-c -o %t.c
// RUN: filecheck %s < %t.c
// RUN: %cc -c %t.c -o %t.o

// CHECK: #define NKF_SINGLE 0
// CHECK-NOT: #include "

// Floating point does not associate, so only the brackets that change nothing are left out.
// CHECK: nkf_real brackets(nkf_real a, nkf_real b, nkf_real c){{$}}
// CHECK-NEXT: {
// CHECK-NEXT: return (a + b + c) / (a - (b - c));
func.func @brackets(%a: f64, %b: f64, %c: f64) -> f64 {
  %0 = arith.addf %a, %b : f64
  %1 = arith.addf %0, %c : f64
  %2 = arith.subf %b, %c : f64
  %3 = arith.subf %a, %2 : f64
  %4 = arith.divf %1, %3 : f64
  func.return %4 : f64
}

// Two minus signs must not become a decrement, and a literal keeps all of its digits.
// CHECK: nkf_real signs(nkf_real a){{$}}
// CHECK: return -(-a) - -0.30000000000000004;
func.func @signs(%a: f64) -> f64 {
  %0 = arith.negf %a : f64
  %1 = arith.negf %0 : f64
  %2 = arith.constant -0.30000000000000004 : f64
  %3 = arith.subf %1, %2 : f64
  func.return %3 : f64
}

// Names that C has a use for get an underscore. A value that is used twice gets a name of its own.
// CHECK: nkf_real names(nkf_real double_, nkf_real EOF_, nkf_real unused){{$}}
// CHECK-NEXT: {
// CHECK-NEXT: (void)unused;
// CHECK-NEXT: const nkf_real exp_ = fabs(double_);
// CHECK-NEXT: const nkf_real exp_EOF = exp(EOF_);
// CHECK-NEXT: return pow(exp_EOF, exp_EOF) * exp_;
func.func @names(%double: f64, %EOF: f64, %unused: f64) -> f64 {
  %exp = math.absf %double : f64
  %0 = math.exp %EOF : f64
  %1 = math.powf %0, %0 : f64
  %2 = arith.mulf %1, %exp : f64
  func.return %2 : f64
}

// CHECK: nkf_real logic(nkf_real a, nkf_real b, int c){{$}}
// CHECK: return (!isnan(a) || a < b) && c ? a : b;
func.func @logic(%a: f64, %b: f64, %c: i1) -> f64 {
  %0 = arith.cmpf oeq, %a, %a : f64
  %1 = arith.cmpf olt, %a, %b : f64
  %2 = arith.ori %0, %1 : i1
  %3 = arith.andi %2, %c : i1
  %4 = arith.select %3, %a, %b : f64
  func.return %4 : f64
}

// CHECK: nkf_real fused(nkf_real a, nkf_real b){{$}}
// CHECK: return nkf_fma(a, a, nkf_fms(a, b, b));
func.func @fused(%a: f64, %b: f64) -> f64 {
  %0 = arith.negf %a : f64
  %1 = math.fma %0, %b, %b : f64
  %2 = math.fma %a, %a, %1 : f64
  func.return %2 : f64
}

// A load is not folded past a store.
// CHECK: void swap(nkf_real m[2][3]){{$}}
// CHECK-NEXT: {
// CHECK-NEXT: const nkf_real [[OLD:\w+]] = m[0][1];
// CHECK: /* Exchange them */
// CHECK-NEXT: m[0][1] = m[1][0];
// CHECK-NEXT: m[1][0] = [[OLD]];
func.func @swap(%m: memref<2x3xf64>) {
  %i = arith.constant 0 : index
  %j = arith.constant 1 : index
  %0 = memref.load %m[%i, %j] : memref<2x3xf64>
  %1 = memref.load %m[%j, %i] {nkf.comment = "Exchange them"} : memref<2x3xf64>
  memref.store %1, %m[%i, %j] : memref<2x3xf64>
  memref.store %0, %m[%j, %i] : memref<2x3xf64>
  func.return
}

// A guard returns early, and what follows it is not indented.
// CHECK: int guard(int fine, int good, int bad){{$}}
// CHECK-NEXT: {
// CHECK-NEXT: if (!NKF_LIKELY(fine)) {
// CHECK-NEXT: return bad;
// CHECK-NEXT: }
// CHECK-NEXT: return good;
func.func @guard(%fine: i1, %good: i32, %bad: i32) -> i32 {
  %0 = scf.if %fine -> (i32) {
    scf.yield %good : i32
  } else {
    scf.yield %bad : i32
  }
  func.return %0 : i32
}

// CHECK: nkf_real branch(int c, nkf_real a){{$}}
// CHECK: nkf_real chosen;
// CHECK-NEXT: if (c) {
// CHECK-NEXT: chosen = sin(a);
// CHECK-NEXT: } else {
// CHECK-NEXT: chosen = a;
// CHECK-NEXT: }
// CHECK-NEXT: return chosen * a;
func.func @branch(%c: i1, %a: f64) -> f64 {
  %chosen = scf.if %c -> (f64) {
    %0 = math.sin %a : f64
    scf.yield %0 : f64
  } else {
    scf.yield %a : f64
  }
  %1 = arith.mulf %chosen, %a : f64
  func.return %1 : f64
}

// Loop variables change together.
// CHECK: nkf_real loop(nkf_real a, nkf_real b, int n){{$}}
// CHECK: nkf_real x = a;
// CHECK-NEXT: nkf_real y = b;
// CHECK-NEXT: for (int i = 0; i < n; i += 2) {
// CHECK-NEXT: const nkf_real [[OLD:\w+]] = x;
// CHECK-NEXT: x = y;
// CHECK-NEXT: y = [[OLD]];
func.func @loop(%a: f64, %b: f64, %n: index) -> f64 {
  %from = arith.constant 0 : index
  %by = arith.constant 2 : index
  %x, %y = scf.for %i = %from to %n step %by iter_args(%p = %a, %q = %b) -> (f64, f64) {
    scf.yield %q, %p : f64, f64
  }
  func.return %x : f64
}

// CHECK: nkf_real not_numbers(int c){{$}}
// CHECK: return c ? {{.*}}NAN : -{{.*}}INFINITY;
func.func @not_numbers(%c: i1) -> f64 {
  %0 = arith.constant 0x7ff8000000000000 : f64
  %1 = arith.constant 0xfff0000000000000 : f64
  %2 = arith.select %c, %0, %1 : f64
  func.return %2 : f64
}

// The scheduler's spills and reloads are pinned, and a row of an array is a pointer.
// CHECK: nkf_real pinned(nkf_real both[2][3], int k){{$}}
// CHECK: NKF_PINNED nkf_real spill[3];
// CHECK-NEXT: nkf_real *const row = both[k];
// CHECK-NEXT: spill[k] = NKF_RELOAD(row[k]);
// CHECK-NEXT: return spill[k];
func.func @pinned(%both: memref<2x3xf64>, %k: index) -> f64 {
  %spill = memref.alloca() {nkf.pinned} : memref<3xf64>
  %row = memref.subview %both[%k, 0] [1, 3] [1, 1] : memref<2x3xf64> to memref<3xf64, strided<[1], offset: ?>>
  %0 = memref.load %row[%k] {nkf.pinned} : memref<3xf64, strided<[1], offset: ?>>
  memref.store %0, %spill[%k] : memref<3xf64>
  %1 = memref.load %spill[%k] : memref<3xf64>
  func.return %1 : f64
}

// A function of the runtime gives several results through pointers.
// CHECK: nkf_real runtime(nkf_real a){{$}}
// CHECK: nkf_sincos(a, &sin_a, &cos_a);
// CHECK-NEXT: return sin_a / cos_a;
func.func @runtime(%a: f64) -> f64 {
  %0, %1 = func.call @nkf_sincos(%a) : (f64) -> (f64, f64)
  %2 = arith.divf %0, %1 : f64
  func.return %2 : f64
}
func.func private @nkf_sincos(f64) -> (f64, f64) attributes {nkf.header = "nkf_trig.h"}
