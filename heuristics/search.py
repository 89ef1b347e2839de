"""The strongest heuristic: a small population of routes, each made by annealing."""

import math
import os
import time
from dataclasses import dataclass

import numpy as np

from clearway.heuristics.annealing import anneal
from clearway.heuristics.construction import construct
from clearway.heuristics.crossover import cross, vary_sites
from clearway.heuristics.population import Population
from clearway.heuristics.routes import Routes, copy_routes
from clearway.heuristics.scoring import evaluate
from clearway.heuristics.stopping import Budget, Stop
from clearway.heuristics.walker import Walker
from clearway.plans.board import Board

P = dict(hot=0.5, cold=0.02, warm=0.15, size=8, first=0.3, child=0.1, least=300, most=2000)


class Search:
    """A search that can be run again and again, and goes on from what it has learnt."""

    def __init__(self, board: Board, seed: int) -> None:
        self._board, self._seed = board, seed
        self._walker: Walker | None = None
        self._population = Population(int(P["size"]))
        self._per_second = 1e5

    def run(self, stop: Stop) -> None:
        budget = Budget(self._board, stop)
        if self._walker is None:
            self._walker = Walker(self._board, self._seed, "search")
            self._start = self._walker.start()
            self._anneal(self._start, budget, 20 * self._walker.problem.rules.tasks, P["warm"])
        walker = self._walker
        tasks = walker.problem.rules.tasks
        total = budget.iterations_left(self._per_second)
        length = min(max(total * P["first"] / P["size"], P["least"] * tasks), P["most"] * tasks)
        while not walker.must_end(budget):
            if (news := walker.news(budget)) is not None:
                self._population.add(news)
            members = self._population.members
            if len(members) < P["size"]:
                self._anneal(
                    construct(walker.problem, walker.scratch, walker.rng, 0.2), budget, length, P["hot"]
                )
            else:
                self._anneal(self._child(), budget, length * P["child"], P["warm"])
        walker.finish()

    def _child(self) -> Routes:
        walker = self._walker
        problem, rng, child = walker.problem, walker.rng, walker.walk.current
        mother, father = self._population.parents(rng)
        copy_routes(mother, child)
        tasks = problem.rules.tasks
        centre = problem.tasks[rng.integers(tasks)].source
        order = np.argsort(problem.distance[centre, father.stops["enter"][:tasks]], kind="stable")
        trips = father.stops["trip"][order]
        trips = trips[np.sort(np.unique(trips, return_index=True)[1])].astype(np.int64)
        cross(
            problem,
            child,
            father,
            walker.scratch,
            walker.next_seed(),
            trips[: 1 + rng.integers(max(len(trips) // 2, 1))],
        )
        if len(problem.sites) > 1 and rng.random() < 0.3:
            vary_sites(problem, child, walker.scratch, walker.next_seed())
        evaluate(problem, child, walker.scratch)
        return child

    def _anneal(self, start: Routes, budget: Budget, length: float, hot: float) -> None:
        walker = self._walker
        problem, walk = walker.problem, walker.walk
        copy_routes(start, walk.current)
        walk.best.totals.value = math.inf
        hot, cold = hot * problem.rules.typical_length, P["cold"] * problem.rules.typical_length
        progress = 0.0
        while progress < 1 - 1e-9 and not walker.must_end(budget):
            left = max(min((1 - progress) * length, budget.iterations_left(self._per_second)), 1)
            iterations = budget.allow(
                int(min(math.ceil(left), max(50, min(5000, 1e6 // problem.rules.tasks))))
            )
            reached = min(progress + (1 - progress) * iterations / left, 1)
            began = time.monotonic()
            anneal(
                problem,
                walk,
                walker.scratch,
                walker.next_seed(),
                iterations,
                hot * (cold / hot) ** progress,
                hot * (cold / hot) ** reached,
            )
            self._per_second += 0.3 * (iterations / max(time.monotonic() - began, 1e-4) - self._per_second)
            budget.spend(iterations, walker.keep(walk.best))
            progress = reached
        if walk.best.totals.value < math.inf:
            self._population.add(walk.best)
