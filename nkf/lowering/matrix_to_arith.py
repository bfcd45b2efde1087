"""Chooses, for each function, between straight-line code and loops."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from xdsl.context import Context
from xdsl.dialects import func
from xdsl.dialects.builtin import ModuleOp, UnitAttr
from xdsl.passes import ModulePass

from nkf.builders.rebuild import Rebuilder, bodies
from nkf.builders.scalar import OverBudgetError
from nkf.description import signature_of
from nkf.diagnostics import error
from nkf.dialects import matrix
from nkf.dialects.base import span_of
from nkf.lowering.matrix_to_loops import Looper
from nkf.lowering.matrix_to_scalar import Unroller
from nkf.passes.split_congruence import split

Goal = Literal["auto", "speed", "size"]

FAVOURS_SIZE = "nkf.favours_size"
"""On the module: elementary functions are to be called rather than inlined."""

BUDGETS = {"every step": 14_000, "often": 60, "seldom": 24}
"""Ops of straight-line code. The first is some 40 kB of Thumb; past it C compilers slow down."""
SPEED_BUDGET = 400_000


@dataclass(frozen=True)
class MatrixToArithPass(ModulePass):
    """Replaces `matrix` ops with `arith`, `memref` and `scf`.

    `speed` writes straight-line code in which zeros and ones cost nothing and a symmetric result
    is computed once; it applies `nkf-split-congruence` first. `size` writes loops and calls of the
    kernels in `nkf_kernels.h`. `auto` takes straight-line code for each function unless that would
    be too large: a generous bound for those that run at every step, and a tight one for the rest.
    """

    name = "nkf-matrix-to-arith"

    optimize: Goal = "auto"

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        if self.optimize == "size":
            op.attributes[FAVOURS_SIZE] = UnitAttr()
        for function in bodies(op):
            _check_matrices_stay_inside(function)
            if not any(isinstance(inner, matrix.MatrixOp) for inner in function.walk()):
                continue
            signature = signature_of(function)
            budget = {
                "auto": BUDGETS[signature.rate if signature else "every step"],
                "speed": SPEED_BUDGET,
                "size": 0,
            }
            if _unroll(op, function, budget[self.optimize]):
                continue
            if self.optimize == "speed":
                message = f"straight-line code would take more than {SPEED_BUDGET:,} operations"
                raise error(message, span_of(function), "use --optimize size")
            Looper(op, function).run()


def _unroll(module: ModuleOp, function: func.FuncOp, budget: int) -> bool:
    shapes = [
        t.data
        for op in function.walk()
        for t in op.result_types
        if isinstance(t, matrix.MatrixType)
    ]
    if max(shape.packed_length for shape in shapes) * 2 > budget:
        return False
    attempt = function.clone()
    try:
        if any(isinstance(op, matrix.CongruenceOp) for op in attempt.walk()):
            Rebuilder(module, attempt, {matrix.CongruenceOp: split}).run()
        Unroller(module, attempt, budget).run()
    except OverBudgetError:
        return False
    function.body.detach_block(function.body.block)
    function.body.add_block(attempt.body.detach_block(0))
    return True


def _check_matrices_stay_inside(function: func.FuncOp) -> None:
    for op in function.walk():
        blocks = [block for region in op.regions for block in region.blocks]
        types = [*op.operand_types, *op.result_types, *(t for b in blocks for t in b.arg_types)]
        has_matrix = any(isinstance(kind, matrix.MatrixType) for kind in types)
        if has_matrix and not isinstance(op, matrix.MatrixOp):
            help = "lower it first; a matrix crosses a call, a loop or a branch through memory"
            raise error(f"'{op.name}' takes or gives a matrix", span_of(op), help)
