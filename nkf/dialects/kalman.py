"""The linear and extended Kalman filter: Jacobians, prediction, gain and update.

The type `!kalman.uncertainty` hides how the covariance is kept, so the same four steps describe
the standard, Joseph, UD and information forms.
"""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum
from typing import ClassVar

from xdsl.dialects.builtin import (
    ArrayAttr,
    DenseArrayBase,
    Float32Type,
    Float64Type,
    MemRefType,
    StringAttr,
    SymbolRefAttr,
    UnitAttr,
    i1,
    i32,
)
from xdsl.dialects.func import FuncOp
from xdsl.ir import Block, Data, Dialect, SSAValue, TypeAttribute
from xdsl.irdl import (
    irdl_attr_definition,
    irdl_op_definition,
    operand_def,
    opt_prop_def,
    prop_def,
    result_def,
    traits_def,
    var_operand_def,
)
from xdsl.parser import AttrParser
from xdsl.printer import Printer
from xdsl.traits import MemoryReadEffect, MemoryWriteEffect, Pure, SymbolTable

from nkf.dialects.base import (
    CompactOp,
    expect,
    expect_can_return_status,
    expect_numbers,
    expect_one_precision,
)
from nkf.dialects.matrix import LARGEST_SIDE, MatrixType, Structure, expect_shape, shape_of


class Form(StrEnum):
    STANDARD = "standard"
    JOSEPH = "joseph"
    UD = "ud"
    INFORMATION = "information"


@dataclass(frozen=True)
class Representation:
    size: int
    form: Form


def _parse_size(parser: AttrParser) -> int:
    size = parser.parse_integer(allow_boolean=False, allow_negative=False)
    if not 0 < size <= LARGEST_SIDE:
        parser.raise_error(f"the size must be from 1 to {LARGEST_SIDE}")
    return size


@irdl_attr_definition
class UncertaintyType(Data[Representation], TypeAttribute):
    """A covariance of some size, kept in some form: `!kalman.uncertainty<4, ud>`."""

    name = "kalman.uncertainty"

    @classmethod
    def parse_parameter(cls, parser: AttrParser) -> Representation:
        with parser.in_angle_brackets():
            size = _parse_size(parser)
            parser.parse_punctuation(",")
            return Representation(size, Form(parser.parse_keyword_in(list(map(str, Form)))))

    def print_parameter(self, printer: Printer) -> None:
        printer.print_string(f"<{self.data.size}, {self.data.form}>")


@irdl_attr_definition
class GainType(Data[int], TypeAttribute):
    """The gain for a number of readings: `!kalman.gain_for<3>`. It is never formed as a matrix."""

    name = "kalman.gain_for"

    @classmethod
    def parse_parameter(cls, parser: AttrParser) -> int:
        with parser.in_angle_brackets():
            return _parse_size(parser)

    def print_parameter(self, printer: Printer) -> None:
        printer.print_string(f"<{self.data}>")


def representation_of(value: SSAValue) -> Representation:
    assert isinstance(value.type, UncertaintyType)
    return value.type.data


@irdl_op_definition
class JacobianOp(CompactOp):
    """The derivatives of a function's results with respect to the arguments listed in `wrt`.

    `nkf-expand-ad` replaces it with scalar code. An `exact` one, as of a linear model, is never
    approximated by differences.

        %F = kalman.jacobian @process(%x, %v, %dt) {wrt = array<i32: 0, 1>} : !matrix.fixed<2x2xf64>
    """

    name = "kalman.jacobian"
    LEADING: ClassVar = ("function",)
    function = prop_def(SymbolRefAttr)
    wrt = prop_def(DenseArrayBase.constr(i32))
    exact = opt_prop_def(UnitAttr)
    arguments = var_operand_def(Float32Type | Float64Type)
    result = result_def(MatrixType)
    traits = traits_def(Pure())

    @property
    def columns(self) -> list[int]:
        return [int(index) for index in self.wrt.iter_values()]

    def verify_(self) -> None:
        function = SymbolTable.lookup_symbol(self, self.function)
        expect(
            isinstance(function, FuncOp) and function.body.blocks,
            f"there is no function {self.function} with a body",
        )
        assert isinstance(function, FuncOp)
        signature, columns = function.function_type, self.columns
        expect(signature.inputs.data == self.operand_types, "the arguments do not fit the function")
        expect(
            len(set(columns)) == len(columns) and set(columns) <= set(range(len(self.arguments))),
            "'wrt' must list distinct arguments",
        )
        rows = len(signature.outputs)
        expect_shape(self.result, rows, len(columns), "the result", Structure.GENERAL)
        expect(
            {*signature.inputs, *signature.outputs} == {shape_of(self.result).element},
            "all of its numbers must have one precision",
        )


def _expect_direct(uncertainty: SSAValue) -> None:
    """Lowering changes its type, which a loop or a branch would have to follow."""
    owner = uncertainty.owner
    direct = (
        isinstance(owner.parent_op(), FuncOp) if isinstance(owner, Block) else not owner.regions
    )
    expect(direct, "an uncertainty crosses a loop or a branch only through memory")


