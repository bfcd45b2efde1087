"""Makes guards cheaper without making them weaker."""

from __future__ import annotations

from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects import arith, func, memref
from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Block, Operation, SSAValue
from xdsl.passes import ModulePass

from nkf.builders.edit import erase, move_before
from nkf.builders.rebuild import bodies, is_pure, real_type_of, remove_dead_ops
from nkf.builders.scalar import Builder
from nkf.builders.value import Value
from nkf.description import interface_of
from nkf.dialects import real
from nkf.dialects.filter import ReadingsOp, RequireOp, SectionOp
from nkf.passes.registers import Address, address_of


@dataclass(frozen=True)
class ThinGuardsPass(ModulePass):
    """Merges guards that one comparison can serve, and drops checks and stores that do nothing.

    Two guards with no store between them merge if they test for finite numbers and at most one
    for a sign; the status is then worked out only on failure. What is read from the filter's own
    storage is finite already, unless `--dense` lets firmware write there.
    """

    name = "nkf-thin-guards"

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        interface = interface_of(op)
        trusted = len(interface.fields) if interface and not interface.settings.dense else 0
        for function in bodies(op):
            block = function.body.block
            if any(isinstance(inner, RequireOp) for inner in block.ops):
                _merge_guards(op, function)
                _drop_trusted(block, set(block.args[:trusted]))
                _drop_idle_stores(block)
                remove_dead_ops(block)


def _is_harmless(op: Operation) -> bool:
    return is_pure(type(op)) or isinstance(op, SectionOp | ReadingsOp)


def _merge_guards(module: ModuleOp, function: func.FuncOp) -> None:
    block, earlier = function.body.block, None
    for op in list(block.ops):
        if isinstance(op, RequireOp):
            if earlier is not None:
                _merge(Builder(module, Block(), real_type_of(function)), earlier, op)
            earlier = op
        elif not (_is_harmless(op) or address_of(op, memref.LoadOp)):
            earlier = None


def _merge(builder: Builder, first: RequireOp, second: RequireOp) -> None:
    builder.location = second.location
    passed = builder.value(first.condition)
    if (merged := builder.one_test(passed, builder.value(second.condition))) is None:
        return
    status = _either_status(builder, passed, second.status, first.status)
    move_before(builder.block, second)
    second.operands = [merged.ssa, status.ssa]
    erase(first)


def _either_status(builder: Builder, passed: Value, later: SSAValue, earlier: SSAValue) -> Value:
    """`later` if the first guard passed. Where that may be `earlier` too, one test decides."""
    choice, otherwise = later.owner, builder.value(earlier)
    if isinstance(choice, arith.SelectOp) and choice.rhs is earlier:
        both = passed & builder.value(choice.cond)
        return builder.select(both, builder.value(choice.lhs), otherwise)
    return builder.select(passed, builder.value(later), otherwise)


def _drop_trusted(block: Block, fields: set[SSAValue]) -> None:
    def is_stored(value: SSAValue) -> bool:
        return isinstance(value.owner, memref.LoadOp) and value.owner.memref in fields

    def is_trusted(value: SSAValue) -> bool:
        """A variance plus a noise source's, whose size is limited, cannot overflow."""
        op = value.owner
        if not isinstance(op, arith.AddfOp) or not all(map(is_stored, op.operands)):
            return is_stored(value)
        return any(
            x.owner.operands[0].name_hint == "noise"
            for x in op.operands
            if isinstance(x.owner, Operation)
        )

    for op in block.ops:
        if isinstance(op, real.TallyOp) and any(map(is_trusted, op.operands)):
            op.result.replace_all_uses_with(op.lhs if is_trusted(op.rhs) else op.rhs)


def _drop_idle_stores(block: Block) -> None:
    loaded: dict[SSAValue, Address] = {}
    for op in list(block.ops):
        if (address := address_of(op, memref.LoadOp)) is not None:
            loaded[op.results[0]] = address
        elif (address := address_of(op, memref.StoreOp)) is not None:
            if loaded.get(op.operands[0]) == address:
                erase(op)
            else:
                loaded = {value: at for value, at in loaded.items() if at != address}
        elif not (_is_harmless(op) or isinstance(op, RequireOp)):
            loaded.clear()
