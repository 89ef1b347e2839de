"""Finding the road cuts that a fractional solution violates, for the bound and the paper's model alike."""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...core.network import Bools, Floats, Network
from .capacity_separation import VIOLATION, SupportGraph, capacity_sets
from .cut_tree import light_cuts
from .inequalities import CAPACITY, CONNECTIVITY, ODD, RoadCuts, crossings_needed
from .links import Links
from .road_model import has_debris_flow

_RING_CELLS = 500_000  # The most rings around the sites to start with, times the nodes.
_NEW_ENTRIES = 60_000  # In one round of cuts.
_NEWEST = 0.3  # Its share in the mean of the solutions.
_TRIES = 3  # The walks for capacity cuts are random, so one that finds nothing proves little.


class RoadPoint(NamedTuple):
    """How often each link is driven, and how far each site is open and is the depot."""

    drives: Floats
    opened: Floats
    depot: Floats


class RoadCutSeparator:
    """Separates some `families` of cuts on one graph of links."""

    def __init__(
        self, network: Network, links: Links, families: tuple[int, ...] = (ODD, CONNECTIVITY, CAPACITY)
    ) -> None:
        self.network, self.links, self.families = network, links, families
        self._rng = np.random.default_rng(0)
        self._mean: Floats | None = None

    def first_cuts(self, may_open: Bools) -> RoadCuts:
        """Each odd node, and everything farther than some distance from the sites that `may_open`."""
        size = self.links.node_count
        odd = np.flatnonzero(np.bincount(self.links.task_ends.ravel(), minlength=size) % 2)
        parts = [RoadCuts.of(sparse.eye_array(size, format="csr")[odd], ODD)]
        if CAPACITY in self.families and not has_debris_flow(self.network):
            away = self.network.distance[np.flatnonzero(may_open), :size].min(axis=0, initial=math.inf)
            radii = np.unique(away)[:-1]
            radii = radii[:: math.ceil(len(radii) * size / _RING_CELLS) or 1]
            parts.append(RoadCuts.of(away > radii[:, None], CAPACITY))
        return RoadCuts.joined(parts)

    def violated(self, point: RoadPoint, binding: RoadCuts) -> RoadCuts:
        """Violated cuts, the deepest first. The search for capacity cuts starts from the `binding` ones."""
        light = self._light_cuts(point)
        if CAPACITY not in self.families:
            return self._deepest(point, light)
        seeds = binding.sets[np.flatnonzero(binding.family == CAPACITY)].toarray() > 0
        # A cut that the recent solutions violate on average is harder to get round than most.
        mean = _NEWEST * point.drives + (1 - _NEWEST) * (point.drives if self._mean is None else self._mean)
        self._mean = np.where(mean > 1e-2, mean, 0.0)
        for at in [point._replace(drives=self._mean), *[point] * _TRIES]:
            walked = RoadCuts.of(capacity_sets(self._support(at), seeds, self._rng), CAPACITY)
            if len((found := self._deepest(point, [*light, walked])).family):
                break
        return found

    def _light_cuts(self, point: RoadPoint) -> list[RoadCuts]:
        links, depot = self.links, int(np.argmax(point.depot))
        cuts = [RoadCuts.of(light_cuts(links.node_count, links.ends, point.drives, 1, depot), ODD)]
        if CONNECTIVITY in self.families:
            # Where a task crosses a border, the odd cut already asks for as much.
            weights = np.r_[point.drives, np.full(len(links.task_ends), 2.0)]
            sets = light_cuts(links.node_count, np.vstack([links.ends, links.task_ends]), weights, 2, depot)
            cuts.append(RoadCuts.of(sets, CONNECTIVITY))
        return cuts

    def _support(self, point: RoadPoint) -> SupportGraph:
        links, network = self.links, self.network
        used, opened = point.drives > 1e-7, np.zeros(links.node_count)
        opened[: network.site_count] = point.opened * (network.site_limit > 0)
        return SupportGraph(
            np.vstack([links.ends[used], links.task_ends]),
            np.r_[point.drives[used], np.ones(network.task_count)],
            np.r_[np.zeros(used.sum()), network.demand / network.load_limit],
            opened,
        )

    def _deepest(self, point: RoadPoint, parts: list[RoadCuts]) -> RoadCuts:
        cuts, links = RoadCuts.joined(parts), self.links
        needed, crossing = crossings_needed(self.network, links, cuts), links.crossing(cuts.sets)
        spared = needed.by_site @ point.opened + needed.by_depot @ point.depot
        violation = needed.least - spared - crossing @ point.drives
        sizes = np.diff(crossing.indptr) + 1
        order = np.argsort(-violation / np.sqrt(sizes), kind="stable")
        order = order[violation[order] > VIOLATION][: max(200, links.node_count // 2)]
        return cuts.take(order[np.cumsum(sizes[order]) - sizes[order] < _NEW_ENTRIES])
