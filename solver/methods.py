"""Which jobs each method runs. The models are imported only by the methods that need them."""

from functools import partial

from ..core.incumbent import Incumbent
from ..heuristics.greedy import greedy
from ..heuristics.search import Search
from ..heuristics.tabu.search import tabu
from .progress import Listener
from .settings import Settings
from .tabu_start import FEW_TASKS, tabu_start
from .warm_up import prepare_quick_proof
from .workers import Job, run_jobs


def try_quick_proof(incumbent: Incumbent, settings: Settings, progress: Listener | None) -> None:
    """On few roads the tabu start and the road cuts often meet, which spares much compiling."""
    network = incumbent.network
    if settings.proves and network.task_count <= FEW_TASKS and not network.timed:
        from .exact import first_bound

        incumbent.discount(prepare_quick_proof(progress))
        for job in (partial(tabu_start, incumbent, settings.seed), partial(first_bound, incumbent)):
            run_jobs(incumbent, [job], settings.method, progress)


def run(incumbent: Incumbent, settings: Settings, progress: Listener | None = None) -> None:
    """Run a prepared method until the incumbent is finished, or the method has no more to do."""
    if settings.needs_gap and settings.method in ("tabu", "search"):
        from .exact import first_bound

        run_jobs(incumbent, [partial(first_bound, incumbent)], "bound", progress)
    run_jobs(incumbent, _jobs(incumbent, settings), settings.method, progress)


def _jobs(incumbent: Incumbent, settings: Settings) -> list[Job]:
    if settings.method in ("milp", "tabu+milp"):
        from ..model.solving import solve_milp

        def milp() -> None:
            if settings.method == "tabu+milp":
                tabu_start(incumbent, settings.seed, until_stalled=True)
            solve_milp(incumbent)

        return [milp]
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
