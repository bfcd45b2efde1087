"""Finds the noise variances under which a log is most likely."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp

from nkf.description import Noise
from nkf.diagnostics import error, warn
from nkf.dialects import physics
from nkf.dialects.base import span_of
from nkf.host.library import NOT_CALLED, Array, Library, Trace
from nkf.host.progress import Progress
from nkf.host.project import Project, quietly
from nkf.host.rows import Rows, open_rows
from nkf.host.run import RunOptions
from nkf.host.setup import Setup, unknown_name, variance_of
from nkf.host.summary import SUCCESSES, Summary
from nkf.passes.select import SelectPass

_REACH = math.log(1e10)
"""How far a variance may move from where it starts."""
_FAILURE_COST = 50.0
_LOOSE = math.log(2)
"""A variance whose standard error is more than this factor is not determined."""
_WHITE = 0.2
"""The most that one innovation may correlate with the next."""


class _Likelihood:
    """The negative log likelihood of the log, as a function of the logs of the free variances."""

    def __init__(
        self, library: Library, setup: Setup, rows: Rows, names: list[str], progress: Progress
    ) -> None:
        self.library, self.setup, self.rows, self.names = library, setup, rows, names
        self.progress = progress
        self.evaluations = 0
        self.readings = 1.0

    def replay(self, logs: Array, *wanted: str) -> Trace:
        self.setup.start(self.library)
        self.library.set_noise(dict(zip(self.names, np.exp(logs).tolist(), strict=True)))
        return self.library.replay(self.rows.step, self.rows.arguments, *wanted)

    def __call__(self, logs: Array) -> float:
        trace = self.replay(logs)
        statistic, count, log_determinant = trace.statistics.sum(axis=(0, 1))
        failures = np.count_nonzero(~np.isin(trace.status, (NOT_CALLED, *SUCCESSES)))
        self.evaluations += 1
        self.readings = float(count)
        self.progress.update(detail=f"{self.evaluations} replays")
        total = (statistic + log_determinant + count * math.log(2 * math.pi)) / 2
        return float(np.nan_to_num(total, nan=1e300, posinf=1e300)) + _FAILURE_COST * failures


def _minimize(cost: _Likelihood, start: Array) -> Array:
    try:
        from scipy.optimize import minimize
    except ImportError:
        raise error("tuning needs scipy", None, "install it with: pip install scipy") from None
    bounds = np.column_stack([start - _REACH, start + _REACH])

    def sweep(point: Array, directions: Array) -> Array:
        """Decades at a time. A variance that is far too small has no slope to follow."""
        for direction in directions:
            candidates = [
                np.clip(point + d * math.log(10) * direction, *bounds.T)
                for d in (0, -4, -2, -1, 1, 2, 4, 6)
            ]
            costs = [cost(candidate) for candidate in candidates]
            point = candidates[int(np.argmin(costs))] if min(costs) < costs[0] - 0.5 else point
        return point

    axes = np.eye(len(start))
    point = sweep(start, np.vstack([np.ones(len(start)), axes]))
    scale = max(cost.readings, 1.0) / 20
    options = {"ftol": 1e-12, "gtol": 0.02 / scale, "eps": 1e-5, "maxiter": 200}
    for _ in range(4):
        local = minimize(
            lambda x: cost(x) / scale, point, method="L-BFGS-B", bounds=bounds, options=options
        )
        point = sweep(local.x, axes)
        if np.array_equal(point, local.x):
            break
    return point


def _standard_errors(cost: _Likelihood, best: Array) -> Array:
    """Relative to each variance, from the curvature. Large where another can stand in for it."""
    # The cost grows with the readings, and so would the error of a fixed step.
    step = 0.2 / math.sqrt(cost.readings)
    axes, centre = np.eye(len(best)) * step, cost(best)

    def bend(move: Array) -> float:
        """Moves are linear in the variances, so a valley of equal sums is straight."""
        return (cost(best + np.log1p(move)) + cost(best + np.log1p(-move)) - 2 * centre) / step**2

    curvature = np.diag([bend(axis) for axis in axes])
    for i, j in zip(*np.tril_indices(len(best), -1), strict=True):
        across = bend(axes[i] - axes[j])
        curvature[i, j] = curvature[j, i] = (curvature[i, i] + curvature[j, j] - across) / 2
    values, vectors = np.linalg.eigh(curvature)
    return np.sqrt(vectors**2 @ (1 / np.maximum(values, 1e-4)))


def _rmse(cost: _Likelihood, logs: Array) -> dict[str, float]:
    trace, summary = cost.replay(logs, "states"), Summary(cost.library.interface)
    summary.add(cost.rows, trace, trace.states)
    return summary.as_json()["rmse"]


def _correlated_sensors(cost: _Likelihood, logs: Array) -> dict[str, float]:
    """Those whose innovations are not white, as the likelihood assumes they are."""
    found: dict[str, float] = {}
    innovations = cost.replay(logs, "innovations").innovations.transpose(1, 2, 0)
    for sensor, components in zip(cost.library.interface.sensors, innovations, strict=True):
        for y in (component[component != 0] for component in components):
            correlation = float(y[1:] @ y[:-1] / (y @ y)) if len(y) else 0.0
            chance = 4 / math.sqrt(max(len(y), 1))
            if abs(correlation) > max(_WHITE, chance, abs(found.get(sensor.name, 0))):
                found[sensor.name] = correlation
    return found


def _places(project: Project) -> dict[str, str]:
    """Where each noise source is written, unless it is a default."""

    def noises(module: ModuleOp) -> list[physics.NoiseOp]:
        return [op for op in module.walk() if isinstance(op, physics.NoiseOp)]

    system, pipeline = project.physics.clone(), project.pipeline
    with quietly():
        SelectPass(pipeline.process, pipeline.measurements).apply(Context(), system)
    written = {str(span_of(op)) for op in noises(project.physics)}
    places = {op.source.data: str(span_of(op)) for op in noises(system)}
    return {name: place for name, place in places.items() if place in written}


def _newton(noise: Noise, values: Mapping[str, float]) -> str:
    text = physics.NoiseOp.SLOT.sub(lambda slot: f"{values[slot[1]]:.4g}", noise.text)
    return text.replace("{}", f"{values[noise.name]:.4g}")


def tune(
    project: Project, log_path: Path, options: RunOptions, fixed: Sequence[str]
) -> dict[str, Any]:
    if not project.estimator.exact_when_linear:
        message = f"the likelihood from the {project.estimator.title} is too noisy to optimise"
        raise error(message, None, "tune with another estimator, and then use its variances")
    if project.pipeline.gate is not None:
        warn("tuning ignores --gate, as rejecting readings would make any variance look likely")
    library = Library(project.with_options(precision="f64", gate=None).lower())
    noises, setup = library.interface.noises, options.setup(library.interface)
    before = {noise.name: noise.value for noise in noises} | setup.noise
    held = {name.strip(): value for name, _, value in (text.partition("=") for text in fixed)}
    for name, value in held.items():
        if name not in before:
            raise unknown_name("--fix", name, "noise source", list(before))
        setup.noise[name] = variance_of("--fix", name, value) if value else before[name]
    held |= dict.fromkeys((name for name, value in before.items() if value == 0), "")
    free = [name for name in before if name not in held]
    if not free:
        help = "a variance that is fixed or zero stays as it is"
        raise error("there is no variance left to tune", None, help)
    with open_rows(log_path, library.interface, setup.extras, options.mapping) as log:
        rows = log.whole()

    with Progress("tuning") as progress:
        cost = _Likelihood(library, setup, rows, free, progress)
        start = np.log([before[name] for name in free])
        first = cost(start)
        if not cost.readings:
            message = f"the filter can use no reading of '{log_path}'"
            raise error(message, None, "'nkf run' shows why")
        best = _minimize(cost, start)
        spread = _standard_errors(cost, best)
        last = cost(best)
        # A variance that the log says nothing about keeps the value that its author chose.
        for index in np.flatnonzero(spread > _LOOSE):
            restored = np.where(np.arange(len(free)) == index, start, best)
            best = restored if cost(restored) < last + 0.5 else best
        last = cost(best)

    for name in (noise.name for noise in noises if noise.name in free and not noise.has_variance):
        message = f"'{name}' has no variance, so its tuned value is not its squared scale"
        warn(message, None, "use it with a Gaussian filter only, or --fix it")
    for name, travel in zip(free, best - start, strict=True):
        if travel > _REACH - 0.01:
            help = f"start higher, with --set {name}=VARIANCE"
            warn(f"'{name}' stopped at the search's limit, 1e10 times its start", None, help)
    moved = {name: math.exp(b) for name, b, s in zip(free, best, start, strict=True) if b != s}
    after = before | setup.noise | moved
    errors, places = dict(zip(free, spread.tolist(), strict=True)), _places(project)

    def describe(noise: Noise) -> dict[str, Any]:
        uncertain = errors.get(noise.name)
        return {
            "invariant": noise.invariant,
            "unit": noise.unit,
            "role": noise.role,
            "before": before[noise.name],
            "after": after[noise.name],
            "fixed": uncertain is None,
            "determined": uncertain is not None and uncertain <= _LOOSE,
            "relative_error": uncertain,
            "newton": _newton(noise, after),
            "place": places.get(noise.name),
        }

    return {
        "variances": after,
        "undetermined": [name for name in free if errors[name] > _LOOSE],
        "log_likelihood": {"before": -first, "after": -last},
        "rmse": {"before": _rmse(cost, start), "after": _rmse(cost, best)},
        "correlated": _correlated_sensors(cost, best),
        "readings": int(cost.readings),
        "sources": {noise.name: describe(noise) for noise in noises},
    }
