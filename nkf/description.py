"""What a filter's users see: its variables, sensors, noise sources, storage and functions.

The description travels in the IR as plain dictionary attributes, so it survives printing and any
MLIR tool can read past it. A field at its default is left out, which lets later versions add more.
"""

from __future__ import annotations

import dataclasses
import functools
import types
import typing
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, Literal, TypeVar

from xdsl.dialects.builtin import (
    AnyFloat,
    ArrayAttr,
    DictionaryAttr,
    FloatAttr,
    IntegerAttr,
    ModuleOp,
    StringAttr,
    f32,
    f64,
    i64,
)
from xdsl.ir import Attribute, Operation

from nkf.diagnostics import error
from nkf.dialects.base import span_of

DEFAULT_PREFIX = "filter"


class Status(IntEnum):
    """What a call into a generated filter returns. A call that fails changes no estimate."""

    OK = 0
    BAD_STEP = 1
    BAD_READING = 2
    BAD_ARGUMENT = 3
    NOT_FINITE = 4
    SINGULAR = 5
    REJECTED = 6
    RECOVERED = 7

    @property
    def meaning(self) -> str:
        return _MEANINGS[self]


_MEANINGS = {
    Status.OK: "success",
    Status.BAD_STEP: "the step is negative, infinite or NaN",
    Status.BAD_READING: "a reading is infinite",
    Status.BAD_ARGUMENT: "a state, covariance, variance or index is not valid",
    Status.NOT_FINITE: "the model gives an infinity or NaN for this state and these arguments",
    Status.SINGULAR: "the variance of an innovation is zero, negative or undefined",
    Status.REJECTED: "the gate took the reading for an outlier",
    Status.RECOVERED: "the step was taken, after repairing the covariance",
}


@dataclass(frozen=True)
class Settings:
    """The options that hold for every estimator."""

    precision: Literal["f64", "f32"] = "f64"
    gate: float | None = None
    wrap: bool = True
    dense: bool = False
    main: bool = False
    prefix: str = DEFAULT_PREFIX

    @property
    def real(self) -> AnyFloat:
        return f32 if self.precision == "f32" else f64


@dataclass(frozen=True)
class Variable:
    name: str
    unit: str
    dimension: str
    size: int = 1
    kind: str = ""
    """`angle`, `time`, `step`, the name of a manifold such as `orientation`, or nothing."""
    origin: tuple[float, ...] = ()
    """Only for a variable on a manifold."""
    lost_freedom: int = 0
    unused: bool = False
    """An extra that its model never reads."""
    counts_turns: bool = False
    """An angle state for which a whole turn makes a difference."""
    erasures: tuple[float, ...] = ()
    """The erasure tokens of a reading's components."""

    @property
    def is_direction(self) -> bool:
        return self.kind == "angle" and not self.counts_turns

    @property
    def freedom(self) -> int:
        """How many rows of a covariance it takes."""
        return self.size - self.lost_freedom

    def labels(self, count: int | None = None) -> list[str]:
        """A name for each component, as in a log's header."""
        count = self.size if count is None else count
        return [self.name] if self.size == 1 else [f"{self.name}_{i}" for i in range(count)]


def component_labels(variables: tuple[Variable, ...]) -> list[str]:
    return [label for variable in variables for label in variable.labels()]


def freedom_labels(variables: tuple[Variable, ...]) -> list[str]:
    return [label for variable in variables for label in variable.labels(variable.freedom)]


@dataclass(frozen=True)
class Noise:
    """A noise source with a number that firmware can change."""

    name: str
    invariant: str
    value: float
    unit: str
    role: Literal["variance", "density", "factor"] = "variance"
    """A `factor` multiplies a variance that depends on states or extras."""
    text: str = ""
    """Newton source for it, with a slot for each number, as `physics.noise` describes."""
    has_variance: bool = True
    """False for a tail as heavy as Cauchy's, where the number is the squared scale."""


