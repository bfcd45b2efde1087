"""Replaces each Jacobian op with the scalar code that computes it."""

from __future__ import annotations

from collections.abc import Hashable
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
    at each call. `finite` is the paper's standard differentiation, by forward differences
    within the branch that is taken. Calls are inlined first, so that a function and its
    derivatives share their work. Derivatives that are structurally zero get no entry. The
    function may hold calls, `arith.select`, arithmetic and the elementary functions of `math`.
    """

    name = "nkf-expand-ad"

    mode: Mode = "auto"

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        # Jacobians of one call share work, above all in reverse mode, so they take one mode.
        siblings: dict[Hashable, list[kalman.JacobianOp]] = {}
        for inner in op.walk():
            if isinstance(inner, kalman.JacobianOp):
                siblings.setdefault(_call_of(inner), []).append(inner)
        cheaper: dict[Hashable, str] = {}

        def expand(
            builder: Builder, jacobian: kalman.JacobianOp, arguments: list[Value]
        ) -> list[Value]:
            mode, call = self.mode, _call_of(jacobian)
            if mode == "auto" or (mode == "finite" and jacobian.exact):
                mode = cheaper.get(call) or _cheaper_mode(builder, siblings[call], arguments)
                cheaper[call] = mode
            return _expand(builder, jacobian, arguments, mode)

        if siblings:
            inline_calls(op, {kalman.JacobianOp: expand})


def _call_of(op: kalman.JacobianOp) -> Hashable:
    return op.function, op.parent


def _expand(
    builder: Builder, op: kalman.JacobianOp, arguments: list[Value], mode: str
) -> list[Value]:
    body, variables = callee_of(op, op.function), op.columns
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
    entries = names.data if isinstance(names, ArrayAttr) else ()
    given = [entry.data for entry in entries if isinstance(entry, StringAttr)]
    return given if len(given) == count else [str(index) for index in range(count)]


def _cheaper_mode(builder: Builder, ops: list[kalman.JacobianOp], arguments: list[Value]) -> str:
    """Tries both exact modes in a scratch block, and counts the operations that they need."""
    body = callee_of(ops[0], ops[0].function)
    scratch = Builder(
        builder.module, Block(arg_types=[builder.real] * len(arguments)), builder.real
    )
    stand_ins = {
        argument: scratch.value(ssa)
        if argument.constant is None
        else scratch.constant(argument.constant)
        for argument, ssa in zip(arguments, scratch.block.args, strict=True)
    }
    tapes = [Tape(scratch, body, [stand_ins[a] for a in arguments], op.columns) for op in ops]
    values = [output.value.ssa for output in tapes[0].outputs]

    def cost(mode: str) -> int:
        entries = [
            entry.ssa for tape in tapes for row in MODES[mode](tape) for entry in row.values()
        ]
        return sum(
            not isinstance(op, arith.ConstantOp | arith.NegfOp)
            for op in ops_behind(values + entries)
        )

    return min(("forward", "reverse"), key=cost)
