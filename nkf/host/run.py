"""Replays a log through a filter."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from nkf.description import Interface, component_labels, freedom_labels
from nkf.diagnostics import error, listed, warn
from nkf.files import replacing
from nkf.host import plots
from nkf.host import smooth as smoother
from nkf.host.library import Array, Library, Trace
from nkf.host.probe import Probe
from nkf.host.progress import Progress
from nkf.host.project import Project
from nkf.host.rows import LogRows, Rows, open_rows
from nkf.host.setup import Setup
from nkf.host.summary import Summary, slices

_LINES_AT_ONCE = 8192
_COARSEST_STEP = 0.02
"""In standard deviations. Rounding builds up over many steps."""


@dataclass(frozen=True)
class RunOptions:
    """The texts of `--set`, `--init` and `--map`."""

    settings: Sequence[str] = ()
    initial: Sequence[str] = ()
    mapping: Sequence[str] = ()

    def setup(self, interface: Interface) -> Setup:
        return Setup.from_options(interface, self.settings, self.initial)


def csv_header(labels: Sequence[str]) -> bytes:
    if repeated := [label for label, count in Counter(["t", *labels]).items() if count > 1]:
        warn(f"the output has two columns named {listed(repeated)}", None, "rename a variable")
    return f"t,{','.join(labels)}\n".encode()


def csv_lines(library: Library, origin: int, times: Array, values: Array) -> Iterator[bytes]:
    for start in range(0, len(times), _LINES_AT_ONCE):
        part = slice(start, start + _LINES_AT_ONCE)
        yield library.format_rows(origin, times[part], values[part])


def require_smoothable(project: Project) -> None:
    if not project.estimator.exact_when_linear:
        message = (
            "the smoother needs a Gaussian filter's covariances, "
            f"which the {project.estimator.title} only samples"
        )
        raise error(message, None, "smooth with another estimator")


def _estimates(
    library: Library, log: LogRows, probe: Probe | None
) -> Iterator[tuple[Rows, Trace, Array, Array]]:
    """Pieces of the log with their states and variances. With a probe, the whole log smoothed."""
    if probe is not None:
        rows = log.whole()
        trace = library.replay(rows.step, rows.arguments, *smoother.NEEDS)
        states, covariances = smoother.smooth(probe, rows, trace)
        yield rows, trace, states, np.einsum("kii->ki", covariances)
        return
    with Progress("filtering") as progress:
        for rows in log.pieces(progress):
            trace = library.replay(
                rows.step, rows.arguments, "states", "variances", on_progress=progress.update_stage
            )
            yield rows, trace, trace.states, trace.variances


def _warn_of_coarse_steps(library: Library) -> None:
    """Where a float is too coarse for a state, small corrections are lost."""
    if library.real is not np.float32:
        return
    gaps = np.spacing(abs(library.state).astype(np.float32))
    deviations = np.sqrt(abs(library.covariance.diagonal()))
    states = library.interface.states
    freedoms = dict(slices(states, by_freedom=True))
    for state, part in slices(states):
        columns = zip(state.labels(), gaps[part], deviations[freedoms[state]], strict=False)
        for label, gap, deviation in columns:
            if gap > _COARSEST_STEP * deviation > 0:
                message = (
                    f"f32 may not be enough: it holds {label} in steps of {gap:.2g}, "
                    f"beside a standard deviation of {deviation:.2g}"
                )
                warn(message, None, "'nkf compare' measures how far it strays from f64")
                return


def run(
    project: Project,
    log_path: Path,
    options: RunOptions,
    output: Path | None = None,
    plot: Path | None = None,
    smooth: bool = False,
) -> tuple[Interface, dict[str, Any]]:
    """Writes the outputs, and gives the summary."""
    if smooth:
        require_smoothable(project)
    if plot is not None:
        plots.check_can_draw(plot)
    library = Library(project.lower())
    interface, setup = library.interface, options.setup(library.interface)
    setup.start(library)
    probe = Probe(project, smooths=smooth) if smooth or plot else None
    summary, kept = Summary(interface), []
    with ExitStack() as stack:
        log = stack.enter_context(open_rows(log_path, interface, setup.extras, options.mapping))
        stream = output and stack.enter_context(replacing(output))
        if stream:
            variance_labels = [f"{label}_var" for label in freedom_labels(interface.states)]
            stream.write(csv_header([*component_labels(interface.states), *variance_labels]))
        for rows, trace, states, variances in _estimates(library, log, probe if smooth else None):
            summary.add(rows, trace, states)
            if stream:
                values = np.hstack([states, variances])
                stream.writelines(csv_lines(library, log.log.origin, rows.time, values))
            if plot:
                kept.append((rows, states, variances))
        if plot and probe:
            pieces, states, variances = zip(*kept, strict=True)
            title = f"{log_path.name}: {interface.estimator}" + ", smoothed" * smooth
            whole = Rows.join(pieces), np.vstack(states), np.vstack(variances)
            plots.draw_run(plot, title, probe, *whole)
    _warn_of_coarse_steps(library)
    initial = {
        name: {
            "value": start.value.tolist(),
            "variance": start.variance.tolist(),
            "value_assumed": start.value_is_assumed,
            "variance_assumed": start.variance_is_assumed,
        }
        for name, start in setup.starts.items()
    }
    final = dict(zip(component_labels(interface.states), library.state.tolist(), strict=True))
    return interface, summary.as_json() | {"smoothed": smooth, "initial": initial, "final": final}
