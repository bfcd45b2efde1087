"""`nkf-translate`: Newton to IR, and IR to C."""

from __future__ import annotations

from io import StringIO
from pathlib import Path

import click
from xdsl.context import Context
from xdsl.printer import Printer

from nkf.diagnostics import NkfError, Span
from nkf.dialects.base import verify
from nkf.emit.source import CTarget, HeaderTarget
from nkf.files import refuse_to_overwrite, write_all
from nkf.newton.importer import import_program, invariants_of, read_model
from nkf.newton.loader import Program
from nkf.selection import Selection
from nkf.text import decode
from nkf.tools import options
from nkf.tools.ir_input import blaming_input, installed_universe, parse_ir, read_input
from nkf.tools.reporting import reporting


def _selection(asked: Selection, program: Program) -> Selection | None:
    """With nothing asked for and no clear default, every invariant is imported."""
    try:
        return asked.complete(invariants_of(program), Span(program.name, 1, text=""))
    except NkfError:
        if asked == Selection():
            return None
        raise


@click.command(context_settings=options.CONTEXT)
@click.argument("file", required=False)
@click.option("--import-newton", is_flag=True, help="Read a Newton model, and write physics IR.")
@click.option(
    "--emit-c", is_flag=True, help="Read lowered IR, and write one self-contained C file."
)
@click.option("--emit-h", is_flag=True, help="Read lowered IR, and write its C header.")
@options.model_options
@options.selection_options
@click.option("--print-debuginfo", is_flag=True, help="Write each op's place in the Newton source.")
@click.option("-o", "output", type=options.PATH, default="-", help="The file to write.")
@click.version_option(package_name="nkf")
def translate(
    file: str | None,
    import_newton: bool,
    emit_c: bool,
    emit_h: bool,
    include: tuple[Path, ...],
    dimensions: str,
    process: str | None,
    measurements: tuple[str, ...],
    print_debuginfo: bool,
    output: Path,
) -> None:
    """Translates FILE, or standard input, into IR or out of it."""
    if import_newton + emit_c + emit_h != 1:
        raise click.UsageError("give one of --import-newton, --emit-c and --emit-h")
    refuse_to_overwrite([output], [Path(file) if file else None])
    name, content = read_input(file)
    text = StringIO()
    if import_newton:
        program = read_model(Path(name), include, content)
        selection = _selection(Selection(process, measurements), program)
        module = import_program(program, selection, dimensions != "warn")
        Printer(text, print_debuginfo=print_debuginfo).print_op(module)
        text.write("\n")
    else:
        context = Context()
        for dialect, factory in installed_universe().all_dialects.items():
            context.register_dialect(dialect, factory)
        module = parse_ir(context, decode(content), name)
        with blaming_input("the verifier", module):
            verify(module)
        with blaming_input("the C printer", module):
            (CTarget() if emit_c else HeaderTarget()).emit(context, module, text)
    write_all({output: text.getvalue()})


def main() -> None:
    with reporting():
        translate()
