"""Compiling or loading the searches' kernels before the clock starts."""

import math

import numpy as np

from ..core.incumbent import Incumbent
from ..core.network import Network
from ..instances.problem import Instance
from .construction.nearest_road import construct
from .evaluation.prerequisites import prerequisites
from .memetic.crossover import cross
from .routes import copy_routes, new_routes
from .search import GROUPS_FROM
from .search_state import SearchState
from .tabu.neighbourhood import new_memory
from .tabu.steps import take_steps

_ONE_ROAD = {
    "format": Instance.FORMAT,
    "depot": "A",
    "fleet": {"capacity": 1},
    "roads": [{"from": "A", "to": "B", "length": 1, "debris": 1}],
}


def warm_up(method: str = "all", tasks: float = math.inf) -> None:
    """Call once each kernel that a method needs for so many tasks. Their types are the same for all."""
    searcher = SearchState(Incumbent(Network(Instance.from_dict(_ONE_ROAD))), 0, "warm-up")
    problem, walk, scratch = searcher.problem, searcher.walk, searcher.scratch
    copy_routes(searcher.evaluated(construct(problem, scratch, searcher.rng)), walk.current)
    if method not in ("greedy", "search"):
        take_steps(problem, walk, new_routes(problem), scratch, new_memory(problem, walk.current), 0, 1)
    if method not in ("greedy", "tabu") and tasks >= GROUPS_FROM:
        prerequisites(problem, searcher.best, scratch, np.zeros(0, dtype=np.int64))
    if method not in ("greedy", "tabu") and (tasks < GROUPS_FROM or tasks == math.inf):
        cross(problem, walk.current, searcher.best, scratch, 0, np.zeros(1, dtype=np.int64))
