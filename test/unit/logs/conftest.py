from types import SimpleNamespace

import numpy as np
import pytest

from nkf.diagnostics import NkfError
from nkf.dimension import Dimension
from nkf.host.logs import Channel, open_log, source
from nkf.host.logs.table import Table

X_AND_Y = [Channel(name, Dimension.parse("m"), unit="m") for name in "xy"]


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    """Writes a log and reads all of it, checking that the quick and careful ways agree."""
    path = tmp_path_factory.mktemp("logs") / "log.csv"

    def read_once(channels, mapping):
        with open_log(path, channels, mapping) as log:
            chunks = list(log.chunks())
        arrays = {
            name: np.concatenate([getattr(chunk, name) for chunk in chunks])
            for name in ("time", "step", "values", "lines")
        }
        return log, chunks, arrays

    def read(content, channels=X_AND_Y, mapping=(), block_size=source.BLOCK_SIZE):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(source, "BLOCK_SIZE", block_size)
            log, chunks, arrays = read_once(channels, mapping)
            patch.setattr(Table, "split_quickly", lambda *_: None)
            np.testing.assert_equal(read_once(channels, mapping)[2], arrays)
        return SimpleNamespace(log=log, chunks=chunks, **{k: a.tolist() for k, a in arrays.items()})

    return read


@pytest.fixture(scope="session")
def refusal(read):
    """The one error that a log gives."""

    def refusal(*args, **kwargs):
        with pytest.raises(NkfError) as caught:
            read(*args, **kwargs)
        [diagnostic] = caught.value.diagnostics
        return diagnostic

    return refusal
