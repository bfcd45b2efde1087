// RUN: nkf-opt %s -p nkf-thin-guards --split-input-file | filecheck %s

// One test serves both, and the status is still that of the first guard to fail.
// CHECK: func.func @finite([[X:%\w+]]: f64, [[Y:%\w+]]: f64, [[A:%\w+]]: i32, [[B:%\w+]]: i32)
// CHECK-NEXT: [[FIRST:%\w+]] = real.is_finite([[X]])
// CHECK-NEXT: [[BOTH:%\w+]] = real.tally([[X]], [[Y]])
// CHECK-NEXT: [[TEST:%\w+]] = real.is_finite([[BOTH]])
// CHECK-NEXT: [[STATUS:%\w+]] = arith.select [[FIRST]], [[B]], [[A]]
// CHECK-NEXT: filter.require([[TEST]], [[STATUS]])
// CHECK-NEXT: func.return
func.func @finite(%x: f64, %y: f64, %a: i32, %b: i32) -> i32 {
  %p = real.is_finite(%x) : i1
  filter.require(%p, %a)
  %q = real.is_finite(%y) : i1
  filter.require(%q, %b)
  func.return %a : i32
}

// The second guard may give the first one's status too, so one test chooses between the two.
// CHECK: func.func @shared([[X:%\w+]]: f64, [[Y:%\w+]]: f64, [[A:%\w+]]: i32, [[B:%\w+]]: i32)
// CHECK: [[RESIDUE:%\w+]] = real.residue([[X]])
// CHECK-NEXT: [[GOOD:%\w+]] = arith.cmpf oge, [[X]], [[RESIDUE]]
// CHECK-NEXT: [[STATUS:%\w+]] = arith.select [[GOOD]], [[B]], [[A]]
// CHECK-NEXT: filter.require({{%\w+}}, [[STATUS]])
func.func @shared(%x: f64, %y: f64, %a: i32, %b: i32) -> i32 {
  %zero = arith.constant 0.0 : f64
  %p = arith.cmpf oge, %x, %zero : f64
  filter.require(%p, %a)
  %q = real.is_finite(%y) : i1
  %r = real.is_finite(%x) : i1
  %cause = arith.select %r, %b, %a : i32
  filter.require(%q, %cause)
  func.return %a : i32
}

// x >= residue(y) holds just when x >= 0 and y is finite. There is no room for a second sign.
// CHECK: func.func @signs([[X:%\w+]]: f64, [[Y:%\w+]]: f64, [[A:%\w+]]: i32)
// CHECK: [[ZERO:%\w+]] = real.residue([[Y]])
// CHECK-NEXT: [[TEST:%\w+]] = arith.cmpf oge, [[X]], [[ZERO]]
// CHECK-NEXT: filter.require([[TEST]], [[A]])
// CHECK-NEXT: [[LAST:%\w+]] = arith.cmpf ogt, [[Y]],
// CHECK-NEXT: filter.require([[LAST]], [[A]])
func.func @signs(%x: f64, %y: f64, %a: i32) -> i32 {
  %c0 = arith.constant 0.0 : f64
  %p = arith.cmpf oge, %x, %c0 : f64
  filter.require(%p, %a)
  %q = real.is_finite(%y) : i1
  filter.require(%q, %a)
  %r = arith.cmpf ogt, %y, %c0 : f64
  filter.require(%r, %a)
  func.return %a : i32
}

// CHECK: func.func @store_between
// CHECK: filter.require
// CHECK-NEXT: memref.store
// CHECK: filter.require
func.func @store_between(%x: f64, %y: f64, %m: memref<f64>, %a: i32) -> i32 {
  %p = real.is_finite(%x) : i1
  filter.require(%p, %a)
  memref.store %x, %m[] : memref<f64>
  %q = real.is_finite(%y) : i1
  filter.require(%q, %a)
  func.return %a : i32
}

