"""The master LP: the rows, and the routes found so far."""

import math
from typing import NamedTuple, Self

import numpy as np

from ...core.highs import BASIC, DUAL_SIMPLEX, PRIMAL_SIMPLEX, Basis
from ...core.network import Floats, Ints
from .cuts import Cuts
from .routes import Routes
from .rows import RouteRows
from .tableau import Variables, gains

USED = 1e-7  # A smaller share of a column is round-off.


class Primal(NamedTuple):
    """A solution of the master LP: the block's values, and the routes in use with their shares."""

    values: Floats
    routes: Routes
    shares: Floats

    @classmethod
    def of(cls, values: Floats, routes: Routes, shares: Floats) -> Self:
        used = np.flatnonzero(shares > USED)
        return cls(values, routes.take(used), shares[used])

    def depot(self, rows: RouteRows) -> int:
        """The candidate with the largest share."""
        return int(self.values[rows.siting.depot].argmax())

    def transfers(self, rows: RouteRows) -> Floats:
        return self.values[rows.siting.block.width :]

    def vehicles(self, rows: RouteRows) -> float:
        return float(self.transfers(rows)[rows.transfers.load < 0].sum())

    def activity(self, rows: RouteRows, cuts: Cuts) -> Floats:
        """What the solution puts into each of `cuts`."""
        by_block = (rows.block_entries(cuts) * self.values).sum(axis=1)
        return np.asarray(by_block + (rows.cut_entries(cuts, self.routes) * self.shares).sum(axis=1))

    def violation(self, rows: RouteRows, cuts: Cuts) -> Floats:
        activity = self.activity(rows, cuts)
        return np.maximum(cuts.floor - activity, activity - cuts.ceiling)

    def flow(self, rows: RouteRows) -> tuple[Ints, Floats]:
        """The pairs of points that legs join, and how often."""
        trips, others, size = self.routes.drives(rows.legs), rows.transfer_drives, rows.legs.point_count
        ends = np.sort(np.c_[np.r_[trips.tail, others.tail], np.r_[trips.head, others.head]], axis=1)
        pairs, which = np.unique(ends[:, 0] * size + ends[:, 1], return_inverse=True)
        drives = np.bincount(which, np.r_[self.shares[trips.owner], self.transfers(rows)])
        used = drives > USED
        return np.stack(np.divmod(pairs[used], size), axis=1), drives[used].astype(np.float64)


class MasterSolution(NamedTuple):
    """`shares` and `reduced_costs` are by route. Unless it `is_complete`, artificial columns are in use."""

    objective: float
    duals: Floats
    primal: Primal
    shares: Floats
    reduced_costs: Floats
    is_complete: bool

    def keeping_routes(self, kept: Ints) -> Self:
        return self._replace(shares=self.shares[kept], reduced_costs=self.reduced_costs[kept])


class Columns(NamedTuple):
    """A master's routes and basis, from which a master with more rows can start."""

    routes: Routes
    basis: Basis | None = None

    def take(self, kept: Ints) -> "Columns":
        if self.basis is None:
            return Columns(self.routes.take(kept))
        others = len(self.basis.columns) - self.routes.size
        columns = self.basis.columns[np.append(np.arange(others), others + kept)]
        return Columns(self.routes.take(kept), self.basis._replace(columns=columns))


