"""Defines constants and signals, and resolves the types of parameters."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction

from nkf.diagnostics import Diagnostic, error, note
from nkf.dimension import DIMENSIONLESS, Dimension
from nkf.newton import limits, syntax
from nkf.newton.expressions import Evaluator
from nkf.newton.frames import GLOBAL, UNITS
from nkf.newton.scope import Global, Scope
from nkf.newton.terms import SignalType, Term

_ANGLES = ("angle", "angularDisplacement")
_DEGREES = ("deg", "degree")


def _signature(entry: Global) -> object:
    components = entry.term.components if entry.term else ()
    return [(c.constant, c.dimension) for c in components], entry.type and entry.type.size


def _declare(scope: Scope, table: dict[str, Global], entry: Global) -> None:
    """A later file may replace a definition, but one file must not contradict itself."""
    definition = entry.definition
    earlier = table.get(definition.name)
    clashes = earlier is not None and earlier.definition.name == definition.name
    if earlier is not None and clashes and entry.term and _signature(earlier) != _signature(entry):
        first = note("the first definition is here", earlier.definition.span)
        same_file = earlier.definition.span.file == definition.span.file
        message = f"'{definition.name}' is defined twice" + (
            "" if same_file else "; this one counts"
        )
        severity = "error" if same_file else "warning"
        scope.report(Diagnostic(message, definition.span, severity, notes=(first,)))
    table[definition.name] = entry


def define_constant(evaluator: Evaluator, constant: syntax.Constant) -> None:
    scope, term = evaluator.scope, None
    with scope.recovering():
        term = evaluator.evaluate(constant.value, GLOBAL)
    _declare(scope, scope.constants, Global(constant, term))


def define_signal(evaluator: Evaluator, signal: syntax.Signal) -> None:
    scope, kind = evaluator.scope, None
    with scope.recovering():
        kind = _signal_type(evaluator, signal)
    entry = Global(signal, kind and kind.unit, kind)
    _declare(scope, scope.units, entry)
    for alias in (signal.unit_name, signal.symbol):
        holder = scope.units.get(alias or "")
        if alias is None or (holder is not None and holder.definition.name == alias):
            continue
        aliased = entry
        if alias in _DEGREES and kind is not None and signal.name == "angle":
            degree = (evaluator.builder.constant(math.pi / 180, kind.dimension),)
            aliased = replace(entry, term=replace(kind.unit, components=degree))
        if alias == signal.symbol and holder is not None and holder.definition.name != signal.name:
            if entry.term is not None and _signature(holder)[0] != _signature(aliased)[0]:  # pyright: ignore[reportIndexIssue]
                first = note(
                    f"it was the symbol of '{holder.definition.name}'", holder.definition.span
                )
                message = f"from here on, the unit '{alias}' means '{signal.name}'"
                scope.report(Diagnostic(message, signal.span, "warning", notes=(first,)))
        scope.units[alias] = aliased


def _signal_type(evaluator: Evaluator, signal: syntax.Signal) -> SignalType:
    builder, derivation = evaluator.builder, signal.derivation
    word = derivation.text if isinstance(derivation, syntax.Name) else None
    if word == "none":
        # Two base dimensions must differ even if their symbols do not.
        symbol, holder = signal.symbol, evaluator.scope.units.get(signal.symbol or "")
        taken = holder is not None and holder.definition.name != signal.name
        base = symbol if symbol and symbol.isidentifier() and not taken else signal.name
        try:
            dimension = Dimension.parse(base)
        except ValueError:
            raise error(f"'{base}' cannot name a base unit", signal.span) from None
        kind = SignalType(Term((builder.constant(1, dimension),)))
    elif word == "dimensionless":
        kind = SignalType(Term((builder.constant(1),)))
    elif word == "quaternion" and word not in evaluator.scope.units:
        kind = SignalType(Term((builder.constant(1),)), size=4, is_orientation=True)
    elif isinstance(derivation, syntax.Index):
        kind = SignalType(evaluator.evaluate(derivation, UNITS))
    else:
        kind = resolve_type(evaluator, derivation)
    if signal.name in _ANGLES and kind.dimension == DIMENSIONLESS:
        kind = replace(kind, unit=replace(kind.unit, radians=Fraction(1)))
    if any(isinstance(node, syntax.Sum) for node in derivation.walk()):
        reason = f"the unit '{signal.name}' has an offset; write this value in SI units"
        kind = replace(kind, unit=Term((builder.opaque(reason, kind.dimension),)))
    if signal.subdimensions is not None and not kind.is_orientation:
        first, last = (evaluator.whole_number(n, GLOBAL, "an index") for n in signal.subdimensions)
        if not 0 <= last - first < limits.VECTOR_SIZE:
            message = f"a signal has from 1 to {limits.VECTOR_SIZE} components"
            raise error(message, signal.subdimensions[1].span)
        kind = replace(kind, size=last - first + 1, first_index=first)
    return replace(kind, definition=signal, is_time=kind.is_time or signal.name == "time")


def resolve_type(evaluator: Evaluator, node: syntax.Expression) -> SignalType:
    """A signal, one of its components, or any product of units."""
    scope = evaluator.scope
    if isinstance(node, syntax.Index):
        kind = resolve_type(evaluator, node.operands[0])
        index = evaluator.whole_number(node.operands[1], GLOBAL, "an index")
        last = kind.first_index + kind.size - 1
        if kind.size > 1 and not kind.first_index <= index <= last:
            help = f"its indices run from {kind.first_index} to {last}"
            raise error(f"this signal has no component {index}", node.operands[1].span, help)
        return replace(kind, size=1, first_index=0, is_orientation=False, index=index)
    if isinstance(node, syntax.Name):
        found = scope.find(node.text, prefer_unit=True)
        if found is None:
            raise scope.unknown(node, "signal", [])
        if found.type is not None and found.term is not None:
            return replace(found.type, unit=found.term)
    unit = evaluator.evaluate(node, UNITS)
    if unit.size > 1:
        raise error(f"a unit must be a scalar, but this is {unit.shape}", node.span)
    return SignalType(replace(unit, is_zero=False, is_bare=False))
