"""Roads, junctions and routes in words."""

import cmath
import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby

from ...instances.problem import Road
from ..geometry import MapGeometry
from ..itinerary import Itinerary, Passage, length_of
from ..polylines import point_along
from .measures import Measures

_STRAIGHT, _BACK = math.radians(35), math.radians(165)


class Directions:
    def __init__(self, itinerary: Itinerary, chart: MapGeometry, measures: Measures) -> None:
        self.itinerary, self.chart, self.measures = itinerary, chart, measures
        self._streets: dict[str, dict[str, None]] = defaultdict(dict)
        for road in itinerary.instance.roads:
            for node in (road.source, road.target) if road.name else ():
                self._streets[node][str(road.name)] = None

    def road(self, road: Road) -> str:
        return f"{road.name} (road {road.id})" if road.name else f"road {road.id}"

    def site(self, node: str) -> str:
        """A site's name or else its node, with the streets that meet there."""
        name, streets = self.itinerary.site_names[node], " / ".join(list(self._streets[node])[:2])
        if name == node:
            name = f"{'depot' if node == self.itinerary.plan.depot else 'site'} {node}"
        return f"{name}, at {streets}" if streets else name

    def end(self, road: Road, node: str) -> str:
        """An end of a road, by the street that crosses there."""
        far = road.target if node == road.source else road.source
        crossing = (name for name in self._streets[node] if name not in self._streets[far])
        return next(crossing, f"junction {node}")

    def work(self, passage: Passage) -> str:
        road, entry = self.road(passage.road), self.end(passage.road, passage.entry)
        if passage.loads:
            return f"{road}, at {entry}"
        return f"{road}, from {entry} to {self.end(passage.road, passage.exit)}"

    def route(self, passages: Sequence[Passage]) -> str:
        """The streets of a drive, each once, with the turn into it where the map is a true one."""
        parts, before = [], None
        for name, group in groupby(passages, lambda each: each.road.name or f"road {each.road.id}"):
            stretch = list(group)
            turn = self._turn(before, stretch[0]) if before else ""
            parts.append(f"{turn}{name} ({self.measures.distance(length_of(stretch))})")
            before = stretch[-1]
        return ", ".join(parts)

    def _turn(self, before: Passage, after: Passage) -> str:
        if self.chart.projection is None or self.chart.laid_out:
            return ""
        arriving, leaving = self._heading(before, 0.8, 1.0), self._heading(after, 0.0, 0.2)
        if not arriving or not leaving:
            return ""
        angle = cmath.phase(leaving / arriving)
        if _STRAIGHT < abs(angle) < _BACK:
            return "left into " if angle > 0 else "right into "
        return "on into " if abs(angle) <= _STRAIGHT else "back into "

    def _heading(self, passage: Passage, first: float, last: float) -> complex:
        course = self.chart.course(passage)
        return complex(*(point_along(course, last) - point_along(course, first)))
