"""Each built-in estimator: the conformance suite, and then what is particular to it."""

import math

import numpy as np
import pytest
from filterpy.kalman import MerweScaledSigmaPoints, UnscentedKalmanFilter
from scipy import stats
from support import ESTIMATORS, EXAMPLES, ROOT, cc, cli, compiled, execute, shared, write

from nkf import NkfError, Status
from nkf.conformance import CHECKS


@pytest.mark.parametrize("check", CHECKS, ids=lambda check: check.__name__)
@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_conformance(estimator, check):
    keeps_no_matrix = estimator in ("ud", "information", "particle")
    assert (check(estimator) is not None) == (keeps_no_matrix and check.__name__ == "dense_storage")


SWING = """
    process : invariant(a: concentration, b: concentration) = {
        a ~ a + 0.1 * b + Gaussian(0, 0.01), b ~ b - 0.4 * sin(a) + Gaussian(0, 0.02) }
    measure : invariant(a: concentration, b: concentration, y: concentration, z: concentration) = {
        y ~ sin(a) + Gaussian(0, 0.1), z ~ a * b + Gaussian(0, 0.2) }"""


@pytest.mark.parametrize("optimize", ["speed", "size"])
@pytest.mark.parametrize("options", [{}, {"alpha": 0.5, "beta": 2, "kappa": 0}])
def test_unscented_matches_filterpy(options, optimize):
    points = MerweScaledSigmaPoints(2, **({"alpha": 1, "beta": 0, "kappa": 1} | options))
    theirs = UnscentedKalmanFilter(
        2,
        2,
        dt=1,
        hx=lambda x: np.array([np.sin(x[0]), x[0] * x[1]]),
        fx=lambda x, dt: np.array([x[0] + 0.1 * x[1], x[1] - 0.4 * np.sin(x[0])]),
        points=points,
    )
    theirs.x, theirs.P = np.array([1.0, 0.2]), np.array([[0.3, 0.1], [0.1, 0.2]])
    theirs.Q, theirs.R = np.diag([0.01, 0.02]), np.diag([0.1, 0.2])
    ours = compiled(SWING, estimator="unscented", options=options, optimize=optimize)
    ours.init(theirs.x, theirs.P)
    for z in np.random.default_rng(0).normal(0.3, 0.3, (50, 2)):
        theirs.predict()
        # nkf draws fresh points for an update, so that they include the process noise.
        theirs.sigmas_f = points.sigma_points(theirs.x, theirs.P)
        theirs.update(z)
        assert (ours.predict(), ours.update(z)) == (Status.OK, Status.OK)
        np.testing.assert_allclose(ours.state, theirs.x, atol=1e-10)
        np.testing.assert_allclose(ours.covariance, theirs.P, atol=1e-10)


def test_unscented_follows_the_turning_car():
    log = np.genfromtxt(shared("data/lidar_radar.csv"), delimiter=",", names=True)
    car = compiled(EXAMPLES / "turning_car.nt", estimator="unscented")
    car.init([0.3122427, 0.5803398, 0, 0, 0], [0.0225, 0.0225, 1, 1, 1])
    px, py, v, heading, _ = car.replay(
        log["t"], {name: log[name] for name in log.dtype.names[1:6]}
    ).states.T
    estimates = {"px": px, "py": py, "vx": v * np.cos(heading), "vy": v * np.sin(heading)}
    errors = [
        np.sqrt(np.mean((values - log[f"true_{name}"]) ** 2)) for name, values in estimates.items()
    ]
    # The published row reuses the predicted points in the update. Fresh ones do better on vy.
    np.testing.assert_allclose(errors[:3], [0.0660, 0.0807, 0.3194], rtol=0.05)
    assert 0.9 * 0.2316 < errors[3] < 0.2316


def test_unscented_sends_noise_through_the_model():
    model = """
        process : invariant(x: concentration) = { x ~ x + Gaussian(0, 0.25)**2 }
        measure : invariant(x: concentration, z: concentration) = { z ~ x }"""
    ours = compiled(model, estimator="unscented")
    ours.init([1], 1)
    ours.predict()
    np.testing.assert_allclose([ours.state[0], ours.covariance[0, 0]], [1.25, 1 + 2 * 0.25**2])


