"""Node sets that hold more debris than the drives across their borders can carry."""

from typing import NamedTuple

import numpy as np

from ...core.compiled import inline, kernel
from ...core.network import Bools, Floats, Ints
from ..linear_model import LinearModel, rows_of
from .cut_tree import Arcs, arcs_of

VIOLATION = 1e-2  # A cut that is violated by less lifts the bound too little.
_GROW, _WANDER, _SHRINK = 1, 0, -1
_WORK = 40_000_000  # Node visits in one call of the kernel: some tens of milliseconds.
_OPEN = 0.95
_MOST_CELLS = 2_000_000


class SupportGraph(NamedTuple):
    """Edges with how often they are driven and their debris, in vehicle loads. Loops carry a node's debris.

    `opened` says how far a site is open at each node. A set that holds an open site needs only one trip.
    """

    ends: Ints
    drives: Floats
    loads: Floats
    opened: Floats

    @property
    def allowed(self) -> Bools:
        return self.opened < _OPEN


class _Graph(NamedTuple):
    arcs: Arcs
    drives: Floats
    loads: Floats
    node_drives: Floats
    node_loads: Floats
    opened: Floats


def capacity_sets(support: SupportGraph, seeds: Bools, rng: np.random.Generator) -> Bools:
    """Walk from single nodes, from everything, and from `seeds`, one node in or out at a time."""
    size = len(support.allowed)
    nodes = rng.permutation(np.flatnonzero(support.allowed))
    walks = max(_WORK // (size * size), 6)
    seeds = rng.permutation(seeds)[: walks // 4] & support.allowed
    singles = nodes[: walks // 2, None] == np.arange(size)
    whole = np.tile(support.allowed, (min(walks // 4, 8), 1))
    starts = np.vstack([whole, singles, seeds, seeds, seeds])
    ways = np.repeat([_SHRINK, _GROW, _WANDER, _GROW, _SHRINK], [len(whole), len(singles), *[len(seeds)] * 3])
    graph, found = _graph(support), np.zeros((min(4000, _MOST_CELLS // size), size), np.bool_)
    count = 0
    for start, way in zip(starts, ways.tolist(), strict=True):
        greed, noise = rng.uniform(0, 2), rng.random(size) * rng.choice([1e-3, 0.2])
        count += _walk(graph, start, way, greed, noise, found[count:])
    return distinct(found[:count])


def most_violated_capacity_sets(support: SupportGraph, seconds: float) -> Bools:
    """The exact fallback: a small MILP for the most violated set, with any others met on the way."""
    size, edges = len(support.allowed), np.arange(len(support.ends))
    crossed, touched, trips = size + edges, size + len(edges) + edges, size + 2 * len(edges)
    tail, head = support.ends.T
    block = (
        LinearModel.empty()
        .with_columns(np.zeros(size), support.opened < 1e-6, integer=True)
        .with_columns(support.drives, 1)
        .with_columns(np.zeros(len(edges)), 1)
        .with_columns([-2.0], np.ceil(support.loads.sum()), integer=True)
        .with_rows(rows_of(len(edges), (edges, crossed, 1), (edges, tail, -1), (edges, head, 1)), 0)
        .with_rows(rows_of(len(edges), (edges, crossed, 1), (edges, tail, 1), (edges, head, -1)), 0)
        .with_rows(rows_of(len(edges), (edges, touched, -1), (edges, tail, 1), (edges, head, 1)), 0)
        .with_rows(rows_of(1, (0, touched, support.loads), (0, trips, -1)), 1e-4 - 1)
    )
    return distinct(block.solutions_below(-VIOLATION, seconds)[:, :size] > 0.5)


def distinct(sets: Bools) -> Bools:
    first = {row.tobytes(): index for index, row in enumerate(np.packbits(sets, axis=1))}
    return sets[list(first.values())]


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
def _walk(graph: _Graph, start: Bools, way: int, greed: float, noise: Floats, found: Bools) -> int:
    """Write the most violated set that one walk passes, for each number of trips, and return how many."""
    size = len(start)
    inside, free_at = np.zeros(size, np.bool_), np.zeros(size, np.int64)
    # What each node would add to the border and to the load if it joined the set now.
    to_border, to_load = graph.node_drives.copy(), graph.node_loads.copy()
    border = load = opened = 0.0
    for node in range(size):
        if start[node]:
            border, load = border + to_border[node], load + to_load[node]
            opened += graph.opened[node]
            _flip(graph, inside, to_border, to_load, node)
    count, last_trips, worst = 0, -1.0, 0.0
    for step in range(1, (40 if way == _WANDER else size) + 1):
        chosen, best, cut, cut_trips, violation = -1, -np.inf, -1, 0.0, VIOLATION
        for node in range(size):
            sign = -1 if inside[node] else 1
            if graph.opened[node] >= _OPEN or sign == -way:
                continue
            new_border, new_load = border + sign * to_border[node], load + sign * to_load[node]
            trips, shut = np.ceil(new_load - 1e-9), 1 - opened - sign * graph.opened[node]
            if 2 * trips * shut - new_border > violation:
                cut, cut_trips, violation = node, trips, 2 * trips * shut - new_border
            score = (
                (greed * new_load + (2 - greed) * trips * (way == _WANDER)) * shut - new_border + noise[node]
            )
            adjacent = inside[node] or to_border[node] < graph.node_drives[node] - 1e-9
            if score > best and adjacent and free_at[node] <= step:
                chosen, best = node, score
        if cut >= 0 and count < len(found) and (cut_trips != last_trips or violation > worst):
            count += cut_trips != last_trips
            last_trips, worst = cut_trips, violation
            for node in range(size):
                found[count - 1, node] = inside[node] != (node == cut)
        if chosen < 0:
            break
        sign = -1 if inside[chosen] else 1
        border, load = border + sign * to_border[chosen], load + sign * to_load[chosen]
        opened += sign * graph.opened[chosen]
        _flip(graph, inside, to_border, to_load, chosen)
        free_at[chosen] = step + 6
    return count


@inline
def _flip(graph: _Graph, inside: Bools, to_border: Floats, to_load: Floats, node: int) -> None:
    sign = -1.0 if inside[node] else 1.0
    inside[node] = not inside[node]
    for arc in range(graph.arcs.first[node], graph.arcs.first[node + 1]):
        to_border[graph.arcs.head[arc]] -= 2 * sign * graph.drives[arc]
        to_load[graph.arcs.head[arc]] -= sign * graph.loads[arc]
