"""Finds the states, and the combinations of states, that no sensor can tell apart."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from nkf.description import freedom_labels
from nkf.host.library import Array
from nkf.host.probe import Probe
from nkf.host.rows import RowMaker
from nkf.host.setup import Setup, extras_of

_USUAL = [(dt, 1.0) for dt in (0.1, 0.03, 0.01, 0.1, 0.03, 0.001, 0.3, 1e-4)]
_FURTHER = [*((10.0**power, 1.0) for power in (0, 1, 2, 3, 4, 5, -5, -6, -7)), (0.01, 400.0)]
"""For each trial: its step, and how far from the start it begins. A stiff model needs a short step
and a slow one a long step, and a law such as a diode's is flat near zero."""
_RANK_TOLERANCE = 1e-10
_CLEARLY_SEEN = 1e-7
"""If a direction shows more faintly than this, those below the tolerance may be merely fainter."""


@dataclass(frozen=True)
class _Sight:
    blind: Array
    fades: bool


def _extras(
    probe: Probe, rows: int, random: np.random.Generator, signed: bool
) -> Mapping[str, Array]:
    columns = {
        name: random.uniform(0.5, 1.5, (rows, extra.size))
        for name, extra in extras_of(probe.interface).items()
    }
    return {
        name: column * (random.choice([-1, 1], column.shape) if signed else 1)
        for name, column in columns.items()
    }


def _sensitivities(
    probe: Probe, states: Array, arguments: Array, random: np.random.Generator
) -> Array:
    """H along a path. An entry that a nudge changes utterly is only rounding, and becomes zero."""

    def along(path: Array) -> Array:
        sensors = range(1, len(probe.formulas))
        return np.hstack([probe.jacobian(m, path, probe.extras(m, arguments)) for m in sensors])

    nudge = random.uniform(-1e-10, 1e-10, (len(states), probe.library.freedom))
    found, nudged = along(states), along(probe.plus(states, nudge))
    is_rounding = np.nansum(abs(found - nudged), axis=0) > 0.05 * np.nansum(abs(found), axis=0)
    return np.where(is_rounding, 0, found)


def _trial(
    probe: Probe, setup: Setup, dt: float, reach: float, random: np.random.Generator, signed: bool
) -> _Sight | None:
    """The blind directions along one noise-free path, or None if the model has no value on it."""
    size = probe.library.freedom
    count = min(max(40, 3 * size), 200)
    step, columns = np.full(count, dt), _extras(probe, count, random, signed)
    rows = RowMaker(probe.interface, setup.extras).make(np.cumsum(step), step, columns)
    start = probe.plus(setup.state[None], reach * random.uniform(0.2, 0.9, (1, size)))
    states = np.tile(start, (count, 1))
    extras = probe.extras(0, rows.arguments)
    states[1:] = probe.evaluate(0, states[1:], extras[1:], chained=True)
    transitions = probe.jacobian(0, states[:-1], extras[1:])
    sensitivities = _sensitivities(probe, states, rows.arguments, random)

    seen, flow, used = np.zeros((size, size)), np.eye(size), 0
    for sensitivity, transition in zip(sensitivities, transitions, strict=False):
        if not (np.isfinite(sensitivity).all() and np.abs(flow).max() < 1e6):
            break
        lengths = np.linalg.norm(sensitivity, axis=1, keepdims=True)
        directions = sensitivity / np.where(lengths > 0, lengths, 1)
        seen = np.linalg.qr(np.vstack([seen, directions @ flow]), mode="r")
        flow, used = transition @ flow, used + 1
    if used < min(count - 1, size + 1):
        return None
    # Each state is scaled by how strongly it shows, so that its unit does not decide the rank.
    strength = np.linalg.norm(seen, axis=0)
    scale = np.where(strength > 1e-12 * strength.max(), strength, np.inf)
    _, values, directions = np.linalg.svd(seen / scale)
    is_blind = values <= _RANK_TOLERANCE * values[0]
    faintest = float(min(values[~is_blind] / values[0], default=1))
    # The fainter the last direction that shows, the more rounding blurs those that do not.
    blind = _reduced(directions[is_blind], min(1e-12 / faintest, 1e-5))
    return _Sight(blind / np.where(np.isinf(scale), 1, scale), faintest < _CLEARLY_SEEN)


def _reduced(basis: Array, blur: float) -> Array:
    """The reduced row echelon form, whose rows involve as few states as they simply can."""
    basis, row = basis.copy(), 0
    for column in range(basis.shape[1]):
        if row < len(basis) and np.abs(basis[row:, column]).max() > 1e-4:
            pivot = row + int(np.argmax(np.abs(basis[row:, column])))
            basis[[row, pivot]] = basis[[pivot, row]]
            basis[row] /= basis[row, column]
            others = np.arange(len(basis)) != row
            basis[others] -= np.outer(basis[others, column], basis[row])
            row += 1
    return np.where(np.abs(basis) > blur, basis, 0)


def observability(probe: Probe, setup: Setup) -> dict[str, Any]:
    """The rank of the linearised system along paths from random states with random extras.

    The path that sees most counts. The paths may miss a piecewise case far from the start.
    """
    random, labels = np.random.default_rng(0), freedom_labels(probe.interface.states)
    trials: list[_Sight] = []
    with np.errstate(all="ignore"):
        for index, (dt, reach) in enumerate((*_USUAL, *_FURTHER)):
            if sight := _trial(probe, setup, dt, reach, random, signed=index % 2 == 1):
                trials.append(sight)
                if not len(sight.blind):
                    break
    if not trials:
        nothing = {"unobservable": [], "combinations": [], "may_be_faint": False}
        return {"rank": None, "size": len(labels), **nothing}
    fewest = min(len(sight.blind) for sight in trials)
    sharpest = [sight for sight in trials if len(sight.blind) == fewest][: len(_USUAL)]
    best, *others = (sight.blind for sight in sharpest)
    states, combinations = [], []
    for index, direction in enumerate(best):
        involved = np.flatnonzero(direction)
        unit = direction / direction[involved[0]]
        is_fixed = bool(others) and all(
            np.allclose(o[index] / (o[index][involved[0]] or 1), unit, 1e-3) for o in others
        )
        if len(involved) == 1:
            states.append(labels[involved[0]])
        else:
            weights = unit[involved].round(6).tolist() if is_fixed else None
            combinations.append({"states": [labels[i] for i in involved], "direction": weights})
    return {
        "rank": len(labels) - len(best),
        "size": len(labels),
        "unobservable": states,
        "combinations": combinations,
        "may_be_faint": fewest > 0 and all(sight.fades for sight in sharpest),
    }
