"""One search's working memory, since compiled code allocates none."""

import random

import numpy as np

from ..core.bundle import Bundle
from ..core.compiled import inline
from ..core.network import Bools, Floats, Ints
from .search_data import FREE, Problem, Record, Table, fields, table

# Sets of trips are the bits of one number, so trips this far apart in number pass for each other.
TRIP_BITS = 64

_STATE = fields(
    # The penalties for a tonne too many in a trip or at a site, and for a leg that is not legal.
    overload_price=float,
    overflow_price=float,
    blocked_price=float,
    rearranging=float,  # how often a fleet's trips are put in order before they are replayed
    blink=float,  # how often the cheapest choice is passed over
    deadlock_price=float,  # the price of an insertion that would make trips wait for each other
    # For the task being inserted: the ranks between which driven loads allow it, and the price of others.
    earliest=float,
    latest=float,
    disorder_price=float,
    horizon=float,  # under the time objective, the finish that vehicles should keep to
    now=float,  # a first plan looks for ways that open before this moment
    stuck=np.int64,  # the iterations in a row with a leg that is not legal
    banned=np.int64,  # a site that is being closed
    focused=np.int64,  # how much of `Scratch.focus` is filled
    listed=np.int64,  # how much of `Scratch.listed` is filled
    search=np.int64,  # the number of the latest search for a way
    blockers=np.int64,  # the trips whose blocked roads were in the way, as bits
    forked=bool,  # whether the latest path traced may have rivals of the same length
)
PRICES = ("overload_price", "overflow_price", "blocked_price")
# `back` is the next node on the way to the search's root, over `road`. `latest` is when that way opens.
_NODE = fields(search=np.int64, driven=float, latest=float, back=np.uint32, road=np.uint32)
# The roads that can be blocked on a shortest path, which may be the `only` one.
_PATH = fields(start=np.int32, goal=np.int32, count=np.int16, only=bool, roads=(np.uint32, 141))
# A road's driven loads that are still to be taken, and when the last of the others was aboard.
_LOADING = fields(left=np.int64, aboard=float)
_QUEUED = fields(key=float, node=np.int64)
# `at` is a vehicle's latest stop. `key` ranks its next one, and is a lower bound unless `known`.
_DRIVER = fields(at=np.int64, clock=float, key=float, arrival=float, known=bool)


class Scratch(Bundle):
    state: Record
    opens: Floats  # when each task's road opens, and last a 0 for all other roads
    loading: Table
    nodes: Table
    queue: Table  # for whichever search or sort is under way
    paths: Table  # by a hash of their ends
    drivers: Table
    focus: Ints  # the tasks around which ruin starts
    listed: Ints  # the removed tasks in mid-move, and the stalled trips while trips are put in order
    notes: Ints  # a number for each task or trip, which no step keeps for the next
    users: Ints  # by task: the trips that drive over its road, as bits
    followers: Ints  # by trip: the trips that drive over its roads, as bits
    kept: Bools  # by site: whether it stays open while all debris is sent anew


def new_scratch(problem: Problem) -> Scratch:
    rules, state, tasks = problem.rules, table(1, _STATE)[0], int(problem.rules.tasks)
    # On a large instance a fault is slow to be found and mended, so penalties start higher.
    state.blocked_price = rules.typical_length * max(1, tasks / 300) ** 0.5
    if rules.timed or rules.driven:  # Breaking a rule can save a long wait, or a whole trip.
        state.blocked_price *= 10
    state.overload_price = state.overflow_price = 3 * state.blocked_price / rules.typical_demand
    state.rearranging = 0.7 * min(1, 300 / tasks) if rules.timed else 0.9
    state.banned, state.focused = -1, tasks
    return Scratch(
        state,
        opens=np.zeros(tasks + 1),
        loading=table(rules.roads * rules.driven, _LOADING),
        nodes=table(len(problem.first_arc), _NODE),
        queue=table(len(problem.arcs) + len(problem.sites) + tasks + 2, _QUEUED),
        paths=table(1 << min(int(rules.roads).bit_length() + 6, 16) * (rules.access != FREE), _PATH),
        drivers=table(rules.first_unload - tasks, _DRIVER),
        focus=np.arange(tasks, dtype=np.int64),
        listed=np.zeros(2 * tasks + 2, dtype=np.int64),
        notes=np.zeros(2 * tasks + 2, dtype=np.int64),
        users=np.zeros(tasks, dtype=np.int64),
        followers=np.zeros(TRIP_BITS, dtype=np.int64),
        kept=np.zeros(len(problem.sites), dtype=np.bool_),
    )


@inline
def trip_bit(trip: int) -> int:
    return 1 << (trip & (TRIP_BITS - 1))


@inline
def below(count: int) -> int:
    """A random whole number from 0 to `count - 1`. Compiled code has a generator for each thread."""
    return int(random.random() * count)


@inline
def chance(probability: float) -> bool:
    return random.random() < probability
