"""Labelling over whole vehicle routes: how much prize can one vehicle collect, and how soon?

Labels in one tick are compared by their *loss*: their true clock less their prize. So rounding blurs only
how long a route is, and not what it is worth. In a proof the winner also takes over the loser's prize if that
is larger, so that it stands for both: a label's loss is then a lower bound, and its prize an upper bound.
"""

from collections.abc import Generator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.compiled import inline, lean_kernel
from ...core.network import Floats, Ints
from ..timing.timed_network import TimedNetwork
from .memory import RouteMemory
from .moves import Moves, finish
from .ticks import Arcs, Ticks, tick_after

MOST_LABELS = 4_000_000  # About 200 MB.
_FRONT = 1024
_LEVELS = 16
_STEPS_A_CALL = 3_000_000
_TICK, _COUNT, _STEPS = range(3)
_LABEL = np.dtype(
    [(name, np.float64) for name in ("loss", "prize", "load")]
    + [("memory", np.int64)]
    + [(name, np.int32) for name in ("tick", "parent", "arc")],
    align=True,
)
Labels = NDArray[Any]


class Prizes(NamedTuple):
    """What a route earns for each job and each leg, and the `toll` that it pays for each tonne at a site.

    A driven load has no legs of its own: its leg is from the site where it sets out to that where it ends.
    """

    of_job: Floats
    of_leg: Floats
    toll: Floats


class Slack(NamedTuple):
    """In a quick search a label beats one with up to `load` less, or with less memory if `loss` behind."""

    load: float
    loss: float


NO_SLACK = Slack(0.0, np.inf)


class Rules(NamedTuple):
    """What a route must keep to, and how carefully to search."""

    timed: TimedNetwork
    moves: Moves
    arcs: Arcs
    ticks: Ticks
    memory: RouteMemory
    slack: Slack


class Endings(NamedTuple):
    """Routes as they come home: no sooner than `clock`. `last` is the label before the drive home."""

    arcs: Arcs
    labels: Labels
    last: Ints
    clock: Floats
    prize: Floats
    loss: Floats
    steps: int  # A measure of the work done.

    def route(self, ending: int) -> tuple[int, ...]:
        moves, label = [], int(self.last[ending])
        while label > 0:
            *_, label, arc = self.labels.item(label)
            moves += [self.arcs.move.item(arc), self.arcs.via.item(arc)]
        return tuple(move for move in moves[::-1] if move >= 0)


class _Work(NamedTuple):
    """The labels of a tick and place lie by loss from `first[place, tick]` to `end`, none after `latest`.

    An arc takes up the labels of tick `source` in tick `wake`. A place's `front` holds this tick's labels
    and the best older ones. `ceiling` has the loss and prize of some that remember least, by level of load.
    """

    labels: Labels
    first: Ints
    end: Ints
    latest: Floats
    source: Ints
    wake: Ints
    last_tick: Ints
    front: Labels
    front_size: Ints
    ceiling: Floats
    state: Ints


def label_routes(rules: Rules, prizes: Prizes, horizon: float) -> Generator[None, None, Endings | None]:
    """The routes that can be home by the horizon, or None if their labels are too many."""
    timed, moves, arcs, ticks, *_ = rules
    nodes = len(timed.intact)
    last_tick = np.floor((horizon - moves.rest) / ticks.width + 1e-6).astype(np.int64) + ticks.fast
    shape = max(int(last_tick.max()), 0) + 1, 2 * nodes
    work = _Work(
        np.empty(MOST_LABELS, _LABEL),
        np.zeros(shape, np.int64),
        np.zeros(shape, np.int64),
        np.zeros(shape),
        np.zeros_like(arcs.move),
        np.zeros_like(arcs.move),
        last_tick,
        np.empty((2 * nodes, _FRONT + 1), _LABEL),
        np.zeros(2 * nodes, np.int64),
        np.zeros((_LEVELS + 1, 2)),
        np.array([0, 1, 0]),
    )
    work.labels[0], work.end[0, nodes + timed.depot] = 0, 1
    while work.state[_TICK] < shape[0]:
        if not _advance(rules, prizes, work):
            return None
        yield
    labels = work.labels[: work.state[_COUNT]]
    last = np.flatnonzero(labels["load"] == 0)[1:]
    empty = labels[last]
    node = moves.exit[arcs.move[empty["arc"]]]
    ways, gain = ticks.ways[node, -1], prizes.of_leg[node, timed.depot]
    tick = np.maximum(empty["tick"][:, None] + ways[..., 0], ways[..., 1]).min(axis=1)
    ways = moves.ways[node, -1]
    loss = np.maximum(empty["loss"][:, None] + ways[..., 0], ways[..., 1] - empty["prize"][:, None]).min(
        axis=1
    )
    clock = (tick - ticks.fast - 1e-6) * ticks.width
    return Endings(arcs, labels, last, clock, empty["prize"] + gain, loss - gain, int(work.state[_STEPS]))


