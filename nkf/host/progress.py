"""Shows on standard error how far long work has come. Short work shows nothing."""

from __future__ import annotations

import sys
import time
from typing import Self

_QUIET_SECONDS = 1.0


class Progress:
    def __init__(self, label: str) -> None:
        self.label = label
        self._on_terminal = sys.stderr.isatty()
        self._next = time.monotonic() + _QUIET_SECONDS
        self._shown = False
        self._stage = (0.0, 0.0)

    def begin_stage(self, end: float) -> None:
        """The next part of the work ends at this fraction of the whole."""
        self._stage = (self._stage[1], end)

    def update_stage(self, fraction: float) -> None:
        start, end = self._stage
        self.update(start + fraction * (end - start))

    def update(self, fraction: float | None = None, detail: str = "") -> None:
        if time.monotonic() < self._next:
            return
        self._next = time.monotonic() + (0.1 if self._on_terminal else 3.0)
        share = "" if fraction is None else f" {100 * fraction:3.0f}%"
        text = f"{self.label}{share} {detail}".rstrip()
        print(
            f"\r\033[K{text}" if self._on_terminal else f"{text}\n",
            end="",
            file=sys.stderr,
            flush=True,
        )
        self._shown = True

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._shown and self._on_terminal:
            print("\r\033[K", end="", file=sys.stderr, flush=True)
