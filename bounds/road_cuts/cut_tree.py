"""Every light cut that matters in a weighted graph, from Gusfield's cut tree."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ...core.compiled import kernel
from ...core.network import Bools, Floats, Ints

_EMPTY = 1e-7


class Arcs(NamedTuple):
    """Both directions of each edge, grouped by tail. Each arc has its `edge` and its `reverse` arc."""

    first: Ints
    head: Ints
    edge: Ints
    reverse: Ints


def arcs_of(node_count: int, ends: Ints) -> Arcs:
    tails = ends.ravel()
    order = np.argsort(tails, kind="stable")
    first = np.searchsorted(tails[order], np.arange(node_count + 1))
    return Arcs(first, tails[order ^ 1], order // 2, np.argsort(order)[order ^ 1])


def light_cuts(node_count: int, ends: Ints, weights: Floats, limit: float, root: int = 0) -> Any:
    """Node sets, as sparse rows, whose borders weigh less than `limit`.

    They include a lightest cut between any two nodes and a lightest odd cut (Padberg and Rao), where those
    are under the limit. No set holds `root`.
    """
    group = _components(node_count, ends[weights >= limit - 1e-6])
    size = int(group.max()) + 1
    group = (group - group[root]) % size
    light = (weights > _EMPTY) & (group[ends[:, 0]] != group[ends[:, 1]])
    piece = _components(size, group[ends[light]])
    parent = np.unique(piece, return_index=True)[1][piece]
    parent[parent == np.arange(size)] = -1
    arcs = arcs_of(size, group[ends[light]])
    border = _grow_cut_tree(arcs, weights[light][arcs.edge], parent)
    wanted = border < limit - 1e-4
    wanted[0] = False

    sets, members, above = [], [], group
    nodes = np.arange(node_count)
    while len(nodes):
        sets.append(above[wanted[above]])
        members.append(nodes[wanted[above]])
        above = parent[above]
        nodes, above = nodes[above >= 0], above[above >= 0]
    cells = np.concatenate(sets), np.concatenate(members)
    return sparse.csr_array((np.ones(len(cells[0])), cells), shape=(size, node_count))[np.flatnonzero(wanted)]


def _components(node_count: int, ends: Ints) -> Ints:
    graph = sparse.csr_array((np.ones(len(ends)), ends.T.astype(np.int32)), shape=(node_count, node_count))
    return np.asarray(connected_components(graph, directed=False)[1], dtype=np.int64)


@kernel
def _grow_cut_tree(arcs: Arcs, capacity: Floats, parent: Ints) -> Floats:
    """Turn `parent`, a star for each component, into the cut tree. Returns the cut above each node."""
    size = len(parent)
    border = np.zeros(size)
    room, near = np.empty(len(capacity)), np.empty(size, np.bool_)
    for source in range(size):
        sink = parent[source]
        if sink < 0:
            continue
        for arc in range(len(room)):
            room[arc] = capacity[arc]
        border[source] = flow = max_flow(arcs, room, source, sink, near, np.inf)
        for node in range(size):
            if node != source and near[node] and parent[node] == sink:
                parent[node] = source
        if parent[sink] >= 0 and near[parent[sink]]:
            parent[source], parent[sink] = parent[sink], source
            border[source], border[sink] = border[sink], flow
    return border


@kernel
def max_flow(arcs: Arcs, room: Floats, source: int, sink: int, near: Bools, enough: float) -> float:
    """Augment along shortest paths. Short of `enough`, `near` ends as the source's side of a least cut."""
    queue, arrival = np.empty(len(near), np.int64), np.empty(len(near), np.int64)
    flow = 0.0
    while True:
        near[:] = False
        near[source], queue[0], done, queued = True, source, 0, 1
        while done < queued and not near[sink]:
            for arc in range(arcs.first[queue[done]], arcs.first[queue[done] + 1]):
                node = arcs.head[arc]
                if room[arc] > _EMPTY and not near[node]:
                    near[node], arrival[node], queue[queued] = True, arc, node
                    queued += 1
            done += 1
        if not near[sink] or flow >= enough:
            return flow
        push, node = np.inf, sink
        while node != source:
            push, node = min(push, room[arrival[node]]), arcs.head[arcs.reverse[arrival[node]]]
        node = sink
        while node != source:
            room[arrival[node]] -= push
            room[arcs.reverse[arrival[node]]] += push
            node = arcs.head[arcs.reverse[arrival[node]]]
        flow += push
