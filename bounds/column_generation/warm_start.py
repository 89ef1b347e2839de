"""Starting column generation where the cutting-plane bound left off."""

import numpy as np

from ...core.incumbent import Incumbent
from ...core.network import Floats
from ...core.numbered_plan import from_plan
from ..road_cuts.cutting_planes import RoadCutBound
from ..road_cuts.inequalities import CAPACITY
from ..routes.cuts import ROUNDED_CAPACITY, Cuts
from ..routes.legs import Legs
from ..routes.routes import Routes
from ..routes.rows import RouteRows
from ..separation.borders import capacity_cuts, odd_cuts


def inherited_rows(road: RoadCutBound, legs: Legs) -> tuple[RouteRows, Floats]:
    """Rows with the binding road cuts in their stronger form, and duals that prove about as much at once."""
    siting, links, network = road.siting, road.links, road.network
    cuts, paid = road.binding_cuts, road.cut_duals[road.cut_duals > 1e-9]
    points = cuts.sets[:, : network.terminal_count].toarray()[:, legs.node] > 0
    touched = links.tasks_touching(cuts.sets).toarray() > 0
    crossing = links.tasks_crossing(cuts.sets).toarray()
    sites = points[:, legs.task_points :] & (network.site_limit > 0)
    capacity, cleared = capacity_cuts(legs, touched, sites), crossing.sum(axis=1)
    # Each cut becomes whichever family made it bind. A wrong guess costs a weaker start, never a false bound.
    has_site = (sites * road.values[siting.opened]).sum(axis=1) > 1 - 1e-6
    is_capacity = (cuts.family == CAPACITY) & ~has_site & (capacity.floor > cleared)
    is_odd = ~is_capacity & (cleared % 2 == 1)
    is_remote = ~is_capacity & (cleared == 0) & touched.any(axis=1)
    every_task, no_site = (
        np.ones((1, network.task_count), np.bool_),
        np.zeros((1, network.site_count), np.bool_),
    )
    parts = [
        odd_cuts(legs, points[is_odd]),
        capacity.take(np.flatnonzero(is_capacity)),
        Cuts.of(ROUNDED_CAPACITY, points[is_remote], 2),
        capacity_cuts(legs, every_task, no_site),
    ]
    rows = RouteRows.of(siting, legs, road.choices).with_cuts(Cuts.joined(parts))
    duals = np.zeros(rows.block.height)
    duals[: siting.block.height] = road.duals[: siting.block.height]
    duals[rows.layout.cleared] = -(crossing * (paid * is_capacity)[:, None]).sum(axis=0)
    duals[rows.first_cut : -1] = np.r_[paid[is_odd], paid[is_capacity], paid[is_remote]]
    return rows, duals


def first_routes(incumbent: Incumbent, rows: RouteRows) -> Routes:
    """A trip for each task alone, and the best plan's trips."""
    network = incumbent.network
    nearest = np.where(rows.takes_no_debris, np.inf, network.full_load_distance).argmin(axis=1).tolist()
    trips = [(site, [2 * task + side], site) for task, site in enumerate(nearest) for side in (0, 1)]
    if (plan := incumbent.plan) is not None:
        numbered = from_plan(network, plan)
        under_way: dict[int, tuple[int, list[int]]] = {}
        for vehicle, place in numbered.stops:
            origin, places = under_way.setdefault(vehicle, (numbered.depot, []))
            if place < 0:
                trips += [(origin, places, ~place)] if places else []
                under_way[vehicle] = ~place, []
            elif place < rows.legs.task_points:
                places.append(place)
    routes = Routes.of(trips)
    return routes.take(np.flatnonzero(np.isfinite(routes.cost(rows.legs)) & rows.usable(routes)))
