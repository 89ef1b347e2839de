"""From values of the model's variables to a plan, and back."""

from typing import NamedTuple, Self

import numpy as np

from ..core.network import Bools, Floats
from ..core.numbered_plan import NumberedPlan, from_plan, to_plan
from ..plans.plan import Plan
from ..plans.verdict import Verdict, Visit
from .algebra import Matrix, Model
from .graph import APPROACH, HAUL, HOME, Graph


class Answer(NamedTuple):
    """The integer variables as arrays. Only an answer to the linear relaxation holds fractions."""

    x: Floats
    x_start: Floats
    x_haul: Floats
    x_resume: Floats
    x_via: Floats
    x_home: Floats
    p: Floats
    y: Floats
    e: Floats
    depot: Floats
    full_loads: Floats
    by: Floats
    follows: Floats
    before: Floats
    ready: Floats

    @classmethod
    def empty(cls, g: Graph) -> Self:
        roads, nodes, sites = g.size, len(g.nodes), len(g.sites)
        return cls(
            x=np.zeros((nodes, nodes)),
            x_start=np.zeros((sites, nodes)),
            x_haul=np.zeros((nodes, sites)),
            x_resume=np.zeros((sites, nodes)),
            x_via=np.zeros((roads, sites, roads)),
            x_home=np.zeros((roads, sites, sites)),
            p=np.zeros((len(g.places), nodes)),
            y=np.zeros(sites),
            e=np.zeros((sites, roads)),
            depot=np.zeros(sites),
            full_loads=np.zeros((roads, sites)),
            by=np.zeros((roads, roads + 1)),
            follows=np.zeros((roads, roads)),
            before=np.zeros((roads, roads)),
            ready=np.zeros((roads, 3, roads)),
        )

    @classmethod
    def read(cls, m: Model, g: Graph, matrix: Matrix, values: Floats) -> Self:
        arrays = cls.empty(g)._asdict().items()
        return cls(*(matrix.gather(m.component(name), values, array.shape) for name, array in arrays))

    def values(self, m: Model, matrix: Matrix) -> Floats:
        """A value for each column: 0 for those that are not part of an answer."""
        values = np.zeros(len(matrix.variables))
        for name, array in self._asdict().items():
            matrix.scatter(m.component(name), array, values)
        return values

    def served(self) -> list[int]:
        """The node at which each road is entered, step by step."""
        entered = self.x.sum(axis=0) + self.x_start.sum(axis=0) + self.x_resume.sum(axis=0)
        return sorted(np.flatnonzero(entered).tolist(), key=lambda node: self.before[:, node // 2].sum())

    def legs(self, g: Graph) -> list[tuple[int, int]]:
        """The place where each step's leg starts, and the node that it leads to."""
        origins = np.r_[g.exit, g.sites][np.vstack([self.x, self.x_start + self.x_resume]).argmax(axis=0)]
        return [(int(origins[node]), node) for node in self.served()]

    def open_for_approach(self, g: Graph, road: int) -> Bools:
        return (self.ready[:, APPROACH, road] if g.clocked else self.before[:, road]) > 0.5

    def trips(self) -> list[list[int]]:
        """The roads of each trip."""
        trips = []
        for node in np.flatnonzero(self.x_start.sum(axis=0) + self.x_resume.sum(axis=0)).tolist():
            nodes = [node]
            while self.x[nodes[-1]].any() and len(nodes) < len(self.x):
                nodes.append(int(self.x[nodes[-1]].argmax()))
            trips.append([node // 2 for node in nodes])
        return trips

    def plan(self, g: Graph) -> Plan:
        """The plan, with each unload put off until the vehicle's next road, when most roads are open."""
        stops: list[tuple[int, int]] = []
        last: list[int] = []  # the node that each vehicle has got to

        def unload(vehicle: int) -> None:
            stops.extend((vehicle, ~int(site)) for site in np.flatnonzero(self.x_haul[last[vehicle]]))

        for node in self.served():
            leads = [self.x[i, node] + self.x_via[i // 2, :, node // 2].sum() for i in last]
            if any(leads):
                vehicle = int(np.argmax(leads))
                unload(vehicle)
                last[vehicle] = node
            else:
                vehicle = len(last)
                last.append(node)
            stops.append((vehicle, node))
        for vehicle in range(len(last)):
            unload(vehicle)
        loads = {(int(e), int(h)): int(self.full_loads[e, h]) for e, h in np.argwhere(self.full_loads)}
        return to_plan(g.network, NumberedPlan(int(self.depot.argmax()), stops, loads))


def answer_of(g: Graph, plan: Plan, verdict: Verdict, idle_sites: list[int]) -> Answer:
    """The answer that stands for a legal plan, which also pays for `idle_sites`."""
    answer, numbered = Answer.empty(g), from_plan(g.network, plan)
    answer.depot[numbered.depot] = 1
    answer.y[[*(g.network.node_index[node] for node in verdict.received), *idle_sites]] = 1
    for load, count in numbered.full_loads.items():
        answer.full_loads[load] = count

    order = [place // 2 for _, place in numbered.stops if place >= 0]
    for step, road in enumerate(order, 1):
        answer.by[road, step:] = 1
        answer.before[road, order[step:]] = 1

    routes: dict[int, list[tuple[int, Visit]]] = {}
    for (_, place), visit in zip(numbered.stops, verdict.visits, strict=True):
        routes.setdefault(visit.vehicle, []).append((place, visit))
    for way_home in verdict.returns:
        _enter_route(answer, g, numbered.depot, routes[way_home.vehicle], way_home)
    for leg in answer.legs(g):
        answer.p[leg] = 1
    return answer


def _enter_route(answer: Answer, g: Graph, depot: int, stops: list[tuple[int, Visit]], home: Visit) -> None:
    def mark_ready(kind: int, road: int, visit: Visit) -> None:
        used = [g.network.task_index[each] for each in visit.via if each in g.network.task_index]
        answer.ready[used, kind, road] = 1

    node, site = -1, -1
    trip: list[int] = []
    for place, visit in stops:
        if place < 0:
            site = ~place
            answer.x_haul[node, site] = answer.e[site, trip] = 1
            mark_ready(HAUL, node // 2, visit)
            trip = []
            continue
        if trip:
            answer.x[node, place] = 1
        elif site >= 0:
            answer.x_resume[site, place] = answer.x_via[node // 2, site, place // 2] = 1
        else:
            answer.x_start[depot, place] = 1
        if node >= 0:
            answer.follows[node // 2, place // 2] = 1
        node = place
        trip.append(node // 2)
        mark_ready(APPROACH, node // 2, visit)
    answer.x_home[node // 2, site, depot] = 1
    mark_ready(HOME, node // 2, home)
