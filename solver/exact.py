"""The `exact` method: who runs when, until plan and bound meet."""

import math
import threading
import time

from ..bounds.least_time.prover import LeastTime
from ..bounds.site_packing import pack
from ..bounds.slowest_road import slowest_road
from ..bounds.tree import BoundTree
from ..core.incumbent import Incumbent
from ..heuristics.groups.search import GROUPS_FROM
from ..heuristics.memetic.search import Search
from ..heuristics.stopping import Stop
from ..model.size import MAX_SIZE, model_size
from ..plans.result import relative_gap
from .tabu_start import tabu_start
from .workers import surviving

_MOST_MILP_TASKS = 25  # The paper's model closes no gap on more roads than this.
_SHORTEST_TURN = 0.2
_LONG_TURN = 0.45  # Of the time limit.
_SIDE_SHARE, _LEAST_SHARE, _MOST_SHARE = 0.08, 0.15, 0.75  # Of one core, for the search.
_NARROW = 0.01  # Enumeration may close such a gap at a stroke.
_SETTLING = 120  # Times the square of the tasks: the iterations after which better plans are rare.


def first_bound(incumbent: Incumbent) -> None:
    """The cutting-plane bound, within a tenth of the time: enough for a search to know its gap."""
    tree = BoundTree(incumbent, lambda: incumbent.finished)
    left_over = 0.9 * incumbent.remaining
    while tree.in_first_cuts and not incumbent.finished and incumbent.remaining >= left_over and tree.step():
        pass


class Director:
    """Runs the tabu start, then the tree of bounds, then the paper's model if the tree can do no more.

    When `alone`, on one core, the search takes turns with the bounds. Unless it `wants_plan`, as `bound` does
    not, those turns are short.
    """

    def __init__(self, incumbent: Incumbent, seed: int, *, alone: bool, wants_plan: bool) -> None:
        self.incumbent, self._seed, self._alone, self._wants_plan = incumbent, seed, alone, wants_plan
        self._search: Search | None = None
        self._began = time.monotonic()
        self._searched = 0.0
        self._best_value, self._found_at = math.inf, 0  # In iterations.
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
        incumbent, network = self.incumbent, self.incumbent.network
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
            is_due = least_time.is_due(time.monotonic() - self._began - self._searched)
            if ((is_due and not tree.in_first_cuts) or not tree_is_busy) and least_time.step():
                self._give_way()
            elif tree_is_busy := tree.step():
                # The first rounds of cuts are quick, and prove many instances on their own.
                if not tree.in_first_cuts or time.monotonic() - self._began > incumbent.time_limit / 4:
                    self._give_way()
            elif model_is_due and (self._searched > 0.002 * network.task_count**2 or not self._alone):
                model_is_due = False
                self._solve_model()
            else:
                self._take_turn()

    def _solve_model(self) -> None:
        from ..model.solving import solve_milp  # Pyomo takes a second to import.

        solve_milp(self.incumbent, self.incumbent.remaining * (0.85 if self._alone else 1))

    def _give_way(self) -> bool:
        """Let the search have its turn if one is due, and say whether the run is over."""
        if self._alone and not self.incumbent.finished:
            elapsed = time.monotonic() - self._began
            if self._has_one_turn:
                if elapsed > (1 - _LONG_TURN) * self.incumbent.time_limit:
                    self._take_turn()
            elif self._searched < self._search_share(elapsed) * elapsed:
                self._take_turn()
        return self.incumbent.finished

    @property
    def _has_one_turn(self) -> bool:
        """A search of a large plan cools down once, and needs no bound. So it comes last, in one piece."""
        network = self.incumbent.network
        return self._wants_plan and network.task_count >= GROUPS_FROM and self.incumbent.time_limit < math.inf

    @property
    def _expects_better_plan(self) -> bool:
        incumbent = self.incumbent
        enough = 2 * self._found_at + _SETTLING * incumbent.network.task_count**2
        return self._wants_plan and (incumbent.plan is None or incumbent.work["iterations"] < enough)

    def _search_share(self, elapsed: float) -> float:
        """More time goes to the side that closed more of the gap in the second half of the run so far."""
        if not self._wants_plan:
            return _SIDE_SHARE
        now = self.incumbent.snapshot()
        earlier = [each for each in self.incumbent.trace if each.seconds <= now.seconds - elapsed / 2][-1:]
        if not earlier or now.value is None or earlier[0].value is None:
            return 0.5
        by_plan = earlier[0].value - now.value
        by_bound = (now.lower_bound or 0) - (earlier[0].lower_bound or 0)
        gap = max(now.value - (now.lower_bound or 0), 0)
        if not self._expects_better_plan:  # If the bound is not closing in, the plan may be what is short.
            is_closing = by_bound > 0 and gap <= max(_NARROW * now.value, 3 * by_bound)
            return _SIDE_SHARE if is_closing else 2 * _LEAST_SHARE
        # Bounds rise in jumps, so a plan's small gains must not starve them.
        small = 0.1 * gap + 1e-300
        merit = (by_plan + 0.2 * small) / (by_plan + by_bound + small)
        # Beside a wide gap, a proof is far off, and the plan is what the user will take away.
        least = _LEAST_SHARE + min(20 * (relative_gap(now.value, now.lower_bound) or 0.0), 0.25)
        return least + (_MOST_SHARE - least) * merit

    def _take_turn(self) -> None:
        began = time.monotonic()
        self._search = self._search or Search(self.incumbent, self._seed)
        shortest = min(_SHORTEST_TURN, 0.005 * self.incumbent.network.task_count)
        seconds = max((began - self._began) * (0.4 if self._expects_better_plan else 0.05), shortest)
        # A turn that would leave only a scrap of the time takes it all, and so can plan for its end.
        is_last = self._has_one_turn or self.incumbent.remaining <= 1.5 * seconds
        self._search.run(Stop() if is_last else Stop(seconds=seconds))
        self._searched += time.monotonic() - began
        if self.incumbent.upper < self._best_value:
            self._best_value, self._found_at = self.incumbent.upper, self.incumbent.work["iterations"]
