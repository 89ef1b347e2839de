"""The rows of a site study, and what one row's plans and bounds say about another."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

from ...core.incumbent import PROOF_GAP, ROUND_OFF, SolverError
from ...instances.errors import InputError, counted
from ...instances.problem import Instance
from ...instances.reach import Reach
from ...plans.plan import Plan
from ...plans.result import Status
from ...plans.verdict import Verdict

MOST_COMBINATIONS = 4096

# For each depot, the other sites that may be paid for beside its own.
Choices = Mapping[str, Sequence[str]]


class Row:
    """The best plan and bound so far when exactly `count` sites are paid for, in the instance's units.

    A row with a `combination` pays for just those sites.
    """

    def __init__(
        self, instance: Instance, count: int, choices: Choices, combination: tuple[str, ...] | None = None
    ) -> None:
        self.count, self.combination = count, combination
        self.plan: Plan | None = None
        self.verdict: Verdict | None = None
        self.received: dict[str, float] = {}
        self.value, self.lower = math.inf, -math.inf
        self.reason: str | None = None
        self._instance = instance
        self._cost = {site.node: site.fixed_cost * (instance.objective == "cost") for site in instance.sites}
        self._choices = {
            depot: sorted(others, key=self._cost.__getitem__)
            for depot, others in choices.items()
            if len(others) >= count - 1
        }
        self._sunk = self._sunk_by_site()

    @property
    def label(self) -> str:
        return f"sites {', '.join(self.combination)}" if self.combination else counted(self.count, "site")

    @property
    def depots(self) -> tuple[str, ...]:
        return tuple(self._choices)

    @property
    def sunk(self) -> float:
        """What the sites cost in every plan of this row. The solvers do better without this constant."""
        depot, others = next(iter(self._choices.items()))
        return math.fsum(self._sunk.get(site, 0.0) for site in (depot, *others[: self.count - 1]))

    @property
    def status(self) -> Status:
        if self.plan is None:
            return "unknown" if self.reason is None else "infeasible"
        return "optimal" if self.lower >= self.value * (1 - PROOF_GAP) else "feasible"

    @property
    def settled(self) -> bool:
        return self.status in ("optimal", "infeasible")

    def instance(self) -> Instance:
        """The instance with only this row's depots and sites, and with `sunk` taken off their costs."""
        sites = [
            site.model_copy(update={"fixed_cost": self._cost[site.node] - self._sunk[site.node]})
            for site in self._instance.sites
            if site.node in self._sunk
        ]
        return self._instance.replace(depot=self.depots, sites=sites, max_sites=self.count)

    def offer(self, plan: Plan, verdict: Verdict) -> None:
        """Keep a legal plan if it fits this row and, with its idle sites paid for, is the best so far."""
        others = self._choices.get(plan.depot)
        used = verdict.received.keys()
        if others is None or verdict.value is None or len(used) > self.count or used - {plan.depot, *others}:
            return
        idle = [site for site in others if site not in used][: self.count - len(used)]
        value = math.fsum([verdict.value, *map(self._cost.__getitem__, idle)])
        if value < self.value:
            paid = [plan.depot, *(site for site in self._cost if site in used or site in idle)]
            self.received = {site: verdict.received.get(site, 0.0) for site in paid}
            self.plan, self.verdict, self.value = plan, verdict, value
            self._refuse_contradiction()

    def raise_bound(self, bound: float, reason: str | None = None) -> None:
        """Take a lower bound. An infinite one says that there is no plan, and comes with a `reason`."""
        if bound > self.lower:
            self.lower, self.reason = bound, reason
            self._refuse_contradiction()

    def learn_from(self, other: "Row") -> None:
        if other.plan is not None and other.verdict is not None:
            self.offer(other.plan, other.verdict)
        if other is not self and other.lower > self.lower and self._is_within(other):
            # Each plan of this row becomes one of the other's by paying for more sites, at most `extra`.
            extra = max(other._cheapest(depot) - self._cheapest(depot) for depot in self.depots)
            bound = other.lower - extra
            if bound < extra:  # Round-off in the other's bound could be a large part of what is left of it.
                bound = max(bound - extra * ROUND_OFF, 0.0)
            self.raise_bound(bound, other.reason and f"even with {other.label}, {other.reason}")

    def _sunk_by_site(self) -> dict[str, float]:
        """For each site that the row may pay for, the part of its cost that no choice of sites avoids."""
        if self.combination:
            return {site: cost for site, cost in self._cost.items() if site in self.combination}
        # A depot that is not listed is free, so the number of sites that cost anything may depend on it.
        alike = len({depot in self._cost for depot in self.depots}) == 1
        return dict.fromkeys(self._cost, min(self._cost.values(), default=0.0) if alike else 0.0)

    def _is_within(self, other: "Row") -> bool:
        """Whether each plan of this row fits the other row too."""
        return self.count <= other.count and all(
            depot in other._choices and set(sites) <= set(other._choices[depot])
            for depot, sites in self._choices.items()
        )

    def _cheapest(self, depot: str) -> float:
        """The least that the sites beside a depot's own can cost."""
        return math.fsum(self._cost[site] for site in self._choices[depot][: self.count - 1])

    def _refuse_contradiction(self) -> None:
        if self.lower > self.value * (1 + PROOF_GAP):
            raise SolverError(
                f"with {self.label}, the bound {self.lower!r} exceeds a checked plan's value, {self.value!r}"
            )


def rows_of(instance: Instance, each: bool) -> list[Row]:
    """A row for each number of sites, or for `each` combination of them, smallest first."""
    choices = _choices(instance)
    most = 1 + max(map(len, choices.values()))
    counts = range(1, min(instance.max_sites or most, most) + 1)
    if not each:
        return [Row(instance, count, choices) for count in counts]
    found: dict[frozenset[str], dict[str, tuple[str, ...]]] = {}
    for depot, others in _combinations(choices, counts):
        found.setdefault(frozenset((depot, *others)), {})[depot] = others
        if len(found) > MOST_COMBINATIONS:
            raise InputError(
                f"{instance.name}: its sites make more than {MOST_COMBINATIONS:,} combinations; "
                "lower max_sites, or study each number of sites instead"
            )
    return [_combination_row(instance, ways) for ways in found.values()]


def _choices(instance: Instance) -> Choices:
    """Depots that miss some debris are left out, unless all do. Sites that are cut off are ignored."""
    reaches = {depot: Reach(instance.model_copy(update={"depot": depot})) for depot in instance.depots}
    depots = [depot for depot, reach in reaches.items() if not reach.stranded] or instance.depots
    return {depot: [site.node for site in reaches[depot].sites if site.node != depot] for depot in depots}


def _combinations(choices: Choices, counts: range) -> Iterator[tuple[str, tuple[str, ...]]]:
    for count in counts:
        for depot, sites in choices.items():
            for others in combinations(sites, count - 1):
                yield depot, others


def _combination_row(instance: Instance, choices: Choices) -> Row:
    depot, others = next(iter(choices.items()))
    return Row(instance, 1 + len(others), choices, (depot, *others))
