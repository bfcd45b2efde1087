"""The derivative of each scalar op with respect to each of its operands."""

from __future__ import annotations

from collections.abc import Callable
from math import log

from xdsl.dialects import arith, math
from xdsl.ir import Operation

from nkf.builders.value import Number, Value
from nkf.dialects import real


def _sign(y: Value, x: Value) -> Value:
    return x.builder.select(x < 0, -1, 1)


def finite_or_zero(slope: Value) -> Value:
    """A result that stays finite in spite of its slope is level, as 1 / (1 + exp(x)) gets."""
    return slope.builder.select(slope.builder.finite([slope]), slope, 0)


def _arctan2_scale(y: Value, x: Value) -> Value:
    return 1 / (x * x + y * y)


def _power_by_exponent(y: Value, base: Value, exponent: Value) -> Value:
    return base.builder.select(base.equals(0), 0, y * base.log())


STEEP = (math.SqrtOp, math.PowFOp, math.AsinOp, math.AcosOp, math.AcoshOp)
"""The ops that can have a finite value and an infinite slope."""

PARTIALS: dict[type[Operation], tuple[Callable[..., Number], ...]] = {
    # Each function takes the op's result and then its operands.
    arith.AddfOp: (lambda y, a, b: 1, lambda y, a, b: 1),
    arith.SubfOp: (lambda y, a, b: 1, lambda y, a, b: -1),
    arith.MulfOp: (lambda y, a, b: b, lambda y, a, b: a),
    arith.DivfOp: (lambda y, a, b: 1 / b, lambda y, a, b: -(y * (1 / b))),
    arith.NegfOp: (lambda y, x: -1,),
    math.AbsFOp: (_sign,),
    math.SqrtOp: (lambda y, x: 0.5 * (1 / y),),
    math.PowFOp: (lambda y, x, n: n * x ** (n - 1), _power_by_exponent),
    math.ExpOp: (lambda y, x: finite_or_zero(y),),
    math.LogOp: (lambda y, x: 1 / x,),
    math.Log2Op: (lambda y, x: 1 / log(2) / x,),
    math.Log10Op: (lambda y, x: 1 / log(10) / x,),
    math.SinOp: (lambda y, x: x.cos(),),
    math.CosOp: (lambda y, x: -x.sin(),),
    math.TanOp: (lambda y, x: 1 + y * y,),
    math.SinhOp: (lambda y, x: finite_or_zero(x.builder.apply(math.CoshOp, x)),),
    math.CoshOp: (lambda y, x: finite_or_zero(x.builder.apply(math.SinhOp, x)),),
    math.TanhOp: (lambda y, x: (1 - y) * (1 + y),),
    math.AsinOp: (lambda y, x: 1 / ((1 - x) * (1 + x)).sqrt(),),
    math.AcosOp: (lambda y, x: -1 / ((1 - x) * (1 + x)).sqrt(),),
    math.AtanOp: (lambda y, x: 1 / (1 + x * x),),
    math.AsinhOp: (lambda y, x: 1 / (x * x + 1).sqrt(),),
    math.AcoshOp: (lambda y, x: 1 / ((x - 1) * (x + 1)).sqrt(),),
    math.AtanhOp: (lambda y, x: 1 / ((1 - x) * (1 + x)),),
    math.Atan2Op: (
        lambda r, y, x: x * _arctan2_scale(y, x),
        lambda r, y, x: -(y * _arctan2_scale(y, x)),
    ),
    real.WrapOp: (lambda y, x: 1,),
}
