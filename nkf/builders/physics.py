"""Writes `physics` expressions with Python's operators, folding constants in double precision."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Container, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, TypeVar

from xdsl.dialects.builtin import UNKNOWN_LOC, FloatAttr, LocationAttr, StringAttr, f64, i1
from xdsl.ir import Attribute, Block, Operation, Region, SSAValue

from nkf import functions
from nkf.dialects import physics
from nkf.dimension import DIMENSIONLESS, Dimension

_Op = TypeVar("_Op", bound=Operation)
_LARGEST_EXACT = 10**18


@dataclass(frozen=True, eq=False)
class Quantity:
    """A value in the IR, or a constant that becomes an op only when an op needs it.

    Folding raises ValueError or an ArithmeticError where the result does not exist.
    """

    builder: PhysicsBuilder
    dimension: Dimension
    value: SSAValue | None = None
    constant: float | None = None
    exact: Fraction | None = None
    """The constant as a fraction, while that is known, for use as an exponent."""
    opaque: str | None = None
    """Why no filter can compute it."""

    def _lift(self, other: Quantity | float, dimension: Dimension) -> Quantity:
        return other if isinstance(other, Quantity) else self.builder.constant(other, dimension)

    def _combine(
        self,
        op: type[Operation],
        other: Quantity,
        dimension: Dimension,
        fold: Callable[[Any, Any], Any],
    ) -> Quantity:
        if self.constant is None or other.constant is None:
            return self.builder.compute(op, [self, other], dimension)
        number = fold(self.constant, other.constant)
        if op in (physics.MulOp, physics.DivOp) and self.constant and other.constant and not number:
            raise OverflowError("underflow")
        known = self.exact is not None and other.exact is not None
        exact = fold(self.exact, other.exact) if known else None
        return self.builder.constant(number, dimension, exact)

    def __add__(self, other: Quantity | float) -> Quantity:
        other = self._lift(other, self.dimension)
        if other.constant == 0 or self.constant == 0:
            return self if other.constant == 0 else other
        return self._combine(physics.AddOp, other, self.dimension, operator.add)

    def __sub__(self, other: Quantity | float) -> Quantity:
        other = self._lift(other, self.dimension)
        if other.constant == 0 or self.constant == 0:
            return self if other.constant == 0 else -other
        return self._combine(physics.SubOp, other, self.dimension, operator.sub)

    def __mul__(self, other: Quantity | float) -> Quantity:
        other = self._lift(other, DIMENSIONLESS)
        dimension = self.dimension * other.dimension
        if self.constant == 0 or other.constant == 0:
            return self.builder.constant(0, dimension)
        return self._combine(physics.MulOp, other, dimension, operator.mul)

    def __truediv__(self, other: Quantity | float) -> Quantity:
        other = self._lift(other, DIMENSIONLESS)
        if other.constant == 0:
            raise ZeroDivisionError
        dimension = self.dimension / other.dimension
        return self._combine(physics.DivOp, other, dimension, operator.truediv)

    def __neg__(self) -> Quantity:
        if self.constant is None:
            return self.builder.compute(physics.NegOp, [self], self.dimension)
        return replace(
            self, value=None, constant=0 - self.constant, exact=self.exact and -self.exact
        )

    def __pow__(self, exponent: Quantity) -> Quantity:
        dimension = self.dimension ** (exponent.exact or 0)
        if self.constant is None or exponent.constant is None:
            return self.builder.compute(physics.PowOp, [self, exponent], dimension)
        number = math.pow(self.constant, exponent.constant)
        if self.constant and not number:
            raise OverflowError("underflow")
        whole = exponent.constant.is_integer() and abs(exponent.constant) <= 64
        exact = self.exact ** int(exponent.constant) if whole and self.exact else None
        return self.builder.constant(number, dimension, exact)

    def cast(self, dimension: Dimension) -> Quantity:
        if dimension == self.dimension:
            return self
        if self.value is None:
            return replace(self, dimension=dimension)
        return self.builder.compute(physics.CastOp, [self], dimension)


class PhysicsBuilder:
    """Appends to one block. Every op takes the builder's current `location`."""

    def __init__(self, block: Block, location: LocationAttr = UNKNOWN_LOC) -> None:
        self.location = location
        self.ops_created = 0
        self.move_to(block)

    def move_to(self, block: Block) -> None:
        self.block = block
        self._known: dict[Hashable, SSAValue] = {}

    def create(
        self,
        op: type[_Op],
        operands: Sequence[Quantity | SSAValue] = (),
        result_types: Sequence[Attribute] = (),
        properties: Mapping[str, Attribute | None] = {},
        regions: Sequence[Region] = (),
        into: Block | None = None,
    ) -> _Op:
        created = op.create(
            operands=[self.ssa(operand) for operand in operands],
            result_types=result_types,
            properties={key: value for key, value in properties.items() if value is not None},
            regions=regions,
            location=self.location,
        )
        (self.block if into is None else into).add_op(created)
        self.ops_created += 1
        return created

    def _pure(
        self,
        op: type[Operation],
        operands: Sequence[Quantity | SSAValue],
        result_type: Attribute,
        **properties: Attribute,
    ) -> SSAValue:
        values = [self.ssa(operand) for operand in operands]
        key = (op, result_type, *values, *properties.values())
        if key not in self._known:
            self._known[key] = self.create(op, values, [result_type], properties).results[0]
        return self._known[key]

    def ssa(self, quantity: Quantity | SSAValue) -> SSAValue:
        if isinstance(quantity, SSAValue):
            return quantity
        if quantity.value is not None:
            return quantity.value
        result_type = physics.QuantityType(quantity.dimension)
        if quantity.constant is None:
            reason = StringAttr(quantity.opaque or "")
            return self._pure(physics.OpaqueOp, [], result_type, reason=reason)
        value = FloatAttr(quantity.constant, f64)
        return self._pure(physics.ConstantOp, [], result_type, value=value)

    def wrap(self, value: SSAValue) -> Quantity:
        dimension = physics.dimension_of(value) if value.type != i1 else DIMENSIONLESS
        return Quantity(self, dimension, value, physics.constant_of(value))

    def constant(
        self, number: float, dimension: Dimension = DIMENSIONLESS, exact: Fraction | None = None
    ) -> Quantity:
        if not math.isfinite(number):
            raise OverflowError("overflow")
        if exact is None and float(number).is_integer() and abs(number) < _LARGEST_EXACT:
            exact = Fraction(number)
        if exact is not None and max(abs(exact.numerator), exact.denominator) > _LARGEST_EXACT:
            exact = None
        return Quantity(self, dimension, constant=float(number), exact=exact)

    def opaque(self, reason: str, dimension: Dimension) -> Quantity:
        return Quantity(self, dimension, opaque=reason)

    def compute(
        self,
        op: type[Operation],
        operands: Sequence[Quantity | SSAValue],
        dimension: Dimension,
        **properties: Attribute,
    ) -> Quantity:
        for operand in operands:
            if isinstance(operand, Quantity) and operand.opaque is not None:
                return self.opaque(operand.opaque, dimension)
        return self.wrap(self._pure(op, operands, physics.QuantityType(dimension), **properties))

    def apply(self, function: str, *arguments: Quantity) -> Quantity:
        dimension = functions.result_dimension(function, arguments[0].dimension)
        assert dimension is not None
        constants = [a.constant for a in arguments if a.constant is not None]
        if len(constants) == len(arguments):
            return self.constant(functions.evaluate(function, *constants), dimension)
        return self.compute(physics.ApplyOp, arguments, dimension, function=StringAttr(function))

    def compare(self, lhs: Quantity, predicate: str, rhs: Quantity | float) -> SSAValue:
        rhs = rhs if isinstance(rhs, Quantity) else self.constant(rhs, lhs.dimension)
        return self._pure(physics.CompareOp, [lhs, rhs], i1, predicate=StringAttr(predicate))

    def select(self, condition: SSAValue, if_true: Quantity, if_false: Quantity) -> Quantity:
        if self.ssa(if_true) is self.ssa(if_false):
            return if_true
        return self.compute(physics.SelectOp, [condition, if_true, if_false], if_true.dimension)

    def copy(self, op: Operation, values: dict[SSAValue, SSAValue]) -> None:
        """Repeat an op here, on the operands that `values` gives for its own, and record it."""
        self.location = op.location
        operands = [values.get(operand, operand) for operand in op.operands]
        if isinstance(op, physics.ExpressionOp | physics.CompareOp):
            results = [self._pure(type(op), operands, op.result.type, **op.properties)]
        else:
            results = self.create(type(op), operands, op.result_types, op.properties).results
        for old, new in zip(op.results, results, strict=True):
            new.name_hint = old.name_hint
            values[old] = new

    def pull(self, root: SSAValue, values: dict[SSAValue, SSAValue]) -> Quantity:
        """Copy here whatever computes a value from those already in `values`."""
        location = self.location
        for op in ops_behind([root], values):
            self.copy(op, values)
        self.location = location
        return self.wrap(values[root])

    def inline(self, region: Region, arguments: Sequence[Quantity]) -> list[Quantity]:
        """The results of one of a manifold's functions."""
        values = dict[SSAValue, SSAValue](
            zip(region.block.args, map(self.ssa, arguments), strict=True)
        )
        terminator = region.block.last_op
        assert terminator is not None
        return [self.pull(result, values) for result in terminator.operands]


def ops_behind(roots: Iterable[SSAValue], known: Container[SSAValue] = ()) -> list[Operation]:
    """The ops that compute the roots, each after its operands, stopping at known values."""
    order: dict[Operation, None] = {}
    pending = [(root, False) for root in reversed(list(roots))]
    while pending:
        value, operands_done = pending.pop()
        op = value.owner
        if value in known or not isinstance(op, Operation) or op in order:
            continue
        if operands_done:
            order[op] = None
        else:
            pending += [(value, True), *((operand, False) for operand in reversed(op.operands))]
    return list(order)
