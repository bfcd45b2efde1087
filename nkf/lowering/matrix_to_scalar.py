"""Writes matrix arithmetic out as straight-line scalar code."""

from __future__ import annotations

import math
from collections.abc import Sequence

from xdsl.dialects import arith, func
from xdsl.dialects.builtin import ArrayAttr, MemRefType, ModuleOp, StringAttr
from xdsl.ir import Operation, SSAValue

from nkf.builders.matrix import STATE_AXES
from nkf.builders.rebuild import Rebuilder
from nkf.builders.value import Value
from nkf.description import freedom_labels, interface_of
from nkf.dialects import matrix
from nkf.dialects.matrix import MatrixOp, MatrixType, Shape, shape_of
from nkf.passes import grid
from nkf.passes.grid import Grid, Position


def _addresses(memory: Value, shape: Shape, whole: bool) -> list[tuple[Position, tuple[int, ...]]]:
    """Where each entry lives. With `whole`, memory of rank 2 gets both triangles."""
    kind = memory.ssa.type
    assert isinstance(kind, MemRefType)
    if len(kind.get_shape()) == 1:
        return [(at, (index,)) for index, at in enumerate(shape.free_positions())]
    everything = Shape(shape.rows, shape.columns, shape.element)
    return [(at, at) for at in (everything if whole else shape).free_positions()]


