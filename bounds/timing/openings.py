"""The earliest that each road can open, and the legs that follow from given opening times."""

from typing import NamedTuple

import numpy as np

from ...core.compiled import inline, lean_kernel
from ...core.network import Bools, Floats, Ints
from ...instances.problem import TOLERANCE
from .timed_network import DETOUR, DIRECT, TimedNetwork


class Progress(NamedTuple):
    """The state after some stops, the last of which ended at `now`.

    By vehicle: its `node`, `load` and `clock`. By task: when it `opened`, or infinity; how many driven loads
    are `waiting`; and when the others were all `aboard`.
    """

    now: float
    node: Ints
    load: Floats
    clock: Floats
    opened: Floats
    waiting: Ints
    aboard: Floats


class Earliest(NamedTuple):
    """No vehicle is at a node before `reach`, no task `opens` sooner, and no stop has a sooner `finish`.

    A task's clearing begins no sooner than it is `ready`. Tasks that are `shut` are taken never to open.
    """

    shut: Bools
    reach: Floats
    ready: Floats
    opens: Floats
    finish: Floats
    settled: Bools


class Legs(NamedTuple):
    """There are `ways[a, b]` from `a` to `b`, each with a later `release` and a shorter `length`.

    They are found only for the first `goal_count` of the `goals`, which at first are all nodes. The rest is
    working space: the clearings of blocked roads in `order` of opening, each node's `shortest` way to the
    goal in hand, and a circular `queue` of the nodes whose way has just become shorter.
    """

    ways: Ints
    release: Floats
    length: Floats
    goals: Ints
    goal_count: Ints
    order: Ints
    shortest: Floats
    queue: Ints
    is_queued: Bools


def at_start(timed: TimedNetwork, driven_loads: Ints) -> Progress:
    vehicles, tasks = timed.vehicles, len(timed.length)
    at_depot, nothing = np.full(vehicles, timed.depot), np.zeros(vehicles)
    return Progress(0.0, at_depot, nothing, nothing, np.full(tasks, np.inf), driven_loads, np.zeros(tasks))


def new_earliest(timed: TimedNetwork) -> Earliest:
    nodes, tasks = len(timed.intact), len(timed.length)
    shut, settled = np.zeros(tasks, np.bool_), np.zeros(nodes, np.bool_)
    finish = np.zeros(len(timed.stops.job))
    return Earliest(shut, np.zeros(nodes), np.zeros(tasks), np.zeros(tasks), finish, settled)


def new_legs(timed: TimedNetwork, most_ways: int | None = None) -> Legs:
    """With `most_ways`, the last way of a leg stands for all later ones, which makes it a relaxation."""
    nodes, tasks = len(timed.intact), len(timed.length)
    shape = most_ways or (tasks + 1 if timed.access == DETOUR else 1), nodes, nodes
    return Legs(
        ways=np.zeros((nodes, nodes), np.int64),
        release=np.zeros(shape),
        length=np.zeros(shape),
        goals=np.arange(nodes),
        goal_count=np.array([nodes]),
        order=timed.blocked_into.items.copy(),
        shortest=np.zeros(nodes),
        queue=np.zeros(1 << nodes.bit_length(), np.int64),
        is_queued=np.zeros(nodes, np.bool_),
    )


@lean_kernel
def find_earliest(timed: TimedNetwork, progress: Progress, earliest: Earliest) -> None:
    """Dijkstra's search, as if there were a vehicle for every road.

    The first vehicle at a node came over open roads, cleared its way there or hauled to a site.
    """
    reach, stops = earliest.reach, timed.stops
    for node in range(len(reach)):
        reach[node], earliest.settled[node] = np.inf, False
    for task in range(len(timed.length)):
        earliest.opens[task], earliest.ready[task] = progress.opened[task], np.inf
    for stop in range(len(stops.job)):
        earliest.finish[stop] = np.inf
    for vehicle in range(len(progress.node)):
        node = progress.node[vehicle]
        reach[node] = min(reach[node], progress.clock[vehicle])
        if progress.load[vehicle] > 0:
            _haul_on(timed, reach, node, progress.clock[vehicle])
    while True:
        here, moment = -1, np.inf
        for node in range(len(reach)):
            if reach[node] < moment and not earliest.settled[node]:
                here, moment = node, reach[node]
        if here < 0:
            return
        earliest.settled[here] = True
        for node in range(len(reach)):
            reach[node] = min(reach[node], moment + timed.unblocked[here, node])
        # Loads come last among the stops, and must be seen before their clearing.
        for at in range(timed.stops_from.first[here + 1] - 1, timed.stops_from.first[here] - 1, -1):
            _work_on(timed, progress, earliest, timed.stops_from.items[at], moment)


@inline
def _work_on(timed: TimedNetwork, progress: Progress, earliest: Earliest, stop: int, moment: float) -> None:
    stops, reach = timed.stops, earliest.reach
    task, end = stops.task[stop], stops.exit[stop]
    if progress.opened[task] < np.inf:
        if stops.job[stop] == task:
            reach[end] = min(reach[end], max(moment, progress.opened[task]) + timed.length[task])
        return
    if stops.job[stop] == task:
        ready = earliest.ready[task] if progress.waiting[task] else 0.0
        finish = max(progress.now, max(moment, ready, progress.aboard[task]) + stops.work[stop])
        if earliest.shut[task]:
            return
        earliest.opens[task], reach[end] = min(earliest.opens[task], finish), min(reach[end], finish)
    elif progress.waiting[task]:
        finish = max(progress.now, moment + stops.work[stop])
        rounds = (progress.waiting[task] - 1) // timed.vehicles
        earliest.ready[task] = min(earliest.ready[task], finish + rounds * timed.load_cycle[task])
    else:
        return
    earliest.finish[stop] = finish
    _haul_on(timed, reach, end, finish)


