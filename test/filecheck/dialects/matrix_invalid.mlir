// RUN: nkf-opt %s --split-input-file --verify-diagnostics | filecheck %s

// CHECK: error: a matrix has two sides, each from 1 to 65536
func.func @f(%A: !matrix.fixed<2xf64>) {
  
  func.return
}

// -----

// CHECK: error: a matrix has two sides
func.func @f(%A: !matrix.fixed<0x2xf64>) {
  
  func.return
}

// -----

// CHECK: error: a matrix has two sides
func.func @f(%A: !matrix.fixed<?x2xf64>) {
  
  func.return
}

// -----

// CHECK: error: a matrix has two sides
func.func @f(%A: !matrix.fixed<65537x2xf64>) {
  
  func.return
}

// -----

// CHECK: error: a matrix holds f32 or f64
func.func @f(%A: !matrix.fixed<2x2xi32>) {
  
  func.return
}

// -----

// CHECK: error: a symmetric matrix must be square
func.func @f(%A: !matrix.fixed<2x3xf64, symmetric>) {
  
  func.return
}

// -----

// CHECK: error: {{.*}}unit_lower
func.func private @f(!matrix.fixed<2x2xf64, upper>)

// -----

// CHECK: error: 'matrix.from_entries' is malformed: all of its numbers must have one precision
func.func @f(%a: f32) {
  %A = matrix.from_entries(%a) {at = array<i32: 0, 0>} : !matrix.fixed<2x2xf64>
  func.return
}

// -----

// CHECK: error: 'func.func' is malformed: all of its numbers must have one precision
func.func @f(%a: f32, %b: f64) {
  %A = matrix.from_entries(%b) {at = array<i32: 0, 0>} : !matrix.fixed<2x2xf64>
  func.return
}

// -----

// CHECK: error: 'matrix.from_entries' is malformed: it needs a row and a column for each entry
func.func @f(%a: f64) {
  %A = matrix.from_entries(%a) {at = array<i32: 0>} : !matrix.fixed<2x2xf64>
  func.return
}

// -----

// CHECK: error: 'matrix.from_entries' is malformed: it gives an entry twice
func.func @f(%a: f64) {
  %A = matrix.from_entries(%a, %a) {at = array<i32: 0, 0, 0, 0>} : !matrix.fixed<2x2xf64>
  func.return
}

// -----

// CHECK: error: 'matrix.from_entries' is malformed: entries must be scalars
func.func @f(%a: !matrix.fixed<1x1xf64>) {
  %A = matrix.from_entries(%a) {at = array<i32: 0, 0>} : !matrix.fixed<2x2xf64>
  func.return
}

// -----

// CHECK: error: 'matrix.from_entries' is malformed: the result cannot be unit_lower
func.func @f(%a: f64) {
  %A = matrix.from_entries(%a) {at = array<i32: 0, 0>} : !matrix.fixed<2x2xf64, unit_lower>
  func.return
}

// -----

// CHECK: error: 'matrix.from_entries' is malformed: entry (0, 1) lies outside the matrix or its lower triangle
func.func @f(%a: f64) {
  %A = matrix.from_entries(%a) {at = array<i32: 0, 1>} : !matrix.fixed<2x2xf64, symmetric>
  func.return
}

// -----

// CHECK: error: 'matrix.from_entries' is malformed: entry (2, 0) lies outside
func.func @f(%a: f64) {
  %A = matrix.from_entries(%a) {at = array<i32: 2, 0>} : !matrix.fixed<2x2xf64>
  func.return
}

// -----

// CHECK: error: 'matrix.entry' is malformed: the entry lies outside the matrix
func.func @f(%A: !matrix.fixed<2x2xf64>) {
  %a = matrix.entry(%A) {row = 0, column = 2} : f64
  func.return
}

// -----

