"""The labelling loop: all ng-routes that no other beats in cost, weight and memory."""

import math
from typing import NamedTuple, Self

import numpy as np

from ...core.compiled import inline, lean_kernel
from ...core.incumbent import Check
from ...core.network import Floats, Ints, Network
from ...core.objective_step import common_divisor
from .ng_memory import NgMemory, remembered
from .rows import Prices
from .walls import WallPrices

_LEVELS = 1000  # The steps into which a fractional capacity is divided.
_MOST_LABELS = 2_000_000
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


class Costs(NamedTuple):
    """The cost of starting at each place, and of going `into[q, p]` from `p` to `q`.

    A label is kept only if it costs less than the `ceiling` for its place and weight.
    """

    start: Floats
    into: Floats
    ceiling: Floats
    walls: WallPrices


# A label's cost is a float, and the rest of it is a row of whole numbers: its place, weight and parent label;
# what it remembers; and the walls' tasks that it has cleared, and the walls that it has not crossed.
PLACE, WEIGHT, PARENT, MEMORY, CLEARED, STANDING = range(6)


class Labels(NamedTuple):
    """Partial routes in the order of their weight; those of weight `w` start at `first[w]`."""

    first: Ints
    cost: Floats
    state: Ints

    @property
    def size(self) -> int:
        return int(self.first[-1])

    @property
    def place(self) -> Ints:
        return self.state[:, PLACE]

    @property
    def weight(self) -> Ints:
        return self.state[:, WEIGHT]

    def least(self, places: int) -> Floats:
        """The least cost at each place, by the most weight allowed."""
        least = np.full((places, len(self.first) - 1), np.inf)
        np.minimum.at(least, (self.place, self.weight), self.cost)
        return np.minimum.accumulate(least, axis=1)

    def path(self, label: int) -> list[int]:
        places = []
        while label >= 0:
            places.append(self.state.item(label, PLACE))
            label = self.state.item(label, PARENT)
        return places[::-1]


class _Fronts(NamedTuple):
    """For each place, the labels that no other beats but by weight, lightest first, then a draft."""

    size: Ints
    cost: Floats
    state: Ints


class TooManyLabels(Exception):
    """Labelling was given up, for lack of room or of time."""


class Labeller:
    """Runs the labelling loop, reusing its working space."""

    def __init__(self, network: Network, should_stop: Check) -> None:
        self.weights, self.should_stop = Weights.of(network), should_stop
        places = 2 * network.task_count
        self._no_walls = WallPrices.of(None, np.zeros((0, network.task_count), np.bool_), np.zeros(0))
        self._fronts = _Fronts(
            np.zeros(places, np.int64),
            np.empty((places, _FRONT + 1)),
            np.empty((places, _FRONT + 1, 6), np.int64),
        )

    def backward(self, prices: Prices, sites: Ints, memory: NgMemory) -> Labels:
        """Exact labels from the ends of routes at `sites`, without walls. Each counts its own task."""
        places = 2 * len(self.weights.task)
        prize, onward = prices.task[sites[0]].repeat(2), prices.leg[np.arange(places) ^ 1]
        last, before = onward[:, places + sites].min(axis=1) + prize, onward[:, :places] + prize[:, None]
        ceiling = np.full((places, self.weights.capacity + 1), np.inf)
        return self.label(
            Costs(last, np.ascontiguousarray(before), ceiling, self._no_walls), memory, exact=True
        )

    def label(self, costs: Costs, memory: NgMemory, *, exact: bool) -> Labels:
        """All labels. Unless `exact`, memory has no say in which beats which: that is fast, but no proof."""
        first = np.zeros(self.weights.capacity + 2, np.int64)
        labels = Labels(first, np.empty(_MOST_LABELS), np.empty((_MOST_LABELS, 6), np.int64))
        self._fronts.size[:] = 0
        weight = 1
        while weight <= self.weights.capacity:
            weight = _label_from(weight, costs, self.weights.task, memory, -int(exact), self._fronts, labels)
            if weight < 0 or (weight <= self.weights.capacity and self.should_stop()):
                raise TooManyLabels
        return Labels(first, labels.cost[: labels.size], labels.state[: labels.size])


