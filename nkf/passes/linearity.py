"""Finds out which models are linear."""

from __future__ import annotations

from collections.abc import Container, Iterable
from dataclasses import dataclass
from enum import IntEnum

from xdsl.context import Context
from xdsl.dialects.builtin import BoolAttr, ModuleOp
from xdsl.ir import Operation, SSAValue
from xdsl.passes import ModulePass

from nkf.dialects import physics


class Degree(IntEnum):
    CONSTANT = 0
    AFFINE = 1
    NONLINEAR = 2


def _degree(op: Operation, operands: list[Degree]) -> Degree:
    highest = max(operands, default=Degree.CONSTANT)
    match op:
        case physics.NoiseOp():
            return Degree.CONSTANT
        case physics.AddOp() | physics.SubOp() | physics.NegOp() | physics.CastOp():
            return highest
        case physics.MulOp():
            return Degree(min(sum(operands), Degree.NONLINEAR))
        case physics.DivOp() if not operands[1]:
            return highest
        case physics.SelectOp() if not operands[0]:
            return highest
        case physics.PowOp() if physics.constant_of(op.rhs) in (0, 1):
            return highest if physics.constant_of(op.rhs) else Degree.CONSTANT
        case physics.ApplyOp() if op.function.data == "wrap":
            return highest
        case _:
            return Degree.NONLINEAR if highest else Degree.CONSTANT


def is_affine_in(
    model: physics.ModelOp,
    variables: Iterable[SSAValue],
    outputs: Container[SSAValue] | None = None,
) -> bool:
    """Whether the derivatives by these variables, of some outputs or all, do not depend on them."""
    degrees = dict.fromkeys(variables, Degree.AFFINE)
    for op in model.body.ops:
        operands = [degrees.get(operand, Degree.CONSTANT) for operand in op.operands]
        if isinstance(op, physics.DefinitionOp) and (outputs is None or op.target in outputs):
            target = op.target.owner
            assert isinstance(target, physics.VariableOp)
            if operands[1] > (Degree.CONSTANT if target.manifold else Degree.AFFINE):
                return False
        for result in op.results:
            degrees.setdefault(result, _degree(op, operands))
    return True


@dataclass(frozen=True)
class LinearityPass(ModulePass):
    """Marks the process, and each measurement apart, as linear or not.

    A model is linear when its Jacobian does not depend on the state. Inputs and offsets may enter
    in any way, and so may cases that do not test a state.
    """

    name = "nkf-linearity"

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        for system in op.ops:
            if isinstance(system, physics.SystemOp):
                states = [component for state in system.states for component in state.components]
                curved = {c for state in system.states if state.manifold for c in state.components}
                for model in (system.process, *system.measurements):
                    flat = not any(curved.intersection(inner.operands) for inner in model.body.ops)
                    model.linear = BoolAttr.from_bool(flat and is_affine_in(model, states))
