"""OpenStreetMap's nodes and ways, as roads.

OSMnx's own loader is not used here: it refuses an extract whose ways run off its edge, takes the outlines of
buildings for streets, and drops tags that it does not know, such as debris.
"""

from collections.abc import Mapping
from dataclasses import replace
from itertools import groupby
from typing import Any, NamedTuple

from ..drafts import Draft
from ..earth import Point
from ..errors import InputError, counted, inform, warn
from ..options import Layout
from ..tables.columns import ROADS, plain
from .attributes import read_directions, read_fields
from .coordinates import metres
from .junctions import cut_into_roads
from .kinds import for_trucks
from .ways import OSM_CREDIT, Way, share_out


class Extract(NamedTuple):
    """`passed_over` counts the ways that a reader left out, for being plainly no streets."""

    points: dict[str, Point]
    ways: list[Way]
    passed_over: int = 0
    credit: str = OSM_CREDIT


def read_osm(extract: Extract, layout: Layout, source: str) -> Draft:
    points, every, passed_over, credit = extract
    streets = [way for way in every if may_be_street(way.attributes, layout)]
    read_fields(streets, (), layout, source)
    streets = [way for way in streets if "highway" in way.attributes or way.fields.get("debris")]
    if others := len(every) - len(streets) + passed_over:
        inform(source, f"left out {counted(others, 'way')} with no highway tag, such as buildings")
    streets = for_trucks(streets, layout, source)
    read_directions(streets, layout, source)
    if clipped := sum(not way.nodes or not points.keys() >= set(way.nodes) for way in streets):
        warn(source, f"{counted(clipped, 'way')} cut short or left out, for nodes that are not in the file")
    stretches = [stretch for way in streets for stretch in _stretches(way, points, source)]
    return cut_into_roads(stretches, every, layout, source) | {"credit": credit}


def may_be_street(tags: Mapping[str, Any], layout: Layout) -> bool:
    """A way with no highway tag counts only for an amount of debris. Its `waste` tag marks a bin or a tip."""
    if "highway" in tags:
        return True
    heading = plain(ROADS.choices(layout).get("debris") or "debris")
    return any(plain(key) == heading and any(map(str.isdigit, str(value))) for key, value in tags.items())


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
