"""Cuts the blocks under the header into rows of cells, leaving out lines that are not rows."""

import re

import numpy as np
from numpy.typing import NDArray

from nkf.diagnostics import NkfError, Span, error, warn
from nkf.host.logs.cells import Cells, split_evenly
from nkf.host.logs.header import Header
from nkf.host.logs.headings import tidy
from nkf.host.logs.limits import MAX_LINE_LENGTH, MAX_SKIPPED_LINES
from nkf.host.logs.rows import COMMENT, SPACES, Row, UnclosedQuote, read_row, uncommented
from nkf.host.logs.source import Block

_COMMENT_LINE = re.compile(r"\n" + COMMENT.pattern, COMMENT.flags)


class Table:
    def __init__(self, header: Header, opening_text: str) -> None:
        self._header = header
        self._file, self._separator = header.row.file, header.row.separator
        self.width = header.named_width
        # Some loggers end each row with a separator. Where only one row has a cell too many, its
        # values may have slipped a column, so the header and the first row set what is allowed.
        first = header.first_row
        self._usual_width = len(first.cells) if first and header.fits(first) else self.width
        self._widths = {self.width, len(header.headings), self._usual_width}
        self._opening_lines = set(map(_gist, opening_text[: header.end].split("\n")))
        self._last_row_line = header.row.line
        self._has_rows = False
        self._has_warned = False

    def split_quickly(self, block: Block) -> tuple[Cells, NDArray[np.int64]] | None:
        """The cells and line numbers, if every line has the form of a row, as a header may."""
        text = block.text
        if ("#" in text or "%" in text or "/" in text) and _COMMENT_LINE.search("\n" + text):
            return None
        if (table := split_evenly(text, self._separator, self._usual_width)) is None:
            return None
        cells, lines = table[0], table[1] + block.first_line
        has_extra_values = cells.lengths[:, len(self._header.headings) :].any()
        longest_gap = np.diff(lines, prepend=self._last_row_line).max()
        return None if has_extra_values or longest_gap > MAX_SKIPPED_LINES else (cells, lines)

    def saw_row_on(self, line: int) -> None:
        self._last_row_line, self._has_rows = line, True

    def split_carefully(self, block: Block) -> tuple[list[Row], Block | None]:
        """The rows, and the start of one more if a quoted cell runs on into the next block."""
        rows: list[Row] = []
        text, start, line = block.text, 0, block.first_line
        end_of_content = len(text.rstrip())
        while start < len(text):
            if line - self._last_row_line > MAX_SKIPPED_LINES:
                raise error(
                    f"more than the limit of {MAX_SKIPPED_LINES:,} lines have passed without a row",
                    Span(self._file, line, text=""),
                    "remove the blank lines and comments",
                )
            if COMMENT.match(text, start):
                end = text.index("\n", start) + 1
                self._check_comment(text[start:end], line)
                start, line = end, line + 1
                continue
            try:
                row = read_row(self._file, line, text, start, self._separator)
            except UnclosedQuote as quote:
                return rows, self._unfinished(block.from_offset(start), quote.offset - start)
            start, line = start + len(row.text) + 1, line + row.text.count("\n") + 1
            if not self._header.has_time(row) and self._is_filler(row):
                continue
            is_final = block.is_last and start >= end_of_content
            if is_final and self._has_rows and len(row.cells) < self.width:
                warn_cut_short(row.span(len(row.cells)))
                break
            self._check_shape(row)
            rows.append(row)
            self.saw_row_on(row.line)
        return rows, None

    def _is_filler(self, row: Row) -> bool:
        """Whether it is blank, or repeats a title or header as logs that were joined do."""
        if row.is_blank or _gist(row.text) in self._opening_lines:
            return True
        self._check_is_no_new_header(row)
        return False

    def _check_is_no_new_header(self, row: Row) -> None:
        names = {_gist(cell) for cell in row.cells}
        header_names = [_gist(cell) for cell in self._header.row.cells]
        # Between spaces, any sentence with the word 'time' in it would count.
        is_plausible = self._separator != SPACES or names == set(header_names)
        has_time_name = header_names[self._header.time_column] in names
        if is_plausible and has_time_name and len(row.cells) in self._widths:
            raise error(
                f"this header differs from the one on line {self._header.row.line}",
                row.span(),
                "logs can be joined only if they have the same columns, in the same order",
            )

    def _check_comment(self, text: str, line: int) -> None:
        """A header may start with #, and so may a text column at the front, as in '#3'."""
        if '"' in text or _gist(text) in self._opening_lines:
            return
        row = read_row(self._file, line, text, 0, self._separator)
        if not self._header.has_time(row):
            self._check_is_no_new_header(
                read_row(self._file, line, uncommented(text), 0, row.separator)
            )
        elif self._header.time_column and self._header.fits(row) and not self._has_warned:
            self._has_warned = True
            warn(
                "lines that start like this are skipped as comments, but this one looks like a row",
                row.span(0),
                "if it is a row, remove the mark from its first cell",
            )

    def _check_shape(self, row: Row) -> None:
        count = len(row.cells)
        if count not in self._widths or not self._header.fits(row):
            if count < self.width:
                fix = "give it a cell for each column, or start the line with # to skip it"
                if self._separator == SPACES:
                    fix += "; between spaces, write NaN for a missing value"
            elif self._separator == ",":
                fix = "put quotes around any cell with a comma in it, and use decimal points"
            else:
                fix = "put quotes around any cell with a separator in it"
            cells = "1 cell" if count == 1 else f"{count} cells"
            message = f"this row has {cells}, but the header has {self.width}"
            raise error(message, row.span(min(count, self.width)), fix)
        if "\n" in row.text and self._separator != SPACES:
            # Two stray quotes would otherwise hide all the rows between them in one cell.
            separators = min(line.count(self._separator) for line in row.text.split("\n"))
            if separators >= self.width - 1:
                cell = next(index for index, cell in enumerate(row.cells) if "\n" in cell)
                raise _unclosed(row.span(cell))

    def _unfinished(self, rest: Block, quote: int) -> Block | None:
        if not rest.is_last and len(rest.text) <= MAX_LINE_LENGTH:
            return rest
        line_start = rest.text.rfind("\n", 0, quote) + 1
        rest = rest.from_offset(line_start)
        text, _, following = rest.text.partition("\n")
        span = Span(self._file, rest.first_line, quote - line_start + 1, text=text)
        if following or not rest.lacked_line_end or not self._has_rows:
            raise _unclosed(span)
        warn_cut_short(span)
        return None


def warn_cut_short(span: Span) -> None:
    warn("the last line is cut short, and was skipped", span)


def _unclosed(span: Span) -> NkfError:
    return error("this quote is not closed on its line", span, "close it, or remove it")


def _gist(line: str) -> str:
    return tidy(uncommented(line)).replace(" ", "").replace('"', "").rstrip(",;|").casefold()
