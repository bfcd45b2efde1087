"""What expressions are worth, and which dimensions they have."""

import math

import pytest
from unit.newton.front import imported, only_error, ops_of, right_sides, value, warnings_of

from nkf.dialects import physics
from nkf.functions import ARITY

KM = 'length : signal = { name = "kilometer" English; symbol = km; derivation = 1000 * m; }'


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("12", 12),
        ("5.", 5),
        (".5", 0.5),
        ("1.5E-3", 0.0015),
        ("1e+3", 1000),
        ("1_000", 1000),
        ("0.12345678901234567", 0.12345678901234567),
        ("16rFF", 255),
        ("16rff", 255),
        ("16r0E", 14),
        ("2r101", 5),
        ("36rZ", 35),
        ("'A'", 65),
        ("'_'", 95),
        ("16rad", 16),
        ("2rad", 2),
        ("0e999999999", 0),
    ],
)
def test_numbers(text, number):
    assert value(text) == number


@pytest.mark.parametrize(
    "text",
    [
        "x+2",
        "x -1",
        "+3",
        "1e-3*x",
        "-x**2",
        "-2**2",
        "sin(x)**2",
        "x * -v",
        "x - -v",
        "x - v - 1",
        "x / v / 2",
        "x / v * 2",
        "2**x**2",
        "x**-2",
        "x**-2 * v",
        "2 + x * v**2",
        "(x + 2*x)**2",
        "x**(1/2)",
        "2**0.5",
        "0 - x",
        "1/2 * x",
    ],
)
def test_signs_and_precedence_are_those_of_mathematics(text):
    given = {"x": 3.0, "v": 0.7}
    assert value(text, **given) == pytest.approx(eval(text, {"sin": math.sin, **given}))


@pytest.mark.parametrize("name", ["sin", "cos", "tan", "cotan", "sec", "cosec"])
@pytest.mark.parametrize("h", ["", "h"])
def test_circular_and_hyperbolic_functions_and_their_inverses(name, h):
    sin, cos = getattr(math, f"sin{h}")(0.6), getattr(math, f"cos{h}")(0.6)
    exact = {"sin": sin, "cos": cos, "tan": sin / cos}
    exact |= {"cosec": 1 / sin, "sec": 1 / cos, "cotan": cos / sin}
    assert value(f"{name}{h}(0.6)") == pytest.approx(exact[name])
    assert value(f"arc{name}{h}(x)", x=exact[name]) == pytest.approx(0.6)


@pytest.mark.parametrize(
    ("text", "unit", "number"),
    [
        ("exp(1) + ln(1) + log10(100) + log2(8)", "1", math.e + 5),
        ("sqrt(9 m**2)", "m", 3),
        ("abs(-2 m) + min(1 m, 2 m) + max(0, -1 m)", "m", 3),
        ("arctan2(1 m, -1 m)", "angle", 0.75 * math.pi),
        ("wrap(270 deg)", "angle", -math.pi / 2),
        ("wrap(-180 deg)", "angle", math.pi),
        ("2 km", "m", 2000),
        ("2 * kilometer + 1 length", "m", 3000),
        ("3 km**2", "area", 3e6),
        ("36 (km / s)", "speed", 36000),
        ("(1/2) km", "m", 500),
        ("1/(2 km)", "1 / m", 0.0005),
        ("2**3 m", "m", 8),
        ("90 deg", "angle", math.pi / 2),
        ("90 * degree / s", "angularRate", math.pi / 2),
        ("90 angle + 1 rad", "angle", 91),
        ("3 ajf + 1 angularRate", "frequency", 4),
        ("1 ((m / s) / s)", "acceleration", 1),
        ("2 (kg * m**-2)", "mass / area", 2),
        ("(8 m)**(1/3) * (1 m)**(2/3)", "m", 2),
        ("(1 m)**0.1 * (1 m)**0.2 * (1 m)**0.7", "m", 1),
        ("((4 m)**(1/49))**49", "m", 4),
        ("(5 m)**(0.1 + 0.2 - 0.3)", "1", 1),
        ("0", "force", 0),
        ("0 + 2 N", "force", 2),
        ("1 dimensionlessly", "dimensionless", 1),
    ],
)
def test_units_and_scale(text, unit, number):
    before = KM + "dimensionlessly : signal = { derivation = dimensionless; }"
    assert value(text, unit, before) == pytest.approx(number)


@pytest.mark.parametrize(
    "text", ["(1 m)**0.333 * (1 m)**(2/3)", "0 s", "0 * s", "1 (m * s / s**2)"]
)
def test_near_misses_are_not_metres(text):
    assert "dimensions differ" in only_error(f"i : invariant(x: m) = {{ x ~ {text} }}").message


def test_a_slash_in_a_constant_s_unit_divides():
    assert value("c * 2 s", "m", "c : constant = 3 (m / s);") == 6


def test_constants_use_earlier_constants():
    assert value("b", "area", "a : constant = 2 m; b : constant = a**2 + 1 sq;") == 5


def test_a_parameter_hides_a_global():
    assert value("c + T", before="c : constant = 5 m;", c=2, T=1) == 3


def test_a_unit_after_a_number_is_never_a_parameter():
    assert value("m * 2 m", "distance", m=3) == 6


def test_line_breaks_mean_nothing_in_a_constant_or_a_call():
    assert value("c * cos\n(0)", "m", "c\n:\nconstant\n=\n2\nm\n;") == 2


def test_a_sum_in_a_scale_or_an_exponent_is_no_offset():
    assert value("3 u", "sq", "u : signal = { derivation = (1 + 1) * m**(1 + 1); }") == 6


def test_a_unit_with_an_offset_is_a_type_but_has_no_value():
    celsius = "celsius : signal = { derivation = temperature - 273.15 K; }"
    module = imported(celsius + "i : invariant(t: celsius) = { t ~ 20 celsius }")
    assert "has an offset" in ops_of(module, physics.OpaqueOp)[0].reason.data


def test_lists_take_a_last_comma_and_a_signal_any_order():
    source = """u : signal = { derivation = 2 * m; symbol = uu; name = "you" English; }
    i : invariant(x: you, y: uu,) = { x ~ 1 u, y ~ min(2 uu, 3 you,), }"""
    assert right_sides(source) == [2, 4]


@pytest.mark.parametrize("name", [*sorted(ARITY)[:3], "min", "norm", "dot", "range", "o", "case"])
def test_no_name_is_reserved(name):
    assert value(f"2 * {name} + 1", **{name: 3}) == 7


@pytest.mark.parametrize("name", ["θ", "x'", "a$b", "速度"])
def test_names_beyond_ascii_letters(name):
    assert value(f"{name} + 1", **{name: 3}) == 4


def test_look_alike_names_are_one_name():
    micro_sign, mu = "\u00b5", "\u03bc"
    assert value(f"2 {mu}m", "m", f"{micro_sign}m : signal = {{ derivation = 1e-6 * m; }}") == 2e-6


def test_new_base_dimensions_differ_even_with_one_symbol():
    source = """pixel : signal = { symbol = °P; derivation = none; }
    fake : signal = { symbol = kg; derivation = none; }
    i : invariant(a: °P, b: fake, c: mass) = { a ~ 2 pixel, b ~ c }"""
    with pytest.warns(UserWarning, match="the unit 'kg' now means 'fake'"):
        assert "the left side is fake" in only_error(source).message


def test_a_name_does_not_displace_a_symbol():
    odd = 'odd : signal = { name = "m" English; derivation = none; }'
    assert warnings_of(value, "2 m", "distance", odd) == []
