"""Matrix arithmetic on scalars, where zeros and ones cost nothing."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property

from nkf.builders.scalar import Builder
from nkf.builders.value import Number, Value
from nkf.dialects.matrix import Shape, Structure

Position = tuple[int, int]


class Grid:
    """A matrix as its scalar entries. A symmetric one is given by its lower triangle."""

    def __init__(self, builder: Builder, shape: Shape, entries: Mapping[Position, Value]) -> None:
        self.builder = builder
        self.shape = shape
        self.entries = {at: entry for at, entry in entries.items() if entry.constant != 0}
        if shape.symmetric:
            self.entries |= {(j, i): entry for (i, j), entry in self.entries.items()}
        elif shape.structure is Structure.UNIT_LOWER:
            self.entries |= {(i, i): builder.constant(1) for i in range(shape.rows)}

    @staticmethod
    def of(builder: Builder, shape: Shape, entry: Callable[[int, int], Value]) -> Grid:
        return Grid(builder, shape, {at: entry(*at) for at in shape.free_positions()})

    def __getitem__(self, at: Position) -> Value:
        return self.entries.get(at) or self.builder.constant(0)

    def row(self, i: int) -> list[Value]:
        return [self[i, j] for j in range(self.shape.columns)]

    @cached_property
    def sparse_rows(self) -> list[list[tuple[int, Value]]]:
        """Each row's columns and entries. Ones come first, so a sum starts with no product."""
        rows: list[list[tuple[int, Value]]] = [[] for _ in range(self.shape.rows)]
        for (i, j), entry in sorted(self.entries.items(), key=lambda e: (e[1].constant != 1, e[0])):
            rows[i].append((j, entry))
        return rows

    def free_entries(self) -> dict[Position, Value]:
        return {
            (i, j): e for (i, j), e in self.entries.items() if j <= i or not self.shape.symmetric
        }


def _sum_of_products(
    start: Value, pairs: Iterable[tuple[Value, Value | None]], sign: int = 1
) -> Value:
    for a, b in pairs:
        if b is not None:
            start = start + a * b if sign > 0 else start - a * b
    return start


def multiply(shape: Shape, lhs: Grid, rhs: Grid, addend: Grid | None, sign: int) -> Grid:
    zero = lhs.builder.constant(0)

    def entry(i: int, j: int) -> Value:
        pairs = ((a, rhs.entries.get((k, j))) for k, a in lhs.sparse_rows[i])
        return _sum_of_products(zero if addend is None else addend[i, j], pairs, sign)

    return Grid.of(lhs.builder, shape, entry)


def congruence(shape: Shape, transform: Grid, middle: Grid) -> Grid:
    """F P F', column by column so that few values are alive. Only needed parts of F P are made."""
    zero, rows = transform.builder.constant(0), transform.sparse_rows
    reached = [{j for k, _ in row for j, _ in middle.sparse_rows[k]} for row in rows]
    products: dict[Position, Value] = {}

    def product(i: int, j: int) -> Value | None:
        if j in reached[i] and (i, j) not in products:
            pairs = ((a, middle.entries.get((k, j))) for k, a in rows[i])
            products[i, j] = _sum_of_products(zero, pairs)
        return products.get((i, j))

    # Entry (i, j) costs a sum over row j of F, so j is whichever of the two rows is shorter.
    # Columns that the longer rows need again come last, so that they are still in registers.
    needed = {k for row in rows if len(row) > 1 for k, _ in row}
    by_length = sorted(range(shape.rows), key=lambda i: (len(rows[i]), i in needed))
    # A sum that starts from an entry of P overwrites it, so it waits for the rows that read that.
    read = {k for i, row in enumerate(rows) for k, _ in row if k != i}
    waits = [i in read and transform[i, i].constant == 1 for i in range(shape.rows)]
    entries: dict[Position, Value] = {}
    for rank, j in enumerate(by_length):
        columns = {k for k, _ in rows[j]}
        for i in sorted(by_length[rank:], key=waits.__getitem__):
            if not columns.isdisjoint(reached[i]):
                pairs = ((a, product(i, k)) for k, a in rows[j])
                entries[max(i, j), min(i, j)] = _sum_of_products(zero, pairs)
    return Grid(transform.builder, shape, entries)


def inverse_or_zero(pivot: Value) -> Value:
    return pivot.builder.select(pivot > 0, 1 / pivot, 0)


def ldl(matrix: Grid) -> tuple[dict[Position, Value], list[Value]]:
    size = matrix.shape.rows
    lower: dict[Position, Value] = {}
    scaled: dict[Position, Value] = {}
    pivots: list[Value] = []
    for j in range(size):
        for i in range(j, size):
            pairs = ((scaled[i, k], lower[j, k]) for k in range(j))
            scaled[i, j] = _sum_of_products(matrix[i, j], pairs, -1)
        pivots.append(scaled[j, j])
        inverse = inverse_or_zero(pivots[j])
        lower |= {(i, j): scaled[i, j] * inverse for i in range(j + 1, size)}
    return lower, pivots


def orthogonalize(
    matrix: Grid, weights: Sequence[Value]
) -> tuple[dict[Position, Value], list[Value]]:
    builder, size = matrix.builder, matrix.shape.rows
    rows = [matrix.row(i) for i in range(size)]
    lower: dict[Position, Value] = {}
    pivots: list[Value] = []
    for j in range(size):
        weighted = [entry * weight for entry, weight in zip(rows[j], weights, strict=True)]
        pivots.append(builder.dot(rows[j], weighted))
        inverse = inverse_or_zero(pivots[j])
        for i in range(j + 1, size):
            lower[i, j] = builder.dot(rows[i], weighted) * inverse
            rows[i] = [a - lower[i, j] * b for a, b in zip(rows[i], rows[j], strict=True)]
    return lower, pivots


def downdate(
    lower: Grid, pivots: Sequence[Value], direction: Sequence[Value], variance: Value
) -> tuple[dict[Position, Value], list[Value], list[Value]]:
    builder, size = lower.builder, lower.shape.rows
    new_lower: dict[Position, Value] = {}
    new_pivots = list(pivots)
    gain: list[Number] = [0] * size
    total, inverse = variance, inverse_or_zero(variance)
    for j in reversed(range(size)):
        f = builder.dot(direction[j:], (lower[i, j] for i in range(j, size)))
        gain[j] = v = pivots[j] * f
        pull = f * inverse
        for i in range(j + 1, size):
            new_lower[i, j] = lower[i, j] - pull * gain[i]
            gain[i] = gain[i] + lower[i, j] * v
        if f.constant != 0:
            before, total = total, total + f * v
            inverse = inverse_or_zero(total)
            new_pivots[j] = builder.select(total > 0, pivots[j] * (before * inverse), pivots[j])
    return new_lower, new_pivots, [*map(builder.lift, gain), total]


def solve(shape: Shape, lower: Grid, right_side: Grid) -> Grid:
    solution: dict[Position, Value] = {}
    for j in range(shape.columns):
        for i in range(shape.rows):
            pairs = ((a, solution[k, j]) for k, a in lower.sparse_rows[i] if k < i)
            solution[i, j] = _sum_of_products(right_side[i, j], pairs, -1)
    return Grid(lower.builder, shape, solution)
