"""Column generation over vehicle routes, for one layout.

Every plan collects all prizes, so one of its vehicles collects an equal share, and no plan ends before the
quickest route that does. The prizes are tuned against quick searches, and now and then put to a proof.
"""

import math
from collections.abc import Generator, Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...core.incumbent import Incumbent
from ...core.network import Floats, Ints
from ..road_cuts.inequalities import RoadCuts
from ..road_cuts.links import Links
from ..timing.timed_network import TimedNetwork, job_counts, latest_finish
from .ascent import Pull, ascend
from .labelling import Endings
from .moves import Moves
from .pool import RoutePool
from .pricing import Pricer, PricingSettings
from .prizes import Demands
from .tightening import broken_cuts, without_cycles

# While prizes are tuned, a route is paid this much for each moment before the deadline, and fined for each
# after it. That hides how well its last road happens to fit, which is noise. Where a proof shows
# that this is too lenient, the pay falls and the fine grows with the `strictness`.
_IDLING, _FINE, _STRICTEST = 0.85, 1.15, 10.0
_NEW_ROUTES, _ACTIVE_ROUTES, _MOST_ROUTES = 30, 600, 2000
_RADII = 0.01, 0.05, 0.1  # The least, the first and the largest, as shares of a typical prize.
_SOFTNESS = 1e-3  # Of the deadline.
_RISK = 0.01  # Of the deadline.
_STEPS_A_ROUND, _STEPS_A_TUNING = 10, 2
_FEWEST_TICKS = 20
_CYCLING_ROUTES = 15
# Memory makes proofs dearer, so cycles of more than a few moves are forbidden only while proofs are cheap.
_SHORT_CYCLE, _LONG_CYCLE = 3, 12


@dataclass(frozen=True)
class Findings:
    """What one column generation hands on to the next. The share of the `amounts` is about the `deadline`."""

    cuts: RoadCuts
    amounts: Floats
    settings: PricingSettings
    deadline: float = 0.0
    routes: tuple[tuple[int, ...], ...] = ()
    strictness: float = 1.0


