"""PyVRP as a peer on the classic problem, and everything that the project assumes about it.

Each road becomes a required group of two optional clients, one for each direction, and each trip a route.
"""

import math
import time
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


def improvements(instance: Instance, time_limit: float, seed: int) -> list[tuple[float, Plan]]:
    """PyVRP's best plan over time, with the second at which each was found."""
    watch = _Watch()
    if not any(road.debris for road in instance.roads):
        return [(0.0, Plan(depot=instance.depots[0], stops=()))]
    network = Network(instance)
    data = _problem(network)
    settings = pyvrp.SolveParams(ils=pyvrp.IteratedLocalSearchParams(callbacks=watch))
    pyvrp.solve(data, lambda best_cost: watch.seconds >= time_limit, seed, False, params=settings)
    return [(seconds, _plan(network, solution)) for seconds, solution in watch.found]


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
    """Location 0 is the depot, and client `p`, at location `p + 1`, is the place `p` of a numbered plan."""
    tasks = network.task_count
    demand, capacity = _whole_loads(network)
    distance: Any = _whole_distances(network)  # PyVRP's stubs mistake the type of an array.
    trips = min(tasks, 2 * math.ceil(demand.sum() / capacity) + 1)
    return pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in distance],
        clients=[
            pyvrp.Client(place + 1, delivery=[int(demand[place // 2])], required=False, group=place // 2)
            for place in range(2 * tasks)
        ],
        depots=[pyvrp.Depot(0)],
        vehicle_types=[pyvrp.VehicleType(trips, capacity=[capacity])],
        distance_matrices=[distance],
        duration_matrices=[np.zeros_like(distance)],
        groups=[pyvrp.ClientGroup([2 * task, 2 * task + 1]) for task in range(tasks)],
    )


def _whole_loads(network: Network) -> tuple[Ints, int]:
    """Demands and capacity, rounded so that whatever fits in PyVRP fits the real vehicle."""
    loads = np.append(network.demand, network.capacity) * network.tonne
    if (loads != loads.round()).any() or loads[-1] > _RESOLUTION:
        loads *= _RESOLUTION / loads[-1]
    whole = np.ceil(loads * (1 - 1e-12)).astype(np.int64)
    return whole[:-1], int(whole[-1])


def _whole_distances(network: Network) -> Ints:
    ends = network.ends[: network.task_count]
    entries, exits = np.r_[network.depots[0], ends.ravel()], np.r_[network.depots[0], ends[:, ::-1].ravel()]
    distance = network.distance[np.ix_(exits, entries)] * network.unit
    np.fill_diagonal(distance, 0)
    if (distance != distance.round()).any() or distance.max() > _RESOLUTION:
        distance *= _RESOLUTION / distance.max()
    return np.array(distance.round(), dtype=np.int64)


def _plan(network: Network, solution: pyvrp.Solution) -> Plan:
    depot = int(network.depots[0])
    stops = []
    for route in solution.routes():
        stops += [(0, visit.idx) for visit in route if visit.is_client()]
        stops.append((0, ~depot))
    full_loads = {(task, depot): int(count) for task, count in enumerate(network.full_loads)}
    return to_plan(network, NumberedPlan(depot, stops, full_loads))
