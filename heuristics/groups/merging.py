"""Putting a group's new excursions in the place of its old ones."""

import numpy as np

from ..annealing import evaluate
from ..routes import Routes
from ..search_state import SearchState
from ..stop_list import StopList, link_stops
from .excursions import Pieces, Precedence
from .subproblem import Subproblem


def merge(searcher: SearchState, whole: Routes, part: Subproblem, routes: Routes) -> Routes | None:
    """The whole plan with the group's new routes, evaluated. Nothing if another thread has split it."""
    problem = searcher.problem
    pieces = Pieces(problem, whole, part.site)
    group = np.zeros(len(pieces.size), dtype=np.bool_)
    group[pieces.of_task[part.tasks]] = True
    if pieces.size[group].sum() > len(part.tasks) or not pieces.is_excursion[group].all():
        return None
    # Each vehicle makes its head, what does not wait for the group, the group, what does wait, and its tail.
    stage = np.where(Precedence(pieces, searcher.scratch).after(group), 3, 1)
    stage = 5 * pieces.vehicle + np.where(pieces.is_excursion, stage, 4 * ~pieces.is_head)
    kept, new = ~group[pieces.of_place], part.in_the_whole(routes)
    stages = np.r_[stage[pieces.of_place][kept], np.full(len(new.stops), 5 * pieces.vehicle[group][0] + 2)]
    order = np.argsort(stages, kind="stable")
    stops, nodes = (np.r_[old[kept], added][order] for old, added in zip(pieces.listed, new, strict=True))
    merged = link_stops(problem, StopList(stops, nodes))
    merged.hauled[:] = whole.hauled
    evaluate(problem, merged, searcher.walk.trial, searcher.scratch, searcher.next_seed())
    return merged
