"""Finding the cuts on borders, and the links to sites, that a solution of the master LP violates.

Borders count a leg only if its two ends lie on different sides of a border, which is stronger than counting
the roads on its way (Bartolini, Cordeau and Laporte).
"""

import numpy as np

from ...core.network import Bools, Floats, Ints
from ..road_cuts.capacity_separation import VIOLATION, SupportGraph, capacity_sets, distinct
from ..road_cuts.cut_tree import light_cuts
from ..road_cuts.inequalities import trips_for
from ..routes.cuts import BORDER, ROUNDED_CAPACITY, Cuts, as_stops
from ..routes.legs import Legs
from ..routes.master import Primal
from ..routes.rows import RouteRows

_MOST_CUTS = 40  # Of one family in one round: every row slows every later LP.


def odd_cuts(legs: Legs, points: Bools) -> Cuts:
    """Routes are closed, so legs cross a border an odd number of times if the tasks do."""
    return Cuts.of(BORDER, points, split_tasks(legs, points) % 2)


def capacity_cuts(legs: Legs, tasks: Bools, sites: Bools) -> Cuts:
    """Every trip that takes debris from some tasks leaves them and the sites, unless a site is open."""
    trips = trips_for(legs.network, (tasks * legs.network.demand).sum(axis=1))
    return Cuts.of(ROUNDED_CAPACITY, np.hstack([tasks.repeat(2, axis=1), sites]), 2 * trips)


def split_tasks(legs: Legs, points: Bools) -> Ints:
    """How many tasks have just one end in each set."""
    ends = points[:, : legs.task_points]
    return np.asarray((ends[:, ::2] != ends[:, 1::2]).sum(axis=1))


def border_cuts(rows: RouteRows, primal: Primal, rng: np.random.Generator) -> Cuts:
    legs, network = rows.legs, rows.legs.network
    ends, drives = primal.flow(rows)
    depot = primal.depot(rows)
    by_node = light_cuts(network.terminal_count, legs.node[ends], drives, 1, depot).toarray() > 0
    by_point = light_cuts(len(legs.node), ends, drives, 1, legs.task_points + depot).toarray() > 0
    odd = _deepest(rows, primal, odd_cuts(legs, by_node[:, legs.node]))
    families = [
        odd if odd.size else _deepest(rows, primal, odd_cuts(legs, by_point)),
        _deepest(rows, primal, _capacity_candidates(rows, primal, ends, drives, rng)),
    ]
    if network.site_count > 1:  # These raise few bounds, but an integer solution that breaks one is no plan.
        families += [
            _deepest(rows, primal, _connectivity_cuts(legs, ends, drives, depot)),
            _link_cuts(rows, primal),
        ]
    return Cuts.joined(families)


def _capacity_candidates(
    rows: RouteRows, primal: Primal, ends: Ints, drives: Floats, rng: np.random.Generator
) -> Cuts:
    """Candidates from walks over the tasks and sites, and from walks over the nodes that they lie on."""
    legs, network, count = rows.legs, rows.legs.network, rows.legs.network.task_count
    sites, opened = network.site_count, primal.values[rows.siting.opened]
    loads = np.r_[np.zeros(len(drives)), network.demand / network.load_limit]
    drives = np.r_[drives, np.ones(count)]
    ends = np.vstack([ends, np.arange(2 * count).reshape(-1, 2)])
    seeds = as_stops(legs, rows.cuts.points[rows.cuts.kind == ROUNDED_CAPACITY])
    by_stop = capacity_sets(
        SupportGraph(legs.stop[ends], drives, loads, np.r_[np.zeros(count), opened]), seeds, rng
    )
    at_nodes = np.r_[opened, np.zeros(network.terminal_count - sites)]
    by_node = capacity_sets(
        SupportGraph(legs.node[ends], drives, loads, at_nodes), np.zeros((0, len(at_nodes)), bool), rng
    )
    touched = np.hstack([by_node[:, network.ends[:count]].any(axis=2), by_node[:, :sites]])
    found = distinct(np.vstack([by_stop, touched]))
    return capacity_cuts(legs, found[:, :count], found[:, count:])


def _connectivity_cuts(legs: Legs, ends: Ints, drives: Floats, depot: int) -> Cuts:
    """Tasks and sites that do not include the depot are entered and left."""
    tasks = np.arange(legs.task_points).reshape(-1, 2)
    weights = np.r_[drives, np.full(len(tasks), 2.0)]
    points = (
        light_cuts(len(legs.node), np.vstack([ends, tasks]), weights, 2, legs.task_points + depot).toarray()
        > 0
    )
    return Cuts.of(ROUNDED_CAPACITY, points[points[:, : legs.task_points].any(axis=1)], 2)


def _link_cuts(rows: RouteRows, primal: Primal) -> Cuts:
    network, routes = rows.legs.network, primal.routes
    excess = np.tile(-primal.values[rows.siting.opened], (network.task_count, 1))
    np.add.at(excess, (routes.places // 2, routes.site[routes.owner]), primal.shares[routes.owner])
    worst = np.argsort(-excess, axis=None)[: 2 * _MOST_CUTS]
    task, site = np.divmod(worst[excess.flat[worst] > VIOLATION], network.site_count)
    return Cuts.links(rows.legs, task, site)


def _deepest(rows: RouteRows, primal: Primal, cuts: Cuts) -> Cuts:
    """The most violated cuts, less those that are nearly the same as a deeper one."""
    violation = primal.violation(rows, cuts)
    order = np.lexsort((cuts.points.sum(axis=1), -violation.round(3)))
    order, chosen = order[violation[order] > VIOLATION], list[int]()
    while len(order) and len(chosen) < _MOST_CUTS:
        chosen.append(order[0])
        best, others = cuts.points[order[0]], cuts.points[order]
        order = order[(others != best).sum(axis=1) > 0.15 * best.sum()]
    return cuts.take(np.array(chosen, dtype=np.int64))
