"""A bare-metal ARM or RISC-V processor that counts its instructions and watches its stack."""

import ctypes
import tempfile
from functools import cache
from pathlib import Path

import unicorn
from unicorn import arm_const, riscv_const
from unicorn.unicorn_py3.unicorn import uclib

from bench.commands import BenchError, run
from bench.image import Image
from bench.targets import C_FOLDER, FLASH, MEMORY_SIZE, RAM, Target

STACK = 0x3000_0000
STACK_TOP = STACK + MEMORY_SIZE
PAINT = b"\xa5"
RETURN_ADDRESS = FLASH + MEMORY_SIZE - 16
TIME_LIMIT_SECONDS = 300


class _Counter(ctypes.Structure):
    _fields_ = (
        ("instructions", ctypes.c_uint64),
        ("flash_address", ctypes.c_uint64),
        ("flash", ctypes.c_void_p),
    )


@cache
def _hooks() -> ctypes.CDLL:
    with tempfile.TemporaryDirectory() as folder:
        library = Path(folder, "counter.so")
        run("cc", "-O2", "-shared", "-fPIC", C_FOLDER / "counter.c", "-o", library)
        return ctypes.CDLL(str(library))


class Emulator:
    """Calls the functions of a program directly, without its start-up code."""

    def __init__(self, target: Target, image: Image) -> None:
        self._image = image
        if target.architecture == "arm":
            self._start_arm()
        else:
            self._start_riscv()

        self._flash = ctypes.create_string_buffer(MEMORY_SIZE)
        readable, writable = unicorn.UC_PROT_READ, unicorn.UC_PROT_WRITE
        self._cpu.mem_map_ptr(FLASH, MEMORY_SIZE, readable | unicorn.UC_PROT_EXEC, self._flash)
        self._cpu.mem_map(RAM, MEMORY_SIZE, readable | writable)
        self._cpu.mem_map(STACK, MEMORY_SIZE, readable | writable)
        for address, data in image.contents.items():
            self._cpu.mem_write(address, data)

        # Uc.hook_add would route every block through Python.
        self._counter = _Counter(0, FLASH, ctypes.addressof(self._flash))
        hook = _hooks()[f"count_{target.architecture}"]
        handle, counter = ctypes.byref(ctypes.c_size_t()), ctypes.byref(self._counter)
        if uclib.uc_hook_add(self._cpu._uch, handle, unicorn.UC_HOOK_BLOCK, hook, counter, 1, 0):
            raise BenchError("unicorn refused the instruction counter")

    def _start_arm(self) -> None:
        # UC_MODE_MCLASS would force a Cortex-M33.
        self._cpu = unicorn.Uc(unicorn.UC_ARCH_ARM, unicorn.UC_MODE_THUMB)
        self._cpu.ctl_set_cpu_model(arm_const.UC_CPU_ARM_CORTEX_M4)
        self._argument, self._pc = arm_const.UC_ARM_REG_R0, arm_const.UC_ARM_REG_PC
        self._at_entry = {
            arm_const.UC_ARM_REG_SP: STACK_TOP,
            arm_const.UC_ARM_REG_LR: RETURN_ADDRESS | 1,  # odd, to stay in Thumb state
        }

    def _start_riscv(self) -> None:
        self._cpu = unicorn.Uc(unicorn.UC_ARCH_RISCV, unicorn.UC_MODE_RISCV32)
        self._argument, self._pc = riscv_const.UC_RISCV_REG_A0, riscv_const.UC_RISCV_REG_PC
        self._at_entry = {
            riscv_const.UC_RISCV_REG_SP: STACK_TOP,
            riscv_const.UC_RISCV_REG_RA: RETURN_ADDRESS,
            riscv_const.UC_RISCV_REG_GP: self._image.addresses["__global_pointer$"],
            riscv_const.UC_RISCV_REG_MSTATUS: 0x6000,  # turns the floating-point unit on
        }

    def call(self, function: str, argument: int = 0) -> int:
        """Returns the number of instructions executed, the return included."""
        for register, value in {**self._at_entry, self._argument: argument}.items():
            self._cpu.reg_write(register, value)
        self._cpu.mem_write(STACK, PAINT * MEMORY_SIZE)
        self._counter.instructions = 0
        entry = self._image.addresses[function]
        try:
            self._cpu.emu_start(entry, RETURN_ADDRESS, TIME_LIMIT_SECONDS * unicorn.UC_SECOND_SCALE)
        except unicorn.UcError as fault:
            raise BenchError(f"{function}: {fault} at {self._cpu.reg_read(self._pc):#x}") from None
        if self._cpu.reg_read(self._pc) != RETURN_ADDRESS:
            raise BenchError(f"{function} did not return in {TIME_LIMIT_SECONDS} s")
        return self._counter.instructions

    def stack_used(self) -> int:
        """The depth of the deepest word that the last call wrote."""
        depth = len(self._cpu.mem_read(STACK, MEMORY_SIZE).lstrip(PAINT))
        return depth + -depth % 4

    def write(self, variable: str, data: bytes) -> None:
        self._cpu.mem_write(self._image.addresses[variable], data)

    def read(self, variable: str, size: int) -> bytes:
        return bytes(self._cpu.mem_read(self._image.addresses[variable], size))
