"""The extended and the unscented Kalman filter from the textbook, sharing no code with nkf."""

import math
from dataclasses import dataclass

import numpy as np

from differential import geometry
from differential.calculus import jacobian, wrap

_TABLEAUS = {
    # For each stage: its place in the step, reached along the stage before, and its weight.
    "euler": [(0, 1)],
    "midpoint": [(0, 0), (1 / 2, 1)],
    "rk4": [(0, 1 / 6), (1 / 2, 1 / 3), (1 / 2, 1 / 3), (1, 1 / 6)],
}


class NoAnswerError(Exception):
    """The textbook does not say what this call gives."""


@dataclass(frozen=True)
class Estimate:
    state: np.ndarray
    covariance: np.ndarray
    statistic: float = 0.0
    """The normalised innovation squared, after an update."""
    noise: np.ndarray | None = None
    """R, after an extended update."""
    spread: np.ndarray | None = None
    """The covariance of the innovation, after an update."""
    rejected: bool = False


def split(variables, numbers, width="size"):
    """Each variable with its part of the numbers."""
    numbers = iter(numbers)
    return [(v, [next(numbers) for _ in range(getattr(v, width))]) for v in variables]


def plus(variables, point, offset):
    moved = []
    parts = zip(split(variables, point), split(variables, offset, "freedom"), strict=True)
    for (variable, here), (_, by) in parts:
        if variable.is_orientation:
            moved += geometry.compose(here, geometry.rotation(by))
        else:
            moved += geometry.add(here, by)
    return moved


def minus(variables, point, origin, wraps=lambda variable: False):
    offset = []
    for (variable, a), (_, b) in zip(
        split(variables, point), split(variables, origin), strict=True
    ):
        if variable.is_orientation:
            offset += geometry.rotation_vector(geometry.compose(geometry.inverse(b), a))
        else:
            offset += [wrap(x - y) if wraps(variable) else x - y for x, y in zip(a, b, strict=True)]
    return offset


def normalized(variables, numbers):
    parts = split(variables, numbers)
    return [x for v, part in parts for x in (geometry.unit(part) if v.is_orientation else part)]


def measured(sensor, readings):
    """A flag for each row of the innovation."""
    rows = []
    for variable, part in split(sensor.outputs, readings):
        flags = [abs(z) <= variable.limit and z != variable.erasure for z in part]
        rows += [all(flags)] * 3 if variable.is_orientation else flags
    return rows


def _by_name(variables, numbers):
    return {v.name: part if v.size > 1 else part[0] for v, part in split(variables, numbers)}


def _as_list(value):
    return value if isinstance(value, list) else [value]


class _Function:
    """An invariant as a function of the state and of independent random numbers.

    White noise is its mean over the step and, for rk4, its linear Legendre term too.
    """

    def __init__(self, states, invariant, extras, integrator):
        self.states, self.invariant, self.integrator = states, invariant, integrator
        self.outputs = invariant.outputs
        self.extras = _by_name(invariant.extras, normalized(invariant.extras, extras))
        self.trends = [s for s in invariant.sources if s.white and integrator == "rk4"]
        self.noise_count = len(invariant.sources) + len(self.trends)

    def variances(self, state):
        values = self.extras | _by_name(self.states, state)

        def variance(source):
            try:
                number = source.variance(values)
            except ValueError:
                return 0  # The generator leaves a variance undefined only in a case not taken.
            if source.white:
                return number / values["dt"] if values["dt"] else 0
            return number

        return np.array([variance(source) for source in self.invariant.sources + self.trends])

    def _evaluate(self, values, wanted):
        formulas = self.invariant.formulas(values)
        return {v: _as_list(formulas[v].evaluate(values)) for v in wanted if v in formulas}

    def _integrate(self, values, trends):
        moving = [v for v in self.outputs if v.is_continuous]
        start = {v: _as_list(values[v.name]) for v in moving}
        end, rates = dict(start), {}
        for time, weight in _TABLEAUS[self.integrator] if moving else ():
            stage = dict(values)
            for v, rate in rates.items():
                moved = geometry.add(start[v], geometry.scale(rate, time * values["dt"]))
                stage |= _by_name([v], moved)
            for source, trend in zip(self.trends, trends, strict=True):
                stage[source] = values[source] + trend * (math.sqrt(3) * (2 * time - 1))
            rates = self._evaluate(stage, moving)
            for v, rate in rates.items():
                end[v] = geometry.add(end[v], geometry.scale(rate, weight * values["dt"]))
        return end

    def __call__(self, state, noise=None):
        noise = [0.0] * self.noise_count if noise is None else noise
        sources = self.invariant.sources
        values = (
            self.extras | _by_name(self.states, state) | dict(zip(sources, noise, strict=False))
        )
        results = self._evaluate(values, [v for v in self.outputs if not v.is_continuous])
        results |= self._integrate(values, noise[len(sources) :])
        outputs = []
        for v in self.outputs:
            exact = results[v] if v in results else _as_list(values[v.name])
            errors = [mean + values[source] for mean, source in v.uncertainty]
            outputs += plus([v], exact, errors) if errors else exact
        return outputs


