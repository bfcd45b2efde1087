"""The commands that run a filter on the PC: run, simulate, compare, tune and report."""

from __future__ import annotations

import json
import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from nkf.tools import options, printouts

if TYPE_CHECKING:
    from nkf.host.project import Project
    from nkf.host.run import RunOptions

_MODEL = click.argument("model", type=options.PATH)
_POSITIVE = click.FloatRange(1e-300, 1e300)
_STEPS = click.IntRange(1, 10**9)
_seed = click.option(
    "--seed", type=click.IntRange(0), default=0, metavar="K", help="Of the random numbers."
)
_inputs = click.option(
    "--inputs", type=options.PATH, metavar="LOG.csv", help="A log with the extras over time."
)


def _open(
    model: Path, given: dict[str, Any], inputs: list[Path | None], outputs: list[Path | None]
) -> tuple[Project, RunOptions]:
    from nkf.files import refuse_to_overwrite
    from nkf.host.project import Project
    from nkf.host.run import RunOptions

    run_options = RunOptions(*(given.pop(key, ()) for key in ("settings", "initial", "mapping")))
    project = Project.open(model, **given)
    refuse_to_overwrite(outputs, [*inputs, *project.files])
    return project, run_options


def _finite(value: Any) -> Any:
    """JSON has no infinity and no NaN."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _print(
    result: dict[str, Any], as_json: bool, lines: list[str], to_stderr: bool = False
) -> None:
    text = json.dumps(_finite(result), indent=2) if as_json else "\n".join(lines)
    click.echo(text, err=to_stderr)


def _check_step(dt: float) -> None:
    if math.isnan(dt):
        raise click.BadParameter("it must be a number", param_hint="--dt")


@click.command()
@_MODEL
@click.argument("log", type=options.PATH)
@options.filter_options
@options.run_options
@click.option(
    "-o",
    "output",
    type=options.PATH,
    metavar="OUT.csv",
    help="Write each row's state and variances.",
)
@options.plot_option
@click.option(
    "--smooth", is_flag=True, help="Estimate each row from the whole log (Rauch-Tung-Striebel)."
)
@options.json_option
def run(
    model: Path,
    log: Path,
    output: Path | None,
    plot: Path | None,
    smooth: bool,
    as_json: bool,
    **given: Any,
) -> None:
    """Replays a log through the C that would ship."""
    from nkf.host.run import run as replay

    project, run_options = _open(model, given, [log], [output, plot])
    interface, summary = replay(project, log, run_options, output, plot, smooth)
    printouts.warn_of_failures(summary, log)
    _print(summary, as_json, printouts.run(summary, interface), to_stderr=output == Path("-"))


@click.command()
@_MODEL
@options.filter_options
@options.run_options
@click.option("--steps", type=_STEPS, required=True, metavar="N", help="The number of rows.")
@click.option(
    "--dt", type=_POSITIVE, required=True, metavar="SECONDS", help="The time between rows."
)
@_seed
@_inputs
@click.option(
    "-o", "output", type=options.PATH, required=True, metavar="LOG.csv", help="The log to write."
)
@options.plot_option
def simulate(
    model: Path,
    steps: int,
    dt: float,
    seed: int,
    inputs: Path | None,
    output: Path,
    plot: Path | None,
    **given: Any,
) -> None:
    """Writes a log with truth, from the model's own dynamics and noise."""
    import numpy as np

    from nkf.host import plots, simulate
    from nkf.host.probe import Probe
    from nkf.host.rows import Rows

    _check_step(dt)
    if plot is not None:
        plots.check_can_draw(plot)
    project, run_options = _open(model, given, [inputs], [output, plot])
    probe = Probe(project, warn=True)
    setup = run_options.setup(probe.interface)
    extras = simulate.read_inputs(probe, setup, inputs, run_options.mapping, (steps - 1) * dt)
    random = np.random.default_rng(seed)
    pieces = simulate.simulate(probe, setup, setup.state, steps, dt, random, extras)
    if plot is not None:
        rows = Rows.join(list(pieces))
        plots.draw_run(plot, f"{model.name}, simulated", probe, rows, rows.truth, None)
        pieces = iter([rows])
    simulate.write_log(probe, pieces, steps, output)
    lines = printouts.simulation(steps, dt, seed, setup.starts)
    click.echo("\n".join(lines), err=output == Path("-"))


@click.command()
@_MODEL
@click.argument("log", type=options.PATH, required=False)
@options.model_options
@options.selection_options
@click.option(
    "--estimator",
    "estimators",
    multiple=True,
    metavar="NAME[:KEY=VALUE,...]",
    help="Repeatable.  [default: all]",
)
@click.option(
    "--precision",
    "precisions",
    type=click.Choice(["f64", "f32"]),
    multiple=True,
    help="Repeatable.  [default: both]",
)
@options.lowering_options
@options.run_options
@click.option(
    "--runs",
    type=click.IntRange(1, 100_000),
    default=20,
    help="Without a log: how many simulations.",
)
@click.option(
    "--steps", type=_STEPS, default=200, metavar="N", help="Without a log: the rows of each."
)
@click.option(
    "--dt",
    type=_POSITIVE,
    default=0.01,
    metavar="SECONDS",
    help="Without a log: the time between rows.",
)
@_seed
@_inputs
@options.plot_option
@options.json_option
def compare(
    model: Path,
    log: Path | None,
    estimators: tuple[str, ...],
    precisions: tuple[str, ...],
    plot: Path | None,
    as_json: bool,
    **given: Any,
) -> None:
    """Shows estimators and precisions side by side, on a log or on simulations."""
    from nkf.diagnostics import warn
    from nkf.estimator.registry import estimator_names
    from nkf.host import compare

    source_of = click.get_current_context().get_parameter_source
    for name in ("runs", "steps", "dt", "inputs") if log else ():
        if source_of(name) is not click.core.ParameterSource.DEFAULT:
            warn(f"--{name} is for simulations, and has no effect with a log")
    trials = compare.MonteCarlo(*map(given.pop, ("runs", "steps", "dt", "seed", "inputs")))
    _check_step(trials.dt)
    project, run_options = _open(model, given, [log, trials.inputs], [plot])
    names = list(dict.fromkeys(estimators)) or estimator_names()
    widths = list(dict.fromkeys(precisions)) or ["f64", "f32"]
    result = compare.compare(project, log or trials, run_options, names, widths, plot)
    _print(result, as_json, printouts.comparison(result))
    if not result["results"]:
        raise SystemExit(1)


@click.command()
@_MODEL
@click.argument("log", type=options.PATH)
@options.filter_options
@options.run_options
@click.option(
    "--fix",
    "fixed",
    multiple=True,
    metavar="NAME[=VARIANCE]",
    help="A noise source to leave alone.",
)
@options.json_option
def tune(model: Path, log: Path, fixed: tuple[str, ...], as_json: bool, **given: Any) -> None:
    """Finds the noise variances under which a log is most likely. It needs no truth."""
    from nkf.host import tune

    project, run_options = _open(model, given, [], [])
    result = tune.tune(project, log, run_options, fixed)
    _print(result, as_json, printouts.tuning(result))


@click.command()
@_MODEL
@options.filter_options
@options.run_options
@options.json_option
def report(model: Path, as_json: bool, **given: Any) -> None:
    """Describes a filter: its variables, sparsity and cost, and what its sensors cannot see."""
    from nkf.host import report

    result = report.report(*_open(model, given, [], []))
    _print(result, as_json, printouts.report(result))


COMMANDS = [run, simulate, compare, tune, report]
