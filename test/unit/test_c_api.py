"""The generated C as firmware uses it, and as programs for the original compiler do."""

import numpy as np
import pytest
from reference import ExtendedKalman, formula
from support import BASE, ESTIMATORS, EXAMPLES, cc, cli, execute, shared, write

CART = """
    process : invariant(x: distance, v: speed, dt: time, unused: mass) = {
        x ~ x + v * dt + Gaussian(0, 0.1), v ~ v + Gaussian(0, 0.2) }
    measure : invariant(x: distance, v: speed, a: distance, b: speed) = {
        a ~ x + Gaussian(0, 0.3), b ~ v + Gaussian(0, 0.4) }"""


def run_program(folder, body, includes='#include "filter.h"', sources=("filter.c",)):
    """Runs C that prints numbers with SHOW, and gives them."""
    text = f"""#include <math.h>\n#include <stdio.h>\n#include <string.h>\n{includes}
        #define SHOW(x) printf("%.17g ", (double)(x))
        int main(void) {{ {body} return 0; }}\n"""
    app = write(folder, "app.c", text)
    cc("-I", folder, app, *(folder / name for name in sources), "-lm", "-o", folder / "app")
    return [float(number) for number in execute(folder / "app").stdout.split()]


def build(folder, *options, model=CART):
    return cli("build", write(folder, "cart.nt", BASE + model), "-o", folder, *options)


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_accessors_and_injection(estimator, tmp_path):
    build(tmp_path, "--estimator", estimator)
    shown = run_program(
        tmp_path,
        """
        static CoreState f;
        const filterReal start[STATE_DIMENSION] = {1, 2}, moved[] = {5, 6}, bad[] = {NAN, 0};
        const filterReal z[MEASURE_DIMENSION] = {7, NAN};
        filterReal P0[2][2] = {{4, 1}, {1, 3}}, negative[2][2] = {{1, 0}, {0, -1}}, P[2][2];
        SHOW(filterInit(&f, start, negative)); SHOW(f.S[0]); SHOW(filterVariance(&f, STATE_v_0));
        SHOW(filterInit(&f, start, P0)); SHOW(filterVariance(&f, 0)); SHOW(filterVariance(&f, 1));
        SHOW(isnan(filterVariance(&f, 2)) && isnan(filterVariance(&f, -1)));
        SHOW(filterSetState(&f, bad)); SHOW(filterSetState(&f, moved)); SHOW(f.S[STATE_v_0]);
        filterCovariance(&f, P); SHOW(P[0][1]); SHOW(P[1][0]);
        SHOW(filterSetNoise(&f, NOISE_a, -1)); SHOW(filterSetNoise(&f, NOISE_DIMENSION, 1));
        SHOW(filterSetNoise(&f, NOISE_a, 4));
        SHOW(filterUpdate_measure(&f, z)); SHOW(f.S[STATE_x_0]); SHOW(filterInnovation(&f));
        SHOW(filterReset(&f, start, negative)); SHOW(filterReset(&f, start, P0)); SHOW(f.S[0]);""",
    )
    expected = [3, 0, 1, 0, 4, 3, 1, 3, 0, 6, 1, 1, 3, 3, 0, 0, 6, 0.5, 3, 0, 1]
    np.testing.assert_allclose(shown, expected, atol=0.15 if estimator == "particle" else 1e-12)


def test_a_failed_call_changes_not_one_byte(tmp_path):
    build(tmp_path)
    body = """
        CoreState f, before;
        const filterReal start[] = {1, 2}, z[] = {1, INFINITY};
        filterReal P0[2][2] = {{4, 1}, {1, 3}};
        filterInit(&f, start, P0);
        before = f;
        SHOW(filterPredict(&f, -1, 0) == FILTER_BAD_STEP);
        SHOW(filterUpdate(&f, z) == FILTER_BAD_READING);
        SHOW(memcmp(&f, &before, sizeof f));"""
    assert run_program(tmp_path, body) == [1, 1, 0]


