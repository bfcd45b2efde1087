// RUN: nkf-opt %s -p nkf-real-to-calls | filecheck %s --check-prefixes=CHECK,INLINE
// RUN: nkf-opt %s -p 'nkf-real-to-calls{math=libm}' | filecheck %s --check-prefixes=CHECK,LIBM

// CHECK: func.func @real([[X:%\w+]]: f32)
// CHECK-NEXT: [[A:%\w+]] = func.call @nkf_wrap([[X]]) : (f32) -> f32
// CHECK-NEXT: [[S:%\w+]], [[C:%\w+]] = func.call @nkf_sincos([[A]]) : (f32) -> (f32, f32)
// CHECK-NEXT: [[T:%\w+]] = func.call @nkf_tally([[S]], [[C]])
// CHECK-NEXT: [[R:%\w+]] = func.call @nkf_residue([[T]])
// CHECK-NEXT: [[W:%\w+]] = func.call @nkf_wrap([[R]])
// CHECK-NEXT: func.call @nkf_is_finite([[W]]) : (f32) -> i1
func.func @real(%x: f32) -> i1 {
  %a = real.wrap(%x) : f32
  %s, %c = real.sincos(%a) : f32, f32
  %t = real.tally(%s, %c) : f32
  %r = real.residue(%t) : f32
  %w = real.wrap(%r) : f32
  %finite = real.is_finite(%w) : i1
  func.return %finite : i1
}

// CHECK: func.func @math([[X:%\w+]]: f32, [[Y:%\w+]]: f32)
// INLINE-NEXT: func.call @nkf_sin([[X]])
// LIBM-NEXT: math.sin [[X]]
// INLINE-NEXT: func.call @nkf_cos([[X]])
// LIBM-NEXT: math.cos [[X]]
// INLINE-NEXT: func.call @nkf_atan([[X]])
// LIBM-NEXT: math.atan [[X]]
// INLINE-NEXT: func.call @nkf_atan2([[Y]], [[X]])
// LIBM-NEXT: math.atan2 [[Y]], [[X]]
// INLINE-NEXT: func.call @nkf_sqrt([[X]])
// LIBM-NEXT: math.sqrt [[X]]
// CHECK-NEXT: math.exp [[X]]
func.func @math(%x: f32, %y: f32) {
  %0 = math.sin %x : f32
  %1 = math.cos %x : f32
  %2 = math.atan %x : f32
  %3 = math.atan2 %y, %x : f32
  %4 = math.sqrt %x : f32
  %5 = math.exp %x : f32
  func.return
}

// CHECK: func.func private @nkf_wrap(f32) -> f32 attributes {nkf.header = "nkf_wrap.h"}
// CHECK-NOT: @nkf_wrap
