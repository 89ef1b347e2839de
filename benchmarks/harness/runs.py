"""A run as it is kept: a method's answer after the checker has seen it."""

from typing import Literal, NamedTuple

from ...instances.errors import InputError
from ...instances.files.documents import Record
from ...plans.checker import check
from ...plans.plan import Plan, as_plan
from ...plans.result import Result, Snapshot, Statistics, Status
from .jobs import Answer, Job, Machine

Outcome = Literal["legal", "illegal", "no plan", "crash", "overrun"]

_VIOLATIONS_SHOWN = 3


class Run(Record):
    """One method on one instance with one seed. `value` is the checker's.

    Only a built-in method has a `status`, a `lower_bound` and `statistics` of its own.
    """

    instance: str
    method: str
    seed: int
    outcome: Outcome
    cause: str | None = None
    value: float | None = None
    seconds: float
    status: Status | None = None
    lower_bound: float | None = None
    statistics: Statistics | None = None
    trace: tuple[Snapshot, ...] = ()
    machine: Machine | None = None
    log: str = ""

    @property
    def seconds_to_best(self) -> float | None:
        if self.value is None:
            return None
        best = self.value * (1 + 1e-9)
        moments = (each.seconds for each in self.trace if each.value is not None and each.value <= best)
        return min(moments, default=self.seconds)


class _Checked(NamedTuple):
    outcome: Outcome
    cause: str | None = None
    plan: Plan | None = None
    trace: tuple[Snapshot, ...] = ()


def judge(job: Job, answer: Answer) -> tuple[Run, Plan | None]:
    """The run, and its best plan or else the illegal one."""
    checked = _Checked(answer.failure, answer.cause) if answer.failure else _check_plans(job, answer)
    run = Run(
        instance=job.instance.name,
        method=job.method.name,
        seed=job.seed,
        outcome=checked.outcome,
        cause=checked.cause,
        value=checked.trace[-1].value if checked.trace else None,
        seconds=answer.seconds,
        trace=checked.trace,
        machine=answer.machine,
        log=answer.log,
    )
    if job.method.kind == "built-in" and checked.outcome in ("legal", "no plan"):
        result = Result.from_dict(answer.result)
        own = {name: getattr(result, name) for name in ("status", "lower_bound", "statistics")}
        run = run.model_copy(
            update={**own, "trace": result.trace or run.trace, "cause": result.reason or run.cause}
        )
    return run, checked.plan


def _check_plans(job: Job, answer: Answer) -> _Checked:
    """Every plan of an answer must be legal, and the best one counts."""
    best, trace = None, list[Snapshot]()
    for seconds, data in answer.plans:
        try:
            plan = as_plan(data)
        except InputError as error:
            return _Checked("illegal", str(error)[:500])
        verdict = check(job.instance, plan)
        if verdict.value is None:
            more = len(verdict.violations) - _VIOLATIONS_SHOWN
            rest = [f"and {more} more"] if more > 0 else []
            return _Checked("illegal", "; ".join([*verdict.violations[:_VIOLATIONS_SHOWN], *rest]), plan)
        if best is None or verdict.value < (trace[-1].value or 0.0):
            best = plan
            trace.append(Snapshot(seconds=seconds, value=verdict.value, lower_bound=None))
    return _Checked("legal", None, best, tuple(trace)) if best else _Checked("no plan", "it gave no plan")
