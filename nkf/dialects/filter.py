"""What every generated function has, whatever the estimator: guards and titled sections."""

from typing import ClassVar

from xdsl.dialects.builtin import MemRefType, StringAttr, i1, i32
from xdsl.dialects.func import FuncOp
from xdsl.ir import Dialect
from xdsl.irdl import irdl_op_definition, operand_def, prop_def, traits_def
from xdsl.traits import HasParent

from nkf.dialects.base import CompactOp, expect, expect_can_return_status, expect_numbers


@irdl_op_definition
class RequireOp(CompactOp):
    """Returns the status from the function unless the condition holds.

    An estimator puts its guards before its stores, so that a call that fails changes nothing.

        filter.require(%finite, %not_finite)
    """

    name = "filter.require"
    condition = operand_def(i1)
    status = operand_def(i32)

    def verify_(self) -> None:
        expect_can_return_status(self)


@irdl_op_definition
class SectionOp(CompactOp):
    """Titles the guards and stores that follow, and the arithmetic that they need, in the C.

    filter.section "Propagate the covariance"
    """

    name = "filter.section"
    LEADING: ClassVar = ("title",)
    title = prop_def(StringAttr)


@irdl_op_definition
class ReadingsOp(CompactOp):
    """Names the readings: if a later guard fails while one is infinite, its status says so.

    That takes no time while all goes well, since an infinite reading always fails some guard.

        filter.readings(%Z)
    """

    name = "filter.readings"
    memory = operand_def(MemRefType)
    traits = traits_def(HasParent(FuncOp))

    def verify_(self) -> None:
        kind = self.memory.type
        assert isinstance(kind, MemRefType)
        shape = kind.get_shape()
        expect(len(shape) == 1 and shape[0] > 0, "the readings must be one row of known length")
        expect_numbers(self.memory)
        expect(self.memory.owner is self.parent, "the readings must be an argument of the function")


Filter = Dialect("filter", [RequireOp, ReadingsOp, SectionOp])
