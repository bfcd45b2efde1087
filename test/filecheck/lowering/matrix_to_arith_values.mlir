// Straight-line code and loops both give what the ops mean.
// RUN: nkf-opt %s -p 'nkf-matrix-to-arith{optimize=speed}' -t nkf-c | %evaluate | filecheck %s
// RUN: nkf-opt %s -p 'nkf-matrix-to-arith{optimize=size}' -t nkf-c | %evaluate | filecheck %s

// CHECK: layouts: [2 1 3] [2 1 1 3] [2 1 1 3] [2 1 1 3]
func.func @layouts(%a: memref<3xf64>, %b: memref<2x2xf64>, %c: memref<2x2xf64>, %d: memref<4xf64>) {
  %c1 = arith.constant 1.0 : f64
  %c2 = arith.constant 2.0 : f64
  %c3 = arith.constant 3.0 : f64
  %P = matrix.from_entries(%c2, %c1, %c3) {at = array<i32: 0, 0, 1, 0, 1, 1>} : !matrix.fixed<2x2xf64, symmetric>
  matrix.store(%P, %a)
  matrix.store(%P, %b)
  %again = matrix.load(%a) : !matrix.fixed<2x2xf64, symmetric>
  matrix.store(%again, %c)
  %general = matrix.load(%b) : !matrix.fixed<2x2xf64>
  matrix.store(%general, %d)
  func.return
}

// CHECK: lower_triangle_is_read: [1 2 3 4] [1 3 3 4]
func.func @lower_triangle_is_read(%a: memref<2x2xf64>, %b: memref<2x2xf64>) {
  %c1 = arith.constant 1.0 : f64
  %c2 = arith.constant 2.0 : f64
  %c3 = arith.constant 3.0 : f64
  %c4 = arith.constant 4.0 : f64
  %A = matrix.from_entries(%c1, %c2, %c3, %c4) {at = array<i32: 0, 0, 0, 1, 1, 0, 1, 1>} : !matrix.fixed<2x2xf64>
  matrix.store(%A, %a)
  %P = matrix.load(%a) : !matrix.fixed<2x2xf64, symmetric>
  matrix.store(%P, %b)
  func.return
}

// What was loaded does not change with its memory.
// CHECK: load_is_a_value: [5 6 7 8] [1 2 3 4]
func.func @load_is_a_value(%a: memref<4xf64>, %b: memref<4xf64>) {
  %c1 = arith.constant 1.0 : f64
  %c2 = arith.constant 2.0 : f64
  %c3 = arith.constant 3.0 : f64
  %c4 = arith.constant 4.0 : f64
  %c5 = arith.constant 5.0 : f64
  %c6 = arith.constant 6.0 : f64
  %c7 = arith.constant 7.0 : f64
  %c8 = arith.constant 8.0 : f64
  %A = matrix.from_entries(%c1, %c2, %c3, %c4) {at = array<i32: 0, 0, 0, 1, 1, 0, 1, 1>} : !matrix.fixed<2x2xf64>
  %B = matrix.from_entries(%c5, %c6, %c7, %c8) {at = array<i32: 0, 0, 0, 1, 1, 0, 1, 1>} : !matrix.fixed<2x2xf64>
  matrix.store(%A, %a)
  %old = matrix.load(%a) : !matrix.fixed<2x2xf64>
  matrix.store(%B, %a)
  matrix.store(%old, %b)
  func.return
}

// CHECK: transposes: [1 4 2 5 3 6] [1 2]
func.func @transposes(%a: memref<6xf64>, %b: memref<2x1xf64>) {
  %c1 = arith.constant 1.0 : f64
  %c2 = arith.constant 2.0 : f64
  %c3 = arith.constant 3.0 : f64
  %c4 = arith.constant 4.0 : f64
  %c5 = arith.constant 5.0 : f64
  %c6 = arith.constant 6.0 : f64
  %A = matrix.from_entries(%c1, %c2, %c3, %c4, %c5, %c6) {at = array<i32: 0, 0, 0, 1, 0, 2, 1, 0, 1, 1, 1, 2>} : !matrix.fixed<2x3xf64>
  %row = matrix.from_entries(%c1, %c2) {at = array<i32: 0, 0, 0, 1>} : !matrix.fixed<1x2xf64>
  %T = matrix.transpose(%A) : !matrix.fixed<3x2xf64>
  %column = matrix.transpose(%row) : !matrix.fixed<2x1xf64>
  matrix.store(%T, %a)
  matrix.store(%column, %b)
  func.return
}

