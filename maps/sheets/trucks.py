"""What each truck has to do: its trips, and its share of the priced full loads."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

from ..itinerary import Itinerary, Passage, Shuttle, Trip


@dataclass
class Truck:
    """One sheet. `shuttles` are the truck's share of the priced full loads."""

    number: int
    trips: list[Trip]
    shuttles: list[Shuttle]

    @property
    def name(self) -> str:
        return f"Truck {self.number}"

    @property
    def ways(self) -> list[tuple[Passage, ...]]:
        """The roads of each trip, and of each round trip with full loads."""
        return [trip.passages for trip in self.trips] + [
            each.outward + each.passages for each in self.shuttles
        ]

    @property
    def passages(self) -> list[Passage]:
        return [passage for way in self.ways for passage in way]

    @cached_property
    def marks(self) -> dict[str, int]:
        """The number on the map of each road that the truck takes debris from."""
        roads = [each.road.id for each in self.passages if each.collects]
        roads += [shuttle.road.id for shuttle in self.shuttles]
        return {road: mark for mark, road in enumerate(dict.fromkeys(roads), 1)}


def trucks_of(itinerary: Itinerary) -> list[Truck]:
    """Every truck that has work. Together they carry every tonne."""
    timed = itinerary.instance.objective == "time"
    trips, shares = defaultdict(list), _equal_shares(itinerary) if timed else _own_roads(itinerary)
    for trip in itinerary.trips:
        trips[trip.vehicle].append(trip)
    return [Truck(number, trips[number], shares[number]) for number in sorted({*trips, *shares})]


def _own_roads(itinerary: Itinerary) -> dict[int, list[Shuttle]]:
    """Under least cost, a road's priced full loads go to the truck that clears it."""
    shares: dict[int, list[Shuttle]] = defaultdict(list)
    for shuttle in sorted(itinerary.shuttles, key=lambda each: itinerary.clearings[each.road.id].order):
        shares[itinerary.clearings[shuttle.road.id].trip.vehicle].append(shuttle)
    return shares


def _equal_shares(itinerary: Itinerary) -> dict[int, list[Shuttle]]:
    """Under least time, the value counts on the whole fleet sharing them about equally."""
    fleet, shuttles, busy = itinerary.instance.fleet, itinerary.shuttles, itinerary.vehicles
    idle = (number for number in range(1, fleet.vehicles + 1) if number not in busy)
    trucks = [*islice(idle, sum(each.count for each in shuttles)), *busy]
    unloading = {site.node: site.unload_time for site in itinerary.sites}
    times = [each.distance / each.count / fleet.speed + unloading[each.site] for each in shuttles]
    # Loads that take no time are still work.
    least = 1e-3 * (max(times, default=0) or 1)
    efforts = [time + least for time in times]
    total = math.fsum(effort * each.count for effort, each in zip(efforts, shuttles, strict=True))
    shares: dict[int, list[Shuttle]] = defaultdict(list)
    at, given = 0, 0.0
    for effort, shuttle in zip(efforts, shuttles, strict=True):
        left = shuttle.count
        while left:
            room = round((total * (at + 1) / len(trucks) - given) / effort)
            count = left if at == len(trucks) - 1 else min(max(room, 0), left)
            if count:
                shares[trucks[at]].append(replace(shuttle, count=count))
            left, given = left - count, given + count * effort
            at += bool(left)
    return shares
