"""First-trip cuts inside column generation, for one vehicle.

A *wall* is a small set of blocked roads. The first trip to clear one of them finds them all still blocked,
so some route clears one of them without a leg that is bound to cross another before the route has cleared it.
"""

import math
from functools import reduce
from operator import and_
from typing import Any, NamedTuple, Self

import numpy as np
from scipy import sparse

from ...core.network import Bools, Floats, Ints
from ..road_cuts.capacity_separation import distinct
from .legs import Legs
from .prerequisites import WORD, Prerequisites
from .routes import Routes

ROUTE_VIOLATION = 0.05  # A cut on whole routes slows pricing, so it must be violated by this much.
_MOST_WALLS = 60


class Crossings:
    """`certain[a, b, t]`: every way from terminal `a` to `b` crosses blocked task `t`.

    The extra last row stands for a leg from any site, so that pricing need not know where a route starts.
    """

    def __init__(self, legs: Legs, needs: Prerequisites) -> None:
        network, size = legs.network, legs.network.task_count // 8 + 1
        packed = b"".join(
            reduce(and_, (way.need for way in ways)).to_bytes(size, "little")
            for row in needs.ways
            for ways in row
        )
        flags = np.unpackbits(np.frombuffer(packed, np.uint8), bitorder="little").view(np.bool_)
        certain = flags.reshape(network.terminal_count, network.terminal_count, -1)[
            :, :, : network.task_count
        ]
        self.legs = legs
        self.certain: Bools = np.vstack([certain, certain[: network.site_count].min(axis=0, keepdims=True)])

    def needs(self, routes: Routes) -> Bools:
        """For each route, the tasks that it crosses before it has cleared them."""
        node, owner, at = self.legs.node, routes.owner, np.arange(len(routes.places))
        tails = np.roll(node[routes.places ^ 1], 1)
        tails[routes.first[:-1]] = -1
        cleared_at = np.full((routes.size, self.certain.shape[2]), len(at))
        np.minimum.at(cleared_at, (owner, routes.places // 2), at)
        early = self.certain[tails, node[routes.places]] & (cleared_at[owner] >= at[:, None])
        return np.logical_or.reduceat(early, routes.first[:-1])

    def entries(self, walls: Bools, routes: Routes) -> Any:
        """Which routes can be the first into each wall."""
        members = sparse.csr_array(walls, dtype=np.float64)
        touches = (members @ routes.visits(walls.shape[1])).toarray() > 0
        return sparse.csr_array(touches & (members @ self.needs(routes).T == 0), dtype=np.float64)


class WallPrices(NamedTuple):
    """Walls as labels see them. Their tasks, at most a word of them, are the bits of every other field.

    `crosses[q, p]` is for the leg from place `p` into `q`; its last column is for the leg from a site.
    """

    reward: Floats
    members: Ints
    bit: Ints
    crosses: Ints

    @classmethod
    def of(cls, crossings: Crossings | None, walls: Bools, rewards: Floats) -> Self:
        walls, rewards, count = walls[rewards > 0], rewards[rewards > 0], walls.shape[1]
        tasks, bit = np.flatnonzero(walls.any(axis=0)), np.zeros(count, np.int64)
        if len(tasks) > WORD or len(walls) > WORD:
            raise ValueError("the walls do not fit in a word")
        bit[tasks] = 1 << np.arange(len(tasks))
        crosses = np.zeros((2 * count, 2 * count + 1), np.int64)
        if crossings is not None and len(tasks):
            by_node, node = crossings.certain[:, :, tasks] @ bit[tasks], crossings.legs.node[: 2 * count]
            crosses[:] = by_node[np.ix_(np.r_[node[np.arange(2 * count) ^ 1], -1], node)].T
        return cls(rewards, walls @ bit, bit, crosses)

    def earned(self, cleared: Ints, standing: Ints) -> Floats:
        """The rewards of finished labels, from the tasks they cleared and the walls they never crossed."""
        total = np.zeros(len(cleared))
        for wall, (reward, members) in enumerate(zip(self.reward, self.members, strict=True)):
            total += reward * ((standing >> wall & 1) * (cleared & members) != 0)
        return total


def walled_sets(
    needed: Bools, visits: Any, shares: Floats, rng: np.random.Generator, largest: int = 20
) -> Bools:
    """Sets of tasks that less than one trip can be the first to enter, grown greedily from every task."""
    used, count = np.flatnonzero(shares > 1e-6), visits.shape[0]
    clears, needs = visits[:, used], sparse.csr_array(needed[used].T, dtype=np.float64)
    does_clear, does_need = clears.toarray() > 0, needed[used].T
    joining = np.tile(np.arange(count), 3)
    noise = np.repeat([1e-3, 0.3, 0.6], count)[:, None]
    sets, best = np.zeros((2, len(joining), count), np.bool_)
    touches, barred = np.zeros((2, len(joining), len(used)), np.bool_)
    least = np.full(len(joining), 1 - ROUTE_VIOLATION)
    for _ in range(min(count, largest)):
        sets[np.arange(len(sets)), joining] = True
        touches, barred = touches | does_clear[joining], barred | does_need[joining]
        entering, idle = (touches & ~barred) * shares[used], (~touches & ~barred) * shares[used]
        better = entering.sum(axis=1) < least - 1e-3
        best[better], least[better] = sets[better], entering[better].sum(axis=1)
        bars = entering @ needs.T
        change = idle @ clears.T - bars + noise * rng.random(sets.shape)
        joining = np.where(sets, math.inf, change + (bars == 0)).argmin(axis=1)
    order = np.lexsort((best.sum(axis=1), least.round(2)))
    return distinct(best[order[best[order].any(axis=1)]])[:_MOST_WALLS]


def fitting(walls: Bools, candidates: Bools, most: int) -> Bools:
    """The first candidates that fit in a word together with the walls that there are."""
    used, chosen = walls.any(axis=0), list[int]()
    for index, tasks in enumerate(candidates):
        if (used | tasks).sum() <= WORD and len(chosen) < min(most, WORD - len(walls)):
            used = used | tasks
            chosen.append(index)
    return candidates[chosen]
