"""Solving a model that its user has changed. The model's own objective is then the judge of a solution."""

import math
import time
import warnings
from contextlib import suppress
from dataclasses import dataclass, field

from ..core.highs import HighsFailure
from ..core.network import Floats
from ..instances.errors import InputError
from ..instances.problem import Instance
from ..plans.checker import check
from ..plans.plan import Plan
from ..plans.result import Status
from .algebra import Model
from .loop import CutLoop
from .referee import OutOfTime, Referee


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


def solve_extended(model: Model, seconds: float) -> ModelResult:
    """Run the solve-and-cut loop on `model`, and load the best legal solution into its variables."""
    network = model.graph.network
    referee = _ModelReferee(network.instance, time.monotonic() + seconds)
    try:
        with suppress(OutOfTime):
            loop = CutLoop(model, referee)
            loop.run()
    except HighsFailure as failure:
        warnings.warn(f"the MILP stopped early: {failure}", RuntimeWarning, stacklevel=3)
    if referee.values is not None:
        loop.matrix.load(referee.values)
    values = referee.upper, min(referee.lower, referee.upper)
    objective, bound = (value * network.unit if math.isfinite(value) else None for value in values)
    return ModelResult(referee.status, objective, bound, referee.plan)


class _ModelReferee(Referee):
    def __init__(self, instance: Instance, deadline: float) -> None:
        self._instance, self._deadline = instance, deadline
        self._upper, self.lower = math.inf, -math.inf
        self.plan: Plan | None = None
        self.values: Floats | None = None

    @property
    def status(self) -> Status:
        if self.settles(self.lower):
            return "infeasible" if self.plan is None else "optimal"
        return "unknown" if self.plan is None else "feasible"

    @property
    def remaining(self) -> float:
        return 0.0 if self.settles(self.lower) else self._deadline - time.monotonic()

    @property
    def upper(self) -> float:
        return self._upper

    def see(self, plan: Plan, values: Floats | None, objective: float) -> None:
        if values is None or objective >= self._upper:
            return
        if violations := check(self._instance, plan).violations:
            raise InputError(f"the model allows a plan that is not legal: {'; '.join(violations[:5])}")
        self._upper, self.plan, self.values = objective, plan, values

    def raise_bound(self, bound: float, *, root: bool = False) -> None:
        self.lower = max(self.lower, bound)
