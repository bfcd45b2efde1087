"""The Rauch-Tung-Striebel smoother."""

from __future__ import annotations

import numpy as np

from nkf.host.library import Array, Trace
from nkf.host.probe import Probe
from nkf.host.progress import Progress
from nkf.host.rows import Rows
from nkf.host.summary import SUCCESSES

NEEDS = ("states", "covariances", "prior_states", "prior_covariances")
"""What the forward pass must record."""


def _unit_scales(covariances: Array) -> Array:
    """What turns covariances into correlations, so that the units of the states do not matter."""
    deviations = np.sqrt(np.abs(np.einsum("...ii->...i", covariances)))
    scale = 1 / np.where(deviations > 0, deviations, np.inf)
    return scale[..., :, None] * scale[..., None, :]


def inverse(covariances: Array) -> Array:
    """Pseudo-inverses."""
    scales = _unit_scales(covariances)
    return np.linalg.pinv(covariances * scales, 1e-14, hermitian=True) * scales


def _given_next_state(covariances: Array, priors: Array, crosses: Array, gains: Array) -> Array:
    """The covariance of x - G x_next, in a form that an error in G changes only in second order.

    Rounding, or a sigma point's negative weight, can leave it indefinite. That part is dropped.
    """
    shared = gains @ crosses
    rest = covariances - shared - shared.swapaxes(1, 2) + gains @ priors @ gains.swapaxes(1, 2)
    scales = _unit_scales(covariances)
    values, vectors = np.linalg.eigh(rest * scales)
    negative = vectors * np.minimum(values, 0)[:, None, :] @ vectors.swapaxes(1, 2)
    return rest - negative / np.where(scales > 0, scales, np.inf)


def smooth(probe: Probe, rows: Rows, trace: Trace) -> tuple[Array, Array]:
    """The states and covariances given every row. Offsets go through the model's plus and minus."""
    states, covariances = trace.states.copy(), trace.covariances.copy()
    predicted = np.isin(trace.status[1:, 0], SUCCESSES)
    extras, priors = probe.extras(0, rows.arguments[1:]), trace.prior_covariances[1:]
    crosses = probe.cross_covariances(states[:-1], extras, covariances[:-1])
    crosses[~(predicted & np.isfinite(crosses).all(axis=(1, 2)))] = 0
    gains = crosses.swapaxes(1, 2) @ inverse(priors)
    covariances[:-1] = _given_next_state(covariances[:-1], priors, crosses, gains)
    with Progress("smoothing") as progress:
        for k in reversed(range(len(rows) - 1)):
            if not predicted[k]:
                states[k], covariances[k] = states[k + 1], covariances[k + 1]
                continue
            gain, later = gains[k], slice(k + 1, k + 2)
            surprise = probe.travel(states[later], trace.prior_states[later])
            states[k] = probe.plus(states[k : k + 1], surprise @ gain.T)[0]
            covariances[k] += gain @ covariances[k + 1] @ gain.T
            progress.update(1 - k / len(rows))
    return states, covariances
