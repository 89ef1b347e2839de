"""The tabu search's moves, each priced in constant time at intact distances.

A relocation, a swap and a tail exchange are one thing here: two runs of tasks, of which one may be empty,
trade places, and each takes its cheaper direction. A run is named by the stops on either side of it.
"""

from ...core.compiled import inline, inner
from ..evaluation.scoring import added_excess
from ..moves.insertion import work_price
from ..routes import NONE, Routes, recount, reverse, splice, turned
from ..search_data import Problem, Record, Table, fields

# What a trip has done when it gets to a stop, and the stop that it set out from.
# `turning` is what the legs between its tasks so far would gain in length if the trip were reversed.
PROGRESS = fields(count=int, load=float, work=float, turning=float, start=int)
Run = tuple[int, int]  # its first and last task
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
                if count > 0 and not problem.rules.symmetric:
                    here.turning = progress[stops[stop].previous].turning + _turning(problem, stops, stop)
                else:
                    here.turning = 0.0
                count, load = count + 1, load + problem.tasks[stop].demand
                work += problem.tasks[stop].service
            else:
                start, count, load, work = stop, 0, 0.0, 0.0
            stop = stops[stop].next


@inline
def _turning(problem: Problem, stops: Table, task: int) -> float:
    """What the leg to a task from the task before gains in length when both are turned and swapped."""
    start, goal = turned(problem.tasks, stops, task)[1], turned(problem.tasks, stops, stops[task].previous)[0]
    return float(problem.distance[start, goal] - stops[task].leg)


@inline
def _reversed_way(problem: Problem, stops: Table, progress: Table, run: Run, start: int, goal: int) -> float:
    """The legs to and from a reversed run, and what its own legs gain."""
    first, last = run
    enter, leave = turned(problem.tasks, stops, last)[0], turned(problem.tasks, stops, first)[1]
    within = progress[last].turning - progress[first].turning
    return float(problem.distance[start, enter] + within + problem.distance_to[goal, leave])


@inline
def reversal_change(problem: Problem, stops: Table, progress: Table, left: int, right: int) -> float:
    run = stops[left].next, stops[right].previous
    way = _reversed_way(problem, stops, progress, run, stops[left].leave, stops[right].enter)
    return float(way - stops[run[0]].leg - stops[right].leg)


@inline
def _refit(
    problem: Problem, stops: Table, progress: Table, left: int, right: int, other_left: int, other_right: int
) -> float:
    """The change in driving when the other run takes the place of a run."""
    start, goal = stops[left].leave, stops[right].enter
    old = stops[right].leg + (stops[stops[left].next].leg if stops[left].next != right else 0.0)
    if stops[other_left].next == other_right:
        is_emptied = left >= problem.rules.tasks and right >= problem.rules.tasks
        saved = problem.sites[goal].unloading if is_emptied else 0.0
        return float(problem.distance[start, goal] - old - saved)
    if stops[left].next == right and left >= problem.rules.tasks and right >= problem.rules.tasks:
        old -= problem.sites[goal].unloading  # A trip that stays empty is dropped.
    run = stops[other_left].next, stops[other_right].previous
    forward = problem.distance[start, stops[run[0]].enter] + problem.distance_to[goal, stops[run[1]].leave]
    return float(min(forward, _reversed_way(problem, stops, progress, run, start, goal)) - old)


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
    here = _refit(problem, stops, progress, left, right, other_left, other_right)
    there = _refit(problem, stops, progress, other_left, other_right, left, right)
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
def make_move(problem: Problem, routes: Routes, progress: Table, move: Record) -> None:
    stops, distance = routes.stops, problem.distance
    routes.trips[stops[move.right].trip].touched = True
    if move.other_left == NONE:
        reverse(distance, problem.tasks, stops, move.left, move.right)
    else:
        routes.trips[stops[move.other_right].trip].touched = True
        first, last = stops[move.left].next, stops[move.right].previous
        other_first, other_last = stops[move.other_left].next, stops[move.other_right].previous
        if first != move.right:
            splice(distance, stops, first, last, move.other_left)
        if other_first != move.other_right:
            splice(distance, stops, other_first, other_last, move.left)
        for left, right in ((move.left, move.right), (move.other_left, move.other_right)):
            if stops[left].next != right and reversal_change(problem, stops, progress, left, right) < 0:
                reverse(distance, problem.tasks, stops, left, right)
    recount(problem, routes)
