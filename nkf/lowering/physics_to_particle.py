"""The bootstrap particle filter."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from xdsl.dialects.builtin import FloatAttr, StringAttr, f64, i1
from xdsl.ir import Attribute, Block, Operation, Region
from xdsl.passes import ModulePass

from nkf.builders.matrix import Matrix, matrix_type
from nkf.builders.physics import ops_behind
from nkf.builders.scalar import INDEX
from nkf.builders.value import Value
from nkf.description import Field, Parameter, Signature, Status
from nkf.diagnostics import error, warn
from nkf.dialects import particle
from nkf.dialects.base import span_of
from nkf.dialects.matrix import Structure
from nkf.estimator import gaussian
from nkf.estimator.api import Api
from nkf.estimator.base import Estimator
from nkf.estimator.model import Formula, NoiseSource
from nkf.estimator.steps import Correction, ModelStep, Prediction, Step
from nkf.estimator.system import System
from nkf.lowering.particle_to_matrix import RANDOM, ParticleToMatrixPass
from nkf.passes.linearity import is_affine_in

MOST_PARTICLES = 1_000_000
_Body = Callable[[list[Value]], Sequence[Value]]


@dataclass(frozen=True)
class Particle(Estimator):
    """The bootstrap particle filter, with `count` particles and log weights.

    It resamples when fewer than half of the particles are effective. Each copy then moves by
    `jitter` standard deviations in a way that keeps the mean and covariance (Liu and West), so that
    states with little process noise do not collapse. `seed` is where `filterInit` starts the
    generator.
    """

    name = "nkf-physics-to-particle"
    title = "particle filter"
    exact_when_linear = False

    count: int = 1000
    seed: int = 1
    jitter: float = 0.3

    def __post_init__(self) -> None:
        if not 2 <= self.count <= MOST_PARTICLES:
            raise ValueError(f"count lies in [2, {MOST_PARTICLES}]")
        if not 0 <= self.jitter <= 1:
            raise ValueError("jitter lies in [0, 1]")
        if not 0 <= self.seed < 2**31:
            raise ValueError("seed lies in [0, 2^31)")

    def lowering(self) -> Sequence[ModulePass]:
        return [ParticleToMatrixPass()]

    def check(self, system: System) -> None:
        self.refuse_dense(system)
        for formula in (system.process, *system.sensors):
            for source in formula.sources:
                if source.distribution not in particle.DISTRIBUTIONS:
                    message = (
                        f"the particle filter takes this {source.distribution} "
                        "as a Gaussian with its mean and variance"
                    )
                    warn(message, source.span)
        for sensor in system.sensors:
            tailed = [source for source in _sources_by_row(sensor) if source]
            for source in tailed if system.settings.gate is not None else ():
                message = f"the gate takes this {source.distribution} as a Gaussian"
                warn(message, source.span, "it will reject readings that the filter could use")

    def fields(self, system: System) -> Sequence[Field]:
        cloud = (self.count, system.states.size + 2)
        return [
            *super().fields(system),
            Field("particles", cloud, "Each particle's state, log weight and weight."),
            Field("spare", cloud, "Where a step works until it has succeeded."),
            Field("generator", (4,), "The state of the random numbers.", "uint32_t"),
        ]

    def initialize(self, step: Step) -> None:
        _seed(step, step.builder.index(self.seed))

    def extend(self, api: Api) -> None:
        def seed(step: Step, number: Value) -> None:
            _seed(step, number)
            api.call(step, "SetState", step.fields["S"])

        doc = "Restarts the random numbers, and draws the particles afresh around the estimate."
        api.function("Seed", Signature(doc), [(Parameter("seed", "Any number."), INDEX)], seed)

    def reset(self, step: Step, state: Sequence[Value], covariance: Matrix) -> None:
        builder, cloud = step.builder, step.fields["particles"]
        root, _ = gaussian.square_root(covariance)

        def draw(index: Value) -> None:
            point = step.space.project(step.space.plus(state, _gaussian_offset(step, root)))
            for column, value in enumerate([*point, -math.log(self.count), 1 / self.count]):
                builder.store(value, cloud, index, column)

        builder.loop(self.count, draw)
        super().reset(step, state, covariance)

    def move(self, step: Step, state: Sequence[Value]) -> None:
        self.reset(step, state, step.load_covariance())

    def predict(self, step: Prediction) -> None:
        def advance(row: list[Value]) -> list[Value]:
            *point, log_weight = row
            pairs = zip(step.model.sources, step.model.variances(point), strict=True)
            noise = [variance.sqrt() * _draw(step, source) for source, variance in pairs]
            return [*step.space.project(step.model(point, noise)), log_weight]

        step.section("Move each particle, with noise of its own")
        _map(step, "particles", "spare", advance)
        mean, covariance, sound, _ = _summarize(step, step.model(step.state))
        step.accept(mean, sound)
        step.store_covariance(covariance)
        _map(step, "spare", "particles", lambda row: row)

    def update(self, step: Correction) -> None:
        builder, model = step.builder, step.model
        step.section("What the particles expect of the readings, for the statistic and the gate")
        centre = step.innovation(model(step.state))
        step.require_finite(step.innovation([builder.constant(x) for x in model.outputs.origin]))
        centre = [builder.select(builder.finite([y]), y, 0) for y in centre]

        def deviation(point: list[Value]) -> list[Value]:
            return [y - c for y, c in zip(step.innovation(model(point)), centre, strict=True)]

        def weigh(row: list[Value]) -> list[Value]:
            *point, log_weight = row
            return [*point, log_weight + _log_likelihood(step, point)]

        bias, square = _moments(step, "particles", deviation)
        spread = square.minus_product(bias.T, bias) + model.noise_covariance(step.state)
        innovation = [c + y for c, y in zip(centre, bias.entries(), strict=True)]
        expected = gaussian.whiten(spread, innovation, step.measured)
        step.require(expected.definite, Status.SINGULAR)

        step.section("Weigh each particle by the likelihood of the readings")
        _map(step, "particles", "spare", weigh)
        mean, covariance, sound, effective = _summarize(step, step.state)
        # If a reading leaves all the weight on a few particles, their spread says little.
        doubt = step.load_covariance() * (1 / (effective * effective))
        step.accept(mean, expected.residuals, expected.precisions, sound)
        step.store_covariance(covariance + doubt)

        step.section("Resample if few particles carry the weight")
        depleted = (effective < self.count / 2).named("depleted")
        with builder.when(~depleted):
            _map(step, "spare", "particles", lambda row: row)
        with builder.when(depleted):
            operands = [step.fields[name] for name in ("spare", "particles", "generator")]
            builder.create(particle.ResampleOp, operands)
            if self.jitter:
                self._jitter(step, mean, covariance * self.jitter**2 + doubt)

    def _jitter(self, step: Step, mean: list[Value], spread: Matrix) -> None:
        space, keep = step.space, math.sqrt(1 - self.jitter**2)
        root = gaussian.square_root(spread)[0]

        def shake(row: list[Value]) -> list[Value]:
            offset = space.minus(row[:-1], mean, step.system.settings.wrap)
            kick = _gaussian_offset(step, root)
            moved = [keep * d + e for d, e in zip(offset, kick, strict=True)]
            return [*space.project(space.plus(mean, moved)), row[-1]]

        _map(step, "particles", "particles", shake)


def _seed(step: Step, number: Value) -> None:
    step.builder.call_runtime(RANDOM, "nkf_seed", [step.fields["generator"], number])


def _draw(step: Step, source: NoiseSource | None = None) -> Value:
    known = source is not None and source.distribution in particle.DISTRIBUTIONS
    properties: dict[str, Attribute] = {
        "distribution": StringAttr(source.distribution if source and known else "Gaussian")
    }
    if source is not None and source.distribution == "StudentT":
        properties["freedom"] = FloatAttr(source.freedom, f64)
    builder = step.builder
    op = builder.create(particle.DrawOp, [step.fields["generator"]], [builder.real], properties)
    return builder.value(op.result)


def _gaussian_offset(step: Step, root: Matrix) -> list[Value]:
    draws = Matrix.row_of(step.builder, [_draw(step) for _ in range(root.shape.rows)])
    return (root @ draws.T).entries()


def _with_region(
    step: Step,
    op: type[Operation],
    clouds: Sequence[str],
    names: Sequence[str],
    body: _Body,
    moments: bool = False,
) -> list[Value]:
    builder, block = step.builder, Block(arg_types=[step.builder.real] * len(names))
    with builder.inside(block) as row:
        results = body([value.named(name) for value, name in zip(row, names, strict=True)])
        builder.create(particle.YieldOp, results)
    size = len(results)
    kinds = [matrix_type(builder, 1, size), matrix_type(builder, size, size, Structure.SYMMETRIC)]
    operands = [step.fields[cloud] for cloud in clouds]
    return builder.results(builder.create(op, operands, kinds * moments, {}, [Region(block)]))


def _map(step: Step, source: str, target: str, body: _Body) -> None:
    _with_region(step, particle.MapOp, [source, target], [*step.space.labels, "log_weight"], body)


def _moments(step: Step, cloud: str, body: _Body) -> list[Matrix]:
    results = _with_region(step, particle.MomentsOp, [cloud], step.space.labels, body, moments=True)
    return list(map(Matrix, results))


def _summarize(step: ModelStep, near: list[Value]) -> tuple[list[Value], Matrix, Value, Value]:
    """The spare cloud's mean, covariance, whether they are sound, and its effective count.

    Offsets are taken from the heaviest particle, so that wrapped angles average correctly. Of the
    turns that an angle may be given in, the one closest to `near` is kept.
    """
    builder, space, wrap = step.builder, step.space, step.system.settings.wrap
    kinds = [i1, *[builder.real] * (1 + space.size)]
    normalize = builder.create(particle.NormalizeOp, [step.fields["spare"]], kinds)
    alive, effective, *heaviest = builder.results(normalize)
    turned, is_sound = space.plus(near, space.minus(heaviest, near, wrap)), builder.finite(near)
    reference = [builder.select(is_sound, a, b) for a, b in zip(turned, heaviest, strict=True)]
    shift, _ = _moments(step, "spare", lambda point: space.minus(point, reference, wrap))
    mean = space.project(space.plus(reference, shift.entries()))
    _, covariance = _moments(step, "spare", lambda point: space.minus(point, mean, wrap))
    return mean, covariance, alive & builder.finite(covariance.diagonal()), effective


def _sources_by_row(sensor: Formula) -> list[NoiseSource | None]:
    """Each innovation row's source, if that is not Gaussian. Refuses what has no likelihood."""
    outputs = sensor.outputs
    flat = {c for p in outputs.parts if not p.manifold for c in outputs.components[p.components]}
    if not is_affine_in(sensor.op, [source.op.result for source in sensor.sources], flat):
        message = (
            f"the particle filter has no likelihood for '{sensor.name}', "
            "whose noise is not added or scaled"
        )
        raise error(message, span_of(sensor.op), "use --estimator unscented")
    by_op: dict[Operation, NoiseSource] = {source.op: source for source in sensor.sources}
    reaching = [
        [by_op[op] for op in ops_behind([result]) if op in by_op] for result in sensor.results
    ]
    rows: list[NoiseSource | None] = []
    for part, variable in zip(outputs.parts, outputs.variables, strict=True):
        for index in range(part.components.start, part.components.start + variable.freedom):
            if not (sources := reaching[index]):
                message = f"the particle filter needs noise in '{outputs.labels[index]}'"
                raise error(message, span_of(sensor.op), "no particle could match an exact reading")
            special = [s for s in sources if s.distribution in particle.DISTRIBUTIONS[1:]]
            if special and (len(sources) > 1 or sum(special[0] in row for row in reaching) > 1):
                message = (
                    "the particle filter has no likelihood for a "
                    f"{special[0].distribution} that is mixed or shared"
                )
                raise error(message, special[0].span, "give the reading this one source to itself")
            rows.append(special[0] if special else None)
    # Readings that come together can cancel their noise unless there is a source for each.
    if len(rows) > len(sensor.sources):
        message = f"the particle filter needs a noise source for each reading of '{sensor.name}'"
        raise error(message, span_of(sensor.op), "no particle could match their exact difference")
    return rows


def _log_likelihood(step: Correction, point: list[Value]) -> Value:
    """Up to a constant that is the same for every particle."""
    builder, model = step.builder, step.model
    noise = model.noise_covariance(point if model.noise_depends_on_state else step.state)
    white = gaussian.whiten(noise, step.innovation(model(point)), step.measured)
    total = builder.select(white.definite, 0, float("nan"))
    sources = _sources_by_row(step.formula)
    rows = zip(sources, white.residuals, white.precisions, step.measured, strict=True)
    for source, residual, precision, measured in rows:
        square = residual * (residual * precision)
        if source is None:
            total -= square / 2
        elif source.distribution == "Laplacian":
            total -= (2 * square).sqrt()
        else:
            freedom = source.freedom if source.distribution == "StudentT" else 1
            scale = freedom - 2 if freedom > 2 else freedom
            total -= (freedom + 1) / 2 * (1 + square / scale).log()
        if model.noise_depends_on_state:
            total += builder.select(measured, precision.log() / 2, 0)
    return total
