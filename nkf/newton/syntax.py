"""The syntax tree of a Newton file."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from nkf.diagnostics import Span

DISTRIBUTIONS = {
    name + suffix: name
    for name in """
        Gaussian Laplacian StudentT Bernoulli Binomial Poisson NegativeBinomial BetaBinomial
        Exponential Gamma Multinomial Beta LogitNormal Dirichlet Cauchy LogNormal Pareto BetaPrime
        StudentZ Weibull Erlang Maxwell FermiDirac FisherZ LogSeries Gumbel Rayleigh Gibrat
        PearsonIII ExtremeValue F Xi XiSquared
    """.split()  # noqa: SIM905
    for suffix in ("", "Distribution")
}


@dataclass(frozen=True, eq=False)
class Node:
    span: Span


class Expression(Node):
    @property
    def children(self) -> tuple[Expression, ...]:
        return ()

    @cached_property
    def noisy(self) -> bool:
        """Whether a distribution is written anywhere inside."""
        return is_distribution(self) or any(child.noisy for child in self.children)

    def walk(self) -> Iterator[Expression]:
        pending: list[Expression] = [self]
        while pending:
            yield (node := pending.pop())
            pending += node.children

    def names(self) -> set[str]:
        return {node.text for node in self.walk() if isinstance(node, Name)}


@dataclass(frozen=True, eq=False)
class Number(Expression):
    value: float
    exact: Fraction | None


@dataclass(frozen=True, eq=False)
class Name(Expression):
    text: str


@dataclass(frozen=True, eq=False)
class Compound(Expression):
    operands: tuple[Expression, ...]

    @property
    def children(self) -> tuple[Expression, ...]:
        return self.operands


@dataclass(frozen=True, eq=False)
class Chain(Compound):
    """Operands with an operator between each two. It is flat, so length costs no depth."""

    operators: tuple[str, ...]


class Sum(Chain):
    pass


class Product(Chain):
    pass


class Negation(Compound):
    pass


class Power(Compound):
    pass


class WithUnit(Compound):
    """A number and the unit that follows it: `9.8 (m / s**2)`."""


class Index(Compound):
    pass


class List(Compound):
    pass


class Derivative(Compound):
    pass


class Integral(Compound):
    pass


@dataclass(frozen=True, eq=False)
class Argument(Node):
    label: Name | None
    value: Expression
    text: str


@dataclass(frozen=True, eq=False)
class Call(Expression):
    """Of a function or a distribution, or, as a constraint, of an invariant."""

    callee: Name
    arguments: tuple[Argument, ...]

    @property
    def children(self) -> tuple[Expression, ...]:
        return tuple(argument.value for argument in self.arguments)


def is_distribution(node: Expression) -> bool:
    return isinstance(node, Call) and node.callee.text in DISTRIBUTIONS


@dataclass(frozen=True, eq=False)
class Relation(Node):
    lhs: Expression
    operator: str
    rhs: Expression


@dataclass(frozen=True, eq=False)
class Case(Node):
    condition: Relation | None
    """None for `otherwise`."""
    constraints: tuple[Constraint, ...]


@dataclass(frozen=True, eq=False)
class Piecewise(Node):
    cases: tuple[Case, ...]


Constraint = Relation | Piecewise | Call


@dataclass(frozen=True, eq=False)
class Parameter(Node):
    name: str
    type: Expression


@dataclass(frozen=True, eq=False)
class Include(Node):
    path: str


@dataclass(frozen=True, eq=False)
class Definition(Node):
    """Its span is that of its name."""

    name: str


@dataclass(frozen=True, eq=False)
class Constant(Definition):
    value: Expression


@dataclass(frozen=True, eq=False)
class Signal(Definition):
    derivation: Expression
    subdimensions: tuple[Expression, Expression] | None = None
    unit_name: str | None = None
    symbol: str | None = None
    uncertainty: Expression | None = None
    sensor: Name | None = None


@dataclass(frozen=True, eq=False)
class Invariant(Definition):
    parameters: tuple[Parameter, ...]
    constraints: tuple[Constraint, ...]


@dataclass(frozen=True, eq=False)
class SensorProperty(Node):
    kind: str
    """`range`, `uncertainty`, `erasureToken`, `accuracy`, `precision` or `interface`."""
    parameter: Name
    values: tuple[Expression, ...]


@dataclass(frozen=True, eq=False)
class Sensor(Definition):
    parameters: tuple[Parameter, ...]
    properties: tuple[SensorProperty, ...]
