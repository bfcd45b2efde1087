"""The paper's experiment: finite differences against automatic differentiation."""

from itertools import product

from bench.contenders import nkf
from bench.harness import Trial, measure
from bench.markdown import number, table
from bench.models import PENDULUM
from bench.reference import Deviation
from bench.selection import Selection, announce
from bench.targets import RISCV

SAMPLES = (10, 100, 500)
CONTENDERS = (
    nkf("finite", "--diff", "finite", tolerance=Deviation(1e-4, 1e-4)),
    nkf("reverse", "--diff", "reverse"),
)


def report(selection: Selection) -> str:
    rows = []
    for model, target, contender in product(
        selection.models([PENDULUM]), selection.targets(RISCV), selection.contenders(CONTENDERS)
    ):
        totals = []
        for samples in SAMPLES:
            trial = Trial(model, contender, target, samples, optimisation="-O3")
            announce(trial)
            result = measure(trial, selection.build)
            totals.append(number(result.instructions * samples))
        rows.append([target.name, f"`{contender.name}`", *totals, number(result.flash)])

    header = ["Target", "`--diff`", *(f"{count} samples" for count in SAMPLES), "Text, bytes"]
    return table("Instructions and text size at -O3", header, rows, labels=2)
