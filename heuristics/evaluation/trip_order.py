"""Putting whole trips in an order in which they find their roads open.

Clearing a road never closes another, so it never hurts to drive a trip that is unhindered now. Only edits
that leave the intact cost no higher are made: a round trip is brought forward, and a road is
cleared at the first moment that its own trip drives over it.
"""

import math

from ...core.compiled import inline, inner
from ..routes import NONE, Routes, attach, detach, flip, is_load, splice
from ..scratch import Scratch, chance, trip_bit
from ..search_data import DETOUR, Problem, Table
from .open_paths import arrival, find_shortest_path, leg_ends, needs_open_way, shortest_path_opens

# In `opens`: cleared already, and to be cleared later on the trip at hand.
_OPEN, _OWN = 0.0, 1.0


@inner
def block_all(problem: Problem, routes: Routes, scratch: Scratch) -> None:
    """Go back to the start: all debris lies, and every vehicle is at home."""
    for task in range(problem.rules.tasks):
        scratch.opens[task] = math.inf
    for road in range(len(scratch.loading)):
        scratch.loading[road].left, scratch.loading[road].aboard = problem.tasks[road].driven_loads, 0.0
    for vehicle in range(len(routes.vehicles)):
        driver = scratch.drivers[vehicle]
        driver.at, driver.clock = problem.rules.tasks + vehicle, 0.0
        routes.vehicles[vehicle].delay = 0.0
    routes.totals.blocked = 0


@inline
def loads_left(scratch: Scratch, stop: int) -> int:
    """The driven loads that must still be taken before a stop."""
    return scratch.loading[stop].left if stop < len(scratch.loading) else 0


@inline
def take_load(problem: Problem, scratch: Scratch, task: int, moment: float) -> None:
    loading = scratch.loading[problem.tasks[task].road]
    loading.left, loading.aboard = loading.left - 1, max(loading.aboard, moment)


@inner
def order_trips(problem: Problem, routes: Routes, scratch: Scratch, allowance: float) -> float:
    """Order and rank the trips, and note delays and blocked legs as if one vehicle drove at a time.

    Returns the price of those. It gives up once that passes `allowance`.
    """
    block_all(problem, routes, scratch)
    for trip in range(routes.totals.trips):
        scratch.notes[trip] = 0
    scratch.state.listed, rank, price = 0, 0, 0.0
    hasty = problem.rules.access == DETOUR and not chance(10 / problem.rules.tasks)
    first = _least_busy(problem, routes.stops, scratch)
    while price <= allowance and first != NONE:
        trip = routes.trips[routes.stops[routes.stops[scratch.drivers[first].at].next].trip]
        # Trying all others ahead of each trip with a detour is slow, and seldom gives a new answer.
        settled = hasty and trip.hindered and not trip.touched
        vehicle = NONE if settled else _drive_fleet(problem, routes, scratch, first)
        if vehicle == NONE:
            vehicle, extra = first, _force(problem, routes, scratch, first)
            trip.hindered, price = extra > 0, price + extra
        rank = _complete(problem, routes.stops, scratch, vehicle, rank)
        first = _least_busy(problem, routes.stops, scratch)
    if price <= allowance:
        for vehicle in range(len(routes.vehicles)):
            price += _charge(problem, routes, scratch, vehicle, problem.rules.tasks + vehicle)
    return price


@inline
def _least_busy(problem: Problem, stops: Table, scratch: Scratch) -> int:
    """The vehicle with trips left that has driven least."""
    chosen, drivers = NONE, scratch.drivers
    for vehicle in range(len(drivers)):
        has_trips = stops[drivers[vehicle].at].next < problem.rules.tasks
        if has_trips and (chosen == NONE or drivers[vehicle].clock < drivers[chosen].clock):
            chosen = vehicle
    return chosen


@inline
def _drive_fleet(problem: Problem, routes: Routes, scratch: Scratch, first: int) -> int:
    """Drive a vehicle's next trip, or a later round trip from the same site, if one is unhindered."""
    stops = routes.stops
    for turn in range(len(routes.vehicles)):
        vehicle = (first + turn) % len(routes.vehicles)
        left = at = scratch.drivers[vehicle].at
        while stops[left].next < problem.rules.tasks:
            trip = stops[stops[left].next].trip
            unload = problem.rules.first_unload + trip
            round_trip = stops[left].leave == stops[unload].enter == stops[at].leave
            ready = scratch.notes[trip] == 0 and (round_trip or left == at)
            if ready and _drive_or_stall(problem, routes, scratch, left, trip):
                if left != at:
                    splice(problem.distance, stops, stops[left].next, unload, at)
                return vehicle
            left = unload
    return NONE


@inline
def _drive_or_stall(problem: Problem, routes: Routes, scratch: Scratch, left: int, trip: int) -> bool:
    """Drive the trip after `left`, or else note whom it waits for."""
    stops, state = routes.stops, scratch.state
    state.blockers = 0
    waits = problem.rules.driven and _awaits_loads(problem, stops, scratch, stops[left].next)
    if not waits and _drive(problem, routes, scratch, left):
        routes.trips[trip].hindered = False
        return True
    scratch.notes[trip], scratch.listed[state.listed] = state.blockers | trip_bit(trip), trip
    state.listed += 1
    return False


