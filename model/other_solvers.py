"""Rounds of the solve-and-cut loop on any of Pyomo's MILP solvers, and how far each one's report holds."""

import logging
import math
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ..core.highs import Ending, HighsFailure, MipSolution
from ..core.network import Floats
from ..instances.errors import InputError
from .algebra import Model, RowBatch, weighted
from .relaxation import Milp

# Most solvers call a solution optimal within a gap of 1e-4, which is no proof. GLPK and SCIP have none.
_NO_GAP: dict[str, dict[str, float]] = {
    "highs": {"mip_rel_gap": 1e-8, "mip_abs_gap": 1e-9},
    "cbc": {"ratioGap": 0, "allowableGap": 1e-9, "increment": 1e-7},
    "glpk": {},
    "scip": {},
    "gurobi": {"MIPGap": 1e-8},
    "cplex": {"mip_tolerances_mipgap": 1e-8},
    "xpress": {"miprelstop": 1e-8, "miprelcutoff": 1e-8},
}
_USUAL_GAP = 1e-2  # Allowed to any other solver, whose "optimal" is then no proof.
_PRINTED = 1e-5  # A bound that is read from a solver's log may have only six digits.
_BLUR = 1e-9  # As a share of the largest cost, to which GLPK scales its tolerances.
_LONGEST = 2_000_000  # Seconds. GLPK counts its limit in milliseconds, in 32 bits.
_Condition = pyo.TerminationCondition
_STOPS = (_Condition.maxTimeLimit, _Condition.intermediateNonInteger, _Condition.feasible)


class PyomoSolver:
    """A `MilpSolver` that Pyomo knows by `name`."""

    def __init__(self, name: str) -> None:
        self._name = name
        if not isinstance(name, str):
            raise InputError(f"solver: expected the name of a Pyomo solver, such as 'cbc', found {name!r}")
        with _quiet():
            try:
                available = pyo.SolverFactory(name).available(exception_flag=False)
            except Exception:  # Each interface has its own way to fail without its library.
                available = False
        if not available:
            raise InputError(f"solver: Pyomo does not know {name!r}, or it is not installed")
        self._options = next((_NO_GAP[word] for word in name.split("_") if word in _NO_GAP), None)

    def __call__(self, milp: Milp, seconds: float, start: Floats | None, cutoff: float) -> MipSolution:
        rows = milp.rows
        if cutoff < math.inf:  # Not every solver takes a start, or a cutoff, but all take a row.
            most = np.array([cutoff + 1e-6 * (1 + abs(cutoff))])
            rows = RowBatch.joined([rows, RowBatch.of(milp.cost[None], np.array([-math.inf]), most)])
        empty = np.diff(rows.matrix.indptr) == 0
        if (milp.lower > milp.upper).any() or (empty & rows.violated(np.zeros(len(milp.cost)))).any():
            return MipSolution("infeasible", math.inf, None, cutoff, 0)
        usable = start is not None and bool(
            ((milp.lower <= start + 1e-9) & (start <= milp.upper + 1e-9)).all()
        )
        m = _stated(milp._replace(rows=rows.take(np.flatnonzero(~empty))), start if usable else None)
        limit, began = max(math.floor(min(seconds, _LONGEST)), 1), time.monotonic()
        if (results := self._run(m, limit, usable)) is None:
            return MipSolution("stopped", math.inf, None, -math.inf, 0)
        ending = self._ending(results, timed_out=time.monotonic() - began > 0.9 * limit)
        blur = _BLUR * float(np.abs(milp.cost).max())
        if ending == "infeasible":
            if usable and start is not None and not rows.violated(start).any():
                raise HighsFailure(f"{self._name} called the model infeasible, though it has a solution")
            return MipSolution(ending, math.inf, None, cutoff - blur, 0)
        values = _solution(m, results, milp._replace(rows=rows))
        if values is None and ending == "optimal":
            raise HighsFailure(f"{self._name} called a solution optimal that breaks the model's rows")
        objective = math.inf if values is None else float(milp.cost @ values)
        bound = min(self._bound(results, ending, objective) - blur, cutoff)
        return MipSolution(ending, objective, values, bound, 0)

    def _run(self, m: Model, seconds: int, warm: bool) -> Any:
        """The solver's results, or None if Pyomo had to end it for overrunning its time."""
        solver = pyo.SolverFactory(self._name)
        warm = warm and getattr(solver, "warm_start_capable", bool)()
        settings = {"options": dict(self._options or {})} | ({"warmstart": True} if warm else {})
        try:
            with _quiet():
                return solver.solve(m, load_solutions=False, timelimit=seconds, **settings)
        except subprocess.TimeoutExpired:
            return None
        except Exception as error:
            raise HighsFailure(f"{self._name} failed: {error}") from error

    def _ending(self, results: Any, timed_out: bool) -> Ending:
        condition = results.solver.termination_condition
        if condition == _Condition.userInterrupt:
            raise KeyboardInterrupt
        if condition == _Condition.optimal:
            return "optimal"
        # CBC says "infeasible" too when its time ends during preprocessing.
        if condition in _STOPS or timed_out:
            return "stopped"
        if condition in (_Condition.infeasible, _Condition.infeasibleOrUnbounded):
            return "infeasible"  # The linear relaxation was bounded.
        raise HighsFailure(f"{self._name} ended with: {condition}")

    def _bound(self, results: Any, ending: Ending, objective: float) -> float:
        if ending == "optimal":
            return objective if self._options is not None else objective - _USUAL_GAP * abs(objective)
        reported = results.problem.lower_bound
        # An interface that knows no bound may report its solution in place of one.
        if isinstance(reported, int | float) and -math.inf < reported < objective - _PRINTED * abs(reported):
            return float(reported - _PRINTED * abs(reported))
        return -math.inf


