"""Gives a length that is written with a square root the derivative that `norm` has."""

from __future__ import annotations

from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Block, Operation, SSAValue
from xdsl.passes import ModulePass

from nkf.builders.edit import move_before
from nkf.builders.physics import PhysicsBuilder
from nkf.dialects import physics


@dataclass(frozen=True)
class GuardLengthsPass(ModulePass):
    """In a process, gives the root of a sum of squares a derivative of zero where the sum is zero.

    The chain rule gives NaN there, so a model with quadratic drag could never start from rest. A
    measurement is left alone: its failure stops nothing, and tells that a target is at the sensor.
    """

    name = "nkf-guard-lengths"

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        for system in op.ops:
            if isinstance(system, physics.SystemOp):
                for root in _unguarded_lengths(system.process.body.block):
                    _guard(root)


def _unguarded_lengths(block: Block) -> list[Operation]:
    sums: set[SSAValue] = set()
    for op in block.ops:
        if _is_sum_of_squares(op, sums):
            sums.add(op.results[0])
    roots = (op for op in block.ops if _is_root(op) and op.operands[0] in sums)
    return [root for root in roots if not _is_compared(root.operands[0])]


def _is_sum_of_squares(op: Operation, sums: set[SSAValue]) -> bool:
    """The squares may have weights. `sums` holds the earlier values that are such sums."""
    if isinstance(op, physics.AddOp | physics.CastOp):
        return sums.issuperset(op.operands)
    if isinstance(op, physics.MulOp):
        return op.operands[0] is op.operands[1] or any(x in sums for x in op.operands)
    if isinstance(op, physics.DivOp):
        return op.operands[0] in sums
    return isinstance(op, physics.PowOp) and physics.constant_of(op.operands[1]) == 2


def _is_root(op: Operation) -> bool:
    if isinstance(op, physics.PowOp):
        return 0.5 <= (physics.constant_of(op.operands[1]) or 0) < 1
    return isinstance(op, physics.ApplyOp) and op.function.data == "sqrt"


def _is_compared(value: SSAValue) -> bool:
    """If so, the model already has a case for it, as `norm` and `rotation` do."""
    return any(isinstance(use.operation, physics.CompareOp) for use in value.uses)


def _guard(root: Operation) -> None:
    builder = PhysicsBuilder(Block(), root.location)
    uses, length = list(root.results[0].uses), builder.wrap(root.results[0])
    is_zero = builder.compare(builder.wrap(root.operands[0]), "==", 0)
    guarded = builder.ssa(builder.select(is_zero, builder.constant(0, length.dimension), length))
    assert root.next_op is not None
    move_before(builder.block, root.next_op)
    for use in uses:
        use.operation.operands[use.index] = guarded
