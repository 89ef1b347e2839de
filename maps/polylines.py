"""The line that each road is drawn along, and geometry on such lines."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ..instances.problem import Road
from .layout import Points

_CURVE = np.linspace(0, 1, 25)[:, None]
_LEFT = np.array([[0.0, 1.0], [-1.0, 0.0]])
# The bends that a road tries, to keep this share of the map's width away from nodes that it only passes.
_SWERVES = (0.0, 0.15, -0.15, 0.3, -0.3)
_CLEARANCE = 0.035


def courses_of(
    roads: Sequence[Road], nodes: dict[str, Points], given: dict[str, Points], *, swerve: bool
) -> dict[str, Points]:
    """Each road's `given` course or else a straight line, with parallel roads and loops curved to show.

    With `swerve`, a road also bends round nodes that it would seem to meet.
    """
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
            elif swerve and len(bundle) == 1:
                course = _swerving(first, second, nodes)
            else:
                course = _bow(nodes[first], nodes[second], (rank - (len(bundle) - 1) / 2) / len(bundle))
            courses[road.id] = course if road.source == first else course[::-1]
    return courses


def drawn_length(course: Points) -> float:
    return float(np.hypot(*np.diff(course, axis=0).T).sum())


def point_along(course: Points, share: float | Points) -> Points:
    """The point at a share of a line's length, or one for each of several shares."""
    reached = np.concatenate([[0.0], np.hypot(*np.diff(course, axis=0).T).cumsum()])
    return np.stack([np.interp(share * reached[-1], reached, axis) for axis in course.T], axis=-1)


def shifted(course: Points, distance: float) -> Points:
    """A line that runs beside another, to its left."""
    heading = np.gradient(course, axis=0)
    norm = np.hypot(*heading.T)[:, None]
    beside: Points = course + distance * heading @ _LEFT / np.where(norm > 0, norm, 1)
    return beside


def without_repeats(line: Points) -> Points:
    moves = np.concatenate([[True], (line[1:] != line[:-1]).any(axis=1)])
    return line[moves] if moves.sum() > 1 else line[[0, -1]]


def _joined(start: Points, line: Points, end: Points) -> Points:
    """A given course from `start` to `end`, whichever way round it was stored."""
    ends = np.array([start, end])
    if np.abs(line[[-1, 0]] - ends).sum() < np.abs(line[[0, -1]] - ends).sum():
        line = line[::-1]
    return without_repeats(np.vstack([start, line, end]))


def _swerving(first: str, second: str, nodes: dict[str, Points]) -> Points:
    others = np.reshape([point for node, point in nodes.items() if node not in (first, second)], (-1, 1, 2))
    enough = _CLEARANCE * np.ptp(list(nodes.values()), axis=0).max()

    def clearance(course: Points) -> float:
        gaps = np.linalg.norm(others - point_along(course, np.linspace(0.1, 0.9, 40)), axis=2)
        return float(gaps.min(initial=enough))

    return max((_bow(nodes[first], nodes[second], bend) for bend in _SWERVES), key=clearance)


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
