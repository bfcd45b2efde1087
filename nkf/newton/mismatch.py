"""Explains why two dimensions disagree, and guesses at the declaration to blame."""

from __future__ import annotations

from fractions import Fraction

from nkf.diagnostics import Diagnostic, Span, note
from nkf.dimension import DIMENSIONLESS, Dimension
from nkf.newton import syntax
from nkf.newton.frames import Frame
from nkf.newton.scope import Scope
from nkf.newton.terms import Term, familiar_unit


def _factors(node: syntax.Expression, power: Fraction) -> list[tuple[syntax.Name, Fraction]]:
    """The names that an expression is a product of, with their powers."""
    match node:
        case syntax.Name():
            return [(node, power)]
        case syntax.Negation() | syntax.Sum() | syntax.Index():
            return _factors(node.operands[0], power)
        case syntax.Power(operands=(base, syntax.Number(exact=Fraction() as exponent))):
            return _factors(base, power * exponent)
        case syntax.Product():
            signs = [1, *(-1 if operator == "/" else 1 for operator in node.operators)]
            pairs = zip(node.operands, signs, strict=True)
            return [factor for operand, sign in pairs for factor in _factors(operand, power * sign)]
        case _:
            return []


def _article(noun: str) -> str:
    return f"an {noun}" if noun[0].lower() in "aeiou" else f"a {noun}"


def _noise_advice(node: syntax.Expression, found: Dimension, wanted: Dimension) -> str | None:
    if not isinstance(node, syntax.Call) or not syntax.is_distribution(node):
        return None
    if found**2 == wanted:
        return "a variance has the square of the unit; write 'stdev:' for a standard deviation"
    if found == wanted**2:
        return "'stdev:' takes the unit itself; write 'var:' for a variance"
    if (found / wanted) ** 2 in (Dimension.of({"s": -1}), Dimension.of({"s": -2})):
        density = wanted**2 * Dimension.of({"s": 1})
        return f"in a derivative, a variance is a spectral density, here in {density}"
    return None


def explain(
    scope: Scope,
    frame: Frame,
    message: str,
    span: Span,
    culprit: syntax.Expression,
    found: Term,
    wanted: Dimension,
) -> Diagnostic:
    """A diagnostic for an expression that should have had another dimension."""
    help = _noise_advice(culprit, found.dimension, wanted)
    if help or not scope.wants_advice:
        return Diagnostic(message, span, help=help)
    if found.is_bare:
        unit = wanted.format(" * ", " / ", "**")
        return Diagnostic(message, span, help=f"give the number a unit: multiply it by {unit}")

    notes: list[Diagnostic] = []
    suggestions: list[tuple[int, str]] = []
    factors = _factors(culprit, Fraction(1))[:20]
    for name in {name.text: name for name, _ in factors}.values():
        local, constant = frame.locals.get(name.text), scope.constants.get(name.text)
        if local is not None and local.term is not None:
            term, declared_at, rank = local.term, local.parameter.span, 2
        elif constant is not None and constant.term is not None:
            term, declared_at, rank = constant.term, constant.definition.span, 1
        else:
            continue
        described = scope.describe(term.dimension, bool(term.radians))
        notes.append(note(f"'{name.text}' is declared here as {described}", declared_at))
        power = sum(p for other, p in factors if other.text == name.text)
        needed = term.dimension * (wanted / found.dimension) ** (1 / Fraction(power or 1))
        hidden = scope.units.get(name.text)
        if hidden is not None and hidden.term is not None and hidden.term.dimension == needed:
            long_name = getattr(hidden.definition, "unit_name", None) or hidden.definition.name
            advice = f"'{name.text}' hides the unit of that name here; write '{long_name}'"
            suggestions.append((0, advice))
        elif power and (rank == 1 or len(factors) == 1) and needed != DIMENSIONLESS:
            signal = scope.signal_with(needed)
            if signal is not None and rank == 1:
                what = f"{_article(signal.name)} ({signal.symbol or familiar_unit(needed)})"
                suggestions.append(
                    (rank, f"'{name.text}' would have to be {what} for this to hold")
                )
                notes = [notes[-1], *notes[:-1]]
    if suggestions:
        return Diagnostic(message, span, help=min(suggestions)[1], notes=tuple(notes[:1]))
    missing = (wanted / found.dimension).format(" * ", " / ", "**")
    help = f"it is off by a factor of {missing}"
    return Diagnostic(message, span, help=help, notes=tuple(notes[:3]))
