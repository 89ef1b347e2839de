"""The `exact` method: who runs when, until plan and bound meet."""

import threading

from ..bounds.least_time.prover import LeastTime
from ..bounds.site_packing import pack
from ..bounds.slowest_road import slowest_road
from ..bounds.tree import BoundTree
from ..core.incumbent import Incumbent
from ..heuristics.search import Search
from ..heuristics.stopping import Stop
from ..model.size import MAX_SIZE, model_size
from .search_turns import SearchTurns
from .tabu_start import tabu_start
from .workers import surviving

_MOST_MILP_TASKS = 25  # The paper's model closes no gap on more roads than this.


def first_bound(incumbent: Incumbent) -> None:
    """The cutting-plane bound, within a tenth of the time: enough for a search to know its gap."""
    tree = BoundTree(incumbent, lambda: incumbent.finished)
    left_over = 0.9 * incumbent.remaining
    while tree.in_first_cuts and not incumbent.finished and incumbent.remaining >= left_over and tree.step():
        pass


class Director:
    """Runs the tabu start, then the tree of bounds, then the paper's model if the tree can do no more.

    When `alone`, on one core, the search takes turns with the bounds. `bound` never `wants_plan`.
    """

    def __init__(self, incumbent: Incumbent, seed: int, *, alone: bool, wants_plan: bool) -> None:
        self.incumbent, self._seed, self._alone = incumbent, seed, alone
        self._turns = SearchTurns(incumbent, seed, wants_plan=wants_plan)
        self._has_start = threading.Event()

    def run(self) -> None:
        try:
            if self.incumbent.start_value is None:
                tabu_start(self.incumbent, self._seed)
        finally:
            self._has_start.set()
        if not surviving(self.incumbent, self._prove):
            self.keep_searching(self._seed)

    def keep_searching(self, seed: int) -> None:
        """Search from the tabu start until the end."""
        self._has_start.wait()
        Search(self.incumbent, seed).run(Stop())

    def _prove(self) -> None:
        incumbent, network, turns = self.incumbent, self.incumbent.network, self._turns
        incumbent.raise_bound(0.0, "the trivial bound", root=True)
        if incumbent.plan is None and not incumbent.finished:
            pack(incumbent, incumbent.remaining / 4, self._give_way)
        if incumbent.finished:
            return
        if network.timed and network.site_limit.any():
            incumbent.raise_bound(slowest_road(network), "slowest road", root=True)
        tree = BoundTree(incumbent, self._give_way)
        model_is_due = network.task_count <= _MOST_MILP_TASKS and model_size(network) <= MAX_SIZE
        least_time, tree_is_busy = LeastTime(incumbent), True
        while not incumbent.finished:
            is_due = least_time.is_due(turns.elapsed - turns.seconds)
            if ((is_due and not tree.in_first_cuts) or not tree_is_busy) and least_time.step():
                self._give_way()
            elif tree_is_busy := tree.step():
                # The first rounds of cuts are quick, and prove many instances on their own.
                if not tree.in_first_cuts or turns.elapsed > incumbent.time_limit / 4:
                    self._give_way()
            elif model_is_due and (turns.seconds > 0.002 * network.task_count**2 or not self._alone):
                model_is_due = False
                self._solve_model()
            else:
                turns.take()

    def _solve_model(self) -> None:
        from ..model.solving import solve_milp  # Pyomo takes a second to import.

        solve_milp(self.incumbent, self.incumbent.remaining * (0.85 if self._alone else 1))

    def _give_way(self) -> bool:
        """Let the search have its turn if one is due, and say whether the run is over."""
        if self._alone and not self.incumbent.finished and self._turns.is_due:
            self._turns.take()
        return self.incumbent.finished
