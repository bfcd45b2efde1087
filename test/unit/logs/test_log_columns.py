from math import nan, pi

import pytest
from numpy.testing import assert_equal

from nkf.diagnostics import NkfWarning
from nkf.dimension import DIMENSIONLESS, Dimension
from nkf.host.logs import Channel

GYRO = [Channel("gyro", Dimension.parse("1/s"), 3, "rad/s")]
V_AND_V = [Channel("v", DIMENSIONLESS), Channel("V", DIMENSIONLESS)]


@pytest.mark.parametrize(
    "names",
    ["gyro_2,gyro_0,gyro_1", "gyro_z,gyro_x,gyro_y", "Gyro Z,gyro.x,gyro[1] [rad/s]"],
)
def test_vector(read, names):
    assert read(f"t,{names}\n0,3,1,2\n", GYRO).values == [[1, 2, 3]]


def test_quaternion_has_w_first(read):
    channels = [Channel("q", DIMENSIONLESS, 4)]
    assert read("t,q_x,q_y,q_z,q_w\n0,1,2,3,4\n", channels).values == [[4, 1, 2, 3]]


def test_what_was_found_and_what_was_not(read):
    result = read("# run\nt,x_0,yy [mm],\n0,1,2,\n")
    assert_equal(result.values, [[1, nan]])
    assert (result.log.found, result.log.unused_columns) == ({"x"}, ("yy",))
    assert result.log.header_span.line == 2


def test_part_of_a_vector(read, refusal):
    with pytest.warns(NkfWarning, match="no column for 'gyro_2'"):
        assert_equal(read("t,gyro_x,gyro_y\n0,1,2\n", GYRO).values, [[1, 2, nan]])
    from_one = refusal("t,gyro_1,gyro_2,gyro_3\n0,1,2,3\n", GYRO)
    assert from_one.help == "pass --map gyro=gyro_1,gyro_2,gyro_3"


def test_exact_case_wins(read, refusal):
    assert read("t,V,v\n0,1,2\n", V_AND_V).values == [[2, 1]]
    assert_equal(read("t,V\n0,1\n", V_AND_V).values, [[nan, 1]])
    assert read("t,X,x\n0,1,2\n").values[0][0] == 2
    twins = [Channel("ab", DIMENSIONLESS), Channel("AB", DIMENSIONLESS)]
    assert "could be 'ab' or 'AB'" in refusal("t,Ab\n0,1\n", twins).message


@pytest.mark.parametrize(
    ("names", "mapping", "scale"),
    [
        ("t,w_x,w_y,w_z", ["gyro=w"], 1),
        ("t,p,q,r", ["gyro=p, q, r:deg/s"], pi / 180),
        ("t,w_0,b,w_2", ["gyro_y=b", "gyro=w"], 1),
        ("t,gyro_0 [V],gyro_1,gyro_2", ["gyro=:dps"], pi / 180),
        ("clock,imu:p,imu:q,imu:r", ["t=Clock", "gyro=imu:p,imu:q,imu:r"], 1),
        ("t,w (raw),gyro_1,gyro_2,w (smooth)", ["gyro_0=w (raw):rad/s"], 1),
    ],
)
def test_mapping(read, names, mapping, scale):
    row = ",".join(map(str, range(names.count(",") + 1)))
    assert read(f"{names}\n{row}\n", GYRO, mapping).values == [[scale, 2 * scale, 3 * scale]]


def test_mapping_swaps_and_chooses(read):
    result = read("t,time_ms,x,y\n7,500,1,2\n", mapping=["x=y", "y=x", "time=time_ms"])
    assert (result.time, result.values) == ([0.5], [[2, 1]])


@pytest.mark.parametrize(
    ("mapping", "cause"),
    [
        (["gyro"], "not of the form NAME=COLUMN[:UNIT]"),
        (["giro=w"], "did you mean 'gyro'?"),
        (["gyro=a,b"], "lists 2 columns, but 'gyro' has 3"),
        (["gyro=w"], "no column 'w_0'"),
        (["gyro_0=rate_xx"], "did you mean 'rate_x'?"),
        (["t=clock"], "no column 'clock'"),
        (["gyro=rate:m"], "'gyro' is in rad/s, and 'm' cannot be converted"),
        (["t=t", "time=t"], "both map"),
    ],
)
def test_refused_mapping(refusal, mapping, cause):
    assert cause in str(refusal("t,rate_x,rate_y,rate_z\n0,1,2,3\n", GYRO, mapping))


@pytest.mark.parametrize(
    ("dimension", "display", "unit", "value"),
    [
        ("m/s^2", "", "g", 2 * 9.80665),
        ("kg", "", "g", 0.002),
        ("K", "K", "°C", 275.15),
        ("px/s", "", "px/ms", 2000),
        ("h", "", "h", 2),
        ("m^4", "quad", "quad", 2),
        ("m^(1/2)/s", "", "m^(1/2)/s", 2),
    ],
)
def test_unit_is_read_for_its_channel(read, dimension, display, unit, value):
    channels = [Channel("x", Dimension.parse(dimension), unit=display)]
    assert read(f"t,x ({unit})\n0,2\n", channels).values == [[value]]
