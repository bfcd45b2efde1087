"""Gives every public thing, and every local, a C name that clashes with nothing."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import accumulate

from nkf.description import DEFAULT_PREFIX, Interface, Invariant, Status, Variable
from nkf.naming import ascii_name

_RESERVED = frozenset(
    """
    alignas alignof and and_eq asm assert auto bitand bitor bool break case catch char char8_t
    char16_t char32_t class co_await co_return co_yield compl complex concept const const_cast
    consteval constexpr constinit continue decltype default delete do double dynamic_cast else enum
    errno explicit export extern false far float for friend goto i386 if imaginary inline int linux
    long major math_errhandling minor mutable namespace near new noexcept noreturn not not_eq
    nullptr offsetof operator or or_eq private protected public register reinterpret_cast requires
    restrict return self short signed sizeof small static static_assert static_cast stderr stdin
    stdout struct sun switch template this thread_local throw true try typedef typeid typename
    typeof typeof_unqual union unix unsigned using virtual void volatile wchar_t while xor xor_eq
    I PI
    """.split()  # noqa: SIM905
)
_LIBM = "a?(sin|cos|tan)h?|atan2|exp|log(2|10)?|pow|sqrt|fabs|is(nan|inf|finite)|signbit"
_TAKEN_BY_C = re.compile(
    rf"""
      ({_LIBM})f?                          # functions that generated code calls
    | \w+_t | (?i:nkf)_\w* | _\w* | \w*__\w*
    | (?=\w{{3}})[A-Z][A-Z0-9_]*             # could be a macro in any header
    | M_(PI|E|LN|LOG|SQRT|[12]_)\w* | L_(tmpnam|ctermid|cuserid) | P_tmpdir
    """,
    re.VERBOSE,
)


class Scope:
    """Hands out names that are not in use."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self.taken = set(taken)
        self._numbers: dict[str, int] = {}

    def claim(self, name: str) -> str:
        candidate = name
        while candidate in self.taken:
            self._numbers[name] = self._numbers.get(name, 1) + 1
            candidate = f"{name}_{self._numbers[name]}".replace("__", "_")
        self.taken.add(candidate)
        return candidate

    def local(self, wish: str) -> str:
        """A variable's name: the wish, marked with an underscore if C has a use for it."""
        name = re.sub(r"_+", "_", ascii_name(wish)).strip("_") or "v"
        if name[0].isdigit() or name.lower().startswith("nkf_"):
            name = f"v{name}"
        return self.claim(f"{name}_" if name in _RESERVED or _TAKEN_BY_C.fullmatch(name) else name)


class ApiNames:
    """The public names of one filter.

    With a prefix other than `filter`, `filterInit` becomes `imuInit`, `CoreState` becomes
    `imuCoreState`, and `STATE_x_0` becomes `imu_STATE_x_0`.
    """

    def __init__(self, interface: Interface) -> None:
        self.interface = interface
        self.prefix = interface.settings.prefix
        self.scope = Scope()
        self._names: dict[tuple[str, ...], str] = {}
        self.real = self.function("filterReal")
        self.status = self.function("filterStatus")
        stem = "" if self.prefix == DEFAULT_PREFIX else self.prefix
        self.structure = self.scope.claim(f"{stem}CoreState")
        for group in ("STATE", "COVARIANCE", "MEASURE", "NOISE"):
            self.constant(f"{group}_DIMENSION")
        for status in Status:
            self.status_code(status)
        self._readings = self._name_readings()

    def _claim(self, key: tuple[str, ...], name: str) -> str:
        if key not in self._names:
            self._names[key] = self.scope.claim(ascii_name(name))
        return self._names[key]

    def function(self, symbol: str) -> str:
        """For a symbol of the IR, such as `filterInit`."""
        return self._claim(("function", symbol), self.prefix + symbol.removeprefix(DEFAULT_PREFIX))

    def constant(self, name: str, *identity: str) -> str:
        start = "" if self.prefix == DEFAULT_PREFIX else f"{self.prefix}_"
        return self._claim(("constant", name, *identity), start + name)

    def field(self, name: str) -> str:
        return self._claim(("field", name), f"{name}_" if name in _RESERVED else name)

    def status_code(self, status: Status) -> str:
        return self.constant(f"FILTER_{status.name}")

    def components(self, group: str, variable: Variable, count: int) -> list[str]:
        return [self.constant(f"{group}_{variable.name}_{i}", variable.name) for i in range(count)]

    def noise(self, name: str) -> str:
        return self.constant(f"NOISE_{name}", "source")

    def readings(self, sensor: Invariant) -> list[tuple[str, Variable]]:
        """The enumerator of each entry of a sensor's Z."""
        return self._readings[sensor.name]

    def _name_readings(self) -> dict[str, list[tuple[str, Variable]]]:
        """A shared reading gets its sensor's name too, so that no index can serve the wrong one."""
        starts: dict[str, set[int]] = {}
        for sensor in self.interface.sensors:
            offsets = accumulate((variable.size for variable in sensor.readings), initial=0)
            for variable, offset in zip(sensor.readings, offsets, strict=False):
                starts.setdefault(variable.name, set()).add(offset)
        plain = {name for name, offsets in starts.items() if len(offsets) == 1}
        named: dict[str, list[tuple[str, Variable]]] = {}
        for sensor in self.interface.sensors:
            named[sensor.name] = []
            for variable in sensor.readings:
                group = "MEASURE" if variable.name in plain else f"MEASURE_{sensor.name}"
                plain.discard(variable.name)
                names = self.components(group, variable, variable.size)
                named[sensor.name] += [(name, variable) for name in names]
        return named

    def update(self, sensor: Invariant) -> str:
        return self.function(f"filterUpdate_{sensor.name}")
