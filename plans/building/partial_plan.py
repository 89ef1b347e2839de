"""A plan that grows stop by stop, and is legal at every step."""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Literal, NamedTuple, Self

from ...instances.errors import InputError, counted, shown
from ...instances.problem import TOLERANCE, Instance, Road
from ..plan import Clear, Load, Plan, Unload
from ..shortest_paths import other_end
from .disposal import Disposal
from .road_network import RoadNetwork

Action = Literal["clear", "load", "unload"]


class NextStop(NamedTuple):
    """A legal stop. `node` is the end at which it meets its `road`, or the site of an unload.

    `distance` is the length of the leg there, and `finish` the time at which the vehicle is done.
    """

    action: Action
    vehicle: int
    road: str | None
    node: str
    distance: float
    finish: float


class Truck(NamedTuple):
    """`full` says that its load is a driven full load, to which nothing may be added."""

    node: str
    load: float = 0.0
    full: bool = False
    clock: float = 0.0


class PartialPlan:
    """The stops so far. It never changes: `then` gives a longer one, so a search may branch and go back.

    It starts from `depot`, by default the first candidate. `sites` limits those that it uses beside the
    depot's. Give it a `RoadNetwork` to share that one's distances.
    """

    def __init__(
        self, instance: Instance | RoadNetwork, depot: str | None = None, sites: Iterable[str] | None = None
    ) -> None:
        self._network = instance if isinstance(instance, RoadNetwork) else RoadNetwork(instance)
        self._instance = problem = self._network.instance
        self._depot = problem.depots[0] if depot is None else depot
        if self._depot not in problem.depots:
            raise InputError(f"{problem.name}: {shown(depot)} is not a candidate for the depot")
        self._disposal = Disposal(self._network, self._depot, sites)
        self._timed, self._driven = problem.objective == "time", problem.full_loads == "driven"
        self._tasks = {road.id: road for road in problem.roads if road.debris > 0}
        self._splits = {road.id: problem.fleet.split(road.debris) for road in self._tasks.values()}
        self._trucks: dict[int, Truck] = {}
        self._cleared: frozenset[str] = frozenset()
        self._opens: dict[str, float] = {}
        # By road: its driven loads so far, and when they are all aboard.
        self._loads: dict[str, tuple[int, float]] = {}
        self._received = {self._depot: 0.0}
        # The cost so far or, under `time`, what the priced full loads add.
        self._spent = self._disposal.opening_cost({}, self._depot)
        # The last stop, its priced full loads, and the history before it.
        self._history: tuple[NextStop, Mapping[str, int], Any] | None = None

    def __repr__(self) -> str:
        left = counted(len(self._tasks) - len(self._cleared), "road")
        return f"<PartialPlan for {self._instance.name}: {left} left, value {self.value:.10g}>"

    @property
    def cleared(self) -> frozenset[str]:
        """The ids of the roads cleared so far."""
        return self._cleared

    @property
    def complete(self) -> bool:
        """Whether every road is cleared and every vehicle empty."""
        return len(self._cleared) == len(self._tasks) and not any(each.load for each in self._trucks.values())

    @property
    def value(self) -> float:
        """The cost or the time so far. Once complete, it includes the drives home, and is the checker's."""
        trucks = self._trucks.values()
        homes = [
            self._drive(each, self._depot, haul=True) if self.complete else (0.0, each.clock)
            for each in trucks
        ]
        ends = [home or (math.inf, math.inf) for home in homes]
        if self._timed:
            return self._spent + max((clock for _, clock in ends), default=0.0)
        return self._spent + sum(distance for distance, _ in ends)

    def position(self, vehicle: int = 1) -> str:
        """The node where a vehicle is."""
        return self._truck(vehicle).node

    def load(self, vehicle: int = 1) -> float:
        """The debris that a vehicle has on board."""
        return self._truck(vehicle).load

    def next_stops(self, vehicle: int | None = None) -> list[NextStop]:
        """Every legal next stop of a vehicle, or of all. One unused vehicle stands for the others."""
        vehicles = self._vehicles() if vehicle is None else [vehicle]
        roads = [road for road in self._tasks if road not in self._cleared]
        return [stop for each in vehicles for road in (*roads, None) for stop in self._stops_at(each, road)]

    def then(self, stop: NextStop | Clear | Load | Unload, *, full_loads_to: str | None = None) -> Self:
        """This plan and one more stop, from `next_stops` or a plan's `stops`. An illegal one is an error.

        Priced full loads go with their road's clearing: to `full_loads_to`, or the cheapest sites with room.
        """
        if isinstance(stop, Unload):
            wanted: tuple[str, int, str | None, str] = "unload", stop.vehicle, None, stop.site
        elif isinstance(stop, Clear | Load):
            wanted = type(stop).__name__.lower(), stop.vehicle, stop.road, stop.entry
        else:
            wanted = stop[:4]
        if full_loads_to is not None and full_loads_to not in self._disposal.sites:
            raise InputError(f"{self._instance.name}: there is no usable site at {shown(full_loads_to)}")
        action, vehicle, road, node = wanted
        for legal in self._stops_at(vehicle, road):
            if legal[:4] == wanted:
                return self._after(legal, full_loads_to)
        what = f"{action} at {node}" if road is None else f"{action} road {road} from {node}"
        raise InputError(f"{self._instance.name}: vehicle {vehicle} may not {what} next")

    def to_plan(self) -> Plan:
        """The stops so far, which make a legal plan once they are `complete`."""
        stops, full_loads, history = [], [], self._history
        while history is not None:
            stop, placed, history = history
            place = (
                {"unload": stop.node} if stop.road is None else {stop.action: stop.road, "from": stop.node}
            )
            stops.append({"vehicle": stop.vehicle, **place})
            full_loads += [
                {"road": stop.road, "site": site, "count": count} for site, count in placed.items()
            ]
        return Plan.model_validate(
            {"depot": self._depot, "stops": stops[::-1], "full_loads": full_loads[::-1]}
        )

    def _vehicles(self) -> list[int]:
        unused = (each for each in range(1, self._instance.fleet.vehicles + 1) if each not in self._trucks)
        return sorted({*self._trucks, next(unused, 1)})

    def _truck(self, vehicle: int) -> Truck:
        if not 1 <= vehicle <= self._instance.fleet.vehicles:
            raise InputError(f"{self._instance.name}: there is no vehicle {vehicle}; they count from 1")
        return self._trucks.get(vehicle) or Truck(self._depot)

    def _stops_at(self, vehicle: int, road: str | None) -> Iterator[NextStop]:
        """A vehicle's legal stops at a road or, for None, at the sites."""
        truck = self._truck(vehicle)
        if road is None:
            return self._unloads(vehicle, truck)
        if road not in self._tasks or road in self._cleared or truck.full:
            return iter(())
        return self._work(vehicle, truck, self._tasks[road])

    def _unloads(self, vehicle: int, truck: Truck) -> Iterator[NextStop]:
        for node, site in self._disposal.sites.items() if truck.load else ():
            if self._disposal.has_room(self._received, node, truck.load) and (
                leg := self._drive(truck, node, True)
            ):
                yield NextStop("unload", vehicle, None, node, leg[0], leg[1] + site.unload_time)

    def _work(self, vehicle: int, truck: Truck, road: Road) -> Iterator[NextStop]:
        fleet, (loads, rest) = self._instance.fleet, self._splits[road.id]
        made, aboard = self._loads.get(road.id, (0, 0.0))
        loading = self._driven and made < loads
        if truck.load if loading else truck.load + rest > fleet.capacity * (1 + TOLERANCE):
            return
        share = (fleet.capacity if loading else rest) / road.debris if self._driven and loads else 1
        for end in dict.fromkeys(
            (road.source, road.target) if loading or not road.one_way else (road.source,)
        ):
            if (leg := self._drive(truck, end, False)) is None:
                continue
            if loading:
                yield NextStop("load", vehicle, road.id, end, leg[0], leg[1] + road.clear_time * share)
            elif self._priced_loads(road, None) is not None:
                finish = max(leg[1], aboard) + road.length / fleet.speed + road.clear_time * share
                yield NextStop("clear", vehicle, road.id, end, leg[0], finish)

    def _priced_loads(self, road: Road, first: str | None) -> dict[str, int] | None:
        count = 0 if self._driven else self._splits[road.id][0]
        return self._disposal.place_full_loads(self._received, road, count, first) if count else {}

    def _drive(self, truck: Truck, goal: str, haul: bool) -> tuple[float, float] | None:
        """The length of a legal leg and its arrival. Under `time`, that of the one which arrives first."""
        best, cleared = None, self._cleared
        while (leg := self._network._leg(truck.node, goal, cleared, haul)) is not None:
            depart = max([truck.clock, *map(self._opens.__getitem__, leg.needs)])
            arrival = depart + leg.length / self._instance.fleet.speed
            if best is None or arrival < best[1]:
                best = leg.length, arrival
            if depart == truck.clock or not self._timed:
                break
            cleared = frozenset(road for road in cleared if self._opens[road] < depart)
        return best

    def _after(self, stop: NextStop, full_loads_to: str | None) -> Self:
        """Only what changes is copied."""
        after, fleet, truck = object.__new__(type(self)), self._instance.fleet, self._truck(stop.vehicle)
        vars(after).update(vars(self))
        cost = stop.distance + fleet.fixed_cost * (stop.vehicle not in self._trucks)
        placed: dict[str, int] = {}
        if stop.road is None:
            after._deliver(stop.node, truck.load)
            cost += self._disposal.sites[stop.node].unload_cost
            truck = Truck(stop.node, clock=stop.finish)
        elif stop.action == "load":
            made, aboard = self._loads.get(stop.road, (0, 0.0))
            after._loads = self._loads | {stop.road: (made + 1, max(aboard, stop.finish))}
            truck = Truck(stop.node, fleet.capacity, True, stop.finish)
        else:
            road = self._tasks[stop.road]
            after._cleared, after._opens = self._cleared | {road.id}, self._opens | {road.id: stop.finish}
            placed = self._priced_loads(road, full_loads_to) or {}
            for site, count in placed.items():
                after._deliver(site, count * fleet.capacity)
                after._spent += count * self._disposal.full_load_price(road, site)
            cost += road.length + road.clear_cost
            truck = Truck(
                other_end(road, stop.node), truck.load + self._splits[road.id][1], False, stop.finish
            )
        after._spent += 0.0 if self._timed else cost
        after._trucks, after._history = self._trucks | {stop.vehicle: truck}, (stop, placed, self._history)
        return after

    def _deliver(self, site: str, tonnes: float) -> None:
        self._spent += self._disposal.opening_cost(self._received, site)
        self._received = self._received | {site: self._received.get(site, 0.0) + tonnes}
