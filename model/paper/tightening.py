"""Rows that every plan satisfies anyway, and that make the model quicker to solve."""

from itertools import combinations, permutations

from clearway.model.paper.access import one_road_walls
from clearway.model.paper.algebra import Model, Rows
from clearway.model.paper.graph import Graph
from clearway.model.paper.variables import starts

# Beyond this many roads, a row for every three of them costs more than it gains.
MOST_ROADS_FOR_TRIANGLES = 12


def order_is_transitive(m: Model, g: Graph) -> Rows:
    """No three roads come before each other in a circle."""
    for e, f, w in combinations(g.roads, 3) if g.size <= MOST_ROADS_FOR_TRIANGLES else ():
        yield (e, f, w), (1, m.before[e, f] + m.before[f, w] + m.before[w, e], 2)


def first_road_first(m: Model, g: Graph) -> Rows:
    """A single vehicle's first road comes before all others."""
    for e, f in permutations(g.roads, 2) if g.vehicles == 1 else ():
        yield (e, f), starts(m, g, e) <= m.before[e, f]


FAMILIES = (one_road_walls, order_is_transitive, first_road_first)
