"""Making the first members of a population, each from routes of its own."""

import math
from collections.abc import Generator, Iterator
from functools import cached_property

from ..construction.nearest_road import construct
from ..cooling import Cooling, is_found
from ..dispatch import deal_out, for_one_vehicle
from ..iteration_clock import IterationClock
from ..routes import Routes
from ..search_data import fleet_size, is_timed_fleet
from ..search_state import SearchState

_DEALT = 0.5  # the share of members that begin as one vehicle's trips, where that pays
_MANY_TRIPS = 6  # for each vehicle
_ALONE = 0.7  # the share of such a member's iterations that are made with one vehicle


class Founder:
    """A member ends up as the best routes of the searcher's walk. Anneals start `hot`, or else `warm`."""

    def __init__(self, searcher: SearchState, clock: IterationClock, hot: float, warm: float) -> None:
        self._searcher, self._clock, self._hot, self._warm = searcher, clock, hot, warm
        self._anneal = Cooling(searcher, clock).anneal

    def found(self, length: float) -> Iterator[None]:
        """Anneal new routes, again if they stay illegal. Few tasks give a poor scale, so the heat varies."""
        searcher, rng = self._searcher, self._searcher.rng
        if self._dealing_pays and rng.random() < _DEALT and (yield from self._deal(length)):
            return
        routes = _new_routes(searcher)
        for _ in range(4):
            heat = math.exp(min(rng.exponential(8 / len(searcher.problem.tasks)), 5))
            yield from self._anneal(routes, length, self._hot * heat)
            if is_found(searcher.walk.best):
                return
            routes = searcher.walk.current

    @property
    def _dealing_pays(self) -> bool:
        """Against the clock, most moves upset a fleet's balance. But many trips are easily shared evenly."""
        problem, best = self._searcher.problem, self._searcher.best
        has_many_trips = is_found(best) and best.trips["in_use"].sum() >= _MANY_TRIPS * fleet_size(problem)
        return is_timed_fleet(problem) and bool(has_many_trips)

    @cached_property
    def _alone(self) -> SearchState:
        return self._searcher.for_problem(for_one_vehicle(self._searcher.problem))

    def _deal(self, length: float) -> Generator[None, None, bool]:
        """Anneal new routes for one vehicle, and then for the fleet. Returns whether they are legal."""
        searcher, alone = self._searcher, self._alone
        yield from Cooling(alone, self._clock).anneal(_new_routes(alone), _ALONE * length, self._hot)
        trips = alone.walk.best
        if not is_found(trips) or (dealt := (yield from deal_out(searcher, alone, trips))) is None:
            return False
        yield from self._anneal(dealt, (1 - _ALONE) * length, self._warm)
        return is_found(searcher.walk.best)


def _new_routes(searcher: SearchState) -> Routes:
    return construct(searcher.problem, searcher.scratch, searcher.rng, noise=searcher.rng.random() ** 2)
