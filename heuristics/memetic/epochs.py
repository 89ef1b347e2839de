"""The `search` method on an instance of moderate size: a population of routes, each improved by annealing.

The search goes in epochs. Each is planned for a number of iterations, and starts a population that fits them.
"""

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from ..cooling import Cooling, is_found
from ..iteration_clock import IterationClock
from ..routes import Routes
from ..search_data import Problem, is_timed_fleet
from ..search_state import SearchState
from ..team import Team
from .breeding import Breeder
from .founding import Founder
from .population import Population

Steps = Iterator[None]

_CHILD_EFFORT = 0.2  # as a share of a first member's
_MIN_DISTANCE = 0.6  # at the start of an epoch, as a share of the first members' spread
_SMALLEST, _LARGEST = 4, 60  # populations
_ENOUGH = 500  # times the square of the tasks: the iterations in which a first epoch settles as a rule


class _Style(NamedTuple):
    hot: float  # where the annealing of new routes starts, in typical lengths
    warm: float  # and that of a child
    breadth: float  # scales the population


def _style(problem: Problem) -> _Style:
    """Blocked roads, and still more sites or a fleet against the clock, call for fewer and hotter anneals."""
    if len(problem.sites) > 1 or is_timed_fleet(problem):
        return _Style(hot=1.0, warm=0.25, breadth=0.4)
    if problem.rules.ordered:
        return _Style(hot=0.5, warm=0.25, breadth=0.65)
    return _Style(hot=0.5, warm=0.1, breadth=1.0)


def search_by_population(searcher: SearchState, clock: IterationClock, team: Team, start: Routes) -> Steps:
    return _Epochs(searcher, clock, team).one_after_another(start)


@dataclass
class _Generations:
    """An epoch with a population. The threads of a team share it, and its iterations are those of all."""

    population: Population
    planned: float
    done: int = 0
    idle: int = 0  # the children in a row that did not get in
    spread: float | None = None  # of the first members
    failed: bool = False

    @property
    def is_over(self) -> bool:
        """An epoch outlasts its plan for as long as its children still get in."""
        return self.failed or (self.done >= self.planned and self.idle >= 10 * self.population.size)


class _Epochs:
    def __init__(self, searcher: SearchState, clock: IterationClock, team: Team) -> None:
        self._searcher, self._clock, self._team, self._walk = searcher, clock, team, searcher.walk
        self._breeder = Breeder(searcher)
        self._tasks = len(searcher.problem.tasks)
        self._style = _style(searcher.problem)
        self._founder = Founder(searcher, clock, self._style.hot, self._style.warm)
        self._anneal = Cooling(searcher, clock).anneal

    def one_after_another(self, start: Routes) -> Steps:
        """Epochs grow, so that a good plan comes early however long the run is."""
        clock, searcher, tasks = self._clock, self._searcher, self._tasks
        yield from self._anneal(start, min(20 * tasks, 5000), 0.1 * min(1, 300 / tasks))
        while True:
            planned = min(max(min(clock.wanted, _ENOUGH * tasks**2), 2 * clock.spent), clock.left_in_all)
            together = planned * self._team.size
            size = self._population_size(min(max(together / tasks, 0.0), 1e6))
            if size >= _SMALLEST:
                begin = partial(_Generations, Population(searcher.problem, size), together)
                yield from self._evolve(self._team.join(begin))
            else:
                # With too few iterations for a population, one anneal gets them all.
                searcher.news(clock.budget)
                start = searcher.best if is_found(searcher.best) else self._walk.current
                sweeps = max(planned / tasks, 0.0)
                yield from self._anneal(start, planned, self._style.hot * min(1, math.sqrt(sweeps / 300)))

    def _population_size(self, sweeps: float) -> int:
        """The members that so many iterations for each task can support."""
        size = min(round(self._style.breadth * min(0.2, 30 / self._tasks) * math.sqrt(sweeps)), _LARGEST)
        # One anneal tends to keep the sites that it starts with, so several starts pay sooner.
        return max(size, _SMALLEST) if len(self._searcher.problem.sites) > 1 and sweeps >= 400 else size

    def _evolve(self, epoch: _Generations) -> Steps:
        population, joined = epoch.population, False
        length = (0.2 + 1 / population.size) * epoch.planned / population.size
        while not epoch.is_over:
            spent = self._clock.spent
            if epoch.spread is None:
                yield from self._add_member(epoch, length)
            else:
                joined = yield from self._add_child(epoch, length, joined)
            with self._team.lock:
                epoch.done += self._clock.spent - spent

    def _add_member(self, epoch: _Generations, length: float) -> Steps:
        population, best = epoch.population, self._searcher.best
        yield from self._founder.found(length)
        with self._team.lock:
            if is_found(best):
                population.add(self._walk.best if is_found(self._walk.best) else best, 0)
            epoch.failed = not population.members
            if epoch.spread is None and len(population.members) == population.size:
                epoch.spread = population.spread()

    def _add_child(self, epoch: _Generations, length: float, joined: bool) -> Generator[None, None, bool]:
        """Returns whether this thread's best plan has `joined` the population."""
        clock, searcher, population = self._clock, self._searcher, epoch.population
        progress = epoch.done / max(min(epoch.planned, epoch.done + clock.left_in_all * self._team.size), 1)
        min_distance = _MIN_DISTANCE * (epoch.spread or 0) * max(1 - progress, 0.05)
        # A plan from an earlier epoch or from elsewhere would take over a young population.
        if progress > 0.6 and (searcher.news(clock.budget) is not None or not joined):
            with self._team.lock:
                population.add(searcher.best, min_distance)
            joined = True
        effort = _CHILD_EFFORT * self._breeder.breed(*population.parents(searcher.rng))
        yield from self._anneal(self._walk.current, max(effort * length, 200), self._style.warm)
        searcher.focus()
        with self._team.lock:
            got_in = is_found(self._walk.best) and population.add(self._walk.best, min_distance)
            epoch.idle = 0 if got_in else epoch.idle + 1
        return joined
