"""The choice of depot, sites and full loads: the first columns and rows of every relaxation."""

import numpy as np

from ..core.load_grid import LoadGrid
from ..core.network import Floats, Network
from .linear_model import LinearModel, rows_of

_MOST_LINKS = 20_000  # Beyond this, one row a site ties the full loads to it.


class Siting:
    """Columns `opened` (y), `depot`, `received` (from routes) and `hauled` (full loads by task and site).

    Relaxations minimise the fleet's whole effort. Under the time objective that is all vehicles' busy time,
    of which the last one home has at least an equal share. A plan's value is at least
    `effort / effort_divisor`.
    """

    def __init__(self, network: Network) -> None:
        self.network = network
        sites = network.site_count
        self.loads = network.full_loads + network.driven_loads
        self.heavy = np.flatnonzero(self.loads)
        self.opened, self.depot, self.received = np.arange(3 * sites).reshape(3, sites)
        self.hauled = 3 * sites + np.arange(len(self.heavy) * sites).reshape(-1, sites)
        self.grid, self.load, self._room = LoadGrid.of(network)
        self.on_routes = float(self.load.sum())
        self._most_received = self.on_routes + self.grid * network.task_count
        debris = float(network.demand.sum()) + network.capacity * float(self.loads.sum())
        self.limited = np.flatnonzero(network.site_limit < debris)
        self.block = self._limit_sites(self._haul_full_loads(self._choose_sites(self._columns())))

    def undecided(self, block: LinearModel, values: Floats, *, fractional: bool = True) -> int | None:
        """The column to branch on, if any: the depot before the sites.

        Unless it must be `fractional`, any that is not yet fixed will do when all are whole.
        """
        for columns in (self.depot, self.opened):
            free = columns[block.lower[columns] < block.upper[columns]]
            is_fractional = np.minimum(values[free], 1 - values[free]) > 1e-6
            if is_fractional.any():
                return int(free[np.argmax(values[free] * is_fractional)])
        choices = np.r_[self.depot, self.opened]
        free = choices[block.lower[choices] < block.upper[choices]]
        return None if fractional or len(free) == 0 else int(free[np.argmax(values[free])])

    def decided(self, block: LinearModel, column: int, value: int) -> LinearModel:
        """The block with one choice made, and with the choices that follow from it."""
        network, block = self.network, block.fixing(column, value)
        candidates = np.flatnonzero(block.upper[self.depot])
        chosen = candidates if len(candidates) == 1 else np.flatnonzero(block.lower[self.depot])
        for site in range(network.site_count):
            if site in chosen:
                block = block.fixing(self.depot[site], 1).fixing(self.opened[site], 1)
            elif len(chosen) or not block.upper[self.opened[site]] or not block.upper[self.depot[site]]:
                block = block.fixing(self.depot[site], 0)
                block = block if network.site_listed[site] else block.fixing(self.opened[site], 0)
        unsettled = self.opened[block.lower[self.opened] < block.upper[self.opened]]
        no_limit = network.paid_sites is None and block.upper[self.opened].sum() <= network.max_sites
        for site in unsettled.tolist():
            if block.lower[self.opened].sum() >= network.max_sites:
                block = block.fixing(site, 0)
            elif no_limit and network.site_listed[site] and network.site_cost[site] == 0:
                block = block.fixing(site, 1)  # Opening a free site harms no plan.
        return block

    def root(self) -> LinearModel:
        """The block with only the choices that the instance has already made."""
        depots, block = self.network.depots, self.block
        if len(depots) == 1:
            return self.decided(block, self.depot[depots[0]], 1)
        return block

    def priced_loads(self, values: Floats) -> dict[tuple[int, int], int]:
        """The full loads that a plan lists apart from its stops."""
        return self.full_loads(values) if self.network.full_loads.any() else {}

    def full_loads(self, values: Floats) -> dict[tuple[int, int], int]:
        """A whole solution's full loads, by task and site."""
        counts = values[self.hauled].round()
        return {
            (int(self.heavy[row]), int(site)): int(counts[row, site]) for row, site in np.argwhere(counts)
        }

    def _columns(self) -> LinearModel:
        network = self.network
        work = float(network.length[: network.task_count].sum() + network.clear_time.sum())
        work += float(network.driven_loads @ network.load_time)
        nothing = np.zeros(network.site_count)
        counts = np.repeat(self.loads[self.heavy], network.site_count)
        # A driven load may set out from another site than it ends at, so each relaxation adds its driving.
        hauls = network.full_load_distance[self.heavy] * network.full_loads.any() + network.unloading
        return (
            LinearModel.empty(work + network.clear_cost)
            .with_columns(network.site_cost, 1, integer=True)
            .with_columns(nothing, np.isin(self.opened, network.depots), integer=True)
            .with_columns(nothing, self._most_received)
            .with_columns(hauls.ravel(), counts, integer=len(self.limited) > 0)
        )

    def _choose_sites(self, block: LinearModel) -> LinearModel:
        network, each = self.network, self.opened
        least = -np.inf if network.paid_sites is None else network.paid_sites
        tied = rows_of(len(each), (each, self.opened, 1), (each, self.depot, -1))
        return (
            block.with_rows(rows_of(1, (0, self.depot, 1)), 1, 1)
            .with_rows(rows_of(1, (0, self.opened, 1)), least, network.max_sites)
            .with_rows(tied, 0, np.where(network.site_listed, np.inf, 0))
        )

    def _haul_full_loads(self, block: LinearModel) -> LinearModel:
        if len(self.heavy) == 0:
            return block
        counts = self.loads[self.heavy]
        tasks = np.arange(len(self.heavy))[:, None]
        links = self.hauled - self.hauled[0, 0] if self.hauled.size <= _MOST_LINKS else self.opened
        needs_site = rows_of(
            int(links.max()) + 1, (links, self.hauled, 1), (links, self.opened, -counts[:, None])
        )
        whole = rows_of(len(tasks), (tasks, self.hauled, 1))
        return block.with_rows(whole, counts, counts).with_rows(needs_site, ceiling=0)

    def _limit_sites(self, block: LinearModel) -> LinearModel:
        network, sites = self.network, self.limited
        if len(sites) == 0:
            return block
        row, each = np.arange(len(sites)), self.opened
        capacities = rows_of(
            len(sites),
            (row, self.received[sites], 1),
            (row, self.hauled[:, sites], network.capacity),
            (row, self.opened[sites], -self._room[sites]),
        )
        needs_site = rows_of(len(each), (each, self.received, 1), (each, self.opened, -self._most_received))
        return (
            block.with_rows(capacities, ceiling=0)
            .with_rows(needs_site, ceiling=0)
            .with_rows(rows_of(1, (0, self.received, 1)), self.on_routes * (1 - 1e-12))
        )
