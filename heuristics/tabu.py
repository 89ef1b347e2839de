"""The tabu search."""

import math

from ..core.incumbent import Board
from .annealing import anneal
from .moves.neighbourhood import new_memory
from .routes import Routes, copy_routes, new_routes
from .search_state import Walker
from .stopping import Budget, Stop
from .tabu_steps import take_steps

_SHAKES = 10


def tabu(board: Board, seed: int, stop: Stop) -> None:
    """Search from the board's plan, or else from the greedy one, and offer what is found."""
    budget, walker = Budget(board, stop), Walker(board, seed, "tabu")
    problem, walk, tasks = walker.problem, walker.walk, board.network.task_count
    chosen, memory, idle = new_routes(problem), new_memory(problem, walk.current), 0
    start: Routes | None = walker.start(budget)
    while not walker.must_end(budget):
        if start is not None:
            copy_routes(start, walk.current)
            copy_routes(walker.best, walk.best)
        elif idle > tasks:
            _diversify(walker)
            idle = 0
        iterations = budget.allow(max(5, min(2 * tasks, walker.stretch)))
        take_steps(problem, walk, chosen, walker.scratch, memory, walker.next_seed(), iterations)
        improved = walker.keep(walk.best)
        idle = 0 if improved else idle + iterations
        budget.spend(iterations, improved)
        start = walker.news(budget)
    walker.finish()


def _diversify(walker: Walker) -> None:
    """Shake the routes with a few random moves, half the time after going back to the best."""
    if walker.best.totals.value < math.inf and walker.rng.random() < 0.5:
        copy_routes(walker.best, walker.walk.current)
    heat = walker.problem.rules.typical_length * 30 ** walker.rng.random()
    anneal(walker.problem, walker.walk, walker.scratch, walker.next_seed(), _SHAKES, heat, heat)
