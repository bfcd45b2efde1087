"""Large models give the right result, and each limit holds exactly."""

import pytest
from support import BASE, cli, write
from unit.newton.front import (
    RULER,
    STILL,
    System,
    errors,
    imported,
    only_error,
    ops_of,
    right_sides,
    value,
    warnings_of,
)

from nkf.dialects import physics
from nkf.newton import limits
from nkf.newton.importer import read_model

MANY = 2000


def alone(source):
    return imported(source, base="")


def calls(depth, body):
    levels = (
        f"f{n + 1} : invariant(x: 1) = {{ {body.replace('#', str(n))} }}" for n in range(depth)
    )
    return "f0 : invariant(x: 1) = { x < 1 }\n" + "\n".join(levels)


def cases(depth, inner):
    return "piecewise { case x > 0 -> { " * depth + inner + " } }" * depth


def test_a_long_sum():
    assert value(" + ".join(["x"] * 2 * MANY), x=0.5) == MANY


def test_a_long_chain_of_constants():
    chain = "".join(f"c{n + 1} : constant = c{n} + 1 m;\n" for n in range(MANY))
    assert value(f"c{MANY}", "m", "c0 : constant = 0;" + chain) == MANY


def test_many_signals_and_parameters():
    signals = "".join(f"u{n + 1} : signal = {{ derivation = u{n}; }}\n" for n in range(MANY))
    parameters = ", ".join(f"p{n}: u{n}" for n in range(MANY))
    source = f"u0 : signal = {{ derivation = m; }} {signals} i : invariant({parameters}) = {{}}"
    assert [op.unit.data for op in ops_of(imported(source), physics.ParameterOp)] == ["m"] * MANY


@pytest.mark.filterwarnings("ignore::nkf.NkfWarning")
def test_many_cases():
    steps = ",".join(f"case u < {n} -> {{ x ~ {n} m }}" for n in range(MANY))
    system = System(f"process : invariant(x: distance, u: 1) = {{ piecewise {{{steps}}} }}" + RULER)
    assert system.step(u=1776.5) == [1777]


def test_many_noise_terms_and_sensor_channels():
    channels = ", ".join(f"p{n}: m" for n in range(MANY))
    ranges = ", ".join(f"range p{n} == [0, 1]" for n in range(MANY))
    noise = " + Gaussian(0, 1)" * 500
    module = imported(
        f"S : sensor({channels}) = {{{ranges}}} i : invariant(x: m) = {{x ~ x{noise}}}"
    )
    assert len({op.source.data for op in ops_of(module, physics.NoiseOp)}) == 500


def test_many_errors_are_counted():
    faults = errors("".join(f"c{n} : constant = 1 m + 1 s;\n" for n in range(MANY)))
    assert len(faults) == limits.DIAGNOSTICS + 1
    assert faults[-1].message == f"and {MANY - limits.DIAGNOSTICS} more errors"
    assert len(errors("c : constant = ;\n" * MANY)) == limits.DIAGNOSTICS


def test_many_faults_in_what_is_not_used_do_not_stop_a_build():
    spare = "".join(f"c{n} : constant = 1 m + 1 s;\n" for n in range(MANY))
    shown = warnings_of(System, spare + STILL + RULER)
    assert len(shown) == limits.DIAGNOSTICS + 1
    assert shown[-1].message == f"and {MANY - limits.DIAGNOSTICS} more warnings"


def bases(count):
    signals = "".join(f"b{n} : signal = {{ derivation = none; }}" for n in range(count))
    return signals + f"c : constant = {' * '.join(f'b{n}' for n in range(count))};"


