"""A vehicle that turns about every axis, with a fix after each IMU sample."""

from pathlib import Path

import numpy as np

from bench.algebra import Algebra, Scalar, Vector, compose, minus, plus, rotate, rotation, scaled
from bench.model import Extras, Model

GRAVITY = 9.80665


def process(
    math: Algebra, state: Vector, noise: Vector, gyro: Vector, accel: Vector, dt: Scalar
) -> Vector:
    position, velocity, q = state[0:3], state[3:6], state[6:10]
    gyro_bias, accel_bias = state[10:13], state[13:16]
    acceleration = minus(rotate(q, minus(accel, accel_bias)), [0, 0, GRAVITY])
    turn = plus(scaled(minus(gyro, gyro_bias), dt), noise[3:6])
    return [
        *plus(position, scaled(velocity, dt)),
        *plus(plus(velocity, scaled(acceleration, dt)), noise[0:3]),
        *compose(q, rotation(math, turn)),
        *plus(gyro_bias, noise[6:9]),
        *plus(accel_bias, noise[9:12]),
    ]


def imu(time: float) -> Extras:
    return {
        "gyro": [0.6 * np.sin(2 * time), 0.4 * np.cos(3 * time), 0.5],
        "accel": [1.5 * np.cos(time), 2 * np.sin(1.5 * time), GRAVITY + np.sin(4 * time)],
    }


GNSS_INS = Model(
    name="gnss_ins",
    source=Path(__file__).parents[2] / "examples" / "gnss_ins.nt",
    process=process,
    measure=lambda math, state: state[0:3],
    extras={"gyro": 3, "accel": 3, "dt": 1},
    process_variances=[4e-4] * 3 + [1e-6] * 3 + [1e-9] * 3 + [1e-6] * 3,
    variances_per_second=True,
    measurement_variances=[1.5**2] * 3,
    initial_state=[20.0, -10.0, 50.0, 8.0, 3.0, 0.5, 0.86, 0.02, -0.1, 0.5, *[0.0] * 6],
    initial_variances=[4.0] * 3 + [0.25] * 3 + [1e-3] * 3 + [1e-4] * 3 + [1e-2] * 3,
    period=0.01,
    inputs=imu,
    orientation=6,
)
