// RUN: nkf-opt %s --split-input-file --verify-diagnostics | filecheck %s

// CHECK: error: 'real.wrap' is malformed: all of its numbers must have one precision
func.func @f(%a: f32) {
  %b = real.wrap(%a) : f64
  func.return
}

// -----

// CHECK: error: 'real.tally' is malformed: all of its numbers must have one precision
func.func @f(%a: f32, %b: f64) {
  %c = real.tally(%a, %b) : f64
  func.return
}

// -----

// CHECK: error: 'real.is_finite' is malformed: {{.*}}i32
func.func @f(%a: i32) {
  %b = real.is_finite(%a) : i1
  func.return
}

// -----

// CHECK: error: 'arith.addf' uses a value that is not defined before it
func.func @f(%a: f64) {
  %c = arith.addf %b, %a : f64
  %b = real.wrap(%a) : f64
  func.return
}
