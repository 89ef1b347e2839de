"""One long anneal of a large plan, which any number of threads carry on, each on a group of trips.

A move costs what it would in a plan of the group's size. Sites and full loads concern all groups,
so where there is a choice of sites, part of the time goes to moves on the whole plan.
"""

import math
import time
from collections.abc import Generator, Iterator

import numpy as np

from ..annealing import Walk, anneal, evaluate, stretch_for
from ..evaluation.scoring import is_legal_below
from ..iteration_clock import IterationClock
from ..routes import Routes, copy_routes, new_routes
from ..scratch import PRICES, Scratch, new_scratch
from ..search_data import Problem
from ..search_state import SearchState
from ..team import Team
from .choice import group_around, group_size
from .merging import merge
from .subproblem import Subproblem

_SWEEPS = 40  # The iterations for each task of a group, in one visit.
_LEAST_VISIT = 0.4  # For each task of the whole plan, since cutting a group out takes a pass over it.
_STRETCHES = 8
_WHOLE_SHARE = 0.2  # The work on the whole plan, for each unit of work on groups.
_WHOLE_TURN = 20_000  # in iterations on a group
_WHOLE_SECONDS = 0.3  # about the same


class SharedAnneal:
    """The state that the threads share. `routes` are legal, and are replaced but never changed.

    It cools from `hot` to `cold` over its `iterations` or its `seconds`, whichever run out first.
    """

    def __init__(
        self, routes: Routes, tasks: int, hot: float, cold: float, iterations: float, seconds: float
    ) -> None:
        self.routes, self.hot, self.cold = routes, hot, cold
        self.iterations, self.seconds = max(iterations, 1), max(seconds, 1e-3)
        self.visits, self.claimed = np.zeros(tasks), np.zeros(tasks, dtype=np.bool_)
        self.done, self._began = 0, time.monotonic()

    @property
    def progress(self) -> float:
        return min(max(self.done / self.iterations, (time.monotonic() - self._began) / self.seconds), 1.0)

    @property
    def temperature(self) -> float:
        return float(self.hot * (self.cold / self.hot) ** self.progress)

    @property
    def is_over(self) -> bool:
        return self.progress == 1


class GroupAnnealer:
    """One thread's part. It pauses after each short stretch."""

    def __init__(self, searcher: SearchState, clock: IterationClock, team: Team) -> None:
        self._searcher, self._clock, self._team, self._problem = searcher, clock, team, searcher.problem
        self._prices: dict[str, float] = {}
        self._owed_to_whole = 0.0  # in iterations on a group
        self._whole_turn = max(_WHOLE_TURN * 20 / len(searcher.problem.tasks), _STRETCHES)

    def work_on(self, shared: SharedAnneal) -> Iterator[None]:
        share = _WHOLE_SHARE * (len(self._problem.sites) > 1)
        while not shared.is_over:
            in_all = min(shared.done + max(self._clock.left_in_all, 0) * self._team.size, shared.iterations)
            sweeps = in_all / len(shared.visits)
            if self._owed_to_whole >= _WHOLE_TURN:
                self._owed_to_whole = 0
                yield from self._anneal_whole(shared)
            elif part := self._claim(shared, group_size(self._problem, shared.routes, sweeps)):
                # In a short anneal, too, each task should have a few visits.
                iterations = min(max(sweeps / 10, 4), _SWEEPS) * len(part.tasks)
                iterations = max(iterations, _LEAST_VISIT * len(shared.visits))
                yield from self._anneal_group(shared, part, iterations)
                with self._team.lock:  # numpy reads a mask twice, so it must not change under a claim.
                    shared.claimed[part.tasks] = False
                self._owed_to_whole += share * iterations
            else:
                self._owed_to_whole += _WHOLE_TURN / 20
            yield
        self._searcher.keep(shared.routes)

    def _claim(self, shared: SharedAnneal, size: float) -> Subproblem | None:
        """A group around a task that has had few visits, of trips that no other thread is working on."""
        with self._team.lock:
            visits = shared.visits + 3 * self._searcher.rng.random(len(shared.visits))
            centre = int(np.where(shared.claimed, np.inf, visits).argmin())
            part = group_around(
                self._searcher,
                shared.routes,
                centre,
                min(size, len(visits) / (2 * self._team.size - 1)),  # Or no group could trade trips.
                shared.claimed,
            )
            shared.visits[centre] += 1
            if part is not None:
                shared.claimed[part.tasks] = True
                shared.visits[part.tasks] += 1
        return part

    def _anneal_whole(self, shared: SharedAnneal) -> Iterator[None]:
        searcher, start = self._searcher, shared.routes
        routes = start.copy()
        seconds = yield from self._anneal(self._problem, routes, searcher.scratch, shared, self._whole_turn)
        self._clock.budget.spend(0, searcher.keep(routes))
        with self._team.lock:
            if shared.routes is start or routes.totals.value < shared.routes.totals.value:
                shared.routes = routes
        if not self._clock.budget.repeatable:
            self._whole_turn = max(self._whole_turn * min(_WHOLE_SECONDS / seconds, 3), _STRETCHES)

    def _anneal_group(self, shared: SharedAnneal, part: Subproblem, iterations: float) -> Iterator[None]:
        problem, scratch, routes = part.problem, new_scratch(part.problem), part.start
        for name, price in self._prices.items():
            scratch.state[name] = price
        evaluate(problem, routes, new_routes(problem), scratch, self._searcher.next_seed())
        before = routes.totals.value
        yield from self._anneal(problem, routes, scratch, shared, iterations)
        self._prices = {name: scratch.state[name] for name in PRICES}
        if is_legal_below(routes, math.inf):
            self._merge(shared, part, routes, routes.totals.value - before)

    def _anneal(
        self, problem: Problem, routes: Routes, scratch: Scratch, shared: SharedAnneal, length: float
    ) -> Generator[None, None, float]:
        """Anneal at the shared temperature, and return the seconds that it took.

        `routes` become the best of the last stretch that met legal ones. The best of all would often be the
        start, and so the plan could never get worse.
        """
        clock, walk = self._clock, Walk(routes.copy(), new_routes(problem), new_routes(problem))
        stretch, done, total = min(math.ceil(length / _STRETCHES), stretch_for(problem)), 0, 1e-4
        while done < length and not (done > 0 and shared.is_over):
            if done > 0:
                yield
            walk.best.totals.value = math.inf
            iterations, began, heat = clock.budget.allow(stretch), time.monotonic(), shared.temperature
            anneal(problem, walk, scratch, self._searcher.next_seed(), iterations, heat, heat)
            seconds = time.monotonic() - began
            clock.spend(iterations, seconds, False)
            shared.done += iterations
            done, total = done + iterations, total + seconds
            if walk.best.totals.value < math.inf:
                copy_routes(walk.best, routes)
            elif walk.current.totals.blocked:  # Trips that wait for each other seldom come apart.
                copy_routes(routes, walk.current)
        return total

    def _merge(self, shared: SharedAnneal, part: Subproblem, routes: Routes, change: float) -> None:
        """Take the group's new routes, unless the whole plan fares worse by them than the group did."""
        with self._team.lock:
            merged = merge(self._searcher, shared.routes, part, routes)
            allowed = shared.routes.totals.value + max(change, 0) + shared.temperature
            if merged is not None and is_legal_below(merged, allowed):
                shared.routes = merged
        self._clock.budget.spend(0, self._searcher.keep(shared.routes))
