"""A model compiled by nkf, and called through the C API that firmware uses."""

import ctypes
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from differential.reference import Estimate, split
from nkf import Status
from nkf.emit.source import write_files
from nkf.host.project import Project, quietly
from nkf.host.toolchain import find_compiler

_STRICT = ["-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror"]
_SIZE = "\nconst int filter_bytes = sizeof(CoreState);\n"


class FaultError(Exception):
    """nkf has done something wrong."""


def open_project(model, options):
    with quietly():
        return Project.open(Path("model.nt"), content=model.text.encode(), **options)


def generate(model, options):
    """The C files, by name."""
    with quietly():
        return write_files(open_project(model, options).lower())


def _load(files, flags):
    with tempfile.TemporaryDirectory() as folder:
        for name, text in files.items():
            Path(folder, name).write_text(text + _SIZE * (name == "filter.c"), encoding="utf-8")
        command = [*find_compiler(), *_STRICT, *flags, "-pipe", "-fPIC", "-shared", "filter.c"]
        done = subprocess.run(
            [*command, "-o", "filter.so", "-lm"], cwd=folder, capture_output=True, text=True
        )
        if done.returncode:
            raise FaultError(f"the C does not compile cleanly:\n{done.stderr[:2000]}")
        return ctypes.CDLL(str(Path(folder, "filter.so")))


class CompiledFilter:
    def __init__(self, model, files, precision, flags):
        self.library = _load(files, flags)
        self.real = ctypes.c_float if precision == "f32" else ctypes.c_double
        self.library.filterInnovation.restype = self.library.filterVariance.restype = self.real
        self.size = sum(state.size for state in model.states)
        self.freedom = sum(state.freedom for state in model.states)
        # Ones in every bit are NaN, so a field that is read before it is written shows.
        length = ctypes.c_int.in_dll(self.library, "filter_bytes").value
        self.memory = ctypes.create_string_buffer(b"\xff" * length)

    def _array(self, numbers):
        flat = np.ravel(numbers)
        return (self.real * len(flat))(*flat)

    def _extras(self, invariant, extras):
        parts = split(invariant.extras, extras)
        return [self._array(part) if v.size > 1 else self.real(*part) for v, part in parts]

    def rounded(self, numbers):
        return np.array(numbers, self.real).astype(float)

    def init(self, state, covariance):
        arrays = self._array(state), self._array(covariance)
        return Status(self.library.filterInit(self.memory, *arrays))

    def predict(self, process, extras):
        return Status(self.library.filterPredict(self.memory, *self._extras(process, extras)))

    def update(self, sensor, extras, readings):
        function = getattr(self.library, f"filterUpdate_{sensor.name}")
        return Status(function(self.memory, self._array(readings), *self._extras(sensor, extras)))

    @property
    def estimate(self):
        covariance = self._array(np.full(self.freedom**2, np.nan))
        self.library.filterCovariance(self.memory, covariance)
        return Estimate(
            np.frombuffer(self.memory, self.real, self.size).astype(float),
            np.array(covariance, float).reshape(self.freedom, self.freedom),
            self.library.filterInnovation(self.memory),
        )

    @property
    def variances(self):
        return np.array([self.library.filterVariance(self.memory, i) for i in range(self.freedom)])
