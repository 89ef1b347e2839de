"""What the `exact` method calls for least time."""

import time
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from ...core.incumbent import Check, Incumbent
from ...core.network import Network
from ...instances.problem import Instance
from ..timing.timed_network import TimedNetwork, job_counts, timed_network
from ..vehicle_routes.quota import Guide
from ..vehicle_routes.tree import METHOD as ROUTES
from ..vehicle_routes.tree import RouteTree
from .deepening import deepen
from .job_sets import Coding, coding_of, count_sets
from .schedules import METHOD
from .sharing import FEW_WORKLOADS, losses
from .workloads import TooManyWorkloads

_SHORTEST_TURN, _TURN = 0.05, 0.15  # Seconds, and a share of this work so far.
_MOST_TASKS, _MOST_TERMINALS, _MOST_JOBS_A_VEHICLE = 200, 400, 150
_MOST_SEARCHED_JOBS = 120
_FEW_SETS = 20_000  # Of jobs that one vehicle might do: so few that the search needs no guide.
_SEARCH_TURNS = 10  # For each turn of the routes.


class _Shares(NamedTuple):
    """Of the time for bounds: while another method has the best bound, and while this one has."""

    behind: float
    ahead: float


_AT_FIRST, _ONE_VEHICLE = _Shares(0.5, 0.95), _Shares(0.3, 0.9)
_SEARCHING, _BRANCHING = _Shares(0.5, 0.95), _Shares(0.15, 0.6)


class LeastTime:
    """Offers plans and bounds to the incumbent, a moment at a time. It does nothing for least cost."""

    def __init__(self, incumbent: Incumbent) -> None:
        self._incumbent = incumbent
        self._work = self._prove(lambda: incumbent.finished) if incumbent.network.timed else iter(())
        self._worked, self._shares = 0.0, _AT_FIRST if incumbent.network.vehicles > 1 else _ONE_VEHICLE

    def is_due(self, proving_seconds: float) -> bool:
        """Whether this has had less than its share of the time for bounds. The share grows while it leads."""
        leads = self._incumbent.bound_method in (METHOD, ROUTES)
        return self._worked <= (self._shares.ahead if leads else self._shares.behind) * proving_seconds

    def step(self) -> bool:
        """Do a moment's work. Returns false once there is no more to do."""
        began = time.monotonic()
        until = began + max(_SHORTEST_TURN, _TURN * self._worked)
        busy = any(time.monotonic() > until or self._incumbent.finished for _ in self._work)
        self._worked += time.monotonic() - began
        return busy

    def _prove(self, should_stop: Check) -> Iterator[None]:
        incumbent, network = self._incumbent, self._incumbent.network
        counts = job_counts(network)
        is_large = network.terminal_count > _MOST_TERMINALS or network.task_count > _MOST_TASKS
        if is_large or counts.sum() > _MOST_JOBS_A_VEHICLE * network.vehicles:
            return
        timed = timed_network(network)
        coding = coding_of(counts) if counts.sum() <= _MOST_SEARCHED_JOBS else None
        tree = RouteTree(incumbent, timed)
        routes = tree.rounds()
        search = iter(()) if coding is None else _search(incumbent, timed, coding, tree.guides, should_stop)
        if coding and count_sets(counts, int(counts.sum()) // timed.vehicles) <= _FEW_SETS:
            yield from search
        if not incumbent.proven and (coding or timed.vehicles > 1):
            yield from takewhile(lambda _: not tree.is_warm, routes)
            self._shares = min(self._shares, _SEARCHING if coding else _BRANCHING)
            yield from _in_turns({routes: 1, search: _SEARCH_TURNS})


def _search(
    incumbent: Incumbent, timed: TimedNetwork, coding: Coding, guides: dict[int, Guide], should_stop: Check
) -> Iterator[None]:
    with suppress(TooManyWorkloads):
        yield from deepen(incumbent, timed, coding, guides, should_stop)


def _in_turns(works: dict[Iterator[None], float]) -> Iterator[None]:
    """Each has its share of the time, for as long as it has anything to do."""
    spent = dict.fromkeys(works, 0.0)
    while spent:
        work, began = min(spent, key=spent.__getitem__), time.thread_time()
        if next(work, True):
            del spent[work]
        else:
            spent[work] += (time.thread_time() - began) / works[work]
        yield


@cache
def warm_up() -> None:
    """Compile or load the kernels, on a tiny instance."""
    roads = [{"from": "hub", "to": str(spoke), "length": 1, "debris": 1} for spoke in range(3)]
    fields = {"depot": "hub", "objective": "time", "fleet": {"capacity": 9, "vehicles": 2}, "roads": roads}
    network = Network(Instance.model_validate(fields))
    incumbent, timed, coding = Incumbent(network), timed_network(network), coding_of(job_counts(network))
    tree = RouteTree(incumbent, timed)
    any(tree.is_warm for _ in tree.rounds())
    assert coding is not None
    list(_search(incumbent, timed, coding, tree.guides, lambda: False))
    losses(coding, np.full(FEW_WORKLOADS, coding.everything), timed.vehicles, lambda: True)