// CHECK: error: 'matrix.entry' is malformed: the entry lies outside the matrix
func.func @f(%A: !matrix.fixed<2x2xf64>) {
  %a = matrix.entry(%A) {row = -1, column = 0} : f64
  func.return
}

// -----

// CHECK: error: 'matrix.load' is malformed: a unit_lower matrix has no memory layout
func.func @f(%m: memref<3xf64>) {
  %A = matrix.load(%m) : !matrix.fixed<2x2xf64, unit_lower>
  func.return
}

// -----

// CHECK: error: 'matrix.load' is malformed: the memory must hold 2x2 numbers, or 3 packed
func.func @f(%m: memref<4xf64>) {
  %A = matrix.load(%m) : !matrix.fixed<2x2xf64, symmetric>
  func.return
}

// -----

// CHECK: error: 'matrix.load' is malformed: the memory must hold f32 or f64
func.func @f(%m: memref<4xi32>) {
  %A = matrix.load(%m) : !matrix.fixed<2x2xf64>
  func.return
}

// -----

// CHECK: error: 'matrix.store' is malformed: the memory must hold 2x3 numbers, or 6 packed
func.func @f(%A: !matrix.fixed<2x3xf64>, %m: memref<3x2xf64>) {
  matrix.store(%A, %m)
  func.return
}

// -----

// CHECK: error: 'matrix.transpose' is malformed: the result must be 3x2
func.func @f(%A: !matrix.fixed<2x3xf64>) {
  %B = matrix.transpose(%A) : !matrix.fixed<2x3xf64>
  func.return
}

// -----

// CHECK: error: 'matrix.transpose' is malformed: the result must be general
func.func @f(%A: !matrix.fixed<2x2xf64, unit_lower>) {
  %B = matrix.transpose(%A) : !matrix.fixed<2x2xf64, unit_lower>
  func.return
}

// -----

// CHECK: error: 'matrix.slice' is malformed: the block lies outside the matrix
func.func @f(%A: !matrix.fixed<2x2xf64>) {
  %B = matrix.slice(%A) {row = 1, column = 0} : !matrix.fixed<2x2xf64>
  func.return
}

// -----

// CHECK: error: 'matrix.slice' is malformed: only a block on the diagonal keeps the matrix's structure
func.func @f(%A: !matrix.fixed<3x3xf64, symmetric>) {
  %B = matrix.slice(%A) {row = 1, column = 0} : !matrix.fixed<2x2xf64, symmetric>
  func.return
}

// -----

// CHECK: error: 'matrix.join' is malformed: the operands must have as many rows
func.func @f(%A: !matrix.fixed<2x2xf64>, %B: !matrix.fixed<1x2xf64>) {
  %C = matrix.join(%A, %B) : !matrix.fixed<2x4xf64>
  func.return
}

// -----

// CHECK: error: 'matrix.join' is malformed: the result must be 2x4
func.func @f(%A: !matrix.fixed<2x2xf64>) {
  %C = matrix.join(%A, %A) : !matrix.fixed<4x2xf64>
  func.return
}

// -----

// CHECK: error: 'matrix.with_row' is malformed: the matrix must be symmetric
func.func @f(%A: !matrix.fixed<2x2xf64>, %r: !matrix.fixed<1x2xf64>) {
  %B = matrix.with_row(%A, %r) {row = 0} : !matrix.fixed<2x2xf64, symmetric>
  func.return
}

// -----

// CHECK: error: 'matrix.with_row' is malformed: the row must be 1x2
func.func @f(%A: !matrix.fixed<2x2xf64, symmetric>, %r: !matrix.fixed<2x1xf64>) {
  %B = matrix.with_row(%A, %r) {row = 0} : !matrix.fixed<2x2xf64, symmetric>
  func.return
}

// -----

// CHECK: error: 'matrix.with_row' is malformed: the result must be symmetric
func.func @f(%A: !matrix.fixed<2x2xf64, symmetric>, %r: !matrix.fixed<1x2xf64>) {
  %B = matrix.with_row(%A, %r) {row = 0} : !matrix.fixed<2x2xf64>
  func.return
}

