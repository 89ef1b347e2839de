"""The ways that each leg may take, and the blocked roads that each way needs open.

The table errs only towards leniency: for every real way it has one that is no longer and needs no more.
"""

import math
from typing import NamedTuple, Self

import numpy as np

from ...core.compiled import inline, inner, lean_kernel
from ...core.network import Bools, Floats, Ints, Network
from .legs import TIE, Legs

WORD = 63  # Bits in a word, so that none is a sign.
SAME = 1e-9  # Detours that differ by less are one.
MOST_WAYS = 24  # Between two nodes. Any further ways are merged into the last.
_MOST_WORK = {"direct": 2_000_000, "detour": 100_000, "free": 0}  # Terminals times roads.


class Ways(NamedTuple):
    """The leg from `tail` to `head` has the options from `first[k]` to `first[k + 1]`, the shortest first.

    Here `k = head * points + tail`. An option is `extra` longer than the leg's cost, and needs the tasks in
    the bit set `needs[way]`. Only the `tracked` tasks are ever needed: all others count as open.
    """

    points: int
    first: Ints
    extra: Floats
    way: Ints
    needs: Ints
    tracked: Bools

    @classmethod
    def open(cls, legs: Legs) -> Self:
        """One way for each leg, which needs nothing."""
        size, tasks = legs.point_count**2, legs.network.task_count
        needs, tracked = np.zeros((1, word_count(tasks)), np.int64), np.zeros(tasks, np.bool_)
        return cls(
            legs.point_count, np.arange(size + 1), np.zeros(size), np.zeros(size, np.int64), needs, tracked
        )

    @classmethod
    def tracking(cls, legs: Legs, tasks: Bools) -> Self:
        network, points = legs.network, legs.point_count
        if not (tracked := tasks & trackable(network)).any():
            return cls.open(legs)
        paths = _paths(network, tracked)
        pair = legs.node[None, :] * network.terminal_count + legs.node[:, None]
        if network.access == "direct":
            pair[legs.task_points :] = len(paths.first) - 2  # A haul may cross anything.
        room = int(np.diff(paths.first)[pair].sum())
        first, extra, way = np.zeros(points**2 + 1, np.int64), np.empty(room), np.empty(room, np.int64)
        ways = cls(points, first, extra, way, paths.needs, tracked)
        _list_options(paths, pair, legs.allowance, ways)
        return ways._replace(extra=extra[: first[-1]], way=way[: first[-1]])

    def least_extra(self) -> Floats:
        """By tail and head: the extra length of the shortest option, or infinity if there is none."""
        least = np.where(np.diff(self.first) > 0, np.append(self.extra, 0.0)[self.first[:-1]], math.inf)
        return least.reshape(self.points, self.points).T

    def within(self, tail: int, head: int, detour: float) -> list[int]:
        """What each option needs that a detour pays for, with the tasks as the bits of one number."""
        options = slice(*self.first[head * self.points + tail :][:2])
        needs = self.needs[self.way[options][self.extra[options] <= detour + SAME]].tolist()
        return [sum(bits << (WORD * word) for word, bits in enumerate(need)) for need in needs]


