"""The tabu search."""

from clearway.heuristics.neighbourhood import new_memory
from clearway.heuristics.routes import copy_routes, new_routes
from clearway.heuristics.stopping import Budget, Stop
from clearway.heuristics.tabu_steps import take_steps
from clearway.heuristics.walker import Walker
from clearway.plans.board import Board


def tabu(board: Board, seed: int, stop: Stop) -> None:
    """Search from the board's plan, or else from the greedy one, and offer what is found."""
    budget, walker = Budget(board, stop), Walker(board, seed, "tabu")
    problem, walk = walker.problem, walker.walk
    chosen, memory = new_routes(problem), new_memory(problem, walk.current)
    start = walker.start()
    while not walker.must_end(budget):
        if start is not None:
            copy_routes(start, walk.current)
            copy_routes(walker.best, walk.best)
        iterations = budget.allow(max(5, min(100, 20_000 // int(problem.rules.tasks))))
        take_steps(problem, walk, chosen, walker.scratch, memory, walker.next_seed(), iterations)
        budget.spend(iterations, walker.keep(walk.best))
        start = walker.news(budget)
    walker.finish()
