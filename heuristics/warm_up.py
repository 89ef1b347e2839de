"""Compiling or loading the searches' kernels before the clock starts."""

import numpy as np

from ..core.incumbent import Incumbent
from ..core.network import Network
from ..instances.problem import Instance
from .construction.nearest_road import construct
from .memetic.crossover import cross, vary_sites
from .moves.tabu_neighbourhood import new_memory
from .routes import copy_routes, new_routes
from .search_state import SearchState
from .tabu_steps import take_steps

_ONE_ROAD = {
    "format": Instance.FORMAT,
    "depot": "A",
    "fleet": {"capacity": 1},
    "roads": [{"from": "A", "to": "B", "length": 1, "debris": 1}],
}


def warm_up(method: str = "all") -> None:
    """Call once each kernel that a method needs. Their types are the same for all instances."""
    searcher = SearchState(Incumbent(Network(Instance.from_dict(_ONE_ROAD))), 0, "warm-up")
    problem, walk, scratch = searcher.problem, searcher.walk, searcher.scratch
    copy_routes(searcher.evaluated(construct(problem, scratch, searcher.rng)), walk.current)
    if method not in ("greedy", "search"):
        take_steps(problem, walk, new_routes(problem), scratch, new_memory(problem, walk.current), 0, 1)
    if method not in ("greedy", "tabu"):
        cross(problem, walk.current, searcher.best, scratch, 0, np.zeros(1, dtype=np.int64))
        vary_sites(problem, walk.current, scratch, 0)
