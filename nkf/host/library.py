"""A filter's C, compiled and loaded."""

from __future__ import annotations

import ctypes
import threading
import time
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from xdsl.dialects.builtin import ModuleOp

from nkf.description import Status, interface_of
from nkf.emit.names import ApiNames
from nkf.emit.source import write_files
from nkf.host.bridge import model_starts, width, write_bridge
from nkf.host.toolchain import load_library

Array = NDArray[np.float64]
NOT_CALLED = -1
_STATES_ON_A_USUAL_STACK = 128
_BURST_SECONDS = 0.1
"""Python sees Ctrl-C only between calls into C, so a replay makes many of about this length."""


def _pointer(array: NDArray[Any] | None) -> ctypes.c_void_p:
    return ctypes.c_void_p(None if array is None else array.ctypes.data)


@dataclass(frozen=True)
class Trace:
    """What a replay gives, with a row for each of its rows. What was not asked for is empty."""

    status: NDArray[np.int8]
    """Of the process and each sensor; `NOT_CALLED` where there was nothing to do."""
    statistics: Array
    """For each sensor: NIS, the number of readings used, and the log determinant of S."""
    states: Array
    variances: Array
    covariances: Array
    prior_states: Array
    prior_covariances: Array
    innovations: Array
    """For each sensor, made independent and of unit variance; zero where not measured."""


class Library:
    """One filter's code, and one instance of its structure."""

    def __init__(self, module: ModuleOp) -> None:
        interface = interface_of(module)
        assert interface is not None
        self.interface = interface
        self.files = write_files(module)
        self.names = ApiNames(interface)
        self.starts = model_starts(interface)
        self.size = width(interface.states)
        self.freedom = sum(variable.freedom for variable in interface.states)
        self.real = np.float32 if interface.settings.precision == "f32" else np.float64
        self._c = load_library(self.files | write_bridge(interface))
        self._c.host_size.restype = self._c.host_write_rows.restype = ctypes.c_size_t
        self.bytes: int = self._c.host_size()
        self._memory = np.zeros(self.bytes // 8 + 1, np.float64)
        self._self = _pointer(self._memory)
        self._burst = 1

    def __copy__(self) -> Library:
        """Another instance of the structure, with the same code."""
        twin, memory = object.__new__(Library), self._memory.copy()
        vars(twin).update(vars(self), _memory=memory, _self=_pointer(memory))
        return twin

    def _run(self, function: Callable[..., Any], *arguments: object) -> Any:
        """A large filter keeps several matrices on the stack, more than a thread usually has."""
        if self.freedom <= _STATES_ON_A_USUAL_STACK:
            return function(*arguments)
        usual = threading.stack_size((self.freedom**2 * 8 * 64 >> 20 << 20) + (16 << 20))
        try:
            with ThreadPoolExecutor(1) as pool:
                return pool.submit(function, *arguments).result()
        finally:
            threading.stack_size(usual)

    def function(self, name: str) -> Any:
        """`filter<name>`."""
        return getattr(self._c, self.names.function(f"filter{name}"))

    def call(self, name: str, *arrays: ArrayLike) -> Status:
        """A function that takes arrays of numbers and gives a status."""
        with np.errstate(over="ignore"):
            kept = [np.ascontiguousarray(array, self.real) for array in arrays]
        return Status(self._run(self.function(name), self._self, *map(_pointer, kept)))

    def seed(self, number: int) -> None:
        """For an estimator that has a `filterSeed`."""
        if hasattr(self._c, self.names.function("filterSeed")):
            self._run(self.function("Seed"), self._self, ctypes.c_int(number))

    def set_noise(self, values: Mapping[str, float]) -> Status:
        names = [noise.name for noise in self.interface.noises]
        real = ctypes.c_float if self.real is np.float32 else ctypes.c_double
        function = self.function("SetNoise")
        results = [function(self._self, names.index(n), real(v)) for n, v in values.items()]
        return Status(max(results, default=0))

    def step(self, model: int, arguments: ArrayLike) -> Status:
        """Predict, for model 0, or update. The arguments are its readings and then its extras."""
        row = np.ascontiguousarray(arguments, np.float64)
        assert row.shape == (self.starts[model + 1] - self.starts[model],)
        return Status(self._run(self._c.host_step, self._self, model, _pointer(row)))

    @property
    def state(self) -> Array:
        return self._memory.view(self.real)[: self.size].astype(np.float64)

    @property
    def covariance(self) -> Array:
        out = np.empty((self.freedom, self.freedom), self.real)
        self._run(self.function("Covariance"), self._self, _pointer(out))
        return out.astype(np.float64)

    @property
    def innovation(self) -> float:
        function = self.function("Innovation")
        function.restype = ctypes.c_float if self.real is np.float32 else ctypes.c_double
        return function(self._self)

    def replay(
        self,
        steps: Array,
        arguments: Array,
        *wanted: str,
        on_progress: Callable[[float], None] | None = None,
    ) -> Trace:
        """Run the row loop. `wanted` names the fields of `Trace` to fill, besides the first two."""
        steps = np.ascontiguousarray(steps, float)
        arguments = np.ascontiguousarray(arguments, float)
        rows, sensors, n, f = len(steps), len(self.interface.sensors), self.size, self.freedom
        assert arguments.shape == (rows, self.starts[-1])
        longest = max(sum(z.freedom for z in s.readings) for s in self.interface.sensors)
        shapes = {
            "states": (n,),
            "variances": (f,),
            "covariances": (f, f),
            "prior_states": (n,),
            "prior_covariances": (f, f),
            "innovations": (sensors, longest),
        }
        optional = [np.zeros((rows * (name in wanted), *shape)) for name, shape in shapes.items()]
        status, statistics = np.empty((rows, 1 + sensors), np.int8), np.zeros((rows, sensors, 3))
        pointers = [
            _pointer(array if len(array) else None) for array in (status, statistics, *optional)
        ]
        outputs, scratch = (ctypes.c_void_p * len(pointers))(*pointers), np.empty((f, f))
        tables = (_pointer(steps), _pointer(arguments), outputs, _pointer(scratch))
        done = 0
        while done < rows:
            end, began = min(done + self._burst, rows), time.monotonic()
            self._run(self._c.host_replay, self._self, *map(ctypes.c_long, (done, end)), *tables)
            if end - done == self._burst and time.monotonic() - began < _BURST_SECONDS:
                self._burst *= 2
            done = end
            if on_progress:
                on_progress(done / rows)
        return Trace(status, statistics, *optional)

    def map(self, name: str, rows: Array, out_width: int, fed_back: int = 0) -> Array:
        """Call `filter<name>(self, in, out)` on each row, as `host_map` describes."""
        rows, out = np.array(rows, np.float64, order="C"), np.empty((len(rows), out_width))
        sizes = (_pointer(rows), rows.shape[1], _pointer(out), out_width, fed_back)
        count = ctypes.c_long(len(rows))
        self._run(self._c.host_map, self.function(name), self._self, count, *sizes)
        return out

    def format_rows(self, origin: int, times: Array, values: Array) -> bytes:
        """Lines of CSV, with every digit that the filter's precision has."""
        times, values = np.ascontiguousarray(times, float), np.ascontiguousarray(values, float)
        text = np.empty(32 * len(times) * (values.shape[1] + 2), np.uint8)
        digits = 9 if self.real is np.float32 else 17
        clock = ctypes.c_long(len(times)), ctypes.c_longlong(origin), _pointer(times)
        numbers = _pointer(values), values.shape[1], digits
        length = self._c.host_write_rows(_pointer(text), *clock, *numbers)
        return text[:length].tobytes()
