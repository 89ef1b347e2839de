"""The tabu start of `exact` and of the model. It counts steps, so a small instance always gets the same."""

from ..core.incumbent import Incumbent
from ..core.network import Network
from ..heuristics.stopping import Stop
from ..heuristics.tabu.search import tabu

_LONGEST = 2.0  # Seconds.
_STEPS, _STEPS_AMONG_TIES = 15, 70  # For each task.
_PATIENCE = 5  # Times the square of the tasks: the steps without a better plan.
_RESTARTS = 4
FEW_TASKS = 12
_NUDGE = 1e-6  # Of a site's distance from the depot.


def tabu_start(incumbent: Incumbent, seed: int, *, until_stalled: bool = False) -> None:
    """Offer a first plan. The model has no search to improve it later, so its start goes `until_stalled`."""
    network, seconds = incumbent.network, min(_LONGEST, incumbent.remaining / 10)
    if network.task_count <= FEW_TASKS and network.site_cost.any() and network.site_count > 1:
        # On few roads several sets of sites often tie. The start is usually the answer: take the nearest.
        nudged = Incumbent(_with_far_sites_dearer(network))
        for restart in range(_RESTARTS):
            tabu(nudged, seed + restart, Stop(seconds / _RESTARTS, _STEPS_AMONG_TIES * network.task_count))
        incumbent.count("iterations", nudged.work["iterations"])
        if nudged.plan is not None:
            incumbent.offer(nudged.plan, "tabu")
    elif until_stalled:
        tabu(incumbent, seed, Stop(seconds, stagnation=_PATIENCE * network.task_count**2))
    else:
        tabu(incumbent, seed, Stop(seconds, _STEPS * network.task_count))
    incumbent.start_value = incumbent.snapshot().value


def _with_far_sites_dearer(network: Network) -> Network:
    away = network.distance[network.depots].min(axis=0) * network.unit
    sites = [
        site.model_copy(update={"fixed_cost": site.fixed_cost + _NUDGE * float(away[at])})
        for at, site in enumerate(network.sites)
        if network.site_listed[at]
    ]
    return Network(network.instance.model_copy(update={"sites": tuple(sites)}), network.paid_sites)
