"""Routes in bulk. A route is one trip: from a site, over some tasks, to a site."""

from typing import NamedTuple, Self

import numpy as np

from ...core.network import Floats, Ints
from .legs import Legs

Trip = tuple[int, list[int], int]  # Origin, places and site.


class Routes(NamedTuple):
    """Route `r` leaves site `origin[r]`, enters `places[first[r]:first[r + 1]]`, and ends at `site[r]`.

    Its legs are numbered from `first[r] + r`. Each pays for a `detour` beyond its cost.
    """

    origin: Ints
    site: Ints
    first: Ints
    places: Ints
    detour: Floats

    @classmethod
    def of(cls, trips: list[Trip]) -> Self:
        """Routes without detours."""
        origin, site = (np.array([trip[end] for trip in trips], np.int64) for end in (0, 2))
        first = np.cumsum([0, *(len(trip[1]) for trip in trips)], dtype=np.int64)
        places = np.array([place for trip in trips for place in trip[1]], np.int64)
        return cls(origin, site, first, places, np.zeros(len(places) + len(trips)))

    @property
    def size(self) -> int:
        return len(self.origin)

    @property
    def owner(self) -> Ints:
        """The route of each entry of `places`."""
        return np.arange(self.size).repeat(np.diff(self.first))

    def trip(self, route: int) -> Trip:
        places = self.places[self.first[route] : self.first[route + 1]]
        return int(self.origin[route]), places.tolist(), int(self.site[route])

    def take(self, routes: Ints) -> "Routes":
        starts = self.first[routes]
        sizes = self.first[routes + 1] - starts
        places, detour = self.places[_runs(starts, sizes)], self.detour[_runs(starts + routes, sizes + 1)]
        return Routes(self.origin[routes], self.site[routes], np.append(0, np.cumsum(sizes)), places, detour)

    def joined(self, other: "Routes") -> "Routes":
        shifted = other._replace(first=self.first[-1] + other.first[1:])
        return Routes._make(map(np.append, self, shifted))

    def visits(self, task_count: int) -> Floats:
        """How often each route clears each task, as a dense matrix of tasks by routes."""
        counts = np.bincount(self.places // 2 * self.size + self.owner, minlength=task_count * self.size)
        return counts.reshape(task_count, self.size).astype(np.float64)

    def count_of(self, tasks: Ints) -> Ints:
        """How many of some tasks each route clears."""
        return np.bincount(self.owner[np.isin(self.places // 2, tasks)], minlength=self.size)

    def drives(self, legs: Legs) -> "Drives":
        owner = np.arange(self.size).repeat(np.diff(self.first) + 1)
        tail, head = legs.task_points + self.origin[owner], legs.task_points + self.site[owner]
        into = np.arange(len(self.places)) + self.owner
        tail[into + 1], head[into] = self.places ^ 1, self.places
        return Drives(tail, head, owner)

    def cost(self, legs: Legs) -> Floats:
        tail, head, owner = self.drives(legs)
        return np.bincount(owner, legs.cost[tail, head] + self.detour, self.size).astype(np.float64)


class Drives(NamedTuple):
    """Legs from point `tail` to point `head`, each with the column that drives it."""

    tail: Ints
    head: Ints
    owner: Ints


def _runs(starts: Ints, sizes: Ints) -> Ints:
    """The numbers of several ranges, one range after another."""
    return np.asarray(np.arange(sizes.sum()) + (starts - np.cumsum(sizes) + sizes).repeat(sizes))
