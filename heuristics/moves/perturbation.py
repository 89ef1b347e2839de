"""One random change of the routes."""

import random

from ...core.compiled import inline, inner
from ..routes import Routes
from ..scratch import Scratch, chance
from ..search_data import FREE, Problem
from .recreate import recreate
from .ruin import ruin
from .site_assignment import resite_touched
from .site_moves import change_sites
from .split import split
from .trip_moves import move_trips

# How often a change of sites or of order stands alone, with no ruin after it.
_ALONE = 0.7


@inner
def begin_move(problem: Problem, routes: Routes, scratch: Scratch) -> None:
    for trip in range(routes.totals.trips):
        routes.trips[trip].touched = False
    total, latest = 0.0, 0.0
    for vehicle in range(len(routes.vehicles)):
        total, latest = total + routes.vehicles[vehicle].work, max(latest, routes.vehicles[vehicle].work)
    state, mean = scratch.state, total / len(routes.vehicles)
    state.listed, state.horizon = 0, mean + random.random() * (latest - mean)
    # On a small instance the best plan may need several choices at once that look poor at intact distances.
    state.blink = 0.3 if chance(2 / problem.rules.tasks) else 0.01


@inline
def perturb(problem: Problem, routes: Routes, scratch: Scratch) -> None:
    """Make a move of any kind that the problem has a use for. Those that grow with it are made less often."""
    rules, choice_of_sites = problem.rules, len(problem.sites) > 1
    begin_move(problem, routes, scratch)
    if choice_of_sites and chance(min(0.2, 3 / rules.tasks)):
        change_sites(problem, routes, scratch)
        if chance(_ALONE):
            return
    order_matters = choice_of_sites or len(routes.vehicles) > 1
    if chance(min(0.15, (30 if order_matters else 2 * rules.ordered) / rules.tasks)):
        move_trips(problem, routes, scratch)
        if choice_of_sites and chance(0.8):
            resite_touched(problem, routes, scratch)
        if chance(_ALONE):
            return
        begin_move(problem, routes, scratch)
    _ruin_and_recreate(problem, routes, scratch)


@inline
def _ruin_and_recreate(problem: Problem, routes: Routes, scratch: Scratch) -> None:
    """With a choice of sites, overloads are now and then made cheap, and the trips cut afresh afterwards."""
    state, overload_price = scratch.state, scratch.state.overload_price
    share = (0.3 if problem.rules.access == FREE else 0.15) * min(1, 200 / problem.rules.tasks)
    splitting = len(problem.sites) > 1 and chance(share)
    if splitting:
        state.overload_price *= (1 - random.random()) ** 3.0
    ruin(problem, routes, scratch)
    recreate(problem, routes, scratch)
    state.overload_price = overload_price
    if splitting:
        split(problem, routes, scratch)
        resite_touched(problem, routes, scratch)
