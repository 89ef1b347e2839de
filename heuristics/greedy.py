"""One constructive pass, as a baseline."""

from ..core.incumbent import Incumbent
from .construction.nearest_road import construct
from .search_state import SearchState


def greedy(incumbent: Incumbent) -> None:
    """Offer the nearest-road plan. Tight site capacities can leave it without one."""
    searcher = SearchState(incumbent, 0, "greedy")
    searcher.evaluated(construct(searcher.problem, searcher.scratch, searcher.rng))
    searcher.finish()
