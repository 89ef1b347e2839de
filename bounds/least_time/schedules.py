"""The exact search: every schedule that could end by a target, stop by stop in the order that they finish.

Listing a plan's stops as they finish makes no leg later, so that order loses no optimum. An unload opens no
road, so it is listed with its vehicle's next stop, or at the very end.
"""

from collections.abc import Hashable, Iterator
from typing import NamedTuple

import numpy as np

from ...core.incumbent import ROUND_OFF, Check, Incumbent, SolverError
from ...core.network import Floats
from ...core.numbered_plan import NumberedPlan, to_plan
from ..timing.layouts import Layout, PricedLoads, is_limited
from ..timing.openings import Progress, at_start
from ..timing.timed_network import TimedNetwork, laid_out
from ..vehicle_routes.quota import Guide, find_quota, no_quota
from .job_sets import Coding
from .next_stops import Move, look_ahead, new_lookahead
from .sharing import Candidates, losses
from .workloads import list_workloads

METHOD = "schedule search"
_GRACE = 1e-10  # Deadlines are this much later, so that the order of a sum decides nothing.
_MOST_REMEMBERED = 300_000


class _Node(NamedTuple):
    """`room` is what each site can still take, and `stops` are those of a `NumberedPlan`."""

    progress: Progress
    move: Move
    room: Floats
    stops: tuple[tuple[int, int], ...]
    candidates: Candidates


_Option = tuple[float, int, int, int]  # A next stop's finish, vehicle, stop and way, as in a `Timetable`.


def _state(node: _Node) -> Hashable:
    """Many orders of stops end in one state. A road's opening matters until every clock is past it."""
    progress = node.progress
    fleet = sorted(zip(progress.clock.tolist(), progress.node.tolist(), progress.load.tolist(), strict=True))
    moments = np.maximum(np.concatenate([progress.opened, progress.aboard]), fleet[0][0])
    return node.move.left, *fleet, node.room.tobytes(), moments.tobytes()


