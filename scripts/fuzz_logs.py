"""Fuzzes the log reader with atheris (`pip install -e '.[fuzz]'`).

    python scripts/fuzz_logs.py CORPUS_FOLDER -max_total_time=600 -timeout=10 -len_control=0

The folder is created and seeded if need be. An input's first byte chooses the mapping, the block
size and whether the rest is gzipped. Any exception but NkfError is a failure, and so is any
difference between the quick and the careful way of reading.
"""

import contextlib
import gzip
import sys
import tempfile
import warnings
from pathlib import Path
from unittest import mock

import atheris
import numpy as np

with atheris.instrument_imports(include=["nkf"]):
    from nkf.diagnostics import NkfError, NkfWarning
    from nkf.dimension import DIMENSIONLESS, TIME, Dimension
    from nkf.host.logs import Channel, open_log, parse_unit, source
    from nkf.host.logs.table import Table

CHANNELS = [
    Channel("x", Dimension.parse("m"), unit="m"),
    Channel("X", DIMENSIONLESS),
    Channel("T", Dimension.parse("K"), unit="K"),
    Channel("a", Dimension.parse("m/s^2"), 3, "m/s^2"),
    Channel("u", Dimension.parse("px/s")),
    Channel("time", TIME),
]
MAPPINGS = [[], [], [], [], ["t=:ms"], ["time=n:min", "x=p"], ["a=p,q,x:g"], ["a=b", "a_0=x"]]
BLOCK_SIZES = [source.BLOCK_SIZE, source.BLOCK_SIZE, 64, 200]
GZIPPED = 0x80
# The first line of such an input is a --map text.
OWN_MAPPING = 0x40

SEEDS = [
    b"t,x,X\n0,1.5,\n0.1,-2e-3,NA\n0.2,inf,0.12345678901234567890\n",
    'sep=;\r\nRun 1;;\r\nTime;x;T;\r\nms;mm;°C;\r\n0;1,5;"1.234,5";\r\n5;−2;;\r\n'.encode("utf-16"),
    b"# t  a_x [g]  a_y (m s-2)  a_z [m/s\xb2]\n 1700000000.25  1  2  3\n 1700000001  1  2 nan\n",
    b'note,timestamp,u [px/min]\n"a,\n""b""",2024-02-29T23:59:59.5+01:00,1\n,2024-03-01 01:00Z,2',
    b"time_ns\tx[km]\tX [%]\n1700000000000000001\t1\t2\n\n\t\t\ntime_ns\tx[km]\tX [%]\n2e18\t1\t1e",
    b"t|x\n12:00:00,5|1 234,5\n// pause\n12:00:01|#N/A\n\0\0",
    b"n,t,p,q,x,b_1,b_2\n1e7,1,2,3,4,5,6\n2e7,2,2,3,4,5,6\n",
    b"t;x [1e-3 (ft^2/sqrt(m**2))]\n31.01.2024 10:00:00;1.234\n",
]


def outcome(path: Path, mapping: list[str]) -> object:
    """All that a caller can see of the log."""
    try:
        with open_log(path, CHANNELS, mapping) as log:
            chunks = list(log.chunks())
    except NkfError as fault:
        assert fault.diagnostics[0].span or "--map" in str(fault)
        return str(fault)
    for chunk in chunks:
        assert chunk.values.shape == (len(chunk.time), sum(c.size for c in CHANNELS))
        assert np.isfinite(chunk.time).all() and (chunk.step >= 0).all()
    arrays = [(c.time, c.step, c.values, c.lines) for c in chunks]
    return log.origin, [np.concatenate(parts).tobytes() for parts in zip(*arrays, strict=True)]


def check(data: bytes, path: Path) -> None:
    options, content = int.from_bytes(data[:1]), data[1:]
    mapping = MAPPINGS[options % 8]
    if options & OWN_MAPPING:
        first_line, _, content = content.partition(b"\n")
        mapping = [first_line.decode(errors="replace")]
        with contextlib.suppress(ValueError):
            parse_unit(mapping[0])
    path.write_bytes(gzip.compress(content) if options & GZIPPED else content)
    with mock.patch.object(source, "BLOCK_SIZE", BLOCK_SIZES[options // 8 % 4]):
        quick = outcome(path, mapping)
        with mock.patch.object(Table, "split_quickly", lambda *_: None):
            careful = outcome(path, mapping)
    assert quick == careful, (quick, careful)


def seed(corpus: Path) -> None:
    corpus.mkdir(parents=True, exist_ok=True)
    inputs = [bytes([options]) + log for log in SEEDS for options in (0, 4, 5, 6, 7, 16)]
    inputs += [b"\0" + gzip.compress(SEEDS[0]), bytes([OWN_MAPPING]) + b"x=X:0.1 km\n" + SEEDS[0]]
    for number, content in enumerate(inputs):
        (corpus / f"seed-{number}").write_bytes(content)


def main() -> None:
    if len(sys.argv) < 2 or sys.argv[1].startswith("-"):
        sys.exit(__doc__)
    if not Path(sys.argv[1]).is_file():
        seed(Path(sys.argv[1]))
    warnings.simplefilter("error")
    warnings.simplefilter("ignore", NkfWarning)
    with tempfile.NamedTemporaryFile(suffix=".csv") as scratch:
        atheris.Setup(sys.argv, lambda data: check(data, Path(scratch.name)))
        atheris.Fuzz()


if __name__ == "__main__":
    main()
