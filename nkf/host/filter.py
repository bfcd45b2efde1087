"""A compiled filter for Python: `nkf.compile(...)`, and then predict, update and replay."""

from __future__ import annotations

import copy
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from nkf.description import Invariant, Status, Variable, component_labels
from nkf.files import make_folder, write_all
from nkf.host import smooth as smoother
from nkf.host.library import Array, Library
from nkf.host.logs.limits import UNIT_NEEDED_FROM
from nkf.host.probe import Probe
from nkf.host.project import Project
from nkf.host.rows import RowMaker, channels_of
from nkf.host.run import require_smoothable
from nkf.host.setup import Setup, extras_of
from nkf.host.summary import Summary


@dataclass(frozen=True)
class Replay:
    """Each array has a row for each time."""

    states: Array
    covariances: Array
    status: NDArray[np.int8]
    """The `Status` of the prediction and of each sensor's update; -1 where there was no call."""
    summary: dict[str, Any]
    """What `nkf run --json` prints about the rows, the sensors and the errors."""


def compile(
    model: str | PathLike[str] | None = None,
    *,
    source: str | None = None,
    include: Sequence[str | PathLike[str]] = (),
    dimensions: str = "error",
    measurements: Sequence[str] | str = (),
    options: Mapping[str, object] = {},
    **settings: Any,
) -> Filter:
    """Compile a Newton file, or Newton `source`, and load its C.

    `options` are the estimator's own. The other keywords are the filter options of `nkf build`:
    `process`, `estimator`, `diff`, `precision`, `optimize`, `integrator`, `gate`, `math`, `wrap`,
    `dense` and `prefix`. A fault in the model raises `NkfError`.
    """
    if (model is None) == (source is None):
        raise TypeError("give either the path of a model or source=")
    project = Project.open(
        Path(model or "<source>"),
        [Path(folder) for folder in include],
        dimensions,
        None if source is None else source.encode(),
        measurements=(measurements,) if isinstance(measurements, str) else tuple(measurements),
        options=tuple(f"{key}={value}" for key, value in options.items()),
        **settings,
    )
    return Filter(project)


def _numbers(value: ArrayLike) -> Array:
    """What is masked becomes NaN, and a duration seconds."""
    array = np.ma.asarray(value)
    if array.dtype.kind == "O" and all(isinstance(item, timedelta) for item in array.flat):
        return np.reshape([item.total_seconds() for item in array.flat], array.shape)
    if array.dtype.kind == "M":
        raise TypeError("a date is no number; only the times of a replay can be dates")
    if array.dtype.kind == "m":
        array = array / np.timedelta64(1, "s")
    return np.ma.filled(array.astype(float), np.nan)


def _shaped(value: ArrayLike, shape: tuple[int, ...], what: str) -> Array:
    array = _numbers(value)
    if array.shape != shape and not (array.size == 1 == np.prod(shape)):
        raise ValueError(f"{what} must have the shape {shape}, not {array.shape}")
    return array.reshape(shape)


def _seconds(times: ArrayLike) -> Array:
    clock = np.ma.asarray(times)
    holds_dates = clock.dtype.kind == "M" or isinstance(next(iter(clock.flat), None), datetime)
    seconds = _numbers(clock - clock.ravel()[:1] if holds_dates else clock)
    if seconds.ndim != 1 or not len(seconds) or not (np.diff(seconds, prepend=-np.inf) >= 0).all():
        raise ValueError("the times must be a list of numbers that never decreases")
    if abs(seconds).max() >= UNIT_NEEDED_FROM:
        raise ValueError("the times are too large to be seconds; give them as datetime64")
    return seconds


def _with_vectors(
    columns: Mapping[str, ArrayLike], sizes: Mapping[str, int]
) -> dict[str, ArrayLike]:
    """The columns `v_0`, `v_1` and so on become one, `v`."""
    joined = dict(columns.items())
    for name, size in sizes.items():
        labels = [f"{name}_{index}" for index in range(size)]
        if name not in joined and all(label in joined.keys() - sizes.keys() for label in labels):
            joined[name] = np.stack([_numbers(joined.pop(label)) for label in labels], axis=-1)
    return joined


