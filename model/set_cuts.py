"""Cuts on sets of places or jobs: those that tighten the relaxation, and those that refuse an overload."""

import math
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from ..bounds.road_cuts.capacity_separation import VIOLATION, SupportGraph, capacity_sets, distinct
from ..bounds.road_cuts.cut_tree import light_cuts
from ..bounds.road_cuts.inequalities import CAPACITY, ODD, RoadCuts, crossings_needed
from ..bounds.road_cuts.links import Links
from ..bounds.road_cuts.separation import RoadCutSeparator, RoadPoint
from ..core.network import Bools, Floats
from .algebra import Expression, Model, total, weighted
from .graph import SUM_NOISE, Graph
from .solutions import Answer
from .variables import resumes, starts, unloads

_CUTS_A_ROUND = 20  # Of each family.
_SEEDS = 20  # The latest sets of roads, from which the search for capacity cuts starts.


def capacity_cut(m: Model, g: Graph, inside: Bools) -> Expression:
    """sum_{i,j in S} x[i,j] <= |S| - ceil(z(S) / Q): the roads S take at least so many trips.

    For a large S, the same is said in fewer terms about the other roads.
    """
    trips = int(g.trips_for(inside))
    roads, others = np.flatnonzero(inside).tolist(), np.flatnonzero(~inside).tolist()
    if len(roads) <= len(others) + 2 * len(g.sites):
        return _joined(m, roads) <= len(roads) - trips
    ended = total(unloads(m, g, e, h) for e in roads for h in g.sites)
    begun = total(starts(m, g, e) + total(resumes(m, g, h, e) for h in g.sites) for e in others)
    return ended + (len(others) - _joined(m, others) - begun) >= trips


def _joined(m: Model, roads: list[int]) -> Expression:
    return total(m.adjacent[pair] for pair in combinations(roads, 2) if pair in m.adjacent)


