// RUN: nkf-opt %s --split-input-file --verify-diagnostics | filecheck %s

// CHECK: error: 'filter.require' is malformed: it must stand directly in a function that returns a status
func.func @f(%c: i1, %s: i32) {
  filter.require(%c, %s)
  func.return
}

// -----

// CHECK: error: 'filter.require' is malformed: it must stand directly in a function
func.func @f(%c: i1, %ok: i32) -> i32 {
  scf.if %c {
    filter.require(%c, %ok)
  }
  func.return %ok : i32
}

// -----

// CHECK: error: 'filter.readings' is malformed: the readings must be one row of known length
func.func @f(%Z: memref<2x2xf64>) {
  filter.readings(%Z)
  func.return
}

// -----

// CHECK: error: 'filter.readings' is malformed: the readings must be one row of known length
func.func @f(%Z: memref<?xf64>) {
  filter.readings(%Z)
  func.return
}

// -----

// CHECK: error: 'filter.readings' is malformed: the readings must be an argument of the function
func.func @f() {
  %Z = memref.alloca() : memref<2xf64>
  filter.readings(%Z)
  func.return
}

// -----

// CHECK: error: 'func.func' is malformed: it must be one block
func.func @f() {
  filter.section "Title"
  cf.br ^next
^next:
  func.return
}

// -----

// CHECK: error: 'filter.readings' is malformed: the memory must hold f32 or f64
func.func @f(%Z: memref<2xi32>) {
  filter.readings(%Z)
  func.return
}
