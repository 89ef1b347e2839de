"""The labelling loop: all ng-routes that no other dominates in cost, weight, memory and state."""

import math
from typing import NamedTuple

import numpy as np

from ...core.compiled import inline, inner, lean_kernel
from ...core.network import Floats, Ints
from ..routes.cut_states import CutStates, advanced, breached, lead_after, price
from ..routes.ways import SAME, Ways
from .completions import Completions, cheapest_completion
from .ng_memory import NgMemory, remembered

_WORK = 30_000_000  # Steps in one call of the kernel: some tens of milliseconds.

# Besides its cost, a label is a row of whole numbers: what it remembers, its weight, its parent label, the
# option of its last leg, and then the words of its state.
MEMORY, WEIGHT, PARENT, OPTION, STATE = range(5)


class Graph(NamedTuple):
    """`into[q, p]` is the cost of the shortest leg from point `p` into place `q`, and of the task there.

    A label is kept only if it costs less than the `ceiling` for its place and weight, and if fewer than
    `breadth` cheaper ones are kept there. If there are `ends`, one of them must also keep it within its
    task's `spare`. The successors of labels beyond the weight `exact_to` have only the first memory, and pay
    no penalties, which makes them few, and too cheap.
    """

    into: Floats
    ceiling: Floats
    weight: Ints
    memory: NgMemory
    ways: Ways
    states: CutStates
    breadth: int
    exact_to: int
    ends: Completions
    spare: Floats


class Labels(NamedTuple):
    """Partial routes by weight, each with the point where it stands. Those of weight `w` start at `first[w]`.

    Those of weight 0 stand at the sites. `reach` is the least cost on entering each place, by weight, before
    the penalties for that stop.
    """

    first: Ints
    cost: Floats
    point: Ints
    row: Ints
    reach: Floats

    @property
    def size(self) -> int:
        return int(self.first[-1])


class Fronts(NamedTuple):
    """For each place, the labels that no other dominates but by weight, cheapest first.

    They dominate any label that costs as much as `enough`. `candidate` is the row of a label on trial, and
    `breaches` the walls that its leg cannot avoid.
    """

    size: Ints
    enough: Floats
    cost: Floats
    row: Ints
    candidate: Ints
    breaches: Ints


@lean_kernel
def label_from(weight: int, graph: Graph, fronts: Fronts, labels: Labels) -> int:
    """Make the labels of some weights from `weight` up. Returns the next weight, or -1 for lack of room."""
    first, work = labels.first, 0
    while weight < len(first) - 1 and work < _WORK:
        count = first[weight]
        for place in range(len(graph.into)):
            before = weight - graph.weight[place >> 1]
            if before < 0 or first[before] == first[before + 1]:
                continue
            work += first[before + 1] - first[before]
            tried = _extend(graph, fronts, labels, place, before, weight)
            if tried:
                work += tried * (20 + fronts.size[place])
                size = fronts.size[place]
                if size >= fronts.cost.shape[1] - 1 or count + size > len(labels.cost):
                    return -1
                count = _publish(graph, fronts, labels, place, weight, count)
        weight += 1
        first[weight] = count
    return weight


@inline
def _extend(graph: Graph, fronts: Fronts, labels: Labels, place: int, before: int, weight: int) -> int:
    """Extend the labels of weight `before` to `place`. Returns how many were worth trying."""
    ceiling, tried = min(graph.ceiling[place, weight], fronts.enough[place]), 0
    for label in range(labels.first[before], labels.first[before + 1]):
        cost = labels.cost[label] + graph.into[place, np.uint64(labels.point[label])]
        if cost < ceiling:
            mask = remembered(graph.memory, labels.point[label] >> 1, labels.row[label, MEMORY], place >> 1)
            if mask > 0:
                labels.reach[place, weight] = min(labels.reach[place, weight], cost)
                fronts.candidate[MEMORY], fronts.candidate[WEIGHT] = mask, weight
                fronts.candidate[PARENT] = label
                if before <= graph.exact_to:
                    _try_options(graph, fronts, labels, label, place, cost, ceiling)
                else:
                    fronts.candidate[MEMORY] &= graph.memory.first_bits
                    for field in range(OPTION, len(fronts.candidate)):
                        fronts.candidate[field] = 0
                    _admit(graph.states, fronts, place, cost, graph.breadth)
                ceiling, tried = min(ceiling, fronts.enough[place]), tried + 1
    return tried


@inline
def _can_end(graph: Graph, labels: Labels, place: int, row: Ints) -> bool:
    """Whether the parent of a label at this place can be joined to an end that starts there.

    A relaxed label stands in for others whose parents had another state, so it must do without that.
    """
    parent, done = row[PARENT], row[MEMORY] & ~1
    before = labels.row[parent, WEIGHT]
    state = labels.row[parent, STATE:] if before <= graph.exact_to else row[STATE:]
    spare: float = graph.spare[place >> 1] - labels.cost[parent] - graph.into[place, labels.point[parent]]
    room = graph.ends.capacity - before
    return cheapest_completion(graph.ends, graph.states, place, room, done, state, spare, spare) <= spare


