"""Turns named columns into the rows that a filter's loop takes."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from nkf.description import Interface, Variable, component_labels
from nkf.diagnostics import did_you_mean, error, listed, warn
from nkf.dimension import Dimension
from nkf.host.library import Array
from nkf.host.logs import Channel, Log, open_log
from nkf.host.progress import Progress
from nkf.host.setup import extras_of

TRUTH = "true_"
_CELLS_AT_ONCE = 2_000_000


@dataclass(frozen=True)
class Rows:
    time: Array
    step: Array
    arguments: Array
    truth: Array
    """NaN where it is not known."""
    lines: NDArray[np.int64]

    def __len__(self) -> int:
        return len(self.time)

    def __getitem__(self, part: slice) -> Rows:
        return Rows(*(column[part] for column in vars(self).values()))

    @staticmethod
    def join(pieces: Sequence[Rows]) -> Rows:
        columns = zip(*(vars(piece).values() for piece in pieces), strict=True)
        return Rows(*(np.concatenate(column) for column in columns))  # pyright: ignore[reportArgumentType]


class RowMaker:
    """Remembers each extra's last value from one piece of a log to the next."""

    def __init__(self, interface: Interface, constants: Mapping[str, Array]) -> None:
        self.interface = interface
        self.constants = constants
        self.extras = extras_of(interface)
        self._held = {name: np.full(extra.size, np.nan) for name, extra in self.extras.items()}

    def hold(self, name: str, column: Array) -> Array:
        """The column with each empty cell filled from above."""
        stacked = np.vstack([self._held[name], column])
        rows = np.where(np.isnan(stacked), 0, np.arange(len(stacked))[:, None])
        filled = np.take_along_axis(stacked, np.maximum.accumulate(rows), axis=0)
        self._held[name] = filled[-1]
        return filled[1:]

    def lacking(self, available: Sequence[str] | frozenset[str]) -> list[str]:
        given = {*available, *self.constants}
        return [
            name for name, extra in self.extras.items() if not extra.unused and name not in given
        ]

    def make(
        self,
        time: Array,
        step: Array,
        columns: Mapping[str, Array],
        lines: NDArray[np.int64] | None = None,
    ) -> Rows:
        """`columns` has a row for each time and a column for each component."""
        count = len(time)
        extras = {name: self.hold(name, columns[name]) for name in self.extras if name in columns}
        extras |= self.constants

        def column(source: Mapping[str, Array], name: str, variable: Variable) -> Array:
            return np.broadcast_to(source.get(name, np.nan), (count, variable.size))

        blocks: list[Array] = []
        for model in (self.interface.process, *self.interface.sensors):
            blocks += [column(columns, reading.name, reading) for reading in model.readings]
            for extra in model.extras:
                if extra.kind == "step":
                    blocks.append(step[:, None])
                elif extra.unused:
                    blocks.append(np.zeros((count, extra.size)))
                else:
                    blocks.append(column(extras, extra.name, extra))
        truth = np.hstack([column(columns, TRUTH + s.name, s) for s in self.interface.states])
        lines = np.arange(1, count + 1) if lines is None else lines
        return Rows(time, step, np.hstack(blocks), truth, lines)


def channels_of(interface: Interface, only_extras: bool = False) -> list[Channel]:
    """Every column that a filter can use."""
    models = (interface.process, *interface.sensors)
    variables = [e for model in models for e in model.extras if e.kind != "step" and not e.unused]
    if not only_extras:
        variables += [reading for model in models for reading in model.readings]
        variables += [replace(state, name=TRUTH + state.name) for state in interface.states]
    channels: dict[str, Channel] = {}
    for variable in variables:
        dimension = Dimension.parse(variable.dimension)
        channel = Channel(variable.name, dimension, variable.size, variable.unit, variable.erasures)
        first = channels.setdefault(variable.name, channel)
        if (first.dimension, first.size) != (channel.dimension, channel.size):
            message = f"'{variable.name}' has two types in the model, so one column cannot hold it"
            raise error(message, None, "rename one of them")
    return list(channels.values())


class LogRows:
    """A log, read piece by piece for one filter."""

    def __init__(self, log: Log, channels: Sequence[Channel], maker: RowMaker) -> None:
        self.log = log
        self.channels = channels
        self.maker = maker

    def columns(self, values: Array) -> dict[str, Array]:
        ends = np.cumsum([channel.size for channel in self.channels])
        parts = zip(self.channels, np.split(values, ends[:-1], axis=1), strict=False)
        return {channel.name: part for channel, part in parts if channel.name in self.log.found}

    def pieces(self, progress: Progress) -> Iterator[Rows]:
        # A piece is cut so that its covariances stay small even for a large filter.
        most = max(_CELLS_AT_ONCE // len(component_labels(self.maker.interface.states)) ** 2, 16)
        read = 0.0
        for chunk in self.log.chunks():
            rows = self.maker.make(chunk.time, chunk.step, self.columns(chunk.values), chunk.lines)
            for start in range(0, len(rows), most):
                share = min((start + most) / len(rows), 1)
                progress.begin_stage(read + share * (chunk.progress - read))
                yield rows[start : start + most]
                progress.update_stage(1)
            read = chunk.progress

    def whole(self) -> Rows:
        with Progress("reading") as progress:
            return Rows.join(list(self.pieces(progress)))


@contextmanager
def open_rows(
    path: Path,
    interface: Interface,
    constants: Mapping[str, Array],
    mapping: Sequence[str],
    only_extras: bool = False,
) -> Iterator[LogRows]:
    """Opens a log, and checks that it has what the filter needs."""
    channels, maker = channels_of(interface, only_extras), RowMaker(interface, constants)
    with open_log(path, channels, mapping) as log:
        for name in maker.lacking(log.found):
            help = _advice(log, name, f"give --set {name}=VALUE, or --map {name}=COLUMN")
            raise error(f"the log has no column for the extra '{name}'", log.header_span, help)
        _warn_of_ignored_steps(log, interface)
        if not only_extras:
            _check_readings(log, [r.name for sensor in interface.sensors for r in sensor.readings])
        yield LogRows(log, channels, maker)


def _warn_of_ignored_steps(log: Log, interface: Interface) -> None:
    models = (interface.process, *interface.sensors)
    steps = {extra.name for model in models for extra in model.extras if extra.kind == "step"}
    for name in sorted(steps.intersection(log.unused_columns) - {"dt"}):
        message = f"the column '{name}' is not read, as the model's only time is taken as the step"
        warn(message, log.header_span, "to read it, give the process a parameter dt: time as well")


def _advice(log: Log, name: str, otherwise: str) -> str:
    """For a column that is missing: a spare one that may be meant."""
    longer = [c for c in log.unused_columns if c.lower().startswith(f"{name.lower()}_")]
    close = f"did you mean '{longer[0]}'?" if longer else did_you_mean(name, log.unused_columns)
    return f"{close} Then give --map {name}=COLUMN[:UNIT]" if close else otherwise


def _check_readings(log: Log, readings: Sequence[str]) -> None:
    if not (absent := [name for name in dict.fromkeys(readings) if name not in log.found]):
        return
    span, names = log.header_span, listed(absent)
    help = _advice(log, absent[0], f"name a column with --map {absent[0]}=COLUMN")
    if log.found.isdisjoint(readings):
        raise error(f"the log has no column for any measurement: {names}", span, help)
    warn(f"the log has no column for {names}, which counts as not measured", span, help)
