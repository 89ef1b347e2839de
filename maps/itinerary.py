"""A checked plan retold road by road, as every kind of map needs it."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

from ..instances.problem import Instance, Road, Site
from ..plans.plan import Clear, FullLoads, Load, Plan, Unload
from ..plans.result import Result
from ..plans.shortest_paths import ShortestPaths, Way, other_end
from ..plans.verdict import Verdict, Visit


class Passage(NamedTuple):
    """One drive along one road. It `collects` debris if it clears the road.

    A driven full load is a passage that `loads`: it collects debris, and stays at its `entry`.
    """

    road: Road
    entry: str
    start: float = 0.0
    finish: float = 0.0
    collects: float = 0.0
    loads: bool = False

    @property
    def exit(self) -> str:
        return self.entry if self.loads else other_end(self.road, self.entry)

    @property
    def length(self) -> float:
        return 0.0 if self.loads else self.road.length

    @property
    def clears(self) -> bool:
        return self.collects > 0 and not self.loads

    @property
    def action(self) -> str:
        return "load" if self.loads else "clear" if self.clears else "drive"

    @property
    def forward(self) -> bool:
        return self.entry == self.road.source


def length_of(passages: Iterable[Passage]) -> float:
    return math.fsum(passage.length for passage in passages)


@dataclass(frozen=True)
class Trip:
    """A vehicle's drive from one unload to the next, which is done at `finish`.

    The drive home is a trip without a `number`.
    """

    vehicle: int
    number: int | None
    passages: tuple[Passage, ...]
    finish: float

    @property
    def goal(self) -> str:
        return self.passages[-1].exit

    @property
    def start(self) -> float:
        return self.passages[0].start

    @property
    def arrival(self) -> float:
        return self.passages[-1].finish

    @property
    def tonnes(self) -> float:
        return math.fsum(passage.collects for passage in self.passages)

    @property
    def distance(self) -> float:
        return length_of(self.passages)


@dataclass(frozen=True)
class Shuttle:
    """A road's priced full loads to one site. They have no vehicle and no clock.

    Each drives `outward` from the site, and then along `passages` back to it.
    """

    road: Road
    site: str
    count: int
    load: float
    outward: tuple[Passage, ...]
    passages: tuple[Passage, ...]

    @property
    def tonnes(self) -> float:
        return self.count * self.load

    @property
    def distance(self) -> float:
        return self.count * length_of(self.outward + self.passages)

    @property
    def retraces(self) -> bool:
        """Whether the way back serves as the way out too."""
        return not any(each.road.one_way for each in self.outward + self.passages)


class Clearing(NamedTuple):
    """When and by which trip a road is cleared. `order` counts the plan's cleared roads from 1."""

    order: int
    trip: Trip
    passage: Passage


