"""Fixed-size matrices as values, with the structure that makes them cheap.

A type says whether a matrix is symmetric or unit lower triangular. Zeros and ones are known from
`matrix.from_entries`, and the straight-line lowering spends nothing on them.
"""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum

from xdsl.dialects.builtin import (
    AnyFloat,
    DenseArrayBase,
    Float32Type,
    Float64Type,
    IntegerAttr,
    MemRefType,
    UnitAttr,
    i1,
    i32,
)
from xdsl.ir import Data, Dialect, SSAValue, TypeAttribute
from xdsl.irdl import (
    irdl_attr_definition,
    irdl_op_definition,
    lazy_traits_def,
    operand_def,
    opt_operand_def,
    opt_prop_def,
    prop_def,
    region_def,
    result_def,
    traits_def,
    var_operand_def,
)
from xdsl.parser import AttrParser
from xdsl.printer import Printer
from xdsl.traits import HasParent, IsTerminator, MemoryReadEffect, MemoryWriteEffect, Pure

from nkf.dialects.base import CompactOp, HoldsNumbers, expect, expect_numbers, expect_one_precision

LARGEST_SIDE = 1 << 16


class Structure(StrEnum):
    GENERAL = "general"
    SYMMETRIC = "symmetric"
    UNIT_LOWER = "unit_lower"


@dataclass(frozen=True)
class Shape:
    rows: int
    columns: int
    element: AnyFloat
    structure: Structure = Structure.GENERAL

    @property
    def size(self) -> tuple[int, int]:
        return self.rows, self.columns

    @property
    def symmetric(self) -> bool:
        return self.structure is Structure.SYMMETRIC

    def free_positions(self) -> list[tuple[int, int]]:
        """The entries that the structure leaves open, row by row."""
        if self.structure is Structure.GENERAL:
            return [(i, j) for i in range(self.rows) for j in range(self.columns)]
        return [(i, j) for i in range(self.rows) for j in range(i + self.symmetric)]

    @property
    def packed_length(self) -> int:
        if self.structure is Structure.GENERAL:
            return self.rows * self.columns
        return self.rows * (self.rows + 1) // 2


@irdl_attr_definition
class MatrixType(Data[Shape], TypeAttribute, HoldsNumbers):
    """`!matrix.fixed<2x3xf64>`, `!matrix.fixed<2x2xf32, symmetric>` or `..., unit_lower>`."""

    name = "matrix.fixed"

    @property
    def element_type(self) -> AnyFloat:
        return self.data.element

    @classmethod
    def parse_parameter(cls, parser: AttrParser) -> Shape:
        with parser.in_angle_brackets():
            sides, element = parser.parse_ranked_shape()
            if len(sides) != 2 or not all(0 < side <= LARGEST_SIDE for side in sides):
                parser.raise_error(f"a matrix has two sides, each from 1 to {LARGEST_SIDE}")
            if not isinstance(element, Float32Type | Float64Type):
                parser.raise_error("a matrix holds f32 or f64")
            structure = Structure.GENERAL
            if parser.parse_optional_punctuation(","):
                structure = Structure(parser.parse_keyword_in(list(map(str, Structure))))
                if sides[0] != sides[1]:
                    parser.raise_error(f"a {structure} matrix must be square")
            return Shape(sides[0], sides[1], element, structure)

    def print_parameter(self, printer: Printer) -> None:
        shape = self.data
        structure = "" if shape.structure is Structure.GENERAL else f", {shape.structure}"
        printer.print_string(f"<{shape.rows}x{shape.columns}x{shape.element.name}{structure}>")


def shape_of(value: SSAValue) -> Shape:
    assert isinstance(value.type, MatrixType)
    return value.type.data


def expect_shape(
    value: SSAValue, rows: int, columns: int, what: str, structure: Structure | None = None
) -> None:
    """For verifiers."""
    shape = shape_of(value)
    expect(shape.size == (rows, columns), f"{what} must be {rows}x{columns}")
    expect(structure in (None, shape.structure), f"{what} must be {structure}")


