"""`solve` and `bound`: from an instance to a result."""

import time
from functools import partial
from typing import Any

from ..core.incumbent import Incumbent
from ..core.network import Network
from ..heuristics.stopping import Stop
from ..instances.errors import InputError
from ..instances.files.disk import PathLike
from ..instances.problem import Instance, check_instance
from ..plans.checker import check
from ..plans.plan import Plan
from ..plans.result import Result
from .checkpoints import with_checkpoints
from .methods import run, try_quick_proof
from .notebooks import listening
from .outcome import make_result, result_of
from .progress import Interrupted, Listener
from .screening import empty_plan, lack_of_room, out_of_reach
from .settings import Method, Settings, check_amounts, check_method, check_options, legal_start
from .warm_up import prepare


def solve(
    instance: Instance,
    method: Method = "exact",
    time_limit: float = 60.0,
    seed: int = 0,
    *,
    start: Plan | Result | dict[str, Any] | None = None,
    threads: int | None = None,
    iterations: int | None = None,
    stagnation: int | None = None,
    target: float | None = None,
    target_gap: float | None = None,
    progress: Listener | None = None,
    checkpoint: PathLike | None = None,
) -> Result:
    """Find the best plan within `time_limit` seconds of wall time, one-time compilation aside.

    The result is never worse than `start`, which must be legal. A run also ends once a plan is proven, its
    value is at most `target`, or its gap is at most `target_gap` (0.01 is 1%). `tabu` and `search` also end
    after `iterations`, or after `stagnation` iterations without a better plan; the same seed and number of
    iterations give the same plan. Ctrl-C raises `Interrupted`, which holds the result so far. That is
    also written to the file `checkpoint` once a minute.
    """
    check_instance(instance)
    check_method(method)
    check_options(time_limit, seed, threads=threads, iterations=iterations, stagnation=stagnation)
    check_amounts(target=target, target_gap=target_gap)
    if method not in ("tabu", "search") and (iterations or stagnation):
        raise InputError(f"iterations and stagnation limit the methods tabu and search, not {method}")
    stop = Stop(iterations=iterations, stagnation=stagnation)
    settings = Settings(method, int(seed), threads, stop, needs_gap=target_gap is not None)
    first = None if start is None else legal_start(instance, start)
    return solve_with(
        instance, settings, time_limit, progress, checkpoint, first, target=target, target_gap=target_gap
    )


def bound(
    instance: Instance,
    time_limit: float = 60.0,
    *,
    seed: int = 0,
    threads: int | None = None,
    progress: Listener | None = None,
    checkpoint: PathLike | None = None,
) -> Result:
    """The best lower bound within `time_limit` seconds, as the result's `lower_bound`.

    A little of the time goes to a plan, since knowing one lets the bound discard routes and stop early.
    """
    check_instance(instance)
    check_options(time_limit, seed, threads=threads)
    return solve_with(instance, Settings("bound", int(seed), threads), time_limit, progress, checkpoint)


def solve_with(
    instance: Instance,
    settings: Settings,
    time_limit: float,
    progress: Listener | None = None,
    checkpoint: PathLike | None = None,
    start: Plan | None = None,
    **targets: float | None,
) -> Result:
    """The way of every run, once its arguments are checked. `targets` are the incumbent's."""
    started = time.monotonic()
    if (plan := empty_plan(instance)) is not None:
        verdict = check(instance, plan)
        return make_result(instance, settings, started, "optimal", plan, verdict, lower_bound=verdict.value)
    if (reason := out_of_reach(instance)) is not None:
        return make_result(instance, settings, started, "infeasible", reason=reason)

    incumbent = Incumbent(Network(instance), time_limit, started=started, **targets)
    try:
        if start is not None:
            incumbent.offer(start, "start")
        if (reason := lack_of_room(incumbent.network)) is not None:
            incumbent.declare_infeasible(reason, "site capacities")
        else:
            with listening(progress) as listener:
                try_quick_proof(incumbent, settings, listener)
                if not incumbent.proven:
                    incumbent.discount(prepare(settings, instance, listener))
                    so_far = partial(result_of, incumbent, settings)
                    run(incumbent, settings, with_checkpoints(listener, checkpoint, so_far))
    except KeyboardInterrupt:
        raise Interrupted(result_of(incumbent, settings)) from None
    return result_of(incumbent, settings)
