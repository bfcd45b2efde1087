"""From the `iterated` dialect to `matrix`, below which nkf does the rest."""

from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.passes import ModulePass

from nkf.plugin import Builder, Matrix, Value, condition, rewrite
from nkf_iterated.dialect import StepOp


def lower_step(builder: Builder, op: StepOp, operands: list[Value]) -> list[Value]:
    prior, sensitivity, noise, innovation, offset = map(Matrix, operands[:5])
    measured = operands[5:]
    shifted = innovation.plus_product(offset, sensitivity.T).entries()
    known = [builder.select(flag, y, 0) for flag, y in zip(measured, shifted, strict=True)]
    spread = sensitivity.congruence(prior) + noise
    result = condition(prior, sensitivity @ prior, spread, known, measured)
    correction, residuals, precisions = (
        Matrix.row_of(builder, row).value
        for row in (result.correction, result.residuals, result.precisions)
    )
    return [correction, result.covariance.value, residuals, precisions]


@dataclass(frozen=True)
class IteratedToMatrix(ModulePass):
    """Replaces each `iterated.step` with matrix arithmetic."""

    name = "iterated-to-matrix"

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        rewrite(op, {StepOp: lower_step})
