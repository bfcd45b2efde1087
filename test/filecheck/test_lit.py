"""Runs each FileCheck file through lit."""

import subprocess
import sys
from pathlib import Path

import pytest

HERE = Path(__file__).parent
FILES = sorted(
    path.relative_to(HERE).as_posix()
    for path in HERE.rglob("*")
    if path.suffix in (".mlir", ".nt") and "Inputs" not in path.relative_to(HERE).parts
)


@pytest.mark.parametrize("file", FILES)
def test_lit(file, tmp_path):
    lit = Path(sys.executable).parent / "lit"
    command = [lit, "--verbose", "--workers=1", f"--param=output={tmp_path}", HERE / file]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    if result.returncode:
        pytest.fail(result.stdout + result.stderr, pytrace=False)
