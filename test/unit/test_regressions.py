"""Small models that were once compiled wrongly."""

import math

import numpy as np
import pytest
from support import BASE, ESTIMATORS, cli, compiled, write

from nkf import NkfError, Status

KALMAN_FORMS = ESTIMATORS[:4]
WALK = """
process : invariant(x: distance, y: distance) = {
    x ~ x + Gaussian(mean: 0, var: 1), y ~ y + Gaussian(mean: 0, var: 1)
}
"""


def started(model, state, **options):
    built = compiled(model, **options)
    built.init(state, 1)
    return built


@pytest.mark.parametrize("estimator", KALMAN_FORMS)
def test_a_reading_that_is_erased_or_out_of_range_is_left_out_beside_a_good_one(estimator):
    sensor = """
    chip : sensor(out: distance) = { range out == [-3 * m, 3 * m], erasureToken out == 2 }
    limited : signal = { sensor = chip; derivation = distance; }
    measure : invariant(x: distance, y: distance, a: limited, b: distance) = {
        a ~ x + Gaussian(mean: 0, var: 1), b ~ y + Gaussian(mean: 0, var: 1)
    }
    """
    built = compiled(WALK + sensor, estimator=estimator)
    for unusable in (2, 4):
        built.init([0, 0], 1)
        assert built.update([unusable, 1]) is Status.OK
        assert built.state == pytest.approx([0, 0.5])
        assert built.covariance == pytest.approx(np.diag([1, 0.5]))


@pytest.mark.parametrize("estimator", ["kalman", "ud"])
def test_a_missing_reading_with_correlated_noise_is_not_counted(estimator):
    sensor = """
    measure : invariant(x: distance, y: distance, a: distance, b: distance, w: distance) = {
        w ~ Gaussian(mean: 0, var: 1),
        a ~ x + w + Gaussian(mean: 0, var: 1), b ~ y + w + Gaussian(mean: 0, var: 1)
    }
    """
    library = started(WALK + sensor, [0, 0], estimator=estimator)._library
    trace = library.replay(np.zeros(1), np.array([[math.nan, 3]]))
    assert trace.statistics[0, 0] == pytest.approx([3, 1, math.log(3)])


@pytest.mark.parametrize("estimator", [*KALMAN_FORMS, "unscented"])
def test_an_infinite_variance_of_a_reading_changes_nothing(estimator):
    sensor = """
    measure : invariant(x: distance, z: distance, spread: area) = {
        z ~ x + Gaussian(mean: 0, var: spread)
    }
    """
    built = started(WALK + sensor, [0, 0], estimator=estimator)
    built.update([1], spread=math.inf)
    assert built.state == pytest.approx([0, 0])
    assert built.covariance == pytest.approx(np.eye(2))


@pytest.mark.parametrize("diff", ["forward", "reverse"])
def test_a_half_power_above_one_has_a_slope_at_zero(diff):
    model = """
    process : invariant(x: angle) = { x ~ x - abs(x)**1.5 + Gaussian(mean: 0, var: 1) }
    measure : invariant(x: angle, z: angle) = { z ~ x + Gaussian(mean: 0, var: 1) }
    """
    built = started(model, [0], diff=diff)
    assert built.predict() is Status.OK
    assert built.covariance == pytest.approx(2)


def test_a_finite_difference_does_not_see_the_cut_of_arctan2():
    model = """
    process : invariant(x: concentration) = { x ~ arctan2(x, -1) + Gaussian(mean: 0, var: 1) }
    measure : invariant(x: concentration, z: angle) = { z ~ x + Gaussian(mean: 0, var: 1) }
    """
    built = started(model, [-1e-9], diff="finite")
    assert built.predict() is Status.OK
    assert built.covariance == pytest.approx(2)


def test_a_rate_that_overflows_in_the_integrator_is_a_located_error():
    model = """
    process : invariant(x: distance, dt: time) = { derivative x dt ~ 1e308 jf }
    measure : invariant(x: distance, z: distance) = { z ~ x }
    """
    with pytest.raises(NkfError, match=r":4:\d+: error: a constant rate is too large"):
        compiled(model)


@pytest.mark.parametrize("optimize", ["speed", "size"])
def test_an_innovation_variance_that_overflows_leaves_the_ud_factors_alone(optimize):
    sensor = """
    measure : invariant(x: distance, z: distance, gain: concentration) = {
        z ~ gain * x + Gaussian(mean: 0, var: 1)
    }
    """
    built = started(WALK + sensor, [0, 0], estimator="ud", precision="f32", optimize=optimize)
    assert built.update([0], gain=1e30) is Status.NOT_FINITE
    assert built.covariance == pytest.approx(np.eye(2))


def test_a_branch_may_have_more_results_than_there_are_registers():
    model = """
    row : signal(i : 0 to 39) = { derivation = distance; }
    process : invariant(x: row, u: concentration) = {
        piecewise { case u > 0 -> { x ~ x * 2 }, otherwise -> { x ~ x * 3 } }
    }
    measure : invariant(x: row, z: distance) = { z ~ x[0] }
    """
    built = started(model, np.arange(40), optimize="size")
    assert built.predict(u=1) is Status.OK
    assert built.state == pytest.approx(2 * np.arange(40))


