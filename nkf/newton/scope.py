"""The global names of a model, and the faults found in its definitions."""

from __future__ import annotations

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property

from nkf.builders.physics import PhysicsBuilder
from nkf.diagnostics import Diagnostic, NkfError, Span, did_you_mean, error, note
from nkf.dimension import DIMENSIONLESS, Dimension
from nkf.newton import limits, syntax
from nkf.newton.call_sizes import CallSizes
from nkf.newton.terms import SignalType, Term, familiar_unit

_PREFIXES = {
    "n": "1e-9",
    "u": "1e-6",
    "μ": "1e-6",
    "m": "1e-3",
    "c": "1e-2",
    "h": "1e2",
    "k": "1e3",
}
_PREFIXED_UNITS = ("s", "m", "rad", "Hz", "N", "J", "W", "Pa", "A", "T", "V", "Ohm", "Ah", "Wh")
_USUAL_UNITS = {
    "V": "W / A",
    "Ohm": "W / A**2",
    "Ah": "3600 * A * s",
    "Wh": "3600 * W * s",
    "hour": "3600 * s",
    "minute": "60 * s",
}


class AlreadyReportedError(Exception):
    """An expression uses a definition that has a fault of its own."""


class TooLargeError(Exception):
    """Ends the whole import, where other faults end one constraint. Carries a diagnostic."""


@dataclass(frozen=True)
class Global:
    definition: syntax.Definition
    term: Term | None
    """None if the definition has a fault."""
    type: SignalType | None = None


@dataclass
class Scope:
    builder: PhysicsBuilder
    definitions: list[syntax.Definition]
    dimensions_are_errors: bool = True
    constants: dict[str, Global] = field(default_factory=dict)
    units: dict[str, Global] = field(default_factory=dict)
    invariants: dict[str, syntax.Invariant] = field(default_factory=dict)
    sensors: dict[str, syntax.Sensor] = field(default_factory=dict)
    faults: dict[Diagnostic, set[syntax.Definition]] = field(default_factory=dict)
    """Each diagnostic, with the definitions that it was found through."""
    uses: dict[syntax.Definition, set[syntax.Definition]] = field(
        default_factory=lambda: defaultdict(set)
    )
    current: syntax.Definition | None = None
    work: int = 0
    """Steps taken, which bounds what makes no ops. Four count as one operation."""
    _counts: Counter[str] = field(default_factory=Counter)
    _signals: dict[tuple[Dimension, bool], syntax.Signal] = field(default_factory=dict)

    @cached_property
    def call_sizes(self) -> CallSizes:
        return CallSizes(self.invariants)

    def report(self, diagnostic: Diagnostic) -> None:
        assert self.current is not None
        self._counts[diagnostic.severity] += diagnostic not in self.faults
        self.faults.setdefault(diagnostic, set()).add(self.current)

    def report_dimension(self, diagnostic: Diagnostic) -> None:
        severity = "error" if self.dimensions_are_errors else "warning"
        self.report(replace(diagnostic, severity=severity))

    @property
    def wants_advice(self) -> bool:
        """Suggestions search every name, so only the diagnostics that will be shown get them."""
        too_many_warnings = self._counts["warning"] > 10 * limits.DIAGNOSTICS
        return self._counts["error"] < limits.DIAGNOSTICS and not too_many_warnings

    def suggest(self, name: str, *candidates: Iterable[str]) -> str | None:
        return did_you_mean(name, itertools.chain(*candidates)) if self.wants_advice else None

    @contextmanager
    def recovering(self) -> Iterator[None]:
        """Report a fault in the block, and go on after it."""
        try:
            yield
        except NkfError as fault:
            for diagnostic in fault.diagnostics:
                self.report(diagnostic)
        except AlreadyReportedError:
            pass

    def count_work(self, span: Span, amount: int = 1) -> None:
        self.work += amount
        self.check_size(span, max(self.work // 4, self.builder.ops_created))

    def check_size(self, span: Span, operations: int) -> None:
        if operations > limits.OPERATIONS:
            message = f"the model is too large: more than {limits.OPERATIONS:,} operations"
            raise TooLargeError(Diagnostic(message, span))

    def use(self, definition: syntax.Definition) -> None:
        assert self.current is not None
        self.uses[self.current].add(definition)

    def find(self, name: str, prefer_unit: bool) -> Global | None:
        first = self.units if prefer_unit else self.constants
        second = self.constants if prefer_unit else self.units
        found = first.get(name) or second.get(name)
        if found is not None:
            self.use(found.definition)
            if found.term is None:
                raise AlreadyReportedError
        return found

    def unknown(self, name: syntax.Name, what: str, nearby: Iterable[str] = ()) -> NkfError:
        message = f"unknown {what} '{name.text}'"
        if not self.wants_advice:
            return error(message, name.span)
        for definition in self.definitions:
            if definition.name == name.text:
                kind = type(definition).__name__.lower()
                if isinstance(definition, syntax.Invariant | syntax.Sensor):
                    message = f"'{name.text}' is a whole {kind}, and has no value"
                else:
                    message = f"{kind} '{name.text}' is used before it is defined"
                return error(message, name.span, None, note("it is defined here", definition.span))
        return error(message, name.span, self._advice(name.text, what, nearby))

    def _advice(self, name: str, what: str, nearby: Iterable[str]) -> str | None:
        if name == "pi":
            return "write kNewtonUnitfree_pi, or define 'pi : constant = 3.141592653589793;'"
        if name[0] in _PREFIXES and name[1:] in _PREFIXED_UNITS and name[1:] in self.units:
            body = f"{{ derivation = {_PREFIXES[name[0]]} * {name[1:]}; }}"
            return f"units take no prefixes; define '{name} : signal = {body}'"
        if what != "name" and name in _USUAL_UNITS and "W" in self.units:
            return f"define '{name} : signal = {{ derivation = {_USUAL_UNITS[name]}; }}'"
        is_spatial = name == "orientation" or (name.endswith("3") and name[:-1] in self.units)
        if is_spatial and "speed3" not in self.units:
            return 'add include "Spatial.nt" for vectors and orientations'
        close = self.suggest(name, nearby, self.constants, self.units)
        if close is None and "time" not in self.units:
            return 'add include "NewtonBaseSignals.nt" for the usual signals and units'
        return close

    def remember_signal(self, signal: syntax.Signal, kind: SignalType) -> None:
        self._signals.setdefault((kind.dimension, bool(kind.unit.radians)), signal)

    def signal_with(self, dimension: Dimension, radians: bool = False) -> syntax.Signal | None:
        """The first signal that has this dimension, to call it by."""
        return self._signals.get((dimension, radians)) or self._signals.get(
            (dimension, not radians)
        )

    def describe(self, dimension: Dimension, radians: bool = False) -> str:
        """Such as `m/s^2 (acceleration)`."""
        if dimension == DIMENSIONLESS:
            return "dimensionless"
        signal = self.signal_with(dimension, radians)
        return familiar_unit(dimension) + (f" ({signal.name})" if signal else "")