@lean_kernel
def _label_from(
    weight: int,
    costs: Costs,
    task_weight: Ints,
    memory: NgMemory,
    compared: int,
    fronts: _Fronts,
    labels: Labels,
) -> int:
    """Make the labels of some weights from `weight` up. Returns the next weight, or -1 if there is no room.

    `compared` masks the bits of memory that count when labels are compared.
    """
    first, work = labels.first, 0
    while weight < len(first) - 1 and work < _WORK:
        count = first[weight]
        for place in range(len(costs.start)):
            before = weight - task_weight[place >> 1]
            if before == 0 and costs.start[place] < costs.ceiling[place, weight]:
                _draft(costs.walls, fronts, labels, -1, place, weight, 1)
                _admit(costs.walls, fronts, place, costs.start[place], compared)
            if before > 0 and first[before] < first[before + 1]:
                work += _extend(costs, place, before, weight, memory, compared, fronts, labels)
            if fronts.size[place] == _FRONT or count + fronts.size[place] > len(labels.cost):
                return -1
            at = fronts.size[place] - 1
            while at >= 0 and fronts.state[place, at, WEIGHT] == weight:
                labels.cost[count] = fronts.cost[place, at]
                for field in range(6):
                    labels.state[count, field] = fronts.state[place, at, field]
                count, at = count + 1, at - 1
        weight += 1
        first[weight] = count
    return weight


@inline
def _extend(
    costs: Costs,
    place: int,
    before: int,
    weight: int,
    memory: NgMemory,
    compared: int,
    fronts: _Fronts,
    labels: Labels,
) -> int:
    """Extend the labels of weight `before` to `place`, and return the work done."""
    leg, ceiling, work, rewards = costs.into[place], costs.ceiling[place, weight], 0, 0.0
    for wall in range(len(costs.walls.reward)):
        rewards += costs.walls.reward[wall]
    for at in range(fronts.size[place]):  # A label that remembers only its own task beats every dearer one.
        if fronts.state[place, at, MEMORY] & compared <= 1:
            ceiling = min(ceiling, fronts.cost[place, at] + rewards)
    for label in range(labels.first[before], labels.first[before + 1]):
        cost = labels.cost[label] + leg[labels.state[label, PLACE]]
        work += 1
        if cost < ceiling and fronts.size[place] < _FRONT:
            work += 10 + fronts.size[place]
            mask = remembered(
                memory, labels.state[label, PLACE] >> 1, labels.state[label, MEMORY], place >> 1
            )
            if mask > 0:
                _draft(costs.walls, fronts, labels, label, place, weight, mask)
                _admit(costs.walls, fronts, place, cost, compared)
                if mask & compared <= 1:
                    ceiling = min(ceiling, cost + rewards)
    return work


@inline
def _draft(
    walls: WallPrices, fronts: _Fronts, labels: Labels, parent: int, place: int, weight: int, mask: int
) -> None:
    """Write a label just past the end of its front."""
    cleared, standing, crossed = 0, (1 << len(walls.reward)) - 1, walls.crosses[place, -1]
    if parent >= 0:
        cleared, standing = labels.state[parent, CLEARED], labels.state[parent, STANDING]
        crossed = walls.crosses[place, labels.state[parent, PLACE]] & ~cleared if standing else 0
    for wall in range(len(walls.reward) if crossed else 0):
        if walls.members[wall] & crossed:
            standing &= ~(1 << wall)
    draft = fronts.state[place, fronts.size[place]]
    draft[PLACE], draft[WEIGHT], draft[PARENT], draft[MEMORY] = place, weight, parent, mask
    draft[CLEARED], draft[STANDING] = cleared | walls.bit[place >> 1], standing


@inline
def _admit(walls: WallPrices, fronts: _Fronts, place: int, cost: float, compared: int) -> None:
    """Put the draft on its front unless a label there beats it, and remove those that it beats."""
    size, kept, costs, states = fronts.size[place], 0, fronts.cost[place], fronts.state[place]
    costs[size] = cost
    for at in range(size):
        if costs[at] <= cost and _beats(walls, states, at, size, cost - costs[at], compared):
            return
    for at in range(size + 1):
        if at == size or costs[at] < cost or not _beats(walls, states, size, at, costs[at] - cost, compared):
            costs[kept] = costs[at]
            for field in range(6):
                states[kept, field] = states[at, field]
            kept += 1
    fronts.size[place] = kept


@inline
def _beats(walls: WallPrices, states: Ints, one: int, other: int, lead: float, compared: int) -> bool:
    """Whether a label that is cheaper by `lead` stays so, whatever rewards only the other may earn."""
    if states[one, MEMORY] & ~states[other, MEMORY] & compared:
        return False
    standing, lost = states[other, STANDING], states[other, STANDING] & ~states[one, STANDING]
    behind, wall = states[other, CLEARED] & ~states[one, CLEARED], 0
    while standing >> wall and lead >= 0:
        if standing >> wall & 1 and (lost >> wall & 1 or walls.members[wall] & behind):
            lead -= walls.reward[wall]
        wall += 1
    return lead >= 0