def connectivity_cut(m: Model, g: Graph, inside: Bools) -> Expression:
    """Some vehicle starts in each set of jobs and sites that has a job, or comes into it from outside."""
    nodes, others = ([j for j in g.nodes if inside[j // 2] == side] for side in (True, False))
    arcs = [m.x_start[d, j] for d in g.depots for j in nodes]
    arcs += [m.x[i, j] for i in others for j in nodes if (i, j) in m.x]
    for h in g.sites:
        arcs += [m.x_haul[i, h] for i in others] if inside[g.size + h] else [m.x_resume[h, j] for j in nodes]
    return total(arcs) >= 1


def overload_cuts(m: Model, g: Graph, answer: Answer) -> Iterator[Expression]:
    """Cut off each trip and site of a whole answer that is over its capacity, however slightly."""
    network = g.network
    for trip in answer.trips():
        jobs = [node // 2 for node in trip.nodes]
        if g.trips(g.debris[jobs].sum()) > 1:
            yield capacity_cut(m, g, np.isin(g.roads, jobs))
    for h in g.limited_sites:
        jobs, limit = np.flatnonzero(answer.e[h]).tolist(), network.site_limit[h] * (1 + SUM_NOISE)
        room = math.floor((limit - g.debris[jobs].sum()) / network.capacity)
        if answer.full_loads[:, h].sum() > room:
            # While it takes these jobs, the site has room for that many full loads, or fewer than none.
            hauled = total(m.full_loads[e, h] for e in g.roads if (e, h) in m.full_loads)
            relief = math.floor(limit / network.capacity) - room
            yield hauled <= room + relief * total(1 - m.e[h, e] for e in jobs)


class SetCuts:
    """Finds the cuts that an answer violates, whole or not, with the separators of the road-cut bound."""

    def __init__(self, m: Model, g: Graph) -> None:
        self._m, self._g = m, g
        self._links = Links(g.network, transfers=False, complete=True)
        self._separator = RoadCutSeparator(g.network, self._links)
        self._traffic = list(m.traffic.values())
        self._place_seeds = RoadCuts.of(np.zeros((0, len(g.places))), ODD)
        self._road_seeds = np.zeros((0, len(g.roads)), np.bool_)
        self._rng = np.random.default_rng(0)

    def first_cuts(self) -> Iterator[Expression]:
        """The odd places, the rings around the depot, and the trips that all roads take."""
        g = self._g
        cuts = self._separator.first_cuts(np.isin(g.sites, g.depots))
        yield from self._road_rows(cuts.take(np.flatnonzero(cuts.family == ODD)))
        rings = np.vstack([np.ones(len(g.roads), np.bool_), self._roads_touching(cuts)])
        yield from (capacity_cut(self._m, g, inside) for inside in distinct(rings) if inside.any())

    def road_cuts(self, answer: Answer, traffic: Floats) -> Iterator[Expression]:
        """Odd, connectivity and capacity cuts on sets of places."""
        cuts = self._separator.violated(RoadPoint(traffic, answer.y, answer.depot), self._place_seeds)
        self._place_seeds = cuts = cuts.take(np.arange(min(len(cuts.family), 2 * _CUTS_A_ROUND)))
        self._road_seeds = np.vstack([self._roads_touching(cuts), self._road_seeds])[: 2 * _SEEDS]
        return self._road_rows(cuts)

    def capacity_cuts(self, answer: Answer) -> list[Expression]:
        """Capacity cuts on sets of roads, which a partly open site does not weaken."""
        g = self._g
        sets = self._overloaded_sets(answer, g.packing_weights[0])
        if len(sets) == 0 and len(g.packing_weights) > 1:
            sets = self._overloaded_sets(answer, self._rng.choice(g.packing_weights[1:]))
        self._road_seeds = np.vstack([sets, self._road_seeds])[:_SEEDS]
        return [capacity_cut(self._m, g, inside) for inside in sets]

    def _overloaded_sets(self, answer: Answer, weights: Floats) -> Bools:
        """The sets whose capacity cuts are most violated, from walks that give the roads these weights."""
        g, size = self._g, len(self._g.roads)
        joined = _by_job(answer.x)[:size, :size]
        # All sites are one more node. Each road has a loop, which carries its debris.
        ties = np.pad(np.triu(joined + joined.T), (0, 1))
        ties[:size, size] = 2 - joined.sum(axis=0) - joined.sum(axis=1)
        ends, loops = np.argwhere(ties > 1e-7), np.arange(size).repeat(2).reshape(-1, 2)
        support = SupportGraph(
            np.vstack([ends, loops]),
            np.r_[ties[ties > 1e-7], np.zeros(size)],
            np.r_[np.zeros(len(ends)), weights],
            np.r_[np.zeros(size), 1.0],
        )
        walked = capacity_sets(support, np.pad(self._road_seeds, ((0, 0), (0, 1))), self._rng)[:, :size]
        sets = distinct(np.vstack([walked, self._road_seeds]))
        sets = sets[sets.any(axis=1)]
        excess = ((sets @ joined) * sets).sum(axis=1) - sets.sum(axis=1) + g.trips_for(sets)
        best = np.lexsort((sets.sum(axis=1), -excess.round(6)))[:_CUTS_A_ROUND]
        return np.asarray(sets[best[excess[best] > VIOLATION]])

    def connectivity_cuts(self, answer: Answer) -> Iterator[Expression]:
        """Cuts on the sets of jobs and sites that the vehicles, coming from a last node, hardly reach."""
        g, source = self._g, self._g.size + len(self._g.sites)
        arcs = np.zeros((source + 1, source + 1))
        arcs[: g.size, : g.size] = _by_job(answer.x)
        arcs[: g.size, g.size : source] = answer.x_haul.reshape(g.size, 2, -1).sum(axis=1)
        arcs[g.size : source, : g.size] = answer.x_resume.reshape(-1, g.size, 2).sum(axis=2)
        arcs[source, : g.size] = answer.x_start.reshape(-1, g.size, 2).sum(axis=(0, 2))
        arcs[g.size : source, source] = answer.x_home.sum(axis=(0, 2))
        sets = light_cuts(source + 1, np.argwhere(arcs > 1e-7), arcs[arcs > 1e-7], 2, source).toarray() > 0
        entries = ((~sets @ arcs) * sets).sum(axis=1)
        sets = sets[sets[:, : g.size].any(axis=1) & (entries < 1 - VIOLATION)][:_CUTS_A_ROUND]
        return (connectivity_cut(self._m, g, inside) for inside in sets)

    def _roads_touching(self, cuts: RoadCuts) -> Bools:
        return np.asarray(self._links.tasks_touching(cuts.sets).toarray()[cuts.family == CAPACITY] > 0)

    def _road_rows(self, cuts: RoadCuts) -> Iterator[Expression]:
        m, g = self._m, self._g
        needed, crossing = crossings_needed(g.network, self._links, cuts), self._links.crossing(cuts.sets)
        for at, links in enumerate(np.split(crossing.indices, crossing.indptr[1:-1])[: len(cuts.family)]):
            sites = weighted((needed.by_site[at, h], m.y[h]) for h in g.sites)
            depots = weighted((needed.by_depot[at, d], m.depot[d]) for d in g.depots)
            yield total(self._traffic[link] for link in links) + sites + depots >= float(needed.least[at])


def _by_job(arcs: Floats) -> Floats:
    return np.asarray(arcs.reshape(len(arcs) // 2, 2, -1, 2).sum(axis=(1, 3)))
