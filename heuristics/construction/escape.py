"""How much must be cleared to get from each node to a site, while a first plan is built under detour access.

A loaded vehicle needs an open way to a site. It may have none if the depot takes no debris, or after a
one-way road. A node's `debris` counts each vehicle that must fill up on the way as a whole load.
"""

import math

import numpy as np

from ...core.compiled import inline, inner
from ..evaluation.heap import push, refill
from ..routes import NONE
from ..scratch import Scratch
from ..search_data import Problem, Table, fields, table

# The way goes on over `road` to the node `next`.
_ESCAPE = fields(debris=float, next=np.int64, road=np.int64)


def new_escapes(problem: Problem) -> Table:
    """Nothing is in the way of any node, as under the other access rules."""
    return table(len(problem.first_arc), _ESCAPE)


@inner
def forget_escapes(escapes: Table) -> None:
    for node in range(len(escapes)):
        escapes[node].debris, escapes[node].next = math.inf, NONE


@inline
def add_exit(problem: Problem, scratch: Scratch, escapes: Table, site: int) -> None:
    escapes[site].debris, escapes[site].next = 0.0, NONE
    spread(problem, scratch, escapes, site)


@inner
def spread(problem: Problem, scratch: Scratch, escapes: Table, root: int) -> None:
    """Pass a node's way out on to all nodes that gain by it, by Dijkstra's search."""
    heap = scratch.queue
    heap[0].key, heap[0].node, size = escapes[root].debris, root, 1
    while size > 0:
        debris, node = heap[0].key, heap[0].node
        size -= 1
        refill(heap, size)
        if debris > escapes[node].debris:
            continue
        for index in range(problem.first_arc[node], problem.first_arc[node + 1]):
            arc = problem.arcs[index]
            total = (
                debris
                if scratch.opens[arc.road] < math.inf
                else _with_road(problem, scratch, debris, arc.road)
            )
            if total < escapes[arc.node].debris:
                escapes[arc.node].debris, escapes[arc.node].next, escapes[arc.node].road = (
                    total,
                    node,
                    arc.road,
                )
                push(heap, size, total, arc.node)
                size += 1


@inline
def _with_road(problem: Problem, scratch: Scratch, debris: float, road: int) -> float:
    """A road that does not fit on the last vehicle takes a new one, and so does each of its driven loads."""
    limit, demand = problem.rules.load_limit, problem.tasks[road].demand
    filled = np.ceil(debris / limit - 1e-12) * limit
    total = debris + demand if debris + demand <= filled else filled + demand
    return float(total + (limit * scratch.loading[road].left if problem.rules.driven else 0.0))


@inline
def first_obstacle(scratch: Scratch, escapes: Table, node: int) -> tuple[int, int]:
    """The first blocked road on a node's way out and the end at which it is met, or NONE and the site."""
    while escapes[node].next != NONE:
        if scratch.opens[escapes[node].road] == math.inf:
            return escapes[node].road, node
        node = escapes[node].next
    return NONE, node