class ScheduleSearch:
    """The search under one layout, for plans whose value is at most `target` and under the incumbent's."""

    def __init__(
        self, incumbent: Incumbent, timed: TimedNetwork, coding: Coding, layout: Layout, target: float
    ) -> None:
        self._incumbent, self._coding, self._target = incumbent, coding, target
        self._network = network = incumbent.network
        self._timed = laid_out(timed, network, layout)
        self._priced = PricedLoads(network, self._timed.sites)
        self._is_limited = is_limited(network)
        self._room = np.where(self._is_limited, network.site_limit, np.inf)
        self._seen: set[Hashable] = set()
        self.is_possible = False

    def prepare(self, guide: Guide | None, should_stop: Check) -> Iterator[None]:
        """List the workloads, and find out whether sharing them `is_possible`."""
        timed, coding, deadline = self._timed, self._coding, self._deadline(self._room)
        if deadline < 0 or len(timed.sites) == 0:
            return
        start = at_start(timed, self._network.driven_loads)
        quota = (yield from find_quota(self._network, guide, deadline)) if guide else no_quota(timed)
        table = yield from list_workloads(timed, coding, start, deadline, quota)
        whole = table.whole
        loss, self._slack = losses(coding, table.sets.code[whole], timed.vehicles, should_stop)
        order = np.argsort(loss, kind="stable")[: np.count_nonzero(loss <= self._slack)]
        index = whole[order]
        candidates = Candidates(np.zeros_like(index), index, table.sets.code[index], loss[order])
        self._ahead = new_lookahead(timed, table, coding, len(index) * timed.vehicles)
        self._root = _Node(start, Move(-1, 0, False, 0, coding.everything), self._room, (), candidates)
        self.is_possible = self._look_ahead(self._root) > 0

    def run(self) -> Iterator[None]:
        """Offer ever better plans. At the end there is none left to find."""
        stack = [iter([self._root])]
        while stack:
            if (node := next(stack[-1], None)) is None:
                stack.pop()
            elif self._is_new(_state(node)) and (count := self._look_ahead(node)):
                if node.move.left:
                    stack.append(self._children(*self._next_stops(node, count)))
                else:
                    yield from self._go_home(node)
            yield

    def _deadline(self, room: Floats) -> float:
        """When the last vehicle must be home."""
        return min(self._target, self._incumbent.cutoff) * (1 + _GRACE) - self._priced.quickest(room).time

    def _look_ahead(self, node: _Node) -> int:
        self._incumbent.count("nodes")
        deadline = self._deadline(node.room)
        return look_ahead(self._ahead, node.progress, node.move, node.candidates, deadline, self._slack)

    def _is_new(self, key: Hashable) -> bool:
        if key in self._seen:
            return False
        if len(self._seen) >= _MOST_REMEMBERED:
            self._seen.clear()
        self._seen.add(key)
        return True

    def _next_stops(self, node: _Node, count: int) -> tuple[_Node, list[_Option]]:
        """Copy out what the last look ahead found: the node with its `count` candidates, and its options."""
        node = node._replace(candidates=Candidates._make(each[:count].copy() for each in self._ahead.after))
        where = self._ahead.promising[: node.move.set_out + 1].nonzero()
        columns = (each.tolist() for each in (self._ahead.times.finish[where], *where))
        return node, sorted(zip(*columns, strict=True))

    def _children(self, node: _Node, options: list[_Option]) -> Iterator[_Node]:
        unloaded = set()
        for finish, vehicle, stop, way in options:
            # Nothing beats an unload that comes no later, at a site that cannot fill up.
            if (vehicle, stop) in unloaded:
                continue
            if way and not self._is_limited[self._timed.sites[way - 1]]:
                unloaded.add((vehicle, stop))
            if (start := self._unloaded(node, vehicle, way)) is not None:
                yield self._after_stop(start, vehicle, stop, finish, is_empty=way > 0)

    def _unloaded(self, node: _Node, vehicle: int, way: int) -> _Node | None:
        """The node with the unload that this way makes, or None if there is no room for it."""
        if way == 0:
            return node
        site, room = int(self._timed.sites[way - 1]), node.room.copy()
        load = node.progress.load[vehicle]
        # A driven load is booked at the load limit, so that nothing joins it, but it weighs the capacity.
        room[site] -= self._network.capacity if load == self._timed.load_limit else load
        return node._replace(room=room, stops=(*node.stops, (vehicle, ~site))) if room[site] >= 0 else None

    def _after_stop(self, node: _Node, vehicle: int, stop: int, finish: float, is_empty: bool) -> _Node:
        stops, was, move = self._timed.stops, node.progress, node.move
        job, task = int(stops.job[stop]), stops.task[stop]
        progress = Progress._make([max(finish, was.now), *(each.copy() for each in was[1:])])
        progress.node[vehicle], progress.clock[vehicle] = stops.exit[stop], finish
        progress.load[vehicle] = stops.weight[stop] + (0 if is_empty else was.load[vehicle])
        if job == task:
            progress.opened[task], progress.aboard[task] = finish, 0
        else:
            progress.aboard[task] = finish
            progress.waiting[task] -= 1
        was_first = vehicle == move.set_out
        move = Move(
            vehicle, job, was_first, move.set_out + was_first, move.left - int(self._coding.unit[job])
        )
        return _Node(
            progress, move, node.room, (*node.stops, (vehicle, int(stops.place[stop]))), node.candidates
        )

    def _go_home(self, node: _Node) -> Iterator[None]:
        """Try each vehicle's last unload at each site. `end` is when the last one is home, at the soonest."""
        home = self._ahead.times.home[: node.move.set_out].copy()
        stack = [(0, float(home.min(axis=1).max()), node)]
        while stack:
            vehicle, end, before = stack.pop()
            if end > self._deadline(before.room):
                continue
            if vehicle == len(home):
                self._offer(before, end + self._priced.quickest(before.room).time)
            elif self._is_new((node.stops, vehicle, end, before.room.tobytes())):
                for way in np.argsort(-home[vehicle]).tolist():
                    if (after := self._unloaded(before, vehicle, way)) is not None:
                        stack.append((vehicle + 1, max(end, home.item(vehicle, way)), after))
            yield

    def _offer(self, node: _Node, value: float) -> None:
        plan = NumberedPlan(self._timed.depot, node.stops, self._priced.quickest(node.room).counts)
        self._incumbent.offer(to_plan(self._network, plan), METHOD)
        if self._incumbent.upper > value * (1 + ROUND_OFF):
            raise SolverError(
                f"the {METHOD} timed a plan at {value * self._network.unit!r}, unlike the checker"
            )
