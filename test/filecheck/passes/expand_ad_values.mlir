// Each mode gives the derivatives of calculus, at points where they are easy to check.
// RUN: nkf-opt %s -p 'nkf-expand-ad{mode=forward},nkf-matrix-to-arith,nkf-real-to-calls' -t nkf-c | %evaluate | filecheck %s
// RUN: nkf-opt %s -p 'nkf-expand-ad{mode=reverse},nkf-matrix-to-arith,nkf-real-to-calls' -t nkf-c | %evaluate | filecheck %s
// RUN: nkf-opt %s -p 'nkf-expand-ad{mode=finite},nkf-matrix-to-arith,nkf-real-to-calls' -t nkf-c | %evaluate | filecheck %s

// cos x
// CHECK: d_of_sin: [0.877583]
func.func private @of_sin(%x: f64) -> f64 {
  %r = math.sin %x : f64
  func.return %r : f64
}
func.func @d_of_sin(%out: memref<1xf64>) {
  %x = arith.constant 0.5 : f64
  %J = kalman.jacobian @of_sin(%x) {wrt = array<i32: 0>} : !matrix.fixed<1x1xf64>
  matrix.store(%J, %out)
  func.return
}

// -sin x
// CHECK: d_of_cos: [-0.479426]
func.func private @of_cos(%x: f64) -> f64 {
  %r = math.cos %x : f64
  func.return %r : f64
}
func.func @d_of_cos(%out: memref<1xf64>) {
  %x = arith.constant 0.5 : f64
  %J = kalman.jacobian @of_cos(%x) {wrt = array<i32: 0>} : !matrix.fixed<1x1xf64>
  matrix.store(%J, %out)
  func.return
}

// 1 / cos^2 x
// CHECK: d_of_tan: [1.29845]
func.func private @of_tan(%x: f64) -> f64 {
  %r = math.tan %x : f64
  func.return %r : f64
}
func.func @d_of_tan(%out: memref<1xf64>) {
  %x = arith.constant 0.5 : f64
  %J = kalman.jacobian @of_tan(%x) {wrt = array<i32: 0>} : !matrix.fixed<1x1xf64>
  matrix.store(%J, %out)
  func.return
}

// cosh x
// CHECK: d_of_sinh: [1.12763]
func.func private @of_sinh(%x: f64) -> f64 {
  %r = math.sinh %x : f64
  func.return %r : f64
}
func.func @d_of_sinh(%out: memref<1xf64>) {
  %x = arith.constant 0.5 : f64
  %J = kalman.jacobian @of_sinh(%x) {wrt = array<i32: 0>} : !matrix.fixed<1x1xf64>
  matrix.store(%J, %out)
  func.return
}

// sinh x
// CHECK: d_of_cosh: [0.521095]
func.func private @of_cosh(%x: f64) -> f64 {
  %r = math.cosh %x : f64
  func.return %r : f64
}
func.func @d_of_cosh(%out: memref<1xf64>) {
  %x = arith.constant 0.5 : f64
  %J = kalman.jacobian @of_cosh(%x) {wrt = array<i32: 0>} : !matrix.fixed<1x1xf64>
  matrix.store(%J, %out)
  func.return
}

// 1 / cosh^2 x
// CHECK: d_of_tanh: [0.786448]
func.func private @of_tanh(%x: f64) -> f64 {
  %r = math.tanh %x : f64
  func.return %r : f64
}
func.func @d_of_tanh(%out: memref<1xf64>) {
  %x = arith.constant 0.5 : f64
  %J = kalman.jacobian @of_tanh(%x) {wrt = array<i32: 0>} : !matrix.fixed<1x1xf64>
  matrix.store(%J, %out)
  func.return
}

// 1 / sqrt(1 - x^2)
// CHECK: d_of_asin: [1.25]
func.func private @of_asin(%x: f64) -> f64 {
  %r = math.asin %x : f64
  func.return %r : f64
}
func.func @d_of_asin(%out: memref<1xf64>) {
  %x = arith.constant 0.6 : f64
  %J = kalman.jacobian @of_asin(%x) {wrt = array<i32: 0>} : !matrix.fixed<1x1xf64>
  matrix.store(%J, %out)
  func.return
}