// CHECK: parts: [4 5] [3 5 6] [2 0 5]
func.func @parts(%a: memref<2xf64>, %b: memref<3xf64>, %c: memref<3xf64>) {
  %c1 = arith.constant 1.0 : f64
  %c2 = arith.constant 2.0 : f64
  %c3 = arith.constant 3.0 : f64
  %c4 = arith.constant 4.0 : f64
  %c5 = arith.constant 5.0 : f64
  %c6 = arith.constant 6.0 : f64
  %P = matrix.from_entries(%c1, %c2, %c3, %c4, %c5, %c6) {at = array<i32: 0, 0, 1, 0, 1, 1, 2, 0, 2, 1, 2, 2>} : !matrix.fixed<3x3xf64, symmetric>
  %above = matrix.slice(%P) {row = 0, column = 2} : !matrix.fixed<2x1xf64>
  %block = matrix.slice(%P) {row = 1, column = 1} : !matrix.fixed<2x2xf64, symmetric>
  %x = matrix.entry(%P) {row = 0, column = 1} : f64
  %y = matrix.entry(%block) {row = 0, column = 1} : f64
  %both = matrix.from_entries(%x, %y) {at = array<i32: 0, 0, 0, 2>} : !matrix.fixed<1x3xf64>
  matrix.store(%above, %a)
  matrix.store(%block, %b)
  matrix.store(%both, %c)
  func.return
}

// CHECK: joined: [1 2 5 3 4 6]
func.func @joined(%a: memref<6xf64>) {
  %c1 = arith.constant 1.0 : f64
  %c2 = arith.constant 2.0 : f64
  %c3 = arith.constant 3.0 : f64
  %c4 = arith.constant 4.0 : f64
  %c5 = arith.constant 5.0 : f64
  %c6 = arith.constant 6.0 : f64
  %A = matrix.from_entries(%c1, %c2, %c3, %c4) {at = array<i32: 0, 0, 0, 1, 1, 0, 1, 1>} : !matrix.fixed<2x2xf64>
  %B = matrix.from_entries(%c5, %c6) {at = array<i32: 0, 0, 1, 0>} : !matrix.fixed<2x1xf64>
  %C = matrix.join(%A, %B) : !matrix.fixed<2x3xf64>
  matrix.store(%C, %a)
  func.return
}

// CHECK: with_row: [1 7 4 7 8 9 4 9 6]
func.func @with_row(%a: memref<3x3xf64>) {
  %c1 = arith.constant 1.0 : f64
  %c2 = arith.constant 2.0 : f64
  %c3 = arith.constant 3.0 : f64
  %c4 = arith.constant 4.0 : f64
  %c5 = arith.constant 5.0 : f64
  %c6 = arith.constant 6.0 : f64
  %c7 = arith.constant 7.0 : f64
  %c8 = arith.constant 8.0 : f64
  %c9 = arith.constant 9.0 : f64
  %P = matrix.from_entries(%c1, %c2, %c3, %c4, %c5, %c6) {at = array<i32: 0, 0, 1, 0, 1, 1, 2, 0, 2, 1, 2, 2>} : !matrix.fixed<3x3xf64, symmetric>
  %row = matrix.from_entries(%c7, %c8, %c9) {at = array<i32: 0, 0, 0, 1, 0, 2>} : !matrix.fixed<1x3xf64>
  %Q = matrix.with_row(%P, %row) {row = 1} : !matrix.fixed<3x3xf64, symmetric>
  matrix.store(%Q, %a)
  func.return
}

// CHECK: triangles: [1 0 3 1] [0 3 3 0]
func.func @triangles(%a: memref<4xf64>, %b: memref<2x2xf64>) {
  %c1 = arith.constant 1.0 : f64
  %c2 = arith.constant 2.0 : f64
  %c3 = arith.constant 3.0 : f64
  %c4 = arith.constant 4.0 : f64
  %A = matrix.from_entries(%c1, %c2, %c3, %c4) {at = array<i32: 0, 0, 0, 1, 1, 0, 1, 1>} : !matrix.fixed<2x2xf64>
  %L = matrix.triangle(%A) : !matrix.fixed<2x2xf64, unit_lower>
  %S = matrix.triangle(%A) : !matrix.fixed<2x2xf64, symmetric>
  %zero = matrix.from_entries {at = array<i32>} : !matrix.fixed<2x2xf64>
  %full = matrix.add(%L, %zero) : !matrix.fixed<2x2xf64>
  matrix.store(%full, %a)
  matrix.store(%S, %b)
  func.return
}

