"""Where a diagnostic points, what it says and suggests, and how the commands show it."""

import pytest
from support import BASE, cli, write
from unit.newton.front import RULER, STILL, errors, imported, marked, only_error, warnings_of

from nkf.diagnostics import Diagnostic, Span, did_you_mean

PENDULUM = """include "NewtonBaseSignals.nt"
g : constant = 9.81 ajf;
swing_process : invariant(a: angle, w: angularRate, dt: time, L: distance) = {
    a ~ a + w * dt,
    w ~ w - g / L * sin(a) * dt
}
swing_measure : invariant(w: angularRate, gyro: angularRate) = { gyro ~ w }
"""


def invariant(body):
    return f"i : invariant(x: distance, velocity: speed, dt: time) = {{ {body} }}"


def test_gravity_in_the_unit_that_the_paper_gives_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path, "swing.nt", PENDULUM)
    shown = cli("check", "swing.nt", status=1).err
    assert shown.splitlines() == [
        "swing.nt:5:13: error: dimensions differ: this term is 1/m,"
        " but the rest of the sum is 1/s (angularRate)",
        "    5 |     w ~ w - g / L * sin(a) * dt",
        "      |             ^~~~~~~~~~~~~~~~~~~",
        "  help: 'g' would have to be an acceleration (mjf) for this to hold",
        "swing.nt:2:1: note: 'g' is declared here as 1/s (angularRate)",
        "    2 | g : constant = 9.81 ajf;",
        "      | ^",
    ]
    assert cli("build", "swing.nt", "-o", "strict", status=1).err == shown
    assert cli("check", "swing.nt", "--syntax-only").err == ""
    warned = cli("build", "swing.nt", "-o", "lax", "--dimensions", "warn").err
    assert shown.replace("error:", "warning:") in warned
    assert "9.81" in (tmp_path / "lax/filter.c").read_text()
    assert not (tmp_path / "strict").exists()


@pytest.mark.parametrize(
    ("source", "place", "message", "help"),
    [
        ("c : constant = 1", "", "expected ';' after the constant, found the end", ""),
        ("c : constant = 1\nd : constant = 2;", "", "expected ';' after the constant", ""),
        ("c constant = 1;", "constant", "expected ':' after 'c'", ""),
        ("c : const = 1;", "const", "expected 'constant', 'signal'", "did you mean 'constant'?"),
        ("c : constant = (1 + 2;", ";", "to close the '(' in column 16", ""),
        ("c : constant = 1 +;", ";", "expected a number, a name or '('", ""),
        ("c : constant = 2^3;", "^", "'^' is not part of Newton", "x**2"),
        ("c : constant = 2 m²;", "²", "U+00B2 (superscript two)", "x**2"),
        ("c : constant = 30°;", "°", "degree sign", "'deg'"),
        ("c : constant = -1/2 m;", "2 m", "unclear what this unit belongs to", "(1/2) m"),
        ("c : constant = 8r9;", "8r9", "not a number in base 8", ""),
        ("c : constant = {};", "{}", "this list is empty", ""),
        ("// remark", "//", "not part of Newton", "comments start with #"),
        ('include "a.nt', '"', "no closing quote", "same line"),
        ("include a", "a", "a file name in double quotes", ""),
        ("u : signal = { symbol = v; }", "u", "has no derivation", "derivation = none"),
        ("u : signal = { symbl = v; }", "symbl", "expected 'name'", "did you mean 'symbol'?"),
        ("i : invariant(x: m) = { x ~ x", "{", "never closed", "add '}'"),
        ("i : invariant(x: m) = { x ~ x,\nc : constant = 1;", "", "'}' to end the invariant", ""),
        (invariant("x = x"), "=", "expected a relation", "'~' or '=='"),
        (invariant("x ~ x; x ~ x"), ";", "expected ',' or '}'", "commas"),
        (invariant("x ~ 2\n x ~ x"), "", "expected ',' or '}'", ""),
        (invariant("x != x"), "!=", "not part of Newton", "otherwise"),
        (invariant("piecewise { case x o< x -> {} }"), "x o< x", "neither true nor false", "=="),
        (invariant("x ~ velocty * dt"), "velocty", "unknown name", "did you mean 'velocity'?"),
        (invariant("x ~ 2 meters"), "meters", "unknown unit", "did you mean 'meter'?"),
        (invariant("x ~ 2 km"), "km", "unknown unit", "derivation = 1e3 * m;"),
        (invariant("x ~ pi * x"), "pi", "unknown name", "kNewtonUnitfree_pi"),
        (invariant("x ~ 2 x"), "x", "'x' is not a unit", "write '*'"),
        (invariant("x ~ x(2)"), "x", "unknown function", "write '*'"),
        (invariant("x ~ x * sine(1)"), "sine", "unknown function", "did you mean 'sin'?"),
        (invariant("x ~ x * atan2(1, 2)"), "atan2", "unknown function", "'arctan2'"),
        (invariant("x ~ x * sin(1, 2)"), "sin(1, 2)", "takes one argument, not 2", ""),
        (invariant("x ~ x * sin(a: 1)"), "a", "have no names", ""),
        (invariant("x ~ x + 1"), "1", "this term is dimensionless", "multiply it by m"),
        (invariant("x ~ x + velocity"), "velocity", "m/s (speed), but", "a factor of s"),
        (invariant("x ~ 1 (kg * mjf)"), "x ~ 1 (kg * mjf)", "the right is N (force)", ""),
        (invariant("stepp(x)") + "step : invariant(x: m) = {}", "stepp", "unknown inv", "'step'?"),
        ("i : invariant(x: Distance) = { x ~ x }", "Distance", "unknown signal", "'distance'?"),
        ("i : invariant(m: kg, x: meter) = { x ~ 2 * m }", "x ~ 2 * m", "differ", "write 'meter'"),
        ("c : constant = 1e999;", "1e999", "beyond the range of a double", ""),
        ("c : constant = 1e-999;", "1e-999", "beyond the range of a double", ""),
        ("c : constant = 1e200 * 1e200;", "1e200 * 1e200", "beyond the range of a double", ""),
        ("c : constant = 9**9**9;", "9**9**9", "beyond the range of a double", ""),
        ("c : constant = exp(1000);", "exp(1000)", "beyond the range of a double", ""),
        ("c : constant = 1 / (2 - 2);", "1 / (2 - 2)", "divides by zero", ""),
        (invariant("x ~ x / 0"), "x / 0", "divides by zero", ""),
        ("c : constant = 1 + sqrt(-1);", "sqrt(-1)", "has no real value", ""),
    ],
)
def test_place_message_and_help(source, place, message, help):
    fault = only_error(source)
    assert (marked(fault), message in fault.message) == (place, True)
    assert help in (fault.help or "")
    if not place:
        assert (fault.span.line, fault.span.column) == (3, len(source.split("\n")[0]) + 1)


