"""Reads an invariant's constraints as definitions, and refuses whatever a filter cannot use."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable

from xdsl.ir import Block, Operation, SSAValue

from nkf.builders.physics import PhysicsBuilder, Quantity, ops_behind
from nkf.diagnostics import Diagnostic, NkfError, error, note
from nkf.dialects import physics
from nkf.dialects.base import span_of
from nkf.dimension import TIME

_Formulas = dict[SSAValue, Quantity]


def name_of(variable: Operation | Block) -> str:
    assert isinstance(variable, physics.VariableOp)
    return variable.variable.data


class Definitions:
    """What an invariant defines. `role` is "state" or "measurement"."""

    def __init__(
        self, invariant: physics.InvariantOp, role: str, states: Container[str] = ()
    ) -> None:
        self.role = role
        self.states = states
        self.body = invariant.body.block
        ops = list(self.body.ops)
        self.parameters = [op for op in ops if isinstance(op, physics.ParameterOp)]
        self.uncertainty = {
            op.parameter.owner: op for op in ops if isinstance(op, physics.UncertaintyOp)
        }
        self.valid = {op.reading: op for op in ops if isinstance(op, physics.ValidOp)}
        self.variables: dict[physics.ParameterOp, None] = {}
        """In order of first appearance on a left side."""
        self.first: dict[SSAValue, physics.RelationOp] = {}
        self.continuous: set[SSAValue] = set()
        self.step: physics.ParameterOp | None = None
        self.right_sides: list[SSAValue] = []
        self._targets: dict[physics.RelationOp, SSAValue] = {}
        self._faults: dict[Diagnostic, None] = {}

        self._read(self.body)
        if self._faults:
            raise NkfError(*list(self._faults)[:50])
        if not self.variables:
            help = "write one as name ~ formula; a distribution alone makes a noise source"
            raise error(f"'{invariant.sym_name.data}' defines no {role}", span_of(invariant), help)
        for parameter in self.variables:
            for index, component in enumerate(parameter.components):
                if component not in self.first:
                    message = f"component {index} of '{name_of(parameter)}' is never defined"
                    raise error(message, span_of(parameter), "define every component, or none")
        self.check_computable(self.right_sides, readings_allowed=False)
        self.has_noise = any(isinstance(op, physics.NoiseOp) for op in ops_behind(self.right_sides))

    def _read(self, block: Block) -> dict[SSAValue, physics.RelationOp]:
        """Gives what the block defines, on any path through it."""
        defined: dict[SSAValue, physics.RelationOp] = {}
        for op in block.ops:
            try:
                here: dict[SSAValue, physics.RelationOp] = {}
                if isinstance(op, physics.RelationOp):
                    here = {self._read_relation(op): op}
                elif isinstance(op, physics.PiecewiseOp):
                    self.right_sides += op.conditions
                    _check_conditions(op)
                    for case in op.cases:
                        here = self._read(case.block) | here
                for target, relation in here.items():
                    if defined.setdefault(target, relation) is not relation:
                        first = note("the first definition is here", span_of(defined[target]))
                        message = f"'{name_of(target.owner)}' is defined twice"
                        help = "all right sides read the old values, so write it as one formula"
                        raise error(message, span_of(relation), help, first)
            except NkfError as fault:
                self._faults |= dict.fromkeys(fault.diagnostics)
        return defined

    def _read_relation(self, relation: physics.RelationOp) -> SSAValue:
        span, target = span_of(relation), relation.lhs
        if relation.relation.data not in physics.DEFINING_RELATIONS:
            message = f"a filter cannot use the relation '{relation.relation.data}'"
            raise error(message, span, "only '~' and '==' define; use it as a case's condition")
        is_rate = isinstance(target.owner, physics.DerivativeOp)
        if isinstance(target.owner, physics.DerivativeOp):
            self._read_derivative(target.owner, relation)
            target = target.owner.lhs
        if not isinstance(parameter := target.owner, physics.ParameterOp):
            message = f"the left side must be a parameter, which becomes a {self.role}"
            raise error(message, span, "solve the constraint for one parameter")
        if is_rate and parameter.manifold is not None:
            raise error(f"'{name_of(parameter)}' has no derivative in its components", span)
        earlier = self.first.setdefault(target, relation)
        if earlier is not relation and is_rate != (target in self.continuous):
            message = f"'{name_of(parameter)}' is defined both by a step and by a derivative"
            raise error(message, span, None, note("the other is here", span_of(earlier)))
        if is_rate:
            self.continuous.add(target)
        self.variables[parameter] = None
        self.right_sides.append(relation.rhs)
        self._targets[relation] = target
        return target

    def _read_derivative(self, op: physics.DerivativeOp, relation: physics.RelationOp) -> None:
        span, step = span_of(relation), op.rhs.owner
        if self.role != "state":
            raise error("a measurement cannot be defined by a derivative", span)
        if isinstance(op.lhs.owner, physics.DerivativeOp):
            help = "make the first derivative a state of its own, and write two constraints"
            raise error("a filter cannot use a second derivative", span, help)
        is_time = physics.dimension_of(op.rhs) == TIME
        if not (isinstance(step, physics.ParameterOp) and is_time and len(step.components) == 1):
            raise error("a derivative must be taken by a parameter of type time", span)
        if self.step not in (None, step):
            message = f"derivatives are taken by both '{name_of(self.step)}' and '{name_of(step)}'"
            raise error(message, span, "a filter has one step")
        self.step = step

    def check_computable(self, roots: Iterable[SSAValue], readings_allowed: bool) -> None:
        for op in ops_behind(roots):
            if isinstance(op, physics.OpaqueOp):
                raise error(op.reason.data, span_of(op))
            if isinstance(op, physics.DerivativeOp):
                help = "make the derivative a state, and define it on a left side"
                raise error("a filter cannot use a derivative on a right side", span_of(op), help)
            is_reading = self.role == "measurement" and op in self.variables
            if is_reading and not readings_allowed and name_of(op) not in self.states:
                message = f"'{name_of(op)}' is a measurement, so no right side can use it"
                raise error(message, span_of(op), "write its formula in terms of the states")

    def build(
        self,
        builder: PhysicsBuilder,
        values: dict[SSAValue, SSAValue],
        left_out: Callable[[SSAValue], Quantity] | None,
    ) -> _Formulas:
        """One formula for each component. `left_out` gives it where a case says nothing."""

        def choose(piecewise: physics.PiecewiseOp) -> _Formulas:
            conditions = [builder.ssa(builder.pull(c, values)) for c in piecewise.conditions]
            cases = [formulas_of(case.block) for case in piecewise.cases]
            builder.location = piecewise.location
            chosen: _Formulas = {}
            for target in dict.fromkeys(target for case in cases for target in case):
                if left_out is None and not all(target in case for case in cases):
                    message = f"not every case defines the measurement '{name_of(target.owner)}'"
                    raise error(message, span_of(piecewise), "define it in each, 'otherwise' too")
                *choices, result = (case.get(target) or left_out(target) for case in cases)  # pyright: ignore[reportOptionalCall]
                for condition, choice in zip(conditions[::-1], choices[::-1], strict=True):
                    result = builder.select(condition, choice, result)
                chosen[target] = result
            return chosen

        def formulas_of(block: Block) -> _Formulas:
            formulas: _Formulas = {}
            for op in block.ops:
                if isinstance(op, physics.RelationOp):
                    formulas[self._targets[op]] = builder.pull(op.rhs, values)
                elif isinstance(op, physics.PiecewiseOp):
                    formulas |= choose(op)
            return formulas

        return formulas_of(self.body)


def _check_conditions(piecewise: physics.PiecewiseOp) -> None:
    for op in ops_behind(piecewise.conditions):
        if isinstance(op, physics.NoiseOp):
            random = note("this is the noise", span_of(op))
            raise error("a condition cannot depend on noise", span_of(piecewise), None, random)


def check_noise_flow(model: physics.ModelOp) -> None:
    """Noise must not steer a variance, and is either white or for each step."""
    sources: dict[SSAValue, dict[bool, physics.NoiseOp]] = {}
    for op in model.body.ops:
        reaching = {k: v for operand in op.operands for k, v in sources.get(operand, {}).items()}
        culprit = next(iter(reaching.values()), None)
        if culprit is not None and isinstance(op, physics.NoiseOp):
            random = note("this is the noise", span_of(culprit))
            raise error("a variance cannot depend on noise", span_of(op), None, random)
        if isinstance(op, physics.DefinitionOp):
            if (misused := reaching.get(not isinstance(op, physics.RateOp))) is not None:
                message = f"'{misused.source.data}' is used both in a derivative and outside one"
                help = "noise in a derivative is white; use a source of its own for each"
                raise error(message, span_of(op), help)
        if isinstance(op, physics.NoiseOp):
            reaching = {op.white is not None: op}
        sources |= dict.fromkeys(op.results, reaching)
