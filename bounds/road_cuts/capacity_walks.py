"""Compiled walks over node sets, one node in or out at a time, in search of violated capacity cuts."""

from typing import NamedTuple

import numpy as np

from ...core.compiled import inline, inner, kernel
from ...core.network import Bools, Floats, Ints
from .cut_tree import Arcs, arcs_of
from .support_graph import OPEN, VIOLATION, SupportGraph

GROW, WANDER, SHRINK = 1, 0, -1
_WORK = 10_000_000  # Node visits in one call: some tens of milliseconds.
_MOST_CELLS = 8_000_000
_TABU_STEPS = 6
# Each set that is found adds this to the drives across its border, which steers later walks to other borders.
_LIFT = 0.15


class _Graph(NamedTuple):
    arcs: Arcs
    drives: Floats
    loads: Floats
    node_drives: Floats
    node_loads: Floats
    opened: Floats


class Walks(NamedTuple):
    """Each walk starts from the set `seed`, or the node `~seed`. It weighs debris by its `greed`."""

    seed: Ints
    way: Ints
    steps: Ints
    greed: Floats
    noise: Floats


class _Set(NamedTuple):
    """A set of nodes that changes one at a time.

    `to_border` and `to_load` are what each node would add if it joined now. The `frontier` lists the nodes
    that have an arc `across` the border, and `slot` is their place in it. `sums` is indexed as below.
    """

    inside: Bools
    to_border: Floats
    to_load: Floats
    across: Ints
    frontier: Ints
    slot: Ints
    sums: Floats


_BORDER, _LOAD, _OPENED, _FRONTIER = range(4)


