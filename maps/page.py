"""The animated page: one HTML file that holds its own styles, scripts and data."""

from collections import Counter
from importlib.resources import files
from typing import Any

import jinja2

from ..instances.errors import counted
from . import captions
from .geometry import MapGeometry
from .itinerary import Itinerary, Passage, Shuttle, Trip
from .layout import Points

_STYLES = ("page.css", "map.css", "panel.css", "timeline.css")
# The scripts are joined into one, so each may use the names of those before it.
_SCRIPTS = ("plan.js", "viewport.js", "roads.js", "markers.js", "timeline.js", "trips.js", "main.js")
# The longer side of the first view, in the page's own coordinates.
_EXTENT = 10_000
_PARTS = {"full_loads": "Full loads", "clearing": "Clearing", "sites": "Sites", "vehicles": "Vehicles"}


def page(itinerary: Itinerary) -> str:
    chart = MapGeometry.of(itinerary.instance)
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    environment.filters["amount"] = captions.amount
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    return environment.from_string(_asset("page.html")).render(
        instance=itinerary.instance,
        setting=captions.setting(itinerary),
        headline=captions.headline(itinerary),
        breakdown=_breakdown(itinerary),
        off_the_clock=captions.off_the_clock(itinerary),
        caveat=chart.caveat,
        data=_Data(itinerary, chart).everything(),
        style="\n".join(map(_asset, _STYLES)),
        script="\n".join(map(_asset, _SCRIPTS)),
    )


def _asset(name: str) -> str:
    return (files(__package__) / "assets" / name).read_text(encoding="utf-8")


def _breakdown(itinerary: Itinerary) -> dict[str, float]:
    labels = {"routes": "Routes" if itinerary.instance.objective == "cost" else "Last vehicle home", **_PARTS}
    return {labels[part]: value for part, value in itinerary.verdict.breakdown.items() if value}


class _Data:
    """What the scripts read. Roads are referred to by their position, and y runs downward."""

    def __init__(self, itinerary: Itinerary, chart: MapGeometry) -> None:
        self.itinerary, self.chart = itinerary, chart
        self.corner, self.size = chart.frame(itinerary)
        self.unit = float(self.size.max() or 1.0) / _EXTENT
        self.index = {road: at for at, road in enumerate(itinerary.roads)}

    def everything(self) -> dict[str, Any]:
        itinerary, nodes, marks = self.itinerary, self.chart.nodes, captions.node_marks(self.itinerary)
        return {
            "size": (self.size / self.unit).tolist(),
            "networkSide": self.chart.box[1].max() / self.unit,
            "metres": self.unit if self.chart.projection else None,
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
                "course": self.place(self.chart.courses[road.id]),
            }
            for road in self.itinerary.instance.roads
        ]

    def sites(self) -> list[dict[str, Any]]:
        shuttled: Counter[str] = Counter()
        for shuttle in self.itinerary.shuttles:
            shuttled[shuttle.site] += shuttle.count
        return [
            {
                "node": site.node,
                "depot": site.node == self.itinerary.plan.depot,
                "point": self.place(self.chart.nodes[site.node]),
                "tonnes": self.itinerary.verdict.received[site.node],
                "capacity": site.capacity,
                "fullLoads": shuttled[site.node],
            }
            for site in self.itinerary.sites
            if site.node in self.itinerary.verdict.received
        ]

    def trip(self, trip: Trip) -> dict[str, Any]:
        return {"vehicle": trip.vehicle, "name": captions.trip_name(trip), "goal": trip.goal} | self.haul(
            trip
        )

    def shuttle(self, shuttle: Shuttle) -> dict[str, Any]:
        where = {"road": self.index[shuttle.road.id], "goal": shuttle.site}
        return {"name": counted(shuttle.count, "full load"), **where} | self.haul(shuttle)

    def haul(self, haul: Trip | Shuttle) -> dict[str, Any]:
        passages = [self.passage(passage) for passage in haul.passages]
        return {"tonnes": haul.tonnes, "distance": haul.distance, "passages": passages}

    def passage(self, passage: Passage) -> list[float]:
        road = self.index[passage.road.id]
        return [road, int(passage.forward), passage.start, passage.finish, passage.collects]
