"""Orientations: real IMU logs, and simulated flights with full turns about every axis."""

import json

import numpy as np
import pytest
from reference import quaternion_product
from scipy.spatial.transform import Rotation
from support import EXAMPLES, cli, compiled, shared, thorough

TRIALS = {
    "07": ("0.999989,0.000001,-0.002931,-0.003606", "0,15.8795,-40.754uT", 1.673),
    "30": ("0.999896,0.003936,-0.001882,0.01375", "0,15.6488,-41.021uT", 2.635),
}


def on_broad(command, model, trial, *options):
    q, field, _ = TRIALS[trial]
    start = ("--init", f"q={q}:0.01", "--init", "bias=0:1e-4", "--set", f"field={field}")
    log = shared(f"data/broad_{trial}.csv.gz")
    return json.loads(cli(command, model, log, *start, *options, "--json").out)


def broad_error(model, trial, *options):
    return np.degrees(on_broad("run", model, trial, *options)["rmse"]["q"])


@pytest.mark.parametrize("precision", ["f64", "f32"])
@pytest.mark.parametrize("trial", TRIALS)
def test_attitude_on_real_logs(trial, precision):
    error = broad_error(shared("models/attitude.nt"), trial, "--precision", precision)
    assert error == pytest.approx(TRIALS[trial][2], rel=0.03)


@thorough
def test_the_attitude_example_does_as_well_and_smoothing_helps():
    assert broad_error(EXAMPLES / "attitude.nt", "30") == pytest.approx(2.635, rel=0.03)
    assert broad_error(EXAMPLES / "attitude.nt", "30", "--smooth") < 2.635


@thorough
@pytest.mark.parametrize(
    ("fixed", "errors"), [((), (8.85, 57.4)), (("--fix=q", "--fix=bias"), (1.72, 3.64))]
)
def test_tuning_on_a_real_log_gives_the_documented_errors_and_a_warning(fixed, errors):
    tuned = on_broad("tune", EXAMPLES / "attitude.nt", "07", *fixed)
    settings = [f"--set=NOISE_{name}={value}" for name, value in tuned["variances"].items()]
    elsewhere = broad_error(EXAMPLES / "attitude.nt", "30", *settings)
    assert (np.degrees(tuned["rmse"]["after"]["q"]), elsewhere) == pytest.approx(errors, rel=0.03)
    assert tuned["correlated"]["gravity_measure"] > 0.95


STEP, STEPS, RUNS = 0.01, 3000, 12
GRAVITY = np.array([0, 0, -9.80665])


def turn(vector):
    return Rotation.from_rotvec(vector).as_quat(scalar_first=True)


def flight(random, accel_noise, gyro_noise, position_gain):
    """Ten seconds about each axis, which is over two turns, while weaving about.

    Gives the true position, velocity and orientation, and the true rates and specific forces.
    """
    t = np.arange(STEPS) * STEP
    rates = 1.4 * np.eye(3)[(t // 10).astype(int)] + 0.1
    p, v, q = np.array([0.0, 0, 1]), np.zeros(3), np.array([1.0, 0, 0, 0])
    rows = []
    for k in range(STEPS):
        wanted = 3 * np.sin(t[k] * np.array([1.1, 1.7, 0.7])) - p + [0, 0, 1] - v
        force = Rotation.from_quat(q, scalar_first=True).inv().apply(wanted - GRAVITY)
        if k:
            p = p + v * STEP + position_gain * wanted * STEP**2
            v = v + wanted * STEP + random.normal(0, (accel_noise * STEP) ** 0.5, 3)
            q = quaternion_product(
                q, turn(rates[k] * STEP + random.normal(0, (gyro_noise * STEP) ** 0.5, 3))
            )
        rows.append([*p, *v, *q, *force])
    truth, forces = np.hsplit(np.array(rows), [10])
    return t, truth, rates, forces


def offsets(truth, estimate):
    """As the covariance has them: the orientation's is a rotation in the body's frame."""
    a, b = (Rotation.from_quat(x[:, 6:10], scalar_first=True) for x in (estimate, truth))
    return np.hstack(
        [(truth - estimate)[:, :6], (a.inv() * b).as_rotvec(), (truth - estimate)[:, 10:]]
    )


def fly(ours, deviations, truth, t, columns, random):
    """The RMS errors of the second half, and the mean NEES for each row of the covariance."""
    error = random.normal(0, deviations)
    q = quaternion_product(truth[0, 6:10], turn(error[6:9]))
    ours.init([*truth[0, :6] + error[:6], *q, *truth[0, 10:] + error[9:]], deviations**2)
    run = ours.replay(t, columns)
    assert (run.status <= 0).all()
    np.testing.assert_allclose(np.linalg.norm(run.states[:, 6:10], axis=1), 1, rtol=1e-12)
    e = offsets(truth, run.states)
    nees = np.einsum(
        "ki,ki->k", e, np.linalg.solve(run.covariances, e[..., None])[..., 0]
    ).mean() / len(deviations)
    late = e[STEPS // 2 :]
    return (
        np.sqrt((late[:, :3] ** 2).sum(axis=1).mean()),
        np.degrees(np.sqrt((late[:, 6:9] ** 2).sum(axis=1).mean())),
        nees,
    )


def every(period, values):
    return np.where(
        (np.arange(STEPS) % period == 0).reshape(-1, *[1] * (values.ndim - 1)), values, np.nan
    )


def test_the_drone_is_accurate_and_consistent():
    drone, random, results = compiled(EXAMPLES / "drone.nt"), np.random.default_rng(0), []
    anchors = np.array([[8, 8, 0], [-8, 8, 6], [-8, -8, 0], [8, -8, 6]])[np.arange(STEPS) // 4 % 4]
    t, truth, rates, forces = flight(random, 1e-3, 1e-5, 0.5)
    for _ in range(RUNS):
        columns = {
            "gyro": rates,
            "accel": forces,
            "anchor": anchors,
            "range": every(
                4, np.linalg.norm(truth[:, :3] - anchors, axis=1) + random.normal(0, 0.1, STEPS)
            ),
            "air": every(2, 101325 * np.exp(-truth[:, 2] / 8434) + random.normal(0, 2, STEPS)),
        }
        results.append(fly(drone, np.repeat([0.2, 0.1, 0.05], 3), truth, t, columns, random))
    position, angle, nees = np.mean(results, axis=0)
    assert position < 0.08 and angle < 1.2
    assert nees == pytest.approx(1, abs=0.25)


def test_the_inertial_navigator_is_accurate_and_consistent():
    navigator, random, results = compiled(EXAMPLES / "gnss_ins.nt"), np.random.default_rng(0), []
    t, motion, rates, forces = flight(random, 4e-4, 1e-6, 0)
    for _ in range(RUNS):
        drift = np.cumsum(
            random.normal(0, np.repeat([1e-9 * STEP, 1e-6 * STEP], 3) ** 0.5, (STEPS, 6)), axis=0
        )
        biases = np.array([0.01, -0.02, 0.005, 0.1, -0.05, 0.2]) + drift
        columns = {
            "gyro": rates + biases[:, :3],
            "accel": forces + biases[:, 3:],
            "fix": every(10, motion[:, :3] + random.normal(0, 1.5, (STEPS, 3))),
        }
        deviations = np.repeat([1, 0.3, 0.02, 0.002, 0.05], 3)
        results.append(fly(navigator, deviations, np.hstack([motion, biases]), t, columns, random))
    position, angle, nees = np.mean(results, axis=0)
    assert position < 1.2 and angle < 4
    assert nees == pytest.approx(1, abs=0.25)
