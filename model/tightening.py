"""Rows that every plan satisfies anyway, and that make the model quicker to solve."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations, permutations, product

import numpy as np
import pyomo.environ as pyo

from .access import standing_barrier_cuts
from .algebra import Expression, Model, Rows, total
from .graph import APPROACH, HAUL, HOME, Graph
from .size import FEW_ROADS
from .solutions import Answer
from .variables import is_open, moves, resumes, shares_trip, starts, unloads


def add_sums(m: Model, g: Graph) -> None:
    """Sums of many arcs, which keep the cuts on them short."""
    m.traffic = pyo.Var(
        list(combinations(g.places, 2)),
        bounds=(0, 3 * g.size),
        doc="the drives between places u and v, in either direction",
    )
    m.adjacent = pyo.Var(
        [(e, f) for e, f in combinations(g.roads, 2) if (2 * e, 2 * f) in m.x],
        bounds=(0, 1),
        doc="roads e and f are next to each other in a trip",
    )
    m.transfers = pyo.Var(
        list(product(g.sites, g.sites)) if g.loads else [],
        bounds=(0, len(g.loads)),
        doc="the driven loads that set out from one site and end at another, or at the same",
    )


def sum_arcs(m: Model, g: Graph) -> Rows:
    """What `traffic`, `adjacent` and `transfers` mean. A driven load is one drive from site to site."""
    drives = [*product((APPROACH, HAUL), g.roads), *product([HOME], g.jobs)]
    arcs = [*(move for drive in drives for move in moves(m, g, *drive))]
    between = defaultdict(list)
    for arc, u, v in [*arcs, *((count, *sites) for sites, count in m.transfers.items())]:
        between[min(u, v), max(u, v)].append(arc)
    for pair, traffic in m.traffic.items():
        yield ("traffic", *pair), traffic == total(between[pair])
    for (e, f), adjacent in m.adjacent.items():
        yield ("adjacent", e, f), adjacent == shares_trip(m, g, e, f) + shares_trip(m, g, f, e)
    for h in g.sites if g.loads else ():
        begun = total(arc for load in g.loads for arc, u, _ in moves(m, g, APPROACH, load) if u == h)
        ended = total(unloads(m, g, load, h) for load in g.loads)
        yield ("begun", h), total(m.transfers[h, :]) == begun
        yield ("ended", h), total(m.transfers[:, h]) == ended


def leave_open_sites(m: Model, g: Graph) -> Rows:
    """A vehicle sets out only from an open site."""
    for h, e in product(g.sites, g.jobs) if len(g.sites) > 1 else ():
        yield (h, e), resumes(m, g, h, e) <= m.y[h]


def own_road_barriers(m: Model, g: Graph) -> Rows:
    """The cuts of (10) that need no order: a job's own road is blocked on the way to it."""
    for w in np.flatnonzero(g.blocked).tolist() if g.drives else ():
        delays = g.delays(g.open_distance(np.arange(g.size) == w))
        for f in (w, *g.loads_of(w)):
            for at, cut in enumerate(standing_barrier_cuts(m, g, (APPROACH, f), delays, 0)):
                yield (f, at), cut


def one_road_walls(m: Model, g: Graph) -> Rows:
    """The cuts of the barriers that consist of one road, which need not wait to be violated."""
    # Users' programs know this component by its name, which is why it does not say "barriers".
    for w in np.flatnonzero(g.blocked).tolist() if g.drives else ():
        delays = g.delays(g.open_distance(np.arange(g.size) == w))
        for drive in g.drives:
            if drive[1] != w:
                for at, cut in enumerate(standing_barrier_cuts(m, g, drive, delays, is_open(m, w, *drive))):
                    yield (w, *drive, at), cut


def order_is_transitive(m: Model, g: Graph) -> Rows:
    """No three jobs come before each other in a circle.

    With one vehicle, nor does a job come between two that follow each other.
    """
    if g.size > FEW_ROADS:
        return
    if g.vehicles == 1:
        for e, f, w in permutations(g.jobs, 3):
            yield (e, f, w), m.follows[e, f] + m.before[f, e] + m.before[e, w] + m.before[w, f] <= 2
    else:
        for e, f, w in combinations(g.jobs, 3):
            yield (e, f, w), (1, m.before[e, f] + m.before[f, w] + m.before[w, e], 2)


def step_cuts(m: Model, g: Graph, answer: Answer) -> Iterator[Expression]:
    """A job that is among the first t is some vehicle's first, or follows one that is among the first t - 1.

    Each job e before it may be counted by `follows` or by `by`, and the cut takes the smaller in `answer`.
    """
    started = answer.x_start.reshape(-1, g.size, 2).sum(axis=(0, 2))
    follows, earlier = answer.follows[:, :, None], answer.by[:, None, :-1]
    excess = answer.by[:, 1:] - started[:, None] - np.minimum(follows, earlier).sum(axis=0)
    for f, t in enumerate((excess.argmax(axis=1) + 1).tolist()):
        if excess[f, t - 1] > 0.05:
            others = [e for e in g.jobs if e != f and t > 1]
            ways = (
                m.follows[e, f] if answer.follows[e, f] <= answer.by[e, t - 1] else m.by[e, t - 1]
                for e in others
            )
            yield m.by[f, t] <= starts(m, g, f) + total(ways)


def first_road_first(m: Model, g: Graph) -> Rows:
    """A single vehicle's first job comes before all others."""
    for e, f in permutations(g.jobs, 2) if g.vehicles == 1 else ():
        yield (e, f), starts(m, g, e) <= m.before[e, f]
