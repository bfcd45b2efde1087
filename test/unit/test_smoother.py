"""The smoother, against least squares over the whole log and against filterpy."""

import numpy as np
import pytest
from filterpy.kalman import MerweScaledSigmaPoints, UnscentedKalmanFilter
from support import ESTIMATORS, compiled

DRIFTER = """
process : invariant(x: angle, v: angularRate, dt: time) = {
    x ~ x + v * dt + Gaussian(0, 0.5), v ~ v + Gaussian(0, 1) }
measure : invariant(x: angle, z: distance) = { z ~ x * m + Gaussian(0, 100) }
"""


def least_squares(readings, variance):
    """Every row's state and covariance of DRIFTER, from one information matrix."""
    count = len(readings)
    steps = np.kron(np.eye(count - 1, count, 1), np.eye(2))
    steps -= np.kron(np.eye(count - 1, count), [[1, 1], [0, 1]])
    information = steps.T @ np.diag([2, 1] * (count - 1)) @ steps + np.diag([0.01, 0] * count)
    information[:2, :2] += np.eye(2) / variance
    covariance = np.linalg.inv(information)
    states = covariance[:, ::2] @ readings / 100
    blocks = [covariance[k : k + 2, k : k + 2] for k in range(0, 2 * count, 2)]
    return states.reshape(count, 2), np.array(blocks)


@pytest.mark.parametrize(
    ("estimator", "variance"), [*((name, 100) for name in ESTIMATORS[:5]), ("ud", 1e11)]
)
def test_a_linear_model_gives_least_squares(estimator, variance):
    readings = np.random.default_rng(1).normal(20 * np.arange(30), 10)
    drifter = compiled(DRIFTER, estimator=estimator)
    drifter.init([0, 0], variance)
    result = drifter.replay(np.arange(30), {"z": readings}, smooth=True)
    states, covariances = least_squares(readings, variance)
    tolerance = 1e-11 * variance**0.7
    np.testing.assert_allclose(result.states, states, atol=tolerance)
    np.testing.assert_allclose(result.covariances, covariances, atol=tolerance)


def test_the_unscented_smoother_matches_filterpy():
    model = """
        process : invariant(x: dimensionless) = { x ~ 2 * sin(2 * x) + Gaussian(0, 0.05) }
        measure : invariant(x: dimensionless, z: dimensionless) = { z ~ x + Gaussian(0, 0.5) }"""
    ours, readings = (
        compiled(model, estimator="unscented"),
        np.random.default_rng(2).normal(size=50),
    )
    ours.init([0], 1)
    filtered = ours.replay(np.arange(50), {"z": readings})
    ours.init([0], 1)
    smoothed = ours.replay(np.arange(50), {"z": readings}, smooth=True)

    points = MerweScaledSigmaPoints(1, alpha=1, beta=0, kappa=2)
    theirs = UnscentedKalmanFilter(1, 1, 1, None, lambda x, dt: 2 * np.sin(2 * x), points)
    theirs.Q = np.array([[0.05]])
    states, covariances, _ = theirs.rts_smoother(filtered.states, filtered.covariances)
    np.testing.assert_allclose(smoothed.states, states, atol=1e-10)
    np.testing.assert_allclose(smoothed.covariances, covariances, atol=1e-10)
