"""The last step: the best way to share the tasks among a complete list of routes, by branch and cut."""

import math
from collections.abc import Generator, Iterator
from dataclasses import replace
from heapq import heappop, heappush
from itertools import count

import numpy as np

from ...core.network import Floats
from ..routes.cuts import WALL, Cuts
from ..routes.master import Columns, MasterSolution, Mix
from ..routes.prices import Prices
from ..routes.routes import Routes
from ..routes.rows import RouteRows
from ..separation.borders import border_cuts
from ..separation.branching import best_split
from ..separation.subset_rows import subset_row_cuts
from ..separation.walls import deadlocks, wall_cuts
from .pool import Pool, PoolLp
from .whole_solutions import PlanMaker, is_whole

_FIRST_ROUTES = 500
_SLOW = 0.03  # A round of cuts that closes less of the gap is not worth another.
_SUBSET_ROWS, _WALLS, _LARGEST_WALL = 40, 30, 20
_TRIALS = 8


class SetPartitioning:
    """Bounds the plans whose effort is at most `target`, given all their routes.

    If the best solution is no plan, because it crosses roads that the rows do not mind, those are `unminded`.
    """

    def __init__(self, maker: PlanMaker, routes: Routes, target: float) -> None:
        self.maker, self.incumbent, self.routes, self.target = maker, maker.incumbent, routes, target
        self.unminded = np.zeros(maker.legs.network.task_count, np.bool_)
        self._rng = np.random.default_rng(0)

    def rounds(self, rows: RouteRows, duals: Floats) -> Iterator[float]:
        """Cut, discard routes and branch, best first, yielding bounds on the effort. The last is best."""
        rows, ranks = replace(rows, cuts=rows.cuts.with_full_memory()), count(0, -1)
        first = np.argsort(Prices(rows, duals).reduced_costs(self.routes), kind="stable")[:_FIRST_ROUTES]
        whole = Pool(rows, np.arange(self.routes.size), Columns(self.routes.take(first)), first)
        # A pool that is solved stays in the queue, without its routes, for the sake of its bound.
        queue: list[tuple[float, int, Pool | None]] = [(0.0, next(ranks), whole), (math.inf, 1, None)]
        while True:
            self.target = min(self.target, self.incumbent.cutoff * rows.legs.network.effort_divisor)
            bound, _, lowest = heappop(queue)
            yield min(bound, self.target)
            if lowest is None or bound >= self.target:
                return
            bound, halves = yield from self._refine(lowest, bound, queue[0][0], 3 if lowest is whole else 1)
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
            bound, rows, mix = max(bound, lp.bound), lp.master.rows, solution.mix
            yield min(bound, others, self.target)
            patience -= lp.bound - last < _SLOW * (self.target - lp.bound) and len(lp.members) > 0.8 * size
            last, size = lp.bound, len(lp.members)
            if is_whole(rows, mix):
                cuts = Cuts.joined(
                    [border_cuts(rows, mix, self._rng), deadlocks(rows, rows.ways, mix, self._rng)]
                )
                if (cuts.kind == WALL).all() and self.maker.offer(rows, mix):
                    return bound, []
                if cuts.size == 0:
                    return self._rule_out(lp, solution, bound)
            elif patience <= 0 or (cuts := self._cuts(rows, mix)).size == 0:
                return bound, self._split(lp, solution)
            if patience > 0:  # Dropping cuts on a plateau could go round in circles.
                is_paid = solution.duals[rows.first_cut :] != 0
                lp.master.keep_cuts(
                    np.flatnonzero(is_paid | rows.cuts.is_branch | rows.cuts.newest_walls(len(self.unminded)))
                )
            lp.master.add_cuts(cuts)
            self.incumbent.count("cuts", cuts.size)
        return max(bound, lp.bound), []

    def _cuts(self, rows: RouteRows, mix: Mix) -> Cuts:
        families = [
            border_cuts(rows, mix, self._rng),
            subset_row_cuts(rows, mix, _SUBSET_ROWS, limited=False),
        ]
        if rows.ways.minded.any():
            families.append(wall_cuts(rows, rows.ways, mix, self._rng, _WALLS, _LARGEST_WALL))
        return Cuts.joined(families)

    def _split(self, lp: PoolLp, solution: MasterSolution) -> list[Pool]:
        rows, siting = lp.master.rows, lp.master.rows.siting
        if (column := siting.undecided(rows.block, solution.mix.values)) is not None:
            return [
                lp.pool(replace(rows, block=siting.decided(rows.block, column, value))) for value in (0, 1)
            ]
        sides = best_split(lp.master, solution, self.target - lp.bound, _TRIALS, pairs=True)
        halves = [lp.pool(rows.with_cuts(side)) for side in sides]
        return halves or lp.split_on_fraction(solution.mix) or lp.split_on_route(solution)

    def _rule_out(self, lp: PoolLp, solution: MasterSolution, bound: float) -> tuple[float, list[Pool]]:
        """For a whole solution that no cut forbids, and that is no plan."""
        rows, mix = lp.master.rows, solution.mix
        if self.maker.has_no_order(rows, mix):
            halves = lp.split_on_route(solution) or lp.split_off_transfers(mix)
            return (bound if halves else math.inf), halves
        self.unminded |= deadlocks(rows, self.maker.real_ways, mix, self._rng).walled_tasks(rows.legs)
        return bound, []
