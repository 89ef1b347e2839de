"""The ways that a leg may take, each with the blocked roads on it as a bit set of tasks.

Both searches err only towards leniency: for every real way they give one that is no longer and needs no more.
"""

from collections import defaultdict
from functools import reduce
from heapq import heappop, heappush
from operator import and_
from typing import NamedTuple

import numpy as np

from ...core.network import Bools, Floats, Network
from .legs import TIE

MOST_WAYS = 14


class Way(NamedTuple):
    """`extra` is its length beyond the intact shortest distance."""

    need: int
    extra: float = 0.0


def shortest_ways(network: Network, start: int) -> list[list[Way]]:
    """For each terminal, the tied shortest paths. Too many are replaced by what they have in common."""
    distance = network.distance[start]
    slack = TIE * distance[: network.terminal_count].max()
    onward = _onward(network, _detours(network, start) <= slack)
    needs: dict[int, list[int]] = {start: [0]}
    pending = {start}
    while pending:
        pending.remove(node := min(pending, key=distance.item))
        for head, road, _ in onward[node]:
            merged = _minimal([*needs.get(head, []), *(need | road for need in needs[node])])
            if merged != needs.get(head):
                needs[head] = merged
                pending.add(head)
    return [[Way(need) for need in needs[terminal]] for terminal in range(network.terminal_count)]


def all_ways(network: Network, start: int) -> list[list[Way]]:
    """For each terminal, the shortest few paths that need less than every shorter one.

    Where there are more, the last stands for all of them by needing nothing.
    """
    onward, detours = (
        _onward(network, np.ones(network.ends.size, np.bool_)),
        _detours(network, start).tolist(),
    )
    ways: list[list[Way]] = [[] for _ in network.nodes]
    queue = [(0.0, 0, start)]
    while queue:
        extra, need, node = heappop(queue)
        if all(way.need & ~need for way in ways[node]):
            need = need if len(ways[node]) < MOST_WAYS - 1 else 0
            ways[node].append(Way(need, extra))
            for head, road, arc in onward[node]:
                if not ways[head] or ways[head][-1].need:
                    heappush(queue, (extra + detours[arc], need | road, head))
    return ways[: network.terminal_count]


def _detours(network: Network, start: int) -> Floats:
    """For each direction of each road, how much longer a path gets by using it."""
    distance = network.distance[start]
    tails, heads = network.ends.ravel(), network.ends[:, ::-1].ravel()
    return np.asarray(distance[tails] + network.length.repeat(2) - distance[heads]).clip(min=0)


def _onward(network: Network, usable: Bools) -> dict[int, list[tuple[int, int, int]]]:
    """For each node, its usable arcs: the head, the road's bit if it is blocked, and the arc."""
    ends, onward = network.ends.ravel().tolist(), defaultdict(list)
    for arc in np.flatnonzero(usable).tolist():
        onward[ends[arc]].append((ends[arc ^ 1], int(network.blocked[arc // 2]) << (arc // 2), arc))
    return onward


def _minimal(needs: list[int]) -> list[int]:
    kept: list[int] = []
    for need in sorted(needs):  # A subset is never the larger number.
        if all(other & ~need for other in kept):
            kept.append(need)
    return kept if len(kept) <= MOST_WAYS else [reduce(and_, kept)]
