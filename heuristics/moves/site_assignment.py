"""Choosing the site of each trip and each full load."""

import math

from ...core.compiled import inline, inner
from ..evaluation.scoring import added_excess
from ..routes import NONE, Routes, set_site, use_site
from ..scratch import Scratch, below, chance
from ..search_data import Problem


@inner
def site_price(problem: Problem, routes: Routes, scratch: Scratch, site: int, load: float) -> float:
    """What it costs, driving aside, to bring a load to a site. Infinite if the site cannot open."""
    usage, rules, state = routes.usage[site], problem.rules, scratch.state
    price = 0.0
    if usage.uses == 0:
        if (
            site == state.banned
            or not problem.sites[site].listed
            or routes.totals.open_sites >= rules.max_sites
        ):
            return math.inf
        price = 0.0 if rules.paid_sites > 0 else problem.sites[site].cost
    return float(
        price + state.overflow_price * added_excess(rules, usage.load, load, problem.sites[site].limit)
    )


@inner
def best_site(problem: Problem, routes: Routes, scratch: Scratch, start: int, goal: int, load: float) -> int:
    """The cheapest site at which to unload between two nodes."""
    chosen, least = routes.totals.depot, math.inf
    for site in range(len(problem.sites)):
        price = (
            problem.distance[start, site] + problem.sites[site].unloading + problem.distance_to[goal, site]
        )
        if price < least:
            price += site_price(problem, routes, scratch, site, load)
            if price < least and not chance(scratch.state.blink):
                chosen, least = site, price
    return int(chosen)


@inner
def choose_site(problem: Problem, routes: Routes, scratch: Scratch, number: int) -> None:
    """Give a trip the best site, when its load is on the books of none."""
    stops, trip, stop = routes.stops, routes.trips[number], problem.rules.first_unload + number
    left, right = stops[stop].previous, stops[stop].next
    site = best_site(problem, routes, scratch, stops[left].leave, stops[right].enter, trip.load)
    set_site(problem, routes, stop, site)


@inner
def resite_touched(problem: Problem, routes: Routes, scratch: Scratch) -> None:
    """Choose again the sites at both ends of the trips that have changed, in a random turn."""
    count, first_unload = routes.totals.trips, problem.rules.first_unload
    offset = below(count)
    for choosing in range(2):
        for turn in range(count):
            number = (offset + turn) % count
            trip, unload = routes.trips[number], routes.stops[first_unload + number]
            following = routes.stops[unload.next].trip
            if not trip.in_use or not (
                trip.touched or (following != NONE and routes.trips[following].touched)
            ):
                continue
            if choosing:
                choose_site(problem, routes, scratch, number)
            else:
                use_site(routes.totals, routes.usage, unload.enter, -1, -trip.load)


@inner
def recall_full_loads(problem: Problem, routes: Routes, task: int) -> None:
    for site in range(len(problem.sites) * (problem.tasks[task].full_loads > 0)):
        _haul(problem, routes, task, site, -routes.hauled[task, site])


@inner
def send_full_loads(problem: Problem, routes: Routes, scratch: Scratch, task: int) -> None:
    """Send a task's full loads, which are on the books of no site, to the cheapest sites with room."""
    left, capacity = problem.tasks[task].full_loads, problem.rules.capacity
    while left > 0:
        chosen, sent, least = routes.totals.depot, left, math.inf
        for site in range(len(problem.sites)):
            room = (problem.sites[site].limit - routes.usage[site].load) / capacity
            loads = int(min(room, left)) if room >= 1 else (left + 1) // 2
            if loads > 1 and chance(scratch.state.blink):
                loads -= 1  # This leaves room for trips.
            price = (
                problem.haul[task, site]
                + site_price(problem, routes, scratch, site, loads * capacity) / loads
            )
            if price < least and not chance(scratch.state.blink):
                chosen, sent, least = site, loads, price
        _haul(problem, routes, task, chosen, sent)
        left -= sent


@inline
def _haul(problem: Problem, routes: Routes, task: int, site: int, loads: int) -> None:
    routes.hauled[task, site] += loads
    routes.totals.hauling += loads * problem.haul[task, site]
    use_site(routes.totals, routes.usage, site, loads, loads * problem.rules.capacity)