// -1 / sqrt(1 - x^2)
// CHECK: d_of_acos: [-1.25]
func.func private @of_acos(%x: f64) -> f64 {
  %r = math.acos %x : f64
  func.return %r : f64
}
func.func @d_of_acos(%out: memref<1xf64>) {
  %x = arith.constant 0.6 : f64
  %J = kalman.jacobian @of_acos(%x) {wrt = array<i32: 0>} : !matrix.fixed<1x1xf64>
  matrix.store(%J, %out)
  func.return
}

// 1 / (1 + x^2)
// CHECK: d_of_atan: [0.2]
func.func private @of_atan(%x: f64) -> f64 {
  %r = math.atan %x : f64
  func.return %r : f64
}
func.func @d_of_atan(%out: memref<1xf64>) {
  %x = arith.constant 2.0 : f64
  %J = kalman.jacobian @of_atan(%x) {wrt = array<i32: 0>} : !matrix.fixed<1x1xf64>
  matrix.store(%J, %out)
  func.return
}

// 1 / sqrt(x^2 + 1)
// CHECK: d_of_asinh: [0.8]
func.func private @of_asinh(%x: f64) -> f64 {
  %r = math.asinh %x : f64
  func.return %r : f64
}
func.func @d_of_asinh(%out: memref<1xf64>) {
  %x = arith.constant 0.75 : f64
  %J = kalman.jacobian @of_asinh(%x) {wrt = array<i32: 0>} : !matrix.fixed<1x1xf64>
  matrix.store(%J, %out)
  func.return
}

// 1 / sqrt(x^2 - 1)
// CHECK: d_of_acosh: [0.416667]
func.func private @of_acosh(%x: f64) -> f64 {
  %r = math.acosh %x : f64
  func.return %r : f64
}
func.func @d_of_acosh(%out: memref<1xf64>) {
  %x = arith.constant 2.6 : f64
  %J = kalman.jacobian @of_acosh(%x) {wrt = array<i32: 0>} : !matrix.fixed<1x1xf64>
  matrix.store(%J, %out)
  func.return
}

// 1 / (1 - x^2)
// CHECK: d_of_atanh: [1.5625]
func.func private @of_atanh(%x: f64) -> f64 {
  %r = math.atanh %x : f64
  func.return %r : f64
}
func.func @d_of_atanh(%out: memref<1xf64>) {
  %x = arith.constant 0.6 : f64
  %J = kalman.jacobian @of_atanh(%x) {wrt = array<i32: 0>} : !matrix.fixed<1x1xf64>
  matrix.store(%J, %out)
  func.return
}

// exp x
// CHECK: d_of_exp: [7.38906]
func.func private @of_exp(%x: f64) -> f64 {
  %r = math.exp %x : f64
  func.return %r : f64
}
func.func @d_of_exp(%out: memref<1xf64>) {
  %x = arith.constant 2.0 : f64
  %J = kalman.jacobian @of_exp(%x) {wrt = array<i32: 0>} : !matrix.fixed<1x1xf64>
  matrix.store(%J, %out)
  func.return
}

// 1 / x
// CHECK: d_of_log: [0.25]
func.func private @of_log(%x: f64) -> f64 {
  %r = math.log %x : f64
  func.return %r : f64
}
func.func @d_of_log(%out: memref<1xf64>) {
  %x = arith.constant 4.0 : f64
  %J = kalman.jacobian @of_log(%x) {wrt = array<i32: 0>} : !matrix.fixed<1x1xf64>
  matrix.store(%J, %out)
  func.return
}

