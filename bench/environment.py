"""The machine and the tools that the figures come from."""

import os
import platform
import re
from importlib.metadata import version
from pathlib import Path

from bench.commands import run
from bench.markdown import table
from bench.targets import CORTEX_M4F, RISCV, X86_64, Target

PACKAGES = ("nkf", "casadi", "symforce", "filterpy", "numpy", "unicorn")


def report() -> str:
    processor = re.findall(r"^model name\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.M)[0]
    eigen = "EIGEN_WORLD_VERSION.EIGEN_MAJOR_VERSION.EIGEN_MINOR_VERSION"
    rows = [
        ("Processor", f"{processor}, {os.cpu_count()} logical cores"),
        ("x86-64", f"{_gcc(X86_64)}, {' '.join(platform.libc_ver())}"),
        ("ARM", f"{_gcc(CORTEX_M4F)}, newlib {_expand(CORTEX_M4F, 'newlib.h', '_NEWLIB_VERSION')}"),
        (
            "RISC-V",
            f"{_gcc(RISCV[0])}, picolibc {_expand(RISCV[0], 'picolibc.h', '_PICOLIBC_VERSION')}",
        ),
        ("Eigen", _expand(X86_64, "eigen3/Eigen/Core", eigen)),
        ("Valgrind", run("valgrind", "--version").decode().strip().removeprefix("valgrind-")),
        ("Python", platform.python_version()),
        *((package, version(package)) for package in PACKAGES),
    ]
    return table("Machine and tools", ("Part", "Version"), rows)


def _gcc(target: Target) -> str:
    return f"GCC {run(target.compiler, '-dumpfullversion').decode().strip()}"


def _expand(target: Target, header: str, macros: str) -> str:
    language = "c" if header.endswith(".h") else "c++"
    source = f"#include <{header}>\n{macros}\n".encode()
    output = run(target.compiler, *target.flags, "-E", "-P", "-x", language, "-", stdin=source)
    return re.sub(r'[" ]', "", output.decode().splitlines()[-1])