// CHECK: scaled: [-4 -2 -6]
func.func @scaled(%a: memref<3xf64>) {
  %c1 = arith.constant 1.0 : f64
  %c2 = arith.constant 2.0 : f64
  %c3 = arith.constant 3.0 : f64
  %P = matrix.from_entries(%c2, %c1, %c3) {at = array<i32: 0, 0, 1, 0, 1, 1>} : !matrix.fixed<2x2xf64, symmetric>
  %factor = arith.constant -2.0 : f64
  %N = matrix.scale(%P, %factor) : !matrix.fixed<2x2xf64, symmetric>
  matrix.store(%N, %a)
  func.return
}

// P - [4 2; 2 1] = [-2 -1; -1 2].
// CHECK: cancelled: [2 1 3] [2 -1 2]
func.func @cancelled(%a: memref<3xf64>, %b: memref<3xf64>) {
  %c1 = arith.constant 1.0 : f64
  %c2 = arith.constant 2.0 : f64
  %c3 = arith.constant 3.0 : f64
  %P = matrix.from_entries(%c2, %c1, %c3) {at = array<i32: 0, 0, 1, 0, 1, 1>} : !matrix.fixed<2x2xf64, symmetric>
  %u = matrix.from_entries(%c2, %c1) {at = array<i32: 0, 0, 0, 1>} : !matrix.fixed<1x2xf64>
  %v = matrix.from_entries(%c2, %c1) {at = array<i32: 0, 0, 1, 0>} : !matrix.fixed<2x1xf64>
  matrix.store(%P, %a)
  %loaded = matrix.load(%a) : !matrix.fixed<2x2xf64, symmetric>
  %N = matrix.mul(%v, %u, %loaded) {subtract} : !matrix.fixed<2x2xf64, symmetric>
  %Q = matrix.abs_diagonal(%N) : !matrix.fixed<2x2xf64, symmetric>
  matrix.store(%Q, %b)
  func.return
}

// An operand that is used again is not updated in place.
// CHECK: sums: [3 3 4 7] [6 6 8 14] [9 9 12 21]
func.func @sums(%a: memref<4xf64>, %b: memref<4xf64>, %c: memref<4xf64>) {
  %c1 = arith.constant 1.0 : f64
  %c2 = arith.constant 2.0 : f64
  %c3 = arith.constant 3.0 : f64
  %c4 = arith.constant 4.0 : f64
  %A = matrix.from_entries(%c1, %c2, %c3, %c4) {at = array<i32: 0, 0, 0, 1, 1, 0, 1, 1>} : !matrix.fixed<2x2xf64>
  %P = matrix.from_entries(%c2, %c1, %c3) {at = array<i32: 0, 0, 1, 0, 1, 1>} : !matrix.fixed<2x2xf64, symmetric>
  %S = matrix.add(%A, %P) : !matrix.fixed<2x2xf64>
  %twice = matrix.add(%S, %S) : !matrix.fixed<2x2xf64>
  %thrice = matrix.add(%twice, %S) : !matrix.fixed<2x2xf64>
  matrix.store(%S, %a)
  matrix.store(%twice, %b)
  matrix.store(%thrice, %c)
  func.return
}

// CHECK: selects: [1 2] [1 2]
func.func @selects(%a: memref<2xf64>, %b: memref<2xf64>) {
  %c1 = arith.constant 1.0 : f64
  %c2 = arith.constant 2.0 : f64
  %i = arith.constant 0 : index
  %zero = memref.load %a[%i] : memref<2xf64>
  %nan = arith.divf %zero, %zero : f64
  %yes = arith.cmpf olt, %zero, %c1 : f64
  %no = arith.cmpf ogt, %zero, %c1 : f64
  %good = matrix.from_entries(%c1, %c2) {at = array<i32: 0, 0, 0, 1>} : !matrix.fixed<1x2xf64>
  %bad = matrix.from_entries(%nan, %nan) {at = array<i32: 0, 0, 0, 1>} : !matrix.fixed<1x2xf64>
  %x = matrix.select(%yes, %good, %bad) : !matrix.fixed<1x2xf64>
  %y = matrix.select(%no, %bad, %good) : !matrix.fixed<1x2xf64>
  matrix.store(%x, %a)
  matrix.store(%y, %b)
  func.return
}

