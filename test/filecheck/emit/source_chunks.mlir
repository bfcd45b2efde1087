// RUN: nkf-opt %s --split-input-file --verify-diagnostics -t nkf-c | filecheck %s

// In single precision nothing is promoted to double.
// CHECK: #define NKF_SINGLE 1
// CHECK: return expf(a) * 0.1f;
func.func @f(%a: f32) -> f32 {
  %0 = math.exp %a : f32
  %1 = arith.constant 0.1 : f32
  %2 = arith.mulf %0, %1 : f32
  func.return %2 : f32
}

// -----

// Fields are reached through the structure, which calls pass on, and statuses have names.
// CHECK: typedef float imuReal;
// CHECK: static imuStatus imuHidden(imuCoreState *self);
// CHECK: return imuHidden(self);
// CHECK: self->S[4] = 0.0f;
// CHECK-NEXT: return imu_FILTER_SINGULAR;
builtin.module attributes {nkf.interface = {
  estimator = "test filter",
  states = [
    {name = "x", unit = "m", dimension = "m"},
    {name = "q", unit = "1", dimension = "1", size = 4, kind = "orientation", lost_freedom = 1}],
  process = {name = "move", linear = true},
  sensors = [
    {name = "near", readings = [{name = "z", unit = "m", dimension = "m"}]},
    {name = "far", readings = [{name = "z", unit = "m/s", dimension = "m/s", size = 2}]}],
  noises = [{name = "w", invariant = "move", value = 0.25 : f64, unit = "m^2/s", role = "density"}],
  fields = [
    {name = "S", shape = [5], doc = "The state."},
    {name = "seed", shape = [4], doc = "Ends a comment: */", element = "uint32_t"}],
  settings = {precision = "f32", prefix = "imu"}
}} {
  func.func @filterOuter(%S: memref<5xf32>, %seed: memref<4xi32>) -> i32 attributes {nkf.signature = {doc = ""}} {
    %0 = func.call @filterHidden(%S, %seed) : (memref<5xf32>, memref<4xi32>) -> i32
    func.return %0 : i32
  }
  func.func @filterHidden(%S: memref<5xf32>, %seed: memref<4xi32>) -> i32
      attributes {nkf.signature = {doc = "", public = false}} {
    %i = arith.constant 4 : index
    %zero = arith.constant 0.0 : f32
    memref.store %zero, %S[%i] : memref<5xf32>
    %singular = arith.constant 5 : i32
    func.return %singular : i32
  }
}

// -----

// CHECK: error: cannot write 'physics.invariant' as C
physics.invariant @i {
}

// -----

// CHECK: error: cannot write 'real.wrap' as C
func.func @f(%a: f64) {
  %b = real.wrap(%a) : f64
  func.return
}

// -----

// CHECK: error: cannot write 'arith.cmpf' as C
func.func @f(%a: f64) {
  %b = arith.cmpf ult, %a, %a : f64
  func.return
}

// -----

// CHECK: error: cannot write the type f32 as C in a file of f64
func.func @f(%a: f64, %b: f32) {
  func.return
}

// -----

// CHECK: error: cannot write memref<?xf64> as a C array
func.func @f(%a: memref<?xf64>) {
  func.return
}

// -----

// CHECK: error: a C function has at most one result
func.func @f(%a: f64) -> (f64, f64) {
  func.return %a, %a : f64, f64
}

// -----

func.func private @g()
// CHECK: error: 'g' has no body and no 'nkf.header'
func.func @f() {
  func.call @g() : () -> ()
  func.return
}

// -----

func.func private @g() attributes {nkf.header = "absent.h"}
// CHECK: error: {{.*}}absent.h
func.func @f() {
  func.call @g() : () -> ()
  func.return
}
