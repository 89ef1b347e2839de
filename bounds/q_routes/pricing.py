"""For each task, the cheapest q-route through it, and the least reduced cost for each unit of weight."""

import math
from collections.abc import Generator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...core.compiled import inline, lean_kernel
from ...core.network import Floats, Ints, Network
from ..column_generation.labeller import Weights
from ..road_cuts.links import Links
from .walks import NO_TASK, Streets, Walks, extend, rank_before

_BANDS = np.array([0.0, 0.3, 0.6, 0.8, 0.93, 1.0])  # Of the capacity. Most good routes are nearly full.
_CELLS_A_STEP = 200_000  # Nodes times weights.
_LONGEST = 64  # Stops that are traced. A route that is cut short is merely a poor column.


class PricedRoutes(NamedTuple):
    """No route through a task costs less than its `rate` for each unit of weight.

    Each task has a good route: a row of `visits`, with its `reduced` cost.
    """

    rate: Floats
    reduced: Floats
    visits: sparse.csr_array


class _Joins(NamedTuple):
    """Routes are joined for each of the `bands` of weight, over one or both `sides` of each task."""

    bands: Ints
    sides: int
    rate: Floats
    reduced: Floats
    stops: Ints
    ahead: Floats  # Working space.
    behind: Floats


class QRoutePricer:
    """Routes lead from any of the `sites` to any of them. Only one-way roads need walks both ways."""

    def __init__(self, network: Network, links: Links, sites: Ints, weights: Weights) -> None:
        self.weights, self._unloading = weights, float(network.unloading[sites].min())
        nodes, tasks, roads = links.node_count, links.task_ends, np.ones(len(network.roads), np.bool_)
        ends, length = np.delete(links.ends, links.transfers, 0), np.delete(links.length, links.transfers)
        if not links.directed:
            ends, length = np.vstack([ends, ends[:, ::-1]]), np.r_[length, length]
        may_clear, self._directions = network.drivable[: len(tasks)], list[tuple[Streets, Walks]]()
        for step in (1, -1) if links.directed else (1,):
            streets = Streets.of(nodes, ends[:, ::step], length, tasks[:, ::step], may_clear, weights.task)
            away = network.distances_over(roads, sites, backward=step < 0).min(axis=0)[:nodes]
            self._directions.append((streets, Walks.empty(away, weights.capacity)))

    @property
    def round_trip(self) -> Floats:
        """The shortest drive from a site to each node and on to a site."""
        return np.asarray(self._directions[0][1].cost[0, :, 0] + self._directions[-1][1].cost[0, :, 0])

    def price(self, prize: Floats) -> Generator[float, None, PricedRoutes]:
        """Yields the empty bound now and then, so that the run can end."""
        count, capacity, directions = len(prize), self.weights.capacity, self._directions
        for streets, walks in directions:
            step = _CELLS_A_STEP // len(streets.first) + 1
            for weight in range(1, capacity + 1, step):
                extend(streets, prize, walks, weight, weight + step)
                yield -math.inf
        stops, space = np.full((count, _LONGEST), NO_TASK), np.empty((2, capacity + 1))
        bands = np.unique((_BANDS * capacity).round().astype(np.int64))
        joins = _Joins(bands, len(directions), np.full(count, math.inf), np.zeros(count), stops, *space)
        _join(*directions[0], *directions[-1], prize - self._unloading, joins)
        route, stop = np.nonzero(stops >= 0)
        visits = sparse.csr_array((np.ones(len(route)), (route, stops[route, stop])), shape=(count, count))
        return PricedRoutes(joins.rate, joins.reduced, visits)


@lean_kernel
def _join(streets: Streets, out: Walks, mirrored: Streets, home: Walks, prize: Floats, joins: _Joins) -> None:
    bands = joins.bands
    for task in range(len(prize)):
        own, best_side, best_out, best_home = streets.weight[task], 0, 0, 0
        for side in range(joins.sides if streets.may_clear[task, 1] else 1):
            entry, leave = streets.ends[task, side], streets.ends[task, 1 - side]
            for weight in range(bands[-1] - own + 1):
                joins.ahead[weight] = out.cost[weight, entry, rank_before(out, weight, entry, task)]
                joins.behind[weight] = home.cost[weight, leave, rank_before(home, weight, leave, task)]
            for band in range(1, len(bands)):
                room, least, split = bands[band] - own, math.inf, 0
                for weight in range(room + 1):
                    if joins.ahead[weight] + joins.behind[room - weight] < least:
                        least, split = joins.ahead[weight] + joins.behind[room - weight], weight
                least -= prize[task]
                rate = least / (max(bands[band - 1] + 1, own) if least < 0 else bands[band])
                if rate < joins.rate[task]:
                    joins.rate[task], joins.reduced[task] = rate, least
                    best_side, best_out, best_home = side, split, room - split
        stops = joins.stops[task]
        stops[0] = task
        count = _trace(streets, out, task, streets.ends[task, best_side], best_out, stops, 1)
        _trace(mirrored, home, task, streets.ends[task, 1 - best_side], best_home, stops, count)


@inline
def _trace(streets: Streets, walks: Walks, task: int, node: int, weight: int, stops: Ints, count: int) -> int:
    """Add the tasks of the walk to a node that may clear `task` next. Returns the new `count` of stops."""
    while count < len(stops):
        place = walks.last[weight, node, rank_before(walks, weight, node, task)]
        if place == NO_TASK:
            break
        task = stops[count] = place >> 1
        node, weight, count = streets.ends[task, place & 1], weight - streets.weight[task], count + 1
    return count
