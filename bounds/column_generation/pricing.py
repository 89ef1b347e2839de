"""Pricing: from duals to the cheapest ng-routes, and to a bound that holds however early it is taken."""

import math
from typing import NamedTuple

import numpy as np

from ...core.network import Floats, Ints
from .labelling import CLEARED, STANDING, Costs, Labeller, Labels
from .ng_memory import NgMemory
from .routes import Routes
from .rows import Prices, RouteRows

_NEW_ROUTES = 60
_MANY_LABELS = 150_000  # With more than these, a longer memory would cost more time than it is worth.


class Priced(NamedTuple):
    """Duals, the bound on the effort that they prove (or would, had pricing been exact), and good routes."""

    duals: Floats
    bound: float
    routes: Routes


class Pricer:
    """Prices with a memory that grows wherever the LP uses cycles."""

    def __init__(self, labeller: Labeller, first_memory: NgMemory, memory: NgMemory | None = None) -> None:
        self.labeller, self._first_memory = labeller, first_memory
        self.memory = NgMemory(*(array.copy() for array in memory or first_memory))
        self._labels = 0

    def copy(self) -> "Pricer":
        return Pricer(self.labeller, self._first_memory, self.memory)

    def forbid_cycles(self, routes: Routes) -> bool:
        """Grow the memory against the cycles of these routes. Says whether it grew."""
        paths = [[place // 2 for place in routes.trip(route)[1]] for route in range(routes.size)]
        return self._labels < _MANY_LABELS and sum(map(self.memory.forbid_cycles, paths)) > 0

    def price(self, rows: RouteRows, duals: Floats, *, exact: bool) -> Priced:
        """Any plan's effort is at least the dual bound plus its routes' reduced costs.

        Those add up to no less than the least one for each task, and no less than the least one for each
        unit of weight, since a plan's routes share out both.
        """
        prices, places, weights = rows.prices(duals), rows.legs.task_points, self.labeller.weights.task
        origin, least, least_rate = prices.leg[places:, :places].argmin(axis=0), 0.0, 0.0
        found: dict[float, tuple[int, list[int], int]] = {}
        for sites in _alike_sites(prices):
            labels = self._label(prices, sites, exact)
            hauls = prices.leg[np.arange(places) ^ 1][:, places + sites]
            reduced = labels.cost + hauls.min(axis=1)[labels.place]
            reduced -= prices.walls.earned(labels.state[:, CLEARED], labels.state[:, STANDING])
            least = min(least, reduced.min(initial=0))
            least_rate = min(least_rate, (reduced / labels.weight).min(initial=0))
            # Routes of one reduced cost are nearly always one column, driven in different ways.
            for cost, label in _cheapest_by_place(labels, reduced, places).items():
                path = labels.path(label)
                found[cost] = origin[path[0]], path, sites[hauls[path[-1]].argmin()]
        shortfall = max(least * len(weights), least_rate * weights.sum())
        trips = [found[cost] for cost in sorted(found)[:_NEW_ROUTES]]
        return Priced(duals, rows.block.dual_bound(duals) + float(shortfall), Routes.of(trips))

    def _label(self, prices: Prices, sites: Ints, exact: bool) -> Labels:
        """Label forwards. Exact labelling drops what even the first memory cannot finish below zero."""
        weights, prize = self.labeller.weights, prices.task[sites[0]].repeat(2)
        places, capacity = len(prize), weights.capacity
        ceiling = np.full((places, capacity + 1), math.inf)
        if exact and (self.memory.tasks != self._first_memory.tasks).any():
            rest = self.labeller.backward(prices, sites, self._first_memory).least(places)
            room = capacity + weights.task.repeat(2)[:, None] - np.arange(capacity + 1)
            ceiling = (
                1e-6
                + prices.walls.reward.sum()
                + prize[:, None]
                - np.take_along_axis(rest, room.clip(max=capacity), axis=1)
            )
        into = np.ascontiguousarray(prices.leg[np.arange(places) ^ 1, :places].T + prize[:, None])
        costs = Costs(prices.leg[places:, :places].min(axis=0) + prize, into, ceiling, prices.walls)
        labels = self.labeller.label(costs, self.memory, exact=exact)
        self._labels = labels.size if exact else self._labels
        return labels


def _cheapest_by_place(labels: Labels, reduced: Floats, places: int) -> dict[float, int]:
    cheapest = np.full(places, math.inf)
    np.minimum.at(cheapest, labels.place, reduced)
    good = np.flatnonzero((reduced == cheapest[labels.place]) & (reduced < math.inf))
    costs, first = np.unique(reduced[good].round(9), return_index=True)
    return dict(zip(costs[:_NEW_ROUTES].tolist(), good[first].tolist(), strict=False))


def _alike_sites(prices: Prices) -> list[Ints]:
    """The sites at which routes may end, grouped so that one labelling serves a group."""
    groups: dict[bytes, list[int]] = {}
    for site in prices.end_sites.tolist():
        groups.setdefault(prices.task[site].tobytes(), []).append(site)
    return [np.array(sites) for sites in groups.values()]
