"""The tree of bounds. Each node goes from road cuts to routes to a listing, and branches where that fails."""

import math
import time
from collections.abc import Generator, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from heapq import heappop, heappush
from itertools import count

import numpy as np

from ..core.highs import HighsFailure
from ..core.incumbent import Check, Incumbent
from ..core.network import Floats
from .column_generation.branching import branches
from .column_generation.generation import ColumnGeneration
from .column_generation.labelling import Labeller, TooManyLabels
from .column_generation.legs import Legs
from .column_generation.master import Master
from .column_generation.ng_memory import NgMemory
from .column_generation.pricing import Pricer
from .column_generation.routes import Routes
from .column_generation.rows import Cuts, RouteRows
from .column_generation.walls import Crossings
from .column_generation.warm_start import first_routes, inherited_rows
from .enumeration.widening import GapCloser
from .linear_model import LinearModel
from .road_cuts.cutting_planes import RoadCutBound
from .road_cuts.inequalities import RoadCuts
from .road_cuts.links import Links
from .siting import Siting

MOST_ROUTED_TASKS = 400  # Beyond this, column generation would not converge in hours.
_PAUSE_AFTER = 0.3  # Seconds.
_FEW_TASKS = 12  # So few that every route can be listed, whatever the sites and with no plan to beat.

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

    def follow(self, bounds: Iterator[float | None], method: str) -> Work:
        for bound in bounds:
            if bound is not None and bound > self.bound:
                self.bound, self.method = bound, method
            yield bound is not None