def test_unscented_recovers_from_an_indefinite_covariance():
    """With six states the central weight is -1, which makes the variance of this sum -18."""
    names = "abcdef"
    parameters = ", ".join(f"{name}: concentration" for name in names)
    kept = ", ".join(f"{name} ~ {name}" for name in names[1:])
    model = f"""
        process : invariant({parameters}) = {{ a ~ {" + ".join(f"{n}**2" for n in names)}, {kept} }}
        measure : invariant(a: concentration, z: concentration) = {{ z ~ a }}"""
    ours = compiled(model, estimator="unscented")
    ours.init(np.zeros(6), 1)
    assert ours.predict() is Status.RECOVERED
    np.testing.assert_allclose(ours.state, [6, 0, 0, 0, 0, 0], atol=1e-12)
    np.testing.assert_allclose(ours.covariance, np.diag([18, 1, 1, 1, 1, 1]), atol=1e-5)

    # Each pair of these correlations is possible, but not all three together.
    indefinite = np.eye(6)
    indefinite[:3, :3] = [[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]]
    ours.init(np.zeros(6), indefinite)
    assert ours.update([0.1]) is Status.RECOVERED
    assert np.linalg.eigvalsh(ours.covariance).min() > 0


@pytest.mark.parametrize("estimator", ["unscented", "particle"])
def test_a_wrapped_state_is_averaged_across_pi(estimator):
    model = """
        process : invariant(a: angle) = { a ~ wrap(a + 0.1 + Gaussian(0, 1e-4)) }
        measure : invariant(a: angle, z: angle) = { z ~ a + Gaussian(0, 0.04) }"""
    ours = compiled(model, estimator=estimator)
    ours.init([math.pi - 0.1], 0.04)
    ours.predict()
    ours.update([-math.pi + 0.2])
    assert math.remainder(ours.state[0] - (math.pi + 0.1), math.tau) == pytest.approx(0, abs=0.02)
    assert ours.covariance[0, 0] == pytest.approx(0.02, rel=0.15)


@pytest.mark.parametrize(
    ("noise", "density"),
    [
        (
            "Gaussian(mean: 0, stdev: 0.5 + x**2 / 4)",
            lambda e, x: stats.norm.pdf(e, scale=0.5 + x**2 / 4),
        ),
        ("Laplacian(mean: 0, var: 2)", lambda e, x: stats.laplace.pdf(e)),
        ("StudentT(mean: 0, scale: 0.5, dof: 3)", lambda e, x: stats.t.pdf(e, 3, scale=0.5)),
        ("2 * Cauchy(mean: 0, scale: 0.2)", lambda e, x: stats.cauchy.pdf(e, scale=0.4)),
    ],
)
def test_particles_use_the_true_likelihood(noise, density):
    model = f"""
        process : invariant(x: concentration) = {{ x ~ x + Gaussian(0, 1) }}
        measure : invariant(x: concentration, z: concentration) = {{ z ~ x + {noise} }}"""
    ours = compiled(model, estimator="particle", options={"count": 100_000})
    ours.init([0], 1)
    ours.update([2.5])
    x = np.linspace(-8, 8, 16001)
    weights = stats.norm.pdf(x) * density(2.5 - x, x)
    mean = np.average(x, weights=weights)
    assert ours.state[0] == pytest.approx(mean, abs=0.02)
    assert ours.covariance[0, 0] == pytest.approx(
        np.average((x - mean) ** 2, weights=weights), rel=0.04
    )


@pytest.mark.parametrize(
    ("noise", "law"),
    [
        ("Gaussian(0, 4)", stats.norm(scale=2)),
        ("Laplacian(0, 2)", stats.laplace()),
        ("StudentT(mean: 0, scale: 1, dof: 3)", stats.t(3)),
        ("Cauchy(mean: 0, scale: 2)", stats.cauchy(scale=2)),
    ],
)
def test_particles_draw_from_the_true_distribution(noise, law):
    model = f"""
        process : invariant(x: concentration) = {{ x ~ tanh(1 + {noise}) }}
        measure : invariant(x: concentration, z: concentration) = {{ z ~ x + Gaussian(0, 1) }}"""
    ours = compiled(model, estimator="particle", options={"count": 100_000})
    ours.predict()
    values = np.tanh(1 + law.ppf((np.arange(100_000) + 0.5) / 100_000))
    np.testing.assert_allclose(
        [ours.state[0], ours.covariance[0, 0]], [values.mean(), values.var()], atol=0.01
    )


