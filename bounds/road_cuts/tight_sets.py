"""Sets whose borders have little room to spare for their debris, from a maximum flow to the sites.

Rounding such a set's debris up to whole loads is likely to give a violated capacity cut.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import maximum_flow

from ...core.compiled import kernel
from ...core.network import Bools, Floats, Ints
from .cut_tree import Arcs, arcs_of, max_flow
from .support_graph import SupportGraph

_MOST_SPARE = 1.8  # Crossings. Rounding up asks for less than two more.


def tight_sets(support: SupportGraph, nodes: Ints) -> Bools:
    """For each of some nodes, the set around it that has the fewest crossings to spare, if they are few."""
    size = len(support.allowed)
    sink, source = size, size + 1
    ends = np.where(support.allowed, np.arange(size), sink)[support.ends]
    # A load takes two crossings. Each end of an edge supplies half, and the edge has that much less room.
    supply = np.bincount(ends.ravel(), support.loads.repeat(2), size + 1)[:size]
    joins = ends[:, 0] != ends[:, 1]
    (tails, heads), spare = ends[joins].T, np.maximum(support.drives - support.loads, 0)[joins]
    cells = np.array([np.r_[tails, heads, np.full(size, source)], np.r_[heads, tails, :size]], np.int32)
    unit = 2**29 / (supply.sum() + spare.sum() + 1)  # SciPy's flows are 32-bit integers.
    amounts = np.rint(np.r_[spare, spare, supply] * unit).astype(np.int32)
    capacity = sparse.csr_array((amounts, tuple(cells)), shape=(size + 2, size + 2))
    residual = capacity - maximum_flow(capacity, source, sink).flow
    arcs = arcs_of(size + 1, np.unique(np.sort(ends[joins], axis=1), axis=0))
    room = residual[arcs.head[arcs.reverse], arcs.head] / unit if joins.any() else np.zeros(0)
    room[room < 1e-3] = 0
    found = np.zeros((len(nodes), size + 1), np.bool_)
    return found[: _least_cuts(arcs, room, nodes, found), :size]


@kernel
def _least_cuts(arcs: Arcs, room: Floats, nodes: Ints, found: Bools) -> int:
    """Write each node's side of a light cut between it and the last node, and return how many there are."""
    count, sink, left = 0, found.shape[1] - 1, np.empty(len(room))
    for node in nodes:
        for arc in range(len(room)):
            left[arc] = room[arc]
        count += max_flow(arcs, left, node, sink, found[count], _MOST_SPARE) < _MOST_SPARE
    return count