@pytest.mark.parametrize(
    ("source", "message", "note"),
    [
        ("c : constant = 1;\nc : constant = 2;", "'c' is defined twice", "first definition"),
        ("i : invariant() = {}\ni : invariant() = {}", "'i' is defined twice", "first definition"),
        ("i : invariant(x: m,\nx: s) = {}", "already a parameter 'x'", "the first is here"),
        ("u : signal = { symbol = a;\nsymbol = b; }", "given twice", "first here"),
        ("f : invariant(x: m) = {}\ni : invariant() = { f(1, 2) }", "takes 1 arg", "defined here"),
        ("f : invariant(x: m) = {}\ni : invariant() = { f({1, 2}) }", "a scalar", "declared here"),
        ("f : invariant() = {}\nc : constant = f;", "has no value", "defined here"),
        (
            "i : invariant(x: m, t: s) = {\nx ~ t }",
            "dimensions differ",
            "'t' is declared here as s",
        ),
        ("i : invariant(x: m,\ny: m z: m) = {}", "expected ',' or ')'", "the '(' is here"),
        (
            "i : invariant() = { piecewise { otherwise -> {},\ncase 1 < 2 -> {} } }",
            "never be reached",
            "takes everything",
        ),
    ],
)
def test_notes_point_at_the_declaration(source, message, note):
    fault = only_error(source)
    assert message in fault.message
    assert note in fault.notes[0].message
    assert (fault.span.line, fault.notes[0].span.line) == (4, 3)


def test_a_constant_cannot_use_a_later_one_or_itself():
    first, second = errors("a : constant = b;\nb : constant = 1;\nc : constant = c;")
    assert first.message == "constant 'b' is used before it is defined"
    assert [fault.notes[0].span.line for fault in (first, second)] == [4, 5]


@pytest.mark.parametrize(
    ("base", "signal", "file"),
    [("", "distance", "NewtonBaseSignals.nt"), (BASE.splitlines()[0], "speed3", "Spatial.nt")],
)
def test_a_missing_include_is_suggested(base, signal, file):
    fault = only_error(f"\ni : invariant(x: {signal}) = {{}}", lambda text: imported(text, base))
    assert f'add include "{file}"' in fault.help


