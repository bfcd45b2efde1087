import contextlib
from math import pi

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nkf.dimension import Dimension
from nkf.host.logs import Unit, parse_unit


@pytest.mark.parametrize(
    ("spellings", "dimension", "scale"),
    [
        ("m/s², m/s^2, m/s**2, m s-2, m·s⁻², m.s^-2, m/s2, m/s/s, (m / s) / s, mjf", "m/s^2", 1),
        ("deg/s, °/s, º/s, dps, DPS, degrees per second, Deg/sec", "1/s", pi / 180),
        ("rad/s, rps, ajf, Hz, 1/s, rad s^-1", "1/s", 1),
        ("rpm, RPM, rev/min", "1/s", pi / 30),
        ("uT, µT, μT, microtesla, 10 mG", "kg/C/s", 1e-6),
        ("gauss, Gauss, G", "kg/C/s", 1e-4),
        ("hPa, mbar, 10^2 N/m^2", "kg/m/s^2", 100),
        ("km/h, kph", "m/s", 1 / 3.6),
        ("knots, kn, kt", "m/s", 1852 / 3600),
        ("J/kg K, J/(kg*K)", "m^2/s^2/K", 1),
        ("m/s/√Hz, m/s/sqrt(Hz), m s^-0.5", "m/s^(1/2)", 1),
        ("°C/s, K/s", "K/s", 1),
        ("1e-7 deg, 1e-7deg", "1", 1e-7 * pi / 180),
        ("%, percent", "1", 0.01),
        ("ppm", "1", 1e-6),
        ("1, -, rad", "1", 1),
        ("g", "kg", 1e-3),
        ("cm", "m", 0.01),
    ],
)
def test_spellings(spellings, dimension, scale):
    for text in spellings.split(", "):
        unit = parse_unit(text)
        assert (unit.dimension, unit.offset) == (Dimension.parse(dimension), 0), text
        assert unit.scale == pytest.approx(scale, rel=1e-15), text


@pytest.mark.parametrize("text", ["°C", "℃", "degC", "deg C", "degrees Celsius", "Celsius"])
def test_celsius(text):
    assert parse_unit(text) == Unit(Dimension.parse("K"), 1, 273.15)


def test_conversion():
    assert parse_unit("°F").to_si(212.0) == pytest.approx(373.15, rel=1e-15)
    assert parse_unit("mm").to_si(9.0) == 0.009 != 9 * 0.001


@pytest.mark.parametrize(
    ("text", "expected", "scale"),
    [
        ("mg", "m/s^2", 9.80665e-3),
        ("G", "m/s^2", 9.80665),
        ("ms^-2", "m/s^2", 1),
        ("M/S", "m/s", 1),
        ("Mm", "m", 1e-3),
        ("MS", "s", 1e-3),
        ("kpx", "px", 1000),
    ],
)
def test_expected_dimension_decides(text, expected, scale):
    dimension = Dimension.parse(expected)
    assert parse_unit(text, dimension) == Unit(dimension, scale)


def test_case_is_not_bent_to_fit():
    assert parse_unit("Nm", Dimension.parse("m")).dimension == Dimension.parse("kg*m^2/s^2")


@pytest.mark.parametrize(
    "text", ["", "m/", "(m", "m^", "2", "0 m", "px", "km^999", "m^(1/0)", "(" * 99, "m*" * 200]
)
def test_refused(text):
    with pytest.raises(ValueError, match="unit"):
        parse_unit(text)


SYMBOLS = st.sampled_from(["s", "m", "kg", "mol", "K", "C", "px", "h", "u1", "deg"])


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.dictionaries(SYMBOLS, st.fractions(-9, 9, max_denominator=4), max_size=4))
def test_every_dimension_parses_as_it_prints(powers):
    dimension = Dimension.of(powers)
    assert parse_unit(str(dimension), dimension) == Unit(dimension)


@settings(derandomize=True, deadline=None)
@given(st.text("mskg°%/*^()-0129. e√²"))
def test_any_text_gives_a_unit_or_value_error(text):
    with contextlib.suppress(ValueError):
        assert parse_unit(text).scale > 0
