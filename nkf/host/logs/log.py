"""An open log, which gives its rows in chunks of bounded size."""

import contextlib
import itertools
from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import NDArray

from nkf.diagnostics import NkfError, Span, error, warn
from nkf.host.logs.cells import BadCell, Cells, shown
from nkf.host.logs.channels import Channel
from nkf.host.logs.clock import Clock
from nkf.host.logs.columns import Columns, Reading
from nkf.host.logs.dates import is_date_like, is_plain_date, is_time_of_day
from nkf.host.logs.header_search import find_header
from nkf.host.logs.limits import MAX_HEADER_LENGTH, MAX_HEADER_LINES
from nkf.host.logs.mapping import Mapping, parse_mapping
from nkf.host.logs.numbers import NumberReader, is_start_of_number
from nkf.host.logs.rows import Row
from nkf.host.logs.source import Block, read_blocks
from nkf.host.logs.table import Table, warn_cut_short


@dataclass(frozen=True)
class Chunk:
    """One or more consecutive rows."""

    time: NDArray[np.float64]
    """Seconds since the log's origin."""
    step: NDArray[np.float64]
    """Seconds since the row before; 0 on the log's first row."""
    values: NDArray[np.float64]
    """A column for each component of each channel, in SI units; NaN where there is no value."""
    lines: NDArray[np.int64]
    """The line of the file on which each row starts."""
    progress: float
    """From 0 to 1 through the file. For a pipe it is 0 until the end."""


def open_log(path: Path, channels: Sequence[Channel], mapping: Sequence[str] = ()) -> "Log":
    """Read a log's header and first rows. `mapping` holds `NAME=COLUMN[:UNIT]` texts.

    This and `Log.chunks` raise NkfError for any fault in the file.
    """
    parsed_mapping = parse_mapping(mapping, channels)
    blocks = read_blocks(path)
    try:
        return Log(str(path), blocks, channels, parsed_mapping)
    except BaseException:
        blocks.close()
        raise


