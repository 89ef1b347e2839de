"""How a run is to be made, and the checks on what a caller asks for."""

import math
import os
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, Literal, get_args

from ..heuristics.stopping import Stop
from ..instances.errors import InputError
from ..instances.problem import Instance
from ..plans.checker import check
from ..plans.plan import Plan, as_plan

Method = Literal["exact", "milp", "tabu", "search", "greedy"]

# Far apart, so that the threads of one seed never repeat those of another.
_SEED_STRIDE = 1_000_003


@dataclass(frozen=True)
class Settings:
    """How to run. Without `threads`, proofs take a second core if there is one, and searches take one."""

    method: Method | Literal["bound", "tabu+milp"] = "exact"
    seed: int = 0
    threads: int | None = None
    stop: Stop = Stop()  # noqa: RUF009
    needs_gap: bool = False

    @property
    def proves(self) -> bool:
        return self.method in ("exact", "bound")

    @property
    def seeds(self) -> list[int]:
        """One for each thread."""
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        threads = self.threads or (min(cores, 2) if self.proves else 1)
        return [self.seed + _SEED_STRIDE * thread for thread in range(threads)]


def check_method(method: str) -> None:
    if method not in get_args(Method):
        raise InputError(f"method: {method!r} is not one of {', '.join(get_args(Method))}")


def check_options(time_limit: float, seed: int, **counts: int | None) -> None:
    """Refuse a time limit, a seed, or a count such as `threads`, that makes no sense."""
    check_amounts(time_limit=time_limit)
    if not isinstance(seed, Integral) or not 0 <= seed < 2**32:
        raise InputError(f"seed: expected a whole number from 0 to {2**32 - 1}, found {seed!r}")
    for name, count in counts.items():
        if count is not None and (not isinstance(count, Integral) or count < 1):
            raise InputError(f"{name}: expected a whole number of at least 1, found {count!r}")


def check_amounts(**amounts: float | None) -> None:
    for name, amount in amounts.items():
        if amount is not None and (not isinstance(amount, Real) or math.isnan(amount) or amount < 0):
            raise InputError(f"{name}: expected a number of at least 0, found {amount!r}")


def legal_start(instance: Instance, start: Any) -> Plan:
    """The plan of a `start`, which is a plan, a result or the dictionary of either."""
    plan = as_plan(start, "start")
    if violations := check(instance, plan).violations:
        raise InputError(f"start: the plan is not legal: {'; '.join(violations[:5])}")
    return plan
