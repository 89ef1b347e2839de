"""Branching on borders. Legs cross each one a number of times whose parity is known, so steps are of two."""

from collections.abc import Callable

import numpy as np

from clearway.instances.network import Bools
from clearway.model.bounds.crowded_sets import distinct
from clearway.model.bounds.route_cuts import Mix, split_tasks
from clearway.model.bounds.route_rows import Cuts, RouteRows

_TRIALS = 5  # Of each kind of border.


def branches(rows: RouteRows, mix: Mix, gain: Callable[[Cuts], float]) -> list[Cuts]:
    """The two sides of the split with the best estimated `gain`, or none if every border is whole."""
    best, best_score = list[Cuts](), -1.0
    for points in _candidates(rows, mix):
        borders = Cuts.borders(points, 0)
        crossings = (
            rows.block_entries(borders) @ mix.values + rows.cut_entries(borders, mix.routes) @ mix.shares
        )
        excess = (crossings - split_tasks(rows.legs, points)) % 2
        order = np.argsort(abs(excess - 1), kind="stable")
        for border in order[abs(excess[order] - 1) < 0.99][:_TRIALS].tolist():
            below = round(crossings[border] - excess[border])
            # No plan has more than three legs for each task.
            limits = (0, below), (below + 2, 2 * rows.legs.task_points + 2)
            sides = [Cuts.borders(points[border, None], *limit) for limit in limits]
            gains = [gain(side) for side in sides]
            if (score := float(np.prod(np.maximum(gains, 1e-6)))) > best_score:
                best, best_score = sides, score
    return best


def _candidates(rows: RouteRows, mix: Mix) -> list[Bools]:
    """Around each node; around two nodes, and two points, that a leg joins; and the borders of cuts."""
    legs, ends = rows.legs, mix.flow(rows)[0]
    nodes = legs.node == np.arange(legs.network.terminal_count)[:, None]
    points = np.eye(len(legs.node), dtype=np.bool_)
    node_pairs = nodes[legs.node[ends]].any(axis=1)
    return [nodes, distinct(np.vstack([node_pairs, rows.cuts.points])), points[ends].max(axis=1)]
