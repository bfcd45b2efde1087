"""A target that starts at (60, -70) m and crosses the line where the bearing jumps by 2π."""

from pathlib import Path

from bench.algebra import Algebra, Scalar, Vector, plus
from bench.model import Model


def process(math: Algebra, state: Vector, noise: Vector, dt: Scalar) -> Vector:
    px, py, vx, vy = state
    return plus([px + vx * dt, py + vy * dt, vx, vy], noise)


def measure(math: Algebra, state: Vector) -> Vector:
    px, py, vx, vy = state
    distance = math.sqrt(px**2 + py**2)
    return [distance, math.atan2(py, px), (px * vx + py * vy) / distance]


RADAR = Model(
    name="radar",
    source=Path(__file__).with_suffix(".nt"),
    process=process,
    measure=measure,
    extras={"dt": 1},
    process_variances=[1e-3, 1e-3, 2e-3, 2e-3],
    measurement_variances=[0.25, 4e-4, 0.04],
    initial_state=[60.0, -70.0, -7.0, 4.5],
    initial_variances=[1.0, 1.0, 0.1, 0.1],
    period=0.1,
    bearings=(1,),
)
