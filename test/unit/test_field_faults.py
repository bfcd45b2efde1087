"""Faults that users of other filter tools have met. Those common to all estimators, such as bad
steps, wrapped bearings and the gate, are in nkf.conformance."""

import math

import numpy as np
import pytest
import sympy
from reference import ExtendedKalman, assert_same_estimate, formula
from support import BASE, ESTIMATORS, EXAMPLES, cc, cli, compiled, execute, shared, write

import nkf
from nkf import Status

GAUSSIAN_ESTIMATORS = ESTIMATORS[:-1]


def scalar_model(process, sensor, extras=()):
    """Everything is dimensionless, with the default variance."""

    def invariant(name, formulas, more):
        parameters = ", ".join(f"{p}: concentration" for p in (*process, *more))
        return (
            f"{name} : invariant({parameters}) = "
            f"{{ {', '.join(f'{k} ~ {v}' for k, v in formulas.items())} }}\n"
        )

    return invariant("process", process, extras) + invariant("measure", sensor, sensor)


def reference_of(process, sensor):
    def parsed(formulas):
        spelt = {k: v.replace("arctan", "atan").replace("ln(", "log(") for k, v in formulas.items()}
        return {name: formula(text) for name, text in spelt.items()}

    return ExtendedKalman(
        parsed(process), parsed(sensor), 1e-6 * np.eye(len(process)), 1e-6 * np.eye(len(sensor))
    )


def one_step(process, sensor, start, extras={}, **options):  # noqa: B006
    ours, theirs = (
        compiled(scalar_model(process, sensor, extras), **options),
        reference_of(process, sensor),
    )
    for one in (ours, theirs):
        one.init(start, 1e-4 * (np.eye(len(start)) + 0.3))
        one.predict(**extras)
    assert_same_estimate(ours, theirs, 1e-11)
    z = theirs.expected() + 1e-3
    assert ours.update(z) is Status.OK
    theirs.update(z)
    assert_same_estimate(ours, theirs, 1e-9)
    return ours


def header_of(filter, folder):
    filter.write(folder)
    return (folder / "filter.h").read_text()


def test_a_linear_model_keeps_signs_inputs_offsets_and_repeated_terms(tmp_path):
    process = {"x": "x - v*h + u*h + x0 + x/2", "v": "v"}
    ours = one_step(process, {"z": "3 - 2*x"}, [1, 2], {"h": 0.1, "u": 7, "x0": 0.25})
    assert "not linear" not in header_of(ours, tmp_path)


@pytest.mark.parametrize("diff", ["forward", "reverse"])
def test_nonlinear_forms_have_the_right_value_and_derivative(diff, tmp_path):
    process = {
        "a": "a * b",
        "b": "b**(1/2)",
        "c": "(c + 2*c)**2",
        "d": "2**0.5 * d",
        "e": "tan(e) + arctan(a) + ln(b)",
        "f": "f**1.7 + 2**a",
    }
    ours = one_step(process, {"z": "a + e"}, [0.3, 0.7, 0.2, 0.9, 0.4, 1.1], diff=diff)
    assert "process  not linear" in header_of(ours, tmp_path)


def test_a_constant_reaches_c_with_all_of_its_digits():
    model = "k : constant = 0.12345678901234567;\n" + scalar_model(
        {"x": "k", "y": "299792458 * y"}, {"z": "x"}
    )
    ours = compiled(model)
    ours.init([0, 1], 1)
    ours.predict()
    assert ours.state.tolist() == [0.12345678901234567, 299792458.0]


def test_awkward_names_clash_with_nothing(tmp_path):
    states = ["p", "z", "S", "P", "int", "time", "y0", "gamma", "I", "class", "θ", "NAN"]
    extras = ["self", "Z", "double", "sin", "errno", "filterInit", "EOF", "new"]
    process = {
        name: f"{name} + cos({name}) * {extra}"
        for name, extra in zip(states, extras * 2, strict=False)
    }
    ours = compiled(scalar_model(process, {"for": "int + class"}, extras))
    ours.init(np.zeros(12), 1)
    ours.predict(**{name: index for index, name in enumerate(extras)})
    assert ours.state.tolist() == [*range(8), *range(4)]
    ours.write(tmp_path)
    user = (
        "#include <complex.h>\n#include <stdio.h>\n#include "
        '<time.h>\n#include "filter.h"\n#include "filter.c"\n'
    )
    cc("-D_GNU_SOURCE", "-fsyntax-only", write(tmp_path, "user.c", user))


