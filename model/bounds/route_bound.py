"""The route-based bound: column generation over ng-routes, with cuts."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from clearway.instances.network import Floats, Ints
from clearway.model.bounds.master import Master, MasterSolution
from clearway.model.bounds.pricing import Check, Labeller, Memory
from clearway.model.bounds.route_cuts import violated_cuts
from clearway.model.bounds.route_rows import Prices
from clearway.model.bounds.routes import Routes
from clearway.plans.board import Board

import os
_NEW_ROUTES = int(os.environ.get("NR",60))
_SMOOTHING = float(os.environ.get("SM",0.85))  # The weight of the best duals so far in those that are priced (Wentges).
_CONVERGED = 1e-8
_ROUGH = float(os.environ.get("RO",3e-4))  # While cuts are still coming, the LP need be solved no closer than this.
_TAIL_ROUNDS, _TAIL_GAIN = 4, 1e-4


class Priced(NamedTuple):
    """Duals, the bound on the effort that they prove (or would, had pricing been exact), and good routes."""

    duals: Floats
    bound: float
    routes: Routes


class RouteBound:
    """Column generation for one node of the tree. `best` is its best exactly priced duals, at any moment."""

    def __init__(
        self, board: Board, master: Master, labeller: Labeller, memory: Memory, duals: Floats, should_stop: Check
    ) -> None:
        self.board, self.master, self.labeller, self.memory = board, master, labeller, memory
        self.solution: MasterSolution | None = None
        self._should_stop = should_stop
        self._rng = np.random.default_rng(0)
        self.best = self._price(duals, exact=True)

    def rounds(self) -> Iterator[float]:
        """Generate routes, tighten, and repeat, yielding a valid bound on the effort after every step."""
        history: list[float] = []
        while True:
            yield from self._generate(_ROUGH)
            history.append(self.solution.objective if self.solution else math.inf)
            tailing = len(history) > _TAIL_ROUNDS and history[-1] < history[-1 - _TAIL_ROUNDS] * (1 + _TAIL_GAIN)
            if math.isinf(history[-1]) or tailing or not self._tighten():
                break
        yield from self._generate(_CONVERGED)

    def _generate(self, precision: float) -> Iterator[float]:
        """Add routes until the LP is within `precision` of the bound."""
        centre, exact = self.best, False
        while True:
            yield self.best.bound
            self.solution = solution = self.master.solve(self.board.remaining)
            self.board.count("rounds")
            if solution is None:
                return
            if solution.objective == math.inf:
                yield math.inf
                return
            self._drop_dear_routes(solution)
            for miss in range(1, 100):
                if solution.objective - self.best.bound <= precision * solution.objective:
                    return
                close = solution.objective - centre.bound <= precision * solution.objective
                if close and not exact:
                    exact, centre = True, self._price(centre.duals, exact=True)
                    self.best = max(self.best, centre, key=lambda priced: priced.bound)
                    self.master.add_routes(centre.routes, solution.duals)
                weight = max(1 - miss * (1 - _SMOOTHING) * miss, 0)
                priced = self._price(weight * centre.duals + (1 - weight) * solution.duals, exact)
                centre = max(centre, priced, key=lambda priced: priced.bound)
                if exact:
                    self.best = max(self.best, priced, key=lambda priced: priced.bound)
                if added := self.master.add_routes(priced.routes, solution.duals):
                    self.board.count("columns", added)
                    break
                if weight == 0 and exact:
                    yield self.best.bound
                    return

    def _tighten(self) -> bool:
        """Add violated cuts, and forbid the cycles of the routes in use. Says whether anything changed."""
        assert self.solution is not None
        master, mix = self.master, self.solution.mix
        cuts = violated_cuts(master.rows, mix, self._rng)
        paths = [[place // 2 for place in mix.routes.trip(route)[1]] for route in np.argsort(-mix.shares).tolist()]
        grown = [self.memory.forbid_cycles(path) for path in paths]
        if any(grown):
            master.keep_routes(self.memory.allows(master.routes))
        first = master.rows.first_cut
        priced = (self.solution.duals[first:] != 0) | (abs(self.best.duals[first:]) > 1e-3) | master.rows.cuts.branches
        kept = np.flatnonzero(priced)
        duals = np.r_[self.best.duals[:first], self.best.duals[first + kept], np.zeros(cuts.size)]
        master.keep_cuts(kept)
        master.add_cuts(cuts)
        self.board.count("cuts", cuts.size)
        self.best = self._price(duals, exact=True)
        return cuts.size > 0 or any(grown)

    def _drop_dear_routes(self, solution: MasterSolution) -> None:
        room = 4 * self.master.rows.legs.network.task_count + 300
        if self.master.routes.size > 1.5 * room:
            order = np.argsort(solution.reduced_costs)
            self.master.keep_routes(order[: max(room, int((solution.reduced_costs < 1e-6).sum()))])

    def _price(self, duals: Floats, exact: bool) -> Priced:
        """Any plan's effort is at least the dual bound plus its routes' reduced costs.

        Those add up to no less than the least one for each task, and no less than the least one for each
        unit of weight, since a plan's routes share out both.
        """
        rows, weights = self.master.rows, self.labeller.weights
        prices, first = rows.prices(duals), rows.legs.task_points
        origin, least, least_rate = prices.leg[first:, :first].argmin(axis=0), 0.0, 0.0
        between = prices.leg[np.arange(first) ^ 1, :first].T
        found: dict[float, tuple[int, list[int], int]] = {}
        for sites in _alike_sites(prices):
            prize, hauls = prices.task[sites[0]].repeat(2), prices.leg[np.arange(first) ^ 1][:, first + sites]
            start, into = prices.leg[first:, :first].min(axis=0) + prize, np.ascontiguousarray(between + prize[:, None])
            labels = self.labeller.label(start, into, self.memory, exact=exact, should_stop=self._should_stop)
            reduced = labels.cost + hauls.min(axis=1)[labels.place]
            least = min(least, reduced.min(initial=0))
            least_rate = min(least_rate, (reduced / labels.weight).min(initial=0))
            cheapest = np.full(first, math.inf)
            np.minimum.at(cheapest, labels.place, reduced)
            good = np.flatnonzero(reduced == cheapest[labels.place])
            for label in good[np.argsort(reduced[good])][: 2 * _NEW_ROUTES].tolist():
                path = labels.path(label)
                # Routes of one reduced cost are nearly always one column, driven in different ways.
                found[round(reduced[label], 9)] = origin[path[0]], path, sites[hauls[path[-1]].argmin()]
        shortfall = max(least * len(weights.task), least_rate * weights.task.sum())
        trips = [found[cost] for cost in sorted(found)[:_NEW_ROUTES] if cost < math.inf]
        return Priced(duals, rows.block.dual_bound(duals) + float(shortfall), Routes.of(trips))


def _alike_sites(prices: Prices) -> list[Ints]:
    """The sites at which routes may end, grouped so that one labelling serves a group."""
    groups: dict[bytes, list[int]] = {}
    for site in prices.end_sites.tolist():
        groups.setdefault(prices.task[site].tobytes(), []).append(site)
    return [np.array(sites) for sites in groups.values()]
