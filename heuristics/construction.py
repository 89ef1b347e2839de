"""Building routes from nothing: always on to the nearest road that fits and can be reached."""

import math
import random

import numpy as np

from ..core.compiled import inline, inner, lean_kernel
from .evaluation.open_paths import EVER, trace, way_round
from .initial_sites import choose_sites
from .moves.site_assignment import send_full_loads, site_price
from .routes import (
    NONE,
    Routes,
    add_trip,
    attach,
    flip,
    link,
    new_routes,
    recount,
    use_site,
)
from .scratch import Scratch
from .search_data import DETOUR, FREE, Problem


def construct(problem: Problem, scratch: Scratch, rng: np.random.Generator, noise: float = 0.0) -> Routes:
    """Routes that are legal unless the sites are tight. `noise` varies the choice of sites."""
    routes, state = new_routes(problem), scratch.state
    routes.totals.depot = choose_sites(problem, scratch.kept, rng, noise)
    usual_price = state.overflow_price
    state.overflow_price, state.blink = 1e9 * usual_price, 0.0
    _build(problem, routes, scratch, int(rng.integers(2**31)))
    state.overflow_price = usual_price
    return routes


@lean_kernel
def _build(problem: Problem, routes: Routes, scratch: Scratch, seed: int) -> None:
    random.seed(seed)
    recount(problem, routes)
    for site in range(len(problem.sites)):
        use_site(routes.totals, routes.usage, site, int(scratch.kept[site]), 0.0)
    for task in range(problem.rules.tasks):
        send_full_loads(problem, routes, scratch, task)
        scratch.opens[task] = 0.0 if problem.rules.access == FREE else math.inf
    left = problem.rules.tasks
    while left > 0:
        vehicle = 0
        for other in range(len(routes.vehicles) * problem.rules.timed):
            if routes.vehicles[other].work < routes.vehicles[vehicle].work:
                vehicle = other
        left -= _build_trip(problem, routes, scratch, routes.stops[problem.rules.tasks + vehicle].previous)
    recount(problem, routes)


@inner
def _build_trip(problem: Problem, routes: Routes, scratch: Scratch, left: int) -> int:
    """Add a trip after the stop `left`, and return its number of tasks."""
    room = 0.0
    for site in range(len(problem.sites)):
        if routes.usage[site].uses > 0:
            room = max(room, problem.sites[site].limit - routes.usage[site].load)
    rules = problem.rules
    fair_share = rules.typical_demand * (rules.tasks / len(routes.vehicles) + 1) if rules.timed else math.inf
    room = min(room, rules.load_limit, fair_share)
    stops, unload = routes.stops, add_trip(problem, routes, left, routes.totals.depot)
    trip = routes.trips[stops[unload].trip]
    task = _next_task(problem, routes, scratch, stops[left].leave, room)
    if task == NONE:
        task = _nearest(problem, routes, scratch, stops[left].leave, math.inf)
    while task != NONE:
        attach(problem, routes, task, unload)
        scratch.opens[task] = 0.0
        task = _next_task(problem, routes, scratch, stops[task].leave, room - trip.load)
    _end_trip(problem, routes, scratch, unload)
    return int(trip.size)


@inner
def _next_task(problem: Problem, routes: Routes, scratch: Scratch, node: int, room: float) -> int:
    task = _towards_site(problem, routes, scratch, node) if problem.rules.access == DETOUR else NONE
    if task != NONE and problem.tasks[task].demand <= room:
        return task
    return _nearest(problem, routes, scratch, node, room)


@inline
def _towards_site(problem: Problem, routes: Routes, scratch: Scratch, node: int) -> int:
    """The first blocked road on the way to the nearest chosen site that no way has been cleared to yet."""
    away = problem.distance[node]
    while True:
        aim = NONE
        for site in range(len(problem.sites)):
            if scratch.kept[site] and (aim == NONE or away[site] < away[aim]):
                aim = site
        if aim == NONE or not trace(problem, routes.stops, scratch, node, aim, EVER):
            return NONE
        here = node
        while here != aim and scratch.opens[scratch.nodes[here].road] == 0:
            here = scratch.nodes[here].back
        if here != aim:
            task = scratch.nodes[here].road
            if routes.stops[task].enter != here:
                flip(routes.stops, task)
            return int(task)
        scratch.kept[aim] = False


@inner
def _nearest(problem: Problem, routes: Routes, scratch: Scratch, node: int, room: float) -> int:
    """The nearest task that fits and has a shortest path open, turned to face `node`.

    With room for any there is one: the first blocked road on the way to any other.
    """
    stops, away = routes.stops, problem.distance[node]
    refused = (-1.0, NONE)
    for _ in range(8 if room < math.inf else 2 * problem.rules.tasks):
        nearest = (math.inf, NONE)
        for task in range(problem.rules.tasks):
            if stops[task].trip == NONE and problem.tasks[task].demand <= room:
                ends = problem.tasks[task].source, problem.tasks[task].target
                for side in range(2):
                    entry = away[ends[side]], 2 * task + side
                    if entry[0] <= nearest[0] and refused < entry < nearest:
                        nearest = entry
        if nearest[1] == NONE:
            break
        task = nearest[1] // 2
        ends = problem.tasks[task].source, problem.tasks[task].target
        if stops[task].enter != ends[nearest[1] % 2]:
            flip(stops, task)
        if trace(problem, stops, scratch, node, stops[task].enter, math.inf):
            return task
        refused = nearest
    return NONE


@inner
def _end_trip(problem: Problem, routes: Routes, scratch: Scratch, unload: int) -> None:
    """Unload at the nearest site that has room and can be reached."""
    stops, trip = routes.stops, routes.trips[routes.stops[unload].trip]
    chosen, least, last = routes.totals.depot, math.inf, stops[stops[unload].previous].leave
    hauls_are_free = problem.rules.access != DETOUR
    use_site(routes.totals, routes.usage, chosen, -1, -trip.load)
    routes.vehicles[trip.vehicle].work -= stops[unload].leg + stops[stops[unload].next].leg
    for site in range(len(problem.sites)):
        price = problem.distance[last, site] + site_price(problem, routes, scratch, site, trip.load)
        if price < least and (hauls_are_free or way_round(problem, scratch, site, last, math.inf)):
            chosen, least = site, price
    stops[unload].enter = stops[unload].leave = chosen
    use_site(routes.totals, routes.usage, chosen, 1, trip.load)
    routes.vehicles[trip.vehicle].work += link(problem.distance, stops, stops[unload].previous, unload)
    routes.vehicles[trip.vehicle].work += link(problem.distance, stops, unload, stops[unload].next)
