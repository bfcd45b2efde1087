"""`nkf simulate`, `compare`, `tune` and `report`."""

import json

import numpy as np
import pytest
from scipy import stats
from support import BASE, EXAMPLES, cli, shared, thorough, tool, write

from nkf.chi_squared import chi_squared_quantile

CART = (
    BASE
    + """
process : invariant(x: distance, v: speed, u: acceleration, dt: time) = {
    derivative x dt ~ v, derivative v dt ~ u + Gaussian(mean: 0, var: 2 * m**2 / s**3) }
measure : invariant(x: distance, v: speed, z: distance, w: speed) = {
    z ~ x + Gaussian(mean: 0.5 m, stdev: 0.3 * m), w ~ v + Laplacian(mean: 0, var: 0.5) }
"""
)


def as_json(*arguments):
    return json.loads(cli(*arguments, "--json").out)


def simulated(folder, model, *options, name="log.csv"):
    cli("simulate", model, *options, "-o", folder / name)
    return folder / name


@pytest.mark.parametrize("freedom", [1, 2, 3, 10, 501, 5000])
def test_chi_squared_quantiles(freedom):
    for probability in (0.025, 0.5, 0.999):
        assert chi_squared_quantile(probability, freedom) == pytest.approx(
            stats.chi2.ppf(probability, freedom), rel=1e-5
        )


def test_a_simulation_has_the_models_dynamics_and_noise(tmp_path):
    options = ("--steps", 40_000, "--dt", 0.1, "--set", "u=1", "--init", "v=3")
    log = np.genfromtxt(
        simulated(tmp_path, write(tmp_path, "m.nt", CART), *options), delimiter=",", names=True
    )
    x, v = log["true_x"], log["true_v"]
    assert (len(log), x[0], v[0], log["t"][3]) == (40_000, 0, 3, 0.3)
    jolts = np.array([np.diff(x) - v[:-1] * 0.1 - 0.005, np.diff(v) - 0.1])
    np.testing.assert_allclose(
        jolts @ jolts.T / 39_999, 2 * np.array([[1e-3 / 3, 5e-3], [5e-3, 0.1]]), rtol=0.03
    )
    assert stats.kstest(log["z"] - x, stats.norm(0.5, 0.3).cdf).pvalue > 0.001
    assert stats.kstest(log["w"] - v, stats.laplace(scale=0.5).cdf).pvalue > 0.001


def test_a_simulation_is_seeded_and_holds_its_inputs(tmp_path):
    model, inputs = (
        write(tmp_path, "m.nt", CART),
        write(tmp_path, "in.csv", "t,u\n10,1\n10.1,\n10.3,5\n"),
    )
    options = ("--steps", 4, "--dt", 0.1, "--inputs", inputs, "--set", "v=0")
    logs = [
        simulated(tmp_path, model, *options, "--seed", s, name=f"{i}.csv")
        for i, s in enumerate((1, 1, 2))
    ]
    assert logs[0].read_text() == logs[1].read_text() != logs[2].read_text()
    np.testing.assert_allclose(
        np.genfromtxt(logs[0], delimiter=",", names=True)["true_v"], [0, 0.1, 0.2, 0.7]
    )
    assert (
        "--set u=VALUE"
        in cli("simulate", model, "--steps", 4, "--dt", 1, "-o", logs[0], status=1).err
    )


def test_a_simulation_that_explodes_says_when(tmp_path):
    model = write(tmp_path, "m.nt", CART.replace("~ u +", "~ u + v * v / m +"))
    failed = cli(
        "simulate", model, "--set=u=9", "--steps=99", "--dt=1", "-o", tmp_path / "x.csv", status=1
    )
    assert "not finite at t = " in failed.err and not (tmp_path / "x.csv").exists()


def test_compare_finds_a_right_filter_consistent(tmp_path):
    options = (
        "--set",
        "u=1",
        "--estimator",
        "kalman",
        "--estimator",
        "particle:count=300",
        "--runs",
        30,
        "--dt",
        0.1,
    )
    result = as_json(
        "compare", write(tmp_path, "m.nt", CART), *options, "--plot", tmp_path / "plot.svg"
    )
    kalman, single, particle, _ = result["results"]
    assert (kalman["nees_verdict"], kalman["nis_verdict"], kalman["failures"]) == (
        "consistent",
        "consistent",
        0,
    )
    assert kalman["nees_bounds"][1] < 1.1 and particle["microseconds"] > kalman["microseconds"] > 0
    assert single["rmse"] == pytest.approx(kalman["rmse"], rel=1e-3)
    assert particle["rmse"] == pytest.approx(kalman["rmse"], rel=0.1)
    assert [(verdict["estimator"], verdict["enough"]) for verdict in result["f32"]] == [
        ("kalman", True)
    ]
    assert "RMS error over 30 runs" in (tmp_path / "plot.svg").read_text()


