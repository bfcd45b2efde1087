"""Tables that read well in a terminal too, and their places in the performance page."""

import re
from collections.abc import Iterable, Sequence

from bench.commands import BenchError

ABSENT = "–"


def number(value: float | None) -> str:
    return ABSENT if value is None else f"{value:,.0f}"


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]], labels: int = 1) -> str:
    """The first `labels` columns are text, and the rest figures. Rows without any are dropped."""
    body = [row for row in rows if any(cell != ABSENT for cell in row[labels:])]
    if not body:
        return ""
    widths = [max(3, *map(len, column)) for column in zip(header, *body, strict=True)]
    rule = [("-" if i < labels else ":").rjust(width, "-") for i, width in enumerate(widths)]

    def line(row: Sequence[str]) -> str:
        cells = (
            cell.ljust(width) if i < labels else cell.rjust(width)
            for i, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        return f"| {' | '.join(cells)} |"

    return "\n".join([f"### {title}", "", *map(line, [header, rule, *body])])


def paragraphs(*blocks: str) -> str:
    return "\n\n".join(block for block in blocks if block)


def replace_marked(page: str, name: str, text: str) -> str:
    start, end = f"<!-- bench: {name} -->", f"<!-- end: {name} -->"
    page, count = re.subn(f"{start}.*?{end}", lambda _: f"{start}\n{text}\n{end}", page, flags=re.S)
    if count != 1:
        raise BenchError(f"the page must have {start} and {end} once")
    return page
