"""The rows of the route-based model, and what a route puts into each."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np
from scipy import sparse

from ...core.network import Bools, Floats, Ints
from ..linear_model import LinearModel, rows_of, widened
from ..siting import Siting
from .legs import Legs
from .routes import Drives, Routes
from .walls import Crossings, WallPrices


class Cuts(NamedTuple):
    """Rows that are added on the way, of three kinds.

    A *border* row keeps the number of legs with one end in `points` between `floor` and `ceiling`; one that
    is `excused` asks for only 2 if an open site is inside, and for none if the depot is.
    A *link* row lets `task` go to `site` only if that
    is open; other rows have -1 for both. A *wall* row asks for a route that can be the first into `wall`.
    """

    points: Bools
    floor: Floats
    ceiling: Floats
    excused: Bools
    task: Ints
    site: Ints
    wall: Bools

    @classmethod
    def borders(cls, points: Bools, floor: Any, ceiling: Any = math.inf, *, excused: bool = False) -> Self:
        count = len(points)
        limits = (np.full(count, limit, np.float64) for limit in (floor, ceiling))
        return cls(
            points,
            next(limits),
            next(limits),
            np.full(count, excused),
            np.full(count, -1),
            np.full(count, -1),
            np.zeros_like(points),
        )

    @classmethod
    def links(cls, point_count: int, task: Ints, site: Ints) -> Self:
        return cls.borders(np.zeros((len(task), point_count), np.bool_), -math.inf, 0)._replace(
            task=task, site=site
        )

    @classmethod
    def walls(cls, point_count: int, tasks: Bools) -> Self:
        cuts = cls.borders(np.zeros((len(tasks), point_count), np.bool_), 1)
        cuts.wall[:, : tasks.shape[1]] = tasks
        return cuts

    @classmethod
    def joined(cls, parts: "list[Cuts]") -> Self:
        return cls(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))

    @property
    def size(self) -> int:
        return len(self.floor)

    @property
    def branches(self) -> Bools:
        """Which rows are branching decisions. Only those have a ceiling on a border."""
        return (self.task < 0) & np.isfinite(self.ceiling)

    @property
    def is_wall(self) -> Bools:
        return np.asarray(self.wall.any(axis=1))

    def take(self, rows: Ints) -> "Cuts":
        return Cuts(*(array[rows] for array in self))  # type: ignore[arg-type]


class Prices(NamedTuple):
    """A route's reduced cost: its legs, plus its tasks at its site. Impossible legs cost infinity."""

    leg: Floats
    task: Floats  # By site and task.
    walls: WallPrices

    @property
    def end_sites(self) -> Ints:
        return np.flatnonzero(np.isfinite(self.leg[0, -len(self.task) :]))