class Master:
    """The LP's columns are the block's, then the artificial ones, then a pull for each task, then the routes.

    Artificial columns fill whatever the routes cannot, at a `penalty`. So the LP is infeasible only if no
    further routes could help. The penalty limits the duals, never the truth of a bound made from them.
    Pulls are fixed at zero, unless they are to `pull` the duals.
    """

    def __init__(self, rows: RouteRows, start: Columns, penalty: float) -> None:
        self.rows, self.routes, self.penalty = rows, Routes.of([]), penalty
        self._program = rows.block.program(presolve="off")
        artificials = rows.artificials()
        self._artificial = self._program.add_columns(
            np.full(artificials.shape[1], penalty), matrix=artificials
        )
        pulls = _pull_columns(rows)
        self._pull_costs = np.zeros(pulls.shape[1])
        self._pulls = self._program.add_columns(self._pull_costs, upper=0.0, matrix=pulls)
        self._first_route, self._strength = self._pulls.stop, 0.0
        self.add_routes(start.routes)
        self._program.configure(simplex_strategy=DUAL_SIMPLEX)
        if start.basis is not None:
            self._program.set_basis(start.basis)

    @property
    def columns(self) -> Columns:
        return Columns(self.routes, self._program.basis())

    def solve(self, seconds: float) -> MasterSolution | None:
        """None if time ran out. An objective of infinity says that the block's columns have no solution."""
        solution, width = self._program.solve_lp(seconds), self.rows.block.width
        if solution.ending == "stopped":
            return None
        shares, reduced = solution.values[self._first_route :], solution.reduced_costs[self._first_route :]
        objective = solution.objective if solution.ending == "optimal" else math.inf
        primal = Primal.of(solution.values[:width], self.routes, shares)
        duals = self.rows.block.signed(solution.duals)
        is_complete = bool(solution.values[self._artificial].max() <= USED)
        return MasterSolution(objective, duals, primal, shares, reduced, is_complete)

    def pull(self, duals: Floats, strength: float) -> None:
        """Draw the tasks' duals towards these, by letting each task be bought or sold at its dual.

        At most about `strength` of a task can be (du Merle, Villeneuve, Desrosiers and Hansen). Until that is
        0 again, a solution only nearly meets the rows.
        """
        self._pull_costs = duals[self.rows.layout.cleared]
        self._program.set_costs(self._pulls, self._pull_costs)
        if strength != self._strength:
            most = strength * np.random.default_rng(0).uniform(0.5, 1.5, len(self._pulls))  # Breaks ties.
            self._program.set_bounds(self._pulls, -most, most)
            self._program.configure(simplex_strategy=DUAL_SIMPLEX)
            self._strength = strength

    def raise_penalty(self) -> None:
        self.penalty *= 10
        self._program.set_costs(self._artificial, self.penalty)

    def add_routes(self, routes: Routes, duals: Floats | None = None) -> int:
        """Add routes, or only those that would improve on `duals`. Returns how many."""
        if routes.size == 0:
            return 0
        cost, entries = routes.cost(self.rows.legs), self.rows.entries(routes)
        if duals is not None:
            wanted = np.flatnonzero(cost - np.einsum("i,ij->j", duals, entries) < -1e-6)
            routes, cost, entries = routes.take(wanted), cost[wanted], entries[:, wanted]
        self._program.add_columns(cost, matrix=entries)
        self._program.configure(simplex_strategy=PRIMAL_SIMPLEX)  # The basis stays primal feasible.
        self.routes = self.routes.joined(routes)
        return routes.size

    def keep_routes(self, kept: Ints) -> None:
        """`kept` is in order."""
        self._program.delete_columns(self._first_route + np.setdiff1d(np.arange(self.routes.size), kept))
        self.routes = self.routes.take(kept)

    def add_cuts(self, cuts: Cuts) -> None:
        self._program.add_rows(self._entries(cuts), cuts.floor, cuts.ceiling)
        self._program.configure(simplex_strategy=DUAL_SIMPLEX)
        self.rows = self.rows.with_cuts(cuts)

    def gains(self, cuts: Cuts, solution: MasterSolution, enough: float) -> Floats:
        """What each cut in turn would add to the objective, with no new routes: estimates, not bounds."""
        block, basis, routes = self.rows.block, self._program.basis(), self.routes
        assert basis is not None
        is_tight = basis.rows != BASIC
        is_tight[: self.rows.first_cut] = True
        is_tight[self.rows.first_cut :] |= self.rows.cuts.is_branch
        own = np.c_[
            block.matrix.toarray(),
            self.rows.artificials(),
            _pull_columns(self.rows),
            self.rows.entries(routes),
        ]
        matrix = np.vstack([own[is_tight], self._entries(cuts)])
        unused = np.zeros(self._first_route - block.width)
        values = np.r_[solution.primal.values, unused, solution.shares]
        zeros = np.zeros(len(values) - block.width)
        upper = zeros + math.inf
        upper[len(self._artificial) : len(unused)] = 0
        variables = Variables(
            np.r_[values, (matrix * values).sum(axis=1)],
            np.r_[block.lower, zeros, block.floor[is_tight], cuts.floor],
            np.r_[block.upper, upper, block.ceiling[is_tight], cuts.ceiling],
            np.r_[basis.columns == BASIC, basis.rows[is_tight] == BASIC, np.ones(cuts.size, np.bool_)],
        )
        cost = np.r_[
            block.cost, [self.penalty] * len(self._artificial), self._pull_costs, routes.cost(self.rows.legs)
        ]
        return gains(matrix, cost, variables, cuts.size, enough)

    def keep_cuts(self, kept: Ints) -> None:
        self._program.delete_rows(self.rows.first_cut + np.setdiff1d(np.arange(self.rows.cuts.size), kept))
        self.rows = self.rows.keeping_cuts(kept)

    def _entries(self, cuts: Cuts) -> Floats:
        artificial = np.zeros((cuts.size, self._first_route - self.rows.block.width))
        artificial[:, 0] = np.maximum(cuts.floor, 0)
        rows = self.rows
        return np.hstack([rows.block_entries(cuts), artificial, rows.cut_entries(cuts, self.routes)])


def _pull_columns(rows: RouteRows) -> Floats:
    return np.asarray(np.arange(rows.block.height)[:, None] == rows.layout.cleared, np.float64)