class MatrixOp(CompactOp):
    """An op of this dialect. All of its numbers have one precision."""

    def verify_(self) -> None:
        expect_one_precision([*self.operand_types, *self.result_types])
        self.verify_shapes()

    def verify_shapes(self) -> None:
        """Check the sizes and structures of operands and results."""


class _ValueOp(MatrixOp):
    result = result_def(MatrixType)
    traits = traits_def(Pure())

    @property
    def shape(self) -> Shape:
        return shape_of(self.result)


@irdl_op_definition
class FromEntriesOp(_ValueOp):
    """A matrix that is zero but for the given scalars. `at` holds a row and a column for each.

    A symmetric matrix lists its lower triangle.

        %F = matrix.from_entries(%one, %dt, %one) {at = array<i32: 0, 0, 0, 1, 1, 1>}
            : !matrix.fixed<2x2xf64>
    """

    name = "matrix.from_entries"
    entries = var_operand_def()
    at = prop_def(DenseArrayBase.constr(i32))

    @property
    def positions(self) -> list[tuple[int, int]]:
        flat = [int(index) for index in self.at.iter_values()]
        return list(zip(flat[0::2], flat[1::2], strict=False))

    def verify_shapes(self) -> None:
        positions, shape = self.positions, self.shape
        expect(len(self.at) == 2 * len(self.entries), "it needs a row and a column for each entry")
        expect(len(set(positions)) == len(positions), "it gives an entry twice")
        expect(all(t == shape.element for t in self.operand_types), "entries must be scalars")
        expect(shape.structure is not Structure.UNIT_LOWER, "the result cannot be unit_lower")
        for i, j in positions:
            inside = 0 <= i < shape.rows and 0 <= j < (i + 1 if shape.symmetric else shape.columns)
            expect(inside, f"entry ({i}, {j}) lies outside the matrix or its lower triangle")


@irdl_op_definition
class EntryOp(MatrixOp):
    """One entry, as a scalar.

    %p = matrix.entry(%P) {row = 0, column = 1} : f64
    """

    name = "matrix.entry"
    matrix = operand_def(MatrixType)
    row = prop_def(IntegerAttr)
    column = prop_def(IntegerAttr)
    result = result_def(Float32Type | Float64Type)
    traits = traits_def(Pure())

    @property
    def position(self) -> tuple[int, int]:
        return self.row.value.data, self.column.value.data

    def verify_shapes(self) -> None:
        (i, j), shape = self.position, shape_of(self.matrix)
        expect(0 <= i < shape.rows and 0 <= j < shape.columns, "the entry lies outside the matrix")


def _expect_fits(memory: SSAValue, shape: Shape) -> None:
    assert isinstance(memory.type, MemRefType)
    expect_numbers(memory)
    expect(shape.structure is not Structure.UNIT_LOWER, "a unit_lower matrix has no memory layout")
    fits = memory.type.get_shape() in (shape.size, (shape.packed_length,))
    whole = f"{shape.rows}x{shape.columns}"
    expect(fits, f"the memory must hold {whole} numbers, or {shape.packed_length} packed")


@irdl_op_definition
class LoadOp(MatrixOp):
    """Reads a matrix. Memory of rank 1 holds it by rows, or only its lower triangle if symmetric.

    %P = matrix.load(%memory) : !matrix.fixed<2x2xf64, symmetric>
    """

    name = "matrix.load"
    memory = operand_def(MemRefType)
    result = result_def(MatrixType)
    traits = traits_def(MemoryReadEffect())

    def verify_shapes(self) -> None:
        _expect_fits(self.memory, shape_of(self.result))


@irdl_op_definition
class StoreOp(MatrixOp):
    """Writes a matrix, packed as for `matrix.load`.

    matrix.store(%P, %memory)
    """

    name = "matrix.store"
    matrix = operand_def(MatrixType)
    memory = operand_def(MemRefType)
    traits = traits_def(MemoryWriteEffect())

    def verify_shapes(self) -> None:
        _expect_fits(self.memory, shape_of(self.matrix))


