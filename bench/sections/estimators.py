"""What each estimator costs on a Cortex-M4F."""

from itertools import product

from bench.contenders import Contender, nkf
from bench.harness import STEPS, Trial, measure
from bench.markdown import number, table
from bench.models import PENDULUM, RADAR
from bench.reference import Deviation
from bench.selection import Selection, announce
from bench.targets import CORTEX_M4F

PARTICLE_STEPS = 20


def _estimator(name: str, tolerance: Deviation | None = None) -> Contender:
    return nkf(name, "--estimator", name, tolerance=tolerance)


# The last two approximate the posterior in ways of their own, so they can only come near.
CONTENDERS = (
    _estimator("kalman"),
    _estimator("joseph"),
    _estimator("ud"),
    _estimator("information"),
    _estimator("unscented", Deviation(state=0.1, covariance=0.05)),
    _estimator("particle", Deviation(state=1.0, covariance=0.6)),
)


def report(selection: Selection) -> str:
    rows = []
    for model, contender, target in product(
        selection.models([PENDULUM, RADAR]),
        selection.contenders(CONTENDERS),
        selection.targets([CORTEX_M4F]),
    ):
        steps = PARTICLE_STEPS if contender.name == "particle" else STEPS
        trial = Trial(model, contender, target, steps)
        announce(trial)
        result = measure(trial, selection.build)
        figures = result.instructions, result.flash, result.stack, result.state_bytes
        rows.append([model.name, f"`{contender.name}`", *map(number, figures)])

    header = ["Model", "`--estimator`", "Instructions", "Flash", "Stack", "`sizeof(CoreState)`"]
    return table("A step on Cortex-M4F in f32, with sizes in bytes", header, rows, labels=2)
