"""OpenStreetMap's files: PBF through pyosmium, XML, and the JSON of Overpass.

pyosmium could read the XML too, but it rounds an editor's coordinates, and drops the remark by which Overpass
marks a download as incomplete.
"""

from collections.abc import Mapping
from typing import Any
from xml.etree.ElementTree import Element

from ..earth import Point
from ..errors import InputError, library_errors, shown, warn
from ..extras import require
from ..options import Layout
from .osm import Extract, may_be_street
from .ways import OSM_CREDIT, Way


def is_pbf(data: bytes) -> bool:
    return b"\n\tOSMHeader" in data[:16]


def is_overpass(data: Any) -> bool:
    return isinstance(data, dict) and "format" not in data and isinstance(data.get("elements"), list)


def from_pbf(data: bytes, layout: Layout, source: str) -> Extract:
    """The ways first, and then only their nodes: most of an extract is buildings."""
    osmium = require("osmium", "streets", "Reading OSM's PBF format")
    points: dict[str, Point] = {}
    ways, passed_over = [], 0
    with library_errors(source, "OSM's PBF format"):
        for way in osmium.FileProcessor(osmium.io.FileBuffer(data, "pbf"), osmium.osm.WAY):
            if may_be_street(tags := dict(way.tags), layout):
                ways.append(_way(way.id, tags, [node.ref for node in way.nodes], source))
                points |= {str(node.ref): (node.lon, node.lat) for node in way.nodes if node.location.valid()}
            else:
                passed_over += 1
        wanted = {int(node) for way in ways for node in way.nodes}
        nodes = osmium.FileProcessor(osmium.io.FileBuffer(data, "pbf"), osmium.osm.NODE)
        if min(wanted, default=0) >= 0:  # the filter cannot hold an editor's negative ids
            nodes = nodes.with_filter(osmium.filter.IdFilter(wanted))
        points |= {str(node.id): (node.lon, node.lat) for node in nodes if node.location.valid()}
    return Extract(points, ways, passed_over)


def from_xml(root: Element, source: str) -> Extract:
    for remark in root.findall("remark"):
        _check_remark(remark.text, source)
    for error in root.findall("error"):
        _check_remark(f"error: {error.text}", source)
    points = {node.get("id", ""): _point(node.attrib, source) for node in _current(root, "node")}
    ways = []
    for way in _current(root, "way"):
        nodes = [_located(nd.get("ref"), nd.attrib, points, source) for nd in way.findall("nd")]
        tags = {tag.get("k", ""): tag.get("v") for tag in way.findall("tag")}
        ways.append(_way(way.get("id"), tags, nodes, source))
    owner = root.get("copyright", "").strip()  # other maps use the format too
    return Extract(
        points, ways, credit=owner if owner and "openstreetmap" not in owner.lower() else OSM_CREDIT
    )


def from_overpass(data: Mapping[str, Any], source: str) -> Extract:
    _check_remark(data.get("remark"), source)
    points: dict[str, Point] = {}
    ways = {}
    with library_errors(source, "the JSON of Overpass"):
        for element in data["elements"]:
            if element["type"] == "node" and "lat" in element:
                points[str(element["id"])] = _point(element, source)
            elif element["type"] == "way" and (element.get("tags") or element["id"] not in ways):
                course = element.get("geometry") or [None] * len(element.get("nodes", ()))
                pairs = zip(element.get("nodes") or [None] * len(course), course, strict=True)
                nodes = [_located(node, spot or {}, points, source) for node, spot in pairs]
                ways[element["id"]] = _way(element["id"], dict(element.get("tags", {})), nodes, source)
    return Extract(points, list(ways.values()))


def _check_remark(remark: Any, source: str) -> None:
    text = " ".join(str(remark or "").split())[:300]
    if any(word in text.lower() for word in ("error", "timed out", "out of time", "out of memory")):
        raise InputError(f"{source}: the download is incomplete, so fetch it again. The server said: {text}")
    if text:
        warn(source, f"the server remarks: {text}")


def _current(root: Element, tag: str) -> list[Element]:
    """Editors keep what was deleted in the file, and mark it."""
    return [
        each
        for each in root.findall(tag)
        if each.get("action") != "delete" and each.get("visible") != "false"
    ]


def _located(node: Any, spot: Mapping[str, Any], points: dict[str, Point], source: str) -> str:
    """The name of a way's node. Overpass's "out geom" puts its place in the way, perhaps without an id."""
    if "lat" not in spot:
        return "" if node is None else str(node)
    point = _point({"id": node, **spot}, source)
    name = f"{point[0]} {point[1]}" if node is None else str(node)
    points[name] = point
    return name


def _point(node: Mapping[str, Any], source: str) -> Point:
    try:
        x, y = float(node.get("lon", "")), float(node.get("lat", ""))
        if abs(x) <= 180 and abs(y) <= 90:
            return x, y
    except ValueError:
        pass
    raise InputError(f"{source}: node {shown(node.get('id'))} has no valid lon and lat")


def _way(name: Any, tags: Mapping[str, Any], nodes: list[Any], source: str) -> Way:
    if name in (None, ""):
        raise InputError(f"{source}: a way has no id")
    return Way(f"way {shown(str(name))}", tags, [], list(map(str, nodes)), {"id": str(name)})
