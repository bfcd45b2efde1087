"""Orders straight-line code so that it fits the registers, and places the loads and stores."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from xdsl.context import Context
from xdsl.dialects import arith, math, memref, scf
from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Block, Operation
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

    registers: int = 32

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        for function in bodies(op):
            _schedule(function.body.block, max(self.registers, 4))


def _is_movable(op: Operation) -> bool:
    if isinstance(op, scf.IfOp):
        return all(
            is_pure(type(inner)) or isinstance(inner, scf.IfOp | scf.YieldOp) for inner in op.walk()
        )
    return (is_pure(type(op)) and not op.regions) or address_of(op, memref.LoadOp) is not None


@dataclass
class _Graph:
    """What each op needs before it: its operands and, for a write, the reads it would spoil."""

    needs: dict[Operation, list[Operation]] = field(default_factory=dict)
    users: dict[Operation, dict[Operation, None]] = field(default_factory=dict)
    fixed: set[Operation] = field(default_factory=set)
    streaming: set[Operation] = field(default_factory=set)
    """Arithmetic on what is loaded from the array that is loaded most."""
    early_stores: dict[Operation, list[Operation]] = field(default_factory=dict)
    """By the op that makes their value: stores that nothing forbids following it at once."""
    is_straight: bool = True


def _analyse(block: Block) -> _Graph:
    graph = _Graph()
    reads: dict[Address, list[Operation]] = {}
    arrays = Counter(op.memref for op in block.ops if isinstance(op, memref.LoadOp))
    largest = max(arrays, key=arrays.__getitem__, default=None)
    written: dict[Address, Operation] = {}
    from_largest: set[Operation] = set()
    writes = Counter(address_of(op, memref.StoreOp) for op in block.ops)
    since_guard: set[Operation] = set()
    for op in block.ops:
        owners = (value.owner for value in inputs_of(op))
        needs = graph.needs[op] = [owner for owner in owners if isinstance(owner, Operation)]
        since_guard.add(op)
        if (address := address_of(op, memref.LoadOp)) is not None:
            reads.setdefault(address, []).append(op)
            needs += [written[address]] if address in written else []
            from_largest.update([op] if address[0] is largest else [])
        elif _is_movable(op):
            if not from_largest.isdisjoint(needs):
                from_largest.add(op)
                graph.streaming.update([] if isinstance(op, arith.NegfOp) else [op])
        else:
            graph.fixed.add(op)
            if (address := address_of(op, memref.StoreOp)) is not None:
                needs += reads.pop(address, [])
                written[address] = op
                source = op.operands[0].owner
                if source in since_guard and address[0] not in arrays and writes[address] == 1:
                    graph.early_stores.setdefault(source, []).append(op)  # pyright: ignore[reportArgumentType]
            elif isinstance(op, filter_dialect.RequireOp):
                since_guard.clear()
            elif not isinstance(op, filter_dialect.SectionOp | filter_dialect.ReadingsOp):
                since_guard.clear()
                needs += [read for same in reads.values() for read in same]
                reads.clear()
                graph.is_straight &= op.next_op is None or isinstance(op, memref.AllocaOp)
    graph.users = {op: {} for op in graph.needs}
    for op, needs in graph.needs.items():
        for need in needs:
            graph.users[need][op] = None
    return graph


class _Ordering:
    """Anchors stay in source order, and every other op comes just before the first that needs it.

    If `eager`, an op also runs as soon as it can do so and thereby free a register.
    """

    def __init__(self, graph: _Graph, is_anchor: Callable[[Operation], bool], eager: bool) -> None:
        self.graph = graph
        self.eager = eager
        self.done: dict[Operation, None] = {}
        self.waiting = {op: dict(users) for op, users in graph.users.items()}
        for op in graph.needs:
            if op in graph.fixed or is_anchor(op):
                self._place(op)

    def _place(self, root: Operation) -> None:
        pending = [root]
        while pending:
            op = pending[-1]
            missing = [need for need in self.graph.needs[op] if need not in self.done]
            if missing and op not in self.done:
                # A load or a negation is wanted last of all, right before its user.
                pending.append(min(missing, key=_is_trivial))
            elif pending.pop() not in self.done:
                self.done[op] = None
                for need in self.graph.needs[op]:
                    self.waiting[need].pop(op, None)
                if self.eager and not _is_trivial(op):
                    pending += self._freeing(op)
                pending += self.graph.early_stores.get(op, ())

    def _freeing(self, op: Operation) -> Iterator[Operation]:
        """Ops that are ready, and are the last user of something that this one has touched."""
        for touched in (*self.graph.needs[op], op):
            if len(self.waiting[touched]) == 1 and not isinstance(touched, arith.ConstantOp):
                (user,) = self.waiting[touched]
                needs = self.graph.needs[user]
                is_ready = (n in self.done or self._is_at_hand(n) for n in needs)
                if user not in self.graph.fixed and all(is_ready):
                    yield user

    def _is_at_hand(self, op: Operation) -> bool:
        """A load that only one op needs, or a negation of a finished value."""
        is_private = len(self.graph.users[op]) == 1 or isinstance(op, arith.ConstantOp)
        return (
            _is_trivial(op)
            and is_private
            and all(n in self.done or isinstance(n, arith.ConstantOp) for n in self.graph.needs[op])
        )


def _is_trivial(op: Operation) -> bool:
    return type(op) in (memref.LoadOp, arith.ConstantOp, arith.NegfOp)


def _schedule(block: Block, registers: int) -> None:
    graph = _analyse(block)

    def is_call(op: Operation) -> bool:
        # These need many registers of their own, and few values are alive where they first can run.
        return isinstance(op, real.SinCosOp | math.Atan2Op | real.WrapOp)

    on_demand = list(_Ordering(graph, is_call, eager=False).done)
    if not graph.is_straight or len(on_demand) <= 2 * registers:
        reorder(block, on_demand)
        return
    plan = allocate(on_demand, registers)
    if plan.traffic:
        streamed = _Ordering(graph, lambda op: is_call(op) or op in graph.streaming, eager=True)
        plan = min(plan, allocate(list(streamed.done), registers), key=lambda plan: plan.traffic)
    reorder(block, insert_spills(plan))
