"""Gathers what can be known about a filter before it runs."""

from __future__ import annotations

import math
from typing import Any

from xdsl.context import Context
from xdsl.dialects import arith
from xdsl.dialects.builtin import FloatAttr
from xdsl.ir import SSAValue

from nkf.description import Interface, Invariant, Variable, freedom_labels, interface_of
from nkf.dialects import kalman, matrix
from nkf.host import footprint
from nkf.host.observability import observability
from nkf.host.probe import Probe
from nkf.host.progress import Progress
from nkf.host.project import Project, quietly
from nkf.host.run import RunOptions
from nkf.lowering.physics_to_kalman import Kalman
from nkf.passes.expand_ad import ExpandAdPass


def _pattern(jacobian: SSAValue) -> list[str]:
    """A row of characters for each row: `.` is zero, `1` one, `c` another constant, `x` varies."""
    op = jacobian.owner
    assert isinstance(op, matrix.FromEntriesOp)
    rows = [["."] * op.shape.columns for _ in range(op.shape.rows)]
    for (i, j), entry in zip(op.positions, op.entries, strict=True):
        constant = entry.owner.value if isinstance(entry.owner, arith.ConstantOp) else None
        if isinstance(constant, FloatAttr):
            rows[i][j] = "1" if constant.value.data == 1 else "c"
        else:
            rows[i][j] = "x"
    return ["".join(row) for row in rows]


def _jacobian_patterns(project: Project) -> list[list[str]]:
    """F, and then each H, read from the Kalman filter's IR once its derivatives are expanded."""
    module, plain = project.physics.clone(), project.with_options(dense=False).pipeline
    with quietly():
        for step in (*plain.physics_passes(), Kalman(), ExpandAdPass()):
            step.apply(Context(), module)
    return [
        _pattern(op.operands[1])
        for op in module.walk()
        if isinstance(op, kalman.PredictOp | kalman.GainOp)
    ]


def _variables(variables: tuple[Variable, ...]) -> list[dict[str, Any]]:
    return [
        {"name": v.name, "unit": v.unit, "size": v.size, "kind": v.kind or None} for v in variables
    ]


def _ram(interface: Interface) -> int:
    """The size of the structure. Only its end can have padding."""
    real = 4 if interface.settings.precision == "f32" else 8
    total = sum(math.prod(f.shape) * (real if f.element == "real" else 4) for f in interface.fields)
    return -(-total // real) * real


def report(project: Project, options: RunOptions) -> dict[str, Any]:
    with Progress("analysing") as progress:
        module = project.lower()
        interface = interface_of(module)
        assert interface is not None
        setup = options.setup(interface)
        patterns, operations = _jacobian_patterns(project), footprint.operations(module, interface)
        progress.update(detail="observability")
        hidden = observability(Probe(project), setup)
        progress.update(detail="flash and stack")
        targets = footprint.cross_compile(module, interface)

    def describe(model: Invariant, pattern: list[str]) -> dict[str, Any]:
        return {
            "name": model.name,
            "linear": model.linear,
            "readings": _variables(model.readings),
            "extras": _variables(model.extras),
            "jacobian": {
                "rows": freedom_labels(model.readings or interface.states),
                "columns": freedom_labels(interface.states),
                "pattern": pattern,
                "nonzero": sum(len(row) - row.count(".") for row in pattern),
            },
            "operations": operations[model.name],
        }

    process, *sensors = map(describe, (interface.process, *interface.sensors), patterns)
    return {
        "estimator": interface.estimator,
        "precision": interface.settings.precision,
        "states": _variables(interface.states),
        "process": process,
        "sensors": sensors,
        "noise": [
            {"name": n.name, "value": n.value, "unit": n.unit, "role": n.role}
            for n in interface.noises
        ],
        "ram": _ram(interface),
        "targets": targets,
        "observability": hidden,
    }
