"""The arithmetic of vectors and of unit quaternions (w, x, y, z), written out in scalars."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import reduce

from xdsl.dialects.builtin import ArrayAttr, FloatAttr, LocationAttr, StringAttr, f64
from xdsl.ir import Block, Region

from nkf.builders.physics import PhysicsBuilder, Quantity
from nkf.dialects import physics
from nkf.dimension import DIMENSIONLESS

Vector = Sequence[Quantity]
ORIENTATION = "orientation"

# Below these squared sizes the series are exact in double precision. Unlike the closed forms,
# they have a value and a derivative at zero.
_SMALL_ROTATION = 3e-3
_SMALL_QUATERNION_VECTOR = 1e-6


def dot(a: Vector, b: Vector) -> Quantity:
    return reduce(Quantity.__add__, (x * y for x, y in zip(a, b, strict=True)))


def cross(a: Vector, b: Vector) -> Vector:
    return [a[i - 2] * b[i - 1] - a[i - 1] * b[i - 2] for i in range(3)]


def norm(v: Vector) -> Quantity:
    """The length, whose derivative at the zero vector is taken as zero."""
    builder, square = v[0].builder, dot(v, v)
    length = builder.apply("sqrt", square)
    if length.constant is not None:
        return length
    zero = builder.constant(0, length.dimension)
    return builder.select(builder.compare(square, "==", 0), zero, length)


def normalize(q: Vector) -> Vector:
    builder = q[0].builder
    scale = builder.constant(1) / builder.apply("sqrt", dot(q, q))
    return [component * scale for component in q]


def inverse(q: Vector) -> Vector:
    return [q[0], -q[1], -q[2], -q[3]]


def compose(a: Vector, b: Vector) -> Vector:
    (w, x, y, z), (p, q, r, s) = a, b
    return [
        w * p - x * q - y * r - z * s,
        w * q + x * p + y * s - z * r,
        w * r + y * p + z * q - x * s,
        w * s + z * p + x * r - y * q,
    ]


def rotate(q: Vector, v: Vector) -> Vector:
    twice = [component * 2 for component in cross(q[1:], v)]
    turned = cross(q[1:], twice)
    return [v[i] + q[0] * twice[i] + turned[i] for i in range(3)]


def _series(x: Quantity, *coefficients: float) -> Quantity:
    last = x.builder.constant(coefficients[-1])
    return reduce(lambda tail, c: tail * x + c, reversed(coefficients[:-1]), last)


def _near_zero(
    square: Quantity, limit: float, series: Vector, closed_form: Callable[[], Vector]
) -> Vector:
    if square.constant is not None:
        return series if square.constant < limit else closed_form()
    small = square.builder.compare(square, "<", limit)
    return [square.builder.select(small, a, b) for a, b in zip(series, closed_form(), strict=True)]


def rotation(v: Vector) -> Vector:
    """The quaternion that turns about a vector by its length."""
    builder, square = v[0].builder, dot(v, v)

    def closed_form() -> Vector:
        angle = builder.apply("sqrt", square)
        return [builder.apply("cos", angle / 2), builder.apply("sin", angle / 2) / angle]

    series = [
        _series(square, 1, -1 / 8, 1 / 384, -1 / 46080),
        _series(square, 1 / 2, -1 / 48, 1 / 3840, -1 / 645120),
    ]
    w, scale = _near_zero(square, _SMALL_ROTATION, series, closed_form)
    return [w, *(component * scale for component in v)]


def rotation_between(a: Vector, reference: Vector) -> Vector:
    """The shortest v with a = reference * rotation(v). The signs of both do not matter."""
    builder, b = a[0].builder, reference
    # Grouped so that every bracket cancels when a is the reference, as in a Jacobian.
    v = [(b[0] * a[i + 1] - b[i + 1] * a[0]) - c for i, c in enumerate(cross(b[1:], a[1:]))]
    w, square = dot(a, b), dot(v, v)

    def closed_form() -> Vector:
        length = builder.apply("sqrt", square)
        scale = builder.apply("arctan2", length, builder.apply("abs", w)) * 2 / length
        return [builder.select(builder.compare(w, "<", 0), -scale, scale)]

    series = [_series(square, 2, 1 / 3, 3 / 20) * _sign(w)]
    (scale,) = _near_zero(square, _SMALL_QUATERNION_VECTOR, series, closed_form)
    return [component * scale for component in v]


def _sign(x: Quantity) -> Quantity:
    builder = x.builder
    return builder.select(builder.compare(x, "<", 0), builder.constant(-1), builder.constant(1))


def orientation_manifold(location: LocationAttr) -> physics.ManifoldOp:
    """An offset is a rotation vector in the body frame."""

    def region(count: int, function: Callable[[Vector], Vector]) -> Region:
        block = Block(arg_types=[physics.QuantityType(DIMENSIONLESS)] * count)
        builder = PhysicsBuilder(block, location)
        builder.create(physics.YieldOp, function([builder.wrap(arg) for arg in block.args]))
        return Region(block)

    origin = ArrayAttr(FloatAttr(x, f64) for x in (1.0, 0.0, 0.0, 0.0))
    return physics.ManifoldOp.create(
        properties={"sym_name": StringAttr(ORIENTATION), "origin": origin},
        regions=[
            region(7, lambda x: compose(x[:4], rotation(x[4:]))),
            region(8, lambda x: rotation_between(x[:4], x[4:])),
            region(4, normalize),
        ],
        location=location,
    )
