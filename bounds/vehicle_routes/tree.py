"""The tree of the bound from vehicle routes. It branches on the depot and the sites."""

import math
from collections.abc import Generator, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from heapq import heappop, heappush
from itertools import chain, count, islice

import numpy as np

from ...core.highs import HighsFailure
from ...core.incumbent import Incumbent
from ...core.network import Floats
from ..road_cuts.cutting_planes import RoadCutBound
from ..road_cuts.inequalities import RoadCuts
from ..road_cuts.links import Links
from ..siting import Siting
from ..timing.layouts import Layout, PricedLoads, layouts_of
from ..timing.timed_network import TimedNetwork, job_counts, laid_out
from .generation import Findings, RouteGeneration
from .memory import RouteMemory
from .moves import timed_moves
from .pricing import PricingSettings
from .quota import Guide

METHOD = "vehicle routes"
_ROAD_ROUNDS = 40
_TICKS_A_JOB, _FEWEST_TICKS = 5, 60
# The least gain that is worth another round, as a share of the bound.
_ROUGH, _FINE = 2e-3, 2e-4


@dataclass(order=True)
class _Node:
    """The plans of a layout. None takes less time than `bound`."""

    bound: float
    rank: int
    layout: Layout = field(compare=False)
    work: Iterator[None] = field(compare=False, default_factory=lambda: iter(()))
    is_split: bool = field(compare=False, default=False)


class RouteTree:
    """Always works on the node with the lowest bound, which is then the bound of the whole instance.

    It `is_warm` once the prizes of some node have roughly settled.
    """

    def __init__(self, incumbent: Incumbent, timed: TimedNetwork) -> None:
        self._incumbent, self._network, self._timed = incumbent, incumbent.network, timed
        self._links, self._ranks = Links(self._network), count(0, -1)
        self._nodes: list[_Node] = []
        self._has_branched = self.is_warm = False
        self.guides: dict[int, Guide] = {}  # By depot.

    def rounds(self) -> Iterator[None]:
        """Raise the incumbent's bound, until the lowest node can be neither raised nor split."""
        network, incumbent = self._network, self._incumbent
        cuts, by_cut = yield from self._road_cuts()
        for layout in layouts_of(network):
            self._add_node(0.0, layout, cuts, by_cut)
        while self._nodes:
            node = heappop(self._nodes)
            is_spent = next(node.work, True)
            if not node.is_split and node.bound < math.inf:
                heappush(self._nodes, node)
            if self._nodes:
                incumbent.raise_bound(self._nodes[0].bound, METHOD, root=not self._has_branched)
                if is_spent and self._nodes[0] is node:
                    return
            yield

    def _add_node(self, bound: float, layout: Layout, cuts: RoadCuts, by_cut: Floats) -> None:
        node = _Node(bound, next(self._ranks), layout)
        node.work = self._on_layout(node, cuts, by_cut)
        heappush(self._nodes, node)
        self._incumbent.count("nodes")

    def _road_cuts(self) -> Generator[None, None, tuple[RoadCuts, Floats]]:
        """The cuts of the equal share, and their duals, which make good first prizes."""
        siting = Siting(self._network)
        road = RoadCutBound(self._incumbent, siting, self._links, siting.root())
        with suppress(HighsFailure):  # Any duals will do.
            for _ in islice(road.rounds(), _ROAD_ROUNDS):
                yield
        paid = np.flatnonzero(road.cut_duals > 1e-9)
        return road.cuts.take(paid), road.cut_duals[paid]

    def _on_layout(self, node: _Node, cuts: RoadCuts, by_cut: Floats) -> Iterator[None]:
        network = self._network
        timed, jobs = laid_out(self._timed, network, node.layout), job_counts(network)
        priced = PricedLoads(network, timed.sites)
        if len(timed.sites) == 0 or priced.quickest(network.site_limit).time == math.inf:
            node.bound = math.inf
            return
        by_job = np.r_[timed.length + network.clear_time, timed.load_cycle] * (jobs > 0)
        amounts = np.r_[by_job, np.zeros(len(timed.sites)), by_cut]
        ticks = max(_TICKS_A_JOB * float(jobs.sum()) / timed.vehicles, _FEWEST_TICKS)
        start = Findings(cuts, amounts, PricingSettings(RouteMemory.least(timed), ticks))
        yield from self._on_routes(node, timed, start)

    def _on_routes(self, node: _Node, timed: TimedNetwork, start: Findings) -> Iterator[None]:
        moves = yield from timed_moves(timed, self._network.driven_loads)
        generation = RouteGeneration(self._incumbent, timed, self._links, moves, start)
        is_root = node.layout in layouts_of(self._network)
        for tolerance in (_ROUGH, _FINE):
            for _ in chain(generation.rounds(tolerance), [None]):
                if is_root and generation.bound > node.bound:
                    self.guides[timed.depot] = Guide(timed, self._links, moves, generation.findings())
                node.bound = max(node.bound, generation.bound)
                yield
            if generation.is_done:
                return
            self.is_warm = True
            if not node.layout.is_settled(self._network):
                self._split_sites(node, timed, generation)
                return

    def _split_sites(self, node: _Node, timed: TimedNetwork, generation: RouteGeneration) -> None:
        (pool, mix), findings = generation.support, generation.findings()
        received = -mix @ pool.earns[:, generation.demands.sites]
        tonnes = dict(zip(timed.sites.tolist(), received.tolist(), strict=True))
        busiest = max(node.layout.sites[node.layout.chosen :], key=lambda site: tonnes.get(site, -1))
        by_cut = findings.amounts[2 * self._network.task_count + len(timed.sites) :]
        for layout in node.layout.split(self._network, busiest):
            self._add_node(node.bound, layout, findings.cuts, by_cut / findings.settings.slope)
        node.is_split = self._has_branched = True
