"""Compiling and linking a program, and reading the result."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from elftools.elf.constants import SH_FLAGS
from elftools.elf.elffile import ELFFile

from bench.commands import run
from bench.targets import Target

# No -std: an ISO mode would stop GCC from fusing the peers' multiplications and additions.
C_FLAGS = ("-fno-math-errno", "-ffunction-sections", "-fdata-sections", "-DNDEBUG")
CXX_FLAGS = ("-fno-exceptions", "-fno-rtti", "-I/usr/include/eigen3")


@dataclass(frozen=True)
class Image:
    path: Path
    addresses: dict[str, int]
    sizes: dict[str, int]
    contents: dict[int, bytes]
    """Code, constants and initial data, by address."""

    @property
    def flash(self) -> int:
        return sum(map(len, self.contents.values()))


def link(
    target: Target,
    sources: Sequence[Path],
    entries: Sequence[str],
    output: Path,
    flags: Sequence[str] = (),
) -> Image:
    """Builds a program of whatever `entries` reach."""
    compiler = (target.compiler, *target.flags)
    objects = [output.with_suffix(f".{source.stem}.o") for source in sources]
    for source, object_file in zip(sources, objects, strict=True):
        language = CXX_FLAGS if source.suffix == ".cc" else ()
        run(*compiler, *C_FLAGS, *language, *flags, "-c", source, "-o", object_file)

    roots = [f"-Wl,--require-defined={entry}" for entry in entries]
    if target.architecture != "host":
        roots.append(f"-Wl,--entry={entries[0]}")
    run(*compiler, *target.link_flags, "-Wl,--gc-sections", *roots, *objects, "-lm", "-o", output)
    return _read(output)


def _read(path: Path) -> Image:
    with path.open("rb") as file:
        elf = ELFFile(file)
        symbols = list(elf.get_section_by_name(".symtab").iter_symbols())
        contents = {
            section["sh_addr"]: section.data()
            for section in elf.iter_sections()
            if section["sh_flags"] & SH_FLAGS.SHF_ALLOC
            and section["sh_type"] != "SHT_NOBITS"
            and section["sh_size"] > 0
            and section.name != ".eh_frame"  # x86-64's unwinding tables are not the filter's
        }
    return Image(
        path,
        addresses={symbol.name: symbol["st_value"] for symbol in symbols},
        sizes={symbol.name: symbol["st_size"] for symbol in symbols},
        contents=contents,
    )
