"""Turns guards into structured branches, and sections into comments."""

from __future__ import annotations

from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects import arith, func, scf
from xdsl.dialects.builtin import IntegerAttr, MemRefType, ModuleOp, StringAttr, i1, i32
from xdsl.ir import Block, Operation, Region, SSAValue
from xdsl.passes import ModulePass

from nkf.builders.edit import erase
from nkf.builders.physics import ops_behind
from nkf.builders.rebuild import bodies, is_pure
from nkf.builders.scalar import Builder
from nkf.description import Status
from nkf.dialects.filter import ReadingsOp, RequireOp, SectionOp

COMMENT = "nkf.comment"
"""On any op: a comment to print before its C."""


@dataclass(frozen=True)
class FilterToScfPass(ModulePass):
    """Moves what follows each `filter.require` into an `scf.if`, whose other side gives the status.

    A `filter.section` becomes the attribute `nkf.comment` on the next op.
    """

    name = "nkf-filter-to-scf"

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        for function in bodies(op):
            guards = [inner for inner in function.body.block.ops if isinstance(inner, RequireOp)]
            markers = [inner for inner in function.body.block.ops if isinstance(inner, ReadingsOp)]
            for guard in reversed(guards):
                failure = _nest(guard)
                if markers:
                    _blame_readings(op, failure, markers[0].memory)
            for marker in markers:
                erase(marker)
        for section in [inner for inner in op.walk() if isinstance(inner, SectionOp)]:
            following = section.next_op
            # xDSL prints a comparison without its attributes, so a comment on one would be lost.
            while isinstance(following, arith.ConstantOp | arith.CmpfOp | arith.CmpiOp):
                following = following.next_op
            if isinstance(following, SectionOp):
                following.title = StringAttr(f"{section.title.data}. {following.title.data}")
            elif following is not None and not isinstance(following, scf.YieldOp | func.ReturnOp):
                following.attributes[COMMENT] = section.title
            erase(section)


def _blame_readings(module: ModuleOp, failure: scf.YieldOp, readings: SSAValue) -> None:
    (status,), block, kind = failure.operands, failure.parent, readings.type
    assert block is not None and isinstance(kind, MemRefType)
    causes = [op.value for op in ops_behind([status]) if isinstance(op, arith.ConstantOp)]
    if IntegerAttr(Status.BAD_READING.value, i32) in causes or causes == [IntegerAttr(0, i32)]:
        return
    block.detach_op(failure)
    builder = Builder(module, block, kind.element_type)  # pyright: ignore[reportArgumentType]
    builder.location = failure.location
    arguments = [builder.value(readings), builder.index(kind.get_shape()[0])]
    (infinite,) = builder.call_runtime("nkf_guard.h", "nkf_has_infinity", arguments, [i1])
    failure.operands = [
        builder.select(infinite, builder.status(Status.BAD_READING), builder.value(status)).ssa
    ]
    block.add_op(failure)


def _nest(guard: RequireOp) -> scf.YieldOp:
    """Gives the end of the side on which the guard fails."""
    block = guard.parent
    assert block is not None and block.last_op is not None
    ending = block.last_op
    passed, failed = Block(), Block()
    while (following := guard.next_op) is not ending:
        assert following is not None
        passed.add_op(block.detach_op(following))
    passed.add_op(scf.YieldOp.create(operands=ending.operands, location=ending.location))

    # What only works out the cause of a failure moves to where it is needed.
    failure = scf.YieldOp.create(operands=[guard.status], location=guard.location)
    failed.add_op(failure)
    moving: set[Operation] = {guard, failure}
    earlier = guard.prev_op
    while earlier is not None and not isinstance(earlier, RequireOp):
        op, earlier = earlier, earlier.prev_op
        users = [use.operation for result in op.results for use in result.uses]
        is_movable = is_pure(type(op)) and not op.regions
        if users and moving.issuperset(users) and is_movable and guard.condition not in op.results:
            moving.add(op)
            assert failed.first_op is not None
            failed.insert_op_before(block.detach_op(op), failed.first_op)

    branch = scf.IfOp.create(
        operands=[guard.condition],
        result_types=[i32],
        regions=[Region(passed), Region(failed)],
        location=guard.location,
    )
    block.insert_op_before(branch, ending)
    ending.operands = branch.results
    erase(guard)
    return failure
