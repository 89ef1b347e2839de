"""The `milp` method: the paper's model, alone or as one of a run's solvers."""

import math
import time
from contextlib import suppress
from functools import cached_property

from ..core.incumbent import Incumbent, Work
from ..core.network import Floats
from .building import build
from .graph import Graph
from .loop import CutLoop
from .referee import OutOfTime, Referee
from .size import MAX_SIZE, SIZE_A_SECOND, model_size
from .solutions import Answer, answer_of

METHOD = "milp"


def solve_milp(incumbent: Incumbent, seconds: float = math.inf) -> None:
    """Feed the incumbent with the model's plans and bounds, until it is finished or the seconds are up."""
    referee, size = IncumbentReferee(incumbent, seconds), model_size(incumbent.network)
    if incumbent.finished:
        return
    if size > MAX_SIZE:
        incumbent.warn(
            f"the MILP was not built: its {size:,} or so nonzeros are over the limit of {MAX_SIZE:,}"
        )
    elif size > SIZE_A_SECOND * max(referee.remaining, 1):
        incumbent.warn(f"the MILP was not built: there was no time for its {size:,} or so nonzeros")
    else:
        with suppress(OutOfTime):
            CutLoop(build(incumbent.network, referee.poll, whole=False), referee).run()


class IncumbentReferee(Referee):
    """Lets the loop work for an incumbent, which other threads may improve meanwhile."""

    def __init__(self, incumbent: Incumbent, seconds: float = math.inf) -> None:
        self._incumbent = incumbent
        self._deadline = time.monotonic() + seconds

    @property
    def remaining(self) -> float:
        return (
            0.0
            if self._incumbent.finished
            else min(self._deadline - time.monotonic(), self._incumbent.remaining)
        )

    @property
    def upper(self) -> float:
        return self._incumbent.upper

    @property
    def cutoff(self) -> float:
        with self._incumbent.lock:
            return self._incumbent.cutoff

    def start(self) -> Answer | None:
        with self._incumbent.lock:
            plan, verdict = self._incumbent.plan, self._incumbent.verdict
        if plan is None or verdict is None:
            return None
        return answer_of(self._graph, plan, verdict)

    def see(self, answer: Answer, values: Floats | None) -> None:
        self.glimpse(answer)

    def glimpse(self, answer: Answer) -> None:
        # The checker may find a plan legal, or better than the model did, whatever cuts it violates.
        self._incumbent.offer_if_legal(answer.plan(self._graph), METHOD)

    @cached_property
    def _graph(self) -> Graph:
        return Graph(self._incumbent.network)

    def raise_bound(self, bound: float, *, root: bool = False) -> None:
        if bound < math.inf:
            self._incumbent.raise_bound(bound, METHOD, root=root)
            return
        reason = "the debris cannot be divided among the sites that may open, within their capacities"
        if self._incumbent.network.access == "detour":
            reason += " and over open roads"
        self._incumbent.declare_infeasible(reason, METHOD)

    def count(self, work: Work, amount: int) -> None:
        self._incumbent.count(work, amount)
