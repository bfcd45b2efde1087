"""The Kalman filter, in its standard, Joseph, UD and information forms."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from xdsl.dialects.builtin import ArrayAttr, StringAttr, UnitAttr, i1
from xdsl.ir import Attribute
from xdsl.passes import ModulePass

from nkf.builders.matrix import Matrix, matrix_type
from nkf.builders.value import Value
from nkf.description import Field, Status
from nkf.dialects import kalman
from nkf.dialects.kalman import Form
from nkf.dialects.matrix import Structure
from nkf.estimator.base import Estimator
from nkf.estimator.steps import Correction, ModelStep, Prediction, Step
from nkf.estimator.system import System
from nkf.lowering.kalman_to_matrix import KalmanToMatrixPass


@dataclass(frozen=True)
class Kalman(Estimator):
    """The Kalman filter: linear where the model is, and extended elsewhere."""

    name = "nkf-physics-to-kalman"
    title = "Kalman filter"
    form: ClassVar[Form] = Form.STANDARD
    storage: ClassVar[str] = "P"

    def lowering(self) -> Sequence[ModulePass]:
        return [KalmanToMatrixPass()]

    def _type(self, step: Step) -> kalman.UncertaintyType:
        return kalman.UncertaintyType(kalman.Representation(step.space.freedom, self.form))

    def _load(self, step: Step) -> Value:
        op = step.builder.create(kalman.LoadOp, [step.fields[self.storage]], [self._type(step)])
        return step.builder.value(op.result).named(self.storage)

    def _store(self, step: Step, uncertainty: Value) -> None:
        step.builder.create(kalman.StoreOp, [uncertainty, step.fields[self.storage]])

    @staticmethod
    def _linearity(step: ModelStep) -> dict[str, Attribute]:
        return {"linear": UnitAttr()} if step.model.is_linear else {}

    def predict(self, step: Prediction) -> None:
        if step.model.is_linear:
            step.section("Linear prediction: x = F x + B u, and P = F P F' + Q")
        else:
            step.section("Extended prediction: x = f(x, u), its Jacobian F, and P = F P F' + Q")
        process = step.model.linearize(step.state)
        operands = [self._load(step), process.jacobian.value, process.noise.value]
        kinds = [self._type(step), i1]
        uncertainty, finite = step.builder.pure(
            kalman.PredictOp, operands, kinds, self._linearity(step)
        )
        step.accept(process.value, finite)
        self._store(step, uncertainty)

    def update(self, step: Correction) -> None:
        builder, count = step.builder, len(step.measured)
        sensor = step.model.linearize(step.state)
        innovation = Matrix.row_of(builder, step.raw_innovation(sensor.value))
        operands = [self._load(step), sensor.jacobian.value, sensor.noise.value, *step.measured]
        names = {"readings": ArrayAttr(map(StringAttr, step.model.outputs.freedom_labels))}
        (gain,) = builder.pure(
            kalman.GainOp, operands, [kalman.GainType(count)], names | self._linearity(step)
        )
        rows = [matrix_type(builder, 1, length) for length in (step.space.freedom, count, count)]
        update = builder.create(
            kalman.UpdateOp, [gain, innovation.value], [self._type(step), *rows]
        )
        posterior, *results = builder.results(update)
        correction, residuals, precisions = (Matrix(result).entries() for result in results)
        step.accept(step.space.plus(step.state, correction), residuals, precisions)
        step.section("Shrink the covariance: P = (I - K H) P")
        self._store(step, posterior)


@dataclass(frozen=True)
class Joseph(Kalman):
    """The Kalman filter with Joseph's update, which rounding in the gain cannot make indefinite."""

    name = "nkf-physics-to-joseph"
    title = "Kalman filter in Joseph form"
    form = Form.JOSEPH


@dataclass(frozen=True)
class _Transformed(Kalman):
    """A form that stores something other than the covariance."""

    contents: ClassVar[str]

    def check(self, system: System) -> None:
        self.refuse_dense(system)
        super().check(system)

    def fields(self, system: System) -> Sequence[Field]:
        size = system.states.freedom
        return [Field(self.storage, (size * (size + 1) // 2,), self.contents)]

    def initialize(self, step: Step) -> None:
        """`reset` fills its only field."""

    def reset(self, step: Step, state: Sequence[Value], covariance: Matrix) -> None:
        kinds = [self._type(step), i1]
        uncertainty, fits = step.builder.pure(kalman.FromCovarianceOp, [covariance.value], kinds)
        step.require(fits, Status.BAD_ARGUMENT)
        step.store_state(state)
        self._store(step, uncertainty)

    def covariance(self, step: Step) -> Matrix:
        kind = matrix_type(
            step.builder, step.space.freedom, step.space.freedom, Structure.SYMMETRIC
        )
        return Matrix(step.builder.pure(kalman.CovarianceOp, [self._load(step)], [kind])[0])


@dataclass(frozen=True)
class UD(_Transformed):
    """The Kalman filter on factors of the covariance (Bierman, Thornton), for single precision."""

    name = "nkf-physics-to-ud"
    title = "Kalman filter in UD form"
    form = Form.UD
    storage = "UD"
    contents = "The covariance as U' D U: the triangle of U' by rows, with D on its diagonal."


@dataclass(frozen=True)
class Information(_Transformed):
    """The Kalman filter on the inverse of the covariance, to which each reading simply adds."""

    name = "nkf-physics-to-information"
    title = "information filter"
    form = Form.INFORMATION
    storage = "Y"
    contents = "The inverse of the covariance: its lower triangle, by rows."
