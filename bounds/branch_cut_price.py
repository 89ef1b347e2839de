"""The work at a node of the tree, once it has come to routes: price, cut, fix legs, enumerate or branch."""

import math
from collections.abc import Generator, Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..core.incumbent import Check, Incumbent
from ..core.network import Floats
from .column_generation.generation import ROUGH, ColumnGeneration
from .column_generation.labeller import Labeller, TooManyLabels
from .column_generation.pricing import CONVERGED, Pricer
from .column_generation.warm_start import first_routes
from .enumeration.integer_solutions import PlanMaker, is_integer
from .enumeration.stage import FEW_ROUTES, MOST_ROUTES, EnumerationStage
from .routes.cuts import SUBSET_ROW, VEHICLES, Cuts
from .routes.legs import Legs
from .routes.master import USED, Columns, Master, Primal
from .routes.rows import RouteRows
from .separation.borders import border_cuts
from .separation.branching import strong_branching
from .separation.subset_rows import subset_row_cuts
from .separation.walls import deadlocks, wall_cuts

FEW_TASKS = 12  # So few that every route can be enumerated, whatever the sites and with no plan.
_SUBSET_ROWS, _WALLS = 30, 30  # In one round.
_LARGEST_WALL = 16  # Stops.
_TAILING_OFF = 0.04  # A round of cuts that closes less of the gap counts against more.
_NARROWER = 0.85  # Fixing and enumeration are tried again once the gap has shrunk to this share.
_COSTLY_LABELS = 20_000  # With so many, a round of cuts takes as long as an enumeration that fails.
# Subset rows multiply the labels. Where routes are long, branching lifts the bound sooner.
_LABELS_TO_START, _LABELS_TO_GO_ON = 130, 300  # For each task.
_GOOD_GAIN = 0.06  # Rounds that close this share of the gap go on, whatever the labels.
_CANDIDATES = 16  # Of each kind, for strong branching.


class NodeBound(NamedTuple):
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
NodeBounds = Generator[NodeBound | None, None, list[Branch]]


class BranchCutPrice:
    """What the nodes share."""

    def __init__(self, incumbent: Incumbent, legs: Legs, ceiling: float, should_stop: Check) -> None:
        self.incumbent, self.legs = incumbent, legs
        self.pricer = Pricer(Labeller(legs, should_stop))
        self.maker = PlanMaker(incumbent, legs)
        self.enumeration = EnumerationStage(self.maker, ceiling)
        self.rng = np.random.default_rng(0)

    def first_branch(self, rows: RouteRows, duals: Floats) -> Branch:
        return Branch(rows, Columns(first_routes(self.incumbent, rows)), duals, self.pricer)


