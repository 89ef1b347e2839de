"""The linear program on the road network, before any cut: the siting's columns, the links, and the rest."""

from dataclasses import replace

import numpy as np

from ...core.network import Network
from ..linear_model import LinearModel, rows_of
from ..siting import Siting
from .inequalities import trips_for
from .links import Links

_MANY_TASKS, _MANY_TRIPS = 400, 150


def road_model(siting: Siting, links: Links, choices: LinearModel) -> LinearModel:
    """`choices`, then how often each link is driven, then what some instances need besides."""
    network = siting.network
    # A plan has at most three legs for each task and one for each driven load, and a leg drives a link once.
    block = choices.with_columns(links.length, 3 * network.task_count + int(network.driven_loads.sum()))
    if links.directed:
        block = _with_balance(siting, links, block)
    if network.unloading.any():
        block = _with_unloads(siting, block)
    if network.driven_loads.any():
        block = _with_driven_loads(siting, links, block)
    if has_debris_flow(network):
        block = _with_debris_flow(siting, links, block)
    return block


def has_debris_flow(network: Network) -> bool:
    """Whether there are so many trips that rounding them up matters less than the length of the cuts."""
    return network.task_count > _MANY_TASKS and network.demand.sum() > _MANY_TRIPS * network.capacity


def _with_debris_flow(siting: Siting, links: Links, block: LinearModel) -> LinearModel:
    """Debris flows to the sites, in vehicle loads. Half of all crossings of a border lead out of it.

    So a link carries half a load for each drive, either way. A task puts half its debris on each end, and
    carries what is left of half a load. Such a flow exists exactly if every capacity cut holds before it is
    rounded up, so it does the work of thousands of long rows.
    """
    network, each = siting.network, np.arange(len(links.ends))
    loads, sites = network.demand / network.load_limit, np.arange(network.site_count)
    supply = np.bincount(links.task_ends.ravel(), loads.repeat(2) / 2, links.node_count)
    along = block.width + np.arange(2 * len(each)).reshape(2, -1)
    on_tasks = block.width + along.size + np.arange(len(loads))
    unloaded = on_tasks[-1] + 1 + sites
    # A task's column counts from its greatest flow backwards, since columns start at 0.
    spare = np.maximum(1 - loads, 0) / 2
    supply += np.bincount(links.task_ends.ravel(), np.outer(spare, [1, -1]).ravel(), links.node_count)
    leaving = rows_of(
        links.node_count,
        (links.ends, along[0, :, None], [1, -1]),
        (links.ends, along[1, :, None], [-1, 1]),
        (links.task_ends, on_tasks[:, None], [1, -1]),
        (sites, unloaded, 1),
    )
    room = np.minimum(network.site_limit / network.load_limit, loads.sum()) * (1 + 1e-9)
    return (
        block.with_columns(np.zeros(along.size), loads.sum())
        .with_columns(np.zeros(len(loads)), 2 * spare)
        .with_columns(np.zeros(len(sites)), room)
        .with_rows(leaving, supply, supply)
        .with_rows(rows_of(len(each), (each, siting.block.width + each, 1), (each, along, -2)), 0)
        .with_rows(rows_of(len(sites), (sites, unloaded, 1), (sites, siting.opened, -room)), ceiling=0)
    )


def _with_balance(siting: Siting, links: Links, block: LinearModel) -> LinearModel:
    """Each node is left as often as it is reached. A column for each two-way task turns it round."""
    tasks, size = links.task_ends, links.node_count
    two_way = tasks[~siting.network.one_way[: len(tasks)]]
    drives, turned = siting.block.width + np.arange(len(links.ends)), block.width + np.arange(len(two_way))
    rows = rows_of(size, (links.ends, drives[:, None], [1, -1]), (two_way, turned[:, None], [-2, 2]))
    surplus = np.bincount(tasks[:, 1], minlength=size) - np.bincount(tasks[:, 0], minlength=size)
    return block.with_columns(np.zeros(len(two_way)), 1).with_rows(rows, surplus, surplus)


def _with_unloads(siting: Siting, block: LinearModel) -> LinearModel:
    """A column for the trips that end at each site: enough for all debris, and for what the site receives."""
    network, sites = siting.network, np.arange(siting.network.site_count)
    unloads, most = block.width + sites, network.task_count
    carried = rows_of(len(sites), (sites, unloads, network.load_limit), (sites, siting.received, -1))
    return (
        block.with_columns(network.unloading, most * (network.site_limit > 0))
        .with_rows(rows_of(1, (0, unloads, 1)), trips_for(network, network.demand.sum()))
        .with_rows(rows_of(len(sites), (sites, unloads, 1), (sites, siting.opened, -most)), ceiling=0)
        .with_rows(carried, 0)
    )


def _with_driven_loads(siting: Siting, links: Links, block: LinearModel) -> LinearModel:
    """Driven loads by the site that they set out from, as the siting has them by the site where they end.

    Each of the two sites charges half its round trip. A transfer adds the least that a load can drive beyond
    those halves, which is negative only with one-way roads.
    """
    network, heavy, sites = siting.network, siting.heavy, np.arange(siting.network.site_count)
    counts, half = network.driven_loads[heavy], network.full_load_distance[heavy] / 2
    transfers, (origin, goal) = siting.block.width + links.transfers, links.ends[links.transfers].T
    beyond = np.full(len(transfers), np.inf)
    for ends, halves in zip(network.ends[heavy], half, strict=True):
        driven = network.distance[origin[:, None], ends] + network.distance[ends, goal[:, None]]
        np.minimum(beyond, driven.min(axis=1) - halves[origin] - halves[goal], out=beyond)
    cost = block.cost.copy()
    cost[siting.hauled] += half
    cost[transfers] = beyond

    begun, tasks = block.width + np.arange(half.size).reshape(half.shape), np.arange(len(heavy))[:, None]
    # The loads that come back to the site that they left, which make no transfer.
    returned = block.width + half.size + sites
    leaving = rows_of(len(sites), (sites, begun, 1), (sites, returned, -1), (origin, transfers, -1))
    ending = rows_of(len(sites), (sites, siting.hauled, 1), (sites, returned, -1), (goal, transfers, -1))
    return (
        replace(block, cost=cost)
        .with_columns(half.ravel(), counts.repeat(len(sites)))
        .with_columns(np.zeros(len(sites)), counts.sum())
        .with_rows(rows_of(len(heavy), (tasks, begun, 1)), counts, counts)
        .with_rows(rows_of(len(sites), (sites, begun, 1), (sites, siting.opened, -counts.sum())), ceiling=0)
        .with_rows(leaving, 0, 0)
        .with_rows(ending, 0, 0)
    )
