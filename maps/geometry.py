"""Where each node and road is drawn."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..instances.problem import Instance
from .captions import is_small
from .itinerary import Itinerary, Passage, Shuttle, Trip
from .layout import Points, lay_out
from .polylines import courses_of, without_repeats
from .projection import Projection, to_wgs84


@dataclass(frozen=True)
class MapGeometry:
    """The network on a plane, with y upward. Each road's course leads from its source to its target.

    With a `projection` the plane is a part of the Earth, in metres. `laid_out` counts the nodes whose
    positions are made up.
    """

    nodes: dict[str, Points]
    courses: dict[str, Points]
    projection: Projection | None
    laid_out: int

    @classmethod
    def of(cls, instance: Instance) -> Self:
        known, courses, projection = _given(instance)
        for road in instance.roads:
            if road.id in courses:
                known.setdefault(road.source, courses[road.id][0])
                known.setdefault(road.target, courses[road.id][-1])
        nodes = lay_out(instance.roads, known)
        courses = courses_of(instance.roads, nodes, courses, swerve=not known and is_small(instance))
        return cls(nodes, courses, projection, len(nodes.keys() - known))

    @property
    def box(self) -> tuple[Points, Points]:
        """The lower left corner and the size of the whole network."""
        points = np.concatenate(list(self.courses.values()))
        return points.min(axis=0), np.ptp(points, axis=0)

    def frame(self, itinerary: Itinerary, surround: float = 0.1) -> tuple[Points, Points]:
        """The part of `box` around what the plan uses: a street map's far ends should not shrink the rest.

        `surround` is a margin, as a share of the longer side. Without a plan, the frame holds the debris.
        """
        corner, size = self.box
        hauls: list[Trip | Shuttle] = [*itinerary.trips, *itinerary.shuttles]
        driven = {passage.road.id for haul in hauls for passage in haul.passages}
        driven |= {each.road.id for shuttle in itinerary.shuttles for each in shuttle.outward}
        driven |= {road.id for road in itinerary.instance.roads if road.debris}
        if not driven or is_small(itinerary.instance):
            return corner, size
        sites = [self.nodes[site.node] for site in itinerary.shown_sites]
        used = np.vstack([self.courses[road] for road in driven] + sites)
        margin = surround * np.ptp(used, axis=0).max() if np.ptp(used, axis=0).any() else 0.1 * size.max()
        low = np.maximum(used.min(axis=0) - margin, corner)
        return low, np.minimum(used.max(axis=0) + margin, corner + size) - low

    @property
    def caveat(self) -> str:
        """What a reader should know about the positions."""
        if self.laid_out == len(self.nodes):
            return "Schematic: positions are estimated from road lengths."
        if self.laid_out:
            return f"Positions are estimated for {self.laid_out:,} of {len(self.nodes):,} nodes."
        return ""

    def course(self, passage: Passage) -> Points:
        if passage.loads:
            return np.array([self.nodes[passage.entry]] * 2)
        return self.courses[passage.road.id][:: 1 if passage.forward else -1]

    def route(self, passages: Iterable[Passage]) -> Points:
        """One line along roads that are driven in a row."""
        return without_repeats(np.concatenate([self.course(passage) for passage in passages]))


def _given(instance: Instance) -> tuple[dict[str, Points], dict[str, Points], Projection | None]:
    """The nodes' positions and the roads' courses that the instance states, on a plane."""
    shaped = {road.id: road.geometry for road in instance.roads if road.geometry}
    pairs = [(node.x, node.y) for node in instance.nodes] + [xy for line in shaped.values() for xy in line]
    points, projection = np.array(pairs, dtype=float).reshape(-1, 2), None
    if instance.crs and pairs:
        degrees = to_wgs84(instance, points)
        projection = Projection(float(degrees[0, 0]), float(np.median(degrees[:, 1])))
        points = projection.flatten(degrees)
    positions, *lines, _ = np.split(points, np.cumsum([len(instance.nodes), *map(len, shaped.values())]))
    known = {node.id: point for node, point in zip(instance.nodes, positions, strict=True)}
    return known, dict(zip(shaped, lines, strict=True)), projection
