"""Constraint (10) on the arcs alone: the first job done in a set is reached while all of it is blocked."""

import math
from collections.abc import Iterator

import numpy as np

from ..core.network import Bools, Floats
from .algebra import Expression, Model, total, weighted
from .graph import APPROACH, Graph
from .solutions import Answer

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
    for _, *cut in sorted(found, key=lambda each: each[0])[:_CUTS_A_ROUND]:
        yield first_entry_cut(m, g, *cut)


def _worth(delays: Floats, most: float) -> Floats:
    return np.isfinite(delays) * 1.0 if most == math.inf else np.maximum(1 - delays / most, 0)
