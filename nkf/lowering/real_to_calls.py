"""Turns `real` ops, and the `math` ops that have a faster version, into calls of `c_runtime`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from xdsl.context import Context
from xdsl.dialects import func, math
from xdsl.dialects.builtin import ModuleOp, SymbolRefAttr
from xdsl.ir import Operation
from xdsl.passes import ModulePass

from nkf.builders.edit import insert_before, replace
from nkf.builders.scalar import declare_runtime
from nkf.dialects import real

Library = Literal["inline", "libm"]

_ALWAYS: dict[type[Operation], tuple[str, str]] = {
    real.TallyOp: ("nkf_guard.h", "nkf_tally"),
    real.IsFiniteOp: ("nkf_guard.h", "nkf_is_finite"),
    real.ResidueOp: ("nkf_guard.h", "nkf_residue"),
    real.WrapOp: ("nkf_wrap.h", "nkf_wrap"),
    real.SinCosOp: ("nkf_trig.h", "nkf_sincos"),
}
_INLINE: dict[type[Operation], tuple[str, str]] = {
    math.SinOp: ("nkf_trig.h", "nkf_sin"),
    math.CosOp: ("nkf_trig.h", "nkf_cos"),
    math.AtanOp: ("nkf_atan.h", "nkf_atan"),
    math.Atan2Op: ("nkf_atan.h", "nkf_atan2"),
    math.SqrtOp: ("nkf_sqrt.h", "nkf_sqrt"),
}


@dataclass(frozen=True)
class RealToCallsPass(ModulePass):
    """Replaces `real` ops with calls of `c_runtime`.

    With `math=inline` sine, cosine, arctangent and square root go there too. With `math=libm` they
    stay `math` ops, which the C printer writes as calls of the C library.
    """

    name = "nkf-real-to-calls"

    math: Library = "inline"

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        targets = _ALWAYS | _INLINE if self.math == "inline" else _ALWAYS
        declared: set[str] = set()
        for inner in [inner for inner in op.walk() if type(inner) in targets]:
            header, name = targets[type(inner)]
            callee = {"callee": SymbolRefAttr(name)}
            call = insert_before(inner, func.CallOp, inner.operands, inner.result_types, callee)
            if name not in declared:
                declared.add(name)
                declare_runtime(op, header, call)
            replace(inner, call.results)
