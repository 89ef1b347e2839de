"""Results and verdicts, as lines of text for a person."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from rich.cells import cell_len, set_cell_size

from ..instances.display import figure, percent
from ..instances.errors import counted
from ..plans.views import named_parts
from .console import HEIGHT, WIDTH, table, wrapped
from .trip_summary import measured, trip_lines, vehicle_table

if TYPE_CHECKING:
    from .. import Instance, Plan, Result, Verdict

_SITES_SHOWN, _VEHICLES_SHOWN, _LONGEST_NAME = 4, 6, 32


def heading(instance: Instance) -> str:
    tasks = sum(road.debris > 0 for road in instance.roads)
    fleet = f"{counted(instance.fleet.vehicles, 'vehicle')} of capacity {figure(instance.fleet.capacity)}"
    name = _short(instance.name) + " (synthetic)" * instance.synthetic
    rules = f"{instance.access} access" + ", driven full loads" * (instance.full_loads == "driven")
    return f"{name}: {counted(tasks, 'road')} to clear, {fleet}, {rules}"


def result_summary(instance: Instance, result: Result, verbose: bool = False) -> list[str]:
    """All the trips if they fit on one screen, or if `verbose`. Otherwise a line for each vehicle."""
    top = [heading(instance), _status(instance, result)]
    if result.plan is None:
        return [*top, *_work(result)]
    lines = [
        *top,
        *_parts(instance, result.breakdown or {}),
        *_sites(instance, result.received or {}),
        *trip_lines(instance, result.plan, result),
        *_work(result),
    ]
    if _fits(lines):
        return lines
    if verbose:
        return [*lines, "", top[1]]
    brief = [*top, *_overview(instance, result.plan, result)]
    hint = "--verbose lists every trip. `clearway map` writes the drivers' sheets."
    fuller = [*brief, *(_work(result) or [""]), hint]
    return fuller if _fits(fuller) else [*brief, hint]


def _fits(lines: list[str]) -> bool:
    """Whether the lines, and the next prompt, fit on one screen."""
    return sum(math.ceil(cell_len(line) / WIDTH) or 1 for line in lines) < HEIGHT


def _overview(instance: Instance, plan: Plan, result: Result) -> list[str]:
    """A plan of any size in a bounded number of lines."""
    parts = [f"{name} {size}" for name, size in _part_rows(instance, result.breakdown or {})]
    header, *vehicles = vehicle_table(instance, plan, result)
    priced = sum(row.count for row in plan.full_loads)
    return [
        *wrapped("  ", ", ".join(parts) if len(parts) > 1 else ""),
        *_sites(instance, result.received or {}, _SITES_SHOWN),
        "",
        f"Vehicles, from depot {_short(site_names(instance)[plan.depot])}",
        header,
        *_first(vehicles, _VEHICLES_SHOWN, "vehicle"),
        *([f"  besides {counted(priced, 'full load')}, priced but on no route"] if priced else []),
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
    unit = _time_unit(instance, result.value) if result.objective == "time" else ""
    value = f"{result.objective} {figure(result.value)}{unit}"
    return f"{result.status.capitalize()}: {value}{proof} ({result.seconds:.1f} s)"


def _time_unit(instance: Instance, time: float) -> str:
    """The value keeps its digits, since it gets quoted. A long one is repeated in hours and minutes."""
    if instance.units is None:
        return ""
    hours, minutes = divmod(round(time * instance.units.minutes), 60)
    return f" {instance.units.time}" + f" ({hours:,} h {minutes} min)" * bool(hours)


def _parts(instance: Instance, breakdown: dict[str, float]) -> list[str]:
    rows = _part_rows(instance, breakdown)
    return ["", instance.objective.capitalize(), *table(rows, "<>")] if rows else []


def _part_rows(instance: Instance, breakdown: dict[str, float]) -> list[tuple[str, str]]:
    return [(name, figure(size)) for name, size in named_parts(instance.objective, breakdown).items()]


def _sites(instance: Instance, received: dict[str, float], most: int | None = None) -> list[str]:
    """Every open site, or the `most` that receive the most."""
    room = {site.node: f"of {figure(site.capacity)}" for site in instance.sites if site.capacity}
    forbidden = {site.node for site in instance.sites if site.capacity == 0}
    nodes = [node for node in received if node not in forbidden]
    names, rows = site_names(instance), []
    for node in nodes if most is None else sorted(nodes, key=lambda node: -received[node]):
        name = names[node]
        rows.append(
            (
                name if most is None else _short(name),
                "receives",
                measured(instance, received[node]),
                room.get(node, ""),
            )
        )
    return ["", "Sites", *_first(table(rows, "<<><"), most, "site")] if rows else []


def site_names(instance: Instance) -> dict[str, str]:
    """What to call each site and depot candidate, by its node."""
    return {depot: depot for depot in instance.depots} | {
        site.node: f"{site.name} ({site.node})" if site.name else site.node for site in instance.sites
    }


def _short(name: str) -> str:
    return name if cell_len(name) <= _LONGEST_NAME else set_cell_size(name, _LONGEST_NAME - 3) + "..."


def _first(lines: list[str], most: int | None, noun: str) -> list[str]:
    if most is None or len(lines) <= most:
        return lines
    return [*lines[: most - 1], f"  and {counted(len(lines) - most + 1, f'more {noun}')}"]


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