// -----

// CHECK: error: 'matrix.with_row' is malformed: the row lies outside the matrix
func.func @f(%A: !matrix.fixed<2x2xf64, symmetric>, %r: !matrix.fixed<1x2xf64>) {
  %B = matrix.with_row(%A, %r) {row = 2} : !matrix.fixed<2x2xf64, symmetric>
  func.return
}

// -----

// CHECK: error: 'matrix.triangle' is malformed: the operand must be 2x2
func.func @f(%A: !matrix.fixed<2x3xf64>) {
  %B = matrix.triangle(%A) : !matrix.fixed<2x2xf64, unit_lower>
  func.return
}

// -----

// CHECK: error: 'matrix.triangle' is malformed: the result must have a structure
func.func @f(%A: !matrix.fixed<2x2xf64>) {
  %B = matrix.triangle(%A) : !matrix.fixed<2x2xf64>
  func.return
}

// -----

// CHECK: error: 'matrix.add' is malformed: the result cannot be unit_lower
func.func @f(%A: !matrix.fixed<2x2xf64, unit_lower>) {
  %B = matrix.add(%A, %A) : !matrix.fixed<2x2xf64, unit_lower>
  func.return
}

// -----

// CHECK: error: 'matrix.add' is malformed: each matrix operand must be symmetric
func.func @f(%A: !matrix.fixed<2x2xf64, symmetric>, %B: !matrix.fixed<2x2xf64>) {
  %C = matrix.add(%A, %B) : !matrix.fixed<2x2xf64, symmetric>
  func.return
}

// -----

// CHECK: error: 'matrix.scale' is malformed: each matrix operand must be 2x2
func.func @f(%A: !matrix.fixed<2x3xf64>, %a: f64) {
  %B = matrix.scale(%A, %a) : !matrix.fixed<2x2xf64>
  func.return
}

// -----

// CHECK: error: 'matrix.select' is malformed: each matrix operand must be 2x2
func.func @f(%c: i1, %A: !matrix.fixed<2x2xf64>, %B: !matrix.fixed<2x3xf64>) {
  %C = matrix.select(%c, %A, %B) : !matrix.fixed<2x2xf64>
  func.return
}

// -----

// CHECK: error: 'matrix.abs_diagonal' is malformed: each matrix operand must be symmetric
func.func @f(%A: !matrix.fixed<2x2xf64>) {
  %B = matrix.abs_diagonal(%A) : !matrix.fixed<2x2xf64, symmetric>
  func.return
}

// -----

// CHECK: error: 'matrix.mul' is malformed: 3 columns cannot meet 2 rows
func.func @f(%A: !matrix.fixed<2x3xf64>) {
  %B = matrix.mul(%A, %A) : !matrix.fixed<2x3xf64>
  func.return
}

// -----

// CHECK: error: 'matrix.mul' is malformed: the result must be 2x1
func.func @f(%A: !matrix.fixed<2x3xf64>, %B: !matrix.fixed<3x1xf64>) {
  %C = matrix.mul(%A, %B) : !matrix.fixed<1x2xf64>
  func.return
}

// -----

// CHECK: error: 'matrix.mul' is malformed: the result cannot be unit_lower
func.func @f(%A: !matrix.fixed<2x2xf64, unit_lower>) {
  %C = matrix.mul(%A, %A) : !matrix.fixed<2x2xf64, unit_lower>
  func.return
}

// -----

// CHECK: error: 'matrix.mul' is malformed: the addend must be 2x2
func.func @f(%A: !matrix.fixed<2x2xf64>, %B: !matrix.fixed<2x1xf64>) {
  %C = matrix.mul(%A, %A, %B) : !matrix.fixed<2x2xf64>
  func.return
}

// -----

