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


def inverse(covariances: Array) -> Array:
    """Pseudo-inverses, taken of the correlations so that the units of the states do not matter."""
    deviations = np.sqrt(np.abs(np.einsum("...ii->...i", covariances)))
    scale = 1 / np.where(deviations > 0, deviations, np.inf)
    both = scale[..., :, None] * scale[..., None, :]
    return np.linalg.pinv(covariances * both, 1e-14, hermitian=True) * both


def smooth(probe: Probe, rows: Rows, trace: Trace) -> tuple[Array, Array]:
    """The states and covariances given every row. Offsets go through the model's plus and minus."""
    states, covariances = trace.states.copy(), trace.covariances.copy()
    predicted = np.isin(trace.status[1:, 0], SUCCESSES)
    transitions = probe.jacobian(0, states[:-1], probe.extras(0, rows.arguments[1:]))
    transitions[~(predicted & np.isfinite(transitions).all(axis=(1, 2)))] = 0
    gains = covariances[:-1] @ transitions.swapaxes(1, 2) @ inverse(trace.prior_covariances[1:])
    with Progress("smoothing") as progress:
        for k in reversed(range(len(rows) - 1)):
            if not predicted[k]:
                states[k], covariances[k] = states[k + 1], covariances[k + 1]
                continue
            gain, later = gains[k], slice(k + 1, k + 2)
            surprise = probe.minus(states[later], trace.prior_states[later])
            states[k] = probe.plus(states[k : k + 1], surprise @ gain.T)[0]
            covariances[k] += gain @ (covariances[k + 1] - trace.prior_covariances[k + 1]) @ gain.T
            progress.update(1 - k / len(rows))
    return states, covariances
