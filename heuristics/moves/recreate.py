"""Making ruined routes whole again."""

import random

import numpy as np

from ...core.compiled import inline, inner
from ...core.network import Ints
from ..routes import Routes, drop_empty_trips, flip, link
from ..scratch import TRIP_BITS, Scratch, below, chance
from ..search_data import FREE, Problem, Table
from .insertion import ALL_GAPS_UP_TO, insert
from .site_assignment import recall_full_loads, resite_touched, send_full_loads
from .trip_dependencies import note_dependencies, note_insertion


@inner
def recreate(problem: Problem, routes: Routes, scratch: Scratch) -> None:
    """Insert the listed tasks, and choose sites again for the trips and full loads that are concerned."""
    choice_of_sites = len(problem.sites) > 1
    if choice_of_sites and chance(0.5):
        drop_empty_trips(problem, routes)
    _sort(problem, routes, scratch)
    resending = choice_of_sites and len(routes.hauled) > 0 and chance(0.5 if problem.rules.capped else 0.05)
    resent = scratch.listed[: scratch.state.listed * resending]
    for task in resent:
        recall_full_loads(problem, routes, task)
    _insert_all(problem, routes, scratch)
    drop_empty_trips(problem, routes)
    # A direction that is longer at intact distances may yet avoid a detour, or use the time of a wait.
    doubt = scratch.state.blink * problem.rules.ordered
    for trip in range(routes.totals.trips):
        if routes.trips[trip].touched and routes.trips[trip].in_use and not chance(doubt):
            _orient(problem, routes, scratch, trip)
    if choice_of_sites and chance(0.9):
        resite_touched(problem, routes, scratch)
    for task in resent:
        send_full_loads(problem, routes, scratch, task)


@inline
def _insert_all(problem: Problem, routes: Routes, scratch: Scratch) -> None:
    state = scratch.state
    cautious = problem.rules.access != FREE and routes.totals.trips <= TRIP_BITS and chance(0.8)
    cautious = cautious and problem.rules.tasks <= ALL_GAPS_UP_TO
    state.deadlock_price = cautious * 2 * random.random() * state.blocked_price
    if problem.rules.driven:
        state.disorder_price = 4 * random.random() * state.blocked_price
    if cautious:
        note_dependencies(problem, routes, scratch)
    for task in scratch.listed[: state.listed]:
        insert(problem, routes, scratch, task)
        if cautious:
            note_insertion(problem, routes.stops, scratch, task)


@inner
def _sort(problem: Problem, routes: Routes, scratch: Scratch) -> None:
    """Order the listed tasks at random, heaviest first, farthest first or, least often, nearest first."""
    rule, queue = below(11), scratch.queue
    for count in range(scratch.state.listed):
        task = scratch.listed[count]
        if rule < 4:
            key = random.random()
        elif rule < 8:
            key = -problem.tasks[task].demand
        else:
            key = problem.distance[routes.totals.depot, routes.stops[task].enter] * (-1 if rule < 10 else 1)
        hole = count
        while hole > 0 and queue[hole - 1].key > key:
            queue[hole].key, scratch.listed[hole] = queue[hole - 1].key, scratch.listed[hole - 1]
            hole -= 1
        queue[hole].key, scratch.listed[hole] = key, task


@inner
def _orient(problem: Problem, routes: Routes, scratch: Scratch, trip: int) -> None:
    """Give a trip's tasks their best directions, by dynamic programming from its end."""
    stops, distance, stop = routes.stops, problem.distance, problem.rules.first_unload + trip
    # The least driving from a stop to the trip's end, if that stop is kept as it is, and if it is turned.
    if_kept, if_turned, present, turn = 0.0, 0.0, 0.0, np.uint32(0)
    while True:
        there, stop = stops[stop], stops[stop].previous
        entry, other_entry = there.enter, there.enter ^ turn
        turn = problem.tasks[stop].turn if stop < problem.rules.tasks else np.uint32(0)
        leaving, returning = distance[stops[stop].leave], distance[stops[stop].leave ^ turn]
        both_kept, next_turned = leaving[entry] + if_kept, leaving[other_entry] + if_turned
        this_turned, both_turned = returning[entry] + if_kept, returning[other_entry] + if_turned
        if_kept, if_turned = min(both_kept, next_turned), min(this_turned, both_turned)
        present += there.leg
        if stop >= problem.rules.tasks:
            break
        scratch.notes[stop] = (next_turned < both_kept) + 2 * (both_turned < this_turned)
    if if_kept < present * (1 - 1e-12):
        routes.vehicles[routes.trips[trip].vehicle].work += if_kept - present
        _turn(problem, stops, scratch.notes, stops[stop].next, next_turned < both_kept)


@inline
def _turn(problem: Problem, stops: Table, turns: Ints, stop: int, turning: bool) -> None:
    """Apply directions from `stop` on. Bit 0 of a kept task, or 1 of a turned one, turns the next."""
    while stop < problem.rules.tasks:
        if turning:
            flip(problem.tasks, stops, stop)
        link(problem.distance, stops, stops[stop].previous, stop)
        turning = turns[stop] & (1 + turning) != 0
        stop = stops[stop].next
    link(problem.distance, stops, stops[stop].previous, stop)