@lean_kernel
def _advance(rules: Rules, prizes: Prizes, work: _Work) -> bool:
    """Make the labels of the next ticks. Returns false if there is no room for them."""
    arcs, state = rules.arcs, work.state
    if state[_TICK] == 0:
        for arc in range(len(arcs.move)):
            work.wake[arc] = _wake(rules, arc, 0)
        state[_TICK] = 1
    pause = state[_STEPS] + _STEPS_A_CALL
    while state[_TICK] < len(work.first) and state[_STEPS] < pause:
        for place in range(len(work.front)):
            for group in range(arcs.groups[place], arcs.groups[place + 1]):
                if arcs.first[group] < arcs.first[group + 1]:
                    _make_move(rules, prizes, work, place, arcs.first[group], arcs.first[group + 1])
            if work.front_size[place] == _FRONT or state[_COUNT] + _FRONT > len(work.labels):
                return False
            _publish(work, place, rules.ticks.width)
        state[_TICK] += 1
    return True


@inline
def _wake(rules: Rules, arc: int, source: int) -> int:
    node, via, move = rules.arcs.node[arc], rules.arcs.via[arc], rules.arcs.move[arc]
    if via >= 0:
        loaded = tick_after(rules.ticks, node, via, source)
        return max(tick_after(rules.ticks, rules.moves.exit[via], move, loaded), source + 1)
    is_job = move < len(rules.timed.stops.job)
    return max(tick_after(rules.ticks, node, move, source), source + is_job)


@inline
def _make_move(rules: Rules, prizes: Prizes, work: _Work, place: int, first: int, end: int) -> None:
    """Extend to a place the labels that the arcs of one move bring there in this tick."""
    arcs, stops, tick, move = rules.arcs, rules.timed.stops, work.state[_TICK], rules.arcs.move[first]
    if tick > work.last_tick[move]:
        return
    weight, own = 0.0, 0
    if move < len(stops.job):
        weight, own = stops.weight[move], rules.memory.bit[place, stops.task[move]]
    for level in range(_LEVELS + 1):
        work.ceiling[level, 0] = np.inf
    for at in range(work.front_size[place]):
        _lower_ceiling(rules, work, work.front[place, at], weight, own)
    work.state[_STEPS] += end - first
    for arc in range(first, end):
        while work.wake[arc] <= tick:
            source = work.source[arc]
            if work.first[source, arcs.tail[arc]] < work.end[source, arcs.tail[arc]]:
                _extend(rules, prizes, work, place, arc, weight, own)
            work.source[arc], work.wake[arc] = source + 1, _wake(rules, arc, source + 1)


@inline
def _lower_ceiling(rules: Rules, work: _Work, label: Any, weight: float, own: int) -> None:
    if label.memory & ~own == 0:
        level = max(int(np.ceil((label.load - weight) * (_LEVELS / rules.timed.load_limit))), 0)
        while level <= _LEVELS and label.loss < work.ceiling[level, 0]:
            work.ceiling[level, 0] = label.loss
            work.ceiling[level, 1] = label.prize if rules.ticks.proves else np.inf
            level += 1


