"""The iterations of the tabu search."""

import math
import random

from ...core.compiled import inline, inner, lean_kernel
from ..annealing import Walk
from ..evaluation.scoring import adapt_prices, add_access, keep_if_record, price_intact, score
from ..moves.perturbation import begin_move
from ..moves.site_assignment import resite_touched
from ..moves.site_moves import change_sites
from ..routes import NONE, Routes, add_trip, copy_routes, drop_empty_trips, trip_start
from ..scratch import Scratch, below, chance
from ..search_data import Problem
from .moves import make_move
from .neighbourhood import TabuMemory, fill_shortlist, forbid_return

_PRICE_PACE = 0.05
# A move is tabu for this many iterations, and at random for up to as many again.
_TENURE = 8


@lean_kernel
def take_steps(
    problem: Problem,
    walk: Walk,
    chosen: Routes,
    scratch: Scratch,
    memory: TabuMemory,
    seed: int,
    iterations: int,
) -> None:
    """Move to the best neighbour that is not tabu, again and again. `chosen` is room for that neighbour.

    The shortlist is tried in order until no move's intact price can beat the true score of an earlier one.
    Then comes one random change of sites.
    """
    random.seed(seed)
    (current, trial, best), state, site_move = walk, scratch.state, len(memory.shortlist)
    for _ in range(iterations):
        intact, least, winner = _survey(problem, walk, scratch, memory), math.inf, NONE
        for place in range(site_move + (len(problem.sites) > 1)):
            if place < site_move and intact + memory.shortlist[place].price >= least:
                continue
            copy_routes(current, trial)
            allowed = _try(problem, walk, scratch, memory, place)
            add_access(problem, trial, scratch, least, best.totals.value)
            allowed |= keep_if_record(problem, trial, best)
            if allowed and score(trial.totals, state) < least:
                least, winner = score(trial.totals, state), place
                copy_routes(trial, chosen)
        _move_on(problem, current, chosen, memory, winner)
        adapt_prices(problem.rules, current.totals, state, _PRICE_PACE)


@inner
def _survey(problem: Problem, walk: Walk, scratch: Scratch, memory: TabuMemory) -> float:
    """Fill the shortlist, with an empty trip on offer, and return the score that its prices add to."""
    current, counters = walk.current, memory.counters
    counters.iteration += 1
    counters.aspiration = min(walk.best.totals.guide - score(current.totals, scratch.state), 0.0)
    if chance(0.2):
        counters.centre = below(problem.rules.tasks)
    begin_move(problem, current, scratch)
    left = current.stops[problem.rules.tasks + below(len(current.vehicles))].previous
    if problem.rules.driven and chance(0.8):  # A load is seldom legal at the very end.
        left = trip_start(problem.rules, current.stops, below(problem.rules.tasks))
    fill_shortlist(
        problem, current, scratch.state, memory, add_trip(problem, current, left, current.stops[left].leave)
    )
    copy_routes(current, walk.trial)
    drop_empty_trips(problem, walk.trial)
    price_intact(problem, walk.trial)
    return score(walk.trial.totals, scratch.state)


@inner
def _try(problem: Problem, walk: Walk, scratch: Scratch, memory: TabuMemory, place: int) -> bool:
    """Make a move of the shortlist on the trial, or past its end a site move, and say if it is allowed."""
    current, trial, allowed = walk.current, walk.trial, True
    if place < len(memory.shortlist):
        make_move(problem, trial, memory.progress, memory.shortlist[place])
        if len(problem.sites) > 1:
            resite_touched(problem, trial, scratch)
    else:
        change_sites(problem, trial, scratch)
        switched, tabu = False, False
        for site in range(len(problem.sites)):
            if _switched(current, trial, site):
                switched, tabu = True, tabu or memory.site_tabu_until[site] > memory.counters.iteration
        allowed = switched and not tabu
    price_intact(problem, trial)
    return allowed


@inner
def _move_on(problem: Problem, current: Routes, chosen: Routes, memory: TabuMemory, winner: int) -> None:
    """Go to the chosen neighbour, and make the way back tabu."""
    if winner == NONE:
        drop_empty_trips(problem, current)
        return
    if winner < len(memory.shortlist):
        move = memory.shortlist[winner]
        forbid_return(current.stops, memory, move.left, move.right, _TENURE + below(_TENURE))
        forbid_return(current.stops, memory, move.other_left, move.other_right, _TENURE + below(_TENURE))
    for site in range(len(problem.sites)):
        if _switched(current, chosen, site):
            memory.site_tabu_until[site] = memory.counters.iteration + 2 * _TENURE + below(2 * _TENURE)
    copy_routes(chosen, current)


@inline
def _switched(old: Routes, new: Routes, site: int) -> bool:
    is_open = (old.usage[site].uses > 0) != (new.usage[site].uses > 0)
    return bool(is_open or (old.totals.depot == site) != (new.totals.depot == site))
