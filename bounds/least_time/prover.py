"""What the `exact` method calls for least time."""

import time
from collections.abc import Iterator
from contextlib import suppress
from functools import cache

from ...core.incumbent import Check, Incumbent
from ...core.network import Network
from ...instances.problem import Instance
from .deepening import deepen
from .job_sets import coding_of
from .schedules import METHOD
from .timed_network import job_counts, timed_network
from .workloads import TooManyWorkloads

_TURN = 0.05  # Seconds.
_MOST_SEARCHED_JOBS = 120


class LeastTime:
    """Offers plans and bounds to the incumbent, a moment at a time. It does nothing for least cost."""

    def __init__(self, incumbent: Incumbent) -> None:
        self._incumbent = incumbent
        self._work = self._prove(lambda: incumbent.finished) if incumbent.network.timed else iter(())
        self._worked = 0.0

    def is_due(self, proving_seconds: float) -> bool:
        """Whether this has had less than its share of the time for bounds. The share grows while it leads."""
        return self._worked <= (0.9 if self._incumbent.bound_method == METHOD else 0.5) * proving_seconds

    def step(self) -> bool:
        """Do a moment's work. Returns false once there is no more to do."""
        began = time.monotonic()
        busy = any(time.monotonic() > began + _TURN or self._incumbent.finished for _ in self._work)
        self._worked += time.monotonic() - began
        return busy

    def _prove(self, should_stop: Check) -> Iterator[None]:
        network = self._incumbent.network
        counts = job_counts(network)
        if counts.sum() <= _MOST_SEARCHED_JOBS and (coding := coding_of(counts)) is not None:
            with suppress(TooManyWorkloads):
                yield from deepen(self._incumbent, timed_network(network), coding, should_stop)


@cache
def warm_up() -> None:
    """Compile or load the kernels, by proving a tiny instance."""
    roads = [{"from": "hub", "to": str(spoke), "length": 1, "debris": 1} for spoke in range(9)]
    fields = {"depot": "hub", "objective": "time", "fleet": {"capacity": 9}, "roads": roads}
    prover = LeastTime(Incumbent(Network(Instance.model_validate(fields))))
    while prover.step():
        pass
