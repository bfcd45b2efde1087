"""Runs estimators and precisions side by side, on a log or on simulations."""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from nkf.description import freedom_labels
from nkf.diagnostics import NkfError, UsageError
from nkf.host import plots
from nkf.host.library import Array, Library
from nkf.host.probe import Probe
from nkf.host.progress import Progress
from nkf.host.project import Project, quietly
from nkf.host.rows import Rows, open_rows
from nkf.host.run import RunOptions
from nkf.host.setup import Setup
from nkf.host.simulate import read_inputs, simulate
from nkf.host.smooth import inverse
from nkf.host.summary import Summary, chi_squared_bounds, verdict

_TOLERATED_DRIFT = 0.1
"""How far, in standard deviations, f32 may ever be from f64."""
_TOLERATED_RATIO = 1.5
"""By what factor their variances may ever differ."""


@dataclass(frozen=True)
class MonteCarlo:
    runs: int
    steps: int
    dt: float
    seed: int
    inputs: Path | None


@dataclass
class Outcome:
    estimator: str
    precision: str
    summary: Summary
    is_random: bool
    seconds: float = 0.0
    states: list[Array] = field(default_factory=list)
    variances: list[Array] = field(default_factory=list)
    nees: list[Array] = field(default_factory=list)
    """For each run and row, over the states that have truth, divided by their number."""
    nees_freedom: int = 0


def _cases(
    probe: Probe, setup: Setup, options: RunOptions, source: Path | MonteCarlo
) -> list[Rows]:
    if isinstance(source, Path):
        with open_rows(source, probe.interface, setup.extras, options.mapping) as log:
            return [log.whole()]
    random = np.random.default_rng(source.seed)
    duration = (source.steps - 1) * source.dt
    inputs = read_inputs(probe, setup, source.inputs, options.mapping, duration)
    # The truth starts where the filter's own prior says that it might.
    offsets = random.standard_normal((source.runs, len(setup.variances))) * np.sqrt(setup.variances)
    starts = probe.plus(np.tile(setup.state, (source.runs, 1)), offsets)
    return [
        Rows.join(list(simulate(probe, setup, s, source.steps, source.dt, random, inputs)))
        for s in starts
    ]


def _replay(
    outcome: Outcome, library: Library, probe: Probe, setup: Setup, rows: Rows, seed: int
) -> None:
    def restart() -> None:
        setup.start(library)
        library.seed(seed)

    restart()
    trace = library.replay(rows.step, rows.arguments, "states", "variances", "covariances")
    outcome.summary.add(rows, trace, trace.states)
    outcome.states.append(trace.states)
    outcome.variances.append(trace.variances)
    if len(outcome.states) == 1:
        timed, timings = rows[:2000], []
        while len(timings) < 3 or (sum(timings) < 0.02 and len(timings) < 200):
            restart()
            before = time.perf_counter()
            library.replay(timed.step, timed.arguments)
            timings.append(time.perf_counter() - before)
        outcome.seconds = min(timings) / len(timed)

    errors = probe.minus(rows.truth, trace.states)
    columns = np.flatnonzero(np.isfinite(errors).any(axis=0))
    known = np.isfinite(errors[:, columns]).all(axis=1)
    if len(columns) and known.any():
        error = errors[np.ix_(known, columns)]
        weights = inverse(trace.covariances[np.ix_(known, columns, columns)])
        outcome.nees.append(np.einsum("ki,kij,kj->k", error, weights, error) / len(columns))
        outcome.nees_freedom = len(columns)


def _independent_samples(series: Array) -> float:
    """How many independent values a run's NEES is worth, as errors linger from row to row."""
    centred, length = series - series.mean(), series.shape[1]
    spectrum = np.abs(np.fft.rfft(centred, 2 * length)) ** 2
    autocovariance = np.fft.irfft(spectrum.mean(axis=0))[:length]
    lagged = autocovariance[1:] / max(float(autocovariance[0]), 1e-300)
    positive = lagged[: int(np.argmax(np.append(lagged, 0) <= 0))]
    return series.size / (1 + 2 * float(positive.sum()))


def _judged(name: str, ratio: float | None, freedom: float) -> dict[str, Any]:
    if ratio is None:
        return dict.fromkeys((name, f"{name}_bounds", f"{name}_verdict"))
    bounds = chi_squared_bounds(freedom)
    return {name: ratio, f"{name}_bounds": bounds, f"{name}_verdict": verdict(ratio, bounds)}


