"""A plan's trips as lines of text: every one of them, or a line for each vehicle."""

from __future__ import annotations

from collections import Counter, defaultdict
from typing import TYPE_CHECKING, NamedTuple

from ..instances.display import figure
from .console import table, wrapped

if TYPE_CHECKING:
    from .. import Instance, Plan, Result


class _Trip(NamedTuple):
    """`work` has each road and the end it is met at. `finish` is known only under least time."""

    work: list[tuple[str, str]]
    full_load: bool
    tonnes: float
    site: str
    finish: float | None


def measured(instance: Instance, number: float) -> str:
    """Tonnes or a time on the way: to two decimals in real units, and otherwise in full."""
    return figure(round(number, 2) if instance.units else number)


def trip_lines(instance: Instance, plan: Plan, result: Result) -> list[str]:
    roads = {road.id: f"{road.name} ({road.id})" if road.name else road.id for road in instance.roads}
    sites = {site.node: site.name for site in instance.sites}
    lines = [] if plan.stops else ["", f"Depot {plan.depot}: there is nothing to clear."]
    for vehicle, trips in _trips(instance, plan, result).items():
        lines += ["", f"Vehicle {vehicle}, from depot {sites.get(plan.depot) or plan.depot}"]
        for number, trip in enumerate(trips, 1):
            course = ", ".join(f"{roads[road]} from {entry}" for road, entry in trip.work)
            when = "" if trip.finish is None else f" at time {measured(instance, trip.finish)}"
            unload = f"unload {measured(instance, trip.tonnes)} at {sites.get(trip.site) or trip.site}{when}"
            lines += wrapped(
                f"  trip {number}: ", f"{'load at' if trip.full_load else 'clear'} {course}; {unload}"
            )
    return lines + _priced_loads(plan)


def vehicle_table(instance: Instance, plan: Plan, result: Result) -> list[str]:
    """A header, and then a line for each vehicle. A column with nothing to say is left out."""
    rows = [
        {
            "vehicle": vehicle,
            "trips": len(trips),
            "roads": sum(len(trip.work) for trip in trips if not trip.full_load),
            "full loads": sum(trip.full_load for trip in trips),
            "debris": sum(trip.tonnes for trip in trips),
            "last unload": round(trips[-1].finish or 0, 2),
        }
        for vehicle, trips in _trips(instance, plan, result).items()
    ]
    header = [name for name in rows[0] if any(row[name] for row in rows)] if rows else []
    return table(
        [header, *([measured(instance, row[name]) for name in header] for row in rows)], ">" * len(header)
    )


def _trips(instance: Instance, plan: Plan, result: Result) -> dict[int, list[_Trip]]:
    """Each vehicle's trips in order. A trip ends with an unload."""
    from ..plans.plan import Clear, Load, Unload

    fleet, debris = instance.fleet, {road.id: road.debris for road in instance.roads}
    schedule = result.schedule if result.objective == "time" else None
    trips: dict[int, list[_Trip]] = defaultdict(list)
    pending: dict[int, list[Clear | Load]] = defaultdict(list)
    for at, stop in enumerate(plan.stops):
        if not isinstance(stop, Unload):
            pending[stop.vehicle].append(stop)
            continue
        stops = pending.pop(stop.vehicle)
        work, full_load = [(each.road, each.entry) for each in stops], isinstance(stops[0], Load)
        tonnes = fleet.capacity if full_load else sum(fleet.split(debris[road])[1] for road, _ in work)
        finish = schedule[at].finish if schedule else None
        trips[stop.vehicle].append(_Trip(work, full_load, tonnes, stop.site, finish))
    return dict(sorted(trips.items()))


def _priced_loads(plan: Plan) -> list[str]:
    by_site: dict[str, Counter[str]] = defaultdict(Counter)
    for row in plan.full_loads:
        by_site[row.site][row.road] += row.count
    lines = ["", "Full loads"] if by_site else []
    for site, loads in by_site.items():
        lines += wrapped(f"  to {site}: ", ", ".join(f"{n:,} from road {road}" for road, n in loads.items()))
    return lines
