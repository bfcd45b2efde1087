"""A checked model with the options to build it, from which any number of filters can be lowered."""

from __future__ import annotations

import gc
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp

from nkf.diagnostics import NkfWarning, Span
from nkf.estimator.base import Estimator
from nkf.estimator.registry import find_estimator
from nkf.lowering.pipeline import Pipeline
from nkf.newton.importer import import_program, invariants_of, read_model
from nkf.selection import Selection


@contextmanager
def without_collector() -> Iterator[None]:
    """IR is many long-lived objects, and looking for cycles among them only takes time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@contextmanager
def quietly() -> Iterator[None]:
    """For lowering a model again, when its warnings have been shown."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", NkfWarning)
        yield


@dataclass(frozen=True)
class Project:
    physics: ModuleOp
    pipeline: Pipeline
    files: tuple[Path, ...]
    """The model, and everything that it includes."""

    @staticmethod
    def open(
        model: Path,
        include: Sequence[Path] = (),
        dimensions: str = "error",
        content: bytes | None = None,
        **options: Any,
    ) -> Project:
        """`options` are those of `Pipeline`."""
        pipeline = Pipeline(**options)
        with without_collector():
            program = read_model(model, include, content)
            asked = Selection(pipeline.process, pipeline.measurements)
            selection = asked.complete(invariants_of(program), Span(program.name, 1, text=""))
            physics = import_program(program, selection, dimensions != "warn")
        return Project(physics, pipeline, tuple(program.files))

    def with_options(self, **changes: Any) -> Project:
        return replace(self, pipeline=replace(self.pipeline, **changes))

    @property
    def estimator(self) -> Estimator:
        return find_estimator(self.pipeline.estimator, self.pipeline.options)

    def lower(self, estimator: Estimator | None = None) -> ModuleOp:
        """The filter in the upstream dialects, ready for the C printer."""
        with without_collector():
            module = self.physics.clone()
            self.pipeline.apply_with(estimator or self.estimator, Context(), module)
        return module
