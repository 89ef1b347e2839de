"""Cuts on sets of roads or places: those that tighten the relaxation, and those that refuse an overload."""

import math
from collections.abc import Iterator
from itertools import permutations

import numpy as np

from ..core.network import Bools, Floats
from .algebra import Expression, Model, Poll, total
from .graph import APPROACH, HAUL, HOME, SUM_NOISE, Graph, nodes_of
from .solutions import Answer
from .variables import moves, shares_trip

_ALL_SUBSETS = 11  # Up to this many members, every subset is tried.
_CUTS_A_ROUND = 12  # of each family
_VIOLATION = 0.02
_BATCH_CELLS = 200_000  # of the distance tables that are worked out between two polls


def capacity_cut(m: Model, g: Graph, roads: list[int]) -> Expression:
    """sum_{i,j in S} x[i,j] <= |S| - ceil(z(S) / Q): the roads S take at least so many trips."""
    trips = int(g.trips(g.network.demand[roads].sum()))
    return total(shares_trip(m, e, f) for e, f in permutations(roads, 2)) <= len(roads) - trips


def parity_cut(m: Model, g: Graph, inside: Bools) -> Expression:
    """Routes cross a border an even number of times. If an odd number of roads do, so does some drive."""
    drives = (moves(m, g, kind, road) for kind in (APPROACH, HAUL, HOME) for road in g.roads)
    return total(move for drive in drives for move, u, v in drive if inside[u] != inside[v]) >= 1


def first_entry_cut(m: Model, g: Graph, inside: Bools, answer: Answer) -> Expression:
    """The first road cleared in S is reached from outside S, by a leg that is legal while all S is blocked.

    A leg from a site must be both, and the cut counts whichever of the two is smaller in `answer`.
    """
    passable, outside = g.passable(inside[None])[0], np.flatnonzero(~inside).tolist()
    terms = []
    for f in np.flatnonzero(inside).tolist():
        for j in nodes_of(f):
            legal = passable[:, g.entry[j]]
            terms += [m.x_start[d, j] for d in g.depots if legal[d]]
            terms += [m.x[i, j] for e in outside for i in nodes_of(e) if (i, j) in m.x and legal[g.exit[i]]]
        for h in g.sites:
            nodes = [j for j in nodes_of(f) if passable[h, g.entry[j]]]
            if not nodes or answer.x_resume[h, nodes].sum() < answer.x_via[outside, h, f].sum():
                terms += [m.x_resume[h, j] for j in nodes]
            else:
                terms += [m.x_via[e, h, f] for e in outside]
    return total(terms) >= 1


def overload_cuts(m: Model, g: Graph, answer: Answer) -> Iterator[Expression]:
    """Cut off each trip and site of a whole answer that is over its capacity, however slightly."""
    network = g.network
    for trip in answer.trips():
        if g.trips(network.demand[trip].sum()) > 1:
            yield capacity_cut(m, g, trip)
    for h in g.limited_sites:
        roads, limit = np.flatnonzero(answer.e[h]).tolist(), network.site_limit[h] * (1 + SUM_NOISE)
        room = math.floor((limit - network.demand[roads].sum()) / network.capacity)
        if answer.full_loads[:, h].sum() > room:
            # While it takes these roads, the site has room for that many full loads, or fewer than none.
            hauled = total(m.full_loads[e, h] for e in g.roads if (e, h) in m.full_loads)
            relief = math.floor(limit / network.capacity) - room
            yield hauled <= room + relief * total(1 - m.e[h, e] for e in roads)


def tightening_cuts(m: Model, g: Graph, answer: Answer, poll: Poll) -> Iterator[Expression]:
    """The capacity, first-entry and parity cuts that an answer to the relaxation violates most."""
    in_trip = answer.x.reshape(g.size, 2, g.size, 2).sum(axis=(1, 3))
    sets = _promising_sets(in_trip)
    excess = ((sets @ in_trip) * sets).sum(axis=1) - sets.sum(axis=1) + g.trips(sets @ g.network.demand)
    for inside in _most_violated(sets, excess):
        yield capacity_cut(m, g, np.flatnonzero(inside).tolist())

    sets = _promising_sets(in_trip + answer.x_via.sum(axis=1))
    batches = np.array_split(sets, 1 + len(sets) * len(g.places) ** 2 // _BATCH_CELLS)
    entries = np.concatenate([_first_entries(g, answer, batch, poll) for batch in batches])
    for inside in _most_violated(sets, 1 - entries):
        yield first_entry_cut(m, g, inside, answer)

    traffic = _traffic(g, answer)
    sets = _promising_sets(traffic)
    sets = sets[~sets[:, 0] & ((sets[:, g.ends[:, 0]] != sets[:, g.ends[:, 1]]).sum(axis=1) % 2 == 1)]
    for inside in _most_violated(sets, 1 - ((sets @ (traffic + traffic.T)) * ~sets).sum(axis=1)):
        yield parity_cut(m, g, inside)


def _promising_sets(ties: Floats) -> Bools:
    """All subsets of a few members. Of more, those grown along the strongest ties, and their complements."""
    size = len(ties)
    if size <= _ALL_SUBSETS:
        return np.asarray(np.arange(1, 2**size)[:, None] >> np.arange(size) & 1, dtype=np.bool_)
    stages = [np.eye(size, dtype=np.bool_)]
    for _ in range(size - 1):
        pull = np.where(stages[-1], -1, stages[-1] @ (ties + ties.T))
        stages.append(stages[-1] | (np.arange(size) == pull.argmax(axis=1)[:, None]))
    packed = np.unique(np.packbits(np.vstack([*stages, *(~each for each in stages[:-1])]), axis=1), axis=0)
    return np.unpackbits(packed, axis=1, count=size).astype(np.bool_)


def _most_violated(sets: Bools, violation: Floats) -> Bools:
    best = np.lexsort((sets.sum(axis=1), -violation.round(6)))[:_CUTS_A_ROUND]
    return sets[best[violation[best] > _VIOLATION]]


def _first_entries(g: Graph, answer: Answer, sets: Bools, poll: Poll) -> Floats:
    """The left side of each set's first-entry cut."""
    poll()
    passable, sites = g.passable(sets), len(g.sites)
    i, j = np.nonzero(answer.x)
    from_roads = (passable[:, g.exit[i], g.entry[j]] & ~sets[:, i // 2] & sets[:, j // 2]) @ answer.x[i, j]
    legal = passable[:, :sites, g.entry] & np.repeat(sets, 2, axis=1)[:, None]
    resumed = (legal * answer.x_resume).reshape(len(sets), sites, g.size, 2).sum(axis=3)
    from_sites = np.minimum(resumed, np.tensordot(~sets, answer.x_via, axes=1)).sum(axis=(1, 2))
    return np.asarray(from_roads + from_sites + (legal * answer.x_start).sum(axis=(1, 2)))


def _traffic(g: Graph, answer: Answer) -> Floats:
    """How many drives lead from each place to each other."""
    traffic, sites = np.zeros(g.distance.shape), np.array(g.sites)
    np.add.at(traffic, np.ix_(g.exit, g.entry), answer.x)
    np.add.at(traffic, np.ix_(sites, g.entry), answer.x_start + answer.x_resume)
    np.add.at(traffic, np.ix_(g.exit, sites), answer.x_haul)
    traffic[np.ix_(sites, sites)] += answer.x_home.sum(axis=0)
    return traffic
