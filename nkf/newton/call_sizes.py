"""Counts the constraints that a call stands for, without writing them out."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from nkf.newton import limits, syntax


class CallSizes:
    """A few lines of calls can stand for billions of constraints, which this finds at once.

    Recursion and nesting past a limit count as nothing, since they have errors of their own.
    """

    def __init__(self, invariants: Mapping[str, syntax.Invariant]) -> None:
        self._invariants = invariants
        self._sizes: dict[str, int] = {}

    def of(self, name: str, depth: int = 0) -> int:
        if name not in self._sizes and name in self._invariants and depth <= limits.CALL_DEPTH:
            self._sizes[name] = 0
            self._sizes[name] = self._count(self._invariants[name].constraints, depth)
        return self._sizes.get(name, 0)

    def _count(self, constraints: Sequence[syntax.Constraint], depth: int) -> int:
        total, pending = 0, list(constraints)
        while pending:
            constraint = pending.pop()
            total += 1
            if isinstance(constraint, syntax.Call):
                total += self.of(constraint.callee.text, depth + 1)
            elif isinstance(constraint, syntax.Piecewise):
                pending += (inner for case in constraint.cases for inner in case.constraints)
        return total
