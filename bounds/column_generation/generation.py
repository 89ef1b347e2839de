"""The route-based bound: column generation over ng-routes, with cuts."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...core.incumbent import Incumbent
from ...core.network import Floats
from .master import Master, MasterSolution
from .prerequisites import WORD
from .pricing import Priced, Pricer
from .rows import Cuts, RouteRows
from .separation import Mix, violated_cuts
from .walls import Crossings, fitting, walled_sets

_SMOOTHING = 0.85  # The weight of the best duals so far in those that are priced (Wentges).
_CONVERGED = 1e-8
_ROUGH = 3e-4  # While cuts are still coming, the LP need be solved no closer than this.
_TAIL_ROUNDS, _TAIL_GAIN = 3, 1e-4
_WALL_ROUNDS, _NEW_WALLS, _IDLE_WALLS = 20, 6, 30
_WALL_SIZES = (5, 10, 25)  # Small walls keep labelling quick, so larger ones are a last resort.


class ColumnGeneration:
    """Column generation for one node of the tree. `best` is its best exactly priced duals, at any moment."""

    def __init__(self, incumbent: Incumbent, master: Master, pricer: Pricer, duals: Floats) -> None:
        self.incumbent, self.master, self.pricer = incumbent, master, pricer
        self.solution: MasterSolution | None = None
        self.best = pricer.price(master.rows, duals, exact=True)
        self._rng = np.random.default_rng(0)

    def without_walls(self) -> tuple[RouteRows, Priced]:
        """The rows and best duals less the walls, whose duals are then lost from the bound."""
        rows, (duals, bound, routes) = self.master.rows, self.best
        walls = rows.first_cut + np.flatnonzero(rows.cuts.is_wall)
        rest = Priced(np.delete(duals, walls), bound - float(duals[walls].sum()), routes)
        return rows.keeping_cuts(np.flatnonzero(~rows.cuts.is_wall)), rest

    def drop_walls(self) -> None:
        self.best = self.without_walls()[1]
        self.master.keep_cuts(np.flatnonzero(~self.master.rows.cuts.is_wall))
        self.master.rows = replace(self.master.rows, crossings=None)

    def rounds(self, crossings: Crossings | None = None) -> Iterator[float]:
        """Generate routes, tighten, and repeat, yielding a valid bound on the effort after every step.

        With `crossings`, walls are among the cuts from now on.
        """
        self.master.rows = replace(self.master.rows, crossings=crossings or self.master.rows.crossings)
        # Many equally short plans may each need a wall before the bound moves.
        patience = _TAIL_ROUNDS if crossings is None else _WALL_ROUNDS
        history: list[float] = []
        while True:
            yield from self._generate(_ROUGH)
            if self.solution is None or self.solution.objective == math.inf:
                return
            history.append(self.solution.objective)
            earlier = history[-1 - patience] if len(history) > patience else 0.0
            if history[-1] < earlier * (1 + _TAIL_GAIN) or not self._tighten(self.solution):
                break
        yield from self._generate(_CONVERGED)

    def _generate(self, precision: float) -> Iterator[float]:
        """Add routes until the LP is within `precision` of the bound. Pricing turns exact near the end."""
        centre, exact, added = self.best, False, 1
        while added:
            yield self.best.bound
            self.solution = solution = self.master.solve(self.incumbent.remaining)
            self.incumbent.count("rounds")
            if solution is None:
                return
            if solution.objective == math.inf:
                yield math.inf
                return
            self._drop_dear_routes(solution)
            enough, added, weight = solution.objective * (1 - precision), 0, _SMOOTHING
            while not added and self.best.bound < enough and (weight >= 0 or not exact):
                if not exact and (centre.bound >= enough or weight < 0):
                    exact, weight, centre = True, _SMOOTHING, self._price(centre.duals, exact=True)
                    centre = max(centre, self.best, key=_bound)
                    continue
                priced = self._price(weight * centre.duals + (1 - weight) * solution.duals, exact)
                centre = max(centre, priced, key=_bound)
                added = self.master.add_routes(priced.routes, solution.duals)
                weight = -1 if weight == 0 else max(3 * weight - 2.1, 0)  # After a miss, move towards the LP.
            self.incumbent.count("columns", added)
        yield self.best.bound

    def _price(self, duals: Floats, exact: bool) -> Priced:
        priced = self.pricer.price(self.master.rows, duals, exact=exact)
        if exact:
            self.best = max(self.best, priced, key=_bound)
        return priced

    def _tighten(self, solution: MasterSolution) -> bool:
        """Add violated cuts, and forbid the cycles of the routes in use. Says whether anything changed."""
        master, mix, first = self.master, solution.mix, self.master.rows.first_cut
        cuts = Cuts.joined([violated_cuts(master.rows, mix, self._rng), self._walls(mix)])
        if grown := self.pricer.forbid_cycles(mix.routes.take(np.argsort(-mix.shares))):
            master.keep_routes(self.pricer.memory.allows(master.routes))
        paid = (solution.duals[first:] != 0) | (abs(self.best.duals[first:]) > 1e-3)
        # An unpaid wall costs pricing nothing, and dropping it would let the same plan come back.
        idle_walls = np.flatnonzero(master.rows.cuts.is_wall & ~paid)[-_IDLE_WALLS:]
        roomy = master.rows.cuts.wall.any(axis=0).sum() < 0.8 * WORD
        kept = np.union1d(
            np.flatnonzero(paid | master.rows.cuts.branches), idle_walls if roomy else idle_walls[:0]
        )
        duals = np.r_[self.best.duals[:first], self.best.duals[first + kept], np.zeros(cuts.size)]
        if not grown and cuts.size == 0:
            return False
        master.keep_cuts(kept)
        master.add_cuts(cuts)
        self.incumbent.count("cuts", cuts.size)
        self.best = self.pricer.price(master.rows, duals, exact=True)
        return True

    def _walls(self, mix: Mix) -> Cuts:
        rows = self.master.rows
        tasks = rows.legs.network.task_count
        walls, found = rows.cuts.wall[rows.cuts.is_wall, :tasks], np.zeros((0, tasks), np.bool_)
        if rows.crossings is not None and mix.routes.size:
            needs = rows.crossings.needs(mix.routes)
            for size in _WALL_SIZES:
                if len(found := walled_sets(needs, mix.routes.visits(tasks), mix.shares, self._rng, size)):
                    break
        return Cuts.walls(len(rows.legs.node), fitting(walls, found, _NEW_WALLS))

    def _drop_dear_routes(self, solution: MasterSolution) -> None:
        room = 4 * self.master.rows.legs.network.task_count + 300
        if self.master.routes.size > 1.5 * room:
            order = np.argsort(solution.reduced_costs)
            self.master.keep_routes(order[: max(room, int((solution.reduced_costs < 1e-6).sum()))])


def _bound(priced: Priced) -> float:
    return priced.bound
