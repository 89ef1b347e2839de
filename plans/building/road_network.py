"""Distances and legs between an instance's nodes, under its access rule."""

import math
from collections.abc import Iterable, Set
from heapq import heappop, heappush
from typing import NamedTuple

from ...instances.errors import InputError, shown
from ...instances.problem import TOLERANCE, Instance, ends_of

# A road in one direction: the node at its other end, its length, and its id if it is blocked.
Arc = tuple[str, float, str | None]

# The caches are emptied when they hold about this many nodes, or pairs of nodes.
_KEPT_NODES, _KEPT_PAIRS = 2_000_000, 300_000


class Leg(NamedTuple):
    """A drive's length, and the blocked roads that it `needs` to have been cleared."""

    length: float
    needs: frozenset[str]


class RoadNetwork:
    """An instance's roads, for asking about drives. It remembers what it finds, so make it once."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        nodes = ends_of(instance.roads)
        self._leaving: dict[str, list[Arc]] = {node: [] for node in nodes}
        self._entering: dict[str, list[Arc]] = {node: [] for node in nodes}
        for road in instance.roads:
            ways = [(road.source, road.target), (road.target, road.source)]
            for tail, head in [] if road.closed else ways[: 2 - road.one_way]:
                self._leaving[tail].append((head, road.length, road.id if road.is_blocked else None))
                self._entering[head].append((tail, road.length, road.id if road.is_blocked else None))
        self._searches: dict[tuple[str, frozenset[str] | None], _Search] = {}
        self._intact: dict[tuple[str, str], tuple[Leg, bool]] = {}

    def distance(self, start: str, goal: str) -> float:
        """The shortest distance when no road is blocked, or infinity if there is no path."""
        return self._search(start, None).distance(self._known(goal))

    def leg(
        self, start: str, goal: str, cleared: Set[str] = frozenset(), *, haul: bool = False
    ) -> float | None:
        """The drive's length once the roads with the ids in `cleared` are open, or None if it is illegal.

        A `haul` leads to a site or home, and any other leg to a road that is to be cleared.
        """
        if self.instance.access == "detour":
            length = self._search(start, frozenset(cleared)).distance(self._known(goal))
            return None if length == math.inf else length
        found = self._leg(start, goal, cleared, haul)
        return None if found is None else found.length

    def _leg(self, start: str, goal: str, cleared: Set[str], haul: bool) -> Leg | None:
        intact, tied = self._intact.get((start, goal)) or self._find_intact(start, goal)
        access = self.instance.access
        if intact.length == math.inf:
            return None
        if access == "free" or (haul and access == "direct"):
            return Leg(intact.length, frozenset())
        if intact.needs.issubset(cleared):
            return intact
        if access == "direct":
            return self._open_tie(start, goal, cleared) if tied else None
        search = self._search(start, frozenset(cleared))
        return None if search.distance(goal) == math.inf else search.leg(goal)

    def _connected(self, starts: Iterable[str], cleared: Set[str]) -> Set[str]:
        """Nodes among which every legal leg from `starts` to a road ends."""
        if self.instance.access == "free":
            return self._leaving.keys()
        pending = list(found := set(starts))
        while pending:
            for head, _, road in self._leaving[pending.pop()]:
                if head not in found and (road is None or road in cleared):
                    found.add(head)
                    pending.append(head)
        return found

    def _find_intact(self, start: str, goal: str) -> tuple[Leg, bool]:
        """A shortest path of the intact network, and whether another may be as short."""
        search = self._search(start, None)
        if search.distance(self._known(goal)) == math.inf:
            return Leg(math.inf, frozenset()), False
        leg, tied = search.leg(goal), False
        if self.instance.access == "direct":
            search.settle_within(leg.length * (1 + TOLERANCE))
            node, reached, slack = goal, search.settled, leg.length * TOLERANCE
            while node != start and not tied:
                limit = reached[node] + slack
                tied = (
                    sum(
                        reached.get(tail, math.inf) + length <= limit
                        for tail, length, _ in self._entering[node]
                    )
                    > 1
                )
                node = search.last_arc[node][0]
        if len(self._intact) > _KEPT_PAIRS:
            self._intact.clear()
        self._intact[start, goal] = leg, tied
        return leg, tied

    def _open_tie(self, start: str, goal: str, cleared: Set[str]) -> Leg | None:
        """Search back from the goal, over the open roads that lie on a shortest path."""
        search = self._search(start, None)
        shortest = search.distance(goal)
        limit = shortest * (1 + TOLERANCE)
        search.settle_within(limit)
        ahead = {goal: 0.0}
        pending: list[tuple[str, float, tuple[str, ...]]] = [(goal, 0.0, ())]
        while pending:
            node, rest, needs = pending.pop()
            if node == start:
                return Leg(shortest, frozenset(needs))
            for tail, length, road in self._entering[node]:
                further = rest + length
                fits = search.settled.get(tail, math.inf) + further <= limit
                if fits and (road is None or road in cleared) and further < ahead.get(tail, math.inf):
                    ahead[tail] = further
                    pending.append((tail, further, needs if road is None else (*needs, road)))
        return None

    def _search(self, start: str, cleared: frozenset[str] | None) -> "_Search":
        if (search := self._searches.get((start, cleared))) is None:
            if len(self._searches) > min(_KEPT_NODES // len(self._leaving), 10_000):
                self._searches.clear()
            search = self._searches[start, cleared] = _Search(self._leaving, self._known(start), cleared)
        return search

    def _known(self, node: str) -> str:
        if node not in self._leaving:
            raise InputError(f"{self.instance.name}: there is no node {shown(node)}; ids are text")
        return node


class _Search:
    """Dijkstra's search, which goes only as far as it is asked to. If `cleared` is None, all is open."""

    def __init__(self, leaving: dict[str, list[Arc]], start: str, cleared: frozenset[str] | None) -> None:
        self.settled: dict[str, float] = {}
        self.last_arc: dict[str, tuple[str, str | None]] = {}
        self._leaving, self._cleared = leaving, cleared
        self._best, self._queue = {start: 0.0}, [(0.0, start)]

    def distance(self, goal: str) -> float:
        if goal not in self.settled:
            self._settle(goal, math.inf)
        return self.settled.get(goal, math.inf)

    def settle_within(self, limit: float) -> None:
        self._settle(None, limit)

    def leg(self, goal: str) -> Leg:
        needs, node = [], goal
        while node in self.last_arc:
            node, road = self.last_arc[node]
            if road is not None:
                needs.append(road)
        return Leg(self.settled[goal], frozenset(needs))

    def _settle(self, goal: str | None, limit: float) -> None:
        settled, best, queue, cleared = self.settled, self._best, self._queue, self._cleared
        while queue and goal not in settled and queue[0][0] <= limit:
            distance, node = heappop(queue)
            if node in settled:
                continue
            settled[node] = distance
            for head, length, road in self._leaving[node]:
                if head not in settled and (road is None or cleared is None or road in cleared):
                    further = distance + length
                    if head not in best or further < best[head]:
                        best[head], self.last_arc[head] = further, (node, road)
                        heappush(queue, (further, head))