@pytest.mark.parametrize("estimator", ["kalman", "joseph", "ud", "information"])
def test_a_target_at_the_radars_origin_gives_a_status(estimator):
    tracker = compiled(shared("models/tracker.nt"), estimator=estimator)
    tracker.init([0, 0, 1, 1], 1)
    assert tracker.update([1, 0.5, 1], "radar_measure") is Status.SINGULAR
    assert tracker.state.tolist() == [0, 0, 1, 1]
    np.testing.assert_allclose(tracker.covariance, np.eye(4))
    assert tracker.update([0.5, 0.5], "lidar_measure") is Status.OK
    assert tracker.update([1, 0.5, 1], "radar_measure") is Status.OK


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_a_missing_reading_may_have_no_prediction(estimator):
    model = """
        process : invariant(x: distance) = { x ~ x + Gaussian(0, 0.01) }
        measure : invariant(x: distance, a: distance, b: distance, beacon: distance) =
            { a ~ x + Gaussian(0, 1), b ~ abs(x - beacon) * x / beacon + Gaussian(0, 1) }"""
    ours = compiled(model, estimator=estimator)
    ours.init([0], 1)
    assert ours.update([1, math.nan], beacon=math.nan) is Status.OK
    np.testing.assert_allclose(
        [ours.state[0], ours.covariance[0, 0]], 0.5, atol=0.1 if estimator == "particle" else 1e-12
    )


def test_edges_of_functions_put_no_nan_in_the_state():
    model = """
        process : invariant(pitch: angle, v: speed3, q: orientation, sine: concentration,
                            rate: angularRate3, dt: time) = {
            pitch ~ arcsin(sine), v ~ v - norm(v) * v * dt / m, q ~ q * rotation(rate * dt)
        }
        measure : invariant(pitch: angle, z: angle) = { z ~ pitch }"""
    ours = compiled(model)
    ours.init([0, 0, 0, 0, 1, 0, 0, 0], 1)
    assert ours.predict(sine=math.nextafter(1, 2), rate=[0, 0, 0], dt=0.1) is Status.OK
    assert ours.state.tolist() == [math.pi / 2, 0, 0, 0, 1, 0, 0, 0]
    np.testing.assert_allclose(
        ours.covariance, np.diag([0, 1, 1, 1, 1, 1, 1]) + 1e-6 * np.eye(7), atol=1e-15
    )
    assert ours.predict(sine=1.5, rate=[0, 0, 0], dt=0.1) is Status.NOT_FINITE
    assert ours.state[0] == math.pi / 2


def test_only_the_branch_taken_has_any_effect():
    model = """
        process : invariant(x: concentration, y: concentration) = { piecewise {
            case sqrt(x**2) > 0 -> { x ~ 1 / sqrt(x**2), y ~ y / x + Gaussian(0, 1 / x**2) },
            otherwise -> { x ~ 3 * x + 1 } } }
        measure : invariant(x: concentration, z: concentration) = { z ~ x }"""
    for diff in ("forward", "reverse"):
        ours = compiled(model, diff=diff)
        ours.init([0, 5], 1)
        assert ours.predict() is Status.OK
        assert ours.state.tolist() == [1, 5]
        assert ours.covariance.tolist() == [[9, 0], [0, 1]]


def test_a_nan_that_only_steers_a_branch_is_reported():
    model = """
        process : invariant(x: distance, u: distance) = { piecewise { case u > 0 -> { x ~ 2 * x } }
        } measure : invariant(x: distance, z: distance) = { z ~ x }"""
    assert compiled(model).predict(u=math.nan) is Status.NOT_FINITE


