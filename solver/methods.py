"""Which jobs each method runs. The models are imported only by the methods that need them."""

import os
import time
from dataclasses import dataclass
from functools import partial
from typing import Literal

from ..core.compiled import watch_compilation
from ..core.incumbent import Incumbent
from ..core.network import MANY_SOURCES
from ..heuristics.greedy import greedy
from ..heuristics.memetic.search import Search
from ..heuristics.stopping import Stop
from ..heuristics.tabu import tabu
from ..heuristics.warm_up import warm_up
from ..instances.problem import Instance
from .progress import Listener, Progress
from .tabu_start import tabu_start
from .workers import Job, Worker, run_jobs

Method = Literal["exact", "milp", "tabu", "search", "greedy"]

# Far apart, so that the threads of one seed never repeat those of another.
_SEED_STRIDE = 1_000_003
_FEW_TASKS = 12


@dataclass(frozen=True)
class Settings:
    """How to run. Without `threads`, proofs take a second core if there is one, and searches take one."""

    method: Method | Literal["bound"] = "exact"
    seed: int = 0
    threads: int | None = None
    stop: Stop = Stop()  # noqa: RUF009
    needs_gap: bool = False

    @property
    def proves(self) -> bool:
        return self.method in ("exact", "bound")

    @property
    def seeds(self) -> list[int]:
        """One for each thread."""
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        threads = self.threads or (min(cores, 2) if self.proves else 1)
        return [self.seed + _SEED_STRIDE * thread for thread in range(threads)]


def prepare(settings: Settings, instance: Instance, progress: Listener | None = None) -> float:
    """Load or compile the method's kernels. Returns the seconds spent compiling."""
    return _compiling(partial(_warm_up, settings, instance), progress)


def open_proof(incumbent: Incumbent, settings: Settings, progress: Listener | None = None) -> None:
    """On few roads the tabu start and the road cuts often meet, which spares much compiling."""
    network = incumbent.network
    if settings.proves and network.task_count <= _FEW_TASKS and not network.timed:
        from ..bounds.road_cuts.warm_up import warm_up_road_cuts
        from .exact import first_bound

        incumbent.discount(
            _compiling(partial(warm_up, "tabu"), progress) + _compiling(warm_up_road_cuts, progress)
        )
        for job in (partial(tabu_start, incumbent, settings.seed), partial(first_bound, incumbent)):
            run_jobs(incumbent, [job], settings.method, progress)


def _compiling(job: Job, progress: Listener | None) -> float:
    """The job's seconds if it had to compile, since on a first run its imports are slow too. Otherwise 0."""
    announcements: list[Progress] = []
    began = time.monotonic()
    with watch_compilation(
        lambda: announcements.append(Progress(0, None, None, None, 0, "compiling"))
    ) as watch:
        worker, ended = Worker(job, daemon=True), False
        while not ended:
            ended = worker.wait(0.1)
            if announcements and progress is not None:
                progress(announcements.pop())
    return time.monotonic() - began if watch.seconds else 0.0


def run(incumbent: Incumbent, settings: Settings, progress: Listener | None = None) -> None:
    """Run a prepared method until the incumbent is finished, or the method has no more to do."""
    if settings.needs_gap and settings.method in ("tabu", "search"):
        from .exact import first_bound

        run_jobs(incumbent, [partial(first_bound, incumbent)], "bound", progress)
    run_jobs(incumbent, _jobs(incumbent, settings), settings.method, progress)


def _warm_up(settings: Settings, instance: Instance) -> None:
    roads = [road for road in instance.roads if road.debris > 0]
    if 2 * len(roads) + len(instance.sites) + len(instance.depots) >= MANY_SOURCES:
        from ..core.hierarchy import warm_up as warm_up_hierarchy

        warm_up_hierarchy()
    if settings.method == "milp":
        from ..bounds.road_cuts.warm_up import warm_up_road_cuts

        warm_up_road_cuts()
        return
    loads = sum(instance.fleet.split(road.debris)[0] for road in roads if instance.full_loads == "driven")
    warm_up(settings.method, len(roads) + loads)
    if settings.proves or settings.needs_gap:
        from ..bounds.warm_up import warm_up as warm_up_bounds

        warm_up_bounds(len(roads))
    if settings.proves and instance.objective == "time":
        from ..bounds.least_time.prover import warm_up as warm_up_least_time

        warm_up_least_time()


def _jobs(incumbent: Incumbent, settings: Settings) -> list[Job]:
    if settings.method == "milp":
        from ..model.solving import solve_milp

        return [partial(solve_milp, incumbent)]
    if settings.method == "greedy":
        return [partial(greedy, incumbent)]
    if settings.method == "tabu":
        return [partial(tabu, incumbent, seed, settings.stop) for seed in settings.seeds]
    if settings.method == "search":
        return [partial(Search(incumbent, seed).run, settings.stop) for seed in settings.seeds]
    from .exact import Director

    first, *others = settings.seeds
    director = Director(incumbent, first, alone=not others, wants_plan=settings.method == "exact")
    return [director.run, *(partial(director.keep_searching, seed) for seed in others)]
