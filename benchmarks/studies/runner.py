"""Running the grids of the project's own studies.

Runs with the same rule and limit share a folder, such as `direct-60s`, which `bench run` can fill too.
"""

from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from ...instances.errors import InputError, counted
from ...instances.problem import Access
from ..harness.folder import Folder, file_name, read_record, write_record
from ..harness.grid import Watcher, open_pool, rehearse, run
from ..harness.jobs import BOUND_BY_STAGE, Answer, Job
from ..harness.runs import Run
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
        """The rows of a grid, with each run's `start_value`. Bounds come from all runs of a folder."""
        instances, methods = gather(grid.instances.split(), {"access": grid.access}), grid.methods.split()
        frames, made = [], list[Run]()
        for access in dict.fromkeys(each.access for each in instances):
            folder, ours = self._folder(grid, access), [each for each in instances if each.access == access]
            frame = run(
                ours,
                methods,
                folder,
                seeds=grid.seeds,
                time_limit=self._limit(grid),
                bound_time_limit=self._limit(grid) * grid.bounded,
                access=access,
                workers=self.workers,
                cluster=self.cluster,
                progress=self.progress,
            )
            wanted = set(product((each.name for each in ours), methods, range(grid.seeds)))
            saved = {(each.instance, each.method, each.seed): each for each in Folder(folder).runs()}
            keys = list(zip(frame["instance"], frame["method"], frame["seed"], strict=True))
            frames.append(frame[[key in wanted for key in keys]])
            made += [saved[key] for key in keys if key in wanted]
        self._note(grid, {str(each.machine) for each in made if each.machine})
        starts = [each.statistics.start_value if each.statistics else None for each in made]
        frame = pd.concat(frames, ignore_index=True).assign(start_value=pd.Series(starts, dtype=float))
        order = {each.name: at for at, each in enumerate(instances)}
        return frame.sort_values("instance", key=lambda names: names.map(order), kind="stable")

    def stages(self, grid: Grid) -> dict[str, dict[str, float]]:
        """For each instance, the bound after each stage of the bounding procedure."""
        folder = self.root / "stages" / self._folder(grid, grid.access).name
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

    def _folder(self, grid: Grid, access: Access | None) -> Path:
        return self.root / f"{access}-{self._limit(grid):g}s"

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
