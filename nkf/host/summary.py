"""Sums up a replay, piece by piece, in memory that does not grow."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from nkf.chi_squared import chi_squared_quantile, chi_squared_tail
from nkf.description import Interface, Status, Variable
from nkf.host.library import NOT_CALLED, Array, Trace
from nkf.host.rows import Rows

SUCCESSES = (Status.OK, Status.RECOVERED)


def chi_squared_bounds(freedom: float) -> tuple[float, float]:
    """Where 95% of the values of a chi-squared variable, divided by its freedom, lie."""
    whole = max(round(freedom), 1)
    return chi_squared_quantile(0.025, whole) / whole, chi_squared_quantile(0.975, whole) / whole


def _mean_within_gate(probability: float | None, freedom: int) -> float:
    """Of a chi-squared variable, given that the gate let it through."""
    if probability is None or not freedom:
        return freedom
    limit = chi_squared_quantile(probability, freedom)
    return freedom * (1 - chi_squared_tail(limit, freedom + 2)) / probability


def verdict(ratio: float, bounds: tuple[float, float]) -> str:
    """On a statistic whose expected value is 1."""
    if bounds[0] <= ratio <= bounds[1]:
        return "consistent"
    side = "overconfident" if ratio > 1 else "underconfident"
    return f"slightly {side}" if 0.75 < ratio < 1.33 else side


def slices(
    variables: tuple[Variable, ...], by_freedom: bool = False
) -> Iterator[tuple[Variable, slice]]:
    start = 0
    for variable in variables:
        end = start + (variable.freedom if by_freedom else variable.size)
        yield variable, slice(start, end)
        start = end


def errors(states: tuple[Variable, ...], estimate: Array, truth: Array) -> dict[str, Array]:
    """The error of each component, with angles wrapped; for an orientation, one angle."""
    found: dict[str, Array] = {}
    with np.errstate(invalid="ignore", divide="ignore"):
        for state, part in slices(states):
            a, b = estimate[:, part], truth[:, part]
            if state.kind == "orientation":
                b = b / np.linalg.norm(b, axis=1, keepdims=True)
                chord = np.minimum(np.linalg.norm(a - b, axis=1), np.linalg.norm(a + b, axis=1))
                found[state.name] = 4 * np.arcsin(chord / 2)
            else:
                error = np.angle(np.exp(1j * (a - b))) if state.is_direction else a - b
                found |= dict(zip(state.labels(), error.T, strict=True))
    return found


@dataclass
class _Calls:
    used: int = 0
    unmeasured: int = 0
    statuses: Counter[Status] = field(default_factory=Counter)
    first_lines: dict[Status, int] = field(default_factory=dict)
    statistic: float = 0.0
    freedom: float = 0.0
    expected: float = 0.0
    """What `statistic` would be if the model were right."""

    def as_json(self) -> dict[str, Any]:
        failures = {
            s: n for s, n in self.statuses.items() if s not in (*SUCCESSES, Status.REJECTED)
        }
        return {
            "used": self.used,
            "rejected": self.statuses[Status.REJECTED],
            "failed": sum(failures.values()),
            "recovered": self.statuses[Status.RECOVERED],
            "failures": {
                s.name: {"count": n, "first_line": self.first_lines[s]} for s, n in failures.items()
            },
        }

    def consistency(self, has_variance: bool) -> dict[str, Any]:
        ratio, bounds, judged = None, None, "no readings"
        if self.freedom and not has_variance:
            judged = "not judged: its noise has no variance"
        elif self.freedom:
            ratio, bounds = self.statistic / self.expected, chi_squared_bounds(self.freedom)
            judged = verdict(ratio, bounds)
        judgement = {"nis": ratio, "nis_bounds": bounds, "verdict": judged}
        return {"out_of_range": self.unmeasured, **judgement}


class Summary:
    def __init__(self, interface: Interface) -> None:
        self.interface = interface
        self.rows = 0
        self.seconds = 0.0
        self.calls = [_Calls() for _ in range(1 + len(interface.sensors))]
        self._squares: defaultdict[str, float] = defaultdict(float)
        self._counts: Counter[str] = Counter()

    def add(self, rows: Rows, trace: Trace, states: Array) -> None:
        self.rows += len(rows)
        self.seconds += float(rows.step.sum())
        for model, calls in enumerate(self.calls):
            status = trace.status[:, model]
            distinct = np.unique(status, return_index=True, return_counts=True)
            for code, first, count in zip(*distinct, strict=True):
                if code != NOT_CALLED:
                    calls.statuses[Status(code)] += int(count)
                    calls.first_lines.setdefault(Status(code), int(rows.lines[first]))
            taken = np.isin(status, SUCCESSES)
            if model:
                statistic, freedom, _ = trace.statistics[taken, model - 1].T
                calls.statistic += float(statistic.sum())
                calls.freedom += float(freedom.sum())
                gate = self.interface.settings.gate
                for size, count in zip(*np.unique(freedom, return_counts=True), strict=True):
                    calls.expected += int(count) * _mean_within_gate(gate, int(size))
                calls.unmeasured += int((freedom == 0).sum())
                taken = freedom > 0
            calls.used += int(taken.sum())
        for label, error in errors(self.interface.states, states, rows.truth).items():
            if len(known := error[np.isfinite(error)]):
                self._squares[label] += float(known @ known)
                self._counts[label] += len(known)

    def as_json(self) -> dict[str, Any]:
        """RMSE is in SI units, and in radians for an orientation."""
        sensors = zip(self.interface.sensors, self.calls[1:], strict=True)
        heavy = {noise.invariant for noise in self.interface.noises if not noise.has_variance}
        return {
            "estimator": self.interface.estimator,
            "precision": self.interface.settings.precision,
            "rows": self.rows,
            "seconds": self.seconds,
            "process": {"name": self.interface.process.name, **self.calls[0].as_json()},
            "sensors": {
                sensor.name: calls.as_json() | calls.consistency(sensor.name not in heavy)
                for sensor, calls in sensors
            },
            "rmse": {
                label: (total / self._counts[label]) ** 0.5
                for label, total in self._squares.items()
            },
        }
