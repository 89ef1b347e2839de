"""A plan under search, and the edits that all moves are made of.

Each vehicle's stops form a ring: home, tasks, an unload, tasks, an unload, and home again. Stops are
numbered: first the tasks, then one home for each vehicle, then one unload for each trip. Site `h` is node
`h`.
"""

import numpy as np

from ..core.bundle import Bundle
from ..core.compiled import inline, inner, lean_kernel
from ..core.network import Floats, Ints
from .search_data import Problem, Record, Table, fields, table

NONE = -1

# `leg` is the intact distance from the stop before, and `rank` the place in the whole fleet's order.
_STOP = fields(
    next=np.uint32,
    previous=np.uint32,
    enter=np.uint32,
    leave=np.uint32,
    trip=np.int32,
    rank=np.float32,
    leg=float,
)
# `touched` says that the move at hand has changed a trip, and `hindered` that it last had to go round.
_TRIP = fields(load=float, count=np.int32, vehicle=np.int32, in_use=bool, touched=bool, hindered=bool)
# `work` is at intact distances, and `delay` is what detours and waiting add to it.
_VEHICLE = fields(work=float, delay=float)
# `uses` counts trips, full loads, and being the depot. A site is open while it has any.
_USAGE = fields(load=float, uses=np.int64)
_TOTALS = fields(
    depot=np.int64,
    trips=np.int64,  # no trip from this number on is in use
    vacant=np.int64,  # all trips below this number are
    open_sites=np.int64,
    hauling=float,  # the cost of the full loads
    value=float,
    guide=float,  # what the search minimises, penalties aside
    overload=float,  # of trips
    overflow=float,  # of sites
    blocked=np.int64,  # legs that are not legal
    blocked_stop=np.int64,  # the stop at the end of one of those
)


class Routes(Bundle):
    """`hauled` counts the full loads by task and site. It has no rows if there are none."""

    totals: Record
    stops: Table
    trips: Table
    vehicles: Table
    usage: Table
    hauled: Ints


def new_routes(problem: Problem) -> Routes:
    """Routes with no trips, and an infinite value."""
    tasks, first_unload, sites = problem.rules.tasks, problem.rules.first_unload, len(problem.sites)
    most_trips = 2 * tasks + 2  # In mid-move there are empty ones.
    routes = Routes(
        table(1, _TOTALS)[0],
        table(first_unload + most_trips, _STOP),
        table(most_trips, _TRIP),
        table(first_unload - tasks, _VEHICLE),
        table(sites, _USAGE),
        np.zeros((tasks * problem.tasks["full_loads"].any(), sites), dtype=np.int64),
    )
    routes.totals.value = routes.totals.guide = np.inf
    stops, homes = routes.stops, np.arange(tasks, first_unload)
    stops["enter"][:tasks], stops["leave"][:tasks] = problem.tasks["source"], problem.tasks["target"]
    stops["trip"][:first_unload], stops["trip"][first_unload:] = NONE, np.arange(most_trips)
    stops["next"][homes] = stops["previous"][homes] = homes
    return routes


@lean_kernel
def copy_routes(source: Routes, target: Routes) -> None:
    trips = max(source.totals.trips, target.totals.trips)
    for stop in range(len(source.stops) - len(source.trips) + trips):
        target.stops[stop] = source.stops[stop]
    for trip in range(trips):
        target.trips[trip] = source.trips[trip]
    for vehicle in range(len(source.vehicles)):
        target.vehicles[vehicle] = source.vehicles[vehicle]
    for site in range(len(source.usage)):
        target.usage[site] = source.usage[site]
    for task in range(len(source.hauled)):
        for site in range(len(source.usage)):
            target.hauled[task, site] = source.hauled[task, site]
    old, new = source.totals, target.totals
    new.depot, new.trips, new.open_sites, new.hauling = old.depot, old.trips, old.open_sites, old.hauling
    new.value, new.guide, new.blocked_stop, new.vacant = old.value, old.guide, old.blocked_stop, old.vacant
    new.overload, new.overflow, new.blocked = old.overload, old.overflow, old.blocked


