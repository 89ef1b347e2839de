"""The solve-and-cut loop. HiGHS takes no lazy constraints, so each round solves anew with the cuts so far."""

import math
from collections.abc import Iterable
from typing import NamedTuple, Protocol

import numpy as np

from clearway.instances.network import Floats
from clearway.model.highs import HighsFailure, MipSolution, Program
from clearway.model.paper.access import access_cuts
from clearway.model.paper.algebra import Expression, Matrix, Model
from clearway.model.paper.answers import Answer
from clearway.model.paper.cuts import overload_cuts, tightening_cuts
from clearway.model.paper.graph import Graph
from clearway.plans.board import PROOF_GAP, Work

_MOST_ROOT_ROUNDS = 40


class OutOfTime(Exception):
    """The run is over, in the midst of work that is of no use unfinished."""


class Referee(Protocol):
    """Keeps the loop's best solution, bound and clock. Values are in the network's unit."""

    @property
    def remaining(self) -> float:
        """The seconds left: none once the run is over, for whatever reason."""

    @property
    def upper(self) -> float:
        """The value of the best legal solution."""

    @property
    def cutoff(self) -> float:
        """Solutions above this are of no interest."""

    def start(self, graph: Graph) -> Answer | None:
        """A legal answer to start from."""

    def see(self, graph: Graph, answer: Answer, values: Floats | None, objective: float) -> None:
        """Take an answer. It comes with the values of all columns if it violates no lazy cut."""

    def raise_bound(self, bound: float, *, root: bool = False) -> None:
        """Take a lower bound, which is infinite if there is no legal solution."""

    def count(self, work: Work, amount: int) -> None: ...


class _Part(NamedTuple):
    """The solutions within these bounds on the columns, none of which is below `bound`."""

    lower: Floats
    upper: Floats
    bound: float


def poll(referee: Referee) -> None:
    if referee.remaining <= 0:
        raise OutOfTime


class CutLoop:
    """Solves a model and adds to its `cuts` until the best answer is legal. Every round's bound is valid."""

    def __init__(self, model: Model, referee: Referee) -> None:
        self.model, self.referee = model, referee
        self.graph: Graph = model.graph
        self.compile()
        self._waiting: dict[str, Expression] = {}

    def compile(self) -> None:
        """Hand the model as it now stands to HiGHS, with every column continuous."""
        self.matrix = matrix = Matrix(self.model, self._poll)
        unit = self.graph.network.unit * self.graph.scale
        self._cost, self._offset = matrix.cost / unit, matrix.offset / unit
        self.program = Program(self._offset)
        self.program.add_columns(self._cost, matrix.lower, matrix.upper)
        self.program.add_rows(*matrix.all_rows())

    def run(self) -> None:
        """Work until the model is solved or the referee ends the run."""
        parts = [_Part(self.matrix.lower, self.matrix.upper, self.tighten())]
        settled = math.inf
        while parts:
            self._poll()
            part = parts.pop()
            elsewhere = min([settled, *(other.bound for other in parts)])
            solution = self.solve_round(part, elsewhere)
            part = part._replace(bound=max(part.bound, solution.bound * self.graph.scale))
            self.referee.raise_bound(min(part.bound, elsewhere))
            cut = self._add_cuts(self._waiting.values())
            self._waiting.clear()
            if solution.ending == "infeasible" or part.bound >= self.referee.upper * (1 - PROOF_GAP):
                settled = min(settled, part.bound)
            elif cut or solution.ending == "stopped":
                parts.append(part)
            else:
                parts += self._split(part, solution)

    def tighten(self) -> float:
        """Add cuts to the linear relaxation while it violates any, and return its bound."""
        bound = -math.inf
        for _ in range(_MOST_ROOT_ROUNDS):
            solution = self.program.solve_lp(self.referee.remaining)
            if solution.ending != "optimal":
                break
            bound = solution.objective * self.graph.scale
            self.referee.raise_bound(bound, root=True)
            answer = Answer.read(self.model, self.graph, self.matrix, solution.values)
            if not self._add_cuts(tightening_cuts(self.model, self.graph, answer, self._poll)):
                break
        return bound

    def complete(self, answer: Answer) -> Floats | None:
        """The value of every column in an answer: a linear program finds its loads, flows and times."""
        integers = np.flatnonzero(self.matrix.integer)
        values = answer.values(self.model, self.matrix)[integers]
        self.program.set_bounds(integers, values, values)
        solution = self.program.solve_lp(self.referee.remaining)
        self.program.set_bounds(integers, self.matrix.lower[integers], self.matrix.upper[integers])
        return solution.values if solution.ending == "optimal" else None

    def solve_round(self, part: _Part, elsewhere: float) -> MipSolution:
        referee, scale = self.referee, self.graph.scale
        if self._horizon_is_loose():
            self.model.horizon = referee.upper / scale * (1 + 1e-4)
            self.compile()
        answer = referee.start(self.graph)
        start = None if answer is None else self.complete(answer)
        integers = np.flatnonzero(self.matrix.integer)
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

    def _horizon_is_loose(self) -> bool:
        """Whether a plan has been found that is worth a new start with smaller big-M coefficients."""
        return self.graph.clocked and self.referee.upper / self.graph.scale < 0.7 * self.model.horizon.value

    def _replay(self, values: Floats) -> None:
        m, g = self.model, self.graph
        answer = Answer.read(m, g, self.matrix, values.round())
        cuts = [*overload_cuts(m, g, answer), *access_cuts(m, g, answer)]
        self._waiting |= {str(cut): cut for cut in cuts}
        objective = float(self._cost @ values + self._offset) * g.scale
        self.referee.see(g, answer, None if cuts else values, objective)

    def _add_cuts(self, cuts: Iterable[Expression]) -> int:
        rows = [self.model.cuts.add(cut) for cut in cuts]
        if rows:
            self.program.add_rows(*self.matrix.rows(rows))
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

    def _poll(self) -> None:
        poll(self.referee)
