"""Derive the constants of the elementary functions and write c_runtime/nkf_coefficients.h."""

import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
from mpmath import mp

Real = Any  # mpmath's numbers have no static type
Function = Callable[[Real], Real]

HEADER = Path(__file__).resolve().parents[1] / "c_runtime" / "nkf_coefficients.h"
WORKING_BITS = 200
GRID_POINTS = 160
TOLERANCE = 1e-9
ATAN_STEPS = 8


@dataclass(frozen=True)
class Format:
    """An IEEE 754 format, and the number of terms that each series needs in it."""

    word_bits: int
    digits: int
    max_exponent: int
    sine_terms: int
    cosine_terms: int
    atan_terms: int

    def round_real(self, value: Real, digits: int | None = None) -> Real:
        with mp.workprec(digits or self.digits):
            return +value

    def round_fixed(self, value: Real) -> Real:
        return mp.ldexp(mp.nint(mp.ldexp(value, self.word_bits)), -self.word_bits)

    def real(self, value: Real) -> str:
        """The shortest C literal that reads back as the nearest number of this format."""
        nearest = float(self.round_real(value))
        return f"{np.float32(nearest)!s}f" if self.word_bits == 32 else repr(nearest)

    def fixed(self, value: Real) -> str:
        return f"0x{int(mp.nint(mp.ldexp(value, self.word_bits))):0{self.word_bits // 4}x}u"


SINGLE = Format(32, 24, 128, sine_terms=3, cosine_terms=4, atan_terms=3)
DOUBLE = Format(64, 53, 1024, sine_terms=6, cosine_terms=7, atan_terms=6)


def alternating_peaks(errors: Sequence[Real], floor: Real, count: int) -> list[int]:
    """The indices of `count` errors above `floor` that alternate in sign, the largest included."""
    large = [index for index, error in enumerate(errors) if abs(error) > floor]
    runs = groupby(large, key=lambda index: errors[index] > 0)
    peaks = [max(run, key=lambda index: abs(errors[index])) for _, run in runs]
    while len(peaks) > count:
        peaks.pop(0 if abs(errors[peaks[0]]) < abs(errors[peaks[-1]]) else -1)
    return peaks


