"""Writes the C that lets one row loop call any filter, through its public API alone."""

from __future__ import annotations

from nkf.description import Interface, Invariant, Variable
from nkf.emit import runtime
from nkf.emit.names import ApiNames


def width(variables: tuple[Variable, ...]) -> int:
    return sum(variable.size for variable in variables)


def model_starts(interface: Interface) -> list[int]:
    """Where each model's arguments start in a row, and then the row's width."""
    starts = [0]
    for model in (interface.process, *interface.sensors):
        starts.append(starts[-1] + width(model.readings) + width(model.extras))
    return starts


def _call(function: str, model: Invariant) -> str:
    arguments, position = ["filter", *(["a"] if model.readings else [])], width(model.readings)
    for extra in model.extras:
        arguments.append(f"a[{position}]" if extra.size == 1 else f"a + {position}")
        position += extra.size
    return f"{function}({', '.join(arguments)})"


def write_bridge(interface: Interface) -> dict[str, str]:
    names, starts = ApiNames(interface), model_starts(interface)
    models = (interface.process, *interface.sensors)
    functions = [names.function("filterPredict"), *map(names.update, interface.sensors)]
    cases = [
        f"    case {index}: return (int){_call(function, model)};"
        for index, (function, model) in enumerate(zip(functions, models, strict=True))
    ]
    readings = ", ".join(str(width(model.readings)) for model in models)
    lines = [
        f'#include "{names.prefix}.h"',
        f"typedef {names.structure} host_filter;",
        f"typedef {names.real} host_real;",
        f"#define host_covariance {names.function('filterCovariance')}",
        f"#define HOST_STATES {names.constant('STATE_DIMENSION')}",
        f"#define HOST_FREEDOM {names.constant('COVARIANCE_DIMENSION')}",
        f"#define HOST_MODELS {len(models)}",
        f"static const int host_starts[] = {{{', '.join(map(str, starts))}}};",
        f"static const int host_readings[] = {{{readings}}};",
        "int host_step(host_filter *filter, int model, const double *arguments)",
        "{",
        f"    host_real a[{starts[-1]}];",
        "    for (int i = 0; i < host_starts[model + 1] - host_starts[model]; i++) {",
        "        a[i] = (host_real)arguments[i];",
        "    }",
        "    switch (model) {",
        *cases,
        "    default: return -1;",
        "    }",
        "}",
        '#include "nkf_host.h"',
        "",
    ]
    source = "\n".join(lines)
    return {"nkf_bridge.c": source, **runtime.needed_by(source)}
