"""Taking strings of neighbouring tasks out of their trips (Christiaens and Vanden Berghe, 2020)."""

import random

from ...core.compiled import inline, inner
from ..routes import NONE, Routes, detach
from ..scratch import Scratch, below, chance
from ..search_data import Problem

_LONGEST_STRING = 20


@inline
def remove(problem: Problem, routes: Routes, scratch: Scratch, task: int) -> None:
    detach(problem, routes, task)
    scratch.listed[scratch.state.listed] = task
    scratch.state.listed += 1


@inner
def ruin(problem: Problem, routes: Routes, scratch: Scratch) -> None:
    """Remove one string from each of a few trips near a random task."""
    tasks = problem.rules.tasks
    longest = min(_LONGEST_STRING, tasks / routes.totals.trips + 1)
    mean_removed = max(10, 6 + 0.4 * longest)
    strings = 1 + int(random.random() * (4 * mean_removed / (1 + longest) - 1))
    seed = _seed(problem, routes, scratch)
    for task in problem.neighbours[seed]:
        trip = routes.stops[task].trip
        # A long trip passes the same place more than once, so it may lose several strings.
        if trip != NONE and (not routes.trips[trip].touched or chance(routes.trips[trip].count / tasks / 2)):
            length = 1 + int(random.random() * min(longest, routes.trips[trip].count))
            _remove_string(problem, routes, scratch, task, length)
            strings -= 1
            if strings == 0:
                break


@inline
def _seed(problem: Problem, routes: Routes, scratch: Scratch) -> int:
    """A random task of those in focus, or now and then one near a fault."""
    if routes.totals.blocked > 0 and routes.totals.blocked_stop < problem.rules.tasks and chance(0.2):
        near = problem.neighbours[routes.totals.blocked_stop, :8]
        return int(near[below(len(near))])
    if routes.totals.overload > 0 and chance(0.3):
        for _ in range(2 * routes.totals.trips):
            task = below(problem.rules.tasks)
            if routes.trips[routes.stops[task].trip].load > problem.rules.load_limit:
                return task
    return int(scratch.focus[below(scratch.state.focused)])


@inner
def _remove_string(problem: Problem, routes: Routes, scratch: Scratch, task: int, length: int) -> None:
    """Remove `length` tasks in a row around `task`. Half the time, a run among them stays."""
    stops, tasks = routes.stops, problem.rules.tasks
    spare = routes.trips[stops[task].trip].count - length
    staying = 1 + below(spare) if length > 1 and spare > 0 and chance(0.5) else 0
    first = last = task
    back = below(length + staying)
    for step in range(length + staying - 1):
        if stops[last].next >= tasks or (step < back and stops[first].previous < tasks):
            first = stops[first].previous
        else:
            last = stops[last].next
    stays_from = 1 + below(length - 1)
    for step in range(length + staying):
        task, first = first, stops[first].next
        if not stays_from <= step < stays_from + staying:
            remove(problem, routes, scratch, task)
