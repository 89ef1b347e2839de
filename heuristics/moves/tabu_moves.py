"""The tabu search's moves, each priced in constant time at intact distances.

A relocation, a swap and a tail exchange are one thing here: two runs of tasks, of which one may be empty,
trade places, and each takes its cheaper direction. A run is named by the stops on either side of it.
"""

from ...core.compiled import inline, inner
from ...core.network import Floats
from ..evaluation.scoring import added_excess
from ..routes import NONE, Routes, recount, reverse, splice
from ..search_data import Problem, Record, Table, fields
from .insertion import work_price

# What a trip has done when it gets to a stop, and the stop that it set out from.
PROGRESS = fields(count=int, load=float, work=float, start=int)
# A reversal has no second run.
MOVE = fields(price=float, left=int, right=int, other_left=int, other_right=int)


@inner
def measure(problem: Problem, routes: Routes, progress: Table) -> None:
    stops = routes.stops
    for home in range(problem.rules.tasks, problem.rules.first_unload):
        start, stop = home, stops[home].next
        count, load, work = 0, 0.0, 0.0
        while stop != home:
            work += stops[stop].leg
            here = progress[stop]
            here.count, here.load, here.work, here.start = count, load, work, start
            if stop < problem.rules.tasks:
                count, load = count + 1, load + problem.tasks[stop].demand
                work += problem.tasks[stop].service
            else:
                start, count, load, work = stop, 0, 0.0, 0.0
            stop = stops[stop].next


@inline
def reversal_change(distance: Floats, stops: Table, left: int, right: int) -> float:
    first, last = stops[stops[left].next], stops[stops[right].previous]
    turned = distance[stops[left].leave, last.leave] + distance[first.enter, stops[right].enter]
    return float(turned - first.leg - stops[right].leg)


@inline
def _refit(distance: Floats, stops: Table, left: int, right: int, other_left: int, other_right: int) -> float:
    """The change in the legs at both ends of a run when the other run takes its place."""
    start, goal = stops[left].leave, stops[right].enter
    old = stops[right].leg + (stops[stops[left].next].leg if stops[left].next != right else 0.0)
    if stops[other_left].next == other_right:
        return float(distance[start, goal] - old)
    enter, leave = stops[stops[other_left].next].enter, stops[stops[other_right].previous].leave
    return float(
        min(distance[start, enter] + distance[goal, leave], distance[start, leave] + distance[goal, enter])
        - old
    )


@inline
def _work_within(stops: Table, progress: Table, left: int, right: int) -> float:
    first = stops[left].next
    return progress[right].work - stops[right].leg - progress[first].work if first != right else 0.0


@inline
def trade_penalty(
    problem: Problem, routes: Routes, state: Record, trip: int, other: int, shift: float
) -> float:
    """The change in penalties when `shift` tonnes go from the trip `other` to `trip`."""
    rules, trips = problem.rules, routes.trips
    overload = added_excess(rules, trips[trip].load, shift, rules.load_limit)
    overload += added_excess(rules, trips[other].load, -shift, rules.load_limit)
    overflow = 0.0
    if rules.capped:
        site, other_site = (
            routes.stops[rules.first_unload + trip].enter,
            routes.stops[rules.first_unload + other].enter,
        )
        if site != other_site:
            overflow = added_excess(rules, routes.usage[site].load, shift, problem.sites[site].limit)
            overflow += added_excess(
                rules, routes.usage[other_site].load, -shift, problem.sites[other_site].limit
            )
    return float(overload * state.overload_price + overflow * state.overflow_price)


@inline
def trade_price(problem: Problem, routes: Routes, state: Record, progress: Table, move: Record) -> float:
    """The change in score from trading two runs, which must not overlap."""
    stops, left, right, other_left, other_right = (
        routes.stops,
        move.left,
        move.right,
        move.other_left,
        move.other_right,
    )
    here = _refit(problem.distance, stops, left, right, other_left, other_right)
    there = _refit(problem.distance, stops, other_left, other_right, left, right)
    trip, other, price = stops[right].trip, stops[other_right].trip, here + there
    vehicle, other_vehicle = routes.trips[trip].vehicle, routes.trips[other].vehicle
    if problem.rules.timed and vehicle != other_vehicle:
        shift = _work_within(stops, progress, other_left, other_right) - _work_within(
            stops, progress, left, right
        )
        price = work_price(problem.rules, routes.vehicles, state, vehicle, here + shift)
        price += work_price(problem.rules, routes.vehicles, state, other_vehicle, there - shift)
    if trip != other:
        shift = progress[other_right].load - progress[stops[other_left].next].load
        shift -= progress[right].load - progress[stops[left].next].load
        price += trade_penalty(problem, routes, state, trip, other, shift)
    return price


@inner
def make_move(problem: Problem, routes: Routes, move: Record) -> None:
    stops, distance = routes.stops, problem.distance
    routes.trips[stops[move.right].trip].touched = True
    if move.other_left == NONE:
        reverse(distance, stops, move.left, move.right)
    else:
        routes.trips[stops[move.other_right].trip].touched = True
        first, last = stops[move.left].next, stops[move.right].previous
        other_first, other_last = stops[move.other_left].next, stops[move.other_right].previous
        if first != move.right:
            splice(distance, stops, first, last, move.other_left)
        if other_first != move.other_right:
            splice(distance, stops, other_first, other_last, move.left)
        for left, right in ((move.left, move.right), (move.other_left, move.other_right)):
            if stops[left].next != right and reversal_change(distance, stops, left, right) < 0:
                reverse(distance, stops, left, right)
    recount(problem, routes)