def test_each_sensor_counts_its_readings_from_zero(tmp_path):
    cli("build", EXAMPLES / "turning_car.nt", "-o", tmp_path)
    names = (
        "MEASURE_lidar_y_0 MEASURE_radar_range_0 MEASURE_DIMENSION_lidar_measure MEASURE_DIMENSION"
    )
    assert run_program(tmp_path, "".join(f"SHOW({name});" for name in names.split())) == [
        1,
        0,
        2,
        3,
    ]
    assert "filterUpdate(" not in (tmp_path / "filter.h").read_text()


def test_the_header_gives_units_and_takes_vectors_as_const_arrays(tmp_path):
    cli("build", EXAMPLES / "drone.nt", "-o", tmp_path, "--prefix", "drone")
    header = " ".join((tmp_path / "drone.h").read_text().split())
    for text in (
        "drone_STATE_velocity_2 = 5, /* m/s */",
        "drone_COVARIANCE_DIMENSION = 9",
        "drone_MEASURE_air_0 = 0, /* Pa */",
        "gyro In rad/s.",
        (
            "dronePredict(droneCoreState *self, const droneReal gyro[3], "
            "const droneReal accel[3], droneReal dt);"
        ),
    ):
        assert text in header


@pytest.mark.parametrize(
    "flags", [[], ["--auto-diff"], ["--estimator", "unscented"], ["--optimize", "size"]]
)
def test_a_program_for_the_original_writes_full_matrices_between_steps(flags, tmp_path):
    model = write(tmp_path, "cart.nt", BASE + CART)
    cli(
        "build",
        f"--estimator-synthesis={tmp_path}/cart.c",
        "--process=process",
        "--measurement=measure",
        *flags,
        model,
    )
    body = """
        CoreState cs;
        enum filterCoreStateIdx last = STATE_v_0;
        double S0[STATE_DIMENSION] = {1, 2}, P0[STATE_DIMENSION][STATE_DIMENSION] = {{4, 1}, {1,
        3}}; double Z[MEASURE_DIMENSION] = {2, 1}; filterInit(&cs, S0, P0); SHOW(cs.Q[last][last]);
        SHOW(cs.Q[0][1]); SHOW(cs.R[MEASURE_a_0][MEASURE_a_0]); cs.Q[0][1] = cs.Q[1][0] = 0.05;
        cs.R[0][1] = cs.R[1][0] = -0.2; filterPredict(&cs, 0.5, 0); cs.P[0][0] += 1;
        filterUpdate(&cs, Z); SHOW(cs.S[0]); SHOW(cs.S[1]); SHOW(cs.P[0][0]); SHOW(cs.P[0][1]);
        SHOW(cs.P[1][0]); SHOW(cs.P[1][1]);"""
    shown = run_program(tmp_path, body, '#define NKF_NO_MAIN\n#include "cart.c"', ())
    process, sensor = (
        {"x": formula("x + v * dt"), "v": formula("v")},
        {"a": formula("x"), "b": formula("v")},
    )
    theirs = ExtendedKalman(process, sensor, [[0.1, 0.05], [0.05, 0.2]], [[0.3, -0.2], [-0.2, 0.4]])
    theirs.init([1, 2], [[4, 1], [1, 3]])
    theirs.predict(dt=0.5)
    theirs.P[0, 0] += 1
    theirs.update(np.array([2, 1]))
    np.testing.assert_allclose(shown, [0.2, 0, 0.3, *theirs.x, *theirs.P.flat], rtol=1e-12)


