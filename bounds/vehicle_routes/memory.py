"""The memory of ng-routes (Baldacci, Mingozzi and Roberti), kept by node so that labels there compare."""

from typing import NamedTuple, Self

import numpy as np

from ...core.network import Ints
from ..timing.timed_network import TimedNetwork

_BITS = 63
_LARGEST = 16  # The tasks that one node remembers.


class RouteMemory(NamedTuple):
    """A route cannot clear a task again while every node that it has stopped at since remembers the task.

    `bit[node, task]` is 0 unless the node remembers the task. Tasks may share a bit, but never at one node.
    `kept[a, b]` has the bits of the tasks that both nodes remember.
    """

    bit: Ints
    kept: Ints

    @classmethod
    def least(cls, timed: TimedNetwork) -> Self:
        """Each node remembers the tasks that end at it."""
        stops, nodes, tasks = timed.stops, len(timed.intact), len(timed.length)
        blank = cls(np.zeros((nodes, tasks), np.int64), np.zeros((nodes, nodes), np.int64))
        return blank.remembering(list(zip(stops.exit.tolist(), stops.task.tolist(), strict=True)))

    def near(self, timed: TimedNetwork, count: int) -> Self:
        """The memory in which each node also remembers its nearest tasks."""
        stops, apart = timed.stops, np.full(self.bit.T.shape, np.inf)
        np.minimum.at(apart, stops.task, timed.intact[stops.exit] + timed.intact[:, stops.entry].T)
        nearest = np.argsort(apart.T, axis=1, kind="stable")[:, :count].tolist()
        return self.remembering([(node, task) for node, tasks in enumerate(nearest) for task in tasks])

    def remembering(self, pairs: list[tuple[int, int]]) -> Self:
        """The memory with these nodes and tasks too, where there is room."""
        bit, kept = self.bit.copy(), self.kept.copy()
        for node, task in pairs:
            own = 1 << task % _BITS
            if not kept[node, node] & own and np.count_nonzero(bit[node]) < _LARGEST:
                bit[node, task] = own
                kept[node] |= bit[:, task]
                kept[:, node] = kept[node]
        return type(self)(bit, kept)
