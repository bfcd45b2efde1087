"""Evaluates a distribution: its mean plus a `physics.noise` for each component."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from xdsl.dialects.builtin import FloatAttr, StringAttr, UnitAttr, f64

from nkf.builders.physics import Quantity
from nkf.diagnostics import did_you_mean, error
from nkf.dialects import physics
from nkf.dimension import DIMENSIONLESS, TIME, Dimension
from nkf.functions import result_dimension
from nkf.newton import mismatch, syntax
from nkf.newton.frames import Frame
from nkf.newton.terms import Expected, Term, familiar_unit

if TYPE_CHECKING:
    from nkf.newton.expressions import Evaluator

DEFAULT_FREEDOM = 4.0
_ROLES = {
    "mean": "mean",
    "location": "mean",
    "var": "spread",
    "variance": "spread",
    "stdev": "spread",
    "scale": "spread",
    "dof": "freedom",
    "nu": "freedom",
}
_BY_POSITION = ("mean", "var", "dof")
_DEFINED_BY_MOMENTS = ("Gaussian", "Laplacian", "StudentT", "Cauchy")


class _UnknownArgumentError(Exception):
    pass


def _arguments(node: syntax.Call, kind: str) -> dict[str, tuple[str, syntax.Argument]]:
    """The label and the argument for each role."""
    found: dict[str, tuple[str, syntax.Argument]] = {}
    for position, argument in enumerate(node.arguments):
        by_position = _BY_POSITION[position] if position < len(_BY_POSITION) else ""
        label = argument.label.text if argument.label else by_position
        role = _ROLES.get(label)
        if role is None or (role == "freedom" and kind != "StudentT"):
            if kind not in _DEFINED_BY_MOMENTS:
                raise _UnknownArgumentError
            help = did_you_mean(label, ["mean", "var", "stdev"]) or "give mean, and var or stdev"
            raise error(f"'{kind}' has no such argument", argument.span, help)
        if role in found:
            raise error(f"'{found[role][0]}' has already given the {role}", argument.span)
        if argument.value.noisy:
            raise error("the arguments of a distribution cannot be random", argument.span)
        found[role] = label, argument
    if "spread" not in found:
        if kind not in _DEFINED_BY_MOMENTS:
            raise _UnknownArgumentError
        raise error(f"this '{kind}' has no variance", node.span, "add 'var: ...' or 'stdev: ...'")
    return found


def _freedom(evaluator: Evaluator, argument: syntax.Argument, frame: Frame) -> float:
    term = evaluator.constant(argument.value, frame, "the degrees of freedom")
    freedom = term.components[0].constant or 0
    if freedom <= 0 or term.dimension != DIMENSIONLESS:
        raise error("the degrees of freedom must be a positive number", argument.span)
    return freedom


def _variance_per_square(kind: str, label: str, freedom: float) -> float:
    """The variance of a distribution whose `stdev` or `scale` is 1."""
    if label == "scale" and kind == "Laplacian":
        return 2
    if label == "scale" and kind == "StudentT" and freedom > 2:
        return freedom / (freedom - 2)
    return 1


def _mean(
    evaluator: Evaluator, argument: syntax.Argument | None, frame: Frame
) -> tuple[Term, bool]:
    """The mean, and whether the dimension is fixed by it.

    A sensor centres its distribution on the true value, which is not part of the error.
    """
    zero = Term((evaluator.builder.constant(0),), is_zero=True, is_bare=True)
    if argument is None:
        return zero, False
    mean, reading = evaluator.evaluate(argument.value, frame), evaluator.noise.reading
    if reading is not None and reading in argument.value.names():
        if isinstance(argument.value, syntax.Name):
            return zero, False
        truth = evaluator.local(frame.locals[reading], argument.span)
        if mean.size == truth.size:
            pairs = zip(mean.components, truth.cast(mean.dimension).components, strict=True)
            return Term(tuple(a - b for a, b in pairs)), True
    return mean, not (mean.is_bare or mean.is_zero)


def _with_unit(number: str, term: Term, unit: Dimension, frame: Frame) -> str:
    if term.is_bare or not unit.powers:
        return number
    written = unit.format(" * ", " / ", "**")
    if any(symbol in frame.locals for symbol, _ in unit.powers):
        return f"{number} ({written})"
    return f"{number} * {written}".replace("* 1 /", "/")


def _slot(source: str, variance: Quantity) -> str:
    """For one of a vector of variances. The number stays if the filter never uses that source."""
    return f"{{{source}:{1 if variance.constant is None else variance.constant:.15g}}}"


def _template(
    node: syntax.Call,
    spread: tuple[str, syntax.Argument],
    term: Term,
    unit: Dimension,
    frame: Frame,
    per_square: float,
    slots: Sequence[str],
) -> str:
    """The distribution's source, with a slot for each number that `nkf tune` finds."""
    label, argument = spread
    is_variance = label.startswith("var")

    def component(index: int) -> str:
        if term.components[index].constant is not None:
            return _with_unit(slots[index], term, unit, frame)
        old = f"({argument.text})[{term.first_index + index}]"
        scale = "" if per_square == 1 else f"{per_square:g} * "
        return f"{slots[index]} * {old if is_variance else f'{scale}{old}**2'}"

    if term.size > 1:
        tuned = "var: {" + ", ".join(map(component, range(term.size))) + "}"
    elif term.components[0].constant is None:
        tuned = f"{label}: {'{}' if is_variance else 'sqrt({})'} * ({argument.text})"
    else:
        tuned = f"var: {component(0)}"
    parts = [
        tuned if a is argument else f"{a.label.text if a.label else _BY_POSITION[i]}: {a.text}"
        for i, a in enumerate(node.arguments)
    ]
    return f"{node.callee.text}({', '.join(parts)})"