def _stated(milp: Milp, start: Floats | None) -> Model:
    m, matrix = pyo.ConcreteModel(), milp.rows.matrix
    m.x = pyo.Var(
        range(len(milp.cost)),
        domain=lambda _, at: pyo.Integers if milp.integer[at] else pyo.Reals,
        bounds=lambda _, at: (float(milp.lower[at]), float(milp.upper[at])),
    )
    columns = list(m.x.values())
    for column, value in zip(columns, start.tolist(), strict=True) if start is not None else ():
        column.set_value(round(value) if column.is_integer() else value, skip_validation=True)
    m.objective = pyo.Objective(expr=weighted(zip(milp.cost, columns, strict=True)))
    m.rows = pyo.ConstraintList()
    for at, (least, most) in enumerate(zip(milp.rows.lower.tolist(), milp.rows.upper.tolist(), strict=True)):
        entries = slice(matrix.indptr[at], matrix.indptr[at + 1])
        body = weighted(
            zip(matrix.data[entries], (columns[each] for each in matrix.indices[entries]), strict=True)
        )
        m.rows.add(body == most if least == most else (least, body, most))
    return m


def _solution(m: Model, results: Any, milp: Milp) -> Floats | None:
    """The solution, if there is one. A solver that was stopped may hand back its linear relaxation's."""
    if len(results.solution) == 0:
        return None
    for column in m.x.values():
        column.set_value(None)
    results.solver.status = pyo.SolverStatus.ok  # Or Pyomo would refuse what was found in the time.
    with _quiet():
        m.solutions.load_from(results)
    values = np.clip([column.value or 0.0 for column in m.x.values()], milp.lower, milp.upper)
    fractional = (np.abs(values - values.round()) * milp.integer).max() > 1e-4
    slack = 1e-4 + 1e-6 * (abs(milp.rows.matrix) @ np.abs(values))
    return None if fractional or milp.rows.widened(slack).violated(values).any() else np.asarray(values)


@contextmanager
def _quiet() -> Iterator[None]:
    """Pyomo logs what the caller is about to be told properly."""
    logger = logging.getLogger("pyomo")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)
