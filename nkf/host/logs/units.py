"""Parses units as people write them: `deg/s`, `m/s²`, `kg m-3`, `1e-7 deg`."""

import math
import re
import unicodedata
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from nkf.dimension import DIMENSIONLESS, Dimension
from nkf.host.logs.limits import MAX_UNIT_LENGTH
from nkf.host.logs.unit_names import SECOND_MEANINGS, Measure, look_up

_Values = TypeVar("_Values", float, NDArray[np.float64])

_DEGREE_SIGNS = str.maketrans("º˚", "°°")
_OPERATORS = str.maketrans("−–·⋅×∙⁄∕", "--****//")
_DEGREES_OF_TEMPERATURE = re.compile(r"(?:°|\b[Dd]eg(?:rees?)?)[ _]?(?=[CFK]\b|[Cc]elsius|[Ff]ahr)")
_NAME = re.compile(r"[%‰°]\w*|[^\W\d]\w*")
_NUMBER = re.compile(r"[0-9]+(?:\.[0-9]+)?(?:[eE][+-]?[0-9]{1,2}(?![0-9]))?")
_POWER = re.compile(
    r"\s*(?:\^|\*\*)\s*(?:[({](?P<a>[+-]?\d+(?:/[1-9]\d*|\.\d+)?)[)}]|(?P<b>[+-]?\d+(?:\.\d+)?))"
    r"|(?<!\d)(?P<c>-?\d+)",
    re.ASCII,
)
_MOST_DECADES = 100
_DEEPEST_NESTING = 10


@dataclass(frozen=True)
class Unit:
    """A value in this unit is `value * scale + offset` in SI units and radians."""

    dimension: Dimension
    scale: float = 1.0
    offset: float = 0.0

    def to_si(self, values: _Values) -> _Values:
        # 0.001 is not exact but 1000 is, so dividing gives the nearest double.
        divisor = float(round(1 / self.scale))
        with np.errstate(over="ignore"):
            divides = divisor > 1 and 1 / divisor == self.scale
            scaled = values / divisor if divides else values * self.scale
        return scaled + self.offset if self.offset else scaled


def parse_unit(text: str, expected: Dimension | None = None) -> Unit:
    """Raises ValueError if the text is not a unit.

    `expected` makes a model's own base symbols known, and decides what `g` (gram or gravity) and
    `C` (coulomb or Celsius) mean. The caller still has to check the dimension of the result.
    """
    if len(text) > MAX_UNIT_LENGTH:
        raise ValueError(f"a unit can have at most {MAX_UNIT_LENGTH} characters")
    text = text.strip()
    if expected is None:
        return _Parser(text, {}).unit()
    own = {symbol: Measure(Dimension.of({symbol: 1})) for symbol, _ in expected.powers}
    readings = (
        (text, own),
        (text, SECOND_MEANINGS | own),
        (re.sub(r"\bms(?=\W{0,3}[-−⁻])", "m s", text), own),  # ms^-2
    )
    units = [unit for reading in readings if (unit := _try_unit(*reading))]
    # Some headers are in capitals throughout (M/S, Deg/S).
    if not units and (unit := _try_unit(text.lower(), own)):
        units.append(unit)
    return next((u for u in units if u.dimension == expected), None) or _Parser(text, own).unit()


def _try_unit(text: str, preferred: dict[str, Measure]) -> Unit | None:
    try:
        return _Parser(text, preferred).unit()
    except ValueError:
        return None


class _Parser:
    """Factors side by side bind tighter than `*` and `/`, so `J/kg K` is `J/(kg*K)`."""

    def __init__(self, text: str, preferred: dict[str, Measure]) -> None:
        self._original = text
        self._preferred = preferred
        text = unicodedata.normalize("NFKC", text.translate(_DEGREE_SIGNS)).translate(_OPERATORS)
        self._text = _DEGREES_OF_TEMPERATURE.sub(lambda _: "°", text)
        self._text = re.sub(r"°(?=[Cc]elsius|[Ff]ahr)", "", self._text)
        self._position = 0

    def unit(self) -> Unit:
        if self._text in ("-", "1"):
            return Unit(DIMENSIONLESS)
        result = self._quotient(0)
        if self._position < len(self._text) or not re.search(r"[^\W\d]|[%‰°]", self._text):
            raise self._malformed()
        return Unit(result.dimension, float(result.scale), result.offset)

    def _take(self, pattern: str | re.Pattern[str]) -> re.Match[str] | None:
        if match := re.compile(pattern).match(self._text, self._position):
            self._position = match.end()
        return match

    def _quotient(self, depth: int) -> Measure:
        result = self._product(depth)
        while operator := self._take(r"\s*(?:(/|per\b)|\*)"):
            factor = self._raised(self._product(depth), Fraction(-1 if operator[1] else 1))
            result = self._times(result, factor)
        return result

    def _product(self, depth: int) -> Measure:
        result = self._power(depth)
        while self._take(r"(?:\s*+|\.)(?!per\b)(?=[^\W\d]|[(%‰°√])"):
            result = self._times(result, self._power(depth))
        return result

    def _power(self, depth: int) -> Measure:
        base = self._atom(depth)
        if power := self._take(_POWER):
            return self._raised(base, Fraction(power["a"] or power["b"] or power["c"]))
        return base

    def _atom(self, depth: int) -> Measure:
        self._take(r"\s*")
        if depth > _DEEPEST_NESTING:
            raise self._malformed()
        if self._take(r"√|sqrt(?=\()"):
            return self._raised(self._atom(depth + 1), Fraction(1, 2))
        if self._take(r"\("):
            inner = self._quotient(depth + 1)
            if self._take(r"\s*\)"):
                return inner
        elif number := self._take(_NUMBER):
            if scale := Fraction(number[0]):
                return Measure(DIMENSIONLESS, scale)
        elif name := self._take(_NAME):
            return self._named(name[0])
        raise self._malformed()

    def _named(self, name: str) -> Measure:
        if unit := look_up(name, self._preferred):
            return unit
        stem = name.rstrip("0123456789")
        if unit := look_up(stem, self._preferred):
            self._position -= len(name) - len(stem)  # the digits are a power, as in m/s2
            return unit
        within = "" if name == self._text else f" in '{self._original}'"
        raise ValueError(f"unknown unit '{name}'{within}")

    def _times(self, a: Measure, b: Measure) -> Measure:
        self._check_size(_decades(a.scale * b.scale))
        # The offset of °C survives a plain factor (0.1 °C), but °C/s is a rate of change.
        offset = b.offset if a.dimension == DIMENSIONLESS else 0.0
        offset += a.offset if b.dimension == DIMENSIONLESS else 0.0
        return Measure(a.dimension * b.dimension, a.scale * b.scale, offset)

    def _raised(self, base: Measure, power: Fraction) -> Measure:
        if power == 1:
            return base
        if base.scale == 1:
            return Measure(base.dimension**power)
        self._check_size(_decades(base.scale) * power)
        scale = base.scale**power if abs(power) <= 4 else float(base.scale) ** float(power)
        return Measure(base.dimension**power, Fraction(scale))

    def _check_size(self, decades: float) -> None:
        if abs(decades) > _MOST_DECADES:
            raise ValueError(f"the unit '{self._original}' is too large or too small")

    def _malformed(self) -> ValueError:
        return ValueError(f"'{self._original}' is not a unit such as m/s^2 or deg/s")


def _decades(scale: Fraction) -> float:
    return math.log10(scale.numerator) - math.log10(scale.denominator)
