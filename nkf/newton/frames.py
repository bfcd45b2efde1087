"""The local names of an invariant: its parameters, its noise sources and its arguments."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

from nkf.newton import syntax
from nkf.newton.terms import Term


@dataclass(eq=False)
class Local:
    """A parameter. Noise and arguments are worked out at their first use, which gives context."""

    parameter: syntax.Parameter
    term: Term | None = None
    compute: Callable[[], Term] | None = None
    stands_for: Local | None = None
    """For a parameter of a called invariant: the caller's parameter that was passed."""
    is_noise: bool = False
    being_computed: bool = False

    @property
    def root(self) -> Local:
        return self if self.stands_for is None else self.stands_for.root


@dataclass(eq=False)
class Frame:
    locals: dict[str, Local] = field(default_factory=dict)
    units_first: bool = False
    """Where a unit is expected, `m` is the metre even if a parameter or constant has that name."""


GLOBAL = Frame()
UNITS = Frame(units_first=True)
