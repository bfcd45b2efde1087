"""The unscented Kalman filter."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from xdsl.dialects.builtin import FloatAttr, f64, i1
from xdsl.passes import ModulePass

from nkf.builders.matrix import Matrix, matrix_type
from nkf.builders.value import Value
from nkf.description import Status
from nkf.diagnostics import UsageError, warn
from nkf.dialects import unscented
from nkf.estimator import angles, gaussian
from nkf.estimator.base import Estimator
from nkf.estimator.formulas import epsilon
from nkf.estimator.model import Model
from nkf.estimator.steps import Correction, ModelStep, Prediction
from nkf.lowering.unscented_to_matrix import UnscentedToMatrixPass

_WIDEST_TURN = 3.1
"""How far a sigma point may turn. From pi on, it would come back from the other side."""
_MOST_ROUNDING = 1e-4
"""Of a mean, relative to its size."""


@dataclass(frozen=True)
class _Transform:
    prior: Matrix
    mean: list[Value]
    covariance: Matrix
    cross: Matrix


def _within_half_a_turn(
    step: ModelStep, model: Model, covariance: Matrix, reach_squared: float
) -> Matrix:
    """Narrows an orientation, or an angle whose images get wrapped, that is all but unknown."""
    builder, formula = step.builder, model.formula
    wrapped = [
        x for part in formula.outputs.parts if part.jumps for x in formula.results[part.components]
    ]
    exposed = angles.angles_behind(formula.op, wrapped)
    groups: list[range] = []
    for part, variable in zip(step.space.parts, step.space.variables, strict=True):
        rows = range(part.freedoms.start, part.freedoms.stop)
        if part.manifold:
            groups.append(rows)
        elif variable.is_direction and step.space.components[part.components.start] in exposed:
            groups += [range(row, row + 1) for row in rows]
    if not groups:
        return covariance
    scales, most = [builder.constant(1)] * step.space.freedom, _WIDEST_TURN**2 / reach_squared
    for rows in groups:
        total = builder.dot([covariance[row, row] for row in rows], [1] * len(rows))
        step.report(total > most, Status.RECOVERED)
        scale = builder.select(total > most, (most / total).sqrt(), 1)
        scales[rows.start : rows.stop] = [scale] * len(rows)
    return Matrix.diagonal_of(builder, scales).congruence(covariance)


@dataclass(frozen=True)
class Unscented(Estimator):
    """The unscented Kalman filter, with van der Merwe's scaled sigma points.

    `kappa` is 3 - n unless given. Noise that enters a model linearly adds its covariance, and n
    counts the states. Other noise gets sigma points of its own, and n counts its sources too.
    """

    name = "nkf-physics-to-unscented"
    title = "unscented Kalman filter"

    alpha: float = 1.0
    beta: float = 0.0
    kappa: float | None = None

    def __post_init__(self) -> None:
        if not 1e-4 <= self.alpha <= 100:
            raise ValueError("alpha lies in [1e-4, 100]")
        if not abs(self.beta) <= 100:
            raise ValueError("beta lies in [-100, 100]")
        if not abs(self.kappa or 0) <= 1e4:
            raise ValueError("kappa lies in [-1e4, 1e4]")

    def lowering(self) -> Sequence[ModulePass]:
        return [UnscentedToMatrixPass()]

    def _transform(self, step: ModelStep, state: list[Value], stored: Matrix) -> _Transform:
        builder, model = step.builder, step.unwrapped_model()
        outputs, size = model.outputs, model.outputs.freedom
        augmented = not model.is_affine_in_noise
        n = step.space.freedom + augmented * len(model.sources)
        reach_squared = self.alpha**2 * (3 if self.kappa is None else n + self.kappa)
        if reach_squared <= 0:
            raise UsageError(f"kappa must be above {-n} for '{step.formula.name}'")
        if n / reach_squared * epsilon(builder) > _MOST_ROUNDING:
            message = (
                f"alpha={self.alpha:g} gives weights of {1 / (2 * reach_squared):.0e}, "
                f"which magnify the rounding of {builder.real} until it spoils the estimate"
            )
            warn(message, None, "use a larger alpha, or --precision f64")

        def sigma_points(covariance: Matrix) -> tuple[Matrix, Matrix]:
            rows = covariance.shape.rows
            kinds = [matrix_type(builder, 2 * rows, rows), covariance.value.ssa.type, i1]
            reach = {"reach": FloatAttr(math.sqrt(reach_squared), f64)}
            op = unscented.SigmaPointsOp
            offsets, prior, repaired = builder.pure(op, [covariance.value], kinds, reach)
            step.report(repaired, Status.RECOVERED)
            return Matrix(offsets).named("sigma"), Matrix(prior)

        centre = model(state)
        offsets, prior = sigma_points(_within_half_a_turn(step, model, stored, reach_squared))
        images = [
            offsets.map_rows(lambda d: outputs.minus(model(step.space.plus(state, d)), centre))
        ]
        if augmented:
            draws, _ = sigma_points(Matrix.diagonal_of(builder, model.variances(state)))
            images.append(draws.map_rows(lambda w: outputs.minus(model(state, w), centre)))
            noise = model.written_noise() or Matrix.from_entries(builder, size, size, {}, True)
        else:
            noise = model.noise_covariance(state)

        weight = {"weight": FloatAttr(0.5 / reach_squared, f64)}
        mean, covariance, repaired = builder.pure(
            unscented.MomentsOp,
            [noise.value, *(image.value for image in images)],
            [matrix_type(builder, 1, size), noise.value.ssa.type, i1],
            weight | {"excess": FloatAttr(self.beta - self.alpha**2, f64)},
        )
        step.report(repaired, Status.RECOVERED)
        kind = matrix_type(builder, size, step.space.freedom)
        (cross,) = builder.pure(unscented.CrossOp, [images[0].value, offsets.value], [kind], weight)
        point = outputs.plus(step.model(state), Matrix(mean).entries())
        return _Transform(prior, point, Matrix(covariance), Matrix(cross))

    def cross_covariance(self, step: ModelStep, state: list[Value], covariance: Matrix) -> Matrix:
        return self._transform(step, state, covariance).cross

    def predict(self, step: Prediction) -> None:
        step.section("Send sigma points through the process, and take their mean and covariance")
        moved = self._transform(step, step.state, step.load_covariance())
        step.accept(moved.mean, step.builder.finite(moved.covariance.diagonal()))
        step.store_covariance(moved.covariance.named("P", "rows", "columns"))

    def update(self, step: Correction) -> None:
        step.section("Send sigma points through the sensor, and condition on its readings")
        seen = self._transform(step, step.state, step.load_covariance())
        innovation = step.innovation(seen.mean)
        posterior = gaussian.condition(
            seen.prior, seen.cross, seen.covariance, innovation, step.measured
        )
        state = step.space.plus(step.state, posterior.correction)
        finite = step.builder.finite(posterior.covariance.diagonal())
        step.accept(state, posterior.residuals, posterior.precisions, finite)
        step.store_covariance(posterior.covariance.named("P", "rows", "columns"))
