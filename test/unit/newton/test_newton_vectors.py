"""Vectors and orientations: their values, and errors of shape."""

import math

import pytest
from unit.newton.front import imported, marked, only_error, ops_of, right_sides

from nkf.dialects import physics

HALF = math.sqrt(0.5)
GIVEN = {"p": [1, 2, 3], "r": [4, 5, 7], "x": 2, "q": [HALF, 0, 0, HALF], "w": [math.pi / 2, 0, 0]}


def invariant(body):
    parameters = "p: distance3, r: distance3, x: distance, q: orientation, w: angularRate3"
    return f"i : invariant({parameters}) = {{ {body} }}"


@pytest.mark.parametrize(
    ("body", "result"),
    [
        ("p ~ 2 * p - r / 2", [0, 1.5, 2.5]),
        ("p ~ 0", [0, 0, 0]),
        ("{0, 0, 0} ~ p", [1, 2, 3]),
        ("p ~ {x, 0, r[2]}", [2, 0, 7]),
        ("p ~ {1, 2, 3} m + 0", [1, 2, 3]),
        ("x ~ p dot r / x", [17.5]),
        ("x ~ dot(p, r) / x", [17.5]),
        ("p ~ p cross r / m", [-1, 5, -3]),
        ("x ~ norm(p)", [math.sqrt(14)]),
        ("x ~ (p + r)[1] + p@2", [10]),
        ("p ~ rotate(q, p)", [-2, 1, 3]),
        ("p ~ rotate(inverse(q), p)", [2, -1, 3]),
        ("q ~ rotation(w * 1 s)", [HALF, HALF, 0, 0]),
        ("q ~ q * rotation(w * 1 s)", [0.5, 0.5, 0.5, 0.5]),
        ("q ~ rotation(w * 1 s) * q", [0.5, 0.5, -0.5, 0.5]),
        ("q ~ rotation({0, 0, 0})", [1, 0, 0, 0]),
        ("q ~ rotation({0, 0.05, 0})", [math.cos(0.025), 0, math.sin(0.025), 0]),
        ("q ~ {0, 3, 0, 4}", [0, 0.6, 0, 0.8]),
    ],
)
def test_values(body, result):
    assert right_sides(invariant(body), **GIVEN) == pytest.approx(result, abs=1e-14)


def test_subdimensions_number_the_components():
    source = """axes : signal(k : 1 to 3) = { derivation = distance[k]; }
    i : invariant(p: axes, last: axes[3]) = { last ~ p[1] + 10 * p[3] }"""
    assert right_sides(source, p=[1, 2, 3]) == [31]
    assert only_error(source.replace("p[1]", "p[0]")).help == "its indices run from 1 to 3"
    assert "has no component 0" in only_error(source.replace("axes[3]", "axes[0]")).message


@pytest.mark.parametrize(
    ("body", "count"),
    [
        ("p ~ p + Gaussian(0, 1)", 3),
        ("p ~ p * Gaussian(1, 1)", 1),
        ("p ~ x * Gaussian(0, 1)", 3),
        ("q ~ q * rotation(Gaussian(0, 1))", 3),
    ],
)
def test_noise_fills_a_vector_where_nothing_else_does(body, count):
    assert len(ops_of(imported(invariant(body)), physics.NoiseOp)) == count


@pytest.mark.parametrize(
    ("body", "place", "message", "help"),
    [
        ("p ~ x", "p ~ x", "the left side is a vector of 3, but the right is a scalar", ""),
        ("p ~ p + x", "x", "this term is a scalar, but the sum is a vector of 3", ""),
        ("p ~ {x, x}", "p ~ {x, x}", "the right is a vector of 2", ""),
        ("p ~ {x, x, 1 s}", "1 s", "this component is s (time)", ""),
        ("p ~ {p, x, x}", "p", "a component must be a scalar", ""),
        ("p ~ p + w", "w", "dimensions differ", ""),
        ("p ~ p * r", "r", "'*' does not work between", "'dot' or 'cross'"),
        ("x ~ x / p", "p", "'/' does not work between", "norm()"),
        ("x ~ p**2", "p", "'**' needs scalars", ""),
        ("x ~ abs(p)", "p", "needs a scalar", "norm()"),
        ("x ~ p dot {x, x}", "{x, x}", "two vectors of one size", ""),
        ("p ~ p cross x", "x", "two vectors of 3", ""),
        ("x ~ p[3]", "3", "index 3 is outside a vector of 3", "from 0 to 2"),
        ("x ~ p[0.5]", "0.5", "must be a whole number", ""),
        ("x ~ p[x / m]", "x / m", "must be a constant", ""),
        ("p ~ p + Gaussian(0, {1, 2})", "Gaussian(0, {1, 2})", "needs 3 components", ""),
        ("piecewise { case p > 0 -> { } }", "p", "compares scalars", "norm()"),
        ("q ~ q + q", "q", "cannot be added", "q * rotation(v)"),
        ("q ~ q / q", "q", "'/' does not work", "inverse(q)"),
        ("p ~ q * p", "p", "an orientation and a vector of 3", "rotate(q, v)"),
        ("q ~ w * 1 s", "w * 1 s", "must be an orientation", "rotation(v)"),
        ("q ~ {x, x, x, x}", "{x, x, x, x}", "an orientation is dimensionless", ""),
        ("q ~ {0, 0, 0, 0}", "{0, 0, 0, 0}", "four zeros", "{1, 0, 0, 0}"),
        ("q ~ {1e200, 0, 0, 0}", "{1e200, 0, 0, 0}", "beyond the range", ""),
        ("q ~ rotation(w)", "w", "'rotation' needs angles", ""),
        ("q ~ rotation(1)", "1", "needs a vector of 3", ""),
        ("p ~ rotate(p, q)", "p", "must be an orientation", ""),
        ("p ~ q", "p ~ q", "the right is an orientation", ""),
        ("derivative q x ~ 0", "derivative q x", "has no derivative", "rotation(rate * dt)"),
    ],
)
def test_errors(body, place, message, help):
    fault = only_error(invariant(body))
    assert (marked(fault), message in fault.message) == (place, True)
    assert help in (fault.help or "")
