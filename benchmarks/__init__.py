"""The benchmark harness, its reports and the table of records.

The names in `__all__` are the public interface. Each is imported on first use, because every run's process
imports this package, and needs none of them.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from clearway.benchmarks.fetching import fetch
    from clearway.benchmarks.frame import load_runs
    from clearway.benchmarks.harness import run
    from clearway.benchmarks.report import write_report

__all__ = ["fetch", "load_runs", "run", "write_report"]

_HOMES = {"fetch": "fetching", "load_runs": "frame", "run": "harness", "write_report": "report"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
