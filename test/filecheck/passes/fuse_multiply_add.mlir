// RUN: nkf-opt %s -p nkf-fuse-multiply-add | filecheck %s

// CHECK: func.func @sum([[A:%\w+]]: f64, [[B:%\w+]]: f64, [[C:%\w+]]: f64)
// CHECK-NEXT: [[R:%\w+]] = math.fma [[A]], [[B]], [[C]]
// CHECK-NEXT: func.return [[R]]
func.func @sum(%a: f64, %b: f64, %c: f64) -> f64 {
  %p = arith.mulf %a, %b : f64
  %r = arith.addf %c, %p : f64
  func.return %r : f64
}

// CHECK: func.func @minus_product([[A:%\w+]]: f64, [[B:%\w+]]: f64, [[C:%\w+]]: f64)
// CHECK-NEXT: [[N:%\w+]] = arith.negf [[A]]
// CHECK-NEXT: [[R:%\w+]] = math.fma [[N]], [[B]], [[C]]
// CHECK-NEXT: func.return [[R]]
func.func @minus_product(%a: f64, %b: f64, %c: f64) -> f64 {
  %p = arith.mulf %a, %b : f64
  %r = arith.subf %c, %p : f64
  func.return %r : f64
}

// CHECK: func.func @product_minus([[A:%\w+]]: f64, [[B:%\w+]]: f64, [[C:%\w+]]: f64)
// CHECK-NEXT: [[N:%\w+]] = arith.negf [[C]]
// CHECK-NEXT: [[R:%\w+]] = math.fma [[A]], [[B]], [[N]]
// CHECK-NEXT: func.return [[R]]
func.func @product_minus(%a: f64, %b: f64, %c: f64) -> f64 {
  %p = arith.mulf %a, %b : f64
  %r = arith.subf %p, %c : f64
  func.return %r : f64
}

// CHECK: func.func @used_twice([[A:%\w+]]: f64, [[B:%\w+]]: f64, [[C:%\w+]]: f64)
// CHECK-NEXT: arith.mulf
// CHECK-NEXT: arith.addf
// CHECK-NEXT: arith.divf
func.func @used_twice(%a: f64, %b: f64, %c: f64) -> f64 {
  %p = arith.mulf %a, %b : f64
  %s = arith.addf %p, %c : f64
  %r = arith.divf %s, %p : f64
  func.return %r : f64
}

// CHECK: func.func @difference_of_squares([[A:%\w+]]: f64, [[B:%\w+]]: f64, [[C:%\w+]]: f64)
// CHECK-NEXT: arith.mulf
// CHECK-NEXT: arith.mulf
// CHECK-NEXT: arith.subf
func.func @difference_of_squares(%a: f64, %b: f64, %c: f64) -> f64 {
  %p = arith.mulf %a, %a : f64
  %q = arith.mulf %b, %b : f64
  %r = arith.subf %p, %q : f64
  func.return %r : f64
}

// CHECK: func.func @sum_of_squares([[A:%\w+]]: f64, [[B:%\w+]]: f64, [[C:%\w+]]: f64)
// CHECK-NEXT: [[P:%\w+]] = arith.mulf [[A]], [[A]]
// CHECK-NEXT: math.fma [[B]], [[B]], [[P]]
func.func @sum_of_squares(%a: f64, %b: f64, %c: f64) -> f64 {
  %p = arith.mulf %a, %a : f64
  %q = arith.mulf %b, %b : f64
  %r = arith.addf %p, %q : f64
  func.return %r : f64
}

// CHECK: func.func @other_block([[A:%\w+]]: f64, [[B:%\w+]]: f64, [[C:%\w+]]: f64,
// CHECK-NEXT: arith.mulf
// CHECK-NEXT: scf.if
// CHECK-NEXT: arith.addf
func.func @other_block(%a: f64, %b: f64, %c: f64, %t: i1) -> f64 {
  %p = arith.mulf %a, %b : f64
  %r = scf.if %t -> (f64) {
    %s = arith.addf %p, %c : f64
    scf.yield %s : f64
  } else {
    scf.yield %c : f64
  }
  func.return %r : f64
}
