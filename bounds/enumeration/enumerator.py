"""Enumeration every route that can be part of a plan within some gap of the bound.

A plan's effort is the bound plus its routes' reduced costs, so no route of such a plan has a reduced cost
above the gap. Of two routes over the same tasks and between the same sites, the longer is left out unless it
needs fewer roads to be open: swapping it for the other keeps a plan legal and makes it no dearer.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...core.network import Bools, Floats, Ints
from ..column_generation.labelling import MEMORY, TooManyLabels
from ..column_generation.prerequisites import NeedTable, Prerequisites, unpacked, word_count
from ..column_generation.pricing import Pricer
from ..column_generation.routes import Routes
from ..column_generation.rows import Prices, RouteRows
from .elementary_labels import FINISHED, Completions, Partials, Steps, extend_some

_MOST_PARTIALS = 2_000_000
MOST_ROUTES = 250_000


class Enumeration(NamedTuple):
    """Routes, with the tasks that earlier trips must have cleared for each, and its length with detours."""

    routes: Routes
    needs: Bools
    length: Floats

    def take(self, routes: Ints) -> "Enumeration":
        return Enumeration(self.routes.take(routes), self.needs[routes], self.length[routes])


class Enumerator:
    """Lists routes under one set of duals, for any gap."""

    def __init__(self, rows: RouteRows, duals: Floats, pricer: Pricer, needs: Prerequisites) -> None:
        self.rows, self.labeller, self.memory = rows, pricer.labeller, pricer.memory
        self.needs, self.prices = needs, rows.prices(duals)
        codes = np.random.default_rng(0).integers(2**62, size=len(rows.legs.node) + rows.cuts.size)
        self._codes, self._tags = codes[: len(rows.legs.node)], np.zeros(rows.legs.length.shape, np.int64)
        for points, code in zip(
            rows.cuts.points[rows.cuts.branches], codes[len(self._codes) :], strict=False
        ):
            self._tags += (points[:, None] != points) * code

    @cached_property
    def _completions(self) -> dict[int, Completions]:
        return {site: self._complete(self.prices, site) for site in self.prices.end_sites.tolist()}

    def within(self, gap: float) -> Enumeration:
        """Every route that matters. Raises `TooManyLabels` if there are too many."""
        tasks, needs = self.rows.legs.network.task_count, self.needs.table
        listing = Enumeration(Routes.of([]), np.zeros((0, tasks), np.bool_), np.zeros(0))
        for site, completions in self._completions.items():
            steps = self._steps(site, gap, needs)
            partials = self._origins(needs)
            while partials.counts[1] < partials.counts[0]:
                if not extend_some(steps, completions, partials) or self.labeller.should_stop():
                    raise TooManyLabels
            finished = np.flatnonzero(partials.point[: partials.counts[0]] == FINISHED)
            if listing.routes.size + len(finished) > MOST_ROUTES:
                raise TooManyLabels
            routes = listing.routes.joined(self._traced(partials, finished, site))
            needed = np.vstack([listing.needs, unpacked(partials.needs[finished], tasks)])
            listing = Enumeration(routes, needed, np.r_[listing.length, partials.length[finished]])
        return listing

    def _complete(self, prices: Prices, site: int) -> Completions:
        """Label backwards from the site."""
        places = self.rows.legs.task_points
        prize = prices.task[site].repeat(2)
        labels = self.labeller.backward(prices, np.array([site]), self.memory)
        order = np.lexsort((labels.cost, labels.place))
        first = np.searchsorted(labels.place[order], np.arange(places + 1))
        # A completion counts its first task, so the leg into that task must not count it again.
        sorted_labels = (
            labels.cost[order] - prize[labels.place[order]],
            labels.weight[order],
            labels.state[order, MEMORY],
        )
        return Completions(labels.least(places) - prize[:, None], first, *sorted_labels, self.memory.tasks)

    def _steps(self, site: int, gap: float, needs: NeedTable) -> Steps:
        legs, network = self.rows.legs, self.rows.legs.network
        reduced = self.prices.leg + np.r_[self.prices.task[site].repeat(2), np.zeros(network.site_count)]
        return Steps(
            length=legs.length,
            reduced=reduced,
            tag=self._tags,
            node=legs.node,
            demand=network.demand,
            weight=self.labeller.weights.task,
            code=self._codes,
            needs=needs,
            end=legs.task_points + site,
            load_limit=min(network.load_limit, network.site_limit[site]) * (1 + 1e-12),
            gap=gap + 1e-6,
        )

    def _origins(self, needs: NeedTable) -> Partials:
        """Room for the labels, with an empty route at each site."""
        legs, size = self.rows.legs, _MOST_PARTIALS
        sites, tasks = legs.network.site_count, legs.network.task_count
        partials = Partials(
            counts=np.array([sites, 0]),
            point=np.zeros(size, np.int64),
            parent=np.zeros(size, np.int64),
            length=np.zeros(size),
            reduced=np.zeros(size),
            load=np.zeros(size),
            room=np.zeros(size, np.int64),
            tag=np.zeros(size, np.int64),
            code=np.zeros(size, np.int64),
            chain=np.zeros(size, np.int64),
            done=np.zeros((size, word_count(tasks)), np.int64),
            needs=np.zeros((size, needs.words.shape[1]), np.int64),
            buckets=np.full(2 ** min(tasks + 6, 21), -1),
        )
        partials.point[:sites] = legs.task_points + np.arange(sites)
        partials.tag[:sites] = self._codes[legs.task_points :]
        partials.room[:sites] = self.labeller.weights.capacity
        return partials

    def _traced(self, partials: Partials, finished: Ints, site: int) -> Routes:
        """Follow finished labels back to their origins, which are the first labels."""
        sites = self.rows.legs.network.site_count
        label, columns = partials.parent[finished], [np.full(len(finished), -1)]
        while (going := label >= sites).any():
            columns.append(np.where(going, partials.point[label] ^ 1, -1))
            label = np.where(going, partials.parent[label], label)
        places = np.stack(columns[::-1], axis=1)
        first = np.r_[0, np.cumsum((places >= 0).sum(axis=1))]
        return Routes(label, np.full(len(finished), site), first, places[places >= 0])
