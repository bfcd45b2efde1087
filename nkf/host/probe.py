"""The model alone, compiled: its functions, Jacobians, noise, and its plus and minus.

Simulation, smoothing and analysis use this, so they work whatever the estimator.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from functools import partial

import numpy as np
from xdsl.passes import ModulePass

from nkf.builders.matrix import Matrix
from nkf.builders.value import Value
from nkf.description import Parameter, Signature
from nkf.estimator.api import Api
from nkf.estimator.base import Estimator
from nkf.estimator.model import Formula, Model
from nkf.estimator.steps import Correction, ModelStep, Prediction, Step
from nkf.estimator.system import System
from nkf.host.bridge import width
from nkf.host.library import Array, Library
from nkf.host.project import Project, quietly


@dataclass(frozen=True)
class _Exporter(Estimator):
    """Adds functions from one array to another, and estimates nothing."""

    name = "nkf-probe"
    title = "model"

    found: Callable[[System], None]
    smoothed: Estimator | None
    """One with a cross covariance of its own, to export too."""

    def lowering(self) -> Sequence[ModulePass]:
        return self.smoothed.lowering() if self.smoothed else ()

    def predict(self, step: Prediction) -> None:
        step.accept(step.state)

    def update(self, step: Correction) -> None:
        step.accept(step.state, [], [])

    def check(self, system: System) -> None:
        self.found(system)

    def extend(self, api: Api) -> None:
        space = api.system.states

        def export(
            name: str, sizes: Sequence[int], length: int, body: Callable[..., Matrix]
        ) -> None:
            def function(step: Step, given: Value, out: Value) -> None:
                numbers = iter([step.builder.load(given, i) for i in range(sum(sizes))])
                body(step, *([next(numbers) for _ in range(size)] for size in sizes)).store(out)

            arrays = [
                (Parameter("given"), api.array(sum(sizes))),
                (Parameter("out", writable=True), api.array(length)),
            ]
            api.function(name, Signature(name, reads_only=True), arrays, function)

        def plus(step: Step, point: list[Value], offset: list[Value]) -> Matrix:
            return Matrix.row_of(step.builder, space.project(space.plus(point, offset)))

        def minus(wrap: bool, step: Step, point: list[Value], reference: list[Value]) -> Matrix:
            return Matrix.row_of(step.builder, space.minus(space.project(point), reference, wrap))

        export("Plus", [space.size, space.freedom], space.size, plus)
        for name, wrap in (("Minus", api.system.settings.wrap), ("Travel", False)):
            export(name, [space.size, space.size], space.freedom, partial(minus, wrap))
        if self.smoothed:
            sizes = [space.size, api.system.process.inputs.size, space.freedom**2]
            export("Cross", sizes, space.freedom**2, partial(_cross, self.smoothed))
        for index, formula in enumerate((api.system.process, *api.system.sensors)):
            sizes = [space.size, formula.inputs.size]
            outputs, drawn = formula.outputs, [*sizes, len(formula.sources)]
            entries = outputs.freedom * space.freedom
            export(f"Sample{index}", drawn, outputs.size, partial(_sample, formula))
            export(f"Jacobian{index}", sizes, entries, partial(_jacobian, formula))


def _model(formula: Formula, step: Step, extras: list[Value]) -> Model:
    return ModelStep(step.builder, step.system, step.fields, formula, extras).model


def _sample(
    formula: Formula, step: Step, state: list[Value], extras: list[Value], draws: list[Value]
) -> Matrix:
    model = _model(formula, step, extras)
    noise = [
        step.builder.select(w.equals(0), 0, w * v.sqrt())
        for w, v in zip(draws, model.variances(state), strict=True)
    ]
    return Matrix.row_of(step.builder, model.outputs.project(model(state, noise)))


def _jacobian(formula: Formula, step: Step, state: list[Value], extras: list[Value]) -> Matrix:
    return _model(formula, step, extras).jacobian(state)


def _cross(
    estimator: Estimator, step: Step, state: list[Value], extras: list[Value], flat: list[Value]
) -> Matrix:
    size = step.space.freedom
    entries = {(i, j): flat[i * size + j] for i in range(size) for j in range(i + 1)}
    covariance = Matrix.from_entries(step.builder, size, size, entries, symmetric=True)
    process = ModelStep(step.builder, step.system, step.fields, step.system.process, extras)
    return estimator.cross_covariance(process, state, covariance)


class Probe:
    """Every method takes and gives arrays with a row for each case. Model 0 is the process."""

    def __init__(self, project: Project, warn: bool = False, smooths: bool = False) -> None:
        """Set `warn` unless the model's warnings have been shown already."""
        systems: list[System] = []
        plain = project.with_options(
            precision="f64", diff="auto", optimize="size", gate=None, dense=False
        )
        # The usual F P is left to numpy, which spares a large model much code.
        is_usual = type(project.estimator).cross_covariance is Estimator.cross_covariance
        self._smoothed = project.estimator if smooths and not is_usual else None
        with nullcontext() if warn else quietly():
            self.library = Library(plain.lower(_Exporter(systems.append, self._smoothed)))
        self.interface = self.library.interface
        self.formulas = [systems[0].process, *systems[0].sensors]
        self.library.call("Init", systems[0].states.origin, np.eye(self.library.freedom))

    def extras(self, model: int, arguments: Array) -> Array:
        """One model's extras, out of rows as a replay takes them."""
        invariant = (self.interface.process, *self.interface.sensors)[model]
        start, end = self.library.starts[model : model + 2]
        return arguments[:, start + width(invariant.readings) : end]

    def plus(self, points: Array, offsets: Array) -> Array:
        return self.library.map("Plus", np.hstack([points, offsets]), self.library.size)

    def minus(self, points: Array, references: Array) -> Array:
        return self.library.map("Minus", np.hstack([points, references]), self.library.freedom)

    def travel(self, points: Array, references: Array) -> Array:
        """`minus` within one run of a filter, where an angle that cannot jump keeps its turns."""
        return self.library.map("Travel", np.hstack([points, references]), self.library.freedom)

    def cross_covariances(self, states: Array, extras: Array, covariances: Array) -> Array:
        """Of each prediction with its estimate, as the estimator takes them."""
        if self._smoothed is None:
            return self.jacobian(0, states, extras) @ covariances
        entries = self.library.freedom**2
        given = np.hstack([states, extras, covariances.reshape(-1, entries)])
        return self.library.map("Cross", given, entries).reshape(covariances.shape)

    def evaluate(
        self,
        model: int,
        states: Array,
        extras: Array,
        draws: Array | None = None,
        chained: bool = False,
    ) -> Array:
        """`draws` has a number of unit variance for each noise source.

        If `chained`, each row's result takes the place of the next row's state.
        """
        formula = self.formulas[model]
        draws = np.zeros((len(states), len(formula.sources))) if draws is None else draws
        given, size = np.hstack([states, extras, draws]), formula.outputs.size
        return self.library.map(f"Sample{model}", given, size, size if chained else 0)

    def jacobian(self, model: int, states: Array, extras: Array) -> Array:
        rows, columns = self.formulas[model].outputs.freedom, self.library.freedom
        flat = self.library.map(f"Jacobian{model}", np.hstack([states, extras]), rows * columns)
        return flat.reshape(-1, rows, columns)
