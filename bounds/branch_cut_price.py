"""The work at one node of the tree, once it has come to routes: price, cut, fix legs, list, or branch."""

import math
from collections.abc import Generator, Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..core.incumbent import Check, Incumbent
from ..core.network import Floats
from .column_generation.generation import CONVERGED, ROUGH, ColumnGeneration
from .column_generation.labeller import Labeller, TooManyLabels
from .column_generation.pricing import Pricer
from .enumeration.whole_solutions import PlanMaker, is_whole
from .enumeration.widening import FEW_ROUTES, MOST_ROUTES, GapCloser
from .routes.cuts import DRIVERS, Cuts
from .routes.legs import Legs
from .routes.master import USED, Columns, Master, Mix
from .routes.rows import RouteRows
from .separation.borders import border_cuts
from .separation.branching import best_split
from .separation.subset_rows import subset_row_cuts
from .separation.walls import deadlocks, wall_cuts

FEW_TASKS = 12  # So few that every route can be listed, whatever the sites and with no plan to beat.
_SUBSET_ROWS, _WALLS, _LARGEST_WALL = 30, 30, 16
_SLOW = 0.04  # A round of cuts that closes less of the gap counts against more.
_NARROWER = 0.85  # Legs are fixed again, and a list tried again, once the gap has shrunk to this share.
_DEAR_LABELS = 20_000  # With so many, a round of cuts takes as long as a list that turns out too long.
_TRIALS = 16


class Lift(NamedTuple):
    """A bound on the effort, and what proved it."""

    bound: float
    method: str


class Branch(NamedTuple):
    """A share of all plans, and a start for its column generation."""

    rows: RouteRows
    columns: Columns
    duals: Floats
    pricer: Pricer


# Yields None while it waits for a better plan, and returns the branches into which the node splits.
Lifts = Generator[Lift | None, None, list[Branch]]


class BranchCutPrice:
    """What the nodes share."""

    def __init__(self, incumbent: Incumbent, legs: Legs, ceiling: float, should_stop: Check) -> None:
        self.incumbent, self.legs = incumbent, legs
        self.pricer = Pricer(Labeller(legs, should_stop))
        self.maker = PlanMaker(incumbent, legs)
        self.closer = GapCloser(self.maker, ceiling)
        self.rng = np.random.default_rng(0)