@pytest.mark.parametrize(
    ("formula", "value", "slope"),
    [
        ("sin(cos(x))", math.sin(math.cos(2)), -math.cos(math.cos(2)) * math.sin(2)),
        ("x / (3 / x)", 4 / 3, 4 / 3),
    ],
)
def test_shared_sines_and_reciprocals_may_be_nested(formula, value, slope):
    model = f"""
    process : invariant(x: concentration) = {{ x ~ {formula} + Gaussian(mean: 0, var: 1) }}
    measure : invariant(x: concentration, z: angle) = {{ z ~ x + Gaussian(mean: 0, var: 1) }}
    """
    built = started(model, [2])
    assert built.predict() is Status.OK
    assert built.state == pytest.approx(value)
    assert built.covariance == pytest.approx(slope**2 + 1)


def test_a_reading_may_have_the_name_of_its_state(tmp_path):
    sensor = "measure : invariant(x: distance) = { x ~ 2 * x + Gaussian(mean: 0, var: 4) }"
    walk = started(WALK + sensor, [1, 0])
    assert walk.update([6]) is Status.OK
    assert walk.state == pytest.approx([2, 0])
    assert walk.covariance == pytest.approx(np.diag([0.5, 1]))
    said = cli("build", write(tmp_path, "m.nt", BASE + WALK + sensor), "-o", tmp_path).err
    assert "'x' is a reading on the left, and the state on the right" in said


def test_a_misspelt_state_does_not_become_an_extra_unnoticed(tmp_path):
    sensor = """measure : invariant(x: distance, Y: distance, x0: distance, z: distance) =
        { z ~ x + Y + x0 + Gaussian(mean: 0, var: 4) }"""
    said = cli("build", write(tmp_path, "m.nt", BASE + WALK + sensor), "-o", tmp_path).err
    assert "'Y' is no state" in said and "did you mean 'y'?" in said and "'x0'" not in said


@pytest.mark.parametrize("estimator", KALMAN_FORMS)
def test_many_readings_of_every_reach_share_one_guard(estimator):
    H = np.array([[k + 1, k % 3] for k in range(14)], float)
    parameters = ", ".join(f"z{k}: distance" for k in range(14))
    lines = ", ".join(f"z{k} ~ {a} * x + {b} * y + Gaussian(0, 2)" for k, (a, b) in enumerate(H))
    sensor = f"measure : invariant(x: distance, y: distance, {parameters}) = {{ {lines} }}"
    walk, z = started(WALK + sensor, [0, 0], estimator=estimator), np.sin(np.arange(14.0))
    assert walk.update(np.where(np.arange(14) == 3, np.inf, z)) is Status.BAD_READING
    z[5] = np.nan
    assert walk.update(z) is Status.OK
    H, z = np.delete(H, 5, 0), np.delete(z, 5)
    covariance = np.linalg.inv(np.eye(2) + H.T @ H / 2)
    assert walk.covariance == pytest.approx(covariance, rel=1e-9)
    assert walk.state == pytest.approx(covariance @ H.T @ z / 2, rel=1e-9)


@pytest.mark.parametrize("diff", ["forward", "reverse"])
@pytest.mark.parametrize("speed", ["sqrt(u**2 + v**2)", "(u * u + v * v)**0.5"])
def test_quadratic_drag_starts_from_rest(speed, diff):
    model = f"""
        process : invariant(u: speed, v: speed, dt: time) = {{
            u ~ u - 0.1 * u * {speed} * dt / m + Gaussian(0, 0.25),
            v ~ v - 0.1 * v * {speed} * dt / m - 10 * dt * mjf }}
        measure : invariant(u: speed, z: speed) = {{ z ~ u + Gaussian(0, 1) }}"""
    ball = compiled(model, diff=diff)
    ball.init([0, 0], 1)
    assert ball.predict(dt=0.5) is Status.OK
    np.testing.assert_allclose(ball.state, [0, -5])
    np.testing.assert_allclose(ball.covariance, np.diag([1.25, 1]))
    assert ball.predict(dt=0.5) is Status.OK
    np.testing.assert_allclose(ball.state, [0, -8.75])
    np.testing.assert_allclose(ball.covariance, np.diag([1.25 * 0.75**2 + 0.25, 0.5**2]))


def test_the_information_filter_warns_of_a_reading_without_noise(tmp_path):
    model = """measure : invariant(x: distance, y: distance, a: distance, b: distance) = {
        a ~ x + Gaussian(0, 1), b ~ y }"""
    path = write(tmp_path, "m.nt", BASE + WALK + model)
    warning = cli("build", path, "--estimator", "information", "-o", tmp_path).err
    assert "'b' has no noise" in warning
    assert "'a'" not in warning


