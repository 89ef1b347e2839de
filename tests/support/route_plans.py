"""Legal plans as points of the route model, and runs of the tree whose every cut is tested against them."""

import math
from collections import Counter
from contextlib import ExitStack, contextmanager
from unittest.mock import patch

import numpy as np

from clearway import check
from clearway.bounds import branch_cut_price, tree
from clearway.bounds.column_generation import generation, ng_memory, pricing
from clearway.bounds.enumeration import pool, set_partitioning
from clearway.bounds.enumeration.stage import EnumerationStage
from clearway.bounds.road_cuts.cutting_planes import RoadCutBound
from clearway.bounds.road_cuts.inequalities import crossings_needed
from clearway.bounds.routes.cuts import WALL
from clearway.bounds.routes.legs import Legs
from clearway.bounds.routes.master import Master, Primal
from clearway.bounds.routes.routes import Routes
from clearway.bounds.routes.rows import RouteRows
from clearway.bounds.siting import Siting
from clearway.core.incumbent import Incumbent
from clearway.core.network import Network
from clearway.core.numbered_plan import from_plan

NOISE = 1e-7
# What is switched off so that a stage has to do the work of those after it.
STAGES = {
    "road cuts": [(tree, "MOST_ROUTED_TASKS", 0)],
    "q-routes": [(tree, "MOST_ROUTED_TASKS", 0), (tree, "suits_q_routes", lambda _: True)],
    "branch-cut-and-price": [(EnumerationStage, "rounds", lambda *_, **__: iter(()))],
    "route listing": [],
    # A small instance is treated as a large one is: its LPs and its pricing hold just a part of all routes.
    "scaled down": [
        (branch_cut_price, "FEW_TASKS", 0),
        (generation, "_SPARE_ROUTES", -3),
        (generation, "_CHEAP_LABELS", 0),
        (ng_memory, "_FIRST_MEMORY", 2),
        (pricing, "_FEW_LABELS", 0),
        (set_partitioning, "_FIRST_ROUTES", 1),
        (pool, "_BATCH", 1),
    ],
}


class RoutePlan:
    """`primal` is the plan. It `fits` the model unless the model leaves it out for one that is as good."""

    def __init__(self, instance, plan):
        self.network = network = Network(instance)
        self.siting, self.legs = Siting(network), Legs(network)
        self.rows = RouteRows.of(self.siting, self.legs, self.siting.root())
        verdict, numbered = check(instance, plan), from_plan(network, plan)
        self.value = verdict.value / network.unit
        scale = network.unit * (instance.fleet.speed if network.timed else 1)
        trips, driven, transfers = self._trips(numbered, [visit.distance / scale for visit in verdict.visits])
        routes = Routes.of(trips)
        tail, head, _ = routes.drives(self.legs)
        extra = np.array(driven) - (self.legs.length + self.legs.allowance)[tail, head]
        routes = routes._replace(detour=np.where(extra > 1e-9 * np.array(driven), extra, 0.0))
        counts = [
            transfers[key] for key in zip(*(part.tolist() for part in self.rows.transfers), strict=True)
        ]
        values = np.r_[self._choices(numbered, routes, transfers), counts]
        self.primal = Primal(values, routes, np.ones(routes.size))
        self.effort = self.rows.block.offset + self.rows.block.cost @ values + routes.cost(self.legs).sum()
        self.fits = self.effort < math.inf and self.primal.vehicles(self.rows) <= self.rows.max_vehicles

    def violations(self, rows):
        activity = rows.block.matrix @ self.primal.values + rows.entries(self.primal.routes).sum(axis=1)
        return np.maximum(rows.block.floor - activity, activity - rows.block.ceiling)

    def road_violations(self, links, cuts):
        """Each leg counts as one drive, from its start to its end."""
        needed, values = crossings_needed(self.network, links, cuts), self.primal.values
        ends, drives = self.primal.flow(self.rows)
        inside = cuts.sets.toarray()[:, self.legs.node[ends]]
        excused = needed.by_site @ values[self.siting.opened] + needed.by_depot @ values[self.siting.depot]
        return needed.least - excused - (inside[:, :, 0] != inside[:, :, 1]) @ drives

    def _trips(self, numbered, distances):
        trips, driven, transfers, under_way = [], [], Counter(), {}
        for (vehicle, place), distance in zip(numbered.stops, distances, strict=False):
            origin, places, legs = under_way.setdefault(vehicle, (numbered.depot, [], []))
            legs.append(distance)
            if place >= 0:
                places.append(place)
                continue
            if places[0] >= self.legs.task_points:
                transfers[origin, ~place, (places[0] - self.legs.task_points) // 2] += 1
            else:
                trips.append((origin, places, ~place))
                driven += legs
            under_way[vehicle] = ~place, [], []
        transfers.update((site, numbered.depot, -1) for site, _, _ in under_way.values())
        return trips, driven, transfers

    def _choices(self, numbered, routes, transfers):
        siting, choices = self.siting, np.zeros(self.siting.block.width)
        loads = Counter(numbered.full_loads)
        for (_, site, task), count in transfers.items():
            loads[task, site] += count * (task >= 0)
        sites = [numbered.depot, *routes.site, *(site for _, site in +loads)]
        choices[siting.depot[numbered.depot]] = choices[siting.opened[sites]] = 1
        np.add.at(choices, siting.received[routes.site], siting.load @ routes.visits(len(siting.load)))
        for (task, site), count in (+loads).items():
            choices[siting.hauled[siting.heavy == task, site]] = count
        return np.maximum(choices, self.rows.block.lower[: len(choices)])  # Free sites are always open.


@contextmanager
def auditing(plans):
    """Test each cut against some `RoutePlan`s as it is added. Counts the "cuts", and the "broken" ones."""
    counts, add_cuts, add_road_cuts = Counter(), Master.add_cuts, RoadCutBound._add

    def count(size, violations):
        counts.update(cuts=size, broken=int((np.array(violations) > NOISE).any(axis=0).sum()))

    def on_routes(master, cuts):
        rows = master.rows
        # Below a branch to one vehicle, the walls are those of one vehicle.
        waived = [(cuts.kind == WALL) & (plan.primal.vehicles(rows) > rows.max_vehicles) for plan in plans]
        violations = [plan.primal.violation(rows, cuts) for plan in plans]
        count(cuts.size, np.where(waived, 0, violations))
        add_cuts(master, cuts)

    def on_roads(road, cuts):
        count(len(cuts.family), [plan.road_violations(road.links, cuts) for plan in plans])
        add_road_cuts(road, cuts)

    with patch.object(Master, "add_cuts", on_routes), patch.object(RoadCutBound, "_add", on_roads):
        yield counts


def run_tree(instance, stage="route listing", *, above=None, seconds=math.inf, paid_sites=None):
    """Run the tree alone. It has no plan, or else believes that the plan `above` is a little dearer."""
    incumbent = Incumbent(Network(instance, paid_sites), seconds)
    if above is not None:
        incumbent.offer(above, "given")
        incumbent.upper += max(incumbent.objective_step, 1e-4 * incumbent.upper)
    with ExitStack() as stack:
        for setting in STAGES[stage]:
            stack.enter_context(patch.object(*setting))
        bounds = tree.BoundTree(incumbent, lambda: incumbent.finished)
        while not incumbent.finished and bounds.step():
            pass
    return incumbent
