"""The model's variables, and the sums of them that several constraints share.

Roads are e, f and w; their nodes are i and j; sites are h, depots d, and places u and v.
"""

from collections.abc import Iterator
from itertools import permutations, product

import pyomo.environ as pyo

from .algebra import Expression, Model, total, weighted
from .graph import APPROACH, HAUL, Graph, nodes_of


def add_variables(m: Model, g: Graph) -> None:
    """The paper's variables, whose domains are its constraints (12) to (16).

    The vehicles are alike, so x has no index k. It comes in six parts, by what the arc joins.
    """
    network = g.network
    pairs = list(permutations(g.roads, 2))
    fits = g.trips(network.demand[:, None] + network.demand) == 1
    arcs = [arc for e, f in pairs if fits[e, f] for arc in product(nodes_of(e), nodes_of(f))]
    m.remaining = pyo.Var(
        g.roads,
        bounds=lambda _, e: (0, max(network.capacity - float(g.demand[e]), 0)),
        doc="(12) 0 <= Q[e] <= Q: the room left in the vehicle after road e",
    )
    m.x = _binary(arcs, "(13) node j follows node i within a trip")
    m.x_start = _binary(product(g.depots, g.nodes), "(13) a vehicle drives from depot d to node j")
    m.x_haul = _binary(product(g.nodes, g.sites), "(13) a vehicle unloads at site h after node i")
    m.x_resume = _binary(product(g.sites, g.nodes), "(13) a vehicle drives from site h to node j")
    m.x_via = _binary(((e, h, f) for e, f in pairs for h in g.sites), "(13) road e, then site h, then road f")
    m.x_home = _binary(product(g.roads, g.sites, g.depots), "(13) road e, then site h, then home to depot d")
    legs = product(g.places, g.nodes) if network.access == "direct" else ()
    m.p = _binary(legs, "(14) the leg from place u to node j is open when it is driven")
    m.y = _binary(g.sites, "(15) site h is open")
    m.e = _binary(product(g.sites, g.roads), "(16) the trip that clears road e ends at site h")
    m.depot = _binary(g.depots, "candidate d is the depot")
    m.full_loads = pyo.Var(
        [(e, h) for e in g.roads if network.full_loads[e] for h in g.sites],
        domain=pyo.NonNegativeIntegers,
        bounds=lambda _, e, h: (0, int(network.full_loads[e])),
        doc="(17) the full loads from road e to site h",
    )
    m.by = _binary(product(g.roads, range(1, g.size + 1)), "road e is among the first t that are cleared")
    m.follows = _binary(pairs, "one vehicle clears road e, and road f next")
    m.before = _binary(pairs, "road e is cleared before road f")
    m.ready = _binary(
        (
            (w, kind, e)
            for kind, e in g.drives
            for w in g.roads
            if g.blocked[w] and w != e and (g.clocked or (kind == HAUL and g.vehicles > 1))
        ),
        "road w is open for this drive of road e, where the order alone does not tell",
    )


def _binary(indices: Expression, doc: str) -> Expression:
    return pyo.Var(list(indices), domain=pyo.Binary, doc=doc)


def moves(m: Model, g: Graph, kind: int, road: int) -> Iterator[tuple[Expression, int, int]]:
    """Each way to make one of a road's drives: its variable, and the places where it starts and ends."""
    if kind == APPROACH:
        for j in nodes_of(road):
            yield from ((leg, place, int(g.entry[j])) for leg, place in legs_into(m, g, j))
    elif kind == HAUL:
        yield from ((m.x_haul[i, h], int(g.exit[i]), h) for i in nodes_of(road) for h in g.sites)
    else:
        yield from ((m.x_home[road, h, d], h, d) for h in g.sites for d in g.depots)


def legs_into(m: Model, g: Graph, j: int) -> Iterator[tuple[Expression, int]]:
    """Each arc into node j, and the place where it starts."""
    yield from ((m.x_start[d, j], d) for d in g.depots)
    yield from ((m.x_resume[h, j], h) for h in g.sites)
    yield from ((m.x[i, j], int(g.exit[i])) for i in g.nodes if (i, j) in m.x)


def arrivals(m: Model, g: Graph, j: int) -> Expression:
    return total(leg for leg, _ in legs_into(m, g, j))


def intact_length(m: Model, g: Graph, kind: int, road: int) -> Expression:
    return weighted((g.distance[u, v], move) for move, u, v in moves(m, g, kind, road))


def starts(m: Model, g: Graph, road: int) -> Expression:
    """1 if the road is some vehicle's first."""
    return total(m.x_start[d, j] for d in g.depots for j in nodes_of(road))


def unloads(m: Model, road: int, h: int) -> Expression:
    """1 if a vehicle unloads at site h straight after the road."""
    return total(m.x_haul[i, h] for i in nodes_of(road))


def shares_trip(m: Model, e: int, f: int) -> Expression:
    """1 if road f follows road e within a trip."""
    return total(m.x[arc] for arc in product(nodes_of(e), nodes_of(f)) if arc in m.x)


def next_trip(m: Model, g: Graph, e: int, f: int) -> Expression:
    """1 if a vehicle ends a trip with road e and begins its next with road f."""
    return total(m.x_via[e, h, f] for h in g.sites)


def is_open(m: Model, w: int, kind: int, road: int) -> Expression:
    """1 if the blocked road w may be used for one of a road's drives."""
    if w == road:
        return int(kind != APPROACH)
    return m.ready[w, kind, road] if (w, kind, road) in m.ready else m.before[w, road]
