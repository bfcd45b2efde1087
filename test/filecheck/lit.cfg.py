"""Configures `lit test/filecheck`."""

# ruff: noqa: F821  (lit defines `config` and `lit_config`)

import atexit
import os
import shutil
import sys
import tempfile
from pathlib import Path

import lit.formats

here = Path(__file__).parent

config.name = "nkf"
config.test_format = lit.formats.ShTest()
config.suffixes = [".mlir", ".nt"]
config.excludes = ["Inputs"]
config.test_source_root = str(here)

# `--param output=DIR` keeps what the tests write.
config.test_exec_root = lit_config.params.get("output")
if config.test_exec_root is None:
    config.test_exec_root = tempfile.mkdtemp(prefix="nkf-lit-")
    atexit.register(shutil.rmtree, config.test_exec_root, ignore_errors=True)

config.environment["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
config.environment["NKF_TRACEBACK"] = "1"

compiler = os.environ.get("CC", "cc") + " -std=c99 -Wall -Wextra -pedantic -Werror"
config.substitutions += [
    ("%evaluate", f'"{sys.executable}" "{here / "evaluate.py"}" %t {compiler}'),
    ("%cc", compiler),
]
