"""Steering insertion to places where a road's driven loads come before its clearing.

It goes by the ranks that the stops had when the routes were last evaluated. A place that looks wrong is only
dearer, since evaluation may yet put the trips in a legal order.
"""

import math

from ...core.compiled import inline, inner
from ..routes import NONE, is_load, trip_start
from ..search_data import Problem, Record, Table


@inner
def _last_load(problem: Problem, stops: Table, road: int) -> int:
    """The last of a road's driven loads that are in the routes."""
    last, first = NONE, problem.tasks[road].first_load
    for load in range(first, first + problem.tasks[road].driven_loads):
        if stops[load].trip != NONE and (last == NONE or stops[load].rank > stops[last].rank):
            last = load
    return last


@inline
def bound_rank(problem: Problem, stops: Table, state: Record, task: int) -> None:
    """Note the ranks between which a task should be inserted."""
    road, last = problem.tasks[task].road, _last_load(problem, stops, task)
    state.earliest = -math.inf if last == NONE else stops[last].rank
    state.latest = math.inf if stops[road].trip == NONE else stops[road].rank


@inline
def disorder_price(state: Record, rank: float) -> float:
    return float(state.disorder_price * (rank < state.earliest or rank > state.latest))


@inline
def safe_boundary(problem: Problem, stops: Table, task: int, otherwise: int) -> int:
    """A home or unload after which a new trip for the task is in the right order."""
    road, last = problem.tasks[task].road, _last_load(problem, stops, task)
    if is_load(problem.rules, task) and stops[road].trip != NONE:
        return trip_start(problem.rules, stops, road)
    return otherwise if last == NONE else int(stops[last].next)


@inline
def rank_between_neighbours(rules: Record, stops: Table, task: int, with_unload: bool) -> None:
    """Rank a task that has just been inserted, and its unload if that is new too."""
    before, after = stops[stops[task].previous], stops[task].next
    following = stops[after].next if with_unload else after
    is_last = rules.tasks <= following < rules.first_unload
    gap = 3.0 if is_last else stops[following].rank - before.rank
    stops[task].rank = before.rank + gap / 3
    if with_unload:
        stops[after].rank = before.rank + 2 * gap / 3
