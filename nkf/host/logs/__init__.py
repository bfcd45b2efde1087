"""Reads sensor logs, as loggers and spreadsheets write them, into arrays in SI units.

`source` turns a file into blocks of text. `header_search` finds the column names at the top,
and `columns` matches those to the caller's channels. `table` cuts each block into cells, quickly
(`cells`) or carefully (`rows`), and `clock` and `numbers` convert them. `log` ties these together.
"""

from nkf.host.logs.channels import Channel
from nkf.host.logs.log import Chunk, Log, open_log
from nkf.host.logs.units import Unit, parse_unit

__all__ = ["Channel", "Chunk", "Log", "Unit", "open_log", "parse_unit"]
