"""Eigen: dense fixed-size matrices. SymForce stands in for deriving the Jacobians by hand."""

from pathlib import Path

from bench.contenders import PEER_FOLDER
from bench.contenders.symforce import SYMBOLS, symbols, write_function
from bench.model import Model
from bench.targets import Precision


def generate(model: Model, precision: Precision, folder: Path) -> list[Path]:
    state = symbols("state", model.states)
    extras = symbols("extra", sum(model.extras.values()))
    predicted, F, _ = model.linearise_process(SYMBOLS, state, model.name_extras(extras))
    arguments, results = {"state": state, "extras": extras}, {"predicted": predicted, "F": F}
    write_function("process", arguments, results, folder)

    measured = symbols("measured", model.measurements)
    innovation, H = model.linearise_measurement(SYMBOLS, state, measured)
    arguments, results = {"state": state, "measured": measured}, {"innovation": innovation, "H": H}
    write_function("measure", arguments, results, folder)

    with (folder / "shape.h").open("a") as shape:
        shape.write("#define DENSE_COVARIANCE\n")
    return [PEER_FOLDER / "eigen.cc", PEER_FOLDER / "storage.c"]
