"""The length of each drive. Under detour access a drive is a flow over the roads that are open for it."""

from collections import defaultdict
from itertools import product
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo

from .algebra import Model, Poll, Rows, total, weighted
from .graph import APPROACH, HAUL, HOME, Graph
from .variables import intact_length, is_open, moves


class Link(NamedTuple):
    """One direction of a blocked `road`, or of a way between two places that was never blocked."""

    start: int
    end: int
    length: float
    road: int | None


def links(g: Graph) -> list[Link]:
    """The network between the places, less the ways that two shorter ones replace."""
    found = []
    for u, reach in enumerate(g.bypass):
        shorter = np.maximum(reach[:, None], g.bypass) < reach
        replaced = (shorter & (reach[:, None] + g.bypass <= reach)).any(axis=0)
        ends = np.flatnonzero(np.isfinite(reach) & ~replaced).tolist()
        found += [Link(u, v, float(reach[v]), None) for v in ends if v != u]
    for road in g.roads:
        for node in g.nodes_of(road):
            u, v = int(g.entry[node]), int(g.exit[node])
            if g.length[road] < g.bypass[u, v]:
                found.append(Link(u, v, float(g.length[road]), road))
    return found


def add_lengths(m: Model, g: Graph, poll: Poll) -> None:
    """Add `driven`, the length of each drive, and under detour access the `delay` that is part of it."""
    m.delay = pyo.Var(
        g.drives if g.network.access == "detour" else [],
        bounds=lambda *_: (0, g.longest_drive),
        doc="what the way round blocked roads adds to this drive of job e",
    )
    # Not a rule: Pyomo would log the exception by which `poll` ends the work.
    m.driven = pyo.Expression(pyo.Any, doc="the length of this drive of job e")
    for drive in product((APPROACH, HAUL, HOME), g.jobs):
        poll()
        intact = intact_length(m, g, *drive)
        m.driven[drive] = intact + m.delay[drive] if drive in m.delay else intact


def add_flows(m: Model, g: Graph) -> None:
    m.links = links(g) if len(m.delay) else []
    m.flow = pyo.Var(
        [(*drive, at) for drive in m.delay for at in range(len(m.links))],
        bounds=(0, 1),
        doc="this drive of job e uses the link",
    )


def measure_drive(m: Model, g: Graph) -> Rows:
    """A drive is as long as its links."""
    for drive in g.drives:
        lengths = ((link.length, m.flow[*drive, at]) for at, link in enumerate(m.links))
        yield drive, m.driven[drive] == weighted(lengths)


def conserve_drive(m: Model, g: Graph) -> Rows:
    """A drive is a path of links from the place where it starts to the place where it ends."""
    for drive in g.drives:
        balance = defaultdict(list)
        flows = [(m.flow[*drive, at], link.end, link.start) for at, link in enumerate(m.links)]
        for variable, source, sink in [*flows, *moves(m, g, *drive)]:
            if source != sink:
                balance[source].append((1, variable))
                balance[sink].append((-1, variable))
        for place, terms in balance.items():
            yield (*drive, place), weighted(terms) == 0


def c10_open_roads(m: Model, g: Graph) -> Rows:
    """(10) flow[w] - p[w] <= 0: a drive uses a blocked road w only if w has been cleared by then."""
    directions = defaultdict(list)
    for at, link in enumerate(m.links):
        if link.road is not None:
            directions[link.road].append(at)
    for drive, (w, both) in product(g.drives, directions.items()):
        yield (*drive, w), total(m.flow[*drive, at] for at in both) <= is_open(m, w, *drive)


FAMILIES = (measure_drive, conserve_drive, c10_open_roads)