def test_particles_beat_the_extended_filter_on_heavy_tails():
    random, t = np.random.default_rng(0), np.arange(3000) * 0.1
    x = np.cumsum(np.cumsum(random.normal(0, (0.05 * 0.1) ** 0.5, len(t)))) * 0.1
    columns = {"sonar": x + 0.1 * random.standard_t(2.2, len(t)), "true_x": x}
    errors = {}
    for estimator in ("kalman", "particle"):
        cart = compiled(EXAMPLES / "echoes.nt", estimator=estimator)
        cart.init([0, 0], 0.01)
        errors[estimator] = cart.replay(t, columns).summary["rmse"]["x"]
    assert errors["particle"] < 0.8 * errors["kalman"]


def test_the_seed_decides_the_particles():
    states = [
        compiled(SWING, estimator="particle", options={"seed": seed, "count": 50})
        for seed in (1, 1, 2)
    ]
    for one in states:
        one.predict()
    assert states[0].state.tolist() == states[1].state.tolist() != states[2].state.tolist()


@pytest.mark.parametrize("single", [0, 1])
def test_resampling_is_unbiased(single, tmp_path):
    weights, rounds = np.array([0, 0.37, 0.02, 0, 0.11, 0.003, 0.497, 0]), 100_000
    program = f"""
        #define NKF_SINGLE {single}
        #include <stdio.h>
        #include "nkf_random.h"
        int main(void) {{
            const double weights[8] = {{{", ".join(map(str, weights))}}};
            nkf_real source[8][3], target[8][3];
            uint32_t state[4];
            long copies[8] = {{0}};
            nkf_seed(state, 7);
            for (int i = 0; i < 8; i++) {{ source[i][0] = (nkf_real)i; source[i][2] =
            (nkf_real)weights[i]; }} for (int round = 0; round < {rounds}; round++) {{
                nkf_resample((nkf_real *)source, (nkf_real *)target, state, 8, 1, 0);
                for (int i = 0; i < 8; i++) copies[(int)target[i][0]]++;
            }}
            for (int i = 0; i < 8; i++) printf("%ld ", copies[i]);
        }}\n"""
    cc(
        "-I",
        ROOT / "c_runtime",
        write(tmp_path, "resample.c", program),
        "-o",
        tmp_path / "resample",
    )
    mean = np.array(execute(tmp_path / "resample").stdout.split(), float) / rounds
    # Each count is one of the two whole numbers around its mean, like a coin.
    fraction = 8 * weights % 1
    assert (np.abs(mean - 8 * weights) <= 4 * np.sqrt(fraction * (1 - fraction) / rounds)).all()


@pytest.mark.parametrize(
    ("sensor", "reason"),
    [
        ("z ~ x * exp(Gaussian(0, 1))", "not added or scaled"),
        ("z ~ x + Cauchy(0, 1) + Gaussian(0, 1)", "mixed or shared"),
    ],
)
def test_particles_refuse_a_sensor_with_no_likelihood(sensor, reason):
    model = f"""
        process : invariant(x: concentration) = {{ x ~ x }}
        measure : invariant(x: concentration, z: concentration) = {{ {sensor} }}"""
    with pytest.raises(NkfError, match=reason):
        compiled(model, estimator="particle")


def test_gaussian_estimators_say_what_they_make_of_other_noise(tmp_path):
    assert (
        "takes this StudentT as a Gaussian"
        in cli("build", EXAMPLES / "echoes.nt", "-o", tmp_path).err
    )


@pytest.mark.parametrize(
    "choice", [["particle:count=64"], ["particle{count=64}"], ["particle", "--option", "count=64"]]
)
def test_options_come_from_the_command_line(choice, tmp_path):
    cli("build", EXAMPLES / "echoes.nt", "-o", tmp_path, "--estimator", *choice)
    assert "particles[64][4]" in (tmp_path / "filter.h").read_text()


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        ("unscneted", "did you mean 'unscented'"),
        ("particle:size=3", "its options are 'count'"),
        ("particle:count=many", "takes int"),
        ("particle:count=1", "count lies in"),
    ],
)
def test_a_wrong_estimator_or_option_is_wrong_usage(choice, message, tmp_path):
    assert (
        message
        in cli("build", EXAMPLES / "echoes.nt", "-o", tmp_path, "--estimator", choice, status=2).err
    )
