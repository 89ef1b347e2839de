"""The prize that each vehicle must collect by a deadline, which rules most of its possible routes out."""

from collections.abc import Generator
from copy import copy
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.compiled import inline, lean_kernel
from ...core.incumbent import Incumbent
from ...core.network import Floats, Network
from ..road_cuts.links import Links
from ..timing.timed_network import TimedNetwork, job_counts
from .generation import Findings, RouteGeneration
from .labelling import NO_SLACK, Endings, Rules, label_routes
from .moves import Moves
from .prizes import Demands
from .ticks import Arcs, Ticks, tick_after, whole_grains

_LEVELS, _TICKS, _NEAR = 24, 500, 5
_STRICTNESS = 30.0


class Quota(NamedTuple):
    """A vehicle must collect the `least` that the others can leave, in prizes `of_job` and `of_leg`.

    `so_far[stop, tick, level]` is the most that a route has collected once it has made a stop, by a tick and
    with up to a level of load before that stop. It holds however much room the sites have.
    """

    least: float
    of_job: Floats
    of_leg: Floats
    so_far: Floats
    width: float
    fast: int


class Guide(NamedTuple):
    """The prizes that a depot's column generation has found, with all of its sites."""

    timed: TimedNetwork
    links: Links
    moves: Moves
    findings: Findings


def no_quota(timed: TimedNetwork) -> Quota:
    so_far = np.zeros((len(timed.stops.job), 1, _LEVELS + 1))
    return Quota(-np.inf, np.zeros(2 * len(timed.length)), np.zeros(timed.intact.shape), so_far, np.inf, 0)


def tuned(network: Network, guide: Guide, target: float, rounds: int) -> Generator[None, None, Guide]:
    """The guide with its prizes fitted to plans of the `target` value. That makes their quota tighter."""
    network = _with_room(network)
    demands, amounts = _without_tolls(network, guide)
    if (deadline := target - demands.haulage) <= 0:
        return guide
    settings = replace(guide.findings.settings, ticks=_TICKS)
    start = replace(
        guide.findings, amounts=amounts, settings=settings, deadline=deadline, strictness=_STRICTNESS
    )
    generation = RouteGeneration(Incumbent(network), guide.timed, guide.links, guide.moves, start)
    return guide._replace(findings=(yield from generation.tune(rounds)))


def _with_room(network: Network) -> Network:
    """A workload does not say where it unloads, so its quota cannot count on tolls or on full sites."""
    roomy = copy(network)
    roomy.site_limit = np.full(network.site_count, np.inf)
    return roomy


def _without_tolls(network: Network, guide: Guide) -> tuple[Demands, Floats]:
    demands = Demands(network, guide.timed, guide.links, guide.findings.cuts)
    amounts = guide.findings.amounts.copy()
    amounts[demands.sites] = 0
    return demands, amounts


def find_quota(network: Network, guide: Guide, deadline: float) -> Generator[None, None, Quota]:
    timed, _, moves, findings = guide
    if deadline <= 0:
        return no_quota(timed)
    demands, amounts = _without_tolls(_with_room(network), guide)
    amounts /= findings.settings.slope
    width = whole_grains(network, timed, deadline / _TICKS)
    ticks, prizes = Ticks.of(timed, moves, job_counts(network), width, proves=True), demands.prizes(amounts)
    rules = Rules(
        timed, moves, Arcs.of(timed, moves), ticks, findings.settings.memory.near(timed, _NEAR), NO_SLACK
    )
    if (endings := (yield from label_routes(rules, prizes, deadline))) is None:
        return no_quota(timed)
    collected = np.minimum(endings.prize, deadline - endings.loss)[endings.clock <= deadline]
    least = timed.vehicles * demands.share(amounts, 0.0) - (timed.vehicles - 1) * collected.max(initial=0)
    so_far = np.full((len(timed.stops.job), int(deadline / width) + ticks.fast + 2, _LEVELS + 1), -np.inf)
    quota = Quota(float(least) - 1e-9 * deadline, prizes.of_job, prizes.of_leg, so_far, width, ticks.fast)
    _extend_by_each_stop(rules, endings, quota)
    for axis in (1, 2):
        np.maximum.accumulate(so_far, axis=axis, out=so_far)
    return quota


@lean_kernel
def _extend_by_each_stop(rules: Rules, endings: Endings, quota: Quota) -> None:
    timed, stops = rules.timed, rules.timed.stops
    for at in range(len(endings.labels)):
        label = endings.labels[at]
        node = rules.moves.exit[rules.arcs.move[label.arc]] if at else timed.depot
        level = int(label.load / timed.load_limit * _LEVELS)
        for stop in range(len(stops.job)):
            tick, job = tick_after(rules.ticks, node, stop, label.tick), stops.job[stop]
            is_barred = job == stops.task[stop] and label.memory & rules.memory.bit[node, job] != 0
            if tick < quota.so_far.shape[1] and not is_barred:
                prize = label.prize + quota.of_leg[node, stops.entry[stop]] + quota.of_job[job]
                quota.so_far[stop, tick, level] = max(quota.so_far[stop, tick, level], prize)


@inline
def can_meet(quota: Quota, stop: int, latest: float, room: float, still_to_come: float) -> bool:
    """Whether a route can meet the quota if it ends a stop by then, with this share of `room` before."""
    tick = min(int(latest / quota.width + 1e-6) + quota.fast, quota.so_far.shape[1] - 1)
    return bool(quota.so_far[stop, tick, int(room * _LEVELS + 1e-6)] + still_to_come >= quota.least)
