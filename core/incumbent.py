"""The one place where a run's plans and bounds meet, and where every claim is tested."""

import math
import threading
import time
from collections import Counter
from collections.abc import Callable
from typing import Literal

from ..plans.checker import check
from ..plans.plan import Plan
from ..plans.result import Snapshot, relative_gap
from ..plans.verdict import Verdict
from .network import Network
from .objective_step import objective_step

PROOF_GAP = 1e-6
# How far the floating-point noise of an LP may lift a bound, as a share of it.
ROUND_OFF = 1e-7

Check = Callable[[], bool]  # Asked often by long computations: should they stop?
Work = Literal["cuts", "rounds", "nodes", "columns", "iterations"]


class SolverError(RuntimeError):
    """The solver contradicted itself: an illegal plan, or a bound above a checked plan. This is a bug."""


class Incumbent:
    """The best checked plan, the best bound and the clock of one run. Threads may share it.

    `upper` and `lower` are in the network's unit. `target` and `target_gap` end a run early.
    """

    def __init__(
        self,
        network: Network,
        time_limit: float = math.inf,
        *,
        started: float | None = None,
        target: float | None = None,
        target_gap: float | None = None,
    ) -> None:
        self.network = network
        self.started = time.monotonic() if started is None else started
        self.time_limit = time_limit
        self.objective_step = objective_step(network)
        self.plan: Plan | None = None
        self.verdict: Verdict | None = None
        self.upper, self.lower = math.inf, -math.inf
        self.root_bound: float | None = None
        self.start_value: float | None = None
        self.plan_method: str | None = None
        self.bound_method: str | None = None
        self.reason: str | None = None
        self.work: Counter[Work] = Counter()
        self.trace: list[Snapshot] = []
        self.warnings: list[str] = []
        self.lock = threading.RLock()
        self._target, self._target_gap = target, target_gap
        self._stopped = False

    def offer(self, plan: Plan, method: str) -> bool:
        """Check a plan, which must be legal, and keep it if it is the best so far."""
        return self._take(plan, check(self.network.instance, plan), method)

    def _take(self, plan: Plan, verdict: Verdict, method: str) -> bool:
        if verdict.value is None:
            raise SolverError(f"{method} made an illegal plan: {'; '.join(verdict.violations[:5])}")
        idle_cost = sum(float(self.network.site_cost[site]) for site in self.idle_sites(verdict))
        upper = verdict.value / self.network.unit + idle_cost
        with self.lock:
            if upper >= self.upper * (1 - 1e-12):
                return False
            self._refuse_contradiction(self.lower, self.bound_method, upper)
            self.plan, self.verdict, self.upper, self.plan_method = plan, verdict, upper, method
            self._record()
            return True

    def offer_if_legal(self, plan: Plan, method: str) -> bool:
        """Offer a relaxation's solution, which may well be no plan. Says whether it was one."""
        verdict = check(self.network.instance, plan)
        if fits := verdict.legal and len(verdict.received) <= self.network.max_sites:
            self._take(plan, verdict, method)
        return fits

    def raise_bound(self, bound: float, method: str, *, root: bool = False) -> None:
        """Take a lower bound on every legal plan. `root` says that no branching went into it."""
        if math.isnan(bound) or bound == math.inf:
            raise SolverError(f"{method} gave the bound {bound}")
        bound = self.rounded_up(max(float(bound), 0.0))
        with self.lock:
            self._refuse_contradiction(bound, method, self.upper)
            if root:
                self.root_bound = max(bound, self.root_bound or 0.0)
            if bound > self.lower:
                self.lower, self.bound_method = bound, method
                self._record()

    def declare_infeasible(self, reason: str, method: str) -> None:
        """Take a proof that there is no legal plan, with its reason in the user's terms."""
        with self.lock:
            self._refuse_contradiction(math.inf, method, self.upper)
            self.lower, self.reason, self.bound_method = math.inf, reason, method

    def count(self, work: Work, amount: int = 1) -> None:
        with self.lock:
            self.work[work] += int(amount)

    def warn(self, message: str) -> None:
        with self.lock:
            if message not in self.warnings:
                self.warnings.append(message)

    def warn_of(self, failure: Exception) -> None:
        cause = "Memory ran out" if isinstance(failure, MemoryError) else str(failure)
        self.warn(f"{cause}. The best checked plan and the last valid bound are kept.")

    def discount(self, seconds: float) -> None:
        """Take time that was spent compiling off the clock."""
        self.started += seconds

    def stop(self) -> None:
        self._stopped = True

    def rounded_up(self, bound: float) -> float:
        """The least value at or above `bound` that a plan can have."""
        noise = ROUND_OFF * bound
        if self.objective_step <= 2 * noise or self.objective_step == 0:
            return bound
        return math.ceil((bound - noise) / self.objective_step - 1e-6) * self.objective_step

    def idle_sites(self, verdict: Verdict) -> list[int]:
        """The cheapest unused sites that bring a plan's sites to the number that the site study pays for."""
        network = self.network
        if network.paid_sites is None:
            return []
        unused = [
            site
            for site in range(network.site_count)
            if network.site_listed[site] and network.nodes[site] not in verdict.received
        ]
        missing = network.paid_sites - len(verdict.received)
        if not 0 <= missing <= len(unused):
            raise SolverError(
                f"a plan with {len(verdict.received)} sites cannot pay for {network.paid_sites}"
            )
        return sorted(unused, key=lambda site: network.site_cost[site])[:missing]

    @property
    def cutoff(self) -> float:
        """A plan worth finding has at most this value: if there is none, the best plan is optimal."""
        if self.objective_step > 4 * PROOF_GAP * self.upper:
            return self.upper - self.objective_step + max(PROOF_GAP * self.upper, self.objective_step / 100)
        return self.upper * (1 - PROOF_GAP / 10)

    @property
    def proven(self) -> bool:
        """Whether the plan is optimal, or there is none."""
        return self.lower >= self.upper * (1 - PROOF_GAP)

    @property
    def deadline(self) -> float:
        return self.started + self.time_limit

    @property
    def remaining(self) -> float:
        """Seconds until the time limit."""
        return self.deadline - time.monotonic()

    @property
    def finished(self) -> bool:
        """Whether all work should end now. Every loop asks this several times a second."""
        return self._stopped or self.proven or self.remaining <= 0 or self._on_target()

    def snapshot(self) -> Snapshot:
        """The state of the run, in the instance's units."""
        with self.lock:
            unit = self.network.unit
            value = self.upper * unit if self.verdict else None
            if self.verdict and self.network.paid_sites is None:
                value = self.verdict.value
            bound = self.lower * unit if math.isfinite(self.lower) else None
            # They are the same number but for round-off: any real excess has been refused.
            if bound is not None and self.lower >= self.upper * (1 - 1e-12):
                bound = value
            return Snapshot(seconds=time.monotonic() - self.started, value=value, lower_bound=bound)

    def _on_target(self) -> bool:
        if self.plan is None:
            return False
        if self._target is not None and self.upper * self.network.unit <= self._target * (1 + 1e-12):
            return True
        gap = relative_gap(self.upper, max(self.lower, 0.0))
        return self._target_gap is not None and gap is not None and gap <= self._target_gap

    def _refuse_contradiction(self, lower: float, method: str | None, upper: float) -> None:
        if lower > upper * (1 + ROUND_OFF) + 1e-9:
            unit = self.network.unit
            raise SolverError(
                f"the bound {lower * unit!r} from {method} exceeds a checked plan's value, {upper * unit!r}"
            )

    def _record(self) -> None:
        now = self.snapshot()
        # A bound that creeps up would otherwise fill the trace.
        last = self.trace[-2:]
        if len(last) == 2 and last[0].value == now.value and now.seconds - last[0].seconds < 0.25:
            self.trace.pop()
        self.trace.append(now)
