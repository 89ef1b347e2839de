"""Where debris goes: the site of each trip and each full load, which sites are open, and the depot."""

import math

from clearway.heuristics.problem import Problem
from clearway.heuristics.routes import NONE, Routes, link, recount, use_site
from clearway.heuristics.scoring import added_excess
from clearway.heuristics.scratch import Scratch, below, chance
from clearway.instances.compiled import inline, inner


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
    return price + state.overflow_price * added_excess(rules, usage.load, load, problem.sites[site].limit)  # type: ignore[no-any-return]


@inner
def best_site(problem: Problem, routes: Routes, scratch: Scratch, start: int, goal: int, load: float) -> int:
    """The cheapest site at which to unload between two nodes."""
    chosen, least = routes.totals.depot, math.inf
    for site in range(len(problem.sites)):
        price = problem.distance[start, site] + problem.distance[goal, site]
        if price < least:
            price += site_price(problem, routes, scratch, site, load)
            if price < least and not chance(scratch.state.blink):
                chosen, least = site, price
    return chosen  # type: ignore[no-any-return]


@inner
def _choose_site(problem: Problem, routes: Routes, scratch: Scratch, number: int) -> None:
    """Give a trip the best site, when its load is on the books of none."""
    stops, trip, stop = routes.stops, routes.trips[number], problem.rules.first_unload + number
    left, right = stops[stop].previous, stops[stop].next
    site = best_site(problem, routes, scratch, stops[left].leave, stops[right].enter, trip.load)
    stops[stop].enter = stops[stop].leave = site
    change = -stops[stop].leg - stops[right].leg
    change += link(problem.distance, stops, left, stop) + link(problem.distance, stops, stop, right)
    routes.vehicles[trip.vehicle].work += change
    use_site(routes.totals, routes.usage, site, 1, trip.load)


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
                _choose_site(problem, routes, scratch, number)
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


@inner
def change_sites(problem: Problem, routes: Routes, scratch: Scratch) -> None:
    """Open, close or swap a site, or move the depot, at random. Then send all debris anew."""
    totals, sites = routes.totals, problem.sites
    site, closing = below(len(sites)), NONE
    if sites[site].may_be_depot and site != totals.depot and (chance(0.5) or not sites[site].listed):
        if chance(0.5):
            closing = totals.depot
        totals.depot = site
        recount(problem, routes)
    elif routes.usage[site].uses > 0 or not sites[site].listed:
        closing, site = site, totals.depot
    elif chance(0.5) or totals.open_sites >= problem.rules.max_sites:
        closing = _open_site_near(problem, routes, site)
    reassign(problem, routes, scratch, site, closing)


@inline
def _open_site_near(problem: Problem, routes: Routes, site: int) -> int:
    chosen, least = NONE, math.inf
    for other in range(len(problem.sites)):
        apart = problem.distance[site, other] * (1 + below(4))
        if routes.usage[other].uses > 0 and other != routes.totals.depot and apart < least:
            chosen, least = other, apart
    return chosen


@inner
def reassign(problem: Problem, routes: Routes, scratch: Scratch, opening: int, closing: int) -> None:
    """Send all debris anew, as if `opening` and the open sites but `closing` were paid for."""
    totals, usage = routes.totals, routes.usage
    for site in range(len(usage)):
        wanted = usage[site].uses > 0 and site != closing
        usage[site].uses, usage[site].load = int(site == totals.depot), 0.0
        scratch.kept[site] = wanted
    totals.open_sites = 1
    for turn in range(-1, len(usage)):
        site = opening if turn < 0 else turn
        wanted = turn < 0 or scratch.kept[site]
        if wanted and problem.sites[site].listed and totals.open_sites < problem.rules.max_sites:
            use_site(totals, usage, site, 1, 0.0)
    scratch.state.banned = closing
    first, trips_first = below(problem.rules.tasks), chance(0.5)
    for phase in range(2):
        if phase == trips_first:
            for turn in range(len(routes.hauled)):
                task = (first + turn) % len(routes.hauled)
                for site in range(len(usage)):
                    routes.hauled[task, site] = 0
                send_full_loads(problem, routes, scratch, task)
        else:
            for turn in range(totals.trips):
                if routes.trips[(first + turn) % totals.trips].in_use:
                    _choose_site(problem, routes, scratch, (first + turn) % totals.trips)
    scratch.state.banned = NONE
    recount(problem, routes)
