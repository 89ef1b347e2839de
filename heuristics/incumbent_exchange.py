"""Routes to and from the incumbent."""

import time
from weakref import WeakKeyDictionary

import numpy as np

from ..core.incumbent import PROOF_GAP, Incumbent
from ..core.numbered_plan import NumberedPlan, from_plan, to_plan
from ..plans.plan import Plan
from .routes import Routes, new_routes
from .search_data import Problem

# The share of the time that may go into checking plans in mid-run.
_CHECKING_SHARE = 0.03

_starts: WeakKeyDictionary[Incumbent, dict[str, Plan | None]] = WeakKeyDictionary()


def numbered(problem: Problem, routes: Routes) -> NumberedPlan:
    """Evaluated routes as a plan."""
    tasks, sources = int(problem.rules.tasks), problem.tasks["source"].tolist()
    places = (
        2 * (problem.tasks["road"] + problem.rules.roads * (np.arange(tasks) >= problem.rules.roads))
    ).tolist()
    following, enter, rank = (routes.stops[field].tolist() for field in ("next", "enter", "rank"))
    homes = [home for home in range(tasks, problem.rules.first_unload) if following[home] != home]
    ranked = []
    for vehicle, home in enumerate(homes):
        stop = following[home]
        while stop != home:
            place = places[stop] + (enter[stop] != sources[stop]) if stop < tasks else ~enter[stop]
            ranked.append((rank[stop], vehicle, place))
            stop = following[stop]
    if problem.rules.ordered:
        ranked.sort()
    full_loads = {
        (task, site): int(routes.hauled[task, site]) for task, site in np.argwhere(routes.hauled).tolist()
    }
    return NumberedPlan(int(routes.totals.depot), [stop[1:] for stop in ranked], full_loads)


def routes_of(problem: Problem, plan: NumberedPlan) -> Routes:
    """A plan as routes, yet to be evaluated. The last vehicle takes the trips of any that are of no use."""
    routes, rules = new_routes(problem), problem.rules
    stops, totals = routes.stops, routes.totals
    rings = [[home] for home in range(rules.tasks, rules.first_unload)]
    roads, next_load = int(rules.roads), problem.tasks["first_load"].tolist()
    turned, sites = np.zeros(rules.tasks, dtype=np.uint32), list[int]()
    for vehicle, place in sorted(plan.stops, key=lambda stop: stop[0]):
        if place < 0:
            stop = rules.first_unload + len(sites)
            sites.append(~place)
        else:
            loading, road = divmod(place // 2, roads)
            stop = next_load[road] if loading else road
            next_load[road] += loading
            turned[stop] = place % 2
        rings[min(vehicle, len(rings) - 1)].append(stop)
    totals.trips = len(sites)
    for end in ("enter", "leave"):
        stops[end][: rules.tasks] ^= turned * problem.tasks["turn"]
        stops[end][rules.first_unload :][: len(sites)] = sites
    for ring in rings:
        stops["next"][ring], stops["previous"][ring] = np.roll(ring, -1), np.roll(ring, 1)
    routes.trips["in_use"][: totals.trips] = True
    totals.depot = plan.depot
    for cell, count in plan.full_loads.items():
        routes.hauled[cell] = count
    return routes


class IncumbentExchange:
    """One search's dealings with the incumbent. The checker is slow, so offers are spaced out."""

    def __init__(self, incumbent: Incumbent, problem: Problem, method: str) -> None:
        self.check_seconds = 0.0
        self._incumbent, self._problem, self._method = incumbent, problem, method
        self._next_offer = 0.0
        self._seen = np.inf

    def offer(self, routes: Routes, *, now: bool = False) -> None:
        """Offer legal routes if they beat the incumbent, and it is time or they would end the run."""
        incumbent, started = self._incumbent, time.monotonic()
        value = routes.totals.value
        if value >= incumbent.upper * (1 - 1e-11):
            return
        if now or started >= self._next_offer or value <= incumbent.lower * (1 + PROOF_GAP):
            incumbent.offer(to_plan(incumbent.network, numbered(self._problem, routes)), self._method)
            self.check_seconds = time.monotonic() - started
            self._next_offer = started + self.check_seconds / _CHECKING_SHARE

    def start(self, repeatable: bool) -> Routes | None:
        """The incumbent's plan. A repeatable run takes the one that its method's first thread found."""
        with self._incumbent.lock:
            plan, first_seen = self._incumbent.plan, _starts.setdefault(self._incumbent, {})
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
