"""Running the driver, emulated or natively."""

import re
import struct
from dataclasses import dataclass

from bench.commands import run
from bench.emulator import Emulator
from bench.image import Image
from bench.targets import Target

TIMING_SECONDS = 0.3


@dataclass(frozen=True)
class Execution:
    """A run of so many steps, less a run of none."""

    estimate: bytes
    instructions: int
    stack: int
    nanoseconds: float | None = None


def execute(target: Target, image: Image, estimate: bytes, rows: bytes, steps: int) -> Execution:
    if target.architecture == "host":
        return _run_natively(image, estimate + rows, steps)
    emulator = Emulator(target, image)
    emulator.write("exchange", estimate + rows)
    emulator.call("driver_start")
    idle = emulator.call("driver_run", 0)
    instructions = emulator.call("driver_run", steps) - idle
    stack = emulator.stack_used()
    emulator.call("driver_finish")
    return Execution(emulator.read("exchange", len(estimate)), instructions, stack)


def _run_natively(image: Image, exchange: bytes, steps: int) -> Execution:
    output = run(image.path, str(steps), str(TIMING_SECONDS), stdin=exchange)
    stack, nanoseconds = struct.unpack("dd", output[-16:])
    idle = _callgrind(image, exchange, 0)
    instructions = _callgrind(image, exchange, steps) - idle
    return Execution(output[:-16], instructions, int(stack), nanoseconds)


def _callgrind(image: Image, exchange: bytes, steps: int) -> int:
    profile = image.path.with_suffix(".callgrind")
    options = ("--tool=callgrind", "--toggle-collect=driver_run", f"--callgrind-out-file={profile}")
    run("valgrind", *options, image.path, str(steps), "0", stdin=exchange)
    return int(re.findall(r"^totals: (\d+)", profile.read_text(), re.MULTILINE)[0])
