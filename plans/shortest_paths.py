"""The checker's shortest paths, in plain Python."""

import math
from collections import defaultdict
from collections.abc import Callable
from heapq import heappop, heappush
from typing import NamedTuple

from ..instances.problem import Instance, Road


class Way(NamedTuple):
    length: float
    roads: tuple[Road, ...]


# For each node that a search has settled: its distance from the root, and the road that leads back.
Tree = dict[str, tuple[float, Road | None]]


def other_end(road: Road, node: str) -> str:
    return road.target if node == road.source else road.source


class ShortestPaths:
    """Shortest paths in an instance's network. Most long legs touch a site, so sites keep their trees."""

    def __init__(self, instance: Instance) -> None:
        roads = [road for road in instance.roads if not road.closed]
        self.directed = any(road.one_way for road in roads)
        leaving = _arcs(roads, backward=False)
        self._arcs = {False: leaving, True: _arcs(roads, backward=True) if self.directed else leaving}
        self._hubs = {*instance.depots, *(site.node for site in instance.sites)}
        self._trees: dict[tuple[str, bool], Tree] = {}

    def intact(self, start: str, goal: str) -> Way | None:
        """A shortest path when no road is blocked."""
        if start in self._hubs:
            return _path(self._tree(start, backward=False), goal)
        if goal in self._hubs:
            return _reverse(_path(self._tree(goal, backward=True), start))
        return _path(self._search(start, goal, None, {}, backward=False), goal)

    def over(self, usable: Callable[[Road], bool], start: str, goal: str) -> Way | None:
        """A shortest path over the `usable` roads."""
        if start in self._hubs and goal not in self._hubs:
            guide = self._tree(start, backward=False)
            return _reverse(_path(self._search(goal, start, usable, guide, backward=True), start))
        guide = self._tree(goal, backward=True) if goal in self._hubs else {}
        return _path(self._search(start, goal, usable, guide, backward=False), goal)

    def _tree(self, hub: str, backward: bool) -> Tree:
        key = hub, backward and self.directed
        if key not in self._trees:
            self._trees[key] = self._search(hub, None, None, {}, backward)
        return self._trees[key]

    def _search(
        self, root: str, goal: str | None, usable: Callable[[Road], bool] | None, guide: Tree, backward: bool
    ) -> Tree:
        """Dijkstra's search, which is A* when `guide` holds the intact distances to the goal.

        A `backward` search runs against the traffic, and so finds the paths that lead to its root.
        """
        arcs = self._arcs[backward]
        tree: Tree = {}
        best: Tree = {root: (0.0, None)}
        queue = [(0.0, 0.0, root)]
        while queue and goal not in tree:
            node = heappop(queue)[2]
            if node in tree:
                continue
            tree[node] = best[node]
            here = tree[node][0]
            for neighbour, length, road in arcs[node]:
                there = here + length
                known = best[neighbour][0] if neighbour in best else math.inf
                if there < known and neighbour not in tree and (usable is None or usable(road)):
                    best[neighbour] = (there, road)
                    ahead = guide[neighbour][0] if neighbour in guide else 0.0
                    heappush(queue, (there + ahead, ahead, neighbour))
        return tree


def _arcs(roads: list[Road], backward: bool) -> dict[str, list[tuple[str, float, Road]]]:
    arcs = defaultdict(list)
    for road in roads:
        if not (road.one_way and backward):
            arcs[road.source].append((road.target, road.length, road))
        if not road.one_way or backward:
            arcs[road.target].append((road.source, road.length, road))
    return arcs


def _path(tree: Tree, goal: str) -> Way | None:
    if goal not in tree:
        return None
    roads, node = [], goal
    while (road := tree[node][1]) is not None:
        roads.append(road)
        node = other_end(road, node)
    return Way(tree[goal][0], tuple(reversed(roads)))


def _reverse(way: Way | None) -> Way | None:
    return way and Way(way.length, way.roads[::-1])
