"""Tables of roads in all their forms: a row for each road, for each arc, or for each line of a map."""

import re
from collections import Counter
from typing import Any

from ..drafts import INDEX, Draft, RoadIndex, Roads
from ..earth import LONGITUDE_LATITUDE, Point
from ..errors import InputError, counted, shown, warn
from ..extras import require
from ..options import Layout
from ..places import names_a_point
from ..tables.cells import as_text
from ..tables.columns import ROADS, Vocabulary, plain
from ..tables.directions import Direction, apply_directions, keeps_one_way
from ..tables.road_table import ROAD_COLUMNS, RoadRows, read_rows
from ..tables.sheets import Sheet
from ..tables.table import Header, Table, find_header
from .coordinates import to_degrees
from .features import Feature, Layer, courses_of, read_layer
from .kinds import for_trucks, tally, unfit_kinds
from .opposite_arcs import merge_opposite_arcs
from .ways import Way, orient

# With these columns a table lists a two-way street once for each direction, as OSMnx and GMNS do.
_MARKS_OF_ARCS = ({"directed"}, {"dirflag"}, {"oneway", "reversed"}, {"osmid", "key"})
# With `u` and `v`, any one of these shows a table from OSMnx, whose graph may also have been undirected.
_MARKS_OF_OSMNX = {"key", "osmid", "oneway", "reversed"}
_LINES = Vocabulary({"geometry": ROADS.names["geometry"]})


def read_table(sheets: list[Sheet], layout: Layout, source: str, merge: bool = True) -> Draft:
    """The roads of a table. Without `merge`, every row is a road of its own."""
    header = find_header(sheets, ROADS, ROADS.choices(layout), [ROAD_COLUMNS, ("geometry",)], source)
    if "geometry" in header.fields and not header.fields.issuperset(ROAD_COLUMNS):
        return read_layer(_as_layer(header, layout, source), layout, source)
    rows = read_rows(header, layout, _wants_lines(layout), source)
    ways = [
        Way(place, cells, [], [road["from"], road["to"]], road, direction=direction)
        for road, (place, cells), direction in zip(rows.roads, rows.attributes, rows.directions, strict=True)
    ]
    every, ways = ways, _without_footways(ways, layout, source) if merge else ways
    coordinates = _take_lines(ways, layout, source) if "geometry" in rows.table.columns else {}
    if merge and _lists_arcs(rows, layout, source):
        for way in ways:
            way.direction = way.direction or Direction.FORWARD
        ways = merge_opposite_arcs(ways, True, source)
    elif merge and layout.get("one_way") and not rows.direction_headings:
        warn(source, "no column says which roads are one-way; name one with --column one_way=NAME")
    roads = [way.fields | ({"geometry": way.course} if len(way.course) > 2 else {}) for way in ways]
    apply_directions(roads, [way.direction for way in ways], layout, source)
    if pairs := _reverse_pairs(roads):
        cure = "remove one of each" if rows.direction_headings else "give --one-way"
        warn(
            source,
            f"in {counted(pairs, 'pair')} of rows, one is the other in reverse. Each pair is read as two "
            f"parallel roads; if the rows are arcs, {cure}",
        )
    index = RoadIndex(
        "id" not in rows.table.columns,
        {way.fields["id"]: [] for way in every}
        | {alias: [way.fields["id"]] for way in ways for alias in (way.fields["id"], *way.aliases)},
        [(way.fields["id"], cells) for way in ways for cells in (way.attributes, *way.merged)],
    )
    return {"roads": roads, INDEX: index, **coordinates}


def _without_footways(ways: list[Way], layout: Layout, source: str) -> list[Way]:
    """Each row of a table is a road, unless the plan is for real trucks."""
    if layout.get("drivable") or layout.get("all_ways"):
        return for_trucks(ways, layout, source)
    if unfit := Counter(filter(None, unfit_kinds(ways))):
        warn(source, f"read as roads: {tally(unfit)}; --drivable leaves them out")
    return ways


