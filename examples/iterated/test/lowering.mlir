// RUN: nkf-opt %s -p iterated-to-matrix | filecheck %s

!P = !matrix.fixed<2x2xf64, symmetric>
!H = !matrix.fixed<1x2xf64>
!R = !matrix.fixed<1x1xf64, symmetric>
!y = !matrix.fixed<1x1xf64>

// CHECK-LABEL: func.func @step
// CHECK:         matrix.mul(%d, %{{.*}}, %y)
// CHECK:         %[[HPH:.*]] = matrix.congruence(%H, %P)
// CHECK:         %[[S:.*]] = matrix.add(%[[HPH]], %R)
// CHECK:         matrix.ldl(%[[S]])
// CHECK:         filter.require
// CHECK:         matrix.mul(%{{.*}}, %{{.*}}, %P) {subtract}
// CHECK-NOT:     iterated.step
func.func @step(%P: !P, %H: !H, %R: !R, %y: !y, %d: !H, %P2: memref<3xf64>, %d2: memref<2xf64>, %ok: i32) -> i32 {
  %measured = arith.constant true
  %next, %posterior, %residuals, %precisions = iterated.step(%P, %H, %R, %y, %d, %measured) : !H, !P, !y, !y
  matrix.store(%posterior, %P2)
  matrix.store(%next, %d2)
  func.return %ok : i32
}
