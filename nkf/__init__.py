"""A compiler from physics to state estimators.

The public Python surface is the names below, and `nkf.plugin` for authors of estimators.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from nkf.description import Status
    from nkf.diagnostics import NkfError, NkfWarning
    from nkf.host.filter import Filter, Replay, compile

__all__ = ["Filter", "NkfError", "NkfWarning", "Replay", "Status", "compile"]

_HOMES = {"Status": "description", "NkfError": "diagnostics", "NkfWarning": "diagnostics"}


def __getattr__(name: str) -> Any:
    """Imports on first use, so that the command line does not pay for numpy."""
    if name not in __all__:
        raise AttributeError(f"module 'nkf' has no attribute '{name}'")
    return getattr(import_module(f"nkf.{_HOMES.get(name, 'host.filter')}"), name)
