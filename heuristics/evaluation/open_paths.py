"""Ways over the roads that are open. Each search runs from the goal, guided by the intact distances."""

import math

from ...core.compiled import inline, inner
from ...instances.problem import TOLERANCE
from ..routes import NONE
from ..scratch import Scratch, trip_bit
from ..search_data import DETOUR, DIRECT, Problem, Record, Table
from .heap import push, refill

_TIE = 1 + 0.99 * TOLERANCE
# No road opens at or after this moment, not even one that never opens.
EVER = math.nan
_NO_PATH = -2  # In a subproblem, every shortest path may use a road that is left out.


@inline
def _begin(scratch: Scratch, root: int) -> int:
    scratch.state.search += 1
    node = scratch.nodes[root]
    node.search, node.driven, node.latest = scratch.state.search, 0.0, 0.0
    return int(node.search)


@inline
def leg_ends(problem: Problem, stops: Table, stop: int) -> tuple[int, int]:
    """The nodes of the whole network between which the leg to a stop runs."""
    return problem.node[stops[stops[stop].previous].leave], problem.node[stops[stop].enter]


@inline
def oriented(rules: Record, start: int, goal: int) -> tuple[int, int]:
    """If either direction will do, start at a site: they come first, and their distances are in the cache."""
    return (goal, start) if goal < start and rules.symmetric else (start, goal)


@inline
def known_path(problem: Problem, stops: Table, scratch: Scratch, start: int, goal: int) -> int:
    """Where in `scratch.paths` there is an intact shortest path between two nodes."""
    start, goal = oriented(problem.rules, start, goal)
    slot = (start * 2_654_435_761 + goal) & (len(scratch.paths) - 1)
    if scratch.paths[slot].start != start or scratch.paths[slot].goal != goal:
        find_shortest_path(problem, stops, scratch, start, goal, EVER)
        _remember(problem, scratch, scratch.paths[slot], start, goal)
    return slot


@inner
def shortest_path_opens(
    problem: Problem, stops: Table, scratch: Scratch, start: int, goal: int, before: float
) -> float:
    """When some intact shortest path opens, if one does before the moment `before`. Otherwise infinite.

    The same legs come up again and again, so the path that served last time is tried first.
    """
    start, goal = oriented(problem.rules, start, goal)
    known = scratch.paths[known_path(problem, stops, scratch, start, goal)]
    if known.count == _NO_PATH:
        return math.inf
    if known.count != NONE:
        latest, blocker = 0.0, 0
        for index in range(known.count):
            opens = scratch.opens[known.roads[index]]
            if opens > latest:
                latest, blocker = opens, known.roads[index]
        if latest < before:
            return latest
        if known.only:
            scratch.state.blockers |= trip_bit(stops[blocker].trip)
            return math.inf
    if not find_shortest_path(problem, stops, scratch, start, goal, before):
        return math.inf
    _remember(problem, scratch, known, start, goal)
    return float(scratch.nodes[start].latest)


@inner
def _remember(problem: Problem, scratch: Scratch, known: Record, start: int, goal: int) -> None:
    """Note the roads that can be blocked on the path just traced, unless they are too many."""
    known.start, known.goal, known.only, known.count = start, goal, not scratch.state.forked, 0
    while start != goal:
        node = scratch.nodes[start]
        if node.search != scratch.state.search or known.count == len(known.roads):
            known.count = NONE if node.search == scratch.state.search else _NO_PATH
            return
        if node.road < problem.rules.tasks:
            known.roads[known.count] = node.road
            known.count += 1
        start = node.back


@inner
def find_shortest_path(
    problem: Problem, stops: Table, scratch: Scratch, start: int, goal: int, before: float
) -> bool:
    """Seek an intact shortest path over the roads that open before the moment `before`, depth first."""
    nodes, stack, ahead = scratch.nodes, scratch.queue, problem.guide[start]
    search, limit = _begin(scratch, goal), ahead[goal] * _TIE
    stack[0].node, size, scratch.state.forked = goal, 1, False
    while size > 0 and nodes[start].search != search:
        size -= 1
        node, choices = stack[size].node, 0
        for index in range(problem.first_arc[node], problem.first_arc[node + 1]):
            arc = problem.arcs[index]
            there, driven = nodes[arc.node], nodes[node].driven + arc.length
            if driven + ahead[arc.node] > limit:
                continue
            choices += 1
            if scratch.opens[arc.road] >= before:
                scratch.state.blockers |= trip_bit(stops[arc.road].trip)
            elif there.search != search:
                there.search, there.driven, there.back, there.road = search, driven, node, arc.road
                there.latest = max(nodes[node].latest, scratch.opens[arc.road])
                stack[size].node = arc.node
                size += 1
        scratch.state.forked |= choices > 1
    return bool(nodes[start].search == search)


@inner
def find_detour(problem: Problem, scratch: Scratch, start: int, goal: int, before: float) -> bool:
    """Seek the shortest way over the roads that open before the moment `before`, by A*."""
    nodes, heap, ahead = scratch.nodes, scratch.queue, problem.guide[start]
    search = _begin(scratch, goal)
    heap[0].key, heap[0].node, size = ahead[goal], goal, 1
    while size > 0 and heap[0].node != start:
        key, node = heap[0].key, heap[0].node
        size -= 1
        refill(heap, size)
        if key > nodes[node].driven + ahead[node]:
            continue
        for index in range(problem.first_arc[node], problem.first_arc[node + 1]):
            arc = problem.arcs[index]
            there, driven = nodes[arc.node], nodes[node].driven + arc.length
            # A gain within round-off would only queue nodes again.
            shorter = there.search != search or driven < there.driven * (1 - 1e-12)
            if shorter and scratch.opens[arc.road] < before and size < len(heap):
                there.search, there.driven, there.back, there.road = search, driven, node, arc.road
                there.latest = max(nodes[node].latest, scratch.opens[arc.road])
                push(heap, size, driven + ahead[arc.node], arc.node)
                size += 1
    return size > 0


@inline
def needs_open_way(problem: Problem, stop: int) -> bool:
    """Whether blocked roads matter on the leg to a stop. Under direct access a haul is always legal."""
    rules = problem.rules
    return bool(rules.access == DETOUR or (stop < rules.tasks and rules.access == DIRECT))


@inner
def arrival(problem: Problem, stops: Table, scratch: Scratch, stop: int, clock: float) -> float:
    """The soonest that a vehicle, free at `clock` at the stop before, gets to `stop`. It may be never."""
    if stops[stop].enter == stops[stops[stop].previous].leave or not needs_open_way(problem, stop):
        return float(clock + stops[stop].leg)
    start, goal = leg_ends(problem, stops, stop)
    start, goal = oriented(problem.rules, start, goal)
    soonest, before = math.inf, math.inf
    while before > clock:
        opens, length = shortest_path_opens(problem, stops, scratch, start, goal, before), stops[stop].leg
        if opens == math.inf:
            if problem.rules.access != DETOUR or not find_detour(problem, scratch, start, goal, before):
                break
            opens, length = scratch.nodes[start].latest, scratch.nodes[start].driven
        soonest = min(soonest, max(clock, opens) + length)
        before = opens  # Is there a way that needs less waiting?
    return soonest
