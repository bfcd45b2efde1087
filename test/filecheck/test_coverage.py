"""Checks that the FileCheck tests leave nothing out, and that none of their checks is idle."""

import inspect
import re
from pathlib import Path

import pytest

from nkf.universe import UNIVERSE

HERE = Path(__file__).parent
TESTS = {
    path.relative_to(HERE).as_posix(): path.read_text()
    for path in sorted(HERE.rglob("*"))
    if path.suffix in (".mlir", ".nt") and "Inputs" not in path.relative_to(HERE).parts
}
RUN_LINES = [line for text in TESTS.values() for line in re.findall(r"RUN:(.*)", text)]
DIALECTS = [load() for load in UNIVERSE.all_dialects.values()]
OPS = [op for dialect in DIALECTS for op in dialect.operations]
ROUND_TRIP = re.sub(r"//.*", "", TESTS["dialects/roundtrip.mlir"])

SUFFIXES = r"(?:-(?:NEXT|SAME|NOT|DAG|LABEL|EMPTY|COUNT-\d+))?(?:\{LITERAL\})?"


def mentions(text, name):
    return re.search(rf"(?<![\w.-]){re.escape(name)}(?![\w-])", text)


def directive_faults(text):
    """FileCheck passes over a misspelt directive in silence."""
    prefixes = set()
    for command in re.findall(r"filecheck %s(.*)", "\n".join(re.findall(r"RUN:.*", text))):
        named = re.search(r"--check-prefix(?:es)?[= ](\S+)", command)
        prefixes.update(named[1].split(",") if named else ["CHECK"])
    if not prefixes:
        yield "no RUN line calls filecheck"
    unused = set(prefixes)
    for word, colon in re.findall(r"(?m)^\s*(?://|#) *([A-Z][\w{}-]*)(:?)", text):
        stem = re.split(r"[-_{]", word)[0]
        if stem in prefixes and colon and re.fullmatch(stem + SUFFIXES, word):
            unused.discard(stem)
        elif (word, colon) == ("RUN", ":"):
            continue
        elif stem in {*prefixes, "CHECK", "RUN"} or (stem.isupper() and (colon or stem != word)):
            yield f"'{word}{colon}' is not a directive here"
    yield from (f"nothing has the prefix {prefix}" for prefix in sorted(unused))


@pytest.mark.parametrize("file", TESTS)
def test_every_directive_is_read(file):
    assert list(directive_faults(TESTS[file])) == []


@pytest.mark.parametrize(
    "line", ["CHECK x", "CHECK-NEXT x", "CHECK-NXET: x", "CHECK_NOT: x", "OTHER: x", "RUN x"]
)
def test_an_idle_directive_is_found(line):
    assert list(directive_faults(f"// RUN: true | filecheck %s\n// CHECK: x\n// {line}\n"))


def test_every_op_and_type_round_trips():
    parts = [*OPS, *(kind for dialect in DIALECTS for kind in dialect.attributes)]
    assert [part.name for part in parts if not mentions(ROUND_TRIP, part.name)] == []


def test_every_pass_and_target_is_run():
    names = [*UNIVERSE.all_passes, *UNIVERSE.all_targets]
    assert [name for name in names if not mentions("\n".join(RUN_LINES), name)] == []


@pytest.mark.parametrize("op", OPS, ids=lambda op: op.name)
def test_the_documented_example_verifies(op):
    """The reference shows each docstring's last paragraph, so the round trip must hold it."""
    example = inspect.getdoc(op).split("\n\n")[-1]
    assert mentions(example, op.name)
    pieces = ("".join(piece.split()) for piece in example.split("..."))
    assert re.search(".*".join(map(re.escape, pieces)), "".join(ROUND_TRIP.split()))
