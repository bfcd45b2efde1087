"""`nkf`: the whole pipeline in one process. Commands import what they need, to start quickly."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from nkf.tools import analysis, options
from nkf.tools.reporting import reporting


@click.group(context_settings=options.CONTEXT, commands=analysis.COMMANDS)
@click.version_option(package_name="nkf")
def nkf() -> None:
    """Compiles a system's physics, written in Newton, into a state estimator in C."""


@nkf.command()
@click.argument("model", type=options.PATH)
@options.model_options
@click.option("--syntax-only", is_flag=True, help="Only parse it.")
def check(model: Path, include: tuple[Path, ...], dimensions: str, syntax_only: bool) -> None:
    """Checks a model's syntax, names and dimensions."""
    from nkf.newton.importer import import_program, read_model

    program = read_model(model, include)
    if not syntax_only:
        import_program(program, None, dimensions != "warn")


@nkf.command()
@click.argument("model", type=options.PATH)
@click.option(
    "-o", "folder", type=options.PATH, metavar="DIR", help="The folder to write the C into."
)
@options.filter_options
@click.option(
    "--prefix", metavar="NAME", default="filter", help="Renames the files and every public name."
)
@click.option("--dense", is_flag=True, help="Keep full, writable P, Q and R in CoreState.")
@click.option("--main", is_flag=True, help="Add a driver that filters rows from standard input.")
@click.option(
    "--depfile",
    type=options.PATH,
    metavar="FILE",
    help="Write the model's includes as a Make rule.",
)
@click.option(
    "--estimator-synthesis",
    "single_file",
    type=options.PATH,
    metavar="FILE.c",
    help="As the original compiler: one file, with --dense and --main.",
)
@click.option("--auto-diff", is_flag=True, help="As the original compiler: --diff reverse.")
def build(
    model: Path,
    folder: Path | None,
    depfile: Path | None,
    single_file: Path | None,
    auto_diff: bool,
    **settings: Any,
) -> None:
    """Writes a model's filter as C."""
    from nkf.emit.source import write_files, write_translation_unit
    from nkf.files import make_folder, make_rule, refuse_to_overwrite, write_all
    from nkf.host.project import Project

    if (folder is None) == (single_file is None):
        raise click.UsageError("give either -o DIR or --estimator-synthesis FILE.c")
    if single_file is not None:
        settings |= {"dense": True, "main": True}
    source = click.get_current_context().get_parameter_source("diff")
    if source is click.core.ParameterSource.DEFAULT and (auto_diff or single_file):
        settings["diff"] = "reverse" if auto_diff else "finite"
    elif auto_diff and settings["diff"] == "finite":
        raise click.UsageError("--auto-diff contradicts --diff finite")

    project = Project.open(model, **settings)
    module = project.lower()
    if folder is None:
        files = {single_file or Path(): write_translation_unit(module)}
    else:
        files = {folder / name: text for name, text in write_files(module).items()}
    refuse_to_overwrite([*files, depfile], project.files)
    if depfile is not None:
        files[depfile] = make_rule(list(files)[:2], project.files)
    if folder is not None:
        make_folder(folder)
    write_all(files)


@nkf.command()
def estimators() -> None:
    """Lists the estimators and their options."""
    from nkf.diagnostics import NkfError
    from nkf.estimator.registry import describe_estimator, estimator_names

    for name in estimator_names():
        try:
            click.echo(describe_estimator(name))
        except NkfError as fault:
            click.echo(f"{name}\n    {fault.diagnostics[0].message}")


def main() -> None:
    with reporting():
        nkf()
