"""Simulates a register file over straight-line code, and writes out the spills that it needs."""

from __future__ import annotations

from dataclasses import dataclass, field

from xdsl.dialects import arith, memref
from xdsl.dialects.builtin import Float32Type, Float64Type, IndexType, IntegerAttr, UnitAttr
from xdsl.ir import Operation, SSAValue

from nkf.builders.edit import inputs_of

PINNED = "nkf.pinned"
"""On a load or an array: the C compiler is to make this access just where it stands."""

Address = tuple[SSAValue, tuple[int, ...]]


def address_of(op: Operation, kind: type[memref.LoadOp | memref.StoreOp]) -> Address | None:
    """The array and the indices of a load or a store, if they are constant."""
    if type(op) is not kind:
        return None
    array, *indices = op.operands[kind is memref.StoreOp :]
    constants = [
        index.owner.properties.get("value")
        for index in indices
        if isinstance(index.owner, arith.ConstantOp)
    ]
    known = tuple(
        constant.value.data for constant in constants if isinstance(constant, IntegerAttr)
    )
    return (array, known) if len(known) == len(indices) else None


def _needs_register(value: SSAValue) -> bool:
    return isinstance(value.type, Float32Type | Float64Type)


@dataclass
class Step:
    op: Operation
    inputs: list[SSAValue]
    spills: list[SSAValue] = field(default_factory=list)
    """Written to the stack before the op."""
    reloads: list[SSAValue] = field(default_factory=list)


@dataclass
class Plan:
    steps: list[Step]
    homes: dict[SSAValue, memref.LoadOp | memref.StoreOp]
    """For a value that stays in an array for as long as it is needed: its load or its store."""
    traffic: int
    """Loads and stores beyond those that the code already has."""


def allocate(order: list[Operation], registers: int) -> Plan:
    """Belady's rule. A value that is still in memory, or a constant, is evicted with no store."""
    steps: list[Step] = []
    uses: dict[SSAValue, list[int]] = {}
    overwritten: dict[Address, list[int]] = {}
    for time, op in enumerate(order):
        is_free = isinstance(op, arith.ConstantOp)
        inputs = [] if is_free else [x for x in dict.fromkeys(inputs_of(op)) if _needs_register(x)]
        steps.append(Step(op, inputs))
        for value in inputs:
            uses.setdefault(value, []).append(time)
        if (address := address_of(op, memref.StoreOp)) is not None:
            overwritten.setdefault(address, []).append(time)

    plan = Plan(steps, {}, 0)
    for time, op in enumerate(order):
        if isinstance(op, memref.LoadOp | memref.StoreOp) and (address := address_of(op, type(op))):
            value = op.res if isinstance(op, memref.LoadOp) else op.value
            last_use = uses.get(value, [time])[-1]
            if not any(time < write < last_use for write in overwritten.get(address, ())):
                plan.homes.setdefault(value, op)
    in_memory = {value for value in uses if isinstance(value.owner, arith.ConstantOp)}
    in_memory.update(value for value, home in plan.homes.items() if home.results)
    for times in uses.values():
        times.reverse()

    held: dict[SSAValue, int] = {x: uses[x][-1] for x in uses if not isinstance(x.owner, Operation)}

    def make_room(step: Step, count: int, keep: list[SSAValue]) -> None:
        while held and len(held) + count > registers:
            victim = max(held, key=held.__getitem__)
            if victim in keep:
                return
            del held[victim]
            if victim not in in_memory:
                in_memory.add(victim)
                step.spills.append(victim)
                plan.traffic += 1

    for step in steps:
        step.reloads = [value for value in step.inputs if value not in held]
        plan.traffic += len(step.reloads)
        make_room(step, len(step.reloads), step.inputs)
        for value in step.inputs:
            uses[value].pop()
            if plan.homes.get(value) is step.op:
                in_memory.add(value)
            if uses[value]:
                held[value] = uses[value][-1]
            else:
                held.pop(value, None)
        if not isinstance(step.op, arith.ConstantOp):
            results = [result for result in step.op.results if uses.get(result)]
            make_room(step, len(results), step.inputs)
            held |= {result: uses[result][-1] for result in results}
    return plan


def insert_spills(plan: Plan) -> list[Operation]:
    """The plan's ops with its stores and loads between them. Stack slots are reused."""
    last_reload = {value: time for time, step in enumerate(plan.steps) for value in step.reloads}
    slot_of: dict[SSAValue, int] = {}
    free: list[int] = []
    slots = 0
    for time, step in enumerate(plan.steps):
        for value in step.spills:
            slot_of[value] = free.pop() if free else slots
            slots = max(slots, slot_of[value] + 1)
        free += [slot_of[x] for x in step.reloads if x in slot_of and last_reload[x] == time]

    ops: list[Operation] = []
    places: list[list[SSAValue]] = []
    if slots:
        stack = memref.AllocaOp.get(next(iter(slot_of)).type, shape=[slots])
        stack.memref.name_hint, stack.attributes[PINNED] = "spill", UnitAttr()
        indices = [arith.ConstantOp(IntegerAttr(slot, IndexType())) for slot in range(slots)]
        ops += [stack, *indices]
        places = [[stack.memref, index.result] for index in indices]
        for op in ops:
            op.location = plan.steps[0].op.location

    current: dict[SSAValue, SSAValue] = {}
    for step in plan.steps:
        location = step.op.location
        for value in step.spills:
            operands = [current.get(value, value), *places[slot_of[value]]]
            ops.append(memref.StoreOp.create(operands=operands, location=location))
        for value in step.reloads:
            if not isinstance(value.owner, arith.ConstantOp):
                home = plan.homes.get(value)
                source = (
                    places[slot_of[value]]
                    if value in slot_of or home is None
                    else home.operands[-len(home.indices) - 1 :]
                )
                load = memref.LoadOp.create(
                    operands=source, result_types=[value.type], location=location
                )
                if value not in slot_of:
                    load.attributes[PINNED] = UnitAttr()
                load.res.name_hint, current[value] = value.name_hint, load.res
                ops.append(load)
        if any(value in current for value in step.inputs):
            for inner in step.op.walk():
                inner.operands = [current.get(operand, operand) for operand in inner.operands]
        ops.append(step.op)
    return ops
