"""How to add an offset to a list of variables, and how to take the offset between two."""

from __future__ import annotations

from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass

from xdsl.ir import SSAValue

from nkf.builders.value import Value
from nkf.description import Variable, component_labels, freedom_labels
from nkf.dialects import physics
from nkf.estimator.formulas import evaluate_region


def describe(op: physics.VariableOp, counts_turns: bool = False) -> Variable:
    size, manifold = len(op.components), op.find_manifold()
    return Variable(
        name=op.variable.data,
        unit=op.unit.data,
        dimension=str(physics.dimension_of(op.components[0])),
        size=size,
        kind=manifold.sym_name.data if manifold else op.kind.data if op.kind else "",
        origin=tuple(number.value.data for number in manifold.origin) if manifold else (),
        lost_freedom=size - manifold.freedom if manifold else 0,
        unused=isinstance(op, physics.InputOp) and not any(c.first_use for c in op.components),
        counts_turns=counts_turns,
        erasures=tuple(
            use.operation.erasure.value.data
            for component in op.components
            for use in component.uses
            if isinstance(use.operation, physics.ValidOp) and use.operation.erasure is not None
        ),
    )


@dataclass(frozen=True)
class _Part:
    components: slice
    freedoms: slice
    manifold: physics.ManifoldOp | None
    jumps: bool

    @property
    def folds(self) -> bool:
        """Whether `minus` takes the short way round."""
        return self.jumps or self.manifold is not None


class Space:
    """The states, or one sensor's readings.

    A point has `size` numbers and an offset has `freedom`. They differ for variables on a manifold,
    such as orientations. An estimator that moves points only with `plus` and compares them only
    with `minus` handles angles and orientations with no further work.
    """

    def __init__(
        self,
        ops: Sequence[physics.VariableOp],
        jumping: Container[SSAValue] = (),
        counting: Container[SSAValue] = (),
    ) -> None:
        self.ops = ops
        self.variables = tuple(
            describe(op, any(c in counting and c not in jumping for c in op.components))
            for op in ops
        )
        self.labels = component_labels(self.variables)
        self.freedom_labels = freedom_labels(self.variables)
        self.size, self.freedom = len(self.labels), len(self.freedom_labels)
        self.components = [component for op in ops for component in op.components]
        self.parts: list[_Part] = []
        component = freedom = 0
        for op, variable in zip(ops, self.variables, strict=True):
            jumps = op.is_kind("angle") and any(c in jumping for c in op.components)
            components = slice(component, component + variable.size)
            freedoms = slice(freedom, freedom + variable.freedom)
            self.parts.append(_Part(components, freedoms, op.find_manifold(), jumps))
            component, freedom = components.stop, freedoms.stop

    @property
    def is_flat(self) -> bool:
        """Whether `plus` and `minus` are plain addition and subtraction."""
        return not any(part.folds for part in self.parts)

    @property
    def origin(self) -> list[float]:
        return [x for variable in self.variables for x in variable.origin or [0.0] * variable.size]

    def plus(self, point: Sequence[Value], offset: Sequence[Value]) -> list[Value]:
        def moved(part: _Part) -> Iterator[Value]:
            here, by = point[part.components], offset[part.freedoms]
            if part.manifold is not None:
                yield from evaluate_region(here[0].builder, part.manifold.plus, [*here, *by])
            else:
                yield from (a + b for a, b in zip(here, by, strict=True))

        return [value for part in self.parts for value in moved(part)]

    def minus(
        self, point: Sequence[Value], reference: Sequence[Value], wrap_all: bool = False
    ) -> list[Value]:
        """The offset from the reference to the point.

        It is wrapped for an angle that the model can make jump by a turn, as `arctan2` does.
        With `wrap_all`, it is for every angle that does not count turns.
        """
        offset: list[Value] = []
        for part, variable in zip(self.parts, self.variables, strict=True):
            a, b = point[part.components], reference[part.components]
            if part.manifold is not None:
                offset += evaluate_region(a[0].builder, part.manifold.minus, [*a, *b])
            else:
                wraps = part.jumps or (wrap_all and variable.is_direction)
                offset += [(x - y).wrap() if wraps else x - y for x, y in zip(a, b, strict=True)]
        return offset

    def project(self, numbers: Sequence[Value]) -> list[Value]:
        """The nearest point, which takes out the drift of rounding: a quaternion is normalised."""
        point = list(numbers)
        for part in self.parts:
            if part.manifold is not None:
                here, region = numbers[part.components], part.manifold.project
                point[part.components] = evaluate_region(here[0].builder, region, here)
        return point
