"""Reads textual IR, and finds the dialects and passes of every installed package."""

from __future__ import annotations

import bisect
import functools
import math
import os
import re
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp, UnknownLoc
from xdsl.ir import Operation
from xdsl.parser import Parser
from xdsl.universe import Universe
from xdsl.utils.exceptions import DiagnosticException, ParseError
from xdsl.utils.mlir_lexer import MLIRTokenKind, StringLiteral

from nkf.diagnostics import NkfError, Span, error, warn
from nkf.dialects.base import location_of, span_of
from nkf.text import decode
from nkf.tools.reporting import remember_source

LARGEST_IR = 256 << 20
DEEPEST_IR = 300
LARGEST_CONSTANT = 1 << 22
WIDEST_INTEGER = 1 << 16
_LONGEST_MESSAGE = 300
# xDSL recurses on brackets, backtracks without end on a bad string, and allocates whatever a
# constant's shape or an integer's width asks for.
_COSTLY = re.compile(
    r"""
      "(?: [^"\\\n\v\f] | \\["nt\\] | \\[0-9a-fA-F]{2} )*+" | //.* | -> | >=
    | (?P<bad_string> " )
    | (?P<opening> [(\[{<] )
    | (?P<closing> > (?= \s*:\s*\w+\s*< (?P<sides> (?:\s*\d+\s*x)++ ) ) | [)\]}>] )
    | (?<![\w%@^$.]) [su]?i (?P<width> \d{5,}+ )
    """,
    re.VERBOSE | re.ASCII,
)
_TABLES = ("all_dialects", "all_passes", "all_targets", "all_frontends")


def _guarded(plug_in: str, name: str, factory: Callable[[], Any]) -> Callable[[], Any]:
    def load() -> Any:
        try:
            return factory()
        except Exception as fault:
            raise error(
                f"the plug-in '{plug_in}' is broken: cannot load '{name}': {fault!r}"
            ) from None

    return load


@functools.cache
def installed_universe() -> Universe:
    """Like xDSL's multiverse, but a broken or clashing plug-in is reported and left out."""
    merged = Universe()
    own_first = sorted(
        entry_points(group="xdsl.universe"), key=lambda e: (e.name not in ("xdsl", "nkf"), e.name)
    )
    for entry in own_first:
        try:
            universe = entry.load()
            tables = [dict(getattr(universe, table)) for table in _TABLES]
        except (Exception, SystemExit) as fault:
            warn(
                f"the plug-in '{entry.name}' ({entry.value}) is broken, and is left out: {fault!r}"
            )
            continue
        for table, offered in zip(_TABLES, tables, strict=True):
            for name, factory in offered.items():
                if name in getattr(merged, table):
                    warn(f"the plug-in '{entry.name}' defines '{name}' again, which is ignored")
                else:
                    getattr(merged, table)[name] = _guarded(entry.name, name, factory)
    return merged


def read_input(path: str | None) -> tuple[str, bytes]:
    """The name and the content of a file or, for None or `-`, of standard input."""
    name = "<stdin>" if path in (None, "-") else str(path)
    if path in (None, "-") and sys.stdin is None:
        raise error("standard input is closed", help="name a file to read")
    try:
        with sys.stdin.buffer if path in (None, "-") else Path(name).open("rb") as stream:
            content = stream.read(LARGEST_IR + 1)
    except OSError as fault:
        raise error(f"cannot read '{name}': {fault.strerror}") from None
    if len(content) > LARGEST_IR:
        raise error(f"the input is larger than {LARGEST_IR >> 20} MiB", Span(name, 1, text=""))
    if path in (None, "-"):
        remember_source(name, decode(content))
    return name, content


def one_line(message: object) -> str:
    line = " ".join(str(message).split())
    return line if len(line) <= _LONGEST_MESSAGE else line[:_LONGEST_MESSAGE] + "..."


def _exceeds(digits: list[str], limit: int) -> bool:
    """Whether the product of these numbers is above the limit, without converting long ones."""
    return sum(map(len, digits)) > 100 or math.prod(map(int, digits)) > limit


