"""A value in the IR being built, with Python's operators."""

from __future__ import annotations

from typing import TYPE_CHECKING, TypeAlias

from xdsl.dialects import arith, math
from xdsl.dialects.builtin import Float32Type, Float64Type, i1
from xdsl.ir import SSAValue

from nkf.dialects import real
from nkf.naming import value_hint

if TYPE_CHECKING:
    from nkf.builders.scalar import Builder

Number: TypeAlias = "Value | float"


class Value:
    """A number, a condition, an array or anything else that an op can produce.

    Arithmetic and comparisons work on numbers, and `&`, `|` and `~` on conditions. A builder has
    one `Value` for each SSA value, so `is` tells whether two are the same.
    """

    __slots__ = ("builder", "constant", "negation_of", "ssa")

    def __init__(self, builder: Builder, ssa: SSAValue) -> None:
        self.builder = builder
        self.ssa = ssa
        self.constant: float | None = None
        self.negation_of: Value | None = None

    @property
    def is_real(self) -> bool:
        return isinstance(self.ssa.type, Float32Type | Float64Type)

    @property
    def is_negative(self) -> bool:
        """Whether it is a negation, or a constant below zero."""
        return self.negation_of is not None or (self.constant is not None and self.constant < 0)

    def named(self, name: str | None) -> Value:
        """Suggest a name for it in the IR and the C. The first suggestion stands."""
        if name and self.ssa.name_hint is None and self.constant is None:
            self.ssa.name_hint = value_hint(name)
            if self.negation_of is not None:
                # A negation is usually absorbed by its users, and its operand is what remains.
                self.negation_of.named(f"minus_{name}")
        return self

    def __bool__(self) -> bool:
        if self.ssa.type == i1:
            raise TypeError(
                "a condition is known only when the C runs; use builder.select or builder.when"
            )
        return True

    def __eq__(self, other: object) -> bool:
        if isinstance(other, int | float):
            raise TypeError("a value is known only when the C runs; compare it with .equals")
        return self is other

    __hash__ = object.__hash__

    def _like(self, other: Number) -> Value:
        return other if isinstance(other, Value) else self.builder.constant(other, self.ssa.type)

    def __add__(self, other: Number) -> Value:
        if self.is_real:
            return self.builder.sum(self, self._like(other))
        return self.builder.index_arithmetic(arith.AddiOp, self, self._like(other))

    def __mul__(self, other: Number) -> Value:
        if self.is_real:
            return self.builder.product(self, self._like(other))
        return self.builder.index_arithmetic(arith.MuliOp, self, self._like(other))

    def __floordiv__(self, other: Number) -> Value:
        return self.builder.index_arithmetic(arith.DivSIOp, self, self._like(other))

    def __sub__(self, other: Number) -> Value:
        return self.builder.difference(self, self._like(other))

    def __truediv__(self, other: Number) -> Value:
        return self.builder.quotient(self, self._like(other))

    def __pow__(self, other: Number) -> Value:
        return self.builder.power(self, self._like(other))

    def __radd__(self, other: float) -> Value:
        return self._like(other) + self

    def __rsub__(self, other: float) -> Value:
        return self._like(other) - self

    def __rmul__(self, other: float) -> Value:
        return self._like(other) * self

    def __rtruediv__(self, other: float) -> Value:
        return self._like(other) / self

    def __neg__(self) -> Value:
        return self.builder.neg(self)

    def __abs__(self) -> Value:
        return self.builder.apply(math.AbsFOp, self.negation_of or self)

    def __lt__(self, other: Number) -> Value:
        return self.builder.compare(self, "<", self._like(other))

    def __le__(self, other: Number) -> Value:
        return self.builder.compare(self, "<=", self._like(other))

    def __gt__(self, other: Number) -> Value:
        return self.builder.compare(self, ">", self._like(other))

    def __ge__(self, other: Number) -> Value:
        return self.builder.compare(self, ">=", self._like(other))

    def equals(self, other: Number) -> Value:
        return self.builder.compare(self, "==", self._like(other))

    def __and__(self, other: Value) -> Value:
        return self.builder.both(self, other)

    def __or__(self, other: Value) -> Value:
        return self.builder.either(self, other)

    def __invert__(self) -> Value:
        return self.builder.invert(self)

    def sqrt(self) -> Value:
        return self.builder.apply(math.SqrtOp, self)

    def exp(self) -> Value:
        return self.builder.apply(math.ExpOp, self)

    def log(self) -> Value:
        return self.builder.apply(math.LogOp, self)

    def sin(self) -> Value:
        return self.builder.apply(math.SinOp, self)

    def cos(self) -> Value:
        return self.builder.apply(math.CosOp, self)

    def wrap(self) -> Value:
        """The same direction in (-pi, pi]."""
        return self.builder.apply(real.WrapOp, self)
