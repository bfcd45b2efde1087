"""The name and unit in one cell of a header."""

import re
from dataclasses import dataclass

from nkf.host.logs.channels import TIME_NAMES

_NAME_AND_UNIT = re.compile(r"([^\[(]++)(?:\[([^\[\]]*+)\]|\((.*)\))")
_INDEX = re.compile(r"(?<=\w)\[(\d+|[wxyz])\]")
_WORD_BREAKS = re.compile(r"[\s_.\-]+")
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\u00ad"))
_FULL_WIDTH = {code + 0xFEE0: code for code in range(ord("!"), ord("~") + 1)}
_PLAIN_CHARACTERS = _INVISIBLE | _FULL_WIDTH

_SECONDS = r"[mnuµμ]?s(?:ecs?)?|(?:milli|micro|nano)?seconds?|millis|micros|nanos"
# 't_min' is more likely a minimum than minutes, so long units need the long names.
_TIME_WITH_UNIT = re.compile(
    rf"(t(?=[ _/]+(?:{_SECONDS})$)|time|timestamp)(?:[ _]in[ _]|[ _/.\-]*)"
    rf"({_SECONDS}|min|minutes|h|hours)",
    re.IGNORECASE,
)
_ANY_WITH_SECONDS = re.compile(rf"(.*[ _/.]|(?=millis|micros|nanos))({_SECONDS})", re.IGNORECASE)


@dataclass(frozen=True)
class Heading:
    index: int
    text: str
    """The whole cell, without stray spaces."""
    name: str
    unit: str
    key: str
    """The name as `loosely` spells it."""

    @staticmethod
    def parse(index: int, cell: str) -> "Heading":
        text = tidy(cell)
        name, unit = _INDEX.sub(r"_\1", text), ""
        if match := _NAME_AND_UNIT.fullmatch(name):
            name, unit = match[1].rstrip(" _"), (match[2] or match[3] or "").strip()
        return Heading(index, text, name, unit, loosely(name))

    @property
    def time_name(self) -> str | None:
        """`time` for `time` or `time_ms`, in the header's letter case. None if it is no time."""
        if self.key in TIME_NAMES or self.key == "time_stamp":
            return self.name
        match = _TIME_WITH_UNIT.fullmatch(self.name)
        return match[1] if match else None

    @property
    def time_unit(self) -> str:
        """The unit in brackets, or else the one that ends a name such as `time_ms`."""
        match = _TIME_WITH_UNIT.fullmatch(self.name) or _ANY_WITH_SECONDS.fullmatch(self.name)
        return self.unit or (match[2].lower() if match else "")


def tidy(text: str) -> str:
    """The text without stray spaces, invisible characters or the full-width forms of ASCII."""
    return " ".join(text.translate(_PLAIN_CHARACTERS).split())


def loosely(name: str) -> str:
    """One spelling for `gyro_z`, `Gyro Z` and `GYRO.Z`."""
    return _WORD_BREAKS.sub("_", name.casefold())


def without_brackets(cell: str) -> str:
    """A cell of the units row as a unit."""
    text = tidy(cell)
    if text[:1] + text[-1:] == "[]" or (text[:1] + text[-1:] == "()" and text.count("(") == 1):
        return text[1:-1].strip()
    return text
