"""Keeps two copies of a large array, so that a step can write its results before its guard."""

from __future__ import annotations

from dataclasses import dataclass, replace

from xdsl.context import Context
from xdsl.dialects import arith, func, memref
from xdsl.dialects.builtin import (
    DYNAMIC_INDEX,
    DenseArrayBase,
    MemRefType,
    ModuleOp,
    NoneAttr,
    StridedLayoutAttr,
    i32,
    i64,
)
from xdsl.ir import Block, Operation
from xdsl.passes import ModulePass
from xdsl.rewriter import Rewriter

from nkf.builders.edit import erase, move_before
from nkf.builders.physics import ops_behind
from nkf.builders.rebuild import bodies, remove_dead_ops
from nkf.builders.scalar import INDEX, Builder
from nkf.builders.value import Value
from nkf.description import Field, Interface, interface_of, set_interface, signature_of
from nkf.dialects.filter import RequireOp
from nkf.passes.registers import address_of

_SMALLEST = 36
"""Numbers in an array. Fewer wait for the guard in registers."""


@dataclass(frozen=True)
class DoubleBufferPass(ModulePass):
    """Gives a large field a second copy where a step's last guard needs most of its new value.

    Otherwise the results would wait on the stack until the guard passes, and then be copied. Now
    they go straight to the spare copy, and the step ends by switching to it.
    """

    name = "nkf-double-buffer"

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        interface = interface_of(op)
        if interface is None or interface.settings.dense:
            return
        for index, field in enumerate(interface.fields):
            if field.name != "S" and len(field.shape) == 1 and field.shape[0] >= _SMALLEST:
                if switching := [f for f in bodies(op) if _would_gain(f, index, field.shape[0])]:
                    _double(op, interface, index, switching)
                    return


def _last_guard(function: func.FuncOp) -> RequireOp | None:
    return next((op for op in reversed(function.body.block.ops) if isinstance(op, RequireOp)), None)


def _would_gain(function: func.FuncOp, index: int, length: int) -> bool:
    signature, guard = signature_of(function), _last_guard(function)
    if signature is None or signature.rate != "every step" or guard is None:
        return False
    block = function.body.block
    users = [use.operation for use in block.args[index].uses]
    place = {op: position for position, op in enumerate(block.ops)}
    loads = {
        op
        for op in users
        if address_of(op, memref.LoadOp) and place.get(op, len(place)) < place[guard]
    }
    stores = {
        op for op in users if address_of(op, memref.StoreOp) and place.get(op, 0) > place[guard]
    }
    needed = loads.intersection(ops_behind([guard.condition]))
    only_those = len(loads) + len(stores) == len(users)
    return only_those and min(len(needed), len(stores)) > 0.7 * length


def _double(
    module: ModuleOp, interface: Interface, index: int, switching: list[func.FuncOp]
) -> None:
    fields, real = list(interface.fields), interface.settings.real
    field, count = fields[index], len(fields)
    doc = f"{field.doc} One of the two is current."
    fields[index] = replace(field, shape=(2, *field.shape), doc=doc)
    fields.append(Field(f"current_{field.name}", (1,), "Which one.", "int"))
    set_interface(module, replace(interface, fields=tuple(fields)))

    for function in bodies(module):
        if signature_of(function) is None:
            continue
        block = function.body.block
        doubled = MemRefType(real, fields[index].shape)
        both = Rewriter.replace_value_with_new_type(block.args[index], doubled)
        selector = block.insert_arg(MemRefType(INDEX, [1]), count)
        selector.name_hint = "current"
        function.update_function_type()
        accesses = [use for use in both.uses if not isinstance(use.operation, func.CallOp)]
        for call in {use.operation for use in both.uses if isinstance(use.operation, func.CallOp)}:
            call.operands = [*call.operands[:count], selector, *call.operands[count:]]

        builder = Builder(module, Block(), real)
        builder.location = function.location
        if function.sym_name.data == "filterInit":
            builder.store(builder.index(0), builder.value(selector), 0)
        current = builder.load(builder.value(selector), 0).named("current")
        view = _row(builder.value(both), current).named(field.name)
        for use in accesses:
            use.operation.operands[use.index] = view.ssa
        assert block.first_op is not None
        move_before(builder.block, block.first_op)
        if function in switching:
            _switch(builder, function, view, builder.value(both), current, builder.value(selector))
        remove_dead_ops(block)


def _row(both: Value, row: Value) -> Value:
    kind = both.ssa.type
    assert isinstance(kind, MemRefType)
    length = kind.get_shape()[1]
    properties = {
        "static_offsets": DenseArrayBase.from_list(i64, [DYNAMIC_INDEX, 0]),
        "static_sizes": DenseArrayBase.from_list(i64, [1, length]),
        "static_strides": DenseArrayBase.from_list(i64, [1, 1]),
        "operandSegmentSizes": DenseArrayBase.from_list(i32, [1, 1, 0, 0]),
    }
    result = MemRefType(kind.element_type, [length], StridedLayoutAttr([1], NoneAttr()))
    return both.builder.pure(memref.SubviewOp, [both, row], [result], properties)[0]


def _switch(
    builder: Builder,
    function: func.FuncOp,
    view: Value,
    both: Value,
    current: Value,
    selector: Value,
) -> None:
    """Store every entry to the spare copy before the guard, and switch to it after."""
    guard = _last_guard(function)
    kind = view.ssa.type
    assert guard is not None and isinstance(kind, MemRefType)
    block = function.body.block
    stores = [op for op in block.ops if isinstance(op, memref.StoreOp) and op.memref is view.ssa]
    values = {
        address[1][0]: op.value for op in stores if (address := address_of(op, memref.StoreOp))
    }
    late = set(ops_behind(values.values()))
    following: list[Operation] = []
    op = guard.next_op
    while op is not None:
        following.append(op)
        op = op.next_op
    block.insert_ops_before([block.detach_op(op) for op in following if op in late], guard)

    flags = {"overflowFlags": arith.IntegerOverflowAttr("none")}
    (other,) = builder.pure(arith.SubiOp, [builder.index(1), current], [INDEX], flags)
    spare = _row(both, other.named("spare")).named(f"next_{view.ssa.name_hint}")
    for entry in range(kind.get_shape()[0]):
        value = builder.value(values[entry]) if entry in values else builder.load(view, entry)
        builder.store(value, spare, entry)
    move_before(builder.block, guard)
    builder.store(other, selector, 0)
    move_before(builder.block, stores[0])
    for store in stores:
        erase(store)
