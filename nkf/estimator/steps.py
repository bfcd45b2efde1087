"""What an estimator is handed to generate the body of one function."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

from xdsl.dialects.builtin import StringAttr, i1

from nkf.builders.matrix import Matrix
from nkf.builders.scalar import Builder
from nkf.builders.value import Value
from nkf.chi_squared import chi_squared_quantile
from nkf.description import Status
from nkf.dialects import filter as filter_dialect
from nkf.dialects import physics
from nkf.dialects.matrix import Structure
from nkf.estimator.formulas import epsilon
from nkf.estimator.model import Formula, Model
from nkf.estimator.system import System

PATIENCE = 5
"""How many readings in a row the gate rejects before it concludes that the filter is wrong."""
_SLACK = 2
"""Of a range or an erasure token, in units of the last place."""


def section(builder: Builder, title: str) -> None:
    builder.create(filter_dialect.SectionOp, properties={"title": StringAttr(title)})


def require(builder: Builder, condition: Value, status: Status | Value) -> None:
    """Return the status from the function being built unless the condition holds."""
    if condition.constant != 1:
        builder.create(filter_dialect.RequireOp, [condition, builder.status(status)])


def written_noise_field(system: System, formula: Formula) -> str:
    """With `--dense`: the name of a model's Q or R."""
    if formula.is_process:
        return "Q"
    return "R" if len(system.sensors) == 1 else f"R_{formula.name}"


class Step:
    """One function of the filter, under construction.

    Put every guard before the first store, so that a call that fails changes nothing.
    """

    def __init__(self, builder: Builder, system: System, fields: Mapping[str, Value]) -> None:
        self.builder = builder
        self.system = system
        self.space = system.states
        self.fields = fields
        """The arrays of the filter's structure, by name."""
        self.status = builder.status(Status.OK)
        """What the function returns if it gets to its end."""

    def load_state(self) -> list[Value]:
        labels = enumerate(self.space.labels)
        return [self.builder.load(self.fields["S"], i).named(label) for i, label in labels]

    def store_state(self, state: Sequence[Value]) -> None:
        for index, value in enumerate(state):
            self.builder.store(value, self.fields["S"], index)

    def load_covariance(self) -> Matrix:
        """The field `P`, for estimators that keep the covariance as it is."""
        size = self.space.freedom
        if "P" not in self.fields:
            raise LookupError("there is no field P; include super().fields(system) in your fields")
        covariance = Matrix.load(self.fields["P"], size, size, Structure.SYMMETRIC)
        return covariance.named("P", "rows", "columns")

    def store_covariance(self, covariance: Matrix) -> None:
        """Write the field `P`."""
        if not covariance.shape.symmetric:
            raise ValueError(
                "this covariance is not known to be symmetric; write F.congruence(P) for "
                "F @ P @ F.T, or use minus_product or symmetric_product"
            )
        covariance.store(self.fields["P"])

    def section(self, title: str) -> None:
        """A comment in the C, over the code for the guards and stores that follow."""
        section(self.builder, title)

    def require(self, condition: Value, status: Status | Value) -> None:
        """Return this status from the C function, unless the condition holds."""
        require(self.builder, condition, status)

    def report(self, condition: Value, status: Status) -> None:
        """Carry on, but return this status if the condition holds."""
        self.status = self.builder.select(condition, self.builder.status(status), self.status)


