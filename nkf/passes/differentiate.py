"""Differentiates a function of scalars. It knows nothing about filters.

Derivatives are sparse: one that is structurally zero has no entry and costs nothing.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from xdsl.dialects import arith, func, math
from xdsl.dialects.builtin import i1
from xdsl.ir import Block, Operation, SSAValue
from xdsl.traits import SymbolTable

from nkf.builders.rebuild import is_pure, repeat
from nkf.builders.scalar import Builder
from nkf.builders.value import Value
from nkf.diagnostics import error
from nkf.dialects import real
from nkf.dialects.base import span_of
from nkf.passes.derivatives import PARTIALS, STEEP, finite_or_zero

Gradient = dict[int, Value]
"""The derivatives of one value, by column."""


@dataclass(eq=False)
class Node:
    """A value of the function at one call. It is active if it depends on a variable."""

    value: Value
    op: Operation | None = None
    operands: Sequence[Node] = ()
    column: int | None = None
    active: bool = False
    order: int = 0
    clamped: bool = False
    """Whether a choice behind it can hold it still, as `max(x, 0)` does."""
    _partials: list[tuple[Node, Value]] | None = field(default=None, repr=False)

    @property
    def is_choice(self) -> bool:
        return isinstance(self.op, arith.SelectOp)

    def partials(self) -> list[tuple[Node, Value]]:
        """Each active operand, with this value's derivative by it."""
        assert self.op is not None
        builder = self.value.builder
        builder.location = self.op.location
        if self._partials is None:
            rules = PARTIALS.get(type(self.op))
            if rules is None:
                raise error(f"cannot differentiate '{self.op.name}'", span_of(self.op))
            values = [operand.value for operand in self.operands]
            self._partials = [
                (operand, builder.lift(rule(self.value, *values)))
                for operand, rule in zip(self.operands, rules, strict=True)
                if operand.active
            ]
            if self.clamped and isinstance(self.op, STEEP):
                # At the clamp, a root's infinite slope would meet a derivative of zero.
                self._partials = [(x, finite_or_zero(slope)) for x, slope in self._partials]
            if len(self._partials) == 2 and self.operands[0] is self.operands[1]:
                self._partials = [(self.operands[0], self._partials[0][1] + self._partials[1][1])]
        return self._partials


def callee_of(op: Operation, name: object) -> Block:
    function = SymbolTable.lookup_symbol(op, name)  # pyright: ignore[reportArgumentType]
    if not isinstance(function, func.FuncOp) or len(function.body.blocks) != 1:
        raise error(f"cannot look inside the function {name}", span_of(op))
    return function.body.block


class Tape:
    """A function's ops, evaluated on a call's arguments and remembered in order."""

    def __init__(
        self, builder: Builder, body: Block, arguments: Sequence[Value], variables: Sequence[int]
    ) -> None:
        self.builder = builder
        self.nodes: list[Node] = []
        inputs = [Node(argument) for argument in arguments]
        for column, index in enumerate(variables):
            inputs[index] = self._record(Node(arguments[index], column=column, active=True))
        self.outputs = self._run(body, inputs, ())

    def _record(self, node: Node) -> Node:
        if node.active:
            node.order = len(self.nodes)
            self.nodes.append(node)
        return node

    def _run(self, body: Block, inputs: Sequence[Node], callers: tuple[Block, ...]) -> list[Node]:
        nodes = dict[SSAValue, Node](zip(body.args, inputs, strict=True))
        *ops, terminator = body.ops
        for op in ops:
            operands = [nodes[operand] for operand in op.operands]
            if isinstance(op, func.CallOp):
                if (callee := callee_of(op, op.callee)) in (*callers, body):
                    raise error(f"{op.callee} is recursive", span_of(op))
                nodes |= zip(op.results, self._run(callee, operands, (*callers, body)), strict=True)
            elif op.regions or len(op.results) != 1 or not is_pure(type(op)):
                raise error(f"cannot differentiate '{op.name}'", span_of(op))
            else:
                nodes[op.results[0]] = self._evaluate(op, operands)
        return [nodes[result] for result in terminator.operands]

    def _evaluate(self, op: Operation, operands: list[Node]) -> Node:
        self.builder.location = op.location
        if isinstance(op, arith.SelectOp) and operands[0].value.constant is not None:
            return operands[1 if operands[0].value.constant else 2]
        (value,) = repeat(self.builder, op, [operand.value for operand in operands])
        active = value.ssa.type != i1 and any(operand.active for operand in operands)
        if active and not value.is_real:
            raise error(f"cannot differentiate '{op.name}'", span_of(op))
        clamps = isinstance(op, arith.SelectOp) and not all(side.active for side in operands[1:])
        clamped = active and (clamps or any(operand.clamped for operand in operands))
        return self._record(Node(value, op, operands, active=active, clamped=clamped))