@pytest.mark.parametrize(
    ("model", "largest", "message"),
    [
        (lambda n: "#" * n, limits.BYTES, "more than 4 MiB"),
        (lambda n: f"{'c' * n} : constant = 1;", limits.TOKEN_LENGTH, "longer than 1000"),
        (lambda n: f"c : constant = {'(' * n}1{')' * n};", limits.NESTING - 1, "nested more"),
        (lambda n: f"c : constant = {'sin(' * n}1{')' * n};", limits.NESTING - 1, "nested more"),
        (lambda n: f"c : constant = {'-' * n}1;", limits.NESTING - 1, "nested more"),
        (lambda n: f"c : constant = {'1**' * n}1;", limits.NESTING - 1, "nested more"),
        (lambda n: f"c : constant = {'integral ' * n}1 1;", limits.NESTING - 1, "nested more"),
        (lambda n: f"i : invariant(x: 1) = {{ {cases(n, '')} }}", limits.NESTING - 1, "nested"),
        (lambda n: calls(n, "f#(x)"), limits.CALL_DEPTH, "calls are nested more than 32"),
        (lambda n: calls(n, cases(50, "f#(x)")), 2, "through calls"),
        (lambda n: calls(n, f"f#({'-' * 90}x)"), 4, "through arguments"),
        (lambda n: f"c : constant = {{{'1,' * n}}};", limits.VECTOR_SIZE, "at most 1024"),
        (
            lambda n: f"v : signal(i : 1 to {n}) = {{ derivation = none; }}",
            limits.VECTOR_SIZE,
            "from 1 to 1024",
        ),
        (lambda n: f"{bases(1)} d : constant = b0**{n};", limits.EXPONENT, "beyond 1,000,000"),
        (lambda n: f"{bases(1)} d : constant = b0**(1/{n});", limits.EXPONENT, "beyond"),
        (lambda n: f"{bases(1)} d : constant = {'sqrt(' * n}b0{')' * n};", 19, "beyond"),
        (bases, limits.BASE_UNITS, "more than 32 base units"),
    ],
)
def test_at_a_limit_and_past_it(model, largest, message):
    alone(model(largest))
    fault = errors(model(largest + 1), alone)[0]
    assert message in fault.message
    assert fault.span.line > 0


def test_the_deepest_model_builds(tmp_path):
    body = cases(limits.NESTING - 2, "x ~ x / 2")
    model = write(tmp_path, "model.nt", f"{BASE}process : invariant(x: m) = {{ {body} }}{RULER}")
    cli("build", model, "-o", tmp_path)
    assert "filterPredict" in (tmp_path / "filter.c").read_text()


def test_files(tmp_path):
    for number in range(limits.FILES):
        write(tmp_path, f"{number}.nt", f'include "{number + 1}.nt"')
    write(tmp_path, f"{limits.FILES}.nt", "")
    assert len(read_model(tmp_path / "1.nt").files) == limits.FILES
    assert "more than 256 files" in only_error(tmp_path / "0.nt", read_model).message


@pytest.mark.parametrize(("limit", "total"), [("TOKENS", 8), ("BYTES", 33)])
def test_sizes_count_across_includes(tmp_path, monkeypatch, limit, total):
    write(tmp_path, "lib.nt", "c : constant = 1;")
    model = write(tmp_path, "model.nt", 'include "lib.nt"')
    monkeypatch.setattr(limits, limit, total)
    assert len(read_model(model).definitions) == 1
    monkeypatch.setattr(limits, limit, total - 1)
    assert "too large" in only_error(model, read_model).message


def test_calls_that_double_are_refused_before_they_are_written_out():
    assert len(right_sides(calls(8, "f#(x), f#(x)"))) == 2**9 - 1
    source = "top : invariant(x: 1) = { f30(x) }\n" + calls(30, "f#(x), f#(x)")
    fault = only_error(source, alone)
    assert (fault.span.line, "more than 300,000 operations" in fault.message) == (1, True)


@pytest.mark.parametrize(
    "source",
    [
        "i : invariant(v: V) = { v ~ v" + " * 2" * 1000 + " }",
        "i : invariant(" + "".join(f"v{n}: V," for n in range(1000)) + ") = {}",
        "c : constant = {" + "1," * 100 + "}" + " * 1" * 1000 + ";",
        calls(12, "f#(x), f#(x)"),
    ],
)
def test_operations(monkeypatch, source):
    monkeypatch.setattr(limits, "OPERATIONS", 2000)
    vector = "V : signal(i : 1 to 100) = { derivation = none; }"
    assert "more than 2,000 operations" in only_error(vector + source, alone).message
