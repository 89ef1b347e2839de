"""Clearway's own methods, as a job's process runs them."""

import time
from collections.abc import Callable
from functools import partial
from importlib import import_module

from ... import bound, read, solve
from ...core.compiled import watch_compilation
from ...plans.result import Result
from .jobs import BOUND, BOUND_BY_STAGE, Answer, Job

_WARM_UP_SECONDS = 0.05
# The share of the time limit that `tabu+milp` gives to the tabu search.
_START_SHARE = 0.05
_START_PATIENCE = 5  # Times the square of the tasks: the iterations without a better plan.


def load(job: Job, on_compile: Callable[[], None]) -> Callable[[], Answer]:
    """Run the method on a toy, which imports its modules and loads its kernels, and return the real call."""
    if job.method.target == "exact":
        import_module("...model.solving", __package__)  # The toy would not import it.
    toy = read("test-network").replace(**job.rules)
    _answer(job.model_copy(update={"instance": toy, "time_limit": _WARM_UP_SECONDS}))
    return partial(_timed, job, on_compile)


def _timed(job: Job, on_compile: Callable[[], None]) -> Answer:
    with watch_compilation(on_compile) as compilation:
        started = time.monotonic()
        answer = _answer(job)
        seconds = time.monotonic() - started - compilation.seconds
    return answer.model_copy(update={"seconds": seconds})


def _answer(job: Job) -> Answer:
    if job.method == BOUND_BY_STAGE:
        from ...bounds.ablation import bound_by_stage

        return Answer(stages=bound_by_stage(job.instance, job.time_limit))
    result = _result(job)
    plans = ((result.seconds, result.plan.to_dict()),) if result.plan else ()
    return Answer(plans=plans, result=result.to_dict() | {"plan": None, "schedule": None})


def _result(job: Job) -> Result:
    if job.method == BOUND:
        return bound(job.instance, job.time_limit, threads=job.threads)
    run: Callable[..., Result] = partial(solve, job.instance, seed=job.seed, threads=job.threads)
    if job.method.target != "tabu+milp":
        return run(job.method.target, job.time_limit)
    tasks = sum(road.debris > 0 for road in job.instance.roads)
    first = run("tabu", _START_SHARE * job.time_limit, stagnation=1 + _START_PATIENCE * tasks**2)
    second = run("milp", max(job.time_limit - first.seconds, 0), start=first.plan)
    later = (each.model_copy(update={"seconds": first.seconds + each.seconds}) for each in second.trace)
    return second.model_copy(
        update={
            "seconds": first.seconds + second.seconds,
            "trace": (*first.trace, *later),
            "statistics": second.statistics.model_copy(update={"start_value": first.value}),
        }
    )
