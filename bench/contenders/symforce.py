"""SymForce: symbolic expressions, flattened to C++ with common subexpressions merged."""

# ruff: noqa: E402

from collections.abc import Callable, Mapping
from pathlib import Path

import symforce

symforce.set_epsilon_to_number()  # must come before the rest of SymForce is imported

import symforce.symbolic as sf
from symforce.codegen import Codegen, CppConfig, RenderTemplateConfig
from symforce.values import Values

from bench.algebra import Algebra, Matrix, Scalar, Vector
from bench.contenders import PEER_FOLDER, unrolled
from bench.model import Model
from bench.targets import Precision


def _wrap(angle: Scalar) -> Scalar:
    turn = sf.copysign_no_zero(2 * sf.pi, angle)
    return angle - sf.sympy.Piecewise((turn, sf.Abs(angle) > sf.pi), (0, True))


def _jacobian(function: Callable[[Vector], Vector], count: int) -> Matrix:
    variables = symbols("variable", count)
    derivative = sf.Matrix(function(variables)).jacobian(sf.Matrix(variables))
    return derivative.subs(variables, [0] * count).to_list()


# sf.atan2 would guard the origin, which the other peers do not pay for.
SYMBOLS = Algebra(sf.sin, sf.cos, sf.tan, sf.sqrt, sf.sympy.atan2, _wrap, _jacobian)


def symbols(name: str, count: int) -> Vector:
    return [sf.Symbol(f"{name}{index}") for index in range(count)]


def write_function(
    name: str, arguments: Mapping[str, Vector], results: Mapping[str, Vector | Matrix], folder: Path
) -> None:
    """Writes NAME.h, with a function template whose arguments and results are Eigen matrices."""
    inputs, outputs = (
        Values(**{key: sf.Matrix(value) for key, value in group.items()})
        for group in (arguments, results)
    )
    config = CppConfig(render_template_config=RenderTemplateConfig(autoformat=False))
    Codegen(inputs, outputs, config, name).generate_function(folder, skip_directory_nesting=True)


def generate(model: Model, precision: Precision, folder: Path) -> list[Path]:
    for step, lengths in unrolled.signatures(model).items():
        names = "state", "covariance", "variances", "inputs"
        arguments = {name: symbols(name, n) for name, n in zip(names, lengths, strict=True)}
        state, covariance = step(model, SYMBOLS, *arguments.values())
        results = {"new_state": state, "new_covariance": covariance}
        write_function(step.__name__, arguments, results, folder)
    return [PEER_FOLDER / "symforce.cc", PEER_FOLDER / "storage.c"]
