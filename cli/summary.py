"""Results and verdicts, as lines of text for a person."""

from __future__ import annotations

import textwrap
from collections import Counter, defaultdict
from typing import TYPE_CHECKING

from ..instances.errors import counted
from .console import figure, percent, table

if TYPE_CHECKING:
    from .. import Instance, Plan, Result, Verdict

_WIDTH = 100
_LINES_ON_A_SCREEN = 40


def heading(instance: Instance) -> str:
    tasks = sum(road.debris > 0 for road in instance.roads)
    fleet = f"{counted(instance.fleet.vehicles, 'vehicle')} of capacity {figure(instance.fleet.capacity)}"
    synthetic = " (synthetic)" if instance.synthetic else ""
    return f"{instance.name}{synthetic}: {counted(tasks, 'road')} to clear, {fleet}, {instance.access} access"


def result_summary(instance: Instance, result: Result) -> list[str]:
    status = _status(result)
    lines = [heading(instance), status]
    if result.plan is not None:
        lines += _parts(instance, result.breakdown or {})
        lines += _sites(instance, result.received or {})
        lines += _trips(instance, result.plan, result)
        lines += _full_loads(result.plan)
    lines += _work(result)
    return [*lines, "", status] if len(lines) > _LINES_ON_A_SCREEN else lines


def bound_summary(instance: Instance, result: Result) -> list[str]:
    if result.status == "infeasible":
        return [heading(instance), _status(result)]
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


def _status(result: Result) -> str:
    if result.status == "infeasible":
        return f"Infeasible: {result.reason}"
    bound = "" if result.lower_bound is None else f", lower bound {figure(result.lower_bound)}"
    if result.value is None:
        return f"Unknown: no plan was found in {result.seconds:.1f} s{bound}"
    gap = "" if result.gap is None else f", gap {percent(result.gap)}"
    proof = ", proven" if result.status == "optimal" else bound + gap
    value = f"{result.objective} {figure(result.value)}"
    return f"{result.status.capitalize()}: {value}{proof} ({result.seconds:.1f} s)"


def _parts(instance: Instance, breakdown: dict[str, float]) -> list[str]:
    names = {"routes": "last vehicle home"} if instance.objective == "time" else {}
    rows = [
        (names.get(part, part.replace("_", " ")), figure(size)) for part, size in breakdown.items() if size
    ]
    return ["", instance.objective.capitalize(), *table(rows, "<>")] if rows else []


def _sites(instance: Instance, received: dict[str, float]) -> list[str]:
    room = {site.node: f"of {figure(site.capacity)}" for site in instance.sites if site.capacity is not None}
    rows = [(node, "receives", figure(tonnes), room.get(node, "")) for node, tonnes in received.items()]
    return ["", "Sites", *table(rows, "<<><")] if rows else []


def _trips(instance: Instance, plan: Plan, result: Result) -> list[str]:
    """Each vehicle's trips in order. A trip ends with an unload."""
    from ..plans.plan import Clear

    roads = {road.id: road for road in instance.roads}
    trips: dict[int, list[str]] = defaultdict(list)
    cleared: dict[int, list[Clear]] = defaultdict(list)
    for at, stop in enumerate(plan.stops):
        if isinstance(stop, Clear):
            cleared[stop.vehicle].append(stop)
            continue
        trip = cleared.pop(stop.vehicle)
        load = sum(instance.fleet.split(roads[each.road].debris)[1] for each in trip)
        course = ", ".join(f"{each.road} from {each.entry}" for each in trip)
        timed = result.objective == "time" and result.schedule
        when = f" at time {figure(result.schedule[at].finish)}" if timed and result.schedule else ""
        trips[stop.vehicle].append(f"clear {course}; unload {figure(load)} at {stop.site}{when}")
    lines = [] if trips else ["", f"Depot {plan.depot}: there is nothing to clear."]
    for vehicle, own in sorted(trips.items()):
        lines += ["", f"Vehicle {vehicle}, from depot {plan.depot}"]
        for number, text in enumerate(own, 1):
            lines += _wrapped(f"  trip {number}: ", text)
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
