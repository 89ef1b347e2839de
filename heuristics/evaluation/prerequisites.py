"""Which trips of a legal plan must come before which."""

import numpy as np

from ...core.compiled import inline, lean_kernel
from ...core.network import Ints
from ..routes import NONE, Routes, is_load
from ..scratch import Scratch
from ..search_data import Problem
from .open_paths import find_detour, find_shortest_path, leg_ends, needs_open_way, oriented


def prerequisites(problem: Problem, routes: Routes, scratch: Scratch, stops: Ints) -> Ints:
    """Rows of a task and a stop that needs it done. Of a trip's needs of another, one stands for all."""
    pairs = np.empty((8 * len(stops), 2), dtype=np.int64)
    while (count := _trace(problem, routes, scratch, stops, pairs)) > len(pairs):
        pairs = np.empty((count, 2), dtype=np.int64)
    return pairs[:count]


@lean_kernel
def _trace(problem: Problem, routes: Routes, scratch: Scratch, listed: Ints, pairs: Ints) -> int:
    """Fill `pairs` as far as it goes, and return the number of rows that there are."""
    stops, rules, count = routes.stops, problem.rules, 0
    for task in range(rules.tasks):
        scratch.opens[task] = stops[task].rank + 1.0
    for trip in range(routes.totals.trips):
        scratch.notes[trip] = NONE
    for stop in listed:
        if is_load(rules, stop):
            count = _note(pairs, count, stop, problem.tasks[stop].road)
        if stops[stop].trip == NONE or not needs_open_way(problem, stop):
            continue
        node, goal = leg_ends(problem, stops, stop)
        node, goal = oriented(rules, node, goal)
        before = stops[stop].rank + 1.0
        if not find_shortest_path(problem, stops, scratch, node, goal, before) and not (
            find_detour(problem, scratch, node, goal, before)
        ):
            continue
        while node != goal:
            road, node = scratch.nodes[node].road, scratch.nodes[node].back
            if road < rules.tasks and scratch.notes[stops[road].trip] != stops[stop].trip:
                scratch.notes[stops[road].trip] = stops[stop].trip
                count = _note(pairs, count, road, stop)
    return count


@inline
def _note(pairs: Ints, count: int, earlier: int, later: int) -> int:
    if count < len(pairs):
        pairs[count, 0], pairs[count, 1] = earlier, later
    return count + 1