@dataclass(frozen=True)
class Invariant:
    """The process, or one measurement."""

    name: str
    extras: tuple[Variable, ...] = ()
    readings: tuple[Variable, ...] = ()
    linear: bool = False


@dataclass(frozen=True)
class Field:
    """An array in the filter's state structure."""

    name: str
    shape: tuple[int, ...]
    doc: str
    element: Literal["real", "uint32_t", "int"] = "real"


@dataclass(frozen=True)
class Interface:
    estimator: str
    states: tuple[Variable, ...]
    process: Invariant
    sensors: tuple[Invariant, ...]
    noises: tuple[Noise, ...] = ()
    fields: tuple[Field, ...] = ()
    settings: Settings = Settings()


@dataclass(frozen=True)
class Parameter:
    name: str
    doc: str = ""
    extents: tuple[str, ...] = ()
    """Enumerators to write in place of an array's sizes."""
    writable: bool = False
    enumeration: str = ""


@dataclass(frozen=True)
class Signature:
    """A function of the C file. In the IR it takes every field, and then these parameters."""

    doc: str
    parameters: tuple[Parameter, ...] = ()
    reads_only: bool = False
    rate: Literal["every step", "often", "seldom"] = "often"
    """How often it runs, which decides between speed and size."""
    public: bool = True


_Record = TypeVar("_Record")
_INTERFACE_KEY = "nkf.interface"
_SIGNATURE_KEY = "nkf.signature"


def to_attribute(value: Any) -> Attribute:
    match value:
        case bool():
            return IntegerAttr.from_bool(value)
        case int():
            return IntegerAttr(value, i64)
        case float():
            return FloatAttr(value, f64)
        case str():
            return StringAttr(value)
        case tuple():
            return ArrayAttr(map(to_attribute, value))
        case _:
            fields = [(f, getattr(value, f.name)) for f in dataclasses.fields(value)]
            return DictionaryAttr({f.name: to_attribute(v) for f, v in fields if v != f.default})


_field_types = functools.cache(typing.get_type_hints)


def _decode(kind: Any, attribute: Attribute) -> Any:
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    match attribute:
        case _ if origin is types.UnionType:
            return _decode(arguments[0], attribute)
        case StringAttr() if kind is str or (origin is Literal and attribute.data in arguments):
            return attribute.data
        case IntegerAttr() if kind in (int, bool):
            return kind(attribute.value.data)
        case FloatAttr() if kind is float:
            return attribute.value.data
        case ArrayAttr() if origin is tuple:
            return tuple(_decode(arguments[0], item) for item in attribute)
        case DictionaryAttr() if isinstance(kind, type) and dataclasses.is_dataclass(kind):
            fields = _field_types(kind)
            if unknown := attribute.data.keys() - fields.keys():
                raise TypeError(f"unknown key '{min(unknown)}'")
            return kind(**{k: _decode(fields[k], v) for k, v in attribute.data.items()})
        case _:
            raise TypeError(f"unexpected value {attribute}")


def from_attribute(kind: type[_Record], attribute: Attribute, holder: Operation) -> _Record:
    try:
        return _decode(kind, attribute)
    except TypeError as fault:
        raise error(f"malformed {kind.__name__.lower()}: {fault}", span_of(holder)) from None


def interface_of(module: ModuleOp) -> Interface | None:
    attribute = module.attributes.get(_INTERFACE_KEY)
    return None if attribute is None else from_attribute(Interface, attribute, module)


def set_interface(module: ModuleOp, interface: Interface) -> None:
    module.attributes[_INTERFACE_KEY] = to_attribute(interface)


def signature_of(function: Operation) -> Signature | None:
    attribute = function.attributes.get(_SIGNATURE_KEY)
    return None if attribute is None else from_attribute(Signature, attribute, function)


def set_signature(function: Operation, signature: Signature) -> None:
    function.attributes[_SIGNATURE_KEY] = to_attribute(signature)