@inline
def _haul_on(timed: TimedNetwork, reach: Floats, node: int, moment: float) -> None:
    if timed.access == DIRECT:
        for site in timed.sites:
            reach[site] = min(reach[site], moment + timed.intact[node, site] + timed.unloading[site])


@lean_kernel
def find_legs(timed: TimedNetwork, opens: Floats, since: float, legs: Legs) -> None:
    """Open the roads one by one, and note each leg that gets shorter. Nobody leaves before `since`."""
    task, order = timed.stops.task, legs.order
    for place in range(1, len(order)):  # An insertion sort, since the last order is nearly right.
        stop, at = order[place], place
        while at and opens[task[order[at - 1]]] > opens[task[stop]]:
            order[at], at = order[at - 1], at - 1
        order[at] = stop
    for at in range(legs.goal_count[0]):
        goal = legs.goals[at]
        for start in range(len(legs.shortest)):
            legs.ways[start, goal], legs.shortest[start] = 0, timed.unblocked[start, goal]
            if legs.shortest[start] < np.inf:
                _note_way(timed, legs, start, goal, since, legs.shortest[start])
        for stop in order:
            if opens[task[stop]] < np.inf:
                _open(timed, opens, legs, stop, goal, max(opens[task[stop]], since))


@inline
def _open(timed: TimedNetwork, opens: Floats, legs: Legs, stop: int, goal: int, moment: float) -> None:
    """Pass what a road saves back over the roads that are open by that moment, as Bellman and Ford do."""
    head, tail, into = 0, _drive_over(timed, legs, stop, 0), timed.blocked_into
    while head < tail:
        node = legs.queue[head & (len(legs.queue) - 1)]
        head, legs.is_queued[node] = head + 1, False
        _note_way(timed, legs, node, goal, moment, legs.shortest[node])
        for at in range(into.first[node], into.first[node + 1]):
            if opens[timed.stops.task[into.items[at]]] <= moment:
                tail = _drive_over(timed, legs, into.items[at], tail)


@inline
def _drive_over(timed: TimedNetwork, legs: Legs, stop: int, tail: int) -> int:
    """Queue the nodes whose way is shorter over the stop's road. Returns the queue's new `tail`."""
    entry, shortest, into = timed.stops.entry[stop], legs.shortest, timed.open_into
    onward = timed.length[timed.stops.task[stop]] + shortest[timed.stops.exit[stop]]
    if onward < shortest[entry]:
        for at in range(into.first[entry], into.first[entry + 1]):
            start = into.items[at]
            if timed.unblocked[start, entry] + onward < shortest[start]:
                shortest[start] = timed.unblocked[start, entry] + onward
                if not legs.is_queued[start]:
                    legs.queue[tail & (len(legs.queue) - 1)], legs.is_queued[start] = start, True
                    tail += 1
    return tail


@inline
def want_goal(legs: Legs, goal: int) -> None:
    for at in range(legs.goal_count[0]):
        if legs.goals[at] == goal:
            return
    legs.goals[legs.goal_count[0]] = goal
    legs.goal_count[0] += 1


@inline
def _note_way(timed: TimedNetwork, legs: Legs, start: int, goal: int, moment: float, length: float) -> None:
    count = legs.ways[start, goal]
    if timed.access != DETOUR:
        if count or length > timed.intact[start, goal] * (1 + TOLERANCE):
            return
        length = timed.intact[start, goal]
    if count == 0 or (count < len(legs.release) and legs.release[count - 1, start, goal] < moment):
        legs.release[count, start, goal] = moment
        count += 1
    legs.ways[start, goal], legs.length[count - 1, start, goal] = count, length


@inline
def arrival(legs: Legs, start: int, goal: int, clock: float) -> float:
    soonest = np.inf
    for way in range(legs.ways[start, goal]):
        soonest = min(soonest, max(clock, legs.release[way, start, goal]) + legs.length[way, start, goal])
    return soonest


@inline
def haul_arrival(timed: TimedNetwork, legs: Legs, start: int, goal: int, clock: float) -> float:
    return arrival(legs, start, goal, clock) if timed.access == DETOUR else clock + timed.intact[start, goal]


@inline
def departure(legs: Legs, start: int, goal: int, due: float) -> float:
    """The latest moment to set out and arrive when `due`."""
    for way in range(legs.ways[start, goal] - 1, -1, -1):
        if due - legs.length[way, start, goal] >= legs.release[way, start, goal]:
            return float(due - legs.length[way, start, goal])
    return -np.inf


@inline
def haul_departure(timed: TimedNetwork, legs: Legs, start: int, goal: int, due: float) -> float:
    return departure(legs, start, goal, due) if timed.access == DETOUR else due - timed.intact[start, goal]
