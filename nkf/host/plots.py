"""Pictures of a run, a simulation and a comparison."""

from __future__ import annotations

import importlib.util
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from nkf.description import Variable
from nkf.diagnostics import UsageError, error, warn
from nkf.estimator.model import Formula
from nkf.files import replacing
from nkf.host.library import Array
from nkf.host.probe import Probe
from nkf.host.rows import Rows
from nkf.host.summary import errors, slices

_Shown = TypeVar("_Shown")
_MOST_PANELS = 36
_MOST_POINTS = 6000
_ESTIMATE, _TRUTH, _READINGS = "#0072b2", "#111111", ("#e69f00", "#cc79a7", "#009e73")


@dataclass
class _Panel:
    label: str
    estimate: Array
    deviation: Array | None = None
    truth: Array | None = None
    readings: dict[str, Array] = field(default_factory=dict)
    period: float | None = None
    """Lines are broken where they jump by about this much."""

    def on_same_turn(self, values: Array) -> Array:
        """As the estimate, if this is an angle."""
        if self.period is None:
            return values
        turns = np.nan_to_num(np.round((values - self.estimate) / self.period))
        return values - turns * self.period


def check_can_draw(path: Path) -> None:
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise UsageError(f"cannot draw '{path}'", "end the name in .png, .svg or .pdf")
    if not importlib.util.find_spec("matplotlib"):
        raise error("--plot needs matplotlib", None, "install it with: pip install matplotlib")


def roll_pitch_yaw(quaternions: Array) -> Array:
    """In radians, for turns about z, then the new y, then the new x."""
    w, x, y, z = (quaternions / np.linalg.norm(quaternions, axis=1, keepdims=True)).T
    roll = np.arctan2(2 * (w * x + y * z), 1 - 2 * (x * x + y * y))
    yaw = np.arctan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z))
    return np.column_stack([roll, np.arcsin(np.clip(2 * (w * y - z * x), -1, 1)), yaw])


def _shown(variable: Variable, values: Array) -> Iterator[tuple[str, Array, float | None]]:
    """The curves that stand for a variable, each with its label and period."""
    if variable.kind == "orientation":
        with np.errstate(invalid="ignore"):
            angles = np.degrees(roll_pitch_yaw(values))
        for name, column in zip(("roll", "pitch", "yaw"), angles.T, strict=True):
            yield f"{variable.name} {name} [deg]", column, 360
    else:
        for label, column in zip(variable.labels(), values.T, strict=True):
            unit = "" if variable.unit == "1" else f" [{variable.unit}]"
            yield label + unit, column, 2 * math.pi if variable.is_direction else None


def _angle_deviations(quaternions: Array, variances: Array) -> Array:
    """Of roll, pitch and yaw in degrees, taking errors about the body's axes as independent."""
    roll, pitch, _ = roll_pitch_yaw(quaternions).T
    x, y, z = variances.T
    across = np.sin(roll) ** 2 * y + np.cos(roll) ** 2 * z
    spread = [
        x + np.tan(pitch) ** 2 * across,
        np.cos(roll) ** 2 * y + np.sin(roll) ** 2 * z,
        across / np.cos(pitch) ** 2,
    ]
    return np.minimum(np.degrees(np.sqrt(np.column_stack(spread))), 90)


def _state_panels(
    variable: Variable, estimate: Array, truth: Array, variances: Array | None
) -> list[_Panel]:
    curves = zip(_shown(variable, estimate), _shown(variable, truth), strict=True)
    panels: list[_Panel] = []
    for (label, curve, period), (_, true_curve, _) in curves:
        panels.append(panel := _Panel(label, curve, period=period))
        panel.truth = panel.on_same_turn(true_curve)
    if variances is None:
        return panels
    is_turn = variable.kind == "orientation"
    deviations = _angle_deviations(estimate, variances) if is_turn else np.sqrt(np.abs(variances))
    for panel, deviation in zip(panels, deviations.T, strict=True):
        panel.deviation = deviation
    if is_turn and np.isfinite(truth).any():
        # Beside whole turns, an error of a degree would not show.
        error = errors((variable,), estimate, truth)[variable.name]
        panels.append(_Panel(f"{variable.name} error [deg]", np.degrees(error)))
    return panels