class Filter:
    """One instance of a generated filter. Every call runs the C that `write` saves."""

    def __init__(self, project: Project) -> None:
        self._project = project
        self._library = Library(project.lower())
        self._interface = self._library.interface
        self._noise = {noise.name: noise.value for noise in self._interface.noises}
        Setup.from_options(self._interface).start(self._library)

    def __copy__(self) -> Filter:
        twin = object.__new__(Filter)
        vars(twin).update(vars(self), _library=copy.copy(self._library), _noise=dict(self._noise))
        return twin

    def __deepcopy__(self, _: object) -> Filter:
        return copy.copy(self)

    @property
    def states(self) -> list[str]:
        """The name of each entry of `state`."""
        return component_labels(self._interface.states)

    @property
    def sensors(self) -> dict[str, list[str]]:
        """For each measurement invariant, the name of each of its readings."""
        return {
            sensor.name: component_labels(sensor.readings) for sensor in self._interface.sensors
        }

    @property
    def state(self) -> Array:
        return self._library.state

    @property
    def covariance(self) -> Array:
        return self._library.covariance

    @property
    def innovation(self) -> float:
        """The normalised innovation squared of the last reading."""
        return self._library.innovation

    @property
    def noise(self) -> dict[str, float]:
        """The number of each noise source. Change them with `set_noise`."""
        return dict(self._noise)

    def init(self, state: ArrayLike, covariance: ArrayLike) -> None:
        """Start again, keeping the noise. `covariance` is a matrix, a diagonal or one variance."""
        size, matrix = self._library.freedom, np.asarray(covariance, float)
        if matrix.ndim == 0:
            matrix = matrix * np.eye(size)
        elif matrix.ndim == 1:
            matrix = np.diag(_shaped(matrix, (size,), "the variances"))
        state = _shaped(state, (self._library.size,), "the state")
        start = state, _shaped(matrix, (size, size), "the covariance")
        # Reset leaves the filter as it was if it refuses them, which Init would not.
        if self._library.call("Reset", *start) is not Status.OK:
            raise ValueError(
                "the state must be finite, and the covariance one that this estimator can hold"
            )
        self._library.call("Init", *start)
        self._library.set_noise(self._noise)

    def set_noise(self, /, **values: float) -> None:
        for name in values.keys() - self._noise.keys():
            raise TypeError(f"there is no noise source '{name}'; there are {list(self._noise)}")
        for name, value in values.items():
            if self._library.set_noise({name: value}) is not Status.OK:
                self._library.set_noise(self._noise)
                raise ValueError(f"the variance of '{name}' must be finite and not negative")
        self._noise |= {name: float(value) for name, value in values.items()}

    def _extras(self, model: Invariant, given: Mapping[str, ArrayLike]) -> list[Array]:
        for name in given.keys() - {extra.name for extra in model.extras}:
            raise TypeError(f"'{model.name}' has no extra '{name}'")

        def value(extra: Variable) -> Array:
            if extra.name not in given and not extra.unused:
                raise TypeError(f"'{model.name}' needs the extra '{extra.name}'")
            numbers = given.get(extra.name, np.zeros(extra.size))
            return _shaped(numbers, (extra.size,), f"'{extra.name}'")

        return [value(extra) for extra in model.extras]

    def predict(self, /, **extras: ArrayLike) -> Status:
        values = self._extras(self._interface.process, extras)
        return self._library.step(0, np.concatenate([[], *values]))

    def update(
        self, readings: ArrayLike, sensor: str | None = None, /, **extras: ArrayLike
    ) -> Status:
        """NaN marks a reading that was not measured. With one sensor, its name may be left out."""
        names = list(self.sensors)
        sensor = names[0] if sensor is None and len(names) == 1 else sensor
        if sensor not in names:
            raise TypeError(f"name the sensor, as one of {names}")
        z = _shaped(readings, (len(self.sensors[sensor]),), "the readings")
        index = names.index(sensor)
        values = self._extras(self._interface.sensors[index], extras)
        return self._library.step(1 + index, np.concatenate([z, *values]))

    def replay(
        self, times: ArrayLike, columns: Mapping[str, ArrayLike], smooth: bool = False
    ) -> Replay:
        """Go on from the present estimate through rows, as `nkf run` does through a log.

        `columns` holds readings, extras and `true_<state>`, each with a row for each time. An extra
        may be one value for all rows.
        """
        time = _seconds(times)
        step = np.diff(time, prepend=time[:1])
        sizes = {name: extra.size for name, extra in extras_of(self._interface).items()}
        sizes |= {channel.name: channel.size for channel in channels_of(self._interface)}
        shaped: dict[str, Array] = {}
        for name, given in _with_vectors(columns, sizes).items():
            if name not in sizes:
                raise ValueError(f"the filter has no use for '{name}'; it takes {list(sizes)}")
            array, shape = _numbers(given), (len(time), sizes[name])
            if name in extras_of(self._interface) and array.ndim == (sizes[name] > 1):
                array = np.tile(array, (len(time), 1))
            shaped[name] = _shaped(array[:, None] if array.ndim == 1 else array, shape, f"'{name}'")
        maker = RowMaker(self._interface, {})
        for name in maker.lacking(list(shaped)):
            raise ValueError(f"the extra '{name}' has no column")
        if smooth:
            require_smoothable(self._project)
        rows = maker.make(time, step, shaped)
        trace = self._library.replay(step, rows.arguments, *smoother.NEEDS[: 4 if smooth else 2])
        states, covariances = trace.states, trace.covariances
        if smooth:
            states, covariances = smoother.smooth(Probe(self._project, smooths=True), rows, trace)
        summary = Summary(self._interface)
        summary.add(rows, trace, states)
        return Replay(states, covariances, trace.status, summary.as_json())

    def write(self, folder: str | PathLike[str]) -> None:
        """Save the C, as `nkf build` does."""
        make_folder(Path(folder))
        write_all({Path(folder, name): text for name, text in self._library.files.items()})
