"""Reads a model and everything that it includes."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from nkf.diagnostics import Diagnostic, NkfError, Span, did_you_mean, error, note, warn
from nkf.newton import limits, syntax
from nkf.newton.lexer import tokenize
from nkf.newton.parser import parse
from nkf.text import decode

BUILT_IN = Path(__file__).parent / "include"


@dataclass
class Program:
    """The definitions of a model in the order in which they are read, and the files read."""

    name: str
    definitions: list[syntax.Definition] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)


def read_source(path: Path, wanted_at: Span | None = None) -> bytes:
    try:
        with path.open("rb") as stream:
            return stream.read(limits.BYTES + 1)
    except (OSError, ValueError) as fault:
        reason = getattr(fault, "strerror", None) or fault
        raise error(f"cannot read '{path}': {reason}", wanted_at) from None


def search_order(wanted: Path, folders: Sequence[Path]) -> list[Path]:
    return [*(folder / wanted for folder in folders), BUILT_IN / wanted.name]


def load(path: Path, include_folders: Sequence[Path] = (), content: bytes | None = None) -> Program:
    """Parse a model. With `content`, the path only names it and anchors its includes."""
    loader = _Loader(Program(str(path)), include_folders)
    loader.read(path, read_source(path) if content is None else content)
    if loader.faults:
        raise NkfError(*loader.faults[: limits.DIAGNOSTICS])
    return loader.program


@dataclass
class _Loader:
    program: Program
    include_folders: Sequence[Path]
    faults: list[Diagnostic] = field(default_factory=list)
    seen: set[str] = field(default_factory=set)
    open_files: list[str] = field(default_factory=list)
    bytes_left: int = field(default_factory=lambda: limits.BYTES)
    tokens_left: int = field(default_factory=lambda: limits.TOKENS)

    def read(self, path: Path, content: bytes) -> None:
        name = f"<built-in>/{path.name}" if path.parent == BUILT_IN else str(path)
        self.bytes_left -= len(content)
        if self.bytes_left < 0:
            message = f"the model is too large: more than {limits.BYTES >> 20} MiB of source"
            raise error(message, Span(name, 1, text=""))
        source = decode(content)
        if "\0" in source:
            raise error("this is a binary file, not Newton source", Span(name, 1, text=""))
        tokens = tokenize(name, source, self.tokens_left)
        self.tokens_left -= len(tokens) - 1
        items, faults = parse(tokens)
        self.faults += faults
        self.program.files.append(path)
        self.seen.add(os.path.realpath(path))
        self.open_files.append(os.path.realpath(path))
        included: set[str] = set()
        for item in items:
            if isinstance(item, syntax.Definition):
                self.program.definitions.append(item)
            elif item.path not in included and len(self.faults) < limits.DIAGNOSTICS:
                included.add(item.path)
                self._include(item, path)
        self.open_files.pop()

    def _include(self, include: syntax.Include, includer: Path) -> None:
        path = self._find(include, includer)
        if path is None:
            return
        identity = os.path.realpath(path)
        if identity in self.open_files:
            help = "a file is read only once, so this line does nothing"
            warn(f"include cycle: '{include.path}' is already being read", include.span, help)
        # A user's own copy of a built-in file stands in for it.
        replaced = path.parent == BUILT_IN and any(f.name == path.name for f in self.program.files)
        if identity in self.seen or replaced:
            return
        if len(self.seen) >= limits.FILES:
            raise error(f"the model includes more than {limits.FILES} files", include.span)
        self.read(path, read_source(path, include.span))

    def _find(self, include: syntax.Include, includer: Path) -> Path | None:
        wanted = Path(include.path.replace("\\", "/"))
        # What a built-in file includes is looked for beside the model, so its own copy counts.
        beside = self.program.files[0] if includer.parent == BUILT_IN else includer
        folders = [beside.parent, *self.include_folders, Path()]
        for candidate in search_order(wanted, folders):
            if os.path.isfile(candidate):
                return candidate
        nearby = [path.name for folder in (*folders, BUILT_IN) for path in folder.glob("*.nt")]
        help = did_you_mean(wanted.name, nearby) or "name its folder with -I"
        places = ", ".join(dict.fromkeys(f"'{folder}'" for folder in folders))
        searched = note(f"looked in {places} and among the built-in files", None)
        self.faults.append(
            Diagnostic(f"cannot find '{include.path}'", include.span, help=help, notes=(searched,))
        )
        return None
