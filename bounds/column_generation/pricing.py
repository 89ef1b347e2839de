"""Pricing: from duals to the cheapest ng-routes, and to a bound that holds however early it is taken."""

import math
from copy import copy
from typing import NamedTuple

import numpy as np

from ...core.compiled import lean_kernel
from ...core.network import Bools, Floats, Ints
from ..routes.cuts import Cuts
from ..routes.prices import Prices
from ..routes.routes import Routes
from ..routes.rows import RouteRows
from .labeller import EVERY_LABEL, Labeller
from .labelling import WEIGHT, Graph, Labels, finish
from .ng_memory import NgMemory

CONVERGED = 1e-8
_NEW_ROUTES = 120
_FEW_LABELS = 5_000  # So few that completion bounds would cost more time than they save.
_EXACT_SHARE = 0.4  # Of the capacity: how far they know about the memory and the cuts.
_MANY_LABELS = 330  # For each task. With more, a longer memory would cost more time than it is worth.


class Priced(NamedTuple):
    """Duals, the bound on the effort that they prove (or would, had pricing been exact), and good routes."""

    duals: Floats
    bound: float
    routes: Routes


class Pricer:
    """Prices with a memory that grows wherever the LP uses cycles, over the legs that are still `allowed`.

    They serve every plan with an effort up to `complete_to`. The last exact pricing made `labels` labels.
    """

    def __init__(self, labeller: Labeller) -> None:
        self.labeller, self.labels = labeller, 0
        self._first_memory = NgMemory.nearest(labeller.legs)
        self.memory = self._first_memory.copy()
        self.allowed: Bools = np.isfinite(labeller.legs.cost)
        self.complete_to = math.inf
        self._unpruned = 0  # The labels of the last exact pricing that had no completion bounds.

    def copy(self) -> "Pricer":
        copied = copy(self)
        copied.memory = self.memory.copy()
        return copied

    def forbid_cycles(self, routes: Routes) -> bool:
        """Grow the memory against the cycles of these routes. Says whether it grew."""
        paths = [[place // 2 for place in routes.trip(route)[1]] for route in range(routes.size)]
        cyclic = (path for path in paths if len(set(path)) < len(path))
        has_room = self.labels < _MANY_LABELS * len(self.memory.tasks)
        return has_room and sum(map(self.memory.forbid_cycles, cyclic)) > 0

    def can_generate(self, routes: Routes) -> Bools:
        """Which routes keep to the memory and to the allowed legs."""
        tail, head, owner = routes.drives(self.labeller.legs)
        barred = np.bincount(owner, ~self.allowed[tail, head], routes.size)
        return np.asarray(self.memory.allows(routes) & (barred == 0))

    def prices(self, rows: RouteRows, duals: Floats) -> Prices:
        prices = Prices(rows, duals)
        prices.leg[~self.allowed] = math.inf
        return prices

    def price(
        self, rows: RouteRows, duals: Floats, breadth: int = EVERY_LABEL, precision: float = CONVERGED
    ) -> Priced:
        """Any plan's effort is at least the dual bound plus its routes' reduced costs.

        Those add up to no less than the least one for each task, and no less than the least one for each
        unit of weight, since a plan's routes share out both. A lesser `breadth` is quick, but no proof.

        The tasks are made dearer by a little of the `precision`, which the bound gives away. That spares the
        labels of routes with a reduced cost of zero, of which there can be millions where many paths tie.
        """
        prices, weights = self.prices(rows, duals), self.labeller.weights.task
        dual_bound = rows.block.dual_bound(duals)
        slack = precision / 4 * abs(dual_bound)
        prices.task += slack * weights / weights.sum()
        least, least_rate, routes, costs, count = 0.0, 0.0, Routes.of([]), np.zeros(0), 0
        for sites in site_groups(prices):
            graph, prize = self._forward(prices, sites)._replace(breadth=breadth), prices.task[sites[0]]
            is_pruned = breadth > 1 and self._unpruned > _FEW_LABELS
            if is_pruned and breadth == EVERY_LABEL:
                behind = self.backward(prices, sites, 0.0)
                graph, count = self.labeller.joining(graph, behind, prize, 0.0), count + behind.size
            elif is_pruned:
                behind = self._relaxed(prices, _ending_at(prices, sites).T, prize)
                graph = graph._replace(ceiling=self.labeller.ceiling(behind, prize, 0.0))
            labels = self.labeller.label(graph)
            reduced, site, detour = _finished(graph, labels, prices, sites)
            least = min(least, reduced.min())
            least_rate = min(least_rate, (reduced / labels.row[:, WEIGHT].clip(1)).min())
            best = _cheapest_by_point(labels, reduced)
            routes = routes.joined(self.labeller.routes(graph, labels, best, site[best], detour[best]))
            costs, count = np.append(costs, reduced[best]), count + labels.size
            if breadth == EVERY_LABEL and not is_pruned:
                self._unpruned = labels.size
        self.labels = count if breadth == EVERY_LABEL else self.labels
        shortfall = max(least * len(weights), least_rate * weights.sum())
        bound = dual_bound + float(shortfall) - slack
        return Priced(duals, bound, routes.take(np.argsort(costs, kind="stable")[:_NEW_ROUTES]))

    def backward(self, prices: Prices, sites: Ints, limit: float, exact: float = _EXACT_SHARE) -> Labels:
        """Completion bounds: labels from `sites`, no dearer than the end of any route within `limit`.

        They keep to the whole memory and pay for the cuts over an `exact` share of the capacity.
        """
        labeller, leg, prize = self.labeller, _ending_at(prices, sites), prices.task[sites[0]]
        ceiling = labeller.ceiling(self._relaxed(prices, leg, prize), prize, limit)
        graph = labeller.graph(leg.T, prize, self.memory, prices.states.reversed(), prices.rows.ways)
        return labeller.label(graph._replace(ceiling=ceiling, exact_to=int(exact * graph.exact_to)))

    def fix_legs(self, rows: RouteRows, priced: Priced, cutoff: float) -> None:
        """Disallow the legs that no plan within `cutoff` can use, by the reduced costs of exact pricing."""
        prices, labeller, gap = self.prices(rows, priced.duals), self.labeller, cutoff - priced.bound + 1e-6
        useful = np.zeros_like(self.allowed)
        for sites in site_groups(prices):
            behind = self.backward(prices, sites, gap)
            graph = labeller.joining(self._forward(prices, sites), behind, prices.task[sites[0]], gap)
            ahead = labeller.label(graph._replace(exact_to=int(_EXACT_SHARE * graph.exact_to)))
            least = np.full(useful.shape, math.inf)
            _least_joins(
                least_costs(ahead, len(useful)), least_costs(behind, len(useful))[:, ::-1].copy(), least
            )
            useful |= least + _ending_at(prices, sites) <= gap
        self.allowed, self.complete_to = self.allowed & useful, min(self.complete_to, cutoff)

    def _relaxed(self, prices: Prices, leg: Floats, prize: Floats) -> Labels:
        """Labels with the first memory and no penalties, which are quickly made."""
        labeller, rows = self.labeller, prices.rows
        no_cuts = rows.states(Cuts.none(rows.legs), np.zeros(0), labeller.open_ways)
        return labeller.label(labeller.graph(leg, prize, self._first_memory, no_cuts))

    def _forward(self, prices: Prices, sites: Ints) -> Graph:
        leg, ways = _ending_at(prices, sites), prices.rows.ways
        return self.labeller.graph(leg, prices.task[sites[0]], self.memory, prices.states, ways)


def least_costs(labels: Labels, points: int) -> Floats:
    """The least cost of a label at each point, by the most weight allowed."""
    least = np.full((points, len(labels.first) - 1), math.inf)
    np.minimum.at(least, (labels.point, labels.row[:, WEIGHT]), labels.cost)
    return np.minimum.accumulate(least, axis=1)


def site_groups(prices: Prices) -> list[Ints]:
    """The sites at which routes may end, grouped so that one labelling serves a group."""
    groups: dict[bytes, list[int]] = {}
    for site in prices.end_sites.tolist():
        groups.setdefault(prices.task[site].tobytes(), []).append(site)
    return [np.array(sites) for sites in groups.values()]


def _ending_at(prices: Prices, sites: Ints) -> Floats:
    """The price of each leg by its shortest option, for routes that end at one of `sites`."""
    ways, first = prices.rows.ways, prices.rows.legs.task_points
    leg = prices.leg + ways.least_extra() if ways.tracked.any() else prices.leg.copy()
    leg[:, first + np.setdiff1d(np.arange(len(prices.task)), sites)] = math.inf
    return leg


def _finished(graph: Graph, labels: Labels, prices: Prices, sites: Ints) -> tuple[Floats, Ints, Floats]:
    """For each label, the reduced cost, the site and the detour of its best haul."""
    reduced, detour = np.full((len(sites), labels.size), math.inf), np.zeros((len(sites), labels.size))
    for at, site in enumerate(sites.tolist()):
        finish(graph, labels, site, prices.leg[:, len(graph.into) + site].copy(), reduced[at], detour[at])
    best = reduced.argmin(axis=0), np.arange(labels.size)
    return reduced[best], sites[best[0]], detour[best]


def _cheapest_by_point(labels: Labels, reduced: Floats) -> Ints:
    """Routes of one reduced cost are nearly always one column, driven in different ways, so one is taken."""
    cheapest = np.full(labels.point.max() + 1, math.inf)
    np.minimum.at(cheapest, labels.point, reduced)
    good = np.flatnonzero((reduced == cheapest[labels.point]) & (reduced < math.inf))
    return good[np.unique(reduced[good].round(9), return_index=True)[1][:_NEW_ROUTES]]


@lean_kernel
def _least_joins(ahead: Floats, behind: Floats, least: Floats) -> None:
    """For each two points, the least sum of their costs at one weight."""
    for tail in range(len(ahead)):
        for weight in range(ahead.shape[1]):
            if weight == 0 or ahead[tail, weight] < ahead[tail, weight - 1]:
                for head in range(len(behind)):
                    least[tail, head] = min(least[tail, head], ahead[tail, weight] + behind[head, weight])
