"""From values of the model's variables to a plan, and back."""

from collections.abc import Iterator
from typing import NamedTuple, Self

import numpy as np

from ..core.network import Bools, Floats
from ..core.numbered_plan import NumberedPlan, from_plan, to_plan
from ..plans.plan import Plan
from ..plans.verdict import Verdict, Visit
from .algebra import Matrix, Model
from .graph import APPROACH, HAUL, HOME, Graph


class Trip(NamedTuple):
    """The nodes that a vehicle visits between setting out from one site and unloading at another."""

    origin: int
    nodes: tuple[int, ...]
    site: int


class Answer(NamedTuple):
    """Variables as arrays. All but `delay` are whole, unless the answer is to the linear relaxation."""

    x: Floats
    x_start: Floats
    x_haul: Floats
    x_resume: Floats
    x_via: Floats
    x_home: Floats
    y: Floats
    e: Floats
    depot: Floats
    full_loads: Floats
    by: Floats
    follows: Floats
    before: Floats
    ready: Floats
    delay: Floats

    @classmethod
    def empty(cls, g: Graph) -> Self:
        jobs, nodes, sites = g.size, 2 * g.size, len(g.sites)
        return cls(
            x=np.zeros((nodes, nodes)),
            x_start=np.zeros((sites, nodes)),
            x_haul=np.zeros((nodes, sites)),
            x_resume=np.zeros((sites, nodes)),
            x_via=np.zeros((jobs, sites, jobs)),
            x_home=np.zeros((jobs, sites, sites)),
            y=np.zeros(sites),
            e=np.zeros((sites, jobs)),
            depot=np.zeros(sites),
            full_loads=np.zeros((jobs, sites)),
            by=np.zeros((jobs, jobs + 1)),
            follows=np.zeros((jobs, jobs)),
            before=np.zeros((jobs, jobs)),
            ready=np.zeros((jobs, 3, jobs)),
            delay=np.zeros((3, jobs)),
        )

    @classmethod
    def read(cls, m: Model, g: Graph, matrix: Matrix, values: Floats) -> Self:
        arrays = cls.empty(g)._asdict().items()
        return cls(*(matrix.gather(m.component(name), values, array.shape) for name, array in arrays))

    def values(self, m: Model, matrix: Matrix, but: tuple[str, ...] = ()) -> Floats:
        """A value for each column: NaN for those that are not part of an answer, or are named in `but`."""
        values = np.full(len(matrix.variables), np.nan)
        for name, array in self._asdict().items():
            if name not in but:
                matrix.scatter(m.component(name), array, values)
        return values

    def trips(self) -> list[Trip]:
        """The trips. Roads that the arcs join in a circle are in none."""
        trips = []
        for origin, node in np.argwhere(self.x_start + self.x_resume).tolist():
            nodes = [node]
            while self.x[nodes[-1]].any() and len(nodes) < len(self.x):
                nodes.append(int(self.x[nodes[-1]].argmax()))
            trips.append(Trip(origin, tuple(nodes), int(self.x_haul[nodes[-1]].argmax())))
        return trips

    def hindered_drives(self, g: Graph) -> Iterator[tuple[tuple[int, int], int, int]]:
        """Each drive that is made and that debris can hinder, with the places where it starts and ends."""
        made = {(HOME, e): (h, d) for e, h, d in np.argwhere(self.x_home).tolist()}
        for origin, nodes, site in self.trips():
            for node in nodes:
                made[APPROACH, node // 2], origin = (origin, int(g.entry[node])), int(g.exit[node])
            made[HAUL, nodes[-1] // 2] = origin, site
        return ((drive, *made[drive]) for drive in g.drives if drive in made)

    def open_for(self, g: Graph, kind: int, job: int) -> Bools:
        """The roads that are cleared in time for one of a job's drives."""
        by_order = not g.clocked and (kind == APPROACH or g.vehicles == 1)
        cleared = (self.before[:, job] if by_order else self.ready[:, kind, job]) > 0.5
        cleared[job] = kind != APPROACH
        return cleared

    def plan(self, g: Graph) -> Plan:
        """An ordered answer's plan. Each unload is put off until the next job, when most roads are open."""
        stops: list[tuple[int, int]] = []
        last: list[int] = []  # the node that each vehicle has got to

        def unload(vehicle: int) -> None:
            stops.extend((vehicle, ~int(site)) for site in np.flatnonzero(self.x_haul[last[vehicle]]))

        entered = np.flatnonzero(self.x.sum(axis=0) + self.x_start.sum(axis=0) + self.x_resume.sum(axis=0))
        for node in sorted(entered.tolist(), key=lambda node: self.before[:, node // 2].sum()):
            leads = [self.x[i, node] + self.x_via[i // 2, :, node // 2].sum() for i in last]
            if any(leads):
                vehicle = int(np.argmax(leads))
                unload(vehicle)
                last[vehicle] = node
            else:
                vehicle = len(last)
                last.append(node)
            road = int(g.road_of[node // 2]) + len(g.roads) * (node // 2 in g.loads)
            stops.append((vehicle, 2 * road + node % 2))
        for vehicle in range(len(last)):
            unload(vehicle)
        loads = {(int(e), int(h)): int(self.full_loads[e, h]) for e, h in np.argwhere(self.full_loads)}
        return to_plan(g.network, NumberedPlan(int(self.depot.argmax()), stops, loads))


def answer_of(g: Graph, plan: Plan, verdict: Verdict) -> Answer:
    """The answer that stands for a legal plan, but for its `y` and `delay`, which follow from the rest."""
    numbered = from_plan(g.network, plan)
    stops = _with_loads_numbered(g, list(numbered.stops))
    answer = answer_of_stops(g, numbered.depot, stops)
    for load, count in numbered.full_loads.items():
        answer.full_loads[load] = count
    if g.clocked:  # Waiting takes time, so only the roads that a drive uses are ready for it.
        answer.ready[:] = 0
        last: dict[int, int] = {}
        for (_, place), visit in zip(stops, verdict.visits, strict=True):
            if place >= 0:
                last[visit.vehicle] = place // 2
            answer.ready[_roads_used(g, visit), APPROACH if place >= 0 else HAUL, last[visit.vehicle]] = 1
        for visit in verdict.returns:
            answer.ready[_roads_used(g, visit), HOME, last[visit.vehicle]] = 1
    return answer


def answer_of_stops(g: Graph, depot: int, stops: list[tuple[int, int]]) -> Answer:
    """The arcs and the order of stops, each a vehicle and a node, or `~h` for an unload at site h."""
    answer = Answer.empty(g)
    answer.depot[depot] = 1
    done: list[int] = []
    last: dict[int, int] = {}
    trips: dict[int, list[int]] = {}
    site_of: dict[int, int] = {}
    for vehicle, place in stops:
        trip, node = trips.setdefault(vehicle, []), last.get(vehicle, -1)
        if place < 0:
            site_of[vehicle] = ~place
            answer.x_haul[node, ~place] = answer.e[~place, trip] = answer.ready[done, HAUL, node // 2] = 1
            trip.clear()
            continue
        job = place // 2
        if node < 0:
            answer.x_start[depot, place] = 1
        elif trip:
            answer.x[node, place] = answer.follows[node // 2, job] = 1
        else:
            answer.x_resume[site_of[vehicle], place] = answer.follows[node // 2, job] = 1
            answer.x_via[node // 2, site_of[vehicle], job] = 1
        answer.before[done, job] = answer.by[job, len(done) + 1 :] = 1
        last[vehicle] = place
        trip.append(job)
        done.append(job)
    for vehicle, node in last.items():
        answer.x_home[node // 2, site_of[vehicle], depot] = 1
    return answer


def _with_loads_numbered(g: Graph, stops: list[tuple[int, int]]) -> list[tuple[int, int]]:
    """A plan knows a load by its road alone, and the graph by its turn among that road's loads."""
    waiting = {len(g.roads) + road: iter(g.loads_of(road)) for road in g.roads}
    return [
        (vehicle, 2 * next(waiting[place // 2]) + place % 2 if place // 2 in waiting else place)
        for vehicle, place in stops
    ]


def _roads_used(g: Graph, visit: Visit) -> list[int]:
    return [g.network.task_index[road] for road in visit.via if road in g.network.task_index]