def _add_readings(panels: list[_Panel], variable: Variable, expected: Array, read: Array) -> None:
    """A reading of a state itself goes on that state's panel, and any other gets its own."""
    curves = zip(_shown(variable, expected), _shown(variable, read), strict=True)
    for (label, curve, period), (_, readings, _) in curves:
        if not np.isfinite(readings).any():
            continue
        same = (panel for panel in panels if curve.any() and np.array_equal(panel.estimate, curve))
        if (home := next(same, None)) is None:
            panels.append(home := _Panel(label, curve, period=period))
        home.readings[label] = home.on_same_turn(readings)


def _counted(sensor: Formula, arguments: Array) -> Array:
    """Its readings, without those that are erased or out of range."""
    readings = arguments[:, : sensor.outputs.size].copy()
    is_token = partial(np.isclose, rtol=1e-6, atol=0)
    for index, bounds in sensor.bounds.items():
        column = readings[:, index]
        tests = ((bounds.low, np.less), (bounds.high, np.greater), (bounds.erasure, is_token))
        for limit, is_dropped in tests:
            if limit is not None:
                column[is_dropped(column, limit.value.data)] = np.nan
    return readings


def _panels(probe: Probe, rows: Rows, states: Array, variances: Array | None) -> list[_Panel]:
    variables, panels = probe.interface.states, list[_Panel]()
    freedoms = dict(slices(variables, by_freedom=True))
    for variable, part in slices(variables):
        own = None if variances is None else variances[:, freedoms[variable]]
        panels += _state_panels(variable, states[:, part], rows.truth[:, part], own)
    for model, sensor in enumerate(probe.interface.sensors, start=1):
        expected = probe.evaluate(model, states, probe.extras(model, rows.arguments))
        measured = _counted(probe.formulas[model], rows.arguments[:, probe.library.starts[model] :])
        for variable, part in slices(sensor.readings):
            _add_readings(panels, variable, expected[:, part], measured[:, part])
    return panels


def _broken(values: Array, period: float | None) -> Array:
    jumps = np.abs(np.diff(values, prepend=values[:1])) > 0.75 * (period or np.inf)
    return np.where(jumps, np.nan, values)


def _axes(title: str, count: int) -> tuple[Any, list[Any]]:
    from matplotlib.figure import Figure

    columns = 1 if count <= 4 else 2 if count <= 10 else 3
    down = math.ceil(count / columns)
    figure = Figure(figsize=(4 + 4 * columns, 1.0 + 1.9 * down), layout="constrained")
    figure.suptitle(title, parse_math=False)
    grid = figure.subplots(down, columns, sharex=True, squeeze=False)
    axes = list(grid.T.flat)
    for index, panel in enumerate(axes):
        panel.set_visible(index < count)
        panel.grid(alpha=0.25)
        panel.spines[["top", "right"]].set_visible(False)
        if index == count - 1 or index % down == down - 1:
            panel.set_xlabel("time [s]")
            panel.tick_params(labelbottom=True)
    return figure, axes[:count]


