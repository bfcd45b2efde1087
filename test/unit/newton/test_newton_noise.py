"""The four ways to declare noise, the distributions, and what a sensor says of its readings."""

import pytest
from unit.newton.front import (
    RULER,
    STILL,
    System,
    imported,
    marked,
    only_error,
    ops_of,
    warnings_of,
)

from nkf.dialects import physics
from nkf.newton.syntax import DISTRIBUTIONS


def measuring(formula, before="", z="z: distance"):
    return f"{before}\n{STILL}measure : invariant(x: distance, {z}) = {{ z ~ {formula} }}"


def sensor(properties, parameters="reading: distance"):
    return f"ruler : sensor({parameters}) = {{ {properties} }}\n"


def test_every_distribution_in_both_spellings():
    terms = " + ".join(f"{name}(mean: 0, var: 2)" for name in DISTRIBUTIONS)
    sources = ops_of(imported(f"i : invariant(x: m) = {{ x ~ {terms} }}"), physics.NoiseOp)
    assert [op.distribution.data for op in sources] == list(DISTRIBUTIONS.values())
    assert len(sources) == 2 * 33


@pytest.mark.parametrize(
    ("noise", "variance"),
    [
        ("Gaussian(0, 4)", 4),
        ("Gaussian(var: 1E-7)", 1e-7),
        ("Gaussian(stdev: 3 m, mean: 0)", 9),
        ("Gaussian(mean: 0, variance: 3 * m**2)", 3),
        ("Gaussian(0, x**2 / 4)", 9),
        ("Laplacian(location: 0, scale: 3)", 18),
        ("Laplacian(stdev: 3)", 9),
        ("StudentT(scale: 1, dof: 3)", 3),
        ("StudentT(scale: 1)", 2),
        ("StudentT(0, 5, 3)", 5),
        ("StudentT(scale: 3, nu: 2)", 9),
        ("Cauchy(scale: 3)", 9),
    ],
)
def test_arguments(noise, variance):
    assert System(measuring(f"x + {noise}")).variances(x=6)["z"] == pytest.approx(variance)


def test_a_mean_is_honoured_and_noise_may_sit_anywhere():
    system = System(measuring("x * Gaussian(2, 1) - Gaussian(mean: 3 m, var: 1)"))
    assert system.observe(x=10) == [17]
    assert system.observe(x=10, noise_z=0.5, noise_z_2=1) == [21]


def test_sources_are_named_after_their_left_sides():
    source = """process : invariant(x: distance, p: distance3, w: distance) = {
        w ~ Gaussian(0, 1), x ~ x + w + Gaussian(0, 2) + Gaussian(0, 3),
        p ~ p + Gaussian(var: {4, 5, 6}) + Gaussian(0, 7) }"""
    variances = System(source + RULER).variances()
    assert variances == {"w": 1, "x": 2, "x_2": 3, "p_0": 4, "p_1": 5, "p_2": 6, "p_3": 7, "z": 1}


def test_each_call_has_noise_of_its_own():
    source = "walk : invariant(a: m) = { a ~ a + Gaussian(0, 1) }"
    source += "i : invariant(x: m) = { piecewise {" + "case x > 0 -> { walk(x) }," * 20 + "} }"
    assert len({op.source.data for op in ops_of(imported(source).ops.last, physics.NoiseOp)}) == 20


def test_a_named_source_is_one_source_and_no_state_or_extra():
    source = """process : invariant(x: distance, y: distance, w: distance) =
    { x ~ x + w, y ~ y - 2 * w, w ~ Gaussian(0, 3) }"""
    system = System(source + RULER)
    assert system.step(noise_w=1) == [1, -2]
    assert system.op.process.inputs == []


def test_a_variance_counts_only_in_its_own_case():
    source = """process : invariant(x: distance) = { piecewise {
    case x > 9 m -> { x ~ x }, case x > 0 -> { x ~ x + Gaussian(0, x * m) } } }"""
    system = System(source + RULER)
    assert [system.variances(x=x)["x"] for x in (10, 4, -4)] == [0, 4, 0]


