"""From a physical system to the functions of an iterated filter."""

from collections.abc import Sequence
from dataclasses import dataclass

from xdsl.passes import ModulePass

from nkf.plugin import Correction, Estimator, Matrix, Prediction
from nkf_iterated.dialect import StepOp
from nkf_iterated.lowering import IteratedToMatrix


@dataclass(frozen=True)
class Iterated(Estimator):
    """The iterated extended Kalman filter, which linearises each sensor `iterations` times."""

    name = "physics-to-iterated"
    title = "iterated extended Kalman filter"

    iterations: int = 3

    def __post_init__(self) -> None:
        if not 1 <= self.iterations <= 20:
            raise ValueError("iterations lies in [1, 20]")

    def lowering(self) -> Sequence[ModulePass]:
        return [IteratedToMatrix()]

    def predict(self, step: Prediction) -> None:
        process = step.model.linearize(step.state)
        covariance = process.jacobian.congruence(step.load_covariance()) + process.noise
        step.accept(process.value, step.builder.finite(covariance.diagonal()))
        step.store_covariance(covariance)

    def update(self, step: Correction) -> None:
        builder, prior = step.builder, step.load_covariance()
        offset = Matrix.row_of(builder, [0] * step.space.freedom)
        steps: list[list[Matrix]] = []
        for iteration in range(1, self.iterations + 1):
            step.section(f"Linearise at the best estimate so far: iteration {iteration}")
            sensor = step.model.linearize(step.space.plus(step.state, offset.entries()))
            innovation = Matrix.row_of(builder, step.innovation(sensor.value))
            operands = [prior, sensor.jacobian, sensor.noise, innovation, offset]
            types = [like.value.ssa.type for like in (offset, prior, innovation, innovation)]
            op = builder.create(StepOp, [*(m.value for m in operands), *step.measured], types)
            steps.append([Matrix(result) for result in builder.results(op)])
            offset = steps[-1][0]
        # The gate judges a reading against the prior, so the first step's statistics count.
        (_, _, residuals, precisions), posterior = steps[0], steps[-1][1]
        state = step.space.plus(step.state, offset.entries())
        step.accept(state, residuals.entries(), precisions.entries())
        step.store_covariance(posterior)
