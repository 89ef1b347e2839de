"""The cheapest walks from the sites to every node, by the weight that they may collect.

A walk may clear a task again, but not twice in a row. So each node keeps its two cheapest walks that differ
in their last task (Christofides, Mingozzi and Toth). Walks follow the sparse network (Letchford and Oukil).
"""

import math
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ...core.compiled import inline, lean_kernel
from ...core.network import Bools, Floats, Ints

NO_TASK = -1


class Streets(NamedTuple):
    """The links that leave each node start at `first`. Task `t` may be cleared from `ends[t, side]`."""

    first: Ints
    head: Ints
    length: Floats
    ends: Ints
    may_clear: Bools
    weight: Ints

    @classmethod
    def of(cls, nodes: int, links: Ints, length: Floats, ends: Ints, may_clear: Bools, weight: Ints) -> Self:
        order = np.argsort(links[:, 0], kind="stable")
        first = np.searchsorted(links[order, 0], np.arange(nodes + 1))
        return cls(first, links[order, 1], length[order], np.ascontiguousarray(ends), may_clear, weight)


class Walks(NamedTuple):
    """By most weight, node and rank: a walk's `cost`, and the place `2 * task + side` that it cleared `last`.

    The `queue` holds the nodes whose walks are still to be driven on.
    """

    cost: Floats
    last: NDArray[np.int32]
    queue: Ints
    is_queued: Bools

    @classmethod
    def empty(cls, away: Floats, capacity: int) -> Self:
        """The walks that collect nothing are `away` long."""
        nodes = len(away)
        cost, last = np.empty((capacity + 1, nodes, 2)), np.full((capacity + 1, nodes, 2), NO_TASK, np.int32)
        cost[0, :, 0], cost[0, :, 1] = away, math.inf
        return cls(cost, last, np.empty(nodes + 1, np.int64), np.zeros(nodes, np.bool_))


@lean_kernel
def extend(streets: Streets, prize: Floats, walks: Walks, start: int, stop: int) -> None:
    """Make the walks of some weights. Only those that improve on the weight below need be driven on."""
    cost, last, queue, is_queued = walks
    for weight in range(start, min(stop, len(cost))):
        costs, lasts, front, back = cost[weight], last[weight], 0, 0
        for node in range(len(costs)):
            for rank in range(2):
                costs[node, rank] = cost[weight - 1, node, rank]
                lasts[node, rank] = last[weight - 1, node, rank]
        for task in range(len(prize)):
            before = weight - streets.weight[task]
            for side in range(2 * (before >= 0)):
                entry, node = streets.ends[task, side], streets.ends[task, 1 - side]
                total = cost[before, entry, rank_before(walks, before, entry, task)] - prize[task]
                if streets.may_clear[task, side] and _offer(costs, lasts, node, total, 2 * task + side):
                    back = _enqueue(walks, back, node)
        while front != back:
            tail = queue[front]
            front, is_queued[tail] = front + 1 if front + 1 < len(queue) else 0, False
            for link in range(streets.first[tail], streets.first[tail + 1]):
                node = streets.head[link]
                for rank in range(2):
                    total = costs[tail, rank] + streets.length[link]
                    if _offer(costs, lasts, node, total, lasts[tail, rank]):
                        back = _enqueue(walks, back, node)


@inline
def rank_before(walks: Walks, weight: int, node: int, task: int) -> int:
    """Which of a node's two walks is the cheapest that may clear this task next."""
    return int(walks.last[weight, node, 0] >> 1 == task)


@inline
def _offer(costs: Floats, lasts: NDArray[np.int32], node: int, cost: float, place: int) -> bool:
    if cost >= costs[node, 1]:
        return False
    is_alike = lasts[node, 0] >> 1 == place >> 1
    if cost < costs[node, 0]:
        if not is_alike:
            costs[node, 1], lasts[node, 1] = costs[node, 0], lasts[node, 0]
        costs[node, 0], lasts[node, 0] = cost, place
        return True
    if not is_alike:
        costs[node, 1], lasts[node, 1] = cost, place
    return not is_alike


@inline
def _enqueue(walks: Walks, back: int, node: int) -> int:
    if walks.is_queued[node]:
        return back
    walks.queue[back], walks.is_queued[node] = node, True
    return back + 1 if back + 1 < len(walks.queue) else 0
