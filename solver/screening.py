"""Answers that need no solver: no debris, debris out of reach, and too little room."""

import math

from ..core.network import Network
from ..instances.problem import Instance, Road
from ..instances.reach import Reach
from ..plans.plan import Plan

_NAMED = 20


def empty_plan(instance: Instance) -> Plan | None:
    """The optimal plan of an instance without debris."""
    if any(road.debris > 0 for road in instance.roads):
        return None
    cost = {site.node: site.fixed_cost for site in instance.sites}
    return Plan(depot=min(instance.depots, key=lambda depot: cost.get(depot, 0.0)), stops=())


def out_of_reach(instance: Instance) -> str | None:
    """Why no depot reaches all the debris, if none does."""
    reach = Reach(instance)
    if not reach.stranded:
        return None
    depot = reach.depots[0]
    unconnected, not_entered, not_left = reach.stranded_by_cause()
    causes = {
        f"no road connects depot {depot} to the debris on": unconnected,
        f"one-way roads leave no way from depot {depot} to the debris on": not_entered,
        f"one-way roads leave no way back to depot {depot} from the debris on": not_left,
    }
    parts = [f"{cause}: {_named(roads)}" for cause, roads in causes.items() if roads]
    if len(instance.depots) > 1:
        parts.append("no other candidate reaches more")
    if not_entered or not_left:
        parts.append(
            "this is common at the edge of a clipped map: take a larger map, remove that debris, "
            'or set "one_way" to false on the roads that lead there and back'
        )
    elif any(road.closed for road in instance.roads):
        parts.append("closed roads are never driven")
    return "; ".join(parts)


def _named(roads: list[Road]) -> str:
    more = f" and {len(roads) - _NAMED} more" if len(roads) > _NAMED else ""
    return ", ".join(road.id for road in roads[:_NAMED]) + more


def lack_of_room(network: Network) -> str | None:
    """Why the sites that may be open cannot hold the debris, if their capacities alone show it."""
    limits = network.site_limit * network.tonne
    roomiest = sorted(
        (site for site in range(network.site_count) if network.site_listed[site]), key=limits.item
    )
    room = 0.0
    for depot in network.depots.tolist():
        others = [site for site in reversed(roomiest) if site != depot][: network.max_sites - 1]
        room = max(room, float(limits[[depot, *others]].sum()))
    debris = math.fsum(road.debris for road in network.roads)
    # Each road's rest may be a hair below its share of the debris.
    if debris <= room * (1 + 2e-9):
        return None
    room /= 1 + 1e-9
    return (
        f"there are {debris:.10g} t of debris, but the sites that can be open hold at most {room:.10g} t, "
        f"which is {debris - room:.6g} t too little"
    )
