"""What goes into a run's process and what comes out of it. Neither names a path, so both can travel."""

import os
import platform
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any, Literal

import psutil

from ...instances.files.documents import Record
from ...instances.problem import Instance
from .methods import Method

# The files of a job's scratch folder. The clock file exists while the job is held to its time limit.
JOB_FILE, ANSWER_FILE, CLOCK_FILE, LOG_FILE = "job.json", "answer.json", "clock", "log.txt"

BOUND = Method(name="bound", kind="built-in", target="bound")
BOUND_BY_STAGE = Method(name="bound-by-stage", kind="built-in", target="bound-by-stage")

_PACKAGES = ("clearway", "highspy", "pyomo", "numba", "numpy", "scipy", "pyvrp")


class Job(Record):
    """One method on one instance. A `rehearsal` only loads the method, and compiles what it needs."""

    instance: Instance
    method: Method
    time_limit: float
    seed: int = 0
    threads: int = 1
    rehearsal: bool = False

    @property
    def rules(self) -> dict[str, Any]:
        """The instance's fields that decide which code a method needs."""
        return {name: getattr(self.instance, name) for name in ("access", "objective", "full_loads")}

    @property
    def allowed_seconds(self) -> float:
        """A longer run is an overrun. A bound competes with nothing, so it may be late."""
        if self.method in (BOUND, BOUND_BY_STAGE):
            return 2 * self.time_limit + 30
        return self.time_limit + max(0.1 * self.time_limit, 2.0)


class Machine(Record):
    """Where a job ran, and with which versions."""

    processor: str
    cores: int
    memory_gb: int
    system: str
    versions: dict[str, str]

    def __str__(self) -> str:
        versions = ", ".join(f"{name} {version}" for name, version in self.versions.items())
        return f"{self.processor}, {self.cores} logical cores, {self.memory_gb} GB, {self.system}; {versions}"


class Answer(Record):
    """What a job's process claims. `plans` are unchecked, each with the second at which it was found."""

    seconds: float = 0.0
    plans: tuple[tuple[float, Any], ...] = ()
    result: dict[str, Any] | None = None
    stages: dict[str, float] | None = None
    failure: Literal["crash", "overrun", "illegal"] | None = None
    cause: str | None = None
    log: str = ""
    machine: Machine | None = None


@cache
def this_machine() -> Machine:
    versions = {"Python": platform.python_version()}
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    return Machine(
        processor=_processor(),
        cores=os.cpu_count() or 1,
        memory_gb=round(psutil.virtual_memory().total / 2**30),
        system=f"{platform.system()} {platform.machine()}",
        versions=versions,
    )


def _processor() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text(encoding="utf-8").splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
