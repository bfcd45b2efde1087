"""Finds estimators, the built-in ones too, through the `nkf.estimators` entry points."""

from __future__ import annotations

import dataclasses
import inspect
import linecache
import re
import textwrap
import traceback
from collections.abc import Sequence
from importlib.metadata import entry_points
from typing import get_type_hints

from nkf.diagnostics import NkfError, Span, UsageError, did_you_mean, error, listed
from nkf.estimator.base import Estimator

GROUP = "nkf.estimators"


def estimator_names() -> list[str]:
    """The default first."""
    return sorted(entry_points(group=GROUP).names, key=lambda name: (name != "kalman", name))


def broken_plugin(name: str, module: str, fault: BaseException) -> NkfError:
    """An error at the last line of the plug-in's own package that ran."""
    package, span = module.partition(".")[0], None
    for frame, line in traceback.walk_tb(fault.__traceback__):
        if frame.f_globals.get("__name__", "").partition(".")[0] == package:
            file = frame.f_code.co_filename
            text = linecache.getline(file, line).rstrip()
            span = Span(file, line, len(text) - len(text.lstrip()) + 1, len(text.lstrip()), text)
    if isinstance(fault, NkfError):
        reason = fault.diagnostics[0].message
    else:
        reason = f"{type(fault).__name__}: {fault}"
    return error(f"the plug-in '{name}' is broken: {reason}", span)


def _load(name: str) -> type[Estimator]:
    # If two packages claim a name, nkf's own comes first.
    claims = entry_points(group=GROUP, name=name)
    found = sorted(claims, key=lambda claim: not claim.module.startswith("nkf."))
    if not found:
        names = estimator_names()
        help = f"{did_you_mean(name, names) or ''} the estimators are {listed(names, 50)}".strip()
        raise UsageError(f"there is no estimator '{name}'", help)
    try:
        loaded = found[0].load()
    except (Exception, SystemExit) as fault:
        raise broken_plugin(name, found[0].module, fault) from fault
    if not (isinstance(loaded, type) and issubclass(loaded, Estimator)):
        raise error(f"the plug-in '{name}' ({found[0].value}) is broken: it is not an Estimator")
    return loaded


def _convert(kind: object, text: str) -> object:
    if kind is bool:
        return {"true": True, "false": False}[text.lower()]
    for candidate in getattr(kind, "__args__", (kind,)):
        if candidate in (int, float, str):
            return candidate(text)  # pyright: ignore[reportOptionalCall]
        if candidate == text:
            return text
    raise ValueError(text)


def find_estimator(specification: str, options: Sequence[str] = ()) -> Estimator:
    """An estimator from `name`, `name:key=value,...` or `name{key=value ...}`, and more options."""
    name, *written = re.split(r"[\s:,{}]+", specification.strip())
    kind = _load(name)
    types = {f.name: get_type_hints(kind)[f.name] for f in dataclasses.fields(kind) if f.init}
    values: dict[str, object] = {}
    for option in filter(None, (*written, *options)):
        key, _, text = option.partition("=")
        key = key.replace("-", "_")
        if key not in types:
            help = f"its options are {listed(types)}" if types else "it has no options"
            raise UsageError(f"the estimator '{name}' has no option '{key}'", help)
        try:
            values[key] = _convert(types[key], text)
        except (ValueError, KeyError):
            wanted = getattr(types[key], "__name__", types[key])
            raise UsageError(f"option '{key}' of '{name}' takes {wanted}, not '{text}'") from None
    try:
        return kind(**values)
    except ValueError as fault:
        raise UsageError(f"bad option for '{name}': {fault}") from None
    except TypeError as fault:
        raise error(f"the plug-in '{name}' is broken: {fault}") from None


def describe_estimator(name: str) -> str:
    """Its name, its options with their defaults, and its docstring."""
    kind = _load(name)
    options = " ".join(f"{f.name}={f.default}" for f in dataclasses.fields(kind) if f.init)
    doc = textwrap.indent(inspect.getdoc(kind) or "", "    ")
    return f"{name}  {options}".rstrip() + f"\n{doc}"
