"""The dashboard and the command. From Python, start at `load` and `rank`, or at `audit` for a log."""

import importlib
from typing import TYPE_CHECKING, Any

from . import old_names

if TYPE_CHECKING:
    from .data.loading import load
    from .output.audits import Audit, audit
    from .output.frames import Ranking, rank

__all__ = ["Audit", "Ranking", "audit", "load", "rank"]
_HOMES = {
    "Ranking": ".output.frames",
    "load": ".data.loading",
    "rank": ".output.frames",
    "Audit": ".output.audits",
    "audit": ".output.audits",
}

old_names.install()


def __getattr__(name: str) -> Any:
    """Import a public name on first use, so that the command starts without pandas."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(_HOMES[name], __name__), name)
