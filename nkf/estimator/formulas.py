"""Evaluates `physics` expressions in plain floating point, dropping their dimensions."""

from __future__ import annotations

import math
from collections.abc import Callable, Container, Iterable, Sequence

from xdsl.dialects import math as math_dialect
from xdsl.ir import Operation, Region, SSAValue

from nkf import functions
from nkf.builders.physics import ops_behind
from nkf.builders.scalar import Builder
from nkf.builders.value import Value
from nkf.diagnostics import error
from nkf.dialects import physics, real
from nkf.dialects.base import span_of

_OPS: dict[str, type[Operation]] = {
    "sin": math_dialect.SinOp,
    "cos": math_dialect.CosOp,
    "tan": math_dialect.TanOp,
    "sinh": math_dialect.SinhOp,
    "cosh": math_dialect.CoshOp,
    "tanh": math_dialect.TanhOp,
    "arcsin": math_dialect.AsinOp,
    "arccos": math_dialect.AcosOp,
    "arctan": math_dialect.AtanOp,
    "arcsinh": math_dialect.AsinhOp,
    "arccosh": math_dialect.AcoshOp,
    "arctanh": math_dialect.AtanhOp,
    "arctan2": math_dialect.Atan2Op,
    "exp": math_dialect.ExpOp,
    "ln": math_dialect.LogOp,
    "log10": math_dialect.Log10Op,
    "log2": math_dialect.Log2Op,
    "sqrt": math_dialect.SqrtOp,
    "abs": math_dialect.AbsFOp,
    "wrap": real.WrapOp,
}
_OPERATORS: dict[type[Operation], Callable[..., Value]] = {
    physics.AddOp: Value.__add__,
    physics.SubOp: Value.__sub__,
    physics.MulOp: Value.__mul__,
    physics.DivOp: Value.__truediv__,
    physics.PowOp: Value.__pow__,
    physics.NegOp: Value.__neg__,
    physics.CastOp: lambda x: x,
    physics.SelectOp: lambda condition, a, b: condition.builder.select(condition, a, b),
}


def epsilon(builder: Builder) -> float:
    """The gap between 1 and the next number."""
    return 2.0 ** (-23 if builder.real.bitwidth == 32 else -52)


def largest_variance(builder: Builder) -> float:
    """Of a noise source. Rounding absorbs it before a sum overflows, so adding it is safe."""
    return 1e30 if builder.real.bitwidth == 32 else 1e290


def _apply(builder: Builder, name: str, *arguments: Value) -> Value:
    x = arguments[0]
    if name in functions.RECIPROCALS:
        return 1 / _apply(builder, functions.RECIPROCALS[name], x)
    if name == "arccotan":
        # Through arctan2 it has a value and a derivative at zero.
        return _apply(builder, "arctan2", builder.select(x < 0, -1, 1), abs(x))
    if name in functions.OF_RECIPROCAL:
        return _apply(builder, functions.OF_RECIPROCAL[name], 1 / x)
    if name in ("min", "max"):
        y = arguments[1]
        return builder.select(y < x if name == "min" else y > x, y, x)
    result = builder.apply(_OPS[name], *arguments)
    if name in ("arcsin", "arccos"):
        # A sine or cosine that rounding has pushed onto or just past 1 counts as 1.
        at_edge = (abs(x) >= 1) & (abs(x) <= 1 + 8 * epsilon(builder))
        edges = (functions.evaluate(name, -1), functions.evaluate(name, 1))
        return builder.select(at_edge, builder.select(x < 0, *edges), result)
    return result


def representable(builder: Builder, number: float, op: Operation) -> Value:
    rounded = builder.real.round(number)
    if math.isinf(rounded) or (number and abs(rounded - number) > 1e-3 * abs(number)):
        help = "use --precision f64, or bracket the constants so that they fold into one in range"
        raise error(f"{number:g} is beyond the range of {builder.real}", span_of(op), help)
    return builder.constant(number)


def evaluate(
    builder: Builder,
    roots: Iterable[SSAValue],
    values: dict[SSAValue, Value],
    skipped: Container[Operation] = (),
) -> list[Value]:
    """The roots, given a value for every variable and noise source behind them.

    An op that is skipped passes its operand on.
    """
    roots, location = list(roots), builder.location
    for op in ops_behind(roots, values):
        builder.location = op.location
        operands = [values[operand] for operand in op.operands]
        if op in skipped:
            (result,) = operands
        elif isinstance(op, physics.ConstantOp):
            result = representable(builder, op.value.value.data, op)
        elif isinstance(op, physics.ApplyOp):
            result = _apply(builder, op.function.data, *operands)
        elif isinstance(op, physics.CompareOp):
            result = builder.compare(operands[0], op.predicate.data, operands[1])
        elif type(op) in _OPERATORS:
            result = _OPERATORS[type(op)](*operands)
        else:
            raise error(f"a filter cannot evaluate '{op.name}' here", span_of(op))
        values[op.results[0]] = result
    builder.location = location
    return [values[root] for root in roots]


def evaluate_region(builder: Builder, region: Region, arguments: Sequence[Value]) -> list[Value]:
    terminator = region.block.last_op
    assert terminator is not None
    values = dict[SSAValue, Value](zip(region.block.args, arguments, strict=True))
    return evaluate(builder, terminator.operands, values)
