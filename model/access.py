"""Constraint (10) over time, under direct access: the cuts that say when a leg is open.

A *wall* of a leg is a set of blocked roads that meets every shortest path of that leg. The leg is legal only
if some road of each wall has been cleared.
"""

from collections.abc import Iterator

import numpy as np

from ..core.network import Bools
from .algebra import Expression, Model, Rows, total
from .graph import APPROACH, Graph, nodes_of
from .solutions import Answer
from .variables import is_open


def time_indexed_cut(m: Model, legs: Expression, f: int, wall: list[int], t: int) -> Expression:
    """(10) p + by[f,t] - 1 <= sum_{w in W} by[w,t-1], for legs into road f that have the wall W.

    If f is among the first t roads, one of the wall is among the first t - 1.
    """
    return legs + m.by[f, t] - 1 <= total(m.by[w, t - 1] for w in wall if t > 1)


def every_step_cut(m: Model, legs: Expression, f: int, wall: list[int]) -> Expression:
    """p <= sum_{w in W} before[w,f]: the time-indexed cuts of all steps in one row.

    Under the time objective it also makes the vehicle wait until that road is finished.
    """
    return legs <= total(is_open(m, w, APPROACH, f) for w in wall)


def one_road_walls(m: Model, g: Graph) -> Rows:
    """The cuts of the walls that consist of one road, which need not wait to be violated."""
    for w in np.flatnonzero(g.blocked).tolist() if g.network.access == "direct" else ():
        passable = g.passable(np.arange(g.size)[None] == w)[0]
        for f in g.roads:
            if legs := _walled_legs(m, g, f, passable):
                yield (w, f), every_step_cut(m, total(legs), f, [w])


def access_cuts(m: Model, g: Graph, answer: Answer) -> Iterator[Expression]:
    """Replay an answer, and cut off each leg that crosses a road that is still blocked."""
    if g.network.access != "direct":
        return
    for step, (place, node) in enumerate(answer.legs(g), 1):
        f = node // 2
        uncleared = g.blocked & ~answer.open_for_approach(g, f)
        if not g.passable(uncleared[None])[0, place, g.entry[node]]:
            wall = _least_wall(g, uncleared, place, node)
            # Road f itself is blocked on every leg into it, so it walls in more legs for nothing.
            passable = g.passable((wall | (np.arange(g.size) == f))[None])[0]
            legs, roads = total(_walled_legs(m, g, f, passable)), np.flatnonzero(wall).tolist()
            yield time_indexed_cut(m, legs, f, roads, step)
            yield every_step_cut(m, legs, f, roads)


def _least_wall(g: Graph, uncleared: Bools, place: int, node: int) -> Bools:
    """Roads of `uncleared`, none of them spare, that wall in the leg together with the node's own road."""
    goal, (u, v) = g.entry[node], g.ends.T
    from_start, to_goal = g.distance[place], g.distance[goal]
    through = np.minimum(from_start[u] + to_goal[v], from_start[v] + to_goal[u]) + g.length
    wall: Bools = uncleared & (through <= from_start[goal] * (1 + 1e-6))
    for road in np.flatnonzero(wall):
        if road != node // 2:
            wall[road] = False
            wall[road] = g.passable(wall[None])[0, place, goal]
    wall[node // 2] = False
    return wall


def _walled_legs(m: Model, g: Graph, f: int, passable: Bools) -> list[Expression]:
    """The legs into road f that are not `passable`. A plan drives at most one, so they share a cut."""
    return [m.p[u, j] for j in nodes_of(f) for u in g.places if not passable[u, g.entry[j]]]
