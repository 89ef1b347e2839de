"""One search's working memory, since compiled code allocates none."""

import random
from typing import NamedTuple

import numpy as np

from clearway.heuristics.problem import Problem, Record, Table, fields, table
from clearway.instances.compiled import inline
from clearway.instances.network import Bools, Floats, Ints

_STATE = fields(
    # The penalties for a tonne too many in a trip or at a site, and for a leg that is not legal.
    overload_price=float,
    overflow_price=float,
    blocked_price=float,
    rearranging=float,  # how often a fleet's trips are put in order before they are replayed
    blink=float,  # how often the cheapest choice is passed over
    horizon=float,  # under the time objective, the finish that vehicles should keep to
    banned=np.int64,  # a site that is being closed
    listed=np.int64,  # how much of `Scratch.listed` is filled
    search=np.int64,  # the number of the latest search for a way
    walls=np.int64,  # the trips whose blocked roads were in the way, as bits
)
# `back` is the next node on the way to the search's root, over `road`. `latest` is when that way opens.
_NODE = fields(search=np.int64, driven=float, latest=float, back=np.uint32, road=np.uint32)
_QUEUED = fields(key=float, node=np.int64)
# `at` is a vehicle's latest stop. `key` ranks its next one, and is a lower bound unless `known`.
_DRIVER = fields(at=np.int64, clock=float, key=float, arrival=float, known=bool)


class Scratch(NamedTuple):
    state: Record
    opens: Floats  # when each task's road opens, and last a 0 for all other roads
    nodes: Table
    queue: Table
    drivers: Table
    listed: Ints  # the removed tasks in mid-move, and the stalled trips while trips are put in order
    waits_for: Ints  # by trip: the trips that it is stalled behind, as bits
    kept: Bools  # by site: whether it stays open while all debris is sent anew


def new_scratch(problem: Problem) -> Scratch:
    rules, state = problem.rules, table(1, _STATE)[0]
    state.overload_price = state.overflow_price = 3 * rules.typical_length / rules.typical_demand
    state.blocked_price, state.banned = rules.typical_length, -1
    state.rearranging = 0.5 if rules.timed else 0.9
    return Scratch(
        state,
        np.zeros(rules.tasks + 1),
        table(len(problem.first_arc), _NODE),
        table(len(problem.arcs) + 2, _QUEUED),
        table(rules.first_unload - rules.tasks, _DRIVER),
        np.zeros(2 * rules.tasks + 2, dtype=np.int64),
        np.zeros(2 * rules.tasks + 2, dtype=np.int64),
        np.zeros(len(problem.sites), dtype=np.bool_),
    )


@inline
def below(count: int) -> int:
    """A random whole number from 0 to `count - 1`. Compiled code has a generator for each thread."""
    return int(random.random() * count)


@inline
def chance(probability: float) -> bool:
    return random.random() < probability
