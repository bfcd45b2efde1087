"""Shows errors and warnings, and turns them into exit statuses. A user never sees a traceback."""

from __future__ import annotations

import io
import os
import re
import signal
import sys
import traceback
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

import click

from nkf.diagnostics import Diagnostic, NkfError, NkfWarning, UsageError

_COLOURS = {"error": "red", "warning": "magenta", "note": "cyan", "help": "green"}
_STOPPING = ("SIGINT", "SIGTERM", "SIGHUP")
_unsaved_sources: dict[str, list[str]] = {}


def remember_source(name: str, text: str) -> None:
    """Keep the lines of standard input, so that diagnostics can quote them."""
    _unsaved_sources[name] = text.split("\n")


def _with_source(diagnostic: Diagnostic) -> Diagnostic:
    span = diagnostic.span
    lines = _unsaved_sources.get(span.file, []) if span else []
    if span is not None and span.text is None and 0 < span.line <= len(lines):
        span = replace(span, text=lines[span.line - 1])
    return replace(diagnostic, span=span, notes=tuple(map(_with_source, diagnostic.notes)))


def show(diagnostic: Diagnostic) -> None:
    def colour(match: re.Match[str]) -> str:
        return match[1] + click.style(f"{match[2]}:", fg=_COLOURS[match[2]], bold=True)

    text = str(_with_source(diagnostic))
    if "NO_COLOR" not in os.environ:
        text = re.sub(
            r"^(\S[^|\n]*?: |  )(error|warning|note|help):", colour, text, flags=re.MULTILINE
        )
    click.echo(text, err=True)


def _discard_output() -> None:
    """Python would report a broken standard output again when it flushes at exit."""
    with suppress(io.UnsupportedOperation):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


@contextmanager
def _exiting_on_signals() -> Iterator[None]:
    """Ctrl-C, a kill or a hang-up unwinds, which removes draft files, with a shell's status."""
    numbers = [number for number in signal.Signals if number.name in _STOPPING]
    before = {number: signal.getsignal(number) for number in numbers}
    fatal = [n for n in numbers if before[n] in (signal.SIG_DFL, signal.default_int_handler)]
    for number in fatal:
        signal.signal(number, lambda received, _: sys.exit(128 + received))
    try:
        yield
    finally:
        for number in fatal:
            signal.signal(number, before[number])


@contextmanager
def reporting() -> Iterator[None]:
    # Python has no stream for a descriptor that was closed at the start.
    sys.stdout, sys.stderr = (
        stream or open(os.devnull, "w")  # noqa: SIM115
        for stream in (sys.stdout, sys.stderr)
    )
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    shown: set[Diagnostic] = set()

    def show_warning(message: Warning | str, *_: object, **__: object) -> None:
        if isinstance(message, NkfWarning) and message.args[0] not in shown:
            shown.add(message.args[0])
            show(message.args[0])

    try:
        with warnings.catch_warnings(), _exiting_on_signals():
            warnings.simplefilter("always", NkfWarning)
            warnings.showwarning = show_warning
            yield
    except NkfError as fault:
        if fault.__cause__ and os.environ.get("NKF_TRACEBACK"):
            traceback.print_exception(fault.__cause__)
        for diagnostic in fault.diagnostics:
            show(diagnostic)
        sys.exit(2 if isinstance(fault, UsageError) else 1)
    except BrokenPipeError:
        _discard_output()
        sys.exit(1)
    except OSError as fault:
        where = f" for '{fault.filename}'" if fault.filename else ""
        show(Diagnostic(f"input or output failed{where}: {fault.strerror or fault}"))
        _discard_output()
        sys.exit(1)
    except MemoryError:
        show(Diagnostic("there is not enough memory for this"))
        sys.exit(1)
    except Exception as fault:
        if os.environ.get("NKF_TRACEBACK"):
            raise
        help = "this is a fault in nkf; set NKF_TRACEBACK=1 to see where, and please report it"
        show(Diagnostic(f"internal error: {fault!r}", help=help))
        sys.exit(1)
