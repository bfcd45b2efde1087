"""Records the options that hold for every estimator."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Literal

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.passes import ModulePass

from nkf.description import DEFAULT_PREFIX, Settings, to_attribute
from nkf.diagnostics import UsageError
from nkf.dialects import physics

_HEADERS = r"nkf_.*|math|float|std(int|io|lib|def)|string|features"


def check_settings(settings: Settings) -> None:
    prefix = settings.prefix
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,63}", prefix):
        help = "use a letter, and then letters, digits and underscores"
        raise UsageError(f"the prefix '{prefix}' is not a C identifier", help)
    if re.fullmatch(_HEADERS, prefix.lower()):
        raise UsageError(f"the prefix '{prefix}' would hide a header that the filter needs")
    if settings.gate is not None and not 0 < settings.gate < 1:
        raise UsageError("the gate is a probability between 0 and 1, such as 0.999")


@dataclass(frozen=True)
class ConfigurePass(ModulePass):
    """Records on `physics.system` the options of `nkf build` that every estimator obeys."""

    name = "nkf-configure"

    precision: Literal["f64", "f32"] = "f64"
    gate: float | None = None
    wrap: bool = True
    dense: bool = False
    main: bool = False
    prefix: str = DEFAULT_PREFIX

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        settings = Settings(
            self.precision, self.gate, self.wrap, self.dense, self.main, self.prefix
        )
        check_settings(settings)
        for system in op.ops:
            if isinstance(system, physics.SystemOp):
                system.properties["settings"] = to_attribute(settings)
