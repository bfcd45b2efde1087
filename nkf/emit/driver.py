"""Writes the `main` of `--main`, which runs the filter as the original compiler's driver does."""

from __future__ import annotations

from nkf.description import Interface, Invariant, Variable
from nkf.emit.names import ApiNames, Scope
from nkf.emit.text import comment, real_literal, string_literal, wrapped

_INITIAL_VARIANCE, _INITIAL_COVARIANCE = 100, 1
_TOO_MANY = r"error: %s takes only NAME=VALUE for each extra, and rows on standard input\n"
_BACKWARDS = r"<stdin>:%ld:1: warning: time runs backwards; row skipped\n"


def write_driver(interface: Interface, names: ApiNames) -> list[str]:
    real, single = names.real, interface.settings.precision == "f32"
    size, freedom = names.constant("STATE_DIMENSION"), names.constant("COVARIANCE_DIMENSION")
    state_count = sum(variable.size for variable in interface.states)
    columns = 1 + state_count + sum(len(names.readings(sensor)) for sensor in interface.sensors)
    scope = Scope(names.scope.taken)
    models = (interface.process, *interface.sensors)
    extras = {
        (variable.name, variable.size): scope.local(f"extra_{variable.name}")
        for model in models
        for variable in model.extras
        if variable.kind != "step"
    }

    def argument(variable: Variable) -> str:
        if variable.kind == "step":
            return f"({real})(row[0] - previous)"
        return extras[variable.name, variable.size] + ("[0]" if variable.size == 1 else "")

    def reported(what: str, function: str, model: Invariant, *first: str) -> str:
        arguments = ", ".join(["&filter", *first, *map(argument, model.extras)])
        return f'    nkf_report("{what}", (int){function}({arguments}), line);'

    origin = [x for variable in interface.states for x in variable.origin or [0.0] * variable.size]
    start = ", ".join(real_literal(x, single, real) for x in origin)
    longest = max([columns, *(count for _, count in extras)])
    body = [
        f"static {names.structure} filter;",
        f"const {real} state[{size}] = {{{start}}};",
        f"{real} covariance[{freedom}][{freedom}];",
        f"{real} readings[{names.constant('MEASURE_DIMENSION')}];",
        *(f"{real} {name}[{count}];" for (_, count), name in extras.items()),
        f"double row[{longest}], previous = 0;",
        "long line = 0;",
        "int more;",
        "",
        f"if (argc > {1 + len(extras)}) {{",
        f'    fprintf(stderr, "{_TOO_MANY}", argv[0]);',
        "    return 2;",
        "}",
    ]
    for (name, count), spelling in extras.items():
        body += [
            f"if (!nkf_read_extra(argv, {string_literal(name)}, {spelling}, row, {count})) {{",
            "    return 2;",
            "}",
        ]
    body += [
        f"for (int i = 0; i < {freedom}; i++) {{",
        f"    for (int j = 0; j < {freedom}; j++) {{",
        f"        covariance[i][j] = i == j ? {_INITIAL_VARIANCE} : {_INITIAL_COVARIANCE};",
        "    }",
        "}",
        f"(void){names.function('filterInit')}(&filter, state, covariance);",
        "",
        f"while ((more = nkf_read_row(row, {columns}, &line)) > 0) {{",
        "    if (!(row[0] >= previous)) {",
        f'        fprintf(stderr, "{_BACKWARDS}", line);',
        "        continue;",
        "    }",
        reported("predict", names.function("filterPredict"), interface.process),
        f'    nkf_print_state("Predict", row[0], filter.S, {size});',
    ]
    first = 1 + state_count
    for sensor in interface.sensors:
        count = len(names.readings(sensor))
        body += [
            f"    for (int i = 0; i < {count}; i++) {{",
            f"        readings[i] = ({real})row[{first} + i];",
            "    }",
            reported("update", names.update(sensor), sensor, "readings"),
        ]
        first += count
    body += [
        f'    nkf_print_state("Update", row[0], filter.S, {size});',
        "    previous = row[0];",
        "}",
        "return more < 0 || fflush(stdout) != 0 || ferror(stdout);",
    ]
    return [
        "#ifndef NKF_NO_MAIN",
        '#include "nkf_main.h"',
        "",
        *comment(
            f"Reads rows of a time, {state_count} values that it ignores, and the readings."
            " Extras are arguments of the form NAME=VALUE. Define NKF_NO_MAIN to leave this out."
        ),
        "int main(int argc, char **argv)",
        "{",
        *(line for text in body for line in _indented(text)),
        "}",
        "#endif",
        "",
    ]


def _indented(text: str) -> list[str]:
    """A line with a string in it stays whole."""
    return wrapped(text, "    ") if text and '"' not in text else [f"    {text}".rstrip()]
