"""Finding the node that a user means by an id, a coordinate or a street corner."""

import math
import re
from collections.abc import Iterable
from functools import cached_property
from typing import Any

from .drafts import Draft, Roads, drivable_parts, ends
from .earth import LONGITUDE_LATITUDE, Point, metres_apart
from .errors import InputError, inform, listed, shown, suggestion
from .street_spelling import names_of, words_of
from .tables.cells import as_text

_JUNCTION_METRES = 60


class Places:
    """The nodes of a draft."""

    def __init__(self, draft: Draft, source: str) -> None:
        self._draft = draft
        self._source = source
        self._on_earth = draft.get("crs") == LONGITUDE_LATITUDE
        self._depots: set[str] = set()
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

    def set_depots(self, depots: Iterable[str]) -> None:
        """From now on, put points where a truck from one of these depots can get to."""
        self._depots = set(depots)

    def unknown(self, node: str) -> str:
        return f"the node {shown(node)} lies on no road{suggestion(node, sorted(self._nodes))}"

    def centre(self) -> str:
        """The node of the largest connected part that is nearest to its middle."""
        main = max(self._parts, key=len, default=self._draft["roads"])
        if not (points := self._points([main])):
            return ends(main)[0]
        xs, ys = self._axes(points)
        return self._nearest((sum(xs) / len(xs), sum(ys) / len(ys)), points)[1]

    def snap(self, point: Point, role: str) -> str:
        """The node nearest to a point. One on a stray piece would reach nothing, so that is a last resort."""
        where = f"the {role} at {point[0]}, {point[1]}"
        if not (every := self._points([self._draft["roads"]])):
            raise InputError(f"{where} cannot be placed, as the nodes have no coordinates")
        # Map services write the latitude first, and GIS programs the longitude.
        readings = [point, (point[1], point[0])] if self._draft.get("crs") else [point]
        unit = " m" if self._on_earth else ""
        home = self._points(self._home()) or every
        for points in (home, every):
            distance, node = min(self._nearest(reading, points) for reading in readings)
            xs, ys = self._axes(points)
            width = self._distance((min(xs), min(ys)), (max(xs), max(ys)))
            if distance <= max(width if points is home or not unit else 0, 1000 if unit else 0):
                inform(self._source, f"{where} is placed at node {shown(node)}, {distance:,.0f}{unit} away")
                return node
        extent = f"x from {min(xs):g} to {max(xs):g}, y from {min(ys):g} to {max(ys):g}"
        raise InputError(f"{where} is far outside the map, which has {extent}")

    def _find(self, place: Any, role: str) -> list[str]:
        if place in self:
            return [str(place)]
        if isinstance(place, str) and as_text(place) in self:  # as it was copied from a table's cell
            return [as_text(place)]
        if isinstance(place, str) and "," in place:
            parts = [part.strip() for part in place.split(",")]
            point = _as_point(parts)
            if point is None or not self._draft.get("nodes") or all(part in self for part in parts):
                return parts
            place = point
        if isinstance(place, str) and len(streets := re.split(r"\s+and\s+|\s*&\s*", place)) == 2:
            return [self._corner(streets, role)]
        return [self.snap(place, role) if _is_point(place) else str(place)]

    def _corner(self, streets: list[str], role: str) -> str:
        """The node where two named streets meet. A wide junction has several, and any of them will do."""
        where = f"the {role} at {shown(' & '.join(streets))}"
        every = [(name, road) for road in self._draft["roads"] for name in names_of(road)]
        on_each = [ends(road for name, road in every if words_of(name) == words_of(each)) for each in streets]
        for street, nodes in zip(streets, on_each, strict=True):
            if not nodes:
                hint = suggestion(street, (name for name, _ in every))
                raise InputError(f"{where}: there is no street called {shown(street)}{hint}")
        if not (corners := [node for node in on_each[0] if node in on_each[1]]):
            raise InputError(f"{where}: these streets do not meet")
        at = self._points([self._draft["roads"]]) if self._on_earth else {}
        first, *others = (at.get(node) for node in corners)
        if not all(first and other and metres_apart(first, other) <= _JUNCTION_METRES for other in others):
            raise InputError(f"{where}: they meet at the nodes {listed(corners)}; give one, or a coordinate")
        home = {node for part in self._home() for node in ends(part)}
        node = next((node for node in corners if node in home), corners[0])
        inform(self._source, f"{where} is node {shown(node)}")
        return node

    @cached_property
    def _parts(self) -> list[Roads]:
        return drivable_parts(self._draft["roads"])

    def _home(self) -> list[Roads]:
        """The depot's part. Until that is known: the largest, and if that has no debris, those that have."""
        if settled := [part for part in self._parts if not self._depots.isdisjoint(ends(part))]:
            return settled
        largest = sorted(self._parts, key=len, reverse=True)[:1]
        with_debris = [part for part in self._parts if any(road.get("debris") for road in part)]
        return largest if any(part is largest[0] for part in with_debris) else largest + with_debris

    def _points(self, parts: list[Roads]) -> dict[str, Point]:
        nodes = {node for part in parts for node in ends(part)}
        return {n["id"]: (n["x"], n["y"]) for n in self._draft.get("nodes", ()) if n["id"] in nodes}

    def _axes(self, points: dict[str, Point]) -> tuple[list[float], list[float]]:
        """The x and y of the points, with no jump at longitude 180."""
        xs, ys = map(list, zip(*points.values(), strict=True))
        if self._on_earth and max(xs) - min(xs) > 180:
            xs = [x % 360 for x in xs]
        return xs, ys

    def _nearest(self, point: Point, points: dict[str, Point]) -> tuple[float, str]:
        return min((self._distance(at, point), node) for node, at in points.items())

    def _distance(self, node: Point, other: Point) -> float:
        return metres_apart(node, other) if self._on_earth else math.dist(node, other)


def names_a_point(place: Any) -> bool:
    """Whether a place, or one of several, is written as a coordinate."""
    if isinstance(place, list):
        return any(map(names_a_point, place))
    return _is_point(place) or (isinstance(place, str) and "." in place and bool(_as_point(place.split(","))))


def _is_point(place: Any) -> bool:
    return isinstance(place, tuple) and len(place) == 2 and all(isinstance(x, float) for x in place)


def _as_point(parts: list[str]) -> Point | None:
    try:
        x, y = map(float, parts)
    except ValueError:
        return None
    return x, y
