"""Which excursions are improved together next."""

import numpy as np

from ...core.network import Bools, Ints
from ..routes import Routes
from ..search_state import SearchState
from .excursions import Pieces, Precedence
from .subproblem import Subproblem

# A group has about so many tasks, and at least so many trips. Where order matters, a move costs more.
_TASKS, _SHARE_IF_ORDERED, _TRIPS = 220, 0.6, 6


def group_around(searcher: SearchState, routes: Routes, centre: int, claimed: Bools) -> Subproblem | None:
    """The excursions that pass nearest to a task and have no `claimed` task, unless they are very few."""
    problem, rng, tasks = searcher.problem, searcher.rng, len(claimed)
    nodes = routes.stops["enter"]
    pieces = Pieces(problem, routes, nodes[problem.rules.first_unload + routes.stops["trip"][centre]])
    size = _TASKS * (_SHARE_IF_ORDERED if problem.rules.ordered else 1)
    size = max(size, _TRIPS * tasks / routes.totals.trips) * rng.uniform(0.7, 1.3)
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
