"""`nkf run` and the Python API."""

import copy
import json
import math
import sys
from datetime import UTC, datetime

import numpy as np
import pytest
from support import BASE, EXAMPLES, cli, compiled, shared, write

import nkf
from nkf.host.toolchain import find_compiler

TRACKER_START = [
    f"--init={start}" for start in ("px=0.3122427:1", "py=0.5803398:1", "vx=0:1000", "vy=0:1000")
]
GPS_START = [
    "--init=position=-2168816.18127156,4386648.549091666,4077161.596428751:10",
    "--init=velocity=0:10",
    "--init=bias=3575261.153706439:10",
    "--init=drift=45.49246345845814:10",
]
SUMMER = (
    BASE
    + """
    process : invariant(x: distance, u: speed, dt: time) = { x ~ x + u * dt + Gaussian(0, 1) }
    measure : invariant(x: distance, z: distance) = { z ~ x + Gaussian(0, 1) }"""
)


def summary_of(*arguments):
    return json.loads(cli("run", *arguments, "--json").out)


def track(*options):
    return summary_of(
        shared("models/tracker.nt"), shared("data/lidar_radar.csv"), *TRACKER_START, *options
    )


def test_the_tracker_matches_the_reference_in_every_row(tmp_path):
    summary = track("-o", tmp_path / "out.csv")
    ours = np.genfromtxt(tmp_path / "out.csv", delimiter=",", names=True)
    theirs = np.genfromtxt(shared("data/lidar_radar_ekf.csv"), delimiter=",", names=True)
    assert ours.dtype.names == ("t", "px", "py", "vx", "vy", "px_var", "py_var", "vx_var", "vy_var")
    for name in theirs.dtype.names:
        np.testing.assert_allclose(ours[name], theirs[name], rtol=0, atol=1e-7)
    assert [sensor["used"] for sensor in summary["sensors"].values()] == [249, 250]
    assert summary["rmse"] == pytest.approx(
        {"px": 0.097226, "py": 0.085376, "vx": 0.450855, "vy": 0.439588}, abs=1e-6
    )


@pytest.mark.parametrize(
    ("option", "errors"),
    [
        ("--no-wrap", [0.1400, 0.6655, 0.6039, 1.6237]),
        ("--smooth", [0.0447, 0.0566, 0.1137, 0.1332]),
    ],
)
def test_the_other_rows_of_the_trackers_table(option, errors):
    assert list(track(option)["rmse"].values()) == pytest.approx(errors, abs=6e-5)


def gps_log(folder):
    """The reference starts at t = 0, a second before the log does, which an empty row says."""
    header, *rows = shared("data/gps.csv").read_text().splitlines()
    return write(folder, "gps.csv", "\n".join([header, "0" + "," * 16, *rows]))


def test_gps_ends_within_a_millimetre(tmp_path):
    final = summary_of(EXAMPLES / "gps.nt", gps_log(tmp_path), *GPS_START)["final"]
    assert math.dist(list(final.values())[:3], (-2168839.351, 4386632.974, 4077153.304)) < 1e-3


def test_compare_says_that_float_is_not_enough_for_gps(tmp_path):
    printed = cli(
        "compare", EXAMPLES / "gps.nt", gps_log(tmp_path), *GPS_START, "--estimator", "kalman"
    ).out
    assert "f32 is NOT enough for kalman" in printed


def test_rows_follow_the_rules_for_steps_gaps_and_extras(tmp_path):
    log = write(
        tmp_path,
        "log.csv",
        "Time [ms],u [cm/s],reading\n1000,500,\n2000,200,\n2000,300,\n4000,,\n4000,,12\n",
    )
    printed = cli(
        "run",
        write(tmp_path, "m.nt", SUMMER),
        log,
        "--init",
        "x=0:1",
        "--map",
        "z=reading",
        "-o",
        "-",
    )
    header, *rows = printed.out.splitlines()
    assert header == "t,x,x_var"
    expected = [[1, 0, 1], [2, 2, 2], [2, 2, 2], [4, 8, 3], [4, 11, 0.75]]
    np.testing.assert_allclose([[float(cell) for cell in row.split(",")] for row in rows], expected)
    assert "5 rows over 3 s" in printed.err


def test_epoch_times_keep_every_digit(tmp_path):
    log = write(tmp_path, "log.csv", "time_ns,z\n1700000000123456789,\n1700000000123456790,\n")
    rows = cli(
        "run", write(tmp_path, "m.nt", SUMMER), log, "--set", "u=1e9", "-o", "-"
    ).out.splitlines()
    assert [row.split(",")[0] for row in rows[1:]] == [
        "1700000000.123456789",
        "1700000000.12345679",
    ]
    assert float(rows[2].split(",")[1]) == pytest.approx(1, rel=1e-12)


