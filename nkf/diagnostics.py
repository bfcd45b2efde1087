"""Errors and warnings about a user's input, and how they are shown."""

from __future__ import annotations

import difflib
import heapq
import unicodedata
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from nkf.text import decode

_EXCERPT_WIDTH = 120
_LONGEST_MISSPELLING = 100
_SHORTLIST = 200
_LARGEST_QUOTED_FILE = 16 << 20


@dataclass(frozen=True)
class Span:
    """A place in a file. Lines and columns count from 1; line 0 means the file as a whole."""

    file: str
    line: int = 0
    column: int = 1
    length: int = 1
    text: str | None = field(default=None, compare=False, repr=False)
    """The line to quote. When None, it is read from the file."""

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}" if self.line else self.file


@dataclass(frozen=True)
class Diagnostic:
    message: str
    span: Span | None = None
    severity: Literal["error", "warning", "note"] = "error"
    help: str | None = None
    notes: tuple[Diagnostic, ...] = ()

    def __str__(self) -> str:
        lines = [_printable(f"{self.span or 'nkf'}: {self.severity}: {self.message}")]
        if self.span is not None:
            lines += _excerpt(self.span)
        if self.help:
            lines.append(_printable(f"  help: {self.help}"))
        return "\n".join(lines + [str(note) for note in self.notes])


class NkfError(Exception):
    """A fault in the user's input. The tools print it and exit with status 1."""

    def __init__(self, *diagnostics: Diagnostic) -> None:
        super().__init__(*diagnostics)
        self.diagnostics = diagnostics

    def __str__(self) -> str:
        return "\n".join(map(str, self.diagnostics))


class UsageError(NkfError):
    """A fault in the options rather than in a file."""

    def __init__(self, message: str, help: str | None = None) -> None:
        super().__init__(Diagnostic(message, help=help))


class NkfWarning(UserWarning):
    """Carries one `Diagnostic` through Python's `warnings`, so that any host can show it."""


def error(
    message: str, span: Span | None = None, help: str | None = None, *notes: Diagnostic
) -> NkfError:
    """An exception to raise for one fault."""
    return NkfError(Diagnostic(message, span, "error", help, notes))


def note(message: str, span: Span | None) -> Diagnostic:
    return Diagnostic(message, span, "note")


def warn(
    message: str, span: Span | None = None, help: str | None = None, *notes: Diagnostic
) -> None:
    warnings.warn(NkfWarning(Diagnostic(message, span, "warning", help, notes)), stacklevel=2)


def did_you_mean(name: str, candidates: Iterable[str]) -> str | None:
    """Help text that offers the candidate closest to a misspelt name, if one is close."""
    if len(name) > _LONGEST_MISSPELLING:
        return None
    by_folded = {candidate.casefold(): candidate for candidate in candidates if candidate != name}
    folded, letters = name.casefold(), set(name.casefold())

    def rough_distance(other: str) -> int:
        return len(letters.symmetric_difference(other)) + abs(len(other) - len(folded))

    # difflib is too slow to try on every name of a generated model.
    shortlist = heapq.nsmallest(_SHORTLIST, by_folded, key=rough_distance)
    close = difflib.get_close_matches(folded, shortlist, n=1, cutoff=0.65)
    return f"did you mean '{by_folded[close[0]]}'?" if close else None


def listed(names: Iterable[str], most: int = 12) -> str:
    """Names in quotes, separated by commas, and cut short if there are many."""
    quoted = [f"'{name}'" for name in names]
    rest = f" and {len(quoted) - most} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + rest


def _printable(text: str) -> str:
    """The text without control characters, which a terminal would obey."""
    return "".join(c if c.isprintable() else " " if c.isspace() else "\ufffd" for c in text)


def _width(text: str) -> int:
    return sum(
        0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1
        for c in text
    )


def _source_line(span: Span) -> str | None:
    if span.text is not None or span.line < 1:
        return span.text
    try:
        path = Path(span.file)
        if not path.is_file() or path.stat().st_size > _LARGEST_QUOTED_FILE:
            return None
        return decode(path.read_bytes()).split("\n")[span.line - 1]
    except (OSError, IndexError, ValueError):
        return None


def _excerpt(span: Span) -> list[str]:
    line = _source_line(span)
    if not line or line.isspace():
        return []
    start = max(span.column - 1, 0)
    first = 0 if start < _EXCERPT_WIDTH - 20 else start - _EXCERPT_WIDTH // 2
    last = first + _EXCERPT_WIDTH
    before = ("..." if first else "") + line[first:start]
    marked = line[start : min(start + span.length, last)]
    after = line[start + len(marked) : last] + ("..." if last < len(line) else "")
    before, marked, after = (_printable(s.replace("\t", "    ")) for s in (before, marked, after))
    number = f"{span.line:>5}"
    underline = " " * _width(before) + "^" + "~" * (_width(marked) - 1)
    return [f"{number} | {before}{marked}{after}".rstrip(), f"{' ' * len(number)} | {underline}"]
