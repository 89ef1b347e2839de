"""A network as the compiled searches read it."""

import threading
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from ..core.bundle import Bundle
from ..core.network import Floats, Ints, Network

# An array of records with named fields, and one such record, which compiled code can change in place.
Table = NDArray[Any]
Record = Any

FREE, DIRECT, DETOUR = range(3)
NEIGHBOURS = 100
_LOADS_A_NEIGHBOUR = 2  # More of one road's loads would crowd the other roads out of the lists.
# Loads are added up in another order than the checker's, so stay a hair inside its limits.
_MARGIN = 1 - 1e-12


def fields(**kinds: object) -> np.dtype[Any]:
    return np.dtype(list(kinds.items()), align=True)


def table(rows: int, kind: np.dtype[Any]) -> Table:
    return np.zeros(rows, kind).view(np.recarray)


_TASK = fields(
    source=np.uint32,
    target=np.uint32,
    turn=np.uint32,  # the exclusive or of either end with this gives that end of the task when it is turned
    road=np.int32,  # the task that clears the road: itself, unless it is a driven load
    first_load=np.int32,
    driven_loads=np.int32,  # so many tasks from `first_load` on must come before this one
    demand=float,
    service=float,
    full_loads=np.int64,  # the priced ones
)
_SITE = fields(cost=float, limit=float, unloading=float, listed=bool, may_be_depot=bool)
# An arc comes from `node`. Its `road` is a task, or the number of tasks for a road that is never blocked.
_ARC = fields(node=np.uint32, road=np.uint32, length=float)
_RULES = fields(
    roads=np.int64,  # the tasks that clear a road, which come first
    tasks=np.int64,
    first_unload=np.int64,
    access=np.int64,
    timed=bool,
    symmetric=bool,
    driven=bool,  # some tasks are driven loads
    ordered=bool,  # blocked roads or driven loads make some orders of the stops illegal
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


class Problem(Bundle):
    """A task is the clearing of a road, or one driven load, which has a trip to itself.

    Its `service` is its length and the time that it takes. Its `neighbours` start with itself. Turned, a
    two-way road is cleared in the other direction, a load is taken at the other end, and a one-way road
    stays as it is.

    `distance_to[b, a]` is `distance[a, b]`, so that the legs into a node also lie side by side in memory.
    Ways are sought on the whole network, in which terminal `a` is `node[a]` and `guide` holds the distances.
    The arcs that lead into node `v` are `arcs[first_arc[v] : first_arc[v + 1]]`.
    """

    rules: Record
    distance: Floats
    distance_to: Floats
    tasks: Table
    sites: Table
    haul: Floats  # what a full load costs, by task and site
    neighbours: Ints
    node: Ints
    guide: Floats
    first_arc: Ints
    arcs: Table


_built: WeakKeyDictionary[Network, Problem] = WeakKeyDictionary()
_building = threading.Lock()


def fleet_size(problem: Problem) -> int:
    """The vehicles that a search has a use for."""
    return int(problem.rules.first_unload - problem.rules.tasks)


def is_timed_fleet(problem: Problem) -> bool:
    """Whether the work must be shared evenly, so that most moves upset a balance."""
    return bool(problem.rules.timed) and fleet_size(problem) > 1


def problem_of(network: Network) -> Problem:
    """The problem of a network. It is built once, and all threads share it."""
    with _building:
        if network not in _built:
            _built[network] = _problem(network)
        return _built[network]


def _problem(network: Network) -> Problem:
    distance, tasks = network.distance, _tasks(network)
    distance_to = distance if network.symmetric else distance[:, : network.terminal_count].T.copy()
    near_roads = _near_roads(network, distance_to)
    rules = _rules(network, tasks, near_roads)
    useful_share = (rules.first_unload - rules.tasks) / network.vehicles if network.timed else 1.0
    return Problem(
        rules,
        distance,
        distance_to,
        tasks,
        _sites(network),
        network.full_load_cost[tasks["road"]] * useful_share,
        _with_loads(near_roads, tasks) if rules.driven else near_roads,
        np.arange(network.terminal_count),
        distance,
        *_arcs(network, rules.tasks),
    )


def _rules(network: Network, tasks: Table, near_roads: Ints) -> Record:
    rules, roads, count = table(1, _RULES)[0], network.task_count, len(tasks)
    rules.roads, rules.tasks, rules.timed, rules.symmetric = roads, count, network.timed, network.symmetric
    rules.access = {"free": FREE, "direct": DIRECT, "detour": DETOUR}[network.access] * network.blocked.any()
    rules.driven = count > roads
    rules.ordered = rules.driven or rules.access != FREE
    # If any order is legal, one vehicle can drive everyone's trips at no greater cost.
    rules.first_unload = count + (min(network.vehicles, count) if network.timed or rules.ordered else 1)
    rules.capped = np.isfinite(network.site_limit).any()
    rules.capacity, rules.load_limit = network.capacity, network.load_limit * _MARGIN
    rules.vehicle_cost, rules.clear_cost = network.vehicle_cost, network.clear_cost
    rules.max_sites, rules.paid_sites = network.max_sites, network.paid_sites or 0
    # The scale of a move's price: a task, and the way to one of the nearest others.
    ends, near = network.ends[:roads], network.ends[near_roads[:, min(2, roads - 1)]]
    apart = network.distance[ends[:, :, None], near[:, None, :]].min(axis=(1, 2))
    rules.typical_length = (network.length[:roads] + apart).mean() or network.length.mean() or 1.0
    # The more tasks there are, the more moves leave the latest finish as it is.
    rules.mean_share = 0.8 * count / (count + 10)
    rules.typical_demand = tasks["demand"].mean()
    return rules


def _tasks(network: Network) -> Table:
    count, loads = network.task_count, network.driven_loads
    road = np.r_[np.arange(count), np.repeat(np.arange(count), loads)]
    tasks = table(len(road), _TASK)
    sources, targets = network.ends[road].T
    tasks["road"], tasks["source"], tasks["target"], tasks["turn"] = road, sources, sources, sources ^ targets
    tasks["demand"], tasks["service"] = network.capacity, network.load_time[road]
    clearings = tasks[:count]
    clearings["target"] = targets[:count]
    clearings["turn"][network.one_way[:count]] = 0
    clearings["demand"], clearings["service"] = network.demand, network.length[:count] + network.clear_time
    clearings["first_load"], clearings["driven_loads"] = count + np.cumsum(loads) - loads, loads
    clearings["full_loads"] = network.full_loads
    return tasks


def _sites(network: Network) -> Table:
    sites = table(network.site_count, _SITE)
    sites["cost"], sites["limit"] = network.site_cost, network.site_limit * _MARGIN
    sites["unloading"] = network.unloading
    sites["listed"] = listed = network.site_listed
    # With a listed depot there may be too few sites to pay for.
    enough = listed.sum() + ~listed[network.depots] >= (network.paid_sites or 0)
    sites["may_be_depot"][network.depots[enough]] = True
    return sites


def _near_roads(network: Network, distance_to: Floats) -> Ints:
    count = network.task_count
    sources, targets = network.ends[:count].T
    width = min(count, NEIGHBOURS)
    neighbours = np.empty((count, width), dtype=np.int64)
    for task in range(count):
        one, other = network.distance[network.ends[task], : network.terminal_count]
        if not network.symmetric:
            one, other = np.minimum((one, other), distance_to[network.ends[task]])
        # Roads that touch come first, and of those the short ones.
        reach = np.minimum(one, other) + 0.05 * (one + other)
        apart = np.minimum(reach[sources], reach[targets]) + 0.05 * network.length[:count]
        apart[task] = -1
        nearest = np.sort(np.argpartition(apart, width - 1)[:width])
        neighbours[task] = nearest[np.argsort(apart[nearest], kind="stable")]
    return neighbours


def _with_loads(near_roads: Ints, tasks: Table) -> Ints:
    """Each near road, followed by a few of its driven loads. Which ones differs from task to task."""
    first, loads = tasks["first_load"], tasks["driven_loads"]
    turns = np.arange(-1, _LOADS_A_NEIGHBOUR)
    width = min(NEIGHBOURS, int((1 + np.minimum(loads[: len(near_roads)], _LOADS_A_NEIGHBOUR)).sum()))
    neighbours = np.empty((len(tasks), width), dtype=np.int64)
    for road, near in enumerate(near_roads):
        own = np.r_[road, first[road] + np.arange(loads[road])]
        at, turn = np.nonzero(turns < loads[near, None])
        roads, turn = near[at[:width]], turns[turn[:width]]
        shifted = (np.arange(len(own))[:, None] + turn) % np.maximum(loads[roads], 1)
        neighbours[own] = np.where(turn < 0, roads, first[roads] + shifted)
        # A load comes first in its own list, and its road takes the place of a load.
        if len(own) > 1:
            last = min(loads[road], _LOADS_A_NEIGHBOUR)
            neighbours[own[1:], 0], neighbours[own[1:], last] = own[1:], road
    return neighbours


def _arcs(network: Network, never_blocked: int) -> tuple[Ints, Table]:
    roads, sides = np.nonzero(network.drivable)
    heads = network.ends[roads, 1 - sides]
    order = np.lexsort((1 - sides, roads, heads))
    roads, arcs = roads[order], table(len(order), _ARC)
    arcs["node"] = network.ends[roads, sides[order]]
    arcs["road"] = np.where(network.blocked[roads], roads, never_blocked)
    arcs["length"] = network.length[roads]
    return np.searchsorted(heads[order], np.arange(len(network.nodes) + 1)).astype(np.int64), arcs
