"""nkf's filters beside those of CasADi, SymForce and Eigen."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import product

from bench.cache import measure_once
from bench.contenders import CASADI, EIGEN, NKF_DEFAULT, NKF_LIBM, NKF_SIZE, SYMFORCE, Contender
from bench.harness import Result, Trial, driver_instructions, measure
from bench.markdown import ABSENT, number, paragraphs, table
from bench.model import Model
from bench.models import MODELS
from bench.selection import Selection, announce
from bench.targets import CORTEX_M4F, TARGETS, X86_64, Target

PEERS = (CASADI, SYMFORCE, EIGEN)
CONTENDERS = (NKF_DEFAULT, NKF_LIBM, NKF_SIZE, *PEERS)

Goals = Mapping[str, Mapping[str, float]]

# The least that CasADi's figure over nkf's should be.
INSTRUCTION_GOALS: Goals = {
    "cortex-m4f": {"pendulum": 1.7, "radar": 1.2, "quadrotor": 1.4, "gnss_ins": 1.0},
    "rv32imfd": {"pendulum": 2.1, "radar": 1.25, "quadrotor": 1.6},
    "x86-64": {"pendulum": 1.2, "radar": 1.1, "quadrotor": 1.1},
    "rv32im": {"pendulum": 1.05, "radar": 1.0, "quadrotor": 1.05},
}
FLASH_GOALS: Goals = {target: dict.fromkeys(MODELS, 1.0) for target in TARGETS}


def report(selection: Selection) -> str:
    models, targets = selection.models(MODELS.values()), selection.targets(TARGETS.values())
    contenders = selection.contenders(CONTENDERS)
    results = {}
    for model, contender, target in product(models, contenders, targets):
        if contender.enters(model, target):
            trial = Trial(model, contender, target)
            announce(trial)
            method = measure_once if contender in PEERS and not selection.fresh else measure
            results[trial] = method(trial, selection.build)

    grid = _Grid(models, contenders, targets, results)
    instructions = "CasADi's instructions over nkf's"
    return paragraphs(
        grid.ratios(instructions, NKF_DEFAULT, "instructions", INSTRUCTION_GOALS),
        grid.ratios(f"{instructions} with `--math libm`", NKF_LIBM, "instructions", {}),
        grid.ratios("CasADi's flash over nkf's", NKF_DEFAULT, "flash", FLASH_GOALS),
        grid.figures("Instructions for a step", "instructions"),
        grid.by_target(
            "The driver's share of those instructions",
            lambda model, target: number(driver_instructions(model, target, selection.build)),
        ),
        grid.figures("Flash, in bytes", "flash"),
        grid.figures("Stack, in bytes", "stack"),
        grid.wall_times(),
        grid.deviations(),
    )


@dataclass(frozen=True)
class _Grid:
    models: list[Model]
    contenders: list[Contender]
    targets: list[Target]
    results: Mapping[Trial, Result]

    def figure(self, name: str, model: Model, contender: Contender, target: Target) -> float | None:
        result = self.results.get(Trial(model, contender, target))
        return getattr(result, name) if result else None

    def figures(self, title: str, name: str) -> str:
        rows = (
            [
                model.name,
                contender.label,
                *(number(self.figure(name, model, contender, target)) for target in self.targets),
            ]
            for model, contender in product(self.models, self.contenders)
        )
        header = ["Model", "Contender", *(target.name for target in self.targets)]
        return table(title, header, rows, labels=2)

    def by_target(self, title: str, cell: Callable[[Model, Target], str]) -> str:
        rows = ([t.label, *(cell(model, t) for model in self.models)] for t in self.targets)
        return table(title, ["Target", *(model.name for model in self.models)], rows)

    def by_contender(self, title: str, cell: Callable[[Model, Contender], str]) -> str:
        rows = ([c.label, *(cell(model, c) for model in self.models)] for c in self.contenders)
        return table(title, ["Contender", *(model.name for model in self.models)], rows)

    def ratios(self, title: str, contender: Contender, name: str, goals: Goals) -> str:
        def cell(model: Model, target: Target) -> str:
            theirs, ours = (self.figure(name, model, each, target) for each in (CASADI, contender))
            if not (theirs and ours):
                return ABSENT
            ratio, goal = theirs / ours, goals.get(target.name, {}).get(model.name)
            if goal is None:
                return f"{ratio:.2f}"
            return f"{ratio:.2f} (goal {goal}{', missed' if ratio < goal else ''})"

        return self.by_target(title, cell)

    def wall_times(self) -> str:
        return self.by_contender(
            "Nanoseconds for a step on x86-64",
            lambda model, contender: number(self.figure("nanoseconds", model, contender, X86_64)),
        )

    def deviations(self) -> str:
        def cell(model: Model, contender: Contender) -> str:
            result = self.results.get(Trial(model, contender, CORTEX_M4F))
            return " / ".join(f"{part:.0e}" for part in result.deviation) if result else ABSENT

        return self.by_contender("Distance from the reference in f32: state / covariance", cell)
