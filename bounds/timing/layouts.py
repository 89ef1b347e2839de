"""The choice of depot and sites, and what the priced full loads add to the time under each choice."""

import math
from typing import NamedTuple

import numpy as np

from ...core.network import Bools, Floats, Ints, Network
from ..linear_model import LinearModel, rows_of


class Layout(NamedTuple):
    """A depot and the `sites` that may take debris. The first `chosen` of them count as open.

    It is a relaxation while it has more sites than may be open. Sites cost no time, so no layout has fewer.
    """

    depot: int
    sites: tuple[int, ...]
    chosen: int = 1

    def is_settled(self, network: Network) -> bool:
        return len(self.sites) <= network.max_sites

    def split(self, network: Network, site: int) -> list["Layout"]:
        """The layouts with and without a site that is not yet chosen."""
        chosen = self.sites[: self.chosen]
        others = tuple(other for other in self.sites[self.chosen :] if other != site)
        is_last = self.chosen + 1 == network.max_sites
        return [
            Layout(self.depot, (*chosen, site, *(() if is_last else others)), self.chosen + 1),
            Layout(self.depot, (*chosen, *others), self.chosen),
        ]


def layouts_of(network: Network) -> list[Layout]:
    """One for each depot."""
    layouts = []
    for depot in network.depots.tolist():
        others = [site for site in np.flatnonzero(network.site_listed).tolist() if site != depot]
        if len(others) + 1 >= (network.paid_sites or 0):
            useful = [site for site in others if network.site_limit[site] > 0 and network.max_sites > 1]
            layouts.append(Layout(depot, (depot, *useful)))
    return layouts


def is_limited(network: Network) -> Bools:
    """Whether each site could run out of room."""
    loads = float((network.full_loads + network.driven_loads).sum())
    return network.site_limit < float(network.demand.sum()) + network.capacity * loads


class Haulage(NamedTuple):
    """The priced full loads by task and site, and the time that they add: infinity if they lack room."""

    time: float
    counts: dict[tuple[int, int], int]


class PricedLoads:
    """Sends the priced full loads to some sites, in the room that the routes have left."""

    def __init__(self, network: Network, sites: Ints) -> None:
        self._network, self._sites = network, sites
        self._heavy = np.flatnonzero(network.full_loads)
        self._loads = network.full_loads[self._heavy]
        self._time = network.full_load_cost[np.ix_(self._heavy, sites)] / network.vehicles
        self._known: dict[bytes, Haulage] = {}

    def quickest(self, room: Floats) -> Haulage:
        """`room` is by site of the network."""
        slots = np.minimum(np.floor(room[self._sites] / self._network.capacity), self._loads.sum())
        if (key := slots.tobytes()) not in self._known:
            self._known[key] = self._transport(slots)
        return self._known[key]

    def _transport(self, slots: Floats) -> Haulage:
        if len(self._heavy) == 0:
            return Haulage(0.0, {})
        if slots.sum() < self._loads.sum():
            return Haulage(math.inf, {})
        tasks, sites = np.arange(len(self._heavy))[:, None], np.arange(len(slots))
        counts = self._loads[:, None] * (self._time.argmin(axis=1)[:, None] == sites)
        if (counts.sum(axis=0) > slots).any():
            cells = tasks * len(sites) + sites
            model = (
                LinearModel.empty()
                .with_columns(self._time.ravel(), self._loads.sum())
                .with_rows(rows_of(len(tasks), (tasks, cells, 1)), self._loads, self._loads)
                .with_rows(rows_of(len(sites), (sites, cells, 1)), ceiling=slots)
            )
            # The corners of a transport problem are whole.
            counts = model.program().solve_lp().values.round().astype(np.int64).reshape(counts.shape)
        sent = {(int(self._heavy[t]), int(self._sites[h])): int(counts[t, h]) for t, h in np.argwhere(counts)}
        return Haulage(float((counts * self._time).sum()), sent)
