"""A log's header, and how to tell the rows and the units that belong under it."""

import re
from dataclasses import dataclass
from functools import cached_property

from nkf.host.logs.headings import Heading, without_brackets
from nkf.host.logs.rows import Row
from nkf.host.logs.units import parse_unit

NUMERIC = re.compile(r"\s*+[-+−–]?[.,]?[0-9]")
"""The start of a number, a date or a time of day."""


@dataclass(frozen=True)
class Header:
    row: Row
    headings: list[Heading]
    time_column: int
    """A column that could be the time, which is enough to tell a row from a title."""
    channels_named: int
    is_comment: bool
    end: int
    """The offset in the text at which the rows begin."""
    units: Row | None = None
    first_row: Row | None = None

    @cached_property
    def named_width(self) -> int:
        """The number of columns, not counting nameless ones at the end."""
        return max(heading.index for heading in self.headings if heading.text) + 1

    def has_time(self, row: Row) -> bool:
        cells = row.cells
        return self.time_column < len(cells) and bool(NUMERIC.match(cells[self.time_column]))

    def fits(self, row: Row) -> bool:
        beyond = row.cells[len(self.headings) :]
        return len(row.cells) >= self.named_width and not "".join(beyond).strip()

    def has_units_in(self, row: Row, is_comment: bool) -> bool:
        if self.has_time(row) or not self.fits(row) or row.cells == self.row.cells:
            return False
        cells = _sample(row)
        if is_comment:
            is_mostly_units = 2 * sum(map(_is_unit, cells)) > len(cells)
            return is_mostly_units and _is_unit(row.cells[self.time_column])
        cells = [cell for cell in cells if cell != "1"]
        has_number = any(re.fullmatch(r"[-+\d.,eE]*\d", cell) for cell in cells)
        return not has_number and any(map(_is_unit, cells))


def is_all_units(row: Row) -> bool:
    return all(map(_is_unit, _sample(row)))


def _sample(row: Row) -> list[str]:
    """Enough of the cells that are not blank to tell what kind of row this is."""
    return [cell.strip() for cell in row.cells if cell.strip()][:20]


def _is_unit(cell: str) -> bool:
    try:
        parse_unit(without_brackets(cell))
    except ValueError:
        return False
    return True
