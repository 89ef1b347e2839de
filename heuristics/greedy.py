"""One constructive pass, as a baseline."""

from ..core.incumbent import Board
from .construction import construct
from .search_state import Walker


def greedy(board: Board) -> None:
    """Offer the nearest-road plan. Tight site capacities can leave it without one."""
    walker = Walker(board, 0, "greedy")
    walker.evaluated(construct(walker.problem, walker.scratch, walker.rng))
    walker.finish()
