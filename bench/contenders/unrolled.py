"""The filter as scalar expressions, for the peers that generate straight-line code.

Both libraries fold the zeros and ones of the Jacobians as the expressions are built.
"""

from collections.abc import Callable
from itertools import combinations_with_replacement

from bench.algebra import Algebra, Matrix, Vector, dot, plus, scaled
from bench.model import Model

Step = Callable[[Model, Algebra, Vector, Vector, Vector, Vector], tuple[Vector, Vector]]


def triangle(size: int) -> list[tuple[int, int]]:
    """The stored entries of a symmetric matrix."""
    return list(combinations_with_replacement(range(size), 2))


def _symmetric(stored: Vector, size: int) -> Matrix:
    entries = dict(zip(triangle(size), stored, strict=True))
    return [[entries[min(i, j), max(i, j)] for j in range(size)] for i in range(size)]


def predict(
    model: Model, math: Algebra, state: Vector, stored: Vector, variances: Vector, values: Vector
) -> tuple[Vector, Vector]:
    extras = model.name_extras(values)
    predicted, F, G = model.linearise_process(math, state, extras)
    Q = model.step_variances(variances, extras)
    P = _symmetric(stored, model.errors)
    FP = [[dot(row, column) for column in P] for row in F]
    GQ = [[entry * variance for entry, variance in zip(row, Q, strict=True)] for row in G]
    return predicted, [dot(FP[i], F[j]) + dot(GQ[i], G[j]) for i, j in triangle(model.errors)]


def update(
    model: Model, math: Algebra, state: Vector, stored: Vector, variances: Vector, measured: Vector
) -> tuple[Vector, Vector]:
    """One scalar update for each measurement, all linearised at the prior."""
    innovations, H = model.linearise_measurement(math, state, measured)
    correction = [0] * model.errors
    for innovation, h, variance in zip(innovations, H, variances, strict=True):
        Ph = [dot(row, h) for row in _symmetric(stored, model.errors)]
        gain = scaled(Ph, 1 / (dot(h, Ph) + variance))
        correction = plus(correction, scaled(gain, innovation - dot(h, correction)))
        stored = [
            entry - gain[i] * Ph[j]
            for entry, (i, j) in zip(stored, triangle(model.errors), strict=True)
        ]
    return model.corrected(math, state, correction), stored


def signatures(model: Model) -> dict[Step, tuple[int, ...]]:
    """The lengths of the four vectors that `predict` and `update` take."""
    estimate = model.states, len(triangle(model.errors))
    return {
        predict: (*estimate, len(model.process_variances), sum(model.extras.values())),
        update: (*estimate, model.measurements, model.measurements),
    }
