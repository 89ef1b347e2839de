"""Column generation over vehicle routes, for one layout and one set of windows.

Every plan collects all prizes, so one of its vehicles collects an equal share, and no plan ends before the
quickest route that does. The prizes are tuned against quick searches, and now and then put to a proof.
"""

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass

import numpy as np

from ...core.incumbent import Incumbent
from ...core.network import Floats, Ints
from ..road_cuts.inequalities import RoadCuts
from ..road_cuts.links import Links
from ..timing.timed_network import TimedNetwork, job_counts, latest_finish
from .ascent import Pull, ascend
from .labelling import NO_SLACK, Endings, Rules, Slack, label_routes
from .memory import RouteMemory
from .moves import Moves
from .pool import RoutePool
from .prizes import Demands
from .ticks import Arcs, Ticks, whole_grains
from .tightening import broken_cuts, without_cycles

# While prizes are tuned, a route is paid this much for each moment before the deadline, and fined for each
# after it. That hides how well its last road happens to fit, which is noise. Where a proof shows
# that this is too lenient, the pay falls and the fine grows with the `strictness`.
_IDLING, _FINE, _STRICTEST = 0.85, 1.15, 10.0
_NEW_ROUTES, _ACTIVE_ROUTES, _MOST_ROUTES = 30, 600, 2000
_RADII = 0.01, 0.05, 0.1  # The least, the first and the largest, as shares of a typical prize.
_SOFTNESS = 1e-3  # Of the deadline.
_RISK = 0.01  # Of the deadline.
_STEPS_A_ROUND = 10
_OVERHEAD = 250_000  # What a step costs besides its labelling, in the labelling's own measure.
_CYCLING_ROUTES = 15
# Memory makes proofs dearer, so cycles of more than a few moves are forbidden only while proofs are cheap.
_SHORT_CYCLE, _LONG_CYCLE, _CHEAP_PROOF = 3, 12, 4_000_000
_MOST_SLACK = Slack(0.2, 0.4)  # Shares of the capacity, and of a typical prize.
_QUICK_TICKS, _MOST_TICKS, _LONGEST_PROOF = 50, 3000, 60_000_000


@dataclass(frozen=True)
class Findings:
    """What one column generation hands on to the next. The share of the `amounts` is about the `deadline`.

    A route's prize grows with its time at about this `slope`, and a proof has this many `ticks`.
    """

    cuts: RoadCuts
    amounts: Floats
    deadline: float
    memory: RouteMemory
    routes: list[tuple[int, ...]]
    slope: float
    ticks: float
    strictness: float = 1.0
    proof_cost: int = 0


