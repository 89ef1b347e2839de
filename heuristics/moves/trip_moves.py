"""Random moves of whole trips, for when their order, their vehicles or their sites matter."""

import math

from ...core.compiled import inline, inner
from ..routes import NONE, Routes, add_trip, recount, reverse, splice, trip_start
from ..scratch import Scratch, below, chance
from ..search_data import Problem


@inner
def move_trips(problem: Problem, routes: Routes, scratch: Scratch) -> None:
    """Make one such move, and mark the trips that it touches."""
    task, kind = below(problem.rules.tasks), below(8)
    totals = routes.totals
    # Two trips that wait for each other may both get through if different vehicles make them.
    if (
        totals.blocked > 0
        and totals.blocked_stop < problem.rules.tasks
        and len(routes.vehicles) > 1
        and chance(0.5)
    ):
        task, kind = totals.blocked_stop, 4
    unload = problem.rules.first_unload + routes.stops[task].trip
    left = trip_start(problem.rules, routes.stops, task)
    node = routes.stops[left if kind < 4 else task].enter
    other = _boundary(problem, routes, node)
    for stop in (routes.stops[left].next, routes.stops[other].next, routes.stops[unload].next):
        if routes.stops[stop].trip != NONE:
            routes.trips[routes.stops[stop].trip].touched = True
    if kind == 0:
        add_trip(problem, routes, task, routes.stops[unload].enter)
    elif kind == 1:
        reverse(problem.distance, problem.tasks, routes.stops, left, unload)
    elif kind < 4:
        _reverse_trips(problem, routes, left, other)
    elif other != left and other != unload:
        _move_trip(problem, routes, left, unload, other)
    recount(problem, routes)


@inline
def _boundary(problem: Problem, routes: Routes, node: int) -> int:
    """The nearest to `node` of a few random homes and unloads."""
    rules, chosen, least = problem.rules, problem.rules.tasks, math.inf
    for _ in range(1 + below(8)):
        stop = rules.tasks + below(len(routes.vehicles) + routes.totals.trips)
        exists = stop < rules.first_unload or routes.trips[stop - rules.first_unload].in_use
        if exists and problem.distance[node, routes.stops[stop].enter] < least:
            chosen, least = stop, problem.distance[node, routes.stops[stop].enter]
    return int(chosen)


@inline
def _reverse_trips(problem: Problem, routes: Routes, left: int, other: int) -> None:
    """Reverse the trips from `left` to `other`, or to the vehicle's last unload if that comes first."""
    stops, right = routes.stops, left
    while stops[right].next < problem.rules.tasks:
        right = problem.rules.first_unload + stops[stops[right].next].trip
        if right == other:
            break
    reverse(problem.distance, problem.tasks, stops, left, right)


@inline
def _move_trip(problem: Problem, routes: Routes, left: int, unload: int, other: int) -> None:
    """Move the trip after `left` to just after `other`. Half the time, the trip there takes its place."""
    stops = routes.stops
    displaced = stops[other].next
    splice(problem.distance, stops, stops[left].next, unload, other)
    if displaced < problem.rules.tasks and chance(0.5):
        last = problem.rules.first_unload + stops[displaced].trip
        if last != left:
            splice(problem.distance, stops, displaced, last, left)
