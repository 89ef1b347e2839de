"""The route-based bound: column generation over ng-routes, with cuts."""

import math
from collections.abc import Iterator

import numpy as np

from ...core.incumbent import Incumbent
from ...core.network import Floats, Ints
from ..routes.cuts import Cuts
from ..routes.master import Master, MasterSolution
from .labeller import EVERY_LABEL, TooManyLabels
from .pricing import CONVERGED, Priced, Pricer

_PULL = 0.02  # How strongly the LP's duals are drawn to the best so far.
_BREADTHS = (1, 6, EVERY_LABEL)  # Labels kept at a place: two stages of heuristic pricing, and then exact.
_CHEAP_LABELS = 30_000  # Exact pricing with so few labels is no slower than the heuristics.
_SPARE_ROUTES = 200  # The LP keeps these, and three for each task.
_IDLE = 1e-5  # A cut whose best dual is a smaller share of the objective can be dropped.
ROUGH = 4e-4  # While cuts are still coming, the LP need be solved no closer than this.


class ColumnGeneration:
    """Column generation for one node of the tree.

    `bound` is the best bound on the effort so far. After `converge`, `best` holds the best exactly priced
    duals for the rows as they are, and `solution` the LP's, unless time ran out or the node is infeasible.
    """

    def __init__(self, incumbent: Incumbent, master: Master, pricer: Pricer, duals: Floats) -> None:
        self.incumbent, self.master, self.pricer = incumbent, master, pricer
        self.solution: MasterSolution | None = None
        self.bound = -math.inf
        self.best = Priced(duals, -math.inf, master.routes)
        self._newest = 0  # How many of the last cuts have not been priced yet.
        self._precision = CONVERGED
        self.is_saturated = False  # More cuts with a state would swamp the labelling.

    def converge(self, precision: float) -> Iterator[float]:
        """Add routes until the LP is within `precision` of the bound, yielding the bound after every step."""
        self._precision = precision
        while True:
            try:
                yield from self._stabilised()
            except TooManyLabels:
                if self.incumbent.finished or not self._take_back_cuts():
                    raise
                continue
            self._newest = 0
            if self.solution is None or self.solution.is_complete:
                return
            self.master.raise_penalty()  # It has held the bound down.

    def tighten(self, cuts: Cuts, *, keep_all: bool = False) -> bool:
        """Add cuts, drop idle ones, and forbid the cycles of the routes in use. Says if anything changed."""
        assert self.solution is not None
        master, primal, first = self.master, self.solution.primal, self.master.rows.first_cut
        grown = self.pricer.forbid_cycles(primal.routes.take(np.argsort(-primal.shares)))
        if not grown and cuts.size == 0:
            return False
        old = master.rows.cuts
        paid = (self.solution.duals[first:] != 0) | old.is_branch | keep_all
        paid |= abs(self.best.duals[first:]) > _IDLE * self.solution.objective
        # An unpaid wall costs pricing nothing, and dropping it would let the same plan come back.
        paid |= old.newest_walls(2 * master.rows.legs.network.task_count)
        self.best = self.best._replace(duals=(self.best.duals + self.solution.duals) / 2)
        self._keep_cuts(np.flatnonzero(paid))
        master.keep_routes(np.flatnonzero(self.pricer.can_generate(master.routes)))
        master.rows = master.rows.tracking(cuts.walled_tasks(master.rows.legs))
        master.add_cuts(cuts)
        self.incumbent.count("cuts", cuts.size)
        self.best = self.best._replace(duals=np.append(self.best.duals, np.zeros(cuts.size)))
        self._newest = cuts.size
        return True

    def _keep_cuts(self, kept: Ints) -> None:
        self.best = Priced(self.best.duals[self.master.rows.rows_left(kept)], -math.inf, self.best.routes)
        self.master.keep_cuts(kept)

    def _take_back_cuts(self) -> bool:
        """Drop the newest cuts with a state, or else the newer half of them. Says whether there were any."""
        cuts = self.master.rows.cuts
        stateful = np.flatnonzero(cuts.has_state)
        newest = stateful[stateful >= cuts.size - self._newest]
        dropped = newest if len(newest) else stateful[len(stateful) // 2 :]
        self._keep_cuts(np.setdiff1d(np.arange(cuts.size), dropped))
        self._newest, self.is_saturated = 0, True
        return len(stateful) > 0

    def _stabilised(self) -> Iterator[float]:
        """The LP has many optimal duals, and those nearest to the best so far need the fewest new routes."""
        centre = self._price(self.best.duals, _BREADTHS[-1 if self.bound == -math.inf else 0])
        yield from self._generate(centre, _PULL)
        if self.solution is not None:
            yield from self._generate(self.best, 0.0)
        yield self.bound

    def _solve(self, centre: Priced, pull: float) -> MasterSolution | None:
        """Under a pull, the objective is that of the duals, as pricing would confirm it."""
        self.master.pull(centre.duals, pull)
        solution = self.master.solve(self.incumbent.remaining)
        self.incumbent.count("rounds")
        if solution is not None and solution.objective == math.inf:
            solution, self.bound = None, math.inf
        if solution is not None and pull:
            solution = solution._replace(objective=self.master.rows.block.dual_bound(solution.duals))
        self.solution = solution and self._drop_costly_routes(solution)
        return self.solution

    def _generate(self, centre: Priced, pull: float) -> Iterator[float]:
        """Pricing is heuristic at first, and broadens each time that the LP is as good as solved."""
        stage = 0
        while True:
            yield self.bound
            if (solution := self._solve(centre, pull)) is None:
                return
            enough, added, missed = solution.objective * (1 - self._precision), 0, False
            while not added:
                is_exact = stage == len(_BREADTHS) - 1
                if self.best.bound >= enough or (missed and is_exact):
                    return
                if not is_exact and (centre.bound >= enough or missed):
                    stage = stage + 1 if self.pricer.labels > _CHEAP_LABELS else len(_BREADTHS) - 1
                    priced = self._price(centre.duals, _BREADTHS[stage])
                    centre, missed = max(priced, self.best, key=_bound), False
                else:
                    priced = self._price(solution.duals, _BREADTHS[stage])
                    centre, missed = max(centre, priced, key=_bound), True  # Unless a route is added below.
                if self.best.bound < enough:
                    added = self.master.add_routes(priced.routes, solution.duals)
            self.incumbent.count("columns", added)
            if self.pricer.labels > _CHEAP_LABELS:
                stage = min(stage, 1)

    def _price(self, duals: Floats, breadth: int) -> Priced:
        priced = self.pricer.price(self.master.rows, duals, breadth, self._precision)
        if breadth == EVERY_LABEL:
            self.best, self.bound = max(self.best, priced, key=_bound), max(self.bound, priced.bound)
        return priced

    def _drop_costly_routes(self, solution: MasterSolution) -> MasterSolution:
        room = 3 * self.master.rows.legs.network.task_count + _SPARE_ROUTES
        if self.master.routes.size <= 1.5 * room:
            return solution
        order = np.argsort(solution.reduced_costs)
        kept = np.sort(order[: max(room, int((solution.reduced_costs < 1e-6).sum()))])
        self.master.keep_routes(kept)
        return solution.keeping_routes(kept)


def _bound(priced: Priced) -> float:
    return priced.bound
