"""Closing a node's gap: which routes to list, and when to give up."""

import math
from collections.abc import Generator, Iterator
from itertools import repeat

from ...core.incumbent import Check, Incumbent
from ..column_generation.generation import ColumnGeneration
from ..column_generation.labelling import TooManyLabels
from ..column_generation.prerequisites import Prerequisites
from .enumerator import MOST_ROUTES, Enumeration, Enumerator
from .pool import Pool
from .set_partitioning import SetPartitioning

_FIRST_GAP = 5e-4  # As a share of the bound.
_WIDER = 1.5
_FIRST_SIZE = 12_000  # A list that does not reach the best plan is worth solving at about this size.


class GapCloser:
    """Lists routes within ever wider gaps, and solves each list. It remembers which gaps were too wide."""

    def __init__(self, incumbent: Incumbent, should_stop: Check) -> None:
        network = incumbent.network
        self.incumbent, self._should_stop = incumbent, should_stop
        self._ignoring = Prerequisites(network, blocking=False)
        minded = network.access == "direct" or network.vehicles == 1
        blocking = minded and bool(network.blocked.any()) and Prerequisites.affordable(network)
        self._actual = Prerequisites(network, blocking=True) if blocking else self._ignoring
        # Several vehicles open roads for each other in mid-trip, so what a whole trip needs says nothing.
        self.strictest = self._actual if network.vehicles == 1 else self._ignoring
        self._may_ignore = self.strictest.blocking
        self._too_wide = dict.fromkeys([self.strictest, self._ignoring], math.inf)

    def rounds(self, generator: ColumnGeneration, bound: float) -> Iterator[float | None]:
        """Yield bounds on the effort above `bound`, and end when the lists grow too long.

        Once the strictest relaxation is solved, no branch could lift the bound. Then it yields None for ever.
        """
        lifted, solved = yield from self._widen(generator, bound, self.strictest)
        if solved:
            yield from repeat(None)
        # Many tied paths can swell every list that minds access. Ignoring it is tried until that fails too.
        if self._may_ignore and lifted == bound:
            lifted, solved = yield from self._widen(generator, bound, self._ignoring)
            self._may_ignore = lifted > bound and not solved

    def _widen(
        self, generator: ColumnGeneration, bound: float, rule: Prerequisites
    ) -> Generator[float, None, tuple[float, bool]]:
        rows, best = generator.without_walls()
        enumerator, size = Enumerator(rows, best.duals, generator.pricer, rule), _FIRST_SIZE
        while True:
            widest = yield from self._list(enumerator, best.bound, bound, size)
            if widest is None:
                return bound, False
            target, listing = widest
            partition = SetPartitioning(self.incumbent, target, rule, self._actual, self._should_stop)
            for lifted in partition.rounds(Pool.of(rows, listing, best.duals)):
                yield (bound := max(bound, lifted))
            if lifted < partition.target or target == math.inf:
                return bound, True
            size = 3 * listing.routes.size

    def _list(
        self, enumerator: Enumerator, base: float, bound: float, size: int
    ) -> Generator[float, None, tuple[float, Enumeration] | None]:
        """The list for a gap above `base` that has about `size` routes, or that reaches the best plan."""
        incumbent, rule, effort_divisor = (
            self.incumbent,
            enumerator.needs,
            enumerator.rows.siting.network.effort_divisor,
        )
        widest: tuple[float, Enumeration] | None = None
        gap = max((bound - base) * 1.15, _FIRST_GAP * base, 1e-3)
        while gap < 100 * (base + enumerator.rows.legs.length.max() + 1):
            cutoff = incumbent.cutoff * effort_divisor
            # Only a target just past a value that plans can have lifts the rounded bound.
            target = (
                incumbent.rounded_up((base + gap) / effort_divisor) + incumbent.objective_step / 100
            ) * effort_divisor
            target = cutoff if cutoff - base < 1.2 * (target - base) else target
            if target - base > 0.8 * self._too_wide[rule]:
                break
            try:
                listing = enumerator.within(target - base)
            except TooManyLabels:
                self._too_wide[rule] = target - base
                break
            last, widest = widest, (target, listing)
            if target >= cutoff:
                break
            if listing.routes.size >= size and not (last and _reaches(last, widest, base, cutoff)):
                break
            gap = _WIDER * (target - base)
            yield bound
        return widest


def _reaches(
    last: tuple[float, Enumeration], now: tuple[float, Enumeration], base: float, cutoff: float
) -> bool:
    """Whether the list would still fit at the cutoff, if it went on growing as a power of the gap."""
    power = math.log(now[1].routes.size / max(last[1].routes.size, 1)) / math.log(
        (now[0] - base) / (last[0] - base)
    )
    return math.log(now[1].routes.size) + power * math.log((cutoff - base) / (now[0] - base)) < math.log(
        MOST_ROUTES
    )
