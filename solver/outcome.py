"""Turning the state of a run into its result."""

import time
from typing import Any

from ..core.incumbent import Incumbent
from ..instances.problem import Instance
from ..plans.plan import Plan
from ..plans.result import Result, Statistics, Status, Timing, relative_gap
from ..plans.verdict import Verdict
from .settings import Settings


def _status(incumbent: Incumbent) -> Status:
    if incumbent.plan is None:
        return "unknown" if incumbent.reason is None else "infeasible"
    return "optimal" if incumbent.proven else "feasible"


def result_of(incumbent: Incumbent, settings: Settings) -> Result:
    """The best plan and bound of an incumbent."""
    with incumbent.lock:
        last, root, unit = incumbent.snapshot(), incumbent.root_bound, incumbent.network.unit
        statistics = Statistics(
            plan_method=incumbent.plan_method,
            bound_method=incumbent.bound_method,
            start_value=incumbent.start_value,
            root_bound=None if root is None else min(root * unit, last.lower_bound or 0),
            **{str(work): amount for work, amount in incumbent.work.items()},
        )
        return make_result(
            incumbent.network.instance,
            settings,
            incumbent.started,
            _status(incumbent),
            incumbent.plan,
            incumbent.verdict,
            lower_bound=last.lower_bound,
            reason=incumbent.reason,
            warnings=tuple(incumbent.warnings),
            statistics=statistics,
            trace=(*incumbent.trace, last),
        )


def make_result(
    instance: Instance,
    settings: Settings,
    started: float,
    status: Status,
    plan: Plan | None = None,
    verdict: Verdict | None = None,
    *,
    lower_bound: float | None = None,
    **fields: Any,
) -> Result:
    """A result whose figures about the plan all come from the checker's verdict."""
    if verdict is not None:
        fields |= {
            "value": verdict.value,
            "gap": relative_gap(verdict.value, lower_bound),
            "travel": verdict.travel,
            "breakdown": verdict.breakdown,
            "received": verdict.received,
            "schedule": tuple(Timing(start=visit.start, finish=visit.finish) for visit in verdict.visits),
        }
    return Result(
        instance=instance.name,
        access=instance.access,
        objective=instance.objective,
        full_loads=instance.full_loads,
        vehicles=instance.fleet.vehicles,
        method=settings.method,
        seed=settings.seed,
        status=status,
        lower_bound=lower_bound,
        seconds=time.monotonic() - started,
        plan=plan,
        **fields,
    )
