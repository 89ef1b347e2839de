"""What a mix of routes gets away with: broken road cuts, roads cleared twice, and roads driven too soon."""

from collections.abc import Generator

import numpy as np

from ...core.network import Floats, Ints, Network
from ..road_cuts.inequalities import RoadCuts
from ..road_cuts.links import Links
from ..road_cuts.separation import RoadCutSeparator, RoadPoint
from ..timing.timed_network import TimedNetwork
from .memory import RouteMemory
from .moves import Moves, Windows, rough_moves
from .pool import RoutePool

_NEW_CUTS = 40
_TRIED_TASKS = 12
_DELAYS = (0.4, 1.0, 2.0)  # Times the work of a typical stop.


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


def best_split(
    timed: TimedNetwork, loads: Ints, windows: Windows, pool: RoutePool, mix: Floats
) -> Generator[None, None, tuple[int, float] | None]:
    """A task and a moment, such that routes count on the road before that moment but clear it afterwards."""
    stops, routes, no_cuts = timed.stops, pool.routes, np.zeros((0, len(timed.intact)), np.bool_)
    memory = RouteMemory.least(timed)

    def durations(moves: Moves) -> Floats:
        return RoutePool.of(routes, timed, moves._replace(due=moves.due + np.inf), memory, no_cuts).duration

    moves, typical = rough_moves(timed, loads, windows), float(stops.work.mean()) or 1.0
    before, opens = durations(moves), np.full(2 * len(loads), np.inf)
    np.minimum.at(opens, stops.job, moves.ways[:, : len(stops.job), :, 1].min(axis=(0, 2)))
    cleared = np.r_[stops.job, np.full(len(timed.sites) + 1, -1)][pool.moves]

    def late_share(task: int, moment: float) -> float:
        lateness = np.clip((pool.finishes - moment) / typical, 0, 1)
        return float(mix @ (lateness * (cleared == task)).sum(axis=1))

    blocked = [task for task in np.argsort(opens[: len(loads)]).tolist() if timed.blocked[task]]
    doubtful = [task for task in blocked if late_share(task, opens[task] + _DELAYS[0] * typical) > 0.1]
    best, choice = 1e-3 * typical, None
    for task in doubtful[:_TRIED_TASKS]:
        for moment in (opens[task] + np.array(_DELAYS) * typical).tolist():
            late = late_share(task, moment)
            if late > 0.1 and moment < windows.due[task]:
                delay = durations(rough_moves(timed, loads, windows.split(task, moment)[1])) - before
                score = late * float(mix @ np.minimum(delay, typical))
                if score > best:
                    best, choice = score, (task, moment)
        yield
    return choice