class Log:
    found: frozenset[str]
    """The names of the channels that have a column for at least one component."""
    unused_columns: tuple[str, ...]
    header_span: Span
    origin: int
    """Whole seconds taken from every time, so that epoch times lose nothing. Usually 0."""

    def __init__(
        self,
        file: str,
        blocks: Generator[Block, None, None],
        channels: Sequence[Channel],
        mapping: Mapping,
    ) -> None:
        self._blocks = blocks
        opening = _opening(blocks)
        header = find_header(file, opening.text, channels, mapping)
        self._columns = Columns(header, channels, mapping)
        self._table = Table(header, opening.text)
        self._numbers = NumberReader(file, header.row.separator)
        time = self._columns.time.heading
        self._clock = Clock(time.name, self._columns.time_unit, self._numbers)
        self._time_column, self._date = time.index, self._columns.date
        self._header_row, self.header_span = header.row, header.row.span()
        self._erasures = [channel.erasures for channel in channels for _ in range(channel.size)]
        self._value_columns = [reading.column for reading in self._columns.readings]

        chunks = self._read(itertools.chain([opening.from_offset(header.end)], blocks))
        first = next(chunks, None)
        if first is None:
            raise error("the log has a header but no rows", header.row.span())
        self._chunks = itertools.chain([first], chunks)
        self.found = frozenset(self._columns.found)
        self.unused_columns = self._columns.unused
        self.origin = self._clock.origin

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._blocks.close()

    def chunks(self) -> Iterator[Chunk]:
        """The rows that have not been given yet. A log is read only once."""
        return self._chunks

    def _read(self, blocks: Iterator[Block]) -> Iterator[Chunk]:
        unfinished: Block | None = None
        for block in blocks:
            if unfinished:
                block, unfinished = block.after(unfinished), None
            if chunk := self._read_quickly(block):
                yield chunk
            else:
                rows, unfinished = self._table.split_carefully(block)
                yield from self._read_rows(rows, block)

    def _read_quickly(self, block: Block) -> Chunk | None:
        """None unless every line is a sound row. Only the careful way reports faults."""
        if (table := self._table.split_quickly(block)) is None:
            return None
        cells, lines = table
        with contextlib.suppress(BadCell, NkfError):
            chunk = self._convert(cells, lines, block.progress)
            self._table.saw_row_on(int(lines[-1]))
            return chunk
        return None

    def _read_rows(self, rows: list[Row], block: Block) -> Iterator[Chunk]:
        if not rows:
            return
        width = self._table.width
        cells = Cells.of([row.cells[:width] for row in rows])
        try:
            yield self._convert(cells, np.array([r.line for r in rows], np.int64), block.progress)
        except BadCell as fault:
            index, column = divmod(fault.index, width)
            row = rows[index]
            # The rows before it may hold an earlier fault, in a column that is converted later.
            earlier = list(self._read_rows(rows[:index], block))
            if not self._is_cut_short(block, row, column):
                raise error(fault.message, row.span(column), fault.help) from None
            warn_cut_short(row.span(column))
            yield from earlier

    def _is_cut_short(self, block: Block, row: Row, bad_column: int) -> bool:
        """Whether the file ends in the middle of this cell, after some sound rows."""
        last_line = block.first_line + block.text.count("\n") - 1
        ends_file = row.line == last_line and bad_column == len(row.cells) - 1
        if not (ends_file and block.lacked_line_end and self._clock.previous):
            return False
        cell = row.cells[-1]
        if bad_column == self._time_column:
            return len(cell.strip()) < len(self._clock.previous)
        return is_start_of_number(cell)

    def _convert(self, cells: Cells, lines: NDArray[np.int64], progress: float) -> Chunk:
        """Raises BadCell, with an index that counts the table's cells row by row."""
        times, readings = self._times(cells), cells[:, self._value_columns].flat()
        if not self._numbers.mark:
            self._numbers.learn_mark(cells[:, self._number_columns(times)].flat())
        with self._located([self._time_column]):
            time, step = self._clock.read(times)
        with self._located(self._value_columns):
            numbers = self._numbers.read(readings).reshape(len(cells), -1)
        self._clock.move_past(times)

        values = np.full((len(cells), self._columns.slot_count), np.nan)
        for reading, column in zip(self._columns.readings, numbers.T, strict=True):
            values[:, reading.slot] = reading.unit.to_si(column) if reading.unit else column
            self._warn_of_converted_tokens(reading, column, values[:, reading.slot])
        values[:, self._columns.time_slots] = (time + float(self._clock.origin))[:, None]
        return Chunk(time, step, values, lines, progress)

    def _warn_of_converted_tokens(
        self, reading: Reading, cells: NDArray[np.float64], values: NDArray[np.float64]
    ) -> None:
        """Firmware that converts the unit would miss such a token too, so it is not mended here."""
        for token in self._erasures[reading.slot]:
            if len(changed := values[(cells == token) & (values != token)]):
                message = (
                    f"this column holds the erasure token {token:g}, but its unit "
                    f"makes that {changed[0]:g}, which counts as a reading"
                )
                help = "write the token with its unit in the model"
                warn(message, self._header_row.span(reading.column), help)

    def _times(self, cells: Cells) -> Cells:
        """Times of day get their date, if that has a column of its own."""
        times = cells[:, self._time_column]
        if self._date is None:
            return times
        dates = cells[:, self._date.index]
        if not self._clock.previous:
            needs_date = is_time_of_day(times.text(0))
            if needs_date and not is_plain_date(dates.text(0)):
                message = (
                    f"the date {shown(dates.text(0))} is not read, so all rows count as one day"
                )
                warn(message, self.header_span, "write dates as 2024-01-31")
            if not (needs_date and is_plain_date(dates.text(0))):
                self._date = None
                return times
        pairs = zip(dates.raw(), times.raw(), strict=True)
        return Cells.of([[(date + b" " + time).decode()] for date, time in pairs]).flat()

    def _number_columns(self, times: Cells) -> list[int]:
        holds_dates = is_date_like(times.text(0))
        return self._value_columns if holds_dates else [self._time_column, *self._value_columns]

    @contextlib.contextmanager
    def _located(self, columns: list[int]) -> Iterator[None]:
        """Turns a fault's index among these columns into its index in the whole table."""
        try:
            yield
        except BadCell as fault:
            row, position = divmod(fault.index, len(columns))
            fault.index = row * self._table.width + columns[position]
            raise


def _opening(blocks: Iterator[Block]) -> Block:
    """As much of the file as the header is looked for in, and some rows to follow it."""
    opening = next(blocks)
    while not opening.is_last and len(opening.text) < 2 * MAX_HEADER_LENGTH:
        if opening.text.count("\n") > 2 * MAX_HEADER_LINES:
            break
        opening = next(blocks).after(opening)
    return opening
