"""Finding an order for the trips of an answer that was solved without the rows that state one."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..core.network import Floats
from .graph import APPROACH, HAUL, Graph
from .solutions import Answer, Trip, answer_of_stops

_MOST_STATES = 300  # A failure only brings in the order's rows, so the search need not be complete.


class _Vehicle(NamedTuple):
    """Where it is, its last job, and its stops to come: nodes, and `~h` for an unload at site h."""

    place: int
    job: int = -1
    stops: tuple[int, ...] = ()


class _State(NamedTuple):
    vehicles: tuple[_Vehicle, ...]
    waiting: frozenset[Trip]
    stops: tuple[tuple[int, int], ...]
    done: frozenset[int]
    distance: Floats


def sequenced(g: Graph, answer: Answer, *, any_delay: bool = False) -> Answer | None:
    """The answer's trips in a legal order in which no drive has more than its delay, if one is found.

    The trips may change vehicles, and one that ends where it began may be turned round.
    """
    depot, trips = int(answer.depot.argmax()), answer.trips()
    if sum(len(trip.nodes) for trip in trips) != g.size:
        return None
    allowed = (
        np.full_like(answer.delay, np.finfo(float).max) if any_delay else answer.delay * (1 + 1e-7) + 1e-7
    )
    # The answer's own number of vehicles goes first, since a user's rows may count them.
    used = int(answer.x_start.sum())
    for fleet in dict.fromkeys([used, used if g.network.vehicle_cost else g.vehicles]):
        distance = g.bypass if g.drives else g.distance
        first = _State((_Vehicle(depot),) * fleet, frozenset(trips), (), frozenset(), distance)
        if (stops := _search(g, first, allowed)) is not None:
            ordered = answer_of_stops(g, depot, stops)
            return ordered._replace(y=answer.y, full_loads=answer.full_loads, delay=answer.delay)
    return None


def _search(g: Graph, first: _State, allowed: Floats) -> list[tuple[int, int]] | None:
    """Depth first, over which trip an idle vehicle takes next."""
    stack: list[Iterator[_State]] = [iter([first])]
    seen: set[object] = set()
    while stack and len(seen) < _MOST_STATES:
        if (state := next(stack[-1], None)) is None:
            stack.pop()
        elif not state.waiting and not any(vehicle.stops for vehicle in state.vehicles):
            return list(state.stops)
        elif (
            key := (state.waiting, *sorted((each.place, each.stops) for each in state.vehicles))
        ) not in seen:
            seen.add(key)
            stack.append(_successors(g, state, allowed))
    return None


def _successors(g: Graph, state: _State, allowed: Floats) -> Iterator[_State]:
    # At each site, a vehicle that has not yet worked goes first.
    by_work = sorted(enumerate(state.vehicles), key=lambda each: -each[1].job)
    idle = {vehicle.place: at for at, vehicle in by_work if not vehicle.stops}
    # Trips that come back go first, so that a vehicle leaves no work behind, and of those the loads.
    for trip in sorted(state.waiting, key=lambda trip: (trip.origin != trip.site, -trip.nodes[0])):
        if (at := idle.get(trip.origin)) is None:
            continue
        turns = trip.origin == trip.site and g.network.symmetric and trip.nodes[0] // 2 in g.roads
        for nodes in [trip.nodes] + [tuple(node ^ 1 for node in reversed(trip.nodes))] * turns:
            vehicles = list(state.vehicles)
            vehicles[at] = vehicles[at]._replace(stops=(*nodes, ~trip.site))
            begun = state._replace(vehicles=tuple(vehicles), waiting=state.waiting - {trip})
            if len((moved := _advanced(g, begun, allowed)).stops) > len(state.stops):
                yield moved


def _advanced(g: Graph, state: _State, allowed: Floats) -> _State:
    """The state once every vehicle has gone as far as it can. No stop ever hinders another."""
    vehicles, stops, done, distance = list(state.vehicles), list(state.stops), set(state.done), state.distance
    before = -1
    while before < len(stops):
        before = len(stops)
        for at, (place, job, (*coming,)) in enumerate(vehicles):
            if not coming:
                continue
            stop = coming[0]
            if stop < 0:
                hindered = g.network.access == "detour"
                if hindered and g.delays(distance)[place, ~stop] > allowed[HAUL, job]:
                    continue
                place = ~stop
            else:
                job = stop // 2
                if g.delays(distance)[place, g.entry[stop]] > allowed[APPROACH, job]:
                    continue
                if job in g.loads:  # A road's loads are alike, and take their numbers in turn.
                    job = min(set(g.loads_of(g.road_of[job])) - done)
                    stop = 2 * job + stop % 2
                elif not done.issuperset(g.loads_of(job)):
                    continue
                place, distance = int(g.exit[stop]), g.with_road(distance, job)
                done.add(job)
            stops.append((at, stop))
            vehicles[at] = _Vehicle(place, job, tuple(coming[1:]))
    return _State(tuple(vehicles), state.waiting, tuple(stops), frozenset(done), distance)
