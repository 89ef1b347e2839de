"""One vehicle's moves, timed as if every road opened at its earliest. No real plan makes a move sooner."""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from ...core.compiled import inline
from ...core.network import Floats, Ints
from ..timing.openings import (
    Earliest,
    Legs,
    Progress,
    at_start,
    find_earliest,
    find_legs,
    new_earliest,
    new_legs,
)
from ..timing.timed_network import DETOUR, TimedNetwork

_MOST_WAYS = 5


class Moves(NamedTuple):
    """The moves are the stops, then an unload at each site, then the drive home.

    A move's leg ends at `entry`, and the move at `exit`. `ways[node, move]` lists the ways to make it, the
    shortest first, each as its duration and its soonest end. `rest` is the least time from there to the end.
    """

    entry: Ints
    exit: Ints
    ways: Floats
    rest: Floats


def _rough_moves(timed: TimedNetwork, start: Progress, earliest: Earliest, legs: Legs) -> Moves:
    """Quick to find, but the way to a road may lead over that road."""
    stops, sites = timed.stops, timed.sites
    entry, exit_ = (np.r_[ends, sites, timed.depot] for ends in (stops.entry, stops.exit))
    work = np.r_[stops.work, timed.unloading[sites], 0.0]
    ways = _ways(_earliest_legs(timed, start, earliest, legs), entry, work)
    jobs, hauls = slice(len(stops.job)), slice(len(stops.job), None)
    ways[:, jobs, :, 1] = np.maximum(ways[:, jobs, :, 1], earliest.finish[:, None])
    if timed.access != DETOUR:
        ways[:, hauls, 0] = (timed.intact[:, entry[hauls]] + work[hauls])[..., None]
    home = timed.intact[sites, timed.depot]
    loaded = (timed.intact[:, sites] + timed.unloading[sites] + home).min(axis=1)
    return Moves(entry, exit_, ways, np.r_[loaded[stops.exit], home, 0.0])


def timed_moves(timed: TimedNetwork, driven_loads: Ints) -> Generator[None, None, Moves]:
    """The way to a road leads neither over that road, nor over one that only it gives access to."""
    start = at_start(timed, driven_loads)
    earliest, legs = new_earliest(timed), new_legs(timed, _MOST_WAYS if timed.access == DETOUR else 1)
    moves = _rough_moves(timed, start, earliest, legs)
    for task in np.flatnonzero(timed.blocked).tolist():
        own = np.flatnonzero(timed.stops.task == task)
        soonest = moves.ways[..., 1][:, own].min(axis=(0, 2))
        earliest.shut[task] = True
        legs.goal_count[0] = len(goals := np.unique(moves.entry[own]))
        legs.goals[: len(goals)] = goals
        ways = _ways(_earliest_legs(timed, start, earliest, legs), moves.entry[own], timed.stops.work[own])
        earliest.shut[task] = False
        ways[..., 1] = np.maximum(ways[..., 1], soonest[:, None])
        moves.ways[:, own] = ways
        yield
    return moves


def _earliest_legs(timed: TimedNetwork, start: Progress, earliest: Earliest, legs: Legs) -> Legs:
    find_earliest(timed, start, earliest)
    find_legs(timed, earliest.opens, 0.0, legs)
    return legs


def _ways(legs: Legs, goals: Ints, work: Floats) -> Floats:
    way = legs.ways[:, goals, None] - 1 - np.arange(len(legs.release))
    cells = way, np.arange(len(way))[:, None, None], goals[:, None]
    duration = np.where(way >= 0, legs.length[cells] + work[:, None], np.inf)
    return np.stack([duration, duration + legs.release[cells]], axis=-1)


@inline
def finish(moves: Moves, node: int, move: int, clock: float) -> float:
    soonest = np.inf
    for way in range(moves.ways.shape[2]):
        unhindered = clock + moves.ways[node, move, way, 0]
        if unhindered >= moves.ways[node, move, way, 1]:
            return float(min(soonest, unhindered))
        soonest = min(soonest, moves.ways[node, move, way, 1])
    return soonest
