"""Checks the two sides of a constraint or a condition against each other."""

from __future__ import annotations

from dataclasses import replace

from xdsl.dialects.builtin import StringAttr
from xdsl.ir import Block, SSAValue

from nkf.diagnostics import error
from nkf.dialects import physics
from nkf.newton import syntax
from nkf.newton.expressions import Evaluator
from nkf.newton.frames import Frame
from nkf.newton.terms import Expected, Term


def _defined_name(node: syntax.Expression, frame: Frame) -> str:
    """The variable on a left side, after which the noise on the right is named."""
    while isinstance(node, syntax.Derivative | syntax.Index):
        node = node.operands[0]
    local = frame.locals.get(node.text) if isinstance(node, syntax.Name) else None
    return local.root.parameter.name if local else "noise"


def _loosely(evaluator: Evaluator, node: syntax.Expression, frame: Frame) -> list[Term]:
    """The items of a list that need not be a vector, as in `h ~ {v, m, g}`: h depends on these."""
    items = node.operands if isinstance(node, syntax.List) else (node,)
    return [evaluator.evaluate(item, frame) for item in items]


def _sides(evaluator: Evaluator, relation: syntax.Relation, frame: Frame) -> tuple[Term, Term]:
    lhs = evaluator.evaluate(relation.lhs, frame)
    if isinstance(relation.rhs, syntax.List) and lhs.size == 1 and not relation.rhs.noisy:
        items = _loosely(evaluator, relation.rhs, frame)
        if any(item.dimension != lhs.dimension and not item.is_zero for item in items):
            reason = "this only lists what the left side depends on; a filter needs a formula"
            return lhs, Term((evaluator.builder.opaque(reason, lhs.dimension),))
    wanted = Expected() if lhs.is_orientation or lhs.is_zero else Expected.like(lhs)
    rhs = evaluator.evaluate(relation.rhs, frame, wanted)
    evaluator.locate(relation.span)
    if lhs.is_orientation:
        return lhs, evaluator.orientation(rhs, relation.rhs.span)
    if lhs.is_zero and lhs.size in (1, rhs.size):
        return Term(lhs.cast(rhs.dimension).components[:1] * rhs.size), rhs
    if rhs.is_zero and rhs.size == 1:
        rhs = replace(rhs, components=rhs.components * lhs.size)
    if lhs.size != rhs.size or rhs.is_orientation:
        message = f"shapes differ: the left side is {lhs.shape}, but the right is {rhs.shape}"
        raise error(message, relation.span, None, *evaluator.declarations(relation.lhs, frame))
    message = "dimensions differ: the left side is {wanted}, but the right is {found}"
    rhs = replace(rhs, radians=rhs.radians or lhs.radians)
    return lhs, evaluator.conform(rhs, lhs.dimension, relation.rhs, frame, message, relation.span)


def import_relation(
    evaluator: Evaluator, relation: syntax.Relation, frame: Frame, into: Block
) -> None:
    white = isinstance(relation.lhs, syntax.Derivative)
    evaluator.noise = replace(evaluator.noise, name=_defined_name(relation.lhs, frame), white=white)
    if relation.operator in physics.UNCHECKED_RELATIONS:
        lhs, rhs = (_loosely(evaluator, side, frame)[0] for side in (relation.lhs, relation.rhs))
    else:
        lhs, rhs = _sides(evaluator, relation, frame)
    evaluator.locate(relation.span)
    properties = {"relation": StringAttr(relation.operator)}
    for pair in zip(lhs.components, rhs.components, strict=False):
        evaluator.builder.create(physics.RelationOp, pair, properties=properties, into=into)


def import_condition(evaluator: Evaluator, relation: syntax.Relation, frame: Frame) -> SSAValue:
    if relation.operator in physics.UNCHECKED_RELATIONS:
        help = "compare with ==, <, <=, > or >="
        raise error(f"'{relation.operator}' is neither true nor false", relation.span, help)
    evaluator.noise = replace(evaluator.noise, name="condition", white=False)
    lhs, rhs = _sides(evaluator, relation, frame)
    if lhs.size > 1:
        help = "compare one component, or the norm()"
        raise error(
            f"a condition compares scalars, but this is {lhs.shape}", relation.lhs.span, help
        )
    predicate = "==" if relation.operator == "~" else relation.operator
    return evaluator.builder.compare(lhs.components[0], predicate, rhs.components[0])
