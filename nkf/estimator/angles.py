"""Which angles of a system are directions, which count turns, and which can jump by a turn."""

from __future__ import annotations

import math
from collections.abc import Container, Iterable, Sequence

from xdsl.ir import Operation, SSAValue

from nkf.builders.physics import ops_behind
from nkf.dialects import physics

_PERIODIC = ("sin", "cos", "tan", "sec", "cosec", "cotan")
_JUMPING = ("arctan2", "wrap")


def _function(op: Operation) -> str | None:
    return op.function.data if isinstance(op, physics.ApplyOp) else None


def _is_angle(component: SSAValue) -> bool:
    return isinstance(component.owner, physics.VariableOp) and component.owner.is_kind("angle")


def _definitions(models: Iterable[physics.ModelOp]) -> list[physics.DefinitionOp]:
    return [op for m in models for op in m.body.ops if isinstance(op, physics.DefinitionOp)]


def angles_behind(model: physics.ModelOp, roots: Iterable[SSAValue]) -> set[SSAValue]:
    """The angle states that reach the roots by a way with no comparison or periodic function."""
    stops = {
        op.results[0]
        for op in model.body.ops
        if isinstance(op, physics.CompareOp) or _function(op) in _PERIODIC
    }
    states = (op for op in ops_behind(roots, stops) if isinstance(op, physics.StateOp))
    return {c for state in states for c in state.components if _is_angle(c)}


def _is_whole(turns: float) -> bool:
    return math.isfinite(turns) and abs(turns - round(turns)) < 1e-9


def _turns_of(op: Operation, turns: Sequence[float], is_piecewise: bool) -> float:
    """How many turns a result gains when its operands gain these. NaN if that is not fixed.

    If the angle's own law is piecewise, a comparison within a turn may be a wrap written out.
    """
    constants = [physics.constant_of(operand) for operand in op.operands]
    match op:
        case physics.AddOp() | physics.CastOp():
            return sum(turns)
        case physics.SubOp():
            return turns[0] - turns[1]
        case physics.NegOp():
            return -turns[0]
        case physics.MulOp() if factor := constants[0] or constants[1]:
            return sum(turns) * factor
        case physics.DivOp() if constants[1]:
            return turns[0] / constants[1]
        case physics.SelectOp() if turns[0] == 0:
            _, a, b = turns
            return (a or b) if a == b or (_is_whole(a) and _is_whole(b)) else math.nan
        case physics.CompareOp() if is_piecewise:
            return 0 if all(abs(limit or 0) < 6.3 for limit in constants) else math.nan
        case physics.ApplyOp() if _function(op) in (*_PERIODIC, "wrap"):
            periods = turns[0] * (2 if _function(op) in ("tan", "cotan") else 1)
            return 0 if _is_whole(periods) else math.nan
        case _:
            return math.nan


def counting_turns(system: physics.SystemOp) -> set[SSAValue]:
    """The angle states for which a whole turn makes a difference, as for a winch or a gear."""
    angles = [c for state in system.states for c in state.components if _is_angle(c)]
    gains: dict[SSAValue, dict[SSAValue, float]] = {angle: {angle: 1} for angle in angles}
    piecewise = jumping([system.process], counting=())
    found, feeding = set[SSAValue](), dict[SSAValue, set[SSAValue]]()
    for op in (op for model in (system.process, *system.measurements) for op in model.body.ops):
        given = [gains.get(operand, {}) for operand in op.operands]
        if not isinstance(op, physics.DefinitionOp):
            turns = {
                angle: _turns_of(op, [g.get(angle, 0) for g in given], angle in piecewise)
                for angle in set().union(*given)
            }
            gains |= {result: {a: k for a, k in turns.items() if k != 0} for result in op.results}
        elif _is_angle(op.target):
            found |= {angle for angle, k in given[1].items() if not _is_whole(k)}
            feeding[op.target] = set(given[1])
        elif isinstance(variable := op.target.owner, physics.VariableOp) and not variable.manifold:
            found |= given[1].keys()
    fresh = found
    while fresh := {angle for counting in fresh for angle in feeding[counting]} - found:
        found |= fresh
    return found


def jumping(
    models: Iterable[physics.ModelOp],
    counting: Container[SSAValue],
    skipped: Container[Operation] = (),
) -> set[SSAValue]:
    """The variables that these models can move by a whole turn for a small change of the state.

    A piecewise law may be a wrap written out, but not that of an angle which counts turns.
    """
    surely, maybe = set[SSAValue](), set[SSAValue]()
    for op in (op for model in models for op in model.body.ops):
        if isinstance(op, physics.DefinitionOp):
            if op.value in surely or (op.value in maybe and op.target not in counting):
                surely.add(op.target)
        elif _function(op) not in _PERIODIC:
            if not surely.isdisjoint(op.operands) or (
                _function(op) in _JUMPING and op not in skipped
            ):
                surely.update(op.results)
            elif isinstance(op, physics.SelectOp) or not maybe.isdisjoint(op.operands):
                maybe.update(op.results)
    return {value for value in surely if isinstance(value.owner, physics.VariableOp)}


def outer_wraps(model: physics.ModelOp) -> frozenset[Operation]:
    """The calls of `wrap` that only add whole turns to an angle that the model defines."""
    pending = [op.value for op in _definitions([model]) if _is_angle(op.target)]
    found: list[Operation] = []
    while pending:
        if (value := pending.pop()).has_one_use() and isinstance(op := value.owner, Operation):
            found += [op] if _function(op) == "wrap" else []
            if op in found[-1:] or isinstance(op, physics.AddOp | physics.SubOp | physics.NegOp):
                pending += op.operands
    return frozenset(found)
