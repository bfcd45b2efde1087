// RUN: nkf-opt %s --split-input-file --verify-diagnostics -p nkf-expand-ad | filecheck %s --check-prefixes=CHECK,EXACT,AUTO
// RUN: nkf-opt %s --split-input-file --verify-diagnostics -p 'nkf-expand-ad{mode=forward}' | filecheck %s --check-prefixes=CHECK,EXACT,FORWARD
// RUN: nkf-opt %s --split-input-file --verify-diagnostics -p 'nkf-expand-ad{mode=reverse}' | filecheck %s --check-prefixes=CHECK,EXACT,REVERSE
// RUN: nkf-opt %s --split-input-file --verify-diagnostics -p 'nkf-expand-ad{mode=finite}' | filecheck %s --check-prefixes=CHECK,FINITE

// (x + v dt, v). The structural zero gets no entry, the columns follow `wrt`, and an exact Jacobian
// is never approximated.
// CHECK-NOT: @cart
// CHECK: func.func @linear([[X:%\w+]]: f64, [[V:%\w+]]: f64, [[DT:%\w+]]: f64)
// CHECK-NEXT: [[ONE:%\w+]] = arith.constant 1.0
// CHECK-NEXT: matrix.from_entries([[DT]], [[ONE]], [[ONE]]) {at = array<i32: 0, 0, 0, 1, 1, 0>} : !matrix.fixed<2x2xf64>
func.func private @cart(%x: f64, %v: f64, %dt: f64) -> (f64, f64) {
  %way = arith.mulf %v, %dt : f64
  %moved = arith.addf %x, %way : f64
  func.return %moved, %v : f64, f64
}
func.func @linear(%x: f64, %v: f64, %dt: f64) -> !matrix.fixed<2x2xf64> {
  %F = kalman.jacobian @cart(%x, %v, %dt) {wrt = array<i32: 1, 0>, exact} : !matrix.fixed<2x2xf64>
  func.return %F : !matrix.fixed<2x2xf64>
}

// -----

// The value and the derivative share one exponential. A difference needs a second, with a step of
// 2^-26 (1 + |x|).
// CHECK: func.func @shared([[X:%\w+]]: f64)
// CHECK-NEXT: [[E:%\w+]] = math.exp [[X]]
// EXACT-NEXT: [[SOUND:%\w+]] = real.is_finite([[E]])
// EXACT: [[SLOPE:%\w+]] = arith.select [[SOUND]], [[E]],
// EXACT-NEXT: matrix.from_entries([[SLOPE]])
// FINITE: math.absf [[X]]
// FINITE: arith.constant 1.49011
// FINITE: [[MOVED:%\w+]] = arith.addf [[X]], {{%\w+}}
// FINITE-NEXT: [[H:%\w+]] = arith.subf [[MOVED]], [[X]]
// FINITE-NEXT: [[INVERSE:%\w+]] = arith.divf {{%\w+}}, [[H]]
// FINITE-NEXT: [[E2:%\w+]] = math.exp [[MOVED]]
// FINITE-NEXT: [[RISE:%\w+]] = arith.subf [[E2]], [[E]]
// FINITE-NEXT: [[SLOPE:%\w+]] = arith.mulf [[RISE]], [[INVERSE]]
// FINITE-NEXT: matrix.from_entries([[SLOPE]])
// CHECK-NEXT: func.return [[E]],
func.func private @grow(%x: f64) -> f64 {
  %y = math.exp %x : f64
  func.return %y : f64
}
func.func @shared(%x: f64) -> (f64, !matrix.fixed<1x1xf64>) {
  %y = func.call @grow(%x) : (f64) -> f64
  %F = kalman.jacobian @grow(%x) {wrt = array<i32: 0>} : !matrix.fixed<1x1xf64>
  func.return %y, %F : f64, !matrix.fixed<1x1xf64>
}

// -----

// Many variables and one result: (x y) a b. Reverse mode multiplies a b once, for 3 products, and
// forward mode needs 4.
// CHECK: func.func @fan_in
// AUTO-COUNT-3: arith.mulf
// REVERSE-COUNT-3: arith.mulf
// FORWARD-COUNT-4: arith.mulf
// EXACT-NEXT: matrix.from_entries
func.func private @narrow(%x: f64, %y: f64, %a: f64, %b: f64) -> f64 {
  %0 = arith.mulf %x, %y : f64
  %1 = arith.mulf %0, %a : f64
  %2 = arith.mulf %1, %b : f64
  func.return %2 : f64
}
func.func @fan_in(%x: f64, %y: f64, %a: f64, %b: f64) -> !matrix.fixed<1x2xf64> {
  %H = kalman.jacobian @narrow(%x, %y, %a, %b) {wrt = array<i32: 0, 1>} : !matrix.fixed<1x2xf64>
  func.return %H : !matrix.fixed<1x2xf64>
}