def test_the_summary_counts_and_locates_what_went_wrong(tmp_path):
    log = write(tmp_path, "log.csv", "t,z\n0,0\n1,1000\n2,inf\n3,0\n")
    model = write(tmp_path, "m.nt", SUMMER)
    sensor = summary_of(model, log, "--set", "u=0", "--gate", "0.99")["sensors"]["measure"]
    assert (sensor["used"], sensor["rejected"], sensor["failed"]) == (2, 1, 1)
    printed = cli("run", model, log, "--set", "u=0")
    assert "log.csv:4:1: warning: measure failed on this row: a reading is infinite" in printed.err
    assert "x=0:100" in printed.out and "overconfident" in printed.out


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        ([], 1, "no column for the extra 'u'"),
        (["--set", "v=1"], 1, "no extra or noise source 'v'"),
        (["--set", "dt=1"], 1, "comes from the times"),
        (["--set", "u=fast"], 2, "is not a number"),
        (["--set", "u=3kg"], 2, "not a unit of m/s"),
        (["--set", "u=1,2"], 2, "needs 1 number"),
        (["--set", "u=1", "--init", "y=1"], 1, "no state 'y'"),
        (["--set", "u=1", "--init", "x=1:-1"], 2, "must not be negative"),
        (["--set", "u=1", "--plot", "x.bmp"], 2, ".png"),
        (["--set", "u=1", "--estimator", "particle", "--smooth"], 1, "smooth with another"),
    ],
)
def test_faults_in_run_options(options, status, message, tmp_path):
    log = write(tmp_path, "log.csv", "t,z\n0,0\n")
    assert message in cli("run", write(tmp_path, "m.nt", SUMMER), log, *options, status=status).err


def test_a_failed_run_loses_nothing(tmp_path):
    model, output = write(tmp_path, "m.nt", SUMMER), write(tmp_path, "out.csv", "precious")
    log = write(tmp_path, "log.csv", "t,u,z\n0,0,0\n1,0,oops\n2,0,0\n")
    assert "log.csv:3:" in cli("run", model, log, "-o", output, status=1).err
    assert output.read_text() == "precious"
    assert "would overwrite an input" in cli("run", model, log, "-o", log, status=1).err
    assert sorted(path.name for path in tmp_path.iterdir()) == ["log.csv", "m.nt", "out.csv"]


def test_the_plot_of_an_orientation_shows_roll_pitch_and_yaw(tmp_path):
    model, log = EXAMPLES / "attitude.nt", tmp_path / "log.csv"
    extras = ("--set", "gyro=0.1,0.2,0.3", "--set", "field=0,20,-40uT")
    cli("simulate", model, *extras, "--steps", 50, "--dt", 0.1, "-o", log)
    cli("run", model, log, "--plot", tmp_path / "plot.svg", "-o", tmp_path / "out.csv")
    picture = (tmp_path / "plot.svg").read_text()
    assert all(
        text in picture
        for text in ("q roll [deg]", "q yaw [deg]", "q error [deg]", "truth", "readings", "±2σ")
    )
    assert (
        (tmp_path / "out.csv")
        .read_text()
        .startswith("t,q_0,q_1,q_2,q_3,bias_0,bias_1,bias_2,q_0_var,q_1_var,q_2_var,bias_0_var")
    )


def test_the_compiler_is_cc_then_ziglang(monkeypatch, tmp_path):
    monkeypatch.setenv("CC", f"{sys.executable} -O1")
    assert find_compiler() == [sys.executable, "-O1"]
    monkeypatch.setenv("CC", "no-such-compiler")
    with pytest.raises(nkf.NkfError, match="no-such-compiler"):
        find_compiler()
    monkeypatch.delenv("CC")
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setitem(sys.modules, "ziglang", None)
    with pytest.raises(nkf.NkfError, match="pip install ziglang"):
        find_compiler()
    monkeypatch.delitem(sys.modules, "ziglang")
    write(tmp_path, "ziglang.py", "")
    monkeypatch.syspath_prepend(tmp_path)
    assert find_compiler() == [sys.executable, "-m", "ziglang", "cc"]


