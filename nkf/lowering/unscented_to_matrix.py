"""Writes the unscented transform as matrix arithmetic."""

from __future__ import annotations

from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.passes import ModulePass

from nkf.builders.matrix import Matrix
from nkf.builders.rebuild import rewrite
from nkf.builders.scalar import Builder
from nkf.builders.value import Value
from nkf.dialects import unscented
from nkf.estimator import gaussian
from nkf.estimator.formulas import epsilon


@dataclass(frozen=True)
class UnscentedToMatrixPass(ModulePass):
    """Replaces `unscented` ops with `matrix` ops."""

    name = "nkf-unscented-to-matrix"

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        rules = {
            unscented.SigmaPointsOp: _sigma_points,
            unscented.MomentsOp: _moments,
            unscented.CrossOp: _cross,
        }
        rewrite(op, rules)


def _is_indefinite(covariance: Matrix, pivots: list[Value]) -> Value:
    """Whether a pivot is negative by more than rounding."""
    builder = covariance.builder
    pairs = zip(pivots, covariance.diagonal(), strict=True)
    return builder.any_of(pivot < abs(entry) * (-64 * epsilon(builder)) for pivot, entry in pairs)


def _sigma_points(
    builder: Builder, op: unscented.SigmaPointsOp, operands: list[Value]
) -> list[Value]:
    covariance = Matrix(operands[0])
    root, pivots = gaussian.square_root(covariance)
    repaired = _is_indefinite(covariance, pivots).named("repaired")
    columns = root * op.reach.value.data
    represented = root.symmetric_product(root.T).where(repaired, covariance)
    return [columns.beside(columns * -1).T.value, represented.value, repaired]


def _moments(builder: Builder, op: unscented.MomentsOp, operands: list[Value]) -> list[Value]:
    spread, *images = map(Matrix, operands)
    mean = Matrix.from_entries(builder, 1, spread.shape.rows, {})
    for image in images:
        weighted = image * op.weight.value.data
        mean = mean.plus_product(Matrix.row_of(builder, [1] * image.shape.rows), weighted)
        spread = spread.plus_product(weighted.T, image)
    excess = op.excess.value.data
    covariance = spread.plus_product((mean * excess).T, mean)
    if excess >= 0:
        return [mean.value, covariance.value, builder.boolean(False)]
    repaired = _is_indefinite(spread, covariance.ldl()[1]).named("repaired")
    return [mean.value, spread.where(repaired, covariance).value, repaired]


def _cross(builder: Builder, op: unscented.CrossOp, operands: list[Value]) -> list[Value]:
    images, offsets = map(Matrix, operands)
    return [((images * op.weight.value.data).T @ offsets).value]
