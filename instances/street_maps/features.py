"""The features of a layer of lines, from whatever file, as roads."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from ..drafts import INDEX, Draft
from ..earth import Point
from ..errors import InputError, counted, inform, listed, warn
from ..options import Layout
from .attributes import are_positions, flattened, read_directions, read_fields
from .coordinates import metres, to_degrees
from .junctions import cut_into_roads, name_nodes
from .kinds import for_trucks
from .stated_ends import adopt_stated_ends
from .ways import Way, share_out


class Feature(NamedTuple):
    """`id` is empty if the file gives none. `geometry` is as in GeoJSON.

    `implied` are the attributes that GIS programs show for the feature, but that its file does not hold.
    """

    place: str
    id: str
    attributes: Mapping[str, Any]
    geometry: Any
    implied: Mapping[str, Any]


class Layer(NamedTuple):
    """`delimiter` is that of the table that the features came from, which hints at its decimal mark."""

    features: list[Feature]
    crs: Any
    delimiter: str = ""


def read_layer(layer: Layer, layout: Layout, source: str) -> Draft:
    read = [_way(feature, number, source) for number, feature in enumerate(layer.features, 1)]
    found = read_fields([way for way, _ in read], ("id",), layout, source, layer.delimiter)
    for (way, _), feature in zip(read, layer.features, strict=True):
        way.attributes = {**feature.implied, **way.attributes}
    if shapeless := [way for way, courses in read if not courses]:
        if heaps := [way.fields["id"] for way in shapeless if way.fields.get("debris")]:
            raise InputError(
                f"{source}: features with debris must be lines, and these are not: {listed(heaps)}. "
                "Points can be given as a survey, with --debris"
            )
        inform(
            source, f"left out {counted(len(shapeless), 'feature')} with no line, such as points and areas"
        )
    crs = layout.get("crs") or layer.crs
    degrees = iter(to_degrees([course for _, courses in read for course in courses], crs, source))
    every = [part for way, courses in read for part in _split(way, [next(degrees) for _ in courses])]
    ways = for_trucks(every, layout, source)
    read_directions(ways, layout, source)
    if not (has_ends := adopt_stated_ends(ways, layout, source)):
        name_nodes(ways, source)
    draft = cut_into_roads(ways, every, layout, source)
    if not has_ends:
        _report_numbering(draft, layout, source)
    draft[INDEX].numbered = "id" not in found and are_positions([way.fields["id"] for way, _ in read])
    return draft


def _report_numbering(draft: Draft, layout: Layout, source: str) -> None:
    """A user who gives a node's number may mean that of some attribute, so say where the node is."""
    given = layout.get("depot")
    depots = set(map(str, given if isinstance(given, list) else [given]))
    for node in draft["nodes"]:
        if node["id"] in depots:
            warn(
                source,
                f"the junctions are numbered in the file's order, so the depot {node['id']!r} is at "
                f"{node['x']}, {node['y']}; name them with --column from=NAME --column to=NAME",
            )


def courses_of(geometry: Any) -> list[list[Point]]:
    """The lines in a GeoJSON geometry."""
    courses = ([(float(x), float(y)) for x, y, *_ in line] for line in _lines(geometry))
    return [course for course in courses if len(course) > 1]


def _way(feature: Feature, number: int, source: str) -> tuple[Way, list[list[Point]]]:
    try:
        courses = courses_of(feature.geometry)
    except (KeyError, OverflowError, TypeError, ValueError) as error:
        raise InputError(
            f"{source}: {feature.place} is not a GeoJSON feature with valid coordinates"
        ) from error
    return Way(
        feature.place, flattened(feature.attributes), [], fields={"id": feature.id or str(number)}
    ), courses


def _lines(geometry: Any) -> list[Any]:
    match geometry and geometry["type"]:
        case "LineString":
            return [geometry["coordinates"]]
        case "MultiLineString":
            return list(geometry["coordinates"])
        case "GeometryCollection":
            return [line for part in geometry["geometries"] for line in _lines(part)]
    return []


def _split(way: Way, courses: list[list[Point]]) -> list[Way]:
    shares = share_out(way.fields, list(map(metres, courses)))
    return [
        replace(way, course=course, fields=fields) for course, fields in zip(courses, shares, strict=True)
    ]
