"""What the paper leaves unsaid, and a correct model needs: the depot, full loads, allocation and order."""

from itertools import combinations, pairwise, permutations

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
    """A job belongs to one open site: the one that ends its trip."""
    for e in g.jobs:
        yield ("once", e), total(m.e[h, e] for h in g.sites) == 1
        for h in g.sites:
            yield ("open", e, h), m.e[h, e] <= m.y[h]
            yield ("last", e, h), unloads(m, g, e, h) <= m.e[h, e]
    for e, f in permutations(g.jobs, 2):
        if len(g.sites) > 1 and (2 * e, 2 * f) in m.x:
            together = shares_trip(m, g, e, f) + shares_trip(m, g, f, e)
            for h in g.sites:
                yield ("same", e, f, h), m.e[h, f] + together - 1 <= m.e[h, e]


def one_road_a_step(m: Model, g: Graph) -> Rows:
    """sum_e by[e,t] = t and by[e,t-1] <= by[e,t]: the fleet does one job a step, and it stays done."""
    for t in range(1, g.size + 1):
        yield t, total(m.by[e, t] for e in g.jobs) == t
        for e in g.jobs if t > 1 else ():
            yield (e, t), m.by[e, t - 1] <= m.by[e, t]


def order_by_steps(m: Model, g: Graph) -> Rows:
    """Of two jobs one comes first, and the job of step t has t - 1 before it. This determines `before`."""
    for e, f in combinations(g.jobs, 2):
        yield (e, f), m.before[e, f] + m.before[f, e] == 1
    for f in g.jobs:
        earlier = total(m.before[e, f] for e in g.jobs if e != f)
        yield f, earlier + total(m.by[f, t] for t in range(1, g.size + 1)) == g.size


def routes_keep_order(m: Model, g: Graph) -> Rows:
    """A vehicle's jobs take increasing steps, across an unload too, so no cycle misses the depot."""
    for e, f in permutations(g.jobs, 2):
        yield ("next", e, f), m.follows[e, f] == shares_trip(m, g, e, f) + next_trip(m, g, e, f)
        yield ("order", e, f), m.follows[e, f] <= m.before[e, f]


def loads_come_first(m: Model, g: Graph) -> Rows:
    """A road is cleared after its driven loads. They are alike, so they are numbered in their order."""
    for road in g.roads:
        for e, f in pairwise([*g.loads_of(road), road]):
            yield e, m.before[e, f] == 1


def ready_in_order(m: Model, g: Graph) -> Rows:
    """A drive uses only roads that come before the vehicle's next job. An unload can wait till then."""
    for (w, kind, e), ready in m.ready.items():
        if kind == APPROACH:
            yield (w, kind, e), ready <= m.before[w, e]
        elif kind == HAUL:
            for f in g.jobs:
                if f != e:
                    earlier = 0 if w == f else m.before[w, f]
                    yield (w, kind, e, f), ready + next_trip(m, g, e, f) - 1 <= earlier
