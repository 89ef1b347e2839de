"""Which trips must wait for which, so that insertion can steer clear of trips that wait for each other.

Only legs with a single shortest path count, and only in their present direction.
"""

from ...core.compiled import inline, inner, trailing_zeros
from ...core.network import Ints
from ..evaluation.open_paths import known_path, leg_ends
from ..routes import NONE, Routes
from ..scratch import TRIP_BITS, Scratch, trip_bit
from ..search_data import Problem, Table


@inner
def note_dependencies(problem: Problem, routes: Routes, scratch: Scratch) -> None:
    """Note the trips that drive over each task's road, and the trips that directly follow each trip."""
    for task in range(problem.rules.tasks):
        scratch.users[task] = 0
    for trip in range(TRIP_BITS):
        scratch.followers[trip] = 0
    for task in range(problem.rules.tasks):
        if routes.stops[task].leg > 0 and routes.stops[task].trip != NONE:
            _note_leg(problem, routes.stops, scratch, task)


@inline
def _note_leg(problem: Problem, stops: Table, scratch: Scratch, stop: int) -> None:
    start, goal = leg_ends(problem, stops, stop)
    path = scratch.paths[known_path(problem, stops, scratch, start, goal)]
    for index in range(path.count * path.only):
        road = path.roads[index]
        scratch.users[road] |= trip_bit(stops[stop].trip)
        if stops[road].trip != NONE and stops[road].trip != stops[stop].trip:
            scratch.followers[stops[road].trip % TRIP_BITS] |= trip_bit(stops[stop].trip)


@inner
def note_insertion(problem: Problem, stops: Table, scratch: Scratch, task: int) -> None:
    scratch.followers[stops[task].trip % TRIP_BITS] |= scratch.users[task] & ~trip_bit(stops[task].trip)
    for side in range(2):
        stop = stops[task].next if side else task
        if stops[stop].leg > 0 and stop < problem.rules.tasks:
            _note_leg(problem, stops, scratch, stop)


@inline
def all_followers(followers: Ints, trips: int) -> int:
    """The trips that wait, directly or not, for any of these."""
    found, pending = 0, trips
    while pending != 0:
        new = followers[trailing_zeros(pending)] & ~found
        found, pending = found | new, (pending & (pending - 1)) | new
    return found
