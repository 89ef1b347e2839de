"""Routes written out as one list, in which they are easily cut up and put together."""

from typing import NamedTuple

import numpy as np

from ..core.network import Ints
from .routes import Routes, new_routes
from .search_data import Problem


class StopList(NamedTuple):
    """Each vehicle's home and then its stops, with the nodes at which they are entered."""

    stops: Ints
    nodes: Ints


def list_stops(problem: Problem, routes: Routes) -> StopList:
    first_unload = int(problem.rules.first_unload)
    following, stops = routes.stops["next"][: first_unload + routes.totals.trips].tolist(), []
    for home in range(problem.rules.tasks, first_unload):
        stops.append(home)
        while (stop := following[stops[-1]]) != home:
            stops.append(stop)
    listed = np.array(stops, dtype=np.int64)
    return StopList(listed, routes.stops["enter"][listed].astype(np.int64))


def link_stops(problem: Problem, listed: StopList) -> Routes:
    """Routes without full loads, yet to be evaluated. Unloads are numbered afresh."""
    routes, rules, order = new_routes(problem), problem.rules, listed.stops.copy()
    stops, unloads = routes.stops, order >= rules.first_unload
    routes.totals.depot, routes.totals.trips = listed.nodes[0], unloads.sum()
    routes.trips["in_use"][: routes.totals.trips] = True
    order[unloads] = rules.first_unload + np.arange(routes.totals.trips)
    stops["enter"][order] = stops["leave"][order] = listed.nodes
    stops["leave"][: rules.tasks] ^= problem.tasks["source"] ^ problem.tasks["target"]
    homes = np.flatnonzero((order >= rules.tasks) & ~unloads)
    following = np.roll(order, -1)
    following[np.roll(homes, -1) - 1] = order[homes]
    stops["next"][order], stops["previous"][following] = following, order
    return routes
