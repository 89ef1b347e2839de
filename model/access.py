"""Constraint (10) over time: the cuts that say when a drive is open, and how long its way round is.

A *barrier* of a drive is a set of blocked roads that meets each of its shortest paths. Until one of them
is cleared, the drive is illegal under direct access. Under detour access it is delayed, or illegal if there
is no way round.
"""

import math
from collections.abc import Iterator

import numpy as np

from ..core.network import Bools, Floats
from .algebra import Expression, Model, total, weighted
from .graph import APPROACH, Graph
from .solutions import Answer
from .variables import is_open, moves

Drive = tuple[int, int]  # Its kind and its job.


def barrier_cut(
    m: Model, g: Graph, drive: Drive, delays: Floats, breach: Expression, most: float
) -> Expression:
    """The drive suffers the `delays` of a barrier, each up to `most`, unless `breach` is 1 or more.

    With an infinite `most`, which forbids the illegal legs: sum p <= breach.
    Otherwise: sum min(delays, most) x - most * breach <= delay.
    """
    if most < math.inf:
        suffered = weighted((min(delays[u, v], most), move) for move, u, v in moves(m, g, *drive))
        return suffered - most * breach <= m.delay[drive]
    if g.network.access == "direct" and not isinstance(breach, int):
        nodes = g.nodes_of(drive[1])
        return total(m.p[u, j] for j in nodes for u in g.places if delays[u, g.entry[j]] == most) <= breach
    return total(move for move, u, v in moves(m, g, *drive) if delays[u, v] == most) <= breach


def breach_by_step(m: Model, barrier: list[int], f: int, t: int) -> Expression:
    """(10) p + by[f,t] - 1 <= sum_{w in W} by[w,t-1]: the time-indexed cut has this for its breach.

    If job f is among the first t, one road of the barrier W is among the first t - 1.
    """
    return 1 - m.by[f, t] + total(m.by[w, t - 1] for w in barrier if t > 1)


def breach_at_any_step(m: Model, barrier: list[int], drive: Drive) -> Expression:
    """p <= sum_{w in W} before[w,f]: the time-indexed cuts of all steps in one row.

    Under the time objective it also makes the vehicle wait until that road is finished.
    """
    return total(is_open(m, w, *drive) for w in barrier)


def standing_barrier_cuts(
    m: Model, g: Graph, drive: Drive, delays: Floats, breach: Expression
) -> Iterator[Expression]:
    """A barrier's cut on the legs that it forbids, and its cut on those that it delays, if there are any."""
    suffered = np.array([delays[u, v] for _, u, v in moves(m, g, *drive)])
    if np.isinf(suffered).any():
        yield barrier_cut(m, g, drive, delays, breach, math.inf)
    # A way round that is out of all proportion is left to the lazy cuts.
    fair = 2 * g.distance[np.ix_(g.entry, g.entry)].max()
    if most := min(suffered[np.isfinite(suffered)].max(initial=0), fair):
        yield barrier_cut(m, g, drive, delays, breach, float(most))


def access_cuts(m: Model, g: Graph, answer: Answer, ceiling: float) -> Iterator[Expression]:
    """Replay an ordered answer, and cut off each drive that is illegal or too short.

    No delay is priced above `ceiling`.
    """
    for drive, start, goal in answer.hindered_drives(g):
        kind, job = drive
        uncleared = g.blocked & ~answer.open_for(g, kind, job)
        delay = float(g.delays(g.open_distance(uncleared))[start, goal])
        most = delay if delay == math.inf else min(delay, ceiling)
        if most <= answer.delay[drive] * (1 + 1e-7) + 1e-7:
            continue
        # The job's own road is blocked on every approach, so it bars more legs for nothing.
        own = np.arange(g.size) == (g.road_of[job] if kind == APPROACH else -1)
        barrier = _least_barrier(g, uncleared & ~own, own, (start, goal), most)
        delays, roads = g.delays(g.open_distance(barrier | own)), np.flatnonzero(barrier).tolist()
        yield barrier_cut(m, g, drive, delays, breach_at_any_step(m, roads, drive), most)
        if kind == APPROACH and roads:
            step = int(answer.before[:, job].sum()) + 1
            yield barrier_cut(m, g, drive, delays, breach_by_step(m, roads, job, step), most)


def _least_barrier(g: Graph, uncleared: Bools, own: Bools, leg: tuple[int, int], delay: float) -> Bools:
    """Roads of `uncleared`, none of them spare, that with the `own` one delay a leg by at least so much."""
    barrier, distance = uncleared.copy(), g.open_distance(uncleared | own)
    for road in np.flatnonzero(uncleared).tolist():
        opened = g.with_road(distance, road)
        if g.delays(opened)[leg] >= delay * (1 - 1e-12):
            barrier[road], distance = False, opened
    return barrier
