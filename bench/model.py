"""A Newton model restated in Python, for the reference filter and the peers."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from bench.algebra import (
    Algebra,
    Matrix,
    Scalar,
    Vector,
    compose,
    inverse,
    minus,
    normalised,
    plus,
    rotation,
    scaled,
)

Extras = Mapping[str, Scalar | Vector]


@dataclass(frozen=True, eq=False)
class Model:
    name: str
    source: Path
    process: Callable[..., Vector]
    """(math, state, noise, **extras) to the next state."""
    measure: Callable[[Algebra, Vector], Vector]
    extras: Mapping[str, int]
    """The length of each argument of filterPredict, in order."""
    process_variances: Vector
    measurement_variances: Vector
    initial_state: Vector
    initial_variances: Vector
    period: float
    """The mean of dt, in seconds."""
    inputs: Callable[[float], Extras] = lambda time: {}
    """The extras other than dt."""
    variances_per_second: bool = False
    """Whether the process variances are multiplied by dt."""
    bearings: tuple[int, ...] = ()
    """The measurements whose innovation is wrapped."""
    orientation: int | None = None
    """Where the state's quaternion starts."""

    @property
    def states(self) -> int:
        return len(self.initial_state)

    @property
    def errors(self) -> int:
        """The number of rows of the covariance."""
        return len(self.initial_variances)

    @property
    def measurements(self) -> int:
        return len(self.measurement_variances)

    def name_extras(self, values: Vector) -> Extras:
        """Groups the flat list of extras into named scalars and vectors."""
        starts = np.cumsum([0, *self.extras.values()])
        return {
            name: values[start] if length == 1 else values[start : start + length]
            for (name, length), start in zip(self.extras.items(), starts, strict=False)
        }

    def step_variances(self, variances: Vector, extras: Extras) -> Vector:
        return scaled(variances, extras["dt"]) if self.variances_per_second else variances

    def linearise_process(
        self, math: Algebra, state: Vector, extras: Extras
    ) -> tuple[Vector, Matrix, Matrix]:
        """The next state, and the Jacobians of its error by the present error and by the noise."""
        silence = [0] * len(self.process_variances)
        predicted = self.process(math, state, silence, **extras)

        def error_after(start: Vector, noise: Vector) -> Vector:
            return self.difference(self.process(math, start, noise, **extras), predicted)

        F = math.jacobian(lambda e: error_after(self._perturbed(state, e), silence), self.errors)
        G = math.jacobian(lambda noise: error_after(state, noise), len(silence))
        return self._renormalised(math, predicted), F, G

    def linearise_measurement(
        self, math: Algebra, state: Vector, measured: Vector
    ) -> tuple[Vector, Matrix]:
        """The innovation, and the Jacobian of the measurement by the state's error."""
        innovation = [
            math.wrap(value) if index in self.bearings else value
            for index, value in enumerate(minus(measured, self.measure(math, state)))
        ]
        H = math.jacobian(lambda e: self.measure(math, self._perturbed(state, e)), self.errors)
        return innovation, H

    def corrected(self, math: Algebra, state: Vector, error: Vector) -> Vector:
        return self._renormalised(math, self._moved(state, error, lambda v: rotation(math, v)))

    def difference(self, state: Vector, origin: Vector) -> Vector:
        """The error that takes `origin` to `state`, to first order."""
        if (at := self.orientation) is None:
            return minus(state, origin)
        turn = compose(inverse(origin[at : at + 4]), state[at : at + 4])
        linear = minus(state, origin)
        return [*linear[:at], *scaled(turn[1:], 2), *linear[at + 4 :]]

    def _perturbed(self, state: Vector, error: Vector) -> Vector:
        """Like `corrected`, to the first order that a Jacobian needs."""
        return self._moved(state, error, lambda v: [1, *scaled(v, 0.5)])

    def _moved(self, state: Vector, error: Vector, turn: Callable[[Vector], Vector]) -> Vector:
        if (at := self.orientation) is None:
            return plus(state, error)
        return [
            *plus(state[:at], error[:at]),
            *compose(state[at : at + 4], turn(error[at : at + 3])),
            *plus(state[at + 4 :], error[at + 3 :]),
        ]

    def _renormalised(self, math: Algebra, state: Vector) -> Vector:
        if (at := self.orientation) is None:
            return state
        return [*state[:at], *normalised(math, state[at : at + 4]), *state[at + 4 :]]
