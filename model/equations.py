"""The paper's objective (1) and its constraints (2) to (11), in its order.

Pramudita, Taniguchi and Qureshi (2014), section 2. The domains (12) to (16) are with the variables.
"""

from collections import defaultdict
from itertools import permutations

from .algebra import Expression, Model, Rows, total, weighted
from .graph import Graph, nodes_of
from .variables import arrivals, legs_into, shares_trip, unloads


def objective(m: Model, g: Graph) -> Expression:
    """(1) sum c[i,j] x[i,j] + sum G[h] y[h] + F sum x[o,j] + tc', with tc' of (17); or the time.

    It is in the instance's own units.
    """
    network = g.network
    full_loads = weighted((g.full_load_cost[load], count) for load, count in m.full_loads.items())
    routes = m.makespan if g.clocked else total(m.driven.values()) + float(g.work.sum())
    sites = weighted((network.site_cost[h], m.y[h]) for h in g.sites)
    vehicles = weighted((network.vehicle_cost, start) for start in m.x_start.values())
    return network.unit * (g.scale * (routes + full_loads) + sites + vehicles + network.clear_cost)


def c2_serve_once(m: Model, g: Graph) -> Rows:
    """(2) sum_i x[i,j] = 1, over both nodes j of a road: each road is cleared once, from either end."""
    for e in g.roads:
        yield e, total(arrivals(m, g, j) for j in nodes_of(e)) == 1


def c3_fleet_size(m: Model, g: Graph) -> Rows:
    """(3) sum_j x[o,j] <= m: at most m vehicles leave the depot, and none leaves another candidate."""
    for d in g.depots:
        yield d, total(m.x_start[d, j] for j in g.nodes) <= g.vehicles * m.depot[d]


def c4_site_count(m: Model, g: Graph) -> Rows:
    """(4) sum_h y[h] <= g: at most g sites are open. The site study pays for exactly g."""
    count, paid = total(m.y.values()), g.network.paid_sites
    yield "sites", count <= g.network.max_sites if paid is None else count == paid


def c5_leave_depot(m: Model, g: Graph) -> Rows:
    """(5) sum_j x[o,j] >= 1: routes begin at the depot. A vehicle that is not needed stays there."""
    for d in g.depots:
        yield d, total(m.x_start[d, j] for j in g.nodes) >= m.depot[d]


def c6_conserve_flow(m: Model, g: Graph) -> Rows:
    """(6) sum_j x[j,i] - sum_j x[i,j] = 0: a vehicle leaves each node that it reaches.

    Sites are visited many times, so their flow is conserved for each road before and after the visit.
    """
    for i in g.nodes:
        onward = total(m.x[i, j] for j in g.nodes if (i, j) in m.x)
        yield ("node", i), arrivals(m, g, i) == onward + total(m.x_haul[i, h] for h in g.sites)
    for h in g.sites:
        for e in g.roads:
            others = [f for f in g.roads if f != e]
            onward = total(m.x_via[e, h, f] for f in others) + total(m.x_home[e, h, d] for d in g.depots)
            yield ("after", e, h), unloads(m, e, h) == onward
            resumed = total(m.x_resume[h, j] for j in nodes_of(e))
            yield ("before", e, h), total(m.x_via[f, h, e] for f in others) == resumed


def c7_return_to_depot(m: Model, g: Graph) -> Rows:
    """(7) sum_i x[i,d] = sum_j x[o,j]: each vehicle that leaves comes home, by way of a site."""
    for d in g.depots:
        returns = total(m.x_home[e, h, d] for e in g.roads for h in g.sites)
        yield d, returns == total(m.x_start[d, j] for j in g.nodes)


def c8_site_capacity(m: Model, g: Graph) -> Rows:
    """(8) sum_j z[j] e[h,j] - q[h] y[h] <= 0: a site takes no more than its capacity, full loads included."""
    for h in g.limited_sites:
        collected = weighted((g.demand[e], m.e[h, e]) for e in g.roads)
        hauled = weighted((g.network.capacity, m.full_loads[e, h]) for e in g.roads if (e, h) in m.full_loads)
        yield h, collected + hauled - float(g.site_room[h]) * m.y[h] <= 0


def c9_vehicle_load(m: Model, g: Graph) -> Rows:
    """(9) x[i,j] (Q[i] - z[j] - Q[j]) >= 0, made linear: Q[j] <= Q[i] - z[j] + Q (1 - x[i,j])."""
    for e, f in permutations(g.roads, 2):
        if (2 * e, 2 * f) in m.x:
            slack = g.network.capacity * (1 - shares_trip(m, e, f))
            yield (e, f), m.remaining[f] <= m.remaining[e] - float(g.demand[f]) + slack


def c10_access(m: Model, g: Graph) -> Rows:
    """(10) x[i,j] - p[i,j] <= 0: a leg is driven only if it is open.

    Arcs that start at the same place share their p, and the lazy cuts of `access` say when it may be 1.
    Under detour access, `detours` states this constraint road by road.
    """
    for j in g.nodes if g.network.access == "direct" else ():
        legs = defaultdict(list)
        for leg, place in legs_into(m, g, j):
            legs[place].append(leg)
        for place, alike in legs.items():
            yield (place, j), total(alike) - m.p[place, j] <= 0


def c11_open_site(m: Model, g: Graph) -> Rows:
    """(11) x[j,h] - y[h] <= 0: a vehicle unloads only at an open site."""
    for e in g.roads:
        for h in g.sites:
            yield (e, h), unloads(m, e, h) - m.y[h] <= 0


FAMILIES = (
    c2_serve_once,
    c3_fleet_size,
    c4_site_count,
    c5_leave_depot,
    c6_conserve_flow,
    c7_return_to_depot,
    c8_site_capacity,
    c9_vehicle_load,
    c10_access,
    c11_open_site,
)
