"""Small edits of IR in place, for passes that touch only a few ops."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import TypeVar

from xdsl.ir import Attribute, Block, Operation, SSAValue

from nkf.builders.scalar import default_flags

_Op = TypeVar("_Op", bound=Operation)


def blocks_of(op: Operation) -> Iterator[Block]:
    """Every block inside an op, outer ones first."""
    pending = [op]
    while pending:
        for region in pending.pop().regions:
            for block in region.blocks:
                yield block
                pending += [inner for inner in block.ops if inner.regions]


def insert_before(
    anchor: Operation,
    kind: type[_Op],
    operands: Sequence[SSAValue],
    result_types: Sequence[Attribute],
    properties: Mapping[str, Attribute] = {},
) -> _Op:
    """A new op with the anchor's location."""
    op = kind.create(
        operands=operands,
        result_types=result_types,
        properties={**default_flags(kind), **properties},
        location=anchor.location,
    )
    assert anchor.parent is not None
    anchor.parent.insert_op_before(op, anchor)
    return op


def move_before(block: Block, anchor: Operation) -> None:
    """Empty a scratch block into the place before the anchor."""
    assert anchor.parent is not None
    anchor.parent.insert_ops_before([block.detach_op(op) for op in list(block.ops)], anchor)


def erase(op: Operation) -> None:
    assert op.parent is not None
    op.parent.detach_op(op).drop_all_references()


def replace(op: Operation, results: Sequence[SSAValue]) -> None:
    """The new results inherit the old names, and their op the old attributes."""
    for old, new in zip(op.results, results, strict=True):
        old.replace_all_uses_with(new)
        if isinstance(new.owner, Operation):
            new.owner.attributes |= op.attributes
    erase(op)


def reorder(block: Block, ops: Sequence[Operation]) -> None:
    """Make these the ops of the block, in this order."""
    for op in list(block.ops):
        block.detach_op(op)
    block.add_ops(ops)


def inputs_of(op: Operation) -> list[SSAValue]:
    """Its operands, and whatever its regions use from outside."""
    if not op.regions:
        return list(op.operands)
    inside = set(op.walk())
    blocks = set(blocks_of(op))
    used = (x for inner in op.walk() for x in inner.operands)
    return [x for x in dict.fromkeys(used) if x.owner not in inside and x.owner not in blocks]
