"""Writes output files so that a failure leaves the old ones as they were."""

from __future__ import annotations

import gzip
import os
import re
import shutil
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO, cast

from nkf.diagnostics import error

_DESCRIPTOR = re.compile(r"/dev/std(out|err)|/(dev|proc/self)/fd/\d+")


def refuse_to_overwrite(outputs: Iterable[Path | None], inputs: Iterable[Path | None]) -> None:
    given = {os.path.realpath(path) for path in inputs if path and os.path.isfile(path)}
    written: set[str] = set()
    for output in filter(None, outputs):
        path = os.path.realpath(output)
        if path in given:
            raise error(f"writing '{output}' would overwrite an input", None, "choose another name")
        if path in written:
            raise error(f"two outputs would go to '{output}'", None, "choose another name for one")
        written.add(path)


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A stream whose content becomes the file if the block ends well. `-` is standard output."""
    with _replacing(path) as stream:
        if path.suffix.lower() == ".gz":
            with gzip.GzipFile("", "wb", 6, stream, mtime=0) as packed:
                yield cast(BinaryIO, packed)
        else:
            yield stream


@contextmanager
def _replacing(path: Path) -> Iterator[BinaryIO]:
    if str(path) == "-":
        sys.stdout.flush()
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{target.name[:100]}.{os.getpid()}.tmp")
    try:
        # A shell may have pointed /dev/stdout at a file, which is then not ours to replace.
        if path.exists() and (not path.is_file() or _DESCRIPTOR.fullmatch(str(path))):
            with path.open("ab") as device:
                yield device
            return
        if path.exists() and not os.access(path, os.W_OK):
            raise error(f"cannot write '{path}': it is read-only")
        try:
            with draft.open("wb") as stream:
                yield stream
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except BrokenPipeError:
        raise
    except OSError as fault:
        raise error(f"cannot write '{path}': {fault.strerror or fault}") from None


def write_all(files: Mapping[Path, str]) -> None:
    """No file is replaced until all have been written."""
    with ExitStack() as stack:
        for path, text in files.items():
            stream = stack.enter_context(replacing(path))
            stream.write(text.encode("utf-8", "surrogateescape"))
            stream.flush()


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as fault:
        raise error(f"cannot make the folder '{path}': {fault.strerror}") from None


def make_rule(targets: Iterable[Path], sources: Iterable[Path]) -> str:
    """A dependency file for Make, Ninja or CMake. Empty rules let a source be deleted."""

    def escaped(path: Path) -> str:
        if "\n" in str(path):
            raise error(f"a dependency file cannot name {str(path)!r}")
        return re.sub(r"([ #:;\t])", r"\\\1", path.as_posix()).replace("$", "$$")

    needed = [escaped(path.absolute()) for path in sources]
    rule = f"{' '.join(map(escaped, targets))}: {' '.join(needed)}\n"
    return rule + "".join(f"\n{name}:\n" for name in needed[1:])
