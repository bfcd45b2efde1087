"""Attaches to a parameter what its signal and its sensor say: noise, range and erasure token."""

from __future__ import annotations

from dataclasses import dataclass, replace

from xdsl.dialects.builtin import FloatAttr, f64

from nkf.builders.physics import Quantity
from nkf.diagnostics import Span, error, listed, note, warn
from nkf.dialects import physics
from nkf.dimension import Dimension
from nkf.newton import syntax
from nkf.newton.expressions import Evaluator
from nkf.newton.frames import GLOBAL, Frame, Local
from nkf.newton.signals import resolve_type
from nkf.newton.terms import Expected, SignalType, Term, describe_shape


@dataclass(frozen=True)
class Channel:
    """One parameter of a sensor."""

    sensor: syntax.Sensor
    parameter: syntax.Parameter
    type: SignalType
    properties: dict[str, syntax.SensorProperty]
    """By kind."""


def _without_reading(node: syntax.Expression, reading: str) -> syntax.Expression:
    """The error in `reading + noise`, which like a mean of `reading` states the whole value."""
    if isinstance(node, syntax.Sum) and node.noisy:
        signs = ("+", *node.operators)
        for index, operand in enumerate(node.operands):
            if isinstance(operand, syntax.Name) and (signs[index], operand.text) == ("+", reading):
                zero = syntax.Number(operand.span, 0.0, None)
                operands = (*node.operands[:index], zero, *node.operands[index + 1 :])
                return replace(node, operands=operands)
    return node


