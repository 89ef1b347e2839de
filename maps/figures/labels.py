"""Placing the labels of a figure where they hide the least."""

import numpy as np

from ..geometry import MapGeometry
from ..layout import Points

_SIDES = np.array([(0, 1), (0, -1), (1, 0), (-1, 0), (0.8, 0.9), (-0.8, 0.9), (0.8, -0.9), (-0.8, -0.9)])
_MOST_SAMPLES = 200  # on one straight piece of road
# Covering a site or a label, or a point of a road with debris, counts as this many points of other roads.
_CLASH, _DEBRIS = 1000, 10


def half_size(text: str) -> Points:
    """About half a label's size in points. Japanese characters take more bytes, and more room."""
    lines = text.split("\n")
    return np.array([max(len(line) + len(line.encode()) for line in lines) + 2, 5 * len(lines)])


class LabelPlacer:
    """Puts each label on the side of its point where it covers the fewest roads, and no other site."""

    def __init__(self, geometry: MapGeometry, debris: list[str], sites: list[Points], gap: float) -> None:
        self.gap = gap
        self.roads = _points_on(list(geometry.courses.values()), gap / 2)
        self.debris = _points_on([geometry.courses[road] for road in debris], gap / 2)
        # The centre and the half size of each site and label so far.
        self.taken = np.reshape([(*site, gap / 2, gap / 2) for site in sites], (-1, 4))

    def place(self, point: Points, half: Points) -> Points:
        """The centre for a label of twice the size `half`."""
        options = point + _SIDES * (half + self.gap)
        return self.reserve(min(options, key=lambda option: self._hidden(option, half)), half)

    def squeeze(self, point: Points, half: Points) -> Points | None:
        """The centre for a label close to its point that hides no other, if there is one."""
        free = [each for each in point + _SIDES * (half + self.gap / 3) if not self._clashes(each, half)]
        return (
            self.reserve(min(free, key=lambda each: _count(self.debris, each, half)), half) if free else None
        )

    def reserve(self, centre: Points, half: Points) -> Points:
        self.taken = np.vstack([self.taken, np.r_[centre, half]])
        return centre

    def _hidden(self, centre: Points, half: Points) -> int:
        roads, debris = (_count(points, centre, half + self.gap / 3) for points in (self.roads, self.debris))
        return roads + _DEBRIS * debris + _CLASH * self._clashes(centre, half)

    def _clashes(self, centre: Points, half: Points) -> int:
        return int((np.abs(self.taken[:, :2] - centre) < half + self.taken[:, 2:]).all(axis=1).sum())


def _points_on(courses: list[Points], step: float) -> Points:
    """Points along the lines, about `step` apart."""
    starts = np.concatenate([np.empty((0, 2)), *(course[:-1] for course in courses)])
    ends = np.concatenate([np.empty((0, 2)), *(course[1:] for course in courses)])
    counts = np.clip(np.ceil(np.hypot(*(ends - starts).T) / step), 1, _MOST_SAMPLES).astype(int)
    piece = np.repeat(np.arange(len(counts)), counts)
    shares = (np.arange(len(piece)) - (counts.cumsum() - counts)[piece] + 0.5) / counts[piece]
    return np.asarray(starts[piece] + shares[:, None] * (ends - starts)[piece])


def _count(points: Points, centre: Points, half: Points) -> int:
    """The points inside a box."""
    return int(((abs(points[:, 0] - centre[0]) < half[0]) & (abs(points[:, 1] - centre[1]) < half[1])).sum())
