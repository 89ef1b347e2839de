"""Putting one task where it costs least at intact distances."""

import math
import random

from ...core.compiled import inline, inner
from ...core.network import Floats, Ints
from ..evaluation.scoring import added_excess
from ..routes import NONE, Routes, add_trip, attach, flip, vehicle_at
from ..scratch import Scratch, below, chance, trip_bit
from ..search_data import Problem, Record, Table
from .dependence import all_followers
from .site_assignment import best_site, site_price

# With more tasks than this, only the gaps beside a task's neighbours and at the ends of trips are priced.
ALL_GAPS_UP_TO = 600
_NEAR_GAPS = 16


@inline
def insert(problem: Problem, routes: Routes, scratch: Scratch, task: int) -> None:
    stops = routes.stops
    if problem.rules.tasks <= ALL_GAPS_UP_TO:
        price, right = _best_of_all_gaps(problem, routes, scratch, task)
    else:
        price, right = _best_of_near_gaps(problem, routes, scratch, task)
    own_trip = _own_trip_if_cheaper(problem, routes, scratch, task, price)
    if own_trip != NONE:
        right = own_trip
    start, goal = stops[stops[right].previous].leave, stops[right].enter
    from_enter, from_leave = problem.distance[stops[task].enter], problem.distance[stops[task].leave]
    better_turned = from_leave[start] + from_enter[goal] < from_enter[start] + from_leave[goal]
    if better_turned != chance(scratch.state.blink):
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
    return float(price)


@inline
def work_price(rules: Record, vehicles: Table, state: Record, vehicle: int, added: float) -> float:
    """What more work for a vehicle costs. Under the time objective, work past the horizon costs more."""
    if not rules.timed:
        return added
    late = vehicles[vehicle].work - state.horizon
    overtime = max(late + added, 0.0) - max(late, 0.0)
    return float(rules.mean_share * added + (1 - rules.mean_share) * len(vehicles) * overtime)


@inline
def _cheapest_gap(
    distance: Floats, stops: Table, task: int, right: int, end: int, skipped: int
) -> tuple[float, int]:
    """The least added driving, and the stop after that gap. It looks back until a stop is `end` or more."""
    from_enter, from_leave = distance[stops[task].enter], distance[stops[task].leave]
    least, chosen, here = math.inf, right, stops[right]
    while True:
        left = stops[here.previous]
        forward = from_enter[left.leave] + from_leave[here.enter]
        added = min(forward, from_leave[left.leave] + from_enter[here.enter]) - here.leg
        if added <= least and skipped != 0:
            least, chosen = added, left.next
        if here.previous >= end:
            return least, chosen
        here, skipped = left, skipped - 1


@inner
def _best_of_all_gaps(problem: Problem, routes: Routes, scratch: Scratch, task: int) -> tuple[float, int]:
    rules, state, count = problem.rules, scratch.state, routes.totals.trips
    demand, service = problem.tasks[task].demand, problem.tasks[task].service
    least, chosen, offset = math.inf, NONE, below(count)
    unblinking = int(2 * random.random() / state.blink)  # gaps until one is passed over
    barred = all_followers(scratch.followers, scratch.users[task]) if state.caution > 0 else 0
    # The trips with room go first, so that the penalty alone rules most others out.
    for crowded in range(2):
        most = least / state.overload_price if crowded else 0.0
        found = _trips_overloaded_by(
            rules, routes.trips[:count], scratch.notes, offset, demand, crowded, most
        )
        for number in scratch.notes[:found]:
            trip, unload = routes.trips[number], rules.first_unload + number
            price = _load_price(problem, routes, state, number, demand)
            price += state.caution * (barred & trip_bit(number) != 0)
            if price >= least:
                continue
            added, right = _cheapest_gap(
                problem.distance, routes.stops, task, unload, rules.tasks, unblinking
            )
            unblinking -= trip.size + 1
            if unblinking < 0:
                unblinking = int(2 * random.random() / state.blink)
            price += work_price(rules, routes.vehicles, state, trip.vehicle, added + service)
            if price < least:
                least, chosen = price, right
    return least, chosen


@inline
def _trips_overloaded_by(
    rules: Record, trips: Table, found: Ints, number: int, demand: float, crowded: int, most: float
) -> int:
    """List, from a given trip round, those that a demand would not overload, or would by up to `most`."""
    count = 0
    for _ in range(len(trips)):
        number = number + 1 if number + 1 < len(trips) else 0
        over = min(trips[number].load + demand - rules.load_limit, demand)
        found[count] = number
        count += trips[number].in_use & (over <= most) & ((over > 0) == crowded)
    return count


@inner
def _best_of_near_gaps(problem: Problem, routes: Routes, scratch: Scratch, task: int) -> tuple[float, int]:
    rules, state, stops = problem.rules, scratch.state, routes.stops
    least, chosen = math.inf, NONE
    for turn in range(2 * (_NEAR_GAPS + min(routes.totals.trips, _NEAR_GAPS))):
        if turn < 2 * _NEAR_GAPS:
            stop = problem.neighbours[task, turn // 2 + 1]
        else:
            stop = rules.first_unload + below(routes.totals.trips)
        if stops[stop].trip == NONE or not routes.trips[stops[stop].trip].in_use:
            continue
        right = stops[stop].next if turn & 1 else stop
        number = stops[right].trip
        if number == NONE:
            continue
        price = _load_price(problem, routes, state, number, problem.tasks[task].demand)
        if price < least:
            added, right = _cheapest_gap(problem.distance, stops, task, right, 0, NONE)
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
    # A new trip can cost less than a round trip only on the way from one site to another.
    if least < _shortest_round_trip(problem, routes, task) * (0.25 if varied else 1.0):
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


@inline
def _shortest_round_trip(problem: Problem, routes: Routes, task: int) -> float:
    stop, least = routes.stops[task], math.inf
    for site in range(len(problem.sites)):
        if routes.usage[site].uses > 0:
            least = min(least, problem.distance[stop.enter, site] + problem.distance[stop.leave, site])
    return least
