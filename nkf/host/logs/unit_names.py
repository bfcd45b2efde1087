"""The units that logs name, each as a multiple of SI base units."""

import math
from fractions import Fraction
from typing import NamedTuple

from nkf.dimension import Dimension


class Measure(NamedTuple):
    """The scale is exact, so that `km/h` or `cm^2` is rounded only once."""

    dimension: Dimension
    scale: Fraction = Fraction(1)
    offset: float = 0.0


def _si(dimension: str, scale: Fraction | str | int = 1, offset: float = 0.0) -> Measure:
    return Measure(Dimension.parse(dimension), Fraction(scale), offset)


def _by_name(units: dict[str, Measure]) -> dict[str, Measure]:
    return {name: unit for names, unit in units.items() for name in names.split()}


_PI = Fraction(math.pi)
_GRAVITY = _si("m/s^2", "9.80665")
_GAUSS = _si("kg/C/s", "1e-4")
_CELSIUS = _si("K", 1, 273.15)
_FAHRENHEIT = _si("K", "5/9", 459.67 * 5 / 9)

_PREFIXES = {
    name: Fraction(10) ** power
    for names, power in {
        "p pico": -12,
        "n nano": -9,
        "u μ micro": -6,
        "m milli": -3,
        "c centi": -2,
        "d deci": -1,
        "h hecto": 2,
        "k kilo": 3,
    }.items()
    for name in names.split()
}

_TAKE_PREFIXES = _by_name(
    {
        "s sec second": _si("s"),
        "m meter metre": _si("m"),
        "g gram": _si("kg", "1e-3"),
        "mol mole": _si("mol"),
        "K kelvin": _si("K"),
        "C coulomb": _si("C"),
        "A amp ampere": _si("C/s"),
        "Ah": _si("C", 3600),
        "Hz hz hertz": _si("1/s"),
        "N newton": _si("kg*m/s^2"),
        "Pa pa pascal": _si("kg/m/s^2"),
        "bar": _si("kg/m/s^2", 100_000),
        "J Nm joule": _si("kg*m^2/s^2"),
        "Wh": _si("kg*m^2/s^2", 3600),
        "W watt": _si("kg*m^2/s^3"),
        "V volt": _si("kg*m^2/C/s^2"),
        "Ω ohm": _si("kg*m^2/C^2/s"),
        "F farad": _si("C^2*s^2/kg/m^2"),
        "H henry": _si("kg*m^2/C^2"),
        "Wb weber": _si("kg*m^2/C/s"),
        "T tesla": _si("kg/C/s"),
        "G Ga gauss": _GAUSS,
        "L l liter litre": _si("m^3", "1e-3"),
        "rad radian": _si("1"),
        "° deg degree": _si("1", _PI / 180),
        "dps": _si("1/s", _PI / 180),
        "Gal": _si("m/s^2", "1e-2"),
    }
)

_STAND_ALONE = _by_name(
    {
        "min minute": _si("s", 60),
        "h hr hrs hour": _si("s", 3600),
        "d day": _si("s", 86400),
        "millis": _si("s", "1e-3"),
        "micros": _si("s", "1e-6"),
        "nanos": _si("s", "1e-9"),
        "in inch inches": _si("m", "0.0254"),
        "ft foot feet": _si("m", "0.3048"),
        "yd yard": _si("m", "0.9144"),
        "mi mile": _si("m", "1609.344"),
        "nmi NM": _si("m", 1852),
        "mps": _si("m/s"),
        "kph kmh": _si("m/s", "1000/3600"),
        "mph": _si("m/s", "0.44704"),
        "kn kt kts knot": _si("m/s", "1852/3600"),
        "gn g0": _GRAVITY,
        "lb lbs": _si("kg", "0.45359237"),
        "lbf": _si("kg*m/s^2", "4.4482216152605"),
        "atm": _si("kg/m/s^2", 101_325),
        "psi": _si("kg/m/s^2", Fraction("4.4482216152605") / Fraction("0.0254") ** 2),
        "mmHg": _si("kg/m/s^2", "133.322387415"),
        "inHg": _si("kg/m/s^2", Fraction("133.322387415") * Fraction("25.4")),
        "°C degC degc celsius": _CELSIUS,
        "°F degF degf fahrenheit": _FAHRENHEIT,
        "°K degK": _si("K"),
        "rev revolution turn": _si("1", 2 * _PI),
        "arcmin": _si("1", _PI / 180 / 60),
        "arcsec": _si("1", _PI / 180 / 3600),
        "rpm": _si("1/s", 2 * _PI / 60),
        "% %RH percent": _si("1", "1e-2"),
        "‰": _si("1", "1e-3"),
        "ppm": _si("1", "1e-6"),
        "ppb": _si("1", "1e-9"),
        "count unitless dimensionless": _si("1"),
        # Mega and giga are not prefixes, since in a header Mm and MS mean mm and ms.
        "MHz": _si("1/s", 10**6),
        "GHz": _si("1/s", 10**9),
        "MN": _si("kg*m/s^2", 10**6),
        "MPa": _si("kg/m/s^2", 10**6),
        "GPa": _si("kg/m/s^2", 10**9),
        "MJ": _si("kg*m^2/s^2", 10**6),
        "MWh": _si("kg*m^2/s^2", 3600 * 10**6),
        "MW": _si("kg*m^2/s^3", 10**6),
        "GW": _si("kg*m^2/s^3", 10**9),
        "MΩ Mohm MOhm": _si("kg*m^2/C^2/s", 10**6),
        # Newton's own symbols.
        "jf jiffy": _si("m/s"),
        "mjf metajiffy": _si("m/s^2"),
        "ajf anglejiffy rps": _si("1/s"),
        "sq": _si("m^2"),
        "vol": _si("m^3"),
        "rho": _si("kg/m^3"),
        "RH": _si("1"),
    }
)

# What a symbol means where its first meaning has the wrong dimension.
SECOND_MEANINGS = {
    "g": _GRAVITY,
    "G": _GRAVITY,
    "Gs": _GAUSS,
    "C": _CELSIUS,
    "F": _FAHRENHEIT,
    "mb": _si("kg/m/s^2", 100),
}


def look_up(name: str, preferred: dict[str, Measure]) -> Measure | None:
    """The unit with this name, perhaps with a prefix. Words may be plural or in any case."""
    # In a short symbol, case matters (mW, MW) and a final s is a second (Nms).
    spellings = [name]
    if len(name) > 3:
        spellings += [name.lower(), name.lower().removesuffix("s")]
    elif len(name) == 3 and (name.lower() in _STAND_ALONE or name.lower() in _TAKE_PREFIXES):
        spellings += [name.lower()]
    for spelling in spellings:
        for table in (preferred, _STAND_ALONE, _TAKE_PREFIXES):
            if spelling in table:
                return table[spelling]
        for prefix, factor in _PREFIXES.items():
            rest = spelling.removeprefix(prefix)
            if (unit := preferred.get(rest) or _TAKE_PREFIXES.get(rest)) and not unit.offset:
                return Measure(unit.dimension, unit.scale * factor)
    return None
