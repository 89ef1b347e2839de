"""Strong branching: the split whose two sides promise to raise the LP most."""

import numpy as np

from ...core.network import Bools, Floats, Ints
from ..road_cuts.capacity_separation import distinct
from ..routes.cuts import BORDER, Cuts
from ..routes.master import Master, MasterSolution, Primal
from ..routes.rows import RouteRows
from .borders import split_tasks

Split = tuple[Cuts, Cuts]  # The side with fewer and the side with more, row by row.


def strong_branching(master: Master, solution: MasterSolution, gap: float, candidates: int) -> list[Cuts]:
    """The two sides, or none if every count is whole. `candidates` splits of each kind are tried on the LP.

    A side that closes the `gap` to the cutoff is as good as any.
    """
    rows, primal = master.rows, solution.primal
    splits = [_on_borders(rows, primal, points, candidates) for points in _borders(rows, primal)]
    fewer, more = (Cuts.joined(list(side)).as_branches() for side in zip(*splits, strict=True))
    if fewer.size == 0:
        return []
    gains = master.gains(Cuts.joined([fewer, more]), solution, gap)
    best = np.maximum(gains, 1e-3 * gap).reshape(2, -1).prod(axis=0).argmax(keepdims=True)
    return [fewer.take(best), more.take(best)]


def _borders(rows: RouteRows, primal: Primal) -> list[Bools]:
    """Around a node or a site; around a leg's two nodes, and those of cuts; and around a leg's two points."""
    legs, ends = rows.legs, primal.flow(rows)[0]
    nodes = legs.node == np.arange(legs.network.terminal_count)[:, None]
    points = np.eye(legs.point_count, dtype=np.bool_)
    larger = np.vstack([nodes[legs.node[ends]].any(axis=1), rows.cuts.points[rows.cuts.is_border]])
    sites = points[legs.task_points :]
    return [np.vstack([nodes, sites]), distinct(larger), points[ends].max(axis=1)]


def _on_borders(rows: RouteRows, primal: Primal, points: Bools, candidates: int) -> Split:
    """Legs cross a border a number of times whose parity is known, so the two sides lie 2 apart."""
    crossings = primal.activity(rows, Cuts.of(BORDER, points))
    excess = (crossings - split_tasks(rows.legs, points)) % 2
    tried = _most_fractional(excess / 2, candidates)
    below = (crossings - excess)[tried].round()
    return Cuts.of(BORDER, points[tried], ceiling=below), Cuts.of(BORDER, points[tried], below + 2)


def _most_fractional(fractions: Floats, count: int) -> Ints:
    order = np.argsort(abs(fractions - 0.5), kind="stable")[:count]
    return order[abs(fractions[order] - 0.5) < 0.495]
