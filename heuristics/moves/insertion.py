"""Putting one task where it costs least at intact distances."""

import math
import random

from ...core.compiled import inline, inner
from ...core.network import Ints
from ..evaluation.scoring import added_excess
from ..routes import NONE, Routes, add_trip, attach, flip, is_load, turned, vehicle_at
from ..scratch import Scratch, below, chance, trip_bit
from ..search_data import Problem, Record, Table
from .load_order import bound_rank, disorder_price, rank_between_neighbours, safe_boundary
from .site_assignment import best_site, site_price
from .trip_dependencies import all_followers

# With more tasks than this, only the gaps beside a task's neighbours and at the ends of trips are priced.
ALL_GAPS_UP_TO = 600
_NEAR_GAPS = 16


@inline
def insert(problem: Problem, routes: Routes, scratch: Scratch, task: int) -> None:
    stops = routes.stops
    if problem.rules.driven:
        bound_rank(problem, stops, scratch.state, task)
    if problem.rules.tasks <= ALL_GAPS_UP_TO:
        price, right = _best_of_all_gaps(problem, routes, scratch, task)
    else:
        price, right = _best_of_near_gaps(problem, routes, scratch, task)
    own_trip = _own_trip_if_cheaper(problem, routes, scratch, task, price)
    if own_trip != NONE:
        right = own_trip
    start, goal = stops[stops[right].previous].leave, stops[right].enter
    as_it_is, when_turned = _ways_over(problem, stops, task, start, goal)
    if (when_turned < as_it_is) != chance(scratch.state.blink):
        flip(problem.tasks, stops, task)
    attach(problem, routes, task, right)
    if problem.rules.driven:
        rank_between_neighbours(problem.rules, stops, task, own_trip != NONE)


@inline
def _ways_over(problem: Problem, stops: Table, task: int, start: int, goal: int) -> tuple[float, float]:
    """The legs from `start` to a task and on to `goal`: as the task is, and if it is turned."""
    enter, leave = turned(problem.tasks, stops, task)
    as_it_is = problem.distance_to[stops[task].enter, start] + problem.distance[stops[task].leave, goal]
    return as_it_is, problem.distance_to[enter, start] + problem.distance[leave, goal]


@inline
def _joining_price(problem: Problem, routes: Routes, state: Record, number: int, task: int) -> float:
    """What it costs, driving aside, to add a task to a trip."""
    rules, demand = problem.rules, problem.tasks[task].demand
    price = state.overload_price * added_excess(rules, routes.trips[number].load, demand, rules.load_limit)
    unload = routes.stops[rules.first_unload + number]
    site = unload.enter
    if routes.trips[number].count == 0:
        price += problem.sites[site].unloading
    elif rules.driven and (is_load(rules, task) or is_load(rules, unload.previous)):
        return math.inf
    if rules.driven:
        price += disorder_price(state, unload.rank)
    if rules.capped:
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
    problem: Problem, stops: Table, task: int, right: int, end: int, skipped: int
) -> tuple[float, int]:
    """The least added driving, and the stop after that gap. It looks back until a stop is `end` or more."""
    to_task, from_task = problem.distance_to[stops[task].enter], problem.distance[stops[task].leave]
    enter, leave = turned(problem.tasks, stops, task)
    to_turned, from_turned = problem.distance_to[enter], problem.distance[leave]
    least, chosen, here = math.inf, right, stops[right]
    while True:
        left = stops[here.previous]
        forward = to_task[left.leave] + from_task[here.enter]
        added = min(forward, to_turned[left.leave] + from_turned[here.enter]) - here.leg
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
    barred = all_followers(scratch.followers, scratch.users[task]) if state.deadlock_price > 0 else 0
    # The trips with room go first, so that the penalty alone rules most others out.
    for crowded in range(2):
        most = least / state.overload_price if crowded else 0.0
        found = _trips_overloaded_by(
            rules, routes.trips[:count], scratch.notes, offset, demand, crowded, most
        )
        for number in scratch.notes[:found]:
            trip, unload = routes.trips[number], rules.first_unload + number
            price = _joining_price(problem, routes, state, number, task)
            price += state.deadlock_price * (barred & trip_bit(number) != 0)
            if price >= least:
                continue
            added, right = _cheapest_gap(problem, routes.stops, task, unload, rules.tasks, unblinking)
            unblinking -= trip.count + 1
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
    least, chosen, near = math.inf, NONE, problem.neighbours[task, 1 : _NEAR_GAPS + 1]
    for turn in range(2 * (len(near) + min(routes.totals.trips, _NEAR_GAPS))):
        stop = near[turn // 2] if turn < 2 * len(near) else rules.first_unload + below(routes.totals.trips)
        if stops[stop].trip == NONE or not routes.trips[stops[stop].trip].in_use:
            continue
        right = stops[stop].next if turn & 1 else stop
        number = stops[right].trip
        if number == NONE:
            continue
        price = _joining_price(problem, routes, state, number, task)
        if price < least:
            added, right = _cheapest_gap(problem, stops, task, right, 0, NONE)
            added += problem.tasks[task].service
            price += work_price(rules, routes.vehicles, state, routes.trips[number].vehicle, added)
            if price < least and not chance(state.blink):
                least, chosen = price, right
    return least, chosen


@inner
def _own_trip_if_cheaper(problem: Problem, routes: Routes, scratch: Scratch, task: int, least: float) -> int:
    """Start a new trip if the task alone on it costs less than `least`, and return its unload."""
    rules, stops, distance = problem.rules, routes.stops, problem.distance
    varied = len(problem.sites) > 1 or len(routes.vehicles) > 1 or rules.driven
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
        if rules.driven and turn == 1:
            left = safe_boundary(problem, stops, task, left)
        start, right = stops[left].leave, stops[stops[left].next]
        site = best_site(problem, routes, scratch, stops[task].leave, right.enter, problem.tasks[task].demand)
        added = min(_ways_over(problem, stops, task, start, site)) + problem.sites[site].unloading
        added += problem.tasks[task].service + distance[site, right.enter] - right.leg
        price = work_price(rules, routes.vehicles, scratch.state, vehicle_at(rules, routes, left), added)
        price += site_price(problem, routes, scratch, site, problem.tasks[task].demand)
        price += rules.vehicle_cost * (stops[left].next == left)
        if rules.driven:
            price += disorder_price(scratch.state, stops[left].rank + 1e-3)
        if price < least or (least == math.inf and turn == 0):
            least, chosen, chosen_site = price, left, site
    return NONE if chosen == NONE else add_trip(problem, routes, chosen, chosen_site)


@inline
def _shortest_round_trip(problem: Problem, routes: Routes, task: int) -> float:
    least = math.inf
    for site in range(len(problem.sites)):
        if routes.usage[site].uses > 0:
            least = min(least, min(_ways_over(problem, routes.stops, task, site, site)))
    return least
