"""The solve-and-cut loop.

It branches and cuts on the linear relaxation by itself, or hands the model to a MILP solver where that is
quicker or was asked for. Those take no lazy constraints, so each round solves anew with the cuts so far.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from heapq import heappop, heappush

import numpy as np

from ..core.highs import HighsFailure
from ..core.network import Floats
from .access import access_cuts
from .algebra import Expression, Model
from .branching import Brancher
from .building import LAYERS, LOADS, ORDER, has_layer, needed_layers
from .first_entries import first_entry_cuts, stuck_trips_cuts
from .graph import Graph
from .referee import Referee
from .relaxation import Branches, MilpSolver, Relaxation
from .sequencing import sequenced
from .set_cuts import SetCuts, overload_cuts
from .size import FEW_ROADS
from .tightening import step_cuts

# Cutting ends when this many rounds have gained less than this share.
_TAIL, _TAIL_IN_TREE = (8, 2e-4), (2, 5e-4)
_DIVE = 0.5  # A branch is followed while its bound is within this share of the gap.
_MOST_UNORDERED = 30  # Routes that found no legal order, before the order's rows are brought in.
_SECONDS_FOR_ROUTES = 1.0
_TOO_COARSE = (
    "The numbers span too much, or the solver's tolerances are too coarse, for the MILP to prove more"
)


@dataclass(order=True)
class Part:
    """The solutions within a `siting`, on the depot and sites, and other `branches`: none below `bound`."""

    bound: float = -math.inf
    siting: Branches = field(compare=False, default_factory=dict)
    branches: Branches = field(compare=False, default_factory=dict)

    @property
    def limits(self) -> Branches:
        return self.siting | self.branches


class CutLoop:
    """Solves a model and adds to its `cuts` until the best answer is legal. Each bound on the way holds."""

    def __init__(
        self, model: Model, referee: Referee, solver: MilpSolver | None = None, threads: int = 1
    ) -> None:
        self.model, self.referee, self._solver = model, referee, solver
        self.graph: Graph = model.graph
        self.relaxation = Relaxation(model, needed_layers(self.graph), referee.poll, referee.cutoff, threads)
        self._sets, self._brancher = SetCuts(model, self.graph), Brancher(self.relaxation)
        self._traffic = self.relaxation.matrix.columns(model.traffic.values())
        self.has_order_rules = ORDER in self.relaxation.layers and not self.graph.clocked
        self._open: list[Part] = []
        self._unordered: list[Part] = []
        self._tried: set[int] = set()
        self._settled, self._had_round = math.inf, False

    def run(self) -> None:
        """Work until the model is solved, or raise `OutOfTime`."""
        self._lift(root := Part(), self.relaxation.cheapest())
        part: Part | None = root
        self._add(self._sets.first_cuts())
        while part is not None:
            self.referee.poll()
            if not self.referee.settles(part.bound) and (rest := self._work_on(part)) is not None:
                part = self._next(rest)
            else:
                self._settled = min(self._settled, part.bound)
                part = self._next([])
        self.referee.raise_bound(self._settled)

    def tighten(self, part: Part) -> Floats | None:
        """Add cuts to a part's linear relaxation while they lift its bound, and return its last solution."""
        relaxation = self.relaxation
        history: list[float] = []
        patience, gain = _TAIL_IN_TREE if part.branches or self.has_order_rules else _TAIL
        while True:
            self.referee.poll()
            bound, values = relaxation.solve_lp(part.limits, self.referee.remaining)
            self._lift(part, bound, root=not part.limits and not self._had_round)
            history.append(bound)
            stalled = len(history) > patience and bound <= history[-1 - patience] + abs(bound) * gain
            if values is None or stalled or self.referee.settles(part.bound):
                return values
            if not (
                relaxation.restore_cuts(values) or self._add(self._violated(values, bool(part.branches)))
            ):
                return values
            relaxation.drop_idle_cuts(values)

    @property
    def _branches_itself(self) -> bool:
        """A MILP solver is better on a few jobs with many kinds of integers, and on a clock."""
        plain = not self.relaxation.layers and not self._brancher.has_other_integers
        return self._solver is None and not self.graph.clocked and (plain or self.graph.size > FEW_ROADS)

    def _work_on(self, part: Part) -> list[Part] | None:
        """The parts that are left of a part after one step, or None if it holds nothing of interest."""
        self.relaxation.fit(self.referee.cutoff)
        values = self.tighten(part)
        if self.referee.settles(part.bound):
            return None
        if values is None:
            return [part]
        # A partly open site weakens every cut around it. A clock's bound is too weak to notice.
        if not self.graph.clocked and (column := self._brancher.siting_column(values)) is not None:
            if not part.branches:
                return [Part(part.bound, siting) for siting in _sides(part.siting, column, values)]
            return self._split(part, column, values)
        return self._branch(part, values) if self._branches_itself else self._solve_round(part)

    def _next(self, rest: list[Part]) -> Part | None:
        """Keep some new parts, and choose the next: the first of them if it is promising, or the lowest."""
        lowest = min([*rest, *self._open[:1]], default=Part()).bound
        diving = (
            rest and rest[0].branches and rest[0].bound <= lowest + _DIVE * (self.referee.cutoff - lowest)
        )
        for part in rest[1:] if diving else rest:
            heappush(self._open, part)
        if diving:
            return rest[0]
        if self._order_is_due():
            self._bring_in_order()
        return heappop(self._open) if self._open else None

    def _lift(self, part: Part, bound: float, root: bool = False) -> None:
        """Raise the bound of the part in hand, and report that of all parts."""
        part.bound = max(part.bound, bound)
        others = (each.bound for each in (*self._open[:1], *self._unordered))
        if (lowest := min(part.bound, self._settled, *others)) < math.inf:
            self.referee.raise_bound(lowest, root=root)

    def _add(self, cuts: Iterable[Expression], *, lasting: bool = False) -> int:
        added = self.relaxation.add_cuts(cuts, lasting=lasting)
        self.referee.count("cuts", added)
        return added

    def _violated(self, values: Floats, in_tree: bool) -> list[Expression]:
        """Cuts for a linear solution. Below the choice of sites, the road cuts do not repay their search."""
        answer, sets = self.relaxation.answer(values), self._sets
        cuts = sets.capacity_cuts(answer)
        if not in_tree:
            cuts += [*sets.road_cuts(answer, values[self._traffic]), *sets.connectivity_cuts(answer)]
        if ordered := ORDER in self.relaxation.layers:
            cuts += step_cuts(self.model, self.graph, answer)
        return cuts or list(
            first_entry_cuts(self.model, self.graph, answer, ordered, self.relaxation.ceiling)
        )

    def _branch(self, part: Part, values: Floats) -> list[Part] | None:
        self.referee.count("nodes", 1)
        # Routes are slow to feel a user's rule on the order. Step by step, a dive meets it, and access too.
        if self.has_order_rules and (column := self._brancher.step_column(values)) is not None:
            return self._split(part, column, values)
        if (column := self._brancher.route_column(values)) is not None:
            return self._split(part, column, values)
        if (column := self._brancher.other_column(values)) is not None:
            self._try_routes(values)
            return self._split(part, column, values)
        cuts = self._replay(values)
        if self.referee.settles(part.bound):
            return None
        if self.relaxation.restore_cuts(values) + self._add(cuts) or self._is_loose():
            return [part]
        if ORDER in self.relaxation.layers:
            return self._solve_round(part)
        self._unordered.append(part)
        return []

    def _try_routes(self, values: Floats) -> None:
        """Let HiGHS look for the rest of a solution whose routes are whole, once for each such routes."""
        routes = self._brancher.routes(values)
        if (key := hash(tuple(routes.values()))) not in self._tried:
            self._tried.add(key)
            seconds = min(self.referee.remaining, _SECONDS_FOR_ROUTES)
            found = self.relaxation.solve_milp(routes, seconds, cutoff=self.referee.cutoff).values
            if found is not None:
                self._add(self._replay(found))

    def _order_is_due(self) -> bool:
        """Whether routes that found no order now hold the bound down."""
        if not self._unordered:
            return False
        lowest = min(self._unordered).bound
        passed = not self._open or self._open[0].bound > lowest + 1e-6 * abs(lowest)
        return passed or len(self._unordered) >= _MOST_UNORDERED

    def _bring_in_order(self) -> None:
        """Release the order's rows. A MILP solver grows its own tree below each choice of sites."""
        unordered, self._unordered = self._unordered, []
        if self.referee.settles(min(unordered).bound):  # A later plan was as good.
            self._settled = min(self._settled, min(unordered).bound)
            return
        self.relaxation.release(LOADS, ORDER)
        self._open = sorted([*self._open, *unordered])  # In order, and so a heap.
        if not self._branches_itself:
            merged: dict[int, Part] = {}
            for part in self._open:
                merged.setdefault(id(part.siting), Part(part.bound, part.siting))
            self._open = list(merged.values())

    def _solve_round(self, part: Part) -> list[Part] | None:
        """Let the MILP solver search a part with the cuts so far."""
        referee, relaxation, self._had_round = self.referee, self.relaxation, True
        answer, met, cuts = referee.start(), [], []

        def see(values: Floats) -> None:
            met.append(values)
            cuts.extend(self._replay(values))

        solution = relaxation.solve_milp(
            part.limits,
            referee.remaining,
            start=None if answer is None else relaxation.complete(answer, referee.remaining),
            cutoff=referee.cutoff,
            solver=self._solver,
            should_stop=lambda: referee.remaining <= 0 or self._is_loose(),
            on_solution=see,
            on_bound=lambda bound: self._lift(part, bound),
        )
        referee.count("rounds", 1)
        referee.count("nodes", solution.nodes)
        if solution.values is not None:
            see(solution.values)
        self._lift(part, solution.bound)
        cut = self._add(cuts, lasting=True) + sum(relaxation.restore_cuts(each, lasting=True) for each in met)
        if referee.settles(part.bound):
            return None
        if solution.ending == "stopped" or self._is_loose():
            return [part]
        if solution.values is None:
            raise HighsFailure(_TOO_COARSE)
        if self._release_for(solution.values, cut > 0) or cut:
            return [part]
        # The solver took a column for whole, though its fraction let a big-M row go slack.
        values = relaxation.clipped(solution.values, part.limits)
        fraction = np.abs(values - values.round()) * relaxation.matrix.integer
        if fraction.max() == 0:
            raise HighsFailure(_TOO_COARSE)
        return self._split(part, int(fraction.argmax()), values)

    def _release_for(self, values: Floats, was_cut: bool) -> bool:
        """Release the layers that a round's optimum has shown to be needed, and say if there were any."""
        m, relaxation = self.model, self.relaxation
        if was_cut:
            overloaded = any(True for _ in overload_cuts(m, self.graph, relaxation.whole_answer(values)))
            needed = [LOADS] * overloaded
        elif ORDER not in relaxation.layers:
            needed = [LOADS, ORDER]
        else:
            needed = [layer for layer in LAYERS if has_layer(m, layer)]
        if needed := [layer for layer in needed if layer not in relaxation.layers]:
            relaxation.release(*needed)
        return bool(needed)

    def _replay(self, values: Floats) -> list[Expression]:
        """Show a whole solution to the referee, ordered if need be, and return the cuts that it violates."""
        m, g, relaxation = self.model, self.graph, self.relaxation
        answer = relaxation.whole_answer(values)
        cuts = list(overload_cuts(m, g, answer))
        if ORDER in relaxation.layers:
            if cuts := [*cuts, *access_cuts(m, g, answer, 2 * relaxation.ceiling)]:
                self.referee.glimpse(answer)
            else:
                self.referee.see(answer, values)
            return cuts
        if cuts := [*cuts, *self._sets.connectivity_cuts(answer)]:
            return [*cuts, *self._sets.capacity_cuts(answer)]
        if (ordered := sequenced(g, answer)) is not None:
            self.referee.see(ordered, None)
            return []
        if g.network.access == "detour" and (ordered := sequenced(g, answer, any_delay=True)) is not None:
            self.referee.see(ordered, None)
        ceiling = relaxation.ceiling
        return [*first_entry_cuts(m, g, answer, False, ceiling), *stuck_trips_cuts(m, g, answer, ceiling)]

    def _is_loose(self) -> bool:
        return self.relaxation.is_loose(self.referee.cutoff)

    def _split(self, part: Part, column: int, values: Floats) -> list[Part]:
        sides = _sides(part.limits, column, values)
        return [Part(part.bound, part.siting, part.branches | {column: side[column]}) for side in sides]


def _sides(branches: Branches, column: int, values: Floats) -> list[Branches]:
    """The branches with a column rounded up, and with it rounded down."""
    least, most = branches.get(column, (-math.inf, math.inf))
    sides = (math.ceil(values[column]), most), (least, math.floor(values[column]))
    return [branches | {column: side} for side in sides]
