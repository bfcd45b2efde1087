// RUN: nkf-opt %s -p nkf-pair-sincos | filecheck %s

// CHECK: func.func @all_three([[X:%\w+]]: f32)
// CHECK-NEXT: [[S:%\w+]], [[C:%\w+]] = real.sincos([[X]]) : f32, f32
// CHECK-NEXT: [[T:%\w+]] = arith.divf [[S]], [[C]]
// CHECK-NEXT: func.return [[C]], [[S]], [[T]]
func.func @all_three(%x: f32) -> (f32, f32, f32) {
  %c = math.cos %x : f32
  %s = math.sin %x : f32
  %t = math.tan %x : f32
  func.return %c, %s, %t : f32, f32, f32
}

// CHECK: func.func @lone_tangent([[X:%\w+]]: f64)
// CHECK-NEXT: [[S:%\w+]], [[C:%\w+]] = real.sincos([[X]])
// CHECK-NEXT: arith.divf [[S]], [[C]]
func.func @lone_tangent(%x: f64) -> f64 {
  %t = math.tan %x : f64
  func.return %t : f64
}

// Neither different angles nor different blocks pair up.
// CHECK: func.func @apart
// CHECK-NOT: real.sincos
// CHECK: func.return
func.func @apart(%x: f64, %y: f64, %p: i1) -> (f64, f64) {
  scf.if %p {
    %inner = math.cos %x : f64
  }
  %s = math.sin %x : f64
  %c = math.cos %y : f64
  func.return %s, %c : f64, f64
}
