"""Shortest distances from thousands of sources, by a contraction hierarchy.

Nodes are taken out one by one, and shortcuts keep the distances between their neighbours. Every shortest path
then climbs to later nodes and descends again, so one pass up and one down settle a batch of sources, with no
queue (Delling, Goldberg, Nowatzyk and Werneck's PHAST, on Dibbelt, Strasser and Wagner's metric-free order).
"""

from itertools import chain

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, diags_array
from scipy.sparse.linalg import spilu

from .compiled import kernel

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

_BATCH = 32
_MOST_SHORTCUTS = 60  # For each node. Road networks need a fraction of this, but a tangle has no good order.


def distances(graph: csr_array, sources: Ints) -> Floats | None:
    """From each source to each node, or nothing if the graph needs too many shortcuts."""
    size, arcs = graph.shape[0], graph.tocoo()
    rank = _ranks(graph)
    tails, heads = rank[arcs.row], rank[arcs.col]
    lower, upper = np.minimum(tails, heads), np.maximum(tails, heads)
    if (later := _later_neighbours(size, lower, upper)) is None:
        return None
    # Link `k` joins a node to its later neighbour `above[k]`, and has a length upwards and one downwards.
    first = np.cumsum([0, *map(len, later)], dtype=np.int64)
    above = np.fromiter(chain.from_iterable(later), np.int64)
    links = np.searchsorted(np.repeat(np.arange(size), np.diff(first)) * size + above, lower * size + upper)
    up, down = np.full((2, len(above)), np.inf)
    up[links[tails < heads]], down[links[tails > heads]] = arcs.data[tails < heads], arcs.data[tails > heads]
    _measure_shortcuts(first, above, up, down)
    table, lanes = np.empty((len(sources), size)), np.empty((size, _BATCH))
    for at in range(0, len(sources), _BATCH):
        batch = rank[sources[at : at + _BATCH]]
        lanes[:] = np.inf
        lanes[batch, np.arange(len(batch))] = 0.0
        _sweep(first, above, up, down, np.bincount(batch, minlength=size), lanes)
        _write_out(lanes, rank, table[at : at + _BATCH])
    return table


def _ranks(graph: csr_array) -> Ints:
    """A minimum-degree order. SuperLU offers one only along with a factorisation, so that is a rough one."""
    pattern = csr_array((np.ones(graph.nnz), graph.indices, graph.indptr), shape=graph.shape)
    matrix = (pattern + pattern.T + diags_array(np.full(graph.shape[0], 4.0 * graph.nnz + 1))).tocsc()
    factors = spilu(matrix, 1.0, permc_spec="MMD_AT_PLUS_A", options={"SymmetricMode": True})
    return np.asarray(factors.perm_c, dtype=np.int64)


def _later_neighbours(size: int, lower: Ints, upper: Ints) -> list[list[int]] | None:
    """Each node's neighbours, in order, at the time when it is taken out."""
    neighbours: list[set[int]] = [set() for _ in range(size)]
    for node, other in zip(lower.tolist(), upper.tolist(), strict=True):
        neighbours[node].add(other)
    later, room = [], _MOST_SHORTCUTS * size
    for node, own in enumerate(neighbours):
        later.append(sorted(own - {node}))
        if later[node]:
            neighbours[later[node][0]].update(later[node][1:])
        if (room := room - len(own)) < 0:
            return None
    return later


@kernel
def _measure_shortcuts(first: Ints, above: Ints, up: Floats, down: Floats) -> None:
    for node in range(len(first) - 1):
        for one in range(first[node], first[node + 1]):
            link = first[above[one]]
            for other in range(one + 1, first[node + 1]):
                while above[link] != above[other]:
                    link += 1
                up[link] = min(up[link], down[one] + up[other])
                down[link] = min(down[link], down[other] + up[one])


@kernel
def _sweep(first: Ints, above: Ints, up: Floats, down: Floats, reached: Ints, lanes: Floats) -> None:
    for node in range(len(lanes)):
        for link in range(first[node], first[node + 1] if reached[node] else 0):
            reached[above[link]] = 1
            here, there, length = lanes[node], lanes[above[link]], up[link]
            for lane in range(_BATCH):
                there[lane] = min(there[lane], here[lane] + length)
    for node in range(len(lanes) - 1, -1, -1):
        for link in range(first[node], first[node + 1]):
            here, there, length = lanes[node], lanes[above[link]], down[link]
            for lane in range(_BATCH):
                here[lane] = min(here[lane], there[lane] + length)


@kernel
def _write_out(lanes: Floats, rank: Ints, rows: Floats) -> None:
    for start in range(0, len(rank), 64):  # In tiles that stay in the cache.
        for lane in range(len(rows)):
            for node in range(start, min(start + 64, len(rank))):
                rows[lane, node] = lanes[rank[node], lane]


def warm_up() -> None:
    distances(csr_array(np.array([[0.0, 1.0], [1.0, 0.0]])), np.arange(2))
