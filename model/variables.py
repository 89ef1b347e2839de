"""The model's variables, and the sums of them that several constraints share.

The paper's variables have its constraints (12) to (16) as their domains. Jobs are e and f, and a road in the
way is w; nodes are i and j; sites are h, depots d, and places u and v.
"""

from collections.abc import Iterator
from itertools import permutations, product

import pyomo.environ as pyo

from .algebra import Expression, Model, total, weighted
from .graph import APPROACH, HAUL, Graph


def add_routes(m: Model, g: Graph) -> None:
    """The vehicles are alike, so x has no index k. It comes in parts, by what the arc joins."""
    network = g.network
    fits = g.trips(network.demand[:, None] + network.demand) == 1
    pairs = [pair for pair in permutations(g.roads, 2) if fits[pair]]
    arcs = [arc for e, f in pairs for arc in product(g.nodes_of(e), g.nodes_of(f))]
    m.x = _binary(arcs, "(13) node j follows node i within a trip")
    m.x_start = _binary(product(g.depots, g.nodes), "(13) a vehicle drives from depot d to node j")
    m.x_haul = _binary(product(g.nodes, g.sites), "(13) a vehicle unloads at site h after node i")
    m.x_resume = _binary(product(g.sites, g.nodes), "(13) a vehicle drives from site h to node j")
    m.x_home = _binary(product(g.jobs, g.sites, g.depots), "(13) job e, then site h, then home to depot d")
    m.y = _binary(g.sites, "(15) site h is open")
    m.depot = _binary(g.depots, "candidate d is the depot")
    m.full_loads = pyo.Var(
        [(e, h) for e in g.roads if network.full_loads[e] for h in g.sites],
        domain=pyo.NonNegativeIntegers,
        bounds=lambda _, e, h: (0, int(network.full_loads[e])),
        doc="(17) the priced full loads from road e to site h",
    )


def add_loads(m: Model, g: Graph) -> None:
    m.remaining = pyo.Var(
        g.jobs,
        bounds=lambda _, e: (0, max(g.network.capacity - float(g.demand[e]), 0)),
        doc="(12) 0 <= Q[e] <= Q: the room left in the vehicle after job e",
    )


def add_allocation(m: Model, g: Graph) -> None:
    m.e = _binary(product(g.sites, g.jobs), "(16) the trip that does job e ends at site h")


def add_order(m: Model, g: Graph) -> None:
    pairs = list(permutations(g.jobs, 2))
    m.x_via = _binary(((e, h, f) for e, f in pairs for h in g.sites), "(13) job e, then site h, then job f")
    legs = product(g.places, g.nodes) if g.network.access == "direct" else ()
    m.p = _binary(legs, "(14) the leg from place u to node j is open when it is driven")
    m.by = _binary(product(g.jobs, range(1, g.size + 1)), "job e is among the first t that are done")
    m.follows = _binary(pairs, "one vehicle does job e, and job f next")
    m.before = _binary(pairs, "job e is done before job f")
    m.ready = _binary(
        (
            (w, kind, e)
            for kind, e in g.drives
            for w in g.roads
            if g.blocked[w] and w != e and (g.clocked or (kind == HAUL and g.vehicles > 1))
        ),
        "road w is open for this drive of job e, where the order alone does not tell",
    )


def _binary(indices: Expression, doc: str) -> Expression:
    return pyo.Var(list(indices), domain=pyo.Binary, doc=doc)


def moves(m: Model, g: Graph, kind: int, job: int) -> Iterator[tuple[Expression, int, int]]:
    """Each way to make one of a job's drives: its variable, and the places where it starts and ends."""
    if kind == APPROACH:
        for j in g.nodes_of(job):
            yield from ((leg, place, int(g.entry[j])) for leg, place in legs_into(m, g, j))
    elif kind == HAUL:
        yield from ((m.x_haul[i, h], int(g.exit[i]), h) for i in g.nodes_of(job) for h in g.sites)
    else:
        yield from ((m.x_home[job, h, d], h, d) for h in g.sites for d in g.depots)


def legs_into(m: Model, g: Graph, j: int) -> Iterator[tuple[Expression, int]]:
    """Each arc into node j, and the place where it starts."""
    yield from ((m.x_start[d, j], d) for d in g.depots)
    yield from ((m.x_resume[h, j], h) for h in g.sites)
    yield from ((m.x[i, j], int(g.exit[i])) for i in g.nodes if (i, j) in m.x)


def arrivals(m: Model, g: Graph, j: int) -> Expression:
    return total(leg for leg, _ in legs_into(m, g, j))


def intact_length(m: Model, g: Graph, kind: int, job: int) -> Expression:
    return weighted((g.distance[u, v], move) for move, u, v in moves(m, g, kind, job))


def starts(m: Model, g: Graph, job: int) -> Expression:
    """1 if the job is some vehicle's first."""
    return total(m.x_start[d, j] for d in g.depots for j in g.nodes_of(job))


def resumes(m: Model, g: Graph, h: int, job: int) -> Expression:
    """1 if a vehicle comes to the job straight after an unload at site h."""
    return total(m.x_resume[h, j] for j in g.nodes_of(job))


def unloads(m: Model, g: Graph, job: int, h: int) -> Expression:
    """1 if a vehicle unloads at site h straight after the job."""
    return total(m.x_haul[i, h] for i in g.nodes_of(job))


def goes_home(m: Model, g: Graph, job: int, h: int) -> Expression:
    """1 if a vehicle ends its route with the job and an unload at site h."""
    return total(m.x_home[job, h, d] for d in g.depots)


def unloading(m: Model, g: Graph, job: int) -> Expression:
    """The cost or the time of the unload after the job, if there is one."""
    return weighted((g.unloading[h], m.x_haul[i, h]) for i in g.nodes_of(job) for h in g.sites)


def shares_trip(m: Model, g: Graph, e: int, f: int) -> Expression:
    """1 if job f follows job e within a trip."""
    return total(m.x[arc] for arc in product(g.nodes_of(e), g.nodes_of(f)) if arc in m.x)


def next_trip(m: Model, g: Graph, e: int, f: int) -> Expression:
    """1 if a vehicle ends a trip with job e and begins its next with job f."""
    return total(m.x_via[e, h, f] for h in g.sites)


def is_open(m: Model, w: int, kind: int, job: int) -> Expression:
    """1 if the blocked road w may be used for one of a job's drives."""
    if w == job:
        return int(kind != APPROACH)
    return m.ready[w, kind, job] if (w, kind, job) in m.ready else m.before[w, job]
