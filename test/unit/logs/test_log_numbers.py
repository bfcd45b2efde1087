from math import inf, nan

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_equal

from nkf.diagnostics import NkfWarning


def column(read, cells, separator=";"):
    rows = "".join(f"0{separator}{cell}\n" for cell in cells)
    return [x for x, _ in read(f"t{separator}x\n{rows}").values]


@st.composite
def numerals(draw):
    digits = str(draw(st.integers(0, 10 ** draw(st.integers(1, 24)))))
    point = draw(st.integers(0, len(digits)))
    exponent = draw(st.just("") | st.integers(-30, 30).map("e{}".format))
    return f"{draw(st.sampled_from(['', '+', '-']))}{digits[:point]}.{digits[point:]}{exponent}"


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.lists(numerals() | st.floats().map(repr), max_size=20), st.sampled_from(".,"))
def test_numbers_are_correctly_rounded(read, cells, mark):
    cells = ["0.5", *cells]
    assert_equal(column(read, [c.replace(".", mark) for c in cells]), list(map(float, cells)))


def test_numbers_at_the_edges_of_the_fast_path(read):
    cells = ["9007199254740992", "9007199254740993", "9007199254740993e-3", "1e22", "1e23", "3e-23"]
    cells += ["18446744073709551617", "1e18446744073709551617", "5e-324", "-0.0", "1e999"]
    cells += [str(2**63 + 1024), str(2**63 + 1025), str(2**63 + 3072)]
    cells += ["0." + "0" * 60 + "1", "1" * 60, " " * 60 + "7"]
    assert_equal(column(read, cells), list(map(float, cells)))


def test_words(read):
    missing = ["", " ", "NaN", "-nan", "nan(ind)", "NA", "n/a", "#N/A", "NULL", "None", "\u00a0"]
    assert_equal(column(read, missing), [nan] * len(missing))
    assert column(read, ["inf", "-Infinity", "−∞", "−1e−3", "１２"]) == [inf, -inf, -inf, -1e-3, 12]


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1,234", "2,345"], [1.234, 2.345]),
        (["1,234", "1.234,5", "1\u00a0234,5", "1.234.567"], [1.234, 1234.5, 1234.5, 1234567]),
        (["1.234", "1,234.5", "1'234.5", "1,234,567"], [1.234, 1234.5, 1234.5, 1234567]),
    ],
)
def test_thousands_where_they_are_certain(read, cells, values):
    assert column(read, cells) == values


def test_other_rows_settle_what_a_comma_means(read):
    assert column(read, ["1,234", "0,125"], "\t") == [1.234, 0.125]


def test_doubtful_point_between_semicolons_gives_a_warning(read):
    with pytest.warns(NkfWarning, match=r"'1\.234' as a decimal point"):
        assert column(read, ["1.234"]) == [1.234]


def test_first_decimal_comma_may_come_late(read):
    assert read("t;x\n" + "0;1\n" * 3000 + "0;1,5\n", block_size=1000).values[-1][0] == 1.5


@pytest.mark.parametrize("cell", ["-", ".", "1e", "1 2", "0x10", "1_000", "1.2.3", "--1", "10²"])
def test_near_numbers_are_refused(refusal, cell):
    assert f"'{cell}' is not a number" in refusal(f"t,x\n0,0.5\n1,{cell}\n").message