def walked_sets(support: SupportGraph, starts: Bools, walks: Walks, rng: np.random.Generator) -> Bools:
    """The violated sets that the walks pass, as far as a fixed amount of work takes them."""
    size = len(support.allowed)
    found = np.zeros((min(4000, _MOST_CELLS // size), size), np.bool_)
    return found[: _walk_all(_graph(support), starts, walks, rng.random(2 * size), found)]


def _graph(support: SupportGraph) -> _Graph:
    size = len(support.allowed)
    loop = support.ends[:, 0] == support.ends[:, 1]
    ends, drives, loads = support.ends[~loop], support.drives[~loop], support.loads[~loop]
    arcs = arcs_of(size, ends)

    def by_node(nodes: Ints, amounts: Floats) -> Floats:
        return np.bincount(nodes, amounts, size).astype(np.float64)

    node_loads = by_node(ends.ravel(), loads.repeat(2)) + by_node(support.ends[loop, 0], support.loads[loop])
    node_drives = by_node(ends.ravel(), drives.repeat(2))
    return _Graph(arcs, drives[arcs.edge], loads[arcs.edge], node_drives, node_loads, support.opened)


@kernel
def _walk_all(graph: _Graph, starts: Bools, walks: Walks, noise: Floats, found: Bools) -> int:
    """Fill `found` until the walks or the work run out, and return how many sets it holds."""
    size, count, work = len(graph.opened), 0, _WORK
    across, frontier, slot = np.empty(size, np.int64), np.empty(size, np.int64), np.empty(size, np.int64)
    state = _Set(
        np.empty(size, np.bool_), np.empty(size), np.empty(size), across, frontier, slot, np.empty(4)
    )
    free_at = np.empty(size, np.int64)
    for walk in range(len(walks.seed)):
        if work < 0 or count == len(found):
            break
        _start(graph, state, starts, walks.seed[walk])
        shifted, before = noise[walk * 7919 % size :], count  # Each walk gets other noise.
        count, visits = _walk(graph, state, walks, walk, shifted, free_at, found, count)
        work -= visits + 4 * size
        for at in range(before, count):
            _lift(graph, found[at])
    return count


@inner
def _lift(graph: _Graph, inside: Bools) -> None:
    for node in range(len(inside)):
        for arc in range(graph.arcs.first[node], graph.arcs.first[node + 1]):
            if inside[node] != inside[graph.arcs.head[arc]]:
                graph.drives[arc] += _LIFT
                graph.node_drives[node] += _LIFT


@inner
def _start(graph: _Graph, state: _Set, starts: Bools, seed: int) -> None:
    for node in range(len(state.inside)):
        state.inside[node], state.across[node], state.slot[node] = False, 0, -1
        state.to_border[node], state.to_load[node] = graph.node_drives[node], graph.node_loads[node]
    for at in range(len(state.sums)):
        state.sums[at] = 0.0
    for node in range(len(state.inside)):
        if node == ~seed or (seed >= 0 and starts[seed, node]):
            _flip(graph, state, node)


@inner
def _walk(
    graph: _Graph,
    state: _Set,
    walks: Walks,
    walk: int,
    noise: Floats,
    free_at: Ints,
    found: Bools,
    count: int,
) -> tuple[int, int]:
    """Add the most violated set on one walk for each number of trips. Returns the count and the work."""
    way, greed, inside, sums = walks.way[walk], walks.greed[walk], state.inside, state.sums
    for node in range(len(inside)):
        free_at[node] = 0
    last_trips, worst, visits = -1.0, 0.0, 0
    for step in range(1, walks.steps[walk] + 1):
        chosen, best, cut, cut_trips, violation = -1, -np.inf, -1, 0.0, VIOLATION
        own_trips = np.ceil(sums[_LOAD] - 1e-9)
        own = 2 * own_trips * (1 - sums[_OPENED]) - sums[_BORDER]
        if step == 1 and own > VIOLATION:
            cut, cut_trips, violation = len(inside), own_trips, own  # The start itself, with no node changed.
        visits += int(sums[_FRONTIER]) + 8
        for at in range(int(sums[_FRONTIER])):
            node = state.frontier[at]
            sign = -1 if inside[node] else 1
            if graph.opened[node] >= OPEN or sign == -way:
                continue
            border, load = (
                sums[_BORDER] + sign * state.to_border[node],
                sums[_LOAD] + sign * state.to_load[node],
            )
            trips, shut = np.ceil(load - 1e-9), 1 - sums[_OPENED] - sign * graph.opened[node]
            if 2 * trips * shut - border > violation:
                cut, cut_trips, violation = node, trips, 2 * trips * shut - border
            score = (greed * load + (2 - greed) * trips * (way == WANDER)) * shut - border
            score += walks.noise[walk] * noise[node]
            if score > best and free_at[node] <= step:
                chosen, best = node, score
        if cut >= 0 and count < len(found) and (cut_trips != last_trips or violation > worst + 1e-9):
            count += cut_trips != last_trips
            last_trips, worst, visits = cut_trips, violation, visits + len(inside) // 32
            for node in range(len(inside)):
                found[count - 1, node] = inside[node] != (node == cut)
        if chosen < 0:
            break
        _flip(graph, state, chosen)
        free_at[chosen] = step + _TABU_STEPS
    return count, visits


@inner
def _flip(graph: _Graph, state: _Set, node: int) -> None:
    sign = -1.0 if state.inside[node] else 1.0
    state.inside[node] = not state.inside[node]
    state.sums[_BORDER] += sign * state.to_border[node]
    state.sums[_LOAD] += sign * state.to_load[node]
    state.sums[_OPENED] += sign * graph.opened[node]
    for arc in range(graph.arcs.first[node], graph.arcs.first[node + 1]):
        head = graph.arcs.head[arc]
        state.to_border[head] -= 2 * sign * graph.drives[arc]
        state.to_load[head] -= sign * graph.loads[arc]
        state.across[head] += -1 if state.inside[head] == state.inside[node] else 1
        _place(state, head)
    state.across[node] = graph.arcs.first[node + 1] - graph.arcs.first[node] - state.across[node]
    _place(state, node)


@inline
def _place(state: _Set, node: int) -> None:
    """Put a node into the frontier or take it out, if it is not where it belongs."""
    size, slot = int(state.sums[_FRONTIER]), state.slot[node]
    if state.across[node] > 0 and slot < 0:
        state.frontier[size], state.slot[node] = node, size
        state.sums[_FRONTIER] += 1
    elif state.across[node] == 0 and slot >= 0:
        last = state.frontier[size - 1]
        state.frontier[slot], state.slot[last] = last, slot
        state.slot[node] = -1
        state.sums[_FRONTIER] -= 1