// -----

// One variable and many results: (x a b) c and (x a b) d. Now forward mode is the one to share a b.
// CHECK: func.func @fan_out
// AUTO-COUNT-3: arith.mulf
// FORWARD-COUNT-3: arith.mulf
// REVERSE-COUNT-4: arith.mulf
// EXACT-NEXT: matrix.from_entries
func.func private @wide(%x: f64, %a: f64, %b: f64, %c: f64, %d: f64) -> (f64, f64) {
  %0 = arith.mulf %x, %a : f64
  %1 = arith.mulf %0, %b : f64
  %2 = arith.mulf %1, %c : f64
  %3 = arith.mulf %1, %d : f64
  func.return %2, %3 : f64, f64
}
func.func @fan_out(%x: f64, %a: f64, %b: f64, %c: f64, %d: f64) -> !matrix.fixed<2x1xf64> {
  %H = kalman.jacobian @wide(%x, %a, %b, %c, %d) {wrt = array<i32: 0>} : !matrix.fixed<2x1xf64>
  func.return %H : !matrix.fixed<2x1xf64>
}

// -----

// Entries are named after the Jacobian, the result and the variable.
// CHECK: func.func @named
// EXACT-NEXT: %H_height_theta = math.cos
func.func private @lift(%theta: f32) -> f32 attributes {nkf.results = ["height"]} {
  %0 = math.sin %theta : f32
  func.return %0 : f32
}
// In f32 the step is 2^-12.
// FINITE: arith.constant {{(2.44140|0.000244140)}}
func.func @named(%x: f32) -> !matrix.fixed<1x1xf32> {
  %H = kalman.jacobian @lift(%x) {wrt = array<i32: 0>} : !matrix.fixed<1x1xf32>
  func.return %H : !matrix.fixed<1x1xf32>
}

// -----

// CHECK: error: cannot differentiate 'math.erf'
func.func private @f(%x: f64) -> f64 {
  %y = math.erf %x : f64
  func.return %y : f64
}
func.func @g(%x: f64) -> !matrix.fixed<1x1xf64> {
  %F = kalman.jacobian @f(%x) {wrt = array<i32: 0>, exact} : !matrix.fixed<1x1xf64>
  func.return %F : !matrix.fixed<1x1xf64>
}

// -----

// CHECK: error: cannot differentiate 'matrix.from_entries'
func.func private @f(%x: f64) -> f64 {
  %m = matrix.from_entries(%x) {at = array<i32: 0, 0>} : !matrix.fixed<1x1xf64>
  %y = matrix.entry(%m) {row = 0, column = 0} : f64
  func.return %y : f64
}
func.func @g(%x: f64) -> !matrix.fixed<1x1xf64> {
  %F = kalman.jacobian @f(%x) {wrt = array<i32: 0>, exact} : !matrix.fixed<1x1xf64>
  func.return %F : !matrix.fixed<1x1xf64>
}

// -----

// CHECK: error: cannot differentiate 'test.op'
func.func private @f(%x: f64) -> f64 {
  %y = "test.op"(%x) : (f64) -> f64
  func.return %y : f64
}
func.func @g(%x: f64) -> !matrix.fixed<1x1xf64> {
  %F = kalman.jacobian @f(%x) {wrt = array<i32: 0>, exact} : !matrix.fixed<1x1xf64>
  func.return %F : !matrix.fixed<1x1xf64>
}

// -----

// CHECK: error: @f is recursive
func.func private @f(%x: f64) -> f64 {
  %y = func.call @f(%x) : (f64) -> f64
  func.return %y : f64
}
func.func @g(%x: f64) -> !matrix.fixed<1x1xf64> {
  %F = kalman.jacobian @f(%x) {wrt = array<i32: 0>, exact} : !matrix.fixed<1x1xf64>
  func.return %F : !matrix.fixed<1x1xf64>
}

// -----

// CHECK: error: cannot look inside the function @hidden
func.func private @hidden(f64) -> f64
func.func private @f(%x: f64) -> f64 {
  %y = func.call @hidden(%x) : (f64) -> f64
  func.return %y : f64
}
func.func @g(%x: f64) -> !matrix.fixed<1x1xf64> {
  %F = kalman.jacobian @f(%x) {wrt = array<i32: 0>, exact} : !matrix.fixed<1x1xf64>
  func.return %F : !matrix.fixed<1x1xf64>
}
