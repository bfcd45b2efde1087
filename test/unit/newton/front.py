"""Runs the front end on a few lines of Newton, and works out what the IR says without any C."""

import operator
import warnings
from pathlib import Path

import pytest
from support import BASE
from xdsl.context import Context

from nkf import functions
from nkf.builders.physics import ops_behind
from nkf.diagnostics import NkfError, NkfWarning
from nkf.dialects import physics
from nkf.dialects.base import verify
from nkf.host.project import Project
from nkf.newton.importer import import_program, read_model

STILL = "process : invariant(x: distance) = { x ~ x + Gaussian(0, 1) }\n"
RULER = "measure : invariant(x: distance, z: distance) = { z ~ x + Gaussian(0, 1) }\n"

_OPERATORS = {
    physics.AddOp: operator.add,
    physics.SubOp: operator.sub,
    physics.MulOp: operator.mul,
    physics.DivOp: operator.truediv,
    physics.PowOp: operator.pow,
    physics.NegOp: operator.neg,
    physics.CastOp: operator.pos,
    physics.SelectOp: lambda condition, a, b: a if condition else b,
}
_COMPARISONS = {
    "==": operator.eq,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


def imported(source, base=BASE, dimensions_are_errors=True):
    program = read_model(Path("model.nt"), content=(base + source).encode())
    module = import_program(program, None, dimensions_are_errors)
    verify(module)
    return module


def ops_of(holder, kind):
    return [op for op in holder.walk() if isinstance(op, kind)]


def errors(source, run=imported):
    with pytest.raises(NkfError) as caught:
        run(source)
    return caught.value.diagnostics


def only_error(source, run=imported):
    (diagnostic,) = errors(source, run)
    return diagnostic


def warnings_of(run, *arguments, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", NkfWarning)
        run(*arguments, **options)
    return [warning.message.args[0] for warning in caught]


def marked(diagnostic):
    """The source above the caret."""
    span = diagnostic.span
    return span.text[span.column - 1 :][: span.length]


def evaluate(root, given):
    """`given` holds variables and noise sources by name. What it lacks is zero."""
    values = {}
    for op in ops_behind([root]):
        operands = [values[operand] for operand in op.operands]
        if isinstance(op, physics.VariableOp):
            numbers = given.get(op.variable.data, [0] * len(op.results))
            results = numbers if isinstance(numbers, list) else [numbers]
        elif isinstance(op, physics.NoiseOp):
            results = [given.get(f"noise_{op.source.data}", 0)]
        elif isinstance(op, physics.ConstantOp):
            results = [op.value.value.data]
        elif isinstance(op, physics.ApplyOp):
            results = [functions.evaluate(op.function.data, *operands)]
        elif isinstance(op, physics.CompareOp):
            results = [_COMPARISONS[op.predicate.data](*operands)]
        else:
            results = [_OPERATORS[type(op)](*operands)]
        values |= zip(op.results, results, strict=True)
    return values[root]


def right_sides(source, **given):
    """The value of each relation's right side."""
    return [evaluate(op.rhs, given) for op in ops_of(imported(source), physics.RelationOp)]


def value(expression, unit="1", before="", **given):
    """The value of an expression in this unit. The given numbers are dimensionless parameters."""
    parameters = "".join(f", {name}: 1" for name in given)
    source = f"{before}\ni : invariant(result: {unit}{parameters}) = {{ result ~ {expression} }}"
    (result,) = right_sides(source, **given)
    return result


class System:
    """A model after the physics passes."""

    def __init__(self, source, **options):
        project = Project.open(Path("model.nt"), content=(BASE + source).encode(), **options)
        for step in project.pipeline.physics_passes():
            step.apply(Context(), project.physics)
        verify(project.physics)
        (self.op,) = ops_of(project.physics, physics.SystemOp)

    def step(self, **given):
        return [evaluate(op.value, given) for op in ops_of(self.op, physics.NextOp)]

    def observe(self, **given):
        return [evaluate(op.value, given) for op in ops_of(self.op, physics.ObserveOp)]

    def variances(self, **given):
        sources = ops_of(self.op, physics.NoiseOp)
        return {op.source.data: evaluate(op.variance, given) for op in sources}
