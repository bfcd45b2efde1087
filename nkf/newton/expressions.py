"""Evaluates Newton expressions into `physics` ops, checking dimensions and shapes on the way."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction

from nkf.builders.physics import PhysicsBuilder, Quantity
from nkf.diagnostics import Diagnostic, NkfError, Span, error, note
from nkf.dialects import physics
from nkf.dialects.base import location_of
from nkf.dimension import DIMENSIONLESS, Dimension
from nkf.newton import calls, limits, mismatch, spatial, syntax
from nkf.newton.frames import UNITS, Frame, Local
from nkf.newton.noise_context import NoiseContext
from nkf.newton.scope import Scope
from nkf.newton.terms import Expected, Term

_ANYTHING = Expected()


def _folding_fault(fault: ArithmeticError | ValueError, span: Span) -> NkfError:
    if isinstance(fault, ZeroDivisionError):
        return error("this divides by zero", span)
    if isinstance(fault, OverflowError):
        return error("this constant is beyond the range of a double", span)
    return error("this constant has no real value", span)


def _check_unit_size(term: Term, span: Span) -> None:
    powers = term.dimension.powers
    if len(powers) > limits.BASE_UNITS:
        raise error(f"this has more than {limits.BASE_UNITS} base units", span)
    for power in (term.radians, *(power for _, power in powers)):
        if max(abs(power.numerator), power.denominator) > limits.EXPONENT:
            help = "write an exponent such as one third exactly, as (1/3)"
            raise error(f"the power of a unit here is beyond {limits.EXPONENT:,}", span, help)


def _leader(terms: Iterable[Term], wanted: Expected) -> Term | None:
    """The term whose dimension the others should have."""
    definite = [term for term in terms if not term.is_zero]
    fitting = (term for term in definite if term.dimension == wanted.dimension)
    with_units = (term for term in definite if not term.is_bare)
    return next(fitting, None) or next(with_units, None) or next(iter(definite), None)


class Evaluator:
    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.builder: PhysicsBuilder = scope.builder
        self.noise = NoiseContext()
        self._depth = 0

    def evaluate(self, node: syntax.Expression, frame: Frame, wanted: Expected = _ANYTHING) -> Term:
        if self._depth > 4 * limits.NESTING:
            raise error("this is nested too deep, through arguments or noise sources", node.span)
        self._depth += 1
        try:
            term = _RULES[type(node)](self, node, frame, wanted)
        except (ArithmeticError, ValueError) as fault:
            raise _folding_fault(fault, node.span) from None
        finally:
            self._depth -= 1
        self.scope.count_work(node.span, term.size)
        if not isinstance(node, syntax.Name | syntax.Number):
            _check_unit_size(term, node.span)
        return term

    def locate(self, span: Span) -> None:
        self.builder.location = location_of(span)

    def constant(self, node: syntax.Expression, frame: Frame, what: str) -> Term:
        term = self.evaluate(node, frame)
        if term.size != 1 or term.components[0].constant is None:
            raise error(term.components[0].opaque or f"{what} must be a constant number", node.span)
        return term

    def whole_number(self, node: syntax.Expression, frame: Frame, what: str) -> int:
        term = self.constant(node, frame, what)
        number = term.components[0].constant or 0.0
        if term.dimension != DIMENSIONLESS or not number.is_integer():
            raise error(f"{what} must be a whole number", node.span)
        return int(number)

    def conform(
        self,
        term: Term,
        dimension: Dimension,
        node: syntax.Expression,
        frame: Frame,
        message: str,
        span: Span | None = None,
        help: str | None = None,
    ) -> Term:
        """The term in the wanted dimension. `message` has `{found}` and `{wanted}` in it."""
        if term.dimension != dimension and not term.is_zero:
            scope, radians = self.scope, bool(term.radians)
            text = message.replace("{found}", scope.describe(term.dimension, radians))
            text = text.replace("{wanted}", scope.describe(dimension, radians))
            fault = mismatch.explain(scope, frame, text, span or node.span, node, term, dimension)
            scope.report_dimension(replace(fault, help=help, notes=()) if help else fault)
        return term.cast(dimension)

    def local(self, local: Local, span: Span) -> Term:
        if local.term is None:
            if local.being_computed or local.compute is None:
                declared = note("it is declared here", local.parameter.span)
                raise error(f"'{local.parameter.name}' depends on itself", span, None, declared)
            local.being_computed = True
            try:
                local.term = local.compute()
            finally:
                local.being_computed = False
        return local.term

    def number(self, node: syntax.Number, frame: Frame, wanted: Expected) -> Term:
        value = self.builder.constant(node.value, exact=node.exact)
        return Term((value,), is_zero=node.value == 0, is_bare=True)

    def name(self, node: syntax.Name, frame: Frame, wanted: Expected) -> Term:
        if node.text in frame.locals:
            return self.local(frame.locals[node.text], node.span)
        found = self.scope.find(node.text, frame.units_first)
        if found is None or found.term is None:
            what = "unit" if frame.units_first else "name"
            raise self.scope.unknown(node, what, frame.locals)
        return found.term

    def with_unit(self, node: syntax.WithUnit, frame: Frame, wanted: Expected) -> Term:
        number, unit = node.operands
        for name in unit.walk():
            if isinstance(name, syntax.Name) and name.text in frame.locals:
                if name.text not in self.scope.units:
                    raise error(f"'{name.text}' is not a unit", name.span, "write '*' to multiply")
        value = self.evaluate(number, frame, Expected(size=wanted.size))
        scale = self.evaluate(unit, UNITS)
        self.locate(node.span)
        return self._multiply(value, "*", scale, node.span)

    def negation(self, node: syntax.Negation, frame: Frame, wanted: Expected) -> Term:
        term = self.evaluate(node.operands[0], frame, wanted)
        self.locate(node.span)
        return replace(term, components=tuple(-c for c in term.components))

    def alike(
        self, nodes: Iterable[syntax.Expression], frame: Frame, wanted: Expected, message: str
    ) -> list[Term]:
        """Terms that must share a dimension. Noise comes last, to take after the others."""
        nodes = list(nodes)
        terms = {node: self.evaluate(node, frame, wanted) for node in nodes if not node.noisy}
        lead = _leader(terms.values(), wanted)
        for node in sorted((n for n in nodes if n.noisy), key=syntax.is_distribution):
            hint = wanted if lead is None else Expected.like(lead)
            terms[node] = self.evaluate(node, frame, hint)
            lead = lead or _leader([terms[node]], wanted)
        dimension = DIMENSIONLESS if lead is None else lead.dimension
        return [self.conform(terms[node], dimension, node, frame, message) for node in nodes]

    def sum(self, node: syntax.Sum, frame: Frame, wanted: Expected) -> Term:
        message = "dimensions differ: this term is {found}, but the rest of the sum is {wanted}"
        terms = self.alike(node.operands, frame, wanted, message)
        lead = next((term for term in terms if not term.is_zero), terms[0])
        total = [self.builder.constant(0, lead.dimension)] * lead.size
        for operand, sign, term in zip(node.operands, ("+", *node.operators), terms, strict=True):
            if term.is_orientation:
                help = "turn it by a rotation vector v with q * rotation(v)"
                raise error("orientations cannot be added or subtracted", operand.span, help)
            if term.size != lead.size and not term.is_zero:
                message = f"shapes differ: this term is {term.shape}, but the sum is {lead.shape}"
                raise error(message, operand.span, None, *self.declarations(operand, frame))
            self.locate(operand.span)
            if not term.is_zero:
                pairs = zip(total, term.components, strict=True)
                total = [a + b if sign == "+" else a - b for a, b in pairs]
        return replace(lead, components=tuple(total), is_bare=all(t.is_bare for t in terms))

    def declarations(self, node: syntax.Expression, frame: Frame) -> list[Diagnostic]:
        local = frame.locals.get(node.text) if isinstance(node, syntax.Name) else None
        if local is None:
            return []
        return [note(f"'{local.parameter.name}' is declared here", local.parameter.span)]

    def product(self, node: syntax.Product, frame: Frame, wanted: Expected) -> Term:
        terms = {o: self.evaluate(o, frame) for o in node.operands if not o.noisy}
        # Noise fills a vector only where no other factor does.
        filled = any(term.size > 1 for term in terms.values())
        filled = filled or "dot" in node.operators or "cross" in node.operators
        for operand in node.operands:
            if operand.noisy:
                hint = Expected(size=1 if filled else wanted.size)
                terms[operand] = self.evaluate(operand, frame, hint)
                filled = filled or terms[operand].size > 1
        result = terms[node.operands[0]]
        for operator, operand in zip(node.operators, node.operands[1:], strict=True):
            self.locate(operand.span)
            result = self._multiply(result, operator, terms[operand], operand.span)
            self.scope.count_work(operand.span, result.size - 1)
            _check_unit_size(result, operand.span)
        return result

    def _multiply(self, a: Term, operator: str, b: Term, span: Span) -> Term:
        if operator in ("dot", "cross"):
            return calls.vector_product(self, operator, a, b, span)
        if a.is_orientation or b.is_orientation:
            return calls.compose(a, operator, b, span)
        if operator == "><":
            reason = "a filter cannot evaluate '><'"
            return Term((self.builder.opaque(reason, a.dimension * b.dimension),))
        if b.size > 1 and (a.size > 1 or operator == "/"):
            help = "write 'dot' or 'cross'" if operator == "*" else "divide by its norm()"
            raise error(f"'{operator}' does not work between {a.shape} and {b.shape}", span, help)
        pairs = [(x, y) for x in a.components for y in b.components]
        components = tuple(x * y if operator == "*" else x / y for x, y in pairs)
        # `0 * x` still fits any dimension, but `0 * m` names one.
        other = b if a.is_zero else a
        names_unit = not other.is_bare and other.components[0].constant is not None
        return Term(
            components,
            is_zero=(a.is_zero or b.is_zero) and not names_unit and len(components) == 1,
            is_bare=a.is_bare and b.is_bare,
            radians=a.radians + b.radians if operator == "*" else a.radians - b.radians,
        )

    def power(self, node: syntax.Power, frame: Frame, wanted: Expected) -> Term:
        base, exponent = (self.evaluate(operand, frame) for operand in node.operands)
        for operand, term in zip(node.operands, (base, exponent), strict=True):
            if term.size > 1:
                raise error(f"'**' needs scalars, but this is {term.shape}", operand.span)
        message = "an exponent must be dimensionless, but this is {found}"
        (n,) = self.conform(exponent, DIMENSIONLESS, node.operands[1], frame, message).components
        if n.exact is not None:
            # The types hold the exact exponent, so rounding must not lead the value away from it.
            if not math.isclose(n.constant or 0, n.exact, rel_tol=1e-12):
                n = self.builder.constant(float(n.exact), exact=n.exact)
        else:
            message = "this is {found}, so its exponent must be a constant fraction"
            base = self.conform(base, DIMENSIONLESS, node.operands[0], frame, message)
        self.locate(node.span)
        radians = base.radians * n.exact if n.exact and n.exact.denominator < 100 else Fraction(0)
        is_bare = base.is_bare and exponent.is_bare
        return Term((base.components[0] ** n,), is_bare=is_bare, radians=radians)

    def index(self, node: syntax.Index, frame: Frame, wanted: Expected) -> Term:
        whole, position = node.operands
        term = self.evaluate(whole, frame)
        name = whole.text if isinstance(whole, syntax.Name) else None
        if name not in frame.locals and name in self.scope.units and term.size == 1:
            return term  # Every component of a signal has the signal's unit.
        number = self.whole_number(position, frame, "an index")
        first, last = term.first_index, term.first_index + term.size - 1
        if not first <= number <= last:
            help = f"its indices run from {first} to {last}" if term.size > 1 else None
            message = f"index {number} is outside {term.shape}"
            raise error(message, position.span, help, *self.declarations(whole, frame))
        return Term((term.components[number - first],), is_bare=term.is_bare, radians=term.radians)

    def vector(self, node: syntax.List, frame: Frame, wanted: Expected) -> Term:
        message = "dimensions differ: this component is {found}, but the others are {wanted}"
        terms = self.alike(node.operands, frame, Expected(wanted.dimension), message)
        for operand, term in zip(node.operands, terms, strict=True):
            if term.size > 1:
                raise error(f"a component must be a scalar, but this is {term.shape}", operand.span)
        if len(terms) > limits.VECTOR_SIZE:
            raise error(f"a vector has at most {limits.VECTOR_SIZE} components", node.span)
        return Term(
            tuple(term.components[0] for term in terms),
            is_zero=all(term.is_zero for term in terms),
            is_bare=all(term.is_bare for term in terms),
            radians=max(term.radians for term in terms),
        )

    def calculus(self, node: syntax.Compound, frame: Frame, wanted: Expected) -> Term:
        value, variable = (self.evaluate(operand, frame) for operand in node.operands)
        if variable.size > 1:
            raise error(f"this must be a scalar, but it is {variable.shape}", node.operands[1].span)
        if value.is_orientation:
            help = "step it with q ~ q * rotation(rate * dt)"
            raise error("an orientation has no derivative or integral", node.span, help)
        self.locate(node.span)

        def component(x: Quantity) -> Quantity:
            (by,) = variable.components
            if isinstance(node, syntax.Integral):
                dimension, reason = x.dimension * by.dimension, "an integral"
            else:
                dimension, reason = x.dimension / by.dimension, "the derivative of a constant"
                if x.constant is None and by.constant is None:
                    return self.builder.compute(physics.DerivativeOp, [x, by], dimension)
            if frame.units_first and x.constant and by.constant:
                return x * by if isinstance(node, syntax.Integral) else x / by
            return self.builder.opaque(f"a filter cannot evaluate {reason}", dimension)

        return Term(tuple(map(component, value.components)), radians=value.radians)

    def orientation(self, term: Term, span: Span) -> Term:
        """The term as an orientation. Four plain numbers will do, and are normalised."""
        if term.is_orientation:
            return term
        if term.size != 4:
            help = "make one from a rotation vector v with rotation(v)" if term.size == 3 else None
            raise error(f"this must be an orientation, but it is {term.shape}", span, help)
        if term.dimension != DIMENSIONLESS:
            found = self.scope.describe(term.dimension)
            raise error(f"an orientation is dimensionless, but this is {found}", span)
        if all(component.constant == 0 for component in term.components):
            raise error("four zeros are no orientation", span, "no rotation is {1, 0, 0, 0}")
        try:
            return Term(tuple(spatial.normalize(term.components)), is_orientation=True)
        except ArithmeticError as fault:
            raise _folding_fault(fault, span) from None


_RULES: dict[type, Callable[..., Term]] = {
    syntax.Number: Evaluator.number,
    syntax.Name: Evaluator.name,
    syntax.WithUnit: Evaluator.with_unit,
    syntax.Negation: Evaluator.negation,
    syntax.Sum: Evaluator.sum,
    syntax.Product: Evaluator.product,
    syntax.Power: Evaluator.power,
    syntax.Index: Evaluator.index,
    syntax.List: Evaluator.vector,
    syntax.Derivative: Evaluator.calculus,
    syntax.Integral: Evaluator.calculus,
    syntax.Call: calls.call,
}
