"""The rows that are added on the way: cuts, and the decisions of branching."""

import math
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from ...core.network import Bools, Floats, Ints
from .legs import Legs

BORDER, ROUNDED_CAPACITY, LINK, SUBSET_ROW, WALL, VEHICLES = range(6)
LEAST_VIOLATION = 0.04  # A subset row or a wall slows pricing, so it must be violated by this much.


class Cuts(NamedTuple):
    """Each row keeps a count between `floor` and `ceiling`. What it counts depends on its kind:

    - A *border*: the legs with one end in `points`.
    - A *rounded capacity* cut: the same. It asks for only 2 if an open site is inside, and for none if the
      depot is. With a floor of 2, it is a connectivity cut.
    - A *link*: the routes that take one task to one site, less 1 if the site is open.
    - A *subset row*: how often a route clears a second of some tasks, since it last did so or cleared a task
      outside the row's `memory` (Pecin, Pessoa, Poggi and Uchoa).
    - A *wall*: the routes that can be the first to stop inside it. They start outside, and need none of its
      roads opened by another trip. With several vehicles, that applies only until the first stop inside.
    - The *vehicles*: the drives home.
    """

    kind: Ints
    points: Bools
    memory: Bools
    floor: Floats
    ceiling: Floats
    is_branch: Bools

    @classmethod
    def of(
        cls, kind: int, points: Bools, floor: ArrayLike = -math.inf, ceiling: ArrayLike = math.inf
    ) -> Self:
        count = len(points)
        floors, ceilings = np.full(count, floor, np.float64), np.full(count, ceiling, np.float64)
        return cls(
            np.full(count, kind), points, np.ones_like(points), floors, ceilings, np.zeros(count, np.bool_)
        )

    @classmethod
    def none(cls, legs: Legs) -> Self:
        return cls.of(BORDER, np.zeros((0, legs.point_count), np.bool_))

    @classmethod
    def links(cls, legs: Legs, task: Ints, site: Ints) -> Self:
        sites = legs.network.task_count + site
        return cls.of(LINK, (legs.stop == task[:, None]) | (legs.stop == sites[:, None]), ceiling=0)

    @classmethod
    def subset_rows(cls, legs: Legs, tasks: Bools, memory: Bools | None = None) -> Self:
        """Each task is cleared once, so the routes can make at most half as many pairs as there are tasks."""
        cuts = cls.of(SUBSET_ROW, _as_points(legs, tasks), ceiling=tasks.sum(axis=1) // 2)
        return cuts if memory is None else cuts._replace(memory=_as_points(legs, memory | tasks))

    @classmethod
    def walls(cls, legs: Legs, stops: Bools) -> Self:
        """Each must hold a task. Unless the depot is inside, some trip is then the first to stop there."""
        return cls.of(WALL, _as_points(legs, stops), 1)

    @classmethod
    def joined(cls, parts: "list[Cuts]") -> Self:
        return cls(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))

    @property
    def size(self) -> int:
        return len(self.kind)

    @property
    def is_border(self) -> Bools:
        return self.kind <= ROUNDED_CAPACITY

    @property
    def has_state(self) -> Bools:
        """Which rows depend on a route as a whole, and so cannot be priced leg by leg."""
        return np.asarray((self.kind == SUBSET_ROW) | (self.kind == WALL))

    def take(self, rows: Ints) -> "Cuts":
        return Cuts._make(array[rows] for array in self)

    def walled_tasks(self, legs: Legs) -> Bools:
        return np.asarray(self.points[self.kind == WALL, : legs.task_points : 2].any(axis=0))

    def newest_walls(self, count: int) -> Bools:
        is_wall = self.kind == WALL
        return np.asarray(is_wall & (np.cumsum(is_wall[::-1])[::-1] <= count))

    def as_branches(self) -> Self:
        return self._replace(is_branch=np.ones(self.size, np.bool_))

    def with_full_memory(self) -> Self:
        return self._replace(memory=np.ones_like(self.memory))


def as_stops(legs: Legs, points: Bools) -> Bools:
    """Sets that hold both ends of a task or neither, as sets of stops."""
    return np.hstack([points[:, : legs.task_points : 2], points[:, legs.task_points :]])


def _as_points(legs: Legs, stops: Bools) -> Bools:
    """Sets of tasks, or of tasks and then sites, as sets of points."""
    padded = np.zeros((len(stops), legs.stop[-1] + 1), np.bool_)
    padded[:, : stops.shape[1]] = stops
    return padded[:, legs.stop]
