"""Building routes from nothing: always on to the nearest road that fits, can be reached, and can be left."""

import math
import random

import numpy as np

from ...core.compiled import inline, inner, lean_kernel
from ..evaluation.open_paths import arrival, find_detour
from ..evaluation.trip_order import block_all, take_load
from ..moves.site_assignment import send_full_loads, site_price
from ..routes import NONE, Routes, add_trip, attach, is_load, new_routes, recount, set_site, use_site
from ..scratch import Scratch
from ..search_data import DETOUR, FREE, Problem, Table
from .escape import add_exit, forget_escapes, new_escapes, spread
from .initial_sites import choose_sites
from .next_task import first_task, next_task


def construct(problem: Problem, scratch: Scratch, rng: np.random.Generator, noise: float = 0.0) -> Routes:
    """Routes that are legal as a rule, unless the sites are tight. `noise` varies the choice of sites."""
    routes, state, escapes = new_routes(problem), scratch.state, new_escapes(problem)
    routes.totals.depot = choose_sites(problem, scratch.kept, rng, noise)
    usual_price = state.overflow_price
    state.overflow_price, state.blink = 1e9 * usual_price, 0.0
    _build(problem, routes, scratch, escapes, int(rng.integers(2**31)))
    state.overflow_price = usual_price
    return routes


@lean_kernel
def _build(problem: Problem, routes: Routes, scratch: Scratch, escapes: Table, seed: int) -> None:
    random.seed(seed)
    block_all(problem, routes, scratch)
    for task in range(problem.rules.tasks * (problem.rules.access == FREE)):
        scratch.opens[task] = 0.0
    if problem.rules.access == DETOUR:
        _ensure_an_exit(problem, routes, scratch, escapes)
    recount(problem, routes)
    for site in range(len(problem.sites)):
        use_site(routes.totals, routes.usage, site, int(scratch.kept[site]), 0.0)
    for task in range(problem.rules.tasks):
        send_full_loads(problem, routes, scratch, task)
    left, exits = problem.rules.tasks, -1
    while left > 0:
        if problem.rules.access == DETOUR:
            exits = _update_exits(problem, routes, scratch, escapes, exits)
        left -= _build_trip(problem, routes, scratch, escapes)
    recount(problem, routes)


@inner
def _ensure_an_exit(problem: Problem, routes: Routes, scratch: Scratch, escapes: Table) -> None:
    """If the fleet cannot clear a way to a chosen site, choose the depot and site with least between them."""
    sites, totals = problem.sites, routes.totals
    forget_escapes(escapes)
    for site in range(len(sites)):
        if scratch.kept[site] and sites[site].limit > 0:
            add_exit(problem, scratch, escapes, site)
    if escapes[totals.depot].debris <= len(routes.vehicles) * problem.rules.load_limit:
        return
    for site in range(len(sites)):
        scratch.kept[site] = False
        if sites[site].limit > 0 and sites[site].listed and problem.rules.max_sites > 1:
            add_exit(problem, scratch, escapes, site)
    least = math.inf
    for site in range(len(sites)):
        debris = 0.0 if sites[site].limit > 0 else escapes[site].debris
        if sites[site].may_be_depot and debris < least:
            totals.depot, least = site, debris
    node = totals.depot
    while sites[totals.depot].limit == 0 and escapes[node].next != NONE:
        node = escapes[node].next
    scratch.kept[node] = True


@inner
def _update_exits(problem: Problem, routes: Routes, scratch: Scratch, escapes: Table, known: int) -> int:
    """Lead the ways out to the open sites with room for a trip, or the most room. Returns their checksum."""
    needed, checksum = min(_most_room(problem, routes), problem.rules.capacity), 0
    for site in range(len(problem.sites)):
        checksum += (site + 1) * (site + 1) * (site + 1) * (_room(problem, routes, site) >= needed)
    if checksum != known:
        forget_escapes(escapes)
        for site in range(len(problem.sites)):
            if _room(problem, routes, site) >= needed:
                add_exit(problem, scratch, escapes, site)
    return checksum


@inline
def _room(problem: Problem, routes: Routes, site: int) -> float:
    return problem.sites[site].limit - routes.usage[site].load if routes.usage[site].uses > 0 else -math.inf


@inner
def _most_room(problem: Problem, routes: Routes) -> float:
    room = -math.inf
    for site in range(len(problem.sites)):
        room = max(room, _room(problem, routes, site))
    return room


