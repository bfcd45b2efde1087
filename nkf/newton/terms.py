"""What Newton's names and expressions stand for."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction

from nkf.builders.physics import Quantity
from nkf.dimension import DIMENSIONLESS, Dimension
from nkf.newton import syntax

_FAMILIAR_UNITS = {
    Dimension.parse(dimension): symbol
    for symbol, dimension in (
        ("N", "kg*m/s^2"),
        ("J", "kg*m^2/s^2"),
        ("W", "kg*m^2/s^3"),
        ("Pa", "kg/m/s^2"),
        ("A", "C/s"),
        ("V", "kg*m^2/C/s^2"),
        ("T", "kg/C/s"),
    )
}
_FAMILIAR_UNITS |= {dimension**2: f"{symbol}^2" for dimension, symbol in _FAMILIAR_UNITS.items()}


def familiar_unit(dimension: Dimension, radians: Fraction = Fraction(0)) -> str:
    """The SI unit as people write it: `rad/s`, `N`."""
    dimension *= Dimension.of({"rad": radians})
    return _FAMILIAR_UNITS.get(dimension) or str(dimension)


@dataclass(frozen=True)
class Term:
    """The value of an expression: a scalar, a vector or an orientation."""

    components: tuple[Quantity, ...]
    is_orientation: bool = False
    is_zero: bool = False
    """A literal 0, which fits any dimension and size."""
    is_bare: bool = False
    """Made of numbers alone, with no unit."""
    radians: Fraction = Fraction(0)
    """The power of the radian in its unit. It has no dimension, but people expect to see it."""
    first_index: int = 0
    """Of a parameter whose signal does not number its components from 0."""

    @property
    def dimension(self) -> Dimension:
        return self.components[0].dimension

    @property
    def size(self) -> int:
        return len(self.components)

    @property
    def shape(self) -> str:
        return describe_shape(self.size, self.is_orientation)

    def cast(self, dimension: Dimension) -> Term:
        if dimension == self.dimension:
            return self
        return replace(self, components=tuple(c.cast(dimension) for c in self.components))


def describe_shape(size: int, is_orientation: bool = False) -> str:
    if is_orientation:
        return "an orientation"
    return "a scalar" if size == 1 else f"a vector of {size}"


@dataclass(frozen=True)
class Expected:
    """What the surroundings of an expression ask for. Only noise adapts itself to this."""

    dimension: Dimension | None = None
    size: int = 1
    radians: Fraction = Fraction(0)

    @staticmethod
    def like(term: Term, size: int | None = None) -> Expected:
        return Expected(term.dimension, size or term.size, term.radians)


@dataclass(frozen=True)
class SignalType:
    """A signal, or one component of one, as the type of a parameter."""

    unit: Term
    """One of it, in SI units."""
    size: int = 1
    first_index: int = 0
    is_orientation: bool = False
    is_time: bool = False
    definition: syntax.Signal | None = None
    index: int | None = None

    @property
    def dimension(self) -> Dimension:
        return self.unit.dimension

    @property
    def is_angle(self) -> bool:
        return self.dimension == DIMENSIONLESS and self.unit.radians == 1

    @property
    def freedom(self) -> int:
        return 3 if self.is_orientation else self.size
