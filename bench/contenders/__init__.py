"""The filters that are measured. Each offers the C interface that nkf generates."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from bench.commands import NKF, run
from bench.model import Model
from bench.reference import Deviation
from bench.targets import C_FOLDER, Precision, Target

PEER_FOLDER = C_FOLDER / "peers"

Generator = Callable[[Model, Precision, Path], list[Path]]
"""Writes what is particular to a model into a folder, and returns the files to compile."""


@dataclass(frozen=True)
class Contender:
    name: str
    label: str
    generate: Generator
    enters: Callable[[Model, Target], bool] = lambda model, target: True
    tolerance: Deviation | None = None
    """For one that differs from the reference by more than rounding."""


def nkf(name: str, *options: str, tolerance: Deviation | None = None) -> Contender:
    def generate(model: Model, precision: Precision, folder: Path) -> list[Path]:
        run(NKF, "build", model.source, "-o", folder, "--precision", precision, *options)
        return sorted(folder.glob("*.c"))

    label = f"nkf `{' '.join(options)}`" if options else "nkf"
    return Contender(name, label, generate, tolerance=tolerance)


def _peer(module: str) -> Generator:
    """Imports on first use, so that measuring nkf needs none of the peers' packages."""
    return lambda *arguments: import_module(f"{__name__}.{module}").generate(*arguments)


def _has_cxx_library(model: Model, target: Target) -> bool:
    return target.architecture != "riscv"


NKF_DEFAULT = nkf("nkf")
NKF_LIBM = nkf("nkf-libm", "--math", "libm")
NKF_SIZE = nkf("nkf-size", "--optimize", "size")
CASADI = Contender("casadi", "CasADi", _peer("casadi"))
SYMFORCE = Contender("symforce", "SymForce", _peer("symforce"), enters=_has_cxx_library)
EIGEN = Contender(
    "eigen",
    "Eigen",
    _peer("eigen"),
    enters=lambda model, target: _has_cxx_library(model, target) and model.orientation is None,
)
EMPTY = Contender("empty", "The driver alone", lambda *_: [PEER_FOLDER / "empty.c"])
