"""A network as the compiled searches read it."""

import threading
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from ..core.network import Floats, Ints, Network

# An array of records with named fields, and one such record, which compiled code can change in place.
Table = NDArray[Any]
Record = Any

FREE, DIRECT, DETOUR = range(3)
NEIGHBOURS = 100
# Loads are added up in another order than the checker's, so stay a hair inside its limits.
_MARGIN = 1 - 1e-12


def fields(**kinds: object) -> np.dtype[Any]:
    return np.dtype(list(kinds.items()), align=True)


def table(rows: int, kind: np.dtype[Any]) -> Table:
    return np.zeros(rows, kind).view(np.recarray)


_TASK = fields(source=np.int64, target=np.int64, demand=float, service=float, full_loads=np.int64)
_SITE = fields(cost=float, limit=float, listed=bool, may_be_depot=bool)
# `road` is a task, or the number of tasks for a road that is never blocked.
_ARC = fields(node=np.uint32, road=np.uint32, length=float)
_RULES = fields(
    tasks=np.int64,
    first_unload=np.int64,
    access=np.int64,
    timed=bool,
    capped=bool,  # some site has a limit
    capacity=float,
    load_limit=float,
    vehicle_cost=float,
    clear_cost=float,
    max_sites=np.int64,
    paid_sites=np.int64,
    mean_share=float,  # the weight of the mean finish, beside the latest, in guiding a search for least time
    typical_length=float,
    typical_demand=float,
)


class Problem(NamedTuple):
    """A task's `service` is its length and clearing time. Its `neighbours` start with itself.

    The arcs that leave node `v` are `arcs[first_arc[v] : first_arc[v + 1]]`.
    """

    rules: Record
    distance: Floats
    tasks: Table
    sites: Table
    haul: Floats  # what a full load costs, by task and site
    neighbours: Ints
    first_arc: Ints
    arcs: Table


_built: WeakKeyDictionary[Network, Problem] = WeakKeyDictionary()
_building = threading.Lock()


def problem_of(network: Network) -> Problem:
    """The problem of a network. It is built once, and all threads share it."""
    with _building:
        if network not in _built:
            neighbours = _neighbours(network)
            rules = _rules(network, neighbours)
            useful_share = (rules.first_unload - rules.tasks) / network.vehicles if network.timed else 1.0
            _built[network] = Problem(
                rules,
                network.distance,
                _tasks(network),
                _sites(network),
                network.full_load_distance * useful_share,
                neighbours,
                *_arcs(network),
            )
        return _built[network]


def _rules(network: Network, neighbours: Ints) -> Record:
    rules, count = table(1, _RULES)[0], network.task_count
    rules.tasks, rules.timed = count, network.timed
    rules.access = {"free": FREE, "direct": DIRECT, "detour": DETOUR}[network.access] * network.blocked.any()
    # If roads need no opening, one vehicle can drive everyone's trips at no greater cost.
    rules.first_unload = count + (min(network.vehicles, count) if network.timed or rules.access else 1)
    rules.capped = np.isfinite(network.site_limit).any()
    rules.capacity, rules.load_limit = network.capacity, network.load_limit * _MARGIN
    rules.vehicle_cost, rules.clear_cost = network.vehicle_cost, network.clear_cost
    rules.max_sites, rules.paid_sites = network.max_sites, network.paid_sites or 0
    # The scale of a move's price: a task, and the way to one of the nearest others.
    ends, near = network.ends[:count], network.ends[neighbours[:, min(2, count - 1)]]
    apart = network.distance[ends[:, :, None], near[:, None, :]].min(axis=(1, 2))
    rules.typical_length = (network.length[:count] + apart).mean() or network.length.mean() or 1.0
    # The more tasks there are, the more moves leave the latest finish as it is.
    rules.mean_share = 0.8 * count / (count + 10)
    rules.typical_demand = network.demand.mean()
    return rules


def _tasks(network: Network) -> Table:
    count = network.task_count
    tasks = table(count, _TASK)
    tasks["source"], tasks["target"] = network.ends[:count].T
    tasks["demand"], tasks["full_loads"] = network.demand, network.full_loads
    tasks["service"] = network.length[:count] + network.clear_time
    return tasks


def _sites(network: Network) -> Table:
    sites = table(network.site_count, _SITE)
    sites["cost"], sites["limit"] = network.site_cost, network.site_limit * _MARGIN
    sites["listed"] = listed = network.site_listed
    # With a listed depot there may be too few sites to pay for.
    enough = listed.sum() + ~listed[network.depots] >= (network.paid_sites or 0)
    sites["may_be_depot"][network.depots[enough]] = True
    return sites


def _neighbours(network: Network) -> Ints:
    count = network.task_count
    sources, targets = network.ends[:count].T
    width = min(count, NEIGHBOURS)
    neighbours = np.empty((count, width), dtype=np.int64)
    for task in range(count):
        one, other = network.distance[network.ends[task], : network.terminal_count]
        # Roads that touch come first, and of those the short ones.
        reach = np.minimum(one, other) + 0.05 * (one + other)
        apart = np.minimum(reach[sources], reach[targets]) + 0.05 * network.length[:count]
        apart[task] = -1
        nearest = np.sort(np.argpartition(apart, width - 1)[:width])
        neighbours[task] = nearest[np.argsort(apart[nearest], kind="stable")]
    return neighbours


def _arcs(network: Network) -> tuple[Ints, Table]:
    tails = network.ends.ravel()
    order = np.argsort(tails, kind="stable")
    roads = order // 2
    arcs = table(len(order), _ARC)
    arcs["node"] = tails[order ^ 1]
    arcs["road"] = np.where(network.blocked[roads], roads, network.task_count)
    arcs["length"] = network.length[roads]
    return np.searchsorted(tails[order], np.arange(len(network.nodes) + 1)).astype(np.int64), arcs
