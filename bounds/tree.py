"""The search tree. Each node goes from road cuts to routes to enumeration, and branches where that fails."""

import math
import time
from collections.abc import Generator, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from heapq import heappop, heappush
from itertools import count
from typing import TypeVar

from ..core.highs import HighsFailure
from ..core.incumbent import Check, Incumbent
from .branch_cut_price import Branch, BranchCutPrice, NodeBound, RouteNode
from .column_generation.labeller import TooManyLabels
from .column_generation.warm_start import inherited_rows
from .linear_model import LinearModel
from .q_routes.ascent import q_route_bounds, suits_q_routes
from .road_cuts.cutting_planes import RoadCutBound
from .road_cuts.inequalities import RoadCuts
from .road_cuts.links import Links
from .routes.legs import Legs
from .siting import Siting

MOST_ROUTED_TASKS = 400  # Beyond this, column generation would not converge in hours.
_OUT_OF_REACH = 1.02  # Further road cuts would not raise their bound by this factor.
_PAUSE_AFTER = 0.3  # Seconds.
_NO_ROOM = "no choice of sites has room for the debris"
NO_ORDER = "no order of trips keeps to both the access rule and the capacities of the sites"
_MOST_TRANSFERS = 100_000  # Columns for driven loads: one for each road and pair of sites.

# A node's work yields true while there is more to do, and false while it waits for a better plan.
Work = Iterator[bool]
Outcome = TypeVar("Outcome")


@dataclass(order=True)
class _Node:
    """A share of all plans, none of which takes less effort than `bound`."""

    bound: float
    rank: int
    method: str = field(compare=False)
    work: Work = field(compare=False, default_factory=lambda: iter(()))
    has_branched: bool = field(compare=False, default=False)

    def follow(self, bounds: Generator[NodeBound | None, None, Outcome]) -> Generator[bool, None, Outcome]:
        """Take on the bounds as they come, as this node's work."""
        while True:
            try:
                proven = next(bounds)
            except StopIteration as end:
                return end.value  # type: ignore[no-any-return]
            if proven is not None and proven.bound > self.bound:
                self.bound, self.method = proven
            yield proven is not None


class BoundTree:
    """Always works on the node with the lowest bound, which is then the bound of the whole instance."""

    def __init__(self, incumbent: Incumbent, should_stop: Check) -> None:
        self.incumbent, self.network, self._should_stop = incumbent, incumbent.network, should_stop
        self.siting, self.links = Siting(self.network), Links(self.network)
        self.in_first_cuts = True
        self._ranks = count(0, -1)  # Among equals, the newest node goes first.
        self._ceiling = _most_effort(self.siting)
        root = _Node(0.0, next(self._ranks), "road cuts")
        root.work = self._on_roads(root, self.siting.root(), None)
        self._root, self._nodes = root, [root]

    def step(self) -> bool:
        """Do a moment's work. Returns false if nothing can raise the bound until there is a better plan."""
        node = heappop(self._nodes)
        try:
            busy = next(node.work, False)
        except TooManyLabels:
            busy = False
        except HighsFailure as failure:  # The node keeps its bound, and other methods may still raise it.
            self.incumbent.warn_of(failure)
            busy = False
        if node.bound >= self._ceiling:
            node.bound = math.inf
        if not node.has_branched:
            heappush(self._nodes, node)
        if node.bound >= self._cutoff:
            node.work = iter(())  # Free its LPs.
        lowest = self._nodes[0]
        if lowest.bound == math.inf:
            method = next((each.method for each in self._nodes if each.method != "road cuts"), "road cuts")
            self.incumbent.declare_infeasible(_NO_ROOM if method == "road cuts" else NO_ORDER, method)
        else:
            at_root = lowest is self._root and lowest.method != "route listing"
            self.incumbent.raise_bound(
                lowest.bound / self.network.effort_divisor, lowest.method, root=at_root
            )
        return busy or lowest is not node

    @property
    def _cutoff(self) -> float:
        return self.incumbent.cutoff * self.network.effort_divisor

    @cached_property
    def _routes(self) -> BranchCutPrice:
        return BranchCutPrice(self.incumbent, Legs(self.network), self._ceiling, self._should_stop)

    def _child(self, parent: _Node) -> _Node:
        parent.has_branched = True
        child = _Node(parent.bound, next(self._ranks), parent.method)
        heappush(self._nodes, child)
        self.incumbent.count("nodes")
        return child

    def _on_roads(self, node: _Node, choices: LinearModel, cuts: RoadCuts | None) -> Work:
        incumbent, siting = self.incumbent, self.siting
        road = RoadCutBound(incumbent, siting, self.links, choices, cuts)
        transfers = self.network.site_count**2 * int((self.network.driven_loads > 0).sum())
        routed = self.network.task_count <= MOST_ROUTED_TASKS and transfers <= _MOST_TRANSFERS
        has_short_trips = suits_q_routes(self.network)
        began = paused = time.monotonic()
        for _ in node.follow(_named(road.rounds(), "road cuts")):
            # A node that pauses holds on to its LP, so quick ones run to their end.
            if node is self._root or node.bound > self._cutoff or time.monotonic() > paused + _PAUSE_AFTER:
                yield True
                paused = time.monotonic()
            if (routed or has_short_trips) and time.monotonic() > began + incumbent.time_limit / 8:
                break
        self.in_first_cuts = False
        # Sites that are partly open weaken routes as much as they do roads, and this LP is far quicker.
        if (column := siting.undecided(choices, road.values)) is not None:
            for value in (0, 1):
                child = self._child(node)
                child.work = self._on_roads(child, siting.decided(choices, column, value), road.binding_cuts)
            return
        if has_short_trips:
            by_cuts = node.bound
            yield from node.follow(_named(q_route_bounds(siting, self.links, choices), "q-routes"))
            if not routed and node.bound > _OUT_OF_REACH * by_cuts:
                return
        if routed:
            (rows, duals), cuts = inherited_rows(road, self._routes.legs), road.binding_cuts
            del road  # Free its LP.
            yield True
            with suppress(TooManyLabels):
                yield from self._on_routes(node, self._routes.first_branch(rows, duals))
                return
            road = RoadCutBound(incumbent, siting, self.links, choices, cuts)  # Pricing proved too hard.
        yield from node.follow(_named(road.rounds(), "road cuts"))

    def _on_routes(self, node: _Node, branch: Branch) -> Work:
        branches = yield from node.follow(RouteNode(self._routes, branch, node.bound).solve())
        for each in branches:
            child = self._child(node)
            child.work = self._on_routes(child, each)


def _named(bounds: Iterator[float], method: str) -> Generator[NodeBound, None, None]:
    return (NodeBound(bound, method) for bound in bounds)


def _most_effort(siting: Siting) -> float:
    """More than any plan takes: no leg is longer than all the roads together."""
    network, block = siting.network, siting.block
    trips = network.task_count + int(network.driven_loads.sum())
    each_trip = 3 * network.length.sum() + network.unloading.max() + network.vehicle_cost
    return 1.01 * float(block.offset + block.cost @ block.upper + trips * each_trip) + 1