// CHECK: products: [19 22 43 50] [20 24 46 54] [-18 -20 -40 -46] [-19 -22 -43 -50]
func.func @products(%a: memref<4xf64>, %b: memref<4xf64>, %c: memref<4xf64>, %d: memref<4xf64>) {
  %c1 = arith.constant 1.0 : f64
  %c2 = arith.constant 2.0 : f64
  %c3 = arith.constant 3.0 : f64
  %c4 = arith.constant 4.0 : f64
  %c5 = arith.constant 5.0 : f64
  %c6 = arith.constant 6.0 : f64
  %c7 = arith.constant 7.0 : f64
  %c8 = arith.constant 8.0 : f64
  %A = matrix.from_entries(%c1, %c2, %c3, %c4) {at = array<i32: 0, 0, 0, 1, 1, 0, 1, 1>} : !matrix.fixed<2x2xf64>
  %B = matrix.from_entries(%c5, %c6, %c7, %c8) {at = array<i32: 0, 0, 0, 1, 1, 0, 1, 1>} : !matrix.fixed<2x2xf64>
  %C = matrix.mul(%A, %B) : !matrix.fixed<2x2xf64>
  %D = matrix.mul(%A, %B, %A) : !matrix.fixed<2x2xf64>
  %E = matrix.mul(%A, %B, %A) {subtract} : !matrix.fixed<2x2xf64>
  %F = matrix.mul(%A, %B) {subtract} : !matrix.fixed<2x2xf64>
  matrix.store(%C, %a)
  matrix.store(%D, %b)
  matrix.store(%E, %c)
  matrix.store(%F, %d)
  func.return
}

// A symmetric result is its lower triangle.
// CHECK: promise: [19 43 43 50]
func.func @promise(%a: memref<2x2xf64>) {
  %c1 = arith.constant 1.0 : f64
  %c2 = arith.constant 2.0 : f64
  %c3 = arith.constant 3.0 : f64
  %c4 = arith.constant 4.0 : f64
  %c5 = arith.constant 5.0 : f64
  %c6 = arith.constant 6.0 : f64
  %c7 = arith.constant 7.0 : f64
  %c8 = arith.constant 8.0 : f64
  %A = matrix.from_entries(%c1, %c2, %c3, %c4) {at = array<i32: 0, 0, 0, 1, 1, 0, 1, 1>} : !matrix.fixed<2x2xf64>
  %B = matrix.from_entries(%c5, %c6, %c7, %c8) {at = array<i32: 0, 0, 0, 1, 1, 0, 1, 1>} : !matrix.fixed<2x2xf64>
  %C = matrix.mul(%A, %B) : !matrix.fixed<2x2xf64, symmetric>
  matrix.store(%C, %a)
  func.return
}

// A P = [4 7; 10 15].
// CHECK: congruences: [18 40 90] [18]
func.func @congruences(%a: memref<3xf64>, %b: memref<1xf64>) {
  %c1 = arith.constant 1.0 : f64
  %c2 = arith.constant 2.0 : f64
  %c3 = arith.constant 3.0 : f64
  %c4 = arith.constant 4.0 : f64
  %A = matrix.from_entries(%c1, %c2, %c3, %c4) {at = array<i32: 0, 0, 0, 1, 1, 0, 1, 1>} : !matrix.fixed<2x2xf64>
  %P = matrix.from_entries(%c2, %c1, %c3) {at = array<i32: 0, 0, 1, 0, 1, 1>} : !matrix.fixed<2x2xf64, symmetric>
  %h = matrix.from_entries(%c1, %c2) {at = array<i32: 0, 0, 0, 1>} : !matrix.fixed<1x2xf64>
  %Q = matrix.congruence(%A, %P) : !matrix.fixed<2x2xf64, symmetric>
  %s = matrix.congruence(%h, %P) : !matrix.fixed<1x1xf64, symmetric>
  matrix.store(%Q, %a)
  matrix.store(%s, %b)
  func.return
}

