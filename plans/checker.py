"""The independent checker: replays a plan stop by stop, prices it, and names every violation.

It is plain Python, and shares no evaluation code with the searches or the models.
"""

import math
from collections import Counter
from dataclasses import dataclass
from typing import Any

from ..instances.problem import TOLERANCE, Instance, Road, Site
from .plan import Clear, FullLoads, Plan, Unload, as_plan
from .result import Result
from .shortest_paths import Way, Ways, other_end
from .verdict import Verdict, Visit

_NO_WAY = Way(0.0, ())


def check(instance: Instance, plan: Plan | Result | dict[str, Any]) -> Verdict:
    """Replay a plan, a result's plan, or the dictionary of either, under the instance's own rules."""
    return _Replay(instance, as_plan(plan)).verdict()


@dataclass
class _Truck:
    number: int
    node: str
    clock: float = 0.0
    load: float = 0.0
    loaded: bool = False
    last_stop: str = ""


class _Replay:
    def __init__(self, instance: Instance, plan: Plan) -> None:
        self.instance, self.plan, self.fleet = instance, plan, instance.fleet
        self.ways = Ways(instance)
        self.roads = {road.id: road for road in instance.roads}
        self.sites = {plan.depot: Site(node=plan.depot)} | {site.node: site for site in instance.sites}
        self.trucks: dict[int, _Truck] = {}
        self.cleared_at: dict[str, float] = {}
        # When each road opens. A blocked road that no stop so far has cleared never does.
        self.opens = {road.id: math.inf if road.is_blocked else 0.0 for road in instance.roads}
        self.received = {plan.depot: 0.0}
        self.violations: list[str] = []
        self.visits: list[Visit] = []

    def verdict(self) -> Verdict:
        if self.plan.depot not in self.instance.depots:
            candidates = ", ".join(self.instance.depots)
            self.violations.append(f"depot: {self.plan.depot} is not a candidate ({candidates})")
        for number, stop in enumerate(self.plan.stops, 1):
            self.make_stop(stop, f"stop {number}")
        returns = [self.go_home(truck) for _, truck in sorted(self.trucks.items())]
        hauled = self.haul_full_loads()
        self.check_coverage()
        self.check_sites()
        return Verdict(tuple(self.violations)) if self.violations else self.price(returns, hauled)

    def make_stop(self, stop: Clear | Unload, place: str) -> None:
        if not 1 <= stop.vehicle <= self.fleet.vehicles:
            self.violations.append(
                f"{place}: there is no vehicle {stop.vehicle} in a fleet of {self.fleet.vehicles}"
            )
        truck = self.trucks.setdefault(stop.vehicle, _Truck(stop.vehicle, self.plan.depot))
        truck.last_stop = place
        if isinstance(stop, Clear):
            self.clear(truck, stop, place)
        else:
            self.unload(truck, stop, place)

    def clear(self, truck: _Truck, stop: Clear, place: str) -> None:
        road = self.roads.get(stop.road)
        if road is None:
            self.violations.append(f"{place}: there is no road {stop.road}")
            return
        if road.debris == 0:
            self.violations.append(f"{place}: road {road.id} has no debris to clear")
        elif road.id in self.cleared_at:
            self.violations.append(f"{place}: road {road.id} has already been cleared")
        entry = stop.entry
        if entry not in (road.source, road.target):
            self.violations.append(f"{place}: {entry} is not an end of road {road.id}")
            entry = road.source
        work = road.length / self.fleet.speed + road.clear_time
        self.visits.append(self.drive(truck, entry, f"{place}: the way to road {road.id}", work))
        truck.node = other_end(road, entry)
        self.cleared_at.setdefault(road.id, truck.clock)
        self.opens[road.id] = min(self.opens[road.id], truck.clock)
        truck.load += self.fleet.split(road.debris)[1]
        truck.loaded = True
        if truck.load > self.fleet.capacity * (1 + TOLERANCE):
            self.violations.append(
                f"{place}: road {road.id} brings vehicle {truck.number}'s load to {truck.load:.12g}, "
                f"over its capacity of {self.fleet.capacity:.12g}"
            )

    def unload(self, truck: _Truck, stop: Unload, place: str) -> None:
        if not truck.loaded:
            self.violations.append(f"{place}: vehicle {truck.number} is empty, so it cannot unload")
        if stop.site in self.sites:
            self.visits.append(self.drive(truck, stop.site, f"{place}: the way to site {stop.site}"))
            self.received[stop.site] = self.received.get(stop.site, 0.0) + truck.load
        else:
            self.violations.append(f"{place}: there is no site at {stop.site}")
        truck.load, truck.loaded = 0.0, False

    def go_home(self, truck: _Truck) -> Visit:
        if truck.loaded:
            self.violations.append(f"{truck.last_stop}: vehicle {truck.number} ends without unloading")
        return self.drive(
            truck, self.plan.depot, f"after {truck.last_stop}: vehicle {truck.number}'s way home"
        )

    def drive(self, truck: _Truck, goal: str, leg: str, work: float | None = None) -> Visit:
        """Move a truck to `goal`. A leg without `work` at its end is a haul."""
        access = self.instance.access
        way, depart = self.ways.intact(truck.node, goal), truck.clock
        if way is None:
            self.violations.append(f"{leg} does not exist: no road connects {truck.node} to {goal}")
            way = _NO_WAY
        elif access == "detour" or (access == "direct" and work is not None):
            if (found := self.open_way(truck, goal, way)) is not None:
                way, depart = found
            else:
                blocked = next(road.id for road in way.roads if self.opens[road.id] == math.inf)
                rest = ", and there is no open way round" if access == "detour" else ""
                self.violations.append(f"{leg} crosses {blocked}, which is still blocked{rest}")
        start = depart + way.length / self.fleet.speed
        truck.node, truck.clock = goal, start + (work or 0.0)
        return Visit(
            truck.number, depart, start, truck.clock, way.length, tuple(road.id for road in way.roads)
        )

    def open_way(self, truck: _Truck, goal: str, intact: Way) -> tuple[Way, float] | None:
        """The shortest legal way and when to leave; under the time objective, the way that arrives first."""
        best, soonest, before = None, math.inf, math.inf
        while (way := self.way_open_before(before, truck.node, goal, intact)) is not None:
            depart = max([truck.clock, *(self.opens[road.id] for road in way.roads)])
            if (arrival := depart + way.length / self.fleet.speed) < soonest:
                best, soonest = (way, depart), arrival
            if depart == truck.clock or self.instance.objective == "cost":
                break
            before = depart  # Is there a way that needs less waiting?
        return best

    def way_open_before(self, moment: float, start: str, goal: str, intact: Way) -> Way | None:
        def usable(road: Road) -> bool:
            return self.opens[road.id] < moment

        if all(map(usable, intact.roads)):
            return intact
        way = self.ways.over(usable, start, goal)
        if way is None or self.instance.access == "detour":
            return way
        return Way(intact.length, way.roads) if way.length <= intact.length * (1 + TOLERANCE) else None

    def haul_full_loads(self) -> float:
        """The distance that all full loads drive."""
        distances = [self.haul(row, f"full_loads row {at}") for at, row in enumerate(self.plan.full_loads, 1)]
        return math.fsum(distances)

    def haul(self, row: FullLoads, place: str) -> float:
        road = self.roads.get(row.road)
        if road is None:
            self.violations.append(f"{place}: there is no road {row.road}")
        elif row.site not in self.sites:
            self.violations.append(f"{place}: there is no site at {row.site}")
        elif not (needed := self.fleet.split(road.debris)[0]) >= row.count >= 0:
            self.violations.append(
                f"{place}: the count is {row.count}, but road {road.id} has {needed} full loads"
            )
        elif row.count > 0:
            ways = [way for end in (road.source, road.target) if (way := self.ways.intact(row.site, end))]
            self.received[row.site] = self.received.get(row.site, 0.0) + row.count * self.fleet.capacity
            if ways:
                return 2 * row.count * min(way.length for way in ways)
            self.violations.append(f"{place}: no road connects road {road.id} to site {row.site}")
        return 0.0

    def check_coverage(self) -> None:
        hauled: Counter[str] = Counter()
        for row in self.plan.full_loads:
            hauled[row.road] += row.count
        for road in self.instance.roads:
            if road.debris > 0 and road.id not in self.cleared_at:
                self.violations.append(f"road {road.id} is never cleared")
            if hauled[road.id] != (needed := self.fleet.split(road.debris)[0]):
                self.violations.append(f"road {road.id} needs {needed} full loads, but has {hauled[road.id]}")

    def check_sites(self) -> None:
        for node, tonnes in self.received.items():
            capacity = self.sites[node].capacity
            if capacity is not None and tonnes > capacity * (1 + TOLERANCE):
                self.violations.append(
                    f"site {node} receives {tonnes:.12g}, over its capacity of {capacity:.12g}"
                )
        limit = self.instance.max_sites
        if limit is not None and len(self.received) > limit:
            self.violations.append(
                f"{len(self.received)} sites are open ({', '.join(self.received)}), but max_sites is {limit}"
            )

    def price(self, returns: list[Visit], hauled: float) -> Verdict:
        cleared = [self.roads[road] for road in self.cleared_at]
        routes = math.fsum(
            [*(each.distance for each in self.visits + returns), *(road.length for road in cleared)]
        )
        parts = {
            "routes": routes,
            "full_loads": hauled,
            "clearing": math.fsum(road.clear_cost for road in cleared),
            "sites": math.fsum(self.sites[node].fixed_cost for node in self.received),
            "vehicles": self.fleet.fixed_cost * len(self.trucks),
        }
        if self.instance.objective == "time":
            parts = dict.fromkeys(parts, 0.0) | {
                "routes": max((visit.finish for visit in returns), default=0.0),
                "full_loads": hauled / self.fleet.speed / self.fleet.vehicles,
            }
        value = math.fsum(parts.values())
        return Verdict((), value, routes + hauled, parts, self.received, tuple(self.visits), tuple(returns))