@pytest.mark.parametrize("diff", ["forward", "reverse"])
@pytest.mark.parametrize("formula", ["1 / (1 + exp(-3 * x))", "sech(x)", "cosech(x)"])
def test_a_function_that_has_levelled_off_has_no_slope(formula, diff):
    model = f"""
        process : invariant(x: dimensionless) = {{ x ~ {formula} + Gaussian(0, 0.5) }}
        measure : invariant(x: dimensionless, z: dimensionless) = {{ z ~ x + Gaussian(0, 1) }}"""
    built = started(model, [-800], diff=diff)
    assert built.predict() is Status.OK
    assert (built.state.tolist(), built.covariance.tolist()) == ([0], [[0.5]])


def test_the_gate_recovers_when_components_come_apart():
    model = """measure : invariant(x: distance, y: distance, a: distance, b: distance) = {
        a ~ x + Gaussian(0, 1), b ~ y + Gaussian(0, 1) }"""
    built, statuses = started(WALK + model, [0, 0], gate=0.999), []
    for _ in range(12):
        statuses.append(built.update([50, math.nan]))
        assert built.update([math.nan, 0]) is Status.OK
    assert statuses == [Status.REJECTED] * 5 + [Status.OK] * 7
    assert built.state[0] == pytest.approx(50, abs=1)


def test_a_sensors_proportional_noise_adds_to_a_term():
    model = """
        sonar : sensor(z: distance) = { uncertainty z == Gaussian(mean: z, stdev: 0.1 * z) }
        measure : invariant(x: distance, z: distance) = { z ~ x + Gaussian(0, 3) }"""
    built = started(WALK + model, [20, 0])
    built.init([20, 0], 1)
    assert built.update([28]) is Status.OK
    assert built.state[0] == pytest.approx(20 + 8 / (1 + 3 + 2**2))


def test_a_sensor_of_another_dimension_is_not_dropped_in_silence(tmp_path):
    model = """
        timer : sensor(z: time) = { range z == [1 s, 5 s] }
        measure : invariant(x: distance, z: distance) = { z ~ x + Gaussian(0, 1) }"""
    warning = cli("check", write(tmp_path, "m.nt", BASE + WALK + model)).err
    assert "sensor 'timer' does not apply to this 'z'" in warning


@pytest.mark.parametrize("precision", ["f64", "f32"])
def test_a_token_and_a_limit_survive_a_change_of_unit(precision):
    sensor = """
    mm : constant = 1e-3 * m;
    chip : sensor(out: distance) = { range out == [0 * mm, 13 * mm], erasureToken out == 9 * mm }
    limited : signal = { sensor = chip; derivation = distance; }
    measure : invariant(x: distance, a: limited) = { a ~ x + Gaussian(mean: 0, var: 1) }
    """
    built = compiled(WALK + sensor, precision=precision)
    real = np.float32 if precision == "f32" else np.float64
    for count, variance in ((9, 1), (9.0001, 0.5), (13, 0.5), (13.0001, 1)):
        for reading in (real(count) / real(1000), real(count) * real(0.001)):
            built.init([0, 0], 1)
            built.update([reading])
            assert built.covariance[0, 0] == pytest.approx(variance)


@pytest.mark.parametrize("diff", ["forward", "reverse"])
@pytest.mark.parametrize(
    "law", ["sqrt(2 * max(x, 0) * y)", "(max(x, 0) * y)**0.25 * sqrt(2 * y)", "sqrt(2 * w * y)"]
)
def test_a_root_of_a_clamped_value_has_a_derivative(law, diff):
    outflow = law.replace("w", "(max(x, 0) / 2 - min(-x, 0) / 2)")
    model = f"""
        process : invariant(x: distance, y: distance) = {{
            x ~ x - {outflow}, y ~ y + Gaussian(0, 0) }}
        measure : invariant(x: distance, z: distance) = {{ z ~ x + Gaussian(0, 1) }}"""
    tank = compiled(model, diff=diff)
    slopes = (0.25, 0.75) if "0.25" in law else (0.5, 0.5)
    for level, row in (
        (-1, [1, 0]),
        (0, [1, 0]),
        (1, [1 - slopes[0] * 2**0.5, -slopes[1] * 2**0.5]),
    ):
        tank.init([level, 1], 1)
        assert tank.predict() is Status.OK
        jacobian = np.array([row, [0, 1]])
        assert tank.covariance == pytest.approx(jacobian @ jacobian.T)


def test_estimators_name_what_would_spoil_them(tmp_path):
    shared_noise = """
        measure : invariant(x: distance, y: distance, a: distance, b: distance, n: distance) = {
            n ~ Gaussian(0, 1), a ~ x + n, b ~ y + n }"""
    build = ("build", write(tmp_path, "m.nt", BASE + WALK + shared_noise), "-o", tmp_path)
    assert "a noise source for each" in cli(*build, "--estimator=particle", status=1).err
    narrow = "--estimator=unscented:alpha=0.001"
    assert "magnify the rounding of f32" in cli(*build, narrow, "--precision=f32").err
    assert cli(*build, narrow).err == ""
