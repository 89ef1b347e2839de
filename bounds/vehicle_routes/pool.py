"""Vehicle routes, with their true times and what each earns of every prize."""

from collections.abc import Iterable
from typing import Any, NamedTuple, Self

import numpy as np

from ...core.compiled import lean_kernel
from ...core.network import Bools, Floats, Ints
from ..timing.timed_network import TimedNetwork
from .memory import RouteMemory
from .moves import Moves, finish


class RoutePool(NamedTuple):
    """A row for each route. `moves` is padded with the drive home, and so are its `legs`.

    It `earns` the prize of each job and of each cut, and pays the toll of each site, so many times.
    """

    moves: Ints
    legs: Ints
    duration: Floats
    earns: Floats

    @classmethod
    def of(
        cls,
        routes: list[tuple[int, ...]],
        timed: TimedNetwork,
        moves: Moves,
        memory: RouteMemory,
        sets: Bools,
    ) -> Self:
        """`sets` are the cuts' nodes. A route that the memory bars never ends."""
        padded = np.full((len(routes), max(map(len, routes), default=0) + 1), len(moves.exit) - 1)
        for row, route in zip(padded, routes, strict=True):
            row[: len(route)] = route
        prizes = 2 * len(timed.length) + len(timed.sites) + len(sets)
        legs, earns = np.zeros((*padded.shape, 2), np.int64), np.zeros((len(routes), prizes))
        pool = cls(padded, legs, np.zeros(len(routes)), earns)
        _follow(timed, moves, memory, np.ascontiguousarray(sets.T), pool)
        return pool

    @property
    def routes(self) -> list[tuple[int, ...]]:
        return [tuple(moves[: moves.index(moves[-1])]) for moves in self.moves.tolist()]

    def take(self, rows: Ints) -> Self:
        return type(self)(self.moves[rows], self.legs[rows], self.duration[rows], self.earns[rows])

    def joined(self, other: Self) -> Self:
        width = max(self.moves.shape[1], other.moves.shape[1])
        pairs: Iterable[tuple[Any, Any]] = zip(self._padded(width), other._padded(width), strict=True)
        return type(self)(*(np.concatenate(pair) for pair in pairs))

    def _padded(self, width: int) -> Self:
        if width == self.moves.shape[1]:
            return self
        columns = np.minimum(np.arange(width), self.moves.shape[1] - 1)
        legs = self.legs[:, columns] * (columns == np.arange(width))[:, None]
        return self._replace(moves=self.moves[:, columns], legs=legs)


@lean_kernel
def _follow(timed: TimedNetwork, moves: Moves, memory: RouteMemory, inside: Bools, pool: RoutePool) -> None:
    stops, tasks = timed.stops, len(timed.length)
    for route in range(len(pool.moves)):
        node, tail, clock, load, remembered = timed.depot, timed.depot, 0.0, 0.0, 0
        earns = pool.earns[route]
        crossings = earns[2 * tasks + len(timed.sites) :]
        for step in range(pool.moves.shape[1]):
            move = pool.moves[route, step]
            clock, node = finish(moves, node, move, clock), moves.exit[move]
            job = stops.job[move] if move < len(stops.job) else -1
            if job >= 0:
                earns[job] += 1
                load += stops.weight[move] if job < tasks else timed.capacity
            elif load:
                earns[2 * tasks + move - len(stops.job)] -= load
                load = 0.0
            if job >= tasks:
                continue
            head = moves.entry[move]
            pool.legs[route, step, 0], pool.legs[route, step, 1] = tail, head
            for cut in range(len(crossings) if tail != head else 0):
                crossings[cut] += inside[tail, cut] != inside[head, cut]
            if job >= 0 and remembered & memory.bit[tail, job]:
                clock = np.inf
            remembered = remembered & memory.kept[tail, node] | (memory.bit[node, job] if job >= 0 else 0)
            tail = node
        pool.duration[route] = clock
