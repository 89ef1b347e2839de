"""Pricing: the cheapest ng-routes (Baldacci, Mingozzi and Roberti) under a set of duals."""

import math
from collections.abc import Callable
from typing import NamedTuple, Self

import numpy as np

from clearway.instances.compiled import inline, kernel, lean_kernel
from clearway.instances.network import Floats, Ints, Network
from clearway.model.bounds.legs import Legs
from clearway.model.bounds.routes import Routes
from clearway.plans.granule import common_divisor

Check = Callable[[], bool]

_LEVELS = 1000  # The steps into which a fractional capacity is divided.
_MEMORY = 24  # The most tasks that one task can remember.
_FIRST_MEMORY = 5
_MOST_LABELS = 3_000_000
_FRONT = 2048
_WORK = 30_000_000  # Extensions in one call of the kernel: some tens of milliseconds.


class Weights(NamedTuple):
    """Whole, positive weights under which every real trip still fits. Debris is rounded down."""

    task: Ints
    capacity: int

    @classmethod
    def of(cls, network: Network) -> Self:
        limit = min(network.load_limit, float(network.demand.sum())) * (1 + 1e-12)
        step = common_divisor(network.demand)
        step = step if step * _LEVELS >= limit else limit / _LEVELS
        weights = np.floor(network.demand / step * (1 + 1e-12)).astype(np.int64)
        capacity = math.floor(limit / step * (1 + 2e-12)) + int((weights == 0).sum())
        return cls(np.maximum(weights, 1), capacity)


class Memory(NamedTuple):
    """A route cannot return to a task while every task since has remembered it.

    `tasks[t, bit]` lists what `t` remembers, itself first, and `bit[t, u]` is the place of `u` there, or -1.
    """

    tasks: Ints
    bit: Ints

    @classmethod
    def nearest(cls, legs: Legs) -> Self:
        count = legs.network.task_count
        apart = legs.length[: 2 * count, : 2 * count].reshape(count, 2, count, 2).sum(axis=(1, 3))
        np.fill_diagonal(apart, -1)
        near = np.argsort(apart, axis=1, kind="stable")[:, :_FIRST_MEMORY]
        memory = cls(np.full((count, _MEMORY), -1), np.full((count, count), -1))
        memory.tasks[:, : near.shape[1]] = near
        np.put_along_axis(memory.bit, near, np.arange(near.shape[1]), axis=1)
        return memory

    def forbid_cycles(self, tasks: list[int]) -> bool:
        """Remember enough to rule out a route's cycles, where there is room. Says whether anything changed."""
        changed, last = False, dict[int, int]()
        for at, task in enumerate(tasks):
            forgetful = {other for other in tasks[last.get(task, at) : at] if self.bit[other, task] < 0}
            if all(self.tasks[other, -1] < 0 for other in forgetful):
                for other in forgetful:
                    bit = self.bit[other].max() + 1
                    self.tasks[other, bit], self.bit[other, task], changed = task, bit, True
            last[task] = at
        return changed

    def allows(self, routes: Routes) -> Ints:
        """The routes that keep to this memory."""
        return np.flatnonzero(_keep_to(self, routes.first, routes.places))


class Labels(NamedTuple):
    """Partial routes in the order of their weight; those of weight `w` start at `first[w]`."""

    first: Ints
    place: Ints
    cost: Floats
    memory: Ints
    parent: Ints

    @property
    def size(self) -> int:
        return int(self.first[-1])

    @property
    def weight(self) -> Ints:
        return np.arange(len(self.first) - 1).repeat(np.diff(self.first))

    def path(self, label: int) -> list[int]:
        places = []
        while label >= 0:
            places.append(int(self.place[label]))
            label = self.parent[label]
        return places[::-1]


class _Fronts(NamedTuple):
    """For each place, the labels that no other beats in both cost and memory. Lighter ones come first."""

    size: Ints
    cost: Floats
    memory: Ints
    parent: Ints
    weight: Ints


class TooManyLabels(Exception):
    """Exact pricing is out of reach."""


class Labeller:
    """Runs the labelling loop, reusing its working space."""

    def __init__(self, network: Network) -> None:
        self.weights = Weights.of(network)
        shape = 2 * network.task_count, _FRONT
        integers = [np.empty(shape, np.int64) for _ in range(3)]
        self._fronts = _Fronts(np.zeros(shape[0], np.int64), np.empty(shape), *integers)

    def label(self, start: Floats, into: Floats, memory: Memory, *, exact: bool, should_stop: Check) -> Labels:
        """All labels, given the cost of starting at each place and of going `into[q, p]` from `p` to `q`.

        Unless `exact`, a cheaper label beats another whatever they remember, which is fast but proves nothing.
        """
        integers = [np.empty(_MOST_LABELS, np.int64) for _ in range(3)]
        first = np.zeros(self.weights.capacity + 2, np.int64)
        labels = Labels(first, integers[0], np.empty(_MOST_LABELS), integers[1], integers[2])
        self._fronts.size[:] = 0
        weight = 1
        while weight <= self.weights.capacity:
            weight = _label_from(weight, start, into, self.weights.task, memory, exact, self._fronts, labels)
            if weight < 0 or (weight <= self.weights.capacity and should_stop()):
                raise TooManyLabels
        size = labels.size
        return Labels(first, labels.place[:size], labels.cost[:size], labels.memory[:size], labels.parent[:size])


