"""What all street maps share: their lines, and making roads of them."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from .. import limits
from ..drafts import INDEX, Draft, RoadIndex
from ..earth import Point
from ..errors import InputError, located
from ..options import Layout
from ..tables.cells import AMOUNTS, as_text
from ..tables.directions import Direction, apply_directions

OSM_CREDIT = "© OpenStreetMap contributors, ODbL"
OSM_IDS = ("osmid", "osm_id", "@id")


@dataclass
class Way:
    """A line of a map. `nodes` names its two ends, or else each point of its course.

    `merged` has the attributes of the other arcs along the same street.
    """

    place: str
    attributes: Mapping[str, Any]
    course: list[Point]
    nodes: list[str] = field(default_factory=list)
    fields: dict[str, Any] = field(default_factory=dict)
    aliases: list[str] = field(default_factory=list)
    direction: Direction | None = None
    merged: list[Mapping[str, Any]] = field(default_factory=list)


def values(attribute: Any) -> list[str]:
    """OSMnx gives a road that it joined from several ways a list of their values."""
    return [
        text
        for each in (attribute if isinstance(attribute, list) else [attribute])
        if (text := as_text(each))
    ]


def orient(way: Way, points: Mapping[str, Point]) -> None:
    """Turn a way's course to run from its first node, as far as the nodes' places are known."""
    known = [(points[way.nodes[end]], end) for end in (0, -1) if way.course and way.nodes[end] in points]
    along = sum(math.dist(point, way.course[end]) for point, end in known)
    against = sum(math.dist(point, way.course[~end]) for point, end in known)
    if against < along:
        way.course.reverse()


def share_out(fields: Mapping[str, Any], lengths: list[float]) -> list[dict[str, Any]]:
    """The fields of each part of a street, with its amounts divided by length."""
    total = sum(lengths)
    amounts = [name for name in AMOUNTS if name in fields]
    shares = [length / total if total else 1 / len(lengths) for length in lengths]
    return [{**fields, **{name: fields[name] * share for name in amounts}} for share in shares]


def as_draft(
    roads: list[Way], every: list[Way], points: Mapping[str, Point], layout: Layout, source: str
) -> Draft:
    """A draft from ways that each join two junctions. `every` also has the ways that were left out."""
    if not roads:
        raise InputError(f"{source}: the map has no streets")
    with located(source):
        limits.refuse_above(limits.ROADS, len(roads), "roads")
    index = RoadIndex(aliases={name: [] for way in every for name in _names(way)})
    records = []
    for road, name in zip(roads, _unique_ids(roads), strict=True):
        records.append(road.fields | {"id": name, "from": road.nodes[0], "to": road.nodes[-1]})
        if len(road.course) > 2 or (road.course and road.course != [points.get(node) for node in road.nodes]):
            records[-1]["geometry"] = road.course
        for alias in _names(road):
            index.aliases.setdefault(alias, []).append(name)
        index.attributes += [(name, attributes) for attributes in (road.attributes, *road.merged)]
    apply_directions(records, [road.direction for road in roads], layout, source)
    nodes = [{"id": node, "x": x, "y": y} for node, (x, y) in points.items()]
    from_osm = any(name in way.attributes for way in every for name in ("highway", *OSM_IDS))
    return {"roads": records, "nodes": nodes, INDEX: index} | ({"credit": OSM_CREDIT} if from_osm else {})


def _names(way: Way) -> list[str]:
    return list(dict.fromkeys([way.fields["id"], *way.aliases]))


def _unique_ids(roads: list[Way]) -> list[str]:
    """Roads that share an id, as the parts of one street do, are numbered: 17-1, 17-2."""
    taken = Counter(road.fields["id"] for road in roads)
    latest = Counter[str]()
    ids = []
    for road in roads:
        name = stem = road.fields["id"]
        while taken[stem] > 1 and name in taken:
            latest[stem] += 1
            name = f"{stem}-{latest[stem]}"
        ids.append(name)
    return ids
