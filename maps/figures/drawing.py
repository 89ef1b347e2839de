"""The map inside a figure: roads, routes, nodes and sites, with as much detail as stays legible."""

from collections import Counter

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import Colormap, ListedColormap
from matplotlib.lines import Line2D
from matplotlib.typing import ColorType

from ...instances.problem import Road
from .. import captions
from ..captions import printable
from ..geometry import MapGeometry
from ..itinerary import Itinerary, Passage, Trip
from ..polylines import point_along, shifted
from .basemap import BLOCKED, DASHES, INK, MUTED, VERGE, Basemap

# Up to this many cleared roads are numbered in their order.
_NUMBERED_ROADS = 40
# A longer id would hide the map.
_SHORT_ID = 8
_MOST_LABELS = 120


class Drawing(Basemap):
    """Roads are coloured by trip or, where trips are too many, by vehicle. Failing that, `clock` colours them
    by the time at which they are cleared. Without a plan, they show their debris.
    """

    def __init__(
        self, axes: Axes, itinerary: Itinerary, geometry: MapGeometry, unit: float, with_table: bool
    ) -> None:
        debris = [road.id for road in itinerary.instance.roads if road.debris or road.closed]
        super().__init__(axes, itinerary, geometry, unit, debris)
        # The roads whose label is a number, because their id is too long. A table explains the numbers.
        self.numbered: list[Road] | None = [] if with_table else None
        self.loaded = [trip for trip in itinerary.trips if trip.number is not None]
        self.by_trip = len(self.loaded) <= len(captions.COLOURS)
        self.clock: Colormap | None = None
        if not self.by_trip and not 1 < len(itinerary.vehicles) <= len(captions.COLOURS):
            self.clock = ListedColormap(colormaps["plasma"](np.linspace(0, 0.85, 128)))

    def draw(self) -> None:
        if self.by_trip:
            self.name_trips()
        self.network([road for road in self.itinerary.instance.roads if not road.debris])
        self.nodes()
        self.sites(self.itinerary.shown_sites)
        if self.itinerary.planned:
            self.plan()
        else:
            self.debris()
            self.street_names()
        self.unused_sites()
        self.scale_bar()

    def plan(self) -> None:
        clearings = self.itinerary.clearings.values()
        courses = [self.geometry.course(each.passage) for each in clearings]
        self.lines(courses, [self.colour(each.trip, each.passage) for each in clearings], self.width)
        if len(clearings) <= _NUMBERED_ROADS and captions.is_small(self.itinerary.instance):
            self.order()
            if self.by_trip:
                self.drives()
        self.loads()

    def debris(self) -> None:
        """The roads with debris, and as many labels as there is room for, the most debris first."""
        instance, courses = self.itinerary.instance, self.geometry.courses
        roads = sorted(instance.roads, key=lambda road: (-road.debris, not road.closed))
        for blocked, colour, label in (True, BLOCKED, "Blocked"), (False, VERGE, "Debris on the verge"):
            chosen = [road for road in roads if road.debris and road.is_blocked == blocked]
            self.lines([courses[road.id] for road in chosen], colour, self.width, label)
            self.one_way_arrows(chosen, colour, self.width + 1.5)
        short = all(len(road.id) <= _SHORT_ID for road in roads if road.debris or road.closed)
        for road in roads[:_MOST_LABELS]:
            course, name = courses[road.id], printable(road.id, _SHORT_ID)
            state, ink = captions.state(instance, road), BLOCKED if road.debris else INK
            if not state:
                if captions.is_small(instance) and name == road.id:
                    self.tag(course, name, MUTED)
            elif short or self.numbered is None:
                self.tag(course, f"{name}: {state}" if short else state, ink)
            elif self.tag(course, f"[{len(self.numbered) + 1}]", ink):
                self.numbered.append(road)

    def loads(self) -> None:
        """A ring at each end of a road where driven full loads are taken."""
        ends = {each.entry for trip in self.loaded for each in trip.passages if each.loads}
        self.points(sorted(ends), "Full loads taken", marker="o", markersize=2 * self.width + 1, color=MUTED)

    def colour(self, trip: Trip, passage: Passage) -> ColorType:
        if self.clock is not None:
            return self.clock(passage.finish / (self.itinerary.finish or 1.0))
        if not self.by_trip:
            return captions.colour(self.itinerary.vehicles.index(trip.vehicle))
        return MUTED if trip.number is None else captions.colour(self.loaded.index(trip))

    def name_trips(self) -> None:
        for at, trip in enumerate(self.loaded):
            name = "Trip" if len(self.itinerary.vehicles) == 1 else f"Vehicle {trip.vehicle}, trip"
            label = f"{name} {trip.number}: {captions.weight(self.itinerary.instance, trip.tonnes)}"
            self.key.append(Line2D([], [], color=captions.colour(at), linewidth=3, label=label))

    def order(self) -> None:
        for order, trip, passage in self.itinerary.clearings.values():
            course, colour = self.geometry.course(passage), self.colour(trip, passage)
            self.arrows([course], colour, 4.5)
            self.badge(point_along(course, 0.45), str(order), "white", colour, colour)
        if self.itinerary.clearings:
            self.key.append(
                Line2D(
                    [], [], linestyle="none", label="Order of clearing", marker="o", markersize=8, color=MUTED
                )
            )

    def drives(self) -> None:
        """Each drive that clears nothing, dashed, in a lane of its own beside the road."""
        lanes: Counter[tuple[str, bool]] = Counter()
        drives = [
            (trip, each) for trip in self.itinerary.trips for each in trip.passages if not each.collects
        ]
        for trip, passage in drives:
            lanes[passage.road.id, passage.forward] += 1
            offset = (4 + 2.5 * lanes[passage.road.id, passage.forward]) * self.unit
            course, colour = shifted(self.geometry.course(passage), offset), self.colour(trip, passage)
            self.axes.plot(*course.T, color=colour, linewidth=0.9, linestyle=DASHES)
            self.arrows([course], colour, 2.4)
        if drives:
            self.key.append(
                Line2D([], [], color=MUTED, linewidth=0.9, linestyle=DASHES, label="Driving only")
            )
