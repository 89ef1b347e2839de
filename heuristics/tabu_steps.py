"""The iterations of the tabu search."""

import math
import random

from clearway.heuristics.annealing import Walk, begin_move, perturb
from clearway.heuristics.moves import make_move
from clearway.heuristics.neighbourhood import Memory, fill_shortlist, forbid_return
from clearway.heuristics.problem import Problem
from clearway.heuristics.routes import NONE, Routes, add_trip, copy_routes, drop_empty_trips
from clearway.heuristics.scoring import adapt_prices, add_access, evaluate, is_record, score, tally
from clearway.heuristics.scratch import Scratch, below, chance
from clearway.heuristics.sites import change_sites, resite_touched
from clearway.instances.compiled import inline, inner, lean_kernel

_PRICE_PACE = 0.05
_TENURE = 8
_PATIENCE = 200


@lean_kernel
def take_steps(
    problem: Problem, walk: Walk, chosen: Routes, scratch: Scratch, memory: Memory, seed: int, iterations: int
) -> None:
    """Move to the best neighbour that is not tabu, again and again. `chosen` is room for that neighbour."""
    random.seed(seed)
    counters = memory.counters
    for _ in range(iterations):
        counters.iteration += 1
        best = walk.best.totals.value
        chosen.totals.guide = math.inf
        _choose_route_move(problem, walk, chosen, scratch, memory)
        if len(problem.sites) > 1:
            _choose_site_move(problem, walk, chosen, scratch, memory)
        if chosen.totals.guide < math.inf:
            copy_routes(chosen, walk.current)
        adapt_prices(problem.rules, walk.current.totals, scratch.state, _PRICE_PACE)
        if walk.best.totals.value < best:
            counters.improved_at = counters.iteration
        elif counters.iteration - counters.improved_at > min(_PATIENCE, 2 * problem.rules.tasks):
            _restart(problem, walk, scratch)
            counters.improved_at = counters.iteration


@inner
def _beats(problem: Problem, walk: Walk, scratch: Scratch, rival: float) -> bool:
    """Evaluate the trial, access included, and keep it if it is a record."""
    tally(problem, walk.trial)
    add_access(problem, walk.trial, scratch, rival, walk.best.totals.value)
    if is_record(walk.trial.totals, walk.best.totals.value):
        copy_routes(walk.trial, walk.best)
    return score(walk.trial.totals, scratch.state) < rival


@inner
def _choose_route_move(
    problem: Problem, walk: Walk, chosen: Routes, scratch: Scratch, memory: Memory
) -> None:
    """Try the shortlist in order, until no move's intact price can beat the true score of an earlier one."""
    current, trial, state = walk.current, walk.trial, scratch.state
    now = score(current.totals, state)
    memory.counters.aspiration = min(walk.best.totals.guide - now, 0.0)
    if chance(0.2):
        memory.counters.centre = below(problem.rules.tasks)
    begin_move(problem, current, scratch)
    left = current.stops[problem.rules.tasks + below(len(current.vehicles))].previous
    spare = add_trip(problem, current, left, current.stops[left].leave)
    fill_shortlist(problem, current, state, memory, spare)
    tally(problem, current)
    intact, least, winner = score(current.totals, state), math.inf, NONE
    for place, move in enumerate(memory.shortlist):
        if intact + move.price >= least:
            break
        copy_routes(current, trial)
        make_move(problem, trial, move)
        if len(problem.sites) > 1:
            resite_touched(problem, trial, scratch)
        if _beats(problem, walk, scratch, least):
            least, winner = score(trial.totals, state), place
            copy_routes(trial, chosen)
    if winner != NONE:
        move = memory.shortlist[winner]
        forbid_return(current.stops, memory, move.left, move.right, _TENURE + below(_TENURE))
        forbid_return(current.stops, memory, move.other_left, move.other_right, _TENURE + below(_TENURE))
    drop_empty_trips(problem, current)
    if winner == NONE:
        evaluate(problem, current, scratch)


@inner
def _choose_site_move(problem: Problem, walk: Walk, chosen: Routes, scratch: Scratch, memory: Memory) -> None:
    """Try one random change of sites. It may undo a recent one only if that sets a record."""
    current, trial, best = walk.current, walk.trial, walk.best.totals.value
    copy_routes(current, trial)
    change_sites(problem, trial, scratch)
    changed, tabu = trial.totals.depot != current.totals.depot, False
    for site in range(len(problem.sites)):
        if _switched(current, trial, site):
            changed, tabu = True, tabu or memory.site_tabu_until[site] > memory.counters.iteration
    better = _beats(problem, walk, scratch, score(chosen.totals, scratch.state))
    if better and (walk.best.totals.value < best or (changed and not tabu)):
        for site in range(len(problem.sites)):
            if _switched(current, trial, site):
                memory.site_tabu_until[site] = memory.counters.iteration + 2 * _TENURE + below(2 * _TENURE)
        copy_routes(trial, chosen)


@inline
def _switched(old: Routes, new: Routes, site: int) -> bool:
    is_open = (old.usage[site].uses > 0) != (new.usage[site].uses > 0)
    return is_open or (old.totals.depot == site) != (new.totals.depot == site)  # type: ignore[no-any-return]


@inner
def _restart(problem: Problem, walk: Walk, scratch: Scratch) -> None:
    """Diversify: shake the routes up, after going back to the best as a rule."""
    if walk.best.totals.value < math.inf and chance(0.5):
        copy_routes(walk.best, walk.current)
    for _ in range(1 + below(4)):
        copy_routes(walk.current, walk.trial)
        perturb(problem, walk.trial, scratch)
        _beats(problem, walk, scratch, math.inf)
        copy_routes(walk.trial, walk.current)
