"""Vectors and Hamilton quaternions (w, x, y, z), as lists of floats or of duals."""

from differential.calculus import apply, value_of

_TINY_SQUARE = 1e-16


def add(a, b):
    return [x + y for x, y in zip(a, b, strict=True)]


def scale(vector, factor):
    return [x * factor for x in vector]


def dot(a, b):
    return sum(x * y for x, y in zip(a, b, strict=True))


def cross(a, b):
    return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]


def norm(vector):
    square = dot(vector, vector)
    return apply("sqrt", square) if value_of(square) else 0.0


def unit(vector):
    return scale(vector, 1 / norm(vector))


def compose(p, q):
    (a, *u), (b, *v) = p, q
    return [a * b - dot(u, v), *add(add(scale(v, a), scale(u, b)), cross(u, v))]


def inverse(q):
    return [q[0], *scale(q[1:], -1)]


def rotate(q, vector):
    return compose(compose(q, [0.0, *vector]), inverse(q))[1:]


def rotation(vector):
    if value_of(dot(vector, vector)) < _TINY_SQUARE:
        return [1.0, *scale(vector, 0.5)]
    angle = norm(vector)
    return [apply("cos", angle / 2), *scale(vector, apply("sin", angle / 2) / angle)]


def rotation_vector(q):
    """The shortest vector whose `rotation` is q or -q."""
    w, *axis = scale(q, -1 if value_of(q[0]) < 0 else 1)
    if value_of(dot(axis, axis)) < _TINY_SQUARE:
        return scale(axis, 2)
    return scale(axis, 2 * apply("arctan2", norm(axis), w) / norm(axis))