// F P = [1 4 0; 0 2 9; 0 0 3].
// CHECK: sparse_congruence: [9 4 29 0 9 3]
func.func @sparse_congruence(%a: memref<6xf64>) {
  %c1 = arith.constant 1.0 : f64
  %c2 = arith.constant 2.0 : f64
  %c3 = arith.constant 3.0 : f64
  %D = matrix.from_entries(%c1, %c2, %c3) {at = array<i32: 0, 0, 1, 1, 2, 2>} : !matrix.fixed<3x3xf64, symmetric>
  matrix.store(%D, %a)
  %P = matrix.load(%a) : !matrix.fixed<3x3xf64, symmetric>
  %F = matrix.from_entries(%c1, %c2, %c1, %c3, %c1) {at = array<i32: 0, 0, 0, 1, 1, 1, 1, 2, 2, 2>} : !matrix.fixed<3x3xf64>
  %Q = matrix.congruence(%F, %P) : !matrix.fixed<3x3xf64, symmetric>
  matrix.store(%Q, %a)
  func.return
}

// CHECK: factors: [1 0 0 0.5 1 0 0.5 2 1] [4 2 1]
func.func @factors(%a: memref<9xf64>, %b: memref<3xf64>) {
  %c2 = arith.constant 2.0 : f64
  %c3 = arith.constant 3.0 : f64
  %c4 = arith.constant 4.0 : f64
  %c5 = arith.constant 5.0 : f64
  %c10 = arith.constant 10.0 : f64
  %P = matrix.from_entries(%c4, %c2, %c3, %c2, %c5, %c10) {at = array<i32: 0, 0, 1, 0, 1, 1, 2, 0, 2, 1, 2, 2>} : !matrix.fixed<3x3xf64, symmetric>
  %L, %d = matrix.ldl(%P) : !matrix.fixed<3x3xf64, unit_lower>, !matrix.fixed<1x3xf64>
  %zero = matrix.from_entries {at = array<i32>} : !matrix.fixed<3x3xf64>
  %full = matrix.add(%L, %zero) : !matrix.fixed<3x3xf64>
  matrix.store(%full, %a)
  matrix.store(%d, %b)
  func.return
}

// A loop must not update in place what it reads again on its next turn.
// CHECK: nested_use: [4 8 12 16]
func.func @nested_use(%a: memref<4xf64>) {
  %c1 = arith.constant 1.0 : f64
  %c2 = arith.constant 2.0 : f64
  %c3 = arith.constant 3.0 : f64
  %c4 = arith.constant 4.0 : f64
  %A = matrix.from_entries(%c1, %c2, %c3, %c4) {at = array<i32: 0, 0, 0, 1, 1, 0, 1, 1>} : !matrix.fixed<2x2xf64>
  %S = matrix.add(%A, %A) : !matrix.fixed<2x2xf64>
  %i = arith.constant 0 : index
  %one = arith.constant 1 : index
  %two = arith.constant 2 : index
  scf.for %k = %i to %two step %one {
    %old = matrix.load(%a) : !matrix.fixed<2x2xf64>
    %new = matrix.add(%S, %old) : !matrix.fixed<2x2xf64>
    matrix.store(%new, %a)
  }
  func.return
}

// CHECK: semidefinite: [1 0 0 1] [0 3]
func.func @semidefinite(%a: memref<4xf64>, %b: memref<2xf64>) {
  %c3 = arith.constant 3.0 : f64
  %P = matrix.from_entries(%c3) {at = array<i32: 1, 1>} : !matrix.fixed<2x2xf64, symmetric>
  %L, %d = matrix.ldl(%P) : !matrix.fixed<2x2xf64, unit_lower>, !matrix.fixed<1x2xf64>
  %zero = matrix.from_entries {at = array<i32>} : !matrix.fixed<2x2xf64>
  %full = matrix.add(%L, %zero) : !matrix.fixed<2x2xf64>
  matrix.store(%full, %a)
  matrix.store(%d, %b)
  func.return
}

// CHECK: indefinite: [1 -3]
func.func @indefinite(%a: memref<2xf64>) {
  %c1 = arith.constant 1.0 : f64
  %c2 = arith.constant 2.0 : f64
  %P = matrix.from_entries(%c1, %c2, %c1) {at = array<i32: 0, 0, 1, 0, 1, 1>} : !matrix.fixed<2x2xf64, symmetric>
  %L, %d = matrix.ldl(%P) : !matrix.fixed<2x2xf64, unit_lower>, !matrix.fixed<1x2xf64>
  matrix.store(%d, %a)
  func.return
}

