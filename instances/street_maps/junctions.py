"""Cutting a map's lines into roads at their junctions."""

import math
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import pairwise

from ..drafts import Draft
from ..earth import LONGITUDE_LATITUDE, flattening
from ..errors import counted, inform
from ..extras import require
from ..options import Layout
from .coordinates import metres
from .opposite_arcs import merge_opposite_arcs
from .ways import Way, as_draft, share_out

_GAP_METRES = 0.5


def cut_into_roads(ways: list[Way], every: list[Way], layout: Layout, source: str) -> Draft:
    """A draft from ways in degrees. Lines that cross without a shared node, as at a bridge, do not meet."""
    junctions = _junctions(ways)
    roads, cut = [], 0
    for way in ways:
        parts = _parts(way, junctions)
        roads += parts
        cut += len(parts) > 1 and bool(way.fields.get("debris"))
    if len(roads) > len(ways):
        shared = f"; the debris of {cut:,} is shared by length" if cut else ""
        inform(
            source, f"cut {counted(len(ways), 'way')} into {len(roads):,} roads at their junctions{shared}"
        )
    roads = merge_opposite_arcs(roads, False, source)
    points = {road.nodes[end]: road.course[end] for road in roads for end in (0, -1)}
    return as_draft(roads, every, points, layout, source) | {"crs": LONGITUDE_LATITUDE}


def name_nodes(ways: list[Way], source: str) -> None:
    """Give one node to all the points at one place. Ends are numbered first, in the order of the file."""
    if closed := _close_gaps(ways):
        inform(source, f"joined {counted(closed, 'loose end')} to a line within {_GAP_METRES} m")
    ends = [way.course[end] for way in ways for end in (0, -1)]
    points = dict.fromkeys([*ends, *(point for way in ways for point in way.course)])
    names = {point: str(number) for number, point in enumerate(points, 1)}
    # GeoJSON cuts a line in two where it crosses longitude 180.
    names |= {(x, y): names[180, y] for x, y in points if x == -180 and (180, y) in names}
    for way in ways:
        way.nodes = [names[point] for point in way.course]


def _junctions(ways: list[Way]) -> set[str]:
    """The ends of ways, and the nodes where they branch. Two arcs along one street do not branch."""
    neighbours = defaultdict(set)
    for way in ways:
        for a, b in pairwise(way.nodes):
            if a != b:
                neighbours[a].add(b)
                neighbours[b].add(a)
    ends = {way.nodes[end] for way in ways for end in (0, -1)}
    return ends | {node for node, others in neighbours.items() if len(others) > 2}


def _parts(way: Way, junctions: set[str]) -> list[Way]:
    if len(way.nodes) < len(way.course):
        spans = [(way.course, way.nodes)]
    else:
        cuts = [at for at, node in enumerate(way.nodes) if node in junctions]
        spans = [(way.course[a : b + 1], [way.nodes[a], way.nodes[b]]) for a, b in pairwise(cuts)]
        # A point that is drawn twice is not a loop.
        spans = [
            (course, ends) for course, ends in spans if ends[0] != ends[1] or len(set(course)) > 1
        ] or spans[:1]
    lengths = [metres(course) for course, _ in spans]
    return [
        replace(way, course=course, nodes=ends, fields={"length": length, **fields})
        for (course, ends), length, fields in zip(spans, lengths, share_out(way.fields, lengths), strict=True)
    ]


def _close_gaps(ways: list[Way]) -> int:
    """Join each end that stops on, or just short of, another line. Returns how many there were."""
    shapely = require("shapely", "streets", "Reading a street map")
    uses = Counter(point for way in ways for point in way.course)
    uses.update([(-x, y) for x, y in uses if abs(x) == 180])
    loose = [(at, end) for at, way in enumerate(ways) for end in (0, -1) if uses[way.course[end]] == 1]
    if not loose:
        return 0
    flat = flattening(ways[0].course[0])
    tree = shapely.STRtree([shapely.LineString(flat(way.course)) for way in ways])
    closed = 0
    for at, end in loose:
        point = ways[at].course[end]
        spot = shapely.Point(flat([point]))
        near = [ways[other] for other in sorted(tree.query(spot, "dwithin", _GAP_METRES)) if other != at]
        if not near or any(point in way.course for way in near):
            continue
        course = near[0].course
        gap, corner = min((math.dist(*flat([point, each])), each) for each in course)
        if gap <= _GAP_METRES:
            ways[at].course[end] = corner
        else:
            gaps = [spot.distance(shapely.LineString(side)) for side in pairwise(flat(course))]
            course.insert(gaps.index(min(gaps)) + 1, point)
        closed += 1
    return closed
