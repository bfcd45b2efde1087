"""Rewrites a function by replaying its ops through the folding builder.

One replay is much faster than xDSL's pattern rewriter followed by its CSE and canonicaliser, and
it keeps every op's location and name.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from xdsl.dialects import arith, func, memref
from xdsl.dialects.builtin import (
    AnyFloat,
    Float32Type,
    Float64Type,
    FloatAttr,
    IntegerAttr,
    MemRefType,
    ModuleOp,
    f64,
    i1,
)
from xdsl.ir import Block, Operation, Region, SSAValue
from xdsl.traits import IsTerminator, MemoryReadEffect, NoMemoryEffect

from nkf.builders.scalar import FUNCTIONS, PREDICATES, Builder
from nkf.builders.value import Value
from nkf.diagnostics import error
from nkf.dialects.base import span_of
from nkf.dialects.matrix import MatrixType

Rule = Callable[[Builder, Any, list[Value]], Sequence[Value] | None]
"""Given an op and its new operands, builds its new results. None keeps the op as it is."""

_ARITHMETIC: dict[type[Operation], Callable[..., Value]] = {
    arith.AddfOp: Builder.sum,
    arith.SubfOp: Builder.difference,
    arith.MulfOp: Builder.product,
    arith.DivfOp: Builder.quotient,
    arith.NegfOp: Builder.neg,
    arith.SelectOp: Builder.select,
}
_LOGIC: dict[type[Operation], Callable[..., Value]] = {
    arith.AndIOp: Builder.both,
    arith.OrIOp: Builder.either,
}
_COMPARISONS = {number: predicate for predicate, number in PREDICATES.items()}


@functools.cache
def is_pure(op: type[Operation]) -> bool:
    """Whether such an op depends only on its operands, and only produces its results."""
    return op in (memref.CastOp, memref.SubviewOp) or (
        op.has_trait(NoMemoryEffect) and not op.has_trait(IsTerminator)
    )


@functools.cache
def is_removable(op: type[Operation]) -> bool:
    return is_pure(op) or op in (memref.LoadOp, memref.AllocaOp) or op.has_trait(MemoryReadEffect)


def remove_dead_ops(block: Block) -> None:
    op = block.last_op
    while op is not None:
        earlier = op.prev_op
        if is_removable(type(op)) and all(result.first_use is None for result in op.results):
            block.detach_op(op).drop_all_references()
        else:
            for region in op.regions:
                for nested in region.blocks:
                    remove_dead_ops(nested)
        op = earlier


def bodies(module: ModuleOp) -> Iterator[func.FuncOp]:
    """The functions that a module defines, as opposed to declares."""
    defined = [op for op in module.ops if isinstance(op, func.FuncOp) and op.body.blocks]
    for function in defined:
        if len(function.body.blocks) > 1:
            raise error("a function must have one block", span_of(function), "branch with scf.if")
    return iter(defined)


def real_type_of(function: func.FuncOp) -> AnyFloat:
    signature = function.function_type
    results = (kind for op in function.walk() for kind in op.result_types)
    for kinds in (signature.inputs, signature.outputs, results):
        for kind in kinds:
            if isinstance(kind, MemRefType):
                kind = kind.element_type
            elif isinstance(kind, MatrixType):
                kind = kind.data.element
            if isinstance(kind, Float32Type | Float64Type):
                return kind
    return f64


def repeat(builder: Builder, op: Operation, operands: list[Value]) -> Sequence[Value]:
    """Build an op without regions again on new operands, folded where possible."""
    kind = type(op)
    if kind in _ARITHMETIC:
        return [_ARITHMETIC[kind](builder, *operands)]
    if kind in FUNCTIONS:
        return [builder.apply(kind, *operands)]
    if kind in _LOGIC and op.results[0].type == i1:
        return [_LOGIC[kind](builder, *operands)]
    if isinstance(op, arith.ConstantOp) and isinstance(op.value, FloatAttr | IntegerAttr):
        number = op.value.value.data
        return [builder.constant(abs(number) if op.result.type == i1 else number, op.result.type)]
    if isinstance(op, arith.CmpfOp) and op.predicate.value.data in _COMPARISONS:
        return [builder.compare(operands[0], _COMPARISONS[op.predicate.value.data], operands[1])]
    if is_pure(kind):
        results = builder.pure(kind, operands, op.result_types, op.properties)
        copy = results[0].ssa.owner
    else:
        copy = builder.create(kind, operands, op.result_types, op.properties)
        results = builder.results(copy)
    assert isinstance(copy, Operation)
    copy.attributes = op.attributes | copy.attributes
    return results


class Rebuilder:
    """Replays one function. Ops that have a rule are replaced; the rest are repeated."""

    def __init__(
        self, module: ModuleOp, function: func.FuncOp, rules: Mapping[type[Operation], Rule] = {}
    ) -> None:
        self.function = function
        self.rules = rules
        self.builder = Builder(module, Block(), real_type_of(function))
        self.values: dict[SSAValue, Value] = {}

    def run(self) -> None:
        """Replace the function's body. If building raises, the function is left as it was."""
        body = self.function.body
        block = self.rebuild_block(body.block)
        remove_dead_ops(block)
        body.detach_block(body.block)
        body.add_block(block)

    def rebuild_block(self, old: Block) -> Block:
        new = Block(arg_types=old.arg_types)
        with self.builder.inside(new) as arguments:
            self.bind(old.args, arguments)
            for op in old.ops:
                self.replay(op)
        return new

    def bind(self, old: Sequence[SSAValue], new: Sequence[Value]) -> None:
        for ssa, value in zip(old, new, strict=True):
            self.values[ssa] = value.named(ssa.name_hint)

    def replay(self, op: Operation) -> None:
        builder = self.builder
        builder.location = op.location
        operands = [self.values[operand] for operand in op.operands]
        rule = self.rules.get(type(op))
        results = None if rule is None else rule(builder, op, operands)
        if results is None and op.regions:
            regions = [Region([self.rebuild_block(b) for b in r.blocks]) for r in op.regions]
            builder.location = op.location
            copy = builder.create(type(op), operands, op.result_types, op.properties, regions)
            copy.attributes.update(op.attributes)
            results = builder.results(copy)
        self.bind(op.results, repeat(builder, op, operands) if results is None else results)

    def inline(self, block: Block, arguments: Sequence[Value]) -> list[Value]:
        """Replay a block's ops at the current place, and give the operands of its terminator."""
        *ops, terminator = block.ops
        self.bind(block.args, arguments)
        for op in ops:
            self.replay(op)
        return [self.values[operand] for operand in terminator.operands]


def rewrite(module: ModuleOp, rules: Mapping[type[Operation], Rule]) -> None:
    """Replace ops by their rules, in every function that has any of them."""
    for function in bodies(module):
        if any(type(op) in rules for op in function.walk()):
            Rebuilder(module, function, rules).run()
