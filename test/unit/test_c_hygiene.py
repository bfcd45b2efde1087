"""The generated C is clean under the tools that firmware projects run over their code."""

import functools
import shutil

import pytest
from support import BASE, BIN, STRICT, cc, cli, execute, tool, write

MODEL = """
process : invariant(x: distance, v: speed, heading: angle, push: acceleration, dt: time) = {
    derivative x dt ~ v * cos(heading),
    derivative v dt ~ push + Gaussian(mean: 0, var: 0.1),
    piecewise {
        case v > 0 -> { heading ~ wrap(heading + tanh(x / m) / 9 + Gaussian(mean: 0, var: 0.01)) },
        otherwise -> { heading ~ heading + Gaussian(mean: 0, var: 0.02) }
    }
}
radar_measure : invariant(x: distance, heading: angle, reach: distance, bearing: angle) = {
    reach ~ sqrt(x**2 + 4 * m**2) + Gaussian(mean: 0, var: 0.1),
    bearing ~ arctan2(x, 2 * m) - heading + Gaussian(mean: 0, var: 0.1)
}
"""
BUILDS = {
    "plain": "",
    "loops": "--optimize size",
    "float": "--precision f32 --gate 0.99",
    "joseph": "--estimator joseph --dense --math libm --main",
    "ud": "--estimator ud --optimize size --precision f32 --prefix small",
    "information": "--estimator information --optimize speed --diff finite",
    "unscented": "--estimator unscented --optimize size --dense --gate 0.99 --main",
    "particle": "--estimator particle --precision f32",
}
WARNINGS = [*STRICT[1:], "-Wshadow", "-Wconversion", "-Wdouble-promotion", "-Wvla", "-Wundef"]

# Calls everything, with good arguments and bad, and counts the answers that are wrong.
EXERCISE = """
#include <math.h>
#include "filter.h"

int main(void)
{
    static CoreState filter;
    const filterReal start[3] = {0, 1, 0}, wild[] = {NAN, INFINITY, -1e30f, 0, 1000};
    filterReal P[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    int failures = 0;
    for (int i = 0; i < 5; i++) {
        const filterReal Z[2] = {wild[i], wild[(i + 3) % 5]};
        filterInit(&filter, wild + i % 3, P);
        filterPredict(&filter, wild[i], wild[4 - i]);
        filterSetNoise(&filter, i * 3 - 1, wild[i]);
        for (int again = 0; again < 8; again++) {
            filterUpdate(&filter, Z);
        }
        failures += !isnan(filterVariance(&filter, i - 1)) != (i >= 1 && i <= 3);
    }
    failures += filterInit(&filter, start, P) != FILTER_OK;
    for (int i = 0; i < 30; i++) {
        const filterReal Z[2] = {2.5f, i % 4 ? 0.5f : NAN};
        filterPredict(&filter, 0, 0.1f);
        filterUpdate(&filter, Z);
    }
    filterCovariance(&filter, P);
    failures += !(P[0][0] > 0 && filterInnovation(&filter) < 10);
    return failures + (filterSetState(&filter, start) != FILTER_OK);
}
"""

each_build = pytest.mark.parametrize("name", BUILDS)


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    return write(tmp_path_factory.mktemp("model"), "model.nt", BASE + MODEL)


@pytest.fixture(scope="module")
def source(model):
    """The C file of one of the builds, with its headers beside it."""

    @functools.cache
    def build(name):
        cli("build", model, "-o", model.parent / name, *BUILDS[name].split())
        (found,) = (model.parent / name).glob("*.c")
        return found

    return build


def exercise(source, folder):
    """The arguments that make a program of a filter and `EXERCISE`."""
    text = EXERCISE
    if source.stem != "filter":
        text = text.replace("filter", source.stem).replace("CoreState", f"{source.stem}CoreState")
        text = text.replace("FILTER_", f"{source.stem}_FILTER_")
    program = write(folder, "exercise.c", text)
    return ["-DNKF_NO_MAIN", "-I", source.parent, program, source, "-o", folder / "run", "-lm"]


@each_build
@pytest.mark.parametrize("compiler", ["gcc", "clang"])
def test_there_are_no_warnings(source, name, compiler, tmp_path):
    # The driver prints with printf, which takes doubles.
    warnings = WARNINGS + ["-Wno-double-promotion"] * ("--main" in BUILDS[name])
    for level in ("-O0", "-O2"):
        output = ["-c", source(name), "-o", tmp_path / "filter.o"]
        assert execute(tool(compiler), "-std=c99", *warnings, level, *output).stderr == ""


@each_build
def test_it_is_cpp_too(source, name):
    command = [tool("g++"), "-x", "c++", "-std=c++11", *STRICT[1:], "-fsyntax-only", source(name)]
    assert execute(*command).stderr == ""


@each_build
def test_it_runs_under_the_sanitizers(source, name, tmp_path):
    checks = ["-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all"]
    execute(tool("gcc"), *STRICT, *checks, *exercise(source(name), tmp_path))
    assert execute(tmp_path / "run", env={"ASAN_OPTIONS": "detect_leaks=0"}).stderr == ""


@each_build
def test_cppcheck_finds_nothing(source, name):
    checks = ["--enable=warning,performance,portability", "--std=c99", "-DNKF_SOFT_FLOAT=0"]
    assert execute(tool("cppcheck"), "--quiet", *checks, source(name)).stderr == ""


