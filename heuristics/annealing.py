"""Ruin and recreate under simulated annealing."""

import math
import random
from typing import NamedTuple

from ..core.compiled import inline, lean_kernel
from .evaluation.scoring import adapt_prices, add_access, keep_if_record, price_intact, score
from .moves.perturbation import perturb
from .routes import Routes, copy_routes, recount
from .scratch import Scratch
from .search_data import DETOUR, Problem, fleet_size

_PRICE_PACE = 0.002
# Trips that have waited for each other for so many iterations seldom come apart, so the walk goes back.
_PATIENCE = 1000


class Walk(NamedTuple):
    """Where a search is, the candidate that it is trying, and the best legal routes that it has met."""

    current: Routes
    trial: Routes
    best: Routes


@inline
def _unchanged(problem: Problem, trial: Routes, current: Routes) -> bool:
    if trial.totals.hauling != current.totals.hauling or trial.totals.depot != current.totals.depot:
        return False
    for stop in range(problem.rules.first_unload + trial.totals.trips):
        new, old = trial.stops[stop], current.stops[stop]
        if new.next != old.next or new.enter != old.enter:
            return False
    return True


@lean_kernel
def anneal(
    problem: Problem, walk: Walk, scratch: Scratch, seed: int, iterations: int, hot: float, cold: float
) -> None:
    """Go on from `walk.current`, while the temperature falls from `hot` to `cold`."""
    current, trial, best = walk
    random.seed(seed)
    recount(problem, current)
    copy_routes(current, trial)
    temperature, wanted = hot, math.inf
    cooling = (cold / hot) ** (1 / max(iterations, 1))
    # The first pass changes nothing, and so evaluates the start.
    for iteration in range(iterations + 1):
        if iteration > 0:
            wanted = score(current.totals, scratch.state) - temperature * math.log(1 - random.random())
            perturb(problem, trial, scratch)
        accepted = False
        if iteration == 0 or not _unchanged(problem, trial, current):
            price_intact(problem, trial)
            add_access(problem, trial, scratch, wanted, best.totals.value)
            keep_if_record(problem, trial, best)
            accepted = score(trial.totals, scratch.state) <= wanted
        copy_routes(trial if accepted else current, current if accepted else trial)
        scratch.state.stuck = scratch.state.stuck + 1 if current.totals.blocked else 0
        if scratch.state.stuck >= _PATIENCE and best.totals.value < math.inf and iteration > 0:
            copy_routes(best, current)
            copy_routes(best, trial)
        adapt_prices(problem.rules, current.totals, scratch.state, _PRICE_PACE)
        temperature *= cooling


def stretch_for(problem: Problem) -> int:
    """The iterations that fit between two looks at the clock. No clock sets it, so that runs repeat."""
    fleet = fleet_size(problem)
    pace = 10 if fleet > 1 and problem.rules.access == DETOUR else 50  # A fleet's detours are slow to replay.
    return max(20, min(5000, 20_000 // (len(problem.tasks) * math.isqrt(fleet)) * pace))


def evaluate(problem: Problem, routes: Routes, spare: Routes, scratch: Scratch, seed: int) -> None:
    """Evaluate new routes in place, in the order that they have."""
    state = scratch.state
    rearranging, state.rearranging = state.rearranging, 0.0
    anneal(problem, Walk(current=routes, trial=spare, best=routes), scratch, seed, 0, 1.0, 1.0)
    state.rearranging = rearranging
