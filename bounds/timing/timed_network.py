"""A network as the kernels of least time read it: its terminals, its stops and one layout's sites."""

from typing import NamedTuple, Self

import numpy as np

from ...core.network import Bools, Floats, Ints, Network
from .layouts import Layout

FREE, DIRECT, DETOUR = range(3)
_LIGHTEST = 1e-13  # Of the capacity: a lighter load would vanish in a sum with a full one.


class Stops(NamedTuple):
    """Each way to do a *job*. Job `t` clears task `t`, and job `task_count + t` takes a driven load of it.

    `place` is the stop in a `NumberedPlan`. A driven load weighs all that a vehicle may carry.
    """

    place: Ints
    job: Ints
    task: Ints
    entry: Ints
    exit: Ints
    work: Floats
    weight: Floats


class ByNode(NamedTuple):
    """A list for each node: the `items` from `first[node]` up to `first[node + 1]`."""

    first: Ints
    items: Ints

    @classmethod
    def of(cls, belongs: Bools) -> Self:
        """`belongs` is by node and item."""
        return cls(np.r_[0, np.cumsum(belongs.sum(axis=1))], np.flatnonzero(belongs) % belongs.shape[1])


class TimedNetwork(NamedTuple):
    """Distances are between terminals: `intact`, and `unblocked` over the roads that are open from the start.

    `load_cycle` is the least time from one driven load of a task to the same vehicle's next.
    A node has the `stops_from` it, the clearings of `blocked_into` it, and the nodes that are `open_into` it.
    """

    access: int
    vehicles: int
    capacity: float
    load_limit: float
    depot: int
    sites: Ints
    unloading: Floats
    intact: Floats
    unblocked: Floats
    length: Floats
    blocked: Bools
    load_time: Floats
    load_cycle: Floats
    stops: Stops
    stops_from: ByNode
    blocked_into: ByNode
    open_into: ByNode


def job_counts(network: Network) -> Ints:
    return np.append(np.ones(network.task_count, np.int64), network.driven_loads)


def timed_network(network: Network) -> TimedNetwork:
    """The network with no depot or sites yet: see `laid_out`."""
    tasks, terminals = network.task_count, network.terminal_count
    intact = np.ascontiguousarray(network.distance[:, :terminals])
    blocked = network.blocked & (network.access != "free")
    unblocked = network.distances_over(~blocked, np.arange(terminals))[:, :terminals]
    stops, node = _stops(network), np.arange(terminals)[:, None]
    return TimedNetwork(
        access={"free": FREE, "direct": DIRECT, "detour": DETOUR}[network.access],
        vehicles=min(network.vehicles, int(job_counts(network).sum())),
        capacity=float(network.capacity),
        load_limit=float(network.load_limit),
        depot=0,
        sites=np.zeros(0, np.int64),
        unloading=network.unloading,
        intact=intact,
        unblocked=np.ascontiguousarray(unblocked),
        length=network.length[:tasks],
        blocked=blocked[:tasks],
        load_time=network.load_time,
        load_cycle=network.load_time,
        stops=stops,
        stops_from=ByNode.of(stops.entry == node),
        blocked_into=ByNode.of((stops.exit == node) & (stops.job == stops.task) & blocked[stops.task]),
        open_into=ByNode.of(np.isfinite(unblocked.T)),
    )


def laid_out(timed: TimedNetwork, network: Network, layout: Layout) -> TimedNetwork:
    lightest = network.demand.min()
    sites = np.array([site for site in layout.sites if network.site_limit[site] >= lightest], np.int64)
    ends = network.ends[: network.task_count]
    there, back = timed.intact[:, sites][ends].min(axis=1), timed.intact[sites].T[ends].min(axis=1)
    round_trip = (there + network.unloading[sites] + back).min(axis=1, initial=np.inf)
    return timed._replace(depot=layout.depot, sites=sites, load_cycle=network.load_time + round_trip)


def latest_finish(network: Network, timed: TimedNetwork) -> float:
    """No plan takes longer, even if only one vehicle moves at a time."""
    longest_stop = 3 * network.length.sum() + timed.stops.work.max() + network.unloading.max()
    return float(longest_stop * (job_counts(network).sum() + network.full_loads.sum()))


def _stops(network: Network) -> Stops:
    tasks = network.task_count
    ends = network.ends[:tasks]
    distinct = np.column_stack([np.ones(tasks, np.bool_), ends[:, 0] != ends[:, 1]])
    clears, loads = distinct & network.drivable[:tasks], distinct & (network.driven_loads > 0)[:, None]
    place = np.flatnonzero(np.vstack([clears, loads]))
    job, side = np.divmod(place, 2)
    task = job % tasks
    work = np.r_[network.length[:tasks] + network.clear_time, network.load_time]
    demand = np.maximum(network.demand, _LIGHTEST * network.capacity)
    weight = np.r_[demand, np.full(tasks, network.load_limit)]
    return Stops(place, job, task, ends[task, side], ends[task, side ^ (job < tasks)], work[job], weight[job])
