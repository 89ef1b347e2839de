"""A checked plan retold road by road, as every kind of map needs it."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ..instances.problem import Instance, Road, Site
from ..plans.plan import Clear, FullLoads, Plan
from ..plans.result import Result
from ..plans.shortest_paths import ShortestPaths, other_end
from ..plans.verdict import Verdict, Visit


class Passage(NamedTuple):
    """One drive along one road. It `collects` debris if it clears the road."""

    road: Road
    entry: str
    start: float = 0.0
    finish: float = 0.0
    collects: float = 0.0

    @property
    def exit(self) -> str:
        return other_end(self.road, self.entry)

    @property
    def clears(self) -> bool:
        return self.collects > 0

    @property
    def forward(self) -> bool:
        return self.entry == self.road.source


@dataclass(frozen=True)
class Trip:
    """A vehicle's drive from one unload to the next. The drive home is a trip without a `number`."""

    vehicle: int
    number: int | None
    passages: tuple[Passage, ...]

    @property
    def goal(self) -> str:
        return self.passages[-1].exit

    @property
    def start(self) -> float:
        return self.passages[0].start

    @property
    def finish(self) -> float:
        return self.passages[-1].finish

    @property
    def tonnes(self) -> float:
        return math.fsum(passage.collects for passage in self.passages)

    @property
    def distance(self) -> float:
        return math.fsum(passage.road.length for passage in self.passages)


@dataclass(frozen=True)
class Shuttle:
    """A road's full loads to one site. They have no vehicle and no clock. `passages` lead to the site."""

    road: Road
    site: str
    count: int
    tonnes: float
    passages: tuple[Passage, ...]

    @property
    def distance(self) -> float:
        return 2 * self.count * math.fsum(passage.road.length for passage in self.passages)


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

    @cached_property
    def roads(self) -> dict[str, Road]:
        return {road.id: road for road in self.instance.roads}

    @cached_property
    def sites(self) -> list[Site]:
        """Every site, open or not, with the depot's first."""
        depot = self.plan.depot
        return list(({depot: Site(node=depot)} | {site.node: site for site in self.instance.sites}).values())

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
        stops: dict[int, list[tuple[Clear | None, Visit]]] = defaultdict(list)
        for stop, visit in zip(self.plan.stops, self.verdict.visits, strict=True):
            stops[stop.vehicle].append((stop if isinstance(stop, Clear) else None, visit))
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
        if passage.clears or not passage.road.is_blocked:
            return False
        return passage.start < self.clearings[passage.road.id].passage.finish

    def _trips(self, stops: list[tuple[Clear | None, Visit]], home: Visit) -> Iterator[Trip]:
        """One vehicle's trips, from its stops: a road to clear, or None for an unload."""
        node, number = self.plan.depot, 1
        passages: list[Passage] = []
        for clear, visit in stops:
            passages += self._leg(node, visit)
            if clear is not None:
                road = self.roads[clear.road]
                rest = self.instance.fleet.split(road.debris)[1]
                passages.append(Passage(road, clear.entry, visit.start, visit.finish, rest))
            node = passages[-1].exit
            if clear is None:
                yield Trip(home.vehicle, number, tuple(passages))
                passages, number = [], number + 1
        if home.via:
            yield Trip(home.vehicle, None, tuple(self._leg(node, home)))

    def _leg(self, node: str, visit: Visit) -> Iterator[Passage]:
        clock = visit.depart
        for number, road in enumerate((self.roads[each] for each in visit.via), 1):
            finish = min(clock + road.length / self.instance.fleet.speed, visit.start)
            # The last road ends on the checker's own clock, so that rounding never looks like a wait.
            passage = Passage(road, node, clock, visit.start if number == len(visit.via) else finish)
            yield passage
            node, clock = passage.exit, passage.finish

    def _shuttle(self, row: FullLoads, ways: ShortestPaths) -> Shuttle:
        road = self.roads[row.road]
        options = [(way, end) for end in (road.source, road.target) if (way := ways.intact(end, row.site))]
        way, node = min(options, key=lambda option: option[0].length)
        passages = []
        for each in way.roads:
            passages.append(Passage(each, node))
            node = passages[-1].exit
        return Shuttle(road, row.site, row.count, row.count * self.instance.fleet.capacity, tuple(passages))
