"""The inputs that every contender gets."""

from functools import cache

import numpy as np

from bench.model import Model
from bench.reference import NUMBERS, Estimate, run_filter


@cache
def simulate(model: Model, steps: int) -> np.ndarray:
    """A row for each step: the noisy measurements, then the extras, with dt varying by ±20%."""
    random = np.random.default_rng(1)

    def noise(variances: np.ndarray) -> np.ndarray:
        return random.normal(scale=np.sqrt(variances))

    truth = model.corrected(NUMBERS, model.initial_state, noise(model.initial_variances))
    time, rows = 0.0, []
    for _ in range(steps):
        dt = model.period * random.uniform(0.8, 1.2)
        time += dt
        extras = {"dt": dt, **model.inputs(time)}
        disturbance = noise(model.step_variances(model.process_variances, extras))
        truth = model.process(NUMBERS, truth, disturbance, **extras)
        measured = model.measure(NUMBERS, truth) + noise(model.measurement_variances)
        for index in model.bearings:
            measured[index] = NUMBERS.wrap(measured[index])
        rows.append(np.hstack([measured, *(extras[name] for name in model.extras)]))
    return np.array(rows)


@cache
def expected_estimate(model: Model, steps: int) -> Estimate:
    return run_filter(model, simulate(model, steps))