// 1 / (x ln 2)
// CHECK: d_of_log2: [0.360674]
func.func private @of_log2(%x: f64) -> f64 {
  %r = math.log2 %x : f64
  func.return %r : f64
}
func.func @d_of_log2(%out: memref<1xf64>) {
  %x = arith.constant 4.0 : f64
  %J = kalman.jacobian @of_log2(%x) {wrt = array<i32: 0>} : !matrix.fixed<1x1xf64>
  matrix.store(%J, %out)
  func.return
}

// 1 / (x ln 10)
// CHECK: d_of_log10: [0.108574]
func.func private @of_log10(%x: f64) -> f64 {
  %r = math.log10 %x : f64
  func.return %r : f64
}
func.func @d_of_log10(%out: memref<1xf64>) {
  %x = arith.constant 4.0 : f64
  %J = kalman.jacobian @of_log10(%x) {wrt = array<i32: 0>} : !matrix.fixed<1x1xf64>
  matrix.store(%J, %out)
  func.return
}

// 1 / (2 sqrt x)
// CHECK: d_of_sqrt: [0.25]
func.func private @of_sqrt(%x: f64) -> f64 {
  %r = math.sqrt %x : f64
  func.return %r : f64
}
func.func @d_of_sqrt(%out: memref<1xf64>) {
  %x = arith.constant 4.0 : f64
  %J = kalman.jacobian @of_sqrt(%x) {wrt = array<i32: 0>} : !matrix.fixed<1x1xf64>
  matrix.store(%J, %out)
  func.return
}

// sign x
// CHECK: d_of_absf: [-1]
func.func private @of_absf(%x: f64) -> f64 {
  %r = math.absf %x : f64
  func.return %r : f64
}
func.func @d_of_absf(%out: memref<1xf64>) {
  %x = arith.constant -3.0 : f64
  %J = kalman.jacobian @of_absf(%x) {wrt = array<i32: 0>} : !matrix.fixed<1x1xf64>
  matrix.store(%J, %out)
  func.return
}

// -1
// CHECK: d_of_negf: [-1]
func.func private @of_negf(%x: f64) -> f64 {
  %r = arith.negf %x : f64
  func.return %r : f64
}
func.func @d_of_negf(%out: memref<1xf64>) {
  %x = arith.constant 3.0 : f64
  %J = kalman.jacobian @of_negf(%x) {wrt = array<i32: 0>} : !matrix.fixed<1x1xf64>
  matrix.store(%J, %out)
  func.return
}

// 1
// CHECK: d_of_wrap: [1]
func.func private @of_wrap(%x: f64) -> f64 {
  %r = real.wrap(%x) : f64
  func.return %r : f64
}
func.func @d_of_wrap(%out: memref<1xf64>) {
  %x = arith.constant 4.0 : f64
  %J = kalman.jacobian @of_wrap(%x) {wrt = array<i32: 0>} : !matrix.fixed<1x1xf64>
  matrix.store(%J, %out)
  func.return
}

// x + y, x - y, x y and x / y
// CHECK: d_arithmetic: [1 1 1 -1 2 3 0.5 -0.75]
func.func private @arithmetic(%x: f64, %y: f64) -> (f64, f64, f64, f64) {
  %a = arith.addf %x, %y : f64
  %b = arith.subf %x, %y : f64
  %c = arith.mulf %x, %y : f64
  %d = arith.divf %x, %y : f64
  func.return %a, %b, %c, %d : f64, f64, f64, f64
}
func.func @d_arithmetic(%out: memref<8xf64>) {
  %x = arith.constant 3.0 : f64
  %y = arith.constant 2.0 : f64
  %J = kalman.jacobian @arithmetic(%x, %y) {wrt = array<i32: 0, 1>} : !matrix.fixed<4x2xf64>
  matrix.store(%J, %out)
  func.return
}

// atan2(x, y) has the gradient (y, -x) / (x^2 + y^2)
// CHECK: d_angle: [0.16 -0.12]
func.func private @angle(%x: f64, %y: f64) -> f64 {
  %r = math.atan2 %x, %y : f64
  func.return %r : f64
}
func.func @d_angle(%out: memref<2xf64>) {
  %x = arith.constant 3.0 : f64
  %y = arith.constant 4.0 : f64
  %J = kalman.jacobian @angle(%x, %y) {wrt = array<i32: 0, 1>} : !matrix.fixed<1x2xf64>
  matrix.store(%J, %out)
  func.return
}

