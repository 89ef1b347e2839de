"""Solving a model that its user has changed. The model's own objective is then the judge of a solution."""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

from ..core.highs import HighsFailure
from ..core.incumbent import SolverError, Work
from ..core.network import Floats
from ..instances.errors import InputError
from ..plans.checker import check
from ..plans.plan import Plan
from ..plans.result import Status
from .algebra import Model
from .building import LAYERS
from .graph import Graph
from .loop import CutLoop
from .referee import OutOfTime, Referee
from .relaxation import MilpSolver, Relaxation
from .repair import repaired
from .size import FEW_ROADS
from .solutions import Answer, answer_of

_REPAIR_SHARE, _REPAIRS_TRIED = 0.25, 3  # Of the time, and of the cheapest answers.
_SOLVED_COLD = 20  # Up to this many jobs, the loop soon finds plans of its own, if their order is free.
_LAST_SECONDS = 0.5  # For completing a solution that came as the time ran out.


@dataclass(frozen=True)
class ModelResult:
    """What `solve_model` found. What is not known is None.

    The status, objective and bound are those of the model as it was changed, and say nothing about the
    instance. The plan is legal for the instance, and `clearway.check` gives its value there.
    """

    status: Status
    objective: float | None
    lower_bound: float | None
    plan: Plan | None = field(repr=False)


class _Solution(NamedTuple):
    objective: float
    answer: Answer
    plan: Plan
    values: Floats


class ModelRun(Referee):
    """One run of the loop on a whole model. A solution counts once it meets every row, held back or not.

    Another thread may ask for the `result`, or move the `deadline`. `on_poll` is called all through the run.
    """

    def __init__(self, model: Model) -> None:
        _refuse_relaxed_variables(model)
        self._model, self.deadline = model, math.inf
        self.on_poll: Callable[[], object] = lambda: None
        self._graph: Graph = model.graph
        self._best: _Solution | None = None
        self._lower = -math.inf
        self.cuts = 0
        self.warnings: list[str] = []

    def solve(self, start: Plan | None, own_start: bool, solver: MilpSolver | None = None) -> None:
        """Run the loop from a legal plan, if the model allows it. An `own_start` warns if not."""
        # Beside another solver, HiGHS runs in the caller's thread, and takes the count that it finds there.
        threads = 1 if solver is None else 0
        try:
            with suppress(OutOfTime):
                self._whole = Relaxation(self._model, LAYERS, self.poll, threads=threads)
                self._whole.use_all_cuts()
                self.noise = self._whole.noise
                if start is not None:
                    self.see(answer_of(self._graph, start, check(self._graph.network.instance, start)), None)
                    if own_start and self._best is None and self.remaining > 0:
                        self.warnings.append(
                            "start: the plan breaks the model's constraints, so it is set aside"
                        )
                loop = CutLoop(self._model, self, solver, threads)
                within_reach = FEW_ROADS if loop.has_order_rules else _SOLVED_COLD
                if start is not None and self._best is None and self._graph.size > within_reach:
                    self._repair(start)
                loop.run()
        except HighsFailure as failure:
            self.warnings.append(f"the MILP stopped early: {failure}")

    def result(self) -> ModelResult:
        lower, best = self._lower, self._best
        status: Status = "unknown" if best is None else "feasible"
        if self.settles(lower):
            status = "infeasible" if best is None else "optimal"
        upper, unit = math.inf if best is None else best.objective, self._graph.network.unit
        objective, bound = (
            each * unit if math.isfinite(each) else None for each in (upper, min(lower, upper))
        )
        return ModelResult(status, objective, bound, None if best is None else best.plan)

    def load(self) -> None:
        """Give the model's variables the values of the best solution."""
        if self._best is not None:
            self._whole.matrix.load(self._best.values)

    @property
    def remaining(self) -> float:
        return 0.0 if self.settles(self._lower) else self.deadline - time.monotonic()

    @property
    def upper(self) -> float:
        return math.inf if self._best is None else self._best.objective

    def poll(self) -> None:
        self.on_poll()
        super().poll()

    def start(self) -> Answer | None:
        return None if self._best is None else self._best.answer

    def see(self, answer: Answer, values: Floats | None) -> None:
        whole = self._whole
        found = None if values is None else whole.matrix.rounded(values)
        if (values := found) is None or whole.scaling.blurs or not whole.holds_for(values):
            # The completion chooses a user's integers anew, and may abuse a big-M where the solver did not.
            rough = (each for each in (self._completed(answer), found) if each is not None)
            values = next((each for each in map(whole.exact, rough) if each is not None), None)
        if values is None or (objective := whole.objective(values)) >= self.upper:
            return
        plan = answer.plan(self._graph)
        if violations := check(self._graph.network.instance, plan).violations:
            raise InputError(f"the model allows a plan that is not legal: {'; '.join(violations[:5])}")
        self._refuse_contradiction(self._lower, objective)
        self._best = _Solution(objective, answer, plan, values)

    def raise_bound(self, bound: float, *, root: bool = False) -> None:
        self._refuse_contradiction(bound, self.upper)
        self._lower = max(self._lower, bound)

    def count(self, work: Work, amount: int) -> None:
        self.cuts += amount * (work == "cuts")

    def _repair(self, start: Plan) -> None:
        deadline = time.monotonic() + _REPAIR_SHARE * self.remaining

        def should_stop() -> bool:
            self.poll()
            return time.monotonic() > deadline

        for answer in repaired(self._whole, start, should_stop)[::-1][:_REPAIRS_TRIED]:
            if self._best is None:
                self.see(answer, None)

    def _completed(self, answer: Answer) -> Floats | None:
        """The answer's best values. Among huge amounts they are rough until their value sets the scale."""
        whole = self._whole
        while (values := whole.complete(answer, max(self.remaining, _LAST_SECONDS))) is not None:
            cutoff = whole.objective(values) + 10 * whole.scaling.error * self._graph.scale
            if not whole.needs_rescaling(cutoff):
                break
            whole.fit(cutoff)
        return values

    def _refuse_contradiction(self, lower: float, upper: float) -> None:
        if lower > upper + 1e-5 * abs(upper) + 1000 * self.noise:
            unit = self._graph.network.unit
            raise SolverError(
                f"the MILP's bound {lower * unit!r} exceeds a solution's objective, {upper * unit!r}"
            )


def _refuse_relaxed_variables(model: Model) -> None:
    """The cuts and the branching take these for whole, so the bound would not be the relaxed model's."""
    for name in sorted({*Answer._fields, "p"} - {"delay"}):
        if (variable := model.component(name)) is None:
            raise InputError(f"the model has lost its variable {name}")
        for each in variable.values():
            if not (each.is_integer() or each.fixed):
                raise InputError(
                    f"the model's {each.name} is no longer an integer, so a solution would be no plan: "
                    "give a relaxed model to Pyomo's SolverFactory"
                )
