"""The `milp` method: the paper's model, alone or as one of a run's solvers."""

import math
import time
from contextlib import suppress

from ..core.incumbent import Board, Work
from ..core.network import Floats
from ..plans.checker import check
from ..plans.plan import Plan
from .building import build
from .graph import Graph
from .loop import CutLoop
from .referee import OutOfTime, Referee
from .size import MAX_SIZE, SIZE_A_SECOND, model_size
from .solutions import Answer, answer_of

METHOD = "milp"


def solve_milp(board: Board, seconds: float = math.inf) -> None:
    """Feed the board with the model's plans and bounds, until it is finished or the seconds are up."""
    referee, size = BoardReferee(board, seconds), model_size(board.network)
    if board.finished:
        return
    if size > MAX_SIZE:
        board.warn(f"the MILP was not built: its {size:,} or so nonzeros are over the limit of {MAX_SIZE:,}")
    elif size > SIZE_A_SECOND * max(referee.remaining, 1):
        board.warn(f"the MILP was not built: there was no time for its {size:,} or so nonzeros")
    else:
        with suppress(OutOfTime):
            CutLoop(build(board.network, referee.poll), referee).run()


class BoardReferee(Referee):
    """Lets the loop work for a board, which other threads may improve meanwhile."""

    def __init__(self, board: Board, seconds: float = math.inf) -> None:
        self._board = board
        self._deadline = time.monotonic() + seconds

    @property
    def remaining(self) -> float:
        return 0.0 if self._board.finished else min(self._deadline - time.monotonic(), self._board.remaining)

    @property
    def upper(self) -> float:
        return self._board.upper

    @property
    def cutoff(self) -> float:
        with self._board.lock:
            return self._board.cutoff

    @property
    def horizon(self) -> float:
        return self.cutoff

    def start(self, graph: Graph) -> Answer | None:
        with self._board.lock:
            plan, verdict = self._board.plan, self._board.verdict
        if plan is None or verdict is None:
            return None
        return answer_of(graph, plan, verdict, self._board.idle_sites(verdict))

    def see(self, plan: Plan, values: Floats | None, objective: float) -> None:
        # The checker may find a plan legal, or better than the model did, whatever cuts it violates.
        verdict, paid = check(self._board.network.instance, plan), self._board.network.paid_sites
        if verdict.legal and (paid is None or len(verdict.received) <= paid):
            self._board.offer(plan, METHOD)

    def raise_bound(self, bound: float, *, root: bool = False) -> None:
        if bound < math.inf:
            self._board.raise_bound(bound, METHOD, root=root)
            return
        reason = "the debris cannot be divided among the sites that may open, within their capacities"
        if self._board.network.access == "detour":
            reason += " and over open roads"
        self._board.declare_infeasible(reason, METHOD)

    def count(self, work: Work, amount: int) -> None:
        self._board.count(work, amount)