// W diag(w) W' = [4 1; 1 3].
// CHECK: orthogonalized: [1 0 0.25 1] [4 2.75]
func.func @orthogonalized(%a: memref<4xf64>, %b: memref<2xf64>) {
  %c1 = arith.constant 1.0 : f64
  %c2 = arith.constant 2.0 : f64
  %c3 = arith.constant 3.0 : f64
  %W = matrix.from_entries(%c1, %c1, %c1, %c1) {at = array<i32: 0, 0, 0, 2, 1, 0, 1, 1>} : !matrix.fixed<2x3xf64>
  %w = matrix.from_entries(%c1, %c2, %c3) {at = array<i32: 0, 0, 0, 1, 0, 2>} : !matrix.fixed<1x3xf64>
  %L, %d = matrix.orthogonalize(%W, %w) : !matrix.fixed<2x2xf64, unit_lower>, !matrix.fixed<1x2xf64>
  %zero = matrix.from_entries {at = array<i32>} : !matrix.fixed<2x2xf64>
  %full = matrix.add(%L, %zero) : !matrix.fixed<2x2xf64>
  matrix.store(%full, %a)
  matrix.store(%d, %b)
  func.return
}

// u = [6 5] and s = 12 leave [1 -1/2; -1/2 11/12].
// CHECK: downdated: [1 0 -0.5 1] [1 0.666667] [6 5 12]
func.func @downdated(%a: memref<4xf64>, %b: memref<2xf64>, %c: memref<3xf64>) {
  %c1 = arith.constant 1.0 : f64
  %c2 = arith.constant 2.0 : f64
  %c3 = arith.constant 3.0 : f64
  %c4 = arith.constant 4.0 : f64
  %P = matrix.from_entries(%c4, %c2, %c3) {at = array<i32: 0, 0, 1, 0, 1, 1>} : !matrix.fixed<2x2xf64, symmetric>
  %h = matrix.from_entries(%c1, %c1) {at = array<i32: 0, 0, 0, 1>} : !matrix.fixed<1x2xf64>
  %L0, %d0 = matrix.ldl(%P) : !matrix.fixed<2x2xf64, unit_lower>, !matrix.fixed<1x2xf64>
  %L, %d, %us = matrix.downdate(%L0, %d0, %h, %c1) : !matrix.fixed<2x2xf64, unit_lower>, !matrix.fixed<1x2xf64>, !matrix.fixed<1x3xf64>
  %zero = matrix.from_entries {at = array<i32>} : !matrix.fixed<2x2xf64>
  %full = matrix.add(%L, %zero) : !matrix.fixed<2x2xf64>
  matrix.store(%full, %a)
  matrix.store(%d, %b)
  matrix.store(%us, %c)
  func.return
}

// CHECK: solved: [1 2 0 -2]
func.func @solved(%a: memref<4xf64>) {
  %c1 = arith.constant 1.0 : f64
  %c2 = arith.constant 2.0 : f64
  %c3 = arith.constant 3.0 : f64
  %c4 = arith.constant 4.0 : f64
  %A = matrix.from_entries(%c1, %c2, %c3, %c4) {at = array<i32: 0, 0, 0, 1, 1, 0, 1, 1>} : !matrix.fixed<2x2xf64>
  %L = matrix.triangle(%A) : !matrix.fixed<2x2xf64, unit_lower>
  %X = matrix.solve(%L, %A) : !matrix.fixed<2x2xf64>
  matrix.store(%X, %a)
  func.return
}

// CHECK: mapped: [2 2 4 4 12 4]
func.func @mapped(%a: memref<6xf64>) {
  %c1 = arith.constant 1.0 : f64
  %c2 = arith.constant 2.0 : f64
  %c3 = arith.constant 3.0 : f64
  %c4 = arith.constant 4.0 : f64
  %A = matrix.from_entries(%c1, %c2, %c3, %c4) {at = array<i32: 0, 0, 0, 1, 1, 0, 1, 1>} : !matrix.fixed<2x2xf64>
  %B = matrix.map_rows(%A) {
  ^bb0(%x: f64, %y: f64):
    %p = arith.mulf %x, %y : f64
    matrix.yield(%y, %p, %c4)
  } : !matrix.fixed<2x3xf64>
  matrix.store(%B, %a)
  func.return
}