class RouteGeneration:
    """Raises `bound`, on the time when the last vehicle is home. `mix` weighs the routes in the `pool`."""

    def __init__(
        self, incumbent: Incumbent, timed: TimedNetwork, links: Links, moves: Moves, start: Findings
    ) -> None:
        network = self._network = incumbent.network
        self._incumbent, self._timed, self._links, self._moves = incumbent, timed, links, moves
        self._amounts, self._deadline, self._memory = start.amounts, start.deadline, start.memory
        self._slope, self._ticks, self._radius = start.slope, start.ticks, _RADII[1]
        self._strictness = start.strictness
        self._jobs, self._latest = job_counts(network), latest_finish(network, timed)
        self._arcs = self._good_arcs = Arcs.of(timed, moves)
        self._arc_use = np.zeros(len(self._arcs.move))
        self._rng = np.random.default_rng(0)
        self._credit, self._proof_cost = 0, start.proof_cost
        self._take_up(start.cuts, start.routes)
        self.bound, self.support = self.demands.haulage, (self.pool.take(np.arange(0)), np.zeros(0))
        if not self._deadline:
            slowest = (moves.ways[..., 1].min(axis=(0, 2)) + moves.rest)[: len(timed.stops.job)]
            least = slowest[slowest < np.inf].max(initial=1e-6 * self._latest)
            self._deadline = max(self.demands.share(self._amounts, self._idling), float(least))

    def findings(self) -> Findings:
        routes = self.pool.take(self._best_routes(_ACTIVE_ROUTES)).routes
        state = (
            self._amounts,
            self._deadline,
            self._memory,
            routes,
            self._slope,
            self._ticks,
            self._strictness,
        )
        return Findings(self.demands.cuts, *state, self._proof_cost)

    def rounds(self, tolerance: float) -> Iterator[None]:
        """Go on until two proofs in a row gain less than `tolerance`, as a share, and promise no more."""
        self._amounts = self._rescaled(self._amounts)
        yield from self._search(self._amounts)
        idle_proofs = 0
        while idle_proofs < 2 and not self.is_done:
            before, is_level = self._deadline, False
            for _ in range(_STEPS_A_ROUND):
                self._follow_estimate()
                is_level = (yield from self._step()) < tolerance * self._deadline
                if is_level or self._is_past_ceiling:
                    break
            is_settled = is_level and self._deadline < before * (1 + tolerance)
            if (
                self._is_past_ceiling
                or self._credit + _OVERHEAD >= (0.7 if is_settled else 1.5) * self._proof_cost
            ):
                bound, hoped = self.bound, self._estimate()
                if not (yield from self._prove(tolerance)):
                    return
                margin = tolerance * self._deadline
                is_far = hoped + self.demands.haulage > self.bound + 3 * margin
                idle_proofs = 0 if self.bound > bound + margin else idle_proofs + (0.4 if is_far else 1)
            if not self.is_done:
                self._tighten()

    def tune(self, rounds: int) -> Iterator[None]:
        """Fit the prizes to the deadline as it is, so that the best route has little more than its share."""
        self._amounts = self._rescaled(self._amounts)
        for _ in range(rounds):
            yield from self._prove(math.inf)
            for _ in range(_STEPS_A_ROUND // 3):
                yield from self._step()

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
    def _typical_prize(self) -> float:
        return self._deadline * self._timed.vehicles / float(self._jobs.sum())

    def _take_up(self, cuts: RoadCuts, routes: list[tuple[int, ...]]) -> None:
        self.demands = Demands(self._network, self._timed, self._links, cuts)
        self.pool, self._known = self._timed_routes([()]), {()}
        self._add(routes)
        self.mix = np.zeros(0)

    def _timed_routes(self, routes: list[tuple[int, ...]]) -> RoutePool:
        pool = RoutePool.of(routes, self._timed, self._moves, self._memory, self.demands.sets)
        return pool.take(np.flatnonzero(pool.duration < np.inf))

    def _add(self, routes: list[tuple[int, ...]]) -> None:
        fresh = [route for route in dict.fromkeys(routes) if route not in self._known]
        self._known.update(fresh)
        self.pool = self.pool.joined(self._timed_routes(fresh))

    def _bonus(self, duration: Floats) -> Floats:
        early = self._deadline - duration
        return np.where(early > 0, self._idling, _FINE * self._slope * self._strictness) * early

    def _collected(self, amounts: Floats) -> Floats:
        return self.pool.earns @ amounts + self._bonus(self.pool.duration)

    def _surplus(self, amounts: Floats) -> float:
        return self.demands.share(amounts, self._idling) - float(self._collected(amounts).max())

    def _estimate(self) -> float:
        """The bound on the routes, if there were none but those in the pool."""
        return self._deadline + self._surplus(self._amounts) / self._slope

    def _best_routes(self, count: int) -> Ints:
        """Those in the mix, those found since, and those that collect most."""
        collected = self._collected(self._amounts)
        collected[np.flatnonzero(self.mix > 1e-3)] = collected[-3 * _NEW_ROUTES :] = collected[0] = np.inf
        return np.sort(np.argsort(-collected)[:count])

    def _rescaled(self, amounts: Floats) -> Floats:
        return amounts * (self._deadline / max(self.demands.share(amounts, self._idling), self._deadline / 2))

    def _follow_estimate(self) -> None:
        deadline, haulage = self._deadline, self.demands.haulage
        moved = min(
            deadline + 0.7 * (self._estimate() - deadline), 1.2 * deadline, 1.02 * self._ceiling - haulage
        )
        self._deadline = max(moved, 0.9 * deadline, 0.9 * (self.bound - haulage), 1e-6 * self._latest)

    def _step(self) -> Generator[None, None, float]:
        """Move the prizes once. Returns the gain that the pool promised."""
        demands = self.demands
        centre = self._amounts = self._rescaled(self._amounts)
        free = self._jobs > 0, demands.is_limited / self._timed.capacity, np.full(len(demands.sets), 0.5)
        radius = np.concatenate(free) * self._radius * self._typical_prize
        active, pull = self._best_routes(_ACTIVE_ROUTES), Pull(centre, radius, _SOFTNESS * self._deadline)
        earns, bonus = self.pool.earns[active], self._bonus(self.pool.duration[active])
        step = ascend(demands, earns, bonus, self._idling, pull)
        amounts, self.mix = self._rescaled(step.amounts), np.bincount(active, step.mix, len(self.pool.moves))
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
        """A quick search. Its short cuts change at random, or the prizes would settle in its blind spots."""
        load, loss, fineness, arcs = self._rng.random(4)
        width = self._deadline / min(self._ticks, _QUICK_TICKS * (0.8 + 0.4 * fineness))
        slack = Slack(
            load * _MOST_SLACK.load * self._timed.capacity, loss * _MOST_SLACK.loss * self._typical_prize
        )
        ticks = Ticks.of(self._timed, self._moves, self._jobs, width, proves=False)
        rules = Rules(
            self._timed,
            self._moves,
            self._arcs if arcs < 0.3 else self._good_arcs,
            ticks,
            self._memory,
            slack,
        )
        endings = yield from self._label(rules, amounts / self._slope, 1.04 * self._deadline)
        self._credit += _OVERHEAD + (endings.steps if endings else 0)

    def _prove(self, tolerance: float) -> Generator[None, None, bool]:
        """Raise the bound by a full search. Returns false if that has too many labels, however coarse."""
        width = whole_grains(self._network, self._timed, self._deadline / self._ticks)
        amounts = self._amounts / self._slope
        ticks = Ticks.of(self._timed, self._moves, self._jobs, width, proves=True)
        horizon = max(self._estimate(), self._deadline) * (1 + 0.01 * self._strictness)
        rules = Rules(self._timed, self._moves, self._arcs, ticks, self._memory, NO_SLACK)
        if (endings := (yield from self._label(rules, amounts, horizon))) is None:
            self._ticks, self._proof_cost = self._ticks / 1.5, _LONGEST_PROOF
            self._memory = RouteMemory.least(self._timed)
            return self._ticks >= 20
        soonest = max(
            self.demands.soonest_share(amounts, idling, endings) for idling in (0, self._idling / self._slope)
        )
        before, self.bound = self.bound, max(self.bound, min(soonest, horizon) + self.demands.haulage)
        self._credit, self._proof_cost = 0, endings.steps
        if soonest > self._estimate() + tolerance * self._deadline:
            self._strictness = min(1.4 * self._strictness, _STRICTEST)
        # Finer ticks pay once rounding costs more than the prizes still gain.
        blur = min(self._estimate(), horizon) - soonest
        is_blurred = (
            blur > max(2 * tolerance * self._deadline, self.bound - before) or endings.steps < _OVERHEAD
        )
        if is_blurred and self._deadline / width > self._ticks / 1.5 and endings.steps < _LONGEST_PROOF / 2:
            self._ticks = min(1.5 * self._ticks, _MOST_TICKS)
        return True

    def _label(self, rules: Rules, amounts: Floats, horizon: float) -> Generator[None, None, Endings | None]:
        """Label, and learn from it: the best routes, the arcs that matter, and the slope."""
        endings = yield from label_routes(rules, self.demands.prizes(amounts), horizon)
        if endings is None or len(endings.last) == 0:
            return endings
        latest = endings.loss + endings.prize
        clock = np.clip(self._deadline, endings.clock, latest) if rules.ticks.proves else latest
        collected = (clock - endings.loss) * self._slope + self._bonus(clock)
        self._add([endings.route(each) for each in np.argsort(-collected)[:_NEW_ROUTES]])
        if rules.arcs is self._arcs:
            self._arc_use = 0.8 * self._arc_use + np.bincount(
                endings.labels["arc"], minlength=len(self._arc_use)
            )
            self._good_arcs = self._arcs.among(np.flatnonzero(self._arc_use > 0.3))
        early, late = (np.abs(latest / self._deadline - middle) < 0.1 for middle in (0.6, 0.9))
        if early.any() and late.any() and not rules.ticks.proves:
            gained = float(endings.loss[early].min() - endings.loss[late].min()) / (0.3 * self._deadline)
            self._slope = min(max(self._slope * (1 + 0.1 * gained), 1.0), 1.4)
        return endings

    def _tighten(self) -> None:
        demands, used = self.demands, np.argsort(-self.mix)[: np.count_nonzero(self.mix > 1e-4)]
        paid = np.flatnonzero(self._amounts[demands.borders])
        binding = demands.cuts.take(paid)
        found = broken_cuts(
            self._network, self._timed, self._links, binding, self.pool.take(used), self.mix[used]
        )
        self._incumbent.count("cuts", len(found.family))
        longest_cycle = _LONG_CYCLE if 0 < self._proof_cost < _CHEAP_PROOF else _SHORT_CYCLE
        self._memory = without_cycles(
            self._timed, self._memory, self.pool.take(used[:_CYCLING_ROUTES]), longest_cycle
        )
        self.support = self.pool.take(used), self.mix[used]
        routes = self.pool.take(self._best_routes(_MOST_ROUTES)).routes
        amounts = self._amounts[: demands.borders.start], self._amounts[demands.borders][paid]
        self._amounts = np.concatenate([*amounts, np.zeros(len(found.family))])
        self._take_up(RoadCuts.joined([binding, found]), routes)
