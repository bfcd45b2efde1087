"""Finds the headers of `c_runtime/` that generated code needs."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterable
from pathlib import Path

from nkf.diagnostics import error

_PACKAGE = Path(__file__).parent.parent
# A wheel has the folder inside the package; a checkout has it beside.
FOLDER = next((p for p in (_PACKAGE / "c_runtime",) if p.is_dir()), _PACKAGE.parent / "c_runtime")
_INCLUDE = re.compile(r'^#include "(nkf_\w+\.h)"\n', re.MULTILINE)


@functools.cache
def read(name: str) -> str:
    if not re.fullmatch(r"\w+\.[ch]", name) or not (FOLDER / name).is_file():
        raise error(f"there is no '{name}' in c_runtime")
    return (FOLDER / name).read_text(encoding="utf-8")


def needed_by(source: str) -> dict[str, str]:
    """The runtime headers that a source includes, directly or not, by name."""
    found: dict[str, str] = {}
    pending = _INCLUDE.findall(source)
    while pending:
        if (name := pending.pop()) not in found:
            found[name] = read(name)
            pending += _INCLUDE.findall(found[name])
    return dict(sorted(found.items()))


def paste_into(source: str) -> str:
    """The source with the text of each runtime header in place of its `#include`."""
    pasted: set[str] = set()

    def paste(match: re.Match[str]) -> str:
        if match[1] in pasted:
            return ""
        pasted.add(match[1])
        return _INCLUDE.sub(paste, read(match[1]))

    return _INCLUDE.sub(paste, source)


def includes(names: Iterable[str]) -> list[str]:
    return [f'#include "{name}"' for name in names]
