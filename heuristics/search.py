"""The `search` method: a population of plans or, on a large instance, one plan improved group by group.

Either is a generator that pauses after each short stretch, so a run can end anywhere and the next go on.
"""

from ..core.incumbent import Incumbent
from .groups.choice import has_groups_to_share
from .groups.search import search_by_groups
from .iteration_clock import IterationClock
from .memetic.epochs import search_by_population
from .search_state import SearchState
from .stopping import Budget, Stop
from .team import team_of

GROUPS_FROM = 600  # tasks


class Search:
    """A search that can be run again and again, and goes on from what it has learnt."""

    def __init__(self, incumbent: Incumbent, seed: int) -> None:
        self._incumbent, self._seed = incumbent, seed
        self._under_way: _UnderWay | None = None

    def run(self, stop: Stop) -> None:
        budget = Budget(self._incumbent, stop)
        # Set up only now: in the search's own thread, and from the incumbent's plan as it then is.
        self._under_way = self._under_way or _UnderWay(budget, self._seed)
        self._under_way.go_on(budget)


class _UnderWay:
    def __init__(self, budget: Budget, seed: int) -> None:
        self._searcher = searcher = SearchState(budget.incumbent, seed, "search")
        self._clock, start = IterationClock(budget), searcher.start(budget)
        by_groups = len(searcher.problem.tasks) >= GROUPS_FROM
        # Threads never meet in the same order twice, so in a repeatable run each is a team of its own.
        alone = budget.repeatable or (by_groups and not has_groups_to_share(searcher.problem, start))
        self._team = team_of(budget.incumbent, alone=alone)
        search = search_by_groups if by_groups else search_by_population
        self._steps = search(searcher, self._clock, self._team, start)

    def go_on(self, budget: Budget) -> None:
        self._clock.budget = budget
        self._searcher.news(budget)
        with self._team.at_work():
            while not self._searcher.must_end(budget):
                next(self._steps)
        self._searcher.finish()