def remez(basis: Sequence[Sequence[Real]], target: Sequence[Real]) -> list[Real]:
    """The c that minimises the largest |basis[i] . c - target[i]|, by Remez exchange."""
    count = len(basis[0]) + 1
    peaks = [(len(target) - 1) * (k + 1) // count for k in range(count)]
    while True:
        levelled = mp.matrix([[*basis[i], (-1) ** k] for k, i in enumerate(peaks)])
        *solution, level = mp.lu_solve(levelled, [target[i] for i in peaks])
        errors = [mp.fdot(row, solution) - value for row, value in zip(basis, target, strict=True)]
        if max(map(abs, errors)) <= abs(level) * (1 + TOLERANCE):
            return solution
        peaks = alternating_peaks(errors, abs(level) * (1 - TOLERANCE), count)


def fit(function: Function, limit: Real, terms: int, rounded: Function) -> list[Real]:
    """Fit 1 - c0 x^2 + c1 x^4 - ... to `function` on (0, limit], for least relative error.

    Each coefficient is rounded in turn, and the later ones are fitted again to make up for it.
    """
    grid = [limit * mp.sinpi(mp.mpf(i + 1) / (2 * GRID_POINTS)) for i in range(GRID_POINTS)]
    values = [function(x) for x in grid]
    basis = [
        [(-x * x) ** (k + 1) / value for k in range(terms)]
        for x, value in zip(grid, values, strict=True)
    ]
    target = [1 - 1 / value for value in values]
    coefficients = []
    for k in range(terms):
        coefficient = rounded(remez([row[k:] for row in basis], target)[0])
        target = [value - coefficient * row[k] for row, value in zip(basis, target, strict=True)]
        coefficients.append(coefficient)
    return coefficients


def turns_per_radian(form: Format) -> list[str]:
    """A word of zeros, then 1/(2 pi) to two words past the largest exponent, in 32-bit limbs."""
    fraction_bits = form.max_exponent + 2 * form.word_bits + 32
    with mp.workprec(fraction_bits + WORKING_BITS):
        bits = int(mp.ldexp(1 / (2 * mp.pi), fraction_bits))
    shifts = range(0, form.word_bits + fraction_bits, 32)
    return [f"0x{bits >> shift & 0xFFFFFFFF:08x}u" for shift in reversed(shifts)]


def half_turn_directions() -> list[Real]:
    """The angles of evenly spaced points on the upper half of a square around the origin."""
    n = ATAN_STEPS
    right = [(n, y) for y in range(n)]
    top = [(x, n) for x in range(n, -n, -1)]
    left = [(-n, y) for y in range(n, -1, -1)]
    return [mp.atan2(y, x) for x, y in right + top + left]


def define(name: str, value: str | Sequence[str]) -> str:
    if isinstance(value, str):
        return f"#define {name} ({value})" if value[0] == "-" else f"#define {name} {value}"
    lines = textwrap.wrap("{" + ", ".join(value) + "}", width=94)
    return " \\\n    ".join([f"#define {name}", *lines])


def definitions(form: Format) -> str:
    def series(name: str, function: Function, limit: Real, terms: int) -> str:
        coefficients = fit(function, limit, terms, form.round_real)
        return define(name, [form.real((-1) ** k * c) for k, c in enumerate(coefficients)])

    def fixed_series(name: str, function: Function, limit: Real, terms: int) -> str:
        return define(name, [form.fixed(c) for c in fit(function, limit, terms, form.round_fixed)])

    def atan_ratio(x: Real) -> Real:
        return mp.atan(x) / x

    half_pi = form.round_real(mp.pi / 2)
    half_pi_upper = form.round_real(half_pi, form.digits // 2)
    # Rounding can choose the farther multiple of pi/2, which leaves a little more than pi/4.
    sine_limit = mp.pi / 4 * mp.mpf("1.001")
    atan_limit = mp.mpf(1) / ATAN_STEPS
    directions = half_turn_directions()
    return "\n".join(
        [
            define("NKF_PI", form.real(mp.pi)),
            define("NKF_HALF_PI", form.real(half_pi)),
            define("NKF_HALF_PI_EXCESS", form.real(half_pi - mp.pi / 2)),
            define("NKF_HALF_PI_UPPER", form.real(half_pi_upper)),
            define("NKF_HALF_PI_LOWER", form.real(half_pi - half_pi_upper)),
            define("NKF_EXACT_PRODUCT_LIMIT", form.real(mp.ldexp(1, form.digits // 2))),
            define("NKF_QUADRANTS_PER_RADIAN", form.real(2 / mp.pi)),
            define("NKF_QUARTER_PI_SQUARED", form.real((half_pi / 2) ** 2)),
            series("NKF_SINE_SERIES", mp.sinc, sine_limit, form.sine_terms),
            series("NKF_ATAN_SERIES", atan_ratio, atan_limit, form.atan_terms),
            define("NKF_DIRECTIONS", [form.real(angle) for angle in directions]),
            define("NKF_FIXED_QUARTER_PI", form.fixed(mp.pi / 4)),
            fixed_series("NKF_FIXED_SINE_SERIES", mp.sinc, mp.pi / 4, form.sine_terms),
            fixed_series("NKF_FIXED_COSINE_SERIES", mp.cos, mp.pi / 4, form.cosine_terms),
            fixed_series("NKF_FIXED_ATAN_SERIES", atan_ratio, atan_limit, form.atan_terms),
            define("NKF_FIXED_DIRECTIONS", [form.fixed(a) for a in directions[: ATAN_STEPS + 1]]),
            define("NKF_FIXED_TURNS_PER_RADIAN", turns_per_radian(form)),
        ]
    )


def header_text() -> str:
    with mp.workprec(WORKING_BITS):
        return f"""\
/* The constants of the elementary functions. Written by scripts/derive_coefficients.py.
 *
 * A series {{c0, c1, ...}} stands for 1 - x^2 (c0 + c1 x^2 + ...), fitted for least relative error
 * to sin(x)/x or cos(x) up to pi/4, or to atan(x)/x up to 1/NKF_ATAN_STEPS.
 * NKF_HALF_PI exceeds pi/2 by NKF_HALF_PI_EXCESS. It is the sum of its UPPER and LOWER parts,
 * whose products with a whole number below NKF_EXACT_PRODUCT_LIMIT are exact.
 * NKF_FIXED_ constants are fractions of 2^32 in float, and of 2^64 in double, without signs. */
#ifndef NKF_COEFFICIENTS_H
#define NKF_COEFFICIENTS_H

#include "nkf_real.h"

#define NKF_ATAN_STEPS {ATAN_STEPS}

#if NKF_SINGLE
{definitions(SINGLE)}
#else
{definitions(DOUBLE)}
#endif

#endif
"""


if __name__ == "__main__":
    HEADER.write_text(header_text())
