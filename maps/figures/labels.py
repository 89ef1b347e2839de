"""Names in a figure: made safe to print, and placed where they hide the least."""

import numpy as np

from ..geometry import MapGeometry
from ..layout import Points

_SIDES = np.array([(0, 1), (0, -1), (1, 0), (-1, 0), (0.8, 0.9), (-0.8, 0.9), (0.8, -0.9), (-0.8, -0.9)])
_SAMPLES = np.linspace(0, 1, 12)[:, None, None]
# Covering a site or a label counts as much as covering this many points of roads.
_CLASH = 1000


def printable(name: str, limit: int) -> str:
    """A name on one line of at most `limit` characters, without the control characters that SVG forbids."""
    text = "".join(character if character.isprintable() else " " for character in name).strip()
    return text if len(text) <= limit else text[: limit - 1] + "…"


class LabelPlacer:
    """Puts each label on the side of its point where it covers the fewest roads, and no other site."""

    def __init__(self, chart: MapGeometry, sites: list[Points], gap: float) -> None:
        starts = np.concatenate([course[:-1] for course in chart.courses.values()])
        ends = np.concatenate([course[1:] for course in chart.courses.values()])
        self.gap = gap
        self.roads = (starts + _SAMPLES * (ends - starts)).reshape(-1, 2)
        self.taken = [(site, np.full(2, gap / 2)) for site in sites]

    def place(self, point: Points, half_size: Points) -> Points:
        """The centre for a label of twice `half_size`."""
        options = point + _SIDES * (half_size + self.gap)
        centre: Points = min(options, key=lambda option: self._hidden(option, half_size))
        self.taken.append((centre, half_size))
        return centre

    def _hidden(self, centre: Points, half_size: Points) -> int:
        roads = (np.abs(self.roads - centre) < half_size + self.gap / 3).all(axis=1).sum()
        clashes = sum((np.abs(other - centre) < half_size + half).all() for other, half in self.taken)
        return int(roads + _CLASH * clashes)