class RouteGeneration:
    """Raises `bound`. The `support` is the last mix of routes, with the number of vehicles on each."""

    def __init__(
        self, incumbent: Incumbent, timed: TimedNetwork, links: Links, moves: Moves, start: Findings
    ) -> None:
        network = self._network = incumbent.network
        self._incumbent, self._timed, self._links, self._moves = incumbent, timed, links, moves
        self._jobs, self._latest = job_counts(network), latest_finish(network, timed)
        self._amounts, self._deadline, self._strictness = start.amounts, start.deadline, start.strictness
        self._pricer, self._radius = Pricer(network, timed, moves, start.settings), _RADII[1]
        self._take_up(start.cuts, start.routes)
        self.bound, self.support = self.demands.haulage, (self._pool.take(np.arange(0)), np.zeros(0))
        if not self._deadline:
            alone = (moves.ways[..., 1].min(axis=(0, 2)) + moves.rest)[: len(timed.stops.job)]
            slowest = float(alone[alone < self._ceiling].max(initial=1e-6 * self._ceiling))
            self._deadline = max(self.demands.share(self._amounts, self._idling), slowest)

    def findings(self) -> Findings:
        routes = tuple(self._pool.take(self._best_routes(_ACTIVE_ROUTES)).routes)
        prizes = self.demands.cuts, self._amounts
        return Findings(*prizes, self._pricer.settings, self._deadline, routes, self._strictness)

    def rounds(self, tolerance: float) -> Iterator[None]:
        """Go on until two proofs in a row gain less than `tolerance`, as a share, and promise no more."""
        if self.is_done:
            return
        self._amounts = self._rescaled(self._amounts)
        yield from self._search(self._amounts)
        idle_proofs = 0.0
        while idle_proofs < 2 and not self.is_done and self._pricer.settings.ticks >= _FEWEST_TICKS:
            is_settled = yield from self._steps(tolerance)
            if self._is_past_ceiling or self._pricer.has_searched(0.7 if is_settled else 1.5):
                bound, hoped, margin = self.bound, self._estimate(), tolerance * self._deadline
                yield from self._prove(tolerance)
                is_far = hoped + self.demands.haulage > self.bound + 3 * margin
                idle_proofs = 0 if self.bound > bound + margin else idle_proofs + (0.4 if is_far else 1)
            self._tighten()

    def tune(self, rounds: int) -> Generator[None, None, Findings]:
        """Keep the deadline, and find the prizes of which the best route has least beyond its share.

        Steps go astray where the quick searches are blind, so a full search judges each round.
        """
        self._amounts = self._rescaled(self._amounts)
        best, most = self.findings(), -math.inf
        for done in range(rounds + 1):
            if (yield from self._full_search(1.01 * self._deadline)) is None:
                break
            if (surplus := self._surplus(self._amounts)) > most:
                best, most = self.findings(), surplus
            if done < rounds:
                for _ in range(_STEPS_A_TUNING):
                    yield from self._step()
                self._tighten()
        return best

    @property
    def is_done(self) -> bool:
        return self.bound >= self._ceiling

    @property
    def _ceiling(self) -> float:
        """A bound beyond this is of no further use."""
        return min(self._incumbent.cutoff * (1 + 1e-9), self._latest)

    @property
    def _is_past_ceiling(self) -> bool:
        return self._estimate() + self.demands.haulage > self._ceiling * 1.005

    @property
    def _idling(self) -> float:
        return _IDLING / math.sqrt(self._strictness)

    @property
    def _slope(self) -> float:
        return self._pricer.settings.slope

    def _take_up(self, cuts: RoadCuts, routes: Iterable[tuple[int, ...]]) -> None:
        self.demands = Demands(self._network, self._timed, self._links, cuts)
        self._pool = self._timed_routes([()])
        self._known: set[tuple[int, ...]] = {()}
        self._add(routes)
        self._mix: Floats = np.zeros(0)

    def _timed_routes(self, routes: list[tuple[int, ...]]) -> RoutePool:
        pool = RoutePool.of(routes, self._timed, self._moves, self._pricer.settings.memory, self.demands.sets)
        return pool.take(np.flatnonzero(pool.duration < np.inf))

    def _add(self, routes: Iterable[tuple[int, ...]]) -> None:
        fresh = [route for route in dict.fromkeys(routes) if route not in self._known]
        self._known.update(fresh)
        self._pool = self._pool.joined(self._timed_routes(fresh))

    def _bonus(self, duration: Floats) -> Floats:
        early = self._deadline - duration
        return np.where(early > 0, self._idling, _FINE * self._slope * self._strictness) * early

    def _collected(self, amounts: Floats) -> Floats:
        return self._pool.earns @ amounts + self._bonus(self._pool.duration)

    def _surplus(self, amounts: Floats) -> float:
        return self.demands.share(amounts, self._idling) - float(self._collected(amounts).max())

    def _estimate(self) -> float:
        """The bound on the routes, if there were none but those in the pool."""
        return self._deadline + self._surplus(self._amounts) / self._slope

    def _best_routes(self, count: int) -> Ints:
        """Those in the mix, those found since, and those that collect most."""
        collected = self._collected(self._amounts)
        collected[np.flatnonzero(self._mix > 1e-3)] = collected[-3 * _NEW_ROUTES :] = collected[0] = np.inf
        return np.sort(np.argsort(-collected)[:count])

    def _rescaled(self, amounts: Floats) -> Floats:
        return amounts * (self._deadline / max(self.demands.share(amounts, self._idling), self._deadline / 2))

    def _steps(self, tolerance: float) -> Generator[None, None, bool]:
        """Move the prizes a few times, and the deadline after them. Says whether they have settled."""
        before, haulage = self._deadline, self.demands.haulage
        for _ in range(_STEPS_A_ROUND):
            was = self._deadline
            moved = min(was + 0.7 * (self._estimate() - was), 1.2 * was, 1.02 * self._ceiling - haulage)
            self._deadline = max(moved, 0.9 * was, 0.9 * (self.bound - haulage), 1e-6 * self._ceiling)
            if (yield from self._step()) < tolerance * self._deadline:
                return self._deadline < before * (1 + tolerance)
            if self._is_past_ceiling:
                break
        return False

    def _step(self) -> Generator[None, None, float]:
        """Move the prizes once. Returns the gain that the pool promised."""
        demands = self.demands
        centre = self._amounts = self._rescaled(self._amounts)
        free = self._jobs > 0, demands.is_limited / self._timed.capacity, np.full(len(demands.sets), 0.5)
        typical_prize = self._deadline * self._timed.vehicles / float(self._jobs.sum())
        radius = np.concatenate(free, dtype=np.float64) * self._radius * typical_prize
        active, pull = self._best_routes(_ACTIVE_ROUTES), Pull(centre, radius, _SOFTNESS * self._deadline)
        earns, bonus = self._pool.earns[active], self._bonus(self._pool.duration[active])
        step = ascend(demands, earns, bonus, self._idling, pull)
        amounts, self._mix = self._rescaled(step.amounts), np.zeros(len(self._pool.moves))
        self._mix[active] = step.mix
        promised = self._surplus(amounts) - self._surplus(centre)
        yield from self._search(amounts)
        gain = self._surplus(amounts) - self._surplus(centre)
        # A small loss is taken too, since the centre's own worth is only known as far as it was searched.
        if gain > -_RISK * self._deadline:
            self._amounts = amounts
        factor = 1.2 if gain > 0.3 * promised else 0.9 if gain < -promised else 1
        self._radius = min(max(self._radius * factor, _RADII[0]), _RADII[2])
        self._incumbent.count("rounds")
        return promised

    def _search(self, amounts: Floats) -> Generator[None, None, None]:
        slope = self._slope
        if endings := (yield from self._pricer.search(self.demands.prizes(amounts / slope), self._deadline)):
            self._add_best(endings, endings.loss + endings.prize, slope)

    def _full_search(self, horizon: float) -> Generator[None, None, Endings | None]:
        prizes, deadline = self.demands.prizes(self._amounts / self._slope), self._deadline
        if endings := (yield from self._pricer.prove(prizes, deadline, horizon)):
            clock = np.clip(deadline, endings.clock, endings.loss + endings.prize)
            self._add_best(endings, clock, self._slope)
        return endings

    def _prove(self, tolerance: float) -> Iterator[None]:
        demands, deadline, amounts = self.demands, self._deadline, self._amounts / self._slope
        horizon = max(self._estimate(), deadline) * (1 + 0.01 * self._strictness)
        if (endings := (yield from self._full_search(horizon))) is None:
            return
        soonest = max(demands.soonest_share(amounts, pay, endings) for pay in (0, self._idling / self._slope))
        before, self.bound = self.bound, max(self.bound, min(soonest, horizon) + demands.haulage)
        # Finer ticks pay once rounding costs more than the prizes still gain.
        blur = min(self._estimate(), horizon) - soonest
        self._pricer.refine(is_blurred=blur > max(2 * tolerance * deadline, self.bound - before))
        if soonest > self._estimate() + tolerance * deadline:
            self._strictness = min(1.4 * self._strictness, _STRICTEST)

    def _add_best(self, endings: Endings, clock: Floats, slope: float) -> None:
        collected = (clock - endings.loss) * slope + self._bonus(clock)
        self._add(endings.route(each) for each in np.argsort(-collected)[:_NEW_ROUTES].tolist())

    def _tighten(self) -> None:
        """Add the cuts that the mix breaks, drop those without a prize, and forbid the mix's cycles."""
        demands, pricer = self.demands, self._pricer
        used = np.argsort(-self._mix)[: np.count_nonzero(self._mix > 1e-4)]
        self.support = self._pool.take(used), self._mix[used]
        paid = np.flatnonzero(self._amounts[demands.borders])
        binding = demands.cuts.take(paid)
        found = broken_cuts(self._network, self._timed, self._links, binding, *self.support)
        self._incumbent.count("cuts", len(found.family))
        cycling = self._pool.take(used[:_CYCLING_ROUTES])
        longest = _LONG_CYCLE if pricer.proofs_are_cheap else _SHORT_CYCLE
        memory = without_cycles(self._timed, pricer.settings.memory, cycling, longest)
        pricer.settings = replace(pricer.settings, memory=memory)
        routes = self._pool.take(self._best_routes(_MOST_ROUTES)).routes
        amounts = self._amounts[: demands.borders.start], self._amounts[demands.borders][paid]
        self._amounts = np.concatenate([*amounts, np.zeros(len(found.family))])
        self._take_up(RoadCuts.joined([binding, found]), routes)
