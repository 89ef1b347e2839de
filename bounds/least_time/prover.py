"""What the `exact` method calls for least time."""

import math
import time
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from itertools import takewhile

from ...core.incumbent import Check, Incumbent
from ...core.network import Network
from ...instances.problem import Instance
from ..timing.timed_network import TimedNetwork, job_counts, timed_network
from ..vehicle_routes.tree import METHOD as ROUTES
from ..vehicle_routes.tree import RouteTree
from .deepening import deepen
from .job_sets import Coding, coding_of, count_sets
from .schedules import METHOD
from .workloads import TooManyWorkloads

_TURN = 0.05  # Seconds.
_MOST_TASKS, _MOST_TERMINALS = 200, 300
_MOST_SEARCHED_JOBS = 120
# The sets of jobs that one vehicle might do: so few that the search needs no bound, and too many to list.
_FEW_SETS, _MOST_SETS = 20_000, 20_000_000


class LeastTime:
    """Offers plans and bounds to the incumbent, a moment at a time. It does nothing for least cost."""

    def __init__(self, incumbent: Incumbent) -> None:
        self._incumbent = incumbent
        self._work = self._prove(lambda: incumbent.finished) if incumbent.network.timed else iter(())
        self._worked = 0.0

    def is_due(self, proving_seconds: float) -> bool:
        """Whether this has had less than its share of the time for bounds. The share grows while it leads."""
        share = 0.75 if self._incumbent.network.vehicles > 1 else 0.3
        leads = self._incumbent.bound_method in (METHOD, ROUTES)
        return self._worked <= (0.92 if leads else share) * proving_seconds

    def step(self) -> bool:
        """Do a moment's work. Returns false once there is no more to do."""
        began = time.monotonic()
        busy = any(time.monotonic() > began + _TURN or self._incumbent.finished for _ in self._work)
        self._worked += time.monotonic() - began
        return busy

    def _prove(self, should_stop: Check) -> Iterator[None]:
        incumbent, network = self._incumbent, self._incumbent.network
        if network.terminal_count > _MOST_TERMINALS or network.task_count > _MOST_TASKS:
            return
        timed, counts = timed_network(network), job_counts(network)
        coding = coding_of(counts) if counts.sum() <= _MOST_SEARCHED_JOBS else None
        search = iter(()) if coding is None else _search(incumbent, timed, coding, should_stop)
        sets = count_sets(counts, int(counts.sum()) // timed.vehicles) if coding else math.inf
        if sets <= _FEW_SETS:
            yield from search
        if timed.vehicles > 1 and not incumbent.proven:
            tree = RouteTree(incumbent, timed)
            routes = tree.rounds()
            yield from takewhile(lambda _: not tree.has_branched, routes)
            yield from _in_turns([routes, search] if sets <= _MOST_SETS else [routes])
        elif sets <= _MOST_SETS:
            yield from search


def _search(incumbent: Incumbent, timed: TimedNetwork, coding: Coding, should_stop: Check) -> Iterator[None]:
    with suppress(TooManyWorkloads):
        yield from deepen(incumbent, timed, coding, should_stop)


def _in_turns(works: list[Iterator[None]]) -> Iterator[None]:
    """Each has an equal share of the time, for as long as it has anything to do."""
    spent = dict.fromkeys(works, 0.0)
    while spent:
        work, began = min(spent, key=spent.__getitem__), time.thread_time()
        if next(work, True):
            del spent[work]
        else:
            spent[work] += time.thread_time() - began
        yield


@cache
def warm_up() -> None:
    """Compile or load the kernels, on a tiny instance."""
    roads = [{"from": "hub", "to": str(spoke), "length": 1, "debris": 1} for spoke in range(9)]
    fields = {"depot": "hub", "objective": "time", "fleet": {"capacity": 9}, "roads": roads}
    network = Network(Instance.model_validate(fields))
    prover, incumbent = LeastTime(Incumbent(network)), Incumbent(network)
    while prover.step():
        pass
    any(incumbent.lower > 0 for _ in RouteTree(incumbent, timed_network(network)).rounds())
