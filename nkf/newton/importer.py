"""Turns a parsed model into a module of `physics.invariant`s."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, Literal, TypeVar

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Block, Operation
from xdsl.utils.frontend import Frontend

from nkf.builders.physics import PhysicsBuilder
from nkf.builders.rebuild import remove_dead_ops
from nkf.diagnostics import Diagnostic, NkfError, NkfWarning, Span, note
from nkf.dialects import physics
from nkf.dialects.base import location_of
from nkf.newton import limits, spatial, syntax
from nkf.newton.expressions import Evaluator
from nkf.newton.invariants import import_invariant
from nkf.newton.loader import Program, load
from nkf.newton.scope import Scope, TooLargeError
from nkf.newton.sensors import Sensors
from nkf.newton.signals import define_constant, define_signal
from nkf.selection import Selection

_Definition = TypeVar("_Definition", bound=syntax.Definition)


@contextmanager
def _room_to_recurse() -> Iterator[None]:
    """Python's default limit is below what `limits.NESTING` levels of a model take."""
    before = sys.getrecursionlimit()
    sys.setrecursionlimit(max(before, 100 * limits.NESTING))
    try:
        yield
    finally:
        sys.setrecursionlimit(before)


def read_model(
    path: Path, include_folders: Sequence[Path] = (), content: bytes | None = None
) -> Program:
    """Parse a model with its includes, and raise `NkfError` with every syntax error."""
    with _room_to_recurse():
        return load(path, include_folders, content)


def invariants_of(program: Program) -> list[str]:
    return [d.name for d in program.definitions if isinstance(d, syntax.Invariant)]


def import_program(
    program: Program, selection: Selection | None = None, dimensions_are_errors: bool = True
) -> ModuleOp:
    """Check a model and give its IR.

    With a selection, only faults in what the selected invariants use are errors. The rest are
    warnings, and the invariants that have them are left out.
    """
    scope = Scope(PhysicsBuilder(Block()), program.definitions, dimensions_are_errors)
    try:
        with _room_to_recurse():
            imported = _import_definitions(scope)
    except TooLargeError as last:
        errors = [fault for fault in scope.faults if fault.severity == "error"]
        raise NkfError(*errors[: limits.DIAGNOSTICS], *last.args) from None

    needed = None
    if selection is not None:
        names = {selection.process, *selection.measurements}
        needed = _reachable(scope, [d for d in scope.invariants.values() if d.name in names])
    _show_faults(scope, needed)

    faulty = {
        d for fault, where in scope.faults.items() if fault.severity == "error" for d in where
    }
    unsound = _reachable(scope, list(faulty), backwards=True)
    ops: list[Operation] = [op for invariant, op in imported.items() if invariant not in unsound]
    location = location_of(Span(program.name, 1))
    if any(isinstance(p, physics.ParameterOp) and p.manifold for op in ops for p in op.walk()):
        ops.insert(0, spatial.orientation_manifold(location))
    module = ModuleOp(ops)
    module.location = location
    remove_dead_ops(module.body.block)
    if selection is not None:
        selection.record(module)
    return module


def _define_once(scope: Scope, table: dict[str, _Definition], definition: _Definition) -> None:
    first = table.setdefault(definition.name, definition)
    if first is not definition:
        # A build that uses the name must fail, whichever of the two was meant.
        scope.uses[first].add(definition)
        earlier = note("the first definition is here", first.span)
        message = f"'{definition.name}' is defined twice"
        scope.report(Diagnostic(message, definition.span, notes=(earlier,)))


def _import_definitions(scope: Scope) -> dict[syntax.Invariant, physics.InvariantOp]:
    evaluator = Evaluator(scope)
    sensors = Sensors(evaluator)
    for definition in scope.definitions:
        scope.current = definition
        match definition:
            case syntax.Constant():
                define_constant(evaluator, definition)
            case syntax.Signal():
                define_signal(evaluator, definition)
            case syntax.Invariant():
                _define_once(scope, scope.invariants, definition)
            case syntax.Sensor():
                _define_once(scope, scope.sensors, definition)
    # A signal may name a sensor that is defined later, so these wait for all of the signals.
    for sensor in scope.sensors.values():
        scope.current = sensor
        sensors.define(sensor)
    for name, entry in list(scope.units.items()):
        if entry.type is not None and entry.definition.name == name:
            scope.current = entry.definition
            with scope.recovering():
                sensors.check_signal(entry.type)
    imported: dict[syntax.Invariant, physics.InvariantOp] = {}
    for invariant in scope.invariants.values():
        scope.current = invariant
        imported[invariant] = import_invariant(evaluator, sensors, invariant)
    return imported


def _reachable(
    scope: Scope, roots: Sequence[syntax.Definition], backwards: bool = False
) -> set[syntax.Definition]:
    """The definitions that the roots use or, backwards, that use them; the roots included."""
    edges = scope.uses
    if backwards:
        edges = {}
        for user, used in scope.uses.items():
            for definition in used:
                edges.setdefault(definition, set()).add(user)
    found, pending = set(roots), list(roots)
    while pending:
        further = edges.get(pending.pop(), set()) - found
        found |= further
        pending += further
    return found


def _in_source_order(scope: Scope) -> list[Diagnostic]:
    """The faults by definition. Those within one stay in the order in which they were found."""
    position = {definition: index for index, definition in enumerate(scope.definitions)}
    return sorted(
        scope.faults, key=lambda fault: min(map(position.__getitem__, scope.faults[fault]))
    )


def _show_faults(scope: Scope, needed: set[syntax.Definition] | None) -> None:
    errors: list[Diagnostic] = []
    others: list[Diagnostic] = []
    for fault in _in_source_order(scope):
        where = scope.faults[fault]
        if fault.severity != "error":
            others.append(fault)
        elif needed is None or not where.isdisjoint(needed):
            errors.append(fault)
        else:
            message = f"{fault.message} (in '{min(d.name for d in where)}', which is not used)"
            others.append(replace(fault, message=message, severity="warning"))
    if len(others) > limits.DIAGNOSTICS:
        rest = note(f"and {len(others) - limits.DIAGNOSTICS} more warnings", None)
        others[limits.DIAGNOSTICS :] = [rest]
    for warning in others:
        warnings.warn(NkfWarning(warning), stacklevel=2)
    if len(errors) > limits.DIAGNOSTICS:
        rest = note(f"and {len(errors) - limits.DIAGNOSTICS} more errors", None)
        errors[limits.DIAGNOSTICS :] = [rest]
    if errors:
        raise NkfError(*errors)


@dataclass(frozen=True)
class NewtonFrontend(Frontend):
    """Reads a `.nt` file. `include` lists folders to search, and `dimensions` may be `warn`."""

    name = "nt"

    include: tuple[str, ...] = ()
    dimensions: Literal["error", "warn"] = "error"

    def parse(self, ctx: Context, input: IO[bytes], input_name: str) -> ModuleOp:
        content = input.read(limits.BYTES + 1)
        program = read_model(Path(input_name), [Path(folder) for folder in self.include], content)
        return import_program(program, None, self.dimensions != "warn")
