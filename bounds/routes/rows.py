"""The rows of the route-based model, and what each column puts into them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from scipy import sparse

from ...core.compiled import lean_kernel
from ...core.network import Bools, Floats, Ints, Network
from ..linear_model import LinearModel, rows_of
from ..siting import Siting
from .cut_states import CutStates
from .cuts import LINK, ROUNDED_CAPACITY, VEHICLES, WALL, Cuts, as_stops
from .legs import Legs
from .routes import Drives, Routes
from .ways import Ways


class Layout(NamedTuple):
    """The rows in which routes have entries, by task or by site, and then the rows that ask for a vehicle."""

    cleared: Ints
    balance: Ints
    arrivals: Ints
    received: Ints
    driven: Ints


class Transfers(NamedTuple):
    """The columns that take a vehicle from site to site, but clear nothing.

    Each is a drive home, whose `load` is -1, or a driven full load of that task.
    """

    origin: Ints
    site: Ints
    load: Ints

    @classmethod
    def of(cls, network: Network) -> Self:
        sites = np.arange(network.site_count)
        home = np.meshgrid(sites, network.depots, -1, indexing="ij")
        loads = np.meshgrid(sites, sites, np.flatnonzero(network.driven_loads), indexing="ij")
        return cls(*map(np.append, home, loads))

    def ends(self, network: Network) -> tuple[Ints, Floats]:
        """For each load, the end of its road that makes the shortest drive, and that drive's length."""
        ends = network.ends[self.load.clip(0)]
        by_end = network.distance[self.origin[:, None], ends] + network.distance[ends, self.site[:, None]]
        return by_end.argmin(axis=1), by_end.min(axis=1)


