"""Where each node and road is drawn."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from clearway.instances.problem import Instance, Road
from clearway.plans.maps.globe import Projection, to_wgs84
from clearway.plans.maps.layout import Points, lay_out
from clearway.plans.maps.story import Passage

_CURVE = np.linspace(0, 1, 25)[:, None]
_LEFT = np.array([[0.0, 1.0], [-1.0, 0.0]])


@dataclass(frozen=True)
class Chart:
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
        return cls(nodes, _courses(instance.roads, nodes, courses), projection, len(nodes.keys() - known))

    @property
    def box(self) -> tuple[Points, Points]:
        """The lower left corner and the size of all that is drawn."""
        points = np.concatenate(list(self.courses.values()))
        return points.min(axis=0), np.ptp(points, axis=0)

    @property
    def caveat(self) -> str:
        """What a reader should know about the positions."""
        if self.laid_out == len(self.nodes):
            return "Schematic: positions are estimated from road lengths."
        if self.laid_out:
            return f"Positions are estimated for {self.laid_out:,} of {len(self.nodes):,} nodes."
        return ""

    def course(self, passage: Passage) -> Points:
        return self.courses[passage.road.id][:: 1 if passage.forward else -1]

    def route(self, passages: Iterable[Passage]) -> Points:
        """One line along roads that are driven in a row."""
        return _without_repeats(np.concatenate([self.course(passage) for passage in passages]))


def point_along(course: Points, share: float) -> Points:
    """The point at a share of a line's length."""
    reached = np.concatenate([[0.0], np.hypot(*np.diff(course, axis=0).T).cumsum()])
    return np.array([np.interp(share * reached[-1], reached, axis) for axis in course.T])


def shifted(course: Points, distance: float) -> Points:
    """A line that runs beside another, to its left."""
    heading = np.gradient(course, axis=0)
    norm = np.hypot(*heading.T)[:, None]
    beside: Points = course + distance * heading @ _LEFT / np.where(norm > 0, norm, 1)
    return beside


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


def _courses(roads: Sequence[Road], nodes: dict[str, Points], given: dict[str, Points]) -> dict[str, Points]:
    """Each road's own course or else a straight line, with parallel roads and loops curved to show."""
    courses: dict[str, Points] = {}
    plain: dict[tuple[str, ...], list[Road]] = defaultdict(list)
    for road in roads:
        start, end = nodes[road.source], nodes[road.target]
        if road.id in given and len(course := _joined(start, given[road.id], end)) > 2:
            courses[road.id] = course
        else:
            plain[tuple(sorted((road.source, road.target)))].append(road)
    spans = [span for road in roads if (span := float(np.hypot(*nodes[road.source] - nodes[road.target])))]
    typical, centre = float(np.median(spans or [1.0])), np.mean(list(nodes.values()), axis=0)
    for (first, second), bundle in plain.items():
        for rank, road in enumerate(bundle):
            if first == second:
                course = _loop(nodes[first], nodes[first] - centre, typical * (0.3 + 0.12 * rank))
            else:
                course = _bow(nodes[first], nodes[second], (rank - (len(bundle) - 1) / 2) / len(bundle))
            courses[road.id] = course if road.source == first else course[::-1]
    return courses


def _joined(start: Points, line: Points, end: Points) -> Points:
    """A given course from `start` to `end`, whichever way round it was stored."""
    ends = np.array([start, end])
    if np.abs(line[[-1, 0]] - ends).sum() < np.abs(line[[0, -1]] - ends).sum():
        line = line[::-1]
    return _without_repeats(np.vstack([start, line, end]))


def _without_repeats(line: Points) -> Points:
    moves = np.concatenate([[True], (line[1:] != line[:-1]).any(axis=1)])
    return line[moves] if moves.sum() > 1 else line[[0, -1]]


def _bow(start: Points, end: Points, bend: float) -> Points:
    if bend == 0:
        return np.array([start, end])
    sideways = 1.6 * bend * (end - start) @ _LEFT
    bow: Points = (1 - _CURVE) * start + _CURVE * end + _CURVE * (1 - _CURVE) * sideways
    return bow


def _loop(node: Points, outward: Points, size: float) -> Points:
    """A teardrop that leaves a node in the direction `outward` and comes back."""
    ahead = outward / np.hypot(*outward) if outward.any() else np.array([0.0, 1.0])
    loop: Points = node + 4 * size * _CURVE * (1 - _CURVE) * (ahead + (1 - 2 * _CURVE) * (ahead @ _LEFT))
    return loop
