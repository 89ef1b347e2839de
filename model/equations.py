"""The paper's objective (1) and its constraints (2) to (11), in its order.

Pramudita, Taniguchi and Qureshi (2014), section 2. The domains (12) to (16) are with the variables.
"""

from collections import defaultdict
from itertools import permutations

from .algebra import Expression, Model, Rows, total, weighted
from .graph import Graph
from .variables import arrivals, goes_home, legs_into, resumes, shares_trip, unloading, unloads


def objective(m: Model, g: Graph) -> Expression:
    """(1) sum c[i,j] x[i,j] + sum G[h] y[h] + F sum x[o,j] + tc', with tc' of (17); or the time.

    It is in the instance's own units.
    """
    network = g.network
    full_loads = weighted((g.full_load_cost[load], count) for load, count in m.full_loads.items())
    routes = m.makespan if g.clocked else effort(m, g)
    sites = weighted((network.site_cost[h], m.y[h]) for h in g.sites)
    vehicles = weighted((network.vehicle_cost, start) for start in m.x_start.values())
    return network.unit * (g.scale * (routes + full_loads) + sites + vehicles + network.clear_cost)


def effort(m: Model, g: Graph) -> Expression:
    """All that the vehicles drive, clear, load and unload."""
    return total(m.driven.values()) + total(unloading(m, g, e) for e in g.jobs) + float(g.work.sum())


def c2_serve_once(m: Model, g: Graph) -> Rows:
    """(2) sum_i x[i,j] = 1, over both nodes j of a job: each is done once, from either end."""
    for e in g.jobs:
        yield e, total(arrivals(m, g, j) for j in g.nodes_of(e)) == 1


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
    """(6) sum_j x[j,i] - sum_j x[i,j] = 0: a vehicle leaves each node and site that it reaches."""
    for i in g.nodes:
        onward = total(m.x[i, j] for j in g.nodes if (i, j) in m.x)
        yield ("node", i), arrivals(m, g, i) == onward + total(m.x_haul[i, h] for h in g.sites)
    for h in g.sites:
        onward = total(resumes(m, g, h, e) + goes_home(m, g, e, h) for e in g.jobs)
        yield ("site", h), total(m.x_haul[i, h] for i in g.nodes) == onward
        for e in g.jobs:
            yield ("home", e, h), goes_home(m, g, e, h) <= unloads(m, g, e, h)


def c6_conserve_visits(m: Model, g: Graph) -> Rows:
    """(6) for each of the many visits to a site, known by the job before it and the job after it."""
    for h in g.sites:
        for e in g.jobs:
            others = [f for f in g.jobs if f != e]
            onward = total(m.x_via[e, h, f] for f in others) + goes_home(m, g, e, h)
            yield ("after", e, h), unloads(m, g, e, h) == onward
            yield ("before", e, h), total(m.x_via[f, h, e] for f in others) == resumes(m, g, h, e)


def c7_return_to_depot(m: Model, g: Graph) -> Rows:
    """(7) sum_i x[i,d] = sum_j x[o,j]: each vehicle that leaves comes home, by way of a site."""
    for d in g.depots:
        returns = total(m.x_home[e, h, d] for e in g.jobs for h in g.sites)
        yield d, returns == total(m.x_start[d, j] for j in g.nodes)


def c8_site_capacity(m: Model, g: Graph) -> Rows:
    """(8) sum_j z[j] e[h,j] - q[h] y[h] <= 0: a site takes no more than its capacity, full loads included."""
    for h in g.limited_sites:
        collected = weighted((g.demand[e], m.e[h, e]) for e in g.jobs)
        hauled = weighted((g.network.capacity, m.full_loads[e, h]) for e in g.roads if (e, h) in m.full_loads)
        yield h, collected + hauled - float(g.site_room[h]) * m.y[h] <= 0


def c9_vehicle_load(m: Model, g: Graph) -> Rows:
    """(9) x[i,j] (Q[i] - z[j] - Q[j]) >= 0, made linear: Q[j] <= Q[i] - z[j] + Q (1 - x[i,j])."""
    for e, f in permutations(g.roads, 2):
        if (2 * e, 2 * f) in m.x:
            slack = g.network.capacity * (1 - shares_trip(m, g, e, f))
            yield (e, f), m.remaining[f] <= m.remaining[e] - float(g.demand[f]) + slack


def c10_access(m: Model, g: Graph) -> Rows:
    """(10) x[i,j] - p[i,j] <= 0: a leg is driven only if it is open.

    Arcs that start at the same place share their p, and the lazy cuts of `access` say when it may be 1.
    Under detour access those cuts are on the arcs themselves, and price the way round.
    """
    for j in g.nodes if g.network.access == "direct" else ():
        legs = defaultdict(list)
        for leg, place in legs_into(m, g, j):
            legs[place].append(leg)
        for place, alike in legs.items():
            yield (place, j), total(alike) - m.p[place, j] <= 0


def c11_open_site(m: Model, g: Graph) -> Rows:
    """(11) x[j,h] - y[h] <= 0: a vehicle unloads only at an open site."""
    for e in g.jobs:
        for h in g.sites:
            yield (e, h), unloads(m, g, e, h) - m.y[h] <= 0
