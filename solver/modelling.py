"""The paper's model for those who want to read it, extend it, or give it to another solver."""

import math
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from ..core.incumbent import Incumbent
from ..core.network import Network
from ..instances.errors import InputError
from ..instances.files.disk import PathLike, write_file
from ..instances.problem import Instance, check_instance
from ..model.algebra import Model, model_text
from ..model.building import build
from ..model.extended import ModelResult, ModelRun
from ..model.other_solvers import PyomoSolver
from ..model.size import MAX_SIZE, model_size
from ..plans.plan import Plan
from ..plans.result import Result
from .progress import Interrupted, Listener, Progress
from .screening import empty_plan, out_of_reach
from .settings import Settings, check_options, legal_start
from .tabu_start import tabu_start
from .warm_up import prepare
from .workers import Job, Worker

__all__ = ["ModelResult", "build_model", "solve_model", "write_model"]

_TICK, _GRACE = 0.2, 5.0
_COMMENT_MARKS = {".lp": "\\", ".mps": "*"}
_CAVEAT = (
    "Clearway's model without its lazy cuts, so its optimum is a lower bound on the instance's.",
    "Under direct access, a solution may drive a leg whose shortest paths different roads block.",
    "Debris is rounded down to five digits of the vehicle's capacity.",
)


def build_model(instance: Instance) -> Model:
    """The instance's Pyomo `ConcreteModel`, whose objective is a plan's value.

    It lacks the lazy cuts, which `solve_model` adds as it needs them.
    """
    check_instance(instance)
    if empty_plan(instance) is not None:
        raise InputError(f"{instance.name}: there is no debris, so there is nothing to model")
    if (reason := out_of_reach(instance)) is not None:
        raise InputError(f"{instance.name}: {reason}")
    network = Network(instance)
    if (size := model_size(network)) > MAX_SIZE:
        raise InputError(
            f"{instance.name}: its model has about {size:,} nonzeros, and the limit is {MAX_SIZE:,}"
        )
    return build(network)


def write_model(instance: Instance, path: PathLike) -> None:
    """Write the instance's model to an .lp or .mps file.

    A file cannot hold the lazy cuts, so its optimum is a lower bound. That is the instance's own optimum
    under free and detour access, unless the debris has more than five digits of the vehicle's capacity.
    """
    suffix = Path(path).suffix.lower()
    if suffix not in _COMMENT_MARKS:
        raise InputError(f"{path}: a model is written as .lp or .mps")
    caveat = "".join(f"{_COMMENT_MARKS[suffix]} {line}\n" for line in _CAVEAT)
    write_file(path, caveat + model_text(build_model(instance), suffix))


def solve_model(
    model: Model,
    time_limit: float = 60.0,
    *,
    start: Plan | Result | ModelResult | dict[str, Any] | None = None,
    solver: str | None = None,
    progress: Listener | None = None,
) -> ModelResult:
    """Solve a model from `build_model`, with any linear constraints, variables and objective added since.

    `start` is a legal plan, or a result with one. If it breaks the model's constraints, it is set aside with
    a warning. Without it, a short tabu search is tried. `solver` names a Pyomo MILP solver, such as "cbc".
    The best solution is loaded into the model's variables, and the cuts that it took stay in `model.cuts`.
    Ctrl-C raises `Interrupted`, which holds the result so far.
    """
    if not hasattr(model, "graph"):
        raise InputError(f"model: expected one from build_model, found {type(model).__name__}")
    check_options(time_limit, seed=0)
    network, started = model.graph.network, time.monotonic()
    other_solver = None if solver is None else PyomoSolver(solver)
    if isinstance(start, ModelResult):
        if start.plan is None:
            raise InputError("start: this result holds no plan")
        start = start.plan
    first = None if start is None else legal_start(network.instance, start)
    run = ModelRun(model)
    try:
        started += prepare(Settings("milp"), network.instance, progress)
        if first is None and time_limit > 0:
            started += prepare(Settings("tabu"), network.instance, progress)
            tabu_start(incumbent := Incumbent(network, time_limit), 0, until_stalled=True)
            first = incumbent.plan
        run.deadline = started + time_limit
        report = _Reporter(run, started, progress)
        if other_solver is None:
            _in_own_thread(run, partial(run.solve, first, start is not None), report)
        else:
            # Pyomo's interfaces take over the output and start processes, so they stay in this thread.
            run.on_poll = report
            run.solve(first, start is not None, other_solver)
    except KeyboardInterrupt:
        raise Interrupted(run.result()) from None
    finally:
        run.load()
    for warning in run.warnings:
        warnings.warn(warning, RuntimeWarning, stacklevel=2)
    return run.result()


def _in_own_thread(run: ModelRun, job: Job, report: Callable[[], None]) -> None:
    """HiGHS keeps one thread count for each thread that calls it, and does not hear Ctrl-C."""
    worker = Worker(job)
    try:
        report()
        while not worker.wait(_TICK):
            report()
    except BaseException:
        run.deadline = -math.inf
        worker.wait(_GRACE)
        raise


class _Reporter:
    """Tells a listener of a run's progress, at most once a tick."""

    def __init__(self, run: ModelRun, started: float, listener: Listener | None) -> None:
        self._run, self._started, self._listener, self._due = run, started, listener, -math.inf

    def __call__(self) -> None:
        if self._listener is not None and (now := time.monotonic()) >= self._due:
            self._due, result = now + _TICK / 2, self._run.result()
            value, bound = result.objective, result.lower_bound
            gap = None if value is None or bound is None else (value - bound) / (abs(value) or 1)
            self._listener(Progress(now - self._started, value, bound, gap, self._run.cuts, "milp"))