class BoundTree:
    """Always works on the node with the lowest bound, which is then the bound of the whole instance."""

    def __init__(self, incumbent: Incumbent, should_stop: Check) -> None:
        self.incumbent, self.network, self._should_stop = incumbent, incumbent.network, should_stop
        self.siting, self.links = Siting(self.network), Links(self.network)
        self.in_first_cuts = True
        self._ranks = count(0, -1)  # Among equals, the newest node goes first.
        self._walls_tried = False
        root = _Node(0.0, next(self._ranks), "road cuts")
        root.work = self._on_roads(root, self.siting.root(), None)
        self._root, self._nodes = root, [root]

    def step(self) -> bool:
        """Do a moment's work. Returns false if nothing can lift the bound until there is a better plan."""
        node = heappop(self._nodes)
        try:
            busy = next(node.work, False)
        except TooManyLabels:
            busy = False
        except HighsFailure as failure:  # The node keeps its bound, and other methods may still lift it.
            self.incumbent.warn_of(failure)
            busy = False
        if not node.split:
            heappush(self._nodes, node)
        if node.bound > self._cutoff:
            node.work = iter(())  # Free its LPs.
        lowest = self._nodes[0]
        if lowest.bound == math.inf:
            self.incumbent.declare_infeasible("no choice of sites has room for the debris", lowest.method)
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
    def _legs(self) -> Legs:
        return Legs(self.network)

    @cached_property
    def _pricer(self) -> Pricer:
        return Pricer(Labeller(self.network, self._should_stop), NgMemory.nearest(self._legs))

    @cached_property
    def _closer(self) -> GapCloser:
        return GapCloser(self.incumbent, self._should_stop)

    @cached_property
    def _crossings(self) -> Crossings | None:
        needs = self._closer.strictest
        return Crossings(self._legs, needs) if needs.blocking else None

    def _child(self, parent: _Node) -> _Node:
        parent.split = True
        child = _Node(parent.bound, next(self._ranks), parent.method)
        heappush(self._nodes, child)
        self.incumbent.count("nodes")
        return child

    def _on_roads(self, node: _Node, choices: LinearModel, cuts: RoadCuts | None) -> Work:
        incumbent, siting = self.incumbent, self.siting
        road = RoadCutBound(incumbent, siting, self.links, choices, cuts)
        routed = self.network.task_count <= MOST_ROUTED_TASKS
        began = paused = time.monotonic()
        for _ in node.follow(road.rounds(), "road cuts"):
            # A node that pauses holds on to its LP, so quick ones run to their end.
            if node is self._root or node.bound > self._cutoff or time.monotonic() > paused + _PAUSE_AFTER:
                yield True
                paused = time.monotonic()
            if routed and time.monotonic() > began + incumbent.time_limit / 8:
                break
        self.in_first_cuts = False
        # Sites that are partly open weaken routes as much as they do roads, and this LP is far quicker.
        if (column := siting.undecided(choices, road.values)) is not None:
            for value in (0, 1):
                child = self._child(node)
                child.work = self._on_roads(child, siting.decided(choices, column, value), road.binding_cuts)
            return
        if routed:
            (rows, duals), cuts = inherited_rows(road, self._legs), road.binding_cuts
            del road
            yield True
            with suppress(TooManyLabels):
                yield from self._on_routes(node, rows, first_routes(incumbent, rows), duals, self._pricer)
                return
            road = RoadCutBound(incumbent, siting, self.links, choices, cuts)
        yield from node.follow(road.rounds(exact_seconds=incumbent.time_limit / 20), "road cuts")

    def _on_routes(self, node: _Node, rows: RouteRows, routes: Routes, duals: Floats, pricer: Pricer) -> Work:
        generator = ColumnGeneration(self.incumbent, Master(rows, routes, node.bound), pricer.copy(), duals)
        yield from node.follow(generator.rounds(), "column generation")
        if generator.solution is None:
            return
        sides: list[Cuts] = []
        if self._undecided(generator) is None or self.network.task_count <= _FEW_TASKS:
            yield from self._on_listings(node, generator)
        if self._undecided(generator) is None:
            sides = yield from self._on_borders(node, generator)
        rows, duals = generator.master.rows, generator.best.duals
        children = [(rows.with_cuts(side), np.append(duals, 0.0)) for side in sides]
        if (column := self._undecided(generator, fractional=bool(sides))) is not None:
            blocks = (self.siting.decided(rows.block, column, value) for value in (0, 1))
            children = [(replace(rows, block=block), duals) for block in blocks]
        for its_rows, its_duals in children:
            child = self._child(node)
            child.work = self._on_routes(
                child, its_rows, generator.master.routes, its_duals, generator.pricer
            )
        while not children:
            cutoff = self._cutoff
            while self._cutoff == cutoff:
                yield False
            yield from self._on_listings(node, generator)

    def _on_listings(self, node: _Node, generator: ColumnGeneration) -> Work:
        if self.incumbent.plan is not None or self.network.task_count <= _FEW_TASKS:
            yield from node.follow(self._closer.rounds(generator, node.bound), "route listing")

    def _on_borders(self, node: _Node, generator: ColumnGeneration) -> Generator[bool, None, list[Cuts]]:
        """The branches of a node. Walls are tried first, once, and again wherever nothing else is left."""
        walled = generator.master.rows.crossings is not None
        sides = self._sides(generator) if walled or self._walls_tried or self._crossings is None else []
        if sides or self._crossings is None:
            return sides
        self._walls_tried, before = True, generator.best.bound
        yield from node.follow(generator.rounds(self._crossings), "first-trip cuts")
        sides = self._sides(generator)
        if sides and not walled and generator.best.bound < before * (1 + 1e-4):
            generator.drop_walls()  # They slow pricing down.
        return sides

    def _sides(self, generator: ColumnGeneration) -> list[Cuts]:
        master, solution, incumbent = generator.master, generator.solution, self.incumbent
        if solution is None:
            return []
        return branches(
            master.rows,
            solution.mix,
            lambda tried: master.trials(tried, incumbent.remaining) - solution.objective,
        )

    def _undecided(self, generator: ColumnGeneration, *, fractional: bool = True) -> int | None:
        block = generator.master.rows.block
        values = block.lower if generator.solution is None else generator.solution.mix.values
        return self.siting.undecided(block, values, fractional=fractional)
