"""Every *workload*: a set of jobs that one vehicle could do by a deadline, if roads opened at their earliest.

Routes grow backwards from the drive home. So a route knows which roads it has yet to clear, and those are
blocked for all that comes before. The same table later tells a vehicle in mid-route what it can still do.
"""

from collections.abc import Generator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.compiled import inline, lean_kernel
from ...core.network import Bools, Floats, Ints
from ..timing.openings import (
    Earliest,
    Legs,
    Progress,
    departure,
    find_earliest,
    find_legs,
    haul_departure,
    new_earliest,
    new_legs,
    want_goal,
)
from ..timing.timed_network import DETOUR, FREE, TimedNetwork
from ..vehicle_routes.quota import Quota, can_meet
from .job_sets import Coding

MOST_LABELS = 2**23  # With their sets, about 400 MB.
_SETS_A_CALL = 1000
_MOST_RIVALS = 4096
_SETS, _LABELS, _DONE = range(3)


class TooManyWorkloads(Exception):
    """The table would outgrow its memory."""


class Sets(NamedTuple):
    """Sets of jobs by size, each with its `first` label. A `whole` one can be done from the depot."""

    code: Ints
    first: NDArray[np.int32]
    whole: Bools


class Labels(NamedTuple):
    """Ways to do a set: the first `stop`, the `latest` that it may end, and the first trip's `load`.

    `prize` is what the way collects after its first stop.
    """

    stop: NDArray[np.int16]
    latest: Floats
    load: Floats
    prize: Floats
    next: NDArray[np.int32]


class Workloads(NamedTuple):
    """`slots` is a hash table of the sets. `sizes` counts the sets, the labels and the sets that are done."""

    deadline: float
    sets: Sets
    labels: Labels
    slots: NDArray[np.int32]
    sizes: Ints

    @property
    def whole(self) -> Ints:
        return np.flatnonzero(self.sets.whole[: self.sizes[_SETS]])


class _Scratch(NamedTuple):
    """`soonest` is by stop, the unloads by node, and `rivals` holds the labels of the set in hand."""

    earliest: Earliest
    legs: Legs
    soonest: Floats
    to_unload: Floats
    unload_prize: Floats
    quota: Quota
    rivals: Labels
    leaves: Floats


def list_workloads(
    timed: TimedNetwork, coding: Coding, start: Progress, deadline: float, quota: Quota
) -> Generator[None, None, Workloads]:
    earliest, legs = new_earliest(timed), new_legs(timed)
    soonest = _soonest_finishes(timed, start, earliest)
    find_legs(timed, earliest.opens, 0.0, legs)
    to_unload, prizes = np.zeros((2, len(timed.intact)))
    rivals, leaves = _labels(_MOST_RIVALS), np.zeros(_MOST_RIVALS)
    scratch = _Scratch(earliest, legs, soonest, to_unload, prizes, quota, rivals, leaves)
    sets = Sets(np.zeros(1024, np.int64), np.full(1024, -1, np.int32), np.zeros(1024, np.bool_))
    table = Workloads(deadline, sets, _labels(2**14), np.full(2048, -1, np.int32), np.array([1, 0, 0]))
    _rehash(table)
    while table.sizes[_DONE] < table.sizes[_SETS]:
        if not _extend_sets(timed, coding, start, table, scratch):
            table = _grown(table, len(soonest))
        yield
    return table


def _soonest_finishes(timed: TimedNetwork, start: Progress, earliest: Earliest) -> Floats:
    """The earliest end of each stop. Its own road is no way to its entry."""
    stops, soonest = timed.stops, np.zeros(len(timed.stops.job))
    for task in range(len(timed.length)):
        earliest.shut[task] = timed.blocked[task]
        find_earliest(timed, start, earliest)
        earliest.shut[task] = False
        soonest[stops.task == task] = (earliest.reach[stops.entry] + stops.work)[stops.task == task]
    find_earliest(timed, start, earliest)
    return np.maximum(soonest, earliest.finish)


def _labels(count: int) -> Labels:
    latest, load, prize = np.zeros((3, count))
    return Labels(np.zeros(count, np.int16), latest, load, prize, np.zeros(count, np.int32))


