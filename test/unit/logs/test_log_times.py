from datetime import UTC, datetime, timedelta, timezone
from itertools import accumulate

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nkf.diagnostics import NkfWarning
from nkf.dimension import TIME, Dimension
from nkf.host.logs import Channel

EPOCH = 1_700_000_000


def log_of(name, times):
    return f"{name};x\n" + "".join(f"{time};1\n" for time in times)


@pytest.mark.parametrize(
    ("name", "times"),
    [
        ("t", ["1700000000.25", "1700000000.251", "1700000001"]),
        ("t", ["1,70000000025e9", "1700000000,25100000000000", "1.700.000.001"]),
        ("time_ms", [1700000000250, 1700000000251, 1700000001000]),
        ("TimeUS", [1700000000250000, 1700000000251000, "1.700000001e15"]),
        ("#timestamp [ns]", [1700000000250000000, 1700000000251000000, 1700000001000000000]),
        ("t", ["2023-11-14T22:13:20.25Z", "2023-11-14T23:13:20.251+01:00", "2023-11-14T22:13:21Z"]),
        (
            "Time (UTC)",
            ["2023-11-14 22:13:20,25", "2023/11/14 22:13:20.251", "14.11.2023 22:13:21"],
        ),
    ],
)
def test_epoch_times_lose_nothing(read, name, times):
    result = read(log_of(name, times))
    assert (result.log.origin, result.time, result.step) == (
        EPOCH,
        [0.25, 0.251, 1],
        [0, 0.001, 0.749],
    )


@settings(derandomize=True, deadline=None, max_examples=30)
@given(st.integers(-(2**62), 2**62), st.lists(st.integers(0, 10**12), max_size=8))
def test_nanosecond_steps_are_exact(read, start, steps):
    result = read(log_of("t_ns", accumulate(steps, initial=start)))
    assert result.step == [0] + [step / 10**9 for step in steps]
    assert result.time[0] == (start - result.log.origin * 10**9) / 10**9


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.datetimes(datetime(1600, 1, 1), datetime(9000, 1, 1)), st.integers(-720, 840))
def test_dates_agree_with_datetime(read, local, zone):
    moment = local.replace(tzinfo=timezone(timedelta(minutes=zone)))
    result = read(log_of("time", [moment.isoformat()]))
    since_origin = moment - datetime(1970, 1, 1, tzinfo=UTC) - timedelta(seconds=result.log.origin)
    assert result.time == [since_origin.total_seconds()]


@pytest.mark.parametrize(
    ("name", "times", "seconds"),
    [
        ("t", [-1, 0.1, 0.1], [-1, 0.1, 0.1]),
        ("time/ms", [9, 1001], [0.009, 1.001]),
        ("Time in minutes", [1, 1.5], [60, 90]),
        ("time", ["9:59:59.5", "10:00:00", "25:00:00"], [35999.5, 36000, 90000]),
        ("time", ["01:02.5"], [62.5]),
    ],
)
def test_ordinary_times_keep_their_values(read, name, times, seconds):
    result = read(log_of(name, times))
    assert (result.log.origin, result.time) == (0, seconds)


def test_epoch_in_a_unit_that_is_no_power_of_ten(read):
    result = read(log_of("t [d]", ["45000.5", "45000.50001"]))
    assert (result.log.origin, result.step) == (45000 * 86400 + 43200, [0, 0.864])


@pytest.mark.parametrize(("unit", "ticks"), [("ms", 10**3), ("us", 10**6), ("ns", 10**9)])
def test_bare_epoch_asks_for_its_unit_and_the_advice_works(read, refusal, unit, ticks):
    content = log_of("timestamp", [EPOCH * ticks])
    assert f"--map time=timestamp:{unit}" in refusal(content).help
    assert read(content, mapping=[f"time=timestamp:{unit}"]).log.origin == EPOCH
    assert read(content, mapping=[f"t=:{unit}"]).log.origin == EPOCH


@pytest.mark.parametrize(
    ("times", "cause"),
    [
        (["01/02/2024 10:00:00"], "either the day or the month"),
        (["12:30"], "hours and minutes, or minutes and seconds"),
        (["1 Mar 2024 10:00"], "not a date or time of day in a known form"),
        (["2023-02-29"], "no such time"),
        (["2024-01-01T24:00:00"], "no such time"),
        (["2024-01-01T10:00Z", "2024-01-01T11:00"], "no time zone, unlike"),
        (["2024-01-01T10:00", "11:00:00"], "no date, unlike"),
        (["23:59:59", "00:00:00"], "need a date to pass midnight"),
        (["10:00:00", ""], "no time"),
        (["1700000000.000000002", "1700000000.000000001"], "backwards"),
    ],
)
def test_refused_times(refusal, times, cause):
    diagnostic = refusal(log_of("t", times))
    assert cause in str(diagnostic) and diagnostic.span.line == len(times) + 1


def test_channel_called_time_reads_the_time_column(read):
    result = read(log_of("timestamp_ms", [EPOCH * 1000 + 500]), [Channel("t", TIME)])
    assert (result.values, result.log.found) == ([[EPOCH + 0.5]], {"t"})


@pytest.mark.parametrize("name", ["t", "T"])
def test_temperature_is_not_taken_for_the_time(read, name):
    result = read(f"{name},Time\n300,2\n", [Channel(name, Dimension.parse("K"))])
    assert (result.time, result.values) == ([2], [[300]])


def test_a_date_may_have_a_column_of_its_own(read):
    result = read("Date,Time,x,y\n2024-01-01,23:59:59,1,2\n2024-01-03,00:00:01,1,2\n")
    assert result.step == [0, 86402]


def test_an_ambiguous_date_beside_the_time_gets_a_warning(read):
    with pytest.warns(NkfWarning, match="all rows count as one day"):
        assert read("date,time,x,y\n1/2/24,10:00:00,1,2\n1/2/24,10:00:01,1,2\n").step == [0, 1]
