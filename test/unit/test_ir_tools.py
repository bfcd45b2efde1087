"""`nkf-opt` and `nkf-translate` as commands, and nkf inside `xdsl-opt`."""

import random
import re
import sys

import pytest
from support import BIN, Outcome, execute, write

from nkf.passes.linearity import LinearityPass
from nkf.tools import ir_input, opt, translate

MODEL = """include "NewtonBaseSignals.nt"
process : invariant(θ: angle, u: angle) = { θ ~ θ + sin(u) + Gaussian(0, 1) }
measure : invariant(θ: angle, z: angle) = { z ~ θ + Gaussian(0, 2) }
"""
LOCATED = re.compile(r"\S+:\d+:\d+: error: ")
TOOLS = [(opt, []), (translate, ["--emit-c"]), (translate, ["--emit-h"])]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs a tool in this process as a user would, in a folder that holds `model.nt`."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("NKF_TRACEBACK", raising=False)
    write(tmp_path, "model.nt", MODEL)

    def run(tool, *arguments, ir=None, status=0):
        if ir is not None:
            (tmp_path / "in.mlir").write_bytes(ir.encode() if isinstance(ir, str) else ir)
        monkeypatch.setattr(sys, "argv", ["tool", *arguments, *["in.mlir"] * (ir is not None)])
        code = 0
        try:
            tool.main()
        except SystemExit as end:
            code = end.code
        outcome = Outcome(code, *capsys.readouterr())
        assert "internal error" not in outcome.err
        assert status in (None, code), outcome.err
        return outcome

    return run


def test_the_three_command_pipe(tmp_path):
    model = write(tmp_path, "model.nt", MODEL)
    physics = execute(BIN / "nkf-translate", "--import-newton", model).stdout
    lowered = execute(BIN / "nkf-opt", "-p", "nkf-pipeline", input=physics).stdout
    source = execute(BIN / "nkf-translate", "--emit-c", input=lowered).stdout
    assert "filterStatus filterPredict(" in source
    assert "STATE_theta_0" in source


def test_standard_input_is_quoted():
    shown = execute(BIN / "nkf-opt", input="\n  nonsense\n", status=1).stderr
    assert shown.startswith("<stdin>:2:")
    assert "    2 |   nonsense\n" in shown


def test_xdsl_opt_finds_nkf_through_the_entry_point(run):
    write(".", "model.nt", MODEL.replace("θ", "x"))
    theirs = execute(BIN / "xdsl-opt", "model.nt", "-p", "nkf-pipeline", "-t", "nkf-c").stdout
    assert theirs == run(opt, "model.nt", "-p", "nkf-pipeline", "-t", "nkf-c").out
    physics = run(translate, "--import-newton", "model.nt").out
    assert "physics.system" in execute(BIN / "xdsl-opt", "-p", "nkf-select", input=physics).stdout


def test_names_beyond_ascii_survive_printing(run):
    physics = run(translate, "--import-newton", "model.nt", "--print-debuginfo").out
    lowered = run(opt, "-p", "nkf-pipeline", ir=physics).out
    direct = run(opt, "model.nt", "-p", "nkf-pipeline", "-t", "nkf-h").out
    assert run(translate, "--emit-h", ir=lowered).out == direct


@pytest.mark.parametrize(
    ("ir", "place", "message"),
    [
        ("", "1:1", "the input is empty"),
        (bytes(range(256)), "1:1", "binary file"),
        (b"\xff\xfe\xfd", "1:1", "unexpected character"),
        (MODEL, "1:1", "include"),
        ("// θθθθ\n// θθθθ\n%a = arith.addf %b : f64", "3:20", "expected"),
        ("builtin.module {\n" * 5000, "301:16", "nested more than 300 deep"),
        ('"test.op"() {a = ' + "[" * 5000, "1:317", "nested more than 300 deep"),
        ('"test.op"() {a = "' + "a" * 200, "1:18", "no closing quote"),
        ('"test.op"() {a = "' + "a" * 200 + '\\q"}', "1:18", "unknown escape"),
        ("%a = arith.constant dense<0.0> : tensor<99999x99999xf64>", "1:30", "elements"),
        ("%a = arith.constant dense<0.0> : memref <99999 x 99999xf64>", "1:30", "elements"),
        ("%a = arith.constant 1 : i99999999999", "1:25", "bits"),
        ("%a = arith.constant " + "1" * 5000 + " : i32", "1:", "malformed IR"),
        ('%a = "test.op"() : () -> !matrix.fixed<99999999x2xf64>', "1:", "two sides"),
        ('%a = "test.op"() : () -> !physics.quantity<"m^">', "1:44", "is not a dimension"),
        ("%a = arith.addf %a, %a : f64", "1:1", "not defined before it"),
        ("\nphysics.system {\n}", "2:1", "needs exactly one process"),
    ],
    ids=lambda value: repr(value[:20]),
)
@pytest.mark.parametrize(("tool", "arguments"), TOOLS[:2])
def test_malformed_ir(run, tool, arguments, ir, place, message):
    first_line = run(tool, *arguments, ir=ir, status=1).err.splitlines()[0]
    assert first_line.startswith(f"in.mlir:{place}")
    assert message in first_line
    assert len(first_line) < 500


