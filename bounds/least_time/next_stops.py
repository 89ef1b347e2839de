"""One node of the schedule search: the workloads that are still possible, and the stops that may be next."""

from typing import NamedTuple

import numpy as np

from ...core.compiled import inline, inner, lean_kernel
from ...core.network import Bools, Floats
from ..timing.openings import (
    Earliest,
    Legs,
    Progress,
    arrival,
    find_earliest,
    find_legs,
    haul_arrival,
    new_earliest,
    new_legs,
)
from ..timing.timed_network import TimedNetwork
from .job_sets import Coding
from .sharing import Candidates, Sharing, new_candidates, new_sharing, share_out
from .workloads import Workloads, slot_of


class Timetable(NamedTuple):
    """When each vehicle would `finish` each stop as its next, and when it would be `home` if it had no more.

    The last axis is the way there: straight, then by way of an unload at each site. A finish is infinite
    if the stop cannot be next. `quickest` is the soonest finish with an unload.
    """

    finish: Floats
    quickest: Floats
    home: Floats


class Lookahead(NamedTuple):
    """What the kernel works on. A stop is `promising` if a workload can begin with it, that way."""

    timed: TimedNetwork
    table: Workloads
    coding: Coding
    earliest: Earliest
    legs: Legs
    times: Timetable
    after: Candidates
    sharing: Sharing
    promising: Bools


class Move(NamedTuple):
    """The `vehicle` that has just done a `job`, how many have `set_out`, and the jobs that are `left`."""

    vehicle: int
    job: int
    was_first: bool
    set_out: int
    left: int


def new_lookahead(timed: TimedNetwork, table: Workloads, coding: Coding, candidates: int) -> Lookahead:
    shape = timed.vehicles, len(timed.stops.job), len(timed.sites) + 1
    times = Timetable(np.zeros(shape), np.zeros(shape[:2]), np.zeros(shape[::2]))
    earliest, legs, after = new_earliest(timed), new_legs(timed), new_candidates(candidates)
    sharing, promising = new_sharing(timed.vehicles, candidates), np.zeros(shape, np.bool_)
    return Lookahead(timed, table, coding, earliest, legs, times, after, sharing, promising)


@lean_kernel
def look_ahead(
    ahead: Lookahead, progress: Progress, move: Move, before: Candidates, deadline: float, slack: float
) -> int:
    """Write the candidates that are left `after` a move, and return their number: 0 if none can be on time.

    Otherwise `times` are exact, and `promising` marks the next stops.
    """
    timed, after, since = ahead.timed, ahead.after, progress.now
    for clock in progress.clock:
        since = min(since, clock)
    find_earliest(timed, progress, ahead.earliest)
    find_legs(timed, ahead.earliest.opens, since, ahead.legs)
    _fill_timetable(ahead, progress, move, ahead.earliest.ready)
    count = _outlast(ahead, progress, move, before, deadline)
    for owner in range(timed.vehicles):
        waiting = timed.vehicles - owner if owner == move.set_out else 0
        ahead.sharing.spare[owner] = 1 if owner < move.set_out else waiting
    ahead.sharing.left[0], ahead.sharing.slack[0] = move.left, slack
    if not share_out(ahead.coding, after, count, ahead.sharing):
        return 0
    find_legs(timed, progress.opened, since, ahead.legs)
    _fill_timetable(ahead, progress, move, progress.opened)
    kept = 0
    for at in range(count):
        if ahead.sharing.useful[at]:
            _write(after, kept, after.owner[at], after.entry[at], after.code[at], after.loss[at])
            _mark_first_stops(ahead, progress, after.owner[at], after.entry[at], deadline)
            kept += 1
    return kept


