"""Searches for ever later targets. One that finds no plan is a bound, and the first that does is a proof."""

import math
import time
from collections import ChainMap
from collections.abc import Generator, Iterator, Mapping, MutableMapping

from ...core.incumbent import PROOF_GAP, Check, Incumbent
from ...core.network import Network
from ..timing.layouts import layouts_of
from ..timing.timed_network import TimedNetwork, job_counts, latest_finish
from ..tree import NO_ORDER
from ..vehicle_routes.quota import Guide, tuned
from .job_sets import Coding
from .schedules import METHOD, ScheduleSearch

_FIRST_STRIDE = 0.02  # Of the bound.
_FEW_JOBS = 8  # So few that a target far too late costs little.
_GROWTH = 3.0  # Each search should take about this many times as long as the last.
_SAFETY = 0.6  # The share of its time that the last search plans to use.
_FEWEST_TUNINGS, _MOST_TUNINGS = 4, 30  # Rounds, before a search.
_QUICK = 0.05  # Seconds: a search this short says nothing about the next.


def deepen(
    incumbent: Incumbent, timed: TimedNetwork, coding: Coding, guides: dict[int, Guide], should_stop: Check
) -> Iterator[None]:
    """`guides` are by depot, and only speed the search up."""
    network = incumbent.network
    horizon = latest_finish(network, timed)
    least = max(float(timed.stops.work.max()), horizon * 1e-6)
    stride, before = _FIRST_STRIDE / (4 if guides else 1) * max(incumbent.lower, least), _QUICK
    is_tiny = job_counts(network).sum() <= _FEW_JOBS
    longest = 0.5 if is_tiny else 2 * _FIRST_STRIDE
    began, worked, rounds = time.monotonic(), 0.0, _FEWEST_TUNINGS
    latest = ChainMap({}, guides)  # Tuning goes on from where it was.
    while not incumbent.proven:
        target = _target(incumbent, max(incumbent.lower, least), stride, horizon)
        tuning = (yield from _timed(_tune(network, latest, target, rounds))) if before > _QUICK else 0.0
        seconds = yield from _timed(_search(incumbent, timed, coding, latest, target, should_stop))
        if tuning:  # The next tuning may take as long as this search.
            rounds = min(max(round(rounds * seconds / tuning), _FEWEST_TUNINGS), _MOST_TUNINGS)
        if target >= horizon and incumbent.plan is None:
            incumbent.declare_infeasible(NO_ORDER, METHOD)
            return
        incumbent.raise_bound(min(target, incumbent.cutoff), METHOD)
        worked += tuning + seconds
        # Other methods take turns too, so the searches will get only their usual share of the time left.
        left = incumbent.remaining * (worked + _QUICK) / (time.monotonic() - began + _QUICK)
        stride *= _stretch(seconds / before, _SAFETY * left / max(tuning + seconds, _QUICK))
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


def _stretch(growth: float, affordable: float) -> float:
    """The factor for a stride that made the search `growth` times as long, with time for `affordable` more.

    A search that is cut off proves nothing. So if there is no time for two more, the stride neither grows nor
    counts on a lucky growth.
    """
    if affordable > _GROWTH + _GROWTH**2:
        return max(math.log(_GROWTH, max(growth, math.sqrt(_GROWTH))), 0.5)
    return min(max(math.log(max(affordable, 1.0), max(growth, _GROWTH)), 0.2), 1.0)


def _timed(work: Iterator[None]) -> Generator[None, None, float]:
    """Returns the processor time that the work took, without its pauses."""
    seconds, resumed = 0.0, time.thread_time()
    for _ in work:
        seconds += time.thread_time() - resumed
        yield
        resumed = time.thread_time()
    return seconds + time.thread_time() - resumed


def _tune(network: Network, guides: MutableMapping[int, Guide], target: float, rounds: int) -> Iterator[None]:
    for depot, guide in list(guides.items()):
        guides[depot] = yield from tuned(network, guide, target, rounds)


def _search(
    incumbent: Incumbent,
    timed: TimedNetwork,
    coding: Coding,
    guides: Mapping[int, Guide],
    target: float,
    should_stop: Check,
) -> Iterator[None]:
    network = incumbent.network
    layouts = layouts_of(network)
    while layouts:
        layout = layouts.pop()
        search = ScheduleSearch(incumbent, timed, coding, layout, target)
        yield from search.prepare(guides.get(layout.depot), should_stop)
        if search.is_possible and layout.is_settled(network):
            yield from search.run()
        elif search.is_possible:
            layouts += layout.split(network, layout.sites[layout.chosen])
        yield
