"""Files as editors save them, and how includes are found."""

import codecs

import pytest
from support import cli, write
from unit.newton.front import only_error, warnings_of

from nkf.newton.importer import import_program, read_model
from nkf.newton.loader import BUILT_IN

MODEL = """# À 20 °C
include "NewtonBaseSignals.nt"
i : invariant(é: distance) =
{
\té ~ -é * 2 / 3, é <= 1e-3 m  # fin
}
"""
FORMS = {
    "utf-8 mark": MODEL.encode("utf-8-sig"),
    "two marks": codecs.BOM_UTF8 + MODEL.encode("utf-8-sig"),
    "utf-16": MODEL.encode("utf-16"),
    "utf-16 big": codecs.BOM_UTF16_BE + MODEL.encode("utf-16-be"),
    "utf-16 unmarked": MODEL.encode("utf-16-le"),
    "utf-16 big unmarked": MODEL.encode("utf-16-be"),
    "utf-32": MODEL.encode("utf-32"),
    "windows-1252": MODEL.encode("cp1252"),
    "crlf": MODEL.replace("\n", "\r\n").encode(),
    "cr": MODEL.replace("\n", "\r").encode(),
    "no last newline": MODEL.rstrip().encode(),
    "end-of-file mark": MODEL.encode() + b"\x1a",
    "no-break spaces": MODEL.replace(" ", "\u00a0").encode(),
    "zero-width spaces": MODEL.replace(" ", " \u200b").encode(),
    "decomposed accents": MODEL.replace("\té", "\te\u0301").encode(),
    "typographic signs": MODEL.translate(str.maketrans("-*/~", "−×÷∼")).replace("<=", "≤").encode(),
    "word processor": MODEL.replace('"N', "“N")
    .replace('"', "”")
    .replace("-", "–")
    .encode("cp1252"),
}


def ir(path):
    return str(import_program(read_model(path)))


@pytest.mark.parametrize("form", FORMS)
def test_forms_of_one_file(tmp_path, form):
    (tmp_path / "form.nt").write_bytes(FORMS[form])
    assert ir(tmp_path / "form.nt") == ir(write(tmp_path, "plain.nt", MODEL))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_places_count_characters(tmp_path, encoding):
    text = "é : constant = ?;\r\n\r\nà : constant = ?;"
    (tmp_path / "model.nt").write_bytes(text.encode(encoding))
    shown = cli("check", tmp_path / "model.nt", status=1).err
    assert "model.nt:1:16: error" in shown
    assert "model.nt:3:16: error" in shown
    assert "    3 | à : constant = ?;\n" in shown


def test_files_that_are_no_models(tmp_path):
    (tmp_path / "a.png").write_bytes(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)))
    assert (
        "a.png:1:1: error: this is a binary file" in cli("check", tmp_path / "a.png", status=1).err
    )
    assert "cannot read" in cli("check", tmp_path, status=1).err
    assert "cannot read" in cli("check", tmp_path / "absent.nt", status=1).err
    assert cli("check", write(tmp_path, "empty.nt", "")).err == ""


def test_search_order(tmp_path, monkeypatch):
    folders = [tmp_path / name for name in ("beside", "first", "second", "working")]
    for folder in folders:
        folder.mkdir()
        write(folder, "Spatial.nt", "")
    monkeypatch.chdir(folders[-1])
    model = write(folders[0], "model.nt", 'include "Spatial.nt"')
    for folder in folders:
        assert read_model(model, folders[1:3]).files[1].resolve() == folder / "Spatial.nt"
        (folder / "Spatial.nt").unlink()
    assert read_model(model, folders[1:3]).files[1] == BUILT_IN / "Spatial.nt"


@pytest.mark.parametrize("folder", ["../applications/newton/include/", "lib\\"])
def test_a_built_in_file_is_known_by_its_last_component(tmp_path, folder):
    model = write(tmp_path, "model.nt", f'include "{folder}NewtonBaseSignals.nt"')
    assert read_model(model).files[1] == BUILT_IN / "NewtonBaseSignals.nt"


def test_an_include_is_relative_to_its_includer_and_read_once(tmp_path):
    (tmp_path / "lib").mkdir()
    write(tmp_path, "lib/b.nt", "i : invariant() = {}")
    write(tmp_path, "lib/a.nt", 'include "b.nt"')
    model = write(tmp_path, "model.nt", 'include "lib/a.nt"\ninclude "lib/../lib/b.nt"')
    assert [path.name for path in read_model(model).files] == ["model.nt", "a.nt", "b.nt"]


def test_a_cycle_is_a_warning(tmp_path):
    write(tmp_path, "b.nt", '\ninclude "a.nt"\ninclude "a.nt"')
    (warning,) = warnings_of(read_model, write(tmp_path, "a.nt", 'include "b.nt"'))
    assert (warning.span.file, warning.span.line) == (str(tmp_path / "b.nt"), 2)
    assert "include cycle" in warning.message


def test_a_missing_include(tmp_path):
    fault = only_error(write(tmp_path, "model.nt", 'include "NewtonBaseSignal.nt"'), read_model)
    assert (fault.span.column, fault.help) == (9, "did you mean 'NewtonBaseSignals.nt'?")
    assert f"looked in '{tmp_path}'" in fault.notes[0].message


def test_a_fault_in_an_included_file_is_shown_there(tmp_path):
    write(tmp_path, "lib.nt", "\nc : constant = 1 / 0;")
    model = write(tmp_path, "model.nt", 'include "lib.nt"')
    assert "lib.nt:2:16: error" in cli("check", model, status=1).err
