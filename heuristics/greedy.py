"""One constructive pass, as a baseline."""

from clearway.heuristics.construction import construct
from clearway.heuristics.walker import Walker
from clearway.plans.board import Board


def greedy(board: Board) -> None:
    """Offer the nearest-road plan. Tight site capacities can leave it without one."""
    walker = Walker(board, 0, "greedy")
    walker.evaluated(construct(walker.problem, walker.scratch, walker.rng))
    walker.finish()
