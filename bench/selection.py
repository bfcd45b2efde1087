"""What the command line asks for."""

import sys
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol, TypeVar


class Named(Protocol):
    @property
    def name(self) -> str: ...


Item = TypeVar("Item", bound=Named)


@dataclass(frozen=True)
class Selection:
    build: Path
    fresh: bool
    model_names: tuple[str, ...]
    target_names: tuple[str, ...]
    contender_names: tuple[str, ...]

    def models(self, offered: Iterable[Item]) -> list[Item]:
        return _chosen(offered, self.model_names)

    def targets(self, offered: Iterable[Item]) -> list[Item]:
        return _chosen(offered, self.target_names)

    def contenders(self, offered: Iterable[Item]) -> list[Item]:
        return _chosen(offered, self.contender_names)


def _chosen(offered: Iterable[Item], names: tuple[str, ...]) -> list[Item]:
    return [item for item in offered if not names or item.name in names]


def announce(work: object) -> None:
    """Shows progress, apart from the tables on standard output."""
    print(f"measuring {work}", file=sys.stderr, flush=True)