@dataclass(frozen=True)
class RouteRows:
    """Each task is cleared once; trips and transfers chain up at the sites; then come the `cuts`.

    `block` holds every column but the routes: the siting, and then the transfers. `ways` says what legs need,
    for the walls. A solution uses at most `max_vehicles`.
    """

    siting: Siting
    legs: Legs
    layout: Layout
    transfers: Transfers
    block: LinearModel
    cuts: Cuts
    ways: Ways
    max_vehicles: int

    @classmethod
    def of(cls, siting: Siting, legs: Legs, choices: LinearModel) -> Self:
        network, sites, depots = siting.network, siting.network.site_count, siting.network.depots
        # Without an access rule, one vehicle can do all that several do, and drives no farther.
        vehicles = network.vehicles if network.access != "free" and network.blocked.any() else 1
        vehicles = min(vehicles, network.task_count + int(network.driven_loads.sum()))
        origin, site, load = transfers = Transfers.of(network)
        column, home = choices.width + np.arange(len(load)), load < 0
        cost = np.where(
            home, network.distance[origin, site] + network.vehicle_cost, transfers.ends(network)[1]
        )
        chosen, limited = siting.depot[depots], np.arange(len(siting.limited))
        each, homes = np.arange(len(depots)), column[home].reshape(sites, -1)
        hauled = siting.hauled[network.driven_loads[siting.heavy] > 0].T
        haul, loads = (
            np.arange(hauled.size).reshape(hauled.shape),
            column[~home].reshape(sites, *hauled.shape),
        )
        block = (
            choices.with_columns(cost, np.where(home, vehicles, network.driven_loads[load]), integer=True)
            .with_rows(sparse.csr_array((network.task_count, 1)), 1, 1)
            .with_rows(rows_of(sites, (origin, column, 1), (site, column, -1)), 0, 0)
            .with_rows(rows_of(sites, (np.where(home, origin, site), column, np.where(home, -1, 1))), 0)
            .with_rows(rows_of(len(limited), (limited, siting.received[siting.limited], -1)), ceiling=0)
            .with_rows(rows_of(len(depots), (each, homes, 1), (each, chosen, -1)), 0)
            .with_rows(rows_of(len(depots), (each, homes, 1), (each, chosen, -vehicles)), ceiling=0)
            .with_rows(rows_of(hauled.size, (haul, loads, 1), (haul, hauled, -1)), 0, 0)
        )
        sizes = np.cumsum([choices.height, network.task_count, sites, sites, len(limited), len(depots)])
        layout = Layout(*np.split(np.arange(block.height), sizes)[1:-1])
        return cls(siting, legs, layout, transfers, block, Cuts.none(legs), Ways.open(legs), vehicles)

    @property
    def first_cut(self) -> int:
        return self.block.height - self.cuts.size

    @property
    def transfer_drives(self) -> Drives:
        origin, site, load = self.transfers
        return Drives(self.legs.task_points + origin, self.legs.task_points + site, np.arange(len(load)))

    @property
    def closed(self) -> Bools:
        return np.asarray(self.block.upper[self.siting.opened] == 0)

    @property
    def takes_no_debris(self) -> Bools:
        return np.asarray(self.closed | (self.legs.network.site_limit == 0))

    def split_on_site(self, values: Floats, *, fractional: bool = True) -> list[Self]:
        """The rows without and with the depot or site that `Siting.undecided` picks, if there is one."""
        column = self.siting.undecided(self.block, values, fractional=fractional)
        if column is None:
            return []
        return [replace(self, block=self.siting.decided(self.block, column, value)) for value in (0, 1)]

    def with_cuts(self, cuts: Cuts) -> Self:
        block = self.block.with_rows(self.block_entries(cuts), cuts.floor, cuts.ceiling)
        return replace(self, block=block, cuts=Cuts.joined([self.cuts, cuts]))

    def keeping_cuts(self, kept: Ints) -> Self:
        return replace(self, block=self.block.keeping_rows(self.rows_left(kept)), cuts=self.cuts.take(kept))

    def rows_left(self, kept_cuts: Ints) -> Ints:
        return np.append(np.arange(self.first_cut), self.first_cut + kept_cuts)

    def tracking(self, tasks: Bools) -> Self:
        """The rows with ways that know about these tasks too."""
        more = tasks & self.legs.network.blocked[: len(tasks)] & ~self.ways.tracked
        return replace(self, ways=Ways.tracking(self.legs, more | self.ways.tracked)) if more.any() else self

    def usable(self, routes: Routes) -> Bools:
        """Which routes run between sites that can be open."""
        return np.logical_not(self.closed[routes.origin] | self.closed[routes.site])

    def artificials(self) -> Floats:
        """Columns that can do all that routes could: a whole plan, and a departure and an arrival by site.

        The last two serve a branch that forces a transfer, to or from a site that no route so far visits.
        """
        layout, sites = self.layout, np.arange(self.legs.network.site_count)
        columns = np.zeros((self.block.height, 1 + 2 * len(sites)))
        columns[self.siting.block.height :, 0] = np.maximum(self.block.floor[self.siting.block.height :], 0)
        columns[layout.driven, 0] = 1
        departures, arrivals = 1 + sites, 1 + len(sites) + sites
        columns[layout.balance, departures] = columns[layout.arrivals, arrivals] = 1
        columns[layout.balance, arrivals] = -1
        return columns

    def block_entries(self, cuts: Cuts) -> Floats:
        """What the block's columns put into `cuts`."""
        siting, kind, holds = self.siting, cuts.kind[:, None], cuts.points[:, self.legs.task_points :]
        entries = np.zeros((cuts.size, self.block.width))
        spared = np.where(kind == ROUNDED_CAPACITY, np.maximum(cuts.floor - 2, 0)[:, None], 0)
        entries[:, siting.opened] = holds * (spared - (kind == LINK))
        entries[:, siting.depot] = holds * (2 * (kind == ROUNDED_CAPACITY) + (kind == WALL))
        origin, site, load = self.transfers
        starts, ends = holds[:, origin], holds[:, site]
        entries[:, siting.block.width :] = (
            cuts.is_border[:, None] & (starts != ends)
            | (kind == WALL) & (load >= 0) & ends & ~starts
            | (kind == VEHICLES) & (load < 0)
        )
        return entries

    def states(self, cuts: Cuts, penalties: Floats, ways: Ways | None = None) -> CutStates:
        return CutStates.of(self.legs, cuts, penalties, ways or self.ways, one_vehicle=self.max_vehicles == 1)

    def cut_entries(self, cuts: Cuts, routes: Routes) -> Floats:
        """What routes put into `cuts`."""
        tasks, entries = self.legs.network.task_count, np.zeros((cuts.size, routes.size))
        entries[cuts.is_border] = crossings(
            routes.drives(self.legs), routes.size, cuts.points[cuts.is_border]
        )
        if cuts.is_border.all():
            return entries
        stops, visits = as_stops(self.legs, cuts.points), routes.visits(tasks)
        links, walls = cuts.kind == LINK, cuts.kind == WALL
        entries[links] = visits[stops[links].argmax(axis=1)] * stops[links][:, tasks + routes.site]
        if cuts.has_state.any():
            states = self._all_states if cuts is self.cuts else self._states_of(cuts)
            entries[cuts.has_state] = states.payments(routes, self.ways, int(cuts.has_state.sum())).T
        if walls.any():
            inside = sparse.csr_array(stops[walls, :tasks]) @ visits + stops[walls][:, tasks + routes.site]
            entries[walls] = inside - entries[walls]
        return entries

    def entries(self, routes: Routes) -> Floats:
        """What routes put into every row."""
        siting, layout, each = self.siting, self.layout, np.arange(routes.size)
        entries = np.zeros((self.block.height, routes.size))
        entries[layout.cleared] = routes.visits(siting.network.task_count)
        entries[layout.balance[routes.origin], each] += 1
        entries[layout.balance[routes.site], each] -= 1
        entries[layout.arrivals[routes.site], each] = 1
        loads = np.bincount(routes.owner, siting.load[routes.places // 2], routes.size)
        entries[layout.received] = entries[layout.arrivals[siting.limited]] * loads
        entries[self.first_cut :] = self.cut_entries(self.cuts, routes)
        return entries

    @cached_property
    def _all_states(self) -> CutStates:
        return self._states_of(self.cuts)

    def _states_of(self, cuts: Cuts) -> CutStates:
        rows = np.flatnonzero(cuts.has_state)
        return self.states(cuts.take(rows), np.zeros(len(rows)))


def crossings(drives: Drives, owners: int, sets: Bools) -> Any:
    """How often each owner's legs cross the border of each set of points, by set and owner."""
    counts = np.zeros((owners, len(sets)), np.int16)
    _count_crossings(drives, np.ascontiguousarray(sets.T), counts)
    return counts.T


@lean_kernel
def _count_crossings(drives: Drives, inside: Bools, counts: Any) -> None:
    for leg in range(len(drives.tail)):
        left, right, row = inside[drives.tail[leg]], inside[drives.head[leg]], counts[drives.owner[leg]]
        for border in range(len(row)):
            row[border] += left[border] != right[border]