@dataclass(frozen=True)
class RouteRows:
    """Each task is cleared once; trips and drives home chain up at the sites; then come the `cuts`.

    `block` holds every column but the routes: the siting, and the drives from each site to each depot.
    """

    siting: Siting
    legs: Legs
    block: LinearModel
    cuts: Cuts
    crossings: Crossings | None = None

    @classmethod
    def of(cls, siting: Siting, legs: Legs, choices: LinearModel) -> Self:
        network, each = siting.network, siting.opened
        depots = np.arange(len(network.depots))
        home = choices.width + np.arange(len(each) * len(depots)).reshape(len(each), -1)
        # Without the access rule, one vehicle can do all that several do, and drives no farther.
        drivers = min(network.vehicles, network.task_count) if network.access == "direct" else 1
        cost = network.distance[: len(each), network.depots].ravel() + network.vehicle_cost
        chosen, limited = siting.depot[network.depots], np.arange(len(siting.limited))
        block = (
            choices.with_columns(cost, drivers, integer=True)
            .with_rows(sparse.csr_array((network.task_count, 1)), 1, 1)
            .with_rows(rows_of(len(each), (each[:, None], home, 1), (network.depots, home, -1)), 0, 0)
            .with_rows(rows_of(len(each), (each[:, None], home, -1)), 0)
            .with_rows(rows_of(len(limited), (limited, siting.received[siting.limited], -1)), ceiling=0)
            .with_rows(rows_of(len(depots), (depots, home, 1), (depots, chosen, -1)), 0)
            .with_rows(rows_of(len(depots), (depots, home, 1), (depots, chosen, -drivers)), ceiling=0)
        )
        return cls(siting, legs, block, Cuts.borders(np.zeros((0, len(legs.node)), np.bool_), 0))

    @property
    def first_cut(self) -> int:
        return self.block.height - self.cuts.size

    @property
    def task_rows(self) -> Ints:
        return self.siting.block.height + np.arange(self.siting.network.task_count)

    @property
    def drives_home(self) -> Drives:
        network, first = self.siting.network, self.legs.task_points
        tail, head = np.broadcast_arrays(self.siting.opened[:, None], network.depots)
        return Drives(first + tail.ravel(), first + head.ravel(), np.arange(tail.size), tail.size)

    def with_cuts(self, cuts: Cuts) -> Self:
        block = self.block.with_rows(self.block_entries(cuts), cuts.floor, cuts.ceiling)
        return replace(self, block=block, cuts=Cuts.joined([self.cuts, cuts]))

    def keeping_cuts(self, kept: Ints) -> Self:
        rows = np.r_[np.arange(self.first_cut), self.first_cut + kept]
        return replace(self, block=self.block.keeping_rows(rows), cuts=self.cuts.take(kept))

    def stand_in(self, block: LinearModel) -> Floats:
        """A whole plan in one column: it meets every row of `block` after the siting's, and drives home."""
        column, depots = np.maximum(block.floor, 0), len(self.siting.network.depots)
        column[: self.siting.block.height] = 0
        column[self.first_cut - 2 * depots : self.first_cut - depots] = 1
        return column[:, None]

    def block_entries(self, cuts: Cuts) -> Any:
        """What the block's columns put into `cuts`."""
        siting = self.siting
        holds = cuts.points[:, self.legs.task_points :] & cuts.excused[:, None]
        spared = holds * np.maximum(cuts.floor - 2, 0)[:, None]
        choices = np.hstack([spared - (cuts.site[:, None] == siting.opened), 2.0 * holds])
        return sparse.hstack(
            [widened(choices, siting.block.width), self.drives_home.crossings(cuts.points)], "csr"
        )

    def cut_entries(self, cuts: Cuts, routes: Routes) -> Any:
        """What routes put into `cuts`."""
        entries = routes.drives(self.legs).crossings(cuts.points)
        if len(links := np.flatnonzero(cuts.task >= 0)):
            network = self.siting.network
            delivery = routes.places // 2 * network.site_count + routes.site[routes.owner]
            shape = network.task_count * network.site_count, routes.size
            delivered = sparse.csr_array((np.ones(len(delivery)), (delivery, routes.owner)), shape=shape)
            asked = rows_of(cuts.size, (links, cuts.task[links] * network.site_count + cuts.site[links], 1))
            entries = entries + widened(asked, shape[0]) @ delivered
        if self.crossings is not None and cuts.is_wall.any() and routes.size:
            entries = entries + self.crossings.entries(cuts.wall[:, : self.legs.network.task_count], routes)
        return entries

    def entries(self, routes: Routes) -> Any:
        """What routes put into every row."""
        siting, network, each = self.siting, self.siting.network, np.arange(routes.size)
        visits, sites = routes.visits(network.task_count), network.site_count
        balance = rows_of(sites, (routes.origin, each, 1), (routes.site, each, -1))
        arrivals = widened(rows_of(sites, (routes.site, each, 1)), routes.size)
        parts = [
            sparse.csr_array((siting.block.height, routes.size)),
            visits,
            widened(balance, routes.size),
            arrivals,
            arrivals[siting.limited] * (siting.load @ visits),
            sparse.csr_array((2 * len(network.depots), routes.size)),
            self.cut_entries(self.cuts, routes),
        ]
        return sparse.vstack(parts, format="csr").tocsc()

    def prices(self, duals: Floats) -> Prices:
        siting, network, first = self.siting, self.siting.network, self.legs.task_points
        sizes = [
            siting.block.height,
            network.task_count,
            network.site_count,
            network.site_count,
            len(siting.limited),
        ]
        _, cleared, balance, arrivals, received, _ = np.split(duals, np.cumsum(sizes))
        on_cuts = duals[self.first_cut :]
        paying = np.flatnonzero(on_cuts * (self.cuts.task < 0))
        inside = sparse.csr_array(self.cuts.points[paying].T * on_cuts[paying])
        leaving = inside @ (~self.cuts.points[paying]).astype(np.float64)
        leg = np.where(self.legs.possible, self.legs.length - leaving - leaving.T, math.inf)
        closed = self.block.upper[siting.opened] == 0
        leg[first:] += np.where(closed, math.inf, -balance)[:, None]
        leg[:, first:] += np.where(closed | (network.site_limit == 0), math.inf, balance - arrivals)

        task = np.tile(-cleared, (network.site_count, 1))
        task[siting.limited] -= received[:, None] * siting.load
        links = self.cuts.task >= 0
        np.subtract.at(task, (self.cuts.site[links], self.cuts.task[links]), on_cuts[links])
        walls = self.cuts.wall[:, : network.task_count]
        return Prices(leg, task, WallPrices.of(self.crossings, walls, on_cuts * self.cuts.is_wall))
