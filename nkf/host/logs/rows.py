"""Splits one row of text into cells, and says where each of them is."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

from nkf.diagnostics import Span

SPACES = " "
"""As a separator: any run of spaces and tabs."""

# A spreadsheet's #N/A, #DIV/0! or ##### in the first column does not start a comment.
COMMENT = re.compile(
    r"""[ \t]*+"?+(?: \#(?!N/A|NA\b|NV\b|NAME\?|[A-Z/0]{3,6}!|\#++[,;\t]) | % | // )[\#%]*+""",
    re.VERBOSE,
)

_QUOTED = r'"(?P<quoted>(?:[^"]++|"")*+)"'
_UNCLOSED = r'(?P<unclosed>"(?:[^"]++|"")*+\Z)'
_BRACKETED = r"(?:\[[^\]\n]{0,60}+\]|\([^)\n]{0,60}+\))"


class UnclosedQuote(Exception):
    """A quoted cell runs past the end of the text."""

    def __init__(self, offset: int) -> None:
        self.offset = offset


@dataclass(slots=True)
class Row:
    file: str
    line: int
    text: str
    """More than one line if a quoted cell holds a line break."""
    separator: str
    cells: list[str]

    @property
    def is_blank(self) -> bool:
        return not "".join(self.cells).strip()

    def span(self, cell: int | None = None) -> Span:
        """The place of one cell, of the row's end if it has no such cell, or of the whole row."""
        start, end = 0, len(self.text)
        if cell is not None:
            # A quote that was stray in the file has to be stray here too, not unclosed.
            matches = _cells(self.text + '\n"stray\n', 0, self.separator)
            places = [match.span("cell") for match in matches]
            start, end = places[cell] if cell < len(places) else (end, end)
            content = self.text[start:end]
            if content.strip():
                start, end = end - len(content.lstrip()), start + len(content.rstrip())
        *lines_before, before = self.text[:start].split("\n")
        text = before + self.text[start:].partition("\n")[0]
        line = self.line + len(lines_before)
        return Span(self.file, line, len(before) + 1, max(end - start, 1), text)


def read_row(file: str, line: int, text: str, start: int, separator: str) -> Row:
    """The row at `start` in a text that ends with a line break. Raises UnclosedQuote."""
    end = text.index("\n", start)
    content = text[start:end]
    if is_simple(content, separator):
        if separator == SPACES:
            cells = list(filter(None, content.replace("\t", " ").split(" ")))
        else:
            cells = content.split(separator)
        return Row(file, line, content, separator, cells)
    matches = list(_cells(text, start, separator))
    cells = [m["cell"] if m["quoted"] is None else m["quoted"].replace('""', '"') for m in matches]
    return Row(file, line, text[start : matches[-1].end()], separator, cells)


def uncommented(line: str) -> str:
    """The line with spaces in place of its comment mark, if it has one."""
    mark = COMMENT.match(line)
    return re.sub("[#%/]", " ", mark[0]) + line[mark.end() :] if mark else line


def is_simple(text: str, separator: str) -> bool:
    """Whether every separator in the text ends a cell."""
    return '"' not in text and not (separator == SPACES and ("[" in text or "(" in text))


def _cells(text: str, position: int, separator: str) -> Iterator[re.Match[str]]:
    pattern = _cell_pattern(separator)
    while match := pattern.match(text, position):
        if match["unclosed"]:
            raise UnclosedQuote(match.start("unclosed"))
        yield match
        if text[match.end()] == "\n":
            return
        position = match.end() + (separator != SPACES)


@cache
def _cell_pattern(separator: str) -> re.Pattern[str]:
    if separator == SPACES:
        # A unit in brackets stays with the name before it, and may hold spaces.
        word = rf"(?=[^\n])(?:[^ \t\n\[(]++[ ]?(?=[\[(]))?{_BRACKETED}?[^ \t\n]*+"
        cell = rf"{_QUOTED}(?=[ \t\n])|{_UNCLOSED}|{word}"
        return re.compile(rf"[ \t]*+(?P<cell>{cell})[ \t]*+")
    ends = re.escape(separator) + r"\n"
    return re.compile(rf"(?P<cell>[ ]*+(?:{_QUOTED}[ ]*+(?=[{ends}])|{_UNCLOSED})|[^{ends}]*+)")
