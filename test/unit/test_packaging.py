"""nkf as a wheel, and other packages as its plug-ins."""

import json
import os
import shutil
import sys
import zipfile

import pytest
from support import BIN, EXAMPLES, ROOT, execute, write


def install(project, folder):
    """As pip would, but with no network."""
    execute(
        sys.executable,
        "-m",
        "hatchling",
        "build",
        "-t",
        "wheel",
        "-d",
        folder / "dist",
        cwd=project,
    )
    (wheel,) = (folder / "dist").glob("*.whl")
    zipfile.ZipFile(wheel).extractall(folder / "site")
    return folder / "site"


def with_site(site):
    path = f"{BIN}{os.pathsep}{os.environ['PATH']}"
    return {
        "env": os.environ | {"PYTHONPATH": str(site), "PATH": path, "NKF_TRACEBACK": ""},
        "cwd": site.parent,
    }


def test_the_wheel_works_outside_the_checkout(tmp_path):
    site = install(ROOT, tmp_path)
    shutil.copy(EXAMPLES / "attitude.nt", tmp_path)
    script = """if True:
        import nkf, nkf.emit.runtime, nkf.newton.loader
        print(nkf.emit.runtime.FOLDER)
        print(nkf.newton.loader.BUILT_IN)
        print(nkf.compile("attitude.nt").predict(gyro=[1, 0, 0], dt=1).name)"""
    printed = execute(sys.executable, "-c", script, **with_site(site)).stdout.splitlines()
    assert printed == [str(site / "nkf/c_runtime"), str(site / "nkf/newton/include"), "OK"]


@pytest.fixture(scope="module")
def plugged(tmp_path_factory):
    return with_site(install(EXAMPLES / "iterated", tmp_path_factory.mktemp("plugin")))


def test_a_plugin_passes_its_own_tests(plugged):
    check = EXAMPLES / "iterated/test/lowering.mlir"
    for driver in ("nkf-opt", "xdsl-opt"):
        lowered = execute(BIN / driver, check, "-p", "iterated-to-matrix", **plugged).stdout
        execute(BIN / "filecheck", check, input=lowered)
    conformance = execute(sys.executable, "-m", "nkf.conformance", "iterated", **plugged).stdout
    assert conformance.count(": passed") == len(conformance.splitlines()) == 5


def test_a_plugin_works_from_every_tool(plugged, tmp_path):
    source = """include "NewtonBaseSignals.nt"
        process : invariant(x: distance) = { x ~ x + Gaussian(0, 1) }
        measure : invariant(x: distance, z: area) = { z ~ x**2 + Gaussian(0, 1e-8) }"""
    model, log = write(tmp_path, "square.nt", source), write(tmp_path, "log.csv", "t,z\n0,4\n")
    execute(BIN / "nkf", "build", model, "--estimator", "iterated", "-o", tmp_path, **plugged)
    assert "iteration 3" in (tmp_path / "filter.c").read_text()
    passes = "nkf-select,physics-to-iterated{iterations=2}"
    assert (
        execute(BIN / "nkf-opt", model, "-p", passes, **plugged).stdout.count("iterated.step") == 2
    )

    # Each iteration is one of Heron's steps towards the square root of 4.
    for iterations, root in ((1, 2.5), (2, 2.05), (6, 2)):
        options = ("--estimator", f"iterated:iterations={iterations}", "--init", "x=1:1", "--json")
        summary = json.loads(execute(BIN / "nkf", "run", model, log, *options, **plugged).stdout)
        assert summary["final"]["x"] == pytest.approx(root, abs=1e-6)


def test_a_broken_plugin_is_named_and_stops_nothing_else(tmp_path):
    (site := tmp_path / "site").mkdir()
    (metadata := site / "broken-1.dist-info").mkdir()
    write(metadata, "METADATA", "Metadata-Version: 2.1\nName: broken\nVersion: 1\n")
    points = (
        "[nkf.estimators]\nshaky = absent:Shaky\nlazy = "
        "lazy:Lazy\n[xdsl.universe]\nshaky = absent:UNIVERSE\n"
    )
    write(metadata, "entry_points.txt", points)
    lazy = """from nkf.plugin import Estimator
class Lazy(Estimator):
    name, title = "lazy", "lazy filter"
    def predict(self, step): raise RuntimeError("not yet")
    def update(self, step): pass
"""
    write(site, "lazy.py", lazy)
    place, model = with_site(site), EXAMPLES / "pendulum.nt"
    for name in ("shaky", "lazy"):
        failed = execute(
            BIN / "nkf", "build", model, "-o", "out", "--estimator", name, status=1, **place
        )
        assert f"the plug-in '{name}'" in failed.stderr and "Traceback" not in failed.stderr
    assert execute(BIN / "nkf", "build", model, "-o", "out", **place).stderr == ""
    traced = place | {"env": place["env"] | {"NKF_TRACEBACK": "1"}}
    failed = execute(BIN / "nkf", "report", model, "--estimator", "lazy", status=1, **traced)
    assert "lazy.py" in failed.stderr
    lowered = execute(BIN / "nkf-opt", model, "-p", "nkf-pipeline", **place)
    assert "the plug-in 'shaky'" in lowered.stderr and "@filterPredict" in lowered.stdout
    listing = execute(BIN / "nkf", "estimators", **place).stdout
    assert "is broken" in listing and "particle  count=1000" in listing