// CHECK: error: 'matrix.congruence' is malformed: the second operand must be symmetric
func.func @f(%A: !matrix.fixed<2x2xf64>) {
  %C = matrix.congruence(%A, %A) : !matrix.fixed<2x2xf64, symmetric>
  func.return
}

// -----

// CHECK: error: 'matrix.congruence' is malformed: the result must be 3x3
func.func @f(%F: !matrix.fixed<3x2xf64>, %P: !matrix.fixed<2x2xf64, symmetric>) {
  %C = matrix.congruence(%F, %P) : !matrix.fixed<2x2xf64, symmetric>
  func.return
}

// -----

// CHECK: error: 'matrix.ldl' is malformed: the operand must be symmetric
func.func @f(%A: !matrix.fixed<2x2xf64>) {
  %L, %d = matrix.ldl(%A) : !matrix.fixed<2x2xf64, unit_lower>, !matrix.fixed<1x2xf64>
  func.return
}

// -----

// CHECK: error: 'matrix.ldl' is malformed: the first result must be unit_lower
func.func @f(%A: !matrix.fixed<2x2xf64, symmetric>) {
  %L, %d = matrix.ldl(%A) : !matrix.fixed<2x2xf64>, !matrix.fixed<1x2xf64>
  func.return
}

// -----

// CHECK: error: 'matrix.ldl' is malformed: the second result must be 1x2
func.func @f(%A: !matrix.fixed<2x2xf64, symmetric>) {
  %L, %d = matrix.ldl(%A) : !matrix.fixed<2x2xf64, unit_lower>, !matrix.fixed<2x1xf64>
  func.return
}

// -----

// CHECK: error: 'matrix.orthogonalize' is malformed: the weights must be 1x3
func.func @f(%W: !matrix.fixed<2x3xf64>, %w: !matrix.fixed<1x2xf64>) {
  %L, %d = matrix.orthogonalize(%W, %w) : !matrix.fixed<2x2xf64, unit_lower>, !matrix.fixed<1x2xf64>
  func.return
}

// -----

// CHECK: error: 'matrix.orthogonalize' is malformed: the first result must be 2x2
func.func @f(%W: !matrix.fixed<2x3xf64>, %w: !matrix.fixed<1x3xf64>) {
  %L, %d = matrix.orthogonalize(%W, %w) : !matrix.fixed<3x3xf64, unit_lower>, !matrix.fixed<1x3xf64>
  func.return
}

// -----

// CHECK: error: 'matrix.downdate' is malformed: L must be unit_lower
func.func @f(%L: !matrix.fixed<2x2xf64>, %d: !matrix.fixed<1x2xf64>, %r: f64) {
  %a:3 = matrix.downdate(%L, %d, %d, %r) : !matrix.fixed<2x2xf64, unit_lower>, !matrix.fixed<1x2xf64>, !matrix.fixed<1x3xf64>
  func.return
}

// -----

// CHECK: error: 'matrix.downdate' is malformed: d must be 1x2
func.func @f(%L: !matrix.fixed<2x2xf64, unit_lower>, %d: !matrix.fixed<1x2xf64>, %r: f64) {
  %a:3 = matrix.downdate(%L, %L, %d, %r) : !matrix.fixed<2x2xf64, unit_lower>, !matrix.fixed<1x2xf64>, !matrix.fixed<1x3xf64>
  func.return
}

// -----

// CHECK: error: 'matrix.downdate' is malformed: h must be 1x2
func.func @f(%L: !matrix.fixed<2x2xf64, unit_lower>, %d: !matrix.fixed<1x2xf64>, %r: f64) {
  %a:3 = matrix.downdate(%L, %d, %L, %r) : !matrix.fixed<2x2xf64, unit_lower>, !matrix.fixed<1x2xf64>, !matrix.fixed<1x3xf64>
  func.return
}

// -----

