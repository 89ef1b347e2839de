"""How `exact` and `bound` share their time between the bounds and the search."""

import math
import time

from ..core.incumbent import Incumbent
from ..heuristics.search import GROUPS_FROM, Search
from ..heuristics.stopping import Stop
from ..plans.result import relative_gap

_SHORTEST_TURN = 0.2
_LONG_TURN = 0.45  # Of the time limit.
_SIDE_SHARE, _LEAST_SHARE, _MOST_SHARE = 0.08, 0.15, 0.75  # Of one core, for the search.
_NARROW = 0.01  # Enumeration may close such a gap at a stroke.
_SETTLING = 120  # Times the square of the tasks: the iterations after which better plans are rare.


class SearchTurns:
    """The search's turns in the thread of the bounds. They are short unless the run `wants_plan`."""

    def __init__(self, incumbent: Incumbent, seed: int, *, wants_plan: bool) -> None:
        self.seconds = 0.0  # Of all turns so far.
        self._incumbent, self._search, self._wants_plan = incumbent, Search(incumbent, seed), wants_plan
        self._began = time.monotonic()
        self._best_value, self._found_at = math.inf, 0  # In iterations.

    @property
    def elapsed(self) -> float:
        """The seconds of both sides together."""
        return time.monotonic() - self._began

    @property
    def is_due(self) -> bool:
        if self._has_one_turn:
            return self.elapsed > (1 - _LONG_TURN) * self._incumbent.time_limit
        return self.seconds < self._share() * self.elapsed

    def take(self) -> None:
        incumbent, before = self._incumbent, self.elapsed
        shortest = min(_SHORTEST_TURN, 0.005 * incumbent.network.task_count)
        seconds = max(before * (0.4 if self._expects_better_plan else 0.05), shortest)
        # A turn that would leave only a scrap of the time takes it all, and so can plan for its end.
        is_last = self._has_one_turn or incumbent.remaining <= 1.5 * seconds
        self._search.run(Stop() if is_last else Stop(seconds=seconds))
        self.seconds += self.elapsed - before
        if incumbent.upper < self._best_value:
            self._best_value, self._found_at = incumbent.upper, incumbent.work["iterations"]

    @property
    def _has_one_turn(self) -> bool:
        """A search of a large plan cools down once, and needs no bound. So it comes last, in one piece."""
        is_large = self._incumbent.network.task_count >= GROUPS_FROM
        return self._wants_plan and is_large and self._incumbent.time_limit < math.inf

    @property
    def _expects_better_plan(self) -> bool:
        incumbent = self._incumbent
        enough = 2 * self._found_at + _SETTLING * incumbent.network.task_count**2
        return self._wants_plan and (incumbent.plan is None or incumbent.work["iterations"] < enough)

    def _share(self) -> float:
        """More time goes to the side that closed more of the gap in the second half of the run so far."""
        if not self._wants_plan:
            return _SIDE_SHARE
        now = self._incumbent.snapshot()
        halfway = now.seconds - self.elapsed / 2
        earlier = [each for each in self._incumbent.trace if each.seconds <= halfway][-1:]
        if not earlier or not now.value or earlier[0].value is None:
            return 0.5
        by_plan = (earlier[0].value - now.value) / now.value
        by_bound = ((now.lower_bound or 0) - (earlier[0].lower_bound or 0)) / now.value
        gap = relative_gap(now.value, now.lower_bound or 0) or 0.0
        if not self._expects_better_plan:  # If the bound is not closing in, the plan may be what is short.
            is_closing = by_bound > 0 and gap <= max(_NARROW, 3 * by_bound)
            return _SIDE_SHARE if is_closing else 2 * _LEAST_SHARE
        # Bounds rise in jumps, so a plan's small gains must not starve them.
        small = 0.1 * gap + 1e-300
        merit = (by_plan + 0.2 * small) / (by_plan + by_bound + small)
        # Beside a wide gap, a proof is far off, and the plan is what the user will take away.
        least = _LEAST_SHARE + min(20 * gap, 0.25)
        return least + (_MOST_SHARE - least) * merit
