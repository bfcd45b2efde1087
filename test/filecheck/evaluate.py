"""Reads C, calls each function whose parameters are all arrays, and prints what they then hold.

Usage: evaluate.py EXECUTABLE COMPILER [FLAG]...

Each array starts as zeros. A function gives one line, such as `product: [1 2] [3] -> 0`.
"""

import re
import subprocess
import sys

SHOW = """
#include <stdio.h>
static void show(const nkf_real *numbers, int count)
{
    for (int i = 0; i < count; i++)
        printf("%s%.6g", i ? " " : " [", numbers[i] + 0.0);
    printf("]");
}
"""
FUNCTION = re.compile(r"^(void|int) (\w+)\(((?:nkf_real \w+(?:\[\d+\])+,?\s*)+)\)\n\{", re.M)


def call(result, name, parameters):
    arrays = re.findall(r"nkf_real (\w+)(\S*\])", parameters)
    invocation = f"{name}({', '.join(array for array, _ in arrays)})"
    return [
        "{",
        *(f"static nkf_real {array}{extents};" for array, extents in arrays),
        f"int status = {invocation};" if result == "int" else f"{invocation};",
        f'printf("{name}:");',
        *(f"show((nkf_real *){a}, sizeof {a} / (sizeof(nkf_real)));" for a, _ in arrays),
        r'printf(" -> %d\n", status);' if result == "int" else r'printf("\n");',
        "}",
    ]


def main(executable, *compiler):
    source = sys.stdin.read()
    calls = [line for function in FUNCTION.findall(source) for line in call(*function)]
    program = "\n".join([source, SHOW, "int main(void) {", *calls, "return 0; }", ""])
    command = [*compiler, "-x", "c", "-", "-o", executable, "-lm"]
    subprocess.run(command, input=program, text=True, check=True)
    subprocess.run([executable], check=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
