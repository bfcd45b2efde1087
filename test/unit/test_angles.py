"""Angles that count turns, and angles and orientations that are all but unknown."""

import numpy as np
import pytest
from support import ESTIMATORS, compiled

from nkf import Status

WINCH = """
process : invariant(drum: angle, rate: angularRate, dt: time) = {
    drum ~ drum + rate * dt, rate ~ rate + Gaussian(0, 1) }
measure : invariant(drum: angle, cable: distance) = { cable ~ 0.01 m * drum + Gaussian(0, 0.01) }
"""


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_an_angle_that_counts_turns_is_never_wrapped(estimator):
    winch = compiled(WINCH, estimator=estimator)
    winch.init([0, 0], [100, 1])
    result = winch.replay([0], {"cable": [0.1], "true_drum": [25]})
    tolerance = 0.15 if estimator == "particle" else 1e-9
    assert result.states[0, 0] == pytest.approx(5, rel=tolerance)
    assert result.covariances[0, 0, 0] == pytest.approx(50, rel=tolerance)
    assert result.summary["rmse"]["drum"] == pytest.approx(20, rel=tolerance)


@pytest.mark.parametrize(
    ("law", "counts"),
    [
        ("x", False),
        ("7 * x - 1", False),
        ("sin(2 * x) + tan(x / 2)", False),
        ("sec(x) + cotan(x / 2 + 1)", False),
        ("wrap(-x)", False),
        ("x / 50", True),
        ("sin(x / 2)", True),
        ("wrap(1.5 * x)", True),
        ("x * ratio", True),
    ],
)
def test_an_angle_is_a_direction_only_if_the_model_repeats_with_each_turn(law, counts):
    model = f"""
        process : invariant(x: angle) = {{ x ~ x + Gaussian(0, 1) }}
        measure : invariant(x: angle, z: angle, ratio: dimensionless) = {{
            z ~ {law} + Gaussian(0, 1) }}"""
    shaft = compiled(model)
    shaft.init([0], 0)
    result = shaft.replay([0], {"z": [0], "ratio": [1], "true_x": [2 * np.pi + 0.25]})
    assert result.summary["rmse"]["x"] == pytest.approx(0.25 + 2 * np.pi * counts)


def test_an_angle_with_a_limit_switch_counts_turns():
    model = """
        process : invariant(x: angle) = { x ~ x + Gaussian(0, 1e-4) }
        measure : invariant(x: angle, z: dimensionless) = { piecewise {
            case x > 20 -> { z ~ 1 + Gaussian(0, 1) },
            otherwise -> { z ~ 0 + Gaussian(0, 1) } } }"""
    valve = compiled(model, estimator="particle")
    valve.init([10], 25)
    valve.predict()
    assert (valve.state[0], valve.covariance[0, 0]) == pytest.approx((10, 25), rel=0.15)


def test_the_error_of_a_direction_is_wrapped():
    vane = compiled(WINCH.replace("0.01 m * drum", "sin(drum) * m"))
    result = vane.replay([0], {"cable": [0], "true_drum": [2 * np.pi + 0.25]})
    assert result.summary["rmse"]["drum"] == pytest.approx(0.25)


@pytest.mark.parametrize("reading", ["heading", "wrap(heading)"])
@pytest.mark.parametrize(("variances", "dt"), [([13, 0.01], 0.1), ([0.04, 0.13], 10)])
def test_sigma_points_do_not_fold_at_a_wrap(reading, variances, dt):
    model = f"""
        process : invariant(heading: angle, rate: angularRate, dt: time) = {{
            heading ~ wrap(heading + rate * dt), rate ~ rate + Gaussian(0, 0.001) }}
        measure : invariant(heading: angle, z: angle) = {{ z ~ {reading} + Gaussian(0, 0.04) }}"""
    compass = compiled(model, estimator="unscented")
    compass.init([0, 0], variances)
    assert compass.predict(dt=dt) is compass.update([1]) is Status.OK
    transition = np.array([[1, dt], [0, 1]])
    prior = transition @ np.diag(variances) @ transition.T + np.diag([0, 0.001])
    gain = prior[0] / (prior[0, 0] + 0.04)
    np.testing.assert_allclose(compass.state, gain, atol=1e-12)
    np.testing.assert_allclose(compass.covariance, prior - np.outer(gain, prior[0]), atol=1e-12)


@pytest.mark.parametrize("variance", [4, 100])
def test_sigma_points_of_an_unknown_orientation_stay_within_half_a_turn(variance):
    model = """
        process : invariant(q: orientation) = { q ~ q * rotation(Gaussian(0, 1e-6)) }
        measure : invariant(q: orientation, z: orientation) = {
            z ~ q * rotation(Gaussian(0, 0.01)) }"""
    attitude, reading = compiled(model, estimator="unscented"), [np.cos(0.5), np.sin(0.5), 0, 0]
    attitude.init([1, 0, 0, 0], variance)
    assert attitude.update(reading) is Status.RECOVERED
    np.testing.assert_allclose(attitude.state, reading, atol=0.01)
    np.testing.assert_allclose(attitude.covariance, 0.01 * np.eye(3), atol=2e-4)


def test_sigma_points_of_an_unknown_heading_do_not_fold_a_bearing():
    model = """
        process : invariant(heading: angle, x: distance) = {
            heading ~ heading + Gaussian(0, 0.01), x ~ x }
        measure : invariant(heading: angle, x: distance, bearing: angle) = {
            bearing ~ arctan2(x, 10 * m) - heading + Gaussian(0, 0.01) }"""
    robot = compiled(model, estimator="unscented")
    robot.init([0, 0], [13, 1e-6])
    assert robot.update([-1]) is Status.RECOVERED
    assert robot.state[0] == pytest.approx(1, abs=0.01)
