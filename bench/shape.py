"""shape.h, which tells the driver and the peers' C about one model."""

from bench.algebra import Vector
from bench.model import Model
from bench.targets import Precision

MAX_STEPS = 500


def shape_header(model: Model, precision: Precision) -> str:
    parameters, arguments, values = [], [], []
    for name, length in model.extras.items():
        if length == 1:
            parameters.append(f"Real {name}")
            arguments.append(f"extras[{len(values)}]")
            values.append(name)
        else:
            parameters.append(f"const Real {name}[{length}]")
            arguments.append(f"extras + {len(values)}")
            values += [f"{name}[{index}]" for index in range(length)]

    macros = {
        "SINGLE_PRECISION": int(precision == "f32"),
        "MAX_STEPS": MAX_STEPS,
        "STATES": model.states,
        "ERRORS": model.errors,
        "NOISES": len(model.process_variances),
        "MEASUREMENTS": model.measurements,
        "EXTRAS": len(values),
        "EXTRA_PARAMETERS": _listed(parameters),
        "EXTRA_VALUES": _listed(values),
        "EXTRA_ARGUMENTS(extras)": _listed(arguments),
        "PROCESS_VARIANCES": _listed(model.process_variances),
        "MEASUREMENT_VARIANCES": _listed(model.measurement_variances),
    }
    lines = [
        "#pragma once",
        f"typedef {'float' if precision == 'f32' else 'double'} Real;",
        *(f"#define {name} {value}" for name, value in macros.items()),
    ]
    return "\n".join(lines) + "\n"


def _listed(items: Vector) -> str:
    return ", ".join(map(str, items))
