"""Folds, deduplicates and removes dead code."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.passes import ModulePass

from nkf.builders.matrix import Matrix
from nkf.builders.scalar import Builder
from nkf.builders.value import Value
from nkf.dialects import matrix
from nkf.passes import grid
from nkf.passes.grid import Grid
from nkf.passes.inline import inline_calls


@dataclass(frozen=True)
class SimplifyPass(ModulePass):
    """Folds constants and identities, merges equal ops, inlines private functions, drops dead code.

    It never reorders floating-point arithmetic. A sparse product or sum of matrices whose entries
    are known is worked out in scalars, which shows later passes that G W G' is diagonal.
    """

    name = "nkf-simplify"

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        rules = {
            matrix.CongruenceOp: _fold_congruence,
            matrix.AddOp: _fold_sum,
            matrix.EntryOp: _fold_entry,
        }
        inline_calls(op, rules)


def _known(operands: list[Value]) -> list[Grid] | None:
    matrices = [Matrix(operand) for operand in operands]
    grids = [Grid(m.builder, m.shape, m.explicit) for m in matrices if m.explicit is not None]
    return grids if len(grids) == len(matrices) else None


def _from_grid(result: Grid) -> list[Value]:
    shape = result.shape
    entries = result.free_entries()
    return [Matrix.from_entries(result.builder, *shape.size, entries, shape.symmetric).value]


def _fold_congruence(
    builder: Builder, op: matrix.CongruenceOp, operands: list[Value]
) -> list[Value] | None:
    if (grids := _known(operands)) is None:
        return None
    transform, middle = grids
    in_column = Counter(j for _, j in transform.entries)
    products = sum(in_column[i] * in_column[j] for i, j in middle.entries)
    # Past this, a loop is much smaller than the scalar code.
    if products > 4 * len(transform.entries):
        return None
    return _from_grid(grid.congruence(op.shape, transform, middle))


def _fold_sum(builder: Builder, op: matrix.AddOp, operands: list[Value]) -> list[Value] | None:
    if (grids := _known(operands)) is None:
        return None
    a, b = grids
    positions = [
        (i, j) for i, j in sorted(a.entries | b.entries) if j <= i or not op.shape.symmetric
    ]
    return _from_grid(Grid(builder, op.shape, {at: a[at] + b[at] for at in positions}))


def _fold_entry(builder: Builder, op: matrix.EntryOp, operands: list[Value]) -> list[Value]:
    return [Matrix(operands[0])[op.position]]
