"""Turns the rates of a continuous-time process into one step."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Block, SSAValue
from xdsl.passes import ModulePass

from nkf.builders.physics import PhysicsBuilder, Quantity
from nkf.builders.rebuild import remove_dead_ops
from nkf.diagnostics import error
from nkf.dialects import physics
from nkf.dialects.base import span_of

Integrator = Literal["euler", "midpoint", "rk4"]

# For each stage: when in the step it is evaluated, along the stage before it, and its weight.
_STAGES: dict[Integrator, list[tuple[float, int]]] = {
    "euler": [(0, 1)],
    "midpoint": [(0, 0), (0.5, 1)],
    "rk4": [(0, 1), (0.5, 2), (0.5, 2), (1, 1)],
}


@dataclass(frozen=True)
class IntegratePass(ModulePass):
    """Replaces each `physics.rate` with a Runge-Kutta step. Discrete states hold their old values.

    White noise becomes its average over the step. With `rk4` it also gets its slope, the second
    term of its Legendre series, which makes the covariance of twice-integrated noise exact.
    """

    name = "nkf-integrate"

    method: Integrator = "rk4"

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        for system in op.ops:
            if isinstance(system, physics.SystemOp) and system.process.definitions(physics.RateOp):
                try:
                    _integrate(system, self.method)
                except OverflowError:
                    message = "a constant rate is too large to integrate"
                    raise error(message, span_of(system.process)) from None


def _integrate(system: physics.SystemOp, method: Integrator) -> None:
    process, block = system.process, Block()
    builder = PhysicsBuilder(block, process.location)
    fixed: dict[SSAValue, SSAValue] = {c: c for state in system.states for c in state.components}
    for variable in process.inputs:
        builder.copy(variable, fixed)
    assert process.step is not None
    step = builder.wrap(fixed[process.step.components[0]])
    rates = process.definitions(physics.RateOp)

    def average(noise: physics.NoiseOp) -> Quantity:
        density = builder.pull(noise.variance, dict(fixed))
        builder.location = noise.location
        op = builder.create(physics.NoiseOp, [density, step], noise.result_types, noise.properties)
        return builder.wrap(op.result)

    white = {
        op.result: (average(op), average(op) if method == "rk4" else None)
        for op in process.body.ops
        if isinstance(op, physics.NoiseOp) and op.white
    }
    builder.location = process.location
    slopes: dict[SSAValue, Quantity] = {}
    totals: dict[SSAValue, Quantity] = {}
    for fraction, weight in _STAGES[method]:
        values = dict(fixed)
        for state, slope in slopes.items():
            values[state] = builder.ssa(builder.wrap(state) + slope * (step * fraction))
        for source, (mean, trend) in white.items():
            noise = mean if trend is None else mean + trend * (math.sqrt(3) * (2 * fraction - 1))
            values[source] = builder.ssa(noise)
        slopes = {state: builder.pull(rate, values) for state, rate in rates.items()}
        totals = {s: totals[s] + k * weight if totals else k * weight for s, k in slopes.items()}

    share = step / sum(weight for _, weight in _STAGES[method])
    for op in process.body.ops:
        if isinstance(op, physics.NextOp):
            builder.location = op.location
            value = builder.pull(op.value, fixed)
            moved = value + totals[op.target] * share if op.target in totals else value
            builder.create(physics.NextOp, [op.target, moved])
    remove_dead_ops(block)
    process.body.detach_block(process.body.block).drop_all_references()
    process.body.add_block(block)
