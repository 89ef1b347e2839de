"""Finding walls: sets of stops that less than one trip can be the first to enter."""

from typing import NamedTuple, Self

import numpy as np

from ...core.compiled import inline, inner, lean_kernel
from ...core.network import Bools, Floats, Ints
from ..road_cuts.capacity_separation import distinct
from ..routes.cut_states import LARGEST_WALL
from ..routes.cuts import LEAST_VIOLATION, Cuts
from ..routes.master import Primal
from ..routes.routes import Routes
from ..routes.rows import RouteRows
from ..routes.ways import SAME, WORD, Ways, word_count

_HOPELESS = 2.6  # A set that so many trips can enter is not grown further.
_SHRINKINGS = 8


class _WallSearch(NamedTuple):
    """Routes in use, and a set of stops on trial: `inside` as flags, and `blocked` as a bit set of tasks.

    By stop and route: whether the route `stops` there, and whether it `may_need` the stop to be outside.
    `enters` says which routes can be the first inside, and `ahead` is working space.
    """

    routes: Routes
    shares: Floats
    ways: Ways
    one_vehicle: bool
    stops: Bools
    may_need: Bools
    inside: Bools
    blocked: Ints
    ahead: Ints
    enters: Bools

    @classmethod
    def of(cls, rows: RouteRows, ways: Ways, primal: Primal) -> Self:
        tasks, count, words = len(ways.tracked), rows.legs.stop[-1] + 1, word_count(len(ways.tracked))
        tables, bit_sets = np.zeros((2, count, primal.routes.size), np.bool_), np.zeros((2, words), np.int64)
        flags = np.zeros(count, np.bool_), *bit_sets, np.zeros(primal.routes.size, np.bool_)
        search = cls(primal.routes, primal.shares, ways, rows.max_vehicles == 1, *tables, *flags)
        _tabulate(search)
        search.may_need[tasks + np.flatnonzero(primal.values[rows.siting.depot] > 1e-6)] = False
        return search


def wall_cuts(
    rows: RouteRows, ways: Ways, primal: Primal, rng: np.random.Generator, most: int, largest: int
) -> Cuts:
    """Walls of up to `largest` stops, grown from every task. Small, deep and unlike ones come first."""
    search, tasks = _WallSearch.of(rows, ways, primal), len(ways.tracked)
    seeds = np.flatnonzero(search.may_need[:tasks].any(axis=1) | search.may_need[tasks:].any()).repeat(2)
    noise = rng.random((len(seeds), len(search.inside))) * np.resize([0.01, 0.4], len(seeds))[:, None]
    found, entering = np.zeros(noise.shape, np.bool_), np.ones(len(seeds))
    _grow_walls(search, seeds, noise, largest, found, entering)
    order = np.argsort(entering + 0.02 * found.sum(axis=1), kind="stable")
    candidates, chosen = found[order[entering[order] < 1 - LEAST_VIOLATION]], list[Bools]()
    while len(candidates) and len(chosen) < most:
        chosen.append(candidates[0])
        candidates = candidates[
            (candidates & chosen[-1]).sum(axis=1) < 0.7 * (candidates | chosen[-1]).sum(axis=1)
        ]
    walls = Cuts.walls(rows.legs, np.array(chosen, np.bool_).reshape(-1, found.shape[1]))
    by_loads = rows.block_entries(walls) @ primal.values  # A driven load can be the first to stop at a site.
    return walls.take(np.flatnonzero(by_loads < LEAST_VIOLATION))


def deadlocks(rows: RouteRows, ways: Ways, primal: Primal, rng: np.random.Generator) -> Cuts:
    """Walls that none of the routes can enter. If there is any such wall, a minimal one is found."""
    search, tasks = _WallSearch.of(rows, ways, primal), len(ways.tracked)
    origin, site, load = rows.transfers
    loads = tasks + np.c_[origin, site][(load >= 0) & (primal.transfers(rows) > 0.5)]
    stuck = _peeled(search, np.r_[np.ones(tasks, np.bool_), primal.values[rows.siting.depot] < 0.5], loads)
    found = np.zeros((_SHRINKINGS * stuck[:tasks].any(), len(stuck)), np.bool_)
    for core in found:
        core[:] = stuck
        for stop in rng.permutation(np.flatnonzero(stuck)).tolist():
            smaller = _peeled(search, core & (np.arange(len(core)) != stop), loads) if core[stop] else core
            if smaller[:tasks].any():
                core[:] = smaller
    return Cuts.walls(rows.legs, distinct(found[found[:, :tasks].sum(axis=1) <= LARGEST_WALL]))


def _peeled(search: _WallSearch, stops: Bools, loads: Ints) -> Bools:
    """The stops that no route can reach first, and no driven load between two sites in `loads`."""
    while True:
        _peel(search, stops)
        stops = search.inside.copy()
        if len(loads) == 0 or len(reached := loads[~stops[loads[:, 0]] & stops[loads[:, 1]], 1]) == 0:
            return stops
        stops[reached] = False


