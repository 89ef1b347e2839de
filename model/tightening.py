"""Rows that every plan satisfies anyway, and that make the model quicker to solve."""

from itertools import combinations, permutations

from .access import one_road_walls
from .algebra import Model, Rows
from .graph import Graph
from .size import FEW_ROADS
from .variables import starts


def order_is_transitive(m: Model, g: Graph) -> Rows:
    """No three roads come before each other in a circle.

    With one vehicle, nor does a road come between two that follow each other.
    """
    if g.size > FEW_ROADS:
        return
    if g.vehicles == 1:
        for e, f, w in permutations(g.roads, 3):
            yield (e, f, w), m.follows[e, f] + m.before[f, e] + m.before[e, w] + m.before[w, f] <= 2
    else:
        for e, f, w in combinations(g.roads, 3):
            yield (e, f, w), (1, m.before[e, f] + m.before[f, w] + m.before[w, e], 2)


def first_road_first(m: Model, g: Graph) -> Rows:
    """A single vehicle's first road comes before all others."""
    for e, f in permutations(g.roads, 2) if g.vehicles == 1 else ():
        yield (e, f), starts(m, g, e) <= m.before[e, f]


FAMILIES = (one_road_walls, order_is_transitive, first_road_first)