@irdl_op_definition
class TransposeOp(_ValueOp):
    """The transpose.

    %B = matrix.transpose(%A) : !matrix.fixed<3x2xf64>
    """

    name = "matrix.transpose"
    matrix = operand_def(MatrixType)

    def verify_shapes(self) -> None:
        rows, columns = shape_of(self.matrix).size
        expect_shape(self.result, columns, rows, "the result", Structure.GENERAL)


@irdl_op_definition
class SliceOp(_ValueOp):
    """The block that starts at a row and a column, and has the result's size.

    %h = matrix.slice(%H) {row = 1, column = 0} : !matrix.fixed<1x4xf64>
    """

    name = "matrix.slice"
    matrix = operand_def(MatrixType)
    row = prop_def(IntegerAttr)
    column = prop_def(IntegerAttr)

    @property
    def corner(self) -> tuple[int, int]:
        return self.row.value.data, self.column.value.data

    def verify_shapes(self) -> None:
        (i, j), whole, part = self.corner, shape_of(self.matrix), self.shape
        expect(
            0 <= i <= whole.rows - part.rows and 0 <= j <= whole.columns - part.columns,
            "the block lies outside the matrix",
        )
        on_diagonal = i == j and part.structure is whole.structure
        expect(
            part.structure is Structure.GENERAL or on_diagonal,
            "only a block on the diagonal keeps the matrix's structure",
        )


@irdl_op_definition
class JoinOp(_ValueOp):
    """Two matrices side by side.

    %AB = matrix.join(%A, %B) : !matrix.fixed<2x5xf64>
    """

    name = "matrix.join"
    left = operand_def(MatrixType)
    right = operand_def(MatrixType)

    def verify_shapes(self) -> None:
        left, right = shape_of(self.left), shape_of(self.right)
        expect(left.rows == right.rows, "the operands must have as many rows")
        columns = left.columns + right.columns
        expect_shape(self.result, left.rows, columns, "the result", Structure.GENERAL)


@irdl_op_definition
class WithRowOp(_ValueOp):
    """A symmetric matrix with one row, and so one column, replaced.

    %Q = matrix.with_row(%P, %row) {row = 1} : !matrix.fixed<2x2xf64, symmetric>
    """

    name = "matrix.with_row"
    matrix = operand_def(MatrixType)
    replacement = operand_def(MatrixType)
    row = prop_def(IntegerAttr)

    def verify_shapes(self) -> None:
        size = shape_of(self.matrix).rows
        expect_shape(self.matrix, size, size, "the matrix", Structure.SYMMETRIC)
        expect_shape(self.replacement, 1, size, "the row")
        expect_shape(self.result, size, size, "the result", Structure.SYMMETRIC)
        expect(0 <= self.row.value.data < size, "the row lies outside the matrix")


@irdl_op_definition
class TriangleOp(_ValueOp):
    """The entries below the diagonal, as a unit lower or a symmetric matrix with a zero diagonal.

    %L = matrix.triangle(%A) : !matrix.fixed<2x2xf64, unit_lower>
    """

    name = "matrix.triangle"
    matrix = operand_def(MatrixType)

    def verify_shapes(self) -> None:
        expect_shape(self.matrix, *self.shape.size, "the operand")
        expect(self.shape.structure is not Structure.GENERAL, "the result must have a structure")


class _ElementwiseOp(_ValueOp):
    def verify_shapes(self) -> None:
        expect(self.shape.structure is not Structure.UNIT_LOWER, "the result cannot be unit_lower")
        wanted = Structure.SYMMETRIC if self.shape.symmetric else None
        for operand in self.operands:
            if isinstance(operand.type, MatrixType):
                expect_shape(operand, *self.shape.size, "each matrix operand", wanted)


@irdl_op_definition
class AbsDiagonalOp(_ElementwiseOp):
    """The matrix with its diagonal made positive, which rounding alone can undo in a covariance.

    It is for entries that a sum has taken below zero. Any other negative entry may stay negative.

        %Q = matrix.abs_diagonal(%P) : !matrix.fixed<2x2xf64, symmetric>
    """

    name = "matrix.abs_diagonal"
    matrix = operand_def(MatrixType)


@irdl_op_definition
class AddOp(_ElementwiseOp):
    """A sum.

    %C = matrix.add(%A, %B) : !matrix.fixed<2x2xf64>
    """

    name = "matrix.add"
    lhs = operand_def(MatrixType)
    rhs = operand_def(MatrixType)


