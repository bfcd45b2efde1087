// RUN: nkf-opt %s -p nkf-form-branches | filecheck %s

// What one side needs moves into it. What both need stays outside.
// CHECK: func.func @sides([[C:%\w+]]: i1, [[X:%\w+]]: f64)
// CHECK-NEXT: [[BOTH:%\w+]] = math.exp [[X]]
// CHECK-NEXT: [[R:%\w+]], [[S:%\w+]] = scf.if [[C]] -> (f64, f64) {
// CHECK-NEXT: [[SIN:%\w+]] = math.sin [[BOTH]]
// CHECK-NEXT: scf.yield [[SIN]], [[X]]
// CHECK-NEXT: } else {
// CHECK-NEXT: [[COS:%\w+]] = math.cos [[BOTH]]
// CHECK-NEXT: scf.yield [[COS]], [[BOTH]]
// CHECK-NEXT: }
// CHECK-NEXT: func.return [[R]], [[S]]
func.func @sides(%c: i1, %x: f64) -> (f64, f64) {
  %both = math.exp %x : f64
  %sin = math.sin %both : f64
  %cos = math.cos %both : f64
  %r = arith.select %c, %sin, %cos : f64
  %s = arith.select %c, %x, %both : f64
  func.return %r, %s : f64, f64
}

// CHECK: func.func @nested([[C:%\w+]]: i1, [[D:%\w+]]: i1, [[X:%\w+]]: f64)
// CHECK-NEXT: scf.if [[C]]
// CHECK-NEXT: scf.yield [[X]]
// CHECK-NEXT: } else {
// CHECK-NEXT: scf.if [[D]]
// CHECK-NEXT: math.sin
func.func @nested(%c: i1, %d: i1, %x: f64) -> f64 {
  %sin = math.sin %x : f64
  %inner = arith.select %d, %sin, %x : f64
  %outer = arith.select %c, %x, %inner : f64
  func.return %outer : f64
}

// The second select needs the first, so they cannot be one branch. The first has nothing to move.
// CHECK: func.func @dependent
// CHECK-NEXT: [[A:%\w+]] = arith.select
// CHECK-NEXT: scf.if
// CHECK-NEXT: math.sin [[A]]
func.func @dependent(%c: i1, %x: f64, %y: f64) -> (f64, f64) {
  %a = arith.select %c, %x, %y : f64
  %sin = math.sin %a : f64
  %b = arith.select %c, %sin, %y : f64
  func.return %a, %b : f64, f64
}

// Selects do not merge across a store, and loads do not move.
// CHECK: func.func @memory
// CHECK-NEXT: memref.load
// CHECK-NEXT: arith.select
// CHECK-NEXT: memref.store
// CHECK-NEXT: memref.load
// CHECK-NEXT: arith.select
func.func @memory(%c: i1, %x: f64, %m: memref<f64>) -> f64 {
  %old = memref.load %m[] : memref<f64>
  %a = arith.select %c, %x, %old : f64
  memref.store %a, %m[] : memref<f64>
  %new = memref.load %m[] : memref<f64>
  %b = arith.select %c, %new, %x : f64
  func.return %b : f64
}

// Statuses stay selects, for nkf-filter-to-scf to move to where a guard fails.
// CHECK: func.func @statuses
// CHECK-NEXT: arith.select
// CHECK-NEXT: arith.select
func.func @statuses(%c: i1, %a: i32, %b: i32) -> (i32, i32) {
  %r = arith.select %c, %a, %b : i32
  %s = arith.select %c, %b, %a : i32
  func.return %r, %s : i32, i32
}

// What a region uses from outside stays before it.
// CHECK: func.func @captured
// CHECK: [[SIN:%\w+]] = math.sin
// CHECK: matrix.yield([[SIN]])
func.func @captured(%c: i1, %x: f64, %A: !matrix.fixed<1x1xf64>) -> (f64, f64) {
  %a = arith.select %c, %x, %x : f64
  %sin = math.sin %x : f64
  %B = matrix.map_rows(%A) {
  ^bb0(%y: f64):
    matrix.yield(%sin)
  } : !matrix.fixed<1x1xf64>
  %entry = matrix.entry(%B) {row = 0, column = 0} : f64
  %b = arith.select %c, %entry, %x : f64
  func.return %a, %b : f64, f64
}