class ModelStep(Step):
    """A step that runs a model. `state` is the estimate before it."""

    def __init__(
        self,
        builder: Builder,
        system: System,
        fields: Mapping[str, Value],
        formula: Formula,
        extras: Sequence[Value],
    ) -> None:
        super().__init__(builder, system, fields)
        self.formula = formula
        self.extras = extras
        self.accepted = False
        self.model = Model(builder, formula, extras, self._tunable, self._written_noise)

    def unwrapped_model(self) -> Model:
        """The model up to whole turns, whose results differ by their true distance."""
        formula = self.system.unwrapped(self.formula)
        return Model(self.builder, formula, self.extras, self._tunable, self._written_noise)

    @cached_property
    def state(self) -> list[Value]:
        return self.load_state()

    def store_covariance(self, covariance: Matrix) -> None:
        if not self.accepted:
            raise RuntimeError("call step.accept first, so that a call that fails changes nothing")
        super().store_covariance(covariance)

    def _tunable(self, index: int) -> Value:
        name = list(self.system.noises)[index]
        return self._noise_row[0, index].named(f"variance_{name}")

    @cached_property
    def _noise_row(self) -> Matrix:
        builder, count = self.builder, len(self.system.noises)
        used = dict.fromkeys(source.index for source in self.formula.sources)
        entries = {(0, index): builder.load(self.fields["noise"], index) for index in used}
        return Matrix.from_entries(builder, 1, count, entries)

    def prepare(self) -> None:
        """Check and load what the model needs, before the estimator opens any loop or branch."""
        if self.system.settings.dense:
            memory = self.fields[written_noise_field(self.system, self.formula)]
            arguments = [memory, self.builder.index(self.formula.outputs.freedom)]
            (valid,) = self.builder.call_runtime("nkf_guard.h", "nkf_is_noise", arguments, [i1])
            self.require(valid, Status.BAD_ARGUMENT)
        _ = self.state, self.formula.sources and self._noise_row

    def _written_noise(self) -> Matrix | None:
        if not self.system.settings.dense:
            return None
        memory = self.fields[written_noise_field(self.system, self.formula)]
        size = self.formula.outputs.freedom
        return Matrix.load(memory, size, size, Structure.SYMMETRIC)

    def _cause(self) -> Value:
        """The status for a result that is not finite. It is worked out only if one is."""
        return self.builder.status(Status.NOT_FINITE)

    def require_finite(self, values: Iterable[Value], also: Value | None = None) -> None:
        condition = self.builder.finite([*self.model.tested_extras, *values])
        self.require(condition if also is None else condition & also, self._cause())

    def _checked(self, state: Sequence[Value], finite: Value | None, suffix: str) -> list[Value]:
        if len(state) != self.space.size:
            raise ValueError(f"accept needs a state of {self.space.size} numbers, not {len(state)}")
        state = self.space.project(state)
        for value, label in zip(state, self.space.labels, strict=True):
            value.named(f"{label}_{suffix}")
        self.require_finite(state, finite)
        self.accepted = True
        return state


class Prediction(ModelStep):
    """`filterPredict`. A negative or NaN step has been refused already."""

    @property
    def step(self) -> Value | None:
        op = self.formula.op.step
        return op and self.extras[self.formula.inputs.components.index(op.components[0])]

    def _cause(self) -> Value:
        builder, otherwise = self.builder, super()._cause()
        if self.step is None:
            return otherwise
        has_step = builder.finite([self.step])
        return builder.select(has_step, otherwise, builder.status(Status.BAD_STEP))

    def accept(self, state: Sequence[Value], finite: Value | None = None) -> None:
        """Store the new state, unless it is not finite or `finite` is false."""
        state = self._checked(state, finite, "next")
        self.section("Keep the prediction")
        self.store_state(state)


