"""Physical dimensions with exact rational exponents."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

_CUSTOMARY_ORDER = {symbol: rank for rank, symbol in enumerate(["rad", "kg", "m", "C", "s"])}
_SYMBOL = r"[^\W\d]\w*"
_FACTOR = re.compile(rf"([*/]?)({_SYMBOL}|1)" r"(?:\^(?:(\d{1,40})|\((\d{1,40}/[1-9]\d{0,39})\)))?")


def is_symbol(text: str) -> bool:
    """Whether a base unit of this name can be printed and read back."""
    return re.fullmatch(_SYMBOL, text) is not None


@dataclass(frozen=True)
class Dimension:
    """A product of powers of base units, each known by its symbol.

    The built-in base units are `s`, `m`, `kg`, `mol`, `K` and `C`; a model may add its own.
    """

    powers: tuple[tuple[str, Fraction], ...] = ()

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        """Every op is looked up by its type, and hashing a fraction is slow."""
        return hash(self.powers)

    @staticmethod
    def of(powers: Mapping[str, Fraction | int]) -> Dimension:
        symbols = sorted(powers, key=lambda s: (_CUSTOMARY_ORDER.get(s, len(_CUSTOMARY_ORDER)), s))
        return Dimension(tuple((s, Fraction(powers[s])) for s in symbols if powers[s]))

    @staticmethod
    def parse(text: str) -> Dimension:
        """Read what `str` writes, such as `kg*m/s^2`. Raises ValueError for anything else."""
        powers: dict[str, Fraction] = {}
        position = 0
        while position < len(text) or not text:
            match = _FACTOR.match(text, position)
            if match is None or bool(match[1]) != (position > 0):
                raise ValueError(f"'{text}' is not a dimension such as kg*m/s^2")
            if match[2] != "1":
                power = Fraction(match[3] or match[4] or 1) * (-1 if match[1] == "/" else 1)
                powers[match[2]] = powers.get(match[2], Fraction(0)) + power
            position = match.end()
        return Dimension.of(powers)

    def __mul__(self, other: Dimension) -> Dimension:
        if not self.powers or not other.powers:
            return self if self.powers else other
        powers = dict(self.powers)
        for symbol, power in other.powers:
            powers[symbol] = powers.get(symbol, Fraction(0)) + power
        return Dimension.of(powers)

    def __truediv__(self, other: Dimension) -> Dimension:
        return self * other**-1

    def __pow__(self, exponent: Fraction | int) -> Dimension:
        if not exponent or not self.powers:
            return DIMENSIONLESS
        return Dimension(tuple((symbol, power * exponent) for symbol, power in self.powers))

    def format(self, times: str = "*", over: str = "/", raised: str = "^") -> str:
        def factor(symbol: str, power: Fraction) -> str:
            if power == 1:
                return symbol
            return symbol + raised + (str(power) if power.denominator == 1 else f"({power})")

        above = [factor(symbol, power) for symbol, power in self.powers if power > 0]
        below = [factor(symbol, -power) for symbol, power in self.powers if power < 0]
        return over.join([times.join(above) or "1", *below])

    def __str__(self) -> str:
        return self.format()


DIMENSIONLESS = Dimension()
TIME = Dimension.of({"s": 1})
