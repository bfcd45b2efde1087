"""How long nkf takes to write a filter, and the C compiler to compile it."""

import shutil
from dataclasses import dataclass

from bench.commands import NKF, timed
from bench.markdown import number, table
from bench.models import GNSS_INS, PENDULUM, QUADROTOR, RADAR
from bench.selection import Selection, announce


@dataclass(frozen=True)
class Workload:
    name: str
    text: str
    goal: str = ""


def chain(states: int) -> str:
    """A ring of pendulums, each pulled by its two neighbours and each with a gyroscope."""
    links = range(states // 2)

    def pull(on: int, by: int) -> str:
        return f"sin(theta{by % len(links)} - theta{on})"

    motion = ",\n".join(
        f"\ttheta{i} ~ theta{i} + omega{i} * dt + Gaussian(mean: 0, var: 1e-5),\n"
        f"\tomega{i} ~ omega{i} + Gaussian(mean: 0, var: 1e-3)"
        f" + (coupling * ({pull(i, i - 1)} + {pull(i, i + 1)}) - weight * sin(theta{i})) * dt"
        for i in links
    )
    readings = ",\n".join(f"\tgyro{i} ~ omega{i} + Gaussian(mean: 0, var: 0.05)" for i in links)
    angles = ", ".join(f"theta{i}: angle" for i in links)
    rates = ", ".join(f"omega{i}: angularRate" for i in links)
    gyroscopes = ", ".join(f"gyro{i}: angularRate" for i in links)
    return (
        'include "NewtonBaseSignals.nt"\n'
        "weight : constant = 19.6 (s**-2);\n"
        "coupling : constant = 4 (s**-2);\n"
        f"process : invariant({angles}, {rates}, dt: time) =\n{{\n{motion}\n}}\n"
        f"measure : invariant({rates}, {gyroscopes}) =\n{{\n{readings}\n}}\n"
    )


WORKLOADS = (
    Workload(PENDULUM.name, PENDULUM.source.read_text(), "1 s"),
    Workload(RADAR.name, RADAR.source.read_text()),
    Workload(QUADROTOR.name, QUADROTOR.source.read_text(), "2 s"),
    Workload(GNSS_INS.name, GNSS_INS.source.read_text(), "5 s"),
    Workload("chain24", chain(24), "5 s"),
    Workload("chain240", chain(240), "30 s, 1,000 MB; `cc` 60 s"),
)


def report(selection: Selection) -> str:
    rows = []
    for workload in selection.models(WORKLOADS):
        announce(f"nkf build, {workload.name}")
        folder = selection.build / "compiler" / workload.name
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        model = folder / "model.nt"
        model.write_text(workload.text)

        build = timed(NKF, "build", model, "-o", folder)
        compile_seconds = sum(
            timed("cc", "-O2", "-c", source, "-o", source.with_suffix(".o")).seconds
            for source in folder.glob("*.c")
        )
        figures = f"{build.seconds:.2f}", number(build.megabytes), f"{compile_seconds:.2f}"
        rows.append([workload.name, workload.goal, *figures])

    header = ["Model", "Goal", "`nkf build`, s", "Peak memory, MB", "`cc -O2`, s"]
    return table("Compile times", header, rows, labels=2)
