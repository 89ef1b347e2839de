"""Everything that the project assumes about HiGHS: options, statuses, callbacks and clocks."""

import math
import time
from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csc_array, csr_array

from .network import Floats, Ints

_Status = highspy.HighsModelStatus
_BASIS_STATUSES = {status.value: status for status in highspy.HighsBasisStatus.__members__.values()}
BASIC = highspy.HighsBasisStatus.kBasic.value
Ending = Literal["optimal", "infeasible", "stopped"]

_OPTIONS: dict[str, bool | int | float | str] = {
    "output_flag": False,
    # One thread everywhere: the count is global, and a change needs the scheduler to be reset.
    "threads": 1,
    # The defaults, 1e-4 and 1e-6, are not a proof.
    "mip_rel_gap": 1e-8,
    "mip_abs_gap": 1e-9,
}
DUAL_SIMPLEX, PRIMAL_SIMPLEX = 1, 4  # Values of `simplex_strategy`.
_ENDINGS: dict[Any, Ending] = {
    _Status.kOptimal: "optimal",
    _Status.kInfeasible: "infeasible",
    _Status.kTimeLimit: "stopped",
    _Status.kInterrupt: "stopped",
    _Status.kSolutionLimit: "stopped",
}


class HighsFailure(RuntimeError):
    """HiGHS gave up, or ran out of memory. Earlier plans and bounds still stand."""


class LpSolution(NamedTuple):
    """The arrays mean something only if the ending is optimal. A reduced cost is `cost - duals @ column`."""

    ending: Ending
    objective: float
    values: Floats
    duals: Floats
    reduced_costs: Floats


class Basis(NamedTuple):
    """The statuses of the columns and of the rows, as HiGHS numbers them."""

    columns: Ints
    rows: Ints


class MipSolution(NamedTuple):
    """`values` is the best solution, if any. `bound` holds for every solution, however the run ended."""

    ending: Ending
    objective: float
    values: Floats | None
    bound: float
    nodes: int