def _wants_lines(layout: Layout) -> bool:
    """A table with ends and lengths is whole without its lines, so they are read only when asked for."""
    asked = layout.get("drivable") or layout.get("crs") or ROADS.choices(layout).get("geometry")
    return bool(asked) or names_a_point(layout.get("depot"))


def _lists_arcs(rows: RoadRows, layout: Layout, source: str) -> bool:
    headings = {plain(heading) for heading in rows.table.headings}
    if any(map(headings.issuperset, _MARKS_OF_ARCS)):
        return True
    if not _reverse_pairs(rows.roads):
        return False
    if headings >= {"u", "v"} and headings & _MARKS_OF_OSMNX:
        return True
    if not keeps_one_way(layout):
        return False
    if not rows.direction_headings:
        warn(source, "no column says which roads are one-way, so each row is read as an arc")
        return True
    two_way = [road for road, way in zip(rows.roads, rows.directions, strict=True) if way is Direction.BOTH]
    return 0 < 2 * _reverse_pairs(two_way) == sum(road["from"] != road["to"] for road in two_way)


def _reverse_pairs(roads: Roads) -> int:
    arcs = Counter((road["from"], road["to"], road["length"]) for road in roads if not road.get("one_way"))
    return sum(min(count, arcs[b, a, length]) for (a, b, length), count in arcs.items() if a < b)


def _as_layer(header: Header, layout: Layout, source: str) -> Layer:
    table = Table(header, _LINES, _LINES.choices(layout), [("geometry",)], ("geometry",), source)
    features = [
        Feature(place, "", cells, _geometry(cells.pop(table.heading("geometry")), place, source), {})
        for place, cells in table.attributes()
    ]
    return Layer(features, _stated_crs(table.texts(table.columns["geometry"])), header.sheet.delimiter)


def _take_lines(ways: list[Way], layout: Layout, source: str) -> Draft:
    """Give each way the course in its row. Returns the nodes, placed where the courses end."""
    crs = layout.get("crs") or _stated_crs([way.fields.get("geometry", "") for way in ways])
    shapes = [_geometry(way.fields.pop("geometry", ""), way.place, source) for way in ways]
    courses = [[point for course in courses_of(shape) for point in course] for shape in shapes]
    points: dict[str, Point] = {}
    degrees = to_degrees(courses, crs, source)
    for way, course in zip(ways, degrees, strict=True):
        way.course = course
        if course:
            orient(way, points)
            points.setdefault(way.nodes[0], way.course[0])
            points.setdefault(way.nodes[-1], way.course[-1])
    nodes = [{"id": node, "x": x, "y": y} for node, (x, y) in points.items()]
    return {"nodes": nodes, "crs": LONGITUDE_LATITUDE} if nodes else {}


def _stated_crs(cells: list[str]) -> str:
    """PostGIS begins a line with its coordinate system, as in SRID=32632;LINESTRING."""
    stated = re.match(r"SRID=([1-9]\d*);", next(filter(None, cells), ""), re.I)
    return f"EPSG:{stated[1]}" if stated else LONGITUDE_LATITUDE


def _geometry(cell: Any, place: str, source: str) -> Any:
    """A cell of well-known text, or of the hexadecimal that PostGIS exports, as a GeoJSON geometry."""
    shapely = require("shapely", "streets", "Reading a column of lines")
    if not (text := as_text(cell).rpartition(";")[2]):  # which may follow SRID=4326;
        return None
    try:
        return (shapely.from_wkb if text[0] == "0" else shapely.from_wkt)(text).__geo_interface__
    except (shapely.errors.ShapelyError, NotImplementedError, ValueError) as error:
        raise InputError(
            f"{source}: {place}: {shown(text)} is not a line in well-known text ({error}). "
            "A table without lines needs the columns from, to and length"
        ) from error
