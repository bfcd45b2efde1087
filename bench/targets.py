"""The processors, and how to compile for each."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

Precision = Literal["f32", "f64"]

C_FOLDER = Path(__file__).parent / "c"


@dataclass(frozen=True)
class Target:
    name: str
    architecture: Literal["arm", "riscv", "host"]
    precision: Precision
    compiler: str
    flags: tuple[str, ...] = ()
    link_flags: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        return f"{self.name}, {self.precision}"


# The memory map of the emulated targets. riscv.ld repeats it.
FLASH, RAM, MEMORY_SIZE = 0x1000_0000, 0x2000_0000, 0x40_0000


def _riscv(isa: str, abi: str) -> Target:
    return Target(
        isa,
        "riscv",
        "f64",
        "riscv64-unknown-elf-gcc",
        (
            f"-march={isa}",
            f"-mabi={abi}",
            "--specs=picolibc.specs",
            "--picolibc-buildtype=release",  # built for speed; the default is built for size
        ),
        ("-nostartfiles", "-T", str(C_FOLDER / "riscv.ld")),
    )


CORTEX_M4F = Target(
    "cortex-m4f",
    "arm",
    "f32",
    "arm-none-eabi-gcc",
    ("-mcpu=cortex-m4", "-mthumb", "-mfpu=fpv4-sp-d16", "-mfloat-abi=hard"),
    ("-nostartfiles", f"-Wl,-Ttext={FLASH:#x},-Tdata={RAM:#x}"),
)
RISCV = (
    _riscv("rv32i", "ilp32"),
    _riscv("rv32im", "ilp32"),
    _riscv("rv32imf", "ilp32f"),
    _riscv("rv32imfd", "ilp32d"),
)
X86_64 = Target("x86-64", "host", "f64", "gcc", link_flags=("-static",))

TARGETS = {target.name: target for target in (CORTEX_M4F, *RISCV, X86_64)}
