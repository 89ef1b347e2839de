"""The solve-and-cut loop. HiGHS takes no lazy constraints, so each round solves anew with the cuts so far."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..core.highs import LEAN_MILP, HighsFailure, LpSolution, MipSolution, Program
from ..core.network import Floats
from . import clock
from .access import access_cuts
from .algebra import Expression, Matrix, Model
from .graph import Graph
from .referee import Referee
from .set_cuts import overload_cuts, tightening_cuts
from .size import FEW_ROADS
from .solutions import Answer

_MOST_ROOT_ROUNDS = 40
_MOST_CUT_NONZEROS = 1_000_000  # Cuts on large sets are dense, and would soon outweigh the model.
# HiGHS's own cuts, restarts and strong branching cost this model more time than they save.
_OPTIONS: dict[str, bool | int | float] = {
    "mip_allow_cut_separation_at_nodes": False,
    "mip_allow_restart": False,
    "mip_pool_soft_limit": 1,
    "mip_pscost_minreliable": 0,
}


class _Part(NamedTuple):
    """The solutions within these bounds on the columns, none of which is below `bound`."""

    lower: Floats
    upper: Floats
    bound: float


class CutLoop:
    """Solves a model and adds to its `cuts` until the best answer is legal. Every round's bound is valid."""

    def __init__(self, model: Model, referee: Referee) -> None:
        self.model, self.referee = model, referee
        self.graph: Graph = model.graph
        self._waiting: dict[str, Expression] = {}
        self._cut_nonzeros = 0
        if self.graph.lopsided:
            raise HighsFailure("the lengths and costs span too much for the MILP to prove anything")
        self._compile()

    def run(self) -> None:
        """Work until the model is solved, or raise `OutOfTime`."""
        parts = [_Part(self.matrix.lower, self.matrix.upper, self.tighten())]
        settled = math.inf
        while parts:
            self.referee.poll()
            part = parts.pop()
            elsewhere = min([settled, *(other.bound for other in parts)])
            solution = self._solve_round(part, elsewhere)
            part = part._replace(bound=max(part.bound, solution.bound * self.graph.scale))
            self.referee.raise_bound(min(part.bound, elsewhere))
            cuts, self._waiting = self._waiting.values(), {}
            cut = self._add_cuts(cuts)
            if solution.ending == "infeasible" or self.referee.settles(part.bound):
                settled = min(settled, part.bound)
            elif cut or solution.ending == "stopped":
                parts.append(part)
            else:
                parts += self._split(part, solution)

    def tighten(self) -> float:
        """Add cuts to the linear relaxation while it violates any, and return its bound."""
        # A large relaxation may take all the time, so begin with the bound that needs no rows.
        cheapest = np.select([self._cost > 0, self._cost < 0], [self.matrix.lower, self.matrix.upper])
        bound = float(self._cost @ cheapest + self._offset) * self.graph.scale
        self.referee.raise_bound(bound)
        for _ in range(_MOST_ROOT_ROUNDS):
            solution = self._solve_relaxation()
            if solution.ending != "optimal":
                break
            # The horizon may have shut out the plans above the cutoff.
            bound = min(solution.objective * self.graph.scale, self.referee.cutoff)
            self.referee.raise_bound(bound, root=True)
            if self._cut_nonzeros > _MOST_CUT_NONZEROS:
                break
            answer = Answer.read(self.model, self.graph, self.matrix, solution.values)
            if not self._add_cuts(tightening_cuts(self.model, self.graph, answer, self.referee.poll)):
                break
        return bound

    def complete(self, answer: Answer) -> Floats | None:
        """The value of every column in an answer: a linear program finds its loads, flows and times."""
        integers = self._integers
        values = answer.values(self.model, self.matrix)[integers]
        self.program.set_bounds(integers, values, values)
        solution = self._solve_relaxation()
        self.program.set_bounds(integers, self.matrix.lower[integers], self.matrix.upper[integers])
        return solution.values if solution.ending == "optimal" else None

    def _compile(self) -> None:
        """Hand the model as it now stands to HiGHS, with every column continuous."""
        if self.graph.clocked:
            clock.shorten_horizon(self.model, self._horizon())
        self.matrix = matrix = Matrix(self.model, self.referee.poll)
        self._integers = np.flatnonzero(matrix.integer)
        self._cost, self._offset = matrix.cost / self.model.unit, matrix.offset / self.model.unit
        # With few roads, the tree finds plans sooner than the heuristics do.
        options = LEAN_MILP | _OPTIONS if self.graph.size <= FEW_ROADS else _OPTIONS
        self.program = Program(self._offset, **options)
        self.program.add_columns(self._cost, matrix.lower, matrix.upper)
        self.program.add_rows(*matrix.all_rows())

    def _solve_relaxation(self) -> LpSolution:
        self.referee.poll()
        return self.program.solve_lp(self.referee.remaining)

    def _solve_round(self, part: _Part, elsewhere: float) -> MipSolution:
        """Search one part with the cuts so far. `elsewhere` bounds all other parts."""
        referee, scale, integers = self.referee, self.graph.scale, self._integers
        if self._horizon_is_loose():
            self._compile()
        answer = referee.start(self.graph)
        start = None if answer is None else self.complete(answer)
        self.program.set_bounds(integers, part.lower[integers], part.upper[integers])
        self.program.set_integer(integers)
        solution = self.program.solve_mip(
            referee.remaining,
            start=start,
            cutoff=referee.cutoff / scale,
            should_stop=lambda: referee.remaining <= 0 or self._horizon_is_loose(),
            on_solution=self._replay,
            on_bound=lambda bound: referee.raise_bound(min(bound * scale, elsewhere)),
        )
        self.program.set_integer(integers, integer=False)
        if solution.values is not None:
            self._replay(solution.values)
        referee.count("rounds", 1)
        referee.count("nodes", solution.nodes)
        return solution

    def _horizon(self) -> float:
        return clock.horizon_for(self.graph, self.referee.horizon)

    def _horizon_is_loose(self) -> bool:
        """Whether a plan has been found that is worth a new start with smaller big-M coefficients."""
        return self.graph.clocked and self._horizon() < 0.7 * self.model.horizon.value

    def _replay(self, values: Floats) -> None:
        """Keep the lazy cuts that a solution violates for the next round, and show it to the referee."""
        m, g = self.model, self.graph
        answer = Answer.read(m, g, self.matrix, values.round())
        cuts = [*overload_cuts(m, g, answer), *access_cuts(m, g, answer)]
        self._waiting |= {str(cut): cut for cut in cuts}
        objective = float(self._cost @ values + self._offset) * g.scale
        self.referee.see(answer.plan(g), None if cuts else values, objective)

    def _add_cuts(self, cuts: Iterable[Expression]) -> int:
        rows = [self.model.cuts.add(cut) for cut in cuts]
        if rows:
            batch = self.matrix.rows(rows)
            self.program.add_rows(*batch)
            self._cut_nonzeros += batch.matrix.nnz
            self.referee.count("cuts", len(rows))
        return len(rows)

    def _split(self, part: _Part, solution: MipSolution) -> list[_Part]:
        """Branch on a column that HiGHS took for whole, though its fraction let a big-M row go slack."""
        assert solution.values is not None
        values = np.clip(solution.values, part.lower, part.upper)
        fraction = np.abs(values - values.round()) * self.matrix.integer
        column = fraction.argmax()
        if fraction[column] == 0:
            raise HighsFailure("HiGHS's tolerances are too coarse for the numbers of this instance")
        lower, upper = part.lower.copy(), part.upper.copy()
        lower[column], upper[column] = math.ceil(values[column]), math.floor(values[column])
        return [part._replace(lower=lower), part._replace(upper=upper)]
