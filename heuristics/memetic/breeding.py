"""Making a child of good routes, and pointing the annealing at what is new in it."""

import math

import numpy as np

from ...core.network import Floats, Ints
from ..routes import Routes, copy_routes
from ..search_state import SearchState
from .crossover import cross


class Breeder:
    """Children are made in the searcher's current routes."""

    def __init__(self, searcher: SearchState) -> None:
        self._searcher, self._problem, self._rng = searcher, searcher.problem, searcher.rng
        self._child = searcher.walk.current
        self._task_keys = searcher.rng.integers(2**32, size=len(searcher.problem.tasks))

    def breed(self, mother: Routes, father: Routes) -> float:
        """Make a child and focus on it. Returns the share of a whole instance's effort that it deserves."""
        copy_routes(mother, self._child)
        return math.sqrt(self._searcher.focus(self._cross(mother, father)) / len(self._task_keys))

    def _cross(self, mother: Routes, father: Routes) -> Ints:
        """Take over some neighbouring trips that only the father has, and return the tasks of new trips."""
        problem, searcher = self._problem, self._searcher
        mothers, fathers = self._trip_keys(mother), self._trip_keys(father)
        differing = np.flatnonzero(mothers != fathers)
        if len(differing):
            centre = problem.tasks["source"][self._rng.choice(differing)]
            apart = problem.distance[centre, father.stops["enter"][differing]]
            trips = list(
                dict.fromkeys(father.stops["trip"][differing[apart.argsort(kind="stable")]].tolist())
            )
            taken = np.array(trips[: 1 + int(self._rng.random() * len(trips) / 2)], dtype=np.int64)
            cross(problem, self._child, father, searcher.scratch, searcher.next_seed(), taken)
        keys = self._trip_keys(self._child)
        return np.flatnonzero((keys != mothers) & (keys != fathers))

    def _trip_keys(self, routes: Routes) -> Floats:
        """For each task, a number that stands for the set of tasks on its trip."""
        trips = routes.stops["trip"][: len(self._task_keys)]
        return np.asarray(np.bincount(trips, self._task_keys)[trips], dtype=np.float64)
