"""Finds the header among the titles and comments at the top of a log, and the units under it."""

import re
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace

from nkf.diagnostics import NkfError, Span, did_you_mean, error, listed
from nkf.host.logs.channels import Channel
from nkf.host.logs.header import NUMERIC, Header, is_all_units
from nkf.host.logs.headings import Heading, loosely
from nkf.host.logs.limits import MAX_COLUMNS, MAX_HEADER_LENGTH, MAX_HEADER_LINES
from nkf.host.logs.mapping import Mapping, Redirection
from nkf.host.logs.rows import COMMENT, SPACES, Row, UnclosedQuote, read_row, uncommented

_SEPARATORS = ("\t", ";", ",", "|", SPACES)
_EXCEL_SEPARATOR_LINE = re.compile(r'"?sep=([\t -!#-/:-@|~])"?[ ,;\t]*\n', re.IGNORECASE)
_MOST_CANDIDATES = 16
# A header that names no channel may be part of a title ('Time,Operator') until more rows follow.
_ROWS_THAT_PROVE_A_HEADER = 3


def find_header(file: str, text: str, channels: Sequence[Channel], mapping: Mapping) -> Header:
    """The header in the opening text of a log. Raises NkfError if there is none."""
    search = _Search(file, text, channels, mapping)
    return search.with_units(search.best_header())


