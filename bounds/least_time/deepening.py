"""Searches for ever later targets. One that finds no plan is a bound, and the first that does is a proof."""

import math
import time
from collections.abc import Iterator, Mapping

from ...core.incumbent import PROOF_GAP, Check, Incumbent
from ..timing.layouts import layouts_of
from ..timing.timed_network import TimedNetwork, job_counts, latest_finish
from ..vehicle_routes.quota import Guide
from .job_sets import Coding
from .schedules import METHOD, ScheduleSearch

_FIRST_STRIDE = 0.02  # Of the bound.
_FEW_JOBS = 8  # So few that a target far too late costs little.
_GROWTH = 3.0  # Each search should take about this many times as long as the last.
_TUNING_ROUNDS = 6
_QUICK = 0.05  # Seconds: a search this short says nothing about the next.


def deepen(
    incumbent: Incumbent, timed: TimedNetwork, coding: Coding, guides: Mapping[int, Guide], should_stop: Check
) -> Iterator[None]:
    """`guides` are by depot, and only speed the search up."""
    network, step = incumbent.network, incumbent.objective_step
    horizon = latest_finish(network, timed)
    least = max(float(timed.stops.work.max()), horizon * 1e-6)
    stride, before = _FIRST_STRIDE / (4 if guides else 1) * max(incumbent.lower, least), _QUICK
    is_tiny = job_counts(network).sum() <= _FEW_JOBS
    longest = 0.5 if is_tiny else 2 * _FIRST_STRIDE
    while not incumbent.proven:
        target = max(incumbent.lower, least) + stride
        if step > 4 * PROOF_GAP * target:
            target = (math.floor(target / step) + 0.02) * step
        if target + stride / 2 >= min(incumbent.cutoff, horizon):
            target = min(incumbent.cutoff, horizon)
        tuning = _TUNING_ROUNDS if before > _QUICK else 0
        seconds, resumed = 0.0, time.thread_time()
        for _ in _search(incumbent, timed, coding, guides, tuning, target, should_stop):
            seconds += time.thread_time() - resumed
            yield
            resumed = time.thread_time()
        if target >= horizon and incumbent.plan is None:
            incumbent.declare_infeasible("no order of the roads fits the debris into the sites", METHOD)
            return
        incumbent.raise_bound(min(target, incumbent.cutoff), METHOD)
        stride *= max(math.log(_GROWTH, max(seconds / before, math.sqrt(_GROWTH))), 0.5)
        stride, before = min(max(stride, 1e-3 * target), longest * target), max(seconds, _QUICK)
        if is_tiny and incumbent.plan is None and seconds > _QUICK:
            stride = horizon  # There may well be no plan.
        yield


def _search(
    incumbent: Incumbent,
    timed: TimedNetwork,
    coding: Coding,
    guides: Mapping[int, Guide],
    tuning: int,
    target: float,
    should_stop: Check,
) -> Iterator[None]:
    network = incumbent.network
    layouts = layouts_of(network)
    while layouts:
        layout = layouts.pop()
        search = ScheduleSearch(incumbent, timed, coding, layout, target)
        yield from search.prepare(guides.get(layout.depot), tuning, should_stop)
        if search.is_possible and layout.is_settled(network):
            yield from search.run()
        elif search.is_possible:
            layouts += layout.split(network, layout.sites[layout.chosen])
        yield
