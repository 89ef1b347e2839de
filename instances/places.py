"""Finding the node that a user means by an id or a coordinate."""

import math
from collections.abc import Iterable
from functools import cached_property
from typing import Any

from .errors import InputError, shown, warn
from .problem import Draft

Point = tuple[float, float]

LONGITUDE_LATITUDE = "EPSG:4326"
METRES_PER_DEGREE = 111_195


def main_part(draft: Draft) -> list[dict[str, Any]]:
    """The roads of the largest connected part."""
    return max(connected_parts(draft), key=len, default=[])


def connected_parts(draft: Draft) -> list[list[dict[str, Any]]]:
    """The roads, grouped by the connected part that they lie in."""
    from networkx.utils import UnionFind  # slow to import, and not needed for most files

    joined = UnionFind()
    for road in draft["roads"]:
        joined.union(road["from"], road["to"])
    parts: dict[str, list[dict[str, Any]]] = {}
    for road in draft["roads"]:
        parts.setdefault(joined[road["from"]], []).append(road)
    return list(parts.values())


def ends(roads: Iterable[dict[str, Any]]) -> list[str]:
    return list(dict.fromkeys(road[end] for road in roads for end in ("from", "to")))


class Places:
    """The nodes of a draft."""

    def __init__(self, draft: Draft, source: str) -> None:
        self._draft = draft
        self._source = source
        self._nodes = set(ends(draft["roads"]))

    def __contains__(self, place: object) -> bool:
        return str(place) in self._nodes

    def each(self, given: Any) -> list[Any]:
        """`given` as a list, whether it is one place or several."""
        single = isinstance(given, str | dict) or not isinstance(given, Iterable) or _is_point(given)
        return [given] if single or given in self else list(given)

    def find(self, given: Any, role: str) -> list[str]:
        """The nodes at one place or several. An unknown id is passed on, for the instance to refuse."""
        return [node for place in self.each(given) for node in self._find(place, role)]

    def centre(self) -> str:
        """The node of the largest connected part that is nearest to its middle."""
        if not self._points:
            return ends(main_part(self._draft))[0]
        xs, ys = zip(*self._points.values(), strict=True)
        return self._nearest((sum(xs) / len(xs), sum(ys) / len(ys)))[1]

    def _find(self, place: Any, role: str) -> list[str]:
        if place in self:
            return [str(place)]
        if isinstance(place, str) and "," in place:
            parts = [part.strip() for part in place.split(",")]
            point = _as_point(parts)
            if point is None or not self._points or all(part in self for part in parts):
                return parts
            place = point
        return [self._snap(place, role) if _is_point(place) else str(place)]

    @cached_property
    def _points(self) -> dict[str, Point]:
        """Where the nodes of the largest part are: a depot on a stray piece would reach nothing."""
        main = set(ends(main_part(self._draft)))
        return {n["id"]: (n["x"], n["y"]) for n in self._draft.get("nodes", ()) if n["id"] in main}

    def _snap(self, point: Point, role: str) -> str:
        where = f"the {role} at {point[0]}, {point[1]}"
        if not self._points:
            raise InputError(f"{where} cannot be placed, as the nodes have no coordinates")
        # Map services write the latitude first, and GIS programs the longitude.
        readings = [point, (point[1], point[0])] if self._draft.get("crs") else [point]
        distance, node = min(map(self._nearest, readings))
        xs, ys = zip(*self._points.values(), strict=True)
        unit = " m" if self._draft.get("crs") == LONGITUDE_LATITUDE else ""
        width = self._distance((min(xs), min(ys)), (max(xs), max(ys)))
        if not distance <= max(width, 1000 if unit else 0):
            extent = f"x from {min(xs):g} to {max(xs):g}, y from {min(ys):g} to {max(ys):g}"
            raise InputError(f"{where} is far outside the map, which has {extent}")
        warn(self._source, f"{where} is placed at node {shown(node)}, {distance:,.0f}{unit} away")
        return node

    def _nearest(self, point: Point) -> tuple[float, str]:
        return min((self._distance(at, point), node) for node, at in self._points.items())

    def _distance(self, node: Point, other: Point) -> float:
        if self._draft.get("crs") != LONGITUDE_LATITUDE:
            return math.dist(node, other)
        east = (node[0] - other[0]) * math.cos(math.radians(node[1]))
        return math.hypot(east, node[1] - other[1]) * METRES_PER_DEGREE


def _is_point(place: Any) -> bool:
    return isinstance(place, tuple) and len(place) == 2 and all(isinstance(x, float) for x in place)


def _as_point(parts: list[str]) -> Point | None:
    try:
        x, y = map(float, parts)
    except ValueError:
        return None
    return x, y
