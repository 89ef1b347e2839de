"""Duals as the price of each leg and each stop."""

import math
from functools import cached_property

import numpy as np
from scipy import sparse

from ...core.compiled import lean_kernel
from ...core.network import Floats, Ints
from .cut_states import CutStates
from .cuts import LINK, WALL, as_stops
from .routes import Routes
from .rows import RouteRows


class Prices:
    """A route's reduced cost adds up its legs, its detours, its tasks, and the penalties of its `states`.

    `leg` is by tail and head, and infinite where there is no leg. `task` is by the route's site and the task.
    """

    def __init__(self, rows: RouteRows, duals: Floats) -> None:
        self.rows, self.duals = rows, duals
        legs, layout, cuts, network = rows.legs, rows.layout, rows.cuts, rows.legs.network
        tasks, first, on_cuts = network.task_count, legs.task_points, duals[rows.first_cut :]
        paying = np.flatnonzero(on_cuts * cuts.is_border)
        inside = sparse.csr_array(cuts.points[paying].T * on_cuts[paying])
        leaving = inside @ (~cuts.points[paying]).astype(np.float64)
        stops, links, walls = as_stops(legs, cuts.points), cuts.kind == LINK, cuts.kind == WALL
        rewards = (stops[walls] * on_cuts[walls, None]).sum(axis=0)
        arriving = duals[layout.balance] - duals[layout.arrivals] - rewards[tasks:]

        self.leg: Floats = legs.cost - leaving - leaving.T
        self.leg[first:] += np.where(rows.closed, math.inf, -duals[layout.balance])[:, None]
        self.leg[:, first:] += np.where(rows.takes_no_debris, math.inf, arriving)
        self.task: Floats = np.tile(-duals[layout.cleared] - rewards[:tasks], (network.site_count, 1))
        self.task[rows.siting.limited] -= duals[layout.received, None] * rows.siting.load
        linked = stops[links, tasks:].argmax(axis=1), stops[links].argmax(axis=1)
        np.subtract.at(self.task, linked, on_cuts[links])
        paid = np.flatnonzero(on_cuts * cuts.has_state)
        self.paid = cuts.take(paid)
        self.penalties: Floats = np.where(walls, on_cuts, -on_cuts)[paid]

    @cached_property
    def states(self) -> CutStates:
        return self.rows.states(self.paid, self.penalties)

    @property
    def end_sites(self) -> Ints:
        return np.flatnonzero(np.isfinite(self.leg[: -len(self.task), -len(self.task) :]).any(axis=0))

    def reduced_costs(self, routes: Routes) -> Floats:
        totals = self.states.penalties(routes, self.rows.ways)
        _add_legs_and_tasks(self.leg, self.task, routes, totals)
        return totals


@lean_kernel
def _add_legs_and_tasks(leg: Floats, task: Floats, routes: Routes, totals: Floats) -> None:
    first_site = 2 * task.shape[1]
    for route in range(len(totals)):
        site, tail, last = routes.site[route], first_site + routes.origin[route], routes.first[route + 1]
        for at in range(routes.first[route], last):
            head = routes.places[at]
            totals[route] += leg[tail, head] + routes.detour[at + route] + task[site, head >> 1]
            tail = head ^ 1
        totals[route] += leg[tail, first_site + site] + routes.detour[last + route]
