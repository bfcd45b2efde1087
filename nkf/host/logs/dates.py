"""Reads dates and times of day exactly, as whole seconds and nanoseconds."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from nkf.host.logs.cells import WIDEST_CELL, BadCell, Cells, shown

Integers = NDArray[np.int64]

# These match a cell's shape: its bytes with every digit replaced by 0.
_FRACTION = r"(?:[.,](?P<fraction>0+))?"
_ZONE = r"(?P<zone>[ ]?(?:Z|UTC|GMT|(?P<sign>[+-])(?P<zone_hour>00)(?::?(?P<zone_minute>00))?))?"
_TIME_OF_DAY = rf"(?:(?:T|[ ]+)(?P<hour>00?):(?P<minute>00)(?::(?P<second>00){_FRACTION})?{_ZONE})?"
_SHAPES = [
    re.compile(rf"(?:\s|\xc2\xa0)*+{shape}(?:\s|\xc2\xa0)*+".encode(), re.IGNORECASE)
    for shape in (
        rf"(?P<year>0000)[-/](?P<month>00?)[-/](?P<day>00?){_TIME_OF_DAY}",
        rf"(?P<day>00?)\.(?P<month>00?)\.(?P<year>0000){_TIME_OF_DAY}",
        rf"(?P<hour>0{{1,6}}):(?P<minute>00):(?P<second>00){_FRACTION}{_ZONE}",
        r"(?P<minute>00?):(?P<second>00)[.,](?P<fraction>0+)",
    )
]
_DATE_LIKE = re.compile(
    r"\d++(?::\d|[-/.]\w++[-/.]\d{1,4}(?:$|[T ,]))|(?:\d\d? )?[A-Z][a-z]{2,8}[ ,.]+\d"
)
_THOUSANDS = re.compile(r"\d{1,3}(?:\.\d{3})+")
_DAY_OR_MONTH_FIRST = re.compile(r"\d\d?[-/]\d\d?[-/]\d\d")
_USE_ISO = "write times as 2024-01-31T12:00:00.250, as 12:00:00.250, or as a number of seconds"


@dataclass(frozen=True)
class Instants:
    seconds: Integers
    nanoseconds: Integers


def is_date_like(cell: str) -> bool:
    """Whether the cell was meant as a date or time of day, and not as a number."""
    return bool(_DATE_LIKE.match(cell)) and not _THOUSANDS.fullmatch(cell)


def is_time_of_day(cell: str) -> bool:
    return bool(re.match(r"\d\d?:\d\d", cell))


def is_plain_date(cell: str) -> bool:
    """Whether it is a date alone, in a form with only one reading."""
    return bool(re.fullmatch(r"\d{4}[-/]\d\d?[-/]\d\d?|\d\d?\.\d\d?\.\d{4}", cell))


class DateReader:
    """Reads the times of one log. Those without a zone count as UTC."""

    def __init__(self) -> None:
        self._parts: dict[str, bool] = {}
        """Whether the log's times have a date, and a zone."""

    def read(self, cells: Cells) -> Instants:
        """Raises BadCell."""
        characters = cells.characters()
        digits = characters - np.uint8(ord("0"))
        zeroed = np.ascontiguousarray((characters - digits * (digits < 10)).T)
        shapes = zeroed.view(f"S{len(characters)}").ravel()
        shapes[cells.lengths > WIDEST_CELL] = b""
        # A log has few shapes, and all the cells of one have their fields in the same places.
        distinct, first_rows, shape_of_row = np.unique(shapes, True, True)
        result = Instants(np.empty(len(cells), np.int64), np.empty(len(cells), np.int64))
        is_valid = np.empty(len(cells), np.bool_)
        for shape in np.argsort(first_rows).tolist():
            fields = self._fields(distinct.item(shape), cells, first_rows.item(shape))
            rows = np.flatnonzero(shape_of_row == shape)
            instants, is_valid[rows] = _instants(fields, digits[:, rows])
            result.seconds[rows], result.nanoseconds[rows] = instants.seconds, instants.nanoseconds
        if not is_valid.all():
            row = int(is_valid.argmin())
            raise BadCell(row, f"there is no such time as {shown(cells.text(row))}", _USE_ISO)
        return result

    def _fields(self, shape: bytes, cells: Cells, row: int) -> re.Match[bytes]:
        fields = next(filter(None, (pattern.fullmatch(shape) for pattern in _SHAPES)), None)
        if fields is None:
            raise _unreadable(cells.text(row), row)
        for part, field in (("date", "year"), ("time zone", "zone")):
            has_part = fields.groupdict().get(field) is not None
            if self._parts.setdefault(part, has_part) != has_part:
                raise BadCell(
                    row,
                    f"this time has {'a' if has_part else 'no'} {part}, unlike those before it",
                    "write all times in one form",
                )
        return fields


def missing_time(row: int) -> BadCell:
    return BadCell(row, "this row has no time", "give it one, or remove the row")


def _unreadable(cell: str, row: int) -> BadCell:
    if not cell:
        return missing_time(row)
    if _DAY_OR_MONTH_FIRST.match(cell):
        problem = "is ambiguous: in this form, either the day or the month may come first"
    elif re.fullmatch(r"\d+:\d\d", cell):
        problem = "is ambiguous: it could be hours and minutes, or minutes and seconds"
    else:
        problem = "is not a date or time of day in a known form"
    return BadCell(row, f"{shown(cell)} {problem}", _USE_ISO)


def _instants(
    fields: re.Match[bytes], digits: NDArray[np.uint8]
) -> tuple[Instants, NDArray[np.bool_]]:
    """The instants that cells of one shape spell, and which of them exist."""
    present = {name: text for name, text in fields.groupdict().items() if text}

    def field(name: str) -> Integers:
        value = np.zeros(digits.shape[1], np.int64)
        for digit in digits[slice(*fields.span(name))][:9] if name in present else ():
            value = value * 10 + digit
        return value

    hour, minute, second = field("hour"), field("minute"), field("second")
    zone_hour, zone_minute = field("zone_hour"), field("zone_minute")
    is_valid = (minute < 60) & (second < 60) & (zone_hour < 24) & (zone_minute < 60)
    ahead_of_utc = (zone_hour * 60 + zone_minute) * (-1 if present.get("sign") == b"-" else 1)
    seconds = (hour * 60 + minute - ahead_of_utc) * 60 + second
    if "year" in present:
        month, day = field("month"), field("day")
        months = (field("year") - 1970) * 12 + month - 1
        days = _days_before(months) + day - 1
        is_valid &= (month >= 1) & (month <= 12) & (hour < 24)
        is_valid &= (day >= 1) & (days < _days_before(months + 1))
        seconds += days * 86400
    nanoseconds = field("fraction") * 10 ** max(9 - len(present.get("fraction", b"")), 0)
    return Instants(seconds, nanoseconds), is_valid


def _days_before(months_since_1970: Integers) -> Integers:
    return months_since_1970.astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)
