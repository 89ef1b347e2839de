"""A result: a checked plan, a lower bound, and how they were reached."""

from typing import Any, ClassVar, Literal

from ..instances.display import View, Viewable
from ..instances.files.disk import PathLike, read_json
from ..instances.files.documents import Document, Number, Record
from ..instances.problem import Access, FullLoadRule, Objective
from .plan import NestedPlan
from .views import result_view

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


class Timing(Record):
    """When a vehicle arrives at a stop, and when it is done there."""

    start: Number
    finish: Number


class Snapshot(Record):
    """The best plan's value and the lower bound at one moment of a run."""

    seconds: Number
    value: Number | None
    lower_bound: Number | None


class Statistics(Record):
    """The work behind a result.

    `start_value` is the value of the tabu start, and `root_bound` the bound before any branching.
    """

    plan_method: str | None = None
    bound_method: str | None = None
    start_value: Number | None = None
    root_bound: Number | None = None
    cuts: int = 0
    rounds: int = 0
    nodes: int = 0
    columns: int = 0
    iterations: int = 0


class Result(Viewable, Document):
    """What a run found. `schedule` has an entry for each stop of the plan. What is not known is None."""

    FORMAT: ClassVar[str] = "clearway-result/1"

    instance: str
    access: Access
    objective: Objective
    full_loads: FullLoadRule = "priced"
    vehicles: int | None = None
    method: str | None = None
    seed: int | None = None
    status: Status
    reason: str | None = None
    value: Number | None = None
    lower_bound: Number | None = None
    gap: Number | None = None
    seconds: Number
    travel: Number | None = None
    breakdown: dict[str, Number] | None = None
    received: dict[str, Number] | None = None
    warnings: tuple[str, ...] = ()
    statistics: Statistics = Statistics()
    plan: NestedPlan | None = None
    schedule: tuple[Timing, ...] | None = None
    trace: tuple[Snapshot, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """The result as its file holds it. `full_loads` is stated only if they are driven."""
        unsaid = {"full_loads"} if self.full_loads == "priced" else set()
        return {"format": self.FORMAT, **self.model_dump(mode="json", exclude=unsaid)}

    def trace_dataframe(self) -> Any:
        """A pandas frame of the run's course: `seconds`, `value`, `lower_bound` and `gap`."""
        import pandas as pd

        rows = [dict(each, gap=relative_gap(each.value, each.lower_bound)) for each in self.trace]
        return pd.DataFrame(rows, columns=[*Snapshot.model_fields, "gap"], dtype=float)

    def _view(self) -> View:
        return result_view(self)


def relative_gap(value: float | None, lower_bound: float | None) -> float | None:
    if value is None or lower_bound is None:
        return None
    return (value - lower_bound) / value if value else 0.0


def read_result(path: PathLike) -> Result:
    """The result in a result file."""
    return Result.from_dict(read_json(path), str(path))
