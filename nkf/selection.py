"""Which invariants of a model are its process and its measurements."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from xdsl.dialects.builtin import ModuleOp

from nkf.description import from_attribute, to_attribute
from nkf.diagnostics import Span, did_you_mean, error, listed, warn

_KEY = "physics.selection"
_NEARLY_MEASURE = re.compile(r"meas(ure(ment)?s?)?$", re.IGNORECASE)


@dataclass(frozen=True)
class Selection:
    process: str | None = None
    measurements: tuple[str, ...] = ()

    @staticmethod
    def recorded_in(module: ModuleOp) -> Selection:
        attribute = module.attributes.pop(_KEY, None)
        return Selection() if attribute is None else from_attribute(Selection, attribute, module)

    def record(self, module: ModuleOp) -> None:
        module.attributes[_KEY] = to_attribute(self)

    def complete(self, invariants: Sequence[str], where: Span | None) -> Selection:
        """Check the names that are given, and find the others by their endings."""
        if not invariants:
            raise error("the model has no invariants, so there is no filter to build", where)
        known = set(invariants)
        choices = f"the invariants are {listed(invariants)}"
        for name in (self.process, *self.measurements):
            if name is not None and name not in known:
                close = did_you_mean(name, invariants)
                help = f"{close} ({choices})" if close else choices
                raise error(f"there is no invariant '{name}'", where, help)

        def ending_in(word: str) -> list[str]:
            return [name for name in invariants if name == word or name.endswith(f"_{word}")]

        processes = [self.process] if self.process else ending_in("process")
        if len(processes) > 1:
            message = f"the process could be any of {listed(processes)}"
            raise error(message, where, "choose one with --process")
        if not processes:
            message = "no invariant is named 'process' or '*_process'"
            raise error(message, where, f"choose one with --process; {choices}")
        wanted = set(self.measurements) or set(ending_in("measure")) - set(processes)
        if not wanted:
            message = "no invariant is named 'measure' or '*_measure'"
            raise error(message, where, f"choose with --measurement; {choices}")
        for name in () if self.measurements else invariants:
            if name not in wanted and name != processes[0] and _NEARLY_MEASURE.search(name):
                help = "end its name in '_measure', or choose the sensors with --measurement"
                warn(f"'{name}' is not part of the filter", where, help)
        if processes[0] in wanted:
            raise error(f"'{processes[0]}' cannot be both the process and a measurement", where)
        return Selection(processes[0], tuple(name for name in invariants if name in wanted))
