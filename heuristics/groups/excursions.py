"""A plan cut at every visit to one site.

An *excursion* leads from that site back to it, in one trip or in several. A vehicle can make its excursions
in any order in which their roads are open. What it does before the first and after the last stays in place.
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from ...core.network import Bools
from ..evaluation.prerequisites import prerequisites
from ..routes import Routes
from ..scratch import Scratch
from ..search_data import Problem
from ..stop_list import StopList, list_stops


class Pieces:
    """`of_place` and `of_task` give the piece that each place of the list, and each task, lies in."""

    def __init__(self, problem: Problem, routes: Routes, site: int) -> None:
        self.problem, self.routes, self.site = problem, routes, site
        self.listed = stops, nodes = list_stops(problem, routes)
        is_task = stops < problem.rules.tasks
        is_home, at_site = ~is_task & (stops < problem.rules.first_unload), ~is_task & (nodes == site)
        begins = is_home | np.roll(at_site, 1)
        self.first = np.flatnonzero(begins)
        self.of_place = np.cumsum(begins) - 1
        self.of_task = np.empty(problem.rules.tasks, dtype=np.int64)
        self.of_task[stops[is_task]] = self.of_place[is_task]
        self.is_head, self.ends_at_site = is_home[self.first], at_site[np.roll(self.first, -1) - 1]
        self.is_excursion = self.ends_at_site & ~self.is_head
        self.vehicle = np.cumsum(self.is_head) - 1
        self.size = np.bincount(self.of_task, minlength=len(self.first))

    def stops_of(self, chosen: Bools) -> StopList:
        """The chosen pieces, in the plan's order."""
        places = np.flatnonzero(chosen[self.of_place])
        if self.problem.rules.ordered:
            ranks = self.routes.stops["rank"][self.listed.stops[self.first]]
            places = places[np.argsort(ranks[self.of_place[places]], kind="stable")]
        return StopList(self.listed.stops[places], self.listed.nodes[places])


class Precedence:
    """Which pieces must come before which, if each leg is to keep its way."""

    def __init__(self, pieces: Pieces, scratch: Scratch) -> None:
        self._ahead = self._behind = None
        if not pieces.problem.rules.ordered:
            return
        stops, count = pieces.listed.stops, len(pieces.first)
        of_stop = np.empty(stops.max() + 1, dtype=np.int64)
        of_stop[stops] = pieces.of_place
        needs = of_stop[prerequisites(pieces.problem, pieces.routes, scratch, stops)]
        heads, every = np.flatnonzero(pieces.is_head), np.arange(count)
        last = (np.r_[heads[1:], count] - 1)[pieces.vehicle]
        before_tail = ~pieces.ends_at_site[last]
        earlier = np.r_[needs[:, 0], heads[pieces.vehicle], every[before_tail]].astype(np.int32)
        later = np.r_[needs[:, 1], every, last[before_tail]].astype(np.int32)
        self._ahead = csr_array((np.ones(len(later)), (earlier, later)), shape=(count, count))
        self._behind = self._ahead.T.tocsr()

    def after(self, chosen: Bools) -> Bools:
        """The chosen pieces, and all that wait for any of them."""
        return _reached(self._ahead, chosen)

    def between(self, chosen: Bools) -> Bools:
        """The chosen pieces, and all that must come after one of them and before another."""
        return self.after(chosen) & _reached(self._behind, chosen)


def _reached(graph: csr_array | None, roots: Bools) -> Bools:
    if graph is None or not roots.any():
        return roots
    return np.asarray(np.isfinite(dijkstra(graph, indices=np.flatnonzero(roots), min_only=True)))
