// RUN: nkf-opt %s -p nkf-filter-to-scf | filecheck %s

// Guards nest. What only works out the cause of a failure moves to where it failed.
// CHECK: func.func @guards([[P:%\w+]]: i1, [[Q:%\w+]]: i1, [[A:%\w+]]: i32, [[B:%\w+]]: i32, [[OK:%\w+]]: i32,
// CHECK-NEXT: [[OUTER:%\w+]] = scf.if [[P]] -> (i32) {
// CHECK-NEXT: [[INNER:%\w+]] = scf.if [[Q]] -> (i32) {
// CHECK-NEXT: memref.store
// CHECK-NEXT: scf.yield [[OK]]
// CHECK-NEXT: } else {
// CHECK-NEXT: scf.yield [[B]]
// CHECK-NEXT: }
// CHECK-NEXT: scf.yield [[INNER]]
// CHECK-NEXT: } else {
// CHECK-NEXT: [[CAUSE:%\w+]] = arith.select [[Q]], [[A]], [[B]]
// CHECK-NEXT: scf.yield [[CAUSE]]
// CHECK-NEXT: }
// CHECK-NEXT: func.return [[OUTER]]
func.func @guards(%p: i1, %q: i1, %a: i32, %b: i32, %ok: i32, %x: f64, %m: memref<f64>) -> i32 {
  %cause = arith.select %q, %a, %b : i32
  filter.require(%p, %cause)
  filter.require(%q, %b)
  memref.store %x, %m[] : memref<f64>
  func.return %ok : i32
}

// A title passes over constants and joins the next title. One with nothing after it is dropped.
// CHECK: func.func @sections
// CHECK-NEXT: arith.constant 1.000000e+00 : f64
// CHECK-NEXT: "test.op"({{%\w+}}) {nkf.comment = "First. Second"}
// CHECK-NEXT: func.return
// CHECK-NOT: Nothing
func.func @sections() {
  filter.section "First"
  filter.section "Second"
  %c1 = arith.constant 1.0 : f64
  "test.op"(%c1) : (f64) -> ()
  filter.section "Nothing"
  func.return
}

// Only a failure looks for an infinite reading, and not one that blames the readings already.
// CHECK: func.func @readings
// CHECK-NOT: {{nkf_has_infinity|filter.readings}}
// CHECK: } else {
// CHECK-NOT: nkf_has_infinity
// CHECK: scf.yield
// CHECK: } else {
// CHECK: [[SINGULAR:%\w+]] = arith.constant 5 : i32
// CHECK: [[INFINITE:%\w+]] = func.call @nkf_has_infinity
// CHECK: [[BAD:%\w+]] = arith.constant 2 : i32
// CHECK-NEXT: [[STATUS:%\w+]] = arith.select [[INFINITE]], [[BAD]], [[SINGULAR]]
// CHECK-NEXT: scf.yield [[STATUS]]
func.func @readings(%Z: memref<2xf64>, %p: i1, %q: i1, %ok: i32) -> i32 {
  filter.readings(%Z)
  %singular = arith.constant 5 : i32
  filter.require(%p, %singular)
  %bad_reading = arith.constant 2 : i32
  filter.require(%q, %bad_reading)
  func.return %ok : i32
}