@inline
def link(distance: Floats, stops: Table, first: int, second: int) -> float:
    """Make one stop follow another, and return the leg between them."""
    stops[first].next, stops[second].previous = second, first
    leg: float = distance[stops[first].leave, stops[second].enter]
    stops[second].leg = leg
    return leg


@inline
def flip(tasks: Table, stops: Table, task: int) -> None:
    stops[task].enter ^= tasks[task].turn
    stops[task].leave ^= tasks[task].turn


@inline
def turned(tasks: Table, stops: Table, task: int) -> tuple[int, int]:
    """Where a task would be entered and left if it were turned."""
    return stops[task].enter ^ tasks[task].turn, stops[task].leave ^ tasks[task].turn


@inline
def is_load(rules: Record, stop: int) -> bool:
    return bool(rules.roads <= stop < rules.tasks)


@inner
def reverse(distance: Floats, tasks: Table, stops: Table, left: int, right: int) -> None:
    """Drive the stops between `left` and `right` in the opposite order, with each task turned."""
    behind, stop = left, stops[right].previous
    while stop != left:
        following = stops[stop].previous
        if stop < len(tasks):
            flip(tasks, stops, stop)
        link(distance, stops, behind, stop)
        behind, stop = stop, following
    link(distance, stops, behind, right)


@inner
def splice(distance: Floats, stops: Table, first: int, last: int, left: int) -> None:
    """Move the stops from `first` to `last` to just after `left`."""
    link(distance, stops, stops[first].previous, stops[last].next)
    link(distance, stops, last, stops[left].next)
    link(distance, stops, left, first)


@inner
def trip_start(rules: Record, stops: Table, stop: int) -> int:
    """The home or unload that the trip of `stop` sets out from."""
    stop = stops[stop].previous
    while stop < rules.tasks:
        stop = stops[stop].previous
    return int(stop)


@inline
def use_site(totals: Record, usage: Table, site: int, uses: int, load: float) -> None:
    totals.open_sites -= usage[site].uses > 0
    usage[site].uses += uses
    usage[site].load = usage[site].load + load if usage[site].uses > 0 else 0.0
    totals.open_sites += usage[site].uses > 0


@inner
def detach(problem: Problem, routes: Routes, task: int) -> None:
    stops, demand = routes.stops, problem.tasks[task].demand
    trip, right = routes.trips[stops[task].trip], stops[task].next
    saved = stops[task].leg + problem.tasks[task].service + stops[right].leg
    routes.vehicles[trip.vehicle].work += link(problem.distance, stops, stops[task].previous, right) - saved
    routes.usage[stops[problem.rules.first_unload + stops[task].trip].enter].load -= demand
    trip.load -= demand
    trip.count -= 1
    trip.touched = True
    stops[task].trip = NONE


@inner
def attach(problem: Problem, routes: Routes, task: int, right: int) -> None:
    """Put a detached task just before the stop `right`, in the direction that it has."""
    stops, demand = routes.stops, problem.tasks[task].demand
    stops[task].trip = stops[right].trip
    trip, left = routes.trips[stops[task].trip], stops[right].previous
    added = problem.tasks[task].service - stops[right].leg
    added += link(problem.distance, stops, left, task) + link(problem.distance, stops, task, right)
    routes.vehicles[trip.vehicle].work += added
    routes.usage[stops[problem.rules.first_unload + stops[task].trip].enter].load += demand
    trip.load += demand
    trip.count += 1
    trip.touched = True


@inline
def vehicle_at(rules: Record, routes: Routes, stop: int) -> int:
    trip = routes.stops[stop].trip
    return int(stop - rules.tasks if trip == NONE else routes.trips[trip].vehicle)