@inline
def _awaits_loads(problem: Problem, stops: Table, scratch: Scratch, stop: int) -> bool:
    """Whether a road from `stop` to the end of its trip has a load left, whose trip is then the blocker."""
    while stop < problem.rules.tasks:
        if loads_left(scratch, stop) > 0:
            load = problem.tasks[stop].first_load + problem.tasks[stop].driven_loads - 1
            while scratch.opens[load] == _OPEN:
                load -= 1
            scratch.state.blockers = trip_bit(stops[load].trip)
            return True
        stop = stops[stop].next
    return False


@inline
def _drive(problem: Problem, routes: Routes, scratch: Scratch, left: int) -> bool:
    """Clear the roads of the trip after `left` if no leg is hindered, and else none."""
    stops, stop = routes.stops, routes.stops[left].next
    while True:
        if _hindered(problem, stops, scratch, stop):
            stop = _clear_on_the_way(problem, routes, scratch, stop)
        if stop == NONE:
            _mark(problem, stops, scratch, stops[left].next, math.inf)
            return False
        if stop >= problem.rules.tasks:
            return True
        scratch.opens[stop] = _OPEN
        stop = stops[stop].next


@inline
def _hindered(problem: Problem, stops: Table, scratch: Scratch, stop: int) -> bool:
    start, goal = leg_ends(problem, stops, stop)
    if start == goal or not needs_open_way(problem, stop):
        return False
    return shortest_path_opens(problem, stops, scratch, start, goal, _OWN) == math.inf


@inline
def _mark(problem: Problem, stops: Table, scratch: Scratch, stop: int, opens: float) -> None:
    """Set when the roads open from `stop` to the end of its trip."""
    while stop < problem.rules.tasks:
        scratch.opens[stop] = opens
        stop = stops[stop].next


@inner
def _clear_on_the_way(problem: Problem, routes: Routes, scratch: Scratch, stop: int) -> int:
    """If only the trip's own later roads bar the way to `stop`, make the first of them the next stop."""
    stops = routes.stops
    if not scratch.state.blockers & trip_bit(stops[stop].trip):
        return NONE
    left = stops[stop].previous
    node, goal = leg_ends(problem, stops, stop)
    _mark(problem, stops, scratch, stop, _OWN)
    found = shortest_path_opens(problem, stops, scratch, node, goal, math.inf) < math.inf
    found = found and find_shortest_path(problem, stops, scratch, node, goal, math.inf)
    _mark(problem, stops, scratch, stop, math.inf)
    if not found or scratch.nodes[node].latest == _OPEN:
        return NONE
    while scratch.opens[scratch.nodes[node].road] == _OPEN:
        node = scratch.nodes[node].back
    task = scratch.nodes[node].road
    detach(problem, routes, task)
    if problem.node[stops[task].enter] != node:
        flip(problem.tasks, stops, task)
    attach(problem, routes, task, stops[left].next)
    return int(task)


@inner
def _force(problem: Problem, routes: Routes, scratch: Scratch, vehicle: int) -> float:
    """Drive a vehicle's next trip whatever is in the way, and return the price."""
    stop, price = routes.stops[scratch.drivers[vehicle].at].next, 0.0
    while True:
        if _hindered(problem, routes.stops, scratch, stop):
            task = _clear_on_the_way(problem, routes, scratch, stop)
            if task == NONE:
                price += _charge(problem, routes, scratch, vehicle, stop)
            else:
                stop = task
        if stop >= problem.rules.tasks:
            return price
        if loads_left(scratch, stop) > 0:
            price += _count_as_blocked(routes, scratch, stop)
        scratch.opens[stop] = _OPEN
        stop = routes.stops[stop].next


@inner
def _charge(problem: Problem, routes: Routes, scratch: Scratch, vehicle: int, stop: int) -> float:
    delay = arrival(problem, routes.stops, scratch, stop, 0.0) - routes.stops[stop].leg
    if delay == math.inf:
        return _count_as_blocked(routes, scratch, stop)
    routes.vehicles[vehicle].delay += delay
    return float(delay)


@inline
def _count_as_blocked(routes: Routes, scratch: Scratch, stop: int) -> float:
    routes.totals.blocked += 1
    routes.totals.blocked_stop = stop
    return float(scratch.state.blocked_price)


@inner
def _complete(problem: Problem, stops: Table, scratch: Scratch, vehicle: int, rank: int) -> int:
    """Move a vehicle to the end of its next trip, and wake the trips that waited for that one."""
    driver, state = scratch.drivers[vehicle], scratch.state
    left = driver.at
    if is_load(problem.rules, stops[left].next):
        take_load(problem, scratch, stops[left].next, 0.0)
    while driver.at == left or driver.at < problem.rules.tasks:
        driver.at = stops[driver.at].next
        driver.clock += stops[driver.at].leg
        stops[driver.at].rank = rank
        rank += 1
    stalled, state.listed = state.listed, 0
    for index in range(stalled):
        trip = scratch.listed[index]
        if scratch.notes[trip] & trip_bit(stops[driver.at].trip):
            scratch.notes[trip] = 0
        else:
            scratch.listed[state.listed] = trip
            state.listed += 1
    return rank
