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
from nkf.diagnostics import UsageError
from nkf.dialects import unscented
from nkf.estimator import gaussian
from nkf.estimator.base import Estimator
from nkf.estimator.steps import Correction, ModelStep, Prediction
from nkf.lowering.unscented_to_matrix import UnscentedToMatrixPass


@dataclass(frozen=True)
class _Transform:
    prior: Matrix
    mean: list[Value]
    covariance: Matrix
    cross: Matrix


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

    def _transform(self, step: ModelStep) -> _Transform:
        builder, model, state = step.builder, step.model, step.state
        outputs, size = model.outputs, model.outputs.freedom
        augmented = not model.is_affine_in_noise
        n = step.space.freedom + augmented * len(model.sources)
        reach_squared = self.alpha**2 * (3 if self.kappa is None else n + self.kappa)
        if reach_squared <= 0:
            raise UsageError(f"kappa must be above {-n} for '{step.formula.name}'")

        def sigma_points(covariance: Matrix) -> tuple[Matrix, Matrix]:
            rows = covariance.shape.rows
            kinds = [matrix_type(builder, 2 * rows, rows), covariance.value.ssa.type, i1]
            reach = {"reach": FloatAttr(math.sqrt(reach_squared), f64)}
            op = unscented.SigmaPointsOp
            offsets, prior, repaired = builder.pure(op, [covariance.value], kinds, reach)
            step.report(repaired, Status.RECOVERED)
            return Matrix(offsets).named("sigma"), Matrix(prior)

        centre = model(state)
        offsets, prior = sigma_points(step.load_covariance())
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
        point = outputs.plus(centre, Matrix(mean).entries())
        return _Transform(prior, point, Matrix(covariance), Matrix(cross))

    def predict(self, step: Prediction) -> None:
        step.section("Send sigma points through the process, and take their mean and covariance")
        moved = self._transform(step)
        step.accept(moved.mean, step.builder.finite(moved.covariance.diagonal()))
        step.store_covariance(moved.covariance.named("P", "rows", "columns"))

    def update(self, step: Correction) -> None:
        step.section("Send sigma points through the sensor, and condition on its readings")
        seen = self._transform(step)
        innovation = step.innovation(seen.mean)
        posterior = gaussian.condition(
            seen.prior, seen.cross, seen.covariance, innovation, step.measured
        )
        state = step.space.plus(step.state, posterior.correction)
        finite = step.builder.finite(posterior.covariance.diagonal())
        step.accept(state, posterior.residuals, posterior.precisions, finite)
        step.store_covariance(posterior.covariance.named("P", "rows", "columns"))