@inner
def add_trip(problem: Problem, routes: Routes, left: int, site: int) -> int:
    """Put an unload at `site` just after the stop `left`, and return it. If `left` is a task, recount."""
    stops, number = routes.stops, routes.totals.vacant
    while routes.trips[number].in_use:
        number += 1
    routes.totals.trips, routes.totals.vacant = max(routes.totals.trips, number + 1), number + 1
    trip, unload, right = routes.trips[number], problem.rules.first_unload + number, stops[left].next
    trip.load, trip.count, trip.in_use, trip.touched = 0.0, 0, True, True
    trip.vehicle = vehicle_at(problem.rules, routes, left)
    stops[unload].enter = stops[unload].leave = site
    added = problem.sites[site].unloading - stops[right].leg + link(problem.distance, stops, left, unload)
    routes.vehicles[trip.vehicle].work += added + link(problem.distance, stops, unload, right)
    use_site(routes.totals, routes.usage, site, 1, 0.0)
    return int(unload)


@inline
def release_trip(routes: Routes, number: int) -> None:
    routes.trips[number].in_use, routes.trips[number].load = False, 0.0
    routes.totals.vacant = min(routes.totals.vacant, number)


@inline
def set_site(problem: Problem, routes: Routes, unload: int, site: int) -> None:
    """Move an unload, whose trip's load is on the books of no site."""
    stops, trip = routes.stops, routes.trips[routes.stops[unload].trip]
    left, right = stops[unload].previous, stops[unload].next
    change = problem.sites[site].unloading - problem.sites[stops[unload].enter].unloading
    change -= stops[unload].leg + stops[right].leg
    stops[unload].enter = stops[unload].leave = site
    change += link(problem.distance, stops, left, unload) + link(problem.distance, stops, unload, right)
    routes.vehicles[trip.vehicle].work += change
    use_site(routes.totals, routes.usage, site, 1, trip.load)


@inner
def drop_empty_trips(problem: Problem, routes: Routes) -> None:
    stops, totals = routes.stops, routes.totals
    for number in range(totals.trips):
        trip, unload = routes.trips[number], stops[problem.rules.first_unload + number]
        if trip.in_use and trip.count == 0:
            saved = unload.leg + problem.sites[unload.enter].unloading + stops[unload.next].leg
            routes.vehicles[trip.vehicle].work += (
                link(problem.distance, stops, unload.previous, unload.next) - saved
            )
            use_site(totals, routes.usage, unload.enter, -1, 0.0)
            release_trip(routes, number)
    while totals.trips > 0 and not routes.trips[totals.trips - 1].in_use:
        totals.trips -= 1


@inner
def recount(problem: Problem, routes: Routes) -> None:
    """Work out all loads and sums afresh from the rings and the full loads. This also sheds round-off."""
    totals = routes.totals
    totals.open_sites, totals.hauling = 0, 0.0
    for site in range(len(routes.usage)):
        routes.usage[site].uses, routes.usage[site].load = 0, 0.0
    use_site(totals, routes.usage, totals.depot, 1, 0.0)
    for task in range(len(routes.hauled)):
        for site in range(len(routes.usage)):
            loads = routes.hauled[task, site]
            if loads > 0:
                use_site(totals, routes.usage, site, loads, loads * problem.rules.capacity)
                totals.hauling += loads * problem.haul[task, site]
    for vehicle in range(len(routes.vehicles)):
        _recount_vehicle(problem, routes, vehicle)
    drop_empty_trips(problem, routes)


@inner
def _recount_vehicle(problem: Problem, routes: Routes, vehicle: int) -> None:
    stops, rules = routes.stops, problem.rules
    home = rules.tasks + vehicle
    stops[home].enter = stops[home].leave = routes.totals.depot
    stop = stops[home].previous
    work = link(problem.distance, stops, stop, home)
    while stop != home:
        unload, trip = stops[stop], routes.trips[stops[stop].trip]
        trip.load, trip.count, trip.vehicle = 0.0, 0, vehicle
        work += link(problem.distance, stops, unload.previous, stop) + problem.sites[unload.enter].unloading
        stop = unload.previous
        while stop < rules.tasks:
            stops[stop].trip = unload.trip
            trip.load += problem.tasks[stop].demand
            trip.count += 1
            work += problem.tasks[stop].service + link(problem.distance, stops, stops[stop].previous, stop)
            stop = stops[stop].previous
        use_site(routes.totals, routes.usage, unload.enter, 1, trip.load)
    routes.vehicles[vehicle].work = work
