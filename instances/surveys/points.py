"""Points as crews write them, and the roads nearest to them."""

import re
from collections.abc import Mapping
from functools import cached_property
from typing import Any

from ..drafts import Draft, courses
from ..earth import LONGITUDE_LATITUDE, Point, flattening
from ..errors import InputError, shown
from ..extras import require
from ..options import Layout
from ..street_maps.coordinates import to_degrees
from ..tables.cells import readings

_NUMBER = r"\d+(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"([NSEW])?\s*([+-]?)({_NUMBER})\s*(?:[°º\s]\s*(?:({_NUMBER})\s*['\u2032\u2019]?\s*"
    rf"(?:({_NUMBER})\s*(?:[\"\u2033\u201d]|'')?)?)?)?\s*([NSEW])?",
    re.I,
)
_PLAIN_MARKS = str.maketrans("\u2212\uff0d\uff0e", "--.")
_NOTATIONS = (
    r"POINT\s*Z?\s*\(\s*(\S+)\s+([^\s)]+)[^)]*\)",
    r"geo:([\d.-]+),([\d.-]+)(?:[,;?].*)?",
    r"(-?\d+\.\d+) (-?\d+\.\d+)(?: [\d.-]+){1,2}",  # ODK and KoboToolbox add the height and the accuracy
)
# Between the two halves of a point, from the plainest mark to the most doubtful.
_BETWEEN = (r";", r",\s+", r"(?<=[NSns]),?\s*(?=\d)", r",", r"\s+(?=[EWew]\s*\d)", r"\s+")


def point_in(row: Mapping[str, Any], draft: Draft, layout: Layout) -> Point | None:
    """The point that a row gives, if any, in the map's coordinates but perhaps with its halves swapped."""
    if "lon" in row or "lat" in row:
        if "lon" not in row or "lat" not in row:
            raise InputError("a point needs both its longitude and its latitude")
        x, y = _coordinate(row["lon"]), _coordinate(row["lat"])
        if x is None or y is None:
            raise InputError(f"{shown(row['lon' if x is None else 'lat'])} is not a coordinate")
        point = x, y
    elif "point" not in row:
        return None
    elif (pair := as_point(row["point"])) is None:
        raise InputError(f"{shown(row['point'])} is not a point, such as '35.6580, 139.7016'")
    else:
        point = pair
    if layout.get("crs") and draft.get("crs") == LONGITUDE_LATITUDE and max(map(abs, point)) > 360:
        return to_degrees([[point]], layout["crs"], "the point")[0][0]
    return point


def as_point(text: str) -> Point | None:
    """Two coordinates in one cell, in the order written."""
    for notation in _NOTATIONS:
        if known := re.fullmatch(notation, text, re.I):
            text = f"{known[1]};{known[2]}"
    for mark in _BETWEEN:
        halves = [_coordinate(half) for half in re.split(mark, text[:100].strip("()[] "))]
        if len(halves) == 2 and halves[0] is not None and halves[1] is not None:
            return halves[0], halves[1]
    return None


def _coordinate(text: str) -> float | None:
    """A number, or degrees, minutes and seconds with a hemisphere."""
    if re.fullmatch(r"[+-]?[\d.,]+[eE][+-]\d\d?", text):
        return next(iter(readings(text).values()), None)
    found = _ANGLE.fullmatch(text.strip()[:60].translate(_PLAIN_MARKS))
    if not found:
        return None
    before, sign, *parts, after = found.groups()
    size: float = sum(float(part.replace(",", ".")) / 60**at for at, part in enumerate(parts) if part)
    return -size if sign == "-" or (before or after or "N").upper() in "SW" else size


class RoadLines:
    """The roads of a draft as lines in a plane, which is in metres if the map is on the Earth."""

    def __init__(self, draft: Draft) -> None:
        self.on_earth = draft.get("crs") == LONGITUDE_LATITUDE
        self._courses = courses(draft)
        if not self._courses:
            raise InputError(
                "a point cannot be placed, as the roads have no coordinates; "
                "if their table has lines, give --column geometry=NAME"
            )
        self._flat = flattening(next(iter(self._courses.values()))[0]) if self.on_earth else list
        self._shapely = require("shapely", "streets", "Placing a point on a road")

    def nearest(self, point: Point, among: list[str] | None = None) -> tuple[float, str]:
        """The distance to the nearest road, and its id. Map services write the latitude first."""
        found = []
        for reading in [point, (point[1], point[0])] if self.on_earth else [point]:
            spot = self._shapely.Point(self._flat([reading]))
            roads = [road for road in among or () if road in self._lines]
            roads = roads or [self._ids[min(self._tree.query_nearest(spot))]]
            found += [(float(spot.distance(self._lines[road])), road) for road in roads]
        return min(found, key=lambda each: each[0])

    @cached_property
    def _lines(self) -> dict[str, Any]:
        return {road: self._shapely.LineString(self._flat(course)) for road, course in self._courses.items()}

    @cached_property
    def _ids(self) -> list[str]:
        return list(self._lines)

    @cached_property
    def _tree(self) -> Any:
        return self._shapely.STRtree(list(self._lines.values()))
