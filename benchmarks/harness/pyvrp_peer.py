"""PyVRP as a peer on the classic problem, and everything that the project assumes about it.

Each road becomes a required group of optional clients, one for each direction that it may be cleared in.
Each trip is a route, whose fixed cost is that of its unloading.
"""

import math
import time
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyvrp

from ...core.network import Ints, Network
from ...core.numbered_plan import NumberedPlan, to_plan
from ...instances.problem import Instance
from ...plans.plan import Plan

# PyVRP counts in whole numbers. Fractional amounts are scaled to about this size, and then rounded.
_RESOLUTION = 1e6
# Of the improvements that come faster than this share of the time so far, only the last is kept.
_TRACE_STEP = 0.1
# The first penalty for an excess load, in longest drives for each largest demand.
_FIRST_PENALTY = 1.0
# PyVRP accepts what beats the solution of 300 steps before. A short run needs a shorter history to settle.
_HISTORY_PER_SECOND, _HISTORY_RANGE = 10, (20, 300)


def improvements(instance: Instance, time_limit: float, seed: int) -> list[tuple[float, Plan]]:
    """PyVRP's best plan over time, with the second at which each was found."""
    watch = _Watch()
    if not any(road.debris for road in instance.roads):
        return [(0.0, Plan(depot=instance.depots[0], stops=()))]
    network = Network(instance)
    data = _problem(network)
    history = int(np.clip(_HISTORY_PER_SECOND * time_limit, *_HISTORY_RANGE))
    search = pyvrp.IteratedLocalSearchParams(history_length=history, callbacks=watch)
    settings = pyvrp.SolveParams(ils=search, penalty=_Penalties())
    pyvrp.solve(data, lambda best_cost: watch.seconds >= time_limit, seed, False, params=settings)
    return [(seconds, _plan(network, solution)) for seconds, solution in watch.found]


@dataclass
class _Penalties(pyvrp.PenaltyParams):
    """PyVRP would start at 50,000 a unit of load, and takes thousands of iterations to come down."""

    solutions_between_updates: int = 50
    min_penalty: float = 1e-6
    max_penalty: float = 1e7

    def midpoint_penalties(self, data: pyvrp.ProblemData) -> tuple[list[float], float, float]:
        longest, largest = np.max(data.distance_matrix(0)), max(each.delivery[0] for each in data.clients())
        penalty = float(np.clip(_FIRST_PENALTY * longest / largest, self.min_penalty, self.max_penalty))
        return [penalty], penalty, penalty


class _Watch(pyvrp.IteratedLocalSearchCallbacks):
    def __init__(self) -> None:
        self.found: list[tuple[float, pyvrp.Solution]] = []
        self._started = time.monotonic()

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    def on_start(self, ils: pyvrp.IteratedLocalSearch) -> None:
        self.on_best(ils.initial_solution)

    def on_best(self, best: pyvrp.Solution) -> None:
        if not best.is_feasible():
            return
        if len(self.found) > 1 and self.seconds < self.found[-2][0] * (1 + _TRACE_STEP):
            self.found.pop()
        self.found.append((self.seconds, best))


def _problem(network: Network) -> pyvrp.ProblemData:
    """Location 0 is the depot, and client `c`, at location `c + 1`, is `_places(network)[c]`."""
    tasks = (_places(network) // 2).tolist()
    demand, capacity = _whole_loads(network)
    distance, unloading = _whole_costs(network)
    trips = min(network.task_count, 2 * math.ceil(demand.sum() / capacity) + 1)
    groups: list[list[int]] = [[] for _ in demand]
    for client, task in enumerate(tasks):
        groups[task].append(client)
    return pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in distance],
        clients=[
            pyvrp.Client(client + 1, delivery=[int(demand[task])], required=False, group=task)
            for client, task in enumerate(tasks)
        ],
        depots=[pyvrp.Depot(0)],
        vehicle_types=[pyvrp.VehicleType(trips, capacity=[capacity], fixed_cost=unloading)],
        distance_matrices=[distance],
        duration_matrices=[np.zeros_like(distance)],
        groups=[pyvrp.ClientGroup(clients) for clients in groups],
    )


def _places(network: Network) -> Ints:
    """The places of a numbered plan that clear a road in a direction that it allows."""
    return np.flatnonzero(network.drivable[: network.task_count])


def _whole_loads(network: Network) -> tuple[Ints, int]:
    """Demands and capacity, rounded so that whatever fits in PyVRP fits the real vehicle."""
    loads = np.append(network.demand, network.capacity) * network.tonne
    if (loads != loads.round()).any() or loads[-1] > _RESOLUTION:
        loads *= _RESOLUTION / loads[-1]
    whole = np.ceil(loads * (1 - 1e-12)).astype(np.int64)
    return whole[:-1], int(whole[-1])


def _whole_costs(network: Network) -> tuple[Any, int]:
    """The distances, whose type PyVRP's stubs mistake, and the cost of unloading."""
    depot, ends, places = network.depots[0], network.ends.ravel(), _places(network)
    distance = network.distance[np.ix_(np.r_[depot, ends[places ^ 1]], np.r_[depot, ends[places]])]
    np.fill_diagonal(distance, 0)
    costs = np.append(distance, network.unloading[depot]) * network.unit
    if (costs != costs.round()).any() or costs.max() > _RESOLUTION:
        costs *= _RESOLUTION / costs.max()
    whole = costs.round().astype(np.int64)
    return whole[:-1].reshape(distance.shape), int(whole[-1])


def _plan(network: Network, solution: pyvrp.Solution) -> Plan:
    depot, places = int(network.depots[0]), _places(network)
    stops = []
    for route in solution.routes():
        stops += [(0, int(places[visit.idx])) for visit in route if visit.is_client()]
        stops.append((0, ~depot))
    full_loads = {(task, depot): int(count) for task, count in enumerate(network.full_loads)}
    return to_plan(network, NumberedPlan(depot, stops, full_loads))
