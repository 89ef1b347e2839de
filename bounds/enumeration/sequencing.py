"""Putting a set of trips into an order that one vehicle can drive."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...core.network import Bools, Network

Trip = tuple[int, list[int], int]
# Whether a trip from a site over some places is legal when it starts with a bit set of tasks open.
Allow = Callable[[int, list[int], int], bool]

_PATIENCE = 200_000
_SHRINKINGS = 6


class Ordering(NamedTuple):
    """The trips in a legal order, if one was found. If not, `certain` says that there is none."""

    trips: list[Trip] | None
    certain: bool = True


def deadlocks(network: Network, allow: Allow, depot: int, trips: list[Trip]) -> tuple[Bools, Bools]:
    """Small sets of tasks that no trip can be the first to enter, and the sites that can be reached."""
    stuck, sites = _left_over(allow, trips, {depot}, (1 << network.task_count) - 1)
    found = {stuck} - {0}
    tasks = [task for task in range(network.task_count) if stuck >> task & 1]
    # Smaller sets give stronger cuts, so see what stays stuck when one task after another is given as open.
    for skip in range(0, len(tasks), len(tasks) // _SHRINKINGS + 1):
        core = stuck
        for task in tasks[skip:] + tasks[:skip]:
            if core >> task & 1:
                smaller, reached = _left_over(allow, trips, sites, core & ~(1 << task))
                core = smaller if smaller and reached == sites else core
        found.add(core)
    near = np.isin(np.arange(network.site_count), list(sites))
    flags = [[core >> task & 1 for task in range(network.task_count)] for core in found]
    return np.array(flags, dtype=np.bool_), near


def _left_over(allow: Allow, trips: list[Trip], sites: set[int], blocked: int) -> tuple[int, set[int]]:
    """What stays blocked, and which sites are reached, if any trip may start from any site reached so far."""
    waiting = trips
    while ready := [trip for trip in waiting if trip[0] in sites and allow(trip[0], trip[1], ~blocked)]:
        waiting = [trip for trip in waiting if trip not in ready]
        for _, places, site in ready:
            blocked, sites = blocked & ~_tasks(places), sites | {site}
    return blocked, sites


def order(allow: Allow, depot: int, trips: list[Trip]) -> Ordering:
    """Search depth first. A legal round trip may as well go at once, and may go in either direction."""
    seen: set[tuple[int, int]] = set()
    stack: list[tuple[int, int, list[Trip]]] = [(depot, 0, [])]
    while stack:
        here, cleared, driven = stack.pop()
        if len(driven) == len(trips):
            return Ordering(driven)
        if (here, cleared) in seen:
            continue
        seen.add((here, cleared))
        if len(seen) * len(trips) > _PATIENCE:
            return Ordering(None, certain=False)
        left = [trip for trip in trips if trip[0] == here and not _tasks(trip[1]) & cleared]
        left += [
            (here, [place ^ 1 for place in places[::-1]], here) for _, places, site in left if site == here
        ]
        legal = [trip for trip in left if allow(here, trip[1], cleared)]
        for trip in [trip for trip in legal if trip[2] == here][:1] or legal:
            stack.append((trip[2], cleared | _tasks(trip[1]), [*driven, trip]))
    return Ordering(None)


def _tasks(places: list[int]) -> int:
    return sum(1 << (place // 2) for place in places)
