"""What a distribution needs to know about the constraint that it is in."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field

from xdsl.ir import SSAValue


@dataclass(frozen=True)
class Branch:
    """A condition on the way to a constraint. It is a linked list, which cases can share."""

    condition: SSAValue
    holds: bool
    outer: Branch | None

    def outwards(self) -> Iterator[Branch]:
        branch: Branch | None = self
        while branch is not None:
            yield branch
            branch = branch.outer


class SourceNames:
    """Names the noise sources of one invariant: `x`, then `x_2`, `x_3`, and so on."""

    def __init__(self) -> None:
        self._given: dict[Hashable, list[str]] = {}
        self._taken: set[str] = set()
        self._last_number: dict[str, int] = {}

    def of(self, occurrence: Hashable, stem: str, variances: int) -> list[str]:
        """One name for each variance. Several get the suffixes `_0`, `_1`, and so on."""
        suffixes = [f"_{index}" for index in range(variances)] if variances > 1 else [""]
        while (key := (occurrence, stem, variances)) not in self._given:
            number = self._last_number[stem] = self._last_number.get(stem, 0) + 1
            name = stem if number == 1 else f"{stem}_{number}"
            names = [name + suffix for suffix in suffixes]
            if self._taken.isdisjoint(names):
                self._taken.update(names)
                self._given[key] = names
        return self._given[key]


@dataclass(frozen=True)
class NoiseContext:
    name: str | None = None
    """What to call it. None where there can be no noise."""
    white: bool = False
    branch: Branch | None = None
    reading: str | None = None
    """In a sensor's uncertainty: the parameter that stands for the true value."""
    names: SourceNames = field(default_factory=SourceNames)