class Sensors:
    def __init__(self, evaluator: Evaluator) -> None:
        self.evaluator = evaluator
        self.scope = evaluator.scope
        self.by_name: dict[str, list[Channel]] = {}
        self.by_sensor: dict[str, list[Channel]] = {}

    def _stand_in(self, kind: SignalType) -> Term:
        """A parameter to check a definition on before anything uses it."""
        unknown = self.evaluator.builder.opaque("a reading has no value here", kind.dimension)
        return Term((unknown,) * kind.size, kind.is_orientation)

    def define(self, sensor: syntax.Sensor) -> None:
        properties = self._properties(sensor)
        channels = self.by_sensor[sensor.name] = []
        for parameter in sensor.parameters:
            with self.scope.recovering():
                kind = resolve_type(self.evaluator, parameter.type)
                channel = Channel(sensor, parameter, kind, properties[parameter.name])
                channels.append(channel)
                self.by_name.setdefault(parameter.name, []).append(channel)
                self._bounds(channel)
                self._channel_errors(channel, self._stand_in(kind), parameter.name)

    def _properties(self, sensor: syntax.Sensor) -> dict[str, dict[str, syntax.SensorProperty]]:
        """By parameter, and then by kind."""
        found: dict[str, dict[str, syntax.SensorProperty]] = {p.name: {} for p in sensor.parameters}
        for item in sensor.properties:
            name = item.parameter.text
            with self.scope.recovering():
                if name not in found:
                    message = f"'{sensor.name}' has no parameter '{name}'"
                    raise error(message, item.parameter.span, self.scope.suggest(name, found))
                earlier = found[name].setdefault(item.kind, item)
                if item.values and earlier is not item:
                    first = note("the first is here", earlier.span)
                    raise error(f"'{name}' has a second {item.kind}", item.span, None, first)
        return found

    def check_signal(self, kind: SignalType) -> None:
        signal = kind.definition
        assert signal is not None
        if signal.uncertainty is not None:
            self._errors(signal.uncertainty, GLOBAL, kind, signal.name)
        if signal.sensor is not None:
            self._candidates(signal.sensor)

    def channel_named(self, name: syntax.Expression) -> Channel | None:
        """The sensor parameter that is used as a type, if any."""
        if not isinstance(name, syntax.Name) or name.text in self.scope.units:
            return None
        channels = self.by_name.get(name.text)
        return self._only(channels, name.span) if channels else None

    def _candidates(self, name: syntax.Name) -> list[Channel]:
        channels = self.by_sensor.get(name.text, self.by_name.get(name.text))
        if channels is None:
            help = self.scope.suggest(name.text, self.by_sensor, self.by_name)
            raise error(f"unknown sensor '{name.text}'", name.span, help)
        if name.text in self.scope.sensors:
            self.scope.use(self.scope.sensors[name.text])
        return channels

    def _only(self, channels: list[Channel], span: Span) -> Channel:
        if len(channels) > 1:
            names = listed(f"{c.sensor.name}.{c.parameter.name}" for c in channels)
            help = "use one sensor parameter's name as the name or the type of this one"
            raise error(f"this could be read from any of {names}", span, help)
        self.scope.use(channels[0].sensor)
        return channels[0]

    def _channels(self, parameter: syntax.Parameter, kind: SignalType) -> list[Channel]:
        """The channel that a parameter is read from: none, one, or one for each component."""
        if channel := self.channel_named(parameter.type):
            return [channel]
        signal = kind.definition
        stated = signal.sensor if signal else None
        candidates = self._candidates(stated) if stated else self.by_name.get(parameter.name, [])
        self.scope.count_work(parameter.span, len(candidates))
        fitting = [c for c in candidates if c.type.dimension == kind.dimension]
        if stated and not fitting:
            message = f"'{stated.text}' measures nothing in {self.scope.describe(kind.dimension)}"
            raise error(message, stated.span, None, note("it is needed here", parameter.span))
        if candidates and not fitting:
            other = candidates[0]
            message = f"sensor '{other.sensor.name}' does not apply to this '{parameter.name}'"
            there = f"it measures {self.scope.describe(other.type.dimension)}"
            help = "give both one dimension, or two names"
            warn(message, parameter.span, help, note(there, other.parameter.span))
        for preferred in (
            [c for c in fitting if c.parameter.name == parameter.name],
            [c for c in fitting if c.type.definition is signal],
        ):
            fitting = preferred or fitting
        if kind.index is not None:
            fitting = [c for c in fitting if c.type.index == kind.index] or fitting
        if kind.size > 1 and [c.type.size for c in fitting] == [1] * kind.size:
            self.scope.use(fitting[0].sensor)
            return sorted(fitting, key=lambda channel: channel.type.index or 0)
        return [self._only(fitting, parameter.span)] if fitting else []

    def attach(self, parameter: syntax.Parameter, kind: SignalType, term: Term) -> None:
        evaluator, builder = self.evaluator, self.evaluator.builder
        channels = self._channels(parameter, kind)
        parts = [term] if len(channels) == 1 else [Term((c,)) for c in term.components]
        errors: list[Quantity] = []
        for channel, part in zip(channels, parts, strict=False):
            errors += self._channel_errors(channel, part, parameter.name)
            if bounds := self._bounds(channel):
                evaluator.locate(channel.parameter.span)
                for component in part.components:
                    builder.create(physics.ValidOp, [component], properties=bounds)
        if errors and len(errors) != kind.freedom:
            raise error("only some of its components have an uncertainty", parameter.span)
        # The signal's own statement is the more particular, so it overrides the sensor's.
        if kind.definition is not None and kind.definition.uncertainty is not None:
            errors = self._errors(kind.definition.uncertainty, GLOBAL, kind, parameter.name)
        if errors:
            evaluator.locate(parameter.span)
            builder.create(physics.UncertaintyOp, [term.components[0], *errors])

    def _errors(
        self, node: syntax.Expression, frame: Frame, kind: SignalType, name: str
    ) -> list[Quantity]:
        evaluator = self.evaluator
        outer, reading = evaluator.noise, next(iter(frame.locals), None)
        evaluator.noise = replace(outer, name=name, white=False, reading=reading)
        try:
            if isinstance(node, syntax.Name) and node.text in syntax.DISTRIBUTIONS:
                reason = f"a filter needs the 'mean' and the 'var' or 'stdev' of this '{node.text}'"
                return [evaluator.builder.opaque(reason, kind.dimension)] * kind.freedom
            term = evaluator.evaluate(node, frame, Expected.like(kind.unit, kind.freedom))
        finally:
            evaluator.noise = outer
        if not node.noisy:
            reason = "a filter needs this uncertainty as a distribution, such as Gaussian(...)"
            return [evaluator.builder.opaque(reason, kind.dimension)] * kind.freedom
        if term.size != kind.freedom:
            wanted = describe_shape(kind.freedom)
            raise error(f"this uncertainty is {term.shape}, but must be {wanted}", node.span)
        message = "dimensions differ: this noise is {found}, but its signal is {wanted}"
        return list(evaluator.conform(term, kind.dimension, node, frame, message).components)

    def _channel_errors(self, channel: Channel, term: Term, name: str) -> list[Quantity]:
        if (stated := channel.properties.get("uncertainty")) is None:
            return []
        frame = Frame({channel.parameter.name: Local(channel.parameter, term)})
        kind = replace(channel.type, size=term.size, is_orientation=term.is_orientation)
        error_only = _without_reading(stated.values[0], channel.parameter.name)
        return self._errors(error_only, frame, kind, name)

    def _number(self, node: syntax.Expression, dimension: Dimension) -> FloatAttr:
        term = self.evaluator.constant(node, GLOBAL, "this")
        if not term.is_bare:
            message = "dimensions differ: this is {found}, but the reading is {wanted}"
            self.evaluator.conform(term, dimension, node, GLOBAL, message)
        return FloatAttr(term.components[0].constant or 0.0, f64)

    def _bounds(self, channel: Channel) -> dict[str, FloatAttr]:
        bounds: dict[str, FloatAttr] = {}
        if stated := channel.properties.get("range"):
            low, high = (self._number(value, channel.type.dimension) for value in stated.values)
            if low.value.data > high.value.data:
                raise error("this range is empty", stated.span, "put the lower bound first")
            bounds |= {"low": low, "high": high}
        if stated := channel.properties.get("erasureToken"):
            bounds["erasure"] = self._number(stated.values[0], channel.type.dimension)
        return bounds
