"""How many iterations a search has made, and how many more it can count on."""

import math

from .stopping import Budget

# The speed is a mean over about this many seconds.
_MEMORY = 0.3
_LONGEST = 5e8  # iterations, which take about an hour


class IterationClock:
    """It lasts over all runs of one search. `budget` is that of the present run."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.spent, self.counts_on_later_runs = 0, True
        self._per_second = 1e5

    def spend(self, iterations: int, seconds: float, improved: bool) -> None:
        self.spent += iterations
        self.budget.spend(iterations, improved)
        seconds += 1e-4  # The work between kernels counts too, and some clocks are coarse.
        weight = min(1.0, seconds / _MEMORY + iterations / max(self.spent, 1))
        self._per_second += weight * (iterations / seconds - self._per_second)

    @property
    def left_in_run(self) -> float:
        return self.budget.iterations_left(self._per_second)

    @property
    def wanted(self) -> float:
        """The iterations within which this run should have something to show."""
        return min(self.left_in_run, self.budget.stop.stagnation or math.inf)

    @property
    def limit(self) -> float:
        """The iterations within which a run should have something to show, whatever the clock says."""
        stop = self.budget.stop
        return min(stop.iterations or math.inf, stop.stagnation or math.inf, _LONGEST)

    @property
    def left_in_all(self) -> float:
        """If a run ends before the incumbent's time does, more will follow, in turn with other work."""
        if self.budget.repeatable or not self.counts_on_later_runs:
            return self.left_in_run
        return max(self.left_in_run, self.budget.incumbent.remaining / 2 * self._per_second)
