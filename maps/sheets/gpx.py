"""The trucks' routes as GPX: a track for each truck, a segment for each trip, a waypoint for each stop."""

from xml.etree.ElementTree import Element, SubElement, indent, tostring

from ...instances.errors import InputError, warn
from .. import captions
from ..captions import printable
from ..layout import Points
from ..projection import Projection
from .drivers import Sheets, Step


def gpx(sheets: Sheets) -> bytes:
    instance, geometry = sheets.itinerary.instance, sheets.geometry
    if (projection := geometry.projection) is None:
        raise InputError(f"{instance.name}: GPX needs places on Earth, but it has no coordinates with a crs")
    if geometry.laid_out:
        warn(instance.name, geometry.caveat)
    root = Element("gpx", version="1.1", creator="Clearway", xmlns="http://www.topografix.com/GPX/1/1")
    _describe(SubElement(root, "metadata"), instance.name, instance.credit or "")
    for truck in sheets.trucks:
        for number, step in enumerate(sheets.steps(truck), 1):
            waypoint = SubElement(root, "wpt", _place(projection, geometry.nodes[step.node]))
            _describe(waypoint, f"{truck.name}, stop {number}: {step.action}", _details(sheets, step))
    for truck in sheets.trucks:
        track = SubElement(root, "trk")
        _describe(track, truck.name, sheets.summary(truck))
        for way in filter(None, truck.ways):
            segment = SubElement(track, "trkseg")
            for point in geometry.route(way):
                SubElement(segment, "trkpt", _place(projection, point))
    indent(root, " ")
    return bytes(tostring(root, "utf-8", xml_declaration=True))


def _place(projection: Projection, point: Points) -> dict[str, str]:
    longitude, latitude = projection.unflatten(point)
    return {"lat": f"{latitude:.7f}", "lon": f"{longitude:.7f}"}


def _describe(element: Element, name: str, description: str) -> None:
    for tag, text in ("name", name), ("desc", description):
        if text:
            SubElement(element, tag).text = printable(text, 1000)


def _details(sheets: Sheets, step: Step) -> str:
    tonnes = step.loaded or step.unloaded
    parts = [
        "" if step.start is None else sheets.measures.clock(step.start),
        step.place,
        captions.weight(sheets.itinerary.instance, tonnes) if tonnes else "",
        step.note,
    ]
    return " · ".join(filter(None, parts))
