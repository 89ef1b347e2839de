"""The legs from which routes are made."""

import math

import numpy as np

from ...core.network import Floats, Ints, Network
from ...instances.problem import TOLERANCE

# Wider than the checker's tie, so that round-off never rules out a leg that it would allow.
TIE = 2 * TOLERANCE


class Legs:
    """Legs join *points*: `2 * t + side` is an end of task `t`, and `task_points + h` is site `h`.

    A route that enters a task at point `p` leaves it at `p ^ 1`. Tasks and sites are the *stops*, and
    `stop[p]` is that of a point. `length` is the intact distance, which no access rule undercuts.

    `cost[a, p]` adds the unloading, and the `allowance` that it takes to reach `p` by another road than its
    own. It is infinite for a leg that is never legal, or that the best plans can do without.
    """

    def __init__(self, network: Network) -> None:
        tasks, sites = network.task_count, np.arange(network.site_count)
        self.network, self.task_points = network, 2 * tasks
        self.node: Ints = np.r_[network.ends[:tasks].ravel(), sites]
        self.stop: Ints = np.r_[np.arange(tasks).repeat(2), tasks + sites]
        self.length: Floats = network.distance[np.ix_(self.node, self.node)]
        self.allowance: Floats = np.zeros_like(self.length)
        # Under `free`, to drive along a road and clear it coming back is no better than to clear it at once.
        for point in np.flatnonzero(
            (network.blocked[:tasks] | (network.access == "free")).repeat(2)
        ).tolist():
            longer = self._round_own_road(point)[self.node]
            self.allowance[:, point] = longer if network.access == "detour" else np.where(longer, math.inf, 0)
        self.cost: Floats = self.length + self.allowance
        self.cost[:, np.flatnonzero(~network.drivable[:tasks].ravel())] = math.inf
        self.cost[: 2 * tasks, 2 * tasks :] += network.unloading

    @property
    def point_count(self) -> int:
        return len(self.node)

    def _round_own_road(self, point: int) -> Floats:
        """How much longer it is at least, from each terminal, to arrive at the point by another road."""
        network, entry = self.network, self.node[point]
        roads, sides = np.nonzero((network.ends[:, ::-1] == entry) & network.drivable)
        roads, sides = roads[roads != point // 2], sides[roads != point // 2]
        via = network.distance[:, network.ends[roads, sides]] + network.length[roads]
        via, shortest = via.min(axis=1, initial=math.inf), network.distance[:, entry]
        return np.where((via <= shortest * (1 + TIE)) | (shortest == 0), 0.0, via - shortest)