def test_python_steps_and_replays_alike():
    pendulum, t = compiled(EXAMPLES / "pendulum.nt"), np.arange(20) * 0.05
    pendulum.init([0.5, 0], [0.1, 0.2])
    replayed = pendulum.replay(t, {"gyro": np.sin(t), "L": 0.5})
    pendulum.init([0.5, 0], [0.1, 0.2])
    for k, z in enumerate(np.sin(t)):
        assert k == 0 or pendulum.predict(dt=t[k] - t[k - 1], L=0.5) is nkf.Status.OK
        assert pendulum.update(z) is nkf.Status.OK
        np.testing.assert_array_equal(pendulum.state, replayed.states[k])
        np.testing.assert_array_equal(pendulum.covariance, replayed.covariances[k])
    assert (pendulum.states, pendulum.sensors) == (["theta", "omega"], {"gyro_measure": ["gyro"]})


@pytest.mark.parametrize(
    ("call", "error"),
    [
        (lambda f: f.predict(dt=1), TypeError),
        (lambda f: f.predict(dt=1, L=1, mass=1), TypeError),
        (lambda f: f.update([1, 2]), ValueError),
        (lambda f: f.init([1, 2, 3], 1), ValueError),
        (lambda f: f.init([1, 2], [[1, 5], [5, 1]]), ValueError),
        (lambda f: f.set_noise(gyro=-1), ValueError),
        (lambda f: f.replay([1, 0], {"L": 1}), ValueError),
        (lambda f: f.replay([0, 1], {"L": 1, "gyro": [1, 2, 3]}), ValueError),
    ],
)
def test_python_misuse_raises(call, error, pendulum):
    with pytest.raises(error):
        call(pendulum)


@pytest.fixture(scope="module")
def pendulum():
    return compiled(EXAMPLES / "pendulum.nt")


def test_the_smoother_carries_an_angle_across_pi():
    model = """
        process : invariant(a: angle, dt: time) = { a ~ wrap(a + 1 ajf * dt + Gaussian(0, 1e-4)) }
        measure : invariant(a: angle, z: angle) = { z ~ a + Gaussian(0, 0.04) }"""
    random, t = np.random.default_rng(0), np.arange(2000) * 0.1
    truth = t + np.cumsum(random.normal(0, 0.01, len(t)))
    columns = {"z": np.angle(np.exp(1j * (truth + random.normal(0, 0.2, len(t))))), "true_a": truth}
    run = compiled(model).replay(t, columns, smooth=True)
    steady = 1e-4 * 0.04 / math.sqrt(1e-8 + 4e-4 * 0.04)
    assert run.covariances[1000, 0, 0] == pytest.approx(steady, rel=1e-6)
    assert run.summary["rmse"]["a"] == pytest.approx(math.sqrt(steady), rel=0.15)


def test_a_serial_capture_with_units_in_its_names(tmp_path):
    model = write(tmp_path, "m.nt", SUMMER)
    log = write(tmp_path, "log.csv", "\0boot\nmillis,u_kph,z_mm\n0,0,900\n1000,3.6,1900\n")
    assert "did you mean 'u_kph'?" in cli("run", model, log, "--map=t=millis", status=1).err
    bare = cli("run", model, log, "--map=t=millis", "--map=u=u_kph", "--map=z=z_mm")
    assert "--map z=z_mm:mm" in bare.err and "check the units" in bare.out
    mapped = cli(
        "run", model, log, "--map=t=millis", "--map=u=u_kph:kph", "--map=z=z_mm:mm", "--json"
    )
    assert mapped.err == "" and json.loads(mapped.out)["final"]["x"] == pytest.approx(1.9, abs=0.01)


def test_a_float_that_is_too_coarse_gets_a_warning(tmp_path):
    gps = [EXAMPLES / "gps.nt", gps_log(tmp_path), *GPS_START]
    assert "f32 may not be enough" in cli("run", *gps, "--precision=f32").err
    tracker = [shared("models/tracker.nt"), shared("data/lidar_radar.csv"), *TRACKER_START]
    assert "f32" not in cli("run", *tracker, "--precision=f32").err


def test_a_time_of_a_measurement_is_not_the_step(tmp_path):
    model = SUMMER.replace("z: distance", "z: distance, lag: time").replace(
        "z ~ x", "z ~ x + lag * m / s"
    )
    files = write(tmp_path, "m.nt", model), write(tmp_path, "log.csv", "t,u,z,lag\n0,0,5,3\n")
    assert summary_of(*files, "--init=x=0:1")["final"]["x"] == pytest.approx(1)


