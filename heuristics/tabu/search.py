"""The tabu search."""

import math

from ...core.incumbent import Incumbent
from ..annealing import anneal
from ..routes import Routes, copy_routes, new_routes
from ..search_state import SearchState
from ..stopping import Budget, Stop
from .neighbourhood import new_memory
from .steps import take_steps

_SHAKES = 10


def tabu(incumbent: Incumbent, seed: int, stop: Stop) -> None:
    """Search from the incumbent's plan, or else from the greedy one, and offer what is found."""
    budget, searcher = Budget(incumbent, stop), SearchState(incumbent, seed, "tabu")
    problem, walk, tasks = searcher.problem, searcher.walk, incumbent.network.task_count
    chosen, memory, idle = new_routes(problem), new_memory(problem, walk.current), 0
    start: Routes | None = searcher.start(budget)
    while not searcher.must_end(budget):
        if start is not None:
            copy_routes(start, walk.current)
            copy_routes(searcher.best, walk.best)
        elif idle > tasks:
            _diversify(searcher)
            idle = 0
        iterations = budget.allow(max(5, min(2 * tasks, searcher.stretch)))
        take_steps(problem, walk, chosen, searcher.scratch, memory, searcher.next_seed(), iterations)
        improved = searcher.keep(walk.best)
        idle = 0 if improved else idle + iterations
        budget.spend(iterations, improved)
        start = searcher.news(budget)
    searcher.finish()


def _diversify(searcher: SearchState) -> None:
    """Shake the routes with a few random moves, half the time after going back to the best."""
    if searcher.best.totals.value < math.inf and searcher.rng.random() < 0.5:
        copy_routes(searcher.best, searcher.walk.current)
    heat = searcher.problem.rules.typical_length * 30 ** searcher.rng.random()
    anneal(searcher.problem, searcher.walk, searcher.scratch, searcher.next_seed(), _SHAKES, heat, heat)
