"""The master LP of column generation: the rows, and the routes found so far."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ...core.highs import DUAL_SIMPLEX, PRIMAL_SIMPLEX
from ...core.network import Floats, Ints
from .routes import Routes
from .rows import Cuts, RouteRows
from .separation import Mix


class MasterSolution(NamedTuple):
    objective: float
    duals: Floats
    mix: Mix
    reduced_costs: Floats


class Master:
    """The LP's columns are the block's, then a stand-in, then the routes.

    The stand-in fills whatever the routes cannot, at many times the `bound` known so far. That
    keeps the LP feasible, and limits only
    the duals that it can give, never the truth of a bound made from them.
    """

    def __init__(self, rows: RouteRows, routes: Routes, bound: float) -> None:
        self.rows, self.routes = rows, Routes.of([])
        self._program = rows.block.program(presolve="off")
        self._program.add_columns(
            [10 * (bound + rows.legs.length.max() + 1)], matrix=rows.stand_in(rows.block)
        )
        self._first_route = rows.block.width + 1
        allowed = rows.block.upper[rows.siting.opened] > 0
        self.add_routes(routes.take(np.flatnonzero(allowed[routes.origin] & allowed[routes.site])))

    def solve(self, seconds: float) -> MasterSolution | None:
        """None if time ran out. An objective of infinity says that the choice of sites is impossible."""
        solution = self._program.solve_lp(seconds)
        if solution.ending == "stopped":
            return None
        shares, reduced = solution.values[self._first_route :], solution.reduced_costs[self._first_route :]
        objective = solution.objective if solution.ending == "optimal" else math.inf
        mix = Mix.of(solution.values[: self.rows.block.width], self.routes, shares)
        return MasterSolution(objective, self.rows.block.signed(solution.duals), mix, reduced)

    def add_routes(self, routes: Routes, duals: Floats | None = None) -> int:
        """Add routes, or only those that would improve on `duals`. Returns how many."""
        if routes.size == 0:
            return 0
        cost, entries = routes.drives(self.rows.legs).lengths(self.rows.legs), self.rows.entries(routes)
        wanted = np.arange(routes.size) if duals is None else np.flatnonzero(cost - duals @ entries < -1e-6)
        self._program.add_columns(cost[wanted], matrix=entries[:, wanted])
        self._program.configure(simplex_strategy=PRIMAL_SIMPLEX)  # The basis stays primal feasible.
        self.routes = self.routes.joined(routes.take(wanted))
        return len(wanted)

    def keep_routes(self, kept: Ints) -> None:
        self._program.delete_columns(self._first_route + np.setdiff1d(np.arange(self.routes.size), kept))
        self.routes = self.routes.take(np.sort(kept))

    def add_cuts(self, cuts: Cuts) -> None:
        self._program.add_rows(self._entries(cuts), cuts.floor, cuts.ceiling)
        self._program.configure(simplex_strategy=DUAL_SIMPLEX)
        self.rows = self.rows.with_cuts(cuts)

    def trials(self, cuts: Cuts, seconds: float) -> Floats:
        """The objective with each cut in turn and no new routes: estimates, not bounds."""
        return self._program.objectives_with(self._entries(cuts), cuts.floor, cuts.ceiling, seconds)

    def keep_cuts(self, kept: Ints) -> None:
        self._program.delete_rows(self.rows.first_cut + np.setdiff1d(np.arange(self.rows.cuts.size), kept))
        self.rows = self.rows.keeping_cuts(kept)

    def _entries(self, cuts: Cuts) -> Any:
        stand_in = sparse.csr_array(np.maximum(cuts.floor, 0)[:, None])
        return sparse.hstack(
            [self.rows.block_entries(cuts), stand_in, self.rows.cut_entries(cuts, self.routes)]
        )
