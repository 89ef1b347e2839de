"""A bound for least time that does not share the work out: the slowest single road."""

import numpy as np

from ..core.network import Floats, Ints, Network


def slowest_road(network: Network) -> float:
    """No plan ends before some vehicle has reached each road, cleared it, unloaded and driven home."""
    tasks, sites = network.task_count, network.site_count
    work = network.length[:tasks] + network.clear_time
    entries, exits = network.ends[:tasks], network.ends[:tasks, ::-1]
    hauls = float(network.full_loads @ network.full_load_cost.min(axis=1)) / network.vehicles
    loading = np.ceil(network.driven_loads / network.vehicles) * network.load_time
    finishes = []
    for depot in network.depots.tolist():
        takes = np.flatnonzero((network.site_listed | (np.arange(sites) == depot)) & (network.site_limit > 0))
        via_sites = network.distance[:, takes] + network.unloading[takes] + network.distance[takes, depot]
        home = via_sites.min(axis=1, initial=np.inf)
        arrival = _earliest_arrivals(network, depot, takes)[entries]
        begin = np.maximum(arrival, (arrival.min(axis=1) + loading)[:, None])
        finish = np.where(network.drivable[:tasks], begin + home[exits], np.inf).min(axis=1) + work
        finishes.append(float(finish.max()))
    return min(finishes) + hauls


def _earliest_arrivals(network: Network, depot: int, sites: Ints) -> Floats:
    """The first vehicle at a node came along an open road, cleared its way there, or hauled to a site."""
    if network.access == "free":
        return np.asarray(network.distance[depot])
    delay = np.zeros(len(network.roads))
    delay[: network.task_count] = network.clear_time * network.blocked[: network.task_count]
    sources = np.r_[depot, sites] if network.access == "direct" else np.array([depot])
    onward = network.distances_by(network.length + delay, sources)
    return np.asarray((onward + network.distance[depot, sources, None]).min(axis=0))