@irdl_op_definition
class ScaleOp(_ElementwiseOp):
    """A matrix times a scalar.

    %B = matrix.scale(%A, %factor) : !matrix.fixed<2x2xf64>
    """

    name = "matrix.scale"
    matrix = operand_def(MatrixType)
    factor = operand_def(Float32Type | Float64Type)


@irdl_op_definition
class SelectOp(_ElementwiseOp):
    """One of two matrices. The other has no effect, even if it holds NaN.

    %C = matrix.select(%condition, %A, %B) : !matrix.fixed<2x2xf64>
    """

    name = "matrix.select"
    condition = operand_def(i1)
    if_true = operand_def(MatrixType)
    if_false = operand_def(MatrixType)


@irdl_op_definition
class MulOp(_ValueOp):
    """A B, or C + A B. With `subtract` the product changes its sign.

    A symmetric result type is a promise: only the lower triangle is computed.

        %D = matrix.mul(%A, %B, %C) {subtract} : !matrix.fixed<2x2xf64, symmetric>
    """

    name = "matrix.mul"
    lhs = operand_def(MatrixType)
    rhs = operand_def(MatrixType)
    addend = opt_operand_def(MatrixType)
    subtract = opt_prop_def(UnitAttr)

    def verify_shapes(self) -> None:
        lhs, rhs = shape_of(self.lhs), shape_of(self.rhs)
        expect(lhs.columns == rhs.rows, f"{lhs.columns} columns cannot meet {rhs.rows} rows")
        expect_shape(self.result, lhs.rows, rhs.columns, "the result")
        expect(self.shape.structure is not Structure.UNIT_LOWER, "the result cannot be unit_lower")
        if self.addend is not None:
            expect_shape(self.addend, lhs.rows, rhs.columns, "the addend")


@irdl_op_definition
class CongruenceOp(_ValueOp):
    """F P F' for a symmetric P.

    %Q = matrix.congruence(%F, %P) : !matrix.fixed<2x2xf64, symmetric>
    """

    name = "matrix.congruence"
    transform = operand_def(MatrixType)
    matrix = operand_def(MatrixType)

    def verify_shapes(self) -> None:
        rows, columns = shape_of(self.transform).size
        expect_shape(self.matrix, columns, columns, "the second operand", Structure.SYMMETRIC)
        expect_shape(self.result, rows, rows, "the result", Structure.SYMMETRIC)


class _FactorOp(MatrixOp):
    """An op whose first results are L and the row d of a product L diag(d) L'."""

    lower = result_def(MatrixType)
    diagonal = result_def(MatrixType)
    traits = traits_def(Pure())

    def expect_factors(self, size: int) -> None:
        expect_shape(self.lower, size, size, "the first result", Structure.UNIT_LOWER)
        expect_shape(self.diagonal, 1, size, "the second result", Structure.GENERAL)


@irdl_op_definition
class LdlOp(_FactorOp):
    """Factors a symmetric matrix as L diag(d) L'.

    A pivot that is not positive leaves its column of L zero, so a semidefinite matrix is factored
    too, and an indefinite one shows as a negative d.

        %L, %d = matrix.ldl(%P) : !matrix.fixed<2x2xf64, unit_lower>, !matrix.fixed<1x2xf64>
    """

    name = "matrix.ldl"
    matrix = operand_def(MatrixType)

    def verify_shapes(self) -> None:
        size = shape_of(self.matrix).rows
        expect_shape(self.matrix, size, size, "the operand", Structure.SYMMETRIC)
        self.expect_factors(size)


@irdl_op_definition
class OrthogonalizeOp(_FactorOp):
    """Factors W diag(w) W' without forming it, by weighted Gram-Schmidt (Thornton).

    %L, %d = matrix.orthogonalize(%W, %w)
        : !matrix.fixed<2x2xf64, unit_lower>, !matrix.fixed<1x2xf64>
    """

    name = "matrix.orthogonalize"
    matrix = operand_def(MatrixType)
    weights = operand_def(MatrixType)

    def verify_shapes(self) -> None:
        rows, columns = shape_of(self.matrix).size
        expect_shape(self.weights, 1, columns, "the weights")
        self.expect_factors(rows)


