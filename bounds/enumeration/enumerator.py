"""Enumerating every route that can be part of a plan within some gap of the bound.

A plan's effort is the bound plus its routes' reduced costs, so no route of such a plan has a reduced cost
above the gap. Of two routes over the same tasks and between the same sites, the dearer is left out unless it
needs fewer roads to be open: swapping it for the other keeps a plan legal and makes it no dearer. Legal here
means legal if only the tracked roads were blocked, and every cut holds for all such plans.
"""

import numpy as np

from ...core.network import Floats, Ints
from ..column_generation.labeller import TooManyLabels
from ..column_generation.pricing import Pricer, least_costs, site_groups
from ..routes.routes import Routes
from ..routes.rows import RouteRows
from ..routes.ways import word_count
from .elementary_labels import (
    DONE,
    OPTION,
    PARENT,
    POINT,
    ROOM,
    TAG,
    ElementaryGraph,
    Ends,
    PartialRoutes,
    extend_some,
)

_LABELS_PER_ROUTE = 7
_EXACT_SHARE = 0.6  # Of the capacity: how far completion bounds know about the memory and the cuts.


class Enumerator:
    """Enumerates routes under one set of duals, whose `bound` is that of exact pricing."""

    def __init__(self, rows: RouteRows, duals: Floats, pricer: Pricer) -> None:
        self.rows, self.pricer, self.labeller = rows, pricer, pricer.labeller
        self.prices, self.bound = pricer.prices(rows, duals), pricer.price(rows, duals).bound
        # An elementary route forgets nothing, so the subset rows apply in full.
        self._states = rows.states(self.prices.paid.with_full_memory(), self.prices.penalties)
        points, branches = rows.legs.point_count, rows.cuts.points[rows.cuts.is_branch]
        self._codes = np.random.default_rng(0).integers(2**62, size=points + len(branches))
        self._tags = np.zeros((points, points), np.int64)
        for inside, code in zip(branches, self._codes[points:], strict=True):
            self._tags += (inside[:, None] != inside) * code

    def within(self, target: float, most: int) -> Routes:
        """The routes for plans of at most this effort. Raises `TooManyLabels` at more than `most`."""
        routes, gap = Routes.of([]), target - self.bound + 1e-6
        for sites in site_groups(self.prices):
            ends, graph = self._ends(sites, gap), self._graph(sites, gap)
            partials = self._origins(graph, _LABELS_PER_ROUTE * most)
            while partials.counts[1] < partials.counts[0]:
                if not extend_some(graph, ends, partials) or self.labeller.should_stop():
                    raise TooManyLabels
            at_sites = np.flatnonzero(partials.row[: partials.counts[0], POINT] >= self.rows.legs.task_points)
            finished = at_sites[len(graph.ends_at) :]
            if routes.size + len(finished) > most:
                raise TooManyLabels
            routes = routes.joined(self._traced(partials.row, finished))
        return routes

    def _ends(self, sites: Ints, gap: float) -> Ends:
        labels = self.pricer.backward(self.prices, sites, gap, _EXACT_SHARE)
        least = np.ascontiguousarray(least_costs(labels, self.rows.legs.point_count).T)
        return Ends(self.labeller.completions(labels), least, self.pricer.memory.tasks)

    def _graph(self, sites: Ints, gap: float) -> ElementaryGraph:
        rows, network = self.rows, self.rows.legs.network
        words = word_count(network.task_count)
        return ElementaryGraph(
            cost=rows.legs.cost,
            reduced=self.prices.leg,
            tag=self._tags,
            prize=self.prices.task[sites[0]],
            demand=network.demand,
            weight=self.labeller.weights.task,
            code=self._codes,
            ways=rows.ways,
            states=self._states,
            ends_at=np.isin(np.arange(network.site_count), sites),
            site_limit=network.site_limit * (1 + 1e-12),
            load_limit=float(min(network.load_limit, network.site_limit[sites].max())) * (1 + 1e-12),
            gap=float(gap),
            one_vehicle=bool(rows.max_vehicles == 1),
            needs=DONE + words,
            state=DONE + words * (1 + bool(rows.ways.tracked.any())),
        )

    def _origins(self, graph: ElementaryGraph, size: int) -> PartialRoutes:
        """Room for the labels, with an empty route at each site."""
        legs, space, sites = self.rows.legs, self.labeller.space, len(graph.ends_at)
        size += 32 * legs.point_count
        amounts = space("partial amounts", 3, size).view(np.float64)
        row = space("partial rows", size, graph.state + len(graph.states.flags))
        amounts[:, :sites], row[:sites] = 0, 0
        row[:sites, POINT], row[:sites, TAG] = legs.task_points + np.arange(sites), self._codes[:sites]
        row[:sites, ROOM] = self.labeller.weights.capacity
        row[:sites, graph.state :] = graph.states.member_of[-sites:]
        buckets = np.full(2 ** min(legs.network.task_count + 6, size.bit_length() - 1), -1)
        return PartialRoutes(np.array([sites, 0]), amounts[0], amounts[1], amounts[2], row, buckets)

    def _traced(self, row: Ints, finished: Ints) -> Routes:
        """Follow finished labels back to their origins. Those that differ only in tied ways are one route."""
        legs, ways = self.rows.legs, self.rows.ways
        origin, path = self.labeller.trace_back(row[:, PARENT], finished)
        points = np.where(path >= 0, row[path.clip(0), POINT], -1)
        detours = np.where(path >= 0, ways.extra[row[path.clip(0), OPTION]], 0.0)
        kept = _distinct_rows(np.c_[origin, points, detours]) if ways.tracked.any() else np.arange(len(path))
        points, detours = points[kept], detours[kept]
        is_task = (points >= 0) & (points < legs.task_points)
        site, first = points.max(axis=1) - legs.task_points, np.append(0, np.cumsum(is_task.sum(axis=1)))
        return Routes(origin[kept], site, first, points[is_task] ^ 1, detours[points >= 0])


def _distinct_rows(table: Floats) -> Ints:
    """Sorting by a random mix of the columns brings equal rows together, far sooner than `np.unique` does."""
    order = np.argsort((table * np.random.default_rng(0).random(table.shape[1])).sum(axis=1))
    return np.sort(np.r_[order[:1], order[1:][(table[order[1:]] != table[order[:-1]]).any(axis=1)]])
