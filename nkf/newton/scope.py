"""The global names of a model, and the faults found in its definitions."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from nkf.builders.physics import PhysicsBuilder
from nkf.diagnostics import Diagnostic, NkfError, Span, did_you_mean, error, note
from nkf.dimension import DIMENSIONLESS, Dimension
from nkf.newton import limits, syntax
from nkf.newton.terms import SignalType, Term, familiar_unit


class AlreadyReportedError(Exception):
    """An expression uses a definition that has a fault of its own."""


class GiveUpError(Exception):
    """There is no use in reading on. Carries the last diagnostic."""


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

    def report(self, diagnostic: Diagnostic) -> None:
        assert self.current is not None
        self.faults.setdefault(diagnostic, set()).add(self.current)
        if len(self.faults) > 20 * limits.DIAGNOSTICS:
            raise GiveUpError(Diagnostic("there are too many faults to go on", diagnostic.span))

    def report_dimension(self, diagnostic: Diagnostic) -> None:
        severity = "error" if self.dimensions_are_errors else "warning"
        self.report(replace(diagnostic, severity=severity))

    @property
    def wants_advice(self) -> bool:
        """Suggestions search every name, so only the diagnostics that will be shown get them."""
        return len(self.faults) < limits.DIAGNOSTICS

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
        if max(self.work // 4, self.builder.ops_created) > limits.OPERATIONS:
            message = f"the model is too large: more than {limits.OPERATIONS:,} operations"
            raise GiveUpError(Diagnostic(message, span))

    def use(self, definition: syntax.Definition) -> None:
        assert self.current is not None
        self.uses[self.current].add(definition)

    def find(self, name: str, prefer_unit: bool) -> Global | None:
        first, second = (
            (self.units, self.constants) if prefer_unit else (self.constants, self.units)
        )
        found = first.get(name) or second.get(name)
        if found is not None:
            self.use(found.definition)
            if found.term is None:
                raise AlreadyReportedError
        return found

    def unknown(self, name: syntax.Name, what: str, nearby: list[str]) -> NkfError:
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
        help = did_you_mean(name.text, [*nearby, *self.constants, *self.units])
        if name.text == "pi":
            help = "write kNewtonUnitfree_pi, or define 'pi : constant = 3.141592653589793;'"
        elif (name.text == "orientation" or name.text.endswith("3")) and "speed3" not in self.units:
            help = 'add include "Spatial.nt" for vectors and orientations'
        elif "time" not in self.units:
            help = help or 'add include "NewtonBaseSignals.nt" for the usual signals and units'
        return error(message, name.span, help)

    def signal_with(self, dimension: Dimension, radians: bool = False) -> syntax.Signal | None:
        """The first signal that has this dimension, to call it by."""
        fitting = [
            (bool(entry.type.unit.radians) != radians, entry.definition)
            for entry in (self.units.values() if self.wants_advice else ())
            if entry.type is not None and entry.type.dimension == dimension
        ]
        best = min(fitting, key=lambda pair: pair[0], default=(False, None))[1]
        return best if isinstance(best, syntax.Signal) else None

    def describe(self, dimension: Dimension, radians: bool = False) -> str:
        """Such as `m/s^2 (acceleration)`."""
        if dimension == DIMENSIONLESS:
            return "dimensionless"
        signal = self.signal_with(dimension, radians)
        return familiar_unit(dimension) + (f" ({signal.name})" if signal else "")
