"""Loads a small array at once and stores it at once, where a step rewrites it."""

from __future__ import annotations

from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects import func, memref
from xdsl.dialects.builtin import MemRefType, ModuleOp, f32
from xdsl.ir import Block, Operation, SSAValue
from xdsl.passes import ModulePass

from nkf.builders.edit import move_before
from nkf.builders.rebuild import bodies
from nkf.builders.scalar import Builder
from nkf.description import signature_of
from nkf.dialects.filter import RequireOp
from nkf.passes.registers import PINNED, address_of

_HEADER = "nkf_block.h"
_LENGTHS = (3, 6, 10, 15)
"""Those that the header has: the triangles of two to five states."""


@dataclass(frozen=True)
class BlockMovesPass(ModulePass):
    """Makes a step work on a local copy of its longest array, if that fits in registers.

    ARM loads or stores such a block of floats in one instruction; elsewhere the copy dissolves into
    single loads and stores. The pass runs after `nkf-schedule`, and leaves alone an array that the
    schedule had to read twice for want of registers.
    """

    name = "nkf-block-moves"

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        for function in bodies(op):
            signature, block = signature_of(function), function.body.block
            targets = {inner.memref for inner in block.ops if isinstance(inner, memref.StoreOp)}
            written = [argument for argument in block.args if argument in targets]
            if signature and signature.rate == "every step" and written:
                array = max(written, key=lambda argument: _type(argument).element_count())
                if accesses := _movable_accesses(block, array):
                    _work_on_copy(op, function, array, accesses)


def _type(array: SSAValue) -> MemRefType:
    assert isinstance(array.type, MemRefType)
    return array.type


def _movable_accesses(block: Block, array: SSAValue) -> list[Operation]:
    """Every use of the array in order, or none if a copy would be wrong or would not pay."""
    length, users = _type(array).element_count(), {use.operation for use in array.uses}
    if _type(array) != MemRefType(f32, [length]) or length not in _LENGTHS:
        return []
    loads = [op for op in block.ops if op in users and address_of(op, memref.LoadOp)]
    stores = [op for op in block.ops if op in users and address_of(op, memref.StoreOp)]
    if len(loads) + len(stores) != len(users) or any(PINNED in op.attributes for op in loads):
        return []
    if len(loads) < length or 2 * len(stores) <= length:
        return []
    # A guard between the stores would return with some of them not yet made.
    ordered = [op for op in block.ops if op in users or isinstance(op, RequireOp)]
    storing = ordered[ordered.index(stores[0]) : ordered.index(stores[-1])]
    if any(isinstance(op, RequireOp) for op in storing):
        return []
    return [op for op in ordered if op in users]


def _work_on_copy(
    module: ModuleOp, function: func.FuncOp, array: SSAValue, accesses: list[Operation]
) -> None:
    builder, length = Builder(module, Block(), f32), _type(array).element_count()
    builder.location = function.location
    copy = builder.allocate(length).named(array.name_hint or "copy")
    for access in accesses:
        access.operands = [copy.ssa if x is array else x for x in access.operands]
    builder.call_runtime(_HEADER, f"nkf_load_{length}", [copy, builder.value(array)])
    move_before(builder.block, accesses[0])

    following = next(op for op in reversed(accesses) if isinstance(op, memref.StoreOp)).next_op
    assert following is not None
    builder.call_runtime(_HEADER, f"nkf_store_{length}", [builder.value(array), copy])
    move_before(builder.block, following)
