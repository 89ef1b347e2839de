"""Results and verdicts, as lines of text for a person."""

from __future__ import annotations

import math
import textwrap
from collections import Counter, defaultdict
from typing import TYPE_CHECKING, NamedTuple

from ..instances.display import figure, percent
from ..instances.errors import counted
from .console import table

if TYPE_CHECKING:
    from .. import Instance, Plan, Result, Verdict
    from ..plans.plan import Clear, Load

_WIDTH, _HEIGHT = 80, 23  # of a terminal, less the line of its next prompt
_SITES_SHOWN, _VEHICLES_SHOWN, _LONGEST_NAME = 4, 6, 36


def heading(instance: Instance) -> str:
    tasks = sum(road.debris > 0 for road in instance.roads)
    fleet = f"{counted(instance.fleet.vehicles, 'vehicle')} of capacity {figure(instance.fleet.capacity)}"
    name = f"{instance.name} (synthetic)" if instance.synthetic else instance.name
    rules = f"{instance.access} access" + ", driven full loads" * (instance.full_loads == "driven")
    return f"{name}: {counted(tasks, 'road')} to clear, {fleet}, {rules}"


def result_summary(instance: Instance, result: Result, verbose: bool = False) -> list[str]:
    """All the trips if they fit on one screen, or if `verbose`. Otherwise a line for each vehicle."""
    top = [heading(instance), _status(instance, result)]
    if result.plan is None:
        return [*top, *_work(result)]
    trips = _trips(instance, result.plan, result)
    lines = [
        *top,
        *_parts(instance, result.breakdown or {}),
        *_sites(instance, result.received or {}),
        *_trip_lines(instance, result.plan, trips),
        *_full_loads(result.plan),
        *_work(result),
    ]
    if sum(math.ceil(len(line) / _WIDTH) or 1 for line in lines) <= _HEIGHT:
        return lines
    if verbose:
        return [*lines, "", top[1]]
    parts = [f"{name} {size}" for name, size in _part_rows(instance, result.breakdown or {})]
    priced = sum(row.count for row in result.plan.full_loads)
    return [
        *top,
        *_wrapped("  ", ", ".join(parts) if len(parts) > 1 else ""),
        *_sites(instance, result.received or {}, _SITES_SHOWN),
        *_fleet(trips),
        *([f"  and {counted(priced, 'full load')}, priced but on no vehicle's route"] if priced else []),
        "",
        "--verbose lists every trip, and `clearway map` writes the drivers' sheets.",
    ]


def bound_summary(instance: Instance, result: Result) -> list[str]:
    if result.status == "infeasible":
        return [heading(instance), _status(instance, result)]
    if result.lower_bound is None:
        return [heading(instance), f"No bound was found in {result.seconds:.1f} s."]
    bound = f"Lower bound on the {result.objective}: {figure(result.lower_bound)} ({result.seconds:.1f} s)"
    return [heading(instance), bound, *_work(result)]


def verdict_summary(instance: Instance, verdict: Verdict) -> list[str]:
    if not verdict.legal:
        violations = [f"  {violation}" for violation in verdict.violations]
        return [heading(instance), f"Illegal plan: {counted(len(violations), 'violation')}", *violations]
    value = f"Legal plan: {instance.objective} {figure(verdict.value)}"
    return [
        heading(instance),
        value,
        *_parts(instance, verdict.breakdown),
        *_sites(instance, verdict.received),
    ]


def _status(instance: Instance, result: Result) -> str:
    if result.status == "infeasible":
        return f"Infeasible: {result.reason}"
    bound = "" if result.lower_bound is None else f", lower bound {figure(result.lower_bound)}"
    if result.value is None:
        return f"Unknown: no plan was found in {result.seconds:.1f} s{bound}"
    gap = "" if result.gap is None else f", gap {percent(result.gap)}"
    proof = ", proven" if result.status == "optimal" else bound + gap
    unit = f" {instance.units.time}" if instance.units and result.objective == "time" else ""
    value = f"{result.objective} {figure(result.value)}{unit}"
    return f"{result.status.capitalize()}: {value}{proof} ({result.seconds:.1f} s)"


def _parts(instance: Instance, breakdown: dict[str, float]) -> list[str]:
    rows = _part_rows(instance, breakdown)
    return ["", instance.objective.capitalize(), *table(rows, "<>")] if rows else []


def _part_rows(instance: Instance, breakdown: dict[str, float]) -> list[tuple[str, str]]:
    names = {"routes": "last vehicle home"} if instance.objective == "time" else {}
    return [
        (names.get(part, part.replace("_", " ")), figure(size)) for part, size in breakdown.items() if size
    ]


def _sites(instance: Instance, received: dict[str, float], most: int | None = None) -> list[str]:
    room = {site.node: f"of {figure(site.capacity)}" for site in instance.sites if site.capacity is not None}
    names = {site.node: f"{site.name} ({site.node})" for site in instance.sites if site.name}
    order = list(received) if most is None else sorted(received, key=lambda node: -received[node])
    rows = [
        (
            names.get(node, node)[: most and _LONGEST_NAME],
            "receives",
            figure(received[node]),
            room.get(node, ""),
        )
        for node in order
    ]
    return ["", "Sites", *_first(table(rows, "<<><"), most, "site")] if rows else []