def test_compare_finds_a_wrong_filter_overconfident_and_lists_refusals(tmp_path):
    model = write(tmp_path, "m.nt", CART)
    log = simulated(tmp_path, model, "--steps", 2000, "--dt", 0.1, "--set", "u=0")
    choices = ("--estimator", "kalman", "--estimator", "information", "--precision", "f64")
    result = as_json("compare", model, log, "--set", "z=0.001", "--init", "x=0:0", *choices)
    assert [(r["nees_verdict"], r["nis_verdict"]) for r in result["results"]] == [
        ("overconfident",) * 2
    ]
    assert [refusal["estimator"] for refusal in result["refused"]] == ["information"]


@pytest.mark.parametrize(
    "factors", [(100, 100, 100), (0.01, 0.01, 0.01), (100, 0.01, 100), (0.01, 100, 0.01)]
)
def test_tune_recovers_variances_from_a_hundred_times_off(factors, tmp_path):
    model, truth = write(tmp_path, "m.nt", CART), {"v": 2, "z": 0.09, "w": 0.5}
    log = simulated(tmp_path, model, "--steps", 10_000, "--dt", 0.1, "--set", "u=0")
    start = [
        f"--set={name}={value * factor}"
        for (name, value), factor in zip(truth.items(), factors, strict=True)
    ]
    result = as_json("tune", model, log, *start)
    assert result["variances"] == pytest.approx(truth, rel=0.1)
    assert result["undetermined"] == [] and result["correlated"] == {}
    assert result["rmse"]["after"]["x"] <= 1.01 * result["rmse"]["before"]["x"]


def test_tune_warns_of_noise_that_is_not_white(tmp_path):
    random, times = np.random.default_rng(0), np.arange(2000) / 10
    hum = np.sin(times) + random.normal(0, 0.1, 2000)
    rows = (f"{t},{0.5 + random.normal(0, 0.3)},{w}" for t, w in zip(times, hum, strict=True))
    log = write(tmp_path, "log.csv", "\n".join(["t,z,w", *rows]))
    options = (write(tmp_path, "m.nt", CART), log, "--set", "u=0", "--fix", "v=1e-6")
    assert as_json("tune", *options)["correlated"]["measure"] > 0.9
    assert "Do not trust these variances" in cli("tune", *options).out


def test_tuned_text_can_be_pasted(tmp_path):
    varying = CART.replace("var: 0.5)", "var: 0.01 * v**2 + 1 * jf**2)")
    log = simulated(
        tmp_path,
        write(tmp_path, "m.nt", varying),
        "--steps=3000",
        "--dt=0.1",
        "--set=u=0",
        "--set=w=4",
        "--set=z=1",
    )
    first = as_json("tune", tmp_path / "m.nt", log, "--fix", "v")
    assert (
        first["variances"] == pytest.approx({"v": 2, "z": 1, "w": 4}, rel=0.15)
        and first["variances"]["v"] == 2
    )
    pasted = varying.replace(
        "Gaussian(mean: 0.5 m, stdev: 0.3 * m)", first["sources"]["z"]["newton"]
    )
    pasted = pasted.replace(
        "Laplacian(mean: 0, var: 0.01 * v**2 + 1 * jf**2)", first["sources"]["w"]["newton"]
    )
    second = as_json("tune", write(tmp_path, "m.nt", pasted), log, "--fix", "v")
    assert second["log_likelihood"]["before"] == pytest.approx(
        first["log_likelihood"]["after"], abs=0.01
    )


def test_tune_names_what_the_log_cannot_determine(tmp_path):
    model = (
        BASE
        + """
        process : invariant(x: distance, y: distance) =
            { x ~ x + Gaussian(0, 1), y ~ y + Gaussian(0, 7) }
        measure : invariant(x: distance, z: distance) =
            { z ~ x + Gaussian(0, 1) + Gaussian(0, 2) }"""
    )
    path = write(tmp_path, "m.nt", model)
    log = simulated(tmp_path, path, "--steps", 5000, "--dt", 1)
    result = as_json("tune", path, log)
    assert result["undetermined"] == ["y", "z", "z_2"] and result["variances"]["y"] == 7
    assert "cannot determine y, z, z_2" in cli("tune", path, log).out


