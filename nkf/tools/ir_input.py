"""Reads textual IR, and finds the dialects and passes of every installed package."""

from __future__ import annotations

import bisect
import functools
import re
import sys
from collections.abc import Callable
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp, UnknownLoc
from xdsl.ir import Operation
from xdsl.parser import Parser
from xdsl.universe import Universe
from xdsl.utils.exceptions import ParseError

from nkf.diagnostics import NkfError, Span, error, warn
from nkf.dialects.base import location_of
from nkf.text import decode
from nkf.tools.reporting import remember_source

LARGEST_IR = 256 << 20
DEEPEST_IR = 300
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


class _LocatingParser(Parser):
    """Gives an op that has no location of its own its place in the text."""

    def __init__(self, context: Context, text: bytes, name: str, first_line: int) -> None:
        self.name, self.first_line = name, first_line
        self.line_starts = [0, *(match.end() for match in re.finditer(b"\n", text))]
        self._check_depth(text)
        super().__init__(context, text, name)

    def span_at(self, position: int, length: int = 1) -> Span:
        line = bisect.bisect_right(self.line_starts, position) - 1
        return Span(
            self.name, self.first_line + line, position - self.line_starts[line] + 1, length
        )

    def _check_depth(self, text: bytes) -> None:
        depth = 0
        for match in re.finditer(rb'"(?:[^"\\\n]|\\.)*+"?|//.*|->|[][(){}<>]', text):
            depth = max(depth + (match[0] in b"([{<") - (match[0] in b")]}>"), 0)
            if depth > DEEPEST_IR:
                raise error(
                    f"this is nested more than {DEEPEST_IR} deep", self.span_at(match.start())
                )

    def parse_operation(self) -> Operation:
        start = self.pos
        op = super().parse_operation()
        if isinstance(op.location, UnknownLoc):
            op.location = location_of(self.span_at(start))
        return op


def parse_ir(context: Context, text: str, name: str, first_line: int = 1) -> ModuleOp:
    sys.setrecursionlimit(max(sys.getrecursionlimit(), 40 * DEEPEST_IR))
    parser = _LocatingParser.__new__(_LocatingParser)
    try:
        parser.__init__(context, text.encode(), name, first_line)
        module = parser.parse_module()
    except ParseError as fault:
        message = " ".join(str(fault.msg).split())
        raise error(
            message[:1].lower() + message[1:], parser.span_at(fault.span.start, fault.span.len)
        ) from None
    except NkfError:
        raise
    except Exception as fault:
        # xDSL reports much malformed input as a failed assertion or conversion.
        reason = " ".join(str(fault).split())[:300] or type(fault).__name__
        raise error(f"malformed IR: {reason}", parser.span_at(parser.pos)) from None
    if isinstance(module.location, UnknownLoc):
        module.location = location_of(Span(name, first_line))
    return module
