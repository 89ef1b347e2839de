"""OpenStreetMap XML.

OSMnx's own loader is not used here: it refuses an extract whose ways run off its edge, takes the outlines of
buildings for streets, and drops tags that it does not know, such as debris.
"""

from dataclasses import replace
from itertools import groupby
from xml.etree.ElementTree import Element

from ..errors import InputError, counted, shown, warn
from ..options import Layout
from ..places import Point
from ..problem import Draft
from .coordinates import metres
from .junctions import cut_into_roads
from .ways import OSM_CREDIT, Way, drivable, read_fields, share_out


def read_osm(root: Element, layout: Layout, source: str) -> Draft:
    points = {node.get("id", ""): _point(node, source) for node in _current(root, "node")}
    every = [_way(element, points, source) for element in _current(root, "way")]
    read_fields(every, (), layout, source)
    streets = [way for way in every if "highway" in way.attributes or way.fields.get("debris")]
    if others := len(every) - len(streets):
        warn(source, f"left out {counted(others, 'way')} with no highway tag, such as buildings")
    streets = drivable(streets, layout, source)
    if clipped := sum(not points.keys() >= set(way.nodes) for way in streets):
        warn(source, f"{counted(clipped, 'way')} cut short or left out, for nodes that are not in the file")
    stretches = [stretch for way in streets for stretch in _stretches(way, points, source)]
    return cut_into_roads(stretches, every, source) | {"credit": OSM_CREDIT}


def _current(root: Element, tag: str) -> list[Element]:
    """Editors keep what was deleted in the file, and mark it."""
    return [
        each
        for each in root.findall(tag)
        if each.get("action") != "delete" and each.get("visible") != "false"
    ]


def _point(element: Element, source: str) -> Point:
    try:
        x, y = float(element.get("lon", "")), float(element.get("lat", ""))
        if abs(x) <= 180 and abs(y) <= 90:
            return x, y
    except ValueError:
        pass
    raise InputError(
        f"{source}: node {shown(element.get('id', element.get('ref')))} has no valid lon and lat"
    )


def _way(element: Element, points: dict[str, Point], source: str) -> Way:
    name = element.get("id")
    if not name:
        raise InputError(f"{source}: a way has no id")
    # Overpass's "out geom" puts the coordinates inside the way.
    points.update({nd.get("ref", ""): _point(nd, source) for nd in element.findall("nd[@lat][@ref]")})
    tags = {tag.get("k", ""): tag.get("v") for tag in element.findall("tag")}
    return Way(
        f"way {shown(name)}", tags, [], [nd.get("ref", "") for nd in element.findall("nd")], {"id": name}
    )


def _stretches(way: Way, points: dict[str, Point], source: str) -> list[Way]:
    """The parts of a way whose nodes are in the file."""
    runs = [
        nodes
        for known, run in groupby(way.nodes, points.__contains__)
        if len(nodes := list(run)) > 1 and known
    ]
    if not runs and way.fields.get("debris"):
        raise InputError(f"{source}: {way.place} has debris, but its nodes are not in the file")
    courses = [[points[node] for node in nodes] for nodes in runs]
    shares = share_out(way.fields, list(map(metres, courses)))
    return [
        replace(way, course=course, nodes=nodes, fields=fields)
        for course, nodes, fields in zip(courses, runs, shares, strict=True)
    ]