def _grown(table: Workloads, stops: int) -> Workloads:
    def doubled(arrays: tuple[Any, ...]) -> list[Any]:
        return [np.concatenate([array, np.zeros_like(array)]) for array in arrays]

    if table.sizes[_SETS] + stops > len(table.sets.code):
        slots = np.full(2 * len(table.slots), -1, np.int32)
        table = table._replace(sets=Sets(*doubled(table.sets)), slots=slots)
        _rehash(table)
        return table
    room = len(table.labels.stop) - table.sizes[_LABELS]
    if len(table.labels.stop) >= MOST_LABELS or room > stops * _MOST_RIVALS:
        raise TooManyWorkloads
    return table._replace(labels=Labels(*doubled(table.labels)))


@inline
def slot_of(table: Workloads, code: int) -> int:
    """Where a set is in `slots`, or would go."""
    mask = len(table.slots) - 1
    slot = ((code ^ code >> 29) * 0x2545F4914F6CDD1D >> 32) & mask
    while table.slots[slot] >= 0 and table.sets.code[table.slots[slot]] != code:
        slot = (slot + 1) & mask
    return slot


@lean_kernel
def _rehash(table: Workloads) -> None:
    for index in range(table.sizes[_SETS]):
        table.slots[slot_of(table, table.sets.code[index])] = index


@lean_kernel
def _extend_sets(
    timed: TimedNetwork, coding: Coding, start: Progress, table: Workloads, scratch: _Scratch
) -> bool:
    """Put each stop in front of the next sets. Returns false if the table needs room."""
    sizes, stops = table.sizes, timed.stops
    for _ in range(_SETS_A_CALL):
        index = sizes[_DONE]
        if index == sizes[_SETS]:
            break
        code, rivals = table.sets.code[index], _gather(table, index, scratch.rivals)
        if (
            rivals == _MOST_RIVALS
            or sizes[_SETS] + len(stops.job) > len(table.sets.code)
            or sizes[_LABELS] + len(stops.job) * (rivals + 1) > len(table.labels.stop)
        ):
            return False
        sizes[_DONE] += 1
        if timed.access != FREE:
            _shut_roads_ahead(timed, coding, start, scratch, rivals, code)
        table.sets.whole[index] = code == 0 or _is_whole(timed, scratch, rivals)
        _time_unloads(timed, scratch, rivals, table.deadline)
        for stop in range(len(stops.job)):
            job = stops.job[stop]
            has_loads_ahead = job < len(timed.length) and code & coding.field[len(timed.length) + job] != 0
            if code & coding.field[job] != coding.everything & coding.field[job] and not has_loads_ahead:
                _put_in_front(timed, table, scratch, rivals, stop, code + coding.unit[job])
    return True


@inline
def _shut_roads_ahead(
    timed: TimedNetwork, coding: Coding, start: Progress, scratch: _Scratch, rivals: int, code: int
) -> None:
    """Find the legs that lead into a set, while its roads are still blocked."""
    for task in range(len(timed.length)):
        ahead = code & (coding.field[task] | coding.field[len(timed.length) + task])
        scratch.earliest.shut[task] = ahead != 0 and timed.blocked[task]
    scratch.legs.goal_count[0] = 0
    for rival in range(rivals):
        want_goal(scratch.legs, timed.stops.entry[scratch.rivals.stop[rival]])
    if timed.access == DETOUR:
        if code == 0:
            want_goal(scratch.legs, timed.depot)
        for site in timed.sites:
            want_goal(scratch.legs, site)
    find_earliest(timed, start, scratch.earliest)
    find_legs(timed, scratch.earliest.opens, 0.0, scratch.legs)


@inline
def _is_whole(timed: TimedNetwork, scratch: _Scratch, rivals: int) -> bool:
    """Every way that can begin at the depot makes a relaxed plan, so each must meet the quota."""
    if _set_out(timed, scratch, rivals, timed.depot) < 0:
        return False
    for rival in range(rivals):
        if (
            scratch.leaves[rival] >= 0
            and _prize_from(timed, scratch, timed.depot, rival) < scratch.quota.least
        ):
            return False
    return True


@inline
def _gather(table: Workloads, index: int, rivals: Labels) -> int:
    count, label, labels = 0, table.sets.first[index], table.labels
    while label >= 0 and count < _MOST_RIVALS:
        rivals.stop[count], rivals.load[count] = labels.stop[label], labels.load[label]
        rivals.latest[count], rivals.prize[count] = labels.latest[label], labels.prize[label]
        count, label = count + 1, labels.next[label]
    return count


