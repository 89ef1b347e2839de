"""The benchmark harness, its reports and the table of records.

The names in `__all__` are the public interface. Each is imported on first use, because every run's process
imports this package, and needs none of them.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .harness.grid import run
    from .harness.run_table import load_runs
    from .report.page import write_report
    from .sets.fetching import fetch

__all__ = ["fetch", "load_runs", "run", "write_report"]

_HOMES = {
    "fetch": "sets.fetching",
    "load_runs": "harness.run_table",
    "run": "harness.grid",
    "write_report": "report.page",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
