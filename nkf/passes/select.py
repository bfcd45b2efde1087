"""Builds the one `physics.system` that a process and its measurements describe."""

from __future__ import annotations

import re
from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp, StringAttr
from xdsl.ir import Block, Operation, Region, SSAValue
from xdsl.passes import ModulePass

from nkf.builders.physics import PhysicsBuilder, Quantity, ops_behind
from nkf.diagnostics import did_you_mean, error, listed, note, warn
from nkf.dialects import physics
from nkf.dialects.base import span_of
from nkf.dimension import TIME, Dimension
from nkf.naming import unused_name
from nkf.passes.definitions import Definitions, check_noise_flow, name_of
from nkf.selection import Selection

DEFAULT_VARIANCE = 1e-6


@dataclass(frozen=True)
class SelectPass(ModulePass):
    """Replaces a model's invariants with the system that the chosen ones describe.

    Left sides of the process become states, and left sides of a measurement become readings. Other
    parameters are inputs. Cases become `physics.select`, and the uncertainty of signals is added.
    Without options it takes the choice recorded by `nkf-translate`, or else the invariants named
    `process` or `*_process` and `measure` or `*_measure`.
    """

    name = "nkf-select"

    process: str | None = None
    measurements: tuple[str, ...] = ()

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        invariants = {i.sym_name.data: i for i in op.ops if isinstance(i, physics.InvariantOp)}
        recorded = Selection.recorded_in(op)
        measurements = self.measurements or recorded.measurements
        asked = Selection(self.process or recorded.process, measurements)
        chosen = asked.complete(list(invariants), span_of(op))
        process = invariants[chosen.process or ""]
        system = _System(op, process)
        system.add_process(process)
        for name in chosen.measurements:
            system.add_measurement(invariants[name])
        for invariant in invariants.values():
            op.body.block.detach_op(invariant)