@dataclass(frozen=True)
class _Moments:
    mean: list
    covariance: np.ndarray
    cross: np.ndarray
    """Of the state with the outputs."""
    noise: np.ndarray | None = None


@dataclass(frozen=True)
class Extended:
    states: list
    integrator: str
    wraps: bool

    def moments(self, function, prior):
        state, size = prior.state.tolist(), len(prior.covariance)
        centre = function(state)

        def deviation(offset):
            moved = function(plus(self.states, state, offset[:size]), offset[size:])
            return minus(function.outputs, moved, centre)

        slopes = jacobian(deviation, size + function.noise_count)
        by_state, by_noise = slopes[:, :size], slopes[:, size:]
        noise = by_noise * function.variances(state) @ by_noise.T
        cross = prior.covariance @ by_state.T
        return _Moments(centre, by_state @ cross + noise, cross, noise)

    def function(self, invariant, extras):
        return _Function(self.states, invariant, extras, self.integrator)

    def predict(self, prior, process, extras):
        moved = self.moments(self.function(process, extras), prior)
        return Estimate(np.array(normalized(self.states, moved.mean)), moved.covariance)

    def update(self, prior, sensor, extras, readings):
        used = measured(sensor, readings)
        if not any(used):
            return Estimate(prior.state, prior.covariance, math.nan)
        seen = self.moments(self.function(sensor, extras), prior)
        usable = normalized(sensor.outputs, np.nan_to_num(readings, nan=1).tolist())
        errors = minus(sensor.outputs, usable, seen.mean, lambda v: v.is_angle and self.wraps)
        innovation, rows = np.array(errors)[used], np.ix_(used, used)
        spread = seen.covariance[rows]
        if np.linalg.eigvalsh(spread)[0] <= 1e-9 * max(spread.max(), 1e-3):
            raise NoAnswerError("the innovation is singular")
        gain = np.linalg.solve(spread, seen.cross[:, used].T).T
        state = plus(self.states, prior.state, gain @ innovation)
        return Estimate(
            np.array(normalized(self.states, state)),
            self.checked(prior.covariance - gain @ spread @ gain.T),
            innovation @ np.linalg.solve(spread, innovation),
            None if seen.noise is None else seen.noise[rows],
            spread,
        )

    def checked(self, covariance):
        return covariance


@dataclass(frozen=True)
class Unscented(Extended):
    """Scaled sigma points with kappa = 3 - n, over the state and all of the noise."""

    alpha: float = 1.0
    beta: float = 0.0

    def checked(self, covariance):
        if np.linalg.eigvalsh(covariance)[0] <= 1e-6 * covariance.max():
            raise NoAnswerError("an unscented covariance is not definite")
        return covariance

    def moments(self, function, prior):
        state, size = prior.state.tolist(), len(prior.covariance)
        n = size + function.noise_count
        root = np.zeros((n, n))
        root[:size, :size] = np.linalg.cholesky(self.checked(prior.covariance))
        root[size:, size:] = np.diag(np.sqrt(function.variances(state)))
        reach = self.alpha * math.sqrt(3)
        points = np.vstack([np.zeros(n), reach * root.T, -reach * root.T])
        outputs, centre = function.outputs, function(state)

        def offset(point):
            image = function(plus(self.states, state, point[:size]), point[size:])
            return minus(outputs, image, centre, lambda v: v.is_circular and self.wraps)

        offsets = np.array([offset(point) for point in points.tolist()])
        halfway = np.array([offset(point) for point in (points / 2).tolist()])
        angles = [v.is_angle and self.wraps for v in outputs for _ in range(v.freedom)]
        spans = [*abs(offsets[:, angles]).flat, *abs(offsets - halfway)[:, angles].flat]
        for variable, variances in split(self.states, prior.covariance.diagonal(), "freedom"):
            if variable.is_orientation or variable.is_angle:
                spans.append(reach * math.sqrt(sum(variances)))
        if max(spans, default=0) > 3.1:
            raise NoAnswerError("sigma points spread an angle over more than a turn")
        weights = np.array([1 - n / reach**2, *[0.5 / reach**2] * (2 * n)])
        mean = weights @ offsets
        weights[0] += 1 - self.alpha**2 + self.beta
        weighted = (offsets - mean).T * weights
        covariance = self.checked(weighted @ (offsets - mean))
        return _Moments(plus(outputs, centre, mean), covariance, (weighted @ points[:, :size]).T)
