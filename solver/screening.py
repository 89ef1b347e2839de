"""Answers that need no solver: no debris, debris out of reach, and too little room."""

import math

from ..core.network import Network
from ..instances.problem import Instance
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
    roads = ", ".join(road.id for road in reach.stranded[:_NAMED])
    if len(reach.stranded) > _NAMED:
        roads += f" and {len(reach.stranded) - _NAMED} more"
    reason = f"no road connects depot {reach.depots[0]} to the debris on: {roads}"
    return reason + ("; no other candidate reaches more" if len(instance.depots) > 1 else "")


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
        f"there are {debris:.10g} t of debris, but the sites that can be open hold at most {room:.10g} t: "
        f"no site has room for {debris - room:.6g} t"
    )
