"""The last step: the best way to share the tasks among the enumerated routes, by branch and cut."""

import math
from collections.abc import Generator, Iterator
from dataclasses import replace
from heapq import heappop, heappush
from itertools import count

import numpy as np

from ...core.network import Floats
from ..routes.cuts import WALL, Cuts
from ..routes.master import Columns, MasterSolution, Primal
from ..routes.prices import Prices
from ..routes.routes import Routes
from ..routes.rows import RouteRows
from ..separation.borders import border_cuts
from ..separation.branching import strong_branching
from ..separation.subset_rows import subset_row_cuts
from ..separation.walls import deadlocks, wall_cuts
from .integer_solutions import PlanMaker, is_integer
from .pool import Pool, PoolLp

_FIRST_ROUTES = 500
_TAILING_OFF = 0.03  # A round of cuts that closes less of the gap is not worth another.
_SUBSET_ROWS, _WALLS = 40, 30  # In one round.
_LARGEST_WALL = 20  # Stops.
_CANDIDATES = 8  # Of each kind, for strong branching.


class SetPartitioning:
    """Bounds the plans whose effort is at most `target`, given all their routes.

    If the best solution is no plan, `untracked` marks the roads that bar it and that the rows do not track.
    """

    def __init__(self, maker: PlanMaker, routes: Routes, target: float) -> None:
        self.maker, self.incumbent, self.routes, self.target = maker, maker.incumbent, routes, target
        self.untracked = np.zeros(maker.legs.network.task_count, np.bool_)
        self._rng = np.random.default_rng(0)

    def rounds(self, rows: RouteRows, duals: Floats) -> Iterator[float]:
        """Cut, discard routes and branch, best first, yielding bounds on the effort. The last is best."""
        rows, ranks = replace(rows, cuts=rows.cuts.with_full_memory()), count(0, -1)
        first = np.argsort(Prices(rows, duals).reduced_costs(self.routes), kind="stable")[:_FIRST_ROUTES]
        root = Pool(rows, np.arange(self.routes.size), Columns(self.routes.take(first)), first)
        # A pool that is solved stays in the queue, without its routes, for the sake of its bound.
        queue: list[tuple[float, int, Pool | None]] = [(0.0, next(ranks), root), (math.inf, 1, None)]
        while True:
            self.target = min(self.target, self.incumbent.cutoff * rows.legs.network.effort_divisor)
            bound, _, lowest = heappop(queue)
            yield min(bound, self.target)
            if lowest is None or bound >= self.target:
                return
            bound, halves = yield from self._refine(lowest, bound, queue[0][0], 3 if lowest is root else 1)
            for half in halves:
                heappush(queue, (bound, next(ranks), half))
            if not halves:
                heappush(queue, (bound, next(ranks), None))
            self.incumbent.count("nodes", len(halves))

    def _refine(
        self, pool: Pool, bound: float, others: float, patience: int
    ) -> Generator[float, None, tuple[float, list[Pool]]]:
        """A better bound for one pool, and the pools into which it splits, if any."""
        lp, last, size = PoolLp(self.routes, pool, 2 * self.target + 1), -math.inf, len(pool.members)
        while (solution := lp.solve(self.target, self.incumbent.remaining)) is not None:
            self.incumbent.count("rounds")
            bound, rows, primal = max(bound, lp.bound), lp.master.rows, solution.primal
            yield min(bound, others, self.target)
            is_slow = lp.bound - last < _TAILING_OFF * (self.target - lp.bound)
            patience -= is_slow and len(lp.members) > 0.8 * size
            last, size = lp.bound, len(lp.members)
            if is_integer(rows, primal):
                cuts = Cuts.joined(
                    [border_cuts(rows, primal, self._rng), deadlocks(rows, rows.ways, primal, self._rng)]
                )
                if (cuts.kind == WALL).all() and self.maker.offer(rows, primal):
                    return bound, []
                if cuts.size == 0:
                    return self._rule_out(lp, solution, bound)
            elif patience <= 0 or (cuts := self._cuts(rows, primal)).size == 0:
                return bound, self._split(lp, solution)
            if patience > 0:  # Dropping cuts on a plateau could go round in circles.
                is_paid = solution.duals[rows.first_cut :] != 0
                lp.master.keep_cuts(
                    np.flatnonzero(
                        is_paid | rows.cuts.is_branch | rows.cuts.newest_walls(len(self.untracked))
                    )
                )
            lp.master.add_cuts(cuts)
            self.incumbent.count("cuts", cuts.size)
        return max(bound, lp.bound), []

    def _cuts(self, rows: RouteRows, primal: Primal) -> Cuts:
        families = [
            border_cuts(rows, primal, self._rng),
            subset_row_cuts(rows, primal, _SUBSET_ROWS, limited=False),
        ]
        if rows.ways.tracked.any():
            families.append(wall_cuts(rows, rows.ways, primal, self._rng, _WALLS, _LARGEST_WALL))
        return Cuts.joined(families)

    def _split(self, lp: PoolLp, solution: MasterSolution) -> list[Pool]:
        rows = lp.master.rows
        if by_site := rows.split_on_site(solution.primal.values):
            return [lp.pool(side) for side in by_site]
        sides = strong_branching(lp.master, solution, self.target - lp.bound, _CANDIDATES)
        halves = [lp.pool(rows.with_cuts(side)) for side in sides]
        return halves or lp.split_on_fraction(solution.primal) or lp.split_on_route(solution)

    def _rule_out(self, lp: PoolLp, solution: MasterSolution, bound: float) -> tuple[float, list[Pool]]:
        """For an integer solution that no cut forbids, and that is no plan."""
        rows, primal = lp.master.rows, solution.primal
        if self.maker.has_no_order(rows, primal):
            halves = lp.split_on_route(solution) or lp.split_off_transfers(primal)
            return (bound if halves else math.inf), halves
        self.untracked |= deadlocks(rows, self.maker.real_ways, primal, self._rng).walled_tasks(rows.legs)
        return bound, []
