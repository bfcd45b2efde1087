"""What a run starts from: the values of extras, noise variances and the initial estimate."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from nkf.description import Interface, Status, Variable
from nkf.diagnostics import UsageError, did_you_mean, error, listed
from nkf.dimension import Dimension
from nkf.host.library import Array, Library
from nkf.host.logs import parse_unit

_NUMBER_AND_UNIT = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*")
UNKNOWN_VARIANCE = 100.0
"""Of a state that nothing is said about, unless it is an angle."""
DEFAULT_VARIANCE = 1.0


@dataclass(frozen=True)
class Start:
    value: Array
    variance: Array
    value_is_assumed: bool
    variance_is_assumed: bool


def _numbers(option: str, text: str, count: int, dimension: str | None = None) -> Array:
    """Numbers with commas between, and perhaps one unit at the end. One number fills a vector."""
    matches = [_NUMBER_AND_UNIT.fullmatch(part) for part in text.replace("−", "-").split(",")]
    found = [match for match in matches if match is not None]
    if len(found) != len(matches) or any(match[2] for match in found[: -1 if dimension else None]):
        raise UsageError(f"{option}: '{text}' is not a number, or numbers with commas between")
    if len(found) not in (1, count):
        raise UsageError(f"{option} needs {count} number{'s' * (count > 1)}, not {len(found)}")
    values = np.resize([float(match[1]) for match in found], count)
    if found[-1][2] and dimension:
        try:
            unit = parse_unit(found[-1][2], Dimension.parse(dimension))
        except ValueError as fault:
            raise UsageError(f"{option}: {fault}") from None
        if str(unit.dimension) != dimension:
            wanted = "an angle or a plain number" if dimension == "1" else dimension
            raise UsageError(f"{option}: '{found[-1][2]}' is not a unit of {wanted}")
        values = unit.to_si(values)
    if not np.isfinite(values).all():
        raise UsageError(f"{option}: '{text}' is too large")
    return values


def split_assignment(flag: str, text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise UsageError(f"{flag} {text}: expected NAME=VALUE")
    return name.strip(), value


def unknown_name(flag: str, name: str, what: str, known: Sequence[str]) -> Exception:
    choices = f"choose from {listed(known)}" if known else "the model has none"
    return error(
        f"{flag}: the model has no {what} '{name}'", None, did_you_mean(name, known) or choices
    )


def extras_of(interface: Interface) -> dict[str, Variable]:
    """The extras that a log or an option must supply: all but the step."""
    extras: dict[str, Variable] = {}
    for model in (interface.process, *interface.sensors):
        for extra in model.extras:
            if extra.kind != "step" and (extra.name not in extras or extras[extra.name].unused):
                extras[extra.name] = extra
    return extras


def variance_of(flag: str, name: str, text: str) -> float:
    (variance,) = _numbers(f"{flag} {name}", text, 1)
    if variance < 0:
        raise UsageError(f"{flag} {name}: a variance must not be negative")
    return float(variance)


@dataclass
class Setup:
    extras: dict[str, Array] = field(default_factory=dict)
    noise: dict[str, float] = field(default_factory=dict)
    starts: dict[str, Start] = field(default_factory=dict)

    @staticmethod
    def from_options(
        interface: Interface, settings: Sequence[str] = (), initial: Sequence[str] = ()
    ) -> Setup:
        """From the texts of `--set` and `--init`."""
        setup, extras = Setup(), extras_of(interface)
        noises = [noise.name for noise in interface.noises]
        steps = [
            e.name
            for m in (interface.process, *interface.sensors)
            for e in m.extras
            if e.kind == "step"
        ]
        for name, text in (split_assignment("--set", setting) for setting in settings):
            if name in extras:
                setup.extras[name] = _numbers(
                    f"--set {name}", text, extras[name].size, extras[name].dimension
                )
            elif name.removeprefix("NOISE_") in noises:
                setup.noise[name.removeprefix("NOISE_")] = variance_of("--set", name, text)
            elif name in steps:
                raise error(f"--set: '{name}' is the step, which comes from the times of the rows")
            else:
                raise unknown_name("--set", name, "extra or noise source", [*extras, *noises])
        given = dict(split_assignment("--init", text) for text in initial)
        states = [state.name for state in interface.states]
        for name in given.keys() - states:
            raise unknown_name("--init", name, "state", states)
        setup.starts = {
            state.name: _start(state, given.get(state.name)) for state in interface.states
        }
        return setup

    @property
    def state(self) -> Array:
        return np.concatenate([start.value for start in self.starts.values()])

    @property
    def variances(self) -> Array:
        return np.concatenate([start.variance for start in self.starts.values()])

    def start(self, library: Library, state: Array | None = None) -> None:
        status = library.call(
            "Init", self.state if state is None else state, np.diag(self.variances)
        )
        if status is not Status.OK or library.set_noise(self.noise) is not Status.OK:
            help = "each number must fit the precision, and some estimators need variances above 0"
            raise error(
                f"the {library.interface.estimator} cannot start from these values", None, help
            )


def _start(state: Variable, text: str | None) -> Start:
    value_text, colon, variance_text = (text or "").partition(":")
    option = f"--init {state.name}"
    value = np.array(state.origin or [0.0] * state.size)
    if text is not None:
        value = _numbers(option, value_text, state.size, state.dimension)
        if state.origin and (value_text.count(",") + 1 != state.size or not value.any()):
            raise UsageError(f"{option} needs {state.size} numbers that are not all zero")
        value = value / math.hypot(*value) if state.kind == "orientation" else value
    is_bounded = text is not None or state.kind == "angle" or state.origin
    variance = np.full(state.freedom, DEFAULT_VARIANCE if is_bounded else UNKNOWN_VARIANCE)
    if colon:
        variance = _numbers(option, variance_text, state.freedom)
        if (variance < 0).any():
            raise UsageError(f"{option}: a variance must not be negative")
    return Start(value, variance, text is None, not colon)
