"""Attaches to a parameter what its signal and its sensor say: noise, range and erasure token."""

from __future__ import annotations

from dataclasses import dataclass, replace

from xdsl.dialects.builtin import FloatAttr, f64

from nkf.builders.physics import Quantity
from nkf.diagnostics import Span, did_you_mean, error, listed, note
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

    def find(self, kind: str) -> syntax.SensorProperty | None:
        name = self.parameter.name
        return next(
            (p for p in self.sensor.properties if p.kind == kind and p.parameter.text == name), None
        )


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
        channels = self.by_sensor[sensor.name] = []
        for parameter in sensor.parameters:
            with self.scope.recovering():
                channels.append(
                    Channel(sensor, parameter, resolve_type(self.evaluator, parameter.type))
                )
                self.by_name.setdefault(parameter.name, []).append(channels[-1])
        names = {parameter.name for parameter in sensor.parameters}
        stated: dict[tuple[str, str], Span] = {}
        for item in sensor.properties:
            name = item.parameter.text
            with self.scope.recovering():
                if name not in names:
                    help = did_you_mean(name, names) if self.scope.wants_advice else None
                    raise error(
                        f"'{sensor.name}' has no parameter '{name}'", item.parameter.span, help
                    )
                if item.values and stated.setdefault((item.kind, name), item.span) != item.span:
                    first = note("the first is here", stated[item.kind, name])
                    raise error(f"'{name}' has a second {item.kind}", item.span, None, first)
        for channel in channels:
            self.scope.count_work(sensor.span, len(sensor.properties))
            with self.scope.recovering():
                self._bounds(channel)
                self._channel_errors(channel, self._stand_in(channel.type), channel.parameter.name)

    def check_signal(self, kind: SignalType) -> None:
        signal = kind.definition
        assert signal is not None
        if signal.uncertainty is not None:
            self._errors(signal.uncertainty, GLOBAL, kind, signal.name)
        if signal.sensor is not None:
            self._candidates(signal.sensor)

    def channel_named(self, name: syntax.Expression) -> Channel | None:
        """The sensor parameter that is used as a type, if any."""
        is_free = isinstance(name, syntax.Name) and name.text not in self.scope.units
        channels = (
            self.by_name.get(name.text, []) if isinstance(name, syntax.Name) and is_free else []
        )
        return self._only(channels, name.span) if channels else None

    def _candidates(self, name: syntax.Name) -> list[Channel]:
        channels = self.by_sensor.get(name.text, self.by_name.get(name.text))
        if channels is None:
            help = did_you_mean(name.text, [*self.by_sensor, *self.by_name])
            raise error(f"unknown sensor '{name.text}'", name.span, help)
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
        if (stated := channel.find("uncertainty")) is None:
            return []
        frame = Frame({channel.parameter.name: Local(channel.parameter, term)})
        kind = replace(channel.type, size=term.size, is_orientation=term.is_orientation)
        return self._errors(stated.values[0], frame, kind, name)

    def _number(self, node: syntax.Expression, dimension: Dimension) -> FloatAttr:
        term = self.evaluator.constant(node, GLOBAL, "this")
        if not term.is_bare:
            message = "dimensions differ: this is {found}, but the reading is {wanted}"
            self.evaluator.conform(term, dimension, node, GLOBAL, message)
        return FloatAttr(term.components[0].constant or 0.0, f64)

    def _bounds(self, channel: Channel) -> dict[str, FloatAttr]:
        bounds: dict[str, FloatAttr] = {}
        if stated := channel.find("range"):
            low, high = (self._number(value, channel.type.dimension) for value in stated.values)
            if low.value.data > high.value.data:
                raise error("this range is empty", stated.span, "put the lower bound first")
            bounds |= {"low": low, "high": high}
        if stated := channel.find("erasureToken"):
            bounds["erasure"] = self._number(stated.values[0], channel.type.dimension)
        return bounds
