"""Real files get their verdicts, and the built-in signals are those that such files expect."""

import csv
import shutil

import pytest
from support import BASE, SHARED, cli, shared, write
from unit.newton.front import RULER, STILL, imported, ops_of

from nkf.diagnostics import NkfError
from nkf.dialects import physics
from nkf.dialects.base import verify
from nkf.newton import syntax
from nkf.newton.importer import import_program, read_model
from nkf.newton.loader import BUILT_IN

pytestmark = pytest.mark.filterwarnings("ignore::nkf.NkfWarning")
THEIR_BASE = "corpus/include/NewtonBaseSignals.nt"


def verdicts():
    table = SHARED / "corpus/expected.tsv"
    if not table.exists():
        return [pytest.param({"path": "expected.tsv"}, id="absent")]
    rows = csv.DictReader(table.read_text().splitlines(), delimiter="\t")
    return [pytest.param(row, id=row["path"]) for row in rows]


@pytest.mark.parametrize("row", verdicts())
def test_verdict(row):
    path, verdict = shared(f"corpus/{row['path']}"), row["verdict"]
    faults = ()
    try:
        program = read_model(path, [shared("corpus/include")])
        if verdict != "parses":
            verify(import_program(program))
    except NkfError as fault:
        faults = [d for d in fault.diagnostics if d.severity == "error"]
    assert all(fault.span.line > 0 for fault in faults)
    if verdict in ("ok", "parses"):
        assert not faults
    elif verdict == "error":
        assert faults
    elif verdict == "dimension":
        assert all("dimension" in fault.message for fault in faults)
        found = {fault.span.line for fault in faults}
        wanted = {int(line) for line in row["lines"].split(",")}
        assert all(any(abs(a - b) <= 1 for a in found) for b in wanted)
        assert all(any(abs(a - b) <= 3 for b in wanted) for a in found)
        verify(import_program(program, None, dimensions_are_errors=False))


def test_every_file_has_a_verdict():
    corpus = shared("corpus")
    files = {path.relative_to(corpus).as_posix() for path in corpus.rglob("*.nt")}
    assert files == {row.values[0]["path"] for row in verdicts()}


def spellings(path):
    return {
        d.name: (d.unit_name, d.symbol) if isinstance(d, syntax.Signal) else ()
        for d in read_model(path).definitions
    }


def test_built_in_signals_mean_what_the_original_s_do():
    theirs, ours = shared(THEIR_BASE), BUILT_IN / "NewtonBaseSignals.nt"
    assert spellings(ours) == spellings(theirs)
    words = [w for name, rest in spellings(theirs).items() for w in (name, *rest) if " " not in w]
    probe = "".join(f"i{n} : invariant(x: {w}) = {{ x ~ {w} }}\n" for n, w in enumerate(words))
    modules = [imported(probe, path.read_text() + "\n") for path in (ours, theirs)]
    assert len(ops_of(modules[0], physics.RelationOp)) == len(words) > 70
    assert str(modules[0]).splitlines() == str(modules[1]).splitlines()


@pytest.mark.parametrize(
    "includes", [BASE, 'include "Spatial.nt"\n', 'include "Spatial.nt"\n' + BASE]
)
def test_own_copy_of_the_base_signals(tmp_path, includes):
    shutil.copy(shared(THEIR_BASE), tmp_path)
    spin = "spin : invariant(q: orientation, w: angularRate3) = { q ~ q * rotation(w * 1 s) }"
    model = write(tmp_path, "model.nt", includes + STILL + RULER + spin)
    assert cli("check", model).err == ""
    assert set(read_model(model).files) == {
        model,
        tmp_path / "NewtonBaseSignals.nt",
        BUILT_IN / "Spatial.nt",
    }


@pytest.mark.parametrize("order", [slice(None), slice(None, None, -1)])
def test_own_copy_in_another_folder(tmp_path, order):
    (tmp_path / "lib").mkdir()
    shutil.copy(shared(THEIR_BASE), tmp_path / "lib")
    includes = ['include "lib/NewtonBaseSignals.nt"\n', 'include "Spatial.nt"\n'][order]
    assert cli("check", write(tmp_path, "model.nt", "".join(includes) + STILL)).err == ""
