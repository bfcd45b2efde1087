"""Defines constants and signals, and resolves the types of parameters."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction

from nkf.diagnostics import Diagnostic, error, note
from nkf.dimension import DIMENSIONLESS, Dimension, is_symbol
from nkf.newton import limits, syntax
from nkf.newton.expressions import Evaluator
from nkf.newton.frames import GLOBAL, UNITS
from nkf.newton.scope import Global, Scope
from nkf.newton.terms import SignalType, Term

_ANGLES = ("angle", "angularDisplacement")
_DEGREES = ("deg", "degree")


def _value(entry: Global) -> list[tuple[float | None, Dimension]]:
    return [(c.constant, c.dimension) for c in entry.term.components] if entry.term else []


def _size(entry: Global) -> int:
    return entry.type.size if entry.type else 1


def _declare(scope: Scope, table: dict[str, Global], entry: Global) -> None:
    """A later file may replace a definition, but one file must not contradict itself."""
    definition = entry.definition
    earlier = table.get(definition.name)
    table[definition.name] = entry
    if earlier is None or earlier.definition.name != definition.name or entry.term is None:
        return
    if (_value(earlier), _size(earlier)) == (_value(entry), _size(entry)):
        return
    message = f"'{definition.name}' is defined twice"
    notes = (note("the first definition is here", earlier.definition.span),)
    if earlier.definition.span.file == definition.span.file:
        scope.report(Diagnostic(message, definition.span, notes=notes))
    else:
        message += "; this one counts"
        scope.report(Diagnostic(message, definition.span, "warning", notes=notes))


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
    if kind is not None:
        scope.remember_signal(signal, kind)
    for alias in filter(None, (signal.unit_name, signal.symbol)):
        if alias in _DEGREES and kind is not None and signal.name == "angle":
            degree = (evaluator.builder.constant(math.pi / 180, kind.dimension),)
            _declare_alias(scope, alias, replace(entry, term=replace(kind.unit, components=degree)))
        else:
            _declare_alias(scope, alias, entry)


def _rank(signal: syntax.Definition, spelling: str) -> int:
    if signal.name == spelling:
        return 2
    return int(isinstance(signal, syntax.Signal) and signal.symbol == spelling)


def _declare_alias(scope: Scope, alias: str, entry: Global) -> None:
    """An identifier outranks a symbol, and a symbol a name. Among equals, the later one counts."""
    signal, holder = entry.definition, scope.units.get(alias)
    if holder is not None and _rank(holder.definition, alias) > _rank(signal, alias):
        return
    scope.units[alias] = entry
    if holder is None or holder.definition.name == signal.name or not alias.isidentifier():
        return
    if entry.term is not None and _value(holder) != _value(entry):
        first = note(f"it stood for '{holder.definition.name}'", holder.definition.span)
        message = f"the unit '{alias}' now means '{signal.name}'"
        scope.report(Diagnostic(message, signal.span, "warning", notes=(first,)))


def _new_base(scope: Scope, signal: syntax.Signal) -> Dimension:
    # Two base dimensions must differ even if their symbols do not.
    symbol, holder = signal.symbol, scope.units.get(signal.symbol or "")
    taken = holder is not None and holder.definition.name != signal.name
    for base in (signal.name,) if taken or not symbol else (symbol, signal.name):
        if is_symbol(base):
            return Dimension.of({base: 1})
    raise error(f"'{signal.name}' cannot name a base unit", signal.span)


def _has_offset(scope: Scope, derivation: syntax.Expression) -> bool:
    """Whether units are added, as in `temperature - 273.15 K`. A sum of numbers is only a scale."""
    sums = (node for node in derivation.walk() if isinstance(node, syntax.Sum))
    return any(name in scope.units for node in sums for name in node.names())


def _signal_type(evaluator: Evaluator, signal: syntax.Signal) -> SignalType:
    builder, derivation = evaluator.builder, signal.derivation
    word = derivation.text if isinstance(derivation, syntax.Name) else None
    if word == "none":
        kind = SignalType(Term((builder.constant(1, _new_base(evaluator.scope, signal)),)))
    elif word == "quaternion" and word not in evaluator.scope.units:
        kind = SignalType(Term((builder.constant(1),)), size=4, is_orientation=True)
    elif isinstance(derivation, syntax.Index):
        kind = SignalType(evaluator.evaluate(derivation, UNITS))
    else:
        kind = resolve_type(evaluator, derivation)
    if signal.name in _ANGLES and kind.dimension == DIMENSIONLESS:
        kind = replace(kind, unit=replace(kind.unit, radians=Fraction(1)))
    if _has_offset(evaluator.scope, derivation):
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
        if found is None and node.text == "dimensionless":
            return SignalType(Term((evaluator.builder.constant(1),)))
        if found is None:
            raise scope.unknown(node, "signal", ["dimensionless"])
        if found.type is not None and found.term is not None:
            return replace(found.type, unit=found.term)
    unit = evaluator.evaluate(node, UNITS)
    if unit.size > 1:
        raise error(f"a unit must be a scalar, but this is {unit.shape}", node.span)
    return SignalType(replace(unit, is_zero=False, is_bare=False))
