"""The part of a plan that is done if the trucks start no new trip after a given time."""

from collections import defaultdict
from dataclasses import dataclass

from ..instances.problem import Instance
from ..instances.surveys.next_day import Work
from .plan import Clear, Load, Plan, Unload
from .verdict import Verdict, Visit

# A vehicle's stops up to an unload, each as it is driven.
Trip = list[tuple[Clear | Load | Unload, Visit]]


@dataclass(frozen=True)
class Cutoff:
    """`made` of the plan's `trips` give this `work`, and the last is unloaded at `end`.

    `awaited` of them start after the time, but bring full loads that a trip under way waits for. `in_the_way`
    are the roads that stay blocked, although the plan has a trip under way drive over them.
    """

    work: Work
    trips: int
    made: int
    awaited: int
    end: float
    in_the_way: list[str]


def cut_off(instance: Instance, plan: Plan, verdict: Verdict, until: float) -> Cutoff:
    """Of a legal plan. Priced full loads have no time, so they go with the trip that clears their road."""
    trips = _trips(plan, verdict)
    begun = {at for at, trip in enumerate(trips) if trip[0][1].depart < until or trip[-1][1].finish <= until}
    made = [trips[at] for at in sorted(_with_awaited(trips, begun))]
    work = _work(instance, plan, made)
    return Cutoff(
        work,
        len(trips),
        len(made),
        len(made) - len(begun),
        max((trip[-1][1].finish for trip in made), default=0.0),
        _in_the_way(instance, made, work),
    )


def _trips(plan: Plan, verdict: Verdict) -> list[Trip]:
    under_way: dict[int, Trip] = defaultdict(list)
    trips = []
    for stop, visit in zip(plan.stops, verdict.visits, strict=True):
        under_way[stop.vehicle].append((stop, visit))
        if isinstance(stop, Unload):
            trips.append(under_way.pop(stop.vehicle))
    return trips


def _with_awaited(trips: list[Trip], begun: set[int]) -> set[int]:
    """A road cannot be cleared before its full loads are gone, nor a trip made before its vehicle's last."""
    loads: dict[str, list[int]] = defaultdict(list)
    latest: dict[int, list[int]] = {}
    needs = []
    for at, trip in enumerate(trips):
        first = trip[0][0]
        needs.append(latest.get(first.vehicle, []))
        latest[first.vehicle] = [at]
        if isinstance(first, Load):
            loads[first.road].append(at)
    made, pending = set[int](), list(begun)
    while pending:
        if (at := pending.pop()) not in made:
            made.add(at)
            pending += needs[at]
            pending += [load for stop, _ in trips[at] if isinstance(stop, Clear) for load in loads[stop.road]]
    return made


def _work(instance: Instance, plan: Plan, trips: list[Trip]) -> Work:
    debris, fleet = {road.id: road.debris for road in instance.roads}, instance.fleet
    work = Work(depot=plan.depot if trips else None)
    for trip in trips:
        aboard = 0.0
        for stop, _ in trip:
            if isinstance(stop, Unload):
                work.received[stop.site] += aboard
                continue
            taken = fleet.capacity if isinstance(stop, Load) else fleet.split(debris[stop.road])[1]
            work.taken[stop.road] += taken
            aboard += taken
            if isinstance(stop, Clear):
                work.left[stop.road] = 0
    for row in plan.full_loads:
        if row.road in work.left:
            work.taken[row.road] += row.count * fleet.capacity
            work.received[row.site] += row.count * fleet.capacity
    return work


def _in_the_way(instance: Instance, trips: list[Trip], work: Work) -> list[str]:
    if instance.access == "free":
        return []
    blocked = {road.id for road in instance.roads if road.is_blocked} - work.left.keys()
    legs = (
        visit
        for trip in trips
        for stop, visit in trip
        if instance.access == "detour" or not isinstance(stop, Unload)
    )
    return list(dict.fromkeys(road for visit in legs for road in visit.via if road in blocked))