@inline
def _extend(rules: Rules, prizes: Prizes, work: _Work, place: int, arc: int, weight: float, own: int) -> None:
    timed, moves, arcs, ceiling = rules.timed, rules.moves, rules.arcs, work.ceiling
    node, via, move, tail, source = (
        arcs.node[arc],
        arcs.via[arc],
        arcs.move[arc],
        arcs.tail[arc],
        work.source[arc],
    )
    gain, start, toll, barred, duration = prizes.of_leg[node, moves.entry[move]], node, 0.0, 0, 0.0
    if weight:
        gain += prizes.of_job[timed.stops.job[move]]
        barred = rules.memory.bit[node, timed.stops.task[move]]
    else:
        toll = prizes.toll[move - len(timed.stops.job)]
    if via >= 0:
        gain += prizes.of_job[timed.stops.job[via]] - toll * timed.capacity
        start, duration = moves.exit[via], moves.ways[node, via, 0, 0]
    duration += moves.ways[start, move, 0, 0]
    room = timed.load_limit * (1 + 1e-13) - weight
    for at in range(work.first[source, tail], work.end[source, tail]):
        label = work.labels[at]
        loss = label.loss + duration - gain
        if loss >= ceiling[0, 0] and work.latest[source, tail] - label.loss + gain <= ceiling[0, 1]:
            return
        work.state[_STEPS] += 1
        level, prize = int(label.load * (_LEVELS / timed.load_limit)), label.prize + gain - toll * label.load
        is_beaten = loss >= ceiling[level, 0] and prize <= ceiling[level, 1]
        if is_beaten or label.load > room or label.memory & barred or work.front_size[place] == _FRONT:
            continue
        # The latest clock that the label may stand for waits least, and so loses least.
        clock = label.loss + label.prize
        if via >= 0:
            clock = finish(moves, node, via, clock)
        clock, draft = finish(moves, start, move, clock), work.front[place, _FRONT]
        draft.loss, draft.prize = clock - prize, prize
        draft.load = label.load + weight if weight else 0.0
        draft.memory = label.memory & rules.memory.kept[node, moves.exit[move]] | own
        draft.tick, draft.parent, draft.arc = work.state[_TICK], at, arc
        if _admit(work, place, rules.ticks.proves, rules.slack):
            _lower_ceiling(rules, work, draft, weight, own)


@inline
def _admit(work: _Work, place: int, proves: bool, slack: Slack) -> bool:
    """Put the draft on its front unless a label there beats it, and remove those that it beats."""
    front, size, at = work.front[place], work.front_size[place], 0
    draft = front[_FRONT]
    while at < size and front[at].loss <= draft.loss:
        if _is_freer(front[at], draft, slack):
            if front[at].prize >= draft.prize or (front[at].tick == draft.tick and not proves):
                return False
            if front[at].tick == draft.tick:
                front[at].prize = draft.prize
                return False
        at += 1
    work.state[_STEPS] += 5
    kept = at
    for other in range(at, size):
        if not _is_freer(draft, front[other], slack):
            front[kept] = front[other]
            kept += 1
        elif proves and front[other].tick == draft.tick:
            draft.prize = max(draft.prize, front[other].prize)
    for other in range(kept, at, -1):
        front[other] = front[other - 1]
    front[at], work.front_size[place] = draft, kept + 1
    return True


@inline
def _is_freer(label: Any, other: Any, slack: Slack) -> bool:
    forgets = (label.memory & ~other.memory == 0) | (label.loss + slack.loss <= other.loss)
    return bool(forgets & (label.load <= other.load + slack.load))


@inline
def _publish(work: _Work, place: int, width: float) -> None:
    """Hand this tick's labels on. Those on the front then idle for a tick."""
    tick, count, latest = work.state[_TICK], work.state[_COUNT], -np.inf
    for at in range(work.front_size[place]):
        label = work.front[place, at]
        if label.tick == tick:
            work.labels[count], latest = label, max(latest, label.loss + label.prize)
            count += 1
        label.loss += width
    work.first[tick, place], work.end[tick, place], work.latest[tick, place] = (
        work.state[_COUNT],
        count,
        latest,
    )
    work.state[_COUNT] = count
