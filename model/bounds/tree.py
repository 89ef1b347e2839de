"""The tree of bounds. Each node goes from road cuts to routes to a listing, and branches where that fails."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from heapq import heappop, heappush
from itertools import count

import numpy as np

from clearway.instances.network import Floats
from clearway.model.bounds.block import Block
from clearway.model.bounds.branching import branches
from clearway.model.bounds.handover import first_routes, inherited_rows, usable
from clearway.model.bounds.legs import Legs
from clearway.model.bounds.links import Links
from clearway.model.bounds.listing import Lister
from clearway.model.bounds.master import Master
from clearway.model.bounds.needs import Needs
from clearway.model.bounds.partition import Partition
from clearway.model.bounds.pool import Pool
from clearway.model.bounds.pricing import Check, Labeller, Memory, TooManyLabels
from clearway.model.bounds.road_bound import RoadBound
from clearway.model.bounds.road_cuts import RoadCuts
from clearway.model.bounds.route_bound import RouteBound
from clearway.model.bounds.route_rows import RouteRows
from clearway.model.bounds.routes import Routes
from clearway.model.bounds.siting import Siting
from clearway.plans.board import Board

import os
LOG=os.environ.get("LOG")
MOST_ROUTED_TASKS = 400  # Beyond this, column generation would not converge in hours.
_FEW_SITES = 4
_FIRST_GAP = 0.003  # As a share of the bound.

# A node's work yields true while there is more to do, and false while it waits for a better plan.
Work = Iterator[bool]


@dataclass(order=True)
class _Node:
    """A share of all plans, none of which takes less effort than `bound`."""

    bound: float
    rank: int
    method: str = field(compare=False)
    work: Work = field(compare=False, default_factory=lambda: iter(()))
    split: bool = field(compare=False, default=False)

    def lift(self, bound: float, method: str) -> bool:
        if bound > self.bound:
            self.bound, self.method = bound, method
        return True


class BoundTree:
    """Always works on the node with the lowest bound, which is then the bound of the whole instance."""

    def __init__(self, board: Board, should_stop: Check) -> None:
        self.board, self.network, self._should_stop = board, board.network, should_stop
        self.siting, self.links = Siting(self.network), Links(self.network)
        self._nodes: list[_Node] = []
        self._ranks = count(0, -1)  # Among equals, the newest node goes first.
        self._branched = False
        self.in_first_cuts = True
        self._hopeless_gap = {False: math.inf, True: math.inf}
        root = self._child(_Node(0.0, 0, "road cuts"))
        root.work = self._on_roads(root, self.siting.root(), None)

    def step(self) -> bool:
        """Do a moment's work. Returns false if nothing can lift the bound until there is a better plan."""
        node = heappop(self._nodes)
        try:
            busy = next(node.work, False)
        except TooManyLabels:
            busy = False
        finally:
            if not node.split:
                heappush(self._nodes, node)
        if node.bound > self._cutoff:
            node.work = iter(())  # Free its LPs.
        lowest = self._nodes[0]
        if lowest.bound == math.inf:
            self.board.declare_infeasible("no choice of sites has room for the debris", lowest.method)
        else:
            self.board.raise_bound(lowest.bound / self.siting.sharers, lowest.method, root=not self._branched)
        return busy or lowest is not node

    @property
    def _cutoff(self) -> float:
        return self.board.cutoff * self.siting.sharers

    @cached_property
    def _legs(self) -> Legs:
        return Legs(self.network)

    @cached_property
    def _labeller(self) -> Labeller:
        return Labeller(self.network)

    @cached_property
    def _no_needs(self) -> Needs:
        return Needs(self.network, blocking=False)

    @cached_property
    def _needs(self) -> Needs:
        return Needs(self.network, blocking=self.network.access == "direct" and Needs.affordable(self.network))

    def _child(self, parent: _Node) -> _Node:
        parent.split = True
        self._branched = self._branched or bool(self._nodes)
        child = _Node(parent.bound, next(self._ranks), parent.method)
        heappush(self._nodes, child)
        self.board.count("nodes")
        return child

    def _on_roads(self, node: _Node, choices: Block, cuts: RoadCuts | None) -> Work:
        network, siting = self.network, self.siting
        road = RoadBound(self.board, siting, self.links, choices, cuts)
        routed = network.task_count <= MOST_ROUTED_TASKS
        for bound in road.rounds():
            yield node.lift(bound, "road cuts")
        self.in_first_cuts = False
        column = siting.undecided(choices, road.values)
        if routed and (column is None or (network.site_count > _FEW_SITES and column not in siting.depot)):
            rows, duals = inherited_rows(road, self._legs)
            try:
                yield from self._on_routes(node, rows, Routes.of([]), duals, Memory.nearest(self._legs))
                return
            except TooManyLabels:
                pass
        if column is not None:
            for value in (0, 1):
                child = self._child(node)
                child.work = self._on_roads(child, siting.decided(choices, column, value), road.binding_cuts)
            return
        for bound in road.rounds(exact_seconds=self.board.time_limit / 20):
            yield node.lift(bound, "road cuts")

    def _on_routes(self, node: _Node, rows: RouteRows, routes: Routes, duals: Floats, memory: Memory) -> Work:
        penalty = 10 * (node.bound + self._legs.length.max() + 1)
        master = Master(rows, usable(routes, rows) if routes.size else first_routes(self.board, rows), penalty)
        generator = RouteBound(self.board, master, self._labeller, memory, duals, self._should_stop)
        for bound in generator.rounds():
            yield node.lift(bound, "column generation")
        if (solution := generator.solution) is None:
            return
        if LOG: print("CG",round(self.board.snapshot().seconds,1),len(self._nodes),node.bound,solution.objective,self.board.upper,flush=True)
        rows, duals = master.rows, generator.best.duals
        column = self.siting.undecided(rows.block, solution.mix.values)
        if column is None or self.network.task_count <= 30:
            yield from self._on_listings(node, generator)
        sides = [] if column is not None else branches(rows, solution.mix, lambda side: master.trial(side, self.board.remaining) - solution.objective)
        column = self.siting.undecided(rows.block, solution.mix.values, fractional=bool(sides))
        children = [(rows.with_cuts(side), np.append(duals, 0.0)) for side in sides]
        if column is not None:
            children = [(replace(rows, block=self.siting.decided(rows.block, column, value)), duals) for value in (0, 1)]
        for child_rows, child_duals in children:
            child = self._child(node)
            its_memory = Memory(memory.tasks.copy(), memory.bit.copy())
            child.work = self._on_routes(child, child_rows, master.routes, child_duals, its_memory)
        while not children:
            cutoff = self._cutoff
            while self._cutoff == cutoff:
                yield False
            yield from self._on_listings(node, generator)

    def _on_listings(self, node: _Node, generator: RouteBound) -> Work:
        """List routes within ever wider gaps, first as if nothing were blocked. Ends when a list is too long."""
        rows, best = generator.master.rows, generator.best
        lister, assumed = None, self._no_needs
        while self.board.plan is not None or self.network.task_count <= 12:
            gap = max(1.6 * (node.bound - best.bound), _FIRST_GAP * best.bound, 1e-3)
            hopeless = 0.8 * self._hopeless_gap[assumed.blocking]
            target = self.board.rounded_up((best.bound + gap) / self.siting.sharers) * self.siting.sharers + self.board.granule / 100
            if self._cutoff - best.bound < min(hopeless, 4 * gap) or target > self._cutoff:
                target = self._cutoff
            if target - best.bound > hopeless or gap > 100 * (best.bound + self._legs.length.max() + 1):
                break
            lister = lister or Lister(rows, best.duals, self._labeller, generator.memory, self._should_stop)
            try:
                listing = lister.within(target - best.bound, assumed.table())
            except TooManyLabels:
                if LOG: print("  overflow",round(self.board.snapshot().seconds,1),target-best.bound,assumed.blocking)
                self._hopeless_gap[assumed.blocking] = target - best.bound
                break
            if LOG: print("  listed",round(self.board.snapshot().seconds,1),target-best.bound,listing.routes.size,assumed.blocking)
            partition = Partition(self.board, target, assumed, self._needs, self._should_stop)
            for bound in partition.rounds(Pool.of(rows, listing, best.duals)):
                yield node.lift(bound, "route listing")
            if bound < partition.target:
                if assumed.blocking or not self._needs.blocking or self.network.vehicles > 1:
                    while True:
                        yield False  # The relaxation is solved, so no branch could lift this bound.
                assumed = self._needs
