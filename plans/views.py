"""What a plan, a result and a verdict say of themselves, in a `repr` and in a notebook."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ..instances.display import View, amounts, figure, percent
from ..instances.errors import counted

if TYPE_CHECKING:
    from .plan import Plan
    from .result import Result
    from .verdict import Verdict


def stop_rows(plan: "Plan") -> list[dict[str, Any]]:
    """`node` is the end at which a stop meets its road, or the site of an unload."""
    return [
        {
            "stop": number,
            "vehicle": stop.vehicle,
            "action": type(stop).__name__.lower(),
            "road": getattr(stop, "road", None),
            "node": getattr(stop, "entry", None) or getattr(stop, "site", None),
        }
        for number, stop in enumerate(plan.stops, 1)
    ]


def named_parts(objective: str, breakdown: Mapping[str, float]) -> dict[str, float]:
    """The parts of a value that are not 0, under the names that people see."""
    names = {"routes": "last vehicle home"} if objective == "time" else {}
    return {names.get(part, part.replace("_", " ")): size for part, size in breakdown.items() if size}


def plan_view(plan: "Plan") -> View:
    vehicles = counted(len({stop.vehicle for stop in plan.stops}), "vehicle")
    headline = f"from depot {plan.depot}: {counted(len(plan.stops), 'stop')} by {vehicles}"
    if loads := sum(row.count for row in plan.full_loads):
        headline += f", and {counted(loads, 'priced full load')}"
    return View(headline, rows=stop_rows(plan))


def result_view(result: "Result") -> View:
    known = [
        result.status,
        result.value is not None and f"{result.objective} {figure(result.value)}",
        result.lower_bound is not None and f"lower bound {figure(result.lower_bound)}",
        result.gap is not None and f"gap {percent(result.gap)}",
        f"{result.seconds:.1f} s",
    ]
    facts = [
        ("Reason", result.reason or ""),
        ("Method", f"{result.method}, under {result.access} access" if result.method else ""),
        ("Breakdown", amounts(result.breakdown)),
        ("Sites receive", amounts(result.received)),
        *(("Warning", warning) for warning in result.warnings),
    ]
    rows = stop_rows(result.plan) if result.plan else []
    for row, timing in zip(rows, result.schedule or (), strict=False):
        row |= dict(timing)
    return View(f"for {result.instance}: {', '.join(part for part in known if part)}", facts, rows)


def verdict_view(verdict: "Verdict") -> View:
    if verdict.legal:
        facts = [("Breakdown", amounts(verdict.breakdown)), ("Sites receive", amounts(verdict.received))]
        return View(f"legal: value {figure(verdict.value)}", facts)
    first, *others = verdict.violations
    headline = f"illegal: {first}" + f" (and {len(others):,} more)" * bool(others)
    return View(headline, rows=[{"violation": each} for each in verdict.violations] if others else [])
