"""Loading or compiling a method's kernels before it runs, so that compiling is kept off the clock."""

import time
from functools import partial

from ..core.compiled import watch_compilation
from ..core.network import MANY_SOURCES
from ..heuristics.warm_up import warm_up
from ..instances.problem import Instance
from .progress import Listener, Progress
from .settings import Settings
from .workers import Job, Worker


def prepare(settings: Settings, instance: Instance, progress: Listener | None = None) -> float:
    """Load or compile the method's kernels. Returns the seconds spent compiling."""
    return _compiling(partial(_warm_up, settings, instance), progress)


def prepare_quick_proof(progress: Listener | None) -> float:
    """As `prepare`, for the tabu start and the road cuts alone."""
    from ..bounds.road_cuts.warm_up import warm_up_road_cuts

    return _compiling(partial(warm_up, "tabu"), progress) + _compiling(warm_up_road_cuts, progress)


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


def _warm_up(settings: Settings, instance: Instance) -> None:
    roads = [road for road in instance.roads if road.debris > 0]
    if 2 * len(roads) + len(instance.sites) + len(instance.depots) >= MANY_SOURCES:
        from ..core.hierarchy import warm_up as warm_up_hierarchy

        warm_up_hierarchy()
    if settings.method == "tabu+milp":
        warm_up("tabu")
    if settings.method in ("milp", "tabu+milp"):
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