class Correction(ModelStep):
    """`filterUpdate` for one sensor. `measured` has a flag for each row of the innovation."""

    readings: list[Value]
    measured: list[Value]
    forced: Value
    """Whether the gate let an outlier through, having run out of patience."""

    def read(self, memory: Value) -> None:
        builder, outputs = self.builder, self.formula.outputs
        self.readings = [
            builder.load(memory, i).named(name) for i, name in enumerate(outputs.labels)
        ]
        bounds = self.formula.bounds
        valid = [_is_valid(z, bounds.get(index)) for index, z in enumerate(self.readings)]
        self.measured = []
        for part, variable in zip(outputs.parts, outputs.variables, strict=True):
            flags = valid[part.components]
            self.measured += [builder.all_of(flags)] * variable.freedom if part.manifold else flags
        for flag, label in zip(self.measured, outputs.freedom_labels, strict=True):
            flag.named(f"has_{label}")
        builder.create(filter_dialect.ReadingsOp, [memory])
        if len(set(self.measured)) == 1:
            usable, status = self.measured[0], builder.status(Status.OK)
            if not bounds:
                # This stricter test fails no call that would succeed, and merges with later ones.
                status = builder.select(usable, builder.status(Status.BAD_READING), status)
                usable = builder.finite(self.readings)
            self.require(usable, status)
            self.measured = [builder.boolean(True)] * len(self.measured)
        else:
            # From here on, a reading that is out of range or erased is as missing as a NaN.
            self.readings = [
                builder.select(flag, z, float("nan")) if index in bounds else z
                for index, (z, flag) in enumerate(zip(self.readings, valid, strict=True))
            ]
        self.forced = builder.boolean(False)

    def raw_innovation(self, predicted: Sequence[Value]) -> list[Value]:
        """The readings minus their prediction, with angles wrapped. NaN where not measured."""
        outputs = self.formula.outputs
        offset = outputs.minus(outputs.project(self.readings), predicted, self.system.settings.wrap)
        return [
            y.named(f"{name}_error") for y, name in zip(offset, outputs.freedom_labels, strict=True)
        ]

    def innovation(self, predicted: Sequence[Value]) -> list[Value]:
        """The same, but zero where not measured."""
        pairs = zip(self.measured, self.raw_innovation(predicted), strict=True)
        return [self.builder.select(flag, y, 0) for flag, y in pairs]

    def accept(
        self,
        state: Sequence[Value],
        residuals: Sequence[Value],
        precisions: Sequence[Value],
        finite: Value | None = None,
    ) -> None:
        """Store the new state, unless it is not finite or the gate rejects the reading.

        `residuals` are the innovations made independent of each other, and `precisions` their
        inverse variances, which are zero where nothing was measured.
        """
        builder = self.builder
        self.section("Correct the state")
        state = self._checked(state, finite, "new")
        longest = max(sensor.outputs.freedom for sensor in self.system.sensors)
        for index in range(longest):
            used = index < len(residuals)
            builder.store(residuals[index] if used else 0, self.fields["residual"], index)
            builder.store(precisions[index] if used else 0, self.fields["precision"], index)
        if self.system.settings.gate is not None:
            self._gate(self.system.settings.gate, residuals, precisions)
        self.store_state(state)

    def _gate(
        self, probability: float, residuals: Sequence[Value], precisions: Sequence[Value]
    ) -> None:
        builder, counters = self.builder, self.fields["rejections"]
        self.section(f"Reject an outlier, but no more than {PATIENCE} in a row")
        weighted = [y * precision for y, precision in zip(residuals, precisions, strict=True)]
        statistic = builder.dot(residuals, weighted).named("statistic")
        flags = [builder.select(flag, 1, 0) for flag in self.measured]
        count = builder.dot(flags, [1] * len(flags))
        limit = builder.constant(chi_squared_quantile(probability, len(flags)))
        for freedom in range(len(flags) - 1, 0, -1):
            quantile = chi_squared_quantile(probability, freedom)
            limit = builder.select(count <= freedom, quantile, limit)
        outlier = (statistic > limit.named("limit")).named("outlier")
        # Components may come on different calls, and a good one must not vouch for another.
        sensors = self.system.sensors
        first = sum(sensor.outputs.freedom for sensor in sensors[: sensors.index(self.formula)])
        patient = builder.boolean(True)
        for slot, flag in enumerate(dict.fromkeys(self.measured), start=first):
            rejections = builder.load(counters, slot).named("rejections")
            has_room = rejections < PATIENCE
            counted = builder.select(has_room, rejections + 1, rejections)
            counted = builder.select(outlier, counted, 0)
            builder.store(builder.select(flag, counted, rejections), counters, slot)
            patient &= has_room | ~flag
        self.require(~(outlier & patient), Status.REJECTED)
        self.forced = outlier


def _is_valid(reading: Value, bounds: physics.ValidOp | None) -> Value:
    """Limits have some slack, since `9 * 0.001` and `9 / 1000` round differently."""
    builder = reading.builder
    slack = _SLACK * epsilon(builder)

    def around(limit: physics.Number) -> tuple[float, float]:
        low, high = sorted(limit.value.data * (1 + side) for side in (-slack, slack))
        return low, high

    tests: list[Value] = []
    if bounds is not None and bounds.low is not None:
        tests.append(reading >= around(bounds.low)[0])
    if bounds is not None and bounds.high is not None:
        tests.append(reading <= around(bounds.high)[1])
    tests = tests or [reading.equals(reading)]
    if bounds is not None and bounds.erasure is not None:
        low, high = around(bounds.erasure)
        tests.append((reading < low) | (reading > high))
    return builder.all_of(tests)