@inner
def _fill_timetable(ahead: Lookahead, progress: Progress, move: Move, ready: Floats) -> None:
    """A task with loads waiting can be cleared once it is `ready`."""
    timed, stops, times = ahead.timed, ahead.timed.stops, ahead.times
    for vehicle in range(min(move.set_out + 1, timed.vehicles)):
        for way in range(len(timed.sites) + 1):
            node, clock, load = progress.node[vehicle], progress.clock[vehicle], progress.load[vehicle]
            if way:
                site = timed.sites[way - 1]
                clock = haul_arrival(timed, ahead.legs, node, site, clock) + timed.unloading[site]
                node, clock, load = site, clock if load else np.inf, 0.0
            home = haul_arrival(timed, ahead.legs, node, timed.depot, clock)
            times.home[vehicle, way] = np.inf if load else home
            for stop in range(len(stops.job)):
                job, task, finish = stops.job[stop], stops.task[stop], np.inf
                if move.left & ahead.coding.field[job] and load + stops.weight[stop] <= timed.load_limit:
                    finish = arrival(ahead.legs, node, stops.entry[stop], clock)
                    if job == task:
                        finish = max(
                            finish, progress.aboard[task], ready[task] if progress.waiting[task] else 0.0
                        )
                    finish += stops.work[stop]
                # Stops are listed as they finish, so one that would be over by now has missed its turn.
                finish = finish if finish >= progress.now * (1 - 1e-12) else np.inf
                times.finish[vehicle, stop, way] = finish
                times.quickest[vehicle, stop] = min(times.quickest[vehicle, stop], finish) if way else np.inf
                ahead.promising[vehicle, stop, way] = False


@inline
def _outlast(ahead: Lookahead, progress: Progress, move: Move, before: Candidates, deadline: float) -> int:
    timed, table, coding, count = ahead.timed, ahead.table, ahead.coding, 0
    field = coding.field[move.job] if move.vehicle >= 0 else 0
    for at in range(len(before.code)):
        # The workloads of a vehicle that has just set out also pass to those that still wait.
        shared = move.was_first and before.owner[at] == move.vehicle and move.set_out < timed.vehicles
        for owner in range(before.owner[at], before.owner[at] + 1 + shared):
            code, index = before.code[at], before.entry[at]
            if owner == move.vehicle:
                if code & field == 0:
                    continue
                code -= coding.unit[move.job]
                index = table.slots[slot_of(table, code)]
            fits = index >= 0 and code & field <= move.left & field
            if fits and _is_on_time(ahead, progress, owner, index, deadline):
                _write(ahead.after, count, owner, index, code, before.loss[at])
                count += 1
    return count


@inline
def _write(candidates: Candidates, at: int, owner: int, index: int, code: int, loss: float) -> None:
    candidates.owner[at], candidates.entry[at] = owner, index
    candidates.code[at], candidates.loss[at] = code, loss


@inline
def _is_on_time(ahead: Lookahead, progress: Progress, vehicle: int, index: int, deadline: float) -> bool:
    timed, table, times = ahead.timed, ahead.table, ahead.times
    labels, label = table.labels, table.sets.first[index]
    if label < 0:
        home = np.inf
        for way in range(len(timed.sites) + 1):
            home = min(home, times.home[vehicle, way])
        return home <= deadline
    room = timed.load_limit * (1 + 1e-14) - progress.load[vehicle]
    while label >= 0:
        stop, latest = labels.stop[label], labels.latest[label] + deadline - table.deadline
        if times.quickest[vehicle, stop] <= latest:
            return True
        if times.finish[vehicle, stop, 0] <= latest and labels.load[label] <= room:
            return True
        label = labels.next[label]
    return False


@inline
def _mark_first_stops(
    ahead: Lookahead, progress: Progress, vehicle: int, index: int, deadline: float
) -> None:
    timed, table = ahead.timed, ahead.table
    labels, label = table.labels, table.sets.first[index]
    room = timed.load_limit * (1 + 1e-14) - progress.load[vehicle]
    while label >= 0:
        stop, latest = labels.stop[label], labels.latest[label] + deadline - table.deadline
        for way in range(0 if labels.load[label] <= room else 1, len(timed.sites) + 1):
            ahead.promising[vehicle, stop, way] |= ahead.times.finish[vehicle, stop, way] <= latest
        label = labels.next[label]
