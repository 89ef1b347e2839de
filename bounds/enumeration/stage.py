"""Closing a node's gap by enumeration: which roads to track, how wide to go, and when to give up."""

import math
from collections import defaultdict
from collections.abc import Generator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.network import Bools
from ..column_generation.generation import ColumnGeneration
from ..column_generation.labeller import TooManyLabels
from ..routes.cuts import WALL
from ..routes.routes import Routes
from ..routes.ways import Ways, trackable
from .enumerator import Enumerator
from .integer_solutions import PlanMaker
from .set_partitioning import SetPartitioning

MOST_ROUTES, FEW_ROUTES = 400_000, 20_000
_FIRST_GAP = 5e-4  # As a share of the bound.
_WIDER = 1.5  # From each step to the next.
_PROBE = 0.45  # A large pool will not fit unless a small one does at this share of its gap.
_NARROWER = 0.85  # After a pool was too large, the next is tried at this share of its gap.
_LIGHT_WALLS = 0.1  # Walls that earn less than this share of the gap leave hope that access is no matter.


class _Attempt(NamedTuple):
    """A pool of at `most` so many routes. `by_steps`, it may stop short of the cutoff."""

    tracked: Bools
    most: int
    by_steps: bool


class _Enumerated(NamedTuple):
    """All routes of the plans whose effort is at most `target`."""

    target: float
    routes: Routes


class EnumerationStage:
    """Enumerates a pool of routes and solves it. It remembers the gaps that were too wide.

    Where paths tie, a pool that tracks every blocked road can be far too large. It then tracks only the roads
    of the walls, and those that have barred a solution.
    """

    def __init__(self, maker: PlanMaker, ceiling: float) -> None:
        self.maker, self.incumbent, self._ceiling = maker, maker.incumbent, ceiling
        self._all = trackable(maker.legs.network)
        self._barring = np.zeros_like(self._all)
        self._too_wide = defaultdict[tuple[bool, int], float](lambda: math.inf)

    @property
    def cutoff(self) -> float:
        return min(self.incumbent.cutoff * self.maker.legs.network.effort_divisor, self._ceiling)

    def rounds(
        self, generation: ColumnGeneration, bound: float, most: int, *, by_steps: bool
    ) -> Generator[float, None, bool]:
        """Yield bounds on the effort. Returns true if no branch could raise them any further."""
        bound, untracked = yield from self._widen(generation, bound, _Attempt(self._all, most, by_steps))
        if untracked is not None:
            return True
        rows, on_cuts = generation.master.rows, generation.best.duals[generation.master.rows.first_cut :]
        walled = rows.cuts.take(np.flatnonzero(on_cuts)).walled_tasks(rows.legs)
        gap = self.cutoff - generation.best.bound
        is_light = on_cuts[rows.cuts.kind == WALL].sum() < _LIGHT_WALLS * gap
        while is_light and ((some := (walled | self._barring) & self._all) != self._all).any():
            bound, untracked = yield from self._widen(generation, bound, _Attempt(some, most, by_steps))
            if untracked is None or not (untracked & ~some).any():
                break
            self._barring |= untracked
        return bound >= self.cutoff

    def _widen(
        self, generation: ColumnGeneration, bound: float, attempt: _Attempt
    ) -> Generator[float, None, tuple[float, Bools | None]]:
        """The new bound and, if a pool was solved, the roads that should be tracked next."""
        rows, best, size = generation.master.rows, generation.best, FEW_ROUTES
        if (bound if attempt.by_steps else self.cutoff) - best.bound > self._widest(attempt):
            return bound, None
        kept = np.flatnonzero((best.duals[rows.first_cut :] != 0) | rows.cuts.is_branch)
        duals = best.duals[rows.rows_left(kept)]
        ways = self.maker.real_ways if self._kind(attempt)[0] else Ways.tracking(rows.legs, attempt.tracked)
        rows = replace(rows.keeping_cuts(kept), ways=ways)
        try:
            enumerator = Enumerator(rows, duals, generation.pricer)
        except TooManyLabels:
            return bound, None
        while (widest := (yield from self._enumerate(enumerator, bound, attempt, size))) is not None:
            partition = SetPartitioning(self.maker, widest.routes, widest.target)
            for proven in partition.rounds(rows, duals):
                yield (bound := max(bound, proven))
            if proven < partition.target or bound >= self.cutoff:
                return bound, partition.untracked
            size = 3 * widest.routes.size + 1
        return bound, None

    def _enumerate(
        self, enumerator: Enumerator, bound: float, attempt: _Attempt, size: int
    ) -> Generator[float, None, _Enumerated | None]:
        """A target and its pool, which reaches the cutoff or else has about `size` routes."""
        base, widest = enumerator.bound, None
        gap = max((bound - base) * 1.15, _FIRST_GAP * base, 1e-3) if attempt.by_steps else math.inf
        while (target := self._target(base, gap)) - base <= self._widest(attempt):
            try:
                if attempt.most > FEW_ROUTES and widest is None:
                    enumerator.within(base + _PROBE * (target - base), FEW_ROUTES)
                routes = enumerator.within(target, attempt.most)
            except TooManyLabels:
                self._too_wide[self._kind(attempt)] = target - base
                break
            last, widest = widest, _Enumerated(target, routes)
            if target >= self.cutoff or (
                routes.size >= size and not (last and self._fits(last, widest, base))
            ):
                break
            gap = _WIDER * (target - base)
            yield bound
        return widest

    def _kind(self, attempt: _Attempt) -> tuple[bool, int]:
        return bool((attempt.tracked == self._all).all()), attempt.most

    def _widest(self, attempt: _Attempt) -> float:
        return _NARROWER * self._too_wide[self._kind(attempt)]

    def _target(self, base: float, gap: float) -> float:
        """Only a target just past a value that plans can have raises the rounded bound."""
        if self.cutoff - base < 1.2 * gap:
            return self.cutoff
        incumbent, divisor = self.incumbent, self.maker.legs.network.effort_divisor
        target = (incumbent.rounded_up((base + gap) / divisor) + incumbent.objective_step / 100) * divisor
        return self.cutoff if self.cutoff - base < 1.2 * (target - base) else target

    def _fits(self, last: _Enumerated, now: _Enumerated, base: float) -> bool:
        """Whether the pool would still fit at the cutoff, if it went on growing as a power of the gap."""
        size, gap = now.routes.size, now.target - base
        power = math.log(size / max(last.routes.size, 1)) / math.log(gap / (last.target - base))
        return math.log(size) + power * math.log((self.cutoff - base) / gap) < math.log(MOST_ROUTES)
