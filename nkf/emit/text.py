"""The lexical side of C: comments, literals and long lines."""

from __future__ import annotations

import math
import re
import struct
import textwrap
from itertools import accumulate

WIDTH = 100
_FLOAT_OVERFLOW = 3.4028235677973366e38


def comment_text(text: str) -> str:
    """Text that cannot end a comment, start one, or hide a trigraph or a direction mark."""
    plain = "".join(c if c.isprintable() else " " for c in text)
    return re.sub(r"(?<=\*)(?=/)|(?<=/)(?=\*)|(?<=\?)(?=\?)", " ", plain)


def comment(*paragraphs: str, indent: str = "") -> list[str]:
    """A block comment. A paragraph that starts with a space keeps its layout."""
    lines: list[str] = []
    for paragraph in map(comment_text, paragraphs):
        keep = not paragraph or paragraph.startswith(" ")
        lines += [paragraph] if keep else textwrap.wrap(paragraph, WIDTH - len(indent) - 6)
    marked = [f"{indent}{' *' if i else '/*'} {line}".rstrip() for i, line in enumerate(lines)]
    return [*marked[:-1], f"{marked[-1]} */"] if marked else []


def string_literal(text: str) -> str:
    safe = (
        chr(b) if (chr(b).isalnum() and b < 128) or b == 95 else f"\\{b:03o}" for b in text.encode()
    )
    return '"' + "".join(safe) + '"'


def real_literal(number: float, single: bool, type_name: str) -> str:
    """The shortest text that gives exactly this number."""
    if not math.isfinite(number):
        sign = "-" if number < 0 else ""
        return f"{sign}({type_name}){'NAN' if math.isnan(number) else 'INFINITY'}"
    if not single:
        return repr(float(number))
    for digits in range(1, 10):
        short = float(f"{number:.{digits}g}")
        if abs(short) < _FLOAT_OVERFLOW and struct.pack("f", short) == struct.pack("f", number):
            return f"{short!r}f"
    return f"{number!r}f"


def wrapped(line: str, indent: str) -> list[str]:
    """A statement, broken where its brackets are shallowest if it is long."""
    if len(indent) + len(line) <= WIDTH:
        return [indent + line]
    lines: list[str] = []
    depths = list(accumulate((c in "([") - (c in ")]") for c in line))
    start, margin = 0, indent
    while len(line) - start > (room := max(WIDTH - len(margin), 40)):
        spaces = [i for i in range(start + room // 3, start + room + 1) if line[i] == " "]
        after_signs = [i for i in spaces if line[i - 1] in ",=?:&|+-*/<>" and line[i + 1] != "="]
        breaks = after_signs or spaces
        if not breaks:
            break
        end = min(breaks, key=lambda i: (line[i - 1] == "=", depths[i], -i))
        lines.append(margin + line[start:end])
        start, margin = end + 1, indent + " " * 8
    return [*lines, margin + line[start:]]
