"""Reads a `physics.system` into what estimators work with."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from xdsl.ir import SSAValue

from nkf.description import Invariant, Noise, Settings, from_attribute
from nkf.diagnostics import error
from nkf.dialects import physics
from nkf.dialects.base import span_of
from nkf.estimator import angles
from nkf.estimator.model import Formula, NoiseSource
from nkf.estimator.space import Space
from nkf.passes.configure import check_settings

MOST_STATES = 1024
MOST_READINGS = 1024


class System:
    """The settings, the state space, the noise sources and the formula of each model."""

    def __init__(self, op: physics.SystemOp) -> None:
        self.op = op
        given = op.settings
        self.settings = Settings() if given is None else from_attribute(Settings, given, op)
        check_settings(self.settings)
        if op.process.definitions(physics.RateOp):
            raise error(
                "the process still has rates", span_of(op.process), "run nkf-integrate first"
            )
        self._counting = angles.counting_turns(op)
        models = (op.process, *op.measurements) if self.settings.wrap else ()
        self._jumping = angles.jumping(models, self._counting)
        self.states = Space(op.states, self._jumping, self._counting)
        self.noises: dict[str, Noise] = {}
        self.process = self._formula(op.process, self.states, physics.NextOp)
        self.sensors = [
            self._formula(sensor, Space(sensor.readings, self._jumping), physics.ObserveOp)
            for sensor in op.measurements
        ]
        readings = sum(sensor.outputs.size for sensor in self.sensors)
        if self.states.size > MOST_STATES or readings > MOST_READINGS:
            message = f"a filter has at most {MOST_STATES} states and {MOST_READINGS} measurements"
            raise error(message, span_of(op))

    def unwrapped(self, formula: Formula) -> Formula:
        """The same up to whole turns. Without its outer wraps, far outputs can be subtracted."""
        if not self.settings.wrap:
            return formula
        wraps = angles.outer_wraps(formula.op)
        jumping = angles.jumping([formula.op], self._counting, wraps)
        outputs = Space(formula.outputs.ops, jumping, self._counting)
        return replace(formula, outputs=outputs, skipped=wraps)

    def _formula(
        self, op: physics.ModelOp, outputs: Space, kind: type[physics.DefinitionOp]
    ) -> Formula:
        definitions = op.definitions(kind)
        results = [definitions[component] for component in outputs.components]
        sources = [self._source(n, op) for n in op.body.ops if isinstance(n, physics.NoiseOp)]
        formula = Formula(op, self.states, Space(op.inputs), outputs, results, sources)
        return _absorb_additive_noise(formula) if self.settings.dense else formula

    def _source(self, op: physics.NoiseOp, model: physics.ModelOp) -> NoiseSource:
        name, value = op.source.data, physics.constant_of(op.variance)
        unit = op.unit.data if op.unit else str(physics.dimension_of(op.variance))
        text, has_variance = op.text.data if op.text else "", NoiseSource(op, 0).has_variance
        noise = Noise(name, model.sym_name.data, 1.0, "1", "factor", text, has_variance)
        if value is not None:
            noise = replace(
                noise, value=value, unit=unit, role="density" if op.white else "variance"
            )
        if self.noises.setdefault(name, noise).value != noise.value:
            raise error(f"two noise sources named '{name}' differ in variance", span_of(op))
        return NoiseSource(op, list(self.noises).index(name))

    @staticmethod
    def describe(formula: Formula) -> Invariant:
        readings = () if formula.is_process else formula.outputs.variables
        return Invariant(formula.name, formula.inputs.variables, readings, bool(formula.op.linear))


def _added_noise(result: SSAValue) -> Iterator[physics.NoiseOp]:
    """The sources that are simply added to this result, and to nothing else."""
    pending = [result]
    while pending:
        value = pending.pop()
        if not value.has_one_use():
            continue
        if isinstance(value.owner, physics.AddOp | physics.SubOp):
            pending += value.owner.operands
        elif isinstance(noise := value.owner, physics.NoiseOp):
            if physics.constant_of(noise.variance) is not None and noise.duration is None:
                yield noise


def _absorb_additive_noise(formula: Formula) -> Formula:
    """For `--dense`: a constant source that is added to one output lives in Q or R."""
    by_op = {source.op: source for source in formula.sources}
    absorbed: list[tuple[NoiseSource, int]] = []
    for part in formula.outputs.parts:
        results: Sequence[SSAValue] = () if part.manifold else formula.results[part.components]
        for row, result in enumerate(results, start=part.freedoms.start):
            if (noise := next(_added_noise(result), None)) is not None:
                absorbed.append((by_op.pop(noise), row))
    return replace(formula, sources=list(by_op.values()), absorbed=absorbed)
