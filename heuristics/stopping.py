"""When a search ends."""

import math
import time
from dataclasses import dataclass

from ..core.incumbent import Incumbent


@dataclass(frozen=True)
class Stop:
    """A run ends at the first of these limits. `stagnation` counts iterations without a better plan."""

    seconds: float = math.inf
    iterations: int | None = None
    stagnation: int | None = None


class Budget:
    """What is left of one run. Under an iteration limit, the clock can end the run but never steers it."""

    def __init__(self, incumbent: Incumbent, stop: Stop) -> None:
        self.repeatable = stop.iterations is not None
        self.iterations = 0
        self.incumbent, self.stop = incumbent, stop
        self._started = time.monotonic()
        self._improved_at = 0

    def spend(self, iterations: int, improved: bool) -> None:
        self.iterations += iterations
        self.incumbent.count("iterations", iterations)
        if improved:
            self._improved_at = self.iterations

    @property
    def seconds_left(self) -> float:
        return min(self._started + self.stop.seconds - time.monotonic(), self.incumbent.remaining)

    def allow(self, iterations: int) -> int:
        """As many of these iterations as the limits permit."""
        if self.stop.iterations is not None:
            iterations = min(iterations, self.stop.iterations - self.iterations)
        if self.stop.stagnation is not None:
            iterations = min(iterations, self._improved_at + self.stop.stagnation - self.iterations)
        return iterations

    def iterations_left(self, per_second: float) -> float:
        if self.stop.iterations is not None:
            return self.stop.iterations - self.iterations
        return self.seconds_left * per_second

    @property
    def spent(self) -> bool:
        return self.incumbent.finished or self.seconds_left <= 0 or self.allow(1) <= 0
