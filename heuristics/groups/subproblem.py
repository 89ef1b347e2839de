"""A group of excursions as a problem of its own: one vehicle makes them all, from their site, at least cost.

The rest of the plan comes either before the group, and its roads are open, or after it, and its roads are
left out. So whatever is legal in the subproblem is legal in the plan.
"""

import numpy as np

from ...core.network import Bools, Ints
from ..routes import Routes
from ..search_data import FREE, Problem, Record, Table
from ..stop_list import StopList, link_stops, list_stops
from .excursions import Pieces


class Subproblem:
    """`tasks` are the group's tasks in the whole problem, and `start` its routes as they are now."""

    def __init__(self, pieces: Pieces, group: Bools, later: Bools) -> None:
        whole, (stops, nodes) = pieces.problem, pieces.stops_of(group)
        is_task = stops < whole.rules.tasks
        self._whole, self.site = whole, pieces.site
        self.tasks, roads = _in_order(whole, stops[is_task])
        number = np.full(whole.rules.tasks + 1, len(self.tasks))
        number[self.tasks] = np.arange(len(self.tasks))

        sites, tasks = np.unique(nodes[~is_task]), whole.tasks[self.tasks]
        entered = pieces.routes.stops["enter"][self.tasks]
        ends = np.r_[tasks["source"], tasks["target"], tasks["source"] ^ tasks["turn"]]
        self._nodes = terminals = np.r_[sites, np.setdiff1d(ends, sites)]
        place = np.zeros(len(whole.distance), dtype=np.int64)
        place[terminals] = np.arange(len(terminals))
        distance = whole.distance[np.ix_(terminals, terminals)]
        own_sites = _sites(pieces.routes, whole, sites, self.tasks, self.site)
        self.problem = Problem(
            _rules(whole.rules, len(tasks), roads, own_sites),
            distance,
            distance if whole.rules.symmetric else distance.T.copy(),
            _renumbered(whole.rules, tasks, roads, entered, number, place),
            own_sites,
            whole.haul[np.ix_(self.tasks, sites)],
            _neighbours(number[whole.neighbours[self.tasks]]),
            terminals,
            whole.guide,
            *_arcs(whole, number, np.r_[later[pieces.of_task], False]),
        )
        home, unload = len(tasks), len(tasks) + 1
        own_stops = np.where(is_task, number[stops * is_task], unload)
        self.start = link_stops(
            self.problem, StopList(np.r_[home, own_stops], place[np.r_[self.site, nodes]])
        )

    def in_the_whole(self, routes: Routes) -> StopList:
        """The stops of the subproblem's routes, without the home, as the whole problem numbers them."""
        stops, nodes = list_stops(self.problem, routes)
        numbers = np.r_[self.tasks, self._whole.rules.first_unload]
        return StopList(numbers[np.minimum(stops[1:], len(self.tasks))], self._nodes[nodes[1:]])


def _in_order(whole: Problem, tasks: Ints) -> tuple[Ints, int]:
    """The tasks with the loads of the group's own roads last, and the number of the others."""
    tasks = np.sort(tasks)
    own_load = (tasks >= whole.rules.roads) & np.isin(whole.tasks["road"][tasks], tasks)
    return np.r_[tasks[~own_load], tasks[own_load]], int((~own_load).sum())


def _renumbered(rules: Record, tasks: Table, roads: int, entered: Ints, number: Ints, place: Ints) -> Table:
    """A load for a road outside the group passes for a road of no length that fills the vehicle."""
    foreign = number[tasks["road"]] == len(tasks)
    tasks["source"][foreign] = tasks["target"][foreign] = entered[foreign]
    tasks["turn"][foreign], tasks["demand"][foreign] = 0, rules.load_limit
    tasks["turn"] = place[tasks["source"]] ^ place[tasks["source"] ^ tasks["turn"]]
    tasks["source"], tasks["target"] = place[tasks["source"]], place[tasks["target"]]
    tasks["road"] = np.where(foreign, np.arange(len(tasks)), number[tasks["road"]])
    loads = np.bincount(tasks["road"][roads:], minlength=len(tasks))
    tasks["first_load"], tasks["driven_loads"], tasks["full_loads"] = (
        roads + np.cumsum(loads) - loads,
        loads,
        0,
    )
    return tasks


def _rules(whole: Record, tasks: int, roads: int, sites: Table) -> Record:
    rules = whole.copy()
    rules.roads, rules.tasks, rules.first_unload = roads, tasks, tasks + 1
    rules.timed, rules.driven, rules.capped = False, tasks > roads, np.isfinite(sites["limit"]).any()
    rules.ordered = rules.driven or rules.access != FREE
    rules.vehicle_cost, rules.clear_cost, rules.max_sites, rules.paid_sites = 0.0, 0.0, len(sites), 0
    return rules


def _sites(routes: Routes, whole: Problem, numbers: Ints, tasks: Ints, home: int) -> Table:
    """The sites that the group uses. They are paid for, and have the room that the other trips leave."""
    sites = whole.sites[numbers]
    unloads = whole.rules.first_unload + routes.stops["trip"][tasks]
    own = np.bincount(routes.stops["enter"][unloads], whole.tasks["demand"][tasks], len(whole.sites))
    sites["limit"] -= (routes.usage["load"] - own)[numbers]
    sites["cost"], sites["listed"], sites["may_be_depot"] = 0.0, True, numbers == home
    return sites


def _neighbours(near: Ints) -> Ints:
    """Those in the group move to the front of each list, and the task itself fills the rest."""
    near = np.take_along_axis(near, np.argsort(near == len(near), axis=1, kind="stable"), axis=1)
    return np.where(near == len(near), near[:, :1], near)


def _arcs(whole: Problem, number: Ints, left_out: Bools) -> tuple[Ints, Table]:
    if whole.rules.access == FREE:
        return whole.first_arc[:1], whole.arcs[:0]
    kept = ~left_out[whole.arcs["road"]]
    arcs = whole.arcs.compress(kept)
    arcs["road"] = number[arcs["road"]]
    return np.r_[0, np.cumsum(kept)][whole.first_arc], arcs
