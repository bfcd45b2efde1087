"""A model, held both as Newton text and as Python functions that mean the same.

Those functions take `values`: a number or a list for each variable's name, and a number for each
noise `Source`.
"""

from collections.abc import Callable
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Term:
    text: str
    evaluate: Callable


@dataclass(frozen=True, eq=False)
class Source:
    """One random number with zero mean. If it is white, its variance is a spectral density."""

    variance: Callable
    white: bool = False


@dataclass(eq=False)
class Variable:
    name: str
    signal: str
    dimension: tuple
    """The powers of metres and of seconds."""
    size: int = 1
    is_angle: bool = False
    is_circular: bool = False
    """Its formula is a direction in (-pi, pi], so it jumps by whole turns."""
    is_continuous: bool = False
    uncertainty: list = field(default_factory=list)
    """From its signal or its sensor: a mean and a source for each degree of freedom."""
    limit: float = float("inf")
    """A reading beyond this size, or equal to `erasure`, is not measured."""
    erasure: float | None = None

    @property
    def is_orientation(self):
        return self.size == 4

    @property
    def freedom(self):
        return min(self.size, 3)


@dataclass(frozen=True)
class Definition:
    target: Variable
    formula: Term

    def lines(self):
        name = self.target.name
        left = f"derivative {name} dt" if self.target.is_continuous else name
        return [f"{left} ~ {self.formula.text},"]

    def targets(self):
        return [self.target]

    def taken(self, values):
        return [self]


@dataclass(frozen=True)
class Piecewise:
    cases: list
    """Each is a condition, or None for `otherwise`, and its constraints."""

    def lines(self):
        lines = ["piecewise {"]
        for condition, body in self.cases:
            lines.append(f"  case {condition.text} -> {{" if condition else "  otherwise -> {")
            lines += [f"    {line}" for constraint in body for line in constraint.lines()]
            lines.append("  },")
        return [*lines, "},"]

    def targets(self):
        return [t for _, body in self.cases for constraint in body for t in constraint.targets()]

    def taken(self, values):
        for condition, body in self.cases:
            if condition is None or condition.evaluate(values):
                return [found for constraint in body for found in constraint.taken(values)]
        return []


@dataclass
class Invariant:
    name: str
    parameters: list
    extras: list
    constraints: list
    named_noise: list
    """The lines that define noise sources by name."""
    sources: list

    @property
    def outputs(self):
        return list(dict.fromkeys(t for c in self.constraints for t in c.targets()))

    def formulas(self, values):
        """For each output that is defined in the cases which these values take."""
        taken = (found for constraint in self.constraints for found in constraint.taken(values))
        return {definition.target: definition.formula for definition in taken}

    @property
    def text(self):
        parameters = ", ".join(f"{p.name}: {p.signal}" for p in self.parameters)
        lines = [*self.named_noise, *(line for c in self.constraints for line in c.lines())]
        return "\n  ".join([f"{self.name} : invariant({parameters}) = {{", *lines]) + "\n}"


@dataclass
class Model:
    declarations: list
    process: Invariant
    sensors: list
    is_linear: bool

    @property
    def states(self):
        return self.process.outputs

    @property
    def invariants(self):
        return [self.process, *self.sensors]

    @property
    def text(self):
        invariants = [invariant.text for invariant in self.invariants]
        return "\n".join(['include "Spatial.nt"', *self.declarations, *invariants, ""])
