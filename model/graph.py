"""Longo's transformation of a road network into the graph that the model routes on."""

import math
from functools import cached_property

import numpy as np

from ..core.load_grid import LoadGrid
from ..core.network import Bools, Floats, Network
from ..instances.problem import TOLERANCE

# The drives that belong to a road: to it, from it to a site, and from that site home.
APPROACH, HAUL, HOME = range(3)

# Sums taken in another order than the checker's differ by less than this share.
SUM_NOISE = 1e-14


class Graph:
    """Two nodes for each road with debris, one at each end.

    A vehicle visits the two in a row, so the one that it reaches first stands for both: node `2 * e + side`
    clears road `e` from `entry` to `exit`. Those are *places*, the network's terminals, of which site `h` is
    place `h`.

    A length, time or cost of 1 here is `scale` in the network.
    """

    def __init__(self, network: Network) -> None:
        self.network = network
        self.size = network.task_count
        self.roads, self.sites = range(self.size), range(network.site_count)
        self.nodes, self.places = range(2 * self.size), range(network.terminal_count)
        self.depots: list[int] = network.depots.tolist()
        self.ends = network.ends[: self.size]
        self.entry, self.exit = self.ends.ravel(), self.ends[:, ::-1].ravel()
        self.blocked = network.blocked[: self.size]
        self.vehicles = min(network.vehicles, self.size)
        # One vehicle never waits, so its time adds up as a cost does and needs no clock.
        self.clocked = network.timed and self.vehicles > 1

        self.scale = _scale(network)
        self.distance: Floats = network.distance[:, : len(self.places)] / self.scale
        self.length: Floats = network.length[: self.size] / self.scale
        self.work: Floats = self.length + network.clear_time / self.scale
        self.full_load_cost: Floats = network.full_load_distance / self.scale / network.effort_divisor

        # The rows state debris rounded down, and lazy cuts refuse whatever that lets through.
        _, self.demand, self.site_room = LoadGrid.of(network, 10**5)
        debris = network.demand.sum() + network.capacity * network.full_loads.sum(dtype=np.float64)
        self.limited_sites = [h for h in self.sites if network.site_limit[h] < debris * (1 + SUM_NOISE)]

    @property
    def lopsided(self) -> bool:
        """Whether some amount is so far above the scale that HiGHS's tolerances would swallow the others."""
        costs = np.r_[self.network.site_cost, self.network.vehicle_cost] / self.scale
        return bool(max(self.distance.max(), self.work.max(), costs.max()) > 2**25)

    @cached_property
    def drives(self) -> list[tuple[int, int]]:
        """The kind and the road of each drive that debris can hinder."""
        kinds = {"free": [], "direct": [APPROACH], "detour": [APPROACH, HAUL] + [HOME] * self.clocked}
        return [(kind, road) for kind in kinds[self.network.access] for road in self.roads]

    @cached_property
    def bypass(self) -> Floats:
        """The distances between places over the roads that were never blocked."""
        places = np.arange(len(self.places))
        return self.network.distances_over(~self.network.blocked, places)[:, places] / self.scale

    def trips(self, debris: Floats) -> Floats:
        """The fewest trips that carry each amount of debris."""
        return np.maximum(np.ceil(debris / self.network.load_limit * (1 - SUM_NOISE)), 1)

    def open_distance(self, uncleared: Bools) -> Floats:
        """For each row of `uncleared` roads, the distances between places over the other roads."""
        distance = np.repeat(self.bypass[None], len(uncleared), axis=0)
        for road, (u, v) in enumerate(self.ends):
            length = np.where(uncleared[:, road], math.inf, self.length[road])
            distance[:, u, v] = distance[:, v, u] = np.minimum(distance[:, u, v], length)
        for place in np.unique(self.ends[self.blocked]):
            np.minimum(distance, distance[:, :, place, None] + distance[:, None, place, :], out=distance)
        return distance

    def passable(self, uncleared: Bools) -> Bools:
        """For each row of `uncleared` roads, whether a leg from one place to a road at another is legal."""
        if self.network.access == "free":
            return np.ones((len(uncleared), *self.distance.shape), dtype=np.bool_)
        distance = self.open_distance(uncleared)
        if self.network.access == "detour":
            return np.isfinite(distance)
        return distance <= self.distance * (1 + TOLERANCE + SUM_NOISE)


def nodes_of(road: int) -> tuple[int, int]:
    return 2 * road, 2 * road + 1


def _scale(network: Network) -> float:
    """A power of two that keeps the value of any plan well above HiGHS's absolute tolerances."""
    tasks = network.task_count
    farthest = network.distance[network.depots][:, network.ends[:tasks]].max(axis=(1, 2)).min()
    span = max(farthest, (network.length[:tasks] + network.clear_time).max())
    amounts = np.r_[network.length, network.site_cost, network.vehicle_cost]
    span = span or amounts[amounts > 0].min(initial=1.0)
    return 1.0 if 16 <= span <= 2**14 else 2.0 ** (math.floor(math.log2(span)) - 5)
