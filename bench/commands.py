"""Running other programs."""

import shlex
import shutil
import subprocess
import sysconfig
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

NKF = shutil.which("nkf", path=sysconfig.get_path("scripts")) or "nkf"


class BenchError(Exception):
    """A tool failed, or a contender gave a wrong result."""


def run(*command: str | Path, stdin: bytes = b"") -> bytes:
    """Returns the standard output."""
    words = [str(word) for word in command]
    try:
        done = subprocess.run(words, input=stdin, capture_output=True, check=False)
    except FileNotFoundError:
        raise BenchError(f"{words[0]} is not installed") from None
    if done.returncode != 0:
        complaint = done.stderr.decode(errors="replace")
        raise BenchError(f"{shlex.join(words)} ended with status {done.returncode}\n{complaint}")
    return done.stdout


@dataclass(frozen=True)
class Usage:
    seconds: float
    megabytes: float


def timed(*command: str | Path) -> Usage:
    """The wall time of a command, and the peak resident memory of its largest process."""
    # Through GNU time, because a direct child would inherit this process's peak.
    with tempfile.NamedTemporaryFile("r") as report:
        start = time.perf_counter()
        run("time", "--format=%M", f"--output={report.name}", *command)
        return Usage(time.perf_counter() - start, int(report.read()) * 1024 / 1e6)
