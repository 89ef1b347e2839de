"""The task that a first plan takes next. It is returned turned the way in which it is to be done."""

import math

from ...core.compiled import inline, inner
from ..evaluation.open_paths import EVER, find_detour, find_shortest_path
from ..evaluation.trip_order import loads_left
from ..routes import NONE, Routes, flip
from ..scratch import Scratch
from ..search_data import DETOUR, FREE, Problem, Table
from .escape import first_obstacle

# The nearest tasks that are tried for an open way, in mid-trip and when the vehicle is empty.
_TRIES, _TRIES_WHEN_EMPTY = 8, 200


@inner
def first_task(
    problem: Problem, routes: Routes, scratch: Scratch, escapes: Table, node: int, shut_in: int, room: float
) -> int:
    """A task for an empty vehicle, which frees the one at `shut_in` if it can. There always is one."""
    if shut_in != NONE:
        road, entry = first_obstacle(scratch, escapes, shut_in)
        if road != NONE and find_detour(problem, scratch, node, entry, math.inf):
            return _task_at(problem, routes.stops, scratch, road, entry)
    task = next_task(problem, routes, scratch, escapes, node, 0.0, room)
    if task == NONE and scratch.state.now < math.inf:
        task = _nearest(problem, routes, scratch, escapes, node, 0.0, math.inf, problem.rules.load_limit)
    scratch.state.now = math.inf  # The vehicle will have to wait.
    if task == NONE:
        task = _nearest(problem, routes, scratch, escapes, node, 0.0, math.inf, problem.rules.load_limit)
    if task == NONE:
        # The first blocked road on the way to any other can be reached, if perhaps not left.
        task = _nearest(problem, routes, scratch, escapes, node, 0.0, math.inf, math.inf)
    return task


@inner
def next_task(
    problem: Problem, routes: Routes, scratch: Scratch, escapes: Table, node: int, load: float, room: float
) -> int:
    """A task that keeps the load within `room`. A way out comes first, then a way to each chosen site."""
    limit = problem.rules.load_limit
    if escapes[node].debris > 0:
        road, entry = first_obstacle(scratch, escapes, node)
        if road == NONE or not _fits(problem, scratch, road, load, limit):
            return NONE
        return _task_at(problem, routes.stops, scratch, road, entry)
    if problem.rules.access == DETOUR:
        road, entry = _towards_site(problem, routes, scratch, node)
        fits = road != NONE and _fits(problem, scratch, road, load, room)
        if fits and load + _to_get_out(problem, scratch, escapes, road, entry) <= limit:
            return _task_at(problem, routes.stops, scratch, road, entry)
    return _nearest(problem, routes, scratch, escapes, node, load, room, limit)


@inline
def _fits(problem: Problem, scratch: Scratch, road: int, load: float, room: float) -> bool:
    """Whether a vehicle can do a road's next task: a driven load while it has any, and then its clearing."""
    if loads_left(scratch, road) > 0:
        return bool(load == 0 and problem.rules.capacity <= room)
    return bool(load + problem.tasks[road].demand <= room)


@inline
def _to_get_out(problem: Problem, scratch: Scratch, escapes: Table, road: int, entry: int) -> float:
    """The debris of a road's next task, and of the way from there to a site."""
    task = problem.tasks[road]
    if loads_left(scratch, road) > 0:
        return float(problem.rules.capacity + 2 * problem.rules.capacity * (escapes[entry].debris > 0))
    return float(task.demand + min(escapes[task.target].debris, escapes[task.target ^ task.turn].debris))


@inner
def _task_at(problem: Problem, stops: Table, scratch: Scratch, road: int, entry: int) -> int:
    left = loads_left(scratch, road)
    task = problem.tasks[road].first_load + left - 1 if left > 0 else road
    if stops[task].enter != entry:
        flip(problem.tasks, stops, task)
    return int(task)


@inline
def _towards_site(problem: Problem, routes: Routes, scratch: Scratch, node: int) -> tuple[int, int]:
    """The first blocked road on the way to the nearest chosen site that no way has been cleared to yet."""
    away = problem.distance[node]
    while True:
        aim = NONE
        for site in range(len(problem.sites)):
            if scratch.kept[site] and (aim == NONE or away[site] < away[aim]):
                aim = site
        if aim == NONE or not find_shortest_path(problem, routes.stops, scratch, node, aim, EVER):
            return NONE, node
        here = node
        while here != aim and scratch.opens[scratch.nodes[here].road] < scratch.state.now:
            here = scratch.nodes[here].back
        if here != aim:  # Another vehicle may be at work there.
            road = scratch.nodes[here].road
            return int(road) if scratch.opens[road] == math.inf else NONE, here
        scratch.kept[aim] = False


@inner
def _nearest(
    problem: Problem,
    routes: Routes,
    scratch: Scratch,
    escapes: Table,
    node: int,
    load: float,
    room: float,
    limit: float,
) -> int:
    """The nearest task that fits in `room`, can be reached, and can be left within the load `limit`."""
    stops, away, rules = routes.stops, problem.distance[node], problem.rules
    refused = (-1.0, NONE)
    for _ in range(_TRIES if room < math.inf else _TRIES_WHEN_EMPTY if limit < math.inf else 2 * rules.roads):
        nearest = (math.inf, NONE)
        for road in range(rules.roads):
            if stops[road].trip != NONE or not _fits(problem, scratch, road, load, room):
                continue
            task = problem.tasks[road]
            for side in range(2 if task.turn != 0 or loads_left(scratch, road) > 0 else 1):
                end = task.target if side else task.source
                entry = away[end], 2 * road + side
                nearer = entry[0] <= nearest[0] and refused < entry < nearest
                if nearer and load + _to_get_out(problem, scratch, escapes, road, end) <= limit:
                    nearest = entry
        if nearest[1] == NONE:
            break
        road = nearest[1] // 2
        end = problem.tasks[road].target if nearest[1] % 2 else problem.tasks[road].source
        if _can_reach(problem, stops, scratch, node, end, room == math.inf):
            return _task_at(problem, stops, scratch, road, end)
        refused = nearest
    return NONE


@inline
def _can_reach(problem: Problem, stops: Table, scratch: Scratch, start: int, goal: int, anyhow: bool) -> bool:
    access, now = problem.rules.access, scratch.state.now
    if access == FREE or find_shortest_path(problem, stops, scratch, start, goal, now):
        return True
    return bool(anyhow and access == DETOUR and find_detour(problem, scratch, start, goal, now))
