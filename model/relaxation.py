"""The part of the model that a solver has: the core, the layers that were needed, and the useful cuts."""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from ..core.highs import MipSolution, Program
from ..core.network import Bools, Floats, Ints
from . import clock, equations
from .algebra import Expression, Matrix, Model, Poll, RowBatch, total
from .building import LAYERS, Layer, add_layer, components_of
from .graph import Graph
from .scaling import Scaling
from .size import FEW_ROADS
from .solutions import Answer

_TRIAL_STEPS = 30  # Of the dual simplex method, to judge a branch by.
_ROUND_OFF = 1e-13  # As a share of a sum.
_IDLE_SOLVES = 10  # A cut that has been slack this long leaves the solver, until it is violated again.
# HiGHS's own cuts, restarts and strong branching cost this model more time than they save.
_OPTIONS: dict[str, bool | int | float] = {
    "mip_allow_cut_separation_at_nodes": False,
    "mip_allow_restart": False,
    "mip_pool_soft_limit": 1,
    "mip_pscost_minreliable": 0,
}
# For small MILPs that are solved by the hundred, where the search for good solutions is mere overhead.
_LEAN: dict[str, bool | int | float] = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_detect_symmetry": False,
}

# Narrower bounds for some integer columns.
Branches = dict[int, tuple[float, float]]


class Milp(NamedTuple):
    """Least `cost @ x`, for a solver other than the built-in one."""

    cost: Floats
    lower: Floats
    upper: Floats
    integer: Bools
    rows: RowBatch


# Takes the seconds, a start and a cutoff, as `Program.solve_mip` does.
MilpSolver = Callable[[Milp, float, Floats | None, float], MipSolution]