class _Text:
    """A file, or the part of one that begins on `first_line`."""

    def __init__(self, content: str, name: str, first_line: int) -> None:
        self.content, self.name, self.first_line = content, name, first_line
        self._line_starts = [0, *(match.end() for match in re.finditer("\n", content))]

    def span_at(self, position: int, length: int = 1) -> Span:
        line = bisect.bisect_right(self._line_starts, position) - 1
        column = position - self._line_starts[line] + 1
        return Span(self.name, self.first_line + line, column, length)

    def screen(self) -> None:
        """Refuse what xDSL's parser would take long over, or explain badly."""
        if "\0" in self.content:
            raise error("this is a binary file, not textual IR", Span(self.name, 1, text=""))
        if not self.content.strip():
            raise error("the input is empty", Span(self.name, self.first_line, text=""))
        depth = 0
        for match in _COSTLY.finditer(self.content):
            depth = max(depth + bool(match["opening"]) - bool(match["closing"]), 0)
            if depth > DEEPEST_IR:
                message = f"this is nested more than {DEEPEST_IR} deep"
            elif match["bad_string"]:
                message = "this string has no closing quote, or has an unknown escape"
            elif match["sides"] and _exceeds(re.findall(r"\d+", match["sides"]), LARGEST_CONSTANT):
                message = f"this has more than {LARGEST_CONSTANT:,} elements"
            elif match["width"] and _exceeds([match["width"]], WIDEST_INTEGER):
                message = f"this has more than {WIDEST_INTEGER:,} bits"
            else:
                continue
            raise error(message, self.span_at(match.start(), len(match[0])))


class _LocatingParser(Parser):
    """Gives an op that has no location of its own its place in the text."""

    def __init__(self, context: Context, text: _Text) -> None:
        self.text = text
        super().__init__(context, text.content, text.name)

    def parse_operation(self) -> Operation:
        start = self.pos
        op = super().parse_operation()
        if isinstance(op.location, UnknownLoc):
            op.location = location_of(self.text.span_at(start))
        return op

    def parse_optional_str_literal(self) -> str | None:
        """xDSL prints a string such as "θ" with escapes, and would read that back as bytes."""
        token = self._current_token
        if token.kind is not MLIRTokenKind.BYTES_LIT:
            return super().parse_optional_str_literal()
        try:
            string = StringLiteral.from_span(token.span).string_contents
        except UnicodeDecodeError:
            return None
        self._consume_token()
        return string


def parse_ir(context: Context, content: str, name: str, first_line: int = 1) -> ModuleOp:
    text = _Text(content, name, first_line)
    text.screen()
    sys.setrecursionlimit(max(sys.getrecursionlimit(), 40 * DEEPEST_IR))
    parser = None
    try:
        parser = _LocatingParser(context, text)
        module = parser.parse_module()
    except ParseError as fault:
        message, span = one_line(fault.msg), text.span_at(fault.span.start, fault.span.len)
        # xDSL has read past an op's name by the time that it finds it unknown.
        if unknown := re.search(r"[Oo]peration '?([\w.$]+)'? is not registered", message):
            start = content.rfind(unknown[1], 0, fault.span.end)
            span = text.span_at(start, len(unknown[1])) if start >= 0 else span
        raise error(message[:1].lower() + message[1:], span) from None
    except NkfError:
        raise
    except Exception as fault:
        # xDSL reports much malformed input as a failed assertion or conversion.
        reason = one_line(fault) or type(fault).__name__
        raise error(f"malformed IR: {reason}", text.span_at(parser.pos if parser else 0)) from None
    if isinstance(module.location, UnknownLoc):
        module.location = location_of(Span(name, first_line))
    return module


def _op_in_hand(fault: Exception) -> Operation | None:
    """The op that the innermost function was working on."""
    for frame, _ in reversed(list(traceback.walk_tb(fault.__traceback__))):
        for value in frame.f_locals.values():
            if isinstance(value, Operation) and getattr(value, "location", None) and span_of(value):
                return value
    return None


@contextmanager
def blaming_input(worker: str, module: ModuleOp) -> Iterator[None]:
    """Locate whatever goes wrong. Hand-written IR can verify and still break a pass's premises."""
    try:
        yield
    except (NkfError, BrokenPipeError, MemoryError):
        raise
    except DiagnosticException as fault:
        raise error(one_line(fault), span_of(module)) from None
    except Exception as fault:
        if os.environ.get("NKF_TRACEBACK"):
            raise
        message = f"{worker} cannot handle this IR: {one_line(repr(fault))}"
        help = "if nkf wrote it, set NKF_TRACEBACK=1 to see where, and please report it"
        raise error(message, span_of(_op_in_hand(fault) or module), help) from None
