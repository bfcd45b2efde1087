"""Turns the names in a model, which may use any alphabet, into ASCII identifiers."""

import functools
import re
import unicodedata
from collections.abc import Container

_GREEK = re.compile(r"GREEK (SMALL|CAPITAL) LETTER (?:FINAL )?(\w+)")


def _spell(character: str) -> str:
    if character.isascii():
        return character if character.isalnum() else "_"
    if unicodedata.combining(character):
        return ""
    if greek := _GREEK.match(unicodedata.name(character, "")):
        return greek[2].lower() if greek[1] == "SMALL" else greek[2].capitalize()
    return f"u{ord(character):04x}"


@functools.lru_cache(maxsize=4096)
def ascii_name(name: str) -> str:
    """Only letters, digits and underscores, with no digit first: `θ₁` becomes `theta1`."""
    if name.isascii() and name.isidentifier():
        return name
    spelt = "".join(map(_spell, unicodedata.normalize("NFKD", name)))
    return spelt if spelt.isidentifier() else f"v{spelt}"


def value_hint(name: str) -> str:
    """A name that survives printing. xDSL reads a final `_2` as its own numbering."""
    return re.sub(r"(?<=.)_+(?=\d)", "", ascii_name(name).lstrip("_").lstrip("0123456789") or "v")


def unused_name(name: str, taken: Container[str]) -> str:
    """The name itself, or else the first of `name_2`, `name_3`, ... that is free."""
    candidate, number = name, 1
    while candidate in taken:
        number += 1
        candidate = f"{name}_{number}"
    return candidate
