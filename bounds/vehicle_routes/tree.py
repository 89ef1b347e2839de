"""The tree of the bound from vehicle routes. It branches on the sites, and on when a road opens."""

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
from .moves import Windows, timed_moves
from .pricing import PricingSettings
from .quota import Guide
from .tightening import best_split

METHOD = "vehicle routes"
_ROAD_ROUNDS = 40
_TICKS_A_JOB, _FEWEST_TICKS = 5, 60
_MOST_NODES = 300  # Each holds a few megabytes.
# The least gain that is worth another round, as a share of the bound.
_ROUGH, _FINE = 2e-3, 2e-4


@dataclass(order=True)
class _Node:
    """The plans of a layout that keep to some windows. None takes less time than `bound`."""

    bound: float
    rank: int
    layout: Layout = field(compare=False)
    windows: Windows = field(compare=False)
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
        anytime = Windows(np.zeros(network.task_count), np.full(network.task_count, np.inf))
        for layout in layouts_of(network):
            node = self._new_node(0.0, layout, anytime)
            node.work = self._on_layout(node, cuts, by_cut)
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

    def _new_node(self, bound: float, layout: Layout, windows: Windows) -> _Node:
        node = _Node(bound, next(self._ranks), layout, windows)
        heappush(self._nodes, node)
        self._incumbent.count("nodes")
        return node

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
        loads = self._network.driven_loads
        moves = yield from timed_moves(timed, loads, node.windows)
        generation = RouteGeneration(self._incumbent, timed, self._links, moves, start)
        is_windowed = bool(node.windows.opens.any() or np.isfinite(node.windows.due).any())
        is_root = not is_windowed and node.layout in layouts_of(self._network)
        for tolerance in (_ROUGH, _FINE):
            for _ in chain(generation.rounds(tolerance), [None]):
                if is_root and generation.bound > node.bound:
                    self.guides[timed.depot] = Guide(timed, self._links, moves, generation.findings())
                node.bound = max(node.bound, generation.bound)
                yield
            if generation.is_done:
                return
            pool, mix = generation.support
            findings = generation.findings()
            self.is_warm = True
            if not node.layout.is_settled(self._network):
                self._split_sites(node, timed, findings, -mix @ pool.earns[:, generation.demands.sites])
            elif (tolerance == _ROUGH and not is_windowed) or len(self._nodes) > _MOST_NODES:
                continue  # What the root still gains, each of its children would have to gain again.
            elif split := (yield from best_split(timed, loads, node.windows, pool, mix)):
                for windows in node.windows.split(*split):
                    child = self._new_node(node.bound, node.layout, windows)
                    child.work = self._on_routes(child, timed, findings)
            else:
                continue
            node.is_split = self._has_branched = True
            return

    def _split_sites(self, node: _Node, timed: TimedNetwork, findings: Findings, received: Floats) -> None:
        tonnes = dict(zip(timed.sites.tolist(), received.tolist(), strict=True))
        busiest = max(node.layout.sites[node.layout.chosen :], key=lambda site: tonnes.get(site, -1))
        by_cut = findings.amounts[2 * self._network.task_count + len(timed.sites) :]
        for layout in node.layout.split(self._network, busiest):
            child = self._new_node(node.bound, layout, node.windows)
            child.work = self._on_layout(child, findings.cuts, by_cut / findings.settings.slope)
