"""Prints the reference of dialects and passes, from their definitions."""

import dataclasses
import inspect
from collections.abc import Iterator
from importlib import import_module
from typing import Literal, get_args, get_origin, get_type_hints

from xdsl.ir import Dialect
from xdsl.irdl import IRDLOperation, OptionalDef, VariadicDef
from xdsl.passes import ModulePass

from nkf.universe import UNIVERSE


def _prose_and_example(documented: object) -> tuple[str, str]:
    """A docstring's example is its indented part."""
    prose, _, example = (inspect.getdoc(documented) or "").partition("\n\n    ")
    return " ".join(prose.split()).replace("|", "\\|"), example.replace("\n    ", "\n")


def _names(definitions: list[tuple[str, object]]) -> str:
    def mark(definition: object) -> str:
        if isinstance(definition, OptionalDef):
            return "?"
        return "..." if isinstance(definition, VariadicDef) else ""

    return ", ".join(name + mark(definition) for name, definition in definitions)


def _signature(op: type[IRDLOperation]) -> str:
    parts = op.get_irdl_definition()
    pieces = [
        ("({})", parts.operands),
        ("{{{}}}", list(parts.properties.items())),
        ("[{}]", parts.regions),
        ("-> {}", parts.results),
    ]
    return " ".join([op.name, *(form.format(_names(each)) for form, each in pieces if each)])


def dialect_section(dialect: Dialect) -> Iterator[str]:
    yield f"\n### `{dialect.name}`\n"
    yield inspect.getdoc(import_module(f"nkf.dialects.{dialect.name}")) or ""
    yield "\n| Type or op | Meaning |\n|---|---|"
    for attribute in dialect.attributes:
        yield f"| `!{attribute.name}` | {_prose_and_example(attribute)[0]} |"
    for op in dialect.operations:
        yield f"| `{_signature(op)}` | {_prose_and_example(op)[0]} |"
    examples = (_prose_and_example(op)[1] for op in dialect.operations)
    yield "\n".join(["\n```mlir", *filter(None, examples), "```"])


def pass_section(definition: type[ModulePass]) -> Iterator[str]:
    yield f"\n### `{definition.name}`\n"
    yield inspect.getdoc(definition) or ""
    if options := dataclasses.fields(definition):
        yield "\n| Option | Values | Default |\n|---|---|---|"
    for option in options:
        kind = get_type_hints(definition)[option.name]
        values = ", ".join(get_args(kind)) if get_origin(kind) is Literal else ""
        if not values:
            single = (get_args(kind) or (kind,))[0].__name__
            values = f"list of {single}" if get_origin(kind) is tuple else single
        default = str(option.default).lower() if option.default not in (None, ()) else ""
        yield f"| `{option.name}` | {values} | {default} |"


if __name__ == "__main__":
    print("## Dialects")
    for dialect in UNIVERSE.all_dialects.values():
        print(*dialect_section(dialect()), sep="\n")
    print("\n## Passes")
    for factory in UNIVERSE.all_passes.values():
        print(*pass_section(factory()), sep="\n")