// y x^(y-1) and x^y ln x
// CHECK: d_power: [12 5.54518]
func.func private @power(%x: f64, %y: f64) -> f64 {
  %r = math.powf %x, %y : f64
  func.return %r : f64
}
func.func @d_power(%out: memref<2xf64>) {
  %x = arith.constant 2.0 : f64
  %y = arith.constant 3.0 : f64
  %J = kalman.jacobian @power(%x, %y) {wrt = array<i32: 0, 1>} : !matrix.fixed<1x2xf64>
  matrix.store(%J, %out)
  func.return
}

// At x = 0 the slope by the exponent is 0, not 0 ln 0
// CHECK: d_power_of_zero: [{{(0|.*e-16)}} 0]
func.func private @power_of_zero(%x: f64, %y: f64) -> f64 {
  %r = math.powf %x, %y : f64
  func.return %r : f64
}
func.func @d_power_of_zero(%out: memref<2xf64>) {
  %x = arith.constant 0.0 : f64
  %y = arith.constant 3.0 : f64
  %J = kalman.jacobian @power_of_zero(%x, %y) {wrt = array<i32: 0, 1>} : !matrix.fixed<1x2xf64>
  matrix.store(%J, %out)
  func.return
}

// x^2 y + x^2 has the gradient (2 x y + 2 x, x^2)
// CHECK: d_chain: [18 9]
func.func private @chain(%x: f64, %y: f64) -> f64 {
  %a = arith.mulf %x, %x : f64
  %b = arith.mulf %a, %y : f64
  %r = arith.addf %b, %a : f64
  func.return %r : f64
}
func.func @d_chain(%out: memref<2xf64>) {
  %x = arith.constant 3.0 : f64
  %y = arith.constant 2.0 : f64
  %J = kalman.jacobian @chain(%x, %y) {wrt = array<i32: 0, 1>} : !matrix.fixed<1x2xf64>
  matrix.store(%J, %out)
  func.return
}

// Through a call: (-x) x
// CHECK: d_nested: [-6]
func.func private @nested(%x: f64) -> f64 {
  %a = func.call @of_negf(%x) : (f64) -> f64
  %r = arith.mulf %a, %x : f64
  func.return %r : f64
}
func.func @d_nested(%out: memref<1xf64>) {
  %x = arith.constant 3.0 : f64
  %J = kalman.jacobian @nested(%x) {wrt = array<i32: 0>} : !matrix.fixed<1x1xf64>
  matrix.store(%J, %out)
  func.return
}

// The arguments are zeros that only the running program knows. The side that is not taken divides
// by zero, and none of that reaches the derivatives of (x < 1 ? 3 x + y : y / x) * 2.
// CHECK: d_choice: [6 2]
func.func private @choice(%x: f64, %y: f64) -> f64 {
  %c1 = arith.constant 1.0 : f64
  %c2 = arith.constant 2.0 : f64
  %c3 = arith.constant 3.0 : f64
  %near = arith.cmpf olt, %x, %c1 : f64
  %triple = arith.mulf %c3, %x : f64
  %taken = arith.addf %triple, %y : f64
  %undefined = arith.divf %y, %x : f64
  %chosen = arith.select %near, %taken, %undefined : f64
  %r = arith.mulf %chosen, %c2 : f64
  func.return %r : f64
}
func.func @d_choice(%out: memref<2xf64>) {
  %i = arith.constant 0 : index
  %x = memref.load %out[%i] : memref<2xf64>
  %J = kalman.jacobian @choice(%x, %x) {wrt = array<i32: 0, 1>} : !matrix.fixed<1x2xf64>
  matrix.store(%J, %out)
  func.return
}