@inline
def _set_out(timed: TimedNetwork, scratch: _Scratch, rivals: int, node: int) -> float:
    """The latest moment to leave a node for any label. `leaves` gets the moment for each."""
    latest = -np.inf
    for rival in range(rivals):
        stop = scratch.rivals.stop[rival]
        due = scratch.rivals.latest[rival] - timed.stops.work[stop]
        scratch.leaves[rival] = departure(scratch.legs, node, timed.stops.entry[stop], due)
        latest = max(latest, scratch.leaves[rival])
    return latest


@inline
def _time_unloads(timed: TimedNetwork, scratch: _Scratch, rivals: int, deadline: float) -> None:
    """The latest moment to leave each node, unload, and go on to the set or, if that is empty, home."""
    for node in range(len(scratch.to_unload)):
        scratch.to_unload[node] = -np.inf
    for site in timed.sites:
        if rivals:
            due, best = _set_out(timed, scratch, rivals, site), 0
            while scratch.leaves[best] < due:
                best += 1
            prize = _prize_from(timed, scratch, site, best)
        else:
            due = haul_departure(timed, scratch.legs, site, timed.depot, deadline)
            prize = scratch.quota.of_leg[site, timed.depot]
        for node in range(len(scratch.to_unload)):
            leave = haul_departure(timed, scratch.legs, node, site, due - timed.unloading[site])
            if leave > scratch.to_unload[node]:
                scratch.to_unload[node] = leave
                scratch.unload_prize[node] = scratch.quota.of_leg[node, site] + prize


@inline
def _prize_from(timed: TimedNetwork, scratch: _Scratch, node: int, rival: int) -> float:
    stop, quota = scratch.rivals.stop[rival], scratch.quota
    first = quota.of_leg[node, timed.stops.entry[stop]] + quota.of_job[timed.stops.job[stop]]
    return float(first + scratch.rivals.prize[rival])


@inline
def _put_in_front(
    timed: TimedNetwork, table: Workloads, scratch: _Scratch, rivals: int, stop: int, code: int
) -> None:
    """Keep the labels of which none is both later and lighter than another, if they can meet the quota.

    A label that beats part of a plan could take its place in a relaxed plan, and so meets the quota too.
    """
    end, weight = timed.stops.exit[stop], timed.stops.weight[stop]
    soonest = max(scratch.soonest[stop], scratch.earliest.finish[stop])
    if soonest > table.deadline:
        return
    alone, room = scratch.to_unload[end], timed.load_limit * (1 + 1e-14) - weight
    if alone >= soonest and can_meet(
        scratch.quota, stop, alone, room / timed.load_limit, scratch.unload_prize[end]
    ):
        _add_label(table, code, stop, alone, weight, scratch.unload_prize[end])
    if _set_out(timed, scratch, rivals, end) < soonest:
        return
    while True:
        latest, load, best = alone, 0.0, 0
        for rival in range(rivals):
            leave, carried = scratch.leaves[rival], scratch.rivals.load[rival]
            if carried < room and (leave > latest or (leave == latest and carried < load)):
                latest, load, best = leave, carried, rival
        if load == 0 or latest < soonest:
            return
        prize = _prize_from(timed, scratch, end, best)
        if can_meet(scratch.quota, stop, latest, 1 - (weight + load) / timed.load_limit, prize):
            _add_label(table, code, stop, latest, weight + load, prize)
        room = load


@inline
def _add_label(table: Workloads, code: int, stop: int, latest: float, load: float, prize: float) -> None:
    slot, labels, label = slot_of(table, code), table.labels, table.sizes[_LABELS]
    if table.slots[slot] < 0:
        index = table.slots[slot] = table.sizes[_SETS]
        table.sets.code[index], table.sets.first[index] = code, -1
        table.sizes[_SETS] += 1
    index = table.slots[slot]
    labels.stop[label], labels.latest[label], labels.load[label] = stop, latest, load
    labels.prize[label] = prize
    labels.next[label], table.sets.first[index] = table.sets.first[index], label
    table.sizes[_LABELS] += 1
