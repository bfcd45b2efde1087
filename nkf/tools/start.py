"""Starts each tool. Most runs are brief, so looking for garbage would only take time."""

import gc
import importlib
import sys


def _run(tool: str, collects: bool = False) -> None:
    gc.set_threshold(200_000 if collects else 0, 50, 100)
    try:
        importlib.import_module(f"nkf.tools.{tool}").main()
    finally:
        gc.freeze()


def nkf() -> None:
    _run("main", collects=sys.argv[1:2] != ["build"])


def opt() -> None:
    _run("opt")


def translate() -> None:
    _run("translate")
