"""Clearway's own methods, as a job's process runs them."""

import time
from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import cast

from ... import read
from ...core.compiled import watch_compilation
from ...solver.settings import Method, Settings
from ...solver.solving import solve_with
from .jobs import BOUND_BY_STAGE, Answer, Job

_WARM_UP_SECONDS = 0.05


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
        from ...bounds.by_stage import bound_by_stage

        return Answer(stages=bound_by_stage(job.instance, job.time_limit))
    settings = Settings(cast("Method", job.method.target), job.seed, job.threads)
    result = solve_with(job.instance, settings, job.time_limit)
    plans = ((result.seconds, result.plan.to_dict()),) if result.plan else ()
    return Answer(plans=plans, result=result.to_dict() | {"plan": None, "schedule": None})
