"""The class that an estimator derives from."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from xdsl.context import Context
from xdsl.dialects.builtin import MemRefType, ModuleOp
from xdsl.passes import ModulePass

from nkf.builders.matrix import Matrix
from nkf.builders.value import Value
from nkf.description import Field
from nkf.diagnostics import error, warn
from nkf.dialects import physics
from nkf.dialects.base import span_of
from nkf.estimator.steps import Correction, ModelStep, Prediction, Step
from nkf.estimator.system import System

if TYPE_CHECKING:
    from nkf.estimator.api import Api


def _clear(memory: Value, shape: Sequence[int], *indices: Value) -> None:
    builder, kind = memory.builder, memory.ssa.type
    assert isinstance(kind, MemRefType)
    if shape:
        builder.loop(shape[0], lambda index: _clear(memory, shape[1:], *indices, index))
    else:
        builder.store(builder.constant(0, kind.element_type), memory, *indices)


@dataclass(frozen=True)
class Estimator(ModulePass):
    """The pass that turns a `physics.system` into a filter's functions.

    A subclass writes `predict` and `update`, in `matrix` ops or in a dialect of its own that the
    passes from `lowering` remove. Its dataclass fields are its command-line options. The guards,
    the gate, the accessors and the C API come from here. By default it keeps a covariance `P`.
    """

    title: ClassVar[str]
    """What the generated header calls it, such as "unscented Kalman filter"."""
    exact_when_linear: ClassVar[bool] = True
    """False if it only approaches the Kalman filter on a linear model, as sampling does."""

    @abstractmethod
    def predict(self, step: Prediction) -> None:
        """Call `step.accept` with the new state, and then store the new uncertainty."""

    @abstractmethod
    def update(self, step: Correction) -> None:
        """Call `step.accept` with the new state, and then store the new uncertainty."""

    def lowering(self) -> Sequence[ModulePass]:
        """The passes from its own dialect to `matrix`. Jacobians are expanded before and after."""
        return ()

    def check(self, system: System) -> None:
        """Refuse, with `error`, a system or settings that it cannot handle."""
        for formula in (system.process, *system.sensors):
            sources = [*formula.sources, *(source for source, _ in formula.absorbed)]
            for source in {s.name: s for s in sources if s.distribution != "Gaussian"}.values():
                what = "variance" if source.has_variance else "squared scale, as it has no variance"
                message = (
                    f"the {self.title} takes this {source.distribution} "
                    f"as a Gaussian with its mean and {what}"
                )
                warn(message, source.span, "--estimator particle can use the true distribution")

    def fields(self, system: System) -> Sequence[Field]:
        """What it stores besides the state `S`."""
        size = system.states.freedom
        if system.settings.dense:
            return [Field("P", (size, size), "The covariance. Its lower triangle is read.")]
        return [Field("P", (size * (size + 1) // 2,), "The covariance's lower triangle, by rows.")]

    def initialize(self, step: Step) -> None:
        """Fill what `reset` does not, once, in `filterInit`. By default, with zeros."""
        for field in self.fields(step.system):
            if field.name != "P":
                _clear(step.fields[field.name], field.shape)

    def reset(self, step: Step, state: Sequence[Value], covariance: Matrix) -> None:
        """Store a given estimate."""
        step.store_state(state)
        step.store_covariance(covariance)

    def move(self, step: Step, state: Sequence[Value]) -> None:
        """Store a given state, and keep the uncertainty."""
        step.store_state(state)

    def covariance(self, step: Step) -> Matrix:
        """The covariance, from whatever is stored."""
        return step.load_covariance()

    def variance(self, step: Step, index: Value) -> Value:
        """One entry of the covariance's diagonal. The index is in range."""
        builder = step.builder
        if type(self).covariance is Estimator.covariance:
            return self.stored_variance(step, index)
        result = builder.constant(0)
        for position, entry in enumerate(self.covariance(step).diagonal()):
            result = builder.select(index.equals(position), entry, result)
        return result

    @staticmethod
    def stored_variance(step: Step, index: Value) -> Value:
        """`variance` for a field `P` that holds the covariance as it is."""
        at = (index, index) if step.system.settings.dense else (index * (index + 3) // 2,)
        return step.builder.load(step.fields["P"], *at)

    def cross_covariance(self, step: ModelStep, state: list[Value], covariance: Matrix) -> Matrix:
        """For the smoother: the covariance of a prediction with the estimate that it came from."""
        return step.model.jacobian(state) @ covariance

    def extend(self, api: Api) -> None:
        """Add public functions of its own."""

    def refuse_dense(self, system: System) -> None:
        if system.settings.dense:
            message = f"the {self.title} does not work from a matrix P, as --dense would need"
            raise error(message, span_of(system.op), "set the covariance with filterReset instead")

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        from nkf.estimator.api import Api

        systems = [inner for inner in op.ops if isinstance(inner, physics.SystemOp)]
        if len(systems) != 1:
            message = f"'{self.name}' needs one physics.system"
            raise error(message, span_of(op), "run nkf-select first")
        system = System(systems[0])
        self.check(system)
        Api(op, system, self).build()
        for inner in list(op.ops):
            if isinstance(inner, physics.SystemOp | physics.ManifoldOp):
                op.body.block.detach_op(inner)
