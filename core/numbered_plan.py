"""Plans in a network's numbering, as the solvers make and take them."""

from collections.abc import Iterable, Mapping
from functools import cache, partial
from typing import NamedTuple

from ..plans.plan import Clear, FullLoads, Load, Plan, Unload
from .network import Network


class NumberedPlan(NamedTuple):
    """`depot` is a site. Each stop is a vehicle, from 0, and a place.

    Place `2 * t + side` clears task `t` from `ends[t, side]`, place `2 * (task_count + t) + side` takes a
    driven load at that end, and place `~h` unloads at site `h`. `full_loads` counts the priced ones by task
    and site.
    """

    depot: int
    stops: Iterable[tuple[int, int]]
    full_loads: Mapping[tuple[int, int], int]


def to_plan(network: Network, numbered: NumberedPlan) -> Plan:
    nodes, roads = network.nodes, network.roads
    # Stops are immutable, so the many that are alike can be one object.
    stop_at = cache(partial(_stop, network))
    stops = [stop_at(int(vehicle) + 1, int(place)) for vehicle, place in numbered.stops]
    full_loads = [
        FullLoads(road=roads[task].id, site=nodes[site], count=int(count))
        for (task, site), count in sorted(numbered.full_loads.items())
        if count > 0
    ]
    return Plan(depot=nodes[numbered.depot], stops=tuple(stops), full_loads=tuple(full_loads))


def _stop(network: Network, vehicle: int, place: int) -> Clear | Load | Unload:
    if place < 0:
        return Unload(vehicle=vehicle, unload=network.nodes[~place])
    loading, task = divmod(place // 2, network.task_count)
    entry = network.nodes[network.ends[task, place % 2]]
    fields = {"vehicle": vehicle, "road": network.roads[task].id, "entry": entry}
    return Load.model_validate(fields) if loading else Clear.model_validate(fields)


def from_plan(network: Network, plan: Plan) -> NumberedPlan:
    """Number a legal plan. Its vehicles are renumbered in the order of their first stops."""
    vehicles: dict[int, int] = {}
    stops = []
    for stop in plan.stops:
        if isinstance(stop, Unload):
            place = ~network.node_index[stop.site]
        else:
            task = network.task_index[stop.road]
            side = stop.entry != network.roads[task].source
            place = 2 * (task + network.task_count * isinstance(stop, Load)) + side
        stops.append((vehicles.setdefault(stop.vehicle, len(vehicles)), place))
    full_loads: dict[tuple[int, int], int] = {}
    for row in plan.full_loads:
        if row.count > 0:
            key = network.task_index[row.road], network.node_index[row.site]
            full_loads[key] = full_loads.get(key, 0) + row.count
    return NumberedPlan(network.node_index[plan.depot], stops, full_loads)
