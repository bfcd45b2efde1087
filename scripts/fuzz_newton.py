"""Fuzzes the Newton front end and the physics passes with atheris (`pip install -e '.[fuzz]'`).

    python scripts/fuzz_newton.py CORPUS_FOLDER -max_total_time=600 -timeout=20 -len_control=0

The folder is created and seeded if need be. An input's first byte chooses the options. Any
exception but NkfError is a failure, and so are an error with no place and malformed IR.
"""

import contextlib
import random
import re
import sys
import warnings
from pathlib import Path
from unittest import mock

import atheris
from atheris.import_hook import instrument_imports
from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp

with instrument_imports(include=["nkf"]):
    from nkf.diagnostics import NkfError, NkfWarning, Span
    from nkf.dialects.base import verify
    from nkf.lowering.pipeline import Pipeline
    from nkf.newton import loader
    from nkf.newton.importer import import_program, invariants_of, read_model
    from nkf.selection import Selection

WARN_OF_DIMENSIONS = 1
EULER = 2
WITHOUT_PRELUDE = 4

# Much shorter than the built-in files, which would take most of each run.
PRELUDE = b"""s : signal = { derivation = none; } m : signal = { derivation = none; }
angle : signal = { symbol = deg; derivation = 1; } v3 : signal(i : 0 to 2) = { derivation = 1; }
quat : signal = { derivation = quaternion; }
"""
MEASURE = "measure : invariant(x: m, z: m) = { z ~ x + Gaussian(0, 1) }"
SEEDS = [
    f"""k : constant = (2**0.5 - 16rF) (m / s);
    process : invariant(x: m, u: 1, dt: s) = {{ x ~ x - k * dt * sin(u)**2 / 3 }} {MEASURE}""",
    f"""process : invariant(x: m, w: m / s, dt: s) = {{
    w ~ StudentT(mean: 0, scale: 2, dof: 3), derivative x dt ~ w - abs(x) / 2 s }} {MEASURE}""",
    f"""process : invariant(x: m) = {{ piecewise {{ case x > 0 -> {{ x ~ Laplacian(0, x**2) + x }},
    case x == 1 m -> {{ }}, otherwise -> {{ step(x, 2 m) }} }} }}
    step : invariant(a: m, b: m) = {{ a ~ max(a, b) }} {MEASURE}""",
    """process : invariant(q: quat, w: v3) = { q ~ q * rotation(w + Gaussian(var: {1, 2, 3})) }
    measure : invariant(q: quat, z: v3, r: quat) = {
    z ~ rotate(inverse(q), {0, 0, 1}) cross {q[0], 1, norm({1, 2})}, r ~ q }""",
    """ruler : sensor(z: m) = { range z == [0 m, 4 m], erasureToken z == -1,
    uncertainty z == Gaussian(mean: z, stdev: 0.1 * z), precision z == {(8, 1)},
    interface z[8] * bits == i2c (address: 2) { a := read 3; write 1, 2; z = (a << 1) | 1; } }
    d : signal = { name = "d" English; sensor = ruler; derivation = m; }
    e : signal = { uncertainty = Gaussian(0, 1); derivation = 1e3 * m; }
    process : invariant(x: e) = { x ~ x } measure : invariant(x: m, y: d) = { y ~ x }""",
    """process : invariant(x: v3, a: angle) = { x ~ x * (x dot x), a ~ wrap(a + 3 deg) }
    measure : invariant(x: v3, z: angle) = { z == arctan2(x[1], x[0]) * Gaussian(1, 2) }
    loose : invariant(a: v3[0], t: s) = { a o< t, t <-> {a, t}, integral a t < a >< t }""",
]
WITH_INCLUDE = f'include "Spatial.nt" process : invariant(x: distance) = {{ x ~ x }} {MEASURE}'
TOKEN = re.compile(rb"[\w.]+|\*\*|<?->|==|\S")
WORDS = sorted({word for seed in SEEDS for word in TOKEN.findall(seed.encode())})
NUMBERS = [b"0", b"1", b"2", b"0.1", b"(1/3)", b"-1", b"1e308", b"1e-300", b"(0.1+0.2-0.3)"]
FORMS = b"""(@+@);(@-@);(@*@);(@/@);@**@;-@;{@,@,@};{@,@,@,@};@[@];(@ dot @);(@ cross @);(@) @;
(@><@);sqrt(@);ln(@);min(@,@);arccotan(@);norm(@);rotation(@);rotate(@,@);inverse(@);Gamma(@);
Gaussian(@,@);Cauchy(scale:@);(derivative @ @);(integral @ @)""".replace(b"\n", b"").split(b";")


