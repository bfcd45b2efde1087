"""The process and the measurements, as functions that an estimator can call and differentiate."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from xdsl.dialects import func
from xdsl.dialects.builtin import (
    ArrayAttr,
    DenseArrayBase,
    StringAttr,
    SymbolRefAttr,
    UnitAttr,
    i32,
)
from xdsl.ir import Block, Operation, Region, SSAValue

from nkf.builders.matrix import Matrix, matrix_type
from nkf.builders.physics import ops_behind
from nkf.builders.scalar import Builder
from nkf.builders.value import Value
from nkf.diagnostics import Span
from nkf.dialects import kalman, physics
from nkf.dialects.base import span_of
from nkf.estimator import formulas
from nkf.estimator.space import Space
from nkf.passes.expand_ad import RESULT_NAMES
from nkf.passes.linearity import is_affine_in


@dataclass(frozen=True)
class NoiseSource:
    """One independent random number of a model."""

    op: physics.NoiseOp
    index: int
    """Of its tunable number in the filter's `noise` field."""

    @property
    def name(self) -> str:
        return self.op.source.data

    @property
    def distribution(self) -> str:
        return self.op.distribution.data

    @property
    def freedom(self) -> float:
        """For Student's t."""
        return self.op.freedom.value.data if self.op.freedom else 0

    @property
    def has_variance(self) -> bool:
        return self.distribution != "Cauchy" and not 0 < self.freedom <= 2

    @property
    def span(self) -> Span | None:
        return span_of(self.op)


@dataclass(frozen=True)
class Formula:
    """What is fixed about one model, whichever function it is used in."""

    op: physics.ModelOp
    states: Space
    inputs: Space
    outputs: Space
    results: Sequence[SSAValue]
    sources: Sequence[NoiseSource]
    absorbed: Sequence[tuple[NoiseSource, int]] = ()
    """With `--dense`: sources that live on the diagonal of Q or R, each with its row."""
    skipped: frozenset[Operation] = frozenset()
    """Calls of `wrap` that are left out."""

    @property
    def name(self) -> str:
        return self.op.sym_name.data

    @property
    def is_process(self) -> bool:
        return isinstance(self.op, physics.ProcessOp)

    @property
    def bounds(self) -> dict[int, physics.ValidOp]:
        """By its index, each reading's range and erasure token, if it has any."""
        ops = {op.reading: op for op in self.op.body.ops if isinstance(op, physics.ValidOp)}
        return {index: ops[c] for index, c in enumerate(self.outputs.components) if c in ops}


@dataclass(frozen=True)
class Linearization:
    value: list[Value]
    jacobian: Matrix
    """F or H, between offsets."""
    noise: Matrix
    """Q or R."""


