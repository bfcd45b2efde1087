"""Turns one invariant into a `physics.invariant`, with the invariants that it calls written out."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from xdsl.dialects.builtin import StringAttr, SymbolRefAttr
from xdsl.ir import Block, Region, SSAValue

from nkf.diagnostics import Diagnostic, error, note
from nkf.dialects import physics
from nkf.dialects.base import location_of
from nkf.naming import value_hint
from nkf.newton import limits, spatial, syntax
from nkf.newton.expressions import Evaluator
from nkf.newton.frames import Frame, Local
from nkf.newton.noise_context import Branch, NoiseContext
from nkf.newton.relations import import_condition, import_relation
from nkf.newton.scope import AlreadyReportedError
from nkf.newton.sensors import Sensors
from nkf.newton.signals import resolve_type
from nkf.newton.terms import Expected, SignalType, Term, describe_shape, familiar_unit


@dataclass(frozen=True)
class _Bound:
    """A constraint with the frame that its names belong to."""

    constraint: syntax.Relation | syntax.Piecewise
    frame: Frame
    callers: tuple[syntax.Invariant, ...]


def import_invariant(
    evaluator: Evaluator, sensors: Sensors, invariant: syntax.Invariant
) -> physics.InvariantOp:
    block = Block()
    evaluator.builder.move_to(block)
    evaluator.noise = NoiseContext()
    _Importer(evaluator, sensors).run(invariant, block)
    return physics.InvariantOp.create(
        properties={"sym_name": StringAttr(invariant.name)},
        regions=[Region(block)],
        location=location_of(invariant.span),
    )


def _broken() -> Term:
    raise AlreadyReportedError


class _Importer:
    def __init__(self, evaluator: Evaluator, sensors: Sensors) -> None:
        self.evaluator = evaluator
        self.sensors = sensors
        self.scope = evaluator.scope
        self.builder = evaluator.builder
        self.types: dict[Local, SignalType] = {}
        self.arguments: list[Local] = []

    def run(self, invariant: syntax.Invariant, block: Block) -> None:
        frame = Frame()
        for parameter in invariant.parameters:
            with self.scope.recovering():
                self._declare(parameter, frame)
        constraints = list(self._expand(invariant.constraints, frame, (invariant,)))
        constraints = [bound for bound in constraints if not self._declares_noise(bound)]
        variables = {local: kind for local, kind in self.types.items() if not local.is_noise}
        for local, kind in variables.items():
            local.term = self._parameter(local.parameter, kind)
        for local, kind in variables.items():
            with self.scope.recovering():
                self.sensors.attach(
                    local.parameter, kind, self.evaluator.local(local, invariant.span)
                )
        self._constrain(constraints, block, None, 0)
        for local in self.types:
            if local.is_noise and local.term is None:
                self._warn_of_unused(local.parameter)
        # What nothing used is still checked.
        self.evaluator.noise = replace(self.evaluator.noise, name="noise", white=False, branch=None)
        for local in (*self.arguments, *self.types):
            with self.scope.recovering():
                self.evaluator.local(local, local.parameter.span)

    def _warn_of_unused(self, source: syntax.Parameter) -> None:
        message = f"'{source.name}' is a noise source, and nothing uses it"
        help = (
            "a distribution alone makes a noise source; write mean + Gaussian(...) for a variable"
        )
        self.scope.report(Diagnostic(message, source.span, "warning", help))

    def _type_of(self, parameter: syntax.Parameter) -> SignalType:
        channel = self.sensors.channel_named(parameter.type)
        return channel.type if channel else resolve_type(self.evaluator, parameter.type)

    def _declare(self, parameter: syntax.Parameter, frame: Frame) -> None:
        if earlier := frame.locals.get(parameter.name):
            first = note("the first is here", earlier.parameter.span)
            raise error(
                f"there is already a parameter '{parameter.name}'", parameter.span, None, first
            )
        local = frame.locals[parameter.name] = Local(parameter, compute=_broken)
        self.types[local] = self._type_of(parameter)

    def _parameter(self, parameter: syntax.Parameter, kind: SignalType) -> Term:
        self.evaluator.locate(parameter.span)
        self.scope.count_work(parameter.span, 4 * kind.size)
        label = "angle" if kind.is_angle else "time" if kind.is_time else None
        op = self.builder.create(
            physics.ParameterOp,
            result_types=[physics.QuantityType(kind.dimension)] * kind.size,
            properties={
                "variable": StringAttr(parameter.name),
                "unit": StringAttr(familiar_unit(kind.dimension, kind.unit.radians)),
                "kind": StringAttr(label) if label else None,
                "manifold": SymbolRefAttr(spatial.ORIENTATION) if kind.is_orientation else None,
            },
        )
        for index, component in enumerate(op.components):
            component.name_hint = value_hint(parameter.name + (str(index) if kind.size > 1 else ""))
        components = tuple(map(self.builder.wrap, op.components))
        return Term(
            components, kind.is_orientation, radians=kind.unit.radians, first_index=kind.first_index
        )

    def _expand(
        self,
        constraints: Sequence[syntax.Constraint],
        frame: Frame,
        callers: tuple[syntax.Invariant, ...],
    ) -> Iterator[_Bound]:
        for constraint in constraints:
            self.scope.count_work(constraint.span, 4)
            if not isinstance(constraint, syntax.Call):
                yield _Bound(constraint, frame, callers)
                continue
            with self.scope.recovering():
                callee = self._callee(constraint, callers)
                inner = self._bind(constraint, callee, frame)
                yield from self._expand(callee.constraints, inner, (*callers, callee))

    def _callee(self, call: syntax.Call, callers: tuple[syntax.Invariant, ...]) -> syntax.Invariant:
        name = call.callee.text
        callee = self.scope.invariants.get(name)
        if callee is None:
            help = self.scope.suggest(name, self.scope.invariants)
            help = help or "a constraint is a relation, or a call of an invariant"
            raise error(f"unknown invariant '{name}'", call.callee.span, help)
        self.scope.use(callee)
        if callee in callers:
            cycle = " -> ".join(i.name for i in (*callers[callers.index(callee) :], callee))
            raise error(f"invariant '{name}' is recursive: {cycle}", call.callee.span)
        if len(callers) > limits.CALL_DEPTH:
            raise error(f"calls are nested more than {limits.CALL_DEPTH} deep", call.callee.span)
        if len(call.arguments) != len(callee.parameters):
            message = (
                f"'{name}' takes {len(callee.parameters)} arguments, not {len(call.arguments)}"
            )
            raise error(message, call.span, None, note("it is defined here", callee.span))
        self.scope.check_size(call.span, self.scope.call_sizes.of(name))
        return callee

    def _bind(self, call: syntax.Call, callee: syntax.Invariant, outer: Frame) -> Frame:
        inner = Frame()
        self.scope.count_work(call.span, 4 * len(call.arguments))
        for parameter, argument in zip(callee.parameters, call.arguments, strict=True):
            # The original writes a call like a declaration, `f(x : distance)`, which passes x.
            node = argument.label or argument.value
            if argument.label is not None:
                resolve_type(self.evaluator, argument.value)
            local = Local(parameter, compute=partial(self._argument, parameter, node, outer))
            if isinstance(node, syntax.Name):
                local.stands_for = outer.locals.get(node.text)
            inner.locals[parameter.name] = local
            self.arguments.append(local)
        return inner

    def _argument(self, parameter: syntax.Parameter, node: syntax.Expression, outer: Frame) -> Term:
        what = f"'{parameter.name}'"
        return self._typed(node, outer, self._type_of(parameter), what, parameter)

    def _typed(
        self,
        node: syntax.Expression,
        frame: Frame,
        kind: SignalType,
        what: str,
        parameter: syntax.Parameter,
    ) -> Term:
        term = self.evaluator.evaluate(node, frame, Expected.like(kind.unit, kind.size))
        if term.is_zero and term.size == 1 and not kind.is_orientation:
            term = replace(term, components=term.components * kind.size)
        if (term.size, term.is_orientation) != (kind.size, kind.is_orientation):
            wanted = describe_shape(kind.size, kind.is_orientation)
            declared = note(f"{what} is declared here", parameter.span)
            raise error(f"this is {term.shape}, but {what} is {wanted}", node.span, None, declared)
        message = f"dimensions differ: this is {{found}}, but {what} is {{wanted}}"
        term = self.evaluator.conform(term, kind.dimension, node, frame, message)
        return replace(term, is_zero=False, first_index=kind.first_index)

    def _noise_source(self, bound: _Bound) -> Local | None:
        """The parameter of the outermost invariant whose whole right side is a distribution."""
        match bound.constraint:
            case syntax.Relation(lhs=syntax.Name() as name, operator="~" | "==", rhs=rhs):
                local = bound.frame.locals.get(name.text)
                if local is not None and local.root in self.types and syntax.is_distribution(rhs):
                    return local.root
        return None

    def _declares_noise(self, bound: _Bound) -> bool:
        local, relation = self._noise_source(bound), bound.constraint
        if local is None or not isinstance(relation, syntax.Relation):
            return False
        name = local.parameter.name

        def compute() -> Term:
            outer = self.evaluator.noise
            self.evaluator.noise = replace(outer, name=name, branch=None)
            try:
                kind = self.types[local]
                return self._typed(relation.rhs, bound.frame, kind, f"'{name}'", local.parameter)
            finally:
                self.evaluator.noise = outer

        with self.scope.recovering():
            if local.is_noise:
                raise error(f"noise source '{name}' is defined twice", relation.span)
            local.is_noise, local.compute = True, compute
        return True

    def _constrain(
        self,
        constraints: Sequence[_Bound],
        into: Block,
        branch: Branch | None,
        depth: int,
    ) -> None:
        for bound in constraints:
            self.evaluator.noise = replace(self.evaluator.noise, branch=branch)
            with self.scope.recovering():
                if isinstance(bound.constraint, syntax.Piecewise):
                    self._piecewise(bound.constraint, bound, into, branch, depth + 1)
                elif local := self._noise_source(bound):
                    help = "declare it outside, or write 0 + ... to give a state a random value"
                    message = f"noise source '{local.parameter.name}' cannot be declared in a case"
                    raise error(message, bound.constraint.span, help)
                else:
                    import_relation(self.evaluator, bound.constraint, bound.frame, into)

    def _piecewise(
        self,
        piecewise: syntax.Piecewise,
        bound: _Bound,
        into: Block,
        branch: Branch | None,
        depth: int,
    ) -> None:
        if depth > limits.NESTING:
            message = f"this is nested more than {limits.NESTING} deep, through calls"
            raise error(message, piecewise.span)
        conditions: list[SSAValue] = []
        regions: list[Region] = []
        for case in piecewise.cases:
            self.scope.count_work(case.span)
            here = branch
            if case.condition is not None:
                condition = import_condition(self.evaluator, case.condition, bound.frame)
                conditions.append(condition)
                here, branch = Branch(condition, True, branch), Branch(condition, False, branch)
            regions.append(Region(Block()))
            inner = list(self._expand(case.constraints, bound.frame, bound.callers))
            self._constrain(inner, regions[-1].block, here, depth)
        if len(regions) == len(conditions):
            regions.append(Region(Block()))
        self.evaluator.locate(piecewise.span)
        self.builder.create(physics.PiecewiseOp, conditions, regions=regions, into=into)
