"""Plans in a network's numbering, as the solvers make and take them."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ..plans.plan import Clear, FullLoads, Plan, Unload
from .network import Network


class NumberedPlan(NamedTuple):
    """`depot` is a site. Each stop is a vehicle, from 0, and a place.

    Place `2 * t + side` clears task `t` from `ends[t, side]`, and place `~h` unloads at site `h`.
    `full_loads` gives the count by task and site.
    """

    depot: int
    stops: Iterable[tuple[int, int]]
    full_loads: Mapping[tuple[int, int], int]


def to_plan(network: Network, numbered: NumberedPlan) -> Plan:
    nodes, roads = network.nodes, network.roads
    stops = [
        Unload(vehicle=int(vehicle) + 1, unload=nodes[~place])
        if place < 0
        else Clear.model_validate(
            {
                "vehicle": int(vehicle) + 1,
                "clear": roads[place // 2].id,
                "from": nodes[network.ends.flat[place]],
            }
        )
        for vehicle, place in numbered.stops
    ]
    full_loads = [
        FullLoads(road=roads[task].id, site=nodes[site], count=int(count))
        for (task, site), count in sorted(numbered.full_loads.items())
        if count > 0
    ]
    return Plan(depot=nodes[numbered.depot], stops=tuple(stops), full_loads=tuple(full_loads))


def from_plan(network: Network, plan: Plan) -> NumberedPlan:
    """Number a legal plan. Its vehicles are renumbered in the order of their first stops."""
    vehicles: dict[int, int] = {}
    stops = []
    for stop in plan.stops:
        if isinstance(stop, Unload):
            place = ~network.node_index[stop.site]
        else:
            task = network.task_index[stop.road]
            place = 2 * task + (stop.entry != network.roads[task].source)
        stops.append((vehicles.setdefault(stop.vehicle, len(vehicles)), place))
    full_loads: dict[tuple[int, int], int] = {}
    for row in plan.full_loads:
        if row.count > 0:
            key = network.task_index[row.road], network.node_index[row.site]
            full_loads[key] = full_loads.get(key, 0) + row.count
    return NumberedPlan(network.node_index[plan.depot], stops, full_loads)
