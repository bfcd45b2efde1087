"""The `iterated` dialect: one Gauss-Newton step of a measurement update."""

from xdsl.dialects.builtin import i1
from xdsl.ir import Dialect
from xdsl.irdl import irdl_op_definition, operand_def, result_def, var_operand_def

from nkf.plugin import CompactOp, MatrixType, Structure, expect_shape, shape_of


@irdl_op_definition
class StepOp(CompactOp):
    """From the offset d at which H, R and the innovation y were taken, the next: K (y + H d).

    It also gives the posterior covariance, and the residuals and precisions for nkf's gate.
    """

    name = "iterated.step"
    prior = operand_def(MatrixType)
    sensitivity = operand_def(MatrixType)
    noise = operand_def(MatrixType)
    innovation = operand_def(MatrixType)
    offset = operand_def(MatrixType)
    measured = var_operand_def(i1)
    next_offset = result_def(MatrixType)
    posterior = result_def(MatrixType)
    residuals = result_def(MatrixType)
    precisions = result_def(MatrixType)

    def verify_(self) -> None:
        states, readings = shape_of(self.prior).rows, len(self.measured)
        for covariance in (self.prior, self.posterior):
            expect_shape(covariance, states, states, "a covariance", Structure.SYMMETRIC)
        expect_shape(self.sensitivity, readings, states, "H")
        expect_shape(self.noise, readings, readings, "R", Structure.SYMMETRIC)
        for offset in (self.offset, self.next_offset):
            expect_shape(offset, 1, states, "an offset")
        for row in (self.innovation, self.residuals, self.precisions):
            expect_shape(row, 1, readings, "a row of readings")


DIALECT = Dialect("iterated", [StepOp])
