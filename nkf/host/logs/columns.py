"""Decides which column each channel reads, and in what unit."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass

from nkf.diagnostics import NkfError, error, listed, note, warn
from nkf.dimension import DIMENSIONLESS, TIME
from nkf.host.logs.cells import shown
from nkf.host.logs.channels import TIME_NAMES, Channel
from nkf.host.logs.header import Header
from nkf.host.logs.header_search import no_such_column
from nkf.host.logs.headings import Heading, loosely, without_brackets
from nkf.host.logs.mapping import Mapping, Redirection
from nkf.host.logs.units import Unit, parse_unit

_TIME = Channel("time", TIME, unit="s")


@dataclass(frozen=True)
class Column:
    heading: Heading
    mapped_unit: str = ""
    option: str = ""
    """The `--map` that chose it, if one did."""


@dataclass(frozen=True)
class Reading:
    """Where a component's values come from, and where they go."""

    column: int
    slot: int
    unit: Unit | None


class Columns:
    """A header matched to channels. Raises NkfError where that is ambiguous or impossible."""

    def __init__(self, header: Header, channels: Sequence[Channel], mapping: Mapping) -> None:
        self._header, self._mapping = header, mapping
        self._headings = [heading for heading in header.headings if heading.text]
        self._by_key: dict[str, list[Heading]] = {}
        for heading in self._headings:
            for key in {heading.key, loosely(heading.text)}:
                self._by_key.setdefault(key, []).append(heading)
        self._exact_names = {
            name
            for channel in channels
            for index in range(channel.size)
            for name in channel.column_names(index)
            if not channel.is_time
        }
        self._loosely_taken: dict[int, str] = {}

        self.time = self._time_column()
        self.readings: list[Reading] = []
        self.time_slots: list[int] = []
        self.slot_count = 0
        self.found: set[str] = set()
        for channel in channels:
            self._add(channel)
        used = {self.time.heading.index, *(reading.column for reading in self.readings)}
        self.unused = tuple(h.name for h in self._headings if h.index not in used)
        self.date = next((h for h in self._by_key.get("date", ()) if h.index not in used), None)

    def time_unit(self) -> Unit | None:
        return self._unit(_TIME, "time", self.time, self.time.heading.time_unit)

    def _add(self, channel: Channel) -> None:
        first_slot = self.slot_count
        self.slot_count += channel.size
        if channel.is_time:
            self.time_slots.append(first_slot)
            self.found.add(channel.name)
            return
        columns = [self._column(channel, index) for index in range(channel.size)]
        if not all(columns):
            self._check_missing(channel, columns)
        for index, column in enumerate(columns):
            if column:
                name = channel.column_names(index)[0]
                unit = self._unit(channel, name, column, column.heading.unit)
                if unit is None:
                    self._warn_of_suffix(channel, name, column.heading)
                self.readings.append(Reading(column.heading.index, first_slot + index, unit))
                self.found.add(channel.name)

    def _warn_of_suffix(self, channel: Channel, name: str, heading: Heading) -> None:
        """The end of `vbat_mV` looks like a unit, but that of `flow_in` need not be one."""
        stem, _, suffix = heading.name.rpartition("_")
        if not stem or loosely(heading.name) in map(loosely, self._exact_names):
            return
        try:
            if _checked_unit(suffix, channel) == Unit(channel.dimension):
                return
        except ValueError:
            return
        warn(
            f"the column {shown(heading.name)} is read in {channel.unit or 'SI units'}",
            self._header.row.span(heading.index),
            f"if it is in {suffix}, pass --map {shlex.quote(f'{name}={heading.text}:{suffix}')}",
        )

    def _time_column(self) -> Column:
        if self._mapping.time and (column := self._redirected(self._mapping.time, "time")):
            return column
        redirected = {
            name
            for redirection in self._mapping.components.values()
            for choice in redirection.choices
            for name in choice.names
        }
        times = [h for h in self._headings if h.time_name and h.name not in self._exact_names]
        times = [h for h in times if h.name not in redirected] or times
        if not times:
            raise error(
                "the log has no time column, apart from one that the model reads as something else",
                self._header.row.span(self._header.time_column),
                "add a column called timestamp, or name one with --map timestamp=COLUMN",
            )
        heading = self._only([h for h in times if h.time_name in TIME_NAMES] or times, "time")
        return Column(heading, self._mapping.time_unit, f"--map time=:{self._mapping.time_unit}")

    def _column(self, channel: Channel, index: int) -> Column | None:
        names = channel.column_names(index)
        if redirection := self._mapping.components.get((channel, index)):
            return self._redirected(redirection, names[0])
        exact, loose = self._called(names)
        if exact:
            return Column(self._only(exact, names[0]))
        loose = [h for h in loose if h.name not in self._exact_names and h != self.time.heading]
        if not loose:
            return None
        heading = self._only(loose, names[0])
        rival = self._loosely_taken.setdefault(heading.index, names[0])
        if rival != names[0] and loosely(rival) == loosely(names[0]):
            raise error(
                f"the column {shown(heading.name)} could be '{rival}' or '{names[0]}'",
                self._header.row.span(heading.index),
                "give it the exact name of one of them",
            )
        return Column(heading)

    def _called(self, names: Sequence[str]) -> tuple[list[Heading], list[Heading]]:
        """The columns with one of these names exactly, and those with one in any spelling."""
        matches = {h.index: h for name in names for h in self._by_key.get(loosely(name), ())}
        loose = [matches[index] for index in sorted(matches)]
        return [h for h in loose if h.name in names or h.text in names], loose

    def _redirected(self, redirection: Redirection, name: str) -> Column | None:
        for choice in redirection.choices:
            exact, loose = self._called(choice.names)
            if loose and (not choice.only_with or self._called([choice.only_with])[1]):
                whole = [heading for heading in exact if heading.text in choice.names]
                heading = self._only(whole or exact or loose, name)
                return Column(heading, choice.unit, redirection.option)
        if redirection.is_optional:
            return None
        raise self._no_such_column(redirection)

    def _no_such_column(self, redirection: Redirection) -> NkfError:
        names = [heading.name for heading in self._headings]
        return no_such_column(redirection, names, self._header.row.span())

    def _only(self, headings: list[Heading], name: str) -> Heading:
        first, *others = headings
        if not others:
            return first
        fix = "rename or remove one of them"
        if first.text != others[0].text:
            fix = f"choose one, as in --map {shlex.quote(f'{name}={first.text}')}"
        raise error(
            f"two columns could be '{name}': {shown(first.text)} and {shown(others[0].text)}",
            self._header.row.span(others[0].index),
            fix,
            note("the first is here", self._header.row.span(first.index)),
        )

    def _check_missing(self, channel: Channel, columns: list[Column | None]) -> None:
        redirection = self._mapping.components.get((channel, columns.index(None)))
        if not any(columns):
            if redirection:
                raise self._no_such_column(redirection)
            return
        span = self._header.row.span()
        stem = redirection.choices[-1].names[0].rpartition("_")[0] if redirection else channel.name
        from_one = [f"{stem}_{index + 1}" for index in range(channel.size)]
        if columns[0] is None and self._called(from_one[-1:])[1]:
            raise error(
                f"the columns of '{channel.name}' count from 1, but components count from 0",
                span,
                f"pass --map {shlex.quote(channel.name + '=' + ','.join(from_one))}",
            )
        missing = [channel.column_names(i, stem)[0] for i, c in enumerate(columns) if c is None]
        warn(
            f"'{channel.name}' has no column for {listed(missing)}, which is left empty",
            span,
            "add it, or name its column with --map",
        )

    def _unit(self, channel: Channel, name: str, column: Column, in_header: str) -> Unit | None:
        """The unit that `--map` gives, or else the one in the header or under it."""
        index, units_row = column.heading.index, self._header.units
        under_header = without_brackets(units_row.cells[index]) if units_row else ""
        if column.mapped_unit:
            stated = [(column.mapped_unit, None)]
        else:
            stated = [(in_header, self._header.row), (under_header, units_row)]
        units: list[Unit] = []
        for text, row in stated:
            # A dash in a units row may mean 'not stated' as well as 'dimensionless'.
            if text in ("", "-"):
                continue
            try:
                units.append(_checked_unit(text, channel))
                if units[0] != units[-1]:
                    raise ValueError(f"the unit is '{text}' here, but '{in_header}' in the header")
            except ValueError as problem:
                example = f"{name}={column.heading.text}:{channel.unit or channel.dimension}"
                fix = f"correct it, or give the real unit, as in --map {shlex.quote(example)}"
                if row is None:
                    raise error(f"{column.option}: {problem}") from None
                raise error(str(problem), row.span(index), fix) from None
        return units[0] if units else None


def _checked_unit(text: str, channel: Channel) -> Unit:
    # A model's own name for a derived unit is not in the table, or means something else there.
    is_models_own = text in (channel.unit, str(channel.dimension))
    try:
        unit = parse_unit(text, channel.dimension)
    except ValueError:
        if is_models_own:
            return Unit(channel.dimension)
        raise
    if unit.dimension == channel.dimension:
        return unit
    if is_models_own:
        return Unit(channel.dimension)
    if channel.dimension == DIMENSIONLESS and not channel.unit:
        raise ValueError(f"'{channel.name}' is dimensionless, but the unit '{text}' is not")
    wanted = channel.unit or channel.dimension
    raise ValueError(f"'{channel.name}' is in {wanted}, and '{text}' cannot be converted to that")
