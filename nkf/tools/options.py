"""The options that several commands share."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

_Command = TypeVar("_Command", bound=Callable[..., Any])
CONTEXT = {"help_option_names": ["-h", "--help"], "max_content_width": 100, "show_default": True}
PATH = click.Path(path_type=Path, readable=False)


def _together(*decorators: Callable[[Any], Any]) -> Callable[[_Command], _Command]:
    def decorate(command: Any) -> Any:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def _choice(flag: str, *values: str, help: str, default: str | None = None) -> Callable[[Any], Any]:
    return click.option(flag, type=click.Choice(values), default=default or values[0], help=help)


model_options = _together(
    click.option(
        "-I",
        "include",
        type=PATH,
        multiple=True,
        metavar="DIR",
        help="A folder to search for includes.",
    ),
    _choice("--dimensions", "error", "warn", help="What a dimension fault is."),
)

selection_options = _together(
    click.option(
        "--process", metavar="P", help="The process invariant.  [default: process or *_process]"
    ),
    click.option(
        "--measurement",
        "measurements",
        metavar="M",
        multiple=True,
        help="A measurement invariant; repeatable.  [default: measure and *_measure]",
    ),
)

lowering_options = _together(
    _choice("--diff", "auto", "reverse", "forward", "finite", help="How to get Jacobians."),
    _choice("--optimize", "auto", "speed", "size", help="Straight-line code, or loops."),
    _choice(
        "--integrator", "euler", "midpoint", "rk4", default="rk4", help="For derivatives in time."
    ),
    click.option(
        "--gate",
        type=click.FloatRange(0, 1, min_open=True, max_open=True),
        metavar="PROBABILITY",
        help="Reject readings outside this share of the innovation's distribution, such as 0.999.",
    ),
    _choice(
        "--math", "inline", "libm", help="Where sine, cosine, arctangent and square root come from."
    ),
    click.option(
        "--no-wrap",
        "wrap",
        flag_value=False,
        default=True,
        show_default=False,
        help="Do not wrap the innovations of angles.",
    ),
)

filter_options = _together(
    model_options,
    selection_options,
    click.option(
        "--estimator",
        metavar="NAME",
        default="kalman",
        help=(
            "kalman, joseph, ud, information, unscented, "
            "particle or a plug-in; see 'nkf estimators'."
        ),
    ),
    click.option(
        "--option",
        "options",
        metavar="KEY=VALUE",
        multiple=True,
        help="An option of the estimator.",
    ),
    _choice("--precision", "f64", "f32", help="double or float."),
    lowering_options,
)

run_options = _together(
    click.option(
        "--set",
        "settings",
        metavar="NAME=VALUE",
        multiple=True,
        help="An extra's value, or a noise source's variance.",
    ),
    click.option(
        "--init",
        "initial",
        metavar="NAME=VALUE[:VARIANCE]",
        multiple=True,
        help="Where a state starts.",
    ),
    click.option(
        "--map",
        "mapping",
        metavar="NAME=COLUMN[:UNIT]",
        multiple=True,
        help="The log's column for a name.",
    ),
)

json_option = click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
plot_option = click.option(
    "--plot", type=PATH, metavar="FILE", help="Draw a picture: .png, .svg or .pdf."
)
