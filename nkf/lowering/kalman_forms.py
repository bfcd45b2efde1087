"""The matrix arithmetic of each form of the Kalman filter."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from nkf.builders.matrix import Matrix
from nkf.builders.value import Value
from nkf.description import Status
from nkf.dialects import kalman
from nkf.estimator import gaussian
from nkf.estimator.formulas import epsilon
from nkf.estimator.steps import require, section

Updated = tuple[Matrix, Matrix, list[Value], list[Value]]
"""What to store, the correction, and each reading's residual and precision."""

_MOST_GUARDS = 12
"""With more readings than this, one guard tests them all."""


@dataclass(frozen=True)
class Reading:
    """One scalar reading whose noise is independent of the others'."""

    name: str
    direction: Matrix
    variance: Value
    innovation: Value
    measured: Value

    def along(self, row: Matrix, start: Value | float = 0) -> Value:
        """start + h row'"""
        if (known := self.direction.explicit) is None:
            return (row @ self.direction.T)[0, 0] + start
        return row.builder.dot(known.values(), (row[at] for at in known), start)

    def if_measured(self, value: Value, otherwise: float) -> Value:
        return value.builder.select(self.measured, value, otherwise)

    @property
    def is_constant(self) -> bool:
        """Whether h is known to be finite, so that a missing reading needs no masking."""
        known = self.direction.explicit
        return known is not None and all(entry.constant is not None for entry in known.values())

    @property
    def reads_directly(self) -> int | None:
        """The one state that it reads, if h is a constant multiple of a unit vector."""
        known = self.direction.explicit or {}
        return next(iter(known))[1] if self.is_constant and len(known) == 1 else None


class _Sequence:
    """The correction and the statistics, as readings are fused one by one."""

    def __init__(self, prior: Matrix, count: int) -> None:
        self.builder = prior.builder
        self.correction = Matrix.from_entries(self.builder, 1, prior.shape.rows, {})
        self.residuals: list[Value] = []
        self.precisions: list[Value] = []
        self._guard_each = count <= _MOST_GUARDS
        self._definite = self.builder.boolean(True)

    def begin(self, reading: Reading) -> Value:
        """The innovation, less what the readings before it have already explained."""
        if self._guard_each:
            section(self.builder, f"Innovation and gain for {reading.name}")
        return reading.innovation - reading.along(self.correction)

    def fuse(self, reading: Reading, residual: Value, cross: Matrix, variance: Value) -> Value:
        """Takes u = h P and s = h P h' + r, and gives 1 / s, or zero if nothing was measured."""
        inverse = 1 / variance.named(f"s_{reading.name}")
        weight = reading.if_measured(residual * inverse, 0).named(f"weight_{reading.name}")
        self.residuals.append(reading.if_measured(residual, 0).named(f"residual_{reading.name}"))
        self.precisions.append(reading.if_measured(inverse, 0).named(f"precision_{reading.name}"))
        definite = reading.if_measured(variance, 1) > 0
        if self._guard_each:
            require(self.builder, definite, Status.SINGULAR)
        else:
            self._definite &= definite
        self.correction = (self.correction + cross * weight).named("d", "columns")
        return self.precisions[-1]

    def finish(self, stored: Matrix) -> Updated:
        require(self.builder, self._definite, Status.SINGULAR)
        return stored, self.correction, self.residuals, self.precisions


class Form:
    """The standard form, which stores P."""

    def from_covariance(self, covariance: Matrix) -> tuple[Matrix, Value]:
        return covariance, covariance.builder.boolean(True)

    def covariance(self, stored: Matrix) -> Matrix:
        return stored

    def predict(self, stored: Matrix, transition: Matrix, noise: Matrix) -> tuple[Matrix, Value]:
        moved = transition.congruence(stored).named("FP", "rows", "columns")
        result = (moved + noise).named("P", "rows", "columns")
        # The diagonal of a covariance bounds the rest of it, and every entry of F shows there.
        return result, stored.builder.finite(result.diagonal())

    def update(self, stored: Matrix, readings: Sequence[Reading]) -> Updated:
        sequence = _Sequence(stored, len(readings))
        for reading in readings:
            residual = sequence.begin(reading)
            cross = (reading.direction @ stored).named("PH", "columns")
            variance = self.innovation_variance(reading, cross)
            if not reading.is_constant:
                cross = cross.where(reading.measured).named("PH", "columns")
            remaining = reading.if_measured(reading.variance * (1 / variance), 1)
            gain = (cross * sequence.fuse(reading, residual, cross, variance)).named("K", "columns")
            stored = self.shrink(stored, reading, cross, gain, remaining).named("P", "rows", "columns")
        return sequence.finish(stored.abs_diagonal())

    def innovation_variance(self, reading: Reading, cross: Matrix) -> Value:
        builder = cross.builder
        if builder.real.bitwidth > 32:
            return reading.along(cross, reading.variance)
        # Rounding it up by a few units keeps P - u u' / s from cancelling to nothing in float.
        return reading.along(cross) * (1 + 4 * epsilon(builder)) + reading.variance

    def shrink(
        self, prior: Matrix, reading: Reading, cross: Matrix, gain: Matrix, remaining: Value
    ) -> Matrix:
        """(I - k h) P. `remaining` is r / s."""
        posterior = prior.minus_product(gain.T, cross)
        if (state := reading.reads_directly) is None:
            return posterior
        # The row of a state that is read directly only shrinks by r / s, with no subtraction.
        return posterior.with_row(state, prior.row(state) * remaining)


