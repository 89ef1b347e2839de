"""Merging the vehicles' stops into one order, in which they open roads for each other in mid-trip.

Under the time objective the stop that can finish first goes next. It cannot gain from a road that opens
later, so the schedule is the best for these routes. Under the cost objective a stop with no detour goes
next. If all have one, a short detour is the likeliest to be taken, so that every order has its chance.
"""

import math
import random

from ...core.compiled import inline, inner
from ..routes import NONE, Routes, is_load
from ..scratch import Scratch
from ..search_data import Problem, Table
from .open_paths import arrival
from .trip_order import block_all, loads_left, take_load


@inner
def replay(problem: Problem, routes: Routes, scratch: Scratch) -> None:
    """Rank all stops, and note each vehicle's delay and the number of blocked legs."""
    block_all(problem, routes, scratch)
    drivers, rank = scratch.drivers, 0
    for vehicle in range(len(drivers)):
        _assume_unhindered(problem, routes, scratch, vehicle, 0.0)
    while True:
        vehicle = _most_urgent(problem, routes, scratch)
        if vehicle == NONE:
            break
        if not drivers[vehicle].known:
            _look_ahead(problem, routes, scratch, vehicle)
            continue
        stop = _advance(problem, routes, scratch, vehicle)
        routes.stops[stop].rank = rank
        rank += 1
        _assume_unhindered(problem, routes, scratch, vehicle, 0.0)
        if stop < problem.rules.roads:
            _open(problem, routes, scratch, stop, drivers[vehicle].clock)
        elif is_load(problem.rules, stop):
            _load(problem, routes, scratch, stop, drivers[vehicle].clock)
    for vehicle in range(len(drivers)):
        _look_ahead(problem, routes, scratch, vehicle)
        _advance(problem, routes, scratch, vehicle)


@inline
def _service(problem: Problem, stops: Table, stop: int) -> float:
    if stop < problem.rules.tasks:
        return float(problem.tasks[stop].service)
    return problem.sites[stops[stop].enter].unloading if stop >= problem.rules.first_unload else 0.0


@inline
def _assume_unhindered(
    problem: Problem, routes: Routes, scratch: Scratch, vehicle: int, moment: float
) -> None:
    """Give a vehicle the key of an unhindered leg that starts no sooner than `moment`."""
    driver = scratch.drivers[vehicle]
    stop = routes.stops[driver.at].next
    finish = max(driver.clock, moment) + routes.stops[stop].leg + _service(problem, routes.stops, stop)
    driver.key, driver.known = finish * problem.rules.timed, False


@inline
def _most_urgent(problem: Problem, routes: Routes, scratch: Scratch) -> int:
    chosen, drivers = NONE, scratch.drivers
    for vehicle in range(len(drivers)):
        has_stops = routes.stops[drivers[vehicle].at].next != problem.rules.tasks + vehicle
        if has_stops and (chosen == NONE or drivers[vehicle].key < drivers[chosen].key):
            chosen = vehicle
    return chosen


@inner
def _look_ahead(problem: Problem, routes: Routes, scratch: Scratch, vehicle: int) -> None:
    driver = scratch.drivers[vehicle]
    stop = routes.stops[driver.at].next
    driver.arrival, driver.known = math.inf, True
    if loads_left(scratch, stop) == 0:
        driver.arrival = arrival(problem, routes.stops, scratch, stop, driver.clock)
    if stop < len(scratch.loading):
        driver.arrival = max(driver.arrival, scratch.loading[stop].aboard)
    if problem.rules.timed:
        driver.key = driver.arrival + _service(problem, routes.stops, stop)
    else:
        detour = driver.arrival - (driver.clock + routes.stops[stop].leg)
        driver.key = detour * (0.01 + random.random())


@inner
def _advance(problem: Problem, routes: Routes, scratch: Scratch, vehicle: int) -> int:
    driver = scratch.drivers[vehicle]
    driver.at = routes.stops[driver.at].next
    driver.clock += routes.stops[driver.at].leg
    if driver.arrival == math.inf:
        routes.totals.blocked += 1
        routes.totals.blocked_stop = driver.at
    else:
        routes.vehicles[vehicle].delay += driver.arrival - driver.clock
        driver.clock = driver.arrival
    driver.clock += _service(problem, routes.stops, driver.at)
    return int(driver.at)


@inner
def _open(problem: Problem, routes: Routes, scratch: Scratch, task: int, moment: float) -> None:
    """Open a road. The vehicles that it may help have to look again."""
    moment *= problem.rules.timed
    scratch.opens[task] = moment
    for vehicle in range(len(scratch.drivers)):
        driver = scratch.drivers[vehicle]
        leg = routes.stops[routes.stops[driver.at].next].leg
        if driver.known and driver.arrival > max(driver.clock, moment) + leg:
            _assume_unhindered(problem, routes, scratch, vehicle, moment)


@inline
def _load(problem: Problem, routes: Routes, scratch: Scratch, task: int, moment: float) -> None:
    """Take a driven load. After a road's last, a vehicle that waits to clear it has to look again."""
    take_load(problem, scratch, task, moment * problem.rules.timed)
    road = problem.tasks[task].road
    vehicle = routes.trips[routes.stops[road].trip].vehicle
    if scratch.loading[road].left == 0 and routes.stops[scratch.drivers[vehicle].at].next == road:
        _assume_unhindered(problem, routes, scratch, vehicle, 0.0)