@pytest.mark.parametrize(
    ("passes", "tool", "arguments"),
    [("", opt, ["-p", "nkf-pipeline"]), ("nkf-pipeline", translate, ["--emit-c"])],
)
def test_damaged_ir_works_or_gets_a_located_error(run, passes, tool, arguments):
    ir, chance, refused = run(opt, "model.nt", "-p", passes).out, random.Random(1), 0
    words = list(re.finditer(r'[%@]?[\w.]+|"[^"]*"', ir))
    for _ in range(8):
        old, new = chance.choice(words), chance.choice(words)
        lines = ir.splitlines()
        del lines[chance.randrange(len(lines))]
        swapped = ir[: old.start()] + new[0] + ir[old.end() :]
        for damaged in (ir[: old.end()], swapped, "\n".join(lines)):
            outcome = run(tool, *arguments, ir=damaged, status=None)
            assert outcome.status == 0 or (outcome.status == 1 and LOCATED.search(outcome.err))
            refused += outcome.status
    assert refused >= 16


def test_a_pass_that_fails_is_named_at_the_op_in_hand(run, monkeypatch):
    def fail(self, ctx, op):
        def look_up(inner):
            return {}[inner.name]

        look_up(op.body.block.last_op)

    monkeypatch.setattr(LinearityPass, "apply", fail)
    shown = run(opt, "model.nt", "-p", "nkf-linearity", status=1).err
    assert shown.startswith("model.nt:3:1: error: 'nkf-linearity' cannot handle this IR: KeyError")


def test_ir_of_the_wrong_level(run):
    physics = run(translate, "--import-newton", "model.nt").out
    assert LOCATED.match(run(translate, "--emit-c", ir=physics, status=1).err)


def test_too_much_input(run, monkeypatch):
    monkeypatch.setattr(ir_input, "LARGEST_IR", 10)
    assert "the input is larger than" in run(opt, ir="builtin.module {}", status=1).err


@pytest.mark.parametrize(
    ("tool", "arguments", "message"),
    [
        (opt, ["-p", "nkf-pipelin"], "did you mean 'nkf-pipeline'?"),
        (opt, ["-p", "nkf-pipeline{"], "cannot read the options"),
        (opt, ["-p", "nkf-pipeline{colour=red}"], "bad option for a pass"),
        (opt, ["-p", "nkf-pipeline{precision=f16}"], "bad option for a pass"),
        (opt, ["-p", "nkf-pipeline{gate=2.0}"], "between 0 and 1"),
        (opt, ["-p", "nkf-physics-to-particle{count=-1}"], "count"),
        (opt, ["-t", "nkf-d"], "invalid choice"),
        (opt, ["-t", "{"], "cannot read the options"),
        (opt, ["-t", "nkf-c{a=1}"], "bad option for the target"),
        (opt, ["-f", "nt{dimensions=off}"], "bad option for the front end"),
        (translate, [], "give one of"),
        (translate, ["--emit-c", "--emit-h"], "give one of"),
    ],
)
def test_wrong_usage(run, tool, arguments, message):
    assert message in run(tool, "model.nt", *arguments, status=2).err


@pytest.mark.parametrize(("tool", "arguments"), [*TOOLS, (translate, ["--import-newton"])])
def test_a_failure_leaves_the_output_as_it_was(run, tmp_path, tool, arguments):
    output = write(tmp_path, "out", "precious")
    run(tool, *arguments, "-o", "out", ir="nonsense", status=1)
    assert "cannot read 'absent'" in run(tool, *arguments, "absent", "-o", "out", status=1).err
    assert output.read_text() == "precious"
    assert {path.name for path in tmp_path.iterdir()} == {"model.nt", "in.mlir", "out"}


def test_output_files(run, tmp_path):
    assert run(opt, "model.nt", "-o", "out").out == ""
    assert (tmp_path / "out").read_text() == run(opt, "model.nt").out
    assert "cannot write" in run(opt, "model.nt", "-o", "absent/out", status=1).err
    arguments = ["--import-newton", "model.nt", "-o", "model.nt"]
    assert "would overwrite an input" in run(translate, *arguments, status=1).err


def test_expected_diagnostics_go_to_the_output_with_their_lines(run):
    ir = "builtin.module {}\n// -----\n\nphysics.system {\n}\n"
    outcome = run(opt, "--split-input-file", "--verify-diagnostics", ir=ir)
    assert outcome.out.split("// -----\n")[1].startswith("in.mlir:4:1: error: ")
    assert outcome.err == ""
