"""Whether the debris fits into the sites at all, when no search has found a plan."""

import numpy as np

from ..core.highs import MipSolution
from ..core.incumbent import Check, Incumbent
from ..core.network import Floats, Ints, Network
from ..core.numbered_plan import NumberedPlan, to_plan
from .linear_model import rows_of
from .siting import Siting


def pack(incumbent: Incumbent, seconds: float, should_stop: Check) -> None:
    """Prove that the loads cannot be shared among the sites, or try one trip for each road as a plan."""
    network, siting = incumbent.network, Siting(incumbent.network)
    solution = _packed(siting, siting.load, seconds / 2, should_stop)
    if solution.ending == "infeasible":
        incumbent.declare_infeasible(_reason(network), "site capacities")
    elif not _offered(incumbent, siting, solution.values):
        # Loads rounded down may overfill a site by a hair. Rounded up they cannot, but then prove nothing.
        rounded_up = siting.load + siting.grid * (siting.load < network.demand * (1 - 1e-12))
        _offered(incumbent, siting, _packed(siting, rounded_up, seconds / 2, should_stop).values)


def _packed(siting: Siting, loads: Floats, seconds: float, should_stop: Check) -> MipSolution:
    network = siting.network
    tasks, sites = np.arange(network.task_count)[:, None], siting.opened
    each = tasks * len(sites) + sites
    sent = siting.block.width + each
    received = rows_of(len(sites), (sites, sent, loads[:, None]), (sites, siting.received, -1))
    block = (
        siting.block.with_columns(
            np.zeros(sent.size), np.tile(network.site_limit > 0, len(tasks)), integer=True
        )
        .with_rows(rows_of(len(tasks), (tasks, sent, 1)), 1, 1)
        .with_rows(rows_of(sent.size, (each, sent, 1), (each, siting.opened, -1)), ceiling=0)
        .with_rows(received, ceiling=0)
    )
    return block.program(integer=True, mip_max_improving_sols=1).solve_mip(seconds, should_stop=should_stop)


def _offered(incumbent: Incumbent, siting: Siting, values: Floats | None) -> bool:
    if values is None:
        return False
    network, depot = incumbent.network, int(values[siting.depot].argmax())
    site_of = values[siting.block.width :].reshape(network.task_count, -1).argmax(axis=1)
    stops = _single_trips(
        network, depot, site_of, siting.full_loads(values) if network.driven_loads.any() else {}
    )
    plan = to_plan(network, NumberedPlan(depot, stops, siting.priced_loads(values)))
    return incumbent.offer_if_legal(plan, "site packing")


def _single_trips(
    network: Network, depot: int, site_of: Ints, loads: dict[tuple[int, int], int]
) -> list[tuple[int, int]]:
    """Always go to the nearest road over open ones: for one of its driven `loads`, or else to clear it."""
    places, usable = (
        network.ends[: network.task_count].ravel(),
        network.drivable[: network.task_count].ravel(),
    )
    sites_of = [list[int]() for _ in range(network.task_count)]
    for (task, site), count in loads.items():
        sites_of[task] += [site] * count
    waiting, stops, here = np.ones(len(places), np.bool_), list[tuple[int, int]](), depot
    while waiting.any():
        shut = network.blocked & np.r_[waiting[::2], network.blocked[network.task_count :]]
        away = network.distances_over(~shut, np.array([here]))[0, places]
        choices = np.flatnonzero(waiting & (usable | np.repeat([bool(sites) for sites in sites_of], 2)))
        place = int(choices[away[choices].argmin()])
        if sites_of[place // 2]:
            place, here = place + len(places), sites_of[place // 2].pop()
        else:
            waiting[[place, place ^ 1]], here = False, int(site_of[place // 2])
        stops += [(0, place), (0, ~here)]
    return stops


def _reason(network: Network) -> str:
    debris = sum(road.debris for road in network.roads)
    rooms = ", ".join(
        f"{site.node} {site.capacity:.10g} t" for site in network.sites if site.capacity is not None
    )
    limit = (
        f", of which at most {network.max_sites} can be open"
        if network.max_sites < network.site_count
        else ""
    )
    return (
        f"the {debris:.10g} t of debris cannot be shared among the sites ({rooms}){limit}, "
        "since a vehicle's load from one road is never split between sites"
    )
