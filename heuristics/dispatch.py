"""Least time with a fleet: shorten the trips as if one vehicle made them all, then deal them out."""

import math
from collections.abc import Generator
from dataclasses import replace

import numpy as np

from ..core.network import Floats, Ints
from .evaluation.prerequisites import prerequisites
from .evaluation.scoring import is_legal_below
from .routes import Routes
from .search_data import Problem, fleet_size
from .search_state import SearchState
from .stop_list import StopList, link_stops, list_stops

_TRIPS_DEALT, _MOST_DEALS = 5000, 50  # in all tries together


def for_one_vehicle(problem: Problem) -> Problem:
    """The problem of doing all the work in the least time, with no waiting."""
    rules = problem.rules.copy()
    rules.timed, rules.first_unload = False, rules.tasks + 1
    return replace(problem, rules=rules)


def deal_out(
    searcher: SearchState, alone: SearchState, trips: Routes
) -> Generator[None, None, Routes | None]:
    """Share the trips of the vehicle that is `alone` among the fleet in several ways, and return the best."""
    dispatcher, best = Dispatcher(alone, trips), None
    for _ in range(min(1 + _TRIPS_DEALT // trips.totals.trips, _MOST_DEALS)):
        routes = searcher.evaluated(dispatcher.deal(searcher.problem, searcher.rng))
        best = routes if is_legal_below(routes, math.inf if best is None else best.totals.value) else best
        yield
    return best


class Dispatcher:
    """Deals out the trips of one vehicle's legal routes. They are numbered in its order."""

    def __init__(self, searcher: SearchState, routes: Routes) -> None:
        problem, self._routes = searcher.problem, routes
        stops, nodes = (each[1:] for each in list_stops(problem, routes))
        is_task = stops < problem.rules.tasks
        self._trip = trip = np.cumsum(~is_task) - ~is_task
        self._listed, first = StopList(stops, nodes), np.flatnonzero(np.roll(~is_task, 1))
        self._entry, self._site, legs = nodes[first], nodes[~is_task], routes.stops["leg"][stops]
        work = legs.copy()
        work[is_task] += problem.tasks["service"][stops[is_task]]
        work[~is_task] += problem.sites["unloading"][self._site]
        self._first_leg, self._work = legs[first], np.bincount(trip, work)
        trip_of = np.zeros(len(routes.stops), dtype=np.int64)
        trip_of[stops] = trip
        self._followers: list[set[int]] = [set() for _ in first]
        if problem.rules.ordered:
            for earlier, later in trip_of[prerequisites(problem, routes, searcher.scratch, stops)].tolist():
                self._followers[earlier] |= {later} - {earlier}
        # The longest chain of work that starts with each trip.
        self._chain = self._work.copy()
        for number in reversed(range(len(first))):
            self._chain[number] += self._chain[list(self._followers[number])].max(initial=0.0)

    def deal(self, problem: Problem, rng: np.random.Generator) -> Routes:
        """Routes for the fleet, yet to be evaluated. Chance decides how much a long chain counts."""
        urgency = self._chain * 300 ** -rng.random() * rng.uniform(1, 1.2, len(self._chain))
        vehicle, turn = self._schedule(problem, urgency)
        homes = np.arange(problem.rules.tasks, problem.rules.first_unload)
        stops, nodes = self._listed
        stops = np.r_[homes, np.where(stops < problem.rules.tasks, stops, problem.rules.first_unload)]
        nodes = np.r_[np.full(len(homes), self._routes.totals.depot), nodes]
        order = np.lexsort((np.r_[-homes, turn[self._trip]], np.r_[homes - homes[0], vehicle[self._trip]]))
        routes = link_stops(problem, StopList(stops[order], nodes[order]))
        routes.hauled[:] = self._routes.hauled
        return routes

    def _schedule(self, problem: Problem, urgency: Floats) -> tuple[Ints, Floats]:
        """Whichever vehicle is free first takes a trip, of those whose forerunners have been dealt."""
        count, fleet = len(self._work), fleet_size(problem)
        waits_for = np.bincount([later for each in self._followers for later in each], minlength=count)
        ready, release = np.flatnonzero(waits_for == 0), np.zeros(count)
        clock, at = np.zeros(fleet), np.full(fleet, self._routes.totals.depot)
        vehicle, turn = np.zeros(count, dtype=np.int64), np.zeros(count)
        for dealt in range(count):
            free = clock.argmin()
            farther = problem.distance[at[free], self._entry[ready]] - self._first_leg[ready]
            lost = np.maximum(release[ready] - clock[free], 0) + farther
            place = (lost - urgency[ready]).argmin()
            trip = ready[place]
            clock[free] += lost[place] + self._work[trip]
            vehicle[trip], turn[trip], at[free] = free, dealt, self._site[trip]
            followers = np.fromiter(self._followers[trip], np.int64)
            release[followers] = np.maximum(release[followers], clock[free])
            waits_for[followers] -= 1
            ready = np.r_[np.delete(ready, place), followers[waits_for[followers] == 0]]
        return vehicle, turn