@inline
def _try_options(
    graph: Graph, fronts: Fronts, labels: Labels, label: int, place: int, cost: float, ceiling: float
) -> None:
    """Try the leg at its least length, and at each greater one that saves another wall."""
    ways, states, point = graph.ways, graph.states, labels.point[label]
    leg = point * ways.points + place if states.backwards else place * ways.points + point
    first, last, is_new = ways.first[leg], ways.first[leg + 1], True
    for word in range(len(states.flags)):
        fronts.breaches[word] = states.walls[word]
    for option in range(first, last):
        left, total = 0, cost + (ways.extra[option] - ways.extra[first])
        if total >= ceiling:
            break
        for word in range(len(states.flags)):
            breaches = fronts.breaches[word] & breached(
                states, word, labels.row[label, STATE + word], ways.way[option]
            )
            is_new |= breaches != fronts.breaches[word]
            fronts.breaches[word], left = breaches, left | breaches
        if left and option + 1 < last and ways.extra[option + 1] <= ways.extra[option] + SAME:
            continue
        if is_new:
            fronts.candidate[OPTION], is_new = option, False
            for word in range(len(states.flags)):
                state, on_leg, at_stop = advanced(
                    states, word, labels.row[label, STATE + word], fronts.breaches[word], place >> 1
                )
                fronts.candidate[STATE + word] = state
                total += price(states, word, on_leg) + price(states, word, at_stop)
            if total < ceiling:
                _admit(states, fronts, place, total, graph.breadth)
        if not left:
            break


@inline
def _admit(states: CutStates, fronts: Fronts, place: int, cost: float, breadth: int) -> None:
    """Put the candidate on its front unless it is dominated there, and remove those that it dominates."""
    size, at, candidate = fronts.size[place], 0, fronts.candidate
    while at < size and fronts.cost[place, at] <= cost:
        if fronts.row[place, at, MEMORY] & ~candidate[MEMORY] == 0:
            lead = cost - fronts.cost[place, at]
            for word in range(len(states.flags)):
                lead = lead_after(
                    states, word, fronts.row[place, at, STATE + word], candidate[STATE + word], lead
                )
                if lead < 0:
                    break
            if lead >= 0:
                return
        at += 1
    if size < fronts.cost.shape[1] - 1:
        _insert(states, fronts, place, at, cost, breadth)


@inner
def _insert(states: CutStates, fronts: Fronts, place: int, at: int, cost: float, breadth: int) -> None:
    costs, rows, candidate, size = fronts.cost[place], fronts.row[place], fronts.candidate, at
    for other in range(at, fronts.size[place]):
        lead = costs[other] - cost if candidate[MEMORY] & ~rows[other, MEMORY] == 0 else -1.0
        for word in range(len(states.flags)):
            if lead < 0:
                break
            lead = lead_after(states, word, candidate[STATE + word], rows[other, STATE + word], lead)
        if lead < 0:
            if size < other:
                _move(costs, rows, other, size)
            size += 1
    for other in range(size, at, -1):
        _move(costs, rows, other - 1, other)
    costs[at] = cost
    for field in range(len(candidate)):
        rows[at, field] = candidate[field]
    fronts.size[place] = min(size + 1, breadth)
    if size + 1 >= breadth:
        fronts.enough[place] = min(fronts.enough[place], costs[breadth - 1])
    if candidate[MEMORY] == 1:  # It remembers only its own task.
        for word in range(len(states.flags)):
            cost += price(states, word, candidate[STATE + word] & states.flags[word])
        fronts.enough[place] = min(fronts.enough[place], cost)


@inline
def _move(costs: Floats, rows: Ints, source: int, target: int) -> None:
    costs[target] = costs[source]
    for field in range(rows.shape[1]):
        rows[target, field] = rows[source, field]


@inline
def _publish(graph: Graph, fronts: Fronts, labels: Labels, place: int, weight: int, count: int) -> int:
    """Copy a front's labels of this weight to the list. Returns its new length."""
    for at in range(fronts.size[place]):
        if fronts.row[place, at, WEIGHT] == weight and (
            len(graph.spare) == 0 or _can_end(graph, labels, place, fronts.row[place, at])
        ):
            labels.cost[count], labels.point[count] = fronts.cost[place, at], place ^ 1
            for field in range(labels.row.shape[1]):
                labels.row[count, field] = fronts.row[place, at, field]
            count += 1
    return count


@lean_kernel
def finish(graph: Graph, labels: Labels, site: int, haul: Floats, reduced: Floats, detour: Floats) -> None:
    """The reduced cost of each label as a route to a site, and the detour that its haul should take."""
    ways, states, tasks = graph.ways, graph.states, len(graph.weight)
    for label in range(labels.first[1], len(reduced)):
        point, reduced[label] = labels.point[label], math.inf
        leg = (2 * tasks + site) * ways.points + point
        for option in range(ways.first[leg], ways.first[leg + 1]):
            total, left = labels.cost[label] + haul[point] + ways.extra[option], 0
            if total >= reduced[label]:
                break
            for word in range(len(states.flags)):
                state, breaches = labels.row[label, STATE + word], states.walls[word]
                for other in range(ways.first[leg], option + 1):
                    breaches &= breached(states, word, state, ways.way[other])
                _, on_leg, at_stop = advanced(states, word, state, breaches, tasks + site)
                total = total + price(states, word, on_leg) + price(states, word, at_stop)
                left |= breaches
            if total < reduced[label]:
                reduced[label], detour[label] = total, ways.extra[option]
            if not left:
                break