def test_several_syntax_errors_in_one_run():
    source = "a : constant = ;\nb : constant = 1;\ni : invariant(x m) = { }\nd : signal = { 1 }"
    assert [fault.span.line for fault in errors(source)] == [3, 5, 6]


def test_several_errors_in_source_order_and_none_that_follows_from_another():
    source = """i : invariant(x: m, y: nothing) = {
        x ~ 1 s,
        x ~ y + broken,
        x ~ unheard }
    broken : constant = 1 / 0;
    heir : constant = broken;"""
    assert [fault.span.line for fault in errors(source)] == [3, 4, 6, 7]


UNUSED = "spare : invariant(x: distance) = { x ~ 1 s, x ~ lost }\nc : constant = 1 / 0;\n"


def test_faults_in_what_is_not_used_fail_a_check_but_not_a_build(tmp_path):
    model = write(tmp_path, "model.nt", BASE + STILL + RULER + UNUSED)
    assert cli("check", model, status=1).err.count(" error: ") == 3
    warned = cli("build", model, "-o", tmp_path).err
    assert warned.count(" warning: ") == warned.count("which is not used") == 3
    assert (tmp_path / "filter.c").exists()


@pytest.mark.parametrize(
    ("extra", "body"),
    [
        ("", "z ~ x, spare(x)"),
        ("", "z ~ x * c"),
        ("measure : invariant() = {}", "z ~ x"),
        ("ruler : sensor(z: m) = { range z == [1, 0] }", "z ~ x"),
    ],
)
def test_faults_in_what_is_used_indirectly_fail_a_build(tmp_path, extra, body):
    measure = f"measure : invariant(x: distance, z: distance) = {{ {body} }}\n"
    model = write(tmp_path, "model.nt", BASE + STILL + UNUSED + measure + extra)
    assert " error: " in cli("build", model, "-o", tmp_path, status=1).err


def test_a_later_file_replaces_a_definition_with_a_warning():
    (warning,) = warnings_of(imported, "kNewtonUnitfree_pi : constant = 3;")
    assert "this one counts" in warning.message
    assert warning.notes[0].span.file == "<built-in>/NewtonBaseSignals.nt"
    assert warnings_of(imported, "volume : signal = { derivation = m**3; }") == []


def test_an_unused_noise_source_is_pointed_out():
    (warning,) = warnings_of(imported, "i : invariant(x: m, z: m) = { z ~ Gaussian(x, 1) }")
    assert (marked(warning), "nothing uses it" in warning.message) == ("z", True)


@pytest.mark.parametrize(
    ("line", "column", "quoted", "caret"),
    [
        ("\tx ~ y", 6, "    x ~ y", 8),
        ("速度 ~ y", 6, "速度 ~ y", 7),
        ("\x1b[2J y", 6, "\ufffd[2J y", 5),
        ("a" * 500 + "y" + "b" * 500, 501, f"...{'a' * 60}y{'b' * 59}...", 63),
    ],
)
def test_the_caret_stands_under_its_character(line, column, quoted, caret):
    shown = str(Diagnostic("wrong", Span("f.nt", 7, column, 1, line))).splitlines()
    assert shown[1:] == [f"    7 | {quoted}", f"      | {' ' * caret}^"]


def test_suggestions_among_many_names():
    names = [f"state{number}" for number in range(5000)] + ["heading"]
    assert did_you_mean("haeding", names) == "did you mean 'heading'?"
    assert did_you_mean("zzz", names) is None


@pytest.mark.parametrize(
    ("body", "advice"),
    [
        ("x ~ 2.5 Ah", "define 'Ah : signal = { derivation = 3600 * A * s; }'"),
        ("derivative x dt ~ Gaussian(mean: 0, stdev: 1 m)", "a variance is a spectral density"),
        ("piecewise { case 0 < x < 1 m -> { x ~ x } }", "order the cases, or nest a piecewise"),
    ],
)
def test_advice_for_natural_slips(body, advice, tmp_path):
    assert advice in cli("check", write(tmp_path, "m.nt", BASE + invariant(body)), status=1).err


def test_a_sensor_that_its_name_leaves_out_gets_a_warning(tmp_path):
    second = "laser_measurement : invariant(x: distance, y: distance) = { y ~ x + Gaussian(0, 1) }"
    model = write(tmp_path, "m.nt", f"{BASE}{STILL}\n{RULER}\n{second}")
    assert "'laser_measurement' is not part of" in cli("build", model, "-o", tmp_path).err
    assert "not part of" not in cli("build", model, "-o", tmp_path, "--measurement=measure").err
