"""The elementary functions of c_runtime/, compiled for the host and compared with references.

With `-s` the tests print the errors they find. NKF_ELEMENTARY_SAMPLES sets the size of each sample.
"""

import ctypes
import itertools
import os
import runpy
import subprocess
from pathlib import Path

import numpy as np
import pytest
from mpmath import mp

ROOT = Path(__file__).resolve().parents[2]
SAMPLES = int(os.environ.get("NKF_ELEMENTARY_SAMPLES", "10000"))
WARNINGS = "-Wall -Wextra -pedantic -Werror -Wdouble-promotion -Wshadow -Wconversion"
VARIANTS = {"plain": "-DNKF_HAS_FMA=0", "fma": "-DNKF_HAS_FMA=1", "soft": "-DNKF_SOFT_FLOAT=1"}

SOURCE = """
#include "nkf_atan.h"
#include "nkf_sqrt.h"
#include "nkf_trig.h"
#include "nkf_wrap.h"

#define EACH(name, statement) \\
    void each_##name(int count, nkf_real *out, const nkf_real *a, const nkf_real *b) \\
    { \\
        nkf_real other = 0; \\
        for (int i = 0; i < count; i++) statement; \\
        (void)other, (void)b; \\
    }

EACH(sin, out[i] = nkf_sin(a[i]))
EACH(cos, out[i] = nkf_cos(a[i]))
EACH(paired_sin, nkf_sincos(a[i], &out[i], &other))
EACH(paired_cos, nkf_sincos(a[i], &other, &out[i]))
EACH(tried_sin, if (!nkf_try_sincos(a[i], &out[i], &other)) out[i] = 2)
EACH(atan, out[i] = nkf_atan(a[i]))
EACH(atan2, out[i] = nkf_atan2(a[i], b[i]))
EACH(sqrt, out[i] = nkf_sqrt(a[i]))
EACH(wrap, out[i] = nkf_wrap(a[i]))
"""

# The arguments with the largest errors that longer searches have found.
WORST_ANGLES = [0.78854364156723022, 0.78704696893692017, 944.83391064395119, 2.3504812140159133]
WORST_POINTS = [
    (0.32557767629623413, 1.31561279296875),
    (0.40250092744827271, 1.6264673471450806),
    (0.46441006460423939, 1.8876501434741608),
]

# Overflow and NaN are part of the subject.
pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


