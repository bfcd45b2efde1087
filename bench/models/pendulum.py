"""A half-metre pendulum, let go at 1.2 rad."""

from pathlib import Path

from bench.algebra import Algebra, Scalar, Vector, plus
from bench.model import Model

GRAVITY = 9.80665


def process(math: Algebra, state: Vector, noise: Vector, dt: Scalar, L: Scalar) -> Vector:
    theta, omega = state
    return plus([theta + omega * dt, omega - GRAVITY / L * math.sin(theta) * dt], noise)


PENDULUM = Model(
    name="pendulum",
    source=Path(__file__).with_suffix(".nt"),
    process=process,
    measure=lambda math, state: [state[1]],
    extras={"dt": 1, "L": 1},
    process_variances=[1e-5, 1e-3],
    measurement_variances=[0.05],
    initial_state=[1.2, 0.0],
    initial_variances=[1e-3, 1e-2],
    period=0.01,
    inputs=lambda time: {"L": 0.5},
)
