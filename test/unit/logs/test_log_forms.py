"""However a table was saved, it reads as the clean file does."""

import gzip
import os
import threading
from math import nan
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_equal

from nkf.diagnostics import NkfWarning
from nkf.host.logs import open_log

pytestmark = pytest.mark.filterwarnings("error")

CLEAN = "t,x,y\n0,1.5,\n0.5,-2,3.25\n1,,4\n"
VALUES = [[1.5, nan], [-2, 3.25], [nan, 4]]
ROWS = CLEAN.partition("\n")[2]
GERMAN = CLEAN.replace(",", ";").replace(".", ",")

FORMS = {
    "clean": CLEAN,
    "no final line end": CLEAN.rstrip(),
    "gzip": gzip.compress(CLEAN.encode()),
    "two gzip members": gzip.compress(CLEAN[:9].encode()) + gzip.compress(CLEAN[9:].encode()),
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    **{repr(end): CLEAN.replace("\n", end) for end in ("\r", "\r\n", "\r\r\n", ",\n", "\n,,\n")},
    **{repr(gap): CLEAN.replace(",", gap) for gap in (";", "\t", "|", ", ", " ; ")},
    "decimal commas": GERMAN,
    "decimal commas and tabs": GERMAN.replace(";", "\t"),
    "quoted decimal commas": 't,x,y\n0,"1,5",\n"0,5",-2,"3,25"\n1,,4\n',
    "sep line": "sep=;\n" + GERMAN,
    "unusual sep line": "sep=:\n" + CLEAN.replace(",", ":"),
    "aligned": "  t    x [m]    y\n  0    1.5    NaN\n0.5     -2   3.25  \n  1\t NA  4\n",
    "savetxt": "# t x y\n0 1.5 nan\n5e-1 -2 3.25\n1 nan 4\n",
    "all quoted": '"t","x","y"\n"0","1.5",""\n"0.5","-2","3.25"\n"1","","4"\n',
    "titles": 'Bench test, run 4\n"unclosed\nTime,12:00:00\nRate,100\n\n' + CLEAN,
    "title table": "Time,Operator\n12:00:00,Ann\n\n" + CLEAN,
    "title that names columns": "# time in seconds and x in metres\n" + CLEAN,
    "comment under header": "t,x,y\n# t is time and x is distance\n" + ROWS,
    "comments": "# a\n% b\nt,x,y\n0,1.5,\n#0.2,9,9\n// c\n0.5,-2,3.25\n1,,4\n# end",
    "header as comment": "#t,x,y\n" + ROWS,
    "row numbers": "#,t,x,y\n1,0,1.5,\n2,0.5,-2,3.25\n3,1,,4\n",
    "pandas index": ",t,x,y\n0,0,1.5,\n1,0.5,-2,3.25\n2,1,,4\n",
    "units row": "t,x,y\nms,[cm],(mm)\n0,150,\n500,-200,3250\n1000,,4000\n",
    "units comment": "# t x y\n# ms cm m\n0 150 NA\n500 -200 3.25\n1000 NA 4\n",
    "units in header": "Time (ms),x[cm],y [µm]\n0,150,\n500,-200,3250000\n1000,,4e6\n",
    "line break in header": 't,"x\n[cm]",y\n0,150,\n0.5,-200,3.25\n1,,4\n',
    "windows-1252": "t,x [µm],y\n0,1500000,\n0.5,–2e6,3.25\n1,,4\n".encode("cp1252"),
    "separator after rows only": "t,x,y\n" + ROWS.replace("\n", ",\n"),
    "separator after header only": "t,x,y,\n" + ROWS,
    "joined": "Run\nt,x,y\ns,m,m\n0,1.5,\n\ufeffRun\nt,x,y\ns,m,m\n0.5,-2,3.25\nT,X,Y\n1,,4\n",
    "case and spaces": " TIME ,\u00a0X\u200b,Y （m）\n" + ROWS,
    "missing words": "y,t,x\n#N/A,0,1.5\n3.25,0.5,\u22122\n4,1, null\n",
    "text column": 't,note,x,y\n0,"a, ""b""\nc",1.5,\n0.5,5" disk,-2,3.25\n1,é,,4\n',
    "preallocated": CLEAN + "\0" * 500,
    "dos end mark": CLEAN + "\x1a",
}


@pytest.mark.parametrize("form", FORMS)
def test_form_reads_as_the_clean_file(read, form):
    result = read(FORMS[form])
    assert result.time == [0, 0.5, 1]
    assert result.step == [0, 0.5, 0.5]
    assert_equal(result.values, VALUES)
    assert result.log.origin == 0


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_rows_and_line_numbers_carry_across_blocks(read, encoding):
    notes = ["a"] * 2100 + ['"two\r\nlines, é"', "b"] * 100
    rows = "".join(f"{i},{note},{i}.5,\r\n" for i, note in enumerate(notes))
    result = read(f"t,note,x,y\r\n{rows}".encode(encoding), block_size=251)
    assert result.step == [0] + [1] * 2299
    assert [x for x, _ in result.values] == [i + 0.5 for i in range(2300)]
    assert result.lines[:2] + result.lines[-2:] == [2, 3, 2399, 2401]
    progress = [chunk.progress for chunk in result.chunks]
    assert len(progress) > 5 and progress == sorted(progress) and progress[-1] == 1


def test_chunks_are_ready_for_c(read):
    [chunk] = read(CLEAN).chunks
    for array in (chunk.time, chunk.step, chunk.values):
        assert array.dtype == np.float64 and array.flags.c_contiguous
    assert chunk.lines.dtype == np.int64


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_pipe(tmp_path, pack):
    os.mkfifo(pipe := tmp_path / "pipe")
    writer = threading.Thread(target=Path.write_bytes, args=(pipe, pack(CLEAN.encode())))
    writer.start()
    with open_log(pipe, []) as log:
        assert [chunk.time.tolist() for chunk in log.chunks()] == [[0, 0.5, 1]]
    writer.join()


@pytest.mark.parametrize("end", ["2,1", "2,1\n", "2", "2,1,-", "2,1,3e", '2,1,"3', "2,1\0\0\0"])
def test_last_line_cut_short_is_skipped_with_a_warning(read, end):
    with pytest.warns(NkfWarning, match=r"log.csv:5:\d+: warning: the last line is cut short"):
        assert_equal(read(CLEAN + end).values, VALUES)


def test_last_line_cut_within_its_time(read):
    with pytest.warns(NkfWarning, match="cut short"):
        assert read("x,t\n1,100.5\n2,101.5\n3,10").time == [100.5, 101.5]


def test_comment_that_may_be_a_row_gives_a_warning(read):
    with pytest.warns(NkfWarning, match="looks like a row"):
        assert read("note,t,x\na,0,1\n#3,1,2\nb,2,3\n").time == [0, 2]
