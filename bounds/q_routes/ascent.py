"""The bound: prizes for the tasks under which no q-route makes a profit.

A plan's trips share out the tasks, and each trip's reduced cost is at least its tasks' weights times their
rates. So any prizes prove their sum plus those products (Baldacci, Christofides and Mingozzi).

An LP with thousands of rows would be too slow. Instead each route of a pool is taken as often as
`exp(-reduced cost / temperature)`, and the prizes move until every task is taken once.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy import sparse

from ...core.network import Floats, Network
from ..column_generation.labeller import Weights
from ..linear_model import LinearModel
from ..road_cuts.links import Links
from ..siting import Siting
from .pricing import PricedRoutes, QRoutePricer

LEAST_TASKS = 200  # With fewer, column generation soon proves more.
_MOST_TASKS_A_TRIP = 16  # On longer trips a q-route repeats so many tasks that road cuts prove more.
_MOST_CELLS = 4_000_000  # Nodes times weights. Each takes 24 bytes, or twice that with one-way roads.
_HOT, _COLD, _COOLING = 0.015, 5e-4, 0.8  # Temperatures are shares of the mean cost of a trip.
_GOOD_GAIN = 0.05  # Of the temperature, for each trip. A round that gains so much does not cool.
_STEPS, _MOMENTUM, _LONGEST_STEP = 20, 0.7, 0.7
_ROUTES_A_TASK = 8


def suits_q_routes(network: Network) -> bool:
    return LEAST_TASKS <= network.task_count <= _MOST_TASKS_A_TRIP * network.demand.sum() / network.capacity


def q_route_bounds(siting: Siting, links: Links, choices: LinearModel) -> Iterator[float]:
    """Bounds on the effort, as if all sites that `choices` leave possible were open, with room to spare.

    The drive home and a vehicle's first leg together lead from a site that takes debris, so all trips do.
    """
    network = siting.network
    sites = np.flatnonzero((choices.upper[siting.opened] > 0) & (network.site_limit > 0))
    weights = Weights.of(network, _MOST_CELLS // links.node_count)
    cheapest = choices.program().solve_lp()
    if (
        len(sites) == 0
        or weights.capacity * links.node_count > 2 * _MOST_CELLS
        or cheapest.ending != "optimal"
    ):
        return
    pricer = QRoutePricer(network, links, sites, weights)
    loads = float(network.driven_loads @ pricer.round_trip[links.task_ends].min(axis=1))
    rest = choices.dual_bound(choices.signed(cheapest.duals)) + network.vehicle_cost + loads
    for bound in _ascent(pricer):
        yield rest + bound


def _ascent(pricer: QRoutePricer) -> Iterator[float]:
    """Bounds on what the trips drive and unload."""
    weights, trips = pricer.weights.task, pricer.weights.task.sum() / pricer.weights.capacity
    pool, prize = _Pool(len(weights)), np.zeros(len(weights))
    priced = yield from pricer.price(prize)
    pool.add(priced, prize)
    prize = weights * priced.rate
    best = float(prize.sum())
    temperature, cold = _HOT * best / trips, _COLD * best / trips
    while temperature > cold:
        prize = pool.balanced(prize, temperature)
        priced = yield from pricer.price(prize)
        pool.add(priced, prize)
        bound = math.fsum((prize + weights * priced.rate).tolist())
        temperature *= 1.0 if bound > best + _GOOD_GAIN * temperature * trips else _COOLING
        yield (best := max(best, bound))


class _Pool:
    """The best routes so far, and of those over the same tasks only the cheapest."""

    def __init__(self, tasks: int) -> None:
        self._visits, self._cost = sparse.csr_array((0, tasks)), np.zeros(0)
        self._keys = np.random.default_rng(0).integers(2**40, size=tasks).astype(np.float64)

    def add(self, priced: PricedRoutes, prize: Floats) -> None:
        kept = np.argsort(self._cost - self._visits @ prize)[: _ROUTES_A_TASK * len(prize)]
        visits = sparse.vstack([self._visits[kept], priced.visits], format="csr")
        cost = np.r_[self._cost[kept], priced.reduced + priced.visits @ prize]
        order = np.argsort(cost)
        kept = order[np.unique((visits @ self._keys)[order], return_index=True)[1]]
        self._visits, self._cost = visits[kept], cost[kept]

    def balanced(self, prize: Floats, temperature: float) -> Floats:
        """Prizes under which each task is taken more nearly once.

        A route's tasks share its step. Steps are short, since the pool knows only the routes of past prizes.
        """
        by_task, sizes, last = self._visits.T.tocsr(), self._visits.sum(axis=1), prize
        for _ in range(_STEPS):
            ahead, last = prize + _MOMENTUM * (prize - last), prize
            shares = np.exp(((self._visits @ ahead - self._cost) / temperature).clip(-60, 60))
            taken = by_task @ shares
            prize = ahead - temperature * np.log(taken).clip(-_LONGEST_STEP) * taken / (
                by_task @ (shares * sizes)
            )
        return prize
