"""Roads, junctions and routes in words."""

import cmath
import math
from collections import Counter, defaultdict
from collections.abc import Sequence

from ...instances.problem import Road
from ..geometry import MapGeometry
from ..itinerary import Itinerary, Passage, length_of
from ..polylines import drawn_length, point_along
from .measures import Measures

_STRAIGHT, _BACK = math.radians(35), math.radians(165)
_COMPASS = ("east", "north-east", "north", "north-west", "west", "south-west", "south", "south-east")
# A turn is judged by this many metres of road on each side of the junction.
_SIGHT = 20


class Directions:
    """Turns and points of the compass are given only on a true map. Elsewhere the ids must do."""

    def __init__(self, itinerary: Itinerary, geometry: MapGeometry, measures: Measures) -> None:
        self.itinerary, self.geometry, self.measures = itinerary, geometry, measures
        self._true_map = geometry.projection is not None and not geometry.laid_out
        self._has_names = any(road.name for road in itinerary.instance.roads)
        self._streets: dict[str, dict[str, None]] = defaultdict(dict)
        self._degree: Counter[str] = Counter()
        for road in itinerary.instance.roads:
            for node in (road.source, road.target):
                self._degree[node] += 1
                if road.name:
                    self._streets[node][road.name] = None

    def road(self, road: Road) -> str:
        return f"{road.name} (road {road.id})" if road.name else f"road {road.id}"

    def site(self, node: str) -> str:
        """A site's name or else its node, with the streets that meet there."""
        name, streets = self.itinerary.site_names[node], " / ".join(list(self._streets[node])[:2])
        if name == node:
            name = f"{'depot' if node == self.itinerary.plan.depot else 'site'} {node}"
        return f"{name} ({streets})" if streets else name

    def end(self, road: Road, node: str) -> str:
        """An end of a road: by a street that meets it only there, or else by the compass or its id."""
        far = road.target if node == road.source else road.source
        crossing = (name for name in self._streets[node] if name not in self._streets[far])
        offset = complex(*(self.geometry.nodes[node] - self.geometry.nodes[far]))
        return next(
            crossing, f"its {_compass(offset)} end" if self._true_map and offset else f"junction {node}"
        )

    def work(self, passage: Passage) -> str:
        road, entry = self.road(passage.road), self.end(passage.road, passage.entry)
        if passage.loads:
            return f"{road}, at {entry}"
        if passage.entry == passage.exit:
            return f"{road}, the whole loop"
        return f"{road}, from {entry} to {self.end(passage.road, passage.exit)}"

    def route(self, passages: Sequence[Passage]) -> str:
        """A drive in stretches. One ends where the street changes, or the truck must turn off."""
        stretches: list[tuple[str, list[Passage]]] = []
        for passage in passages:
            street = self._street(passage.road)
            if not stretches:
                heading = self._heading(passage, leaving=False)
                stretches.append((f"{_compass(heading)} on {street}" if heading else street, [passage]))
                continue
            before = stretches[-1][1][-1]
            turn = self._turn(before, passage)
            if street != self._street(before.road):
                stretches.append((f"{turn} into {street}" if turn else street, [passage]))
            elif turn in ("", "on") or self._degree[passage.entry] <= 2:
                stretches[-1][1].append(passage)
            else:
                stretches.append((f"{turn} {'along' if passage.road.name else 'into'} {street}", [passage]))
        return ", ".join(f"{words} ({self.measures.distance(length_of(way))})" for words, way in stretches)

    def _street(self, road: Road) -> str:
        """An id is on no street sign, so a map that has names does without it."""
        return road.name or ("an unnamed road" if self._true_map and self._has_names else f"road {road.id}")

    def _turn(self, before: Passage, after: Passage) -> str:
        arriving, onward = self._heading(before, leaving=True), self._heading(after, leaving=False)
        if not arriving or not onward:
            return ""
        angle = cmath.phase(onward / arriving)
        if _STRAIGHT < abs(angle) < _BACK:
            return "left" if angle > 0 else "right"
        return "on" if abs(angle) <= _STRAIGHT else "back"

    def _heading(self, passage: Passage, leaving: bool) -> complex:
        """The direction in which a truck enters or leaves a road, or 0 if that is not known."""
        if not self._true_map:
            return 0
        course = self.geometry.course(passage)
        share = _SIGHT / max(drawn_length(course), 2 * _SIGHT)
        first, last = (1 - share, 1.0) if leaving else (0.0, share)
        return complex(*(point_along(course, last) - point_along(course, first)))


def _compass(heading: complex) -> str:
    return _COMPASS[round(cmath.phase(heading) / math.tau * 8) % 8]
