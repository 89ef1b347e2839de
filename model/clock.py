"""The time objective for several vehicles, which open roads for each other and may wait."""

from itertools import permutations

import numpy as np
import pyomo.environ as pyo

from ..core.network import Floats
from .algebra import Expression, Model, Rows, total, weighted
from .graph import APPROACH, HAUL, HOME, Graph, nodes_of
from .variables import arrivals


def add_clock(m: Model, g: Graph) -> None:
    # Some vehicle is always on the move, and a road has three drives, none of which repeats a road.
    longest = g.length.sum() + (len(g.places) - 1) * g.bypass[np.isfinite(g.bypass)].max()
    drive = longest if g.network.access == "detour" else g.distance.max()
    m.horizon = pyo.Param(
        initialize=float(g.work.sum() + 3 * g.size * drive),
        mutable=True,
        doc="a time by which every plan of interest has ended",
    )
    m.makespan = pyo.Var(bounds=(0, m.horizon), doc="when the last vehicle is home")
    m.depart = pyo.Var(list(m.driven), bounds=(0, m.horizon), doc="when this drive of road e begins")
    m.finish = pyo.Var(g.roads, bounds=(0, m.horizon), doc="when road e is cleared")


def horizon_for(g: Graph, value: float) -> float:
    """The latest that the routes of a plan with this value in the network end, with room for round-off."""
    full_loads = float(g.network.full_loads @ g.full_load_cost.min(axis=1))
    return max(value / g.scale * (1 + 1e-5) - full_loads, 0.0) + 1e-3


def shorten_horizon(m: Model, horizon: float) -> None:
    """Lower the horizon, and close the links beyond it, on which round-off alone would amount to hours."""
    m.horizon = min(m.horizon.value, horizon)
    for (*_, at), flow in m.flow.items():
        if m.links[at].length > horizon:
            flow.fix(0)


def _arrival(m: Model, kind: int, road: int) -> Expression:
    return m.depart[kind, road] + m.driven[kind, road]


def drives_take_time(m: Model, g: Graph) -> Rows:
    """A road's approach, clearing, haul and drive home come in turn. A drive not made takes no time."""
    for e in g.roads:
        yield ("clear", e), m.finish[e] == _arrival(m, APPROACH, e) + float(g.work[e])
        yield ("haul", e), m.depart[HAUL, e] >= m.finish[e]
        yield ("home", e), m.depart[HOME, e] >= _arrival(m, HAUL, e)
        yield ("end", e), m.makespan >= _arrival(m, HOME, e)


def one_road_at_a_time(m: Model, g: Graph) -> Rows:
    """A vehicle sets out for a road once it is done with the last one, and with the unload after it."""
    for e, f in permutations(g.roads, 2):
        yield (e, f), m.depart[APPROACH, f] >= m.depart[HOME, e] - m.horizon * (1 - m.follows[e, f])


def wait_for_roads(m: Model, g: Graph) -> Rows:
    """A drive uses a road only if that road is finished when the drive begins."""
    spare = _ways_home(g).reshape(-1, 2).min(axis=1).tolist()
    for (w, kind, e), ready in m.ready.items():
        yield (w, kind, e), m.depart[kind, e] >= m.finish[w] - (m.horizon - spare[w]) * (1 - ready)


def share_the_work(m: Model, g: Graph) -> Rows:
    """For speed: the last vehicle takes at least the fleet's mean time."""
    yield "fleet", g.vehicles * m.makespan >= total(m.driven.values()) + float(g.work.sum())


def out_and_back(m: Model, g: Graph) -> Rows:
    """For speed: no road is finished before a vehicle can get there, nor so late that it cannot get home."""
    out, back = g.distance[g.depots].min(axis=0)[g.entry], _ways_home(g)
    for e in g.roads:
        served = [(j, arrivals(m, g, j)) for j in nodes_of(e)]
        yield ("out", e), m.finish[e] >= weighted((out[j] + g.work[e], each) for j, each in served)
        yield ("back", e), m.makespan >= m.finish[e] + weighted((back[j], each) for j, each in served)


def _ways_home(g: Graph) -> Floats:
    """The least time from the end of each node's road to a depot, by way of a site."""
    sites = len(g.sites)
    return np.asarray((g.distance[g.exit, :sites] + g.distance[g.depots, :sites].min(axis=0)).min(axis=1))


FAMILIES = (drives_take_time, one_road_at_a_time, wait_for_roads, share_the_work, out_and_back)
