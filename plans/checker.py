"""The independent checker: replays a plan stop by stop, prices it, and names every violation.

It is plain Python, and shares no evaluation code with the searches or the models.
"""

import math
from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

from ..instances.problem import TOLERANCE, Instance, Road, Site, check_instance
from .plan import Clear, FullLoads, Load, Plan, Unload, as_plan
from .result import Result
from .shortest_paths import ShortestPaths, Way, other_end
from .verdict import Verdict, Visit

_NO_WAY = Way(0.0, ())


def check(instance: Instance, plan: Plan | Result | dict[str, Any]) -> Verdict:
    """Replay a plan, a result's plan, or the dictionary of either, under the instance's own rules."""
    check_instance(instance)
    return _Replay(instance, as_plan(plan)).verdict()


@dataclass
class _Truck:
    number: int
    node: str
    clock: float = 0.0
    load: float = 0.0
    loaded: bool = False
    has_full_load: bool = False
    last_stop: str = ""


class _Replay:
    def __init__(self, instance: Instance, plan: Plan) -> None:
        self.instance, self.plan, self.fleet = instance, plan, instance.fleet
        self.paths = ShortestPaths(instance)
        self.roads = {road.id: road for road in instance.roads}
        self.sites = {plan.depot: Site(node=plan.depot)} | {site.node: site for site in instance.sites}
        self.trucks: dict[int, _Truck] = {}
        self.cleared_at: dict[str, float] = {}
        # When each road opens. A blocked road that no stop so far has cleared never does.
        self.opens = {road.id: math.inf if road.is_blocked else 0.0 for road in instance.roads}
        self.driven = instance.full_loads == "driven"
        # By road: its full loads so far, and when the driven ones are all aboard.
        self.full_loads: Counter[str] = Counter()
        self.aboard_at: dict[str, float] = {}
        self.received = {plan.depot: 0.0}
        self.route_unloads: Counter[str] = Counter()
        self.priced_unloads: Counter[str] = Counter()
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

    def make_stop(self, stop: Clear | Load | Unload, place: str) -> None:
        if not 1 <= stop.vehicle <= self.fleet.vehicles:
            self.violations.append(
                f"{place}: there is no vehicle {stop.vehicle} in a fleet of {self.fleet.vehicles}"
            )
        truck = self.trucks.setdefault(stop.vehicle, _Truck(stop.vehicle, self.plan.depot))
        truck.last_stop = place
        if isinstance(stop, Unload):
            self.unload(truck, stop, place)
        elif (road := self.roads.get(stop.road)) is None:
            self.violations.append(f"{place}: there is no road {stop.road}")
        elif isinstance(stop, Clear):
            self.clear(truck, road, self.entry(road, stop, place), place)
        else:
            self.load(truck, road, self.entry(road, stop, place), place)

    def entry(self, road: Road, stop: Clear | Load, place: str) -> str:
        """The end at which a stop meets its road, which must still have debris."""
        if road.debris == 0:
            self.violations.append(f"{place}: road {road.id} has no debris to clear")
        elif road.id in self.cleared_at:
            self.violations.append(f"{place}: road {road.id} has already been cleared")
        if stop.entry in (road.source, road.target):
            return stop.entry
        self.violations.append(f"{place}: {stop.entry} is not an end of road {road.id}")
        return road.source

    def clear(self, truck: _Truck, road: Road, entry: str, place: str) -> None:
        if road.one_way and entry != road.source:
            self.violations.append(
                f"{place}: road {road.id} is one-way from {road.source} to {road.target}, "
                f"so it cannot be cleared from {entry}"
            )
        loads, rest = self.fleet.split(road.debris)
        share = rest / road.debris if self.driven and loads else 1
        drive = self.drive(truck, entry, f"{place}: the way to road {road.id}", road)
        wait = max(self.aboard_at.get(road.id, 0.0) - truck.clock, 0.0)
        self.work(truck, drive, road.length / self.fleet.speed + road.clear_time * share, wait)
        truck.node = other_end(road, entry)
        self.cleared_at.setdefault(road.id, truck.clock)
        self.opens[road.id] = min(self.opens[road.id], truck.clock)
        truck.load += rest
        truck.loaded = True
        if truck.has_full_load:
            self.violations.append(
                f"{place}: vehicle {truck.number} has a full load, which it must unload before road {road.id}"
            )
        elif truck.load > self.fleet.capacity * (1 + TOLERANCE):
            self.violations.append(
                f"{place}: road {road.id} brings vehicle {truck.number}'s load to {truck.load:.12g}, "
                f"over its capacity of {self.fleet.capacity:.12g}"
            )

    def load(self, truck: _Truck, road: Road, entry: str, place: str) -> None:
        if not self.driven:
            self.violations.append(f"{place}: full loads are priced in this instance, so a load is no stop")
        if truck.loaded:
            self.violations.append(
                f"{place}: vehicle {truck.number} is not empty, so it cannot take a full load"
            )
        share = self.fleet.capacity / road.debris if road.debris else 0
        drive = self.drive(truck, entry, f"{place}: the way to road {road.id}", road)
        self.work(truck, drive, road.clear_time * share)
        self.full_loads[road.id] += 1
        self.aboard_at[road.id] = max(self.aboard_at.get(road.id, 0.0), truck.clock)
        truck.load += self.fleet.capacity
        truck.loaded = truck.has_full_load = True

    def unload(self, truck: _Truck, stop: Unload, place: str) -> None:
        if not truck.loaded:
            self.violations.append(f"{place}: vehicle {truck.number} is empty, so it cannot unload")
        if stop.site in self.sites:
            drive = self.drive(truck, stop.site, f"{place}: the way to site {stop.site}")
            self.work(truck, drive, self.sites[stop.site].unload_time)
            self.route_unloads[stop.site] += 1
            self.received[stop.site] = self.received.get(stop.site, 0.0) + truck.load
        else:
            self.violations.append(f"{place}: there is no site at {stop.site}")
        truck.load, truck.loaded, truck.has_full_load = 0.0, False, False

    def go_home(self, truck: _Truck) -> Visit:
        if truck.loaded:
            self.violations.append(f"{truck.last_stop}: vehicle {truck.number} ends without unloading")
        leg = f"after {truck.last_stop}: vehicle {truck.number}'s way home"
        return self.drive(truck, self.plan.depot, leg)

    def work(self, truck: _Truck, drive: Visit, time: float, wait: float = 0.0) -> None:
        """Keep a truck at the end of its drive, and note the stop."""
        truck.clock += wait + time
        self.visits.append(replace(drive, finish=truck.clock, wait=wait))

    def drive(self, truck: _Truck, goal: str, leg: str, road: Road | None = None) -> Visit:
        """Move a truck to `goal`, which is an end of `road`. A leg to no road is a haul."""
        access = self.instance.access
        way, depart = self.paths.intact(truck.node, goal), truck.clock
        if way is None:
            self.violations.append(
                f"{leg} does not exist: no road connects {truck.node} to {goal}"
                + " in that direction" * self.paths.directed
            )
            way = _NO_WAY
        elif access == "detour" or (access == "direct" and road is not None):
            if (found := self.open_way(truck, goal, way)) is not None:
                way, depart = found
            else:
                self.violations.append(f"{leg} {self.obstacle(way, goal, road)}")
        truck.node, truck.clock = goal, depart + way.length / self.fleet.speed
        via = tuple(each.id for each in way.roads)
        return Visit(truck.number, depart, truck.clock, truck.clock, way.length, via)

    def obstacle(self, way: Way, goal: str, road: Road | None) -> str:
        """What is wrong with a blocked way to `goal`."""
        blocked = next(each for each in way.roads if self.opens[each.id] == math.inf)
        rest = ", and there is no open way round" if self.instance.access == "detour" else ""
        if blocked is not road:
            return f"crosses {blocked.id}, which is still blocked{rest}"
        return (
            f"approaches it from its far end: to get to {goal}, the vehicle would drive from "
            f"{other_end(blocked, goal)} through the road's own debris{rest}"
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
        way = self.paths.over(usable, start, goal)
        if way is None or self.instance.access == "detour":
            return way
        return Way(intact.length, way.roads) if way.length <= intact.length * (1 + TOLERANCE) else None

    def haul_full_loads(self) -> float:
        """The distance that all full loads drive."""
        distances = [self.haul(row, f"full_loads row {at}") for at, row in enumerate(self.plan.full_loads, 1)]
        return math.fsum(distances)

    def haul(self, row: FullLoads, place: str) -> float:
        road = self.roads.get(row.road)
        if self.driven:
            self.violations.append(f"{place}: full loads are driven in this instance, so each is a load stop")
            return 0.0
        self.full_loads[row.road] += row.count
        if road is None:
            self.violations.append(f"{place}: there is no road {row.road}")
        elif row.site not in self.sites:
            self.violations.append(f"{place}: there is no site at {row.site}")
        elif not (needed := self.fleet.split(road.debris)[0]) >= row.count >= 0:
            self.violations.append(
                f"{place}: the count is {row.count}, but road {road.id} has {needed} full loads"
            )
        elif row.count > 0:
            length = min(self.round_trip(row.site, end) for end in (road.source, road.target))
            self.priced_unloads[row.site] += row.count
            self.received[row.site] = self.received.get(row.site, 0.0) + row.count * self.fleet.capacity
            if length < math.inf:
                return row.count * length
            self.violations.append(
                f"{place}: no road connects road {road.id} to site {row.site}"
                + ", there and back" * self.paths.directed
            )
        return 0.0

    def round_trip(self, site: str, end: str) -> float:
        out = self.paths.intact(site, end)
        back = self.paths.intact(end, site) if self.paths.directed else out
        return out.length + back.length if out and back else math.inf

    def check_coverage(self) -> None:
        for road in self.instance.roads:
            if road.debris > 0 and road.id not in self.cleared_at:
                self.violations.append(f"road {road.id} is never cleared")
            needed, made = self.fleet.split(road.debris)[0], self.full_loads[road.id]
            if made != needed:
                self.violations.append(f"road {road.id} needs {needed} full loads, but has {made}")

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
        unloads = self.route_unloads + self.priced_unloads
        fees = math.fsum(count * self.sites[node].unload_cost for node, count in unloads.items())
        if self.instance.objective == "time":
            unloading = math.fsum(
                count * self.sites[node].unload_time for node, count in self.priced_unloads.items()
            )
            parts = dict.fromkeys(parts, 0.0) | {
                "routes": max((visit.finish for visit in returns), default=0.0),
                "full_loads": (hauled / self.fleet.speed + unloading) / self.fleet.vehicles,
            }
        elif fees:
            parts["unloading"] = fees
        value = math.fsum(parts.values())
        return Verdict((), value, routes + hauled, parts, self.received, tuple(self.visits), tuple(returns))