def expression(chance: random.Random, names: list[bytes], depth: int) -> bytes:
    if depth == 0:
        return chance.choice(chance.choice([NUMBERS, names, names]))
    form = chance.choice(FORMS)
    return re.sub(b"@", lambda _: expression(chance, names, chance.randrange(depth)), form)


def mutate(data: bytes, max_size: int, seed: int) -> bytes:
    """Mostly changes whole operands and tokens, since changed bytes seldom get past the parser."""
    chance = random.Random(seed)
    tokens = list(TOKEN.finditer(data, 1))
    operands = list(re.finditer(rb"(?<=[-+*/~(,{=] |.[({*])[\w.]{1,3}\b(?![:(.])", data))
    way = chance.random()
    if way < 0.2 or not tokens or not operands:
        return atheris.Mutate(data, max_size)
    if way < 0.35:
        place, new = chance.choice(tokens), chance.choice(WORDS)
    else:
        place = chance.choice(operands)
        new = expression(chance, [operand[0] for operand in operands], chance.randrange(3))
    options = bytes([chance.randrange(WITHOUT_PRELUDE)])
    return (options + data[1 : place.start()] + new + data[place.end() :])[:max_size]


def must_verify(module: ModuleOp) -> None:
    try:
        verify(module)
    except NkfError as fault:
        raise AssertionError(f"nkf wrote malformed IR: {fault}") from None


def build(source: bytes, options: int) -> None:
    program = read_model(Path("fuzzed.nt"), content=source)
    selection = None
    with contextlib.suppress(NkfError):
        selection = Selection().complete(invariants_of(program), Span(program.name, 1))
    module = import_program(program, selection, not options & WARN_OF_DIMENSIONS)
    must_verify(module)
    for step in Pipeline(integrator="euler" if options & EULER else "rk4").physics_passes():
        step.apply(Context(), module)
    must_verify(module)


def check(data: bytes) -> None:
    options, source = int.from_bytes(data[:1]), data[1:]
    try:
        build(source if options & WITHOUT_PRELUDE else PRELUDE + source, options)
    except NkfError as fault:
        assert fault.diagnostics[0].span, str(fault)
        assert "error: " in str(fault)


def seed(corpus: Path) -> None:
    corpus.mkdir(parents=True, exist_ok=True)
    inputs = [bytes([options]) + model.encode() for model in SEEDS for options in (0, 3)]
    inputs.append(bytes([WITHOUT_PRELUDE]) + WITH_INCLUDE.encode("utf-16"))
    for number, content in enumerate(inputs):
        (corpus / f"seed-{number}").write_bytes(content)


def only_built_in(wanted: Path, folders: object) -> list[Path]:
    """Keeps a fuzzed include from reading this machine's files."""
    return [loader.BUILT_IN / wanted.name]


def main() -> None:
    if len(sys.argv) < 2 or sys.argv[1].startswith("-"):
        sys.exit(__doc__)
    if not Path(sys.argv[1]).is_file():
        seed(Path(sys.argv[1]))
    warnings.simplefilter("error")
    warnings.simplefilter("ignore", NkfWarning)
    with mock.patch.object(loader, "search_order", only_built_in):
        atheris.Setup(sys.argv, check, custom_mutator=mutate)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