class Program:
    """A minimisation, bounded below, that can grow by rows and columns between solves."""

    def __init__(self, offset: float = 0.0, **options: bool | int | float | str) -> None:
        self._highs = highspy.Highs()
        self.configure(**(_OPTIONS | options))
        self._highs.changeObjectiveOffset(offset)

    @property
    def column_count(self) -> int:
        return int(self._highs.getNumCol())

    @property
    def row_count(self) -> int:
        return int(self._highs.getNumRow())

    def configure(self, **options: bool | int | float | str) -> None:
        """Set options. HiGHS itself would pass over a misspelt one."""
        for name, value in options.items():
            if self._highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
                raise ValueError(f"HiGHS does not take the option {name} = {value!r}")

    def add_columns(
        self,
        cost: ArrayLike,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = math.inf,
        matrix: Any = None,
        integer: ArrayLike = False,
    ) -> range:
        """Add columns, with their entries in the existing rows as a dense or sparse `matrix`."""
        first, count = self.column_count, np.size(cost)
        entries = csc_array((self.row_count, count) if matrix is None else matrix)
        vectors = (_spread(each, count) for each in (cost, lower, upper))
        _require(self._highs.addCols(count, *vectors, *_packed(entries)), "take columns")
        self.set_integer(first + np.flatnonzero(np.broadcast_to(integer, count)))
        return range(first, first + count)

    def add_rows(self, matrix: Any, lower: ArrayLike = -math.inf, upper: ArrayLike = math.inf) -> range:
        """Add `lower <= matrix @ x <= upper`. The matrix may be dense or sparse."""
        entries = csr_array(matrix)
        first, count = self.row_count, entries.shape[0]
        bounds = _spread(lower, count), _spread(upper, count)
        _require(self._highs.addRows(count, *bounds, *_packed(entries)), "take rows")
        return range(first, first + count)

    def delete_rows(self, rows: ArrayLike) -> None:
        _require(self._highs.deleteRows(np.size(rows), _indices(rows)), "delete rows")

    def delete_columns(self, columns: ArrayLike) -> None:
        _require(self._highs.deleteCols(np.size(columns), _indices(columns)), "delete columns")

    def set_integer(self, columns: ArrayLike, integer: bool = True) -> None:
        if count := np.size(columns):
            kinds = np.full(count, int(integer), dtype=np.uint8)
            _require(self._highs.changeColsIntegrality(count, _indices(columns), kinds), "set integrality")

    def set_bounds(self, columns: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        if count := np.size(columns):
            bounds = _spread(lower, count), _spread(upper, count)
            _require(self._highs.changeColsBounds(count, _indices(columns), *bounds), "change bounds")

    def set_costs(self, columns: ArrayLike, costs: ArrayLike) -> None:
        count = np.size(columns)
        _require(self._highs.changeColsCost(count, _indices(columns), _spread(costs, count)), "change costs")

    def basis(self) -> Basis | None:
        basis = self._highs.getBasis()
        parts = (np.array([status.value for status in part]) for part in (basis.col_status, basis.row_status))
        return Basis(*parts) if basis.valid else None

    def set_basis(self, start: Basis) -> None:
        """Start from the basis of a program that had fewer rows. HiGHS mends one of the wrong rank."""
        basis, added = highspy.HighsBasis(), self.row_count - len(start.rows)
        basis.col_status = [_BASIS_STATUSES[status] for status in start.columns.tolist()]
        basis.row_status = [_BASIS_STATUSES[status] for status in start.rows.tolist()] + [
            highspy.HighsBasisStatus.kBasic
        ] * added
        basis.alien = True
        _require(self._highs.setBasis(basis), "take a basis")

    def solve_lp(self, seconds: float = math.inf) -> LpSolution:
        """Solve a program without integer columns, from the last basis."""
        ending = self._run_lp(seconds)
        solution = self._highs.getSolution()
        arrays = (np.array(each) for each in (solution.col_value, solution.row_dual, solution.col_dual))
        return LpSolution(ending, self._highs.getObjectiveValue(), *arrays)

    def estimates_within(self, columns: ArrayLike, bounds: Floats, steps: int) -> Floats:
        """The LP's objective after a few dual steps, with each column in turn within a row of `bounds`.

        These guide branching, and are no bounds. The program stays as it was.
        """
        basis, estimates = self._highs.getBasis(), []
        self.configure(simplex_iteration_limit=steps, time_limit=math.inf)
        for column, (lower, upper) in zip(_indices(columns).tolist(), bounds.tolist(), strict=True):
            _, _, *before, _ = self._highs.getCol(column)
            self._highs.changeColBounds(column, lower, upper)
            self._highs.run()
            infeasible = self._highs.getModelStatus() == _Status.kInfeasible
            estimates.append(math.inf if infeasible else self._highs.getInfo().objective_function_value)
            self._highs.changeColBounds(column, *before)
            self._highs.setBasis(basis)
        self.configure(simplex_iteration_limit=2**31 - 1)
        return np.array(estimates)

    def solve_mip(
        self,
        seconds: float = math.inf,
        *,
        start: Floats | None = None,
        cutoff: float = math.inf,
        should_stop: Callable[[], bool] = lambda: False,
        on_solution: Callable[[Floats], object] = lambda _: None,
        on_bound: Callable[[float], object] = lambda _: None,
    ) -> MipSolution:
        """Solve a program with integer columns.

        `start` sets every column. Solutions above `cutoff` are of no interest: if there are no others, the
        ending is "infeasible" and the bound is `cutoff`. `on_solution` sees every solution that HiGHS meets,
        an accepted start included, and `on_bound` every rise of the bound.
        """
        watch = _Watch(time.monotonic() + seconds, cutoff, should_stop, on_solution, on_bound)
        self._highs.clearSolver()  # Or the last solution would be taken for a start.
        self.configure(time_limit=max(seconds, 1e-3))
        if start is not None:
            solution = highspy.HighsSolution()
            solution.col_value = start.tolist()
            _require(self._highs.setSolution(solution), "take the start")
        self._highs.cbMipInterrupt.subscribe(watch.poll)
        self._highs.cbMipSolution.subscribe(watch.see_solution)
        try:
            self._highs.run()
        finally:
            self._highs.clearCallbacks()
        if watch.error is not None:
            raise watch.error
        return self._mip_solution(cutoff)

    def _run_lp(self, seconds: float) -> Ending:
        # The simplex clock adds up over the runs of one solver.
        self.configure(time_limit=self._highs.getRunTime() + max(seconds, 1e-3))
        self._highs.run()
        if self._highs.getModelStatus() not in _ENDINGS:
            self._highs.clearSolver()  # A stale basis is the usual cause of numerical trouble.
            self._highs.run()
        return self._ending()

    def _mip_solution(self, cutoff: float) -> MipSolution:
        ending, info = self._ending(), self._highs.getInfo()
        nodes = max(int(info.mip_node_count), 0)
        solved = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        objective = info.objective_function_value if solved else math.inf
        bound = info.mip_dual_bound if info.valid and info.mip_dual_bound < math.inf else -math.inf
        if ending == "infeasible" or (objective > cutoff and (ending == "optimal" or bound > cutoff)):
            return MipSolution("infeasible", math.inf, None, cutoff, nodes)
        values = np.array(self._highs.getSolution().col_value) if solved else None
        return MipSolution(ending, objective, values, min(bound, cutoff), nodes)

    def _ending(self) -> Ending:
        status = self._highs.getModelStatus()
        if status == _Status.kUnboundedOrInfeasible:
            return "infeasible"  # Our programs are bounded below.
        if status not in _ENDINGS:
            raise HighsFailure(f"HiGHS ended with: {self._highs.modelStatusToString(status)}")
        return _ENDINGS[status]


class _Watch:
    """The callbacks of one run. An exception cannot cross HiGHS, so it is kept and raised afterwards."""

    def __init__(
        self,
        deadline: float,
        cutoff: float,
        should_stop: Callable[[], bool],
        on_solution: Callable[[Floats], object],
        on_bound: Callable[[float], object],
    ) -> None:
        self.error: BaseException | None = None
        self._deadline, self._cutoff, self._bound = deadline, cutoff, -math.inf
        self._should_stop, self._on_solution, self._on_bound = should_stop, on_solution, on_bound

    def poll(self, event: Any) -> None:
        stop = True
        try:
            bound = event.data_out.mip_dual_bound
            if self._bound < bound < math.inf:
                self._bound = bound
                self._on_bound(min(bound, self._cutoff))
            # HiGHS's own cutoff, `objective_bound`, is ignored in a MILP.
            done = self.error is not None or self._bound > self._cutoff
            stop = done or time.monotonic() > self._deadline or self._should_stop()
        except BaseException as error:
            self.error = self.error or error
        event.interrupt(stop)

    def see_solution(self, event: Any) -> None:
        try:
            self._on_solution(np.array(event.data_out.mip_solution))
        except BaseException as error:
            self.error = self.error or error


def _spread(values: ArrayLike, count: int) -> Floats:
    return np.ascontiguousarray(np.broadcast_to(np.asarray(values, dtype=np.float64), count))


def _indices(values: ArrayLike) -> Any:
    return np.asarray(values, dtype=np.int32)


def _packed(entries: Any) -> tuple[int, Any, Any, Floats]:
    entries.sum_duplicates()
    return (
        entries.nnz,
        _indices(entries.indptr[:-1]),
        _indices(entries.indices),
        entries.data.astype(np.float64),
    )


def _require(status: Any, action: str) -> None:
    if status == highspy.HighsStatus.kError:
        raise HighsFailure(f"HiGHS would not {action}")
