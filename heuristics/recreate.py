"""Putting removed tasks back, one by one, where they cost least at intact distances."""

import math
import random

from clearway.heuristics.problem import Problem, Record, Table
from clearway.heuristics.routes import NONE, Routes, add_trip, attach, drop_empty_trips, flip, vehicle_at
from clearway.heuristics.scoring import MEAN_SHARE, added_excess
from clearway.heuristics.scratch import Scratch, below, chance
from clearway.heuristics.sites import (
    best_site,
    recall_full_loads,
    resite_touched,
    send_full_loads,
    site_price,
)
from clearway.instances.compiled import inline, inner
from clearway.instances.network import Floats

# With more tasks than this, only the gaps beside a task's neighbours and at the ends of trips are priced.
_ALL_GAPS_UP_TO = 600
_NEAR_GAPS = 24


@inner
def recreate(problem: Problem, routes: Routes, scratch: Scratch) -> None:
    """Insert the listed tasks, and choose sites again for the trips and full loads that are concerned."""
    removed = scratch.listed[: scratch.state.listed]
    choice_of_sites = len(problem.sites) > 1
    if choice_of_sites and chance(0.5):
        drop_empty_trips(problem, routes)
    _sort(problem, routes, scratch)
    resend = choice_of_sites and len(routes.hauled) > 0 and chance(0.5 if problem.rules.capped else 0.05)
    for task in removed[: len(removed) * resend]:
        recall_full_loads(problem, routes, task)
    for task in removed:
        _insert(problem, routes, scratch, task)
    drop_empty_trips(problem, routes)
    if choice_of_sites and chance(0.9):
        resite_touched(problem, routes, scratch)
    for task in removed[: len(removed) * resend]:
        send_full_loads(problem, routes, scratch, task)


@inner
def _sort(problem: Problem, routes: Routes, scratch: Scratch) -> None:
    """Order the listed tasks at random, heaviest first, farthest first or nearest first."""
    rule, queue = below(11), scratch.queue
    for count in range(scratch.state.listed):
        task = scratch.listed[count]
        far = problem.distance[routes.totals.depot, routes.stops[task].enter]
        key = (
            random.random()
            if rule < 4
            else -problem.tasks[task].demand
            if rule < 8
            else -far
            if rule < 10
            else far
        )
        hole = count
        while hole > 0 and queue[hole - 1].key > key:
            queue[hole].key, scratch.listed[hole] = queue[hole - 1].key, scratch.listed[hole - 1]
            hole -= 1
        queue[hole].key, scratch.listed[hole] = key, task


@inline
def _insert(problem: Problem, routes: Routes, scratch: Scratch, task: int) -> None:
    stops = routes.stops
    if problem.rules.tasks <= _ALL_GAPS_UP_TO:
        price, right = _best_of_all_gaps(problem, routes, scratch, task)
    else:
        price, right = _best_of_near_gaps(problem, routes, scratch, task)
    own_trip = _own_trip_if_cheaper(problem, routes, scratch, task, price)
    if own_trip != NONE:
        right = own_trip
    start, goal = stops[stops[right].previous].leave, stops[right].enter
    from_enter, from_leave = problem.distance[stops[task].enter], problem.distance[stops[task].leave]
    if (from_leave[start] + from_enter[goal] < from_enter[start] + from_leave[goal]) != chance(
        scratch.state.blink
    ):
        flip(stops, task)
    attach(problem, routes, task, right)


@inline
def _load_price(problem: Problem, routes: Routes, state: Record, number: int, demand: float) -> float:
    """The penalties for adding a demand to a trip."""
    rules = problem.rules
    price = state.overload_price * added_excess(rules, routes.trips[number].load, demand, rules.load_limit)
    if rules.capped:
        site = routes.stops[rules.first_unload + number].enter
        overflow = added_excess(rules, routes.usage[site].load, demand, problem.sites[site].limit)
        price += state.overflow_price * overflow
    return price  # type: ignore[no-any-return]


@inline
def work_price(rules: Record, vehicles: Table, state: Record, vehicle: int, added: float) -> float:
    """What more work for a vehicle costs. Under the time objective, work past the horizon costs more."""
    if not rules.timed:
        return added
    late = vehicles[vehicle].work - state.horizon
    return MEAN_SHARE * added + (1 - MEAN_SHARE) * len(vehicles) * (max(late + added, 0.0) - max(late, 0.0))  # type: ignore[no-any-return]


