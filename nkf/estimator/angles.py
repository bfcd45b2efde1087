"""Which angles of a system are directions, which count turns, and which can jump by a turn."""

from __future__ import annotations

from collections.abc import Container, Iterable, Sequence

from xdsl.ir import Operation, SSAValue

from nkf.builders.physics import ops_behind
from nkf.dialects import physics

_PERIODIC = ("sin", "cos", "tan")
_JUMPING = ("arctan2", "wrap")


def _function(op: Operation) -> str | None:
    return op.function.data if isinstance(op, physics.ApplyOp) else None


def _is_angle(component: SSAValue) -> bool:
    return isinstance(component.owner, physics.VariableOp) and component.owner.is_kind("angle")


def _definitions(models: Iterable[physics.ModelOp]) -> list[physics.DefinitionOp]:
    return [op for m in models for op in m.body.ops if isinstance(op, physics.DefinitionOp)]


def angles_behind(
    model: physics.ModelOp, roots: Iterable[SSAValue], barriers: Sequence[str] = _PERIODIC
) -> set[SSAValue]:
    """The angle states that reach the roots by a way with no comparison and no barrier function."""
    stops = {
        op.results[0]
        for op in model.body.ops
        if isinstance(op, physics.CompareOp) or _function(op) in barriers
    }
    states = (op for op in ops_behind(roots, stops) if isinstance(op, physics.StateOp))
    return {c for state in states for c in state.components if _is_angle(c)}


def counting_turns(system: physics.SystemOp) -> set[SSAValue]:
    """The angle states for which a whole turn makes a difference, as for the drum of a winch."""
    barriers, found = (*_PERIODIC, "wrap"), set[SSAValue]()
    for model in (system.process, *system.measurements):
        plain = [
            op.value
            for op in _definitions([model])
            if isinstance(variable := op.target.owner, physics.VariableOp)
            and not (variable.is_kind("angle") or variable.manifold)
        ]
        found |= angles_behind(model, plain, barriers)
    following, fresh = system.process.definitions(physics.NextOp), found
    while fresh := angles_behind(system.process, [following[c] for c in fresh], barriers) - found:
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