def _add_into(totals: dict, key: object, term: Value) -> None:
    if term.constant != 0:
        totals[key] = totals[key] + term if key in totals else term


def _choose(node: Node, if_true: Gradient, if_false: Gradient) -> Gradient:
    """Whole derivatives are chosen, never multiplied by zero, so the other side may be NaN."""
    builder, condition = node.value.builder, node.operands[0].value
    return {
        column: builder.select(condition, if_true.get(column, 0), if_false.get(column, 0))
        for column in sorted(if_true | if_false)
    }


def forward(tape: Tape) -> list[Gradient]:
    """Carries each value's gradient from the variables to the results."""
    gradients: dict[Node, Gradient] = {}
    for node in tape.nodes:
        gradient: Gradient = {}
        if node.column is not None:
            gradient[node.column] = tape.builder.constant(1)
        elif node.is_choice:
            gradient = _choose(node, *(gradients.get(side, {}) for side in node.operands[1:]))
        elif any(gradients.get(operand) for operand in node.operands):
            for operand, partial in node.partials():
                for column, derivative in gradients[operand].items():
                    _add_into(gradient, column, partial * derivative)
        gradients[node] = gradient
    return [gradients.get(output, {}) for output in tape.outputs]


def reverse(tape: Tape) -> list[Gradient]:
    """Carries each result's sensitivity back to the variables."""
    at_choices: dict[Node, Gradient] = {}

    def sweep(result: Node) -> Gradient:
        gradient: Gradient = {}
        adjoints = {result: tape.builder.constant(1)} if result.active else {}
        for node in _active_behind(result):
            if (adjoint := adjoints.get(node)) is None:
                continue
            if node.column is not None:
                _add_into(gradient, node.column, adjoint)
            elif node.is_choice:
                for column, derivative in at_choices[node].items():
                    _add_into(gradient, column, adjoint * derivative)
            else:
                for operand, partial in node.partials():
                    _add_into(adjoints, operand, adjoint * partial)
        return gradient

    for node in tape.nodes:
        if node.is_choice:
            at_choices[node] = _choose(node, *map(sweep, node.operands[1:]))
    return [sweep(output) for output in tape.outputs]


def _active_behind(result: Node) -> list[Node]:
    """The nodes that a sweep from this one reaches, last first. It stops at choices."""
    found, pending = {result}, [result]
    while pending:
        node = pending.pop()
        for operand in () if node.is_choice else node.operands:
            if operand.active and operand not in found:
                found.add(operand)
                pending.append(operand)
    return sorted(found, key=lambda node: -node.order)


def finite(tape: Tape) -> list[Gradient]:
    """The paper's standard differentiation: a forward difference for each variable."""
    builder = tape.builder
    # Half of the digits go to the step, which balances truncation against rounding.
    relative_step = 2.0 ** (-12 if builder.real.bitwidth == 32 else -26)
    users: dict[Node, list[Node]] = {}
    for node in tape.nodes:
        for operand in node.operands:
            users.setdefault(operand, []).append(node)
    gradients: list[Gradient] = [{} for _ in tape.outputs]
    for variable in tape.nodes:
        if variable.column is None:
            continue
        x = variable.value
        moved = {variable: x + (1 + abs(x)) * relative_step}
        inverse_step = 1 / (moved[variable] - x)
        for node in _reached_from(variable, users):
            assert node.op is not None
            builder.location = node.op.location
            operands = [moved.get(operand, operand.value) for operand in node.operands]
            (moved[node],) = repeat(builder, node.op, operands)
            if isinstance(node.op, math.Atan2Op | real.WrapOp):
                # A step across the cut at pi would otherwise look like a whole turn.
                turn = moved[node] - node.value
                moved[node] = builder.select(abs(turn) > 3, node.value + turn.wrap(), moved[node])
        for gradient, output in zip(gradients, tape.outputs, strict=True):
            if output in moved:
                difference = moved[output] - output.value
                is_itself = output is variable
                slope = builder.constant(1) if is_itself else difference * inverse_step
                gradient[variable.column] = slope
    return gradients


def _reached_from(variable: Node, users: dict[Node, list[Node]]) -> list[Node]:
    found: set[Node] = set()
    pending = [variable]
    while pending:
        further = [user for user in users.get(pending.pop(), ()) if user not in found]
        found.update(further)
        pending += set(further)
    return sorted(found, key=lambda node: node.order)


MODES: dict[str, Callable[[Tape], list[Gradient]]] = {
    "forward": forward,
    "reverse": reverse,
    "finite": finite,
}
