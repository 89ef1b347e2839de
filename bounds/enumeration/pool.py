"""A complete list of routes under a growing set of rows: its LP, its cuts and its branches."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np
from scipy import sparse

from ...core.network import Floats, Ints
from ..column_generation.branching import branches
from ..column_generation.rows import Cuts, RouteRows
from ..column_generation.separation import Mix, violated_cuts
from ..column_generation.walls import walled_sets
from ..linear_model import LinearModel
from .enumerator import Enumeration
from .pool_cuts import ListedCut, first_trip_cuts, triple_cuts

_BATCH = 300  # Routes that enter the LP at once.


@dataclass(frozen=True)
class Pool:
    """`block` is that of `rows` with more rows below, and `entries` is what the routes put into them all.

    `estimate` orders the routes by promise. `lasting` marks the rows that stay even when they are slack.
    """

    rows: RouteRows
    block: LinearModel
    listing: Enumeration
    entries: Any
    estimate: Floats
    lasting: Any

    @classmethod
    def of(cls, rows: RouteRows, listing: Enumeration, duals: Floats) -> Self:
        entries = rows.entries(listing.routes)
        lasting = np.r_[np.ones(rows.first_cut, np.bool_), rows.cuts.branches]
        return cls(rows, rows.block, listing, entries, listing.length - duals @ entries, lasting)

    @property
    def cost(self) -> Floats:
        return self.listing.length

    @property
    def size(self) -> int:
        return len(self.cost)

    @property
    def visits(self) -> Any:
        return self.listing.routes.visits(self.rows.legs.network.task_count)

    def listed(self, cuts: Cuts) -> ListedCut:
        on_routes = self.rows.cut_entries(cuts, self.listing.routes)
        return ListedCut(self.rows.block_entries(cuts), on_routes, cuts.floor, cuts.ceiling)

    def with_cuts(self, cuts: list[ListedCut], *, lasting: bool = False) -> Self:
        block = self.block
        for cut in cuts:
            block = block.with_rows(cut.on_block, cut.floor, cut.ceiling)
        parts = [self.entries, *(sparse.csc_array(cut.on_routes, dtype=np.float64) for cut in cuts)]
        marks = np.r_[self.lasting, np.full(block.height - self.block.height, lasting)]
        return replace(self, block=block, entries=sparse.vstack(parts, format="csc"), lasting=marks)

    def keeping(self, routes: Ints, rows: Ints) -> Self:
        return replace(
            self,
            block=self.block.keeping_rows(rows),
            listing=self.listing.take(routes),
            entries=self.entries[:, routes][rows],
            estimate=self.estimate[routes],
            lasting=self.lasting[rows],
        )


class Relaxed(NamedTuple):
    """A pool's LP solution and bound. `pool` has lost its slack cuts and the routes that are too dear."""

    pool: Pool
    bound: float
    values: Floats
    shares: Floats

    @property
    def mix(self) -> Mix:
        return Mix.of(self.values, self.pool.listing.routes, self.shares)

    def cuts(self, rng: np.random.Generator) -> list[ListedCut]:
        pool, visits = self.pool, self.pool.visits
        cuts = [pool.listed(violated_cuts(pool.rows, self.mix, rng)), triple_cuts(visits, self.shares)]
        if pool.listing.needs.any():
            anywhere = np.ones(pool.rows.legs.network.site_count, np.bool_)
            sets = walled_sets(pool.listing.needs, visits, self.shares, rng)
            cuts.append(first_trip_cuts(pool.rows.siting, pool.listing, visits, sets, anywhere))
        return [cut for cut in cuts if cut.on_routes.shape[0]]

    def branches(self, penalty: float, seconds: float) -> list[Pool]:
        """The two halves of the pool's solutions, or nothing if the LP's sites and borders are all whole."""
        pool, siting = self.pool, self.pool.rows.siting
        if (column := siting.undecided(pool.block, self.values)) is not None:
            return [replace(pool, block=siting.decided(pool.block, column, value)) for value in (0, 1)]
        inside = np.union1d(np.flatnonzero(self.shares), np.argsort(pool.estimate)[: 2 * _BATCH])
        lp = _Lp(pool.keeping(inside, np.arange(pool.block.height)), penalty)
        lp.admit(np.arange(len(inside)))
        base = lp.program.solve_lp(seconds).objective
        sides = branches(pool.rows, self.mix, lambda tried: lp.trials(tried, seconds) - base)
        return [pool.with_cuts([pool.listed(side)], lasting=True) for side in sides]


def relax(pool: Pool, target: float, penalty: float, seconds: float) -> Relaxed | None:
    """Solve the LP, bringing routes in as they are needed, and discard those that cannot meet `target`."""
    lp = _Lp(pool, penalty)
    entering, inside = np.argsort(pool.estimate)[: 2 * _BATCH], np.zeros(0, np.int64)
    while True:
        lp.admit(entering)
        inside = np.r_[inside, entering]
        solution = lp.program.solve_lp(seconds)
        if solution.ending != "optimal":
            return (
                Relaxed(pool, math.inf, pool.block.lower, pool.cost)
                if solution.ending == "infeasible"
                else None
            )
        duals = pool.block.signed(solution.duals)
        reduced = pool.cost - duals @ pool.entries
        entering = np.setdiff1d(np.flatnonzero(reduced < -1e-7), inside)
        if len(entering) == 0:
            break
        entering = entering[np.argsort(reduced[entering])[:_BATCH]]
    bound = pool.block.dual_bound(duals) + reduced.min(initial=0) * pool.rows.legs.network.task_count
    shares = np.zeros(pool.size)
    shares[inside] = solution.values[pool.block.width + 1 :]
    kept = np.flatnonzero(reduced <= target - bound + 1e-6)
    smaller = replace(pool, estimate=reduced - shares).keeping(
        kept, np.flatnonzero(pool.lasting | (duals != 0))
    )
    return Relaxed(smaller, bound, solution.values[: pool.block.width], shares[kept])


class _Lp:
    """The pool's LP over the routes admitted so far, with a stand-in as in the master."""

    def __init__(self, pool: Pool, penalty: float) -> None:
        self.pool, self.program = pool, pool.block.program(presolve="off")
        self.program.add_columns([penalty], matrix=pool.rows.stand_in(pool.block))

    def admit(self, routes: Ints) -> None:
        self.program.add_columns(self.pool.cost[routes], matrix=self.pool.entries[:, routes])

    def trials(self, sides: Cuts, seconds: float) -> Floats:
        """The objective with each row in turn, once every route is admitted."""
        cut = self.pool.listed(sides)
        rows = sparse.hstack([cut.on_block, sparse.csr_array(sides.floor[:, None]), cut.on_routes])
        return self.program.objectives_with(rows, sides.floor, sides.ceiling, seconds)
