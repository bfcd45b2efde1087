"""`python filterpy_replay.py LOG OUT` does with filterpy what `nkf run` does with radar.nt.

It stands alone, as a user's script would, so that its time and memory are its own.
"""

import math
import sys

import numpy as np
from filterpy.kalman import ExtendedKalmanFilter


def measurement(state: np.ndarray) -> np.ndarray:
    px, py, vx, vy = state.tolist()
    distance = math.hypot(px, py)
    return np.array([distance, math.atan2(py, px), (px * vx + py * vy) / distance])


def jacobian(state: np.ndarray) -> np.ndarray:
    px, py, vx, vy = state.tolist()
    distance = math.hypot(px, py)
    c, s = px / distance, py / distance
    turn = (c * vy - s * vx) / distance
    return np.array(
        [[c, s, 0, 0], [-s / distance, c / distance, 0, 0], [-s * turn, c * turn, c, s]]
    )


def innovation(measured: np.ndarray, predicted: np.ndarray) -> np.ndarray:
    difference = measured - predicted
    difference[1] = math.remainder(difference[1], math.tau)
    return difference


def main(log_path: str, output_path: str) -> None:
    ekf = ExtendedKalmanFilter(dim_x=4, dim_z=3)
    ekf.x = np.array([60.0, -70.0, -7.0, 4.5])
    ekf.P = np.diag([1.0, 1.0, 0.1, 0.1])
    ekf.Q = np.diag([1e-3, 1e-3, 2e-3, 2e-3])
    ekf.R = np.diag([0.25, 4e-4, 0.04])

    log = np.loadtxt(log_path, delimiter=",", skiprows=1)
    estimates = np.empty((len(log), 9))
    for index, row in enumerate(log):
        if index > 0:
            ekf.F[0, 2] = ekf.F[1, 3] = row[0] - log[index - 1, 0]
            ekf.predict()
        ekf.update(row[1:], jacobian, measurement, residual=innovation)
        estimates[index] = row[0], *ekf.x, *ekf.P.diagonal()

    header = "t,px,py,vx,vy,px_var,py_var,vx_var,vy_var"
    np.savetxt(output_path, estimates, "%.17g", ",", header=header, comments="")


if __name__ == "__main__":
    main(*sys.argv[1:])