@inner
def _build_trip(problem: Problem, routes: Routes, scratch: Scratch, escapes: Table) -> int:
    """Add a trip, and return its number of tasks."""
    rules, stops = problem.rules, routes.stops
    vehicle, shut_in = _next_vehicle(problem, routes, scratch, escapes)
    fair_share = rules.typical_demand * (rules.tasks / len(routes.vehicles) + 1) if rules.timed else math.inf
    room = min(_most_room(problem, routes), rules.load_limit, fair_share)
    left = stops[rules.tasks + vehicle].previous
    unload = add_trip(problem, routes, left, routes.totals.depot)
    trip = routes.trips[stops[unload].trip]
    scratch.state.now = _now(problem, scratch, vehicle)
    task = first_task(problem, routes, scratch, escapes, stops[left].leave, shut_in, room)
    while task != NONE:
        attach(problem, routes, task, unload)
        if is_load(rules, task):
            take_load(problem, scratch, task, 0.0)
        _keep_time(problem, routes, scratch, task, problem.tasks[task].service)
        road = problem.tasks[problem.tasks[task].road]
        scratch.opens[task] = scratch.drivers[vehicle].clock
        if rules.access == DETOUR:
            spread(problem, scratch, escapes, road.source)
            spread(problem, scratch, escapes, road.target)
        if is_load(rules, task):
            break
        task = next_task(problem, routes, scratch, escapes, stops[task].leave, trip.load, room)
    _end_trip(problem, routes, scratch, escapes, unload)
    _keep_time(problem, routes, scratch, unload, problem.sites[stops[unload].enter].unloading)
    return int(trip.count)


@inner
def _keep_time(problem: Problem, routes: Routes, scratch: Scratch, stop: int, service: float) -> None:
    """Under the time objective, move a vehicle's clock on to the end of a stop."""
    if problem.rules.timed:
        vehicle = routes.trips[routes.stops[stop].trip].vehicle
        driver = scratch.drivers[vehicle]
        there = arrival(problem, routes.stops, scratch, stop, driver.clock)
        driver.clock = service + (there if there < math.inf else driver.clock + routes.stops[stop].leg)
        scratch.state.now = _now(problem, scratch, vehicle)


@inline
def _now(problem: Problem, scratch: Scratch, vehicle: int) -> float:
    """A vehicle of a fleet looks for work that it can set out for at once, or after a short wait."""
    is_fleet = problem.rules.timed and len(scratch.drivers) > 1
    return scratch.drivers[vehicle].clock + problem.rules.typical_length if is_fleet else math.inf


@inline
def _next_vehicle(problem: Problem, routes: Routes, scratch: Scratch, escapes: Table) -> tuple[int, int]:
    """Who makes the next trip, and a node at which another stands loaded, with no way to a site yet.

    Under the time objective it is whoever is ready first, and otherwise the first that is free to go.
    """
    rules, stops, chosen, shut_in = problem.rules, routes.stops, NONE, NONE
    for vehicle in range(len(routes.vehicles)):
        unload, driver = stops[rules.tasks + vehicle].previous, scratch.drivers[vehicle]
        node = stops[stops[unload].previous].leave
        if driver.at == unload and unload >= rules.first_unload:
            if escapes[node].debris > 0:
                shut_in = node
                continue
            _end_trip(problem, routes, scratch, escapes, unload)
        if chosen == NONE or driver.clock < scratch.drivers[chosen].clock:
            chosen = vehicle
    return max(chosen, 0), shut_in


@inner
def _end_trip(problem: Problem, routes: Routes, scratch: Scratch, escapes: Table, unload: int) -> None:
    """Unload at the nearest site that has room and can be reached. Without one, the driver waits there."""
    stops, trip = routes.stops, routes.trips[routes.stops[unload].trip]
    chosen, least, last = routes.totals.depot, math.inf, stops[stops[unload].previous].leave
    shut_in = escapes[last].debris > 0
    scratch.drivers[trip.vehicle].at = unload if shut_in else NONE
    any_will_do = problem.rules.access != DETOUR or shut_in
    use_site(routes.totals, routes.usage, stops[unload].enter, -1, -trip.load)
    for site in range(len(problem.sites)):
        if shut_in and routes.usage[site].uses == 0:
            continue
        price = problem.distance[last, site] + problem.sites[site].unloading
        price += site_price(problem, routes, scratch, site, trip.load)
        if price < least and (any_will_do or find_detour(problem, scratch, last, site, math.inf)):
            chosen, least = site, price
    set_site(problem, routes, unload, chosen)