def _save(figure: Any, path: Path) -> None:
    entries = {
        label: line
        for axes in figure.axes
        for line, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    columns = len(entries) if len(entries) <= 5 else 4
    figure.legend(
        entries.values(), entries, loc="outside lower center", ncols=columns, frameon=False
    )
    figure.align_ylabels()
    with replacing(path) as stream:
        figure.savefig(stream, format=path.suffix[1:].lower(), dpi=100)


def _at_most(panels: list[_Shown]) -> list[_Shown]:
    if len(panels) > _MOST_PANELS:
        warn(f"the picture shows the first {_MOST_PANELS} of {len(panels)} quantities")
    return panels[:_MOST_PANELS]


def _thinned(count: int) -> slice:
    return slice(None, None, math.ceil(count / _MOST_POINTS))


def _limits(panel: _Panel) -> tuple[float, float] | None:
    """A wide first uncertainty or a wild reading must not flatten everything else."""
    ranges = [(panel.estimate, 0.0), *((values, 0.5) for values in panel.readings.values())]
    ranges += [] if panel.truth is None else [(panel.truth, 0.0)]
    if panel.deviation is not None:
        ranges += [(panel.estimate + sign * 2 * panel.deviation, 5.0) for sign in (-1, 1)]
    ends = [
        np.percentile(v[np.isfinite(v)], [cut, 100 - cut])
        for v, cut in ranges
        if np.isfinite(v).any()
    ]
    low, high = (float(np.min(ends)), float(np.max(ends))) if ends else (0, 0)
    return (low - 0.08 * (high - low), high + 0.08 * (high - low)) if high > low else None


def _draw_readings(axes: Any, time: Array, readings: Iterable[Array]) -> None:
    for index, values in enumerate(readings):
        at = np.flatnonzero(np.isfinite(values))
        at = at[_thinned(len(at))]
        dots = {"markersize": 6 if len(at) < 1500 else 3, "markeredgewidth": 0, "rasterized": True}
        color, label = _READINGS[index % 3], "readings" if index == 0 else None
        axes.plot(time[at], values[at], ".", color=color, alpha=0.55, label=label, **dots)


def _draw_curves(axes: Any, time: Array, panel: _Panel, is_simulation: bool) -> None:
    some, weight = _thinned(len(time)), 1.0 if len(time) < _MOST_POINTS else 0.45
    time, estimate = time[some], _broken(panel.estimate[some], panel.period)
    if panel.deviation is not None:
        low, high = estimate - 2 * panel.deviation[some], estimate + 2 * panel.deviation[some]
        band = {"color": _ESTIMATE, "alpha": 0.2, "linewidth": 0, "zorder": 2}
        axes.fill_between(time, low, high, label="±2σ", **band)
    label = "truth" if is_simulation else "estimate"
    axes.plot(time, estimate, color=_ESTIMATE, linewidth=1.3 * weight, label=label)
    if not is_simulation and panel.truth is not None and np.isfinite(panel.truth).any():
        truth = _broken(panel.truth[some], panel.period)
        axes.plot(time, truth, "--", color=_TRUTH, linewidth=0.9 * weight, label="truth")


def draw_run(
    path: Path, title: str, probe: Probe, rows: Rows, states: Array, variances: Array | None
) -> None:
    """Without variances, the states are a simulation's truth."""
    panels = _at_most(_panels(probe, rows, states, variances))
    figure, grid = _axes(title, len(panels))
    for axes, panel in zip(grid, panels, strict=True):
        axes.set_ylabel(panel.label)
        _draw_readings(axes, rows.time, panel.readings.values())
        _draw_curves(axes, rows.time, panel, is_simulation=variances is None)
        if limits := _limits(panel):
            axes.set_ylim(limits)
    _save(figure, path)


def draw_comparison(
    path: Path, probe: Probe, cases: Sequence[Rows], estimates: Mapping[str, Sequence[Array]]
) -> None:
    """Each variant's error over time, from the truth or else from the first variant."""
    has_truth = np.isfinite(cases[0].truth).any()
    references = [rows.truth for rows in cases] if has_truth else next(iter(estimates.values()))
    curves: dict[str, dict[str, Array]] = {}
    for variant, runs in list(estimates.items())[0 if has_truth else 1 :] or estimates.items():
        found = [
            errors(probe.interface.states, *pair) for pair in zip(runs, references, strict=True)
        ]
        for label in found[0]:
            size = np.sqrt(np.mean([run[label] ** 2 for run in found], axis=0))
            if np.isfinite(size).any():
                curves.setdefault(label, {})[variant] = size
    what = "error" if has_truth else f"distance from {next(iter(estimates))}"
    labels = _at_most(list(curves))
    title = f"RMS {what} over {len(cases)} runs" if len(cases) > 1 else what.capitalize()
    figure, grid = _axes(title, len(labels))
    units = {label: state.unit for state in probe.interface.states for label in state.labels()}
    units |= {state.name: "rad" for state in probe.interface.states if state.kind == "orientation"}
    names = list(dict.fromkeys(variant.rpartition(" ")[0] for variant in estimates))
    some = _thinned(len(cases[0]))
    for axes, label in zip(grid, labels, strict=True):
        axes.set_ylabel(f"{label} [{units[label]}]".removesuffix(" [1]"))
        for variant, size in curves[label].items():
            name, _, precision = variant.rpartition(" ")
            style = {
                "color": f"C{names.index(name) % 10}",
                "linestyle": ":" if precision == "f32" else "-",
            }
            axes.plot(cases[0].time[some], size[some], linewidth=1.1, label=variant, **style)
        if len(cases) > 1:
            axes.set_yscale("log")
    _save(figure, path)
