"""Checks that the C depends on nothing but the text of the IR."""

import json
import os
import subprocess
import sys
from io import StringIO

from xdsl.context import Context
from xdsl.dialects.builtin import UnknownLoc
from xdsl.printer import Printer
from xdsl.universe import Universe

from differential.compiled import FaultError, open_project
from nkf.dialects.base import verify
from nkf.emit.source import write_files
from nkf.host.project import quietly, without_collector
from nkf.tools.ir_input import parse_ir

_BUILD = """
import json, pathlib, sys
from nkf.emit.source import write_files
from nkf.host.project import Project
text, options = json.load(sys.stdin)
options["options"] = tuple(options.get("options", ()))
project = Project.open(pathlib.Path("model.nt"), content=text.encode(), **options)
json.dump(write_files(project.lower()), sys.stdout)
"""


def _through_text(module, context):
    text = StringIO()
    Printer(text, print_debuginfo=True).print_op(module)
    return parse_ir(context, text.getvalue(), "printed.mlir")


def _is_lost(op):
    """xDSL does not print an empty yield, so that has only the location of the op around it."""
    return isinstance(op.location, UnknownLoc) and (op.name != "scf.yield" or bool(op.operands))


def check_round_trips(model, options, files):
    """Print and parse before every pass. Verify, and look for lost locations, after it."""
    context = Context()
    for name, factory in Universe.get_multiverse().all_dialects.items():
        context.register_dialect(name, factory)
    project = open_project(model, options)
    module = project.physics
    with quietly(), without_collector():
        for step in project.pipeline.passes():
            module = _through_text(module, context)
            step.apply(context, module)
            verify(module)
            if lost := {op.name for op in module.walk() if _is_lost(op)}:
                raise FaultError(f"after {step.name}, these have no location: {sorted(lost)}")
        if write_files(_through_text(module, context)) != files:
            raise FaultError("printing and parsing the IR between passes changes the C")


def check_hash_seed(model, options, files, seed):
    done = subprocess.run(
        [sys.executable, "-c", _BUILD],
        input=json.dumps([model.text, options]),
        env=os.environ | {"PYTHONHASHSEED": str(seed)},
        capture_output=True,
        text=True,
        check=True,
    )
    if json.loads(done.stdout) != files:
        raise FaultError(f"the C is different with PYTHONHASHSEED={seed}")
