"""One anneal of a whole plan, in short stretches between which a run can end."""

import math
import time
from collections.abc import Iterator

from .annealing import anneal, stretch_for
from .iteration_clock import IterationClock
from .routes import Routes, copy_routes
from .scratch import PRICES
from .search_state import SearchState

_COLD = 0.01  # Temperatures are in typical lengths.


class Cooling:
    def __init__(self, searcher: SearchState, clock: IterationClock) -> None:
        self._searcher, self._clock = searcher, clock

    def anneal(self, start: Routes, length: float, hot: float) -> Iterator[None]:
        """Cool from `hot` over `length` iterations, or fewer if time is short, into the walk's best."""
        searcher, clock = self._searcher, self._clock
        walk, state = searcher.walk, searcher.scratch.state
        copy_routes(start, walk.current)
        walk.best.totals.value = math.inf
        earlier, stretch = state.copy(), stretch_for(searcher.problem)
        cold = _COLD * searcher.problem.rules.typical_length
        temperature, left = max(hot * searcher.problem.rules.typical_length, cold), max(length, 1)
        while left > 0:
            left = math.ceil(max(min(left, clock.left_in_all, 1e15), 1))
            iterations, began = clock.budget.allow(min(left, stretch)), time.monotonic()
            cooler = temperature * (cold / temperature) ** (iterations / left)
            anneal(
                searcher.problem,
                walk,
                searcher.scratch,
                searcher.next_seed(),
                iterations,
                temperature,
                cooler,
            )
            clock.spend(iterations, time.monotonic() - began, searcher.keep(walk.best))
            temperature, left = cooler, left - iterations
            yield
        if is_found(searcher.best) and not is_found(walk.best):
            # Penalties that rose in vain on these routes would cripple the next.
            for price in PRICES:
                state[price] = min(state[price], 2 * earlier[price])


def is_found(best: Routes) -> bool:
    return bool(best.totals.value < math.inf)