def _first(lines: list[str], most: int | None, noun: str) -> list[str]:
    if most is None or len(lines) <= most:
        return lines
    return [*lines[: most - 1], f"  and {counted(len(lines) - most + 1, f'more {noun}')}"]


class _Trip(NamedTuple):
    """`finish` is known only under least time."""

    work: list[Clear | Load]
    site: str
    tonnes: float
    finish: float | None


def _trips(instance: Instance, plan: Plan, result: Result) -> dict[int, list[_Trip]]:
    """Each vehicle's trips in order. A trip ends with an unload."""
    from ..plans.plan import Load, Unload

    fleet, debris = instance.fleet, {road.id: road.debris for road in instance.roads}
    schedule = result.schedule if result.objective == "time" else None
    trips: dict[int, list[_Trip]] = defaultdict(list)
    pending: dict[int, list[Clear | Load]] = defaultdict(list)
    for at, stop in enumerate(plan.stops):
        if not isinstance(stop, Unload):
            pending[stop.vehicle].append(stop)
            continue
        work = pending.pop(stop.vehicle)
        tonnes = sum(
            fleet.capacity if isinstance(each, Load) else fleet.split(debris[each.road])[1] for each in work
        )
        trips[stop.vehicle].append(_Trip(work, stop.site, tonnes, schedule[at].finish if schedule else None))
    return dict(sorted(trips.items()))


def _fleet(trips: dict[int, list[_Trip]]) -> list[str]:
    from ..plans.plan import Load

    rows = [["vehicle", "trips", "roads", "full loads", "debris", "last unload"]]
    for vehicle, own in trips.items():
        stops = [stop for trip in own for stop in trip.work]
        loads, tonnes, finish = (
            sum(isinstance(stop, Load) for stop in stops),
            sum(t.tonnes for t in own),
            own[-1].finish,
        )
        numbers = (
            vehicle,
            len(own),
            len(stops) - loads,
            loads,
            round(tonnes, 2),
            finish and round(finish, 2),
        )
        rows.append([figure(number) for number in numbers])
    columns = [column for column in zip(*rows, strict=True) if set(column[1:]) - {"0", "-"}]
    header, *lines = table(list(zip(*columns, strict=True)), ">" * len(columns)) if trips else [""]
    return ["", header, *_first(lines, _VEHICLES_SHOWN, "vehicle")]


def _trip_lines(instance: Instance, plan: Plan, trips: dict[int, list[_Trip]]) -> list[str]:
    from ..plans.plan import Load

    roads = {road.id: f"{road.name} ({road.id})" if road.name else road.id for road in instance.roads}
    sites = {site.node: site.name for site in instance.sites}
    lines = [] if trips else ["", f"Depot {plan.depot}: there is nothing to clear."]
    for vehicle, own in trips.items():
        lines += ["", f"Vehicle {vehicle}, from depot {sites.get(plan.depot) or plan.depot}"]
        for number, trip in enumerate(own, 1):
            verb = "load at" if isinstance(trip.work[0], Load) else "clear"
            course = ", ".join(f"{roads[each.road]} from {each.entry}" for each in trip.work)
            when = "" if trip.finish is None else f" at time {figure(trip.finish)}"
            unload = f"unload {figure(trip.tonnes)} at {sites.get(trip.site) or trip.site}{when}"
            lines += _wrapped(f"  trip {number}: ", f"{verb} {course}; {unload}")
    return lines


def _full_loads(plan: Plan) -> list[str]:
    by_site: dict[str, Counter[str]] = defaultdict(Counter)
    for row in plan.full_loads:
        by_site[row.site][row.road] += row.count
    lines = ["", "Full loads"] if by_site else []
    for site, loads in by_site.items():
        lines += _wrapped(f"  to {site}: ", ", ".join(f"{n:,} from road {road}" for road, n in loads.items()))
    return lines


def _work(result: Result) -> list[str]:
    work, bound = result.statistics, result.lower_bound
    lines = []
    if work.start_value is not None:
        excess = f", {percent(max(work.start_value / bound - 1, 0))} above the final bound" if bound else ""
        lines.append(f"The tabu start was {figure(work.start_value)}{excess}.")
    makers = {"plan": result.plan and work.plan_method, "bound": bound is not None and work.bound_method}
    counts = {"cut": work.cuts, "round": work.rounds, "node": work.nodes, "iteration": work.iterations}
    facts = [f"{what} by {method}" for what, method in makers.items() if method]
    facts += [counted(number, noun) for noun, number in counts.items() if number]
    lines += [f"Work: {', '.join(facts)}."] if facts else []
    return ["", *lines] if lines else []


def _wrapped(label: str, text: str) -> list[str]:
    indent = " " * len(label)
    return textwrap.wrap(
        text,
        _WIDTH,
        initial_indent=label,
        subsequent_indent=indent,
        break_long_words=False,
        break_on_hyphens=False,
    )