// CHECK: error: 'matrix.downdate' is malformed: the third result must be 1x3
func.func @f(%L: !matrix.fixed<2x2xf64, unit_lower>, %d: !matrix.fixed<1x2xf64>, %r: f64) {
  %a:3 = matrix.downdate(%L, %d, %d, %r) : !matrix.fixed<2x2xf64, unit_lower>, !matrix.fixed<1x2xf64>, !matrix.fixed<1x2xf64>
  func.return
}

// -----

// CHECK: error: 'matrix.downdate' is malformed: the first result must be unit_lower
func.func @f(%L: !matrix.fixed<2x2xf64, unit_lower>, %d: !matrix.fixed<1x2xf64>, %r: f64) {
  %a:3 = matrix.downdate(%L, %d, %d, %r) : !matrix.fixed<2x2xf64>, !matrix.fixed<1x2xf64>, !matrix.fixed<1x3xf64>
  func.return
}

// -----

// CHECK: error: 'matrix.solve' is malformed: L must be unit_lower
func.func @f(%A: !matrix.fixed<2x2xf64>) {
  %X = matrix.solve(%A, %A) : !matrix.fixed<2x2xf64>
  func.return
}

// -----

// CHECK: error: 'matrix.solve' is malformed: the result must be 2x3
func.func @f(%L: !matrix.fixed<2x2xf64, unit_lower>, %B: !matrix.fixed<2x3xf64>) {
  %X = matrix.solve(%L, %B) : !matrix.fixed<2x2xf64>
  func.return
}

// -----

// CHECK: error: 'matrix.map_rows' is malformed: its region must take 2 scalars
func.func @f(%A: !matrix.fixed<2x2xf64>) {
  %B = matrix.map_rows(%A) {
  ^bb0(%x: f64):
    matrix.yield(%x)
  } : !matrix.fixed<2x1xf64>
  func.return
}

// -----

// CHECK: error: 'matrix.map_rows' is malformed: its region must end in 'matrix.yield'
func.func @f(%A: !matrix.fixed<2x1xf64>) {
  %B = matrix.map_rows(%A) {
  ^bb0(%x: f64):
    "test.termop"() : () -> ()
  } : !matrix.fixed<2x1xf64>
  func.return
}

// -----

// CHECK: error: 'matrix.map_rows' is malformed: its region must yield scalars
func.func @f(%A: !matrix.fixed<2x1xf64>) {
  %B = matrix.map_rows(%A) {
  ^bb0(%x: f64):
    matrix.yield(%A)
  } : !matrix.fixed<2x1xf64>
  func.return
}

// -----

// CHECK: error: 'matrix.map_rows' is malformed: the result must be 2x2
func.func @f(%A: !matrix.fixed<2x1xf64>) {
  %B = matrix.map_rows(%A) {
  ^bb0(%x: f64):
    matrix.yield(%x, %x)
  } : !matrix.fixed<2x1xf64>
  func.return
}

// -----

// CHECK: error: 'matrix.map_rows' is malformed: its region must not write memory
func.func @f(%A: !matrix.fixed<2x1xf64>, %m: memref<2xf64>) {
  %B = matrix.map_rows(%A) {
  ^bb0(%x: f64):
    matrix.store(%A, %m)
    matrix.yield(%x)
  } : !matrix.fixed<2x1xf64>
  func.return
}

// -----

// CHECK: error: 'matrix.map_rows' is malformed: its region must not write memory
func.func @f(%A: !matrix.fixed<2x1xf64>, %m: memref<2xf64>, %i: index) {
  %B = matrix.map_rows(%A) {
  ^bb0(%x: f64):
    memref.store %x, %m[%i] : memref<2xf64>
    matrix.yield(%x)
  } : !matrix.fixed<2x1xf64>
  func.return
}

// -----

// CHECK: error: 'matrix.yield' is malformed: {{.*}}expects parent op 'matrix.map_rows'
func.func @f() {
  matrix.yield
}