class Model:
    """A process or a measurement, bound to the arguments of the call being generated."""

    def __init__(
        self,
        builder: Builder,
        formula: Formula,
        extras: Sequence[Value],
        tunable: Callable[[int], Value],
        written_noise: Callable[[], Matrix | None],
    ) -> None:
        self.builder = builder
        self.formula = formula
        self.extras = formula.inputs.project(extras)
        self._tunable = tunable
        self._written_noise = written_noise

    @property
    def outputs(self) -> Space:
        return self.formula.outputs

    @property
    def sources(self) -> Sequence[NoiseSource]:
        return self.formula.sources

    @property
    def is_linear(self) -> bool:
        return bool(self.formula.op.linear)

    @cached_property
    def is_affine_in_noise(self) -> bool:
        return is_affine_in(self.formula.op, [source.op.result for source in self.sources])

    @cached_property
    def noise_depends_on_state(self) -> bool:
        """False only if Q or R is certainly the same in every state."""
        stateful = set[SSAValue](self.formula.states.components)
        noisy: set[SSAValue] = set()
        for op in self.formula.op.body.ops:
            has_state = not stateful.isdisjoint(op.operands)
            has_noise = isinstance(op, physics.NoiseOp) or not noisy.isdisjoint(op.operands)
            only_adds = isinstance(op, physics.AddOp | physics.SubOp | physics.DefinitionOp)
            if has_state and has_noise and not only_adds:
                return True
            stateful.update(op.results if has_state else ())
            noisy.update(op.results if has_noise else ())
        return False

    @cached_property
    def tested_extras(self) -> list[Value]:
        """Extras that steer a branch. A NaN in one of them might not show in any result."""
        choices = [
            op
            for op in self.formula.op.body.ops
            if isinstance(op, physics.SelectOp)
            or (isinstance(op, physics.ApplyOp) and op.function.data in ("min", "max"))
        ]
        tests = [x for op in choices for x in op.operands[: 1 if len(op.operands) == 3 else 2]]
        always_used = ops_behind(self.formula.results, {r for op in choices for r in op.results})
        tested = {r for op in set(ops_behind(tests)).difference(always_used) for r in op.results}
        pairs = zip(self.formula.inputs.components, self.extras, strict=True)
        return [value for component, value in pairs if component in tested]

    def _bind(self, state: Sequence[Value], extras: Sequence[Value]) -> dict[SSAValue, Value]:
        variables = [*self.formula.states.components, *self.formula.inputs.components]
        return dict(zip(variables, [*state, *extras], strict=True))

    def _no_noise(self) -> list[Value]:
        return [self.builder.constant(0)] * len(self.sources)

    def __call__(self, state: Sequence[Value], noise: Sequence[Value] | None = None) -> list[Value]:
        """The next state or the readings, for one value of each noise source or for no noise."""
        arguments = [*state, *self.extras, *(self._no_noise() if noise is None else noise)]
        kinds = [self.builder.real] * self.outputs.size
        return self.builder.call(self._function(), arguments, kinds)

    def variances(self, state: Sequence[Value]) -> list[Value]:
        """The variance of each noise source."""
        builder, values = self.builder, self._bind(state, self.extras)
        step = self.formula.op.step
        variances: list[Value] = []
        for source in self.sources:
            op, variance = source.op, self._tunable(source.index)
            if physics.constant_of(op.variance) is None:
                (factor,) = formulas.evaluate(builder, [op.variance], values)
                if step is not None and step in ops_behind([op.variance]):
                    # A variance such as q / dt has no value for an empty step, and no effect.
                    empty = values[step.components[0]].equals(0) & ~builder.finite([factor])
                    factor = builder.select(empty, 0, factor)
                # A negative variance becomes NaN, which the guards report.
                variance = variance * builder.select(factor >= 0, factor, float("nan"))
            if op.duration is not None:
                duration = values[op.duration]
                variance = variance * builder.select(duration > 0, 1 / duration, 0)
            variances.append(variance)
        return variances

    def jacobian(self, state: Sequence[Value]) -> Matrix:
        """F or H at a state."""
        name = "F" if self.formula.is_process else "H"
        return self._differentiate(state, by_noise=False).named(name)

    def noise_jacobian(self, state: Sequence[Value]) -> Matrix:
        """How each noise source moves the outputs."""
        return self._differentiate(state, by_noise=True).named("G")

    def written_noise(self) -> Matrix | None:
        """With `--dense`: the Q or R that firmware may write, which adds to the sources."""
        return self._written_noise()

    def noise_covariance(self, state: Sequence[Value]) -> Matrix:
        """Q or R at a state: G diag(variances) G', plus `written_noise`."""
        total, size = self.written_noise(), self.outputs.freedom
        if self.sources:
            variances = Matrix.diagonal_of(self.builder, self.variances(state))
            spread = self.noise_jacobian(state).congruence(variances)
            total = spread if total is None else total + spread
        total = total or Matrix.from_entries(self.builder, size, size, {}, symmetric=True)
        return total.named("Q", "rows", "columns") if self.formula.is_process else total.named("R")

    def linearize(self, state: Sequence[Value]) -> Linearization:
        return Linearization(self(state), self.jacobian(state), self.noise_covariance(state))

    def _differentiate(self, state: Sequence[Value], by_noise: bool) -> Matrix:
        builder, states = self.builder, self.formula.states
        arguments = [*state, *self.extras, *self._no_noise()]
        noises = range(len(arguments) - len(self.sources), len(arguments))
        function, variables = self._function(), list(range(states.size))
        if not (self.outputs.is_flat and states.size == states.freedom):
            # Differentiate minus(f(plus(x, offset)), f(x)) at a zero offset.
            function, variables = self._offset_function(), []
            for part in states.parts:
                span = part.freedoms if part.manifold else part.components
                first = len(arguments) if part.manifold else 0
                variables += range(first + span.start, first + span.stop)
            arguments += [builder.constant(0)] * states.freedom + self(state)
        columns = list(noises) if by_noise else variables
        properties = {
            "function": SymbolRefAttr(function),
            "wrt": DenseArrayBase.from_list(i32, columns),
        }
        if by_noise or self.is_linear:
            properties["exact"] = UnitAttr()
        kind = matrix_type(builder, self.outputs.freedom, len(columns))
        return Matrix(builder.pure(kalman.JacobianOp, arguments, [kind], properties)[0])

    def _argument_names(self) -> list[str]:
        noise = [f"noise_{source.name}" for source in self.sources]
        return [*self.formula.states.labels, *self.formula.inputs.labels, *noise]

    def _function(self) -> str:
        """`f(states, extras, noise) -> outputs`"""
        formula = self.formula

        def body(builder: Builder, arguments: list[Value]) -> list[Value]:
            count, end = formula.states.size, formula.states.size + formula.inputs.size
            values = self._bind(arguments[:count], arguments[count:end])
            values |= {s.op.result: w for s, w in zip(self.sources, arguments[end:], strict=True)}
            values |= {source.op.result: builder.constant(0) for source, _ in formula.absorbed}
            return formulas.evaluate(builder, formula.results, values, formula.skipped)

        name = f"model.{formula.name}" + ".unwrapped" * bool(formula.skipped)
        return self._define(name, self._argument_names(), self.outputs.labels, body)

    def _offset_function(self) -> str:
        """`g(states, extras, noise, offsets, reference) -> offsets of the outputs`"""
        states, function = self.formula.states, self._function()
        names = self._argument_names()
        count = len(names)

        def body(builder: Builder, arguments: list[Value]) -> list[Value]:
            offset = arguments[count : count + states.freedom]
            reference = arguments[count + states.freedom :]
            for part in states.parts:
                if part.manifold is None:
                    offset[part.freedoms] = [builder.constant(0)] * len(offset[part.freedoms])
            moved = states.plus(arguments[: states.size], offset)
            kinds = [builder.real] * self.outputs.size
            outputs = builder.call(function, moved + arguments[states.size : count], kinds)
            return self.outputs.minus(outputs, reference)

        names += [f"d{label}" for label in states.freedom_labels]
        names += ["reference"] * self.outputs.size
        return self._define(f"{function}.offset", names, self.outputs.freedom_labels, body)

    def _define(
        self,
        name: str,
        arguments: Sequence[str],
        results: Sequence[str],
        body: Callable[[Builder, list[Value]], list[Value]],
    ) -> str:
        module, real = self.builder.module, self.builder.real
        if not any(isinstance(op, func.FuncOp) and op.sym_name.data == name for op in module.ops):
            block = Block(arg_types=[real] * len(arguments))
            builder = Builder(module, block, real)
            builder.location = self.formula.op.location
            values = [builder.value(a).named(n) for a, n in zip(block.args, arguments, strict=True)]
            builder.create(func.ReturnOp, body(builder, values))
            signature = (block.arg_types, [real] * len(results))
            function = func.FuncOp(name, signature, Region(block), "private")
            function.location = builder.location
            function.attributes[RESULT_NAMES] = ArrayAttr(map(StringAttr, results))
            module.body.block.add_op(function)
        return name
