"""Remembers the peers' results for as long as the benchmark's own source is unchanged."""

import hashlib
import pickle
from functools import cache
from pathlib import Path

from bench.harness import Result, Trial, measure


def measure_once(trial: Trial, build: Path) -> Result:
    key = hashlib.sha256(_source() + f"{trial} {trial.optimisation}".encode()).hexdigest()
    path = build / "cache" / key
    if not path.exists():
        result = measure(trial, build)
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(pickle.dumps(result))
    return pickle.loads(path.read_bytes())


@cache
def _source() -> bytes:
    files = sorted(Path(__file__).parent.rglob("*"))
    suffixes = {".py", ".c", ".cc", ".h", ".ld"}
    return b"".join(file.read_bytes() for file in files if file.suffix in suffixes)
