"""How far a compiled filter may be from the reference after one call."""

import math

import numpy as np

from differential.configuration import PARTICLES
from differential.reference import Estimate, NoAnswerError, normalized

_ROUNDING = {"f64": 1e-12, "f32": 2e-5}
_FINITE_DIFFERENCES = {"f64": 1e-6, "f32": 3e-3}
_LOOSEST = {"f64": 1e-4, "f32": 5e-2}
"""A comparison that needs more than this says too little to be counted."""
_TRIALS = 12


def distance(found, expected, prior):
    """The largest difference, relative to the size of what went into each number."""
    variances = np.maximum(prior.covariance.diagonal(), expected.covariance.diagonal())
    deviations = np.sqrt(np.maximum(variances, max(variances.max() / 100, 1e-6)))
    sizes = 1 + np.maximum(abs(prior.state), abs(expected.state))
    differences = [
        *abs(found.state - expected.state) / sizes,
        *np.ravel(abs(found.covariance - expected.covariance) / np.outer(deviations, deviations)),
    ]
    if expected.statistic > 0:
        differences.append(abs(found.statistic - expected.statistic) / (10 + expected.statistic))
    return np.max(differences)


def _condition(matrix):
    eigenvalues = np.linalg.eigvalsh(matrix)
    return eigenvalues[-1] / eigenvalues[0] if eigenvalues[0] > 0 else math.inf


def usual_error(options):
    """For a call that is well conditioned."""
    is_finite = options["diff"] == "finite" and options["estimator"] != "unscented"
    return (_FINITE_DIFFERENCES if is_finite else _ROUNDING)[options["precision"]]


def worst_error(options, states, prior, expected, repeat, generator):
    """The usual error, plus what errors of that size in the inputs do to the reference.

    `repeat` takes a prior and a function that disturbs the call's other numbers.
    """
    level = usual_error(options)

    def disturb(numbers):
        numbers = np.asarray(numbers, float)
        return numbers + level * (1 + abs(numbers)) * generator.uniform(-1, 1, numbers.shape)

    deviations, effects = np.sqrt(abs(prior.covariance.diagonal())), []
    for _ in range(_TRIALS):
        change = disturb(np.zeros_like(prior.covariance)) * np.outer(deviations, deviations)
        state = np.array(normalized(states, disturb(prior.state)))
        moved = repeat(Estimate(state, prior.covariance + (change + change.T) / 2), disturb)
        effects.append(distance(moved, expected, prior))
    allowed = level + 2 * max(effects)
    # A filter inverts matrices that it has rounded, which no change of the inputs imitates.
    inverted = [expected.spread]
    if options["estimator"] == "information":
        inverted += [prior.covariance, expected.covariance, expected.noise]
    conditions = [_condition(matrix) for matrix in inverted if matrix is not None]
    allowed += _ROUNDING[options["precision"]] / 10 * max(conditions, default=0)
    # A slope that cancels, or sigma points that lie close, leave few digits; a reading that is
    # both precise and surprising magnifies the loss.
    widths = [1, *(deviations if options["estimator"] == "unscented" else [])]
    widths += [] if expected.spread is None else list(np.sqrt(expected.spread.diagonal()))
    surprise = 1 + math.sqrt(np.nan_to_num(expected.statistic))
    allowed += _ROUNDING[options["precision"]] / 100 * surprise / min(widths)
    if not allowed < _LOOSEST[options["precision"]]:
        raise NoAnswerError("the call is ill-conditioned")
    return allowed


def sampling_error(prior, expected):
    """Several standard errors of the particles that are expected to carry the weight."""
    determinants = np.linalg.det(expected.covariance), np.linalg.det(prior.covariance)
    if min(determinants) <= 0:
        raise NoAnswerError("the call is ill-conditioned")
    kept = math.sqrt(min(determinants[0] / determinants[1], 1))
    effective = PARTICLES / 2 * kept * math.exp(-np.nan_to_num(expected.statistic) / 2)
    if effective < 1000:
        raise NoAnswerError("too few particles carry the weight")
    return 8 / math.sqrt(effective)
