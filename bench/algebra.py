"""Vectors and quaternions as plain lists, so that one formula serves numbers and symbols alike."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import add
from typing import Any

Scalar = Any  # a float, a complex number, or an expression of CasADi or SymForce
Vector = Sequence[Scalar]
Matrix = Sequence[Vector]


@dataclass(frozen=True)
class Algebra:
    """What one kind of scalar offers beyond the arithmetic operators."""

    sin: Callable[[Scalar], Scalar]
    cos: Callable[[Scalar], Scalar]
    tan: Callable[[Scalar], Scalar]
    sqrt: Callable[[Scalar], Scalar]
    atan2: Callable[[Scalar, Scalar], Scalar]
    wrap: Callable[[Scalar], Scalar]
    """Brings a difference of two bearings into [-π, π]."""
    jacobian: Callable[[Callable[[Vector], Vector], int], Matrix]
    """The derivative at zero of a function of so many variables."""


def plus(a: Vector, b: Vector) -> Vector:
    return [x + y for x, y in zip(a, b, strict=True)]


def minus(a: Vector, b: Vector) -> Vector:
    return [x - y for x, y in zip(a, b, strict=True)]


def scaled(a: Vector, factor: Scalar) -> Vector:
    return [x * factor for x in a]


def dot(a: Vector, b: Vector) -> Scalar:
    return reduce(add, (x * y for x, y in zip(a, b, strict=True)))


def cross(a: Vector, b: Vector) -> Vector:
    return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]


def compose(p: Vector, q: Vector) -> Vector:
    """The Hamilton product of quaternions (w, x, y, z)."""
    vector = plus(plus(scaled(q[1:], p[0]), scaled(p[1:], q[0])), cross(p[1:], q[1:]))
    return [p[0] * q[0] - dot(p[1:], q[1:]), *vector]


def inverse(q: Vector) -> Vector:
    return [q[0], -q[1], -q[2], -q[3]]


def normalised(math: Algebra, q: Vector) -> Vector:
    return scaled(q, 1 / math.sqrt(dot(q, q)))


def rotation(math: Algebra, v: Vector) -> Vector:
    """The quaternion of a rotation vector."""
    angle = math.sqrt(dot(v, v) + 1e-20)  # finite at zero, at the price of one addition
    return [math.cos(angle * 0.5), *scaled(v, math.sin(angle * 0.5) / angle)]


def rotate(q: Vector, v: Vector) -> Vector:
    twice = scaled(cross(q[1:], v), 2)
    return plus(plus(v, scaled(twice, q[0])), cross(q[1:], twice))
