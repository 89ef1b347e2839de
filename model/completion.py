"""What the paper leaves unsaid, and a correct model needs: the depot, full loads, allocation and order."""

from itertools import combinations, permutations

from .algebra import Model, Rows, total
from .graph import APPROACH, HAUL, Graph
from .variables import next_trip, shares_trip, unloads


def one_depot(m: Model, g: Graph) -> Rows:
    """One candidate is the depot. Its site is open, and an unlisted candidate is a site only then."""
    yield "choice", total(m.depot.values()) == 1
    for d in g.depots:
        yield d, m.depot[d] <= m.y[d] if g.network.site_listed[d] else m.depot[d] == m.y[d]


def haul_full_loads(m: Model, g: Graph) -> Rows:
    """(17), (18) sum_h n[e,h] = ceil(z[e] / Q) - 1: each full load goes to an open site."""
    for e, count in enumerate(g.network.full_loads.tolist()):
        if count:
            yield e, total(m.full_loads[e, h] for h in g.sites) == count
            for h in g.sites:
                yield (e, h), m.full_loads[e, h] <= count * m.y[h]


def allocate_by_trip(m: Model, g: Graph) -> Rows:
    """A road belongs to one open site: the one that ends its trip."""
    for e in g.roads:
        yield ("once", e), total(m.e[h, e] for h in g.sites) == 1
        for h in g.sites:
            yield ("open", e, h), m.e[h, e] <= m.y[h]
            yield ("last", e, h), unloads(m, e, h) <= m.e[h, e]
    for e, f in permutations(g.roads, 2):
        if len(g.sites) > 1 and (2 * e, 2 * f) in m.x:
            together = shares_trip(m, e, f) + shares_trip(m, f, e)
            for h in g.sites:
                yield ("same", e, f, h), m.e[h, f] + together - 1 <= m.e[h, e]


def one_road_a_step(m: Model, g: Graph) -> Rows:
    """sum_e by[e,t] = t and by[e,t-1] <= by[e,t]: the fleet clears one road a step, and it stays cleared."""
    for t in range(1, g.size + 1):
        yield t, total(m.by[e, t] for e in g.roads) == t
        for e in g.roads if t > 1 else ():
            yield (e, t), m.by[e, t - 1] <= m.by[e, t]


def order_by_steps(m: Model, g: Graph) -> Rows:
    """Of two roads one comes first, and the road of step t has t - 1 before it. This determines `before`."""
    for e, f in combinations(g.roads, 2):
        yield (e, f), m.before[e, f] + m.before[f, e] == 1
    for f in g.roads:
        earlier = total(m.before[e, f] for e in g.roads if e != f)
        yield f, earlier + total(m.by[f, t] for t in range(1, g.size + 1)) == g.size


def routes_keep_order(m: Model, g: Graph) -> Rows:
    """A vehicle's roads take increasing steps, across an unload too, so no cycle misses the depot."""
    for e, f in permutations(g.roads, 2):
        yield ("next", e, f), m.follows[e, f] == shares_trip(m, e, f) + next_trip(m, g, e, f)
        yield ("order", e, f), m.follows[e, f] <= m.before[e, f]


def ready_in_order(m: Model, g: Graph) -> Rows:
    """A drive uses only roads that come before the vehicle's next road. An unload can wait till then."""
    for (w, kind, e), ready in m.ready.items():
        if kind == APPROACH:
            yield (w, kind, e), ready <= m.before[w, e]
        elif kind == HAUL:
            for f in g.roads:
                if f != e:
                    earlier = 0 if w == f else m.before[w, f]
                    yield (w, kind, e, f), ready + next_trip(m, g, e, f) - 1 <= earlier


FAMILIES = (
    one_depot,
    haul_full_loads,
    allocate_by_trip,
    one_road_a_step,
    order_by_steps,
    routes_keep_order,
    ready_in_order,
)