@dataclass(frozen=True)
class Itinerary:
    """A legal plan with the checker's verdict, and the result whose bound goes with it, if any."""

    instance: Instance
    plan: Plan
    verdict: Verdict
    result: Result | None = None

    @classmethod
    def unplanned(cls, instance: Instance) -> Self:
        """An instance alone, to be looked at before it is solved."""
        return cls(instance, Plan(depot=instance.depots[0], stops=()), Verdict())

    @property
    def planned(self) -> bool:
        return self.verdict.value is not None

    @property
    def depots(self) -> tuple[str, ...]:
        """The plan's depot or, without a plan, the candidates."""
        return (self.plan.depot,) if self.planned else self.instance.depots

    @cached_property
    def roads(self) -> dict[str, Road]:
        return {road.id: road for road in self.instance.roads}

    @cached_property
    def sites(self) -> list[Site]:
        """Every site, open or not, with the depot's first."""
        depots = {depot: Site(node=depot) for depot in self.depots}
        return list((depots | {site.node: site for site in self.instance.sites}).values())

    @cached_property
    def site_names(self) -> dict[str, str]:
        return {site.node: site.name or site.node for site in self.sites}

    @property
    def shown_sites(self) -> list[Site]:
        """The open sites or, without a plan, all."""
        return [site for site in self.sites if site.node in self.verdict.received or not self.planned]

    @property
    def vehicles(self) -> list[int]:
        """The vehicles that have a stop."""
        return [home.vehicle for home in self.verdict.returns]

    @property
    def finish(self) -> float:
        """When the last vehicle is home."""
        return max((home.finish for home in self.verdict.returns), default=0.0)

    @cached_property
    def trips(self) -> list[Trip]:
        """Each vehicle's trips in order, one vehicle after another."""
        stops: dict[int, list[tuple[Clear | Load | Unload, Visit]]] = defaultdict(list)
        for stop, visit in zip(self.plan.stops, self.verdict.visits, strict=True):
            stops[stop.vehicle].append((stop, visit))
        return [trip for home in self.verdict.returns for trip in self._trips(stops[home.vehicle], home)]

    @cached_property
    def clearings(self) -> dict[str, Clearing]:
        """Each road with debris, in the order of the plan."""
        found = {each.road.id: (trip, each) for trip in self.trips for each in trip.passages if each.clears}
        cleared = (stop.road for stop in self.plan.stops if isinstance(stop, Clear))
        return {road: Clearing(order, *found[road]) for order, road in enumerate(cleared, 1)}

    @cached_property
    def shuttles(self) -> list[Shuttle]:
        ways = ShortestPaths(self.instance)
        return [self._shuttle(row, ways) for row in self.plan.full_loads if row.count > 0]

    def crosses_debris(self, passage: Passage) -> bool:
        """Whether a drive passes a road before it opens, as `free` access and a `direct` haul may."""
        if passage.collects or not passage.road.is_blocked:
            return False
        return passage.start < self.clearings[passage.road.id].passage.finish

    def _trips(self, stops: list[tuple[Clear | Load | Unload, Visit]], home: Visit) -> Iterator[Trip]:
        """One vehicle's trips, from its stops."""
        node, number = self.plan.depot, 1
        passages: list[Passage] = []
        for stop, visit in stops:
            passages += self._leg(node, visit)
            if not isinstance(stop, Unload):
                passages.append(self._work(stop, visit))
            node = passages[-1].exit
            if isinstance(stop, Unload):
                yield Trip(home.vehicle, number, tuple(passages), visit.finish)
                passages, number = [], number + 1
        if home.via:
            yield Trip(home.vehicle, None, tuple(self._leg(node, home)), home.finish)

    def _work(self, stop: Clear | Load, visit: Visit) -> Passage:
        road, fleet, loads = self.roads[stop.road], self.instance.fleet, isinstance(stop, Load)
        tonnes = fleet.capacity if loads else fleet.split(road.debris)[1]
        return Passage(road, stop.entry, visit.start + visit.wait, visit.finish, tonnes, loads)

    def _leg(self, node: str, visit: Visit) -> Iterator[Passage]:
        clock = visit.depart
        for number, road in enumerate((self.roads[each] for each in visit.via), 1):
            finish = min(clock + road.length / self.instance.fleet.speed, visit.start)
            # The last road ends on the checker's own clock, so that rounding never looks like a wait.
            passage = Passage(road, node, clock, visit.start if number == len(visit.via) else finish)
            yield passage
            node, clock = passage.exit, passage.finish

    def _shuttle(self, row: FullLoads, paths: ShortestPaths) -> Shuttle:
        road, options = self.roads[row.road], []
        for end in (road.source, road.target):
            if (back := paths.intact(end, row.site)) and (out := paths.intact(row.site, end)):
                ways = _passages(row.site, out), _passages(end, back)
                options.append(Shuttle(road, row.site, row.count, self.instance.fleet.capacity, *ways))
        return min(options, key=lambda shuttle: shuttle.distance)


def _passages(node: str, way: Way) -> tuple[Passage, ...]:
    passages = []
    for road in way.roads:
        passages.append(Passage(road, node))
        node = passages[-1].exit
    return tuple(passages)
