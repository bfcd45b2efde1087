"""Finds a C compiler, and loads what it builds."""

from __future__ import annotations

import ctypes
import importlib.util
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

from nkf.diagnostics import error, note


def find_compiler() -> list[str]:
    """`$CC`, else `cc`, else the compiler in the `ziglang` package."""
    if chosen := os.environ.get("CC", "").strip():
        try:
            command = [chosen] if shutil.which(chosen) else shlex.split(chosen)
        except ValueError:
            command = [chosen]
        if not shutil.which(command[0]):
            message = f"cannot find the C compiler '{command[0]}' that $CC names"
            raise error(message, None, "correct or unset CC")
        return command
    if shutil.which("cc"):
        return ["cc"]
    if importlib.util.find_spec("ziglang"):
        return [sys.executable, "-m", "ziglang", "cc"]
    help = "install gcc or clang, or set CC, or get one from Python with: pip install ziglang"
    raise error("running a filter needs a C compiler, and there is none", None, help)


def run_tool(command: Sequence[str], folder: Path) -> str:
    try:
        done = subprocess.run(
            command, cwd=folder, capture_output=True, text=True, errors="replace", check=False
        )
    except OSError as fault:
        raise error(f"cannot run '{command[0]}': {fault.strerror}") from None
    if done.returncode:
        said = [note(line, None) for line in done.stderr.splitlines()[:10]]
        message = f"'{shlex.join(command[:4])} ...' failed with status {done.returncode}"
        raise error(message, None, None, *said)
    return done.stdout


def write_sources(folder: Path, files: Mapping[str, str]) -> list[str]:
    """Gives the names of the files to compile."""
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    return [name for name in files if name.endswith(".c")]


def load_library(files: Mapping[str, str]) -> ctypes.CDLL:
    compiler = find_compiler()
    compiler[0] = os.path.abspath(shutil.which(compiler[0]) or compiler[0])
    with tempfile.TemporaryDirectory(prefix="nkf-", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        flags = ["-std=c99", "-O2", "-fPIC", "-fvisibility=default", "-shared", "-o", "filter.so"]
        run_tool([*compiler, *flags, *write_sources(folder, files), "-lm"], folder)
        try:
            return ctypes.CDLL(str(folder / "filter.so"))
        except OSError as fault:
            help = "CC must build for this machine, and TMPDIR must allow programs to run"
            raise error(f"cannot load the compiled filter: {fault}", None, help) from None
