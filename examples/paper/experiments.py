"""Repeats the paper's three pendulum experiments and its TurtleBot3 route, and prints a table.

The truth is simulated here in numpy, apart from the filters.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import nkf

Array = NDArray[np.float64]
HERE = Path(__file__).parent
LENGTH, STEP, STEPS, SEEDS = 0.5, 0.01, 1000, 50
TRACK, SPEED, TURN_RATE, RATE, ROUTE_SEEDS = 0.16, 0.2, np.radians(45), 50, 30


@dataclass(frozen=True)
class Experiment:
    title: str
    paper: str
    start: float
    believed_start: float
    start_variance: float
    drag: float
    true_noise: float
    believed_noise: float
    gyro_variance: float


EXPERIMENTS = [
    Experiment("20°, gyro variance 0.5", "0.0025, 0.17", 20, 20, 1e-4, 0, 0.005, 0.005, 0.5),
    Experiment("30°, started at 60°", "0.0056, 0.1757", 30, 60, 0.3, 0, 0, 1e-4, 0.8),
    Experiment("30°, drag 0.8/s", "0.0002, 0.0054", 30, 30, 1e-4, 0.8, 0, 1e-4, 0.8),
]


def swings(experiment: Experiment, random: np.random.Generator) -> Array:
    """The true angle and rate, by seed and step."""

    def slope(x: Array) -> Array:
        return np.stack([x[1], -experiment.drag * x[1] - 9.80665 / LENGTH * np.sin(x[0])])

    path = [np.stack([np.full(SEEDS, np.radians(experiment.start)), np.zeros(SEEDS)])]
    for _ in range(STEPS):
        k1 = slope(x := path[-1])
        k2 = slope(x + STEP / 2 * k1)
        k3 = slope(x + STEP / 2 * k2)
        k4 = slope(x + STEP * k3)
        path.append(x + STEP / 6 * (k1 + 2 * k2 + 2 * k3 + k4))
        path[-1][1] += random.normal(0, experiment.true_noise**0.5, SEEDS)
    return np.transpose(path, (2, 0, 1))


def pendulum_errors(pendulum: nkf.Filter, experiment: Experiment) -> Array:
    """The mean square error of the angle and the rate, for each seed."""
    random, errors = np.random.default_rng(0), []
    pendulum.set_noise(omega=experiment.believed_noise, gyro=experiment.gyro_variance)
    for truth in swings(experiment, random):
        gyro = truth[:, 1] + random.normal(0, experiment.gyro_variance**0.5, len(truth))
        gyro[0] = np.nan
        pendulum.init([np.radians(experiment.believed_start), 0], [experiment.start_variance, 1e-4])
        columns = {"gyro": gyro, "L": LENGTH, "drag": experiment.drag}
        estimate = pendulum.replay(np.arange(len(truth)) * STEP, columns).states
        errors.append(np.mean((estimate - truth)[1:] ** 2, axis=0))
    return np.array(errors)


def route_errors() -> Array:
    """The mean distance in metres and the mean heading error in degrees, for each seed."""
    legs = [
        (0.02, 0, 0),
        (5, SPEED, 0),
        (4, 0, -TURN_RATE),
        (10, SPEED, 0),
        (2, 0, TURN_RATE),
        (5, SPEED, 0),
    ]
    speed, turn = np.vstack([np.tile(leg[1:], (round(leg[0] * RATE), 1)) for leg in legs]).T
    heading = np.cumsum(turn) / RATE
    x, y = (np.cumsum(speed * along(heading)) / RATE for along in (np.cos, np.sin))
    robot, random, errors = nkf.compile(HERE / "turtlebot.nt"), np.random.default_rng(0), []
    for _ in range(ROUTE_SEEDS):
        noise = random.normal(size=(4, len(x)))
        columns = {
            "left": speed - turn * TRACK / 2 + 0.01 * noise[0],
            "right": speed + turn * TRACK / 2 + 0.01 * noise[1],
            "fix_x": x + 0.1**0.5 * noise[2],
            "fix_y": y + 0.1**0.5 * noise[3],
        }
        robot.init([0, 0, 0], 0)
        error = robot.replay(np.arange(len(x)) / RATE, columns).states - np.column_stack(
            [x, y, heading]
        )
        errors.append([np.hypot(*error.T[:2]).mean(), np.degrees(np.abs(error[:, 2])).mean()])
    return np.array(errors)


def main() -> None:
    filters = [
        nkf.compile(HERE / "pendulum.nt", process=name) for name in ("stepped", "continuous")
    ]
    print("| Pendulum: MSE of θ, ω | Paper | nkf, stepped as in the paper | nkf, rk4 |")
    print("|---|---|---|---|")
    for experiment in EXPERIMENTS:
        means = (pendulum_errors(pendulum, experiment).mean(axis=0) for pendulum in filters)
        ours = " | ".join(f"{angle:.5f}, {rate:.4f}" for angle, rate in means)
        print(f"| {experiment.title} | {experiment.paper} | {ours} |")
    distance, heading = route_errors().mean(axis=0)
    print("\n| TurtleBot3: mean error | Paper | nkf |\n|---|---|---|")
    print(f"| Position | 0.0185 m | {distance:.4f} m |\n| Heading | 4.72° | {heading:.2f}° |")


if __name__ == "__main__":
    main()
