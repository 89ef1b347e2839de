"""The last step: the best way to share the tasks among a complete list of routes."""

import math
from collections.abc import Generator, Iterator
from heapq import heappop, heappush
from itertools import count

import numpy as np
from scipy import sparse

from ...core.highs import LEAN_MILP
from ...core.incumbent import Check, Incumbent
from ...core.network import Floats
from ...core.numbered_plan import NumberedPlan, to_plan
from ..column_generation.prerequisites import Prerequisites
from ..column_generation.rows import Cuts
from ..linear_model import rows_of
from .pool import Pool, Relaxed, relax
from .pool_cuts import ListedCut, first_trip_cuts
from .sequencing import Trip, deadlocks, order

_MILP_ROUTES = 300  # HiGHS finishes a pool this small sooner than more cuts and branches would.
_LARGEST_ENTRY = 1e9  # Beyond this, a row that holds the objective to the target is not worth its risk.
_SLOW = 0.04  # A round of cuts that closes less of the gap is not worth another.


class SetPartitioning:
    """Bounds the plans whose effort is at most `target`; all of their routes are in the pool.

    `assumed` is the access rule under which they were listed, and `actual` is the one that plans must keep.
    """

    def __init__(
        self,
        incumbent: Incumbent,
        target: float,
        assumed: Prerequisites,
        actual: Prerequisites,
        should_stop: Check,
    ) -> None:
        self.incumbent, self.assumed, self.actual, self._should_stop = incumbent, assumed, actual, should_stop
        self.target, self._penalty = target, 100 * target + 1
        self._rng = np.random.default_rng(0)

    def rounds(self, pool: Pool) -> Iterator[float]:
        """Cut, discard routes and branch, best first, yielding bounds on the effort. The last is best."""
        ranks = count(0, -1)
        # A pool that is solved stays in the queue, without its routes, for the sake of its bound.
        queue: list[tuple[float, int, Pool | None]] = [(0.0, 0, pool), (math.inf, 1, None)]
        while True:
            self.target = min(self.target, self.incumbent.cutoff * pool.rows.siting.network.effort_divisor)
            bound, _, lowest = heappop(queue)
            yield min(bound, self.target)
            if lowest is None or bound >= self.target:
                return
            bound, halves = yield from self._refine(lowest, bound, queue[0][0])
            for half in halves:
                heappush(queue, (bound, next(ranks), half))
            if not halves:
                heappush(queue, (bound, next(ranks), None))
            self.incumbent.count("nodes", len(halves))

    def _refine(
        self, pool: Pool, bound: float, others: float
    ) -> Generator[float, None, tuple[float, list[Pool]]]:
        """A better bound for one pool, and the pools into which it splits, if any."""
        patience, relaxed, last = 2, None, 0.0
        while pool.size > _MILP_ROUTES and patience:
            if (relaxed := relax(pool, self.target, self._penalty, self.incumbent.remaining)) is None:
                return bound, []
            self.incumbent.count("rounds")
            patience -= (
                relaxed.bound - last < _SLOW * min(self.target - relaxed.bound, 0.002 * relaxed.bound)
                and relaxed.pool.size > 0.8 * pool.size
            )
            pool, bound, last = relaxed.pool, max(bound, relaxed.bound), relaxed.bound
            if bound >= self.target:
                return bound, []
            yield min(bound, others)
            cuts = relaxed.cuts(self._rng) if patience else []
            self.incumbent.count("cuts", sum(cut.on_routes.shape[0] for cut in cuts))
            pool, patience = (pool.with_cuts(cuts), patience) if cuts else (pool, 0)
        if relaxed is not None and pool.size > _MILP_ROUTES:
            if halves := relaxed.branches(self._penalty, self.incumbent.remaining):
                return bound, halves
            if (against := self._whole(relaxed)) is not None:
                return bound, [pool.with_cuts(against, lasting=True)] if against else []
        solved, cuts = self._solve(pool)
        return max(bound, solved), [pool.with_cuts(cuts, lasting=True)] if cuts else []

    def _whole(self, relaxed: Relaxed) -> list[ListedCut] | None:
        """If the LP's solution is whole, then what trying it gives."""
        pool, values = relaxed.pool, np.r_[relaxed.values, relaxed.shares]
        integer = np.r_[pool.block.integer, np.ones(pool.size, np.bool_)]
        routes = relaxed.mix.routes
        complete = len(routes.places) == self.incumbent.network.task_count
        opened = relaxed.values[pool.rows.siting.opened[routes.site]] > 0.5
        if complete and opened.all() and abs(values - values.round())[integer].max() < 1e-7:
            return self._try(pool, values)
        return None

    def _solve(self, pool: Pool) -> tuple[float, list[ListedCut]]:
        """The MILP's bound and, if its best solution cannot be driven, cuts against those that it met."""
        block, opened = pool.block, pool.rows.siting.opened
        doubtful = opened[block.lower[opened] < 1]
        task, site = np.broadcast_arrays(np.arange(self.incumbent.network.task_count)[:, None], doubtful)
        linked = pool.with_cuts(
            [pool.listed(Cuts.links(len(pool.rows.legs.node), task.ravel(), site.ravel()))]
        )
        program = linked.block.program(integer=True, **LEAN_MILP)
        program.add_columns(pool.cost, upper=1, matrix=linked.entries, integer=True)
        if (costs := np.r_[block.cost, pool.cost]).max() < _LARGEST_ENTRY:
            program.add_rows(costs[None], upper=self.target - block.offset)
        met: list[ListedCut] = []
        solution = program.solve_mip(
            self.incumbent.remaining,
            cutoff=self.target,
            should_stop=self._should_stop,
            on_solution=lambda values: met.extend(self._try(pool, values)),
        )
        self.incumbent.count("nodes", solution.nodes)
        last = (
            self._try(pool, solution.values)
            if solution.ending == "optimal" and solution.values is not None
            else []
        )
        return solution.bound, last and (met or last)

    def _try(self, pool: Pool, values: Floats) -> list[ListedCut]:
        """Offer a solution as a plan if it is one. If the assumed rule forbids it, return cuts that do."""
        siting = pool.rows.siting
        chosen = values[pool.block.width :] > 0.5
        trips = [pool.listing.routes.trip(route) for route in np.flatnonzero(chosen).tolist()]
        depot = int(values[siting.depot].argmax())
        needs = pool.listing.needs[chosen]
        listed = {
            tuple(trip[1]): sum(1 << task for task in np.flatnonzero(need).tolist())
            for trip, need in zip(trips, needs, strict=True)
        }

        def as_listed(_: int, places: list[int], cleared: int) -> bool:
            return tuple(places) in listed and not listed[tuple(places)] & ~cleared

        # Tied paths cost the same, so any will do. Another detour would change the cost.
        ordering = order(as_listed if self.assumed.detours else self.actual.allow, depot, trips)
        if ordering.trips is not None:
            self._offer(depot, ordering.trips, siting.full_loads(values))
            return []
        stuck, near = deadlocks(self.incumbent.network, as_listed, depot, trips)
        if len(stuck):
            return [first_trip_cuts(siting, pool.listing, pool.visits, stuck, near)]
        if self.assumed.blocking and ordering.certain:
            with_depot = rows_of(1, (0, siting.depot[depot], 1))
            return [ListedCut(with_depot, sparse.csr_array(chosen[None]), ceiling=len(trips))]
        return []

    def _offer(self, depot: int, trips: list[Trip], full_loads: dict[tuple[int, int], int]) -> None:
        network = self.incumbent.network
        stops = [(0, place) for _, places, site in trips for place in (*places, ~site)]
        plan = to_plan(network, NumberedPlan(depot, stops, full_loads))
        self.incumbent.offer_if_legal(plan, "route listing")
