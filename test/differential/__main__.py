"""The command line. It fails on any fault, and if too much was skipped for a pass to mean much."""

from concurrent.futures import ProcessPoolExecutor
from functools import partial

import click

from differential.trial import Outcome, try_model

_MOST_SKIPPED = 0.1


@click.command()
@click.option("--models", default=100, show_default=True, help="How many models to try.")
@click.option("--seed", default=0, show_default=True, help="Which series of models.")
@click.option("--first", default=0, show_default=True, help="The number of the first model.")
@click.option("--jobs", default=1, show_default=True, help="How many processes to use.")
def main(models, seed, first, jobs):
    """Compare nkf with an independent filter on random models."""
    total = Outcome()
    with ProcessPoolExecutor(jobs) as pool:
        outcomes = pool.map(partial(try_model, seed), range(first, first + models))
        for count, outcome in enumerate(outcomes, start=1):
            total += outcome
            for fault in outcome.faults:
                click.echo(f"FAULT {fault}")
            if count % 100 == 0:
                click.echo(f"{count} models, {len(total.faults)} faults", err=True)
    for title, counts in (
        ("Checked", total.checked),
        ("Calls skipped", total.skipped_calls),
        ("Models skipped, for want of a prediction or an update to compare", total.skipped_models),
    ):
        click.echo(f"{title}:" if counts else f"{title}: none")
        for what, count in sorted(counts.items()):
            click.echo(f"{count:8}  {what}")
    click.echo(f"{len(total.faults)} faults in {models} models")
    if total.faults or total.skipped_models.total() > _MOST_SKIPPED * models:
        raise SystemExit(1)


if __name__ == "__main__":
    main()
