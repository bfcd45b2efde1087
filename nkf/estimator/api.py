"""Builds the functions that every filter has, around an estimator's own steps."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from xdsl.dialects import func
from xdsl.dialects.builtin import MemRefType, ModuleOp, i1, i32
from xdsl.ir import Attribute, Block, Region

from nkf.builders.matrix import Matrix
from nkf.builders.rebuild import remove_dead_ops
from nkf.builders.scalar import INDEX, Builder
from nkf.builders.value import Value
from nkf.description import (
    Field,
    Interface,
    Parameter,
    Signature,
    Status,
    Variable,
    set_interface,
    set_signature,
)
from nkf.diagnostics import error
from nkf.dialects.base import span_of
from nkf.dialects.matrix import Structure
from nkf.estimator.formulas import largest_variance, representable
from nkf.estimator.model import Formula
from nkf.estimator.steps import Correction, Prediction, Step, written_noise_field
from nkf.estimator.system import System

if TYPE_CHECKING:
    from nkf.estimator.base import Estimator

Parameters = Sequence[tuple[Parameter, Attribute]]


class Api:
    """The functions of one filter."""

    def __init__(self, module: ModuleOp, system: System, estimator: Estimator) -> None:
        self.module = module
        self.system = system
        self.estimator = estimator
        self.real = system.settings.real
        self.fields = self._fields()

    def _fields(self) -> tuple[Field, ...]:
        system = self.system
        longest = (max(sensor.outputs.freedom for sensor in system.sensors),)
        fields = [Field("S", (system.states.size,), "The state."), *self.estimator.fields(system)]
        for formula in (system.process, *system.sensors) if system.settings.dense else ():
            doc = f"The covariance of the noise that is added in {formula.name}."
            square = (formula.outputs.freedom,) * 2
            fields.append(Field(written_noise_field(system, formula), square, doc))
        fields += [
            Field("noise", (max(len(system.noises), 1),), "The number of each noise source."),
            Field("residual", longest, "The last innovations, made independent of each other."),
            Field("precision", longest, "Their inverse variances; zero if not measured."),
        ]
        if system.settings.gate is not None:
            readings = sum(sensor.outputs.freedom for sensor in system.sensors)
            fields.append(Field("rejections", (readings,), "Outliers in a row, by reading."))
        names = [field.name for field in fields]
        for name in (name for name in names if names.count(name) > 1):
            raise ValueError(f"the structure has a field '{name}' already")
        return tuple(fields)

    def array(self, *shape: int) -> MemRefType:
        return MemRefType(self.real, shape)

    def function(
        self,
        name: str,
        signature: Signature,
        parameters: Parameters,
        body: Callable[..., Value | None],
        formula: Formula | None = None,
    ) -> None:
        """Add `filter<name>`. `body` takes a `Step` and the parameters, and gives the result."""
        fields = [
            MemRefType({"uint32_t": i32, "int": INDEX}.get(f.element, self.real), f.shape)
            for f in self.fields
        ]
        block = Block(arg_types=[*fields, *(kind for _, kind in parameters)])
        builder = Builder(self.module, block, self.real)
        builder.location = location = (formula or self.system).op.location
        names = [field.name for field in self.fields] + [p.name for p, _ in parameters]
        values = [builder.value(arg).named(n) for arg, n in zip(block.args, names, strict=True)]
        step = Step(builder, self.system, dict(zip(names[: len(fields)], values, strict=False)))
        result = body(step, *values[len(fields) :])
        returned = builder.create(func.ReturnOp, [] if result is None else [result])
        remove_dead_ops(block)
        visibility = None if signature.public else "private"
        op = func.FuncOp(
            f"filter{name}", (block.arg_types, returned.operand_types), Region(block), visibility
        )
        op.location = location
        set_signature(op, replace(signature, parameters=tuple(p for p, _ in parameters)))
        self.module.body.block.add_op(op)

    @staticmethod
    def call(step: Step, name: str, *arguments: Value, status: bool = True) -> list[Value]:
        """Call another function of the filter."""
        operands = [*step.fields.values(), *arguments]
        return step.builder.call(f"filter{name}", operands, [i32] if status else [])

    def extras(self, formula: Formula) -> Parameters:
        def parameter(extra: Variable) -> tuple[Parameter, Attribute]:
            unit = extra.unit
            doc = {
                "step": f"The time step, in {unit}.",
                "orientation": "A quaternion (w, x, y, z).",
            }
            text = doc.get(extra.kind, "Dimensionless." if unit == "1" else f"In {unit}.")
            described = Parameter(extra.name, text + " The model does not use it." * extra.unused)
            return described, self.real if extra.size == 1 else self.array(extra.size)

        return [parameter(extra) for extra in formula.inputs.variables]

    @staticmethod
    def flatten(step: Step, formula: Formula, arguments: Sequence[Value]) -> list[Value]:
        """The components of a model's extras."""
        return [
            argument if variable.size == 1 else step.builder.load(argument, i).named(label)
            for argument, variable in zip(arguments, formula.inputs.variables, strict=True)
            for i, label in enumerate(variable.labels())
        ]

    def build(self) -> None:
        system = self.system
        interface = Interface(
            estimator=self.estimator.title,
            states=system.states.variables,
            process=system.describe(system.process),
            sensors=tuple(map(system.describe, system.sensors)),
            noises=tuple(system.noises.values()),
            fields=self.fields,
            settings=system.settings,
        )
        set_interface(self.module, interface)
        size, freedom = system.states.size, system.states.freedom
        state = Parameter("S0", "The state.", ("STATE_DIMENSION",)), self.array(size)
        square = ("COVARIANCE_DIMENSION",) * 2
        covariance = Parameter("P0", "Its covariance.", square, True), self.array(freedom, freedom)
        output = Parameter("P", "Receives it.", square, True), self.array(freedom, freedom)
        row = Parameter("row", "A COVARIANCE_ enumerator."), INDEX
        source = Parameter("source", "A NOISE_ enumerator."), INDEX

        doc = "Starts the filter. If the arguments are invalid, it starts from 0 with variance 1."
        self.function("Init", Signature(doc, rate="seldom"), [state, covariance], self._init)
        self._predict()
        for sensor in system.sensors:
            self._update(sensor)
        doc = "Writes out the covariance of the state."
        self.function("Covariance", Signature(doc, reads_only=True), [output], self._covariance)
        doc = "One variance, or NaN if there is no such row."
        self.function("Variance", Signature(doc, reads_only=True), [row], self._variance)
        doc = "The normalised innovation squared of the last reading that was used or rejected."
        self.function("Innovation", Signature(doc, reads_only=True), [], self._innovation)
        doc = "Replaces the state, and keeps its covariance."
        self.function("SetState", Signature(doc), [state], self._set_state)
        doc = "Replaces the state and its covariance, and keeps the noise settings."
        self.function("Reset", Signature(doc, rate="seldom"), [state, covariance], self._reset)
        doc, value = "Changes the number of a noise source.", Parameter("value", "Not negative.")
        self.function("SetNoise", Signature(doc), [source, (value, self.real)], self._set_noise)
        if system.settings.gate is not None:
            doc = "Widens the covariance along a correction, so that a filter too sure catches up."
            jump = Parameter("correction"), self.array(freedom)
            self.function("Widen", Signature(doc, rate="seldom", public=False), [jump], self._widen)
        self.estimator.extend(self)

    def _predict(self) -> None:
        formula = self.system.process

        def body(base: Step, *arguments: Value) -> Value:
            extras = self.flatten(base, formula, arguments)
            step = Prediction(base.builder, self.system, base.fields, formula, extras)
            if step.step is not None:
                step.require(step.step >= 0, Status.BAD_STEP)
            step.prepare()
            self.estimator.predict(step)
            if not step.accepted:
                raise RuntimeError("predict never calls step.accept")
            return step.status

        doc = f"Moves the estimate one step on, by {formula.name}."
        signature = Signature(doc, rate="every step")
        self.function("Predict", signature, self.extras(formula), body, formula)

    def _update(self, formula: Formula) -> None:
        def body(base: Step, readings: Value, *arguments: Value) -> Value:
            extras = self.flatten(base, formula, arguments)
            step = Correction(base.builder, self.system, base.fields, formula, extras)
            step.read(readings)
            step.prepare()
            self.estimator.update(step)
            if not step.accepted:
                raise RuntimeError("update never calls step.accept")
            if step.forced.constant != 0:
                with step.builder.when(step.forced):
                    jump = step.builder.allocate(step.space.freedom).named("correction")
                    offset = step.space.minus(step.load_state(), step.state)
                    Matrix.row_of(step.builder, offset).store(jump)
                    self.call(step, "Widen", jump, status=False)
            return step.status

        only = len(self.system.sensors) == 1
        extent = "MEASURE_DIMENSION" if only else f"MEASURE_DIMENSION_{formula.name}"
        readings = Parameter("Z", "The readings. NaN marks one that was not measured.", (extent,))
        parameters = [(readings, self.array(formula.outputs.size)), *self.extras(formula)]
        doc = f"Corrects the estimate with the readings of {formula.name}."
        full_name, signature = f"Update_{formula.name}", Signature(doc, rate="every step")
        self.function("Update" if only else full_name, signature, parameters, body, formula)

        def forward(step: Step, *arguments: Value) -> Value:
            return self.call(step, "Update", *arguments)[0]

        if only:
            doc = "The same, under the name that it has when there are several sensors."
            self.function(full_name, Signature(doc), parameters, forward, formula)

    def _init(self, step: Step, state: Value, covariance: Value) -> Value:
        builder, system = step.builder, self.system
        values = [representable(builder, n.value, system.op) for n in system.noises.values()]
        for name, value in zip(system.noises, values, strict=True):
            if (value.constant or 0) > largest_variance(builder):
                message = f"the variance of '{name}' is too large for {builder.real}"
                raise error(message, span_of(system.op))
        Matrix.row_of(builder, values or [0]).store(step.fields["noise"])
        for field in self.fields:
            if field.name in ("residual", "precision", "rejections"):
                Matrix.from_entries(builder, 1, field.shape[0], {}).store(step.fields[field.name])
        for formula in (system.process, *system.sensors) if system.settings.dense else ():
            size = formula.outputs.freedom
            diagonal = {(row, row): values[source.index] for source, row in formula.absorbed}
            written = Matrix.from_entries(builder, size, size, diagonal, symmetric=True)
            written.store(step.fields[written_noise_field(system, formula)])
        self.estimator.initialize(step)
        (status,) = self.call(step, "Reset", state, covariance)
        with builder.when(~status.named("status").equals(Status.OK)):
            size = system.states.freedom
            Matrix.row_of(builder, system.states.origin).store(step.fields["S"])
            identity = builder.allocate(size, size).named("identity")
            zeros = [identity, builder.constant(0), builder.index(size * size)]
            builder.call_runtime("nkf_kernels.h", "nkf_fill", zeros)
            builder.loop(size, lambda i: builder.store(1, identity, i, i))
            self.call(step, "Reset", step.fields["S"], identity)
        return status

    def _given_state(self, step: Step, memory: Value) -> list[Value]:
        given = [step.builder.load(memory, i).named(n) for i, n in enumerate(step.space.labels)]
        state = step.space.project(given)
        step.require(step.builder.finite(state), Status.BAD_ARGUMENT)
        return state

    def _reset(self, step: Step, state: Value, covariance: Value) -> Value:
        builder, size = step.builder, step.space.freedom
        arguments = [covariance, builder.index(size)]
        (valid,) = builder.call_runtime("nkf_guard.h", "nkf_is_covariance", arguments, [i1])
        step.require(valid, Status.BAD_ARGUMENT)
        given = self._given_state(step, state)
        self.estimator.reset(step, given, Matrix.load(covariance, size, size, Structure.SYMMETRIC))
        return step.status

    def _set_state(self, step: Step, state: Value) -> Value:
        self.estimator.move(step, self._given_state(step, state))
        return step.status

    def _covariance(self, step: Step, output: Value) -> None:
        self.estimator.covariance(step).store(output)

    def _variance(self, step: Step, row: Value) -> Value:
        builder, inside = step.builder, (row >= 0) & (row < step.space.freedom)
        variance = self.estimator.variance(step, builder.select(inside, row, builder.index(0)))
        return builder.select(inside, variance, float("nan"))

    def _innovation(self, step: Step) -> Value:
        builder = step.builder
        residual, precision = step.fields["residual"], step.fields["precision"]

        def add(index: Value, total: Value) -> list[Value]:
            y = builder.load(residual, index).named("residual")
            return [total + y * (y * builder.load(precision, index))]

        longest = max(sensor.outputs.freedom for sensor in self.system.sensors)
        return builder.loop(longest, add, [0])[0].named("statistic")

    def _set_noise(self, step: Step, source: Value, value: Value) -> Value:
        builder, system = step.builder, self.system
        known = (source >= 0) & (source < len(system.noises))
        in_range = (value >= 0) & (value <= largest_variance(builder))
        step.require(known & in_range, Status.BAD_ARGUMENT)
        builder.store(value, step.fields["noise"], source)
        for formula in (system.process, *system.sensors):
            for absorbed, row in formula.absorbed:
                with builder.when(source.equals(absorbed.index)):
                    written = step.fields[written_noise_field(system, formula)]
                    builder.store(value, written, row, row)
        return step.status

    def _widen(self, step: Step, correction: Value) -> None:
        size = step.space.freedom
        jump = Matrix.load(correction, 1, size)
        memory = step.builder.allocate(size, size).named("widened")
        self.estimator.covariance(step).plus_product(jump.T, jump).store(memory)
        self.call(step, "Reset", step.fields["S"], memory)
