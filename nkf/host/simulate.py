"""Makes logs with truth from a model's own dynamics and noise."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from nkf.description import Interface, component_labels
from nkf.diagnostics import error, warn
from nkf.dialects.particle import DISTRIBUTIONS
from nkf.estimator.model import Formula, NoiseSource
from nkf.files import replacing
from nkf.host.bridge import width
from nkf.host.library import Array
from nkf.host.probe import Probe
from nkf.host.progress import Progress
from nkf.host.rows import TRUTH, RowMaker, Rows, open_rows
from nkf.host.run import csv_header, csv_lines
from nkf.host.setup import Setup

Inputs = Callable[[Array], Mapping[str, Array]]
"""The extras at given times since the start."""
_ROWS_AT_ONCE = 16384


def _draw(random: np.random.Generator, source: NoiseSource, count: int) -> Array:
    """With variance 1 or, where there is none, scale 1."""
    match source.distribution:
        case "Laplacian":
            return random.laplace(0, 0.5**0.5, count)
        case "Cauchy":
            return random.standard_cauchy(count)
        case "StudentT":
            n = source.freedom
            return random.standard_t(n, count) * (((n - 2) / n) ** 0.5 if n > 2 else 1)
        case _:
            return random.standard_normal(count)


def _turn_into_range(sensor: Formula, readings: Array) -> None:
    """A compass that reads from 0 to 360 degrees gives -10 as 350."""
    kinds = [variable.kind for variable in sensor.outputs.variables for _ in range(variable.size)]
    for index, bounds in sensor.bounds.items():
        if kinds[index] == "angle" and bounds.low is not None and bounds.high is not None:
            column, low, high = readings[:, index], bounds.low.value.data, bounds.high.value.data
            turned = low + (column - low) % math.tau
            np.copyto(column, turned, where=((column < low) | (column > high)) & (turned <= high))


def read_inputs(
    probe: Probe, setup: Setup, path: Path | None, mapping: Sequence[str], duration: float
) -> Inputs:
    """The extras of a log, each held until its next row. The log's first row is time zero."""
    if path is None:
        for name in RowMaker(probe.interface, setup.extras).lacking([]):
            help = f"give --set {name}=VALUE, or --inputs LOG.csv"
            raise error(f"the extra '{name}' has no value", None, help)
        return lambda times: {}
    with open_rows(path, probe.interface, setup.extras, mapping, only_extras=True) as log:
        chunks = list(log.log.chunks())
        when = np.concatenate([chunk.time for chunk in chunks])
        columns = log.columns(np.vstack([chunk.values for chunk in chunks]))
    columns = {name: log.maker.hold(name, column) for name, column in columns.items()}
    when -= when[0]
    if duration > when[-1] * 1.001 + 1e-9 and len(when) > 1:
        warn(f"'{path}' ends after {when[-1]:g} s of the {duration:g} s; its last values are held")

    def inputs(times: Array) -> dict[str, Array]:
        # A time that differs from a row's only by rounding belongs to that row.
        rows = np.searchsorted(when, times * (1 + 1e-12) + 1e-9, side="right") - 1
        return {name: column[rows] for name, column in columns.items()}

    return inputs


def simulate(
    probe: Probe,
    setup: Setup,
    start: Array,
    steps: int,
    dt: float,
    random: np.random.Generator,
    inputs: Inputs,
) -> Iterator[Rows]:
    """`steps` rows. The first holds the start, and each later one follows a step of the process."""
    for source in (source for formula in probe.formulas for source in formula.sources):
        if (kind := source.distribution) not in DISTRIBUTIONS:
            warn(f"this {kind} is simulated as a Gaussian with its mean and variance", source.span)
    probe.library.set_noise(setup.noise)
    maker, state = RowMaker(probe.interface, setup.extras), start

    def draws(model: int, count: int) -> Array:
        sources = probe.formulas[model].sources
        return np.array([_draw(random, s, count) for s in sources]).reshape(len(sources), count).T

    for first in range(0, steps, _ROWS_AT_ONCE):
        index = np.arange(first, min(first + _ROWS_AT_ONCE, steps))
        # Rounding makes 3 * 0.1 the 0.3 that a reader expects.
        time = np.array([float(f"{t:.15g}") for t in (index * dt).tolist()])
        rows = maker.make(time, np.where(index > 0, dt, 0.0), inputs(time), index + 2)
        truth, moving = np.tile(state, (len(index), 1)), slice(int(first == 0), None)
        extras = probe.extras(0, rows.arguments[moving])
        noise = draws(0, len(extras))
        truth[moving] = probe.evaluate(0, truth[moving], extras, noise, chained=True)
        if not (finite := np.isfinite(truth).all(axis=1)).all():
            message = f"the simulated state is not finite at t = {time[np.argmin(finite)]:g} s"
            help = "try a smaller --dt or other --init values, and see that each extra has a value"
            raise error(message, None, help)
        for model, sensor in enumerate(probe.interface.sensors, start=1):
            extras, first_column = probe.extras(model, rows.arguments), probe.library.starts[model]
            readings = probe.evaluate(model, truth, extras, draws(model, len(index)))
            _turn_into_range(probe.formulas[model], readings)
            rows.arguments[:, first_column : first_column + width(sensor.readings)] = readings
        state = truth[-1]
        yield replace(rows, truth=truth)


def _columns(interface: Interface) -> dict[str, int]:
    """For each reading, and each extra that is used: its label, and its place in a row."""
    models = (interface.process, *interface.sensors)
    readings = {label for model in models for label in component_labels(model.readings)}
    variables = [variable for model in models for variable in (*model.readings, *model.extras)]
    labelled = [(variable, label) for variable in variables for label in variable.labels()]
    columns: dict[str, int] = {}
    for place, (variable, label) in enumerate(labelled):
        if variable.kind == "step" or variable.unused:
            continue
        if label == "t":
            raise error("'t' is the name of a log's time column", None, "rename it in the model")
        if label in columns and label in readings:
            message = f"two invariants use '{label}', one as a reading, so it needs two columns"
            raise error(message, None, "rename one of them")
        columns.setdefault(label, place)
    return columns


def write_log(probe: Probe, pieces: Iterator[Rows], steps: int, output: Path) -> None:
    """With a column for each reading, each extra that is used, and the truth of each state."""
    columns = _columns(probe.interface)
    truth = [TRUTH + label for label in component_labels(probe.interface.states)]
    with replacing(output) as stream, Progress("simulating") as progress:
        stream.write(csv_header([*columns, *truth]))
        for rows in pieces:
            values = np.hstack([rows.arguments[:, list(columns.values())], rows.truth])
            stream.writelines(csv_lines(probe.library, 0, rows.time, values))
            progress.update(int(rows.lines[-1]) / steps)