def test_noise_in_a_derivative_is_a_density():
    def moving(unit):
        noise = f"Gaussian(0, 2 ({unit}))"
        return f"i : invariant(x: m, dt: time) = {{ derivative x dt ~ {noise} }}"

    (op,) = ops_of(imported(moving("m**2 / s")), physics.NoiseOp)
    assert (op.white is not None, op.unit.data) == (True, "m^2/s")
    assert "spectral density, here in m^2/s" in only_error(moving("m**2 / s**2")).help


def test_a_signal_s_uncertainty_is_not_inherited():
    signals = """noisy : signal = { uncertainty = Gaussian(mean: 0, var: 0.01); derivation = m; }
    derived : signal = { derivation = noisy; }"""
    assert System(measuring("x", signals, "z: noisy")).variances()["z"] == 0.01
    with pytest.warns(UserWarning, match="no variance is given for 'z'; assuming 1e-6"):
        assert System(measuring("x", signals, "z: derived")).variances()["z"] == 1e-6


def test_no_variance_is_invented_where_the_invariant_has_noise():
    source = "process : invariant(x: distance, y: distance) = { x ~ y, y ~ y + Gaussian(0, 2) }"
    assert warnings_of(System, source + RULER) == []
    assert System(source + RULER).variances() == {"y": 2, "z": 1}


@pytest.mark.parametrize(
    "source",
    [
        measuring("x + Gaussian(mean: 0, var: 0.3 * m)"),
        measuring("x + Gaussian(mean: 0 m, var: 0.3 * m)"),
        "d : signal = { uncertainty = Gaussian(0, 0.3 m); derivation = m; }",
        sensor("uncertainty reading == Gaussian(mean: reading, var: 0.3 m)"),
        "i : invariant(x: m, w: m) = { w ~ Gaussian(0, 0.3 m), x ~ w }",
    ],
)
def test_a_standard_deviation_given_as_a_variance(source):
    fault = only_error(source)
    assert fault.message.startswith("dimensions differ")
    assert "write 'stdev:' for a standard deviation" in fault.help


@pytest.mark.parametrize(
    ("noise", "place", "message", "help"),
    [
        ("Gaussian(0, 1 m)", "Gaussian(0, 1 m)", "noise is m, but must be m^2", "'stdev:'"),
        ("Gaussian(stdev: 1 sq)", "Gaussian(stdev: 1 sq)", "dimensions differ", "write 'var:'"),
        ("Gaussian(stddev: 1)", "stddev: 1", "no such argument", "did you mean 'stdev'?"),
        ("Gaussian(0, 1, 2)", "2", "no such argument", "give mean"),
        ("Gaussian(mean: 0)", "Gaussian(mean: 0)", "has no variance", "add 'var:"),
        ("Gaussian(var: 1, stdev: 1)", "stdev: 1", "'var' has already given", ""),
        ("Gaussian(0, -1)", "-1", "must not be negative", ""),
        ("Gaussian(0, Gaussian(0, 1))", "Gaussian(0, 1)", "cannot be random", ""),
        ("StudentT(0, 1, dof: 0)", "dof: 0", "must be a positive number", ""),
        ("StudentT(0, 1, dof: x / m)", "x / m", "must be a constant", ""),
        ("Normal(0, 1)", "Normal", "unknown function", "'Gaussian'"),
    ],
)
def test_faults_in_a_distribution(noise, place, message, help):
    fault = only_error(measuring(f"x + {noise}"))
    assert (marked(fault), message in fault.message) == (place, True)
    assert help in (fault.help or "")


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (measuring("x + Poisson(rate: 3)"), "needs the 'mean' and the 'var'"),
        (
            measuring("x", "d : signal = { uncertainty = Gaussian; derivation = m; }", "z: d"),
            "needs the 'mean' and the 'var'",
        ),
        (
            measuring("x", sensor("uncertainty reading == Gaussian(reading, -1)"), "z: reading"),
            "marks it as unknown",
        ),
        (
            measuring("x", "k : constant = 1;" + sensor("uncertainty z == k m", "z: m")),
            "as a distribution",
        ),
    ],
)
def test_noise_that_checks_but_cannot_be_filtered(source, message):
    imported(source)
    assert message in only_error(source, System).message


