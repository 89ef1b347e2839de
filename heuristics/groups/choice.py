"""Which excursions are improved together next."""

import math

import numpy as np

from ...core.network import Bools, Ints
from ..routes import Routes
from ..search_data import Problem
from ..search_state import SearchState
from .excursions import Pieces, Precedence
from .subproblem import Subproblem

# A group has at least about so many tasks and so many trips. Where order matters, a move costs more.
_TASKS, _SHARE_IF_ORDERED, _TRIPS = 220, 0.6, 6
_MOST_GROWTH = 2.4


def group_size(problem: Problem, routes: Routes, sweeps: float) -> float:
    """Larger groups are slower, but pack their trips better. `sweeps` are the iterations for each task."""
    tasks, enough = (_TASKS * _SHARE_IF_ORDERED, 3000) if problem.rules.ordered else (_TASKS, 300)
    growth = min(max(sweeps / enough, 1) ** 0.4, _MOST_GROWTH)
    return float(max(tasks, _TRIPS * len(problem.tasks) / routes.totals.trips) * growth)


def has_groups_to_share(problem: Problem, routes: Routes) -> bool:
    """Whether two threads can each have a full group. If not, the better of two separate plans is better."""
    return len(problem.tasks) >= 3 * group_size(problem, routes, math.inf)


def group_around(
    searcher: SearchState, routes: Routes, centre: int, size: float, claimed: Bools
) -> Subproblem | None:
    """The excursions that pass nearest to a task and have no `claimed` task, unless they are very few."""
    problem, rng, tasks = searcher.problem, searcher.rng, len(claimed)
    nodes = routes.stops["enter"]
    pieces = Pieces(problem, routes, nodes[problem.rules.first_unload + routes.stops["trip"][centre]])
    size *= rng.uniform(0.7, 1.3)
    apart = np.full(len(pieces.size), np.inf)
    np.minimum.at(apart, pieces.of_task, problem.distance[nodes[centre], nodes[:tasks]])
    apart *= rng.uniform(1, 2, len(apart))
    free = pieces.is_excursion & (pieces.size < size)
    free[pieces.of_task[claimed]] = False
    precedence = Precedence(pieces, searcher.scratch)
    group = _unbroken(pieces, precedence, np.flatnonzero(free)[apart[free].argsort(kind="stable")], size)
    if pieces.size[group].sum() < size / 8:
        return None
    return Subproblem(pieces, group, precedence.after(group) & ~group)


def _unbroken(pieces: Pieces, precedence: Precedence, ranked: Ints, size: float) -> Bools:
    """The first `ranked` excursions, with about `size` tasks, that can be made one right after the other."""
    allowed = np.zeros(len(pieces.size), dtype=np.bool_)
    allowed[ranked] = True
    count = min(len(ranked), 1 + int(np.searchsorted(np.cumsum(pieces.size[ranked]), size)))
    while True:
        group = np.zeros_like(allowed)
        group[ranked[:count]] = True
        group = precedence.between(group) & allowed
        if pieces.size[group].sum() <= 1.5 * size or count <= 2:
            return group & ~precedence.after(precedence.after(group) & ~group)
        count = count * 4 // 5
