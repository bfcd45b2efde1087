"""What a filter costs: its arithmetic, and its flash and stack on a microcontroller."""

from __future__ import annotations

import re
import shutil
import tempfile
from collections import Counter
from collections.abc import Callable, Mapping
from pathlib import Path

from xdsl.dialects import arith, func, math, scf
from xdsl.dialects.builtin import IntegerAttr, ModuleOp
from xdsl.ir import Block, SSAValue
from xdsl.traits import SymbolTable

from nkf.description import Interface
from nkf.diagnostics import NkfError, warn
from nkf.emit.names import ApiNames
from nkf.emit.source import write_files
from nkf.host.toolchain import run_tool, write_sources

_TARGETS = {
    "Cortex-M4F": (
        "arm-none-eabi-",
        ["-mcpu=cortex-m4", "-mthumb", "-mfloat-abi=hard", "-mfpu=fpv4-sp-d16"],
    ),
    "rv32imfd": (
        "riscv64-unknown-elf-",
        ["-march=rv32imafd", "-mabi=ilp32d", "--specs=picolibc.specs"],
    ),
}
# Multiply-adds of each kernel if no entry is zero, from its integer arguments.
_KERNELS: dict[str, Callable[..., int]] = {
    "nkf_add": lambda count: count,
    "nkf_multiply": lambda rows, inner, columns, _: rows * inner * columns,
    "nkf_ldl": lambda n: n**3 // 6,
    "nkf_solve": lambda n, columns: n * (n - 1) // 2 * columns,
    "nkf_orthogonalize": lambda n, columns: 3 * n * n * columns // 2,
    "nkf_downdate": lambda n: 3 * n * n // 2,
}
_GUARDS = ("nkf_tally", "nkf_residue", "nkf_is_", "nkf_has_")
_MOVES = ("nkf_fill", "nkf_copy", "nkf_load_", "nkf_store_")


def _integer(value: SSAValue) -> int | None:
    constant = value.owner.value if isinstance(value.owner, arith.ConstantOp) else None
    return constant.value.data if isinstance(constant, IntegerAttr) else None


def _count(block: Block, outer_trips: int = 1) -> Counter[str]:
    """Of a branch, the dearer side counts."""
    total: Counter[str] = Counter()
    for op in block.ops:
        if isinstance(op, scf.IfOp):
            sides = [_count(side, outer_trips) for region in op.regions for side in region.blocks]
            total += max(sides, key=Counter.total)
        elif isinstance(op, scf.ForOp):
            trips = _integer(op.ub) or (outer_trips + 1) // 2
            total += Counter({kind: n * trips for kind, n in _count(op.body.block, trips).items()})
        elif isinstance(op, func.CallOp) and (name := op.callee.string_value()) in _KERNELS:
            products = _KERNELS[name](*(n for n in map(_integer, op.operands) if n is not None))
            total.update(additions=products, multiplications=products)
        elif isinstance(op, func.CallOp):
            callee = SymbolTable.lookup_symbol(op, op.callee)
            if isinstance(callee, func.FuncOp) and callee.body.blocks:
                total += _count(callee.body.block)
            else:
                total["functions"] += not op.callee.string_value().startswith(_GUARDS + _MOVES)
        else:
            total["additions"] += isinstance(op, arith.AddfOp | arith.SubfOp | math.FmaOp)
            total["multiplications"] += isinstance(op, arith.MulfOp | math.FmaOp)
            total["divisions"] += isinstance(op, arith.DivfOp)
            is_instruction = isinstance(op, math.FmaOp | math.AbsFOp)
            total["functions"] += op.dialect_name() == "math" and not is_instruction
    return total


def steps_of(interface: Interface) -> dict[str, str]:
    """The symbol of the function that does each model's work."""
    only = len(interface.sensors) == 1
    updates = {
        s.name: "filterUpdate" if only else f"filterUpdate_{s.name}" for s in interface.sensors
    }
    return {interface.process.name: "filterPredict", **updates}


def operations(module: ModuleOp, interface: Interface) -> dict[str, dict[str, int]]:
    """For each model. A kernel counts as if its matrices had no zeros."""
    functions = {op.sym_name.data: op for op in module.ops if isinstance(op, func.FuncOp)}
    kinds = ("additions", "multiplications", "divisions", "functions")
    counts = {
        name: _count(functions[symbol].body.block) for name, symbol in steps_of(interface).items()
    }
    return {name: {kind: counted[kind] for kind in kinds} for name, counted in counts.items()}


def _deepest_stack(graph: str, root: str) -> int:
    """From GCC's call graph. It cannot see inside the C library."""
    nodes = re.findall(r'node: \{ title: "([^"]+)" label: "[^"]*?(\d+) bytes', graph)
    calls = re.findall(r'edge: \{ sourcename: "([^"]+)" targetname: "([^"]+)"', graph)
    frames = {name: int(size) for name, size in nodes}

    def depth(name: str) -> int:
        callees = {callee for caller, callee in calls if caller == name}
        return frames.get(name, 0) + max(map(depth, callees), default=0)

    return depth(root)


def _measure(
    tools: str, machine: list[str], files: Mapping[str, str], roots: list[str]
) -> dict[str, int]:
    gcc = [f"{tools}gcc", *machine, "-std=c99", "-O2"]
    sections = ["-ffunction-sections", "-fdata-sections"]
    layout = ["-nostartfiles", "-Wl,--gc-sections,--defsym=__flash_size=0x10000000"]
    keep = [f"-Wl,--entry={roots[0]}", *(f"-Wl,--undefined={root}" for root in roots)]
    with tempfile.TemporaryDirectory(prefix="nkf-") as name:
        folder = Path(name)
        (source,) = write_sources(folder, files)
        run_tool([*gcc, *sections, "-fcallgraph-info=su", "-c", source, "-o", "f.o"], folder)
        run_tool([*gcc, *layout, *keep, "f.o", "-lm", "-o", "f.elf"], folder)
        text, data = run_tool([f"{tools}size", "f.elf"], folder).splitlines()[1].split()[:2]
        graph = (folder / "f.ci").read_text(errors="replace")
    stack = max(_deepest_stack(graph, root) for root in roots)
    return {"flash": int(text) + int(data), "stack": stack}


def cross_compile(module: ModuleOp, interface: Interface) -> dict[str, dict[str, int]]:
    """Flash with everything that init, predict and the updates link, and their stack, at -O2."""
    names, files, found = ApiNames(interface), write_files(module), {}
    roots = [names.function(symbol) for symbol in ("filterInit", *steps_of(interface).values())]
    for target, (tools, machine) in _TARGETS.items():
        if not shutil.which(f"{tools}gcc"):
            continue
        try:
            found[target] = _measure(tools, machine, files, roots)
        except NkfError as fault:
            cause = fault.diagnostics[0]
            warn(f"cannot measure for {target}: {cause.message}", None, None, *cause.notes[:2])
    return found
