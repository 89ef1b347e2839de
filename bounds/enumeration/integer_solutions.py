"""An integer solution of the route model as a plan, if its trips can be put into a legal order."""

import math
from functools import cached_property

import numpy as np

from ...core.incumbent import Incumbent
from ...core.numbered_plan import NumberedPlan, to_plan
from ..routes.legs import Legs
from ..routes.master import Primal
from ..routes.rows import RouteRows
from ..routes.ways import Ways
from .sequencing import Itinerary, Ordering, Sequencer, Stops

INTEGRALITY = 1e-6


class PlanMaker:
    def __init__(self, incumbent: Incumbent, legs: Legs) -> None:
        self.incumbent, self.legs = incumbent, legs

    @cached_property
    def real_ways(self) -> Ways:
        """With every blocked road tracked."""
        return Ways.tracking(self.legs, np.ones(self.legs.network.task_count, np.bool_))

    def offer(self, rows: RouteRows, primal: Primal) -> bool:
        """Offer the solution as a plan. Says whether there was one without further detours."""
        network = self.legs.network
        for slack in (0.0, math.inf) if network.access == "detour" else (0.0,):
            trips = self._routes(primal, self.real_ways, slack, reversible=network.symmetric)
            trips += self._loads(rows, primal, self.real_ways, slack)
            stops = self._order(rows, primal, Sequencer(trips, network.task_count, loads_first=True)).stops
            if stops is not None and self._is_legal(rows, primal, stops):
                return slack == 0
        return False

    def has_no_order(self, rows: RouteRows, primal: Primal) -> bool:
        """Whether the tracked roads alone are sure to rule the solution out.

        Driven loads count only for a lone vehicle: in a fleet, a route that enumeration left out for a
        better one may be the only one that reaches a road after its loads.
        """
        network, trips = self.legs.network, self._routes(primal, rows.ways, 0.0, reversible=False)
        is_alone = network.vehicles == 1
        trips += self._loads(rows, primal, rows.ways if is_alone else Ways.open(self.legs), math.inf)
        ordering = self._order(rows, primal, Sequencer(trips, network.task_count, loads_first=is_alone))
        return ordering.stops is None and ordering.certain

    def _routes(self, primal: Primal, ways: Ways, slack: float, *, reversible: bool) -> list[list[Itinerary]]:
        routes, trips = primal.routes, []
        for route in range(routes.size):
            origin, places, site = routes.trip(route)
            detours = (routes.detour[routes.first[route] + route :][: len(places) + 1] + slack).tolist()
            trips.append([Itinerary.of(self.legs, ways, origin, places, site, detours)])
            if reversible and origin == site:
                back = [place ^ 1 for place in reversed(places)]
                trips[-1].append(Itinerary.of(self.legs, ways, origin, back, site, detours[::-1]))
        return trips

    def _loads(self, rows: RouteRows, primal: Primal, ways: Ways, slack: float) -> list[list[Itinerary]]:
        """Each at the end of its road that the model pays for, or else at the other."""
        (origin, site, load), legs, trips = rows.transfers, self.legs, []
        counts, nearer = primal.transfers(rows).round().astype(int), rows.transfers.ends(legs.network)[0]
        for at in np.flatnonzero(counts * (load >= 0)).tolist():
            places = (legs.task_points + 2 * load[at] + np.array([nearer[at], 1 - nearer[at]])).tolist()
            forms = [
                Itinerary.of(legs, ways, int(origin[at]), [place], int(site[at]), [slack] * 2)
                for place in places
            ]
            trips += [forms] * counts[at]
        return trips

    def _order(self, rows: RouteRows, primal: Primal, sequencer: Sequencer) -> Ordering:
        return sequencer.order(primal.depot(rows), round(primal.vehicles(rows)))

    def _is_legal(self, rows: RouteRows, primal: Primal, stops: Stops) -> bool:
        depot, full_loads = primal.depot(rows), rows.siting.priced_loads(primal.values)
        plan = to_plan(self.legs.network, NumberedPlan(depot, stops, full_loads))
        return self.incumbent.offer_if_legal(plan, "route listing")


def is_integer(rows: RouteRows, primal: Primal) -> bool:
    """Whether the routes and the block's integer columns are all whole, and no task is met twice."""
    values = np.r_[primal.values[rows.block.integer], primal.shares]
    is_integral = abs(values - values.round()).max() < INTEGRALITY and primal.shares.min(initial=1) > 0.5
    return bool(is_integral and len(primal.routes.places) == rows.legs.network.task_count)
