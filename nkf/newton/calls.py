"""Evaluates calls of Newton's functions on scalars, vectors and orientations."""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING

from nkf import functions
from nkf.diagnostics import Span, did_you_mean, error
from nkf.dimension import DIMENSIONLESS
from nkf.newton import distributions, spatial, syntax
from nkf.newton.frames import Frame
from nkf.newton.terms import Expected, Term

if TYPE_CHECKING:
    from nkf.newton.expressions import Evaluator

_SPATIAL_ARITY = {"norm": 1, "rotation": 1, "inverse": 1, "rotate": 2, "dot": 2, "cross": 2}
_ARITY = functions.ARITY | _SPATIAL_ARITY
_OTHER_SPELLINGS = {
    "asin": "arcsin",
    "acos": "arccos",
    "atan": "arctan",
    "atan2": "arctan2",
    "log": "ln",
    "cot": "cotan",
    "csc": "cosec",
    "fabs": "abs",
    "Normal": "Gaussian",
}


def call(evaluator: Evaluator, node: syntax.Call, frame: Frame, wanted: Expected) -> Term:
    name = node.callee.text
    if name in syntax.DISTRIBUTIONS:
        return distributions.sample(evaluator, node, frame, wanted)
    if name not in _ARITY:
        raise error(f"unknown function '{name}'", node.callee.span, _advice(evaluator, name, frame))
    if len(node.arguments) != _ARITY[name]:
        takes = "one argument" if _ARITY[name] == 1 else "two arguments"
        raise error(f"'{name}' takes {takes}, not {len(node.arguments)}", node.span)
    for argument in node.arguments:
        if argument.label is not None:
            raise error(f"the arguments of '{name}' have no names", argument.label.span)
    rule = _spatial if name in _SPATIAL_ARITY else _scalar
    return rule(evaluator, node, frame, wanted)


def _advice(evaluator: Evaluator, name: str, frame: Frame) -> str | None:
    scope = evaluator.scope
    if name in _OTHER_SPELLINGS:
        return f"Newton calls it '{_OTHER_SPELLINGS[name]}'"
    if name in frame.locals or name in scope.constants:
        return "write '*' to multiply"
    if name in scope.invariants:
        return "an invariant has no value; call it as a constraint of its own"
    return did_you_mean(name, [*_ARITY, *syntax.DISTRIBUTIONS])


def _scalar(evaluator: Evaluator, node: syntax.Call, frame: Frame, wanted: Expected) -> Term:
    name, operands = node.callee.text, node.children
    keeps_unit = name in ("abs", "min", "max", "wrap")
    message = f"dimensions differ: this argument of '{name}' is {{found}}, the other {{wanted}}"
    hint = Expected(wanted.dimension if keeps_unit else None)
    terms = evaluator.alike(operands, frame, hint, message)
    for operand, term in zip(operands, terms, strict=True):
        if term.size > 1:
            help = "norm() gives a vector's length" if name == "abs" else "pick one with [0]"
            raise error(f"'{name}' needs a scalar, but this is {term.shape}", operand.span, help)
    if functions.result_dimension(name, terms[0].dimension) is None:
        message = f"'{name}' needs a dimensionless argument, but this is {{found}}"
        terms = [evaluator.conform(terms[0], DIMENSIONLESS, operands[0], frame, message)]
    evaluator.locate(node.span)
    value = evaluator.builder.apply(name, *(term.components[0] for term in terms))
    radians = terms[0].radians if keeps_unit else Fraction(0)
    return Term((value,), is_bare=all(term.is_bare for term in terms), radians=radians)


def _three(term: Term, name: str, span: Span) -> spatial.Vector:
    if term.size != 3:
        raise error(f"'{name}' needs a vector of 3, but this is {term.shape}", span)
    return term.components


def _spatial(evaluator: Evaluator, node: syntax.Call, frame: Frame, wanted: Expected) -> Term:
    name, first, last = node.callee.text, node.children[0], node.children[-1]
    hints = {"rotation": Expected(DIMENSIONLESS, 3), "rotate": Expected(wanted.dimension, 3)}
    leading = evaluator.evaluate(first, frame) if first is not last else None
    term = evaluator.evaluate(last, frame, hints.get(name, Expected()))
    leading = leading or term
    evaluator.locate(node.span)
    match name:
        case "norm":
            return Term((spatial.norm(term.components),), radians=term.radians)
        case "rotation":
            _three(term, name, last.span)
            message = "'rotation' needs angles, but this is {found}"
            angles = evaluator.conform(term, DIMENSIONLESS, last, frame, message)
            return Term(tuple(spatial.rotation(angles.components)), is_orientation=True)
        case "inverse":
            q = evaluator.orientation(term, last.span).components
            return Term(tuple(spatial.inverse(q)), is_orientation=True)
        case "rotate":
            q = evaluator.orientation(leading, first.span).components
            return Term(
                tuple(spatial.rotate(q, _three(term, name, last.span))), radians=term.radians
            )
        case _:
            return vector_product(evaluator, name, leading, term, node.span)


def vector_product(evaluator: Evaluator, operator: str, a: Term, b: Term, span: Span) -> Term:
    sizes = (1, 3) if operator == "cross" else (a.size,)
    if a.size != b.size or a.size not in sizes or a.is_orientation or b.is_orientation:
        needs = "two vectors of 3" if operator == "cross" else "two vectors of one size"
        raise error(f"'{operator}' needs {needs}, but has {a.shape} and {b.shape}", span)
    if operator == "dot":
        return Term((spatial.dot(a.components, b.components),))
    if a.size == 1:
        # The original compiler knows no vectors, and checks only the dimension of this.
        reason = "'cross' needs two vectors of 3, but has scalars"
        return Term((evaluator.builder.opaque(reason, a.dimension * b.dimension),))
    return Term(tuple(spatial.cross(a.components, b.components)))


def compose(a: Term, operator: str, b: Term, span: Span) -> Term:
    """A product in which an orientation takes part."""
    if operator == "*" and a.is_orientation and b.is_orientation:
        return Term(tuple(spatial.compose(a.components, b.components)), is_orientation=True)
    if operator == "/":
        help = "undo a rotation with inverse(q)"
    elif 3 in (a.size, b.size):
        help = "turn a vector with rotate(q, v), or turn an orientation with q * rotation(v)"
    else:
        help = None
    raise error(f"'{operator}' does not work between {a.shape} and {b.shape}", span, help)