@each_build
def test_it_needs_no_heap_no_stdio_and_no_variables(source, name, tmp_path):
    cc("-DNKF_NO_MAIN", "-fno-stack-protector", "-c", source(name), "-o", tmp_path / "filter.o")
    listing = execute(tool("nm"), "-P", tmp_path / "filter.o").stdout
    kinds = dict(line.split()[:2] for line in listing.splitlines())
    needed = {symbol.lstrip("_").removesuffix("f") for symbol, k in kinds.items() if k == "U"}
    libm = {"sin", "cos", "tanh", "atan2", "sqrt", "exp", "log", "fabs"}
    assert needed <= libm | {"memcpy", "memset", "GLOBAL_OFFSET_TABLE_"}
    assert "T" in kinds.values()
    assert not [symbol for symbol, kind in kinds.items() if kind in "BbCDd"]


@pytest.fixture(scope="module")
def lowered(model):
    """The IR at the end of the pipeline, for some of its options."""
    physics = execute(BIN / "nkf-translate", "--import-newton", model).stdout

    @functools.cache
    def lower(options):
        return execute(BIN / "nkf-opt", "-p", f"nkf-pipeline{{{options}}}", input=physics).stdout

    return lower


@pytest.mark.parametrize(
    "options", ["gate=0.99", "estimator=ud optimize=size", "estimator=particle precision=f32"]
)
def test_the_lowered_ir_is_upstream_mlir(lowered, options):
    assert "@filterPredict" in execute(tool("mlir-opt-19"), input=lowered(options)).stdout


def test_one_translation_unit_builds_alone(lowered, tmp_path):
    ir = lowered("estimator=ud optimize=size")
    unit = write(tmp_path, "filter.c", execute(BIN / "nkf-translate", "--emit-c", input=ir).stdout)
    assert '#include "' not in unit.read_text()
    cc("-c", unit, "-o", tmp_path / "filter.o")


def test_fast_math_is_refused(source):
    refusal = cc("-ffast-math", "-fsyntax-only", source("plain"), status=1).stderr
    assert "The filter's guards cannot work under -ffast-math" in refusal


@pytest.mark.parametrize(
    "flags",
    [
        "-funsafe-math-optimizations",
        "-ffast-math -fno-finite-math-only",
        "-fno-honor-nans",
        "-fno-honor-infinities",
    ],
)
def test_parts_of_fast_math_that_have_no_macro_are_refused(source, flags, tmp_path):
    command = [tool("clang"), "-O1", *flags.split(), "-c", source("plain"), "-o", tmp_path / "f.o"]
    assert "The filter's guards cannot work" in execute(*command, status=1).stderr
    execute(*command, "-fno-fast-math")


def test_constants_cut_to_float_are_refused_in_f64(source):
    command = [tool("gcc"), "-fsingle-precision-constant", "-fsyntax-only"]
    assert "nkf_needs_double_constants" in execute(*command, source("plain"), status=1).stderr
    execute(*command, source("float"))


def test_a_unity_build_of_two_precisions_is_refused(source, tmp_path):
    text = "".join(f'#include "{source(name)}"\n' for name in ("plain", "ud"))
    refusal = cc("-fsyntax-only", write(tmp_path, "unity.c", text), status=1).stderr
    assert "must be compiled as separate files" in refusal


def test_filters_of_two_precisions_share_a_program(model, source, tmp_path):
    cli("build", model, "-o", tmp_path, "--prefix", "large", "--optimize", "size")
    shutil.copytree(source("ud").parent, tmp_path, dirs_exist_ok=True)
    program = """
    #include <stdio.h>
    #include "large.h"
    #include "small.h"
    #define RUN(f) {                                                 \\
        f##CoreState filter;                                         \\
        const f##Real S[3] = {0, 1, 0};                              \\
        f##Real P[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};         \\
        f##Init(&filter, S, P);                                      \\
        f##Predict(&filter, 0, 0.5f);                                \\
        printf("%d %g ", (int)sizeof S[0], filter.S[f##_STATE_x_0]); \\
    }
    int main(void) { RUN(large) RUN(small) return 0; }
    """
    write(tmp_path, "both.c", program)
    cc(*tmp_path.glob("*.c"), "-o", tmp_path / "both", "-lm")
    assert execute(tmp_path / "both").stdout == "8 0.5 4 0.5 "


def test_kernels_can_come_from_outside(source, tmp_path):
    kernels = """
    #define NKF_SINGLE 0
    #include <stdio.h>
    #include "nkf_kernels.h"

    void nkf_fill(double *out, double value, int count) { while (count--) out[count] = value; }
    void nkf_copy(double *out, const double *a, int n) { while (n--) out[n] = a[n]; }
    void nkf_add(double *out, double scale, const double *a, int count)
    {
        while (count--) out[count] += scale * a[count];
    }
    void nkf_multiply(double *out, double scale, const double *a, const double *b,
                      int rows, int inner, int columns, int transposed)
    {
        putchar('*');
        for (int at = 0; at < rows * columns * inner; at++) {
            const int k = at % inner, j = at / inner % columns, i = at / inner / columns;
            out[i * columns + j] +=
                scale * a[i * inner + k] * b[transposed ? j * inner + k : k * columns + j];
        }
    }
    """
    arguments = ["-DNKF_EXTERNAL_KERNELS", *exercise(source("loops"), tmp_path)]
    assert "nkf_multiply_f64" in cc(*arguments, status=1).stderr
    cc(write(tmp_path, "kernels.c", kernels), *arguments)
    assert "*" in execute(tmp_path / "run").stdout
