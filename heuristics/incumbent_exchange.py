"""Routes to and from the incumbent."""

import threading
import time
from dataclasses import dataclass, field
from itertools import chain
from weakref import WeakKeyDictionary

import numpy as np

from ..core.incumbent import PROOF_GAP, Incumbent
from ..core.numbered_plan import NumberedPlan, from_plan, to_plan
from ..plans.plan import Plan
from .routes import Routes
from .search_data import Problem
from .stop_list import StopList, link_stops, list_stops

# The share of the time that may go into checking plans in mid-run.
_CHECKING_SHARE = 0.03


@dataclass
class _Dealings:
    """What all searches of one incumbent share. Checks take turns, since they would only slow each other."""

    checking: threading.Lock = field(default_factory=threading.Lock)
    check_seconds: float = 0.0
    next_offer: float = 0.0
    starts: dict[str, Plan | None] = field(default_factory=dict)


_dealings: WeakKeyDictionary[Incumbent, _Dealings] = WeakKeyDictionary()


def numbered(problem: Problem, routes: Routes) -> NumberedPlan:
    """Evaluated routes as a plan. Only the vehicles that have stops get a number."""
    rules, (stops, nodes) = problem.rules, list_stops(problem, routes)
    is_task = stops < rules.tasks
    is_home = ~is_task & (stops < rules.first_unload)
    tasks, places = problem.tasks[stops[is_task]], ~nodes
    is_load = stops[is_task] >= rules.roads
    places[is_task] = 2 * (tasks["road"] + rules.roads * is_load) + (nodes[is_task] != tasks["source"])
    vehicles = np.cumsum(is_home & np.roll(is_task, -1)) - 1
    order = np.flatnonzero(~is_home)
    if rules.ordered:
        order = order[np.argsort(routes.stops["rank"][stops[order]], kind="stable")]
    full_loads = {
        (task, site): int(routes.hauled[task, site]) for task, site in np.argwhere(routes.hauled).tolist()
    }
    listed = list(zip(vehicles[order].tolist(), places[order].tolist(), strict=True))
    return NumberedPlan(int(routes.totals.depot), listed, full_loads)


def routes_of(problem: Problem, plan: NumberedPlan) -> Routes:
    """A plan as routes, yet to be evaluated. The last vehicle takes the trips of any that are of no use."""
    rules = problem.rules
    rings = [[(home, plan.depot)] for home in range(rules.tasks, rules.first_unload)]
    roads, next_load = int(rules.roads), problem.tasks["first_load"].tolist()
    sources, turns = problem.tasks["source"].tolist(), problem.tasks["turn"].tolist()
    for vehicle, place in sorted(plan.stops, key=lambda stop: stop[0]):
        stop, node = rules.first_unload, ~place
        if place >= 0:
            loading, road = divmod(place // 2, roads)
            stop = next_load[road] if loading else road
            next_load[road] += loading
            node = sources[stop] ^ turns[stop] * (place % 2)
        rings[min(vehicle, len(rings) - 1)].append((stop, node))
    routes = link_stops(problem, StopList(*np.array(list(chain(*rings)), dtype=np.int64).T))
    for cell, count in plan.full_loads.items():
        routes.hauled[cell] = count
    return routes


class IncumbentExchange:
    """One search's dealings with the incumbent. The checker is slow, so offers are spaced out."""

    def __init__(self, incumbent: Incumbent, problem: Problem, method: str) -> None:
        self._incumbent, self._problem, self._method = incumbent, problem, method
        self._seen = np.inf
        with incumbent.lock:
            self._shared = _dealings.setdefault(incumbent, _Dealings())

    @property
    def check_seconds(self) -> float:
        return self._shared.check_seconds

    def offer(self, routes: Routes, *, now: bool = False) -> None:
        """Offer legal routes if they beat the incumbent, and it is time or they would end the run."""
        incumbent, shared, value = self._incumbent, self._shared, routes.totals.value
        is_urgent = now or value <= incumbent.lower * (1 + PROOF_GAP)
        if value < incumbent.upper and shared.checking.acquire(blocking=bool(is_urgent)):
            try:
                started = time.monotonic()
                if value < incumbent.upper * (1 - 1e-11) and (is_urgent or started >= shared.next_offer):
                    incumbent.offer(to_plan(incumbent.network, numbered(self._problem, routes)), self._method)
                    shared.check_seconds = time.monotonic() - started
                    shared.next_offer = started + shared.check_seconds / _CHECKING_SHARE
            finally:
                shared.checking.release()

    def start(self, repeatable: bool) -> Routes | None:
        """The incumbent's plan. A repeatable run takes the one that its method's first thread found."""
        with self._incumbent.lock:
            plan, first_seen = self._incumbent.plan, self._shared.starts
            if repeatable:
                plan = first_seen.setdefault(self._method, plan)
        return None if plan is None else routes_of(self._problem, from_plan(self._incumbent.network, plan))

    def news(self, known: float) -> Routes | None:
        """The incumbent's plan, if it is better than the value `known` and has not been taken before."""
        with self._incumbent.lock:
            plan, upper = self._incumbent.plan, self._incumbent.upper
        if plan is None or upper >= min(known, self._seen) * (1 - 1e-9):
            return None
        self._seen = upper
        return routes_of(self._problem, from_plan(self._incumbent.network, plan))
