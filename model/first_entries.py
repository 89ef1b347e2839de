"""Constraint (10) on the arcs alone: the first job done in a set is reached while all of it is blocked."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..core.network import Bools, Floats
from .algebra import Expression, Model, total, weighted
from .graph import APPROACH, HAUL, Graph
from .solutions import Answer, Trip

_CUTS_A_ROUND = 4
_VIOLATION = 0.05


def first_entry_cut(
    m: Model, g: Graph, inside: Bools, delays: Floats, most: float, through: Bools
) -> Expression:
    """sum (1 - delays / most)+ x + sum_{f in S} delay[f] / most >= 1, over the legs from outside S into S.

    With an infinite `most`, some legal leg enters S. A leg from site h to job f counts only if the job before
    the unload is outside S too, which `x_via` says instead wherever `through[h, f]` is set.
    """
    worth, jobs, outside = _worth(delays, most), np.flatnonzero(inside).tolist(), np.flatnonzero(~inside)
    others = [i for i in g.nodes if not inside[i // 2]]
    terms = []
    for f in jobs:
        for j in g.nodes_of(f):
            leg = worth[:, g.entry[j]]
            terms += [(leg[d], m.x_start[d, j]) for d in g.depots]
            terms += [(leg[h], m.x_resume[h, j]) for h in g.sites if not through[h, f]]
            terms += [(leg[g.exit[i]], m.x[i, j]) for i in others if (i, j) in m.x]
        terms += [(1, m.x_via[e, h, f]) for h in g.sites if through[h, f] for e in outside.tolist()]
    if most == math.inf:
        return weighted(terms) >= 1
    return most * weighted(terms) + total(m.delay[APPROACH, f] for f in jobs) >= most


def first_entry_cuts(
    m: Model, g: Graph, answer: Answer, ordered: bool, ceiling: float
) -> Iterator[Expression]:
    """The most violated cuts on the sets that remain as the best-reached job is done, again and again.

    An `ordered` answer has `x_via`. No delay is priced above `ceiling`.
    """
    inside, distance, found = np.ones(g.size, np.bool_), g.bypass, []
    tails, heads = np.nonzero(answer.x > 1e-7)
    for _ in g.jobs if g.drives else ():
        delays = g.delays(distance)
        entering = ~inside[tails // 2] & inside[heads // 2]
        i, j = tails[entering], heads[entering]
        on_arcs, from_sites = delays[g.exit[i], g.entry[j]], delays[: len(g.sites), g.entry]
        suffered = np.r_[on_arcs, from_sites[(answer.x_start + answer.x_resume > 1e-7) & inside.repeat(2)]]
        via = answer.x_via[~inside].sum(axis=0) if ordered else math.inf
        # From the longest delay to the shortest, by which the next job is then chosen.
        for most in [
            math.inf,
            *np.unique(suffered[(suffered > 1e-4) & (suffered <= ceiling)])[::-1].tolist(),
        ]:
            worth = _worth(from_sites, most)
            begun, resumed = (
                (worth * each).reshape(-1, g.size, 2).sum(axis=2)
                for each in (answer.x_start, answer.x_resume)
            )
            entries = (begun + np.minimum(resumed, via)).sum(axis=0) + answer.delay[APPROACH] / most
            entries += np.bincount(j // 2, _worth(on_arcs, most) * answer.x[i, j], g.size)
            if (entered := entries[inside].sum()) < 1 - _VIOLATION:
                found.append((entered, inside.copy(), delays, most, via < resumed))
        job = int(np.where(inside, entries, -1).argmax())
        inside[job], distance = False, g.with_road(distance, job)
    for cut in sorted(found, key=lambda each: each[0])[:_CUTS_A_ROUND]:
        yield first_entry_cut(m, g, *cut[1:])


def _worth(delays: Floats, most: float) -> Floats:
    return np.isfinite(delays) * 1.0 if most == math.inf else np.maximum(1 - delays / most, 0)


def stuck_trips_cuts(m: Model, g: Graph, answer: Answer, ceiling: float) -> Iterator[Expression]:
    """A single vehicle ends one trip before it begins another. Cut off a whole answer that gets stuck so.

    Let S be the jobs of the trips that cannot be ended, and let each of these get as far as its set R. The
    first job done in S is in no R, or else the vehicle leaves that R while the rest of S is blocked.
    """
    if g.vehicles > 1 or not g.drives:
        return
    trips, distance, stuck = answer.trips(), g.bypass, set(g.jobs)
    while trips:
        attempts = [_attempt(g, answer, trip, distance) for trip in trips]
        ended = [at for at, attempt in enumerate(attempts) if attempt.delay == 0]
        if not ended:
            break
        distance = attempts[ended[0]].distance
        stuck -= set(attempts[ended[0]].jobs)
        del trips[ended[0]]
    else:
        return
    most = min(attempt.delay for attempt in attempts)
    most = most if most == math.inf else min(most, ceiling)
    first = stuck.difference(*(attempt.jobs for attempt in attempts))
    worth, done = _worth(g.delays(distance), most), [i for i in g.nodes if i // 2 not in stuck]
    terms = []
    for j in (j for j in g.nodes if j // 2 in first):
        terms += [(worth[d, g.entry[j]], m.x_start[d, j]) for d in g.depots]
        terms += [(worth[h, g.entry[j]], m.x_resume[h, j]) for h in g.sites]
        terms += [(worth[g.exit[i], g.entry[j]], m.x[i, j]) for i in done if (i, j) in m.x]
    for jobs, reached, _ in attempts:
        worth = _worth(g.delays(reached), most)
        for i in (i for job in jobs for i in g.nodes_of(job)):
            onward = (j for j in g.nodes if j // 2 not in jobs and (i, j) in m.x)
            terms += [(worth[g.exit[i], g.entry[j]], m.x[i, j]) for j in onward]
            terms += [(worth[g.exit[i], h] if len(m.delay) else 1, m.x_haul[i, h]) for h in g.sites]
    yield (
        weighted(terms) >= 1 if most == math.inf else most * weighted(terms) + total(m.delay.values()) >= most
    )


class _Attempt(NamedTuple):
    """The jobs that a trip gets done, the distances then, and the delay that stops it, or 0 if none does."""

    jobs: list[int]
    distance: Floats
    delay: float


def _attempt(g: Graph, answer: Answer, trip: Trip, distance: Floats) -> _Attempt:
    jobs: list[int] = []
    place = trip.origin
    for node in trip.nodes:
        if (delay := g.delays(distance)[place, g.entry[node]]) > answer.delay[APPROACH, node // 2] + 1e-4:
            return _Attempt(jobs, distance, float(delay))
        jobs.append(node // 2)
        place, distance = int(g.exit[node]), g.with_road(distance, node // 2)
    delay = g.delays(distance)[place, trip.site] if g.network.access == "detour" else 0.0
    return _Attempt(jobs, distance, float(delay) if delay > answer.delay[HAUL, jobs[-1]] + 1e-4 else 0.0)
