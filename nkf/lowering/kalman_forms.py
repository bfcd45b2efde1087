"""The matrix arithmetic of each form of the Kalman filter."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from xdsl.dialects.builtin import f32

from nkf.builders.matrix import Matrix
from nkf.builders.scalar import Builder
from nkf.builders.value import Value
from nkf.description import Status
from nkf.diagnostics import warn
from nkf.dialects import kalman
from nkf.estimator import gaussian
from nkf.estimator.formulas import epsilon
from nkf.estimator.steps import require, section

Updated = tuple[Matrix, Matrix, list[Value], list[Value]]
"""What to store, the correction, and each reading's residual and precision."""

_SHORT_GAIN = 5
_MOST_GUARDS = 12
"""With more readings than this, one guard tests them all."""


@dataclass(frozen=True)
class Reading:
    """One scalar reading whose noise is independent of the others'."""

    name: str
    direction: Matrix
    variance: Value
    innovation: Value
    """NaN if it was not measured."""
    measured: Value

    def along(self, row: Matrix, start: Value, sign: int = 1) -> Value:
        """start + sign * h row'"""
        if (known := self.direction.explicit) is None:
            return start + (row @ self.direction.T)[0, 0] * sign
        return row.builder.dot((h * sign for h in known.values()), (row[at] for at in known), start)

    def if_measured(self, value: Value, otherwise: float) -> Value:
        return value.builder.select(self.measured, value, otherwise)

    @property
    def reach(self) -> int:
        """How many states it is known to depend on."""
        return len(self.direction.explicit or ())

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

    def test(self, reading: Reading, variance: Value, bounded: Value) -> tuple[Value, Value]:
        """Takes s = h P h' + r. Gives the residual, and whether there is a reading to fuse.

        The residual is the innovation, less what the readings before it have already explained.
        One comparison passes a usual reading; why one fails is sorted out only then. `bounded` is
        whichever of r and s would put NaN in this form's covariance by being infinite.
        """
        builder, name = self.builder, reading.name
        residual = reading.along(self.correction, reading.innovation, -1).named(f"residual_{name}")
        definite = variance.named(f"s_{name}") > 0
        usable = (definite & builder.finite([residual, bounded])).named(f"use_{name}")
        cause = builder.select(
            definite, builder.status(Status.NOT_FINITE), builder.status(Status.SINGULAR)
        )
        if self._guard_each:
            section(builder, f"Innovation and gain for {name}")
            require(builder, usable | ~reading.measured, cause)
        else:
            self._definite &= usable | ~reading.measured
        return residual, builder.boolean(True) if reading.measured.constant else usable

    def fuse(
        self, reading: Reading, residual: Value, usable: Value, cross: Matrix, inverse: Value
    ) -> Matrix:
        """Takes u = h P and 1 / s, and gives the gain, which is zero if nothing was measured."""
        residual = self.builder.select(usable, residual, 0).named(f"residual_{reading.name}")
        precision = self.builder.select(usable, inverse, 0).named(f"precision_{reading.name}")
        self.residuals.append(residual)
        self.precisions.append(precision)
        gain = (cross * precision).named("K", "columns")
        # A long gain is left for the covariance to make entry by entry, so it need not be kept.
        is_short = gain.shape.columns <= _SHORT_GAIN
        step = gain * residual if is_short else cross * (residual * precision)
        self.correction = (self.correction + step).named("d", "columns")
        return gain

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
            cross = (reading.direction @ stored).named("PH", "columns")
            variance = reading.along(cross, reading.variance)
            residual, usable = sequence.test(reading, variance, reading.variance)
            inverse = (self.one(stored.builder) / variance).named(f"precision_{reading.name}")
            if not reading.is_constant:
                cross = cross.where(usable).named("PH", "columns")
            remaining = stored.builder.select(usable, reading.variance * inverse, 1)
            gain = sequence.fuse(reading, residual, usable, cross, inverse)
            posterior = self.shrink(stored, reading, cross, gain, remaining)
            stored = posterior.named("P", "rows", "columns")
        # In float, an everyday sensor is precise enough for rounding to take a variance below zero.
        return sequence.finish(stored.abs_diagonal() if stored.builder.real == f32 else stored)

    def one(self, builder: Builder) -> float:
        """A gain that is smaller by a few roundings keeps P - k' u from cancelling to nothing."""
        return 1 - 4 * epsilon(builder)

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
    def one(self, builder: Builder) -> float:
        return 1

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
            direction = reading.direction.where(reading.measured)
            variance = reading.if_measured(reading.variance, 1)
            lower, diagonal, products = lower.downdate(diagonal, direction, variance)
            cross, total = products.block(range(1), range(size)), products[0, size]
            sequence.fuse(reading, *sequence.test(reading, total, total), cross, 1 / total)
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
        for reading in readings:
            if reading.variance.constant == 0:
                message = f"'{reading.name}' has no noise, so every update that uses it will fail"
                warn(message, help="the information filter divides by a reading's variance")
        measured = [reading.measured for reading in readings]
        variances = [reading.if_measured(reading.variance, 1) for reading in readings]
        innovation = [reading.if_measured(reading.innovation, 0) for reading in readings]
        columns = readings[0].direction.where(measured[0]).T
        for reading in readings[1:]:
            columns = columns.beside(reading.direction.where(reading.measured).T)
        section(builder, "Add the information of the readings: Y = Y + H' R^-1 H")
        seen = columns.T.congruence(self.covariance(stored))
        spread = seen + Matrix.diagonal_of(builder, variances)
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