// Writing back what was read does nothing, unless something else was written since.
// CHECK: func.func @idle_stores([[X:%\w+]]: f64,
// CHECK: [[OLD:%\w+]] = memref.load
// CHECK-NEXT: filter.require
// CHECK-NEXT: memref.store [[X]],
// CHECK-NEXT: memref.store [[OLD]],
// CHECK-NEXT: func.return
func.func @idle_stores(%x: f64, %m: memref<1xf64>, %p: i1, %a: i32) -> i32 {
  %i = arith.constant 0 : index
  %old = memref.load %m[%i] : memref<1xf64>
  filter.require(%p, %a)
  memref.store %old, %m[%i] : memref<1xf64>
  memref.store %x, %m[%i] : memref<1xf64>
  memref.store %old, %m[%i] : memref<1xf64>
  func.return %a : i32
}

// -----

// What the filter stored is finite.
// CHECK: func.func @stored({{%\w+}}: memref<1xf64>, [[X:%\w+]]: f64,
// CHECK-NEXT: real.is_finite([[X]])
builtin.module attributes {nkf.interface = {
  estimator = "test filter", states = [{name = "x", unit = "m", dimension = "m"}], process = {name = "p"},
  sensors = [{name = "s", readings = [{name = "z", unit = "m", dimension = "m"}]}],
  fields = [{name = "S", shape = [1], doc = ""}]
}} {
  func.func @stored(%S: memref<1xf64>, %x: f64, %bad: i32) -> i32 {
    %i = arith.constant 0 : index
    %old = memref.load %S[%i] : memref<1xf64>
    %both = real.tally(%old, %x) : f64
    %finite = real.is_finite(%both) : i1
    filter.require(%finite, %bad)
    func.return %bad : i32
  }
}

// -----

// So is a stored variance plus a noise source's, but not the sum of any two stored numbers.
// CHECK: func.func @sums
// CHECK: [[RISKY:%\w+]] = arith.addf [[P:%\w+]], [[P]] :
// CHECK-NEXT: real.is_finite([[RISKY]])
builtin.module attributes {nkf.interface = {
  estimator = "test filter", states = [{name = "x", unit = "m", dimension = "m"}], process = {name = "p"},
  sensors = [{name = "s", readings = [{name = "z", unit = "m", dimension = "m"}]}],
  fields = [{name = "P", shape = [1], doc = ""}, {name = "noise", shape = [1], doc = ""}]
}} {
  func.func @sums(%P: memref<1xf64>, %noise: memref<1xf64>, %bad: i32) -> i32 {
    %i = arith.constant 0 : index
    %p = memref.load %P[%i] : memref<1xf64>
    %q = memref.load %noise[%i] : memref<1xf64>
    %safe = arith.addf %p, %q : f64
    %risky = arith.addf %p, %p : f64
    %both = real.tally(%safe, %risky) : f64
    %finite = real.is_finite(%both) : i1
    filter.require(%finite, %bad)
    func.return %bad : i32
  }
}

// -----

// With --dense, firmware may have written anything there.
// CHECK: func.func @stored
// CHECK: [[BOTH:%\w+]] = real.tally
// CHECK-NEXT: real.is_finite([[BOTH]])
builtin.module attributes {nkf.interface = {
  estimator = "test filter", states = [{name = "x", unit = "m", dimension = "m"}], process = {name = "p"},
  sensors = [{name = "s", readings = [{name = "z", unit = "m", dimension = "m"}]}],
  fields = [{name = "S", shape = [1], doc = ""}], settings = {dense = true}
}} {
  func.func @stored(%S: memref<1xf64>, %x: f64, %bad: i32) -> i32 {
    %i = arith.constant 0 : index
    %old = memref.load %S[%i] : memref<1xf64>
    %both = real.tally(%old, %x) : f64
    %finite = real.is_finite(%both) : i1
    filter.require(%finite, %bad)
    func.return %bad : i32
  }
}
