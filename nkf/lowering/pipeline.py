"""The passes from `physics` down to what the C printer takes, in order."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, get_args, get_origin, get_type_hints

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.passes import ModulePass

from nkf.description import DEFAULT_PREFIX
from nkf.diagnostics import NkfError, UsageError, listed
from nkf.dialects import physics
from nkf.dialects.base import verify
from nkf.estimator.base import Estimator
from nkf.estimator.registry import broken_plugin, find_estimator
from nkf.lowering.filter_to_scf import FilterToScfPass
from nkf.lowering.matrix_to_arith import Goal, MatrixToArithPass
from nkf.lowering.real_to_calls import Library, RealToCallsPass
from nkf.passes.block_moves import BlockMovesPass
from nkf.passes.branches import FormBranchesPass
from nkf.passes.configure import ConfigurePass
from nkf.passes.double_buffer import DoubleBufferPass
from nkf.passes.expand_ad import ExpandAdPass, Mode
from nkf.passes.guards import ThinGuardsPass
from nkf.passes.integrate import IntegratePass, Integrator
from nkf.passes.lengths import GuardLengthsPass
from nkf.passes.linearity import LinearityPass
from nkf.passes.peephole import FuseMultiplyAddPass, PairSinCosPass, ShareReciprocalsPass
from nkf.passes.schedule import SchedulePass
from nkf.passes.select import SelectPass
from nkf.passes.simplify import SimplifyPass


@dataclass(frozen=True)
class Pipeline(ModulePass):
    """Runs every pass from `physics` down to the upstream dialects.

    Its options are the filter options of `nkf build`. `options` holds the estimator's own, as
    `options="count=500"`.
    """

    name = "nkf-pipeline"

    process: str | None = None
    measurements: tuple[str, ...] = ()
    estimator: str = "kalman"
    options: tuple[str, ...] = ()
    diff: Mode = "auto"
    precision: Literal["f64", "f32"] = "f64"
    optimize: Goal = "auto"
    integrator: Integrator = "rk4"
    gate: float | None = None
    math: Library = "inline"
    wrap: bool = True
    dense: bool = False
    main: bool = False
    prefix: str = DEFAULT_PREFIX

    def __post_init__(self) -> None:
        for name, kind in get_type_hints(Pipeline).items():
            if get_origin(kind) is Literal and getattr(self, name) not in get_args(kind):
                raise UsageError(f"{name} must be one of {listed(get_args(kind))}")

    def physics_passes(self) -> Iterator[ModulePass]:
        yield SelectPass(self.process, self.measurements)
        yield GuardLengthsPass()
        yield IntegratePass(self.integrator)
        yield LinearityPass()
        yield ConfigurePass(
            self.precision, self.gate, self.wrap, self.dense, self.main, self.prefix
        )

    def estimator_passes(self, estimator: Estimator) -> Iterator[ModulePass]:
        yield estimator
        # An estimator's lowering sees the zeros of each Jacobian, and whether R is diagonal.
        yield ExpandAdPass(self.diff)
        yield SimplifyPass()
        yield from estimator.lowering()

    def scalar_passes(self) -> Iterator[ModulePass]:
        yield MatrixToArithPass(self.optimize)
        yield ThinGuardsPass()
        yield DoubleBufferPass()
        # A tangent becomes a quotient here, which may then share its reciprocal.
        if self.math == "inline":
            yield PairSinCosPass()
        yield ShareReciprocalsPass()
        yield FuseMultiplyAddPass()
        # Until now the code is one flat graph, which keeps every earlier pass simple.
        yield FormBranchesPass()
        yield SchedulePass()
        yield BlockMovesPass()
        yield FilterToScfPass()
        yield RealToCallsPass(self.math)

    def passes(self) -> list[ModulePass]:
        estimator = find_estimator(self.estimator, self.options)
        return [*self.physics_passes(), *self.estimator_passes(estimator), *self.scalar_passes()]

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        self.apply_with(find_estimator(self.estimator, self.options), ctx, op)

    def apply_with(self, estimator: Estimator, ctx: Context, op: ModuleOp) -> None:
        selected = any(isinstance(inner, physics.SystemOp) for inner in op.ops)
        for step in self.physics_passes():
            if not (selected and isinstance(step, SelectPass)):
                step.apply(ctx, op)
        if type(estimator).__module__.startswith("nkf."):
            for step in self.estimator_passes(estimator):
                step.apply(ctx, op)
        else:
            self._apply_plugin(estimator, ctx, op)
        for step in self.scalar_passes():
            step.apply(ctx, op)

    def _apply_plugin(self, estimator: Estimator, ctx: Context, op: ModuleOp) -> None:
        """Only a refusal passes as it is. Any other fault is laid at the plug-in's door."""
        for step in (*self.estimator_passes(estimator), ExpandAdPass(self.diff)):
            applied = False
            try:
                step.apply(ctx, op)
                applied = True
                verify(op)
            except Exception as fault:
                if isinstance(fault, NkfError) and not applied:
                    raise
                raise broken_plugin(self.estimator, type(estimator).__module__, fault) from fault