FULL = """range reading == [-1 m, 4 m], erasureToken reading == 16rFF,
    uncertainty reading == GaussianDistribution(mean: reading, stdev: 0.5 m),
    accuracy reading == {(0.1 m, 1), (0.2 m, 2)}, precision reading == {(12, -1)},
    interface reading[16] * bits == i2c (address: 16r18) {
        write 1, 16r20; delay 5; high := read 3; low = read [2], 4;
        reading = ((high << 4) | (low >> 4)) % 7 * -2; },
    interface reading @ 8 bits == spi, interface reading == analog"""


@pytest.mark.parametrize(
    "source",
    [
        measuring("x", sensor(FULL), "z: reading"),
        measuring("x", sensor(FULL, "reading: distance").replace("reading", "z")),
        measuring("x", "d : signal = { sensor = ruler; derivation = m; }" + sensor(FULL), "z: d"),
        measuring("x", sensor(FULL) + "d : signal = { sensor = reading; derivation = m; }", "z: d"),
    ],
)
def test_ways_to_a_sensor(source):
    system = System(source)
    (valid,) = ops_of(system.op, physics.ValidOp)
    assert [bound.value.data for bound in (valid.low, valid.high, valid.erasure)] == [-1, 4, 255]
    assert (system.variances()["z"], system.observe(x=3)) == (0.25, [3])


@pytest.mark.parametrize(
    ("uncertainty", "variance", "reading"),
    [
        ("Gaussian(mean: 0, var: 2)", 2, 11),
        ("Gaussian(reading, 2) m", 2, 11),
        ("reading + Gaussian(0, 2)", 2, 11),
        ("Gaussian(mean: reading + 3 m, var: 2)", 2, 14),
        ("Gaussian(mean: reading, stdev: 0.5 * reading)", 25, 11),
        ("reading * Gaussian(0, 2)", 2, 20),
    ],
)
def test_a_sensor_s_error_leaves_out_the_true_value(uncertainty, variance, reading):
    system = System(measuring("x", sensor(f"uncertainty reading == {uncertainty}"), "z: reading"))
    assert system.variances(x=10)["z"] == variance
    assert system.observe(x=10, noise_z=1) == [reading]


def test_a_vector_takes_one_channel_for_each_component():
    properties = ", ".join(f"uncertainty {c} == Gaussian(0, {v})" for c, v in ("a1", "b2", "c3"))
    before = sensor(properties, "c: distance[2], a: distance[0], b: distance[1], t: time")
    before += "triple : signal(i : 0 to 2) = { sensor = ruler; derivation = m; }"
    variances = System(measuring("{x, x, x}", before, "z: triple")).variances()
    assert list(variances.values()) == [1, 1, 2, 3]


@pytest.mark.parametrize(
    ("source", "place", "message"),
    [
        (sensor("range readin == [0, 1]"), "readin", "has no parameter"),
        (sensor("range reading == [1, 0]"), "range", "this range is empty"),
        (sensor("range reading == [0, 1 s]"), "1 s", "dimensions differ"),
        (sensor("erasuretoken reading == 0, erasureToken reading == 1"), "erasureToken", "second"),
        (
            "d : signal = { sensor = rular; derivation = m; }" + sensor(""),
            "rular",
            "unknown sensor",
        ),
        (
            measuring("x", "d : signal = { sensor = ruler; derivation = m; }", "z: d")
            + sensor("", "t: time"),
            "ruler",
            "measures nothing in m",
        ),
        (
            measuring("x", "d : signal = { sensor = ruler; derivation = m; }", "z: d")
            + sensor("", "a: m, b: m"),
            "z",
            "any of 'ruler.a', 'ruler.b'",
        ),
        ("c : constant = Gaussian(0, 1);", "Gaussian(0, 1)", "cannot stand here"),
        ("i : invariant(w: m) = { w ~ Gaussian(w, 1) }", "w", "depends on itself"),
    ],
)
@pytest.mark.filterwarnings("ignore::nkf.NkfWarning")
def test_faults_in_sensors_and_sources(source, place, message):
    fault = only_error(source)
    assert (marked(fault), message in fault.message) == (place, True)
