"""The textbook extended Kalman filter that every contender is checked against."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bench.algebra import Algebra, Matrix, Scalar, Vector
from bench.commands import BenchError
from bench.model import Model


def _atan2(y: Scalar, x: Scalar) -> Scalar:
    """numpy's, extended to the tiny imaginary parts of a complex step."""
    angle = np.arctan2(y.real, x.real)
    change = (x.real * y.imag - y.real * x.imag) / (x.real**2 + y.real**2)
    return angle + 1j * change if change else angle


def _jacobian(function: Callable[[Vector], Vector], variables: int) -> Matrix:
    """By the complex step, which is exact to rounding and needs no derivative rules."""
    step = 1e-40
    return np.imag([function(nudge) for nudge in 1j * step * np.eye(variables)]).T / step


NUMBERS = Algebra(
    sin=np.sin,
    cos=np.cos,
    tan=np.tan,
    sqrt=np.sqrt,
    atan2=_atan2,
    wrap=lambda angle: angle - 2 * np.pi * np.round(angle / (2 * np.pi)),
    jacobian=_jacobian,
)


@dataclass(frozen=True)
class Estimate:
    state: np.ndarray
    covariance: np.ndarray


def initial_estimate(model: Model) -> Estimate:
    return Estimate(np.array(model.initial_state), np.diag(model.initial_variances))


def run_filter(model: Model, rows: np.ndarray) -> Estimate:
    """Predicts and updates once for each row, which holds the measurements and then the extras."""
    x, P = model.initial_state, np.diag(model.initial_variances)
    R = np.diag(model.measurement_variances)
    for row in rows:
        extras = model.name_extras(row[model.measurements :])
        Q = np.diag(model.step_variances(model.process_variances, extras))
        x, F, G = model.linearise_process(NUMBERS, x, extras)
        P = F @ P @ F.T + G @ Q @ G.T

        innovation, H = model.linearise_measurement(NUMBERS, x, row[: model.measurements])
        K = P @ H.T @ np.linalg.inv(H @ P @ H.T + R)
        x = model.corrected(NUMBERS, x, K @ innovation)
        P = (np.eye(model.errors) - K @ H) @ P
    return Estimate(np.array(x), P)


class Deviation(NamedTuple):
    """How far an estimate is from the reference, or may be."""

    state: float
    """The largest error in the state, in standard deviations."""
    covariance: float
    """The largest error in the covariance, over the product of its two standard deviations."""

    def __str__(self) -> str:
        return f"{self.state:.1e} σ in the state and {self.covariance:.1e} in the covariance"


def check(model: Model, actual: Estimate, expected: Estimate, tolerance: Deviation) -> Deviation:
    sigma = np.sqrt(np.diag(expected.covariance))
    # The plain difference too, because `difference` overlooks a quaternion's norm and sign.
    errors = np.abs(model.difference(actual.state, expected.state)) / sigma
    plain = np.abs(actual.state - expected.state) / sigma.max()
    found = Deviation(
        float(np.max([*errors, *plain])),
        float(np.max(np.abs(actual.covariance - expected.covariance) / np.outer(sigma, sigma))),
    )
    if not (found.state <= tolerance.state and found.covariance <= tolerance.covariance):
        raise BenchError(f"differs from the reference by {found}; allowed are {tolerance}")
    return found