def test_a_column_that_the_step_hides_gets_a_warning(tmp_path):
    model = write(tmp_path, "m.nt", SUMMER.replace("dt", "tau"))
    log = write(tmp_path, "log.csv", "t,u,z,tau\n0,0,5,3\n")
    assert "the column 'tau' is not read" in cli("run", model, log).err


@pytest.mark.parametrize("times", ["datetime64[ms]", "timedelta64[ms]"])
def test_python_reads_numpys_times_and_masks(times):
    summer = compiled(SUMMER.removeprefix(BASE))
    summer.init([0], 1)
    readings = np.ma.array([2, 999], mask=[False, True])
    result = summer.replay(np.array([10**12, 10**12 + 1500], times), {"u": 2, "z": readings})
    np.testing.assert_allclose(result.states, [[1], [4]])


def test_the_tail_that_a_gate_cuts_off_does_not_lower_nis():
    exact = SUMMER.removeprefix(BASE).replace("u * dt + Gaussian(0, 1)", "u * dt + Gaussian(0, 0)")
    summer, count = compiled(exact, gate=0.9), 20000
    summer.init([0], 0)
    readings = np.random.default_rng(1).normal(size=count)
    summary = summer.replay(np.arange(count), {"u": 0, "z": readings}).summary
    assert summary["sensors"]["measure"]["nis"] == pytest.approx(1, abs=0.03)


def test_cauchy_noise_is_neither_judged_nor_gated_in_silence(tmp_path):
    model = write(tmp_path, "m.nt", SUMMER.replace("x + Gaussian(0, 1)", "x + Cauchy(0, 1)"))
    log = write(tmp_path, "log.csv", "t,u,z\n0,0,5\n")
    outcome = cli("run", model, log, "--estimator=particle", "--gate=0.99")
    assert "not judged" in outcome.out
    assert "the gate takes this Cauchy as a Gaussian" in outcome.err


def test_a_token_that_its_columns_unit_hides_gets_a_warning(tmp_path):
    log = write(tmp_path, "log.csv", "t,u,z [mm]\n0,0,1000\n1,0,65535\n")
    for token, used in (("16rFFFF", 2), ("65.535 m", 1)):
        sensor = f"chip : sensor(z: distance) = {{ erasureToken z == {token} }}"
        result = cli("run", write(tmp_path, "m.nt", SUMMER + sensor), log, "--json")
        assert ("holds the erasure token 65535" in result.err) == (used == 2)
        assert (json.loads(result.out)["final"]["x"] > 2) == (used == 2)


def test_a_copy_of_a_filter_is_a_checkpoint():
    first = compiled(SUMMER.removeprefix(BASE))
    first.init([0], 1)
    copies = [copy.copy(first), copy.deepcopy(first)]
    first.set_noise(z=3)
    first.update([4])
    assert first.state == pytest.approx([1])
    for twin in copies:
        twin.update([4])
        assert twin.state == pytest.approx([2]) and twin.noise["z"] == 1


def test_python_takes_dates_with_a_zone_but_no_bare_epoch_ticks():
    summer = compiled(SUMMER.removeprefix(BASE))
    times = [datetime(2024, 1, 1, hour, tzinfo=UTC) for hour in (0, 1)]
    assert summer.replay(times, {"u": 2}).states[:, 0].tolist() == [0, 7200]
    with pytest.raises(ValueError, match="too large to be seconds"):
        summer.replay([1_700_000_000_000, 1_700_000_000_010], {"u": 2})


def test_python_takes_a_vector_by_its_components():
    model = """
        process : invariant(p: distance3) = { p ~ p + Gaussian(0, 1) }
        measure : invariant(p: distance3, z: distance3) = { z ~ p + Gaussian(0, 100) }"""
    result = compiled(model).replay([0], {"z_2": [6], "z_0": [2], "z_1": [4]})
    assert result.states[0] == pytest.approx([1, 2, 3])


def test_a_plot_leaves_out_the_token_but_not_a_tiny_reading(tmp_path, monkeypatch):
    drawn = []
    monkeypatch.setattr("nkf.host.plots._draw_readings", lambda _, __, lines: drawn.extend(lines))
    sensor = "chip : sensor(z: distance) = { erasureToken z == 0 }"
    log = write(tmp_path, "log.csv", "t,u,z\n0,0,1e-9\n1,0,0\n2,0,2e-9\n")
    cli("run", write(tmp_path, "m.nt", SUMMER + sensor), log, "--plot", tmp_path / "plot.png")
    np.testing.assert_array_equal(drawn, [[1e-9, np.nan, 2e-9]])