class _Search:
    def __init__(self, file: str, text: str, channels: Sequence[Channel], mapping: Mapping) -> None:
        self._file, self._text, self._mapped_time = file, text, mapping.time
        declared = _EXCEL_SEPARATOR_LINE.match(text)
        self._separators = (declared[1],) if declared else _SEPARATORS
        self._start = declared.end() if declared else 0
        self._time_keys = _keys(mapping.time) if mapping.time else None
        self._channel_keys = {
            loosely(name)
            for channel in channels
            for index in range(channel.size)
            for name in channel.column_names(index)
            if not channel.is_time
        }.union(*map(_keys, mapping.components.values()))

    def best_header(self) -> Header:
        candidates: deque[Header] = deque(maxlen=_MOST_CANDIDATES)
        best: Header | None = None
        rows_seen = 0
        for line, start in self._lines(self._start):
            is_comment = bool(COMMENT.match(self._text, start))
            rows = self._splits(line, start)
            above = [
                replace(header, first_row=row)
                for header in ([] if is_comment else candidates)
                if (row := rows.get(header.row.separator)) and header.has_time(row)
            ]
            if above:
                nearest = max(above, key=_rank)
                if best is None or nearest.channels_named:
                    best = nearest
                rows_seen += 1
                if best.channels_named or rows_seen == _ROWS_THAT_PROVE_A_HEADER:
                    break
            elif found := [h for r in rows.values() if (h := self._header(r, start, is_comment))]:
                candidates.append(max(found, key=lambda header: header.channels_named))
        if candidates and not (best and best.channels_named):
            best = max([best, *candidates] if best else candidates, key=_rank)
        if best is None:
            raise self._no_header()
        return best

    def with_units(self, header: Header) -> Header:
        for line, start in self._lines(header.end):
            row = self._splits(line, start).get(header.row.separator)
            if row and row.is_blank:
                continue
            if row and header.has_units_in(row, bool(COMMENT.match(self._text, start))):
                return replace(header, units=row, end=start + len(row.text) + 1)
            break
        return header

    def _lines(self, start: int) -> Iterator[tuple[int, int]]:
        """The number and offset of each line that is not empty."""
        line = self._text.count("\n", 0, start) + 1
        limit = min(len(self._text), MAX_HEADER_LENGTH)
        while start < limit and line <= MAX_HEADER_LINES + _ROWS_THAT_PROVE_A_HEADER:
            end = self._text.index("\n", start)
            if self._text[start:end].strip():
                yield line, start
            line, start = line + 1, end + 1

    def _splits(self, line: int, start: int) -> dict[str, Row]:
        """The line as each separator would split it, with any comment mark blanked out."""
        text, content = self._text, self._text[start : self._text.index("\n", start) + 1]
        if COMMENT.match(content):
            text, start = uncommented(content), 0
        rows: dict[str, Row] = {}
        for separator in self._separators:
            if content.count(separator) > MAX_COLUMNS and separator != SPACES:
                raise self._too_wide(line, content)
            try:
                rows[separator] = read_row(self._file, line, text, start, separator)
            except UnclosedQuote:
                continue
        return rows

    def _header(self, row: Row, start: int, is_comment: bool) -> Header | None:
        """The row as a header, if it names a time column."""
        if row.separator == SPACES and len(self._separators) > 1 and re.search("[,;]", row.text):
            return None
        headings = [Heading.parse(*cell) for cell in enumerate(row.cells[: MAX_COLUMNS + 1])]
        times = [heading for heading in headings if self._could_be_time(heading)]
        if not times:
            return None
        if len(headings) > MAX_COLUMNS:
            raise self._too_wide(row.line, row.text)
        time = min(times, key=lambda heading: _is_among(heading, self._channel_keys))
        named = sum(_is_among(heading, self._channel_keys) for heading in headings)
        return Header(row, headings, time.index, named, is_comment, start + len(row.text) + 1)

    def _could_be_time(self, heading: Heading) -> bool:
        if self._time_keys is None:
            return heading.time_name is not None
        return _is_among(heading, self._time_keys)

    def _too_wide(self, line: int, text: str) -> NkfError:
        return error(
            f"this line has more than the limit of {MAX_COLUMNS:,} columns",
            Span(self._file, line, text=text[:200]),
            "a log has one row for each time, and one column for each quantity",
        )

    def _no_header(self) -> NkfError:
        """Blames the last line of words above the first line of numbers."""
        words: Row | None = None
        for line, start in self._lines(self._start):
            rows = self._splits(line, start).values()
            row = next((row for row in rows if len(row.cells) > 1), next(iter(rows), None))
            if row is None or row.is_blank:
                continue
            if not any(map(NUMERIC.match, row.cells)):
                if not (words and is_all_units(row)):
                    words = row
            elif words is None and NUMERIC.match(row.text):
                fix = "add a first line that names the columns, such as 't,gyro_z'"
                return error("the log has no header", row.span(), fix)
            elif words and len(row.cells) >= len(words.cells) > 1:
                return self._no_time_column(words)
        if not self._text.strip() and self._text.count("\n") < MAX_HEADER_LINES:
            return error("the log is empty", Span(self._file))
        if words and self._text.count("\n") < MAX_HEADER_LINES:
            return self._no_time_column(words)
        return error(
            f"found no header with a time column in the first {MAX_HEADER_LINES:,} lines",
            Span(self._file),
            "a log is a table whose header names a column t, time or timestamp",
        )

    def _no_time_column(self, row: Row) -> NkfError:
        names = [name for cell in row.cells if (name := Heading.parse(0, cell).name[:60])]
        if self._mapped_time:
            return no_such_column(self._mapped_time, names, row.span())
        likely = next((name for name in names if re.search("(?i)time|date|stamp", name)), "COLUMN")
        return error(
            f"the log has no time column; its columns are {listed(names)}",
            row.span(),
            f"call the time column t, time or timestamp, or pass --map 'time={likely}'",
        )


def no_such_column(redirection: Redirection, names: list[str], header: Span) -> NkfError:
    wanted = redirection.choices[-1].names[0]
    return error(
        f"{redirection.option}: the log has no column '{wanted}'",
        header,
        did_you_mean(wanted, [name[:60] for name in names]) or f"its columns are {listed(names)}",
    )


def _keys(redirection: Redirection) -> set[str]:
    return {loosely(name) for choice in redirection.choices for name in choice.names}


def _is_among(heading: Heading, keys: set[str]) -> bool:
    return bool(heading.text) and (heading.key in keys or loosely(heading.text) in keys)


def _rank(header: Header) -> tuple[bool, bool, bool, bool, int]:
    """Of the lines that could be the header, the one with the highest rank is."""
    first = header.first_row
    fits = first is not None and header.fits(first)
    return (
        header.channels_named > 0,
        fits,
        first is not None,
        not header.is_comment,
        header.row.line,
    )