class Relaxation:
    """Objectives and bounds are in the network's unit, and a column's value is its variable's.

    Solutions above the `cutoff` that it was last fitted to may be shut out, so no bound exceeds that.
    """

    def __init__(
        self, model: Model, layers: Iterable[Layer], poll: Poll, cutoff: float = math.inf, threads: int = 1
    ) -> None:
        self.model, self.layers, self._poll = model, set(layers), poll
        self.graph: Graph = model.graph
        self._threads, self._cutoff = threads, cutoff
        self.matrix = Matrix(model, poll)
        self._pool = self.matrix.rows(cut for cut in model.cuts.values() if cut.active)
        self._known: set[bytes] = set()
        self._in_use, self._idle = np.zeros(0, np.int64), np.zeros(0)
        cost, offset = self.matrix.costs(equations.objective(model, self.graph), "objective")
        self._offset = self.matrix.offset / model.unit
        # Whether the objective is still a plan's value, so that a cutoff limits every length and cost.
        self._is_plan_value = np.array_equal(cost, self.matrix.cost) and offset == self.matrix.offset
        self._compile()

    @property
    def ceiling(self) -> float:
        """No solution of interest has a longer drive than this, in the model's unit."""
        return self.scaling.ceiling

    @property
    def rows(self) -> RowBatch:
        """Every row and cut that is not held back."""
        return RowBatch.joined([self._rows, self._pool])

    @property
    def noise(self) -> float:
        """Objectives that differ by less are the same, however near they are to 0."""
        if self._is_plan_value:
            return 1e-12
        return 0.0 if self.scaling.error else 1e-7 * self.scaling.cost_unit * self.graph.scale

    def release(self, *layers: Layer) -> None:
        """Hand the rows of some layers to the solver."""
        self.layers.update(layers)
        for layer in layers:
            add_layer(self.model, layer, self._poll)
        # New variables come last, so the old keep their columns.
        self.matrix = Matrix(self.model, self._poll)
        self._pool.matrix.resize(len(self._pool.lower), len(self.matrix.variables))
        self._compile()

    def is_loose(self, cutoff: float) -> bool:
        """Whether a cutoff is worth a new start with smaller coefficients."""
        if (
            self._is_plan_value
            and self.graph.clocked
            and clock.horizon_for(self.graph, cutoff) < 0.7 * self._horizon
        ):
            return True
        return self.needs_rescaling(cutoff)

    def needs_rescaling(self, cutoff: float) -> bool:
        """Whether a cutoff leaves out amounts that were large enough to blur the others."""
        return (
            self._is_plan_value and self.scaling.factor_for(cutoff / self.graph.scale) < self.scaling.factor
        )

    def fit(self, cutoff: float) -> None:
        if self.is_loose(cutoff):
            self._cutoff = cutoff
            self._load()

    def answer(self, values: Floats) -> Answer:
        return Answer.read(self.model, self.graph, self.matrix, values)

    def whole_answer(self, values: Floats) -> Answer:
        """The answer of a solution whose arcs are whole but for round-off."""
        return self.answer(self.matrix.rounded(values))

    def objective(self, values: Floats) -> float:
        return float(self.matrix.cost @ values / self.model.unit + self._offset) * self.graph.scale

    def cheapest(self) -> float:
        """The bound that needs no rows."""
        cost = self.matrix.cost
        return self.objective(np.select([cost > 0, cost < 0], [self.matrix.lower, self.matrix.upper]))

    def clipped(self, values: Floats, branches: Branches) -> Floats:
        """Values with any round-off beyond their bounds removed."""
        return np.asarray(
            np.clip(values / self.scaling.units, *self._narrowed(branches)) * self.scaling.units
        )

    def holds_for(self, values: Floats) -> bool:
        """Whether values meet every row and cut that is not held back."""
        return not (self._rows.violated(values).any() or self._pool.violated(values).any())

    def add_cuts(self, cuts: Iterable[Expression], *, lasting: bool = False) -> int:
        """Add cuts to the model and the solver, and count the new ones. `lasting` ones never go idle."""
        # Python itself settles a row without variables. One that is false leaves no solution.
        rows = (
            total(self.model.depot.values()) <= 0 if cut is False else cut for cut in cuts if cut is not True
        )
        added = [self.model.cuts.add(row) for row in rows]
        if not added:
            return 0
        batch, new = self.matrix.rows(added), []
        for at, (row, key) in enumerate(zip(added, batch.keys(), strict=True)):
            if key in self._known:
                del self.model.cuts[row.index()]
            else:
                self._known.add(key)
                new.append(at)
        first = len(self._pool.lower)
        self._pool = RowBatch.joined([self._pool, batch.take(np.array(new, np.int64))])
        return self._use(first + np.arange(len(new)), lasting)

    def use_all_cuts(self) -> None:
        self._use(np.setdiff1d(np.arange(len(self._pool.lower)), self._in_use), lasting=True)

    def restore_cuts(self, values: Floats, *, lasting: bool = False) -> int:
        """Give the solver the idle cuts that these values violate, and count them."""
        violated = self._pool.violated(values)
        violated[self._in_use] = False
        return self._use(np.flatnonzero(violated), lasting)

    def solve_lp(self, branches: Branches, seconds: float) -> tuple[float, Floats | None]:
        """A bound, and the values that attain it, unless there are none or the time ran out."""
        self._narrow(branches)
        solution = self.program.solve_lp(seconds)
        if solution.ending != "optimal":
            return (self._cutoff if solution.ending == "infeasible" else -math.inf), None
        return self._bound(solution.objective), solution.values * self.scaling.units

    def estimates(self, columns: Ints, values: Floats) -> Floats:
        """For each column, about where the last linear solution's bound would go, rounded down and up."""
        lower, upper = (each[columns] for each in self._narrowed(self._branches))
        sides = np.column_stack([lower, np.floor(values), np.ceil(values), upper]).reshape(-1, 2)
        objectives = self.program.estimates_within(columns.repeat(2), sides, _TRIAL_STEPS)
        return objectives.reshape(-1, 2) * self.scaling.cost_unit * self.graph.scale

    def drop_idle_cuts(self, values: Floats) -> None:
        """Note which cuts are slack at a solution of the linear relaxation."""
        activity = (self._pool.matrix @ values)[self._in_use]
        slack = np.minimum(
            activity - self._pool.lower[self._in_use], self._pool.upper[self._in_use] - activity
        )
        self._idle = np.where(slack > 1e-6, self._idle + 1, np.minimum(self._idle, 0))
        if (self._idle > 2 * _IDLE_SOLVES).any():
            dropped = self._idle > _IDLE_SOLVES
            self.program.delete_rows(len(self._rows.lower) + np.flatnonzero(dropped))
            self._in_use, self._idle = self._in_use[~dropped], self._idle[~dropped]

    def solve_milp(
        self,
        branches: Branches,
        seconds: float,
        *,
        start: Floats | None = None,
        cutoff: float = math.inf,
        solver: MilpSolver | None = None,
        should_stop: Callable[[], bool] = lambda: False,
        on_solution: Callable[[Floats], object] = lambda _: None,
        on_bound: Callable[[float], object] = lambda _: None,
    ) -> MipSolution:
        """As `Program.solve_mip`. Only the built-in solver calls back."""
        units, integers = self.scaling.units, np.flatnonzero(self.matrix.integer)
        start = None if start is None else start / units
        limit = (cutoff / self.graph.scale - self._offset) / self.scaling.cost_unit
        self._narrow(branches)
        if solver is not None:
            rows = self.scaling.rows(RowBatch.joined([self._rows, self._pool.take(self._in_use)]))
            milp = Milp(self.scaling.cost, *self._narrowed(branches), self.matrix.integer, rows)
            solution = solver(milp, seconds, start, limit)
        else:
            self.program.set_integer(integers)
            try:
                solution = self.program.solve_mip(
                    seconds,
                    start=start,
                    cutoff=limit + self._base,
                    should_stop=should_stop,
                    on_solution=lambda values: on_solution(values * units),
                    on_bound=lambda bound: on_bound(self._bound(bound)),
                )
            finally:
                self.program.set_integer(integers, integer=False)
        bound = self._bound(solution.bound + self._base * (solver is not None))
        values = None if solution.values is None else solution.values * units
        return solution._replace(values=values, bound=bound)

    def complete(self, answer: Answer, seconds: float) -> Floats | None:
        """The best values for all columns that keep an answer's routes and order, if there are any."""
        wanted = answer.values(self.model, self.matrix, but=("delay", "y", "e"))
        columns: list[int] = np.flatnonzero(~np.isnan(wanted)).tolist()
        fixed = {column: (value, value) for column, value in zip(columns, wanted[columns], strict=True)}
        lower, upper = self._narrowed(fixed)
        return None if (lower > upper).any() else self.solve_milp(fixed, seconds).values

    def exact(self, values: Floats) -> Floats | None:
        """A solution with whole integers that meets the rows in their own units, if these integers have one.

        A solver's own may switch off a big-M row with a binary at 1e-7, or miss a small term of a scaled row.
        """
        values = self.matrix.rounded(values)
        if not self.scaling.blurs and self.holds_for(values):
            return values
        free, zoom = ~self.matrix.integer & ~self.scaling.left_out, self.scaling.zoom
        rows, values = self.rows, np.where(self.matrix.integer, values, 0)
        sides = (np.array([rows.lower, rows.upper]) - rows.matrix @ values) * zoom
        sides += [[-_ROUND_OFF], [_ROUND_OFF]] * np.abs(sides)
        rows, cost = RowBatch(rows.matrix[:, np.flatnonzero(free)], *sides), self.matrix.cost[free]
        lower, upper = self.matrix.lower[free] * zoom, self.matrix.upper[free] * zoom
        program = Program(threads=self._threads, large_matrix_value=math.inf)
        program.add_columns(cost / (np.abs(cost).max() or 1), lower, upper)
        program.add_rows(*rows)
        if (solution := program.solve_lp()).ending != "optimal":
            return None
        found = np.clip(solution.values, lower, upper)
        values[free], slack = found / zoom, 10 * _ROUND_OFF * (abs(rows.matrix) @ np.abs(found))
        return None if rows.widened(slack).violated(found).any() else values

    def _compile(self) -> None:
        """Read the rows that are not held back. A layer is released as soon as one of those mentions it."""
        m, matrix = self.model, self.matrix
        held = [layer for layer in LAYERS if layer not in self.layers]
        skipped = [m.cuts, *self._clock_rows(), *(each for layer in held for each in components_of(m, layer))]
        parts = [matrix.all_rows(but=skipped)]
        mentioned = (matrix.cost != 0) | [variable.fixed for variable in matrix.variables]
        mentioned[self._pool.matrix.indices] = True
        while True:
            mentioned[parts[-1].matrix.indices] = True
            wanted = [layer for layer in held if mentioned[self._columns_of(layer)].any()]
            if not wanted:
                break
            held = [layer for layer in held if layer not in wanted]
            self.layers.update(wanted)
            parts.append(matrix.rows_of(each for layer in wanted for each in components_of(m, layer)))
        self.integers_in_use = np.flatnonzero(mentioned & matrix.integer)
        self._timeless_rows = RowBatch.joined(parts)
        self._load()

    def _load(self) -> None:
        """Hand the rows to HiGHS, fitted to the cutoff, with every column continuous."""
        m, g = self.model, self.graph
        cutoff = self._cutoff if self._is_plan_value else math.inf
        self._rows = self._timeless_rows
        if g.clocked:
            with clock.shortened_horizon(m, clock.horizon_for(g, cutoff)) as self._horizon:
                self._rows = RowBatch.joined([self._rows, self.matrix.rows_of(self._clock_rows())])
        self.scaling = Scaling(m, self.matrix, cutoff / g.scale, self._is_plan_value)
        self._base = self._offset / self.scaling.cost_unit
        self._lower, self._upper = self.scaling.bounds()
        if g.clocked:
            times = self.matrix.columns([m.makespan, *m.depart.values(), *m.finish.values()])
            self._upper[times] = np.minimum(self._upper[times], self._horizon / self.scaling.factor)
        self._branches: Branches = {}
        # With few roads, the tree finds plans sooner than the heuristics do.
        options = _LEAN | _OPTIONS if g.size <= FEW_ROADS else _OPTIONS
        self.program = Program(self._base, threads=self._threads, **options)
        self.program.add_columns(self.scaling.cost, self._lower, self._upper)
        self.program.add_rows(*self.scaling.rows(self._rows))
        cuts, lasting = self._in_use, self._idle < 0
        self._in_use, self._idle = cuts[:0], self._idle[:0]
        self._use(cuts[lasting], lasting=True)
        self._use(cuts[~lasting], lasting=False)

    def _clock_rows(self) -> list[Expression]:
        families = clock.FAMILIES if self.graph.clocked else ()
        return [
            rows for family in families if (rows := self.model.find_component(f"clock.{family.__name__}"))
        ]

    def _columns_of(self, layer: Layer) -> Ints:
        variables = (self.model.component(name) for name in layer.variables)
        return self.matrix.columns(
            each for variable in variables if variable is not None for each in variable.values()
        )

    def _use(self, cuts: Ints, lasting: bool) -> int:
        if len(cuts) and len(cuts := cuts[self.scaling.suits(self._pool.take(cuts))]):
            self.program.add_rows(*self.scaling.rows(self._pool.take(cuts)))
            self._in_use = np.r_[self._in_use, cuts]
            self._idle = np.r_[self._idle, np.full(len(cuts), -math.inf if lasting else 0)]
        return len(cuts)

    def _narrowed(self, branches: Branches) -> tuple[Floats, Floats]:
        lower, upper = self._lower.copy(), self._upper.copy()
        columns, limits = np.array(list(branches), np.int64), np.reshape(list(branches.values()), (-1, 2))
        lower[columns] = np.maximum(lower[columns], limits[:, 0])
        upper[columns] = np.minimum(upper[columns], limits[:, 1])
        return lower, upper

    def _narrow(self, branches: Branches) -> None:
        changed = sorted({column for column, _ in branches.items() ^ self._branches.items()})
        lower, upper = self._narrowed(branches)
        self.program.set_bounds(changed, lower[changed], upper[changed])
        self._branches = branches

    def _bound(self, objective: float) -> float:
        return min((objective * self.scaling.cost_unit - self.scaling.error) * self.graph.scale, self._cutoff)
