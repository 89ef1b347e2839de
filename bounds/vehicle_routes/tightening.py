"""What a mix of routes gets away with: broken road cuts, and roads cleared twice."""

import numpy as np

from ...core.network import Floats, Network
from ..road_cuts.inequalities import RoadCuts
from ..road_cuts.links import Links
from ..road_cuts.separation import RoadCutSeparator, RoadPoint
from ..timing.timed_network import TimedNetwork
from .memory import RouteMemory
from .pool import RoutePool

_NEW_CUTS = 40


def broken_cuts(
    network: Network, timed: TimedNetwork, links: Links, known: RoadCuts, pool: RoutePool, mix: Floats
) -> RoadCuts:
    size, sites = network.terminal_count, np.arange(network.site_count)
    drives = np.zeros((size, size))
    np.add.at(drives, (pool.legs[..., 0], pool.legs[..., 1]), mix[:, None])
    drives = np.triu(drives + drives.T, 1)
    legs = np.nonzero(drives)
    if len(legs[0]) == 0:
        return known.take(legs[0])
    opened, depot = np.isin(sites, [*timed.sites, timed.depot]), sites == timed.depot
    separator = RoadCutSeparator(network, links.joining(np.column_stack(legs), timed.intact[legs]))
    found = separator.violated(
        RoadPoint(drives[legs], opened.astype(np.float64), depot.astype(np.float64)), known
    )
    seen = set(_keys(known))
    return found.take(np.flatnonzero([key not in seen for key in _keys(found)])[:_NEW_CUTS])


def _keys(cuts: RoadCuts) -> list[tuple[int, bytes]]:
    return list(zip(cuts.family.tolist(), map(bytes, cuts.sets.toarray() > 0), strict=True))


def without_cycles(timed: TimedNetwork, memory: RouteMemory, pool: RoutePool, longest: int) -> RouteMemory:
    """The memory that keeps these routes from clearing a task again within the `longest` number of moves."""
    jobs, pairs = timed.stops.job.tolist(), []
    for route, legs in zip(pool.routes, pool.legs, strict=True):
        last: dict[int, int] = {}
        for at, move in enumerate(route):
            if move < len(jobs) and (task := jobs[move]) < len(timed.length):
                if task in last and at - last[task] <= longest:
                    since = [
                        step for step in range(last[task] + 1, at + 1) if not _is_load(timed, route[step])
                    ]
                    pairs += [(node, task) for node in legs[since, 0].tolist()]
                last[task] = at
    return memory.remembering(pairs)


def _is_load(timed: TimedNetwork, move: int) -> bool:
    return bool(move < len(timed.stops.job) and timed.stops.job[move] >= len(timed.length))
