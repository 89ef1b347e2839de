"""Ruin and recreate under simulated annealing."""

import math
import random
from typing import NamedTuple

from clearway.heuristics.problem import DETOUR, FREE, Problem
from clearway.heuristics.recreate import recreate
from clearway.heuristics.reorder import reorder
from clearway.heuristics.routes import Routes, copy_routes, recount
from clearway.heuristics.ruin import ruin
from clearway.heuristics.scoring import adapt_prices, add_access, is_record, score, tally
from clearway.heuristics.scratch import Scratch, chance
from clearway.heuristics.sites import change_sites, resite_touched
from clearway.instances.compiled import inline, inner, lean_kernel

_PRICE_PACE = 0.002


class Walk(NamedTuple):
    """Where a search is, the candidate that it is trying, and the best legal routes that it has met."""

    current: Routes
    trial: Routes
    best: Routes


@inner
def begin_move(problem: Problem, routes: Routes, scratch: Scratch) -> None:
    for trip in range(routes.totals.trips):
        routes.trips[trip].touched = False
    total, latest = 0.0, 0.0
    for vehicle in range(len(routes.vehicles)):
        total, latest = total + routes.vehicles[vehicle].work, max(latest, routes.vehicles[vehicle].work)
    state, mean = scratch.state, total / len(routes.vehicles)
    state.listed, state.horizon = 0, mean + random.random() * (latest - mean)
    # Insertion is blind to access, so on a small instance the best plan may need several poor choices at once.
    state.blink = 0.3 if chance(2 / problem.rules.tasks) else 0.01


@inner
def perturb(problem: Problem, routes: Routes, scratch: Scratch) -> None:
    """Make one random move, of any kind that the problem has a use for."""
    rules, choice_of_sites = problem.rules, len(problem.sites) > 1
    begin_move(problem, routes, scratch)
    if choice_of_sites and chance(0.5 / rules.tasks):
        change_sites(problem, routes, scratch)
    order_matters = choice_of_sites or len(routes.vehicles) > 1 or rules.access == DETOUR
    if chance(min(0.15, 30 / rules.tasks) if order_matters else (rules.access != FREE) / rules.tasks):
        reorder(problem, routes, scratch)
        if choice_of_sites and chance(0.8):
            resite_touched(problem, routes, scratch)
        if chance(0.7):
            return
        begin_move(problem, routes, scratch)
    ruin(problem, routes, scratch)
    recreate(problem, routes, scratch)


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
    temperature, cooling = hot, (cold / hot) ** (1 / iterations)
    for _ in range(iterations):
        wanted = score(current.totals, scratch.state) - temperature * math.log(1 - random.random())
        perturb(problem, trial, scratch)
        if problem.rules.access == FREE or not _unchanged(problem, trial, current):
            tally(problem, trial)
            add_access(problem, trial, scratch, wanted, best.totals.value)
            if is_record(trial.totals, best.totals.value):
                copy_routes(trial, best)
            if score(trial.totals, scratch.state) <= wanted:
                copy_routes(trial, current)
            else:
                copy_routes(current, trial)
        else:
            copy_routes(current, trial)
        adapt_prices(problem.rules, current.totals, scratch.state, _PRICE_PACE)
        temperature *= cooling
