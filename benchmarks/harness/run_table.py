"""A folder's runs as one table, each beside its instance's best bound."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

import pandas as pd

from ...core.incumbent import PROOF_GAP, ROUND_OFF, SolverError
from ...instances.errors import InputError, warn
from ...instances.files.disk import PathLike, write_file
from ...instances.files.spreadsheet_text import as_inert
from ...plans.result import relative_gap
from ..sets.published import identify
from .folder import Folder
from .runs import Run

_SPARE_CSV = "runs-new.csv"

COLUMNS = {
    "instance": "str",
    "method": "str",
    "seed": "int64",
    "legal": "bool",
    "value": "float64",
    "lower_bound": "float64",
    "gap": "float64",
    "seconds": "float64",
    "seconds_to_best": "float64",
    "optimal": "bool",
    "outcome": "str",
    "cause": "object",
    "own_status": "object",
    "own_bound": "float64",
    "access": "str",
    "objective": "str",
    "published_lower_free": "float64",
    "published_upper_free": "float64",
    "plan": "object",
}


def load_runs(folder: PathLike) -> pd.DataFrame:
    """The runs of a benchmark folder, one a row, with the columns of its `runs.csv`."""
    return RunTable(Folder(folder)).frame()


def refuse_contradiction(instance: str, bound: float, source: str, value: float, maker: str) -> None:
    if bound > value * (1 + ROUND_OFF):
        raise SolverError(
            f"{instance}: the lower bound {bound!r} from {source} exceeds {value!r}, the checked value of "
            f"the plan from {maker}. This is a fault in Clearway: please report it with the instance"
        )


class RunTable:
    """The runs of a folder, kept in memory while more are added."""

    def __init__(self, folder: Folder) -> None:
        self.folder = folder
        self.runs = folder.runs()
        self._facts: dict[str, dict[str, Any]] = {}
        self.full_load_rules: list[str] = []
        for name in folder.manifest.instances:
            instance = folder.instance(name)
            if instance.full_loads not in self.full_load_rules:
                self.full_load_rules.append(instance.full_loads)
            public = identify(instance)
            self._facts[name] = {
                "access": instance.access,
                "objective": instance.objective,
                "published_lower_free": public and public.lower,
                "published_upper_free": public and public.upper,
            }

    def frame(self) -> pd.DataFrame:
        order = {method.name: at for at, method in enumerate(self.folder.manifest.methods)}
        by_instance = defaultdict(list)
        for run in sorted(self.runs, key=lambda run: (order[run.method], run.seed)):
            by_instance[run.instance].append(run)
        rows = [row for name in self._facts for row in self._rows(name, by_instance[name])]
        return pd.DataFrame(rows, columns=list(COLUMNS)).astype(COLUMNS)

    def write_csv(self, *, last: bool = True) -> None:
        """Write `runs.csv`. If a spreadsheet has locked it, the `last` writing goes to a spare file."""
        frame = self.frame()
        for column in ("legal", "optimal"):
            frame[column] = frame[column].map({True: "true", False: "false"})
        for column in ("instance", "method", "cause"):
            frame[column] = frame[column].map(as_inert, na_action="ignore")
        text, spare = frame.to_csv(index=False, lineterminator="\n"), self.folder.path / _SPARE_CSV
        # Excel reads UTF-8 only after a byte-order mark, which plain ASCII can do without.
        content = text.encode("ascii" if text.isascii() else "utf-8-sig", errors="replace")
        try:
            write_file(self.folder.path / "runs.csv", content)
        except InputError as error:
            if last:
                write_file(spare, content)
                warn(str(error), f"the rows are in {spare}; `clearway bench report` writes them again")
        else:
            with suppress(OSError):
                spare.unlink()

    def _rows(self, instance: str, runs: Sequence[Run]) -> Iterable[dict[str, Any]]:
        bound = self._best_bound(instance, runs)
        for run in runs:
            gap = relative_gap(run.value, bound)
            plan = self.folder.plan_file(run)
            yield {
                **{name: getattr(run, name) for name in ("instance", "method", "seed", "value")},
                "legal": run.outcome == "legal",
                "lower_bound": bound,
                "gap": gap,
                "seconds": round(run.seconds, 4),
                "seconds_to_best": run.seconds_to_best and round(run.seconds_to_best, 4),
                "optimal": gap is not None and gap <= PROOF_GAP,
                "outcome": run.outcome,
                "cause": run.cause and " ".join(run.cause.split()),
                "own_status": run.status,
                "own_bound": run.lower_bound,
                **self._facts[instance],
                "plan": plan.relative_to(self.folder.path).as_posix() if plan.exists() else None,
            }

    def _best_bound(self, instance: str, runs: Sequence[Run]) -> float | None:
        """The highest of Clearway's own bounds, after holding it against every checked plan."""
        claims = [(math.inf if run.status == "infeasible" else run.lower_bound, run.method) for run in runs]
        if (saved := self.folder.bound(instance)) is not None:
            claims.append((math.inf if saved.infeasible else saved.lower_bound, "clearway bound"))
        bounds = [(bound, source) for bound, source in claims if bound is not None]
        if not bounds:
            return None
        bound, source = max(bounds)
        value, maker = min(
            ((run.value, run.method) for run in runs if run.value is not None), default=(math.inf, "")
        )
        refuse_contradiction(instance, bound, source, value, maker)
        return min(bound, value) if math.isfinite(bound) else None