def sample(evaluator: Evaluator, node: syntax.Call, frame: Frame, wanted: Expected) -> Term:
    builder, context = evaluator.builder, evaluator.noise
    kind = syntax.DISTRIBUTIONS[node.callee.text]
    if context.name is None:
        raise error("a distribution cannot stand here", node.span, "add it to a right-hand side")
    try:
        arguments = _arguments(node, kind)
    except _UnknownArgumentError:
        reason = f"a filter needs the 'mean' and the 'var' or 'stdev' of this '{kind}'"
        return Term((builder.opaque(reason, wanted.dimension or DIMENSIONLESS),) * wanted.size)

    label, argument = arguments["spread"]
    given = arguments.get("freedom")
    freedom = _freedom(evaluator, given[1], frame) if given else DEFAULT_FREEDOM
    mean_argument = arguments["mean"][1] if "mean" in arguments else None
    mean, mean_has_unit = _mean(evaluator, mean_argument, frame)
    spread = evaluator.evaluate(argument.value, frame)
    size = max(spread.size, mean.size, wanted.size)
    for term in (mean, spread):
        if term.size not in (1, size):
            raise error(f"this noise needs {size} components, but is given {term.shape}", node.span)
        if term.is_orientation:
            help = "turn it by random angles with q * rotation(Gaussian(...))"
            raise error("the arguments of a distribution cannot be orientations", node.span, help)

    evaluator.locate(node.span)
    is_variance, per_square = label.startswith("var"), _variance_per_square(kind, label, freedom)
    variances = [x if is_variance else x * x * per_square for x in spread.components]
    # White noise has a spectral density: its unit squared, times seconds.
    duration = TIME if context.white else DIMENSIONLESS
    if spread.is_bare or spread.is_zero:
        dimension = mean.dimension if mean_has_unit else wanted.dimension or DIMENSIONLESS
    else:
        dimension = result_dimension("sqrt", variances[0].dimension / duration) or DIMENSIONLESS
    if mean_has_unit and mean_argument is not None:
        message = "dimensions differ: the mean is {found}, but the spread makes the noise {wanted}"
        help = mismatch.noise_advice(dimension, mean.dimension)
        evaluator.conform(mean, dimension, mean_argument.value, frame, message, help=help)
        # Going on with the mean's dimension spares a second error about the same slip.
        dimension = mean.dimension

    if any((x.constant or 0) < 0 for x in spread.components):
        if context.reading is None:
            raise error(f"'{label}' must not be negative", argument.span)
        reason = f"this sensor's '{label}' is negative, which marks it as unknown; give a real one"
        return Term((builder.opaque(reason, dimension),) * size)

    unit = dimension**2 * duration
    written = spread.radians * (1 if is_variance else 2)
    radians = Dimension.of({"rad": 2 * wanted.radians if spread.is_bare else written})
    sources = context.names.of((node, frame), context.name, spread.size)
    slots = ["{}"] if spread.size == 1 else list(map(_slot, sources, variances))
    text = _template(node, arguments["spread"], spread, unit * radians, frame, per_square, slots)
    properties = {
        "distribution": StringAttr(kind),
        "white": UnitAttr() if context.white else None,
        "freedom": FloatAttr(freedom, f64) if kind == "StudentT" else None,
        "unit": StringAttr(familiar_unit(unit * radians)),
        "text": StringAttr(text),
    }

    def component(index: int) -> Quantity:
        variance = variances[index % spread.size].cast(unit)
        if variance.opaque is not None:
            return builder.opaque(variance.opaque, dimension)
        if variance.constant is None and context.branch is not None:
            # A variance that is undefined in a branch not taken must not reach the result.
            zero = builder.constant(0, unit)
            for branch in context.branch.outwards():
                choices = (variance, zero) if branch.holds else (zero, variance)
                variance = builder.select(branch.condition, *choices)
                evaluator.scope.count_work(node.span)
        op = builder.create(
            physics.NoiseOp,
            [variance],
            [physics.QuantityType(dimension)],
            {"source": StringAttr(sources[index % spread.size]), **properties},
        )
        return mean.components[index % mean.size].cast(dimension) + builder.wrap(op.result)

    return Term(tuple(component(index) for index in range(size)))
