"""Routes in bulk. A route is one trip: from a site, over some tasks, to a site."""

from typing import Any, NamedTuple, Self

import numpy as np
from scipy import sparse

from ...core.compiled import lean_kernel
from ...core.network import Bools, Floats, Ints
from .legs import Legs


class Routes(NamedTuple):
    """Route `r` leaves site `origin[r]`, enters `places[first[r]:first[r + 1]]`, and ends at `site[r]`."""

    origin: Ints
    site: Ints
    first: Ints
    places: Ints

    @classmethod
    def of(cls, trips: list[tuple[int, list[int], int]]) -> Self:
        """From (origin, places, site) triples."""
        origins, sites = ([trip[end] for trip in trips] for end in (0, 2))
        first = np.cumsum([0, *(len(trip[1]) for trip in trips)])
        places = [place for trip in trips for place in trip[1]]
        return cls(*(np.array(part, dtype=np.int64) for part in (origins, sites, first, places)))

    @property
    def size(self) -> int:
        return len(self.origin)

    @property
    def owner(self) -> Ints:
        """The route of each entry of `places`."""
        return np.arange(self.size).repeat(np.diff(self.first))

    def trip(self, route: int) -> tuple[int, list[int], int]:
        places = self.places[self.first[route] : self.first[route + 1]]
        return int(self.origin[route]), places.tolist(), int(self.site[route])

    def take(self, routes: Ints) -> "Routes":
        lengths = np.diff(self.first)[routes]
        first = np.r_[0, np.cumsum(lengths)]
        entries = np.arange(first[-1]) + (self.first[routes] - first[:-1]).repeat(lengths)
        return Routes(self.origin[routes], self.site[routes], first, self.places[entries])

    def joined(self, other: "Routes") -> "Routes":
        return Routes(
            np.r_[self.origin, other.origin],
            np.r_[self.site, other.site],
            np.r_[self.first, self.first[-1] + other.first[1:]],
            np.r_[self.places, other.places],
        )

    def visits(self, task_count: int) -> Any:
        """How often each route clears each task, as a sparse matrix of tasks by routes."""
        cells = self.places // 2, self.owner
        return sparse.csr_array((np.ones(len(self.places)), cells), shape=(task_count, self.size))

    def drives(self, legs: Legs) -> "Drives":
        return Drives(
            np.insert(self.places ^ 1, self.first[:-1], legs.task_points + self.origin),
            np.insert(self.places, self.first[1:], legs.task_points + self.site),
            np.arange(self.size).repeat(np.diff(self.first) + 1),
            self.size,
        )


class Drives(NamedTuple):
    """Legs from `tail` to `head`, each belonging to one of `owners` columns."""

    tail: Ints
    head: Ints
    owner: Ints
    owners: int

    def lengths(self, legs: Legs) -> Floats:
        return np.bincount(self.owner, legs.length[self.tail, self.head], self.owners).astype(np.float64)

    def crossings(self, sets: Bools) -> Any:
        """How often each owner crosses the border of each set of points: a sparse matrix, sets by owners."""
        counts = np.zeros((self.owners, len(sets)), np.int16)
        _count_crossings(self.tail, self.head, self.owner, np.ascontiguousarray(sets.T), counts)
        return sparse.csr_array(counts).T.astype(np.float64)


@lean_kernel
def _count_crossings(tail: Ints, head: Ints, owner: Ints, inside: Bools, counts: Any) -> None:
    for leg in range(len(tail)):
        left, right, row = inside[tail[leg]], inside[head[leg]], counts[owner[leg]]
        for border in range(len(row)):
            row[border] += left[border] != right[border]
