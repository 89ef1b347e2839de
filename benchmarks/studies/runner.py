"""Running the grids of the project's own studies. Grids with the same rule and limit share a folder."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from ...instances.errors import InputError, counted
from ...instances.problem import Access
from ..harness.folder import Folder, file_name, read_record, write_record
from ..harness.grid import Watcher, open_pool, rehearse, run
from ..harness.jobs import BOUND_BY_STAGE, Answer, Job
from ..sets.lookup import gather


class Grid(NamedTuple):
    """`instances` and `methods` are names, apart by spaces.

    Without `access`, each instance keeps its own. If `bounded`, `bound` gets the same time.
    """

    instances: str
    methods: str
    access: Access | None
    seconds: float
    seeds: int = 1
    bounded: bool = False


@dataclass
class StudyRunner:
    """Makes the runs that are missing under `root`. `scale` multiplies every time limit."""

    root: Path
    scale: float = 1.0
    workers: int | None = None
    cluster: str | None = None
    progress: Watcher | None = None
    protocol: list[str] = field(default_factory=list)
    machines: set[str] = field(default_factory=set)

    def runs(self, grid: Grid) -> pd.DataFrame:
        """The rows of a grid. Their bounds come from the built-in runs of its folder."""
        instances, methods = gather(grid.instances.split(), {}), grid.methods.split()
        folder = self._folder(grid)
        frame = run(
            instances,
            methods,
            folder,
            seeds=grid.seeds,
            time_limit=self._limit(grid),
            bound_time_limit=self._limit(grid) * grid.bounded,
            access=grid.access,
            workers=self.workers,
            cluster=self.cluster,
            progress=self.progress,
        )
        self._note(grid, {str(each.machine) for each in Folder(folder).runs() if each.machine})
        names = [instance.name for instance in instances]
        return frame[
            frame["instance"].isin(names) & frame["method"].isin(methods) & (frame["seed"] < grid.seeds)
        ]

    def start_values(self, grid: Grid, method: str) -> dict[str, float | None]:
        """For each instance of a grid that has been run, the value of a method's tabu start."""
        runs = (run for run in Folder(self._folder(grid)).runs() if run.method == method and run.seed == 0)
        return {run.instance: run.statistics.start_value if run.statistics else None for run in runs}

    def stages(self, grid: Grid) -> dict[str, dict[str, float]]:
        """For each instance, the bound after each stage of the bounding procedure."""
        folder = self.root / "stages" / self._folder(grid).name
        instances = gather(grid.instances.split(), {"access": grid.access})
        files = {each.name: folder / f"{file_name(each.name)}.json" for each in instances}
        jobs = [
            Job(instance=each, method=BOUND_BY_STAGE, time_limit=self._limit(grid))
            for each in instances
            if not files[each.name].exists()
        ]
        with open_pool(self.cluster, self.workers) as pool:
            rehearse(pool, jobs)
            for job, answer in pool(jobs):
                if answer.failure:
                    raise InputError(f"{job.instance.name}: the bound by stage failed: {answer.cause}")
                write_record(files[job.instance.name], answer)
        answers = {name: read_record(Answer, file) for name, file in files.items()}
        self._note(grid, {str(answer.machine) for answer in answers.values()})
        return {name: answer.stages or {} for name, answer in answers.items()}

    def method(self) -> str:
        """How the runs since the last call were made."""
        machines = " / ".join(sorted(self.machines))
        text = f"Runs, each on one core: {'; '.join(self.protocol)}. Machine: {machines}."
        self.protocol, self.machines = [], set()
        return text

    def _folder(self, grid: Grid) -> Path:
        return self.root / f"{grid.access or 'own'}-{self._limit(grid):g}s"

    def _limit(self, grid: Grid) -> float:
        return grid.seconds * self.scale

    def _note(self, grid: Grid, machines: set[str]) -> None:
        methods = ", ".join(f"`{method}`" for method in grid.methods.split() + ["bound"] * grid.bounded)
        rule = f" under `{grid.access}`" if grid.access else ""
        self.protocol.append(
            f"{methods}{rule} on {', '.join(grid.instances.split())}, "
            f"{self._limit(grid):g} s, {counted(grid.seeds, 'seed')}"
        )
        self.machines |= machines
