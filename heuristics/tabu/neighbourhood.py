"""Finding the best few moves that are not tabu."""

import math

import numpy as np

from ...core.bundle import Bundle
from ...core.compiled import inline, inner
from ...core.network import Ints
from ..routes import NONE, Routes, is_load
from ..scratch import TRIP_BITS, below
from ..search_data import Problem, Record, Table, fields, table
from .moves import MOVE, PROGRESS, measure, reversal_change, trade_price

_WINDOW = 20  # the tasks whose moves one iteration prices
_PARTNERS = 8  # the neighbours that each may be brought next to
_TRIP_ENDS = 4  # the random trips at whose ends it may be put

_COUNTERS = fields(
    iteration=int,
    centre=int,  # the task around which moves are sought
    aspiration=float,  # a move priced below this is allowed though it is tabu
)


class TabuMemory(Bundle):
    counters: Record
    tabu_until: Ints  # by task and trip: until when the task may not be moved into the trip
    site_tabu_until: Ints  # until when a site may not be opened or closed
    progress: Table
    candidates: Table  # the moves of one pair of tasks
    shortlist: Table  # the best moves, in order


def new_memory(problem: Problem, routes: Routes) -> TabuMemory:
    rules = problem.rules
    prices_are_exact = not rules.ordered and not rules.timed
    return TabuMemory(
        table(1, _COUNTERS)[0],
        np.zeros((rules.tasks, TRIP_BITS), dtype=np.int64),
        np.zeros(len(problem.sites), dtype=np.int64),
        table(len(routes.stops), PROGRESS),
        table(8 * _PARTNERS + 2 * _TRIP_ENDS + 3, MOVE),
        table(1 if prices_are_exact else 6, MOVE),
    )


@inner
def fill_shortlist(problem: Problem, routes: Routes, state: Record, memory: TabuMemory, spare: int) -> None:
    """Price the moves of the tasks around the centre. `spare` is the unload of an empty trip."""
    measure(problem, routes, memory.progress)
    for move in memory.shortlist:
        move.price = math.inf
    for task in problem.neighbours[memory.counters.centre, :_WINDOW]:
        for move in memory.candidates[: _list_moves(problem, routes, memory, task, spare)]:
            if move.other_left == NONE:
                move.price = reversal_change(problem, routes.stops, memory.progress, move.left, move.right)
            else:
                move.price = trade_price(problem, routes, state, memory.progress, move)
            if move.price < memory.shortlist[len(memory.shortlist) - 1].price:
                _consider(problem.rules, routes.stops, memory, move)


@inline
def _list(moves: Table, count: int, left: int, right: int, other_left: int, other_right: int) -> int:
    move = moves[count]
    move.left, move.right, move.other_left, move.other_right = left, right, other_left, other_right
    return count + 1


@inner
def _list_moves(problem: Problem, routes: Routes, memory: TabuMemory, task: int, spare: int) -> int:
    """List the moves that bring a task next to a neighbour or to the end of a trip, and count them."""
    rules, stops, moves, progress = problem.rules, routes.stops, memory.candidates, memory.progress
    left, right, unload = stops[task].previous, stops[task].next, rules.first_unload + stops[task].trip
    count = _list(moves, 0, left, right, NONE, NONE)
    count = _list(moves, count, left, right, stops[spare].previous, spare)
    if left < rules.tasks:
        count = _list(moves, count, left, unload, stops[spare].previous, spare)
    for other in problem.neighbours[task, 1 : _PARTNERS + 1]:
        before, after = stops[other].previous, stops[other].next
        other_unload, ahead = (
            rules.first_unload + stops[other].trip,
            progress[other].count - progress[task].count,
        )
        if is_load(rules, task) or is_load(rules, other):
            # A driven load shares its trip with nothing, so whole trips trade places.
            count = _list(moves, count, progress[task].start, unload, progress[other].start, other_unload)
            continue
        if other_unload != unload or abs(ahead) > 1:
            count = _list(moves, count, left, right, before, other)
            count = _list(moves, count, left, right, other, after)
            count = _list(moves, count, left, right, before, after)
        if other_unload != unload:
            count = _list(moves, count, task, unload, before, other_unload)
            count = _list(moves, count, task, unload, progress[other].start, after)
            if right < rules.tasks:
                count = _list(moves, count, left, stops[right].next, other, after)
                count = _list(moves, count, left, stops[right].next, before, after)
        elif ahead > 0:
            count = _list(moves, count, task, after, NONE, NONE)
            count = _list(moves, count, left, other, NONE, NONE)
    for _ in range(0 if is_load(rules, task) else _TRIP_ENDS):
        end = rules.first_unload + stops[below(rules.roads)].trip
        if end != unload:
            count = _list(moves, count, left, right, stops[end].previous, end)
            count = _list(moves, count, left, right, progress[end].start, stops[progress[end].start].next)
    return count


@inline
def _is_tabu(stops: Table, memory: TabuMemory, left: int, right: int, goal: int) -> bool:
    """Whether either end of a run may not be moved into the trip of the stop `goal`."""
    if stops[left].next == right:
        return False
    until = memory.tabu_until[:, stops[goal].trip % TRIP_BITS]
    return bool(max(until[stops[left].next], until[stops[right].previous]) > memory.counters.iteration)


@inner
def _consider(rules: Record, stops: Table, memory: TabuMemory, move: Record) -> None:
    if move.other_left == NONE:
        tabu, within_trip = _is_tabu(stops, memory, move.left, move.right, move.right), True
    else:
        tabu = _is_tabu(stops, memory, move.left, move.right, move.other_right)
        tabu |= _is_tabu(stops, memory, move.other_left, move.other_right, move.right)
        within_trip = stops[move.right].trip == stops[move.other_right].trip
    noise = 1e-9 * rules.typical_length
    if tabu and move.price > memory.counters.aspiration - noise:
        return
    # A trip has many orders of the same cost, among which the search would idle.
    if within_trip and abs(move.price) < noise:
        return
    shortlist, place = memory.shortlist, len(memory.shortlist) - 1
    if move.price < shortlist[place].price:
        while place > 0 and shortlist[place - 1].price > move.price:
            shortlist[place] = shortlist[place - 1]
            place -= 1
        shortlist[place] = move


@inner
def forbid_return(stops: Table, memory: TabuMemory, left: int, right: int, tenure: int) -> None:
    """Keep both ends of a run that is about to move out of their present trip for a while."""
    if left != NONE and stops[left].next != right:
        for task in (stops[left].next, stops[right].previous):
            memory.tabu_until[task, stops[right].trip % TRIP_BITS] = memory.counters.iteration + tenure