class RouteNode:
    """One node's column generation, and the best bound that it has proven."""

    def __init__(self, shared: BranchCutPrice, branch: Branch, bound: float) -> None:
        self.shared, self.incumbent, self.enumeration = shared, shared.incumbent, shared.enumeration
        self.bound = bound
        master = Master(branch.rows, branch.columns, 2 * bound + 1)
        self.generation = ColumnGeneration(self.incumbent, master, branch.pricer.copy(), branch.duals)
        self._is_solved, self._checked_gap = False, math.inf

    def solve(self) -> NodeBounds:
        """A node that can neither be solved nor split enumerates again whenever the cutoff falls."""
        yield from self.cut(subset_rows=True, walls=True, enumerates=True)
        if self.generation.solution is None:
            return []
        if not self._is_solved and self._may_enumerate:
            yield from self._enumerate(MOST_ROUTES, by_steps=self.incumbent.plan is None)
        if not self._is_solved and (branches := self._branches()):
            return branches
        while not self._is_solved:
            cutoff = self.enumeration.cutoff
            yield from self._enumerate(MOST_ROUTES, by_steps=True)
            while self.enumeration.cutoff == cutoff:
                yield None
        return []

    def cut(self, *, subset_rows: bool, walls: bool, enumerates: bool) -> Generator[NodeBound, None, None]:
        """Add cuts until they tail off. Subset rows and walls slow pricing, so border cuts tail off first.

        A patience is the number of slow rounds still allowed. It is shorter below a branch on routes.
        """
        generation, last, method = self.generation, -math.inf, "column generation"
        border_patience = patience = 1 if generation.master.rows.cuts.is_branch.any() else 3
        while True:
            yield from self._capped(generation.converge(self._precision), method)
            if generation.solution is None:
                return
            rows, primal = generation.master.rows, generation.solution.primal
            bound = generation.solution.objective
            gain, last = (bound - last) / max(min(self._gap, 0.01 * bound), 1e-9), bound
            is_slow = gain < _TAILING_OFF
            cuts = border_cuts(rows, primal, self.shared.rng)
            if is_integer(rows, primal):
                if self._cut_off_integer(rows, primal, cuts, walls=walls, keep_all=is_slow):
                    continue
                break
            border_patience -= is_slow
            if border_patience > 0 and generation.tighten(cuts):
                continue
            if not self._may_enumerate:
                break
            patience -= is_slow and border_patience < 0
            border_patience = min(border_patience, 0)
            if enumerates and self._gap < _NARROWER * self._checked_gap:
                yield from self._fix_and_enumerate()
            if self._is_solved or patience <= 0:
                break
            if not generation.is_saturated:
                pays = subset_rows and self._subset_rows_pay(gain)
                cuts = Cuts.joined([cuts, *self._cuts_with_state(rows, primal, pays, walls)])
            if (is_slow and not cuts.has_state.any()) or not generation.tighten(cuts):
                break
        if not self._is_solved:
            will_branch = enumerates and not is_integer(rows, primal)
            yield from self._capped(
                generation.converge(self._precision / 4 if will_branch else CONVERGED), method
            )

    def _cut_off_integer(
        self, rows: RouteRows, primal: Primal, cuts: Cuts, *, walls: bool, keep_all: bool
    ) -> bool:
        """Offer an integer solution as a plan, or else cut it off. Says whether that made progress.

        A wall makes none if pricing takes it back, or if the LP's ways are too lenient to see it broken.
        """
        generation, maker = self.generation, self.shared.maker
        if cuts.size == 0 and not maker.offer(rows, primal) and walls and not generation.is_saturated:
            cuts = deadlocks(rows, maker.real_ways, primal, self.shared.rng)
        if cuts.size == 0:
            return False
        generation.tighten(cuts, keep_all=keep_all)
        tightened = generation.master.rows
        return tightened.ways is not rows.ways or bool(primal.violation(tightened, cuts).max() > USED)

    def _subset_rows_pay(self, gain: float) -> bool:
        rows = self.generation.master.rows
        labels = self.generation.pricer.labels / rows.legs.network.task_count
        if (rows.cuts.kind == SUBSET_ROW).any():
            return labels < _LABELS_TO_GO_ON or gain > _GOOD_GAIN
        return labels < _LABELS_TO_START

    @property
    def _gap(self) -> float:
        return self.enumeration.cutoff - self.generation.best.bound

    @property
    def _precision(self) -> float:
        gap = self.enumeration.cutoff - self.bound
        return max(min(ROUGH, _TAILING_OFF * gap / (self.bound + 1e-9)), CONVERGED)

    @property
    def _may_enumerate(self) -> bool:
        """Partly open sites weaken the LP so much that they are branched on first."""
        rows, solution = self.generation.master.rows, self.generation.solution
        assert solution is not None
        return (
            rows.legs.network.task_count <= FEW_TASKS
            or rows.siting.undecided(rows.block, solution.primal.values) is None
        )

    def _capped(self, bounds: Iterable[float], method: str) -> Generator[NodeBound, None, None]:
        """Fixing legs has left out plans beyond some effort, so no bound above that effort is proven."""
        for bound in bounds:
            self.bound = max(self.bound, min(bound, self.generation.pricer.complete_to))
            yield NodeBound(self.bound, method)

    def _cuts_with_state(self, rows: RouteRows, primal: Primal, subset_rows: bool, walls: bool) -> list[Cuts]:
        shared, families = self.shared, []
        if subset_rows:
            families.append(subset_row_cuts(rows, primal, _SUBSET_ROWS, limited=True))
        if walls and shared.maker.real_ways.tracked.any():
            families.append(
                wall_cuts(rows, shared.maker.real_ways, primal, shared.rng, _WALLS, _LARGEST_WALL)
            )
        return families

    def _fix_and_enumerate(self) -> Generator[NodeBound, None, None]:
        """Fix the legs that no better plan can use, and enumerate the routes that one can, if few."""
        generation, self._checked_gap = self.generation, self._gap
        if self.incumbent.plan is not None:
            try:
                generation.pricer.fix_legs(generation.master.rows, generation.best, self.enumeration.cutoff)
            except TooManyLabels:
                return
            yield NodeBound(self.bound, "column generation")
        if self.incumbent.plan is not None or self.shared.legs.network.task_count <= FEW_TASKS:
            most = MOST_ROUTES if generation.pricer.labels > _COSTLY_LABELS else FEW_ROUTES
            yield from self._enumerate(most, by_steps=self.shared.legs.network.task_count <= FEW_TASKS)

    def _enumerate(self, most: int, *, by_steps: bool) -> Generator[NodeBound, None, None]:
        def bounds() -> Iterable[float]:
            self._is_solved = yield from self.enumeration.rounds(
                self.generation, self.bound, most, by_steps=by_steps
            )

        yield from self._capped(bounds(), "route listing")

    def _branches(self) -> list[Branch]:
        """On partly open sites, then the number of vehicles, then borders, then any site not yet fixed."""
        generation, solution = self.generation, self.generation.solution
        assert solution is not None
        master, rows, values = generation.master, generation.master.rows, solution.primal.values
        sides: list[RouteRows] = []
        gap = min(self._gap, 0.05 * solution.objective) + 1e-6
        if rows.siting.undecided(rows.block, values) is None:
            sides = self._split_on_vehicles(rows, solution.primal) or [
                rows.with_cuts(side) for side in strong_branching(master, solution, gap, _CANDIDATES)
            ]
        sides = sides or rows.split_on_site(values, fractional=False)
        columns, duals, pricer = master.columns, generation.best.duals, generation.pricer
        is_current = pricer.can_generate(columns.routes)
        return [
            Branch(
                side,
                columns.take(np.flatnonzero(is_current & side.usable(columns.routes))),
                np.pad(duals, (0, side.block.height - len(duals))),
                pricer,
            )
            for side in sides
        ]

    def _split_on_vehicles(self, rows: RouteRows, primal: Primal) -> list[RouteRows]:
        """A second vehicle has its price, and without one the walls are stronger."""
        if rows.max_vehicles == 1 or rows.legs.network.vehicle_cost == 0 or primal.vehicles(rows) > 2 - 1e-6:
            return []
        nothing = np.zeros((1, rows.legs.point_count), np.bool_)
        one, more = Cuts.of(VEHICLES, nothing, ceiling=1), Cuts.of(VEHICLES, nothing, floor=2)
        return [
            replace(rows, max_vehicles=1).with_cuts(one.as_branches()),
            rows.with_cuts(more.as_branches()),
        ]
