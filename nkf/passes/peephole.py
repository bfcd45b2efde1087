"""Local rewrites of scalar code that save instructions or cycles."""

from __future__ import annotations

from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects import arith, math
from xdsl.dialects.builtin import Float32Type, Float64Type, FloatAttr, ModuleOp
from xdsl.ir import Operation, SSAValue
from xdsl.passes import ModulePass

from nkf.builders.edit import blocks_of, erase, insert_before, replace
from nkf.dialects import real


@dataclass(frozen=True)
class PairSinCosPass(ModulePass):
    """Takes the sine, cosine and tangent of one angle from one `real.sincos`."""

    name = "nkf-pair-sincos"

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        for block in blocks_of(op):
            by_angle: dict[SSAValue, list[Operation]] = {}
            for inner in block.ops:
                if isinstance(inner, math.SinOp | math.CosOp | math.TanOp):
                    if isinstance(inner.operand.type, Float32Type | Float64Type):
                        by_angle.setdefault(inner.operand, []).append(inner)
            for users in by_angle.values():
                if len(users) > 1 or isinstance(users[0], math.TanOp):
                    _pair(users)


def _pair(users: list[Operation]) -> None:
    # The angle is looked up now, because an earlier pair may have replaced it.
    (angle,) = users[0].operands
    sine, cosine = insert_before(users[0], real.SinCosOp, [angle], [angle.type] * 2).results
    for user in users:
        if isinstance(user, math.TanOp):
            replace(user, insert_before(user, arith.DivfOp, [sine, cosine], [angle.type]).results)
        else:
            replace(user, [sine if isinstance(user, math.SinOp) else cosine])


def _constant(value: SSAValue) -> float | None:
    op = value.owner
    is_float = isinstance(op, arith.ConstantOp) and isinstance(op.value, FloatAttr)
    return op.value.value.data if is_float else None  # pyright: ignore[reportAttributeAccessIssue]


@dataclass(frozen=True)
class ShareReciprocalsPass(ModulePass):
    """Turns divisions by one value into products with its reciprocal.

    A division takes over ten times the cycles of a product on a Cortex-M4F. This applies where the
    reciprocal is needed anyway or there are three divisions, and costs each one more rounding.
    """

    name = "nkf-share-reciprocals"

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        for block in blocks_of(op):
            by_divisor: dict[SSAValue, list[arith.DivfOp]] = {}
            for inner in block.ops:
                if isinstance(inner, arith.DivfOp) and _constant(inner.rhs) is None:
                    by_divisor.setdefault(inner.rhs, []).append(inner)
            for divisions in by_divisor.values():
                has_reciprocal = any(_constant(division.lhs) == 1 for division in divisions)
                if len(divisions) >= (2 if has_reciprocal else 3):
                    _share(divisions)


def _share(divisions: list[arith.DivfOp]) -> None:
    first = divisions[0]
    divisor, kinds = first.rhs, first.result_types
    one = insert_before(first, arith.ConstantOp, [], kinds, {"value": FloatAttr(1.0, divisor.type)})  # pyright: ignore[reportArgumentType, reportCallIssue]
    reciprocal = insert_before(first, arith.DivfOp, [one.result, divisor], kinds).result
    for division in divisions:
        if _constant(division.lhs) == 1:
            replace(division, [reciprocal])
        else:
            replace(
                division,
                insert_before(division, arith.MulfOp, [division.lhs, reciprocal], kinds).results,
            )


@dataclass(frozen=True)
class FuseMultiplyAddPass(ModulePass):
    """Fuses a product that is used once into the sum or difference that uses it.

    A difference of squares stays as it is: rounding only one of them would leave a remainder where
    they are equal. The C fuses on targets with the instruction, and on those with no FPU.
    """

    name = "nkf-fuse-multiply-add"

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        for block in blocks_of(op):
            for inner in list(block.ops):
                if isinstance(inner, arith.AddfOp | arith.SubfOp):
                    _fuse(inner)


def _fuse(op: arith.AddfOp | arith.SubfOp) -> None:
    subtracts = isinstance(op, arith.SubfOp)
    has_square = any(
        isinstance(x.owner, arith.MulfOp) and x.owner.lhs is x.owner.rhs for x in op.operands
    )
    has_minus = any(isinstance(x.owner, arith.SubfOp | arith.NegfOp) for x in op.operands)
    if has_square and (subtracts or has_minus):
        return

    def negated(value: SSAValue) -> SSAValue:
        return insert_before(op, arith.NegfOp, [value], [value.type]).result

    for term, other in ((op.rhs, op.lhs), (op.lhs, op.rhs)):
        product = term.owner
        if isinstance(product, arith.MulfOp) and term.has_one_use() and product.parent is op.parent:
            factor = negated(product.lhs) if subtracts and term is op.rhs else product.lhs
            addend = negated(other) if subtracts and term is op.lhs else other
            fused = insert_before(op, math.FmaOp, [factor, product.rhs, addend], op.result_types)
            replace(op, fused.results)
            erase(product)
            return
