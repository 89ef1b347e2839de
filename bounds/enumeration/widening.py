"""Closing a node's gap by listing routes: which roads to mind, how wide to go, and when to give up."""

import math
from collections.abc import Generator
from dataclasses import replace

import numpy as np

from ...core.network import Bools
from ..column_generation.generation import ColumnGeneration
from ..column_generation.labeller import TooManyLabels
from ..routes.routes import Routes
from ..routes.ways import Ways, mindable
from .enumerator import Enumerator
from .set_partitioning import SetPartitioning
from .whole_solutions import PlanMaker

MOST_ROUTES = 200_000
_FIRST_GAP = 5e-4  # As a share of the bound.
_WIDER = 1.5
_FIRST_SIZE = 10_000  # A list that does not reach the best plan is worth solving at about this size.

Bounds = Generator[float, None, bool]


class GapCloser:
    """Lists routes and solves the list. It remembers which gaps were too wide, and which roads mattered.

    A list is far shorter if few roads are minded. So at first only the walls' roads are, then all of them,
    and if that list is too long, those that have barred a solution.
    """

    def __init__(self, maker: PlanMaker, ceiling: float) -> None:
        self.maker, self.incumbent, self._ceiling = maker, maker.incumbent, ceiling
        self._all = mindable(maker.legs.network)
        self._mattered = np.zeros_like(self._all)
        self.access_matters = False
        self._too_wide = {False: math.inf, True: math.inf}  # By whether all roads are minded.

    @property
    def cutoff(self) -> float:
        return min(self.incumbent.cutoff * self.maker.legs.network.effort_divisor, self._ceiling)

    def rounds(self, generation: ColumnGeneration, bound: float, *, by_steps: bool) -> Bounds:
        """Yield bounds on the effort. Returns true if the node is solved, so that no branch could lift them.

        Unless `by_steps`, only a list that reaches the best plan is wanted.
        """
        rows, duals = generation.master.rows, generation.best.duals
        walled = rows.cuts.take(np.flatnonzero(duals[rows.first_cut :])).walled_tasks(rows.legs)
        may_mind_all = True
        while True:
            some = (walled | self._mattered) & self._all
            minds_all = (may_mind_all and self.access_matters) or bool((some == self._all).all())
            bound, unminded = yield from self._widen(
                generation, bound, self._all if minds_all else some, by_steps
            )
            if unminded is None:
                if not minds_all or (some == self._all).all():
                    return False
                may_mind_all = False
            elif minds_all or bound >= self.cutoff:
                return True
            elif not may_mind_all and not (unminded & ~some).any():
                return False
            else:
                self.access_matters, self._mattered = True, self._mattered | unminded

    def _widen(
        self, generation: ColumnGeneration, bound: float, minded: Bools, by_steps: bool
    ) -> Generator[float, None, tuple[float, Bools | None]]:
        """The new bound and, if a list was solved, the roads that should be minded next."""
        rows, best, minds_all = generation.master.rows, generation.best, bool((minded == self._all).all())
        least_gap = (bound if by_steps else self.cutoff) - best.bound
        if least_gap > 0.8 * self._too_wide[minds_all]:
            return bound, None
        kept = np.flatnonzero((best.duals[rows.first_cut :] != 0) | rows.cuts.is_branch)
        duals = np.append(best.duals[: rows.first_cut], best.duals[rows.first_cut + kept])
        ways = self.maker.real_ways if minds_all else Ways.minding(rows.legs, minded)
        rows, size = replace(rows.keeping_cuts(kept), ways=ways), _FIRST_SIZE
        try:
            enumerator = Enumerator(rows, duals, generation.pricer)
        except TooManyLabels:
            return bound, None
        while (
            widest := (yield from self._list(enumerator, bound, size if by_steps else 0, minds_all))
        ) is not None:
            partition = SetPartitioning(self.maker, widest[1], widest[0])
            for lifted in partition.rounds(rows, duals):
                yield (bound := max(bound, lifted))
            if lifted < partition.target or bound >= self.cutoff:
                return bound, partition.unminded
            size = 3 * widest[1].size + 1
        return bound, None

    def _list(
        self, enumerator: Enumerator, bound: float, size: int, minds_all: bool
    ) -> Generator[float, None, tuple[float, Routes] | None]:
        """A target and its list, which reaches the best plan or has about `size` routes, if that is not 0."""
        base, widest = enumerator.bound, None
        gap = max((bound - base) * 1.15, _FIRST_GAP * base, 1e-3) if size else math.inf
        while (target := self._target(base, gap)) - base <= 0.8 * self._too_wide[minds_all]:
            try:
                routes = enumerator.within(target, MOST_ROUTES)
            except TooManyLabels:
                self._too_wide[minds_all] = target - base
                break
            last, widest = widest, (target, routes)
            if target >= self.cutoff or (
                routes.size >= size and not (last and self._fits(last, widest, base))
            ):
                break
            gap = _WIDER * (target - base)
            yield bound
        return widest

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
