"""Checking that a plan, and what its result claims, belong to the instance that is to be drawn."""

import math
import os
from typing import Any

from ..instances.display import figure
from ..instances.errors import NoLegalPlan, first_few, warn
from ..instances.files.disk import PathLike, read_json
from ..instances.problem import Instance
from ..plans.checker import check
from ..plans.plan import Plan, as_plan
from ..plans.result import Result
from ..plans.verdict import Verdict
from .itinerary import Itinerary

PlanSource = Plan | Result | dict[str, Any] | PathLike

_VIOLATIONS_SHOWN = 5


def replay(instance: Instance, given: PlanSource | None) -> Itinerary:
    """A legal plan's itinerary. A result's own rules and number of vehicles override the instance's."""
    if given is None:
        return Itinerary.unplanned(instance)
    document, source = _load(given)
    if isinstance(document, Plan):
        return Itinerary(instance, document, _checked(instance, document, source))
    if document.plan is None:
        cause = f"{document.status}: {document.reason}" if document.reason else document.status
        raise NoLegalPlan(f"{source}: this result holds no plan ({cause})")
    instance = instance.replace(
        access=document.access,
        objective=document.objective,
        full_loads=document.full_loads,
        vehicles=document.vehicles,
    )
    if document.instance != instance.name:
        source = f"{source}, which was solved for {document.instance!r}"
    verdict = _checked(instance, document.plan, source)
    result = document if _claims_hold(instance, document, verdict, source) else None
    return Itinerary(instance, document.plan, verdict, result)


def _load(given: PlanSource) -> tuple[Plan | Result, str]:
    if isinstance(given, Plan | Result):
        return given, type(given).__name__.lower()
    data, source = (read_json(given), str(given)) if isinstance(given, str | os.PathLike) else (given, "plan")
    if isinstance(data, dict) and data.get("format") == Result.FORMAT:
        return Result.from_dict(data, source), source
    return as_plan(data, source), source


def _checked(instance: Instance, plan: Plan, source: str) -> Verdict:
    verdict = check(instance, plan)
    if verdict.legal:
        return verdict
    lines = first_few(verdict.violations, _VIOLATIONS_SHOWN, ", which `clearway check` lists")
    heading = f"{source}: the plan is not legal for {instance.name!r} under {instance.access} access:"
    raise NoLegalPlan("\n  ".join([heading, *lines]))


def _claims_hold(instance: Instance, result: Result, verdict: Verdict, source: str) -> bool:
    """A bound or an "optimal" is shown only beside the value that it was proven for."""
    renamed = result.instance != instance.name
    if result.value is not None and math.isclose(result.value, verdict.value or 0.0, rel_tol=1e-6):
        if renamed:
            warn(source, f"its bound holds only if {instance.name!r} is the same instance")
        return True
    claimed, found = figure(result.value), figure(verdict.value)
    mismatch = f"its value is {claimed}, but its plan's on {instance.name!r} is {found}"
    if renamed:
        raise NoLegalPlan(f"{source}: {mismatch}")
    cure = "If it was solved with options such as --speed or --clear-rate, give them here too"
    warn(source, f"{mismatch}, so its bound and status are left out. {cure}")
    return False