@irdl_op_definition
class DowndateOp(_FactorOp):
    """Factors P - u' u / s, where P = L diag(d) L', u = h P and s = u h' + r (Bierman).

    It takes L, d, h and r. The third result is the row [u, s].

        %L2, %d2, %us = matrix.downdate(%L, %d, %h, %r)
            : !matrix.fixed<2x2xf64, unit_lower>, !matrix.fixed<1x2xf64>, !matrix.fixed<1x3xf64>
    """

    name = "matrix.downdate"
    old_lower = operand_def(MatrixType)
    old_diagonal = operand_def(MatrixType)
    direction = operand_def(MatrixType)
    variance = operand_def(Float32Type | Float64Type)
    # IRDL puts a class's own fields before inherited ones, so all three are declared here.
    lower = result_def(MatrixType)
    diagonal = result_def(MatrixType)
    products = result_def(MatrixType)

    def verify_shapes(self) -> None:
        size = shape_of(self.old_lower).rows
        expect_shape(self.old_lower, size, size, "L", Structure.UNIT_LOWER)
        expect_shape(self.old_diagonal, 1, size, "d")
        expect_shape(self.direction, 1, size, "h")
        self.expect_factors(size)
        expect_shape(self.products, 1, size + 1, "the third result", Structure.GENERAL)


@irdl_op_definition
class SolveOp(_ValueOp):
    """The X with L X = B, for a unit lower triangular L.

    %X = matrix.solve(%L, %B) : !matrix.fixed<2x3xf64>
    """

    name = "matrix.solve"
    lower = operand_def(MatrixType)
    right_side = operand_def(MatrixType)

    def verify_shapes(self) -> None:
        rows, columns = shape_of(self.right_side).size
        expect_shape(self.lower, rows, rows, "L", Structure.UNIT_LOWER)
        expect_shape(self.result, rows, columns, "the result", Structure.GENERAL)


@irdl_op_definition
class MapRowsOp(_ValueOp):
    """Applies scalar code to each row. The code may use values from outside, but not write memory.

    %B = matrix.map_rows(%A) {
    ^bb0(%x: f64, %y: f64):
      %sum = arith.addf %x, %y : f64
      matrix.yield(%sum)
    } : !matrix.fixed<5x1xf64>
    """

    name = "matrix.map_rows"
    matrix = operand_def(MatrixType)
    body = region_def("single_block")

    def verify_shapes(self) -> None:
        given, block = shape_of(self.matrix), self.body.block
        last = block.last_op
        expect(
            block.arg_types == (given.element,) * given.columns,
            f"its region must take {given.columns} scalars",
        )
        expect(isinstance(last, YieldOp), "its region must end in 'matrix.yield'")
        assert last is not None
        expect(set(last.operand_types) == {given.element}, "its region must yield scalars")
        expect(
            not any(
                op.has_trait(MemoryWriteEffect) or op.name == "memref.store" for op in block.walk()
            ),
            "its region must not write memory",
        )
        expect_shape(self.result, given.rows, len(last.operands), "the result", Structure.GENERAL)


@irdl_op_definition
class YieldOp(CompactOp):
    """One row of the result of `matrix.map_rows`.

    matrix.yield(%a, %b)
    """

    name = "matrix.yield"
    values = var_operand_def()
    traits = lazy_traits_def(lambda: (IsTerminator(), HasParent(MapRowsOp)))


Matrix = Dialect(
    "matrix",
    [
        FromEntriesOp,
        EntryOp,
        LoadOp,
        StoreOp,
        TransposeOp,
        SliceOp,
        JoinOp,
        WithRowOp,
        TriangleOp,
        AbsDiagonalOp,
        AddOp,
        ScaleOp,
        SelectOp,
        MulOp,
        CongruenceOp,
        LdlOp,
        OrthogonalizeOp,
        DowndateOp,
        SolveOp,
        MapRowsOp,
        YieldOp,
    ],
    [MatrixType],
)
