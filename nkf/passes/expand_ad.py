"""Replaces each Jacobian op with the scalar code that computes it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from xdsl.context import Context
from xdsl.dialects import arith
from xdsl.dialects.builtin import ArrayAttr, ModuleOp, StringAttr
from xdsl.ir import Block
from xdsl.passes import ModulePass

from nkf.builders.matrix import Matrix
from nkf.builders.physics import ops_behind
from nkf.builders.scalar import Builder
from nkf.builders.value import Value
from nkf.dialects import kalman
from nkf.passes.differentiate import MODES, Tape, callee_of
from nkf.passes.inline import inline_calls

Mode = Literal["auto", "reverse", "forward", "finite"]
RESULT_NAMES = "nkf.results"
"""On a function: what to call the rows of its Jacobian."""


@dataclass(frozen=True)
class ExpandAdPass(ModulePass):
    """Replaces each `kalman.jacobian` with scalar code and a `matrix.from_entries`.

    `forward` and `reverse` are exact, and `auto` takes whichever of them needs fewer operations
    for each Jacobian. `finite` is the paper's standard differentiation, by forward differences
    within the branch that is taken. Calls are inlined first, so that a function and its
    derivatives share their work. Derivatives that are structurally zero get no entry.
    """

    name = "nkf-expand-ad"

    mode: Mode = "auto"

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        inline_calls(op, {kalman.JacobianOp: self._expand})

    def _expand(self, builder: Builder, op: kalman.JacobianOp, arguments: list[Value]) -> list[Value]:
        body, variables = callee_of(op, op.function), op.columns
        mode = "auto" if self.mode == "finite" and op.exact else self.mode
        if mode == "auto":
            mode = _cheaper_mode(builder, body, arguments, variables)
        gradients = MODES[mode](Tape(builder, body, arguments, variables))
        builder.location = op.location
        entries = {(i, j): entry for i, row in enumerate(gradients) for j, entry in row.items()}
        if (name := op.result.name_hint) is not None:
            rows = _result_names(body, len(gradients))
            for (i, j), entry in entries.items():
                entry.named(f"{name}_{rows[i]}_{body.args[variables[j]].name_hint or j}")
        return [Matrix.from_entries(builder, len(gradients), len(variables), entries).value]


def _result_names(body: Block, count: int) -> list[str]:
    function = body.parent_op()
    names = function.attributes.get(RESULT_NAMES) if function else None
    given = [n.data for n in names if isinstance(n, StringAttr)] if isinstance(names, ArrayAttr) else []
    return given if len(given) == count else [str(index) for index in range(count)]


def _cheaper_mode(builder: Builder, body: Block, arguments: list[Value], variables: list[int]) -> str:
    """Tries both exact modes in a scratch block, and counts the operations that they need."""

    def cost(mode: str) -> int:
        with scratch.inside(Block()):
            gradients = MODES[mode](tape := fresh_tape())
            needed = [entry.ssa for row in gradients for entry in row.values()]
            ops = ops_behind([*needed, *(output.value.ssa for output in tape.outputs)])
        return sum(not isinstance(op, arith.ConstantOp | arith.NegfOp) for op in ops)

    def fresh_tape() -> Tape:
        return Tape(scratch, body, [stand_ins[argument] for argument in arguments], variables)

    scratch = Builder(builder.module, Block(arg_types=[builder.real] * len(arguments)), builder.real)
    stand_ins = {
        argument: scratch.value(ssa) if argument.constant is None else scratch.constant(argument.constant)
        for argument, ssa in zip(arguments, scratch.block.args, strict=True)
    }
    return min(("reverse", "forward"), key=cost)