@inline
def _cheapest_gap(
    distance: Floats, stops: Table, task: int, right: int, count: int, skipped: int
) -> tuple[float, int]:
    """Of `count` gaps, going back from the one before `right`: the least added driving, and the stop after it."""
    from_enter, from_leave = distance[stops[task].enter], distance[stops[task].leave]
    least, chosen = math.inf, right
    for step in range(count):
        left = stops[right].previous
        start, goal = stops[left].leave, stops[right].enter
        added = (
            min(from_enter[start] + from_leave[goal], from_leave[start] + from_enter[goal]) - stops[right].leg
        )
        if added <= least and step != skipped:
            least, chosen = added, right
        right = left
    return least, chosen


@inner
def _best_of_all_gaps(problem: Problem, routes: Routes, scratch: Scratch, task: int) -> tuple[float, int]:
    rules, state, count = problem.rules, scratch.state, routes.totals.trips
    demand, service = problem.tasks[task].demand, problem.tasks[task].service
    least, chosen, number = math.inf, NONE, below(count)
    unblinking = int(2 * random.random() / state.blink)
    for _ in range(count):
        number = number + 1 if number + 1 < count else 0
        trip = routes.trips[number]
        price = _load_price(problem, routes, state, number, demand)
        if price >= least or not trip.in_use:
            continue
        added, right = _cheapest_gap(
            problem.distance, routes.stops, task, rules.first_unload + number, trip.size + 1, unblinking
        )
        unblinking -= trip.size + 1
        if unblinking < 0:
            unblinking = int(2 * random.random() / state.blink)
        price += work_price(rules, routes.vehicles, state, trip.vehicle, added + service)
        if price < least:
            least, chosen = price, right
    return least, chosen


@inner
def _best_of_near_gaps(problem: Problem, routes: Routes, scratch: Scratch, task: int) -> tuple[float, int]:
    rules, state, stops = problem.rules, scratch.state, routes.stops
    least, chosen = math.inf, NONE
    for turn in range(_NEAR_GAPS + min(routes.totals.trips, _NEAR_GAPS)):
        if turn < _NEAR_GAPS:
            stop = problem.neighbours[task, turn + 1]
        else:
            stop = rules.first_unload + below(routes.totals.trips)
        number = stops[stop].trip
        if number == NONE or not routes.trips[number].in_use:
            continue
        # Both gaps beside a neighbour. For an unload, a trip's last gap or the next trip's first.
        right, count = (stops[stop].next, 2) if stop < rules.tasks else (stop, 1)
        if stop >= rules.tasks and turn & 1 and stops[stop].next < rules.tasks:
            right = stops[stop].next
            number = stops[right].trip
        price = _load_price(problem, routes, state, number, problem.tasks[task].demand)
        if price < least:
            added, right = _cheapest_gap(problem.distance, stops, task, right, count, NONE)
            added += problem.tasks[task].service
            price += work_price(rules, routes.vehicles, state, routes.trips[number].vehicle, added)
            if price < least and not chance(state.blink):
                least, chosen = price, right
    return least, chosen


@inner
def _own_trip_if_cheaper(problem: Problem, routes: Routes, scratch: Scratch, task: int, least: float) -> int:
    """Start a new trip if the task alone on it costs less than `least`, and return its unload."""
    rules, stops, distance = problem.rules, routes.stops, problem.distance
    enter, leave = stops[task].enter, stops[task].leave
    varied = len(problem.sites) > 1 or len(routes.vehicles) > 1
    if varied and chance(0.3 * scratch.state.blink):
        least = math.inf
    # A new trip seldom beats a gap that is closer than any open site.
    nearest = math.inf
    for site in range(len(problem.sites)):
        if routes.usage[site].uses > 0:
            nearest = min(nearest, distance[enter, site] + distance[leave, site])
    if least < nearest * (0.25 if varied else 1.0):
        return NONE
    chosen, chosen_site = NONE, NONE
    for turn in range(min(routes.totals.trips + len(routes.vehicles), 8) if varied else 1):
        left = rules.tasks + below(len(routes.vehicles) + routes.totals.trips)
        if left >= rules.first_unload and not routes.trips[left - rules.first_unload].in_use:
            left = rules.tasks
        start, right = stops[left].leave, stops[stops[left].next]
        site = best_site(problem, routes, scratch, leave, right.enter, problem.tasks[task].demand)
        added = min(
            distance[enter, start] + distance[leave, site], distance[leave, start] + distance[enter, site]
        )
        added += problem.tasks[task].service + distance[site, right.enter] - right.leg
        price = work_price(rules, routes.vehicles, scratch.state, vehicle_at(rules, routes, left), added)
        price += site_price(problem, routes, scratch, site, problem.tasks[task].demand)
        price += rules.vehicle_cost * (stops[left].next == left)
        if price < least or (least == math.inf and turn == 0):
            least, chosen, chosen_site = price, left, site
    return NONE if chosen == NONE else add_trip(problem, routes, chosen, chosen_site)
