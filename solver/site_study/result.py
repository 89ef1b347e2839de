"""What a site study found."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

from pydantic import Field

from ...instances.display import View, Viewable, amounts, figure, percent
from ...instances.errors import counted
from ...instances.files.disk import PathLike
from ...instances.files.documents import Document, Record
from ...instances.problem import TOLERANCE, Access, FullLoadRule, Instance, Objective
from ...plans.plan import NestedPlan
from ...plans.result import Status, relative_gap
from .rows import Row

CostRange = tuple[float, float | None]


class Scenario(Record):
    """The best plan that pays for exactly `count` sites, used or not. What is not known is None.

    `received` is what each site takes in this plan. If all listed sites had the same fixed cost, no scenario
    of the study would be cheaper than this one for the costs in `best_for_site_cost`; an open end is None.
    """

    count: int
    sites: tuple[str, ...] | None = None
    depot: str | None = None
    status: Status
    reason: str | None = None
    travel: float | None = None
    value: float | None = None
    lower_bound: float | None = None
    gap: float | None = None
    received: dict[str, float] | None = None
    best_for_site_cost: CostRange | None = None
    plan: NestedPlan | None = Field(default=None, repr=False)


class Study(Viewable, Document):
    """A scenario for each number of sites or, with `each`, for every combination."""

    FORMAT: ClassVar[str] = "clearway-study/1"

    instance: str
    access: Access
    objective: Objective
    full_loads: FullLoadRule = "priced"
    vehicles: int
    each: bool
    seconds: float
    warnings: tuple[str, ...] = ()
    scenarios: tuple[Scenario, ...]

    @property
    def best(self) -> Scenario | None:
        """The scenario of least value; among equals, the one with the fewest sites."""
        valued = [(each.value, each) for each in self.scenarios if each.value is not None]
        least = min((value for value, _ in valued), default=0.0)
        return next((each for value, each in valued if value <= least * (1 + TOLERANCE)), None)

    @property
    def proven(self) -> bool:
        """Whether every scenario is proven optimal or infeasible."""
        return all(each.status in ("optimal", "infeasible") for each in self.scenarios)

    def to_dict(self) -> dict[str, Any]:
        """The study as its file holds it. `full_loads` is stated only if they are driven."""
        unsaid = {"full_loads"} if self.full_loads == "priced" else set()
        return {"format": self.FORMAT, **self.model_dump(mode="json", exclude=unsaid)}

    def plot(self, path: PathLike) -> None:
        """Draw travel and total cost, or time, against the number of sites, as PNG, SVG or PDF."""
        from .plot import plot

        plot(self, path)

    def to_dataframe(self) -> Any:
        """A pandas frame with a row for each scenario, and a column for each of its fields but the plan."""
        import pandas as pd

        frame = pd.DataFrame([dict(each) for each in self.scenarios], columns=list(Scenario.model_fields))
        figures = dict.fromkeys(("travel", "value", "lower_bound", "gap"), float)
        return frame.drop(columns="plan").astype(figures)

    def _view(self) -> View:
        found = "none with a plan"
        if (best := self.best) is not None:
            word = "best" if self.proven else "best found"
            found = f"{word} {self.objective} {figure(best.value)} with {counted(best.count, 'site')}"
        rows = [
            {
                "count": each.count,
                "sites": ", ".join(each.sites or ()),
                **{name: getattr(each, name) for name in ("status", "travel", "value", "lower_bound")},
                "gap": percent(each.gap),
                "received": amounts(each.received),
                "reason": each.reason,
            }
            for each in self.scenarios
        ]
        headline = f"of {self.instance}: {counted(len(rows), 'scenario')}, {found}"
        return View(headline, [("Warning", warning) for warning in self.warnings], rows)


def scenarios_of(instance: Instance, rows: Sequence[Row]) -> tuple[Scenario, ...]:
    ranges = _cost_ranges(instance, rows) if instance.objective == "cost" else {}
    return tuple(_scenario(row, ranges.get(row)) for row in rows)


def _scenario(row: Row, cost_range: CostRange | None) -> Scenario:
    bound = min(row.lower, row.value) if math.isfinite(row.lower) else None
    if row.plan is None or row.verdict is None:
        return Scenario(
            count=row.count, sites=row.combination, status=row.status, reason=row.reason, lower_bound=bound
        )
    return Scenario(
        count=row.count,
        sites=tuple(row.received),
        depot=row.plan.depot,
        status=row.status,
        travel=row.verdict.travel,
        value=row.value,
        lower_bound=bound,
        gap=relative_gap(row.value, bound),
        received=row.received,
        best_for_site_cost=cost_range,
        plan=row.plan,
    )


def _cost_ranges(instance: Instance, rows: Sequence[Row]) -> dict[Row, CostRange | None]:
    """At a common site cost, a row's value is a line: its other costs, plus that for each listed site."""
    listed = {site.node for site in instance.sites}
    lines = {
        row: (
            len(listed & row.received.keys()),
            math.fsum(cost for part, cost in row.verdict.breakdown.items() if part != "sites"),
        )
        for row in rows
        if row.verdict is not None
    }
    lowest = dict(sorted(lines.values(), reverse=True))
    return {
        row: _where_lowest(slope, lowest)
        for row, (slope, base) in lines.items()
        if base <= lowest[slope] * (1 + TOLERANCE)
    }


def _where_lowest(slope: int, bases: Mapping[int, float]) -> CostRange | None:
    """The costs from 0 up at which no line lies below the one with this slope."""

    def crossing(other: int) -> float:
        level = math.isclose(bases[slope], bases[other], rel_tol=TOLERANCE)
        return 0.0 if level else (bases[slope] - bases[other]) / (other - slope)

    low = max([0.0, *(crossing(other) for other in bases if other > slope)])
    high = min((crossing(other) for other in bases if other < slope), default=None)
    if high is None:
        return low, None
    return (min(low, high), high) if low <= high * (1 + TOLERANCE) else None