def test_report_names_what_gyroscopes_cannot_see():
    result = as_json("report", shared("corpus/invariants/CrazyS-estSynth.nt"))
    assert result["observability"]["unobservable"] == [
        "x",
        "y",
        "z",
        "u",
        "v",
        "w",
        "phi",
        "theta",
        "psi",
    ]
    assert (result["process"]["linear"], result["sensors"][0]["linear"]) == (False, True)


@pytest.fixture
def no_cross_compiler(monkeypatch):
    monkeypatch.setattr("nkf.host.footprint._TARGETS", {})


def test_report_on_a_bias_that_hides_a_position(tmp_path, no_cross_compiler):
    model = (
        BASE
        + """
        process : invariant(x: distance, v: speed, bias: distance, dt: time) =
            { x ~ x + v * dt, v ~ 0.5 * v, bias ~ bias }
        measure : invariant(x: distance, bias: distance, z: distance) = { z ~ x + 2 * bias }"""
    )
    path = write(tmp_path, "m.nt", model)
    result = as_json("report", path, "--precision", "f32")
    assert result["process"]["jacobian"]["pattern"] == ["1x.", ".c.", "..1"]
    assert result["sensors"][0]["jacobian"]["pattern"] == ["1.c"]
    assert result["sensors"][0]["operations"]["divisions"] == 1
    assert result["ram"] == 4 * (3 + 6 + 4 + 2)
    assert result["observability"]["combinations"] == [
        {"states": ["x", "bias"], "direction": [1, -0.5]}
    ]
    assert "moving x by +1 and bias by -0.5 together" in cli("report", path).out


@pytest.mark.parametrize("flags", ["--precision f32", "--optimize size", "--gate 0.99"])
def test_report_counts_the_functions_of_the_model_and_no_guards(flags):
    result = as_json("report", EXAMPLES / "pendulum.nt", "--integrator=euler", *flags.split())
    assert result["process"]["operations"]["functions"] == 1  # the sine, paired with its cosine
    assert result["sensors"][0]["operations"]["functions"] == 0


@pytest.mark.parametrize(
    ("model", "options", "hidden"),
    [
        ("pendulum.nt", [], 0),
        ("turning_car.nt", [], 0),
        ("attitude.nt", [], 0),
        ("attitude.nt", ["--measurement", "gravity_measure"], 1),
        ("drone.nt", ["--measurement", "barometer_measure"], 5),
        ("gnss_ins.nt", [], 0),
    ],
)
def test_report_counts_hidden_directions(model, options, hidden, no_cross_compiler):
    """Gravity says nothing of heading, and a barometer nothing of that or of level motion."""
    found = as_json("report", EXAMPLES / model, *options)["observability"]
    assert found["size"] - found["rank"] == hidden


def test_report_measures_flash_and_stack():
    tool("arm-none-eabi-gcc")
    small, large = (
        as_json("report", EXAMPLES / model, "--precision", "f32", "--optimize", "size")["targets"][
            "Cortex-M4F"
        ]
        for model in ("pendulum.nt", "gnss_ins.nt")
    )
    assert 1000 < small["flash"] < large["flash"]
    # The loops keep F, P and their product on the stack.
    assert small["stack"] < 3 * 15 * 15 * 4 < large["stack"]


@pytest.mark.parametrize("spread", ["stdev: {0.1 m, 0.2 m, 0.3 m}", "stdev: {0.1 m, k, 2 * k}"])
def test_a_tuned_vector_of_variances_can_be_pasted(spread, tmp_path):
    model = f"""{BASE}
        process : invariant(p: distance3) = {{ p ~ 0.5 * p + Gaussian(0, 1e-4) }}
        measure : invariant(p: distance3, z: distance3, k: distance) = {{ z ~ p + NOISE }}"""
    path = write(tmp_path, "m.nt", model.replace("NOISE", f"Gaussian(mean: 0, {spread})"))
    log = tmp_path / "log.csv"
    cli("simulate", path, "--set=k=0.4", "--set=z_1=2", "--steps=300", "--dt=1", "-o", log)
    _, _, heading, text = cli("tune", path, log, "--fix=p").out.rsplit("\n", 4)[:4]
    assert "z_0, z_1, z_2 in measure" in heading
    tuned = as_json("tune", path, log, "--fix=p")["log_likelihood"]["after"]
    pasted = write(tmp_path, "pasted.nt", model.replace("NOISE", text))
    assert as_json("tune", pasted, log)["log_likelihood"]["before"] == pytest.approx(
        tuned, abs=1e-3
    )