@lean_kernel
def _tabulate(search: _WallSearch) -> None:
    routes, ways, tasks = search.routes, search.ways, len(search.ways.tracked)
    for route in range(len(routes.origin)):
        tail, last = 2 * tasks + routes.origin[route], routes.first[route + 1]
        search.may_need[tail - tasks, route] = True
        for at in range(routes.first[route], last + 1):
            head = routes.places[at] if at < last else 2 * tasks + routes.site[route]
            for option in range(
                ways.first[head * ways.points + tail], ways.first[head * ways.points + tail + 1]
            ):
                for task in range(tasks if ways.extra[option] <= routes.detour[at + route] + SAME else 0):
                    if ways.needs[ways.way[option], task // WORD] >> (task % WORD) & 1:
                        search.may_need[task, route] |= not search.stops[task, route]
            search.stops[head >> 1 if at < last else head - tasks, route], tail = True, head ^ 1


@inner
def _first_stop(search: _WallSearch, route: int) -> int:
    """The route's first stop inside, if it can be the first trip to make one, or else -1."""
    routes, ways, tasks = search.routes, search.ways, len(search.ways.tracked)
    tail, last, first = 2 * tasks + routes.origin[route], routes.first[route + 1], -1
    if search.inside[tail - tasks]:
        return -1
    for word in range(len(search.blocked)):
        search.ahead[word] = search.blocked[word]
    for at in range(routes.first[route], last + 1):
        head = routes.places[at] if at < last else 2 * tasks + routes.site[route]
        if not _is_open(search, head * ways.points + tail, routes.detour[at + route]):
            return -1
        stop, tail = head >> 1 if at < last else head - tasks, head ^ 1
        if search.inside[stop]:
            first = stop if first < 0 else first
            if stop >= tasks or not search.one_vehicle:
                break
            search.ahead[stop // WORD] &= ~(1 << (stop % WORD))
    return first


@inline
def _is_open(search: _WallSearch, leg: int, detour: float) -> bool:
    ways = search.ways
    for option in range(ways.first[leg], ways.first[leg + 1]):
        if ways.extra[option] > detour + SAME:
            break
        crossed = 0
        for word in range(len(search.ahead)):
            crossed |= ways.needs[ways.way[option], word] & search.ahead[word]
        if not crossed:
            return True
    return False


@inner
def _place(search: _WallSearch, stop: int, inside: bool) -> None:
    if search.inside[stop] != inside and stop < len(search.ways.tracked):
        search.blocked[stop // WORD] ^= 1 << (stop % WORD)
    search.inside[stop] = inside


@inner
def _entering(search: _WallSearch) -> float:
    """The share of the routes that can be the first inside, which are also marked."""
    total = 0.0
    for route in range(len(search.shares)):
        search.enters[route] = False
    for stop in range(len(search.inside)):
        for route in range(len(search.shares) if search.inside[stop] else 0):
            if search.stops[stop, route] and _first_stop(search, route) == stop:
                search.enters[route], total = True, total + search.shares[route]
    return total


@inner
def _best_addition(search: _WallSearch, noise: Floats) -> int:
    """Of the stops that an entering route may need, the one that leaves the fewest entering, or -1."""
    best, least = -1, np.inf
    for stop in range(len(search.inside)):
        needed = 0.0
        for route in range(0 if search.inside[stop] else len(search.shares)):
            needed += search.shares[route] * (search.enters[route] & search.may_need[stop, route])
        if needed > 0:
            _place(search, stop, True)
            change = noise[stop] - 0.1 * needed  # Where paths tie, it takes several stops to bar a route.
            for route in range(len(search.shares)):
                if search.stops[stop, route] or (search.enters[route] and search.may_need[stop, route]):
                    change += search.shares[route] * (
                        int(_first_stop(search, route) >= 0) - int(search.enters[route])
                    )
            _place(search, stop, False)
            if change < least:
                best, least = stop, change
    return best


@lean_kernel
def _grow_walls(
    search: _WallSearch, seeds: Ints, noise: Floats, largest: int, found: Bools, entering: Floats
) -> None:
    for at in range(len(seeds)):
        for stop in range(len(search.inside)):
            _place(search, stop, False)
        stop = seeds[at]
        for _ in range(largest):
            _place(search, stop, True)
            share = _entering(search)
            if share < entering[at] - 0.02:
                entering[at] = share
                for other in range(len(search.inside)):
                    found[at, other] = search.inside[other]
            stop = _best_addition(search, noise[at]) if 0 < share < _HOPELESS else -1
            if stop < 0:
                break
        if entering[at] < 1:
            entering[at] = _trim(search, seeds[at], found[at], entering[at])


@inner
def _trim(search: _WallSearch, seed: int, wall: Bools, share: float) -> float:
    """Take out the stops that a wall can do without. Returns the share that then enters it."""
    for stop in range(len(wall)):
        _place(search, stop, wall[stop])
    for stop in range(len(wall)):
        if wall[stop] and stop != seed:
            _place(search, stop, False)
            without = _entering(search)
            wall[stop] = without > share + 1e-6
            share = share if wall[stop] else without
            _place(search, stop, wall[stop])
    return share


@lean_kernel
def _peel(search: _WallSearch, stops: Bools) -> None:
    """From these stops, take out each that a route can be the first to make, until no route can enter."""
    for stop in range(len(stops)):
        _place(search, stop, stops[stop])
    changed = True
    while changed:
        changed = False
        for route in range(len(search.shares)):
            stop = _first_stop(search, route)
            if stop >= 0:
                _place(search, stop, False)
                changed = True
