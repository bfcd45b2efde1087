"""Newton's functions, with values and derivatives from sympy, and the chain rule to join them."""

import functools
import math

import numpy as np
import sympy


class Dual:
    """A value with its gradient."""

    __slots__ = ("gradient", "value")

    def __init__(self, value, gradient):
        self.value, self.gradient = value, gradient

    def __add__(self, other):
        if isinstance(other, Dual):
            return Dual(self.value + other.value, self.gradient + other.gradient)
        return Dual(self.value + other, self.gradient)

    def __mul__(self, other):
        if isinstance(other, Dual):
            gradient = self.gradient * other.value + other.gradient * self.value
            return Dual(self.value * other.value, gradient)
        return Dual(self.value * other, self.gradient * other)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self):
        return self * -1

    def __sub__(self, other):
        return self + -other

    def __rsub__(self, other):
        return -self + other

    def __truediv__(self, other):
        return self * (1 / other)

    def __rtruediv__(self, other):
        return Dual(other / self.value, self.gradient * (-other / self.value**2))


def value_of(number):
    return number.value if isinstance(number, Dual) else number


def jacobian(function, size):
    """Of a function from a list of numbers to a list of numbers, at zero."""
    results = function([Dual(0.0, row) for row in np.eye(size)])
    return np.array([r.gradient if isinstance(r, Dual) else np.zeros(size) for r in results])


_X, _Y = sympy.symbols("x y", real=True)
_CIRCULAR = {"sin": "sin", "cos": "cos", "tan": "tan", "cotan": "cot", "sec": "sec", "cosec": "csc"}
_FORMULAS = {
    **{
        arc + name + h: getattr(sympy, arc[:1] + spelling + h)(_X)
        for name, spelling in _CIRCULAR.items()
        for arc in ("", "arc")
        for h in ("", "h")
    },
    "exp": sympy.exp(_X),
    "ln": sympy.log(_X),
    "log10": sympy.log(_X, 10),
    "log2": sympy.log(_X, 2),
    "sqrt": sympy.sqrt(_X),
    "abs": sympy.Abs(_X),
    "arctan2": sympy.atan2(_X, _Y),
    "**": _X**_Y,
}


@functools.cache
def _compiled(name):
    """The function, and then its derivative by each argument."""
    formula = _FORMULAS[name]
    symbols = [symbol for symbol in (_X, _Y) if formula.has(symbol)]
    slopes = [sympy.powsimp(formula.diff(symbol)) for symbol in symbols]
    return [sympy.lambdify(symbols, part, "math") for part in (formula, *slopes)]


def _real(number):
    if isinstance(number, complex):
        raise ValueError("the result is not real")
    return number


def wrap(angle):
    return angle - math.tau * round(value_of(angle) / math.tau)


def apply(name, *arguments):
    """Raises ValueError or an ArithmeticError where there is no value, or no derivative."""
    if name in ("min", "max"):
        return (min if name == "min" else max)(arguments, key=value_of)
    if name == "wrap":
        return wrap(*arguments)
    function, *slopes = _compiled(name)
    values = [float(value_of(argument)) for argument in arguments]
    if name == "arctan2" and abs(values[0]) < -1e-12 * values[1]:
        raise ValueError("on the cut, rounding or the sign of a zero chooses between pi and -pi")
    value = _real(function(*values))
    terms = [
        argument.gradient * _real(slope(*values))
        for argument, slope in zip(arguments, slopes, strict=True)
        if isinstance(argument, Dual)
    ]
    return Dual(value, sum(terms[1:], terms[0])) if terms else value
