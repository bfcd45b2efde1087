"""Orders straight-line code so that it fits the registers, and places the loads and stores."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from xdsl.context import Context
from xdsl.dialects import arith, memref, scf
from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Block, Operation, SSAValue
from xdsl.passes import ModulePass

from nkf.builders.edit import inputs_of, reorder
from nkf.builders.rebuild import bodies, is_pure
from nkf.dialects import filter as filter_dialect
from nkf.dialects import real
from nkf.passes.registers import Address, address_of, allocate, insert_spills


@dataclass(frozen=True)
class SchedulePass(ModulePass):
    """Orders each function's arithmetic for few loads and stores, given a number of registers.

    Guards, stores and calls keep their order. Between them it tries computing each value when it is
    first needed, and streaming through the largest array in source order, and keeps whichever a
    simulation of the registers finds cheaper. Then it writes that simulation's spills and reloads
    into the code, evicting the value whose next use is furthest, as C compilers do not.
    """

    name = "nkf-schedule"

    registers: int = 29

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        for function in bodies(op):
            _schedule(function.body.block, max(self.registers, 4))


def _is_movable(op: Operation) -> bool:
    if isinstance(op, scf.IfOp):
        return all(is_pure(type(inner)) or isinstance(inner, scf.IfOp | scf.YieldOp) for inner in op.walk())
    return (is_pure(type(op)) and not op.regions) or address_of(op, memref.LoadOp) is not None


@dataclass
class _Graph:
    """What each op needs before it: its operands and, for a write, the reads that it would spoil."""

    needs: dict[Operation, list[Operation]] = field(default_factory=dict)
    fixed: set[Operation] = field(default_factory=set)
    streaming: set[Operation] = field(default_factory=set)
    """Arithmetic on what is loaded from the array that is loaded most."""
    is_straight: bool = True


def _analyse(block: Block) -> _Graph:
    graph = _Graph()
    reads: dict[Address, list[Operation]] = {}
    arrays = Counter(op.memref for op in block.ops if isinstance(op, memref.LoadOp))
    largest = max(arrays, key=arrays.__getitem__, default=None)
    from_largest: set[Operation] = set()
    for op in block.ops:
        owners = (value.owner for value in inputs_of(op))
        needs = graph.needs[op] = [owner for owner in owners if isinstance(owner, Operation)]
        if (address := address_of(op, memref.LoadOp)) is not None:
            reads.setdefault(address, []).append(op)
            from_largest.update([op] if address[0] is largest else [])
        elif _is_movable(op):
            if not from_largest.isdisjoint(needs):
                from_largest.add(op)
                graph.streaming.update([] if isinstance(op, arith.NegfOp) else [op])
        else:
            graph.fixed.add(op)
            if (address := address_of(op, memref.StoreOp)) is not None:
                needs += reads.pop(address, [])
            elif not isinstance(op, filter_dialect.RequireOp | filter_dialect.SectionOp):
                needs += [read for same in reads.values() for read in same]
                reads.clear()
                graph.is_straight &= op.next_op is None or isinstance(op, memref.AllocaOp)
    return graph


def _order(graph: _Graph, is_anchor: Callable[[Operation], bool]) -> list[Operation]:
    """Anchors stay in source order, and every other op comes just before the first that needs it."""
    order: dict[Operation, None] = {}

    def late_first(op: Operation) -> Iterator[Operation]:
        # A load or a negation is wanted last of all, right before its user.
        return iter(sorted(graph.needs[op], key=lambda x: _is_trivial(x, graph)))

    for anchor in graph.needs:
        if (anchor in graph.fixed or is_anchor(anchor)) and anchor not in order:
            pending = [(anchor, late_first(anchor))]
            while pending:
                op, remaining = pending[-1]
                need = next((need for need in remaining if need not in order), None)
                if need is None:
                    order[pending.pop()[0]] = None
                else:
                    pending.append((need, late_first(need)))
    return list(order)


def _is_trivial(op: Operation, graph: _Graph) -> bool:
    return isinstance(op, memref.LoadOp | arith.ConstantOp | arith.NegfOp)


def _schedule(block: Block, registers: int) -> None:
    graph = _analyse(block)

    # Few values are alive at first, so a call on a rare path has few registers to save.
    def calls(op: Operation) -> bool:
        return isinstance(op, real.SinCosOp)

    orders = [_order(graph, calls)]
    if graph.is_straight and len(graph.needs) > 2 * registers:
        orders.append(_order(graph, lambda op: calls(op) or op in graph.streaming))
        plans = [allocate(order, registers) for order in orders]
        import os
        if os.environ.get("DBG"): print([p.traffic for p in plans], len(orders[0]))
        plan = min(plans, key=lambda plan: plan.traffic)
        reorder(block, insert_spills(plan))
    else:
        reorder(block, orders[0])
