"""Pieces of linear algebra that most estimators need."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from nkf.builders.matrix import Matrix
from nkf.builders.value import Value
from nkf.description import Status
from nkf.estimator.steps import require
from nkf.passes.grid import inverse_or_zero


def mask_rows(matrix: Matrix, measured: Sequence[Value]) -> Matrix:
    """Zero in the rows of readings that were not measured, whatever was there."""
    if all(flag.constant == 1 for flag in measured):
        return matrix
    builder = matrix.builder
    if matrix.explicit is not None:
        kept = {(i, j): builder.select(measured[i], x, 0) for (i, j), x in matrix.explicit.items()}
        return Matrix.from_entries(builder, *matrix.shape.size, kept)
    flags = Matrix.row_of(builder, [builder.select(flag, 1, 0) for flag in measured])
    return flags.T.beside(matrix).map_rows(
        lambda row: [builder.select(row[0] > 0, entry, 0) for entry in row[1:]]
    )


def mask_covariance(covariance: Matrix, measured: Sequence[Value]) -> Matrix:
    """The identity in the rows and columns of readings that were not measured."""
    if all(flag.constant == 1 for flag in measured):
        return covariance
    builder, size = covariance.builder, len(measured)
    entries = {
        (i, j): builder.select(measured[i] & measured[j], covariance[i, j], int(i == j))
        for i in range(size)
        for j in range(i + 1)
    }
    return Matrix.from_entries(builder, size, size, entries, symmetric=True)


def square_root(covariance: Matrix) -> tuple[Matrix, list[Value]]:
    """The lower triangular C with C C' = covariance, and the pivots, negative if it is indefinite.

    A negative pivot counts by its size, which repairs the covariance without making it too sure.
    """
    lower, pivots = covariance.ldl()
    return lower @ Matrix.diagonal_of(covariance.builder, [abs(d).sqrt() for d in pivots]), pivots


@dataclass(frozen=True)
class Whitening:
    """An innovation covariance S = L diag(1 / precisions) L', and the residuals L^-1 y."""

    lower: Matrix
    residuals: list[Value]
    precisions: list[Value]
    definite: Value


def whiten(covariance: Matrix, innovation: Sequence[Value], measured: Sequence[Value]) -> Whitening:
    """The innovation must be zero where nothing was measured."""
    builder = covariance.builder
    lower, pivots = mask_covariance(covariance, measured).ldl()
    residuals = lower.solve(Matrix.row_of(builder, innovation).T).entries()
    pairs = zip(measured, pivots, strict=True)
    precisions = [builder.select(flag, inverse_or_zero(pivot), 0) for flag, pivot in pairs]
    return Whitening(lower, residuals, precisions, builder.all_of(pivot > 0 for pivot in pivots))


@dataclass(frozen=True)
class Posterior:
    """An offset for `Space.plus`, the new covariance, and the statistics for `accept`."""

    correction: list[Value]
    covariance: Matrix
    residuals: list[Value]
    precisions: list[Value]


def condition(
    covariance: Matrix,
    cross: Matrix,
    innovation_covariance: Matrix,
    innovation: Sequence[Value],
    measured: Sequence[Value],
) -> Posterior:
    """Condition a Gaussian on readings, with no inverse. Leaves with a status if S is singular.

    `cross` is the covariance of the readings with the state, H P for a linear sensor.
    """
    builder = covariance.builder
    if cross.shape.size != (len(measured), covariance.shape.rows):
        raise ValueError(f"cross must have a row for each reading, as H P has, but is {cross}")
    white = whiten(innovation_covariance, innovation, measured)
    require(builder, white.definite, Status.SINGULAR)
    directions = white.lower.solve(mask_rows(cross, measured))
    gains = directions.T @ Matrix.diagonal_of(builder, white.precisions)
    correction = gains.map_rows(lambda row: [builder.dot(row, white.residuals)]).entries()
    posterior = covariance.minus_product(gains, directions).abs_diagonal()
    return Posterior(correction, posterior, white.residuals, white.precisions)
