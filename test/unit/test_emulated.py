"""Generated filters give the reference's results on emulated microcontrollers."""

# ruff: noqa: E402

import os
import shutil
from dataclasses import replace
from importlib.util import find_spec

import numpy as np
import pytest
from support import ROOT, STRICT, write


def require(present, what):
    if present:
        return
    if "CI" in os.environ:
        pytest.fail(f"{what} is not installed", pytrace=False)
    pytest.skip(f"{what} is not installed", allow_module_level=True)


require(find_spec("unicorn"), "unicorn")
require(find_spec("elftools"), "pyelftools")

from bench.commands import BenchError
from bench.contenders import EMPTY, NKF_DEFAULT, NKF_SIZE, nkf
from bench.emulator import Emulator
from bench.harness import STEPS, Trial, verify
from bench.image import link
from bench.models import MODELS, PENDULUM, RADAR
from bench.targets import CORTEX_M4F, TARGETS


@pytest.fixture(scope="module")
def build(tmp_path_factory):
    return tmp_path_factory.mktemp("emulated")


def installed(target):
    require(shutil.which(target.compiler), target.compiler)
    return target


@pytest.mark.parametrize(
    ("target", "contender"),
    [
        pytest.param("cortex-m4f", NKF_DEFAULT, id="cortex-m4f"),
        pytest.param("cortex-m4f", NKF_SIZE, id="cortex-m4f-size"),
        pytest.param("rv32imfd", NKF_DEFAULT, id="rv32imfd"),
        pytest.param("rv32im", NKF_DEFAULT, id="rv32im"),
    ],
)
@pytest.mark.parametrize("model", MODELS)
def test_filter_matches_the_reference(model, target, contender, build):
    steps = STEPS if model == "radar" else 40  # the bearing wraps late in its run
    verify(Trial(MODELS[model], contender, installed(TARGETS[target]), steps), build)


CORTEX_M0 = replace(CORTEX_M4F, name="cortex-m0", flags=("-mcpu=cortex-m0", "-mthumb"))


@pytest.mark.parametrize("precision", ["f32", "f64"])
@pytest.mark.parametrize("target", [CORTEX_M0, TARGETS["rv32i"]], ids=lambda target: target.name)
def test_filter_matches_the_reference_without_a_long_multiply(target, precision, build):
    verify(Trial(RADAR, NKF_DEFAULT, installed(replace(target, precision=precision)), 40), build)


@pytest.mark.parametrize(
    ("model", "contender"),
    [
        pytest.param(PENDULUM, EMPTY, id="no filter"),
        pytest.param(RADAR, nkf("unwrapped", "--no-wrap"), id="bearing not wrapped"),
    ],
)
def test_wrong_filter_is_caught(model, contender, build):
    with pytest.raises(BenchError, match="differs from the reference"):
        verify(Trial(model, contender, installed(CORTEX_M4F)), build)


def assemble(target, text, folder):
    source = folder / "probe.s"
    source.write_text(text)
    return Emulator(target, link(installed(target), [source], ["probe"], folder / "probe.elf"))


BLOCK_PROBE = """
#define NKF_SINGLE 1
#include "nkf_block.h"

float numbers[2][17];

/* Reverses the middle of the first row, doubled, into the middle of the second. */
void probe(void)
{
    float forward[COUNT], backward[COUNT];
    numbers[0][1] += 100;
    LOAD(forward, numbers[0] + 1);
    for (int i = 0; i < COUNT; i++)
        backward[COUNT - 1 - i] = 2 * forward[i];
    STORE(numbers[1] + 1, backward);
    numbers[1][1] += 1000;
}
"""


@pytest.mark.parametrize("level", ["-O0", "-Os", "-O3"])
@pytest.mark.parametrize("count", [3, 6, 10, 15])
def test_a_block_move_touches_just_its_numbers(count, level, tmp_path):
    names = [f"-DCOUNT={count}", f"-DLOAD=nkf_load_{count}", f"-DSTORE=nkf_store_{count}"]
    flags = [level, *STRICT, *names, f"-I{ROOT / 'c_runtime'}"]
    source = write(tmp_path, "probe.c", BLOCK_PROBE)
    image = link(installed(CORTEX_M4F), [source], ["probe"], tmp_path / "probe.elf", flags)
    emulator, numbers = Emulator(CORTEX_M4F, image), np.arange(34, dtype="<f4").reshape(2, 17)
    emulator.write("numbers", numbers.tobytes())
    emulator.call("probe")
    numbers[0, 1] += 100
    numbers[1, 1 : count + 1] = 2 * numbers[0, count:0:-1]
    numbers[1, 1] += 1000
    assert emulator.read("numbers", numbers.nbytes) == numbers.tobytes()


THUMB_LOOP = """
    .syntax unified
    .global probe
    .thumb_func
probe:
    push {r4, r5, lr}
1:  tst r0, #1              @ 32 bits
    itte eq
    addeq r4, r4, #1        @ 16 bits
    addeq.w r4, r4, #256    @ 32 bits
    addne r5, r5, #1
    subs r0, #1
    bne 1b
    pop {r4, r5, pc}
"""

RISCV_LOOP = """
    .global probe
probe:
    addi sp, sp, -32
    sw ra, 0(sp)
1:  .rept 3000              # crosses pages, and outgrows the emulator's blocks
    addi a1, a1, 1
    .endr
    addi a0, a0, -1
    beqz a0, 2f
    j 1b
2:  addi sp, sp, 32
    ret
"""


@pytest.mark.parametrize("turns", [1, 2, 101])
def test_counter_includes_the_skipped_instructions_of_an_it_block(turns, tmp_path):
    emulator = assemble(CORTEX_M4F, THUMB_LOOP, tmp_path)
    assert emulator.call("probe", turns) == 1 + 7 * turns + 1
    assert emulator.stack_used() == 12


def test_counter_follows_long_straight_code(tmp_path):
    emulator = assemble(TARGETS["rv32im"], RISCV_LOOP, tmp_path)
    assert emulator.call("probe", 5) == 2 + (3003 * 5 - 1) + 2
    assert emulator.stack_used() == 32
