"""The strongest heuristic: a population of routes, each improved by annealing.

The search goes in epochs. Each is planned for a number of iterations, and starts a population that fits them.
Its work is a generator that pauses after each short stretch, so a run can end anywhere and the next go on.
"""

import math
import time
from collections.abc import Iterator
from typing import NamedTuple

from ...core.incumbent import Incumbent
from ..annealing import anneal
from ..construction.nearest_road import construct
from ..routes import Routes, copy_routes
from ..scratch import PRICES
from ..search_data import Problem
from ..search_state import SearchState
from ..stopping import Budget, Stop
from .breeding import Breeder
from .iteration_clock import IterationClock
from .population import Population

Steps = Iterator[None]

# Temperatures are in typical lengths.
_COLD = 0.01
_CHILD_EFFORT = 0.2  # as a share of a first member's
_MIN_DISTANCE = 0.6  # at the start of an epoch, as a share of the first members' spread
_SMALLEST, _LARGEST = 4, 60  # populations
_ENOUGH = 500  # times the square of the tasks: the iterations in which a first epoch settles as a rule


class _Style(NamedTuple):
    hot: float  # where the annealing of new routes starts
    warm: float  # and that of a child
    breadth: float  # scales the population


def _style(problem: Problem) -> _Style:
    """Blocked roads, and still more sites or a fleet against the clock, call for fewer and hotter anneals."""
    rules = problem.rules
    if len(problem.sites) > 1 or (rules.timed and rules.first_unload - rules.tasks > 1):
        return _Style(hot=1.0, warm=0.25, breadth=0.4)
    if rules.ordered:
        return _Style(hot=0.5, warm=0.25, breadth=0.65)
    return _Style(hot=0.5, warm=0.1, breadth=1.0)


class Search:
    """A search that can be run again and again, and goes on from what it has learnt."""

    def __init__(self, incumbent: Incumbent, seed: int) -> None:
        self._incumbent, self._seed = incumbent, seed
        self._epochs: _Epochs | None = None

    def run(self, stop: Stop) -> None:
        budget = Budget(self._incumbent, stop)
        if self._epochs is None:
            self._epochs = _Epochs(SearchState(self._incumbent, self._seed, "search"), IterationClock(budget))
        self._epochs.run(budget)


class _Epochs:
    def __init__(self, searcher: SearchState, clock: IterationClock) -> None:
        self._searcher, self._clock, self._walk = searcher, clock, searcher.walk
        self._breeder = Breeder(searcher)
        self._tasks = len(searcher.problem.tasks)
        self._style = _style(searcher.problem)
        self._steps = self._one_after_another(searcher.start(clock.budget))

    def run(self, budget: Budget) -> None:
        self._clock.budget = budget
        self._searcher.news(budget)
        while not self._searcher.must_end(budget):
            next(self._steps)
        self._searcher.finish()

    def _one_after_another(self, start: Routes) -> Steps:
        """Epochs grow, so that a good plan comes early however long the run is."""
        clock, searcher, tasks = self._clock, self._searcher, self._tasks
        yield from self._anneal(start, min(20 * tasks, 5000), 0.1 * min(1, 300 / tasks))
        while True:
            enough = min(clock.wanted, _ENOUGH * tasks**2)
            planned = min(max(enough, 2 * clock.spent), clock.left_in_all)
            sweeps = min(max(planned / tasks, 0.0), 1e6)
            size = self._population_size(sweeps)
            if size >= _SMALLEST:
                yield from self._evolve(Population(searcher.problem, size), planned)
            else:
                # With too few iterations for a population, one anneal gets them all.
                searcher.news(clock.budget)
                start = searcher.best if _found(searcher.best) else self._walk.current
                yield from self._anneal(start, planned, self._style.hot * min(1, math.sqrt(sweeps / 300)))

    def _population_size(self, sweeps: float) -> int:
        """The members that so many iterations for each task can support."""
        size = min(round(self._style.breadth * min(0.2, 30 / self._tasks) * math.sqrt(sweeps)), _LARGEST)
        # One anneal tends to keep the sites that it starts with, so several starts pay sooner.
        return max(size, _SMALLEST) if len(self._searcher.problem.sites) > 1 and sweeps >= 400 else size

    def _evolve(self, population: Population, planned: float) -> Steps:
        clock, searcher, began = self._clock, self._searcher, self._clock.spent
        length = (0.2 + 1 / population.size) * planned / population.size
        while len(population.members) < population.size:
            yield from self._found_member(length)
            if not _found(searcher.best):
                return
            population.add(self._walk.best if _found(self._walk.best) else searcher.best, 0)
        spread, idle, joined = population.spread(), 0, False
        # An epoch outlasts its plan for as long as its children still get in.
        while (done := clock.spent - began) < planned or idle < 10 * population.size:
            progress = done / max(min(planned, done + clock.left_in_all), 1)
            min_distance = _MIN_DISTANCE * spread * max(1 - progress, 0.05)
            # A plan from an earlier epoch or another thread would take over a young population.
            if progress > 0.6 and (searcher.news(clock.budget) is not None or not joined):
                population.add(searcher.best, min_distance)
                joined = True
            effort = _CHILD_EFFORT * self._breeder.breed(*population.parents(searcher.rng))
            yield from self._anneal(self._walk.current, max(effort * length, 200), self._style.warm)
            searcher.focus()
            idle = (
                0 if _found(self._walk.best) and population.add(self._walk.best, min_distance) else idle + 1
            )

    def _found_member(self, length: float) -> Steps:
        """Anneal new routes, again if they stay illegal. Few tasks give a poor scale, so the heat varies."""
        searcher, rng = self._searcher, self._searcher.rng
        routes = construct(searcher.problem, searcher.scratch, rng, noise=rng.random() ** 2)
        for _ in range(4):
            heat = math.exp(min(rng.exponential(8 / self._tasks), 5))
            yield from self._anneal(routes, length, self._style.hot * heat)
            if _found(self._walk.best):
                return
            routes = self._walk.current

    def _anneal(self, start: Routes, length: float, hot: float) -> Steps:
        """Cool from `hot` over `length` iterations, or fewer if time is short, into the walk's best."""
        searcher, walk, clock, state = self._searcher, self._walk, self._clock, self._searcher.scratch.state
        copy_routes(start, walk.current)
        walk.best.totals.value = math.inf
        earlier, stretch = state.copy(), max(20, min(5000, searcher.stretch * 50))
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
        if _found(searcher.best) and not _found(walk.best):
            # Penalties that rose in vain on these routes would cripple the next.
            for price in PRICES:
                state[price] = min(state[price], 2 * earlier[price])


def _found(best: Routes) -> bool:
    return bool(best.totals.value < math.inf)
