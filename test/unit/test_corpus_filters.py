"""Real Newton files, unchanged, against the reference filter."""

import functools
import math

import numpy as np
import pytest
from reference import ExtendedKalman, assert_same_estimate, read_formulas
from support import cc, cli, compiled, shared


def swing(k):
    return {"L": 0.5, "damp": 0.3}


def wheels(k):
    """Straight on, then on the spot, so that both cases run."""
    return {"vr": 0.2 + 0.05 * math.sin(k), "vl": 0.2 if k % 50 < 30 else -0.2}


def rotors(k):
    """The yaw torque takes differences of squares near 1e6, so these cancel exactly in pairs."""
    a, b = 2180 + k % 7, 2180 + k % 5
    return (
        {"omega1": a, "omega2": a, "omega3": b, "omega4": b}
        if k % 2
        else {"omega1": a, "omega2": b, "omega3": b, "omega4": a}
    )


MODELS = {
    "ideal pendulum": (
        "invariants/Pendulum.nt",
        "pendulum_ideaL_process",
        "pendulum_measure",
        swing,
    ),
    "damped pendulum": (
        "invariants/Pendulum.nt",
        "pendulum_damped_process",
        "pendulum_measure",
        swing,
    ),
    "turtlebot": ("invariants/TurtleBot3-estSynth.nt", "process_2", "measure", wheels),
    "quadrotor": ("invariants/CrazyS-estSynth.nt", "process", "measure", rotors),
    "walk": (
        "llvm-ir/state-estimator/RandomAccelerationWalk-estSynth.nt",
        "walk",
        "observer",
        lambda k: {},
    ),
}


@functools.cache
def reference_for(name):
    file, process, sensor, _ = MODELS[name]
    f, h = (read_formulas(shared(f"corpus/{file}"), invariant) for invariant in (process, sensor))
    return ExtendedKalman(f, h, 1e-6 * np.eye(len(f)), 1e-6 * np.eye(len(h)))


def follow(name, tolerance, **options):
    file, process, sensor, inputs = MODELS[name]
    ours = compiled(shared(f"corpus/{file}"), process=process, measurements=sensor, **options)
    theirs, random = reference_for(name), np.random.default_rng(0)
    assert ours.states == list(map(str, theirs.states))
    start, spread = (
        random.uniform(0.1, 0.4, len(ours.states)),
        random.normal(0, 0.01, (len(ours.states),) * 2),
    )
    ours.init(start, spread @ spread.T)
    theirs.init(start, spread @ spread.T)
    for k in range(200):
        extras = {"dt": 0.01 * (1 + 0.2 * math.sin(k))} | inputs(k)
        if name == "ideal pendulum":
            del extras["damp"]
        assert ours.predict(**extras) == 0
        theirs.predict(**extras)
        z = theirs.expected() + random.normal(0, 1e-3, len(theirs.R))
        assert ours.update(z) == 0
        theirs.update(z)
        assert_same_estimate(ours, theirs, tolerance)


@pytest.mark.parametrize("optimize", ["speed", "size"])
@pytest.mark.parametrize("diff", ["auto", "reverse", "forward"])
@pytest.mark.parametrize("name", MODELS)
def test_exact_modes_match_the_reference(name, diff, optimize):
    follow(name, 1e-9, diff=diff, optimize=optimize)


@pytest.mark.parametrize("name", ["damped pendulum", "turtlebot"])
def test_finite_differences_come_close(name):
    follow(name, 1e-5, diff="finite")


def test_a_linear_model_is_exact_even_with_finite_differences():
    follow("walk", 1e-9, diff="finite")


def test_single_precision_comes_close():
    follow("damped pendulum", 1e-4, precision="f32")


@pytest.mark.parametrize("name", MODELS)
def test_the_c_builds_strictly_and_is_the_same_each_time(name, tmp_path):
    file, process, sensor, _ = MODELS[name]
    for folder in ("a", "b"):
        choice = ("--process", process, "--measurement", sensor)
        cli("build", shared(f"corpus/{file}"), *choice, "-o", tmp_path / folder)
    cc("-fsyntax-only", tmp_path / "a/filter.c")
    assert (tmp_path / "a/filter.c").read_bytes() == (tmp_path / "b/filter.c").read_bytes()
    linear = "Linear prediction" in (tmp_path / "a/filter.c").read_text()
    assert linear == (name == "walk")
