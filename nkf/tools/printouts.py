"""The results of the analysis commands as text for a terminal."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from nkf.description import Interface
    from nkf.host.setup import Start

Result = Mapping[str, Any]
_ABSURD_NIS = 1000
_EARLY_LINES = 100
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
    return None if bounds is None else f"{bounds[0]:.2f}..{bounds[1]:.2f}"


def _calls(summary: Result) -> dict[str, Result]:
    """The process and each sensor, by name."""
    return {summary["process"]["name"]: summary["process"], **summary["sensors"]}


def warn_of_failures(summary: Result, log: Path) -> None:
    from nkf.description import Status
    from nkf.diagnostics import Span, warn

    for name, calls in _calls(summary).items():
        for status, failures in calls["failures"].items():
            more, line = failures["count"] - 1, failures["first_line"]
            rows = f"this row and {more} more" if more else "this row"
            is_early = status == "NOT_FINITE" and line < _EARLY_LINES
            help = (
                "an extra may have no value yet, or the model none at its --init"
                if is_early
                else None
            )
            span = Span(str(log), line, text="")
            warn(f"{name} failed on {rows}: {Status[status].meaning}", span, help)


def _call_table(summary: Result) -> list[str]:
    process = summary["process"]
    rows = [[process["name"], process["used"], None, process["failed"], None, "", ""]]
    for name, sensor in summary["sensors"].items():
        counts = [sensor[key] for key in ("used", "rejected", "failed", "nis")]
        rows.append([name, *counts, _bounds(sensor["nis_bounds"]), sensor["verdict"]])
    header = ["invariant", "used", "rejected", "failed", "NIS", "expected", "innovations"]
    return table(header, rows)


def _rows(count: int) -> str:
    return f"{count} row{'s' * (count != 1)}"


def _remarks(summary: Result) -> Iterator[str]:
    for name, calls in _calls(summary).items():
        if calls["recovered"]:
            yield f"{name} repaired the covariance on {_rows(calls['recovered'])}"
        if (calls.get("nis") or 0) > _ABSURD_NIS:
            yield f"{name} is far from the model: check the units of its columns and of time"
        if calls.get("out_of_range"):
            yield f"{name} was out of range or erased on {_rows(calls['out_of_range'])}"


def _errors(rmse: Mapping[str, float], interface: Interface) -> Iterator[list[object]]:
    for state in interface.states:
        if state.kind != "orientation":
            yield from ([name, rmse[name], state.unit] for name in state.labels() if name in rmse)
        elif state.name in rmse:
            yield [state.name, math.degrees(rmse[state.name]), "deg"]


def run(summary: Result, interface: Interface) -> list[str]:
    log = f"{summary['rows']} rows over {summary['seconds']:g} s"
    method = f"{summary['estimator']} in {summary['precision']}"
    title = ", ".join([log, method, "smoothed"] if summary["smoothed"] else [log, method])
    lines = [title, "", *_call_table(summary), *_remarks(summary)]
    if errors := list(_errors(summary["rmse"], interface)):
        lines += ["", *table(["state", "RMSE", "unit"], errors)]
    assumed = " ".join(
        f"{name}={_numbers(start['value'])}:{_numbers(start['variance'])}"
        for name, start in summary["initial"].items()
        if start["variance_assumed"]
    )
    if assumed:
        text = f"Assumed initial values (set them with --init NAME=VALUE:VARIANCE): {assumed}"
        lines += ["", *_paragraph(text)]
    return lines


def simulation(steps: int, dt: float, seed: int, starts: Mapping[str, Start]) -> list[str]:
    start = " ".join(f"{name}={_numbers(start.value)}" for name, start in starts.items())
    return _paragraph(
        f"{steps} rows over {(steps - 1) * dt:g} s with seed {seed}, starting from {start}"
    )


def _single_precision(verdict: Result) -> str:
    name, deviations = verdict["estimator"], verdict["deviations"]
    if verdict["enough"]:
        distance = f"{deviations:.1g} standard deviations"
        return f"f32 is enough for {name}: it stays within {distance} of f64."
    move = f"{verdict['state']} by {verdict['difference']:.2g}"
    reasons = [f"it moves {move} ({deviations:.2g} standard deviations)"]
    if verdict["variance_ratio"] >= 1e300:
        reasons.append("loses a variance altogether")
    elif verdict["variance_ratio"] > 1.5:
        reasons.append(f"changes a variance {verdict['variance_ratio']:.2g}-fold")
    if verdict["more_failures"] > 0:
        reasons.append(f"fails on {verdict['more_failures']} more calls")
    return f"f32 is NOT enough for {name}: {', and '.join(reasons)}."


def _consistency_table(results: Sequence[Result]) -> list[str]:
    def row(r: Result) -> list[object]:
        statistics = [r["nees"], _bounds(r["nees_bounds"]), r["nis"], _bounds(r["nis_bounds"])]
        cost, verdict = float(f"{r['microseconds']:.2g}"), r["nees_verdict"] or r["nis_verdict"]
        return [r["estimator"], r["precision"], *statistics, r["failures"], cost, verdict]

    statistics = ["NEES", "expected", "NIS", "expected"]
    return table(["estimator", "", *statistics, "failures", "us/row", "verdict"], map(row, results))


def comparison(result: Result) -> list[str]:
    results, rows = result["results"], f"{result['rows']} rows"
    title = f"{result['runs']} simulations of {rows}" if result["runs"] > 1 else rows
    lines = [title, "", *_consistency_table(results)]
    labels = list(results[0]["rmse"]) if results else []
    for start in range(0, len(labels), _MOST_ERROR_COLUMNS):
        some = labels[start : start + _MOST_ERROR_COLUMNS]
        errors = [[r["estimator"], r["precision"], *map(r["rmse"].get, some)] for r in results]
        lines += ["", *table(["RMSE in SI", "", *some], errors)]
    notes = [_single_precision(verdict) for verdict in result["f32"]]
    for r in result["refused"]:
        notes.append(f"{r['estimator']} in {r['precision']} cannot run: {r['reason']}")
    return lines + [""] * bool(notes) + [line for note in notes for line in _paragraph(note)]


def _noise_row(name: str, source: Result) -> list[object]:
    unit = "(factor)" if source["role"] == "factor" else source["unit"]
    certainty = "fixed" if source["fixed"] else "not determined"
    if source["determined"]:
        certainty = f"+-{100 * source['relative_error']:.2g}%"
    return [name, source["before"], source["after"], unit, certainty]


def _text_to_paste(sources: Mapping[str, Result]) -> Iterator[str]:
    groups: dict[tuple[str, str, str], list[str]] = {}
    texts: dict[str, set[str]] = {}
    for source in sources.values():
        texts.setdefault(source["place"], set()).add(source["newton"])
    for name, source in sources.items():
        if source["after"] != source["before"]:
            where = f"at {source['place']}" if source["place"] else "(add it to the right side)"
            if source["place"] and len(texts[source["place"]]) > 1:
                where = f"shares the text {where}; give it a term of its own instead"
            groups.setdefault((source["invariant"], where, source["newton"]), []).append(name)
    for (invariant, where, text), names in groups.items():
        is_sure = all(sources[name]["determined"] or sources[name]["fixed"] for name in names)
        yield f"  # {', '.join(names)} in {invariant}, {where}" + "; not determined" * (not is_sure)
        yield f"  {text}"


def tuning(result: Result) -> list[str]:
    likelihood = "log likelihood {before:.1f} before, {after:.1f} after"
    lines = [f"{result['readings']} readings; {likelihood.format(**result['log_likelihood'])}", ""]
    rows = [_noise_row(name, source) for name, source in result["sources"].items()]
    lines += table(["noise", "before", "after", "unit", "standard error"], rows)
    if names := ", ".join(result["undetermined"]):
        advice = "Take such a variance from a data sheet, and --fix it."
        lines += ["", *_paragraph(f"The log cannot determine {names}. {advice}")]
    if errors := result["rmse"]["after"]:
        rows = [[name, result["rmse"]["before"].get(name), after] for name, after in errors.items()]
        lines += ["", *table(["RMSE in SI units", "before", "after"], rows)]
    if names := ", ".join(f"{name} ({value:.2f})" for name, value in result["correlated"].items()):
        warning = (
            f"Do not trust these variances: each innovation correlates with the next in {names}. "
            "Something that the model lacks acts on the readings, so the most likely variances "
            "may give a worse estimate. Model it, or --fix those that it affects."
        )
        lines += ["", *_paragraph(warning)]
    if text := list(_text_to_paste(result["sources"])):
        lines += ["", "Paste into the model:", *text]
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
        cause = "the model has no value on the paths tried"
        advice = "Give --init and --set, unless it is too stiff for a step of 0.1 us."
        return _paragraph(f"Observability is unknown: {cause}. {advice}")
    if hidden["rank"] == hidden["size"]:
        return ["Every state is observable."]
    lines = [f"The sensors see {hidden['rank']} of {hidden['size']} directions."]
    if hidden["unobservable"]:
        lines += _paragraph(f"  Unobservable: {', '.join(hidden['unobservable'])}")
    for combination in hidden["combinations"]:
        names, direction = combination["states"], combination["direction"]
        what = f"a combination of {', '.join(names)} that depends on the state"
        if direction:
            moves = (f"{n} by {weight:+.4g}" for n, weight in zip(names, direction, strict=True))
            what = f"moving {' and '.join(moves)} together"
        lines += _paragraph(f"  Unobservable: {what}")
    if hidden["may_be_faint"]:
        lines += _paragraph("These may only show too faintly to tell from rounding.")
    return lines


def report(result: Result) -> list[str]:
    lines = [f"{result['estimator']} in {result['precision']}", ""]
    lines += _paragraph(f"states: {_listing(result['states'])}")
    lines += _model(result["process"], "F")
    for sensor in result["sensors"]:
        lines += _model(sensor, "H")
    lines += ["", "In F and H, . is zero, 1 is one, c is another constant, and x varies.", ""]
    noises = [[n["name"], n["value"], n["unit"], n["role"]] for n in result["noise"]]
    lines += table(["noise", "value", "unit", ""], noises)
    lines += ["", f"RAM: {result['ram']} bytes"]
    for target, cost in result["targets"].items():
        advice = " (large: check the size of the task's stack)" * (cost["stack"] > _LARGE_STACK)
        sizes = f"{cost['flash']} bytes of flash, {cost['stack']} bytes of stack"
        lines.append(f"{target}: {sizes}{advice}")
    if not result["targets"]:
        lines.append("For flash and stack, install arm-none-eabi-gcc or riscv64-unknown-elf-gcc.")
    return [*lines, "", *_observability(result["observability"])]
