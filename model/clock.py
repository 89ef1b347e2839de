"""The time objective for several vehicles, which open roads for each other and may wait."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import permutations

import numpy as np
import pyomo.environ as pyo

from ..core.network import Floats
from .algebra import Expression, Model, Rows, weighted
from .equations import effort
from .graph import APPROACH, HAUL, HOME, Graph
from .variables import arrivals, unloading


def add_clock(m: Model, g: Graph) -> None:
    # Some vehicle is always at work, and a job has three drives and an unload.
    m.horizon = pyo.Param(
        initialize=float(g.work.sum() + g.size * (3 * g.longest_drive + g.unloading.max())),
        mutable=True,
        doc="a time by which every plan of interest has ended",
    )
    m.makespan = pyo.Var(bounds=(0, m.horizon), doc="when the last vehicle is home")
    m.depart = pyo.Var(list(m.driven), bounds=(0, m.horizon), doc="when this drive of job e begins")
    m.finish = pyo.Var(g.jobs, bounds=(0, m.horizon), doc="when job e is done")


def horizon_for(g: Graph, value: float) -> float:
    """The latest that the routes of a plan with this value in the network end, with room for round-off."""
    full_loads = float(g.network.full_loads @ g.full_load_cost.min(axis=1))
    return max(value / g.scale * (1 + 1e-5) - full_loads, 0.0) + 1e-3


@contextmanager
def shortened_horizon(m: Model, horizon: float) -> Iterator[float]:
    """Lower the horizon for a while, and give its value."""
    stated = m.horizon.value
    m.horizon = min(stated, horizon)
    try:
        yield m.horizon.value
    finally:
        m.horizon = stated


def _arrival(m: Model, kind: int, job: int) -> Expression:
    return m.depart[kind, job] + m.driven[kind, job]


def drives_take_time(m: Model, g: Graph) -> Rows:
    """A job's approach, work, haul, unload and drive home come in turn. A drive not made takes no time."""
    for e in g.jobs:
        done = _arrival(m, APPROACH, e) + float(g.work[e])
        yield ("clear", e), m.finish[e] >= done if g.loads_of(e) else m.finish[e] == done
        yield ("haul", e), m.depart[HAUL, e] >= m.finish[e]
        yield ("home", e), m.depart[HOME, e] >= _arrival(m, HAUL, e) + unloading(m, g, e)
        yield ("end", e), m.makespan >= _arrival(m, HOME, e)


def wait_for_loads(m: Model, g: Graph) -> Rows:
    """The clearing of a road begins once all its driven loads are aboard."""
    for load in g.loads:
        road = int(g.road_of[load])
        yield load, m.finish[road] >= m.finish[load] + float(g.work[road])


def one_road_at_a_time(m: Model, g: Graph) -> Rows:
    """A vehicle sets out for a job once it is done with the last one, and with the unload after it."""
    for e, f in permutations(g.jobs, 2):
        yield (e, f), m.depart[APPROACH, f] >= m.depart[HOME, e] - m.horizon * (1 - m.follows[e, f])


def wait_for_roads(m: Model, g: Graph) -> Rows:
    """A drive uses a road only if that road is finished when the drive begins."""
    spare = _ways_home(g).reshape(-1, 2).min(axis=1).tolist()
    for (w, kind, e), ready in m.ready.items():
        yield (w, kind, e), m.depart[kind, e] >= m.finish[w] - (m.horizon - spare[w]) * (1 - ready)


def share_the_work(m: Model, g: Graph) -> Rows:
    """For speed: the last vehicle takes at least the fleet's mean time."""
    yield "fleet", g.vehicles * m.makespan >= effort(m, g)


def out_and_back(m: Model, g: Graph) -> Rows:
    """For speed: no job is finished before a vehicle can get there, nor so late that it cannot get home."""
    out, back = g.distance[g.depots].min(axis=0)[g.entry], _ways_home(g)
    for e in g.jobs:
        served = [(j, arrivals(m, g, j)) for j in g.nodes_of(e)]
        yield ("out", e), m.finish[e] >= weighted((out[j] + g.work[e], each) for j, each in served)
        yield ("back", e), m.makespan >= m.finish[e] + weighted((back[j], each) for j, each in served)


def _ways_home(g: Graph) -> Floats:
    """The least time from the end of each node's job to a depot, by way of a site."""
    sites = len(g.sites)
    onward = g.unloading + g.distance[:sites, g.depots].min(axis=1)
    return np.asarray((g.distance[g.exit, :sites] + onward).min(axis=1))


FAMILIES = (
    drives_take_time,
    wait_for_loads,
    one_road_at_a_time,
    wait_for_roads,
    share_the_work,
    out_and_back,
)
