"""Writes `matrix` ops with Python's operators. Vectors are rows."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from xdsl.dialects.builtin import ArrayAttr, DenseArrayBase, IntegerAttr, StringAttr, UnitAttr, i32
from xdsl.ir import Attribute, Block, Operation, Region

from nkf.builders.scalar import Builder
from nkf.builders.value import Number, Value
from nkf.dialects import matrix
from nkf.dialects.matrix import MatrixType, Shape, Structure

STATE_AXES = "nkf.state_axes"
"""On an op: which of its result's `rows` and `columns` run over the states, to name entries by."""


def matrix_type(
    builder: Builder, rows: int, columns: int, structure: Structure = Structure.GENERAL
) -> MatrixType:
    return MatrixType(Shape(rows, columns, builder.real, structure))


def _symmetric_if(symmetric: bool) -> Structure:
    return Structure.SYMMETRIC if symmetric else Structure.GENERAL


def _position(row: int, column: int) -> dict[str, Attribute]:
    return {"row": IntegerAttr(row, 64), "column": IntegerAttr(column, 64)}


@dataclass(frozen=True)
class Matrix:
    """A matrix in the IR being built. `+`, `-`, `@`, `.T`, `* scalar` and `[i, j]` work on it."""

    value: Value

    @staticmethod
    def from_entries(
        builder: Builder,
        rows: int,
        columns: int,
        entries: Mapping[tuple[int, int], Number],
        symmetric: bool = False,
    ) -> Matrix:
        """Zero but for the given entries; a symmetric matrix takes its lower triangle."""
        lifted = {position: builder.lift(entries[position]) for position in sorted(entries)}
        kept = {position: entry for position, entry in lifted.items() if entry.constant != 0}
        at = DenseArrayBase.from_list(i32, [index for position in kept for index in position])
        kind = matrix_type(builder, rows, columns, _symmetric_if(symmetric))
        (value,) = builder.pure(matrix.FromEntriesOp, list(kept.values()), [kind], {"at": at})
        return Matrix(value)

    @staticmethod
    def row_of(builder: Builder, entries: Sequence[Number]) -> Matrix:
        return Matrix.from_entries(
            builder, 1, len(entries), {(0, j): e for j, e in enumerate(entries)}
        )

    @staticmethod
    def diagonal_of(builder: Builder, entries: Sequence[Number]) -> Matrix:
        size, diagonal = len(entries), {(i, i): entry for i, entry in enumerate(entries)}
        return Matrix.from_entries(builder, size, size, diagonal, symmetric=True)

    @staticmethod
    def load(
        memory: Value, rows: int, columns: int, structure: Structure = Structure.GENERAL
    ) -> Matrix:
        kind = matrix_type(memory.builder, rows, columns, structure)
        return Matrix(
            memory.builder.results(memory.builder.create(matrix.LoadOp, [memory], [kind]))[0]
        )

    def store(self, memory: Value) -> None:
        self.builder.create(matrix.StoreOp, [self.value, memory])

    @property
    def builder(self) -> Builder:
        return self.value.builder

    @property
    def shape(self) -> Shape:
        return matrix.shape_of(self.value.ssa)

    @cached_property
    def explicit(self) -> dict[tuple[int, int], Value] | None:
        """The entries that are not zero, if the matrix was made from its entries."""
        op = self.value.ssa.owner
        if not isinstance(op, matrix.FromEntriesOp):
            return None
        entries = dict(zip(op.positions, map(self.builder.value, op.entries), strict=True))
        mirrored = {(j, i): entry for (i, j), entry in entries.items()}
        return entries | mirrored if self.shape.symmetric else entries

    def named(self, name: str, *state_axes: str) -> Matrix:
        """Name it. Its entries are named after the states along `"rows"` or `"columns"`."""
        op = self.value.named(name).ssa.owner
        if state_axes and isinstance(op, Operation):
            op.attributes.setdefault(STATE_AXES, ArrayAttr(map(StringAttr, state_axes)))
        return self

    def _make(
        self,
        op: type[Operation],
        operands: Sequence[Matrix | Value],
        size: tuple[int, int],
        symmetric: bool = False,
        properties: Mapping[str, Attribute] = {},
    ) -> Matrix:
        values = [x.value if isinstance(x, Matrix) else x for x in operands]
        kind = matrix_type(self.builder, *size, _symmetric_if(symmetric))
        return Matrix(self.builder.pure(op, values, [kind], properties)[0])

    def __getitem__(self, position: tuple[int, int]) -> Value:
        builder = self.builder
        if self.explicit is not None:
            return builder.lift(self.explicit.get(position, 0))
        return builder.pure(matrix.EntryOp, [self.value], [builder.real], _position(*position))[0]

    def entries(self) -> list[Value]:
        """All entries, row by row."""
        return [self[i, j] for i in range(self.shape.rows) for j in range(self.shape.columns)]

    def diagonal(self) -> list[Value]:
        return [self[i, i] for i in range(min(self.shape.size))]

    def block(self, rows: range, columns: range) -> Matrix:
        symmetric = self.shape.symmetric and rows == columns
        if (len(rows), len(columns)) == self.shape.size:
            return self
        if self.explicit is not None:
            inside = {
                (i - rows.start, j - columns.start): self.explicit[i, j]
                for i in rows
                for j in columns
                if (i, j) in self.explicit and (j <= i or not symmetric)
            }
            return Matrix.from_entries(self.builder, len(rows), len(columns), inside, symmetric)
        corner = _position(rows.start, columns.start)
        return self._make(matrix.SliceOp, [self], (len(rows), len(columns)), symmetric, corner)

    def row(self, index: int) -> Matrix:
        return self.block(range(index, index + 1), range(self.shape.columns))

    def with_row(self, index: int, row: Matrix) -> Matrix:
        """For a symmetric matrix: one row, and so one column, replaced."""
        at = {"row": IntegerAttr(index, 64)}
        return self._make(matrix.WithRowOp, [self, row], self.shape.size, True, at)

    def abs_diagonal(self) -> Matrix:
        return self._make(matrix.AbsDiagonalOp, [self], self.shape.size, self.shape.symmetric)

    def unit_lower(self) -> Matrix:
        """The entries below the diagonal, with ones on it."""
        kind = matrix_type(self.builder, *self.shape.size, Structure.UNIT_LOWER)
        return Matrix(self.builder.pure(matrix.TriangleOp, [self.value], [kind])[0])

    def with_diagonal(self, diagonal: Sequence[Value]) -> Matrix:
        """The symmetric matrix with this diagonal, and self's entries below it."""
        size = self.shape.size
        strict = self._make(matrix.TriangleOp, [self], size, symmetric=True)
        return strict + Matrix.diagonal_of(self.builder, diagonal)

    def beside(self, right: Matrix) -> Matrix:
        size = (self.shape.rows, self.shape.columns + right.shape.columns)
        return self._make(matrix.JoinOp, [self, right], size)

    @property
    def T(self) -> Matrix:
        if self.shape.symmetric:
            return self
        return self._make(matrix.TransposeOp, [self], (self.shape.columns, self.shape.rows))

    def __str__(self) -> str:
        return f"a {self.shape.rows}x{self.shape.columns} matrix"

    def _product_size(self, other: Matrix) -> tuple[int, int]:
        if self.shape.columns != other.shape.rows:
            raise ValueError(f"cannot multiply {self} by {other}")
        return self.shape.rows, other.shape.columns

    def __add__(self, other: Matrix) -> Matrix:
        if self.shape.size != other.shape.size:
            raise ValueError(f"cannot add {self} and {other}")
        symmetric = self.shape.symmetric and other.shape.symmetric
        return self._make(matrix.AddOp, [self, other], self.shape.size, symmetric)

    def __sub__(self, other: Matrix) -> Matrix:
        return self + other * -1

    def __mul__(self, factor: Number) -> Matrix:
        factor = self.builder.lift(factor)
        if factor.constant == 1:
            return self
        return self._make(matrix.ScaleOp, [self, factor], self.shape.size, self.shape.symmetric)

    __rmul__ = __mul__

    def __matmul__(self, other: Matrix) -> Matrix:
        return self._make(matrix.MulOp, [self, other], self._product_size(other))

    def plus_product(self, lhs: Matrix, rhs: Matrix) -> Matrix:
        """self + lhs @ rhs. If self is symmetric, the product must be too."""
        return self._make(matrix.MulOp, [lhs, rhs, self], self.shape.size, self.shape.symmetric)

    def minus_product(self, lhs: Matrix, rhs: Matrix, symmetric: bool = False) -> Matrix:
        """self - lhs @ rhs. If self is symmetric, or `symmetric` is set, the result must be too."""
        size, symmetric = self.shape.size, symmetric or self.shape.symmetric
        return self._make(matrix.MulOp, [lhs, rhs, self], size, symmetric, {"subtract": UnitAttr()})

    def symmetric_product(self, other: Matrix) -> Matrix:
        """self @ other, which the caller knows to be symmetric."""
        return self._make(matrix.MulOp, [self, other], self._product_size(other), True)

    def congruence(self, symmetric: Matrix) -> Matrix:
        """self @ symmetric @ self.T"""
        rows, _ = self._product_size(symmetric)
        return self._make(matrix.CongruenceOp, [self, symmetric], (rows, rows), True)

    def where(self, condition: Value, otherwise: Matrix | None = None) -> Matrix:
        """self if the condition holds, else the other matrix, which by default is zero."""
        size, symmetric = self.shape.size, self.shape.symmetric
        if otherwise is None:
            otherwise = Matrix.from_entries(self.builder, *size, {}, symmetric)
        if condition.constant is not None:
            return self if condition.constant else otherwise
        symmetric = symmetric and otherwise.shape.symmetric
        return self._make(matrix.SelectOp, [condition, self, otherwise], size, symmetric)

    def _factor(self, op: type[Operation], operands: list[Value], *more: Attribute) -> list[Matrix]:
        size, builder = self.shape.rows, self.builder
        lower = matrix_type(builder, size, size, Structure.UNIT_LOWER)
        kinds = [lower, matrix_type(builder, 1, size), *more]
        return [Matrix(value) for value in builder.pure(op, [self.value, *operands], kinds)]

    def ldl(self) -> tuple[Matrix, list[Value]]:
        """L and d with self = L diag(d) L'."""
        lower, diagonal = self._factor(matrix.LdlOp, [])
        return lower, diagonal.entries()

    def orthogonalize(self, weights: Sequence[Value]) -> tuple[Matrix, list[Value]]:
        """L and d with L diag(d) L' = self diag(weights) self'."""
        row = Matrix.row_of(self.builder, weights)
        lower, diagonal = self._factor(matrix.OrthogonalizeOp, [row.value])
        return lower, diagonal.entries()

    def downdate(self, diagonal: Matrix, direction: Matrix, variance: Value) -> list[Matrix]:
        """The three results of `matrix.downdate`, with self as L."""
        products = matrix_type(self.builder, 1, self.shape.rows + 1)
        operands = [diagonal.value, direction.value, variance]
        return self._factor(matrix.DowndateOp, operands, products)

    def solve(self, right_side: Matrix) -> Matrix:
        """The X with self @ X = right_side, for a unit lower triangular self."""
        return self._make(matrix.SolveOp, [self, right_side], right_side.shape.size)

    def map_rows(self, function: Callable[[list[Value]], Sequence[Value]]) -> Matrix:
        """Apply scalar code to each row."""
        builder = self.builder
        block = Block(arg_types=[builder.real] * self.shape.columns)
        with builder.inside(block) as row:
            results = function(row)
            builder.create(matrix.YieldOp, results)
        kind = matrix_type(builder, self.shape.rows, len(results))
        op = builder.create(matrix.MapRowsOp, [self.value], [kind], {}, [Region(block)])
        return Matrix(builder.value(op.result))