def _row(outcome: Outcome) -> dict[str, Any]:
    summary, calls = outcome.summary.as_json(), outcome.summary.calls
    readings = sum(sensor.freedom for sensor in calls)
    expected = sum(sensor.expected for sensor in calls)
    nis = sum(sensor.statistic for sensor in calls) / expected if readings else None
    nees, samples = None, 0.0
    if outcome.nees:
        series = np.nan_to_num(np.array(outcome.nees), nan=1e100, posinf=1e100).clip(max=1e100)
        nees, samples = float(series.mean()), _independent_samples(series)
    models = [summary["process"], *summary["sensors"].values()]
    return {
        "estimator": outcome.estimator,
        "precision": outcome.precision,
        "rmse": summary["rmse"],
        **_judged("nis", nis, readings),
        **_judged("nees", nees, outcome.nees_freedom * samples),
        "failures": sum(model["failed"] for model in models),
        "rejected": sum(model["rejected"] for model in models),
        "microseconds": outcome.seconds * 1e6,
    }


def _judge_single_precision(probe: Probe, double: Outcome, single: Outcome) -> dict[str, Any]:
    variances = np.vstack(double.variances)
    drift = np.abs(probe.minus(np.vstack(single.states), np.vstack(double.states)))
    with np.errstate(divide="ignore", invalid="ignore"):
        relative = np.where(variances > 0, drift / np.sqrt(variances), 0)
        ratio = np.where(variances > 0, np.vstack(single.variances) / variances, 1)
        worst_ratio = float(np.nan_to_num(np.maximum(ratio, 1 / ratio).max(), posinf=1e300))
    row, column = np.unravel_index(np.argmax(relative), relative.shape)
    more_failures = _row(single)["failures"] - _row(double)["failures"]
    close = relative[row, column] <= _TOLERATED_DRIFT and worst_ratio <= _TOLERATED_RATIO
    return {
        "estimator": double.estimator,
        "enough": bool(close and more_failures <= 0),
        "state": freedom_labels(probe.interface.states)[column],
        "difference": float(drift[row, column]),
        "deviations": float(relative[row, column]),
        "variance_ratio": worst_ratio,
        "more_failures": more_failures,
    }


def compare(
    project: Project,
    source: Path | MonteCarlo,
    options: RunOptions,
    estimators: Sequence[str],
    precisions: Sequence[str],
    plot: Path | None = None,
) -> dict[str, Any]:
    if plot is not None:
        plots.check_can_draw(plot)
    probe = Probe(project, warn=True)
    setup = options.setup(probe.interface)
    cases = _cases(probe, setup, options, source)
    outcomes: list[Outcome] = []
    refusals: list[dict[str, str]] = []
    variants = [(estimator, precision) for estimator in estimators for precision in precisions]
    with Progress("comparing") as progress, quietly():
        for index, (estimator, precision) in enumerate(variants):
            variant = project.with_options(estimator=estimator, precision=precision)
            try:
                library = Library(variant.lower())
                is_random = not variant.estimator.exact_when_linear
                outcome = Outcome(estimator, precision, Summary(library.interface), is_random)
                for run, rows in enumerate(cases):
                    done = (index + run / len(cases)) / len(variants)
                    progress.update(done, f"{estimator} {precision}")
                    _replay(outcome, library, probe, setup, rows, run + 1)
                outcomes.append(outcome)
            except UsageError:
                raise
            except NkfError as fault:
                reason = fault.diagnostics[0].message
                refusals.append({"estimator": estimator, "precision": precision, "reason": reason})
    by_variant = {(outcome.estimator, outcome.precision): outcome for outcome in outcomes}
    single_precision = [
        _judge_single_precision(probe, double, by_variant[name, "f32"])
        for (name, precision), double in by_variant.items()
        # Two runs of a random estimator differ by chance, whatever their precision.
        if precision == "f64" and (name, "f32") in by_variant and not double.is_random
    ]
    if plot is not None and outcomes:
        estimates = {f"{o.estimator} {o.precision}": o.states for o in outcomes}
        plots.draw_comparison(plot, probe, cases, estimates)
    return {
        "runs": len(cases),
        "rows": len(cases[0]),
        "results": [_row(outcome) for outcome in outcomes],
        "refused": refusals,
        "f32": single_precision,
    }
