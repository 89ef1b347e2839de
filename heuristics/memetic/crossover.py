"""Making new routes from good ones."""

import random

from ...core.compiled import inline, lean_kernel
from ...core.network import Ints
from ..moves.perturbation import begin_move
from ..moves.recreate import recreate
from ..moves.ruin import remove
from ..routes import NONE, Routes, add_trip, attach, detach, trip_start
from ..scratch import Scratch, below
from ..search_data import Problem


@lean_kernel
def cross(problem: Problem, child: Routes, donor: Routes, scratch: Scratch, seed: int, trips: Ints) -> None:
    """Give the child these trips of the donor. Each replaces the trip that is most like it."""
    random.seed(seed)
    begin_move(problem, child, scratch)
    for trip in range(len(child.trips)):
        scratch.notes[trip] = 0
    for trip in trips:
        unload = problem.rules.first_unload + trip
        first = donor.stops[trip_start(problem.rules, donor.stops, unload)].next
        _replace(problem, child, donor, scratch, first, _most_alike(problem, child, donor, scratch, first))
    evicted, scratch.state.listed = scratch.state.listed, 0
    for task in scratch.listed[:evicted]:
        if child.stops[task].trip == NONE:
            scratch.listed[scratch.state.listed] = task
            scratch.state.listed += 1
    recreate(problem, child, scratch)


@inline
def _most_alike(problem: Problem, child: Routes, donor: Routes, scratch: Scratch, first: int) -> int:
    """The unload of the trip, not yet replaced, that shares most tasks with the donor's from `first`."""
    shared, chosen, stop = scratch.notes, NONE, first
    for trip in range(child.totals.trips):
        shared[trip] = min(shared[trip], 0)
    while stop < problem.rules.tasks:
        trip = child.stops[stop].trip
        if trip != NONE and shared[trip] >= 0:
            shared[trip] += 1
            if chosen == NONE or shared[trip] > shared[chosen]:
                chosen = trip
        stop = donor.stops[stop].next
    if chosen == NONE:
        last = child.stops[problem.rules.tasks + below(len(child.vehicles))].previous
        chosen = child.stops[add_trip(problem, child, last, child.stops[last].leave)].trip
    shared[chosen] = -1
    return int(problem.rules.first_unload + chosen)


@inline
def _replace(
    problem: Problem, child: Routes, donor: Routes, scratch: Scratch, stop: int, unload: int
) -> None:
    while child.stops[unload].previous < problem.rules.tasks:
        remove(problem, child, scratch, child.stops[unload].previous)
    while stop < problem.rules.tasks:
        if child.stops[stop].trip != NONE:
            detach(problem, child, stop)
        child.stops[stop].enter, child.stops[stop].leave = donor.stops[stop].enter, donor.stops[stop].leave
        attach(problem, child, stop, unload)
        stop = donor.stops[stop].next