@inline
def remembered(memory: Memory, task: int, mask: int, following: int) -> int:
    """What a route remembers at `following` if it remembered `mask` at `task`, or -1 if it may not go there."""
    kept, bit = 1, 0
    while mask:
        if mask & 1:
            other = memory.tasks[task, bit]
            if other == following:
                return -1
            if memory.bit[following, other] >= 0:
                kept |= 1 << memory.bit[following, other]
        mask, bit = mask >> 1, bit + 1
    return kept


@kernel
def _keep_to(memory: Memory, first: Ints, places: Ints) -> Ints:
    allowed = np.empty(len(first) - 1, np.int64)
    for route in range(len(allowed)):
        mask = 1
        for at in range(first[route] + 1, first[route + 1]):
            if mask > 0:
                mask = remembered(memory, places[at - 1] >> 1, mask, places[at] >> 1)
        allowed[route] = mask > 0
    return allowed


@lean_kernel
def _label_from(
    weight: int,
    start: Floats,
    into: Floats,
    task_weight: Ints,
    memory: Memory,
    exact: bool,
    fronts: _Fronts,
    labels: Labels,
) -> int:
    """Make the labels of some weights from `weight` up. Returns the next weight, or -1 if there is no room."""
    first, work = labels.first, 0
    while weight < len(first) - 1 and work < _WORK:
        count = first[weight]
        for place in range(len(start)):
            before = weight - task_weight[place >> 1]
            if before == 0 and start[place] < np.inf:
                _admit(fronts, place, start[place], 1, -1, weight, exact)
            if before > 0 and first[before] < first[before + 1]:
                work += _extend(into[place], place, before, weight, memory, exact, fronts, labels)
            if fronts.size[place] == _FRONT or count + fronts.size[place] > len(labels.place):
                return -1
            at = fronts.size[place] - 1
            while at >= 0 and fronts.weight[place, at] == weight:
                labels.place[count], labels.cost[count] = place, fronts.cost[place, at]
                labels.memory[count], labels.parent[count] = fronts.memory[place, at], fronts.parent[place, at]
                count, at = count + 1, at - 1
        weight += 1
        first[weight] = count
    return weight


@inline
def _extend(
    leg: Floats, place: int, before: int, weight: int, memory: Memory, exact: bool, fronts: _Fronts, labels: Labels
) -> int:
    """Extend the labels of weight `before` to `place`, and return the work done."""
    places, costs = labels.place, labels.cost
    ceiling, work = np.inf, 0  # A label that remembers only its own task beats every dearer one.
    for at in range(fronts.size[place]):
        if fronts.memory[place, at] == 1 or not exact:
            ceiling = min(ceiling, fronts.cost[place, at])
    for label in range(labels.first[before], labels.first[before + 1]):
        cost = costs[label] + leg[places[label]]
        work += 1
        if cost < ceiling:
            work += 10 + fronts.size[place]
            mask = remembered(memory, places[label] >> 1, labels.memory[label], place >> 1)
            if mask > 0:
                _admit(fronts, place, cost, mask, label, weight, exact)
                if mask == 1 or not exact:
                    ceiling = cost
    return work


@inline
def _admit(fronts: _Fronts, place: int, cost: float, mask: int, parent: int, weight: int, exact: bool) -> None:
    """Put a label on its place's front unless one there beats it, and remove those that it beats."""
    size, kept = fronts.size[place], 0
    for at in range(size):
        if fronts.cost[place, at] <= cost and (fronts.memory[place, at] & ~mask == 0 or not exact):
            return
    if size == _FRONT:
        return  # The caller sees the full front and gives up.
    for at in range(size):
        if fronts.cost[place, at] < cost or (exact and mask & ~fronts.memory[place, at] != 0):
            fronts.cost[place, kept], fronts.memory[place, kept] = fronts.cost[place, at], fronts.memory[place, at]
            fronts.parent[place, kept] = fronts.parent[place, at]
            fronts.weight[place, kept] = fronts.weight[place, at]
            kept += 1
    fronts.cost[place, kept], fronts.memory[place, kept] = cost, mask
    fronts.parent[place, kept], fronts.weight[place, kept] = parent, weight
    fronts.size[place] = kept + 1
