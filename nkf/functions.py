"""Newton's scalar functions: their names, dimensions and values."""

import math
from collections.abc import Callable
from fractions import Fraction

from nkf.dimension import DIMENSIONLESS, Dimension


def wrap(angle: float) -> float:
    """The same direction in (-pi, pi]."""
    if abs(angle) > math.pi:
        angle = math.atan2(math.sin(angle), math.cos(angle))
    return math.pi if angle == -math.pi else angle


PRIMITIVES: dict[str, Callable[..., float]] = {
    "sin": math.sin,
    "cos": math.cos,
    "tan": math.tan,
    "sinh": math.sinh,
    "cosh": math.cosh,
    "tanh": math.tanh,
    "arcsin": math.asin,
    "arccos": math.acos,
    "arctan": math.atan,
    "arcsinh": math.asinh,
    "arccosh": math.acosh,
    "arctanh": math.atanh,
    "arctan2": math.atan2,
    "exp": math.exp,
    "ln": math.log,
    "log10": math.log10,
    "log2": math.log2,
    "sqrt": math.sqrt,
    "abs": math.fabs,
    "min": lambda a, b: min(a, b),
    "max": lambda a, b: max(a, b),
    "wrap": wrap,
}

RECIPROCALS = {
    name + h: of + h
    for name, of in (("cotan", "tan"), ("sec", "cos"), ("cosec", "sin"))
    for h in ("", "h")
}
"""`f(x) = 1 / g(x)`."""

OF_RECIPROCAL = {"arc" + name: "arc" + of for name, of in RECIPROCALS.items()}
"""`f(x) = g(1 / x)`."""

ARITY = {
    name: 2 if name in ("arctan2", "min", "max") else 1
    for name in (*PRIMITIVES, *RECIPROCALS, *OF_RECIPROCAL)
}


def result_dimension(function: str, argument: Dimension) -> Dimension | None:
    """The dimension of a function's value, or None if it cannot take such an argument."""
    if function == "sqrt":
        return argument ** Fraction(1, 2)
    if function in ("abs", "min", "max"):
        return argument
    return DIMENSIONLESS if function == "arctan2" or argument == DIMENSIONLESS else None


def evaluate(function: str, *arguments: float) -> float:
    """Raises ValueError or an ArithmeticError where the function has no value."""
    if function in RECIPROCALS:
        return 1 / PRIMITIVES[RECIPROCALS[function]](*arguments)
    if function in OF_RECIPROCAL:
        (x,) = arguments
        return PRIMITIVES[OF_RECIPROCAL[function]](1 / x if x else math.copysign(math.inf, x))
    return PRIMITIVES[function](*arguments)
