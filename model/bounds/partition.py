"""The last step: the best way to share the tasks among a complete list of routes."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import sparse

from clearway.instances.network import Floats, Ints
from clearway.model.bounds.block import rows_of
from clearway.model.bounds.listed_cuts import ListedCut, first_trip_cut, triple_cuts, walled_sets
from clearway.model.bounds.listing import Listing
from clearway.model.bounds.needs import Needs
from clearway.model.bounds.pricing import Check
from clearway.model.bounds.route_cuts import Mix, split_tasks, violated_cuts
from clearway.model.bounds.route_rows import Cuts, RouteRows
from clearway.model.bounds.sequencing import Trip, deadlocks, order
from clearway.model.highs import Program
from clearway.plans.board import Board
from clearway.plans.checker import check
from clearway.plans.numbered import NumberedPlan, to_plan

import os
_FEW_ROUTES = 300  # With no more than these, the MILP needs no help.
_MOST_MILP_ROUTES = int(os.environ.get("MM",15_000))
_BATCH = 400


class Partition:
    """Bounds the plans whose effort is at most `target`; all of their routes are in the listing.

    `assumed` is the access rule under which they were listed, and `actual` is the one that plans must keep.
    """

    def __init__(
        self, board: Board, rows: RouteRows, listing: Listing, target: float, assumed: Needs, actual: Needs
    ) -> None:
        self.board, self.rows, self.listing, self.target = board, rows, listing, target
        self.assumed, self.actual = assumed, actual
        self.block, self.entries = rows.block, rows.entries(listing.routes)
        self.cost = listing.routes.drives(rows.legs).lengths(rows.legs)
        self.visits = listing.routes.visits(board.network.task_count)
        self.bound = -math.inf
        self.solved = False
        """Whether `bound` is all that this listing can prove."""

    def rounds(self, duals: Floats, should_stop: Check) -> Iterator[float]:
        """Cut and discard routes while that pays, then solve the MILP. Yields a bound on the effort."""
        reduced, rng, stalls = self.cost - duals @ self.entries, np.random.default_rng(0), 0
        while self.bound < self.target and stalls < 3 and len(self.cost) > _FEW_ROUTES:
            before, size = self.bound, len(self.cost)
            if (relaxed := self._relax(reduced)) is None:
                return
            values, shares, reduced = relaxed
            yield self.bound
            cuts = self._separate(values, shares, rng) if self.bound < self.target else []
            for cut in cuts:
                self._add(cut)
            slow = self.bound - before < 0.03 * (self.target - self.bound) and len(self.cost) > 0.9 * size
            stalls = stalls + slow if cuts else 3
        if self.bound < self.target and len(self.cost) <= _MOST_MILP_ROUTES:
            yield from self._solve(should_stop)
        self.solved = self.solved or self.bound >= self.target

    def _relax(self, estimate: Floats) -> tuple[Floats, Floats, Floats] | None:
        """Solve the LP, bringing routes in as they are needed, and discard those that it rules out."""
        program, width = self.block.program(presolve="off"), self.block.width
        program.add_columns([100 * self.target + 1], matrix=self.rows.stand_in(self.block))
        entering, inside = np.argsort(estimate)[: 3 * _BATCH], np.zeros(0, np.int64)
        while len(entering):
            program.add_columns(self.cost[entering], matrix=self.entries[:, entering])
            inside = np.r_[inside, entering]
            solution = program.solve_lp(self.board.remaining)
            if solution.ending != "optimal":
                return None
            duals = self.block.signed(solution.duals)
            reduced = self.cost - duals @ self.entries
            entering = np.setdiff1d(np.flatnonzero(reduced < -1e-7), inside)
            entering = entering[np.argsort(reduced[entering])[:_BATCH]]
        self.board.count("rounds")
        bound = self.block.dual_bound(duals) + min(reduced.min(), 0) * self.board.network.task_count
        self._raise(bound)
        shares = np.zeros(len(self.cost))
        shares[inside] = solution.values[width + 1 :]
        kept = np.flatnonzero(reduced <= self.target - bound + 1e-6)
        slack = (duals == 0) & (np.arange(len(duals)) >= self.rows.block.height)
        self._keep(kept, np.flatnonzero(~slack))
        return solution.values[:width], shares[kept], reduced[kept]

    def _separate(self, values: Floats, shares: Floats, rng: np.random.Generator) -> list[ListedCut]:
        rows, routes = self.rows, self.listing.routes
        borders = violated_cuts(rows, Mix.of(values, routes, shares), rng)
        cuts = [
            ListedCut(rows.block_entries(borders), rows.cut_entries(borders, routes), borders.floor, borders.ceiling),
            triple_cuts(self.visits, shares),
        ]
        if self.assumed.blocking:
            anywhere = np.ones(self.board.network.site_count, np.bool_)
            for tasks in walled_sets(self.listing, self.visits, shares, min(1, self.board.remaining)):
                cuts.append(first_trip_cut(rows.siting, self.listing, self.visits, tasks, anywhere))
        return [cut for cut in cuts if cut.on_routes.shape[0]]

    def _solve(self, should_stop: Check) -> Iterator[float]:
        """Solve, cut off each solution that cannot be driven, and solve again."""
        while True:
            program, cuts = self.block.program(integer=True), list[ListedCut]()
            if len(self.cost):
                program.add_columns(self.cost, upper=1, matrix=self.entries, integer=True)
                if os.environ.get("PAR","1")=="1": self._add_parities(program)
            if os.environ.get("OPT"): program.configure(**eval(os.environ["OPT"]))
            solution = program.solve_mip(
                self.board.remaining,
                cutoff=self.target,
                should_stop=should_stop,
                on_solution=lambda values, cuts=cuts: cuts.extend(self._try(values)),  # type: ignore[misc]
            )
            self.board.count("nodes", solution.nodes)
            self._raise(solution.bound)
            last = [] if solution.values is None else self._try(solution.values)
            self.solved = solution.ending != "stopped" and not last
            yield self.bound
            if solution.ending == "stopped" or not last:
                return
            for cut in cuts or last:
                self._add(cut)

    def _add_parities(self, program: Program) -> None:
        """A whole variable for the pairs of legs at each node. Branching on those beats branching on routes."""
        legs = self.rows.legs
        nodes = Cuts.borders(legs.node == np.arange(legs.network.terminal_count)[:, None], 0)
        pairs, odd = -2 * sparse.eye_array(nodes.size), split_tasks(legs, nodes.points) % 2
        program.add_columns(np.zeros(nodes.size), integer=True)
        crossings = [self.rows.block_entries(nodes), self.rows.cut_entries(nodes, self.listing.routes)]
        program.add_rows(sparse.hstack([*crossings, pairs]), odd, odd)

    def _try(self, values: Floats) -> list[ListedCut]:
        """Offer a solution as a plan if it is one. If the assumed rule forbids it, return a cut that does."""
        siting = self.rows.siting
        chosen = np.flatnonzero(values[self.block.width :][: len(self.cost)] > 0.5)
        trips, depot = [self.listing.routes.trip(route) for route in chosen], int(values[siting.depot].argmax())
        ordering = order(self.actual, depot, trips)
        if ordering.trips is not None:
            self._offer(depot, ordering.trips, values)
            return []
        if found := deadlocks(self.assumed, depot, trips):
            return [first_trip_cut(siting, self.listing, self.visits, tasks, near) for tasks, near in found]
        if self.assumed.blocking and ordering.certain:
            together = sparse.csr_array(np.isin(np.arange(len(self.cost)), chosen)[None])
            return [ListedCut(rows_of(1, (0, siting.depot[depot], 1)), together, ceiling=len(chosen))]
        return []

    def _offer(self, depot: int, trips: list[Trip], values: Floats) -> None:
        siting, network = self.rows.siting, self.board.network
        stops = [(0, place) for _, places, site in trips for place in (*places, ~site)]
        plan = to_plan(network, NumberedPlan(depot, stops, siting.full_loads(values)))
        # The model is a relaxation: detours, HiGHS's tolerances or many ties can still make this illegal.
        verdict = check(network.instance, plan)
        if verdict.legal and len(verdict.received) <= network.max_sites:
            self.board.offer(plan, "route listing")

    def _raise(self, bound: float) -> None:
        self.bound = max(self.bound, min(bound, self.target))

    def _add(self, cut: ListedCut) -> None:
        self.block = self.block.with_rows(cut.on_block, cut.floor, cut.ceiling)
        self.entries = sparse.vstack([self.entries, sparse.csc_array(cut.on_routes, dtype=np.float64)], "csc")
        self.board.count("cuts", cut.on_routes.shape[0])

    def _keep(self, routes: Ints, rows: Ints) -> None:
        self.block, self.entries = self.block.keeping_rows(rows), self.entries[:, routes][rows]
        self.listing, self.cost, self.visits = self.listing.take(routes), self.cost[routes], self.visits[:, routes]