def _expect_storage(memory: SSAValue, uncertainty: SSAValue) -> None:
    assert isinstance(memory.type, MemRefType)
    expect_numbers(memory)
    size = representation_of(uncertainty).size
    expect(
        memory.type.get_shape() in ((size, size), (size * (size + 1) // 2,)),
        f"the memory must hold {size}x{size} numbers, or their lower triangle",
    )


@irdl_op_definition
class LoadOp(CompactOp):
    """Reads an uncertainty from the filter's storage.

    %P = kalman.load(%memory) : !kalman.uncertainty<2, standard>
    """

    name = "kalman.load"
    memory = operand_def(MemRefType)
    result = result_def(UncertaintyType)
    traits = traits_def(MemoryReadEffect())

    def verify_(self) -> None:
        _expect_storage(self.memory, self.result)


@irdl_op_definition
class StoreOp(CompactOp):
    """Writes an uncertainty to the filter's storage.

    kalman.store(%P, %memory)
    """

    name = "kalman.store"
    uncertainty = operand_def(UncertaintyType)
    memory = operand_def(MemRefType)
    traits = traits_def(MemoryWriteEffect())

    def verify_(self) -> None:
        _expect_direct(self.uncertainty)
        _expect_storage(self.memory, self.uncertainty)


def _expect_covariance(covariance: SSAValue, uncertainty: SSAValue) -> None:
    size = representation_of(uncertainty).size
    expect_shape(covariance, size, size, "the covariance", Structure.SYMMETRIC)


@irdl_op_definition
class FromCovarianceOp(CompactOp):
    """A covariance matrix in the filter's form, and whether that form can hold it.

    %U, %ok = kalman.from_covariance(%P) : !kalman.uncertainty<2, ud>, i1
    """

    name = "kalman.from_covariance"
    covariance = operand_def(MatrixType)
    result = result_def(UncertaintyType)
    ok = result_def(i1)
    traits = traits_def(Pure())

    def verify_(self) -> None:
        _expect_covariance(self.covariance, self.result)


@irdl_op_definition
class CovarianceOp(CompactOp):
    """An uncertainty as a covariance matrix.

    %P = kalman.covariance(%U) : !matrix.fixed<2x2xf64, symmetric>
    """

    name = "kalman.covariance"
    uncertainty = operand_def(UncertaintyType)
    result = result_def(MatrixType)
    traits = traits_def(Pure())

    def verify_(self) -> None:
        _expect_direct(self.uncertainty)
        _expect_covariance(self.result, self.uncertainty)


@irdl_op_definition
class PredictOp(CompactOp):
    """F P F' + Q, and whether it is finite. `linear` marks the linear filter, x = F x + B u.

    %P2, %ok = kalman.predict(%P, %F, %Q) {linear} : !kalman.uncertainty<2, standard>, i1
    """

    name = "kalman.predict"
    prior = operand_def(UncertaintyType)
    transition = operand_def(MatrixType)
    noise = operand_def(MatrixType)
    linear = opt_prop_def(UnitAttr)
    result = result_def(UncertaintyType)
    ok = result_def(i1)
    traits = traits_def(Pure())

    def verify_(self) -> None:
        _expect_direct(self.prior)
        size = representation_of(self.prior).size
        expect_one_precision(self.operand_types)
        expect_shape(self.transition, size, size, "F")
        expect_shape(self.noise, size, size, "Q", Structure.SYMMETRIC)
        expect(self.result.type == self.prior.type, "the result must have the prior's type")


@irdl_op_definition
class GainOp(CompactOp):
    """K = P H' (H P H' + R)^-1 for the readings whose flag is true. `readings` names them.

    %K = kalman.gain(%P, %H, %R, %measured) {readings = ["z"]} : !kalman.gain_for<1>
    """

    name = "kalman.gain"
    prior = operand_def(UncertaintyType)
    sensitivity = operand_def(MatrixType)
    noise = operand_def(MatrixType)
    measured = var_operand_def(i1)
    readings = prop_def(ArrayAttr[StringAttr])
    linear = opt_prop_def(UnitAttr)
    result = result_def(GainType)
    traits = traits_def(Pure())

    def verify_(self) -> None:
        _expect_direct(self.prior)
        count = len(self.measured)
        expect(
            self.result.type == GainType(count) and len(self.readings) == count,
            "it needs one flag and one name for each reading",
        )
        expect_one_precision(self.operand_types)
        expect_shape(self.sensitivity, count, representation_of(self.prior).size, "H")
        expect_shape(self.noise, count, count, "R", Structure.SYMMETRIC)


@irdl_op_definition
class UpdateOp(CompactOp):
    """Applies a gain to a row of innovations y, and leaves with a status if H P H' + R is singular.

    The results are (I - K H) P, the correction K y, and the innovations made independent of each
    other with their inverse variances, which are zero for readings that were not measured.

        %P2, %dx, %residuals, %precisions = kalman.update(%K, %y)
            : !kalman.uncertainty<2, standard>,
            !matrix.fixed<1x2xf64>, !matrix.fixed<1x1xf64>, !matrix.fixed<1x1xf64>
    """

    name = "kalman.update"
    gain = operand_def(GainType)
    innovation = operand_def(MatrixType)
    posterior = result_def(UncertaintyType)
    correction = result_def(MatrixType)
    residuals = result_def(MatrixType)
    precisions = result_def(MatrixType)

    def verify_(self) -> None:
        expect(isinstance(self.gain.owner, GainOp), "the gain must come from 'kalman.gain'")
        gain = self.gain.owner
        assert isinstance(gain, GainOp)
        expect(self.posterior.type == gain.prior.type, "the result must have the prior's type")
        size, count = representation_of(gain.prior).size, len(gain.measured)
        expect_shape(self.innovation, 1, count, "the innovation")
        expect_shape(self.correction, 1, size, "the correction", Structure.GENERAL)
        for row in (self.residuals, self.precisions):
            expect_shape(row, 1, count, "each row of readings", Structure.GENERAL)
        expect_can_return_status(self)


Kalman = Dialect(
    "kalman",
    [JacobianOp, LoadOp, StoreOp, FromCovarianceOp, CovarianceOp, PredictOp, GainOp, UpdateOp],
    [UncertaintyType, GainType],
)