def test_the_driver_filters_rows_as_the_original_does(tmp_path):
    choice = ("--process=pendulum_ideaL_process", "--measurement=pendulum_measure", "--auto-diff")
    cli(
        "build",
        f"--estimator-synthesis={tmp_path}/one.c",
        *choice,
        shared("corpus/invariants/Pendulum.nt"),
    )
    cc(tmp_path / "one.c", "-lm", "-o", tmp_path / "one")
    assert "standard input" in execute(tmp_path / "one", "L=1", "log.csv", status=2).stderr
    lines = execute(
        tmp_path / "one", "L=0.5", input="t,a,b,z\n0.1,9,9,0.5\r\n0.3, 9, 9, -0.25\n\n"
    ).stdout.splitlines()

    process = {"a": formula("a + w * dt"), "w": formula("w - 9.80665 / 0.5 * sin(a) * dt")}
    theirs, expected = ExtendedKalman(process, {"z": formula("w")}, 1e-6 * np.eye(2), [[1e-6]]), []
    theirs.init([0, 0], [[100, 1], [1, 100]])
    for t, dt, z in ((0.1, 0.1, 0.5), (0.3, 0.2, -0.25)):
        theirs.predict(dt=dt)
        expected.append([t, *theirs.x])
        theirs.update(np.array([z]))
        expected.append([t, *theirs.x])
    assert [line.split(":")[0] for line in lines] == ["Predict", "Update"] * 2
    np.testing.assert_allclose(
        [[float(x) for x in line.split(":")[1].split(",")] for line in lines], expected, atol=1e-9
    )
    assert "L=VALUE" in execute(tmp_path / "one", input="", status=2).stderr
    assert "<stdin>:1:" in execute(tmp_path / "one", "L=1", input="1,2\n", status=1).stderr


def test_a_failed_build_leaves_the_old_files(tmp_path):
    build(tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.glob("*.[ch]")}
    broken = write(tmp_path, "cart.nt", BASE + CART.replace("v * dt", "v"))
    assert "cart.nt:5:" in cli("build", broken, "-o", tmp_path, status=1).err
    assert {path: path.read_bytes() for path in tmp_path.glob("*.[ch]")} == before


@pytest.mark.parametrize(
    "options", [["--prefix", "a b"], ["--prefix", "../x"], ["--gate", "1"], ["--diff", "x"]]
)
def test_bad_options_are_wrong_usage(options, tmp_path):
    assert (
        "rror"
        in cli("build", EXAMPLES / "pendulum.nt", "-o", tmp_path / "out", *options, status=2).err
    )
    assert not (tmp_path / "out").exists()


def test_an_unclear_process_lists_the_candidates(tmp_path):
    message = cli("build", shared("corpus/invariants/Pendulum.nt"), "-o", tmp_path, status=1).err
    assert "'pendulum_ideaL_process', 'pendulum_damped_process'" in message


@pytest.mark.parametrize("estimator", ["kalman", "unscented"])
def test_a_written_noise_that_is_not_valid_is_refused(estimator, tmp_path):
    build(tmp_path, "--dense", "--estimator", estimator)
    body = """
        static CoreState f;
        const filterReal start[] = {1, 2}, z[] = {1, 2};
        filterReal P0[2][2] = {{4, 1}, {1, 3}};
        filterInit(&f, start, P0);
        f.Q[1][0] = NAN; SHOW(filterPredict(&f, 1, 0));
        f.Q[1][0] = 0; f.Q[0][0] = -100; SHOW(filterPredict(&f, 1, 0));
        f.R[1][1] = -1; SHOW(filterUpdate(&f, z));
        SHOW(f.P[0][0]);
        f.Q[0][0] = 0; SHOW(filterPredict(&f, 0, 0));"""
    assert run_program(tmp_path, body) == [3, 3, 3, 4, 0]


def test_a_reading_with_two_indices_has_no_plain_name(tmp_path):
    other = """
    other_measure : invariant(x: distance, v: speed, a: distance, b: speed, c: speed) = {
        a ~ x + Gaussian(0, 1), c ~ v + Gaussian(0, 1), b ~ v + Gaussian(0, 1) }"""
    build(tmp_path, model=CART + other)
    names = ["a_0", "other_measure_a_0", "measure_b_0", "other_measure_b_0"]
    assert run_program(tmp_path, "".join(f"SHOW(MEASURE_{n});" for n in names)) == [0, 0, 1, 2]
    assert "MEASURE_b_0" not in (tmp_path / "filter.h").read_text()
