"""CasADi: scalar expression graphs, with common subexpressions merged."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import casadi

from bench.algebra import Algebra, Matrix, Scalar, Vector
from bench.contenders import PEER_FOLDER, unrolled
from bench.model import Model
from bench.targets import Precision


def generate(model: Model, precision: Precision, folder: Path) -> list[Path]:
    generator = casadi.CodeGenerator("generated.c")
    for step, lengths in unrolled.signatures(model).items():
        default = _function(model, step, lengths, {})
        reverse = _function(model, step, lengths, {"allow_forward": False})
        # A graph that is only slightly smaller can compile to more instructions.
        clearly_smaller = reverse.n_instructions() < 0.95 * default.n_instructions()
        generator.add(reverse if clearly_smaller else default)
    (folder / "generated.c").write_text(generator.dump())
    return [PEER_FOLDER / "casadi.c", PEER_FOLDER / "storage.c"]


def _function(
    model: Model, step: unrolled.Step, lengths: tuple[int, ...], mode: dict[str, bool]
) -> casadi.Function:
    elementary = casadi.sin, casadi.cos, casadi.tan, casadi.sqrt, casadi.atan2
    math = Algebra(*elementary, _wrap, partial(_jacobian, mode=mode))
    arguments = [casadi.SX.sym("argument", length) for length in lengths]
    results = step(model, math, *(argument.elements() for argument in arguments))
    return casadi.Function(step.__name__, arguments, list(map(casadi.vcat, results)), {"cse": True})


def _wrap(angle: Scalar) -> Scalar:
    beyond = casadi.fabs(angle) > casadi.pi
    return angle - casadi.if_else(beyond, casadi.copysign(2 * casadi.pi, angle), 0)


def _jacobian(function: Callable[[Vector], Vector], count: int, mode: dict[str, bool]) -> Matrix:
    variables = casadi.SX.sym("variable", count)
    derivative = casadi.jacobian(casadi.vcat(function(variables.elements())), variables, mode)
    at_zero = casadi.substitute(derivative, variables, casadi.SX.zeros(count))
    return [row.elements() for row in casadi.vertsplit(casadi.densify(at_zero))]
