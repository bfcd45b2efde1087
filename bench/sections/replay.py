"""How fast `nkf run` gets through a long log, beside filterpy."""

import sys
from pathlib import Path

import numpy as np

from bench.commands import NKF, BenchError, Usage, timed
from bench.markdown import number, table
from bench.models import RADAR
from bench.selection import Selection, announce

ROWS = (100_000, 1_000_000)
PEER_ROWS = 50_000
PEER_SCRIPT = Path(__file__).parents[1] / "filterpy_replay.py"
STATES = ("px", "py", "vx", "vy")


def report(selection: Selection) -> str:
    if not selection.models([RADAR]):
        return ""
    folder = selection.build / "replay"
    folder.mkdir(parents=True, exist_ok=True)
    log, output = folder / "log.csv", folder / "estimates.csv"

    announce(f"filterpy, {PEER_ROWS} rows")
    _write_log(log, PEER_ROWS)
    peer_row = _row("filterpy", PEER_ROWS, timed(sys.executable, PEER_SCRIPT, log, output))
    expected = np.loadtxt(output, delimiter=",", skiprows=1)

    starts = zip(STATES, RADAR.initial_state, RADAR.initial_variances, strict=True)
    options = [f"--init={name}={value}:{variance}" for name, value, variance in starts]
    rows = []
    for length in ROWS:
        announce(f"nkf run, {length} rows")
        _write_log(log, length)
        usage = timed(NKF, "run", RADAR.source, log, *options, "-o", output)
        _check(output, length, expected)
        rows.append(_row("`nkf run`", length, usage))

    header = ["Tool", "Rows", "Seconds", "Rows a second", "Peak memory, MB"]
    return table("Replaying a radar log", header, [*rows, peer_row])


def _row(tool: str, length: int, usage: Usage) -> list[str]:
    rate = length / usage.seconds
    return [tool, number(length), f"{usage.seconds:.1f}", number(rate), number(usage.megabytes)]


def _write_log(path: Path, length: int) -> None:
    """A target that circles the radar. A shorter log is the start of a longer one."""
    time = RADAR.period * np.arange(length)
    x, y = RADAR.initial_state[:2]
    distance = np.hypot(x, y) + 10 * np.sin(time / 20)
    bearing = np.arctan2(y, x) + time / 50
    truth = np.column_stack([distance, bearing, np.cos(time / 20) / 2])
    noise = np.random.default_rng(1).normal(size=truth.shape) * np.sqrt(RADAR.measurement_variances)
    readings = truth + noise
    readings[:, 1] = (readings[:, 1] + np.pi) % (2 * np.pi) - np.pi
    header = "t,slant_range,bearing,range_rate"
    np.savetxt(path, np.column_stack([time, readings]), "%.5f", ",", header=header, comments="")


def _check(output: Path, length: int, expected: np.ndarray) -> None:
    actual = np.loadtxt(output, delimiter=",", skiprows=1)
    if actual.shape != (length, expected.shape[1]) or not np.isfinite(actual).all():
        raise BenchError(f"{output} does not have {length} rows of finite estimates")
    if not np.allclose(actual[: len(expected)], expected, rtol=1e-7, atol=1e-7):
        raise BenchError(f"{output} differs from filterpy's estimates")
