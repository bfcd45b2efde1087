"""Writes the ops of a particle filter as loops over the cloud, with matrix arithmetic inside."""

from __future__ import annotations

import math
from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects import func
from xdsl.dialects.builtin import ModuleOp
from xdsl.passes import ModulePass

from nkf.builders.matrix import Matrix
from nkf.builders.rebuild import Rebuilder, bodies
from nkf.builders.scalar import Builder
from nkf.builders.value import Value
from nkf.dialects import particle
from nkf.dialects.matrix import Structure, shape_of

RANDOM = "nkf_random.h"
_NO_WEIGHT = -1e30
"""The log weight of a particle that the model failed on. It is finite, like all that is stored."""


@dataclass(frozen=True)
class ParticleToMatrixPass(ModulePass):
    """Replaces `particle` ops with loops, `matrix` ops and calls of `nkf_random.h`."""

    name = "nkf-particle-to-matrix"

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        for function in bodies(op):
            if any(inner.dialect_name() == "particle" for inner in function.walk()):
                _Lowering(op, function).run()


class _Lowering(Rebuilder):
    def __init__(self, module: ModuleOp, function: func.FuncOp) -> None:
        rules = {
            particle.DrawOp: _draw,
            particle.MapOp: self._map,
            particle.NormalizeOp: _normalize,
            particle.MomentsOp: self._moments,
            particle.ResampleOp: _resample,
        }
        super().__init__(module, function, rules)

    def _map(self, builder: Builder, op: particle.MapOp, operands: list[Value]) -> list[Value]:
        (source, target), (count, size) = operands, particle.extent_of(op.source)

        def one(index: Value) -> None:
            *old, weight = (builder.load(source, index, column) for column in range(size + 2))
            new = self.inline(op.body.block, old)
            sound = builder.finite(a for a, b in zip(new, old, strict=True) if a is not b)
            failed = [*old[:-1], _NO_WEIGHT]
            kept = [builder.select(sound, a, b) for a, b in zip(new, failed, strict=True)]
            for column, value in enumerate([*kept, weight]):
                builder.store(value, target, index, column)

        builder.loop(count, one)
        return []

    def _moments(
        self, builder: Builder, op: particle.MomentsOp, operands: list[Value]
    ) -> list[Value]:
        (count, size), length = particle.extent_of(op.cloud), shape_of(op.first).columns
        sums = [
            (builder.allocate(shape_of(result).packed_length).named(name), rows, structure)
            for result, name, rows, structure in (
                (op.first, "sum", 1, Structure.GENERAL),
                (op.second, "sum_of_squares", length, Structure.SYMMETRIC),
            )
            if result.first_use is not None
        ]
        for memory, rows, structure in sums:
            symmetric = structure is Structure.SYMMETRIC
            Matrix.from_entries(builder, rows, length, {}, symmetric).store(memory)

        def one(index: Value) -> None:
            point = [builder.load(operands[0], index, column) for column in range(size)]
            offset = self.inline(op.body.block, point)
            weight, row = builder.load(operands[0], index, size + 1), Matrix.row_of(builder, offset)
            with builder.when(builder.finite(offset)):
                for memory, rows, structure in sums:
                    total = Matrix.load(memory, rows, length, structure)
                    is_square = structure is Structure.SYMMETRIC
                    left = (row * weight).T if is_square else Matrix.row_of(builder, [weight])
                    total.plus_product(left, row).store(memory)

        builder.loop(count, one)
        totals = (
            Matrix.load(memory, rows, length, structure).value for memory, rows, structure in sums
        )
        return [next(totals) if result.first_use else builder.constant(0) for result in op.results]


def _draw(builder: Builder, op: particle.DrawOp, operands: list[Value]) -> list[Value]:
    """By inversion, or the polar forms of Box, Muller and Bailey: no rejection, a fixed time."""

    def uniform() -> Value:
        return builder.call_runtime(RANDOM, "nkf_uniform", operands, [builder.real])[0]

    u = uniform()
    if op.distribution.data == "Cauchy":
        angle = math.pi * u
        return [angle.cos() / angle.sin()]
    if op.distribution.data == "Laplacian":
        return [(u / uniform()).log() * math.sqrt(0.5)]
    if op.freedom is None:
        radius_squared = -2 * u.log()
    else:
        freedom = op.freedom.value.data
        radius_squared = (freedom - 2 if freedom > 2 else freedom) * (u ** (-2 / freedom) - 1)
    # Half a turn gives the same distribution as a whole one, and keeps the sine on its short path.
    return [radius_squared.sqrt() * (math.pi * (uniform() - 0.5)).sin()]


def _normalize(builder: Builder, op: particle.NormalizeOp, operands: list[Value]) -> list[Value]:
    (cloud,), (count, size) = operands, particle.extent_of(op.cloud)

    def find_heaviest(index: Value, best: Value, most: Value) -> list[Value]:
        log_weight = builder.load(cloud, index, size)
        heavier = log_weight > most
        return [builder.select(heavier, index, best), builder.select(heavier, log_weight, most)]

    def exponentiate(index: Value, total: Value) -> list[Value]:
        weight = (builder.load(cloud, index, size) - most).exp().named("weight")
        builder.store(weight, cloud, index, size + 1)
        return [total + weight]

    def scale(index: Value, squares: Value) -> list[Value]:
        weight = (builder.load(cloud, index, size + 1) * share).named("weight")
        builder.store(builder.load(cloud, index, size) - most - log_total, cloud, index, size)
        builder.store(weight, cloud, index, size + 1)
        return [squares + weight * weight]

    best, most = builder.loop(count, find_heaviest, [builder.index(0), _NO_WEIGHT])
    (total,) = builder.loop(count, exponentiate, [0])
    share, log_total = 1 / total.named("total"), total.log()
    (squares,) = builder.loop(count, scale, [0])
    heaviest = [builder.load(cloud, best.named("heaviest"), column) for column in range(size)]
    return [most.named("most") > _NO_WEIGHT / 2, 1 / squares.named("squares"), *heaviest]


def _resample(builder: Builder, op: particle.ResampleOp, operands: list[Value]) -> list[Value]:
    count, size = particle.extent_of(op.source)
    sizes = [builder.index(count), builder.index(size), builder.constant(-math.log(count))]
    builder.call_runtime(RANDOM, "nkf_resample", [*operands, *sizes])
    return []
