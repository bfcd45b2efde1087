"""Builds a contender with the driver, runs it, checks its result and reports its cost."""

import shutil
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from bench.commands import BenchError
from bench.contenders import EMPTY, Contender
from bench.execution import Execution, execute
from bench.image import Image, link
from bench.model import Model
from bench.reference import Deviation, Estimate, check, initial_estimate
from bench.scenario import expected_estimate, simulate
from bench.shape import shape_header
from bench.targets import C_FOLDER, Precision, Target

STEPS = 200
ENTRIES = ("driver_run", "driver_start", "driver_finish")
NUMBER_TYPES = {"f32": np.float32, "f64": np.float64}
ROUNDING = {"f32": Deviation(1e-2, 1e-3), "f64": Deviation(1e-9, 1e-9)}


@dataclass(frozen=True)
class Trial:
    model: Model
    contender: Contender
    target: Target
    steps: int = STEPS
    optimisation: str = "-O2"

    def __str__(self) -> str:
        return f"{self.model.name}, {self.contender.name}, {self.target.name}, {self.steps} steps"


@dataclass(frozen=True)
class Result:
    """Instructions and time are for one step, with the driver; flash and stack are without it."""

    instructions: float
    nanoseconds: float | None
    flash: int
    stack: int
    state_bytes: int
    deviation: Deviation


def verify(trial: Trial, build: Path) -> Deviation:
    """Raises BenchError unless the final state and covariance are the reference's."""
    try:
        _, execution = _build_and_run(trial, build)
        return _check(trial, execution)
    except BenchError as error:
        raise BenchError(f"{trial}: {error}") from None


def measure(trial: Trial, build: Path) -> Result:
    deviation = verify(trial, build)
    image, execution = _build_and_run(trial, build)
    bare_image, bare_execution = _without_filter(trial, build)
    return Result(
        instructions=execution.instructions / trial.steps,
        nanoseconds=execution.nanoseconds and execution.nanoseconds / trial.steps,
        flash=image.flash - bare_image.flash,
        stack=execution.stack - bare_execution.stack,
        state_bytes=image.sizes["filter"],
        deviation=deviation,
    )


def driver_instructions(model: Model, target: Target, build: Path) -> float:
    """The part of each step that is the driver's: its loop, the arguments, two empty calls."""
    _, execution = _build_and_run(Trial(model, EMPTY, target), build)
    return execution.instructions / STEPS


def _without_filter(trial: Trial, build: Path) -> tuple[Image, Execution]:
    empty = Trial(trial.model, EMPTY, trial.target, optimisation=trial.optimisation)
    return _build_and_run(empty, build)


@cache
def _generate(
    model: Model, contender: Contender, precision: Precision, build: Path
) -> tuple[Path, list[Path]]:
    folder = build / model.name / contender.name / precision
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    (folder / "shape.h").write_text(shape_header(model, precision))
    return folder, contender.generate(model, precision, folder)


@cache
def _build_and_run(trial: Trial, build: Path) -> tuple[Image, Execution]:
    model, target = trial.model, trial.target
    folder, sources = _generate(model, trial.contender, target.precision, build)
    drivers = ("driver.c", "host.c") if target.architecture == "host" else ("driver.c",)
    image = link(
        target,
        [*sources, *(C_FOLDER / name for name in drivers)],
        ENTRIES,
        folder / f"{target.name}.elf",
        flags=(trial.optimisation, f"-I{folder}", f"-I{C_FOLDER / 'peers'}"),
    )

    real = NUMBER_TYPES[target.precision]
    start = initial_estimate(model)
    estimate = np.hstack([start.state, start.covariance.ravel()]).astype(real).tobytes()
    rows = simulate(model, trial.steps).astype(real).tobytes()
    return image, execute(target, image, estimate, rows, trial.steps)


def _check(trial: Trial, execution: Execution) -> Deviation:
    model, precision = trial.model, trial.target.precision
    numbers = np.frombuffer(execution.estimate, NUMBER_TYPES[precision]).astype(float)
    state, covariance = np.split(numbers, [model.states])
    actual = Estimate(state, covariance.reshape(model.errors, model.errors))
    tolerance = trial.contender.tolerance or ROUNDING[precision]
    return check(model, actual, expected_estimate(model, trial.steps), tolerance)