def test_the_text_for_a_vector_of_variances_keeps_their_order(tmp_path):
    # The first sensor takes the sources' names, and the second uses two of its own, backwards.
    model = """
        process : invariant(x: distance) = { x ~ x + Gaussian(0, 1) }
        first_measure : invariant(x: distance, a: distance, w: distance3) = {
            w ~ Gaussian(0, {1, 2, 3}), a ~ x + w[0] + w[1] + w[2] }
        second_measure : invariant(x: distance, b: distance, c: distance, w: distance3) = {
            w ~ Gaussian(0, {4, 5, 6}), b ~ x + w[2], c ~ x + w[0] }"""
    path = write(tmp_path, "m.nt", BASE + model)
    log = simulated(tmp_path, path, "--steps=50", "--dt=1")
    fixed = [f"--fix={text}" for text in ("w_0", "w_1", "w_2", "w_0_2=7", "w_2_2=9")]
    source = as_json("tune", path, log, *fixed)["sources"]["w_0_2"]
    assert source["newton"] == "Gaussian(mean: 0, var: {7, 5, 9})"
    assert source["place"].endswith("m.nt:8:17")


def rod(folder, nodes, seconds, sensor):
    """The report's verdict on heat that flows along a chain, with one thermometer."""
    parameters = ", ".join(f"T{i}: temperature" for i in range(nodes))
    laws = ", ".join(
        f"derivative T{i} dt ~ (T{max(i - 1, 0)} - 2 * T{i} + T{min(i + 1, nodes - 1)})"
        f" / ({seconds} s) + Gaussian(0, 1)"
        for i in range(nodes)
    )
    model = f"""process : invariant({parameters}, dt: time) = {{ {laws} }}
        measure : invariant({parameters}, z: temperature) = {{ z ~ T{sensor} + Gaussian(0, 1) }}"""
    path = write(folder, "rod.nt", BASE + model)
    return as_json("report", path, "--integrator=euler")["observability"]


@pytest.mark.parametrize("seconds", [1e-5, 600, 1e5])
def test_observability_does_not_depend_on_the_time_scale(seconds, tmp_path, no_cross_compiler):
    assert rod(tmp_path, 7, seconds, 0)["rank"] == 7
    # In the middle, it cannot tell left from right.
    middle = rod(tmp_path, 7, seconds, 3)
    assert (middle["rank"], middle["may_be_faint"]) == (4, False)


@thorough
def test_the_far_end_of_a_long_chain_is_called_faint(tmp_path, no_cross_compiler):
    assert rod(tmp_path, 30, 5, 0)["may_be_faint"]


def test_a_simulated_angle_lies_in_its_sensors_range(tmp_path):
    model = """
        compass : sensor(z: angle) = { range z == [0 deg, 360 deg] }
        process : invariant(x: angle) = { x ~ wrap(x + 1 + Gaussian(0, 0)) }
        measure : invariant(x: angle, z: angle) = { z ~ x + Gaussian(0, 0) }"""
    log = simulated(tmp_path, write(tmp_path, "m.nt", BASE + model), "--steps=9", "--dt=1")
    readings = np.genfromtxt(log, delimiter=",", names=True)["z"]
    np.testing.assert_allclose(readings, np.arange(9) % (2 * np.pi), atol=1e-12)


def test_rounding_in_a_jacobian_shows_nothing(tmp_path, no_cross_compiler):
    model = """
        process : invariant(q: orientation) = { q ~ q * rotation(Gaussian(0, 1)) }
        measure : invariant(q: orientation, arm: distance3, z: distance) = {
            z ~ norm(rotate(q, arm)) + Gaussian(0, 1) }"""
    assert as_json("report", write(tmp_path, "m.nt", BASE + model))["observability"]["rank"] == 0


def test_tune_says_when_sources_share_their_text(tmp_path):
    model = """
        ruler : invariant(x: distance, z: distance) = { z ~ x + Gaussian(0, 1) }
        process : invariant(x: distance) = { x ~ x + Gaussian(0, 1) }
        measure : invariant(x: distance, a: distance, b: distance) = { ruler(x, a), ruler(x, b) }"""
    path = write(tmp_path, "m.nt", BASE + model)
    log = simulated(tmp_path, path, "--steps=200", "--dt=1", "--set=b=9")
    assert cli("tune", path, log).out.count("shares the text at") == 2
