"""The legs from which routes are made."""

import numpy as np

from ...core.network import Bools, Floats, Ints, Network
from ...instances.problem import TOLERANCE

# Wider than the checker's tie, so that round-off never rules out a leg that it would allow.
TIE = 2 * TOLERANCE


class Legs:
    """Legs join *points*: `2 * t + side` is an end of task `t`, and `task_points + h` is site `h`.

    A route that enters a task at point `p` leaves it at `p ^ 1`. `length` is the intact distance, which no
    access rule undercuts. `possible[a, p]` is false if the leg from `a` can never be legal into `p`.
    """

    def __init__(self, network: Network) -> None:
        self.network = network
        self.task_points = 2 * network.task_count
        self.node: Ints = np.r_[network.ends[: network.task_count].ravel(), np.arange(network.site_count)]
        self.length: Floats = network.distance[np.ix_(self.node, self.node)]
        self.possible: Bools = np.ones(self.length.shape, np.bool_)
        if network.access == "direct":
            for point in np.flatnonzero(network.blocked[: network.task_count].repeat(2)).tolist():
                self.possible[:, point] = self._avoids_own_road(point)[self.node]

    def _avoids_own_road(self, point: int) -> Bools:
        """From which terminals some shortest path reaches the point by another road than its own."""
        network, entry = self.network, self.node[point]
        roads, sides = np.nonzero(network.ends == entry)
        roads, sides = roads[roads != point // 2], sides[roads != point // 2]
        via = network.distance[:, network.ends[roads, 1 - sides]] + network.length[roads]
        shortest = network.distance[:, entry]
        return np.asarray((via.min(axis=1, initial=np.inf) <= shortest * (1 + TIE)) | (shortest == 0))
