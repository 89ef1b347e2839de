"""The graph that vehicle routes are labelled on: a vehicle's places and moves, with time in whole ticks."""

from typing import NamedTuple, Self

import numpy as np

from ...core.compiled import inline
from ...core.network import Ints, Network
from ...core.objective_step import common_divisor
from ..timing.timed_network import TimedNetwork
from .moves import Moves

NEVER = 2**30


class Arcs(NamedTuple):
    """A *place* is a node with a loaded vehicle at it or, from the number of nodes on, an empty one.

    An arc makes a `move` from the `node` of its `tail` place. An unload may go `via` a driven load, or -1.
    The arcs from `first[group]` on make one move, and the groups from `groups[place]` on lead to one place.
    """

    tail: Ints
    node: Ints
    via: Ints
    move: Ints
    first: Ints
    groups: Ints

    @classmethod
    def of(cls, timed: TimedNetwork, moves: Moves) -> Self:
        stops, nodes = timed.stops, len(timed.intact)
        clearings, loads = np.flatnonzero(stops.job == stops.task), np.flatnonzero(stops.job != stops.task)
        unloads = len(stops.job) + np.arange(len(timed.sites))
        loaded, empty = np.unique(stops.exit[clearings]), nodes + np.union1d(timed.sites, timed.depot)
        kinds = (np.r_[loaded, empty], [-1], clearings), (loaded, [-1], unloads), (empty, loads, unloads)
        tail, via, move = np.hstack([np.reshape(np.meshgrid(*kind), (3, -1)) for kind in kinds])
        head = moves.exit[move] + nodes * (move >= len(stops.job))
        duration = moves.ways[tail % nodes, np.where(via < 0, move, via), 0, 0]
        # The arcs that are likely to be best come first, so that the others are beaten at a glance.
        order = np.lexsort((duration, tail < nodes, move, head))
        order = order[duration[order] < np.inf]
        first = np.flatnonzero(np.diff(move[order], prepend=-1, append=-1))
        groups = np.searchsorted(head[order][first[:-1]], np.arange(2 * nodes + 1))
        return cls(tail[order], tail[order] % nodes, via[order], move[order], first, groups)

    def among(self, kept: Ints) -> Self:
        tail, node, via, move = (each[kept] for each in self[:4])
        return self._replace(
            tail=tail, node=node, via=via, move=move, first=np.searchsorted(kept, self.first)
        )


class Ticks(NamedTuple):
    """The moves' `ways` in ticks of some `width`, rounded down if that `proves`, or else to the nearest.

    A job takes at least one tick, or routes would have no end. So a clock can be as many ticks `fast` as
    there are jobs that take less.
    """

    width: float
    proves: bool
    ways: Ints
    fast: int

    @classmethod
    def of(cls, timed: TimedNetwork, moves: Moves, counts: Ints, width: float, *, proves: bool) -> Self:
        ways = np.minimum(moves.ways / width + (1e-9 if proves else 0.5), NEVER).astype(np.int64)
        if not proves:
            return cls(width, proves, ways, 0)
        stops, least = timed.stops, ways[:, :, 0, 0]
        quickest = least[:, : len(stops.job)].min(axis=0)
        loads = np.flatnonzero(stops.job != stops.task)
        quickest[loads] = least[np.r_[timed.sites, timed.depot]][:, loads].min(axis=0)
        quickest[loads] += least[stops.exit[loads], len(stops.job) : -1].min(axis=1)
        return cls(width, proves, ways, int(counts[np.unique(stops.job[quickest == 0])].sum()))


def whole_grains(network: Network, timed: TimedNetwork, width: float) -> float:
    """A near multiple of the grain of all times, if they have one. Ticks of one grain round nothing."""
    grain = common_divisor(np.r_[network.length, timed.stops.work, network.unloading])
    return max(round(width / grain), 1) * grain if grain > width / 50 else width


@inline
def tick_after(ticks: Ticks, node: int, move: int, tick: int) -> int:
    soonest = NEVER
    for way in range(ticks.ways.shape[2]):
        unhindered = tick + ticks.ways[node, move, way, 0]
        if unhindered >= ticks.ways[node, move, way, 1]:
            return int(min(soonest, unhindered))
        soonest = min(soonest, ticks.ways[node, move, way, 1])
    return soonest
