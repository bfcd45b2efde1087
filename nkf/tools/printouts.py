"""The results of the analysis commands as text for a terminal."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from nkf.description import Interface
    from nkf.host.setup import Start

Result = Mapping[str, Any]
_ABSURD_NIS = 1000
_LARGE_STACK = 4096
_MOST_DRAWN = 64
_MOST_ERROR_COLUMNS = 8


def _cell(value: object) -> str:
    return "-" if value is None else f"{value:.4g}" if isinstance(value, float) else str(value)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> list[str]:
    """Columns of numbers are aligned right, and the rest left."""
    rows = list(rows)
    numeric = [any(isinstance(row[i], int | float) for row in rows) for i in range(len(header))]
    cells = [list(header), *([_cell(value) for value in row] for row in rows)]
    widths = [max(len(row[i]) for row in cells) for i in range(len(header))]
    return [
        "  ".join(
            c.rjust(w) if right else c.ljust(w)
            for c, w, right in zip(row, widths, numeric, strict=True)
        ).rstrip()
        for row in cells
    ]


def _paragraph(text: str) -> list[str]:
    return textwrap.wrap(text, 100, subsequent_indent="  ", break_on_hyphens=False)


def _numbers(values: Iterable[float]) -> str:
    texts = [f"{value:g}" for value in values]
    return texts[0] if len(set(texts)) == 1 else ",".join(texts)


def _bounds(bounds: Sequence[float] | None) -> str | None:
    return bounds and f"{bounds[0]:.2f}..{bounds[1]:.2f}"  # pyright: ignore[reportReturnType]


def warn_of_failures(summary: Result, log: Path) -> None:
    from nkf.description import Status
    from nkf.diagnostics import Span, warn

    for name, calls in {
        summary["process"]["name"]: summary["process"],
        **summary["sensors"],
    }.items():
        for status, failures in calls["failures"].items():
            rows = "this row" + f" and {failures['count'] - 1} more" * (failures["count"] > 1)
            span = Span(str(log), failures["first_line"], text="")
            help = (
                "an extra may have no value yet"
                if status == "NOT_FINITE" and failures["first_line"] < 100
                else None
            )
            warn(f"{name} failed on {rows}: {Status[status].meaning}", span, help)


def run(summary: Result, interface: Interface) -> list[str]:
    process, smoothed = summary["process"], ", smoothed" * summary["smoothed"]
    lines = [
        (
            f"{summary['rows']} rows over {summary['seconds']:g} s, "
            f"{summary['estimator']} in {summary['precision']}{smoothed}"
        ),
        "",
    ]
    rows = [[process["name"], process["used"], None, process["failed"], None, "", ""]]
    rows += [
        [
            name,
            s["used"],
            s["rejected"],
            s["failed"],
            s["nis"],
            _bounds(s["nis_bounds"]),
            s["verdict"],
        ]
        for name, s in summary["sensors"].items()
    ]
    lines += table(
        ["invariant", "used", "rejected", "failed", "NIS", "expected", "innovations"], rows
    )
    for name, calls in {process["name"]: process, **summary["sensors"]}.items():
        if calls["recovered"]:
            lines.append(f"{name} repaired the covariance on {calls['recovered']} rows")
        if (calls.get("nis") or 0) > _ABSURD_NIS:
            lines.append(
                f"{name} is far from the model: check the units of its columns and of time"
            )
        if calls.get("out_of_range"):
            lines.append(f"{name} was out of range or erased on {calls['out_of_range']} rows")

    errors = []
    for state in interface.states:
        is_turn = state.kind == "orientation"
        for label in [state.name] if is_turn else state.labels():
            if (rmse := summary["rmse"].get(label)) is not None:
                errors.append(
                    [
                        label,
                        math.degrees(rmse) if is_turn else rmse,
                        "deg" if is_turn else state.unit,
                    ]
                )
    if errors:
        lines += ["", *table(["state", "RMSE", "unit"], errors)]
    assumed = [
        f"{name}={_numbers(start['value'])}:{_numbers(start['variance'])}"
        for name, start in summary["initial"].items()
        if start["variance_assumed"]
    ]
    if assumed:
        lines += [
            "",
            *_paragraph(
                "Assumed initial values (set them with --init "
                f"NAME=VALUE:VARIANCE): {' '.join(assumed)}"
            ),
        ]
    return lines


def simulation(steps: int, dt: float, seed: int, starts: Mapping[str, Start]) -> list[str]:
    start = " ".join(f"{name}={_numbers(start.value)}" for name, start in starts.items())
    return _paragraph(
        f"{steps} rows over {(steps - 1) * dt:g} s with seed {seed}, starting from {start}"
    )


def _single_precision(verdict: Result) -> str:
    name, moves = verdict["estimator"], f"{verdict['state']} by {verdict['difference']:.2g}"
    if verdict["enough"]:
        return (
            f"f32 is enough for {name}: it stays within "
            f"{verdict['deviations']:.1g} standard deviations of f64."
        )
    reasons = [f"it moves {moves} ({verdict['deviations']:.2g} standard deviations)"]
    reasons += [f"changes a variance {verdict['variance_ratio']:.2g}-fold"] * (
        verdict["variance_ratio"] > 1.5
    )
    reasons += [f"fails on {verdict['more_failures']} more calls"] * (verdict["more_failures"] > 0)
    return f"f32 is NOT enough for {name}: {', and '.join(reasons)}."


def comparison(result: Result) -> list[str]:
    results = result["results"]
    lines = [
        f"{result['runs']} simulations of {result['rows']} rows"
        if result["runs"] > 1
        else f"{result['rows']} rows"
    ]
    header = [
        "estimator",
        "",
        "NEES",
        "expected",
        "NIS",
        "expected",
        "failures",
        "us/row",
        "verdict",
    ]
    rows = [
        [
            *(
                r["estimator"],
                r["precision"],
                r["nees"],
                _bounds(r["nees_bounds"]),
                r["nis"],
                _bounds(r["nis_bounds"]),
            ),
            *(
                r["failures"],
                float(f"{r['microseconds']:.2g}"),
                r["nees_verdict"] or r["nis_verdict"],
            ),
        ]
        for r in results
    ]
    lines += ["", *table(header, rows)]
    labels = list(results[0]["rmse"]) if results else []
    for start in range(0, len(labels), _MOST_ERROR_COLUMNS):
        some = labels[start : start + _MOST_ERROR_COLUMNS]
        errors = [
            [r["estimator"], r["precision"], *(r["rmse"].get(label) for label in some)]
            for r in results
        ]
        lines += ["", *table(["RMSE", "", *some], errors)]
    notes = [_single_precision(verdict) for verdict in result["f32"]]
    notes += [
        f"{r['estimator']} in {r['precision']} cannot run: {r['reason']}" for r in result["refused"]
    ]
    return lines + [""] * bool(notes) + [line for note in notes for line in _paragraph(note)]


def tuning(result: Result) -> list[str]:
    def certainty(source: Result) -> str:
        if source["fixed"]:
            return "fixed"
        return (
            f"+-{100 * source['relative_error']:.2g}%" if source["determined"] else "not determined"
        )

    sources, likelihood = result["sources"], result["log_likelihood"]
    rows = [
        [
            name,
            s["before"],
            s["after"],
            "(factor)" if s["role"] == "factor" else s["unit"],
            certainty(s),
        ]
        for name, s in sources.items()
    ]
    lines = [
        (
            f"{result['readings']} readings; log likelihood {likelihood['before']:.1f} "
            f"before, {likelihood['after']:.1f} after"
        ),
        "",
    ]
    lines += table(["noise", "before", "after", "unit", "standard error"], rows)
    if result["undetermined"]:
        names = ", ".join(result["undetermined"])
        lines += [
            "",
            *_paragraph(
                f"The log cannot determine {names}. Take such a "
                "variance from a data sheet, and --fix it."
            ),
        ]
    if errors := result["rmse"]["after"]:
        rows = [[name, result["rmse"]["before"].get(name), after] for name, after in errors.items()]
        lines += ["", *table(["RMSE in SI units", "before", "after"], rows)]
    if result["correlated"]:
        names = ", ".join(f"{name} ({value:.2f})" for name, value in result["correlated"].items())
        lines += [
            "",
            *_paragraph(
                "Do not trust these variances: each innovation correlates with the next in "
                f"{names}. Something that the model lacks acts on the readings, so the most likely "
                "variances may give a worse estimate. Model it, or --fix those that it affects."
            ),
        ]
    changed = {
        name: source for name, source in sources.items() if source["after"] != source["before"]
    }
    lines += ["", "Paste into the model:"] * bool(changed)
    for name, source in changed.items():
        where = f"at {source['place']}" if source["place"] else "(add it to the right side)"
        where += "" if source["determined"] or source["fixed"] else "; not determined"
        lines += [f"  # {name} in {source['invariant']}, {where}", f"  {source['newton']}"]
    return lines


def _listing(variables: Sequence[Result]) -> str:
    def one(v: Result) -> str:
        unit = v["kind"] if v["kind"] == "orientation" else v["unit"]
        return v["name"] + f"[{v['size']}]" * (v["size"] > 1) + f" ({unit})"

    return ", ".join(map(one, variables)) or "none"


def _model(model: Result, symbol: str) -> list[str]:
    jacobian, counts = model["jacobian"], model["operations"]
    lines = ["", f"{model['name']}: {'linear' if model['linear'] else 'not linear'}"]
    lines += _paragraph(f"  readings: {_listing(model['readings'])}") if model["readings"] else []
    lines += _paragraph(f"  extras: {_listing(model['extras'])}")
    work = (f"{n} {kind.removesuffix('s') if n == 1 else kind}" for kind, n in counts.items())
    lines.append(f"  operations: {', '.join(work)}")
    entries = len(jacobian["rows"]) * len(jacobian["columns"])
    lines.append(f"  {symbol}: {jacobian['nonzero']} of {entries} entries are not zero")
    if len(jacobian["columns"]) <= _MOST_DRAWN:
        width = max(map(len, jacobian["rows"]))
        lines += [
            f"    {n:{width}}  {' '.join(row)}"
            for n, row in zip(jacobian["rows"], jacobian["pattern"], strict=True)
        ]
    return lines


def _observability(hidden: Result) -> list[str]:
    if hidden["rank"] is None:
        return _paragraph(
            "Observability is unknown: the model has no value on "
            "the paths tried. Give --init and --set."
        )
    if hidden["rank"] == hidden["size"]:
        return ["Every state is observable."]
    lines = [f"The sensors see {hidden['rank']} of {hidden['size']} directions."]
    if hidden["unobservable"]:
        lines += _paragraph(f"  Unobservable: {', '.join(hidden['unobservable'])}")
    for combination in hidden["combinations"]:
        names, direction = combination["states"], combination["direction"]
        what = f"a combination of {', '.join(names)} that depends on the state"
        if direction:
            what = (
                "moving "
                + " and ".join(f"{n} by {w:+.4g}" for n, w in zip(names, direction, strict=True))
                + " together"
            )
        lines += _paragraph(f"  Unobservable: {what}")
    return lines


def report(result: Result) -> list[str]:
    lines = [
        f"{result['estimator']} in {result['precision']}",
        "",
        *_paragraph(f"states: {_listing(result['states'])}"),
    ]
    lines += _model(result["process"], "F")
    for sensor in result["sensors"]:
        lines += _model(sensor, "H")
    lines += ["", "In F and H, . is zero, 1 is one, c is another constant, and x varies.", ""]
    lines += table(
        ["noise", "value", "unit", ""],
        ([n["name"], n["value"], n["unit"], n["role"]] for n in result["noise"]),
    )
    lines += ["", f"RAM: {result['ram']} bytes"]
    for target, cost in result["targets"].items():
        advice = " (large: check the size of the task's stack)" * (cost["stack"] > _LARGE_STACK)
        lines.append(
            f"{target}: {cost['flash']} bytes of flash, {cost['stack']} bytes of stack{advice}"
        )
    if not result["targets"]:
        lines.append("For flash and stack, install arm-none-eabi-gcc or riscv64-unknown-elf-gcc.")
    return [*lines, "", *_observability(result["observability"])]
