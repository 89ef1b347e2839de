"""Building routes from nothing: always on to the nearest road that fits and can be reached."""

import math
import random

import numpy as np

from clearway.heuristics.problem import FREE, Problem
from clearway.heuristics.routes import (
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
from clearway.heuristics.scoring import evaluate
from clearway.heuristics.scratch import Scratch
from clearway.heuristics.sites import send_full_loads, site_price
from clearway.heuristics.ways import arrival, straight_way
from clearway.instances.compiled import inner, lean_kernel
from clearway.instances.network import Bools, Floats


def construct(problem: Problem, scratch: Scratch, rng: np.random.Generator, noise: float = 0.0) -> Routes:
    """Evaluated routes. They are legal unless the sites are tight. `noise` varies the choice of sites."""
    routes = new_routes(problem)
    routes.totals.depot = _choose_sites(problem, scratch.kept, rng, noise)
    prices = scratch.state.overflow_price, scratch.state.rearranging
    scratch.state.overflow_price, scratch.state.rearranging, scratch.state.blink = 1e9 * prices[0], 0.0, 0.0
    _build(problem, routes, scratch, int(rng.integers(2**31)))
    evaluate(problem, routes, scratch)
    scratch.state.overflow_price, scratch.state.rearranging = prices
    return routes


def _choose_sites(problem: Problem, chosen: Bools, rng: np.random.Generator, noise: float) -> int:
    """Choose the depot, then add sites while they pay or room is short, by each task's share of a round trip."""
    rules, tasks, sites = problem.rules, problem.tasks, problem.sites
    loads = tasks["demand"] / rules.capacity + tasks["full_loads"]
    hauling: Floats = problem.haul * loads[:, None] * np.exp(noise * rng.normal(size=len(sites)))
    debris = loads.sum() * rules.capacity
    largest = np.sort(sites["limit"][sites["listed"]])[::-1]

    def best_addition(candidates: Bools, nearest: Floats) -> tuple[int, float]:
        # Each choice must leave the remaining places enough room to make up.
        later = largest[: rules.max_sites - chosen.sum() - 1].sum()
        roomy = candidates & (sites["limit"][chosen].sum() + sites["limit"] + later >= debris)
        if not roomy.any():
            roomy = candidates & (sites["limit"] == sites["limit"][candidates].max())
        totals = np.minimum(hauling, nearest[:, None]).sum(axis=0) + sites["cost"] * (rules.paid_sites == 0)
        site = int(np.where(roomy, totals, np.inf).argmin())
        return site, float(totals[site])

    chosen[:] = False
    depot, _ = best_addition(sites["may_be_depot"], np.full(len(tasks), np.inf))
    chosen[depot] = True
    while chosen.sum() < rules.max_sites and (candidates := sites["listed"] & ~chosen).any():
        nearest = hauling[:, chosen].min(axis=1)
        site, total = best_addition(candidates, nearest)
        if total >= nearest.sum() and sites["limit"][chosen].sum() >= debris + rules.capacity:
            break
        chosen[site] = True
    return depot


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
    room = min(room, problem.rules.load_limit)
    stops, unload = routes.stops, add_trip(problem, routes, left, routes.totals.depot)
    trip = routes.trips[stops[unload].trip]
    task = _nearest(problem, routes, scratch, stops[left].leave, room)
    if task == NONE:
        task = _nearest(problem, routes, scratch, stops[left].leave, math.inf)
    while task != NONE:
        attach(problem, routes, task, unload)
        scratch.opens[task] = 0.0
        task = _nearest(problem, routes, scratch, stops[task].leave, room - trip.load)
    _end_trip(problem, routes, scratch, unload)
    return trip.size  # type: ignore[no-any-return]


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
                for side in range(2):
                    entry = (
                        away[problem.tasks[task].target if side else problem.tasks[task].source],
                        2 * task + side,
                    )
                    if entry[0] <= nearest[0] and refused < entry < nearest:
                        nearest = entry
        if nearest[1] == NONE:
            break
        task = nearest[1] // 2
        if stops[task].enter != (
            problem.tasks[task].target if nearest[1] & 1 else problem.tasks[task].source
        ):
            flip(stops, task)
        if straight_way(problem, stops, scratch, node, stops[task].enter, math.inf):
            return task
        refused = nearest
    return NONE


@inner
def _end_trip(problem: Problem, routes: Routes, scratch: Scratch, unload: int) -> None:
    """Unload at the nearest site that has room and can be reached."""
    stops, trip = routes.stops, routes.trips[routes.stops[unload].trip]
    chosen, least = routes.totals.depot, math.inf
    use_site(routes.totals, routes.usage, chosen, -1, -trip.load)
    routes.vehicles[trip.vehicle].work -= stops[unload].leg + stops[stops[unload].next].leg
    for site in range(len(problem.sites)):
        stops[unload].enter = site
        price = site_price(problem, routes, scratch, site, trip.load)
        if price + link(problem.distance, stops, stops[unload].previous, unload) < least:
            price += arrival(problem, stops, scratch, unload, 0.0)
            if price < least:
                chosen, least = site, price
    stops[unload].enter = stops[unload].leave = chosen
    use_site(routes.totals, routes.usage, chosen, 1, trip.load)
    routes.vehicles[trip.vehicle].work += link(problem.distance, stops, stops[unload].previous, unload)
    routes.vehicles[trip.vehicle].work += link(problem.distance, stops, unload, stops[unload].next)
