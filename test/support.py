"""What many tests need: outside files, optional tools, the command line and the C compiler."""

import os
import shutil
import subprocess
import sys
import warnings
from dataclasses import dataclass
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

import nkf
from nkf.host.toolchain import find_compiler
from nkf.tools.main import nkf as nkf_command
from nkf.tools.reporting import reporting

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples"
SHARED = ROOT.parent / "shared"
BIN = Path(sys.executable).parent
STRICT = ["-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror"]
BASE = 'include "NewtonBaseSignals.nt"\ninclude "Spatial.nt"\n'
thorough = pytest.mark.skipif(not os.environ.get("CI"), reason="slow; set CI to run it")
ESTIMATORS = ["kalman", "joseph", "ud", "information", "unscented", "particle"]


def missing(reason):
    """Skip the test, unless this is CI, where everything must be there."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def shared(name):
    """A file of other people's work, which is kept beside the checkout."""
    if not (SHARED / name).exists():
        missing(f"../shared/{name} is absent")
    return SHARED / name


def tool(name):
    return shutil.which(name) or missing(f"{name} is not installed")


@dataclass
class Outcome:
    status: int
    out: str
    err: str


def cli(*arguments, status=0):
    """Run `nkf` in this process, and check its exit status."""

    @click.command()
    def entry():
        with reporting():
            nkf_command.main([str(argument) for argument in arguments], "nkf")

    result = CliRunner().invoke(entry, catch_exceptions=False)
    assert "internal error" not in result.stderr
    assert result.exit_code == status, result.stderr
    return Outcome(result.exit_code, result.stdout, result.stderr)


def write(folder, name, text):
    path = Path(folder) / name
    path.write_text(text, encoding="utf-8")
    return path


def compiled(model, **options):
    """A filter from a path, or from source that follows the built-in includes."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", nkf.NkfWarning)
        if isinstance(model, Path):
            return nkf.compile(model, **options)
        return nkf.compile(source=BASE + model, **options)


def execute(*command, status=0, **options):
    done = subprocess.run(
        [str(part) for part in command], capture_output=True, text=True, **options
    )
    assert done.returncode == status, done.stdout + done.stderr
    return done


def cc(*arguments, status=0):
    """The C compiler, with every warning that the generated code must be free of."""
    return execute(*find_compiler(), *STRICT, *arguments, status=status)
