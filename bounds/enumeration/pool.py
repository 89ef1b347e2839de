"""A pool of enumerated routes under a set of rows: its LP, and the ways to branch on it."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.network import Floats, Ints
from ..routes.master import Columns, Master, MasterSolution, Primal
from ..routes.prices import Prices
from ..routes.routes import Routes
from ..routes.rows import RouteRows
from .integer_solutions import INTEGRALITY

_BATCH = 150  # Routes that enter the LP at once.


class Pool(NamedTuple):
    """The `members` of the enumerated routes that are still in play, and those that `start` the LP."""

    rows: RouteRows
    members: Ints
    start: Columns
    starters: Ints


class PoolLp:
    """Routes enter the LP as they are needed, and leave the pool once they cannot be part of a good plan."""

    def __init__(self, enumerated: Routes, pool: Pool, penalty: float) -> None:
        self.master = Master(pool.rows, pool.start, penalty)
        self.members, self._routes = pool.members, enumerated.take(pool.members)
        self._inside = pool.starters  # The member that each route of the LP is.
        self.bound = -math.inf

    def solve(self, target: float, seconds: float) -> MasterSolution | None:
        """None if time ran out, or if the `bound` has reached the target."""
        master, tasks = self.master, self.master.rows.legs.network.task_count
        while (solution := master.solve(seconds)) is not None and solution.objective < math.inf:
            reduced = Prices(master.rows, solution.duals).reduced_costs(self._routes)
            bound = master.rows.block.dual_bound(solution.duals) + reduced.min(initial=0) * tasks
            self.bound = max(self.bound, bound)
            if self.bound >= target:
                return None
            entering = np.flatnonzero(reduced < -1e-7)
            entering = entering[~np.isin(self.members[entering], self._inside)]
            if len(entering):
                entering = entering[np.argsort(reduced[entering], kind="stable")[:_BATCH]]
                master.add_routes(self._routes.take(entering))
                self._inside = np.append(self._inside, self.members[entering])
            elif solution.is_complete:
                return self._shrink(solution, reduced, target - bound + 1e-6)
            else:
                master.raise_penalty()
        self.bound = self.bound if solution is None else math.inf
        return None

    def pool(self, rows: RouteRows | None = None, members: Ints | None = None) -> Pool:
        """The pool as it is now, or with other rows or fewer members."""
        rows = rows or self.master.rows
        members = self.members[rows.usable(self._routes)] if members is None else members
        kept = np.flatnonzero(np.isin(self._inside, members))
        return Pool(rows, members, self.master.columns.take(kept), self._inside[kept])

    def split_on_column(self, column: int, value: float) -> list[Pool]:
        """A column of the block is at most `value`, or else more."""
        rows = self.master.rows
        sides = rows.block.bounding(column, upper=value), rows.block.bounding(column, lower=value + 1)
        return [self.pool(replace(rows, block=block)) for block in sides]

    def split_on_fraction(self, primal: Primal) -> list[Pool]:
        """On the block's most fractional integer column, if any."""
        fraction = abs(primal.values - primal.values.round()) * self.master.rows.block.integer
        column = int(fraction.argmax())
        return (
            self.split_on_column(column, math.floor(primal.values[column]))
            if fraction[column] >= INTEGRALITY
            else []
        )

    def split_on_route(self, solution: MasterSolution) -> list[Pool]:
        """A route in use is left out, or else all that share a task with it are. Nothing if none does."""
        for at in np.argsort(
            abs(solution.shares - 0.5) + (solution.shares < INTEGRALITY), kind="stable"
        ).tolist():
            if solution.shares[at] < INTEGRALITY:
                break
            is_other = self.members != self._inside[at]
            tasks = self.master.routes.take(np.array([at])).places // 2
            is_rival = is_other & (self._routes.count_of(tasks) > 0)
            if is_rival.any():
                return [self.pool(members=self.members[kept]) for kept in (is_other, ~is_rival)]
        return []

    def split_off_transfers(self, primal: Primal) -> list[Pool]:
        """One step towards fixing the depot and the transfers at their values. Nothing once they are."""
        rows, values = self.master.rows, primal.values.round()
        for column in (*rows.siting.depot.tolist(), *range(rows.siting.block.width, rows.block.width)):
            if values[column] > rows.block.lower[column]:
                return self.split_on_column(column, values[column] - 1)
        # Every driven load is now placed, so only one more drive home could be added.
        is_home = (rows.transfers.load < 0) & (rows.transfers.site == primal.depot(rows))
        has_spare_vehicle = round(primal.vehicles(rows)) < rows.max_vehicles
        for column in (rows.siting.block.width + np.flatnonzero(is_home & has_spare_vehicle)).tolist():
            if values[column] < rows.block.upper[column]:
                return self.split_on_column(column, values[column])
        return []

    def _shrink(self, solution: MasterSolution, reduced: Floats, gap: float) -> MasterSolution:
        """Discard the routes beyond the gap, and take the dearest of the rest out of the LP."""
        master, basic = self.master, self._inside[solution.reduced_costs < 1e-6]  # Or HiGHS loses its basis.
        kept = np.flatnonzero((reduced <= gap) | np.isin(self.members, basic))
        if len(kept) < len(self.members):
            self.members, self._routes = self.members[kept], self._routes.take(kept)
        room = 2 * master.rows.legs.network.task_count + 200
        dearest = np.sort(solution.reduced_costs)[:room][-1:].max(initial=0)
        inside = np.flatnonzero(
            np.isin(self._inside, self.members) & (solution.reduced_costs <= dearest + 1e-6)
        )
        master.keep_routes(inside)
        self._inside = self._inside[inside]
        return solution.keeping_routes(inside)
