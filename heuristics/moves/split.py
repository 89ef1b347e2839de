"""Cutting a vehicle's tasks into trips at the least cost, by dynamic programming (Beasley, 1983).

With several sites a trip starts where the last one ended, so a gain often needs many unloads to shift at
once.
"""

import math

from ...core.compiled import inline, inner
from ..routes import Routes, add_trip, is_load, link, recount, release_trip
from ..scratch import Scratch
from ..search_data import Problem


@inner
def split(problem: Problem, routes: Routes, scratch: Scratch) -> None:
    """Move the unloads, but no task. Site limits are left to the choice of sites that follows."""
    for home in range(problem.rules.tasks, problem.rules.first_unload):
        count = _price_cuts(problem, routes, scratch, home)
        wanted = count
        for place in range(count, 0, -1):
            _set_cut(problem, routes, scratch.listed[place], place == wanted)
            if place == wanted:
                wanted = scratch.queue[place].node
    recount(problem, routes)


@inline
def _price_cuts(problem: Problem, routes: Routes, scratch: Scratch, home: int) -> int:
    """List a vehicle's tasks from place 1, each with the cost of a cut after it, and the cut before."""
    rules, stops, cuts, count = problem.rules, routes.stops, scratch.queue, 0
    cuts[0].key, task = 0.0, stops[home].next
    while task != home:
        count += 1
        scratch.listed[count] = task
        least, load = math.inf, 0.0
        for place in range(count, 0, -1):
            load += problem.tasks[scratch.listed[place]].demand
            shares = place < count and (is_load(rules, task) or is_load(rules, scratch.listed[place]))
            if load > rules.load_limit or shares:
                break
            if cuts[place - 1].key < least:
                least, cuts[count].node = cuts[place - 1].key, place - 1
        following = stops[task].next
        if following < problem.rules.tasks:
            way = _nearest_site(problem, routes, task)[0]
        else:
            unload, following = stops[following], stops[following].next
            way = unload.leg + problem.sites[unload.enter].unloading + stops[following].leg
        cuts[count].key = least + way - problem.distance[stops[task].leave, stops[following].enter]
        task = following
    return count


@inline
def _nearest_site(problem: Problem, routes: Routes, task: int) -> tuple[float, int]:
    """The shortest way from a task to the next over an open site, and that site."""
    start, goal = routes.stops[task].leave, routes.stops[routes.stops[task].next].enter
    least, chosen = math.inf, routes.totals.depot
    for site in range(len(problem.sites)):
        if routes.usage[site].load > 0:
            way = (
                problem.distance_to[site, start]
                + problem.sites[site].unloading
                + problem.distance[site, goal]
            )
            if way < least:
                least, chosen = way, site
    return least, chosen


@inline
def _set_cut(problem: Problem, routes: Routes, task: int, wanted: bool) -> None:
    stops, following = routes.stops, routes.stops[task].next
    if wanted and following < problem.rules.tasks:
        routes.trips[stops[task].trip].touched = True
        add_trip(problem, routes, task, _nearest_site(problem, routes, task)[1])
    elif not wanted and following >= problem.rules.tasks:
        release_trip(routes, stops[following].trip)
        link(problem.distance, stops, task, stops[following].next)
        routes.trips[stops[stops[task].next].trip].touched = True
