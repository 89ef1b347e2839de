"""Opening, closing and swapping sites, and moving the depot."""

import math

from ...core.compiled import inline, inner
from ..routes import NONE, Routes, recount, use_site
from ..scratch import Scratch, below, chance
from ..search_data import Problem
from .site_assignment import choose_site, send_full_loads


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
    _hold_open(problem, routes, scratch, site, closing)
    scratch.state.banned = closing
    _send_anew(problem, routes, scratch)
    scratch.state.banned = NONE
    recount(problem, routes)


@inline
def _open_site_near(problem: Problem, routes: Routes, site: int) -> int:
    chosen, least = NONE, math.inf
    for other in range(len(problem.sites)):
        apart = problem.distance[site, other] * (1 + below(4))
        if routes.usage[other].uses > 0 and other != routes.totals.depot and apart < least:
            chosen, least = other, apart
    return chosen


@inline
def _hold_open(problem: Problem, routes: Routes, scratch: Scratch, opening: int, closing: int) -> None:
    """Wipe the sites' books, and give one use to `opening` and to the open sites but `closing`."""
    totals, usage = routes.totals, routes.usage
    for site in range(len(usage)):
        scratch.kept[site] = usage[site].uses > 0 and site != closing
        usage[site].uses, usage[site].load = int(site == totals.depot), 0.0
    totals.open_sites = 1
    for turn in range(-1, len(usage)):
        site = opening if turn < 0 else turn
        wanted = turn < 0 or scratch.kept[site]
        if wanted and problem.sites[site].listed and totals.open_sites < problem.rules.max_sites:
            use_site(totals, usage, site, 1, 0.0)


@inline
def _send_anew(problem: Problem, routes: Routes, scratch: Scratch) -> None:
    """Choose sites for all full loads and all trips. Chance decides who has first pick of the room."""
    first, trips_first, trips = below(problem.rules.tasks), chance(0.5), routes.totals.trips
    for phase in range(2):
        if phase == trips_first:
            for turn in range(len(routes.hauled)):
                task = (first + turn) % len(routes.hauled)
                for site in range(len(routes.usage)):
                    routes.hauled[task, site] = 0
                send_full_loads(problem, routes, scratch, task)
        else:
            for turn in range(trips):
                if routes.trips[(first + turn) % trips].in_use:
                    choose_site(problem, routes, scratch, (first + turn) % trips)
