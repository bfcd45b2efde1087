"""Many cells as ranges of one buffer, so that numpy can work on all of them at once."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from nkf.host.logs.rows import SPACES, is_simple

WIDEST_CELL = 48
"""How much of each cell `Cells.characters` gives. Numbers and dates are shorter."""

_PADDING = b" " * WIDEST_CELL
_NEWLINE, _QUOTE, _SPACE, _TAB = b'\n" \t'


class BadCell(Exception):
    """A cell that cannot be read. Whoever knows where the cells came from reports it."""

    def __init__(self, index: int, message: str, help: str) -> None:
        super().__init__(message)
        self.index = int(index)
        self.message = message
        self.help = help


@dataclass(frozen=True)
class Cells:
    """An array of cells, which is indexed as a numpy array is."""

    data: bytes
    """UTF-8, with `WIDEST_CELL` bytes to spare at the end."""
    starts: NDArray[np.intp]
    lengths: NDArray[np.intp]

    @staticmethod
    def of(rows: Sequence[Sequence[str]]) -> Cells:
        """A table from rows of equal length, which hold no zero bytes."""
        data = "\0".join(map("\0".join, rows)).encode() + b"\0"
        ends = np.flatnonzero(np.frombuffer(data, np.uint8) == 0)
        return _between(data, _following(ends), ends, len(rows))

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, index: Any) -> Cells:
        return Cells(self.data, self.starts[index], self.lengths[index])

    def flat(self) -> Cells:
        return Cells(self.data, self.starts.ravel(), self.lengths.ravel())

    def raw(self) -> list[bytes]:
        data, ends = self.data, self.starts + self.lengths
        return [data[a:b] for a, b in zip(self.starts.tolist(), ends.tolist(), strict=True)]

    def text(self, index: int) -> str:
        return self[[index]].raw()[0].decode().strip()

    def characters(self) -> NDArray[np.uint8]:
        """Row k holds the k-th byte of every cell, or a space where the cell is shorter."""
        width = int(np.clip(self.lengths.max(initial=0), 1, WIDEST_CELL))
        windows = sliding_window_view(np.frombuffer(self.data, np.uint8), width)
        characters = np.ascontiguousarray(windows[self.starts].T)
        lengths = np.minimum(self.lengths, width).astype(np.uint8)
        inside = np.arange(width, dtype=np.uint8)[:, None] < lengths
        # Arithmetic on bytes is several times faster than np.where.
        return (characters - np.uint8(_SPACE)) * inside + np.uint8(_SPACE)


def split_evenly(text: str, separator: str, width: int) -> tuple[Cells, NDArray[np.int64]] | None:
    """The text as a table, and the index of each row's line.

    None unless each line is empty or has `width` cells, and no quoted cell needs care.
    """
    data = text.encode()
    buffer = np.frombuffer(data, np.uint8)
    is_line_end = buffer == _NEWLINE
    line_ends = np.flatnonzero(is_line_end)
    is_row = np.diff(line_ends, prepend=-1) > 1
    if separator == SPACES:
        if not is_simple(text, separator):
            return None
        is_gap = is_line_end | (buffer == _SPACE) | (buffer == _TAB)
        edges = np.flatnonzero(np.diff(is_gap, prepend=True))
        starts, ends = edges[0::2], edges[1::2]
    else:
        ends = np.flatnonzero(is_line_end | (buffer == ord(separator)))
        starts = _following(ends)
        if not is_row.all():
            is_cell = ~np.isin(ends, line_ends[~is_row])
            starts, ends = starts[is_cell], ends[is_cell]
    cells_so_far = np.searchsorted(ends, line_ends[is_row], side="right")
    if not is_row.any() or (np.diff(cells_so_far, prepend=0) != width).any():
        return None
    if '"' in text:
        quoted = (buffer[starts] == _QUOTE) & (buffer[ends - 1] == _QUOTE) & (ends - starts > 1)
        if 2 * np.count_nonzero(quoted) != text.count('"'):
            return None
        starts, ends = starts + quoted, ends - quoted
    return _between(data, starts, ends, len(cells_so_far)), np.flatnonzero(is_row).astype(np.int64)


def shown(cell: str) -> str:
    """A cell in quotes for a message, cut short if it is long."""
    cell = cell.strip()
    return f"'{cell}'" if len(cell) <= WIDEST_CELL else f"'{cell[:WIDEST_CELL]}...'"


def _following(ends: NDArray[np.intp]) -> NDArray[np.intp]:
    return np.concatenate(([0], ends[:-1] + 1))


def _between(data: bytes, starts: NDArray[np.intp], ends: NDArray[np.intp], rows: int) -> Cells:
    return Cells(data + _PADDING, starts.reshape(rows, -1), (ends - starts).reshape(rows, -1))
