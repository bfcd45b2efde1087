"""A quadrotor tilted by 0.5 to 1.1 rad, rocking in roll and pitch."""

from pathlib import Path

import numpy as np

from bench.algebra import Algebra, Scalar, Vector, dot, plus, scaled
from bench.model import Extras, Model

GRAVITY = 9.80665
MASS = 0.025
LEVER = 0.03252691193458119
LIFT = 1.28192e-8
TWIST = 5.964552e-3
JX, JY, JZ = 1.657171e-5, 1.657171e-5, 2.9261652e-5
HOVER = 2187  # rad/s


def process(
    math: Algebra,
    state: Vector,
    noise: Vector,
    n1: Scalar,
    n2: Scalar,
    n3: Scalar,
    n4: Scalar,
    dt: Scalar,
) -> Vector:
    u, v, w, p, q, r, phi, theta, psi = state[3:]
    s_phi, s_theta, s_psi = math.sin(phi), math.sin(theta), math.sin(psi)
    c_phi, c_theta, c_psi = math.cos(phi), math.cos(theta), math.cos(psi)
    t_theta = math.tan(theta)
    x_axis = [c_phi * c_theta, s_phi * c_theta, -s_theta]
    y_axis = [
        c_phi * s_theta * s_psi - s_phi * c_psi,
        s_phi * s_theta * s_psi + c_phi * c_psi,
        c_theta * s_psi,
    ]
    z_axis = [
        c_phi * s_theta * c_psi + s_phi * s_psi,
        s_phi * s_theta * c_psi - c_phi * s_psi,
        c_theta * c_psi,
    ]
    rates = [
        *(dot(axis, [u, v, w]) for axis in (x_axis, y_axis, z_axis)),
        q * w - r * v - GRAVITY * z_axis[0],
        r * u - p * w - GRAVITY * z_axis[1],
        q * u - p * v - GRAVITY * z_axis[2] + LIFT / MASS * (n1**2 + n2**2 + n3**2 + n4**2),
        LIFT * LEVER / JX * (n3**2 + n4**2 - n1**2 - n2**2) - (JZ - JY) / JX * q * r,
        LIFT * LEVER / JY * (n2**2 + n3**2 - n1**2 - n4**2) - (JX - JZ) / JY * p * r,
        TWIST / JZ * (n2**2 + n4**2 - n1**2 - n3**2),
        p + s_phi * t_theta * q + c_phi * t_theta * r,
        c_phi * q - s_phi * r,
        s_phi / c_theta * q + c_phi / c_theta * r,
    ]
    return plus(plus(state, scaled(rates, dt)), noise)


def rotor_speeds(time: float) -> Extras:
    """Whole numbers in equal pairs, so that the yaw torque cancels exactly even in float."""
    swing = round(4 * np.sin(4 * np.pi * time))
    low, high = HOVER - swing, HOVER + swing
    rolling = time % 1 < 0.5
    speeds = (low, low, high, high) if rolling else (low, high, high, low)
    return dict(zip(("n1", "n2", "n3", "n4"), speeds, strict=True))


QUADROTOR = Model(
    name="quadrotor",
    source=Path(__file__).with_suffix(".nt"),
    process=process,
    measure=lambda math, state: state[6:9],
    extras={"n1": 1, "n2": 1, "n3": 1, "n4": 1, "dt": 1},
    process_variances=[1e-6] * 3 + [1e-4] * 3 + [1e-5] * 3 + [1e-7] * 3,
    measurement_variances=[1e-3] * 3,
    initial_state=[0.0, 0.0, 10.0, 1.0, -0.5, 0.2, -0.1, -0.1, 0.05, 0.9, 0.55, 1.0],
    initial_variances=[1e-2] * 6 + [1e-3] * 3 + [1e-4] * 3,
    period=0.005,
    inputs=rotor_speeds,
)