class _System:
    def __init__(self, module: ModuleOp, process: physics.InvariantOp) -> None:
        self.block = Block()
        self.builder = PhysicsBuilder(module.body.block, process.location)
        self.builder.create(physics.SystemOp, regions=[Region(self.block)])
        self.states: dict[str, physics.VariableOp] = {}
        self.noise_names: set[str] = set()
        self.step_name: str | None = None
        self.values: dict[SSAValue, SSAValue] = {}

    def _declare(
        self,
        kind: type[physics.VariableOp],
        parameter: physics.ParameterOp,
        /,
        **changes: StringAttr,
    ) -> physics.VariableOp:
        self.builder.location = parameter.location
        op = self.builder.create(kind, (), parameter.result_types, parameter.properties | changes)
        for old, new in zip(parameter.components, op.components, strict=True):
            new.name_hint = old.name_hint
        return op

    def _bind(self, parameter: physics.ParameterOp, variable: physics.VariableOp) -> None:
        self.values |= zip(parameter.components, variable.components, strict=True)

    def _begin(
        self, kind: type[physics.ModelOp], invariant: physics.InvariantOp, defined: Definitions
    ) -> physics.ModelOp:
        """Open a model, with every parameter that is no state and is not defined as an input."""
        builder, body = self.builder, Block()
        builder.location = invariant.location
        name = {"sym_name": invariant.sym_name}
        model = builder.create(kind, properties=name, regions=[Region(body)], into=self.block)
        builder.move_to(body)
        self.values = {}
        inputs = []
        for parameter in defined.parameters:
            if (state := self.states.get(name_of(parameter))) is not None:
                _check_same_type(parameter, state)
                self._bind(parameter, state)
            elif parameter not in defined.variables:
                inputs.append(parameter)
        step = defined.step or _step_among(inputs, self.step_name)
        if kind is physics.ProcessOp and step is not None:
            self.step_name = name_of(step)
        for parameter in inputs:
            changes = {"kind": StringAttr("step")} if parameter is step else {}
            self._bind(parameter, self._declare(physics.InputOp, parameter, **changes))
        _warn_of_uncertain_inputs(inputs, defined)
        return model

    def add_process(self, invariant: physics.InvariantOp) -> None:
        defined = Definitions(invariant, "state")
        self.builder.move_to(self.block)
        for parameter in defined.variables:
            self.states[name_of(parameter)] = self._declare(physics.StateOp, parameter)
        if defined.step in defined.variables:
            help = "take the derivative by a parameter that nothing defines, such as dt"
            raise error("a state cannot also be the step", span_of(defined.step), help)
        model, builder = self._begin(physics.ProcessOp, invariant, defined), self.builder

        def unchanged(component: SSAValue) -> Quantity:
            if component in defined.continuous:
                return builder.constant(0, physics.dimension_of(component) / TIME)
            return builder.wrap(self.values[component])

        formulas = defined.build(builder, self.values, unchanged)
        for parameter in defined.variables:
            old = [self.values[component] for component in parameter.components]
            new = [
                builder.wrap(self.values[c]) if c in defined.continuous else formulas[c]
                for c in parameter.components
            ]
            new = self._with_uncertainty(parameter, new, defined)
            for component, state, value in zip(parameter.components, old, new, strict=True):
                builder.location = defined.first[component].location
                builder.create(physics.NextOp, [state, value])
                if component in defined.continuous:
                    builder.create(physics.RateOp, [state, formulas[component]])
        self._finish(model, defined)

    def add_measurement(self, invariant: physics.InvariantOp) -> None:
        defined = Definitions(invariant, "measurement", self.states)
        self._check_names(defined)
        model, builder = self._begin(physics.MeasurementOp, invariant, defined), self.builder
        readings = [self._declare(physics.ReadingOp, parameter) for parameter in defined.variables]
        formulas = defined.build(builder, self.values, None)
        for parameter, reading in zip(defined.variables, readings, strict=True):
            truth = [formulas[component] for component in parameter.components]
            declared = defined.uncertainty.get(parameter)
            is_needed = declared is not None and parameter in ops_behind(declared.errors)
            exact = map(self._without_noise if is_needed else builder.ssa, truth)
            self.values |= zip(parameter.components, exact, strict=True)
            noisy = self._with_uncertainty(parameter, truth, defined)
            components = zip(parameter.components, reading.components, noisy, strict=True)
            for old, new, value in components:
                builder.location = defined.first[old].location
                builder.create(physics.ObserveOp, [new, value])
                if (valid := defined.valid.get(old)) is not None:
                    builder.copy(valid, {old: new})
        used = ops_behind(map(builder.ssa, formulas.values()))
        if not any(isinstance(op, physics.StateOp) for op in used):
            help = f"states are matched by name; they are {listed(self.states)}"
            warn(f"'{invariant.sym_name.data}' depends on no state", span_of(invariant), help)
        self._finish(model, defined)

    def _without_noise(self, quantity: Quantity) -> SSAValue:
        builder, root = self.builder, self.builder.ssa(quantity)
        quiet: dict[SSAValue, SSAValue] = {}
        for op in ops_behind([root]):
            if isinstance(op, physics.NoiseOp):
                quiet[op.result] = builder.ssa(builder.constant(0, physics.dimension_of(op.result)))
            elif not quiet.keys().isdisjoint(op.operands):
                builder.copy(op, quiet)
        return quiet.get(root, root)

    def _check_names(self, defined: Definitions) -> None:
        """Of a measurement's parameters, which are matched with the states by name alone."""
        used = set(ops_behind(defined.right_sides))
        absent = self.states.keys() - set(map(name_of, defined.parameters))
        for parameter in defined.parameters:
            name, state = name_of(parameter), self.states.get(name_of(parameter))
            if state is not None and parameter in defined.variables:
                span = span_of(defined.first[parameter.components[0]])
                help = f"give the reading a name of its own, as in z ~ {name}"
                if parameter not in used:
                    message = f"'{name}' is a state, so it cannot be a measurement too"
                    raise error(message, span, help, note("the state", span_of(state)))
                warn(f"'{name}' is a reading on the left, and the state on the right", span, help)
            elif state is None and parameter in used and parameter not in defined.variables:
                alike = [s for s in absent if self.states[s].result_types == parameter.result_types]
                # Short names resemble each other by chance.
                alike = [s for s in alike if len(s) > 2 or s.casefold() == name.casefold()]
                if close := did_you_mean(name, sorted(alike)):
                    warn(f"'{name}' is no state, so it becomes an extra", span_of(parameter), close)

    def _with_uncertainty(
        self, parameter: physics.ParameterOp, exact: list[Quantity], defined: Definitions
    ) -> list[Quantity]:
        builder, manifold = self.builder, parameter.find_manifold()
        builder.location = parameter.location
        if (declared := defined.uncertainty.get(parameter)) is not None:
            defined.check_computable(declared.errors, readings_allowed=True)
            errors = [builder.pull(value, self.values) for value in declared.errors]
        elif defined.has_noise:
            return exact
        else:
            freedom = manifold.freedom if manifold else len(exact)
            errors = [self._default_noise(parameter) for _ in range(freedom)]
        if manifold is not None:
            return builder.inline(manifold.plus, exact + errors)
        return [value + offset for value, offset in zip(exact, errors, strict=True)]

    def _default_noise(self, parameter: physics.ParameterOp) -> Quantity:
        dimension = physics.dimension_of(parameter.components[0])
        try:
            unit = Dimension.parse(parameter.unit.data) ** 2
        except ValueError:
            unit = dimension**2
        properties = {
            "source": parameter.variable,
            "distribution": StringAttr("Gaussian"),
            "unit": StringAttr(str(unit)),
            "text": StringAttr("Gaussian(mean: 0, var: {})"),
        }
        variance = self.builder.constant(DEFAULT_VARIANCE, dimension**2)
        kinds = parameter.result_types[:1]
        op = self.builder.create(physics.NoiseOp, [variance], kinds, properties)
        return self.builder.wrap(op.result)

    def _give_unique_names(self, noises: list[physics.NoiseOp]) -> None:
        renamed: dict[str, str] = {}
        for name in dict.fromkeys(op.source.data for op in noises):
            renamed[name] = unused_name(name, self.noise_names)
            self.noise_names.add(renamed[name])

        def rename(slot: re.Match[str]) -> str:
            return f"{{{renamed[slot[1]]}:{slot[2]}}}" if slot[1] in renamed else slot[2]

        for op in noises:
            op.source = StringAttr(renamed[op.source.data])
            if op.text is not None:
                op.text = StringAttr(physics.NoiseOp.SLOT.sub(rename, op.text.data))

    def _finish(self, model: physics.ModelOp, defined: Definitions) -> None:
        check_noise_flow(model)
        self._give_unique_names([op for op in model.body.ops if isinstance(op, physics.NoiseOp)])
        lacking = [p for p in defined.variables if p not in defined.uncertainty]
        if lacking and not defined.has_noise:
            message = f"no variance is given for {listed(map(name_of, lacking))}; assuming 1e-6"
            help = "add + Gaussian(mean: 0, var: ...), or give the signal an uncertainty"
            warn(message, span_of(lacking[0]), help)