class _Joseph(Form):
    def innovation_variance(self, reading: Reading, cross: Matrix) -> Value:
        return reading.along(cross, reading.variance)

    def shrink(
        self, prior: Matrix, reading: Reading, cross: Matrix, gain: Matrix, remaining: Value
    ) -> Matrix:
        """(I - k h) P (I - k h)' + k r k', as A - (A h' - k r) k' with A = (I - k h) P."""
        builder, size = prior.builder, prior.shape.rows
        full = prior + Matrix.from_entries(builder, size, size, {})
        once = full.minus_product(gain.T, cross)
        excess = (once @ reading.direction.T - gain.T * reading.variance).where(reading.measured)
        return once.minus_product(excess, gain, symmetric=True)


class _Factored(Form):
    """Stores P = L diag(d) L' in one triangle, with d on the diagonal."""

    @staticmethod
    def _split(stored: Matrix) -> tuple[Matrix, list[Value]]:
        return stored.unit_lower(), stored.diagonal()

    def from_covariance(self, covariance: Matrix) -> tuple[Matrix, Value]:
        lower, pivots = covariance.ldl()
        pivots = [abs(pivot) for pivot in pivots]
        return lower.with_diagonal(pivots), covariance.builder.finite(pivots)

    def covariance(self, stored: Matrix) -> Matrix:
        lower, pivots = self._split(stored)
        return lower.congruence(Matrix.diagonal_of(stored.builder, pivots))

    def predict(self, stored: Matrix, transition: Matrix, noise: Matrix) -> tuple[Matrix, Value]:
        lower, pivots = self._split(stored)
        noise_lower, noise_pivots = noise.ldl()
        weights = pivots + [abs(pivot) for pivot in noise_pivots]
        lower, pivots = (transition @ lower).beside(noise_lower).orthogonalize(weights)
        return lower.with_diagonal(pivots), stored.builder.finite(pivots)

    def update(self, stored: Matrix, readings: Sequence[Reading]) -> Updated:
        sequence, size = _Sequence(stored, len(readings)), stored.shape.rows
        lower, pivots = self._split(stored)
        diagonal = Matrix.row_of(stored.builder, pivots)
        for reading in readings:
            residual = sequence.begin(reading)
            direction = reading.direction.where(reading.measured)
            variance = reading.if_measured(reading.variance, 1)
            lower, diagonal, products = lower.downdate(diagonal, direction, variance)
            sequence.fuse(reading, residual, products.block(range(1), range(size)), products[0, size])
        return sequence.finish(lower.with_diagonal(diagonal.entries()))


class _Information(Form):
    """Stores Y, the inverse of P."""

    @staticmethod
    def _invert(matrix: Matrix) -> tuple[Matrix, Value]:
        builder = matrix.builder
        lower, pivots = matrix.ldl()
        unit = lower.solve(Matrix.diagonal_of(builder, [1] * len(pivots)))
        inverse = unit.T.congruence(Matrix.diagonal_of(builder, [1 / pivot for pivot in pivots]))
        finite = builder.finite([*pivots, *inverse.diagonal()])
        return inverse, builder.all_of(pivot > 0 for pivot in pivots) & finite

    def from_covariance(self, covariance: Matrix) -> tuple[Matrix, Value]:
        return self._invert(covariance)

    def covariance(self, stored: Matrix) -> Matrix:
        return self._invert(stored)[0]

    def predict(self, stored: Matrix, transition: Matrix, noise: Matrix) -> tuple[Matrix, Value]:
        return self._invert(transition.congruence(self.covariance(stored)) + noise)

    def update(self, stored: Matrix, readings: Sequence[Reading]) -> Updated:
        builder = stored.builder
        measured = [reading.measured for reading in readings]
        variances = [reading.if_measured(reading.variance, 1) for reading in readings]
        innovation = [reading.if_measured(reading.innovation, 0) for reading in readings]
        columns = readings[0].direction.where(measured[0]).T
        for reading in readings[1:]:
            columns = columns.beside(reading.direction.where(reading.measured).T)
        section(builder, "Add the information of the readings: Y = Y + H' R^-1 H")
        spread = columns.T.congruence(self.covariance(stored)) + Matrix.diagonal_of(builder, variances)
        white = gaussian.whiten(spread, innovation, measured)
        weights = [1 / variance for variance in variances]
        stored = stored + columns.congruence(Matrix.diagonal_of(builder, weights))
        covariance, invertible = self._invert(stored)
        require(builder, white.definite & invertible, Status.SINGULAR)
        weighted = [y * weight for y, weight in zip(innovation, weights, strict=True)]
        pull = columns.map_rows(lambda row: [builder.dot(row, weighted)])
        return stored, (covariance @ pull).T, white.residuals, white.precisions


FORMS: dict[kalman.Form, Form] = {
    kalman.Form.STANDARD: Form(),
    kalman.Form.JOSEPH: _Joseph(),
    kalman.Form.UD: _Factored(),
    kalman.Form.INFORMATION: _Information(),
}
