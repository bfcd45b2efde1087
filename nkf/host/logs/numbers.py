"""Turns cells into correctly rounded numbers, whichever way the log marks its decimals."""

import re

import numpy as np
from numpy.typing import NDArray

from nkf.diagnostics import Span, warn
from nkf.host.logs.cells import BadCell, Cells, shown
from nkf.host.logs.decimals import scan
from nkf.host.logs.headings import tidy
from nkf.host.logs.limits import MAX_NUMBER_LENGTH

_MISSING = {"", "na", "n/a", "#n/a", "#na", "#nv", "<na>", "null", "none"}
_NAN = re.compile(r"[+-]?(?:nan(?:\(\w*\))?|1\.#(?:qnan|ind)0*)")
_INFINITY = re.compile(r"([+-]?)(?:inf|infinity|∞|1\.#inf0*)")
_LOOK_ALIKES = str.maketrans("−–‐‑’", "----'")

_NUMBER = re.compile(r"[+-]?(?=[.,]?\d)\d*+(?P<mark>[.,]?)\d*+(?:e[+-]?\d++)?", re.ASCII)
_GROUPED = re.compile(
    r"[+-]?[1-9]\d{0,2}(?P<thousands>[., '])\d{3}(?:(?P=thousands)\d{3})*+"
    r"(?:(?!(?P=thousands))(?P<mark>[.,])\d*+)?",
    re.ASCII,
)
_MARK_NAMES = {".": "point", ",": "comma"}


class NumberReader:
    """Reads the numbers of one log, which has one decimal mark throughout."""

    def __init__(self, file: str, separator: str) -> None:
        self._file = file
        self._separator = separator
        self.mark = ""
        """Empty for as long as the log has shown only whole numbers."""

    def learn_mark(self, cells: Cells) -> None:
        """Settle the decimal mark, if it is still open and these cells show it."""
        if self.mark:
            return
        cells = cells[cells.lengths > 0]
        doubtful: dict[str, str] = {}
        for raw in dict.fromkeys(cells[~scan(cells, "").is_plain].raw()):
            text = _simplified(raw.decode())
            plain, grouped = _NUMBER.fullmatch(text), _GROUPED.fullmatch(text)
            if plain and grouped:
                doubtful.setdefault(plain["mark"], text)
            elif (match := plain or grouped) and match["mark"]:
                self.mark = match["mark"]
                return
        # Every mark so far could separate thousands, as in 1,234, so convention has to decide.
        if self._separator == ";" and list(doubtful) == [","]:
            self.mark = ","
        elif list(doubtful) == ["."]:
            self.mark = "."
            if self._separator == ";":
                warn(
                    f"reading the point in numbers such as '{doubtful['.']}' as a decimal point",
                    Span(self._file),
                    "if it separates thousands, export the log without thousands separators",
                )

    def read(self, cells: Cells) -> NDArray[np.float64]:
        """A value for each cell, NaN where it is empty. Raises BadCell."""
        values = np.full(len(cells), np.nan)
        filled = np.flatnonzero(cells.lengths)
        decimals = scan(cells[filled], self.mark)
        floats, is_exact = decimals.floats()
        floats[decimals.is_blank] = np.nan
        values[filled] = floats

        long = filled[decimals.is_plain & ~is_exact]
        values[long] = [float(raw.replace(b",", b".")) for raw in cells[long].raw()]

        odd = filled[~decimals.is_plain & ~decimals.is_blank]
        texts = cells[odd].raw()
        known: dict[bytes, float] = {}
        for index, raw in zip(odd.tolist(), texts, strict=True):
            if raw not in known:
                known[raw] = float(self.respell(raw.decode(), index))
        values[odd] = [known[raw] for raw in texts]
        return values

    def respell(self, cell: str, index: int) -> str:
        """One cell as Python writes numbers. Raises BadCell with the given index."""
        text = _simplified(cell)
        if len(text) > MAX_NUMBER_LENGTH:
            problem = f"is longer than the limit of {MAX_NUMBER_LENGTH:,} characters for a number"
            raise BadCell(
                index, f"{shown(cell)} {problem}", "check the row's quotes and separators"
            )
        plain, grouped = _NUMBER.fullmatch(text), _GROUPED.fullmatch(text)
        if plain and plain["mark"] in ("", self.mark):
            return text.replace(",", ".")
        if plain and grouped:
            raise BadCell(
                index,
                f"{shown(cell)} is ambiguous: its {_MARK_NAMES[plain['mark']]} could separate "
                "thousands or mark decimals",
                "export the log with decimal points and without thousands separators",
            )
        if grouped and grouped["thousands"] != self.mark and grouped["mark"] in (None, self.mark):
            return text.replace(grouped["thousands"], "").replace(",", ".")
        if (match := plain or grouped) and match["mark"] and self.mark:
            raise BadCell(
                index,
                f"{shown(cell)} has a decimal {_MARK_NAMES[match['mark']]}, "
                f"but other numbers in this log have a decimal {_MARK_NAMES[self.mark]}",
                "use one decimal mark throughout",
            )
        if text in _MISSING or _NAN.fullmatch(text):
            return "nan"
        if infinity := _INFINITY.fullmatch(text):
            return infinity[1] + "inf"
        if _NUMBER.match(text) and (text[-1].isalpha() or text[-1] in "%°"):
            fix = "a cell holds just the number; its unit goes in the header, as in 'x [mm]'"
        else:
            fix = (
                "write a number, leave a missing reading empty, or start the line with # to skip it"
            )
        raise BadCell(index, f"{shown(cell)} is not a number", fix)


def is_start_of_number(cell: str) -> bool:
    """Whether more characters could make the cell a number or a word for a missing one."""
    text = _simplified(cell)
    return bool(_NUMBER.fullmatch(text + "0")) or any(word.startswith(text) for word in _MISSING)


def _simplified(cell: str) -> str:
    return tidy(cell).lower().translate(_LOOK_ALIKES)
