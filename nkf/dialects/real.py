"""The few scalar operations that `arith` and `math` lack. Each becomes a call into `c_runtime`."""

from xdsl.dialects.builtin import Float32Type, Float64Type, i1
from xdsl.ir import Dialect
from xdsl.irdl import irdl_op_definition, operand_def, result_def, traits_def
from xdsl.traits import Pure

from nkf.dialects.base import CompactOp, expect_one_precision

_Float = Float32Type | Float64Type


class RealOp(CompactOp):
    traits = traits_def(Pure())

    def verify_(self) -> None:
        expect_one_precision([*self.operand_types, *self.result_types])


@irdl_op_definition
class WrapOp(RealOp):
    """The same direction in (-pi, pi].

    %b = real.wrap(%a) : f64
    """

    name = "real.wrap"
    angle = operand_def(_Float)
    result = result_def(_Float)


@irdl_op_definition
class SinCosOp(RealOp):
    """The sine and cosine of one angle, with one range reduction.

    %sin, %cos = real.sincos(%a) : f64, f64
    """

    name = "real.sincos"
    angle = operand_def(_Float)
    sine = result_def(_Float)
    cosine = result_def(_Float)


@irdl_op_definition
class TallyOp(RealOp):
    """A number that is finite only if both operands are, so that many values need one test.

    It is a sum where floating point is in hardware, and an integer maximum where it is not.

        %both = real.tally(%a, %b) : f64
    """

    name = "real.tally"
    lhs = operand_def(_Float)
    rhs = operand_def(_Float)
    result = result_def(_Float)


@irdl_op_definition
class ResidueOp(RealOp):
    """Zero if a number is finite, and else NaN. Comparing with it tests two things at once.

    %zero = real.residue(%a) : f64
    """

    name = "real.residue"
    value = operand_def(_Float)
    result = result_def(_Float)


@irdl_op_definition
class IsFiniteOp(RealOp):
    """Whether a number is neither infinite nor NaN.

    %ok = real.is_finite(%a) : i1
    """

    name = "real.is_finite"
    value = operand_def(_Float)
    result = result_def(i1)


Real = Dialect("real", [WrapOp, SinCosOp, TallyOp, ResidueOp, IsFiniteOp])
