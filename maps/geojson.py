"""A plan as GeoJSON: a feature for each road, trip, row of full loads and site, told apart by `kind`."""

import json
from collections.abc import Iterator
from typing import Any

from ..instances.errors import warn
from .geometry import MapGeometry
from .itinerary import Itinerary
from .layout import Points

Shape = tuple[Points, dict[str, Any]]

_DECIMALS = 7  # of a degree: about a centimetre


def geojson(itinerary: Itinerary) -> str:
    """The plan in WGS84, or in the instance's plain coordinates if it does not say where on Earth it is."""
    instance, geometry = itinerary.instance, MapGeometry.of(itinerary.instance)
    if geometry.projection is None:
        warn(instance.name, "without coordinates and a crs, the GeoJSON is a drawing with no place on Earth")
    elif geometry.laid_out:
        warn(instance.name, geometry.caveat)
    shapes = [
        *_roads(itinerary, geometry),
        *_trips(itinerary, geometry),
        *_shuttles(itinerary, geometry),
        *_sites(itinerary, geometry),
    ]
    collection = {
        "type": "FeatureCollection",
        "name": instance.name,
        "description": instance.description or "",
        "attribution": instance.credit or "",
        "features": [_feature(geometry, *shape) for shape in shapes],
    }
    return json.dumps(collection, ensure_ascii=False, allow_nan=False) + "\n"


def _feature(geometry: MapGeometry, points: Points, properties: dict[str, Any]) -> dict[str, Any]:
    if geometry.projection is not None:
        points = geometry.projection.unflatten(points).round(_DECIMALS)
    shape = {"type": "Point" if points.ndim == 1 else "LineString", "coordinates": points.tolist()}
    return {"type": "Feature", "geometry": shape, "properties": properties}


def _roads(itinerary: Itinerary, geometry: MapGeometry) -> Iterator[Shape]:
    for road in itinerary.instance.roads:
        properties = {
            "kind": "road",
            "road": road.id,
            "name": road.name,
            "from": road.source,
            "to": road.target,
            "distance": road.length,
            "tonnes": road.debris,
            "blocked": road.is_blocked,
            "one_way": road.one_way,
            "closed": road.closed,
        }
        if road.id in itinerary.clearings:
            order, trip, passage = itinerary.clearings[road.id]
            properties |= {"order": order, "vehicle": trip.vehicle, "trip": trip.number}
            properties |= {"start": passage.start, "finish": passage.finish}
        yield geometry.courses[road.id], properties


def _trips(itinerary: Itinerary, geometry: MapGeometry) -> Iterator[Shape]:
    for trip in itinerary.trips:
        properties = {
            "kind": "home" if trip.number is None else "trip",
            "vehicle": trip.vehicle,
            "trip": trip.number,
            "from": trip.passages[0].entry,
            "to": trip.goal,
            "distance": trip.distance,
            "tonnes": trip.tonnes,
            "full_load": next((each.road.id for each in trip.passages if each.loads), None),
            "start": trip.start,
            "finish": trip.finish,
        }
        yield geometry.route(trip.passages), properties


def _shuttles(itinerary: Itinerary, geometry: MapGeometry) -> Iterator[Shape]:
    for shuttle in itinerary.shuttles:
        properties = {
            "kind": "full_loads",
            "road": shuttle.road.id,
            "to": shuttle.site,
            "count": shuttle.count,
            "distance": shuttle.distance,
            "tonnes": shuttle.tonnes,
        }
        # A road that ends at its site has no way to drive, so the road itself stands for it.
        yield (
            geometry.route(shuttle.passages) if shuttle.passages else geometry.courses[shuttle.road.id],
            properties,
        )


def _sites(itinerary: Itinerary, geometry: MapGeometry) -> Iterator[Shape]:
    received = itinerary.verdict.received
    for site in itinerary.sites:
        properties = {
            "kind": "site",
            "site": site.node,
            "name": site.name,
            "depot": site.node in itinerary.depots,
            "open": site.node in received,
            "tonnes": received.get(site.node, 0.0),
            "capacity": site.capacity,
        }
        yield geometry.nodes[site.node], properties
