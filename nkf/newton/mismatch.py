"""Explains why two dimensions disagree, and guesses at the declaration to blame."""

from __future__ import annotations

from fractions import Fraction

from nkf.diagnostics import Diagnostic, Span, note
from nkf.dimension import DIMENSIONLESS, TIME, Dimension
from nkf.newton import syntax
from nkf.newton.frames import Frame
from nkf.newton.scope import Global, Scope
from nkf.newton.terms import Term, familiar_unit

_MOST_FACTORS = 20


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


def noise_advice(found: Dimension, wanted: Dimension) -> str | None:
    """For noise whose spread has one of the units that are most often mistaken for its own."""
    if found**2 == wanted:
        return "a variance has the square of the unit; write 'stdev:' for a standard deviation"
    if found == wanted**2:
        return "'stdev:' takes the unit itself; write 'var:' for a variance"
    if (found / wanted) ** 2 in (TIME, TIME**-1, TIME**-2):
        density = wanted**2 * TIME
        return f"in a derivative, a variance is a spectral density, here in {density}"
    return None


def _long_name(unit: Global) -> str:
    signal = unit.definition
    name = signal.unit_name if isinstance(signal, syntax.Signal) else None
    return name if name and name.isidentifier() else signal.name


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
    help = noise_advice(found.dimension, wanted) if syntax.is_distribution(culprit) else None
    if help and found.dimension**2 == wanted:
        given, needed = familiar_unit(wanted), familiar_unit(wanted**2)
        message = f"dimensions differ: the variance of this noise is {given}, but must be {needed}"
    if help or not scope.wants_advice:
        return Diagnostic(message, span, help=help)
    if found.is_bare:
        unit = wanted.format(" * ", " / ", "**")
        return Diagnostic(message, span, help=f"give the number a unit: multiply it by {unit}")

    notes: list[Diagnostic] = []
    blamed: Diagnostic | None = None
    missing = wanted / found.dimension
    factors = _factors(culprit, Fraction(1))[:_MOST_FACTORS]
    for name in dict.fromkeys(name.text for name, _ in factors):
        local, constant = frame.locals.get(name), scope.constants.get(name)
        if local is not None and local.term is not None:
            term, declared_at = local.term, local.parameter.span
        elif local is None and constant is not None and constant.term is not None:
            term, declared_at = constant.term, constant.definition.span
        else:
            continue
        described = scope.describe(term.dimension, bool(term.radians))
        declared = note(f"'{name}' is declared here as {described}", declared_at)
        notes.append(declared)
        power = sum((p for other, p in factors if other.text == name), Fraction(0))
        if not power:
            continue
        needed = term.dimension * missing ** (1 / power)
        hidden = scope.units.get(name)
        if hidden is not None and hidden.term is not None and hidden.term.dimension == needed:
            help = f"'{name}' hides the unit of that name here; write '{_long_name(hidden)}'"
            return Diagnostic(message, span, help=help, notes=(declared,))
        # A constant's unit is written once and far away, so it is the likeliest slip.
        signal = scope.signal_with(needed) if local is None and needed != DIMENSIONLESS else None
        if signal is not None and blamed is None:
            what = f"{_article(signal.name)} ({signal.symbol or familiar_unit(needed)})"
            help = f"'{name}' would have to be {what} for this to hold"
            blamed = Diagnostic(message, span, help=help, notes=(declared,))
    help = f"it is off by a factor of {missing.format(' * ', ' / ', '**')}"
    return blamed or Diagnostic(message, span, help=help, notes=tuple(notes[:3]))
