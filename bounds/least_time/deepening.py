"""Searches for ever later targets. One that finds no plan is a bound, and the first that does is a proof."""

import math
import time
from collections.abc import Generator, Iterator, Mapping

from ...core.incumbent import PROOF_GAP, Check, Incumbent
from ..timing.layouts import layouts_of
from ..timing.timed_network import TimedNetwork, job_counts, latest_finish
from ..vehicle_routes.quota import Guide
from .job_sets import Coding
from .schedules import METHOD, ScheduleSearch

_NO_ORDER = "no order of stops keeps to both the access rule and the capacities of the sites"
_FIRST_STRIDE = 0.02  # Of the bound.
_FEW_JOBS = 8  # So few that a target far too late costs little.
_GROWTH = 3.0  # Each search should take about this many times as long as the last.
_SAFETY = 0.8  # The share of its time that the last search plans to use.
_TUNING_ROUNDS = 6
_QUICK = 0.05  # Seconds: a search this short says nothing about the next.


def deepen(
    incumbent: Incumbent, timed: TimedNetwork, coding: Coding, guides: Mapping[int, Guide], should_stop: Check
) -> Iterator[None]:
    """`guides` are by depot, and only speed the search up."""
    network = incumbent.network
    horizon = latest_finish(network, timed)
    least = max(float(timed.stops.work.max()), horizon * 1e-6)
    stride, before = _FIRST_STRIDE / (4 if guides else 1) * max(incumbent.lower, least), _QUICK
    is_tiny = job_counts(network).sum() <= _FEW_JOBS
    longest = 0.5 if is_tiny else 2 * _FIRST_STRIDE
    began, worked = time.monotonic(), 0.0
    while not incumbent.proven:
        target = _target(incumbent, max(incumbent.lower, least), stride, horizon)
        tuning = _TUNING_ROUNDS if before > _QUICK else 0
        seconds = yield from _timed(_search(incumbent, timed, coding, guides, tuning, target, should_stop))
        if target >= horizon and incumbent.plan is None:
            incumbent.declare_infeasible(_NO_ORDER, METHOD)
            return
        incumbent.raise_bound(min(target, incumbent.cutoff), METHOD)
        worked += seconds
        # Other methods take turns too, so the searches will get only their usual share of the time left.
        left = incumbent.remaining * (worked + _QUICK) / (time.monotonic() - began + _QUICK)
        stride *= _stretch(before, seconds, left)
        stride, before = min(max(stride, 1e-3 * target), longest * target), max(seconds, _QUICK)
        if is_tiny and incumbent.plan is None and seconds > _QUICK:
            stride = horizon  # There may well be no plan.
        yield


def _target(incumbent: Incumbent, bound: float, stride: float, horizon: float) -> float:
    """About a stride above the bound, or all the way to a proof if that is little further."""
    target, step, last = bound + stride, incumbent.objective_step, min(incumbent.cutoff, horizon)
    if step > 4 * PROOF_GAP * target:
        target = (math.floor(target / step) + 0.02) * step  # The bound then rounds up by a whole step.
    return last if target + stride / 2 >= last else target


def _stretch(before: float, seconds: float, left: float) -> float:
    """The factor for the stride, after two searches took `before` and `seconds`, with so many seconds `left`.

    A search that is cut off proves nothing. So if there is no time for two more, one gets it all.
    """
    affordable = _SAFETY * left / max(seconds, _QUICK)
    wanted = _GROWTH if affordable > _GROWTH + _GROWTH**2 else max(affordable, 1.0)
    return min(max(math.log(wanted, max(seconds / before, math.sqrt(_GROWTH))), 0.3), 2.5)


def _timed(work: Iterator[None]) -> Generator[None, None, float]:
    """Returns the processor time that the work took, without its pauses."""
    seconds, resumed = 0.0, time.thread_time()
    for _ in work:
        seconds += time.thread_time() - resumed
        yield
        resumed = time.thread_time()
    return seconds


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
