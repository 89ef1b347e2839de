"""The graph on which the cutting-plane bound counts drives."""

from copy import copy
from typing import Any

import numpy as np
from scipy import sparse

from ...core.compiled import kernel
from ...core.network import Floats, Ints, Network

_MOST_LINKS = 20_000


class Links:
    """Shortest paths between terminals that pass no other terminal or, if those are too many, the roads.

    Fewer nodes mean fewer cuts, so a map with little debris needs only a few rounds of them. Where some road
    is one-way, the links are `directed`, and lead from their first end to their second.

    With `transfers`, the last links join each two sites. They have no length, and stand for the driven loads
    that set out from one site and end at the other.

    A `complete` graph has one link for each two terminals instead, which stands for both directions.
    """

    def __init__(self, network: Network, *, transfers: bool = True, complete: bool = False) -> None:
        self.directed = not (network.symmetric or complete)
        self.node_count, self.ends, self.length = (_all_pairs if complete else _shortest_links)(network)
        sites = network.site_count if transfers and network.driven_loads.any() else 0
        between = np.argwhere(~np.eye(sites, dtype=np.bool_))
        self.transfers = len(self.ends) + np.arange(len(between))
        self.ends, self.length = np.vstack([self.ends, between]), np.r_[self.length, np.zeros(len(between))]
        self.task_ends = network.ends[: network.task_count]
        self._link_sides = self._incidence(self.ends, -1)
        self._task_sides = self._incidence(self.task_ends, -1)
        self._task_nodes = self._incidence(self.task_ends, 1)

    def joining(self, ends: Ints, length: Floats) -> "Links":
        """The same nodes and tasks with other links."""
        some = copy(self)
        some.ends, some.length = ends, length
        some._link_sides = self._incidence(some.ends, -1)
        return some

    def crossing(self, sets: Any) -> Any:
        """For node sets as sparse rows: the links across each border."""
        return (sets @ self._link_sides != 0).astype(np.float64)

    def tasks_crossing(self, sets: Any) -> Any:
        return (sets @ self._task_sides != 0).astype(np.float64)

    def tasks_touching(self, sets: Any) -> Any:
        return (sets @ self._task_nodes != 0).astype(np.float64)

    def _incidence(self, ends: Ints, sign: int) -> Any:
        cells = ends.ravel(), np.arange(len(ends)).repeat(2)
        return sparse.csr_array((np.tile([1.0, sign], len(ends)), cells), shape=(self.node_count, len(ends)))


def _all_pairs(network: Network) -> tuple[int, Ints, Floats]:
    ends = np.column_stack(np.triu_indices(network.terminal_count, 1))
    return network.terminal_count, ends, network.distance[ends[:, 0], ends[:, 1]]


def _shortest_links(network: Network) -> tuple[int, Ints, Floats]:
    """The number of nodes, and the ends and length of each link."""
    if network.terminal_count < len(network.nodes):
        pairs = np.empty((2 * max(_MOST_LINKS, len(network.roads)), 2), np.int64)
        if (count := _direct_pairs(network.distance, pairs)) >= 0:
            ends = np.unique(np.sort(pairs[:count], axis=1) if network.symmetric else pairs[:count], axis=0)
            return network.terminal_count, ends, network.distance[ends[:, 0], ends[:, 1]]
    back = np.flatnonzero(~network.one_way & (not network.symmetric))
    ends = np.vstack([network.ends, network.ends[back, ::-1]])
    return len(network.nodes), ends, np.r_[network.length, network.length[back]]


@kernel
def _direct_pairs(distance: Floats, pairs: Ints) -> int:
    """Fill `pairs` with the terminals that have none on the way between them. Returns -1 if they overflow."""
    terminals, count = len(distance), 0
    covered = np.empty(terminals, np.bool_)
    for start in range(terminals):
        covered[:] = False
        covered[start] = True
        while True:
            near = -1
            for other in range(terminals):
                if not covered[other] and (near < 0 or distance[start, other] < distance[start, near]):
                    near = other
            if near < 0:
                break
            if count == len(pairs):
                return -1
            pairs[count, 0], pairs[count, 1], covered[near] = start, near, True
            count += 1
            for other in range(terminals):
                whole, rest = distance[start, other], distance[near, other]
                # The rest must be strictly shorter, or two pairs could each stand in for the other.
                if rest < whole * (1 - 1e-9) and distance[start, near] + rest <= whole * (1 + 1e-13):
                    covered[other] = True
    return count
