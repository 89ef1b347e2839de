"""Longo's transformation of a road network into the graph that the model routes on."""

import math
from functools import cached_property

import numpy as np

from ..core.load_grid import LoadGrid
from ..core.network import Bools, Floats, Network
from ..instances.problem import TOLERANCE

# The drives that belong to a job: to it, from it to a site, and from that site home.
APPROACH, HAUL, HOME = range(3)

# Sums taken in another order than the checker's differ by less than this share.
SUM_NOISE = 1e-14


class Graph:
    """Two nodes for each *job*, one at each end of its road. The jobs are the `roads`, then driven `loads`.

    A vehicle visits the two in a row, so the one that it reaches first stands for both: node `2 * e + side`
    does job `e` from `entry` to `exit`. Those are *places*, the network's terminals, of which site `h` is
    place `h`. A one-way road has only its first node, and a load leaves its vehicle where it came.

    A length, time or cost of 1 here is `scale` in the network.
    """

    def __init__(self, network: Network) -> None:
        self.network, tasks = network, network.task_count
        self.road_of = np.r_[np.arange(tasks), np.arange(tasks).repeat(network.driven_loads)]
        self.size = len(self.road_of)
        self.jobs, self.roads, self.loads = range(self.size), range(tasks), range(tasks, self.size)
        self.sites, self.places = range(network.site_count), range(network.terminal_count)
        self.depots: list[int] = network.depots.tolist()
        is_load, self.ends = np.arange(self.size) >= tasks, network.ends[self.road_of]
        self.entry = self.ends.ravel()
        self.exit = np.where(is_load[:, None], self.ends, self.ends[:, ::-1]).ravel()
        self.nodes: list[int] = np.flatnonzero(network.drivable[self.road_of] | is_load[:, None]).tolist()
        self.blocked = network.blocked[self.road_of] & ~is_load
        self.vehicles = min(network.vehicles, self.size)
        # One vehicle never waits, so its time adds up as a cost does and needs no clock.
        self.clocked = network.timed and self.vehicles > 1

        self.scale = _scale(network)
        self.distance: Floats = network.distance[:, : len(self.places)] / self.scale
        self.length: Floats = network.length[:tasks] / self.scale
        loading = network.load_time[self.road_of[tasks:]] / self.scale
        self.work: Floats = np.r_[self.length + network.clear_time / self.scale, loading]
        self.unloading: Floats = network.unloading / self.scale
        self.full_load_cost: Floats = network.full_load_cost / self.scale / network.effort_divisor

        full = np.full(len(self.loads), network.capacity)
        self.debris: Floats = np.r_[network.demand, full]
        # The rows state debris rounded down, and lazy cuts refuse whatever that lets through.
        _, rounded, self.site_room = LoadGrid.of(network, 10**5)
        self.demand: Floats = np.r_[rounded, full]
        debris = self.debris.sum() + network.capacity * network.full_loads.sum(dtype=np.float64)
        self.limited_sites = [h for h in self.sites if network.site_limit[h] < debris * (1 + SUM_NOISE)]

    def nodes_of(self, job: int) -> tuple[int, ...]:
        return (2 * job,) if job in self.roads and self.network.one_way[job] else (2 * job, 2 * job + 1)

    def loads_of(self, road: int) -> list[int]:
        return [load for load in self.loads if self.road_of[load] == road]

    def trips(self, debris: Floats) -> Floats:
        """The fewest trips that carry each amount of debris."""
        return np.maximum(np.ceil(debris / self.network.load_limit * (1 - SUM_NOISE)), 1)

    @cached_property
    def packing_weights(self) -> Floats:
        """Rows of weights for the roads, of which no trip holds more than 1. The first row is their debris.

        In each other row, the roads below some share of a load count for nothing, and those that leave no
        room for that share count in full (Martello and Toth's bound for bin packing).
        """
        share = self.network.demand / self.network.load_limit
        least = np.unique(np.r_[0, np.minimum(share, 0.5)])[:, None]
        fills = share + least > 1 + 1e-12
        _, first = np.unique(fills.sum(axis=1), return_index=True)
        return np.where(fills, 1.0, share * (share >= least))[first]

    def trips_for(self, roads: Bools) -> Floats:
        """The fewest trips that clear each set of roads, as far as `packing_weights` tell."""
        return self.trips((roads @ self.packing_weights.T).max(axis=-1) * self.network.load_limit)

    @cached_property
    def drives(self) -> list[tuple[int, int]]:
        """The kind and the job of each drive that debris can hinder."""
        kinds = {"free": [], "direct": [APPROACH], "detour": [APPROACH, HAUL] + [HOME] * self.clocked}
        return [(kind, job) for kind in kinds[self.network.access] for job in self.jobs]

    @cached_property
    def bypass(self) -> Floats:
        """The distances between places over the roads that were never blocked."""
        places = np.arange(len(self.places))
        return self.network.distances_over(~self.network.blocked, places)[:, places] / self.scale

    @cached_property
    def longest_drive(self) -> float:
        """No drive is longer, since none repeats a road."""
        if self.network.access != "detour":
            return float(self.distance.max())
        return float(self.length.sum() + (len(self.places) - 1) * self.bypass[np.isfinite(self.bypass)].max())

    def with_road(self, distance: Floats, job: int) -> Floats:
        """The distances between places once a job is done, from those before."""
        for node in self.nodes_of(job) if self.blocked[job] else ():
            through = distance[:, self.entry[node], None] + self.length[job] + distance[self.exit[node]]
            distance = np.minimum(distance, through)
        return distance

    def open_distance(self, uncleared: Bools) -> Floats:
        """The distances between places while the `uncleared` jobs are still to do."""
        distance = self.bypass
        for road in np.flatnonzero(self.blocked & ~uncleared).tolist():
            distance = self.with_road(distance, road)
        return distance

    def delays(self, distance: Floats) -> Floats:
        """What these open distances add to each drive that debris can hinder: infinity if it is illegal."""
        unhindered = distance <= self.distance * (1 + TOLERANCE + SUM_NOISE)
        return np.where(
            unhindered, 0.0, distance - self.distance if self.network.access == "detour" else math.inf
        )


def _scale(network: Network) -> float:
    """A power of two that keeps the value of any plan well above HiGHS's absolute tolerances."""
    tasks = network.task_count
    farthest = network.distance[network.depots][:, network.ends[:tasks]].max(axis=(1, 2)).min()
    span = max(farthest, (network.length[:tasks] + network.clear_time).max())
    amounts = np.r_[network.length, network.site_cost, network.vehicle_cost]
    span = span or amounts[amounts > 0].min(initial=1.0)
    return 1.0 if 16 <= span <= 2**14 else 2.0 ** (math.floor(math.log2(span)) - 5)