class RouteNode:
    """`is_first` says that no branch on routes lies above this node. It then cuts for longer."""

    def __init__(self, shared: BranchCutPrice, branch: Branch, bound: float, *, is_first: bool) -> None:
        self.shared, self.incumbent, self.closer = shared, shared.incumbent, shared.closer
        self.bound, self.is_first = bound, is_first
        master = Master(branch.rows, branch.columns, 2 * bound + 1)
        self.generation = ColumnGeneration(self.incumbent, master, branch.pricer.copy(), branch.duals)
        self._is_solved, self._checked_gap = False, math.inf

    def lifts(self) -> Lifts:
        yield from self.cut(subset_rows=True, walls=True, lists=True)
        if self.generation.solution is None:
            return []
        if not self._is_solved and self._is_listable:
            yield from self._list(MOST_ROUTES, by_steps=self.incumbent.plan is None)
        if not self._is_solved and (branches := self._branches()):
            return branches
        while not self._is_solved:
            cutoff = self.closer.cutoff
            yield from self._list(MOST_ROUTES, by_steps=True)
            while self.closer.cutoff == cutoff:
                yield None
        return []

    def cut(self, *, subset_rows: bool, walls: bool, lists: bool) -> Generator[Lift, None, None]:
        """Add cuts until they tail off. Those that slow pricing wait until the others have tailed off."""
        generation, last, method = self.generation, -math.inf, "column generation"
        border_patience, patience = (3, 3) if self.is_first else (1, 1)
        while True:
            yield from self._lifted(generation.converge(self._precision), method)
            if generation.solution is None:
                return
            rows, mix, bound = generation.master.rows, generation.solution.mix, generation.solution.objective
            is_slow, last = bound - last < _SLOW * min(self._gap, 0.01 * bound), bound
            cuts = border_cuts(rows, mix, self.shared.rng)
            if is_whole(rows, mix):
                if self._cut_off_whole(rows, mix, cuts, walls=walls, keep_all=is_slow):
                    continue
                break
            border_patience -= is_slow
            if border_patience > 0 and generation.tighten(cuts):
                continue
            if not self._is_listable:
                break
            patience -= is_slow and border_patience < 0
            border_patience = min(border_patience, 0)
            if lists and self._gap < _NARROWER * self._checked_gap:
                yield from self._narrow()
            if self._is_solved or patience <= 0:
                break
            if not generation.is_saturated:
                cuts = Cuts.joined([cuts, *self._cuts_with_state(rows, mix, subset_rows, walls)])
            if not generation.tighten(cuts):
                break
        if not self._is_solved:
            yield from self._lifted(generation.converge(CONVERGED), method)

    def _cut_off_whole(self, rows: RouteRows, mix: Mix, cuts: Cuts, *, walls: bool, keep_all: bool) -> bool:
        """Offer a whole solution as a plan, or else cut it off. Says whether that made progress.

        A wall makes none if pricing takes it back, or if the LP's ways are too lenient to see it broken.
        """
        generation, maker = self.generation, self.shared.maker
        if cuts.size == 0 and not maker.offer(rows, mix) and walls and not generation.is_saturated:
            cuts = deadlocks(rows, maker.real_ways, mix, self.shared.rng)
        if cuts.size == 0:
            return False
        generation.tighten(cuts, keep_all=keep_all)
        tightened = generation.master.rows
        return tightened.ways is not rows.ways or bool(mix.violation(tightened, cuts).max() > USED)

    @property
    def _gap(self) -> float:
        return self.closer.cutoff - self.generation.best.bound

    @property
    def _precision(self) -> float:
        gap = self.closer.cutoff - self.bound
        return max(min(ROUGH, _SLOW * gap / (self.bound + 1e-9)), CONVERGED)

    @property
    def _is_listable(self) -> bool:
        """Partly open sites weaken the LP so much that they are branched on first."""
        rows, solution = self.generation.master.rows, self.generation.solution
        assert solution is not None
        return (
            rows.legs.network.task_count <= FEW_TASKS
            or rows.siting.undecided(rows.block, solution.mix.values) is None
        )

    def _lifted(self, bounds: Iterable[float], method: str) -> Generator[Lift, None, None]:
        """Fixing legs has left out plans beyond some effort, so no bound above that effort is proven."""
        for bound in bounds:
            self.bound = max(self.bound, min(bound, self.generation.pricer.complete_to))
            yield Lift(self.bound, method)

    def _cuts_with_state(self, rows: RouteRows, mix: Mix, subset_rows: bool, walls: bool) -> list[Cuts]:
        shared, families = self.shared, []
        if subset_rows:
            families.append(subset_row_cuts(rows, mix, _SUBSET_ROWS, limited=True))
        if walls and shared.maker.real_ways.minded.any():
            families.append(wall_cuts(rows, shared.maker.real_ways, mix, shared.rng, _WALLS, _LARGEST_WALL))
        return families

    def _narrow(self) -> Generator[Lift, None, None]:
        """Fix the legs that no better plan can use, and list the routes that one can, if they are few."""
        generation, self._checked_gap = self.generation, self._gap
        if self.incumbent.plan is not None:
            try:
                generation.pricer.fix_legs(generation.master.rows, generation.best, self.closer.cutoff)
            except TooManyLabels:
                return
            yield Lift(self.bound, "column generation")
        if self.incumbent.plan is not None or self.shared.legs.network.task_count <= FEW_TASKS:
            most = MOST_ROUTES if generation.pricer.labels > _DEAR_LABELS else FEW_ROUTES
            yield from self._list(most, by_steps=self.shared.legs.network.task_count <= FEW_TASKS)

    def _list(self, most: int, *, by_steps: bool) -> Generator[Lift, None, None]:
        def bounds() -> Iterable[float]:
            self._is_solved = yield from self.closer.rounds(
                self.generation, self.bound, most, by_steps=by_steps
            )

        yield from self._lifted(bounds(), "route listing")

    def _branches(self) -> list[Branch]:
        """On the sites, then on the number of drivers, then on borders, and last on sites that are unused."""
        generation, solution = self.generation, self.generation.solution
        assert solution is not None
        master, rows, values = generation.master, generation.master.rows, solution.mix.values
        sides: list[RouteRows] = []
        gap = min(self._gap, 0.05 * solution.objective) + 1e-6
        if rows.siting.undecided(rows.block, values) is None:
            sides = self._by_drivers(rows, solution.mix) or [
                rows.with_cuts(side) for side in best_split(master, solution, gap, _TRIALS, pairs=False)
            ]
        if not sides and (column := rows.siting.undecided(rows.block, values, fractional=False)) is not None:
            sides = [replace(rows, block=rows.siting.decided(rows.block, column, value)) for value in (0, 1)]
        columns, duals, pricer = master.columns, generation.best.duals, generation.pricer
        is_current = pricer.could_make(columns.routes)
        return [
            Branch(
                side,
                columns.take(np.flatnonzero(is_current & side.usable(columns.routes))),
                np.pad(duals, (0, side.block.height - len(duals))),
                pricer,
            )
            for side in sides
        ]

    def _by_drivers(self, rows: RouteRows, mix: Mix) -> list[RouteRows]:
        """A second vehicle has its price, and without one the walls are stronger."""
        if rows.drivers == 1 or rows.legs.network.vehicle_cost == 0 or mix.drivers(rows) > 2 - 1e-6:
            return []
        nothing = np.zeros((1, rows.legs.point_count), np.bool_)
        one, more = Cuts.of(DRIVERS, nothing, ceiling=1), Cuts.of(DRIVERS, nothing, floor=2)
        return [replace(rows, drivers=1).with_cuts(one.as_branches()), rows.with_cuts(more.as_branches())]
