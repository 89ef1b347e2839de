"""Branching on borders. Legs cross each one a number of times whose parity is known, so steps are of two."""

from collections.abc import Callable

import numpy as np

from ...core.network import Bools, Floats
from ..road_cuts.capacity_separation import distinct
from .rows import Cuts, RouteRows
from .separation import Mix, split_tasks

_TRIALS = 4  # Of each kind of border.


def branches(rows: RouteRows, mix: Mix, gains: Callable[[Cuts], Floats]) -> list[Cuts]:
    """The two sides of the split with the best estimated `gains`, or none if every border is whole."""
    points, below = np.zeros((0, len(rows.legs.node)), np.bool_), np.zeros(0)
    for kind in _candidates(rows, mix):
        crossings = mix.activity(rows, Cuts.borders(kind, 0))
        excess = (crossings - split_tasks(rows.legs, kind)) % 2
        order = np.argsort(abs(excess - 1), kind="stable")
        tried = order[abs(excess[order] - 1) < 0.99][:_TRIALS]
        points, below = np.vstack([points, kind[tried]]), np.r_[below, (crossings - excess)[tried].round()]
    if len(points) == 0:
        return []
    # No plan has more than three legs for each task.
    fewer, more = (
        Cuts.borders(points, 0, below),
        Cuts.borders(points, below + 2, 2 * rows.legs.task_points + 2),
    )
    best = (
        np.maximum(gains(Cuts.joined([fewer, more])), 1e-6).reshape(2, -1).prod(axis=0).argmax(keepdims=True)
    )
    return [fewer.take(best), more.take(best)]


def _candidates(rows: RouteRows, mix: Mix) -> list[Bools]:
    """Around each node; around two nodes, and two points, that a leg joins; and the borders of cuts."""
    legs, ends = rows.legs, mix.flow(rows)[0]
    nodes = legs.node == np.arange(legs.network.terminal_count)[:, None]
    points = np.eye(len(legs.node), dtype=np.bool_)
    node_pairs = nodes[legs.node[ends]].any(axis=1)
    return [nodes, distinct(np.vstack([node_pairs, rows.cuts.points])), points[ends].max(axis=1)]
