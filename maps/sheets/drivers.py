"""The drivers' sheets, in any format: each truck's stops in words, with every tonne on one of them."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from ...instances.errors import counted
from .. import captions
from ..geometry import MapGeometry
from ..itinerary import Itinerary, Passage, Shuttle, Trip, length_of
from .directions import Directions
from .measures import Measures, StartTime

_BLOCKED = "still blocked"


class Step(NamedTuple):
    """A drive, and what the truck does at its end, at `node`. Priced full loads have no times."""

    trip: str
    action: str
    place: str
    node: str
    route: str
    distance: float
    start: float | None = None
    finish: float | None = None
    loaded: float = 0.0
    unloaded: float = 0.0
    mark: int | None = None
    note: str = ""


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
    def passages(self) -> list[Passage]:
        ways = [trip.passages for trip in self.trips] + [
            each.outward + each.passages for each in self.shuttles
        ]
        return [passage for way in ways for passage in way]

    @cached_property
    def marks(self) -> dict[str, int]:
        """The number on the map of each road that the truck takes debris from."""
        roads = [each.road.id for each in self.passages if each.collects]
        roads += [shuttle.road.id for shuttle in self.shuttles]
        return {road: mark for mark, road in enumerate(dict.fromkeys(roads), 1)}


class Sheets:
    def __init__(self, itinerary: Itinerary, start_time: StartTime | None, time_unit: str | None) -> None:
        self.itinerary, self.chart = itinerary, MapGeometry.of(itinerary.instance)
        self.measures = Measures.of(itinerary, self.chart, start_time, time_unit)
        self.words = Directions(itinerary, self.chart, self.measures)
        trips, shares = defaultdict(list), _share_out(itinerary)
        for trip in itinerary.trips:
            trips[trip.vehicle].append(trip)
        self.trucks = [Truck(number, trips[number], shares[number]) for number in sorted({*trips, *shares})]

    def steps(self, truck: Truck) -> list[Step]:
        steps, clock = [], 0.0
        for trip in truck.trips:
            steps += self._trip(truck, trip, clock)
            clock = trip.finish
        return steps + [self._shuttle(truck, shuttle) for shuttle in truck.shuttles]

    def summary(self, truck: Truck) -> str:
        hauls: list[Trip | Shuttle] = [*truck.trips, *truck.shuttles]
        trips = sum(trip.number is not None for trip in truck.trips) + sum(s.count for s in truck.shuttles)
        parts = [
            f"From {self.words.site(self.itinerary.plan.depot)}",
            counted(trips, "trip"),
            captions.weight(self.itinerary.instance, math.fsum(haul.tonnes for haul in hauls)),
            f"{self.measures.distance(math.fsum(haul.distance for haul in hauls))} driven",
        ]
        if truck.trips:
            extra = ", without the extra loads" if truck.shuttles else ""
            parts.append(f"back at {self.measures.clock(truck.trips[-1].finish)}{extra}")
        return " · ".join(parts)

    def notes(self, truck: Truck) -> list[str]:
        """What a driver should know before setting out."""
        notes = [self.measures.explanation]
        if any(self.itinerary.crosses_debris(each) for trip in truck.trips for each in trip.passages):
            notes.append(f'Drives marked "{_BLOCKED}" pass debris. A plan with --access detour has none.')
        if truck.shuttles:
            notes.append(
                "The extra loads have no times, and their ways may be blocked. "
                "A plan with --full-loads driven schedules them."
            )
        return [*notes, *filter(None, [self.chart.caveat, self.itinerary.instance.credit])]

    def picture(self, truck: Truck) -> bytes:
        from ..figures.truck_map import truck_map

        return truck_map(self.itinerary, self.chart, truck.passages, truck.marks)

    def _trip(self, truck: Truck, trip: Trip, clock: float) -> Iterator[Step]:
        """`clock` is when the truck is ready to set out."""
        drive: list[Passage] = []
        for passage in trip.passages:
            if not passage.collects:
                drive.append(passage)
                continue
            yield Step(
                str(trip.number),
                "Full load" if passage.loads else "Clear",
                self.words.work(passage),
                passage.entry,
                self.words.route(drive),
                length_of([*drive, passage]),
                passage.start,
                passage.finish,
                loaded=passage.collects,
                mark=truck.marks[passage.road.id],
                note=self._note(drive, clock, passage.start),
            )
            drive, clock = [], passage.finish
        yield Step(
            str(trip.number or "Home"),
            "Unload" if trip.number else "Return",
            self.words.site(trip.goal),
            trip.goal,
            self.words.route(drive),
            length_of(drive),
            trip.arrival,
            trip.finish,
            unloaded=trip.tonnes,
            note=self._note(drive, clock, trip.arrival),
        )

    def _note(self, drive: list[Passage], ready: float, start: float) -> str:
        """The waits and the debris on a drive, for a truck that is `ready` then, and works from `start`."""
        clock, notes = self.measures.clock, []
        leaves, arrives = (drive[0].start, drive[-1].finish) if drive else (ready, ready)
        if clock(leaves) != clock(ready):
            notes.append(f"Set out at {clock(leaves)}, when the way is open.")
        if clock(start) != clock(arrives):
            notes.append(f"Wait there until {clock(start)}, when its full loads are gone.")
        if blocked := [self.words.road(each.road) for each in drive if self.itinerary.crosses_debris(each)]:
            notes.append(f"Passes {', '.join(blocked)}, {_BLOCKED}.")
        return " ".join(notes)

    def _shuttle(self, truck: Truck, shuttle: Shuttle) -> Step:
        end = shuttle.passages[0].entry if shuttle.passages else shuttle.site
        out, back = self.words.route(shuttle.outward), self.words.route(shuttle.passages)
        return Step(
            "Extra",
            counted(shuttle.count, "full load"),
            f"{self.words.road(shuttle.road)}, at {self.words.end(shuttle.road, end)}; "
            f"unload at {self.words.site(shuttle.site)}",
            end,
            f"Out from the site: {out}. Back: {back}." if back else "",
            shuttle.distance,
            loaded=shuttle.tonnes,
            unloaded=shuttle.tonnes,
            mark=truck.marks[shuttle.road.id],
        )


def _share_out(itinerary: Itinerary) -> dict[int, list[Shuttle]]:
    """Each truck's priced full loads, about equal in time. Under least time the whole fleet shares them."""
    fleet, shuttles = itinerary.instance.fleet, itinerary.shuttles
    timed = itinerary.instance.objective == "time"
    trucks = range(1, fleet.vehicles + 1) if timed else itinerary.vehicles
    unloading = {site.node: site.unload_time for site in itinerary.sites}
    times = [each.distance / each.count / fleet.speed + unloading[each.site] for each in shuttles]
    # Loads that take no time are still work.
    efforts = [time + 1e-3 * (max(times) or 1) for time in times] if len(trucks) > 1 else [1.0] * len(times)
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
