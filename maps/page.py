"""The animated page: one HTML file that holds its own styles, scripts and data."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

from ..instances.errors import counted
from ..plans.views import named_parts
from . import captions
from .geometry import MapGeometry
from .itinerary import Itinerary, Passage, Shuttle, Trip
from .layout import Points
from .templates import asset, render

_STYLES = ("page.css", "map.css", "panel.css", "timeline.css")
# The scripts are joined into one, so each may use the names of those before it.
_SCRIPTS = ("plan", "viewport", "labels", "roads", "markers", "timeline", "trips", "search", "main")
# The longer side of the first view, in the page's own coordinates.
_EXTENT = 10_000


def page(itinerary: Itinerary) -> str:
    geometry = MapGeometry.of(itinerary.instance)
    parts = named_parts(itinerary.instance.objective, itinerary.verdict.breakdown)
    return render(
        "page.html",
        instance=itinerary.instance,
        setting=captions.setting(itinerary),
        headline=captions.headline(itinerary),
        breakdown=parts if len(parts) > 1 else {},
        off_the_clock=captions.off_the_clock(itinerary),
        out_of_reach=captions.out_of_reach(itinerary),
        caveat=geometry.caveat,
        data=_Data(itinerary, geometry).everything(),
        style="\n".join(map(asset, _STYLES)),
        script="\n".join(asset(f"{name}.js") for name in _SCRIPTS),
    )


class _Data:
    """What the scripts read. Roads are referred to by their position, and y runs downward."""

    def __init__(self, itinerary: Itinerary, geometry: MapGeometry) -> None:
        self.itinerary, self.geometry = itinerary, geometry
        self.corner, self.size = geometry.frame(itinerary, surround=0)
        self.unit = float(self.size.max() or 1.0) / _EXTENT
        self.index = {road: at for at, road in enumerate(itinerary.roads)}

    def everything(self) -> dict[str, Any]:
        itinerary, nodes, marks = self.itinerary, self.geometry.nodes, captions.node_marks(self.itinerary)
        units = itinerary.instance.units
        return {
            "units": units and {"metres": units.metres, "time": units.time},
            "size": (self.size / self.unit).tolist(),
            "networkSide": self.geometry.box[1].max() / self.unit,
            "metres": self.unit if self.geometry.projection else None,
            "planned": itinerary.planned,
            "tonne": captions.tonne(itinerary.instance),
            "finish": itinerary.finish,
            "capacity": itinerary.instance.fleet.capacity,
            "named": [{"node": node, "point": self.place(nodes[node])} for node in marks.named],
            "unused": [self.place(nodes[node]) for node in marks.unused],
            "roads": self.roads(),
            "sites": self.sites(),
            "vehicles": [
                {"number": number, "colour": captions.colour(at)}
                for at, number in enumerate(itinerary.vehicles)
            ],
            "trips": [self.trip(trip) for trip in itinerary.trips],
            "shuttles": [self.shuttle(shuttle) for shuttle in itinerary.shuttles],
        }

    def place(self, points: Points) -> Any:
        return (((points - self.corner) * (1, -1) + (0, self.size[1])) / self.unit).round(2).tolist()

    def roads(self) -> list[dict[str, Any]]:
        return [
            {
                "id": road.id,
                "name": road.name,
                "ends": [road.source, road.target],
                "length": road.length,
                "debris": road.debris,
                "blocked": road.is_blocked,
                "oneWay": road.one_way,
                "closed": road.closed,
                "course": self.place(self.geometry.courses[road.id]),
            }
            for road in self.itinerary.instance.roads
        ]

    def sites(self) -> list[dict[str, Any]]:
        shuttled = Counter(
            trip.goal for trip in self.itinerary.trips if any(each.loads for each in trip.passages)
        )
        for shuttle in self.itinerary.shuttles:
            shuttled[shuttle.site] += shuttle.count
        return [
            {
                "node": site.node,
                "name": site.name,
                "depot": site.node in self.itinerary.depots,
                "point": self.place(self.geometry.nodes[site.node]),
                "tonnes": self.itinerary.verdict.received.get(site.node),
                "capacity": site.capacity,
                "fullLoads": shuttled[site.node],
            }
            for site in self.itinerary.shown_sites
        ]

    def trip(self, trip: Trip) -> dict[str, Any]:
        own = {"vehicle": trip.vehicle, "name": captions.trip_name(trip), "finish": trip.finish}
        return own | self.haul(trip, trip.goal, trip.passages)

    def shuttle(self, shuttle: Shuttle) -> dict[str, Any]:
        own = {"name": counted(shuttle.count, "full load"), "road": self.index[shuttle.road.id]}
        outward = () if shuttle.retraces else shuttle.outward
        return own | self.haul(shuttle, shuttle.site, outward + shuttle.passages)

    def haul(self, haul: Trip | Shuttle, goal: str, passages: Iterable[Passage]) -> dict[str, Any]:
        rows = [
            [
                self.index[each.road.id],
                int(each.forward),
                each.start,
                each.finish,
                each.collects,
                int(each.loads),
            ]
            for each in passages
        ]
        name = self.itinerary.site_names[goal]
        return {"goal": name, "tonnes": haul.tonnes, "distance": haul.distance, "passages": rows}