class Unroller(Rebuilder):
    """Raises `OverBudgetError`, and leaves the function as it was, past a budget of ops."""

    def __init__(self, module: ModuleOp, function: func.FuncOp, budget: float = math.inf) -> None:
        super().__init__(module, function)
        self.builder.budget = budget
        self.grids: dict[SSAValue, Grid] = {}
        interface = interface_of(module)
        self.state_labels = freedom_labels(interface.states) if interface else []
        self.in_memory: dict[tuple[Value, tuple[int, ...]], Value] = {}
        """What is known to be at an address, so that an unchanged entry is not stored again."""

    def replay(self, op: Operation) -> None:
        if not isinstance(op, MatrixOp):
            writes = op.regions or isinstance(op, func.CallOp) or op.name == "memref.store"
            target = self.values[op.operands[1]] if op.name == "memref.store" else None
            if writes:
                self._forget(target)
            super().replay(op)
            if op.regions:
                self._forget(None)
            return
        self.builder.location = op.location
        operands = [
            self.grids[x] if isinstance(x.type, MatrixType) else self.values[x] for x in op.operands
        ]
        for result, value in zip(op.results, self._expand(op, operands), strict=True):
            if isinstance(value, Grid):
                self.grids[result] = self._named(value, op, result.name_hint)
            else:
                self.bind([result], [value])

    def _forget(self, memory: Value | None) -> None:
        kept = self.in_memory.items() if memory is not None else ()
        self.in_memory = {key: value for key, value in kept if key[0] is not memory}

    def _named(self, result: Grid, op: Operation, name: str | None) -> Grid:
        if name is None:
            return result
        stated = op.attributes.get(STATE_AXES)
        axes = list(stated) if isinstance(stated, ArrayAttr) else []

        def labels(axis: str, length: int) -> Sequence[str]:
            if StringAttr(axis) in axes and length == len(self.state_labels):
                return [f"_{label}" for label in self.state_labels]
            return [""] if length == 1 else [f"_{axis[0]}{index}" for index in range(length)]

        rows, columns = labels("rows", result.shape.rows), labels("columns", result.shape.columns)
        for (i, j), entry in result.free_entries().items():
            entry.named(name + rows[i] + columns[j])
        return result

    def _expand(self, op: MatrixOp, operands: list) -> Sequence[Grid | Value]:
        builder = self.builder
        shapes = [shape_of(result) for result in op.results if isinstance(result.type, MatrixType)]

        def each(entry: object) -> list[Grid]:
            return [Grid.of(builder, shapes[0], entry)]  # pyright: ignore[reportArgumentType]

        def factors(lower: dict[Position, Value], *rows: Sequence[Value]) -> list[Grid]:
            entries = [lower, *({(0, j): x for j, x in enumerate(row)} for row in rows)]
            return [Grid(builder, *pair) for pair in zip(shapes, entries, strict=True)]

        match op, operands:
            case matrix.FromEntriesOp(), entries:
                return [Grid(builder, shapes[0], dict(zip(op.positions, entries, strict=True)))]
            case matrix.EntryOp(), [a]:
                return [a[op.position]]
            case matrix.LoadOp(), [memory]:
                return [self._load(memory, shapes[0])]
            case matrix.StoreOp(), [a, memory]:
                self._store(a, memory)
                return []
            case matrix.TransposeOp(), [a]:
                return each(lambda i, j: a[j, i])
            case matrix.SliceOp(), [a]:
                top, left = op.corner
                return each(lambda i, j: a[top + i, left + j])
            case matrix.JoinOp(), [a, b]:
                width = a.shape.columns
                return each(lambda i, j: a[i, j] if j < width else b[i, j - width])
            case matrix.WithRowOp(), [a, row]:
                k = op.row.value.data
                return each(lambda i, j: row[0, i + j - k] if k in (i, j) else a[i, j])
            case matrix.TriangleOp(), [a]:
                return each(lambda i, j: a[i, j] if j < i else builder.constant(0))
            case matrix.AbsDiagonalOp(), [a]:
                return each(lambda i, j: self._nonnegative(a[i, j]) if i == j else a[i, j])
            case matrix.AddOp(), [a, b]:
                return each(lambda i, j: a[i, j] + b[i, j])
            case matrix.ScaleOp(), [a, factor]:
                return each(lambda i, j: a[i, j] * factor)
            case matrix.SelectOp(), [condition, a, b]:
                return each(lambda i, j: builder.select(condition, a[i, j], b[i, j]))
            case matrix.MulOp(), [a, b, *addend]:
                sign = -1 if op.subtract else 1
                return [grid.multiply(shapes[0], a, b, next(iter(addend), None), sign)]
            case matrix.CongruenceOp(), [transform, middle]:
                return [grid.congruence(shapes[0], transform, middle)]
            case matrix.LdlOp(), [a]:
                return factors(*grid.ldl(a))
            case matrix.OrthogonalizeOp(), [a, weights]:
                return factors(*grid.orthogonalize(a, weights.row(0)))
            case matrix.DowndateOp(), [lower, pivots, direction, variance]:
                return factors(*grid.downdate(lower, pivots.row(0), direction.row(0), variance))
            case matrix.SolveOp(), [lower, right_side]:
                return [grid.solve(shapes[0], lower, right_side)]
            case matrix.MapRowsOp(), [a]:
                rows = [self.inline(op.body.block, a.row(i)) for i in range(a.shape.rows)]
                return each(lambda i, j: rows[i][j])
            case _:
                raise NotImplementedError(op.name)

    def _nonnegative(self, entry: Value) -> Value:
        """Only a subtraction or a sum can have made a variance negative."""
        is_sum = isinstance(
            entry.ssa.owner, arith.AddfOp | arith.SubfOp | arith.NegfOp | arith.SelectOp
        )
        return abs(entry).named(entry.ssa.name_hint) if is_sum else entry

    def _load(self, memory: Value, shape: Shape) -> Grid:
        entries: dict[Position, Value] = {}
        for at, address in _addresses(memory, shape, whole=False):
            entries[at] = self.in_memory[memory, address] = self.builder.load(memory, *address)
        return Grid(self.builder, shape, entries)

    def _store(self, value: Grid, memory: Value) -> None:
        # From the last row up, each row of a triangle is the last to need something.
        for at, address in reversed(_addresses(memory, value.shape, whole=True)):
            if self.in_memory.get((memory, address)) is not value[at]:
                self.builder.store(value[at], memory, *address)
        self._forget(memory)