def _step_among(
    inputs: list[physics.ParameterOp], process_step: str | None
) -> physics.ParameterOp | None:
    """The input named `dt`, or else the only time, unless the process calls its step otherwise."""
    scalars = [op for op in inputs if len(op.components) == 1]
    times = [op for op in scalars if physics.dimension_of(op.components[0]) == TIME]
    times = [op for op in times if process_step in (None, name_of(op))]
    named = [op for op in scalars if name_of(op) == "dt"]
    candidates = named or [op for op in times if op.is_kind("time")] or times
    return candidates[0] if len(candidates) == 1 else None


def _check_same_type(parameter: physics.ParameterOp, state: physics.VariableOp) -> None:
    def describe(op: physics.VariableOp) -> str:
        if op.manifold is not None:
            return f"of kind {op.manifold.string_value()}"
        count = f"{len(op.components)} components " if len(op.components) > 1 else ""
        return f"{count}in {op.unit.data}"

    if (parameter.result_types, parameter.manifold) != (state.result_types, state.manifold):
        name = name_of(parameter)
        message = f"dimensions or shapes differ: '{name}' is {describe(parameter)} here"
        in_process = note(f"in the process it is {describe(state)}", span_of(state))
        raise error(message, span_of(parameter), "a state has one type everywhere", in_process)


def _warn_of_uncertain_inputs(inputs: list[physics.ParameterOp], defined: Definitions) -> None:
    used: set[Operation] = set(ops_behind(defined.right_sides))
    for parameter in inputs:
        stated = parameter in defined.uncertainty or parameter.components[0] in defined.valid
        if stated and parameter in used:
            name = name_of(parameter)
            message = f"'{name}' is an extra, so its uncertainty and range do not apply"
            help = f"to model its noise, write ({name} + Gaussian(...)) where it is used"
            warn(message, span_of(parameter), help)
