"""A fault names its place and cause, and nothing but NkfError is raised."""

import contextlib
import gzip
import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nkf.diagnostics import NkfError, NkfWarning
from nkf.host.logs import limits, open_log, source

PACKED = gzip.compress(b"t,x\n0,1\n1,2\n")


@pytest.mark.parametrize(
    ("content", "line", "column", "cause"),
    [
        ("t,x,y\n0,1,2\n1, oops,2\n", 3, 4, "'oops' is not a number"),
        ("t,x,y\n0,1,2\n1,2,oops", 3, 5, "'oops' is not a number"),
        ("x,t\n1,0\n#DIV/0!,1\n", 3, 1, "'#DIV/0!' is not a number"),
        ('t,n,x\n0,"a\nb",5 mm\n', 3, 4, "unit goes in the header"),
        ("t x\n0   1\n1   1_0\n", 3, 5, "not a number"),
        ("t,x\n0,bad\nworse,1\n", 2, 3, "'bad'"),
        ("t,x,y\n0,1,2\n1,2\n2,3,4\n", 3, 4, "2 cells, but the header has 3"),
        ("t,x,y\n0,1\n", 2, 4, "2 cells"),
        ("t,x,y\n0,1,2\n1,2,5,4\n", 3, 7, "4 cells, but the header has 3"),
        ("t,x,y\n0,1,2\n1,2,5,\n", 3, 7, "4 cells"),
        ("t,x\n0,1\n,2\n", 3, 1, "no time"),
        ("t,x\n,2\n1,2\n", 2, 1, "no time"),
        ("x,t\n1,5\n1,4.5\n", 3, 3, "backwards, from '5' to '4.5'"),
        ("t,x\n0,1\ninf,2\n", 3, 1, "beyond the limit"),
        ("t,x\n0,1\nx,t\n1,2\n", 3, 1, "differs from the one on line 1"),
        ("t x y\n0 1 2\n# t y x\n1 2 3\n", 3, 1, "differs from the one on line 1"),
        ('t,x\n0,"1,234"\n', 2, 3, "'1,234' is ambiguous"),
        ("t\tx\n0\t1,234\n", 2, 3, "ambiguous"),
        ("t;x\n0,5;1.234\n", 2, 5, "ambiguous"),
        ("t;x\n0,5;1.5\n", 2, 5, "other numbers in this log have a decimal comma"),
        ('t,n,x\n0,"a,1\n1,b,2\n', 2, 3, "quote is not closed"),
        ('t,x\n0,"1\n1,"2"\n', 2, 3, "is not a number"),
        ('t,n,x\n0,",1\n1,b,2\n2,",3\n', 2, 3, "quote is not closed"),
        ("t,x,x\n0,1,2\n", 1, 5, "two columns could be 'x'"),
        ("t,time,x\n0,1,2\n", 1, 3, "two columns could be 'time'"),
        ("t,x [kg]\n0,1\n", 1, 3, "'x' is in m, and 'kg' cannot be converted"),
        ("t,x [furlong]\n0,1\n", 1, 3, "unknown unit 'furlong'"),
        ("t [m],x\n0,1\n", 1, 1, "'time' is in s"),
        ("t,x [mm]\ns,cm\n0,1\n", 2, 3, "'cm' here, but 'mm' in the header"),
        ("Run 1\nclock,x\ns,m\n0,1\n", 2, 1, "no time column; its columns are 'clock', 'x'"),
        ("0,1\n1,2\n", 1, 1, "no header"),
        ("t,x\n", 1, 1, "no rows"),
        ("t,x\n0,1\n\0\0\n1,2\n", 3, 1, "zero bytes"),
    ],
)
def test_located_fault(refusal, content, line, column, cause):
    diagnostic = refusal(content)
    assert cause in str(diagnostic)
    assert (diagnostic.span.line, diagnostic.span.column) == (line, column)
    assert diagnostic.span.text in (content.replace("# ", "  ").split("\n")[line - 1], "")


def test_time_going_backwards_between_blocks(refusal):
    rows = [f"{i:05},1\n" for i in range(2200)]
    for row in range(2100, 2109):
        content = "t,x\n" + "".join([*rows[:row], "00000,1\n", *rows[row:]])
        diagnostic = refusal(content, block_size=64)
        assert diagnostic.span.line == row + 2 and f"from '{row - 1:05}'" in diagnostic.message


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b" \n\n", "empty"),
        (b"PK\x03\x04\x14\0", "spreadsheet"),
        (b"\x7fELF\x02\x01\x01\0" + bytes(8) + b"\x03\0>", "binary"),
        (PACKED[:-12], "cut short"),
        (PACKED[:-8] + bytes(8), "corrupt"),
        (PACKED[:10] + b"\xff" * 20, "corrupt"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_file_that_is_no_log(refusal, content, cause):
    assert cause in refusal(content).message


def test_missing_file_and_folder(tmp_path):
    with pytest.raises(NkfError, match=r"none\.csv: error: cannot read the log: No such file"):
        open_log(tmp_path / "none.csv", [])
    with pytest.raises(NkfError, match="folder"):
        open_log(tmp_path, [])


def test_limits(refusal):
    assert "longer than" in refusal("t,x\n0," + "1" * limits.MAX_LINE_LENGTH).message
    assert "for a number" in refusal("t\n1700000000." + "1" * limits.MAX_NUMBER_LENGTH).message
    assert "10,000 columns" in refusal("t" + ",x" * limits.MAX_COLUMNS + "\n").message
    assert "first 1,000 lines" in refusal("title\n" * 1100 + "t,x\n0,1\n").message
    gap = "#\n" * (limits.MAX_SKIPPED_LINES + 1)
    assert "without a row" in refusal(f"t,x\n0,1\n{gap}1,2\n").message


def test_gzip_bomb(refusal, monkeypatch):
    monkeypatch.setattr(source, "GZIP_RATIO_APPLIES_FROM", 1_000_000)
    bomb = gzip.compress(b"t,note\n" + (b"0," + b"a" * 5000 + b"\n") * 1000)
    assert "400 times its size" in refusal(bomb).message


PIECES = [*',;\t \n\n"#.-e:[]t019', "x", "NA", "\r", "°", "ms", "2024-01-01", "0,1\n", "1.5"]


@settings(derandomize=True, deadline=None, max_examples=200)
@given(st.sampled_from(["", "t,x\n", "x;t\n", "t x\n"]), st.lists(st.sampled_from(PIECES)))
def test_any_text_is_read_or_refused(read, header, pieces):
    with contextlib.suppress(NkfError), warnings.catch_warnings():
        warnings.simplefilter("ignore", NkfWarning)
        assert min(read(header + "".join(pieces)).step) == 0
