"""Turns the time column into seconds and steps, keeping every digit of an epoch time."""

import math
import shlex
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from nkf.host.logs.cells import BadCell, Cells, shown
from nkf.host.logs.dates import DateReader, Instants, Integers, is_date_like, missing_time
from nkf.host.logs.decimals import scan
from nkf.host.logs.limits import MAX_SECONDS, UNIT_NEEDED_FROM
from nkf.host.logs.numbers import NumberReader
from nkf.host.logs.units import Unit

Floats = NDArray[np.float64]

# Below this, a double holds a time to a tenth of a nanosecond.
_ORIGIN_NEEDED_FROM = 1e6
_POWERS_OF_TEN = np.array([10**power for power in range(19)], np.uint64)


class Clock:
    """Reads a log's times, block after block. The first time decides how all are read."""

    def __init__(
        self, name: str, find_unit: Callable[[], Unit | None], numbers: NumberReader
    ) -> None:
        self.previous = ""
        """The time of the last row of the blocks so far, as it was written."""
        self._name = name
        self._find_unit = find_unit
        self._numbers = numbers
        self._holds_dates = False
        self._unit: Unit | None = None
        self._dates = DateReader()
        self._origin: int | None = None

    @property
    def origin(self) -> int:
        return self._origin or 0

    def read(self, cells: Cells) -> tuple[Floats, Floats]:
        """Seconds since the origin, and since the row before. Raises BadCell."""
        if not self.previous:
            self._start(cells.text(0))
        before = Cells.of([[self.previous or cells.text(0)]]).flat()
        if self._holds_dates:
            time, step = self._from_instants(self._dates.read, cells, before)
        else:
            time, step = self._from_numbers(cells, before)
        if (step < 0).any():
            raise self._backwards(cells, int((step < 0).argmax()))
        return time, step

    def move_past(self, cells: Cells) -> None:
        """Make the last of these times the one that the next block follows."""
        self.previous = cells.text(len(cells) - 1)

    def _start(self, first: str) -> None:
        self._holds_dates, self._dates, self._origin = is_date_like(first), DateReader(), None
        # Over dates, brackets hold something other than a unit, as in 'time (UTC)'.
        is_number = not self._holds_dates and any(map(str.isdigit, first))
        self._unit = self._find_unit() if is_number else None

    def _from_numbers(self, cells: Cells, before: Cells) -> tuple[Floats, Floats]:
        ticks = self._numbers.read(cells)
        seconds = self._in_seconds(ticks)
        in_range = np.abs(seconds) < (MAX_SECONDS if self._unit else UNIT_NEEDED_FROM)
        if not in_range.all():
            row = int(in_range.argmin())
            raise self._out_of_range(cells.text(row), abs(seconds[row]), row)
        if self._origin is None and abs(seconds[0]) < _ORIGIN_NEEDED_FROM:
            self._origin = 0
        if self._origin == 0:
            return seconds, self._in_seconds(np.diff(ticks, prepend=self._numbers.read(before)))
        return self._from_instants(self._exact, cells, before)

    def _in_seconds(self, ticks: Floats) -> Floats:
        return self._unit.to_si(ticks) if self._unit else ticks

    def _from_instants(
        self, read: Callable[[Cells], Instants], cells: Cells, before: Cells
    ) -> tuple[Floats, Floats]:
        now, start = read(cells), read(before)
        if self._origin is None:
            first = int(now.seconds[0])
            self._origin = 0 if self._holds_dates and abs(first) < _ORIGIN_NEEDED_FROM else first
        return _join(now.seconds - self._origin, now.nanoseconds), _join(
            np.diff(now.seconds, prepend=start.seconds),
            np.diff(now.nanoseconds, prepend=start.nanoseconds),
        )

    def _exact(self, cells: Cells) -> Instants:
        """Numbers that are known to be in range, rounded down to a nanosecond."""
        tick = Fraction(repr(self._unit.scale)) if self._unit else Fraction(1)
        tick_exponent = round(math.log10(tick))
        decimals = scan(cells, self._numbers.mark)
        places = -(decimals.exponent + tick_exponent)
        is_easy = decimals.fits & ~decimals.is_negative & (places >= 0) & (places <= 18)
        is_easy &= tick == Fraction(10) ** tick_exponent

        seconds, rest = np.divmod(decimals.significand, _POWERS_OF_TEN.take(places, mode="clip"))
        attoseconds = rest * _POWERS_OF_TEN.take(18 - places, mode="clip")
        result = Instants(seconds.astype(np.int64), attoseconds.astype(np.int64) // 10**9)
        rows = np.flatnonzero(~is_easy)
        for row, raw in zip(rows.tolist(), cells[rows].raw(), strict=True):
            text = self._numbers.respell(raw.decode(), row)
            # Zero is set apart because its exponent can be of any size.
            above, below = Decimal(text).as_integer_ratio() if float(text) else (0, 1)
            nanoseconds = above * tick.numerator * 10**9 // (below * tick.denominator)
            result.seconds[row], result.nanoseconds[row] = divmod(nanoseconds, 10**9)
        return result

    def _out_of_range(self, cell: str, seconds: float, row: int) -> BadCell:
        if math.isnan(seconds):
            return missing_time(row)
        if self._unit or seconds >= 1e20:
            return BadCell(
                row,
                f"the time {shown(cell)} is beyond the limit of {MAX_SECONDS:g} s",
                "check the value, and the unit of the time column",
            )
        unit = "ms" if seconds < 1e14 else "us" if seconds < 1e17 else "ns"
        return BadCell(
            row,
            f"the time {shown(cell)} has no unit, and is too large to be in seconds",
            f"name the unit in the header, as in '{self._name} [{unit}]', "
            f"or pass --map {shlex.quote(f'time={self._name}:{unit}')}",
        )

    def _backwards(self, cells: Cells, row: int) -> BadCell:
        previous = cells.text(row - 1) if row else self.previous
        fix = "if the clock restarted or rolled over, split the log here; else sort the rows"
        if self._holds_dates:
            fix += "; times need a date to pass midnight, and a zone to pass a change of the clocks"
        message = f"time goes backwards, from {shown(previous)} to {shown(cells.text(row))}"
        return BadCell(row, message, fix)


def _join(seconds: Integers, nanoseconds: Integers) -> Floats:
    """The sum is exact for up to 104 days, so only the division rounds."""
    return (seconds.astype(np.float64) * 1e9 + nanoseconds) / 1e9
