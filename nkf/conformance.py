"""What every estimator must do. Run `python -m nkf.conformance NAME`, or `CHECKS` from a test.

Each check takes an estimator as `--estimator` does, and raises AssertionError if it falls short.
It gives None, or the reason with which the estimator refused a combination that is optional.
"""

from __future__ import annotations

import functools
import math
import sys
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from nkf.description import Status
from nkf.diagnostics import NkfError, NkfWarning
from nkf.estimator.registry import find_estimator
from nkf.host.filter import Filter, compile
from nkf.host.library import Array

Check = Callable[[str], str | None]
CHECKS: list[Check] = []

_INCLUDES = 'include "NewtonBaseSignals.nt"\ninclude "Spatial.nt"\n'
_CART = """
process : invariant(x: distance, v: speed, u: acceleration, dt: time) = {
    derivative x dt ~ v,
    derivative v dt ~ u + Gaussian(mean: 0, var: 0.5)
}
pair_measure : invariant(x: distance, v: speed, a: distance, b: distance, shared: distance) = {
    shared ~ Gaussian(mean: 0, var: 0.1),
    a ~ x + shared + Gaussian(mean: 0, var: 0.2),
    b ~ x - v * 0.5 s + shared + Gaussian(mean: 0.25, var: 0.3)
}
speed_measure : invariant(v: speed, c: speed) = { c ~ v + Gaussian(mean: 0, var: 0.4) }
"""
_BEARING = """
process : invariant(x: distance, y: distance, dt: time) = {
    x ~ x + Gaussian(mean: 0, var: 1e-4), y ~ y + 1 jf * dt + Gaussian(mean: 0, var: 1e-4)
}
measure : invariant(x: distance, y: distance, bearing: angle) = {
    bearing ~ arctan2(y, x) + Gaussian(mean: 0, stdev: 0.02)
}
"""
_ORIENTATION = """
process : invariant(q: orientation, rate: angularRate3, dt: time) = {
    q ~ q * rotation(rate * dt + Gaussian(mean: 0, var: 1e-4))
}
measure : invariant(q: orientation, seen: orientation) = {
    seen ~ q * rotation(Gaussian(mean: 0, var: 1e-2))
}
"""


def _expect(condition: object, message: str) -> None:
    if not condition:
        raise AssertionError(message)


def _build(estimator: str, model: str, **options: Any) -> Filter:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", NkfWarning)
        return compile(source=_INCLUDES + model, estimator=estimator, **options)


def _required(check: Check) -> Check:
    CHECKS.append(check)
    return check


def _optional(check: Check) -> Check:
    @functools.wraps(check)
    def unless_refused(estimator: str) -> str | None:
        try:
            return check(estimator)
        except NkfError as refusal:
            message = refusal.diagnostics[0].message
            _expect("is broken" not in message and "is malformed" not in message, message)
            return message

    return _required(unless_refused)


class _Kalman:
    """The textbook filter for the cart."""

    def __init__(self) -> None:
        self.x, self.P = np.array([1.0, -0.5]), np.array([[0.5, 0.1], [0.1, 0.3]])

    def predict(self, u: float, dt: float) -> None:
        F = np.array([[1, dt], [0, 1]])
        self.x = F @ self.x + np.array([dt**2 / 2, dt]) * u
        self.P = F @ self.P @ F.T + 0.5 * np.array([[dt**3 / 3, dt**2 / 2], [dt**2 / 2, dt]])

    def update(self, z: Array, H: Array, R: Array) -> None:
        seen = ~np.isnan(z)
        H, R = H[seen], R[seen][:, seen]
        K = self.P @ H.T @ np.linalg.inv(H @ self.P @ H.T + R)
        self.x, self.P = self.x + K @ (z[seen] - H @ self.x), self.P - K @ H @ self.P


def _follows_kalman(estimator: str, cart: Filter, tolerance: float) -> None:
    if not find_estimator(estimator).exact_when_linear:
        tolerance = 0.35
    reference, random = _Kalman(), np.random.default_rng(1)
    cart.init(reference.x, reference.P)
    cart.set_noise(c=0.7)
    pair, both = np.array([[1, 0], [1, -0.5]]), np.array([[0.3, 0.1], [0.1, 0.4]])
    for k in range(30):
        u, dt = math.sin(k), [0.1, 0.3, 0.0, 0.02][k % 4]
        _expect(cart.predict(u=u, dt=dt) is Status.OK, f"prediction {k} failed")
        reference.predict(u, dt)
        z = pair @ reference.x + random.normal(0, 0.4, 2)
        z[[[], [0], [1], [], [0, 1]][k % 5]] = np.nan
        _expect(
            cart.update(z + np.array([0, 0.25]), "pair_measure") is Status.OK, f"update {k} failed"
        )
        reference.update(z, pair, both)
        if k % 3 == 0:
            speed = reference.x[1:] + random.normal(0, 0.5, 1)
            cart.update(speed, "speed_measure")
            reference.update(speed, np.array([[0, 1]]), np.array([[0.7]]))
        scale = np.sqrt(np.diag(reference.P))
        state = np.abs(cart.state - reference.x) / scale
        covariance = np.abs(cart.covariance - reference.P) / np.outer(scale, scale)
        worst = max(state.max(), covariance.max())
        _expect(
            worst < tolerance, f"step {k} is {worst:.2g} standard deviations from the Kalman filter"
        )


