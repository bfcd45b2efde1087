"""The examples work as their comments and the docs say."""

import os
import runpy
import shutil

import numpy as np
import pytest
from support import BIN, EXAMPLES, cli, compiled, execute, tool


@pytest.mark.parametrize(
    "model", sorted(EXAMPLES.glob("**/*.nt")), ids=lambda path: str(path.relative_to(EXAMPLES))
)
def test_each_model_checks_with_no_warning(model):
    assert cli("check", model).err == ""


@pytest.fixture(scope="module")
def paper():
    return runpy.run_path(str(EXAMPLES / "paper/experiments.py"))


def assert_within_sampling_error(samples, expected):
    """Both figures are means over as many seeds, and the expected one is rounded."""
    error = 3 * np.sqrt(2) * samples.std(axis=0) / np.sqrt(len(samples)) + 0.05 * np.array(expected)
    assert (np.abs(samples.mean(axis=0) - expected) < error).all(), samples.mean(axis=0)


@pytest.mark.parametrize(
    ("process", "table"),
    [
        ("stepped", [(0.0026, 0.049), (0.0058, 0.066), (0.00033, 0.0064)]),
        ("continuous", [(0.0025, 0.048), (0.0025, 0.011), (0.00004, 0.0008)]),
    ],
)
def test_the_papers_pendulum_experiments(process, table, paper):
    pendulum = compiled(EXAMPLES / "paper/pendulum.nt", process=process)
    for experiment, expected in zip(paper["EXPERIMENTS"], table, strict=True):
        assert_within_sampling_error(paper["pendulum_errors"](pendulum, experiment), expected)


def test_the_papers_route(paper):
    assert_within_sampling_error(paper["route_errors"](), (0.0139, 1.3))


@pytest.mark.parametrize("system", ["make", "cmake"])
def test_firmware_links_and_follows_its_includes(system, tmp_path):
    tool("arm-none-eabi-gcc")
    project = tmp_path / "a project"
    shutil.copytree(
        EXAMPLES / "firmware", project / "firmware", ignore=shutil.ignore_patterns("build")
    )
    model = (EXAMPLES / "pendulum.nt").read_text()
    (project / "pendulum.nt").write_text(
        model.replace("g : constant = 9.80665 mjf;", 'include "planet.nt"')
    )
    place = {
        "cwd": project / "firmware",
        "env": os.environ | {"PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}"},
    }
    if system == "cmake":
        execute(tool("cmake"), "-B", "build", **place)
    images = []
    for gravity in (9.81, 1.62):
        (project / "planet.nt").write_text(f"g : constant = {gravity} mjf;")
        execute(*([tool("make")] if system == "make" else ["cmake", "--build", "build"]), **place)
        images.append((project / "firmware/build/firmware.elf").read_bytes())
    assert images[0] != images[1] and images[0].startswith(b"\x7fELF")
