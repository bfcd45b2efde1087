"""The integer multiply-add of c_runtime/nkf_fma.h, against exact fractions."""

import ctypes
import itertools
import os
import subprocess
from fractions import Fraction

import numpy as np
import pytest
from support import ROOT, STRICT

SAMPLES = int(os.environ.get("NKF_ELEMENTARY_SAMPLES", "1000"))
SOURCE = """
#include "nkf_fma.h"

void each(int count, nkf_real *out, const nkf_real *a, const nkf_real *b, const nkf_real *c)
{
    for (int i = 0; i < count; i++)
        out[i] = i % 2 ? nkf_fma(a[i], b[i], c[i]) : nkf_fms(-a[i], b[i], c[i]);
}
"""

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


@pytest.fixture(scope="module", params=[np.float32, np.float64])
def real(request):
    return request.param


@pytest.fixture(scope="module", params=[0, 32, 64], ids="{}-bit products".format)
def fma(request, real, tmp_path_factory):
    path = tmp_path_factory.mktemp("fma") / "fma.so"
    target = ["-DNKF_SOFT_FLOAT=1", f"-DNKF_PRODUCT_BITS={request.param}"]
    flags = [*STRICT, "-Wconversion", "-O2", "-ffp-contract=off", "-shared", "-fPIC", *target]
    single = f"-DNKF_SINGLE={int(real is np.float32)}"
    command = ["cc", *flags, single, "-I", ROOT / "c_runtime", "-o", path, "-xc", "-"]
    subprocess.run(command, input=SOURCE, text=True, check=True)
    library = ctypes.CDLL(str(path))

    def call(*arguments):
        arrays = [np.ascontiguousarray(argument, real) for argument in arguments]
        out = np.empty_like(arrays[0])
        library.each(len(out), out.ctypes, *(array.ctypes for array in arrays))
        return out

    return call


def spread(rng, real, octaves):
    return (rng.normal(size=SAMPLES) * 2 ** rng.uniform(-octaves, octaves, SAMPLES)).astype(real)


@pytest.mark.parametrize("addend", ["alike", "far", "cancelling"])
def test_error_is_within_the_stated_bound(fma, real, addend):
    rng, info = np.random.default_rng(1), np.finfo(real)
    a, b = spread(rng, real, 4), spread(rng, real, 4)
    c = {
        "alike": a * b * spread(rng, real, 2),
        "far": spread(rng, real, 70),
        "cancelling": -a * b * (1 + spread(rng, real, 12) * info.eps),
    }[addend]
    actual = fma(a, b, c)
    for numbers in zip(a, b, c, actual, np.spacing(abs(actual)), strict=True):
        x, y, z, result, ulp = (Fraction(float(number)) for number in numbers)
        slack = Fraction(float(info.eps)) / 32 * max(abs(x * y), abs(z))
        assert abs(result - (x * y + z)) <= ulp / 2 + slack


def test_whole_numbers_are_exact_and_ties_go_to_even(fma, real):
    rng, digits = np.random.default_rng(2), np.finfo(real).nmant + 1
    a, b = rng.integers(-(2 ** (digits // 2)), 2 ** (digits // 2), (2, SAMPLES)).astype(real)
    for c in (rng.integers(-(2**digits), 2**digits, SAMPLES).astype(real), -a * b, 1 - a * b):
        np.testing.assert_array_equal(fma(a, b, c), a * b + c)
    odd_and_even = real(2 ** (digits - 1)) + np.arange(4, dtype=real)
    halfway = fma(np.full(4, 0.25), np.full(4, 2), odd_and_even)
    np.testing.assert_array_equal(halfway - odd_and_even[0], [0, 2, 2, 4])


def test_special_values_and_the_ends_of_the_range(fma, real):
    info = np.finfo(real)
    margins = [info.minexp + info.bits, 0, info.maxexp - info.bits]
    powers = [2.0 ** (margin + offset) for margin in margins for offset in range(-3, 4)]
    sizes = [0, info.smallest_subnormal, info.tiny, info.max, np.inf, np.nan, *powers]
    values = np.array([*sizes, *np.negative(sizes)], real)
    a, b, c = np.transpose(list(itertools.product(values, repeat=3)))
    actual, expected = fma(a, b, c), a * b + c
    np.testing.assert_array_equal(actual, expected)
    zeros = expected == 0
    np.testing.assert_array_equal(np.signbit(actual[zeros]), np.signbit(expected[zeros]))