def test_an_overflowing_covariance_is_refused_whole():
    ours = compiled(EXAMPLES / "gnss_ins.nt", precision="f32")
    before = ours.state, ours.covariance
    assert ours.predict(gyro=[0, 0, 0], accel=[0, 0, 9.80665], dt=1e19) is Status.NOT_FINITE
    np.testing.assert_array_equal(ours.state, before[0])
    np.testing.assert_array_equal(ours.covariance, before[1])


PRECISE = """
    process : invariant(x: distance, v: speed, a: acceleration, dt: time) = {
        derivative x dt ~ v, derivative v dt ~ a, derivative a dt ~ Gaussian(0, 1e-4) }
    measure : invariant(x: distance, v: speed, z: distance, w: distance) = {
        z ~ x + v * 1 s + Gaussian(0, 1e-10), w ~ x + v * 1.001 s + Gaussian(0, 1e-10) }"""


def ill_conditioned(estimator, precision, steps):
    """A tiny step, two precise sensors that almost repeat each other, and a wide prior."""
    ours = compiled(PRECISE, estimator=estimator, precision=precision)
    ours.init([0, 0, 0], 100)
    readings = np.random.default_rng(0).normal(0, 1e-5, (2, steps))
    return ours.replay(np.arange(steps) * 1e-4, {"z": readings[0], "w": readings[1]})


def test_ud_in_float_tracks_double_through_a_million_steps():
    single, double = (ill_conditioned("ud", precision, 1_000_000) for precision in ("f32", "f64"))
    assert (single.status[1:] == Status.OK).all()
    variances = [np.einsum("kii->ki", run.covariances) for run in (single, double)]
    np.testing.assert_allclose(*variances, rtol=0.01)
    assert (np.abs(single.states - double.states) < 0.05 * np.sqrt(variances[1])).all()


@pytest.mark.parametrize("estimator", GAUSSIAN_ESTIMATORS)
def test_variances_stay_positive_in_float_with_a_precise_sensor(estimator):
    model = """
        process : invariant(x: distance, v: speed, dt: time) =
            { derivative x dt ~ v, derivative v dt ~ Gaussian(0, 1) }
        measure : invariant(x: distance, z: distance) = { z ~ x + Gaussian(0, 1e-10) }"""
    ours = compiled(model, estimator=estimator, precision="f32")
    ours.init([0, 0], 100)
    run = ours.replay(
        np.arange(1_000_000) * 1e-4, {"z": np.random.default_rng(0).normal(0, 1e-5, 1_000_000)}
    )
    assert (np.einsum("kii->ki", run.covariances) > 0).all()
    assert run.summary["sensors"]["measure"]["used"] > 999_000
    assert run.covariances[-1, 0, 0] == pytest.approx(3.6e-11, rel=0.05)


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_continuous_noise_grows_alike_at_any_rate(estimator):
    model = """
        process : invariant(x: distance, v: speed, dt: time) =
            { derivative x dt ~ v, derivative v dt ~ Gaussian(mean: 0, var: 3 * m**2 / s**3) }
        measure : invariant(x: distance, z: distance) = { z ~ x + Gaussian(0, 1) }"""
    ours = compiled(model, estimator=estimator)
    for rate in (1, 100):
        ours.init([0, 0], 1e-9)
        for _ in range(2 * rate):
            ours.predict(dt=1 / rate)
        np.testing.assert_allclose(
            ours.covariance, [[8, 6], [6, 6]], rtol=0.15 if estimator == "particle" else 1e-6
        )


@pytest.mark.parametrize(("integrator", "order"), [("euler", 1), ("midpoint", 2), ("rk4", 4)])
def test_each_integrator_follows_the_series_to_its_order(integrator, order):
    model = """
        process : invariant(x: distance, n: concentration, dt: time) =
            { derivative x dt ~ -x * n / s, n ~ n + 1 }
        measure : invariant(x: distance, z: distance) = { z ~ x }"""
    ours = compiled(model, integrator=integrator)
    ours.init([1, 2], 1)
    ours.predict(dt=0.1)
    h = sympy.Symbol("h")
    expected = sympy.exp(-2 * h).series(h, n=order + 1).removeO().subs(h, 0.1)
    np.testing.assert_allclose(ours.state, [float(expected), 3], rtol=1e-14)