class Build:
    """The headers as a shared library, in one precision and variant."""

    def __init__(self, real, variant, directory):
        self.real = real
        self.info = np.finfo(real)
        self.name = f"{real.__name__} {variant}"
        self.max_ulp = 0.7 if variant == "soft" else 2
        library = directory / "elementary.so"
        flags = (
            f"-std=c99 -O2 {WARNINGS} {VARIANTS[variant]} -DNKF_SINGLE={int(real is np.float32)}"
        )
        command = ["cc", *flags.split(), "-I", ROOT / "c_runtime", "-shared", "-fPIC"]
        subprocess.run(
            [*command, "-o", library, "-xc", "-", "-lm"], input=SOURCE, text=True, check=True
        )
        self.library = ctypes.CDLL(str(library))

    def call(self, function, *arguments):
        arrays = [np.ascontiguousarray(argument, self.real) for argument in arguments]
        out = np.empty_like(arrays[0])
        entry = getattr(self.library, f"each_{function}")
        entry(len(out), out.ctypes, arrays[0].ctypes, arrays[-1].ctypes)
        return out

    def array(self, *parts):
        return np.concatenate(parts).astype(self.real)

    def any_finite(self, rng):
        """Random bit patterns, so that every exponent is as likely as any other."""
        values = np.frombuffer(rng.bytes(SAMPLES * self.info.bits // 8), self.real)
        return np.where(np.isfinite(values), values, 1)

    def with_neighbours(self, values):
        """The finite values, the numbers next to them, and the negatives of all those."""
        values = self.array(values)
        values = self.array(values, np.nextafter(values, 0), np.nextafter(values, np.inf))
        values = values[np.isfinite(values)]
        return self.array(values, -values)

    def extremes(self):
        info = self.info
        return self.with_neighbours([info.smallest_subnormal, info.tiny, info.eps, 1, info.max])

    def check_error(self, label, actual, expected, max_ulp):
        """`expected` is a long double array."""
        _, exponent = np.frexp(np.maximum(abs(expected), self.info.tiny))
        error = np.ldexp(abs(actual - expected), self.info.nmant + 1 - exponent).max()
        print(f"\n{self.name} {label}: {error:.3f} ulp", end="")
        assert error < max_ulp


@pytest.fixture(
    scope="module",
    params=itertools.product([np.float32, np.float64], VARIANTS),
    ids=lambda param: f"{param[0].__name__}-{param[1]}",
)
def build(request, tmp_path_factory):
    return Build(*request.param, tmp_path_factory.mktemp("elementary"))


@pytest.fixture
def rng():
    return np.random.default_rng(1)


@pytest.fixture
def wide(build):
    """Converts to long double, in which numpy gives the references."""
    if np.finfo(np.longdouble).nmant < build.info.nmant + 10:
        pytest.skip("long double is too narrow on this host to be a reference")
    return lambda values: values.astype(np.longdouble)


def assert_identical(actual, expected):
    """Equal, with the same sign of zero. Any NaN matches any other."""
    np.testing.assert_array_equal(actual, expected)
    numbers = ~np.isnan(expected)
    np.testing.assert_array_equal(np.signbit(actual[numbers]), np.signbit(expected[numbers]))


def closest_to_quadrants(info):
    """For each exponent, a number very close to a multiple of pi/2, from a continued fraction."""
    digits = info.nmant + 1
    scale = 1 << (info.maxexp + 4 * digits)
    with mp.workprec(info.maxexp + 5 * digits):
        quadrants_per_radian = int(2 / mp.pi * scale)
    for exponent in range(1 - digits, info.maxexp - digits + 1):
        denominator = scale << digits
        numerator = (quadrants_per_radian << (exponent + digits)) % denominator
        previous, mantissa = 0, 1
        while (following := denominator // numerator * mantissa + previous) < 1 << digits:
            previous, mantissa = mantissa, following
            numerator, denominator = denominator % numerator, numerator
        yield float(mp.ldexp(mantissa, exponent))


def angles(build, rng):
    closest = np.array(list(closest_to_quadrants(build.info)))
    odd_octants = (2 * rng.integers(-2000, 2000, SAMPLES) + 1) * np.pi / 4
    return build.array(
        rng.uniform(-2.4, 2.4, SAMPLES),
        rng.uniform(-10, 10, SAMPLES),
        2 ** rng.uniform(-30, 30, SAMPLES),
        odd_octants + rng.uniform(-0.03, 0.03, SAMPLES),
        build.any_finite(rng),
        build.with_neighbours(np.arange(1, 400) * np.pi / 4),
        build.with_neighbours(np.concatenate([closest, closest[:-2] * 4])),
        build.extremes(),
        WORST_ANGLES,
    )


def test_the_header_holds_the_derived_coefficients():
    script = runpy.run_path(str(ROOT / "scripts" / "derive_coefficients.py"))
    assert script["HEADER"].read_text() == script["header_text"]()


def test_sine_and_cosine_error(build, rng, wide):
    x = angles(build, rng)
    build.check_error("sin", build.call("sin", x), np.sin(wide(x)), build.max_ulp)
    build.check_error("cos", build.call("cos", x), np.cos(wide(x)), build.max_ulp)


@pytest.mark.parametrize("function", ["sin", "cos"])
def test_reduction_agrees_with_mpmath_where_it_cancels_most(build, function):
    x = build.array(list(closest_to_quadrants(build.info)))
    with mp.workprec(100):
        for angle, actual in zip(x.tolist(), build.call(function, x).tolist(), strict=True):
            assert abs(actual / getattr(mp, function)(angle) - 1) < float(build.info.eps)


def test_sincos_agrees_with_sin_and_cos(build, rng):
    x = angles(build, rng)
    assert_identical(build.call("paired_sin", x), build.call("sin", x))
    assert_identical(build.call("paired_cos", x), build.call("cos", x))


def test_try_sincos_takes_the_usual_angles(build, rng):
    x = angles(build, rng)
    tried = build.call("tried_sin", x)
    taken = tried != 2
    assert taken[abs(x) < 2.356].all()
    assert_identical(tried[taken], build.call("sin", x[taken]))


def test_sine_and_cosine_special_values(build):
    tiny, nan = build.info.smallest_subnormal, np.nan
    x = build.array([0.0, -0.0, tiny, -tiny, np.inf, -np.inf, nan])
    assert_identical(build.call("sin", x), build.array([0.0, -0.0, tiny, -tiny, nan, nan, nan]))
    assert_identical(build.call("cos", x), build.array([1, 1, 1, 1, nan, nan, nan]))


def test_atan2_error(build, rng, wide):
    edges = build.array(build.extremes(), build.with_neighbours(np.arange(1, 9) / 8))
    run = rng.uniform(1, 2, SAMPLES)
    subnormal_scale = float(build.info.tiny)
    points = [
        rng.normal(size=(2, SAMPLES)),
        rng.normal(size=(2, SAMPLES)) * subnormal_scale,
        [run * rng.uniform(0.1, 0.27, SAMPLES), run],
        [build.any_finite(rng), build.any_finite(rng)],
        np.reshape(np.meshgrid(edges, edges), (2, -1)),
        np.transpose(WORST_POINTS),
    ]
    y, x = np.hstack(points).astype(build.real)
    expected = np.arctan2(wide(y), wide(x))
    build.check_error("atan2", build.call("atan2", y, x), expected, build.max_ulp)


def test_atan_error(build, rng, wide):
    x = build.array(rng.standard_cauchy(SAMPLES), build.any_finite(rng), build.extremes())
    build.check_error("atan", build.call("atan", x), np.arctan(wide(x)), build.max_ulp)


def test_arctangent_special_values(build):
    special = build.array([0.0, -0.0, np.inf, -np.inf, np.nan])
    others = build.array(special, build.extremes())
    first, second = np.reshape(np.meshgrid(special, others), (2, -1))
    for y, x in [(first, second), (second, first)]:
        expected = np.arctan2(y, x, dtype=np.float64).astype(build.real)
        assert_identical(build.call("atan2", y, x), expected)
    expected = build.array([0.0, -0.0, np.pi / 2, -np.pi / 2, np.nan])
    assert_identical(build.call("atan", special), expected)


def test_sqrt_is_correctly_rounded(build, rng):
    roots = build.array(rng.uniform(1, 2, SAMPLES))
    x = build.array(
        build.any_finite(rng),
        rng.uniform(0, float(build.info.tiny), SAMPLES),
        build.with_neighbours(roots * roots),
        build.with_neighbours(roots * np.nextafter(roots, 2)),  # roots close to a tie
        build.with_neighbours(np.arange(100)),
        build.extremes(),
        [np.inf, -np.inf, np.nan],
    )
    assert_identical(build.call("sqrt", x), np.sqrt(x))


def test_wrap_error(build, rng, wide):
    pi = build.real(np.pi)
    x = angles(build, rng)
    x = x[abs(x) != pi]
    actual = build.call("wrap", x)
    assert ((-pi < actual) & (actual <= pi)).all()
    missed_by = np.arctan2(np.sin(wide(x) - wide(actual)), np.cos(wide(x) - wide(actual)))
    assert (abs(missed_by) <= 2 * wide(np.spacing(np.minimum(abs(x), 1e30)))).all()


def test_wrap_keeps_an_angle_in_range(build, rng):
    pi = build.real(np.pi)
    x = build.array(angles(build, rng), [0.0, -0.0])
    x = x[(-pi < x) & (x <= pi)]
    assert_identical(build.call("wrap", x), x)


def test_wrap_special_values(build):
    actual = build.call("wrap", [np.pi, -np.pi, np.inf, -np.inf, np.nan])
    assert_identical(actual, build.array([np.pi, np.pi, np.nan, np.nan, np.nan]))
