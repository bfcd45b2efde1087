"""Writes a lowered module as C: a folder of files, or one translation unit."""

from __future__ import annotations

from dataclasses import dataclass
from typing import IO

from xdsl.context import Context
from xdsl.dialects import func, math
from xdsl.dialects.builtin import ModuleOp, StringAttr
from xdsl.utils.target import Target

from nkf.builders.scalar import RUNTIME_HEADER
from nkf.diagnostics import error
from nkf.dialects.base import span_of
from nkf.emit import runtime
from nkf.emit.declarations import Declarations
from nkf.emit.driver import write_driver
from nkf.emit.function import FunctionWriter
from nkf.emit.header import summary, write_header
from nkf.emit.text import comment, wrapped

_ATTRIBUTES = {"every step": "NKF_HOT ", "often": "", "seldom": "NKF_SELDOM "}
_MOST_INLINED_CALLS = 6
_LARGE_FUNCTIONS = ("nkf_sincos", "nkf_sin", "nkf_cos", "nkf_atan2", "nkf_atan")


def _runtime_includes(module: ModuleOp, declarations: Declarations) -> list[str]:
    calls = [op.callee.string_value() for op in module.walk() if isinstance(op, func.CallOp)]
    headers: set[str] = set()
    if any(isinstance(op, math.FmaOp) for op in module.walk()):
        headers.add("nkf_fma.h")
    for op in module.ops:
        if isinstance(op, func.FuncOp) and not op.body.blocks and op.sym_name.data in calls:
            if not isinstance(header := op.attributes.get(RUNTIME_HEADER), StringAttr):
                message = f"'{op.sym_name.data}' has no body and no '{RUNTIME_HEADER}'"
                raise error(message, span_of(op))
            runtime.read(header.data)
            headers.add(header.data)
    many = sum(name in _LARGE_FUNCTIONS for name in calls) > _MOST_INLINED_CALLS
    compact = many or declarations.favours_size
    return [
        f"#define NKF_SINGLE {int(declarations.single)}",
        *(["#define NKF_COMPACT 1"] if compact else []),
        *runtime.includes(["nkf_real.h", *sorted(headers - {"nkf_real.h"})]),
    ]


def _definitions(module: ModuleOp, declarations: Declarations) -> str:
    lines = [*_runtime_includes(module, declarations), ""]
    prototypes = [declarations.prototype(function) for function in declarations.functions]
    for prototype in prototypes:
        if prototype.signature is None or not prototype.is_public:
            lines += [*wrapped(f"{'static ' * (not prototype.is_public)}{prototype};", ""), ""]
    for function, prototype in zip(declarations.functions, prototypes, strict=True):
        signature = prototype.signature
        lines += comment(signature.doc) if signature else []
        marks = "" if prototype.is_public else "static "
        marks += _ATTRIBUTES[signature.rate] if signature else ""
        body = FunctionWriter(function, prototype, declarations).body()
        lines += [*wrapped(f"{marks}{prototype}", ""), "{", *body, "}", ""]
    if declarations.interface and declarations.names and declarations.interface.settings.main:
        lines += write_driver(declarations.interface, declarations.names)
    return "\n".join(lines)


def _described(module: ModuleOp) -> Declarations:
    declarations = Declarations(module)
    if declarations.interface is None:
        message = "the module does not describe a filter"
        raise error(message, span_of(module), "run nkf-pipeline first")
    return declarations


def write_files(module: ModuleOp) -> dict[str, str]:
    """The header, the source, and what they need of `c_runtime/`, by file name."""
    declarations = _described(module)
    interface = declarations.interface
    assert interface is not None
    stem, header = interface.settings.prefix, write_header(declarations)
    top = [*comment(*summary(interface)), f'#include "{stem}.h"', "", ""]
    source = "\n".join(top) + _definitions(module, declarations)
    return {f"{stem}.h": header, f"{stem}.c": source, **runtime.needed_by(source)}


def write_translation_unit(module: ModuleOp) -> str:
    """One file that needs no other."""
    declarations = Declarations(module)
    header = write_header(declarations) + "\n" if declarations.interface else ""
    return header + runtime.paste_into(_definitions(module, declarations))


@dataclass(frozen=True)
class CTarget(Target):
    """One self-contained C translation unit."""

    name = "nkf-c"

    def emit(self, ctx: Context, module: ModuleOp, output: IO[str]) -> None:
        output.write(write_translation_unit(module))


@dataclass(frozen=True)
class HeaderTarget(Target):
    """The header that declares a filter's API."""

    name = "nkf-h"

    def emit(self, ctx: Context, module: ModuleOp, output: IO[str]) -> None:
        output.write(write_header(_described(module)))
