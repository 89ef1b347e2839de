"""The drivers' sheets, in any format: each truck's stops in words, with every tonne on one of them."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from ...instances.errors import counted
from .. import captions
from ..geometry import MapGeometry
from ..itinerary import Clearing, Itinerary, Passage, Shuttle, Trip, length_of
from .directions import Directions
from .measures import Measures, StartTime
from .trucks import Truck, trucks_of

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


class Sheets:
    def __init__(self, itinerary: Itinerary, start_time: StartTime | None, time_unit: str | None) -> None:
        self.itinerary, self.geometry = itinerary, MapGeometry.of(itinerary.instance)
        self.measures = Measures.of(itinerary, self.geometry, start_time, time_unit)
        self.words = Directions(itinerary, self.geometry, self.measures)
        self.trucks = trucks_of(itinerary)

    def steps(self, truck: Truck) -> list[Step]:
        steps: list[Step] = []
        clock = 0.0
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
                "The extra loads at the end have no times, and their ways may be blocked. Take them before "
                "their road is cleared. A plan with --full-loads driven schedules them."
            )
        return [*notes, *filter(None, [self.geometry.caveat, self.itinerary.instance.credit])]

    def picture(self, truck: Truck, kind: str) -> bytes:
        from ..figures.truck_map import truck_map

        return truck_map(self.itinerary, self.geometry, truck.passages, truck.marks, kind)

    def _trip(self, truck: Truck, trip: Trip, clock: float) -> Iterator[Step]:
        """`clock` is when the truck is ready to set out."""
        drive: list[Passage] = []
        for passage in trip.passages:
            if not passage.collects:
                drive.append(passage)
                continue
            yield Step(
                str(trip.number),
                "Load" if passage.loads else "Clear",
                self.words.work(passage),
                passage.entry,
                self.words.route(drive),
                length_of([*drive, passage]),
                passage.start,
                passage.finish,
                loaded=passage.collects,
                mark=truck.marks[passage.road.id],
                note=self._note(trip, drive, clock, passage.start),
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
            note=self._note(trip, drive, clock, trip.arrival),
        )

    def _note(self, trip: Trip, drive: list[Passage], ready: float, start: float) -> str:
        """The waits and the debris on a drive, for a truck that is `ready` then, and works from `start`."""
        clock, notes = self.measures.clock, []
        leaves, arrives = (drive[0].start, drive[-1].finish) if drive else (ready, ready)
        if awaited := self._opened_last(trip, drive):
            road, opens = self.words.road(awaited.passage.road), awaited.passage.finish
            if clock(leaves) != clock(ready):
                notes.append(
                    f"Set out at {clock(leaves)}, when truck {awaited.trip.vehicle} has cleared {road}."
                )
            elif leaves - opens < trip.finish - trip.start:  # A delay of one trip would leave it blocked.
                notes.append(f"Needs {road}, which truck {awaited.trip.vehicle} clears by {clock(opens)}.")
        if clock(start) != clock(arrives):
            notes.append(f"Wait there until {clock(start)}, when its full loads are gone.")
        if blocked := [self.words.road(each.road) for each in drive if self.itinerary.crosses_debris(each)]:
            notes.append(f"Passes {', '.join(blocked)}, {_BLOCKED}.")
        return " ".join(notes)

    def _opened_last(self, trip: Trip, drive: list[Passage]) -> Clearing | None:
        """Of a drive's roads, the last that another truck clears before this one sets out."""
        clearings = (self.itinerary.clearings[each.road.id] for each in drive if each.road.is_blocked)
        by_others = (each for each in clearings if each.trip.vehicle != trip.vehicle)
        earlier = (each for each in by_others if each.passage.finish <= drive[0].start)
        return max(earlier, key=lambda each: each.passage.finish, default=None)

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
