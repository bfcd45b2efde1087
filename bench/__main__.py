"""The command line: `python -m bench`."""

from pathlib import Path

import click

from bench import environment
from bench.commands import BenchError
from bench.markdown import replace_marked
from bench.sections import compiler, estimators, paper, peers, replay
from bench.selection import Selection
from bench.targets import TARGETS

PROJECT = Path(__file__).parents[1]
PAGE = PROJECT / "docs" / "performance.md"

SECTIONS = {
    "peers": peers.report,
    "paper": paper.report,
    "estimators": estimators.report,
    "compiler": compiler.report,
    "replay": replay.report,
}
MODEL_NAMES = [workload.name for workload in compiler.WORKLOADS]
CONTENDER_NAMES = [
    contender.name for contender in (*peers.CONTENDERS, *paper.CONTENDERS, *estimators.CONTENDERS)
]


@click.command()
@click.argument("sections", nargs=-1, type=click.Choice(list(SECTIONS)))
@click.option("--model", multiple=True, type=click.Choice(MODEL_NAMES))
@click.option("--target", multiple=True, type=click.Choice(list(TARGETS)))
@click.option("--contender", multiple=True, type=click.Choice(CONTENDER_NAMES))
@click.option(
    "--build",
    type=click.Path(file_okay=False, resolve_path=True, path_type=Path),
    default=PROJECT / "build" / "bench",
    help="Where sources and programs are left.  [default: build/bench]",
)
@click.option("--fresh", is_flag=True, help="Measure the peers again, even if they are cached.")
@click.option("--write", is_flag=True, help="Measure afresh, and rewrite docs/performance.md.")
def main(
    sections: tuple[str, ...],
    model: tuple[str, ...],
    target: tuple[str, ...],
    contender: tuple[str, ...],
    build: Path,
    fresh: bool,
    write: bool,
) -> None:
    """Runs the named sections of the benchmark, or all. The filters can be repeated."""
    if write and (model or target or contender):
        raise click.UsageError("--write needs whole tables; leave the filters out")
    selection = Selection(build, fresh or write, model, target, contender)
    try:
        reports = {}
        for name in sections or SECTIONS:
            reports[name] = SECTIONS[name](selection)
            click.echo(f"\n{reports[name]}\n" if reports[name] else f"{name}: nothing is selected")
        if write:
            _rewrite_page({**reports, "environment": environment.report()})
    except BenchError as error:
        raise click.ClickException(str(error)) from None


def _rewrite_page(reports: dict[str, str]) -> None:
    page = PAGE.read_text(encoding="utf-8")
    for name, text in reports.items():
        page = replace_marked(page, name, text)
    PAGE.write_text(page, encoding="utf-8")


if __name__ == "__main__":
    main()