def word_count(bits: int) -> int:
    return -(-bits // WORD)


def trackable(network: Network) -> Bools:
    """The tasks that can be in a leg's way, or none if finding the ways would take too long."""
    affordable = network.terminal_count * len(network.roads) <= _MOST_WORK[network.access]
    return network.blocked[: network.task_count] & affordable


class _Paths(NamedTuple):
    """The ways of each pair of terminals, and then of one more pair whose only way needs nothing."""

    first: Ints
    extra: Floats
    needs: Ints


class _Arcs(NamedTuple):
    """Each with the length that it adds to a path beyond the shortest, and its task if tracked, or -1."""

    tail: Ints
    head: Ints
    extra: Floats
    task: Ints


class _Fronts(NamedTuple):
    """For each node, the ways that no other dominates, shortest first, and then room for a candidate."""

    size: Ints
    extra: Floats
    needs: Ints
    age: Ints  # The sweep in which a way last changed.


def _paths(network: Network, tracked: Bools) -> _Paths:
    road, side = np.nonzero(network.drivable)
    tail, head = network.ends[road, side], network.ends[road, 1 - side]
    task = np.where(np.isin(road, np.flatnonzero(tracked)), road, -1)
    shape = len(network.nodes), MOST_WAYS + 2
    words, terminals = word_count(len(tracked)), network.terminal_count
    fronts = _Fronts(
        np.zeros(shape[0], np.int64),
        np.zeros(shape),
        np.zeros((*shape, words), np.int64),
        np.zeros(shape, np.int64),
    )
    sizes, extras, needs = [], [], []
    for start, distance in enumerate(network.distance):
        extra = distance[tail] + network.length[road] - distance[head]
        extra[extra <= TIE * distance[:terminals].max()] = 0
        arcs = np.argsort(distance[tail], kind="stable")
        arcs = arcs if network.access == "detour" else arcs[extra[arcs] == 0]
        _spread(start, _Arcs(tail[arcs], head[arcs], extra[arcs], task[arcs]), fronts)
        kept = np.arange(shape[1]) < fronts.size[:terminals, None]
        sizes.append(fronts.size[:terminals].copy())
        extras.append(fronts.extra[:terminals][kept])
        needs.append(fronts.needs[:terminals][kept])
    first = np.cumsum(np.concatenate([[0], *sizes, [1]]))
    return _Paths(first, np.concatenate([*extras, [0.0]]), np.vstack([*needs, np.zeros(words, np.int64)]))


@lean_kernel
def _spread(start: int, arcs: _Arcs, fronts: _Fronts) -> None:
    """Sweep over the arcs, carrying new ways across them, until no front changes."""
    words, candidate, sweep, changed = fronts.needs.shape[2], MOST_WAYS + 1, 0, True
    for node in range(len(fronts.size)):
        fronts.size[node] = node == start
    fronts.extra[start, 0], fronts.age[start, 0] = 0.0, 0
    for word in range(words):
        fronts.needs[start, 0, word] = 0
    while changed:
        sweep, changed = sweep + 1, False
        for arc in range(len(arcs.tail)):
            tail, head, task = arcs.tail[arc], arcs.head[arc], arcs.task[arc]
            for at in range(fronts.size[tail] if tail != head else 0):
                if fronts.age[tail, at] >= sweep - 1:
                    fronts.extra[head, candidate] = fronts.extra[tail, at] + arcs.extra[arc]
                    fronts.age[head, candidate] = sweep
                    for word in range(words):
                        fronts.needs[head, candidate, word] = fronts.needs[tail, at, word]
                    if task >= 0:
                        fronts.needs[head, candidate, task // WORD] |= 1 << (task % WORD)
                    changed |= _admit(fronts, head)


@inner
def _admit(fronts: _Fronts, node: int) -> bool:
    """Put the candidate on its front unless a way there dominates it."""
    candidate, size = MOST_WAYS + 1, 0
    for at in range(fronts.size[node]):
        if _dominates(fronts, node, at, candidate):
            return False
    for at in range(fronts.size[node]):
        if not _dominates(fronts, node, candidate, at):
            _move(fronts, node, at, size)
            size += 1
    at = size
    while at > 0 and fronts.extra[node, at - 1] > fronts.extra[node, candidate]:
        _move(fronts, node, at - 1, at)
        at -= 1
    _move(fronts, node, candidate, at)
    if size == MOST_WAYS:
        fronts.age[node, size - 1] = fronts.age[node, candidate]
        for word in range(fronts.needs.shape[2]):
            fronts.needs[node, size - 1, word] &= fronts.needs[node, size, word]
    fronts.size[node] = min(size + 1, MOST_WAYS)
    return True


@inline
def _dominates(fronts: _Fronts, node: int, one: int, other: int) -> bool:
    dominates = fronts.extra[node, one] <= fronts.extra[node, other]
    for word in range(fronts.needs.shape[2]):
        dominates = dominates and fronts.needs[node, one, word] & ~fronts.needs[node, other, word] == 0
    return bool(dominates)


@inner
def _move(fronts: _Fronts, node: int, source: int, target: int) -> None:
    fronts.extra[node, target] = fronts.extra[node, source]
    fronts.age[node, target] = fronts.age[node, source]
    for word in range(fronts.needs.shape[2]):
        fronts.needs[node, target, word] = fronts.needs[node, source, word]


@lean_kernel
def _list_options(paths: _Paths, pair: Ints, allowance: Floats, ways: Ways) -> None:
    """Give each leg the ways of its pair of terminals, less those over the road that it leads to."""
    count = 0
    for head in range(ways.points):
        task = head >> 1
        for tail in range(ways.points):
            for way in range(paths.first[pair[head, tail]], paths.first[pair[head, tail] + 1]):
                if task >= len(ways.tracked) or not paths.needs[way, task // WORD] >> (task % WORD) & 1:
                    ways.extra[count] = max(paths.extra[way] - allowance[tail, head], 0.0)
                    ways.way[count] = way
                    count += 1
            ways.first[head * ways.points + tail + 1] = count