def test_every_way_to_declare_noise():
    model = """
        walk : signal = { derivation = distance; uncertainty = Gaussian(mean: 0.5, var: 0.25); }
        sonar : sensor(echo: distance) = {
            uncertainty echo == Gaussian(mean: echo, stdev: 0.1 * echo),
            range echo == [0.2 m, 40 m], erasureToken echo == 16r20 }
        process : invariant(x: walk, y: distance, w: distance) = {
            w ~ Gaussian(mean: 0, stdev: 2 * m),
            x ~ x + w,
            y ~ y * (1 + Gaussian(mean: 0, var: 0.01)) - 3 * w + Gaussian(mean: 0, var: x**2 / 100)
            }
        measure : invariant(y: distance, echo: distance) = { echo ~ y }"""
    ours = compiled(model)
    ours.init([2, 10], 0)
    ours.predict()
    assert ours.state.tolist() == [2.5, 10]
    np.testing.assert_allclose(ours.covariance, [[0.25 + 4, -12], [-12, 1 + 36 + 0.04]])
    for unusable in (0.1, 41, 32, math.inf):
        assert ours.update([unusable]) is Status.OK
        assert ours.state[1] == 10
    ours.update([12])
    assert ours.state[1] == pytest.approx(10 + 2 * 37.04 / 38.04)

    assert ours.noise == {"w": 4, "x": 0.25, "y": 0.01, "y_2": 1, "echo": 1}
    ours.set_noise(w=0, y=0, y_2=2)
    ours.init([2, 10], 0)
    ours.predict()
    np.testing.assert_allclose(ours.covariance, [[0.25, 0], [0, 0.08]])


def test_a_variance_that_turns_negative_is_reported():
    model = """
        process : invariant(x: concentration) = { x ~ x + Gaussian(mean: 0, var: x) }
        measure : invariant(x: concentration, z: concentration) = { z ~ x }"""
    ours = compiled(model)
    ours.init([-1], 5)
    assert ours.predict() is Status.NOT_FINITE


def test_a_gate_costs_an_overconfident_filter_little():
    """The target manoeuvres far more than the model allows, and one reading in 50 is wild."""
    model = """
        process : invariant(x: distance, v: speed, dt: time) =
            { derivative x dt ~ v, derivative v dt ~ Gaussian(0, 1e-4) }
        measure : invariant(x: distance, z: distance) = { z ~ x + Gaussian(0, 0.01) }"""
    t = np.arange(3000) * 0.1
    truth = 5 * np.sin(t / 5)
    z = truth + np.random.default_rng(0).normal(0, 0.1, len(t))
    z[25::50] += 30
    runs = [
        compiled(model, gate=gate).replay(t, {"z": z, "true_x": truth}) for gate in (None, 0.99)
    ]
    rejected = "".join("x" if status == Status.REJECTED else " " for status in runs[1].status[:, 1])
    assert max(map(len, rejected.split())) == 5
    assert runs[1].summary["rmse"]["x"] < runs[0].summary["rmse"]["x"]


def test_a_sample_from_the_past_is_never_fused(tmp_path):
    log = write(tmp_path, "log.csv", "t,gyro,L\n0,0,1\n2,0,1\n1,9,1\n")
    assert "log.csv:4:" in cli("run", EXAMPLES / "pendulum.nt", log, status=1).err

    cli("build", EXAMPLES / "pendulum.nt", "--main", "-o", tmp_path)
    cc(tmp_path / "filter.c", "-lm", "-o", tmp_path / "main")
    done = execute(tmp_path / "main", "L=1", input="2,0,0,0\n1,0,0,9\n")
    assert done.stdout.splitlines() == ["Predict: 2, 0, 0", "Update: 2, 0, 0"]
    assert "<stdin>:2:" in done.stderr


def test_a_constant_beyond_float_is_refused():
    with pytest.raises(nkf.NkfError, match="beyond the range of f32"):
        nkf.compile(
            source=BASE
            + scalar_model({"x": "x * 1e-60 + Gaussian(0, 1)"}, {"z": "x + Gaussian(0, 1)"}),
            precision="f32",
        )
