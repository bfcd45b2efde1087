"""Applies a sparse transition block by block, as if in place."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from graphlib import TopologicalSorter

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.passes import ModulePass

from nkf.builders.matrix import Matrix
from nkf.builders.rebuild import rewrite
from nkf.builders.scalar import Builder
from nkf.builders.value import Value
from nkf.dialects import matrix


@dataclass(frozen=True)
class SplitCongruencePass(ModulePass):
    """Rewrites F P F' as a chain of congruences that each change a few rows.

    A row is changed only after every row that reads it, and rows that read each other are changed
    together. Each step then leaves most of P alone, and the second product of F P F' shrinks to
    the diagonal blocks.
    """

    name = "nkf-split-congruence"

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        rewrite(op, {matrix.CongruenceOp: split})


def split(builder: Builder, op: matrix.CongruenceOp, operands: list[Value]) -> list[Value] | None:
    transform, result = map(Matrix, operands)
    entries, (size, columns) = transform.explicit, transform.shape.size
    if entries is None or size != columns or result.explicit is not None:
        return None
    for block in _blocks(size, entries):
        step: dict[tuple[int, int], Value | float] = {
            (i, i): 1 for i in range(size) if i not in block
        }
        step |= {(i, j): entry for (i, j), entry in entries.items() if i in block}
        result = Matrix.from_entries(builder, size, size, step).congruence(result)
        if op.result.name_hint is not None:
            result.named(op.result.name_hint, "rows", "columns")
    return [result.value]


def _blocks(size: int, entries: Mapping[tuple[int, int], Value]) -> list[frozenset[int]]:
    """The sets of rows to change, in order. Rows of the identity are left out."""
    reads: list[set[int]] = [set() for _ in range(size)]
    for i, j in entries:
        reads[i].add(j)
    reach = [row | {i} for i, row in enumerate(reads)]
    for k in range(size):
        for row in reach:
            if k in row:
                row |= reach[k]
    cycles = [frozenset(j for j in reach[i] if i in reach[j]) for i in range(size)]
    readers = {cycle: {} for cycle in cycles}
    for i, j in sorted(entries):
        if cycles[i] != cycles[j]:
            readers[cycles[j]][cycles[i]] = None
    order = TopologicalSorter(readers)
    order.prepare()

    def changes(i: int) -> bool:
        return reads[i] != {i} or entries[i, i].constant != 1

    blocks: list[frozenset[int]] = []
    while order.is_active():
        ready = order.get_ready()
        order.done(*ready)
        # Rows that read the same others go together, so that each entry of P is loaded once.
        by_sources: dict[frozenset[int], set[int]] = {}
        for cycle in sorted(ready, key=min):
            sources = frozenset(j for i in cycle for j in reads[i]) - cycle
            alike = next(
                (s for s in by_sources if 2 * len(s & sources) > len(s | sources)), sources
            )
            by_sources.setdefault(alike, set()).update(filter(changes, cycle))
        blocks += [frozenset(rows) for rows in by_sources.values() if rows]
    return blocks