def _survives_bad_calls(cart: Filter) -> None:
    cart.init([1, 2], [0.5, 0.5])
    before = cart.state, cart.covariance
    calls = [
        (Status.BAD_STEP, {"u": 0, "dt": -0.1}),
        (Status.BAD_STEP, {"u": 0, "dt": math.nan}),
        (Status.BAD_STEP, {"u": 0, "dt": math.inf}),
        (Status.NOT_FINITE, {"u": math.nan, "dt": 0.1}),
        (Status.NOT_FINITE, {"u": math.inf, "dt": 0.1}),
        (Status.BAD_READING, ([1, math.inf], "pair_measure")),
        (Status.BAD_READING, ([-math.inf, math.nan], "pair_measure")),
        (Status.BAD_READING, ([math.inf], "speed_measure")),
        (Status.OK, ([math.nan], "speed_measure")),
    ]
    for wanted, given in calls:
        if isinstance(given, dict):
            call, status = f"predict with {given}", cart.predict(**given)
        else:
            call, status = f"update{given}", cart.update(*given)
        _expect(status is wanted, f"{call} gave {status.name}, not {wanted.name}")
        unchanged = all(map(np.array_equal, before, (cart.state, cart.covariance)))
        _expect(unchanged, f"{call} changed the estimate")
    _expect(
        cart.update([1.5, 0.5], "pair_measure") is Status.OK, "it does not go on after bad calls"
    )


@_required
def linear_model_and_bad_calls(estimator: str) -> None:
    """Two sensors, correlated noise, gaps, uneven and empty steps; then calls that must fail."""
    cart = _build(estimator, _CART)
    _follows_kalman(estimator, cart, 1e-8)
    _survives_bad_calls(cart)


@_optional
def loops_in_single_precision(estimator: str) -> None:
    """The same with `--optimize size --precision f32`."""
    cart = _build(estimator, _CART, optimize="size", precision="f32")
    _follows_kalman(estimator, cart, 1e-3)
    _survives_bad_calls(cart)


@_optional
def dense_storage(estimator: str) -> None:
    """The same with `--dense`."""
    _follows_kalman(estimator, _build(estimator, _CART, dense=True), 1e-8)


@_optional
def bearing_across_pi_and_gate(estimator: str) -> None:
    """A target passes behind the sensor. Then come an outlier, and a jump that lasts."""
    tracker = _build(estimator, _BEARING, gate=0.999)
    tracker.init([-10, -2], [1e-2, 1e-1])
    for y in np.arange(-19, 21) / 10:
        tracker.predict(dt=0.1)
        _expect(
            tracker.update([math.atan2(y, -10)]) is Status.OK, f"a good bearing failed at y = {y}"
        )
        _expect(abs(tracker.state[1] - y) < 0.1, f"it lost the target at y = {y}")
    _expect(tracker.covariance[1, 1] < 0.01, "bearings near pi taught it nothing")
    before = tracker.state
    _expect(tracker.update([2.0]) is Status.REJECTED, "the gate let an outlier through")
    _expect(np.array_equal(before, tracker.state), "a rejected reading changed the state")
    moved = [math.atan2(4, -10)]
    for _ in range(60):
        tracker.update(moved)
        tracker.predict(dt=0)
    status = tracker.update(moved)
    x, y = tracker.state
    _expect(status is Status.OK and abs(y / -x - 0.4) < 0.03, "the gate never recovered")


@_optional
def orientation_through_full_turns(estimator: str) -> None:
    """Turns about each axis in turn, with readings of either sign."""
    body, truth = _build(estimator, _ORIENTATION), np.array([1.0, 0, 0, 0])
    body.init([1, 0.05, 0, 0], 0.01)
    for k in range(150):
        rate = 1.5 * np.eye(3)[k // 50]
        turn = np.array([math.cos(0.075), *(math.sin(0.075) * rate / 1.5)])
        vector = truth[0] * turn[1:] + turn[0] * truth[1:] + np.cross(truth[1:], turn[1:])
        truth = np.array([truth[0] * turn[0] - truth[1:] @ turn[1:], *vector])
        statuses = body.predict(rate=rate, dt=0.1), body.update(truth * (-1) ** k)
        _expect(statuses == (Status.OK, Status.OK), f"step {k} gave {statuses}")
        _expect(abs(np.linalg.norm(body.state) - 1) < 1e-12, f"step {k} lost the unit norm")
        _expect(
            k < 20 or abs(body.state @ truth) > math.cos(0.02), f"step {k} is over 2 degrees off"
        )
    # For each axis, the steady state of a random walk that is measured directly.
    steady = (math.sqrt(1e-8 + 4e-6) - 1e-4) / 2
    _expect(np.allclose(np.diag(body.covariance), steady, rtol=0.3), "its variances are wrong")


def main(estimators: list[str]) -> int:
    if not estimators:
        print("usage: python -m nkf.conformance ESTIMATOR...", file=sys.stderr)
        return 2
    failures = 0
    for estimator in estimators:
        for check in CHECKS:
            try:
                refusal = check(estimator)
                outcome = "passed" if refusal is None else f"refused: {refusal}"
            except (AssertionError, NkfError, ValueError) as fault:
                failures, outcome = failures + 1, f"FAILED: {fault}"
            print(f"{estimator}: {check.__name__}: {outcome}", flush=True)
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
