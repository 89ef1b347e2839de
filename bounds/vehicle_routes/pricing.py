"""Searches for the routes that collect most: quick ones that guide the prizes, and full ones that prove."""

from collections.abc import Generator
from dataclasses import dataclass, replace

import numpy as np

from ...core.network import Network
from ..timing.timed_network import TimedNetwork, job_counts
from .labelling import NO_SLACK, Endings, Prizes, Rules, Slack, label_routes
from .memory import RouteMemory
from .moves import Moves
from .ticks import Arcs, Ticks, whole_grains

# Work is counted in the labelling's steps, and not in seconds, so that runs repeat.
_OVERHEAD = 250_000  # What it takes to move the prizes once.
_CHEAP_PROOF, _LONGEST_PROOF = 4_000_000, 30_000_000
_MOST_SLACK = Slack(0.2, 0.4)  # Shares of the capacity, and of the time for one job.
_QUICK_TICKS, _MOST_TICKS = 50, 3000
_STEEPEST = 1.4


@dataclass(frozen=True)
class PricingSettings:
    """What the searches have learnt. A proof has so many `ticks`, and the last one took so many `steps`.

    A route's prize grows with its time at about this `slope`. Labelling divides the prizes by it.
    """

    memory: RouteMemory
    ticks: float
    slope: float = 1.0
    steps: int = 0


class Pricer:
    def __init__(
        self, network: Network, timed: TimedNetwork, moves: Moves, settings: PricingSettings
    ) -> None:
        self.settings = settings
        self._network, self._timed, self._moves, self._jobs = network, timed, moves, job_counts(network)
        self._arcs = self._good_arcs = Arcs.of(timed, moves)
        self._arc_use = np.zeros(len(self._arcs.move))
        self._rng = np.random.default_rng(0)
        self._steps_since_proof = 0
        self._is_finest = False

    @property
    def proofs_are_cheap(self) -> bool:
        return 0 < self.settings.steps < _CHEAP_PROOF

    def has_searched(self, proofs: float) -> bool:
        """Whether the quick searches since the last proof have cost as much as so many proofs."""
        return self._steps_since_proof + _OVERHEAD >= proofs * self.settings.steps

    def search(self, prizes: Prizes, deadline: float) -> Generator[None, None, Endings | None]:
        """Its short cuts change at random, or the prizes would settle in their blind spots."""
        load, loss, fineness, breadth = self._rng.random(4)
        timed, jobs = self._timed, float(self._jobs.sum()) / self._timed.vehicles
        count = min(self.settings.ticks, max(_QUICK_TICKS, 1.8 * jobs) * (0.8 + 0.4 * fineness))
        ticks = Ticks.of(timed, self._moves, self._jobs, deadline / count, proves=False)
        slack = Slack(load * _MOST_SLACK.load * timed.capacity, loss * _MOST_SLACK.loss * deadline / jobs)
        arcs = self._arcs if breadth < 0.3 else self._good_arcs
        endings = yield from self._label(arcs, ticks, slack, prizes, 1.04 * deadline)
        self._steps_since_proof += _OVERHEAD + (endings.steps if endings else 0)
        if endings:
            self._learn_slope(endings, deadline)
        return endings

    def prove(self, prizes: Prizes, deadline: float, horizon: float) -> Generator[None, None, Endings | None]:
        """None if the labels are too many. The next proof then has fewer ticks, and less memory."""
        width = whole_grains(self._network, self._timed, deadline / self.settings.ticks)
        self._is_finest = deadline / width <= self.settings.ticks / 1.5
        ticks = Ticks.of(self._timed, self._moves, self._jobs, width, proves=True)
        if (endings := (yield from self._label(self._arcs, ticks, NO_SLACK, prizes, horizon))) is None:
            least = RouteMemory.least(self._timed)
            self.settings = replace(
                self.settings, memory=least, ticks=self.settings.ticks / 1.5, steps=_LONGEST_PROOF
            )
            return None
        self.settings, self._steps_since_proof = replace(self.settings, steps=endings.steps), 0
        return endings

    def refine(self, *, is_blurred: bool) -> None:
        """Give the next proof more ticks, if rounding blurred the last one or they cost next to nothing."""
        steps = self.settings.steps
        if not self._is_finest and steps < (_LONGEST_PROOF if is_blurred else _OVERHEAD):
            self.settings = replace(self.settings, ticks=min(1.5 * self.settings.ticks, _MOST_TICKS))

    def _label(
        self, arcs: Arcs, ticks: Ticks, slack: Slack, prizes: Prizes, horizon: float
    ) -> Generator[None, None, Endings | None]:
        rules = Rules(self._timed, self._moves, arcs, ticks, self.settings.memory, slack)
        endings = yield from label_routes(rules, prizes, horizon)
        if endings and arcs is self._arcs:
            uses = np.bincount(endings.labels["arc"][1:], minlength=len(self._arc_use))
            self._arc_use = 0.8 * self._arc_use + uses
            self._good_arcs = arcs.among(np.flatnonzero(self._arc_use > 0.3))
        return endings

    def _learn_slope(self, endings: Endings, deadline: float) -> None:
        share = (endings.loss + endings.prize) / deadline
        early, late = (np.abs(share - middle) < 0.1 for middle in (0.6, 0.9))
        if early.any() and late.any():
            gained = float(endings.loss[early].min() - endings.loss[late].min()) / (0.3 * deadline)
            slope = min(max(self.settings.slope * (1 + 0.1 * gained), 1.0), _STEEPEST)
            self.settings = replace(self.settings, slope=slope)
