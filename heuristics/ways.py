"""Ways over the roads that are open. Each search runs from the goal, guided by the intact distances."""

import math

from clearway.heuristics.problem import DETOUR, Problem, Table
from clearway.heuristics.scratch import Scratch
from clearway.instances.compiled import inline, inner
from clearway.instances.problem import TOLERANCE

_TIE = 1 + 0.99 * TOLERANCE


@inline
def trip_bit(trip: int) -> int:
    return 1 << (trip & 63)


@inline
def _begin(scratch: Scratch, root: int) -> int:
    scratch.state.search += 1
    node = scratch.nodes[root]
    node.search, node.driven, node.latest = scratch.state.search, 0.0, 0.0
    return node.search  # type: ignore[no-any-return]


@inner
def straight_way(
    problem: Problem, stops: Table, scratch: Scratch, start: int, goal: int, before: float
) -> bool:
    """Whether some intact shortest path has only roads that open before the moment `before`."""
    nodes, stack, ahead = scratch.nodes, scratch.queue, problem.distance[start]
    search, limit = _begin(scratch, goal), ahead[goal] * _TIE
    stack[0].node, size = goal, 1
    while size > 0 and nodes[start].search != search:
        size -= 1
        node = stack[size].node
        for index in range(problem.first_arc[node], problem.first_arc[node + 1]):
            arc = problem.arcs[index]
            there, driven = nodes[arc.node], nodes[node].driven + arc.length
            if driven + ahead[arc.node] > limit or there.search == search:
                continue
            if scratch.opens[arc.road] >= before:
                scratch.state.walls |= trip_bit(stops[arc.road].trip)
                continue
            there.search, there.driven, there.back, there.road = search, driven, node, arc.road
            there.latest = max(nodes[node].latest, scratch.opens[arc.road])
            stack[size].node = arc.node
            size += 1
    return nodes[start].search == search  # type: ignore[no-any-return]


@inner
def _way_round(problem: Problem, scratch: Scratch, start: int, goal: int, before: float) -> bool:
    """A* over the roads that open before the moment `before`."""
    nodes, heap, ahead = scratch.nodes, scratch.queue, problem.distance[start]
    search = _begin(scratch, goal)
    heap[0].key, heap[0].node, size = ahead[goal], goal, 1
    while size > 0 and heap[0].node != start:
        key, node = heap[0].key, heap[0].node
        size -= 1
        _sink(heap, size)
        if key > nodes[node].driven + ahead[node]:
            continue
        for index in range(problem.first_arc[node], problem.first_arc[node + 1]):
            arc = problem.arcs[index]
            there, driven = nodes[arc.node], nodes[node].driven + arc.length
            # A gain within round-off would only queue nodes again.
            if scratch.opens[arc.road] < before and (
                there.search != search or driven < there.driven * (1 - 1e-12)
            ):
                there.search, there.driven = search, driven
                there.latest = max(nodes[node].latest, scratch.opens[arc.road])
                _rise(heap, size, driven + ahead[arc.node], arc.node)
                size += 1
    return size > 0


@inline
def _rise(heap: Table, hole: int, key: float, node: int) -> None:
    while hole > 0 and heap[(hole - 1) // 2].key > key:
        heap[hole] = heap[(hole - 1) // 2]
        hole = (hole - 1) // 2
    heap[hole].key, heap[hole].node = key, node


@inline
def _sink(heap: Table, size: int) -> None:
    """Refill the top of the heap with the entry just past its end."""
    hole = 0
    while 2 * hole + 1 < size:
        child = 2 * hole + 1
        if child + 1 < size and heap[child + 1].key < heap[child].key:
            child += 1
        if heap[child].key >= heap[size].key:
            break
        heap[hole] = heap[child]
        hole = child
    heap[hole] = heap[size]


@inline
def needs_open_way(problem: Problem, stop: int) -> bool:
    """Whether blocked roads matter on the leg to a stop. Under direct access a haul is always legal."""
    return problem.rules.access == DETOUR or stop < problem.rules.tasks  # type: ignore[no-any-return]


@inner
def arrival(problem: Problem, stops: Table, scratch: Scratch, stop: int, clock: float) -> float:
    """The soonest that a vehicle, free at `clock` at the stop before, gets to `stop`. Infinite if it cannot."""
    if stops[stop].enter == stops[stops[stop].previous].leave or not needs_open_way(problem, stop):
        return clock + stops[stop].leg  # type: ignore[no-any-return]
    # Sites come first among the nodes, and their rows of distances are the likeliest to be in the cache.
    ends = stops[stop].enter, stops[stops[stop].previous].leave
    start, goal = min(ends), max(ends)
    found, soonest, before = scratch.nodes[start], math.inf, math.inf
    while before > clock:
        if straight_way(problem, stops, scratch, start, goal, before):
            length = stops[stop].leg
        elif problem.rules.access == DETOUR and _way_round(problem, scratch, start, goal, before):
            length = found.driven
        else:
            break
        soonest = min(soonest, max(clock, found.latest) + length)
        before = found.latest  # Is there a way that needs less waiting?
    return soonest
