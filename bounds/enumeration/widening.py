"""Closing a node's gap by listing routes: which roads to mind, how wide to go, and when to give up."""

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
from ..routes.ways import Ways, mindable
from .enumerator import Enumerator
from .set_partitioning import SetPartitioning
from .whole_solutions import PlanMaker

MOST_ROUTES, FEW_ROUTES = 400_000, 20_000
_FIRST_GAP = 5e-4  # As a share of the bound.
_WIDER = 1.5
_PROBE = 0.45  # A long list will not fit unless a short one does at this share of its gap.
_NARROWER = 0.85  # After a list was too long, the next is tried at this share of its gap.
_LIGHT_WALLS = 0.1  # Walls that earn less than this share of the gap leave hope that access is no matter.


class _Attempt(NamedTuple):
    """A list of at `most` so many routes. `by_steps`, it may stop short of the cutoff."""

    minded: Bools
    most: int
    by_steps: bool


class GapCloser:
    """Lists routes and solves the list. It remembers which gaps were too wide, and which roads mattered.

    Where paths tie, a list that minds every blocked road can be far too long. It then minds only the roads of
    the walls, and those that have barred a solution.
    """

    def __init__(self, maker: PlanMaker, ceiling: float) -> None:
        self.maker, self.incumbent, self._ceiling = maker, maker.incumbent, ceiling
        self._all = mindable(maker.legs.network)
        self._mattered = np.zeros_like(self._all)
        self._too_wide = defaultdict[tuple[bool, int], float](lambda: math.inf)

    @property
    def cutoff(self) -> float:
        return min(self.incumbent.cutoff * self.maker.legs.network.effort_divisor, self._ceiling)

    def rounds(
        self, generation: ColumnGeneration, bound: float, most: int, *, by_steps: bool
    ) -> Generator[float, None, bool]:
        """Yield bounds on the effort. Returns true if no branch could lift them any further."""
        bound, unminded = yield from self._widen(generation, bound, _Attempt(self._all, most, by_steps))
        if unminded is not None:
            return True
        rows, on_cuts = generation.master.rows, generation.best.duals[generation.master.rows.first_cut :]
        walled = rows.cuts.take(np.flatnonzero(on_cuts)).walled_tasks(rows.legs)
        is_light = on_cuts[rows.cuts.kind == WALL].sum() < _LIGHT_WALLS * (
            self.cutoff - generation.best.bound
        )
        while is_light and ((some := (walled | self._mattered) & self._all) != self._all).any():
            bound, unminded = yield from self._widen(generation, bound, _Attempt(some, most, by_steps))
            if unminded is None or not (unminded & ~some).any():
                break
            self._mattered |= unminded
        return bound >= self.cutoff

    def _widen(
        self, generation: ColumnGeneration, bound: float, attempt: _Attempt
    ) -> Generator[float, None, tuple[float, Bools | None]]:
        """The new bound and, if a list was solved, the roads that should be minded next."""
        rows, best, size = generation.master.rows, generation.best, FEW_ROUTES
        if (bound if attempt.by_steps else self.cutoff) - best.bound > self._widest(attempt):
            return bound, None
        kept = np.flatnonzero((best.duals[rows.first_cut :] != 0) | rows.cuts.is_branch)
        duals = np.append(best.duals[: rows.first_cut], best.duals[rows.first_cut + kept])
        ways = self.maker.real_ways if self._kind(attempt)[0] else Ways.minding(rows.legs, attempt.minded)
        rows = replace(rows.keeping_cuts(kept), ways=ways)
        try:
            enumerator = Enumerator(rows, duals, generation.pricer)
        except TooManyLabels:
            return bound, None
        while (widest := (yield from self._list(enumerator, bound, attempt, size))) is not None:
            partition = SetPartitioning(self.maker, widest[1], widest[0])
            for lifted in partition.rounds(rows, duals):
                yield (bound := max(bound, lifted))
            if lifted < partition.target or bound >= self.cutoff:
                return bound, partition.unminded
            size = 3 * widest[1].size + 1
        return bound, None

    def _list(
        self, enumerator: Enumerator, bound: float, attempt: _Attempt, size: int
    ) -> Generator[float, None, tuple[float, Routes] | None]:
        """A target and its list, which reaches the cutoff or else has about `size` routes."""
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
            last, widest = widest, (target, routes)
            if target >= self.cutoff or (
                routes.size >= size and not (last and self._fits(last, widest, base))
            ):
                break
            gap = _WIDER * (target - base)
            yield bound
        return widest

    def _kind(self, attempt: _Attempt) -> tuple[bool, int]:
        return bool((attempt.minded == self._all).all()), attempt.most

    def _widest(self, attempt: _Attempt) -> float:
        return _NARROWER * self._too_wide[self._kind(attempt)]

    def _target(self, base: float, gap: float) -> float:
        """Only a target just past a value that plans can have lifts the rounded bound."""
        if self.cutoff - base < 1.2 * gap:
            return self.cutoff
        incumbent, divisor = self.incumbent, self.maker.legs.network.effort_divisor
        target = (incumbent.rounded_up((base + gap) / divisor) + incumbent.objective_step / 100) * divisor
        return self.cutoff if self.cutoff - base < 1.2 * (target - base) else target

    def _fits(self, last: tuple[float, Routes], now: tuple[float, Routes], base: float) -> bool:
        """Whether the list would still fit at the cutoff, if it went on growing as a power of the gap."""
        power = math.log(now[1].size / max(last[1].size, 1)) / math.log((now[0] - base) / (last[0] - base))
        return math.log(now[1].size) + power * math.log((self.cutoff - base) / (now[0] - base)) < math.log(
            MOST_ROUTES
        )
