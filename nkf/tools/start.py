"""Starts the IR tools. They live briefly, so looking for garbage would only take time."""

import gc
import importlib


def _run(tool: str) -> None:
    gc.disable()
    try:
        importlib.import_module(f"nkf.tools.{tool}").main()
    finally:
        gc.freeze()


def opt() -> None:
    _run("opt")


def translate() -> None:
    _run("translate")
